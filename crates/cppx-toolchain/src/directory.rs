//! A place where headers are looked for.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

/// A directory of the search path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IncludeDirectory {
    /// Its path, as it was given.
    pub path: PathBuf,
    /// `-F`: `<Kit/a.h>` is `Kit.framework/Headers/a.h` in it.
    pub holds_frameworks: bool,
}

impl IncludeDirectory {
    /// One that holds frameworks.
    pub fn of_frameworks(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), holds_frameworks: true }
    }
}

impl From<PathBuf> for IncludeDirectory {
    fn from(path: PathBuf) -> Self {
        Self { path, holds_frameworks: false }
    }
}

impl From<OsString> for IncludeDirectory {
    fn from(path: OsString) -> Self {
        PathBuf::from(path).into()
    }
}

impl From<&OsStr> for IncludeDirectory {
    fn from(path: &OsStr) -> Self {
        PathBuf::from(path).into()
    }
}

impl From<&str> for IncludeDirectory {
    fn from(path: &str) -> Self {
        PathBuf::from(path).into()
    }
}
