//! Where files, the environment and the time come from.

mod adapter;
mod restricted;

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use cppx_host::{FileKind, Host as _};

pub(crate) use self::adapter::for_engines;
pub use self::restricted::RestrictedHost;

/// All that a run can see of the world outside it.
///
/// Two methods are enough to serve headers. The others have defaults that grant nothing, and so will any that is added.
///
/// ```
/// use std::io;
/// use std::path::Path;
///
/// use cppx::{Config, Host, Metadata, Preprocessor, Source, SystemHost};
///
/// /// This machine's headers, and none of its other files.
/// struct Headers;
///
/// impl Host for Headers {
///     fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
///         if path.extension().is_none_or(|extension| extension != "h") {
///             return Err(io::ErrorKind::PermissionDenied.into());
///         }
///         SystemHost.read(path, limit)
///     }
///
///     fn metadata(&self, path: &Path) -> io::Result<Metadata> {
///         SystemHost.metadata(path)
///     }
/// }
///
/// let source = Source::text("a.c", "#include \"Cargo.toml\"");
/// let mut run = Preprocessor::new(source, &Config::new().with_host(Headers))?;
/// assert!(run.next_token().is_none() && run.failed());
/// # Ok::<(), cppx::Diagnostic>(())
/// ```
#[expect(unused_variables, reason = "the names are for those who implement the methods")]
pub trait Host: Send + Sync {
    /// The bytes of a file. After [`io::ErrorKind::NotFound`] or [`io::ErrorKind::IsADirectory`], the search for a
    /// header goes on. More than `limit` bytes are of no use, so a host may stop with [`io::ErrorKind::FileTooLarge`].
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>>;

    /// Describes what `path` names, following symbolic links.
    fn metadata(&self, path: &Path) -> io::Result<Metadata>;

    /// The names in a directory, in any order.
    fn list(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        Err(cppx_host::refused("listing directories"))
    }

    /// The directory that relative paths start from.
    fn current_dir(&self) -> io::Result<PathBuf> {
        Err(cppx_host::refused("asking for the current directory"))
    }

    /// The value of an environment variable.
    fn variable(&self, name: &OsStr) -> Option<OsString> {
        None
    }

    /// The time of day, as for `__DATE__`. By default it is the start of 1970.
    fn now(&self) -> SystemTime {
        SystemTime::UNIX_EPOCH
    }

    /// Whether runs may also act on this machine, past the methods above: start processes, and write, copy and
    /// remove real files. Matching a real [`Compiler`](crate::Compiler) needs that, and so do many CMake scripts.
    fn allows_effects(&self) -> bool {
        false
    }
}

/// What a path names. A [`Cache`](crate::Cache) takes a file for unchanged if it has its old size and time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Metadata(cppx_host::Metadata);

impl Metadata {
    /// A file of `size` bytes, and the time of its last change if that is known.
    pub fn file(size: u64, modified: Option<SystemTime>) -> Self {
        let mut metadata = cppx_host::Metadata::new(FileKind::File, size);
        metadata.modified = modified;
        Self(metadata)
    }

    /// A directory.
    pub fn directory() -> Self {
        Self(cppx_host::Metadata::new(FileKind::Directory, 0))
    }

    /// Whether it is a directory.
    pub fn is_directory(self) -> bool {
        self.0.kind == FileKind::Directory
    }
}

/// Grants everything, on the machine that the program runs on.
#[derive(Clone, Copy, Debug, Default)]
pub struct SystemHost;

impl Host for SystemHost {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        Ok(cppx_host::SystemHost.read(path, limit)?.bytes)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        cppx_host::SystemHost.metadata(path).map(Metadata)
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        cppx_host::SystemHost.list(directory)
    }

    fn current_dir(&self) -> io::Result<PathBuf> {
        cppx_host::SystemHost.current_dir()
    }

    fn variable(&self, name: &OsStr) -> Option<OsString> {
        cppx_host::SystemHost.variable(name)
    }

    fn now(&self) -> SystemTime {
        cppx_host::SystemHost.now()
    }

    fn allows_effects(&self) -> bool {
        true
    }
}

/// A read-only tree of files whose current directory is its root, and a fixed environment. It grants nothing else.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MemoryHost(cppx_host::MemoryHost);

impl MemoryHost {
    /// One with no files and no variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, and with it the directories above it.
    pub fn with_file(self, path: impl AsRef<Path>, contents: impl Into<Vec<u8>>) -> Self {
        Self(self.0.with_file(path, contents))
    }

    /// Sets an environment variable.
    pub fn with_variable(self, name: impl Into<OsString>, value: impl Into<OsString>) -> Self {
        Self(self.0.with_variable(name, value))
    }
}

impl Host for MemoryHost {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        Ok(self.0.read(path, limit)?.bytes)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.0.metadata(path).map(Metadata)
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        self.0.list(directory)
    }

    fn current_dir(&self) -> io::Result<PathBuf> {
        self.0.current_dir()
    }

    fn variable(&self, name: &OsStr) -> Option<OsString> {
        self.0.variable(name)
    }
}
