//! Where a file's compilation database is, when none is named.

use std::path::{Path, PathBuf};

pub(crate) const FILE_NAME: &str = "compile_commands.json";

/// The nearest database in `directory` or above it, or in the `build` of one of those. clangd looks in the same places.
pub(crate) fn find(directory: &Path) -> Option<PathBuf> {
    let mut places =
        directory.ancestors().flat_map(|above| [above.join(FILE_NAME), above.join("build").join(FILE_NAME)]);
    places.find(|place| place.is_file())
}

/// The absolute path, with its links resolved as far as it exists.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let resolve = |start: &Path| {
        let rest = absolute.strip_prefix(start).ok()?;
        Some(start.canonicalize().ok()?.components().chain(rest.components()).collect())
    };
    absolute.ancestors().find_map(resolve).unwrap_or(absolute)
}

/// The path from the current directory, if it lies below that.
pub(crate) fn shortened(path: &Path) -> &Path {
    path.strip_prefix(real_path(".".as_ref())).unwrap_or(path)
}
