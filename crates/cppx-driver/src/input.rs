//! A source text, as the caller names or gives it.

use std::path::{Path, PathBuf};

/// The main file, or a header that a resolver supplies.
#[derive(Clone, Debug)]
pub enum Input {
    /// A file of the host's.
    File(PathBuf),
    /// Text from elsewhere.
    Text {
        /// What `__FILE__` says. Headers in quotes are looked for beside it.
        name: PathBuf,
        /// The contents.
        bytes: Vec<u8>,
    },
}

impl Input {
    /// The path of the file, or the name of the text.
    pub fn name(&self) -> &Path {
        let (Self::File(name) | Self::Text { name, .. }) = self;
        name
    }
}
