//! Files in memory that lie over those of a host.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use cppx_host::{Answer, Contents, FileKind, Host, MemoryHost, Metadata, Query, RestrictedHost};

/// A host for the preprocessor, which uses no methods but these.
pub(super) struct Overlay {
    /// By their absolute paths.
    above: MemoryHost,
    below: Arc<dyn Host>,
    current_directory: PathBuf,
}

impl Overlay {
    /// Relative paths among `files` start in `directory`.
    pub(super) fn new(files: &[(PathBuf, Arc<[u8]>)], directory: Option<&Path>, below: Arc<dyn Host>) -> Self {
        let current_directory = below.current_dir().unwrap_or_default();
        let start = current_directory.join(directory.unwrap_or("".as_ref()));
        let add = |host: MemoryHost, (path, bytes): &(PathBuf, Arc<[u8]>)| host.with_file(start.join(path), &**bytes);
        Self { above: files.iter().fold(MemoryHost::default(), add), below, current_directory }
    }

    /// Whether a file in memory is at this path or below it.
    pub(super) fn holds(&self, path: &Path) -> bool {
        self.above.metadata(&self.current_directory.join(path)).is_ok()
    }

    /// The absolute path, if a file in memory is there.
    fn covers(&self, path: &Path) -> Option<PathBuf> {
        let path = self.current_directory.join(path);
        self.above.metadata(&path).is_ok_and(|found| found.kind == FileKind::File).then_some(path)
    }
}

impl Host for Overlay {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Contents> {
        self.covers(path).map_or_else(|| self.below.read(path, limit), |path| self.above.read(&path, limit))
    }

    fn read_start(&self, path: &Path, count: u64) -> io::Result<Vec<u8>> {
        self.covers(path).map_or_else(|| self.below.read_start(path, count), |path| self.above.read_start(&path, count))
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        match self.above.metadata(&self.current_directory.join(path)) {
            Ok(file) if file.kind == FileKind::File => Ok(file),
            // A real directory keeps its identity, by which duplicates in the search path are known.
            directory => self.below.metadata(path).or_else(|error| directory.map_err(|_| error)),
        }
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        let Ok(mut names) = self.above.list(&self.current_directory.join(directory)) else {
            return self.below.list(directory);
        };
        names.extend(self.below.list(directory).unwrap_or_default());
        names.sort_unstable();
        names.dedup();
        Ok(names)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.below.canonicalize(path)
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        self.below.read_link(path)
    }

    fn current_dir(&self) -> io::Result<PathBuf> {
        self.below.current_dir()
    }

    fn replace_file(&self, path: &Path, contents: &[u8]) -> io::Result<()> {
        self.below.replace_file(path, contents)
    }

    fn variable(&self, name: &OsStr) -> Option<OsString> {
        self.below.variable(name)
    }

    fn now(&self) -> SystemTime {
        self.below.now()
    }

    fn ask(&self, query: &Query) -> io::Result<Answer> {
        self.below.ask(query)
    }

    fn restriction(&self) -> Option<&RestrictedHost> {
        self.below.restriction()
    }
}
