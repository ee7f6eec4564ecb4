//! What the program around the engine chooses for a run.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::limits::Limits;
use crate::supplied::SuppliedCommand;

/// What stays the same from one script to the next.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Cache entries, as `-D` gives them: `NAME` or `NAME:TYPE`, and the value.
    pub definitions: Vec<(Vec<u8>, Vec<u8>)>,
    /// The values of `CMAKE_ARGV<n>`.
    pub command_line: Vec<Vec<u8>>,
    /// The level given on the command line, which overrides `CMAKE_MESSAGE_LOG_LEVEL`.
    pub log_level: Option<LogLevel>,
    /// What follows each `-W` on the command line.
    pub warning_flags: Vec<String>,
    /// A program and its first argument, which together stand in for `cmake` where none is installed.
    pub stand_in: Option<(PathBuf, String)>,
    /// The bounds on a run.
    pub limits: Limits,
    /// Commands to add. Each takes the place of any earlier one of its name.
    pub commands: Vec<SuppliedCommand>,
    /// A switch that stops the run before its next command.
    pub cancelled: Option<Arc<AtomicBool>>,
}

/// How much `message` prints, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum LogLevel {
    /// Errors only.
    Error,
    /// Warnings too.
    Warning,
    /// Messages without a mode too.
    Notice,
    /// `STATUS` and checks too. This is the default.
    Status,
    /// `VERBOSE` too.
    Verbose,
    /// `DEBUG` too.
    Debug,
    /// Everything.
    Trace,
}

impl LogLevel {
    /// The level that CMake knows by this name, in any case.
    pub fn from_name(name: &[u8]) -> Option<Self> {
        use LogLevel::*;
        [Error, Warning, Notice, Status, Verbose, Debug, Trace]
            .into_iter()
            .find(|level| name.eq_ignore_ascii_case(level.name().as_bytes()))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Error => "ERROR",
            Self::Warning => "WARNING",
            Self::Notice => "NOTICE",
            Self::Status => "STATUS",
            Self::Verbose => "VERBOSE",
            Self::Debug => "DEBUG",
            Self::Trace => "TRACE",
        }
    }
}
