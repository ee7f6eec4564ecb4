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
        let whole = normalized(&self.user.join(&self.run).join(path));
        // Such a name may have been joined to a directory already, as in `/src/<expression>`.
        if let Some(name) = whole.file_name()
            && name.as_encoded_bytes().starts_with(b"<")
        {
            return name.into();
        }
        whole.strip_prefix(&self.user).unwrap_or(&whole).to_owned()
    }

    pub(crate) fn show(&self, path: &Path) -> String {
        self.shorten(path).to_string_lossy().into_owned()
    }
}

/// `build/../src/./a.c` is `src/a.c`, so that a file has one name whichever run reads it.
fn normalized(path: &Path) -> PathBuf {
    let mut parts = Vec::new();
    for part in path.components().filter(|&part| part != Component::CurDir) {
        match (part, parts.last()) {
            (Component::ParentDir, Some(Component::Normal(_))) => {
                parts.pop();
            }
            _ => parts.push(part),
        }
    }
    parts.into_iter().collect()
}
