//! All that a run is made from, apart from its input.

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use cppx_driver::hooks::Hooks;
use cppx_host::{Host, SystemHost};
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};

use crate::cache::Cache;
use crate::command::{Command, Settings};
use crate::error;

/// What `cppx::Config` holds.
#[derive(Clone)]
pub struct Config {
    /// The way to files, the environment and the compiler.
    pub host: Arc<dyn Host>,
    /// What the run shares with others.
    pub cache: Option<Cache>,
    /// What the flags say.
    pub settings: Settings,
    /// Files in memory, which hide the host's.
    pub files: Vec<(PathBuf, Arc<[u8]>)>,
    /// How the caller steers the run.
    pub hooks: Hooks,
    /// Whether each token keeps the macros that it came through.
    pub keeps_chains: bool,
    /// The names that are numbered first, in order.
    pub keywords: Arc<[String]>,
}

impl Config {
    /// Applies flags in gcc's syntax. Those that name files to write have no effect.
    pub fn with_flags(self, flags: Vec<OsString>) -> Result<Self, Diagnostic> {
        let command = Command::parse(&*self.host, self.settings, flags)?;
        match command.operands.first() {
            Some(operand) => {
                Err(error(DiagnosticKind::InvalidFlag, format!("'{}' is not a flag", operand.path.display())))
            }
            None => Ok(Self { settings: command.settings, ..self }),
        }
    }
}

/// This machine's files, and the built-in toolchain.
impl Default for Config {
    fn default() -> Self {
        Self {
            host: Arc::new(SystemHost),
            cache: None,
            settings: Settings::default(),
            files: Vec::new(),
            hooks: Hooks::default(),
            keeps_chains: false,
            keywords: Arc::default(),
        }
    }
}

impl fmt::Debug for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Config").field("settings", &self.settings).finish_non_exhaustive()
    }
}
