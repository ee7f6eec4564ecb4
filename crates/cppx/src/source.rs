//! The input of a run.

use std::fmt;
use std::path::PathBuf;

use cppx_driver::Input;

/// The main file of a run, or a header that a [resolver](crate::Config::with_resolver) supplies.
#[derive(Clone)]
pub struct Source(pub(crate) Input);

impl Source {
    /// A file that the host has.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self(Input::File(path.into()))
    }

    /// Text in memory. `name` is its `__FILE__`, and tells its language.
    pub fn text(name: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self(Input::Text { name: name.into(), bytes: bytes.into() })
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.0.name()).finish()
    }
}
