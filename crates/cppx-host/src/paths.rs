//! Source text names files in bytes; the operating system names them in paths.

use std::borrow::Cow;
use std::path::Path;

/// The path that `bytes` spell. Where paths are not bytes, they are read as UTF-8.
#[inline]
pub fn bytes_to_path(bytes: &[u8]) -> Cow<'_, Path> {
    #[cfg(unix)]
    return Cow::Borrowed(Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes)));
    #[cfg(not(unix))]
    return Cow::Owned(String::from_utf8_lossy(bytes).into_owned().into());
}

/// The bytes that spell `path`.
#[inline]
pub fn path_to_bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}
