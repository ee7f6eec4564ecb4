//! File names as the user would type them.

use std::path::{Component, Path, PathBuf};

/// Where a run's relative paths start, and where the user is.
#[derive(Clone, Debug, Default)]
pub struct Paths {
    /// The run's directory.
    pub run: PathBuf,
    /// The user's directory.
    pub user: PathBuf,
}

impl Paths {
    /// The path from the user's directory, if it lies below that. A name such as `<built-in>` stays as it is.
    pub(crate) fn shorten(&self, path: &Path) -> PathBuf {
        if path.as_os_str().as_encoded_bytes().starts_with(b"<") {
            return path.to_owned();
        }
        let whole = self.user.join(&self.run).join(path);
        let name = whole.file_name().map(Path::new).filter(|name| name.to_string_lossy().starts_with('<'));
        let short = name.or(whole.strip_prefix(&self.user).ok()).unwrap_or(&whole);
        short.components().filter(|part| *part != Component::CurDir).collect()
    }

    pub(crate) fn show(&self, path: &Path) -> String {
        self.shorten(path).to_string_lossy().into_owned()
    }
}
