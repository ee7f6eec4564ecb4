//! How to preprocess.

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use cppx_driver::command::{Command, Kind, Settings};
use cppx_driver::options::Predefinition;

use crate::{Cache, Compiler, Diagnostic, Host, Language, Limit, SystemHost, error};

/// The settings of a run. The most usual have a method each, and [`with_flags`](Self::with_flags) reaches them all.
#[derive(Clone)]
#[must_use]
pub struct Config {
    pub(crate) host: Arc<dyn Host>,
    pub(crate) cache: Option<Cache>,
    pub(crate) settings: Settings,
}

impl Config {
    /// Reads this machine's files with the built-in toolchain. It starts no process and writes no file.
    pub fn new() -> Self {
        Self { host: Arc::new(SystemHost), cache: None, settings: Settings::default() }
    }

    /// Reaches files, the environment, the clock and the compiler through `host`.
    pub fn with_host(self, host: impl Host + 'static) -> Self {
        Self { host: Arc::new(host), ..self }
    }

    /// Shares headers and toolchains with the other runs that use `cache`.
    pub fn with_cache(self, cache: Cache) -> Self {
        Self { cache: Some(cache), ..self }
    }

    /// Matches `compiler`, as `--cc` does.
    pub fn with_compiler(mut self, compiler: Compiler) -> Self {
        self.settings.compiler = compiler;
        self
    }

    /// Reads the source as `language` whatever its name, as `-x` does.
    pub fn with_language(mut self, language: Language) -> Self {
        self.settings.kind = Some(Kind::Source(language));
        self
    }

    /// Defines a macro, as `-D` does: `NAME`, `NAME=BODY` or `NAME(PARAMETERS)=BODY`.
    pub fn with_macro(mut self, definition: impl Into<Vec<u8>>) -> Self {
        self.settings.options.predefinitions.push(Predefinition::Define(definition.into()));
        self
    }

    /// Searches `directory` for headers, as `-I` does.
    pub fn with_include_directory(mut self, directory: impl Into<PathBuf>) -> Self {
        self.settings.options.search.angle.push(directory.into());
        self
    }

    /// Starts relative paths in `directory`, and not in the host's current one.
    pub fn with_working_directory(mut self, directory: impl Into<PathBuf>) -> Self {
        self.settings.options.directory = Some(directory.into());
        self
    }

    /// Changes a limit.
    pub fn with_limit(mut self, limit: Limit, value: u64) -> Self {
        self.settings.options.limits.set(limit, value);
        self
    }

    /// Applies flags in gcc's syntax. Those that name files to write, such as `-o` and `-MD`, have no effect here.
    pub fn with_flags(self, flags: impl IntoIterator<Item = impl Into<OsString>>) -> Result<Self, Diagnostic> {
        let command = Command::parse(&*self.host, self.settings, flags.into_iter().map(Into::into).collect())?;
        match command.operands.first() {
            Some(operand) => Err(error(format!("'{}' is not a flag", operand.path.display()))),
            None => Ok(Self { settings: command.settings, ..self }),
        }
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Config").field("settings", &self.settings).finish_non_exhaustive()
    }
}
