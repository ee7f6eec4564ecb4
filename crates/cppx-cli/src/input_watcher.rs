//! Keeps an output from replacing a file that turns out to be an input: a header, an included script or a database.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use cppx::cmake::Engine;
use cppx::{Config, Host, Metadata, SystemHost};

use crate::output;

/// This machine, as a host that notices when the file at `output` is read.
#[derive(Clone)]
pub(crate) struct InputWatcher {
    output: PathBuf,
    read_as: Arc<OnceLock<PathBuf>>,
}

impl InputWatcher {
    pub(crate) fn new(output: &Path) -> Self {
        Self { output: output.to_owned(), read_as: Arc::default() }
    }

    pub(crate) fn watch_config(&self, config: Config) -> Config {
        if self.output.is_file() { config.with_host(self.clone()) } else { config }
    }

    pub(crate) fn watch_engine(&self, engine: Engine) -> Engine {
        if self.output.is_file() { engine.with_host(self.clone()) } else { engine }
    }

    /// Counts `path` among the inputs.
    pub(crate) fn note(&self, path: &Path) {
        if output::would_replace(&self.output, path) {
            self.read_as.get_or_init(|| path.to_owned());
        }
    }

    /// Fails if the output is one of the inputs so far.
    pub(crate) fn check(&self) -> Result<(), String> {
        self.read_as.get().map_or(Ok(()), |input| Err(output::replaced_input_message(input)))
    }
}

impl Host for InputWatcher {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        SystemHost.read(path, limit).inspect(|_| self.note(path))
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        SystemHost.metadata(path)
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        SystemHost.list(directory)
    }

    fn current_dir(&self) -> io::Result<PathBuf> {
        SystemHost.current_dir()
    }

    fn variable(&self, name: &OsStr) -> Option<OsString> {
        SystemHost.variable(name)
    }

    fn now(&self) -> SystemTime {
        SystemHost.now()
    }

    fn allows_effects(&self) -> bool {
        true
    }
}
