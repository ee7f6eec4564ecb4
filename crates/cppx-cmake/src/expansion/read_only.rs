//! The host of an expansion.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use cppx_host::{Access, Contents, Host, Metadata, Reader};

/// Passes on questions and refuses all else, so that no mistake in an expansion can write a file or start a process.
pub(crate) struct ReadOnly<'a>(pub(crate) &'a dyn Host);

impl Host for ReadOnly<'_> {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Contents> {
        self.0.read(path, limit)
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Reader + '_>> {
        self.0.open(path)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.0.metadata(path)
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        self.0.list(directory)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.0.canonicalize(path)
    }

    fn current_dir(&self) -> io::Result<PathBuf> {
        self.0.current_dir()
    }

    fn variable(&self, name: &OsStr) -> Option<OsString> {
        self.0.variable(name)
    }

    fn now(&self) -> SystemTime {
        self.0.now()
    }

    fn allows(&self, path: &Path, access: Access) -> bool {
        self.0.allows(path, access)
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        self.0.read_link(path)
    }
}
