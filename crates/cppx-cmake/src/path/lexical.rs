//! The rules of `cmake_path`: its manual's "Path Structure And Terminology", as they are on Unix.

/// Which dot an extension starts at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dot {
    First,
    Last,
}

pub(crate) fn root(path: &[u8]) -> &[u8] {
    if is_absolute(path) { &path[..1] } else { &[] }
}

pub(crate) fn is_absolute(path: &[u8]) -> bool {
    path.starts_with(b"/")
}

pub(crate) fn relative_part(path: &[u8]) -> &[u8] {
    &path[path.iter().take_while(|&&byte| byte == b'/').count()..]
}

pub(crate) fn filename(path: &[u8]) -> &[u8] {
    &path[memchr::memrchr(b'/', path).map_or(0, |slash| slash + 1)..]
}

pub(crate) fn without_filename(path: &[u8]) -> &[u8] {
    &path[..path.len() - filename(path).len()]
}

pub(crate) fn parent(path: &[u8]) -> &[u8] {
    if relative_part(path).is_empty() {
        return path;
    }
    let directory = without_filename(path);
    directory.iter().rposition(|&byte| byte != b'/').map_or(root(path), |last| &path[..=last])
}

/// The stem and the extension. A dot at the start of the filename belongs to the stem.
pub(crate) fn split_filename(path: &[u8], dot: Dot) -> (&[u8], &[u8]) {
    let name = filename(path);
    let mut dots = (1..name.len()).filter(|&at| name[at] == b'.' && name != b"..");
    let found = if dot == Dot::First { dots.next() } else { dots.next_back() };
    name.split_at(found.unwrap_or(name.len()))
}

/// The root, each name, and an empty name if the path ends in a slash.
fn elements(path: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let names = path.split(|&byte| byte == b'/').filter(|name| !name.is_empty());
    let trailing = relative_part(path).ends_with(b"/").then_some(&b""[..]);
    is_absolute(path).then_some(&b"/"[..]).into_iter().chain(names).chain(trailing)
}

/// The path with one slash for each run of them.
pub(crate) fn generic(path: &[u8]) -> Vec<u8> {
    let mut path = path.to_vec();
    path.dedup_by(|next, previous| *next == b'/' && *previous == b'/');
    path
}

/// C++'s `path /= more`.
pub(crate) fn append(path: &mut Vec<u8>, more: &[u8]) {
    if is_absolute(more) {
        path.clear();
    } else if path.last().is_some_and(|&last| last != b'/') {
        path.push(b'/');
    }
    path.extend_from_slice(more);
}

pub(crate) fn are_equal(left: &[u8], right: &[u8]) -> bool {
    elements(left).eq(elements(right))
}

/// Whether `path` starts with the elements of `prefix`. A slash at the end of `prefix` stands for any name.
pub(crate) fn is_prefix(prefix: &[u8], path: &[u8]) -> bool {
    let mut path = elements(path);
    elements(prefix).all(|wanted| path.next().is_some_and(|element| wanted.is_empty() || wanted == element))
}

/// The manual's "Normalization".
pub(crate) fn normal(path: &[u8]) -> Vec<u8> {
    let mut normal = Vec::with_capacity(path.len() + 1);
    let mut is_directory = false;
    normal.extend_from_slice(root(path));
    let ends_in_name = |normal: &[u8]| !matches!(filename(normal), b"" | b"..");
    for name in elements(relative_part(path)) {
        is_directory = matches!(name, b"" | b"." | b"..");
        match name {
            b"" | b"." => {}
            b".." if ends_in_name(&normal) => normal.truncate(parent(&normal).len()),
            b".." if is_absolute(path) => {}
            _ => append(&mut normal, name),
        }
    }
    if is_directory && ends_in_name(&normal) || path.ends_with(b"/") {
        append(&mut normal, b"");
    }
    if normal.is_empty() && !path.is_empty() { b".".to_vec() } else { normal }
}

/// The relative path from `base` to `path`. It is empty if the text does not show one, as from `..` to `a`.
pub(crate) fn relative(path: &[u8], base: &[u8]) -> Vec<u8> {
    let common = elements(path).zip(elements(base)).take_while(|(left, right)| left == right).count();
    let levels = elements(base).skip(common).map(|name| match name {
        b"" | b"." => 0,
        b".." => -1,
        _ => 1,
    });
    let Ok(up) = usize::try_from(levels.sum::<isize>()) else { return Vec::new() };
    if is_absolute(path) != is_absolute(base) {
        return Vec::new();
    }
    let mut relative = Vec::new();
    for name in std::iter::repeat_n(&b".."[..], up).chain(elements(path).skip(common)) {
        append(&mut relative, name);
    }
    if relative.is_empty() { b".".to_vec() } else { relative }
}
