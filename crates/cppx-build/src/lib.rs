//! Internal to cppx: use the `cppx` crate. From a build's commands to runs of the preprocessor.
//!
//! Each module may use those before it:
//!
//! | Module | Job |
//! |---|---|
//! | [`make_rule`] | Dependencies in the syntax of make |
//! | [`command`] | gcc's command line as plain data, from one table of flags |
//! | [`cpp`] | Where the program `cpp` reads its command line otherwise |
//! | `cache`, `config` | What runs share, and all that one is made from |
//! | `run` | Matching the compiler, and starting the preprocessor |
//! | `job` | One input of a command line, and where its results go |
//! | [`database`], [`launch`], [`verify`] | Jobs from a `compile_commands.json`, for a compiler, and against a compiler |
//! | `pump` | The files of a job, for distcc to send |

mod cache;
pub mod command;
mod config;
pub mod cpp;
pub mod database;
mod fortran;
mod job;
pub mod launch;
pub mod make_rule;
#[cfg(unix)]
pub mod pump;
mod run;
pub mod verify;

use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Severity};

pub use self::cache::Cache;
pub use self::config::Config;
pub use self::job::{CommandLine, Job};
pub use self::run::{Run, read_input, require_tokens};

/// An error that keeps a run from starting.
pub fn error(kind: DiagnosticKind, message: impl Into<String>) -> Diagnostic {
    Diagnostic::of_kind(kind, message).with_severity(Severity::Error)
}
