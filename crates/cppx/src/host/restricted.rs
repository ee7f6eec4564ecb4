//! A host that grants less than everything.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use cppx_host::Host as _;

use super::{Host, Metadata};

/// Reads below some folders of this machine, and tells the time and the current directory. It writes nothing, starts no
/// process, and has no environment.
///
/// A path counts as where it really leads, with its links and its `..`. Whatever lies outside does not exist, so the
/// search for a header goes on past it. On Unix, that holds even if a link appears while a file is being opened. Pipes
/// and devices are not read. A hard link cannot be told from its file, and is read.
///
/// A [`Cache`](crate::Cache) never serves it what another host has read.
///
/// ```
/// use cppx::{Config, DiagnosticKind, Preprocessor, RestrictedHost, Source};
///
/// let config = Config::new().with_host(RestrictedHost::new().with_readable("src")?);
/// let mut run = Preprocessor::new(Source::text("a.c", "#include \"src/../Cargo.toml\""), &config)?;
/// assert!(run.next_token().is_none());
/// assert_eq!(run.take_diagnostics()[0].kind(), DiagnosticKind::FileNotFound);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RestrictedHost(pub(super) cppx_host::RestrictedHost);

impl RestrictedHost {
    /// One that can read nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Grants reading the folder that `path` leads to now and all below it, or one file. This fails if it leads
    /// nowhere.
    pub fn with_readable(mut self, path: impl AsRef<Path>) -> io::Result<Self> {
        self.0.grant(path.as_ref())?;
        Ok(self)
    }

    /// Sets an environment variable.
    pub fn with_variable(mut self, name: impl Into<OsString>, value: impl Into<OsString>) -> Self {
        self.0.variables.insert(name.into(), value.into());
        self
    }

    /// Says whether the configuration's [`Compiler`](crate::Compiler) may be found, started and asked about itself, and
    /// its answers cached on disk. By default it may not. Its headers still have to be granted.
    ///
    /// The compiler is not restricted. It gets the configuration's flags, and from the source only the operands of
    /// operators such as `__has_builtin` and of pragmas that change its macros.
    pub fn with_compiler_access(mut self, is_granted: bool) -> Self {
        self.0.asks_compilers = is_granted;
        self
    }
}

impl Host for RestrictedHost {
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

    fn now(&self) -> SystemTime {
        self.0.now()
    }
}
