//! Paths as bytes, spelt as the source or a flag spelt them.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use cppx_host::bytes_to_path;

/// The path of a file as it was found, or as `#line` gave it.
pub(crate) type Name = Arc<[u8]>;

/// A name as a [`Path`]. On a system whose paths are not bytes, a name that is not UTF-8 gives the empty path.
#[inline]
pub(crate) fn as_path(name: &[u8]) -> &Path {
    match bytes_to_path(name) {
        Cow::Borrowed(path) => path,
        Cow::Owned(_) => Path::new(std::str::from_utf8(name).unwrap_or_default()),
    }
}

/// A path up to and with its last separator.
pub(crate) fn directory_of(path: &[u8]) -> &[u8] {
    &path[..path.iter().rposition(|&byte| is_separator(byte)).map_or(0, |slash| slash + 1)]
}

/// A directory with no more than one separator at its end.
pub(super) fn with_one_separator(mut directory: &[u8]) -> &[u8] {
    while matches!(directory, [.., a, b] if is_separator(*a) && is_separator(*b)) {
        directory = &directory[..directory.len() - 1];
    }
    directory
}

/// A directory without the last of the separators at its end, unless it is a root.
pub(super) fn without_last_separator(directory: &[u8]) -> &[u8] {
    match directory {
        [rest @ .., last] if is_separator(*last) && as_path(directory).parent().is_some() => rest,
        _ => directory,
    }
}

/// Puts `directory/name` in the buffer `path`.
pub(super) fn join<'a>(path: &'a mut Vec<u8>, directory: &[u8], name: &[u8]) -> &'a [u8] {
    path.clear();
    path.extend_from_slice(directory);
    if directory.last().is_some_and(|&last| !is_separator(last)) {
        path.push(b'/');
    }
    path.extend_from_slice(name);
    path
}

fn is_separator(byte: u8) -> bool {
    std::path::is_separator(byte.into())
}
