//! The rules of `get_filename_component`, `file` and `include`.

use super::lexical;
use crate::value::Value;

/// What separates the directories of a list like `PATH`.
pub(crate) const SEARCH_SEPARATOR: u8 = if cfg!(windows) { b';' } else { b':' };

/// A path from the home directory counts as absolute.
pub(crate) fn is_absolute(path: &[u8]) -> bool {
    matches!(path, [b'/' | b'~', ..]) || cfg!(windows) && matches!(path, [_, b':', ..] | [b'\\', ..])
}

/// `name` in `directory`.
pub(crate) fn join(directory: &[u8], name: &[u8]) -> Value {
    [directory.strip_suffix(b"/").unwrap_or(directory), b"/", name].concat().into()
}

/// What follows the last slash.
pub(crate) fn name(path: &[u8]) -> &[u8] {
    lexical::filename(path)
}

/// What precedes the last name, without a slash after it unless it is a root.
pub(crate) fn directory(path: &[u8]) -> Value {
    let path = with_forward_slashes(path);
    Value::new(match memchr::memrchr(b'/', &path) {
        None => b"",
        Some(0) => b"/",
        Some(2) if path[1] == b':' => &path[..3],
        Some(slash) => &path[..slash],
    })
}

/// The directories of a list like `PATH`. A separator right after another one belongs to the next directory.
pub(crate) fn search_path(list: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut follows_separator = false;
    list.split(move |&byte| {
        follows_separator = byte == SEARCH_SEPARATOR && !follows_separator;
        follows_separator
    })
}

/// With the system's own separator between names.
pub(crate) fn native(path: &[u8]) -> Vec<u8> {
    path.iter().map(|&byte| if byte == b'/' { std::path::MAIN_SEPARATOR as u8 } else { byte }).collect()
}

/// A path as a shell reads it. On Unix it has one slash for each run of them after the first byte, and spaces escaped.
pub(crate) fn for_shell(path: &[u8]) -> Vec<u8> {
    if cfg!(windows) {
        return native(path);
    }
    let path = path.strip_prefix(b"\"").and_then(|path| path.strip_suffix(b"\"")).unwrap_or(path);
    let mut native = Vec::with_capacity(path.len());
    for (at, &byte) in path.iter().enumerate() {
        match (byte, native.last()) {
            (b'/', Some(b'/')) if at > 1 => {}
            (b' ', last) if last != Some(&b'\\') => native.extend_from_slice(b"\\ "),
            _ => native.push(byte),
        }
    }
    native
}

/// Backslashes become slashes, and one at the end is dropped. Two at the start, and nowhere else, name a network path.
pub(crate) fn with_forward_slashes(path: &[u8]) -> Vec<u8> {
    let mut path = Value::mapped(path, |byte| if byte == b'\\' { b'/' } else { byte }).to_vec();
    let kept = if path.starts_with(b"//") && !path.starts_with(b"///") { 1 } else { 0 };
    path = [&path[..kept], &lexical::generic(&path[kept..])].concat();
    if matches!(path[..], [_, .., b'/']) && !matches!(path[..], [_, b':', _] | [b'/', b'/']) {
        path.pop();
    }
    path
}

/// The absolute path without `.` and `..`, which are resolved as text. A relative `path` starts from `base`,
/// and stays relative if that is.
pub(crate) fn collapse(path: &[u8], base: &[u8]) -> Value {
    let (root, rest) = split_root(path);
    let (root, base) = if root.is_empty() { split_root(base) } else { (root, &[][..]) };
    let mut full = Vec::with_capacity(path.len() + base.len() + 4);
    full.extend_from_slice(&root);
    for name in [base, rest].into_iter().flat_map(|path| path.split(|byte| matches!(byte, b'/' | b'\\'))) {
        match name {
            b"" | b"." => {}
            b".." if !root.is_empty() || !matches!(self::name(&full), b"" | b"..") => {
                full.truncate(memchr::memrchr(b'/', &full).unwrap_or(0).max(root.len()))
            }
            _ => {
                if full.len() > root.len() {
                    full.push(b'/');
                }
                full.extend_from_slice(name);
            }
        }
    }
    full.into()
}

fn split_root(path: &[u8]) -> (Vec<u8>, &[u8]) {
    match path {
        [b'/', b'/', rest @ ..] | [b'\\', b'\\', rest @ ..] => (b"//".to_vec(), rest),
        [b'/' | b'\\', rest @ ..] => (b"/".to_vec(), rest),
        [drive, b':', b'/' | b'\\', rest @ ..] => (vec![*drive, b':', b'/'], rest),
        [drive, b':', rest @ ..] => (vec![*drive, b':'], rest),
        _ => (Vec::new(), path),
    }
}

/// The relative path from one absolute directory to an absolute path. It is empty if they are the same.
pub(crate) fn relative(from: &[u8], to: &[u8]) -> Value {
    fn names(path: &[u8]) -> impl Iterator<Item = &[u8]> {
        path.split(|&byte| byte == b'/').filter(|name| !name.is_empty())
    }
    let from = collapse(from, b"/");
    let to = collapse(to, b"/");
    let common = names(&from).zip(names(&to)).take_while(|(from, to)| from == to).count();
    let mut relative = b"../".repeat(names(&from).count() - common);
    for name in names(&to).skip(common) {
        lexical::append(&mut relative, name);
    }
    relative.into()
}
