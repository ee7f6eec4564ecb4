//! What only the `cppx` program needs. This is no part of the stable interface, and may change in any release.

mod command_line;
mod difference;
mod launch;
mod verify;

/// gcc's flags as data, for the help, the manual page and the completions.
pub mod flags {
    pub use cppx_driver::command::{Entry, Value, help, takes_next_word, topics};
}

use std::ffi::OsStr;
use std::io::Read;
use std::path::Path;

pub use cppx_driver::command::{Goal, MessageFormat, Subject, WrittenFlag};
use cppx_driver::limits::Limit;
pub use cppx_host::describe;
pub use cppx_token::suggest::closest;
pub use cppx_token::terminal::{printable, printable_json};

pub use self::command_line::{CommandLine, Job};
pub use self::launch::{Declined, Launch, Trust};
pub use self::verify::{Verdict, verify};
use crate::batch::{Compilers, Entry};
use crate::{Compiler, Config, Diagnostic, Preprocessor, Source, error};

/// Reads the value of `--cc`: a program, or `none`.
pub fn compiler_named(name: &OsStr) -> Compiler {
    if name == "none" { Compiler::BuiltIn } else { Compiler::Program(name.into()) }
}

/// All that `reader` yields, if that is within the limit of `config` on the size of a file.
pub fn read_source(name: &str, reader: impl Read, config: &Config) -> Result<Source, Diagnostic> {
    let (most, mut bytes) = (config.settings.options.limits.get(Limit::FileSize), Vec::new());
    let why = match reader.take(most.saturating_add(1)).read_to_end(&mut bytes) {
        Ok(size) if size as u64 <= most => return Ok(Source::text(name, bytes)),
        Ok(_) => format!("past the limit of {most} bytes in a file; raise it with {}=N", Limit::FileSize.flag()),
        Err(cause) => describe(&cause),
    };
    Err(error(format!("{name}: {why}")))
}

/// An entry as a job whose [rule](Job::rule) names every header, with [`Entry::output`] as its target.
///
/// Its [text file](Job::text_file) is that output with `.i` or `.ii` for its extension. The path is relative, never
/// leads upward, and belongs to no other entry.
pub fn batch_job(entry: &Entry, config: &Config, compilers: &Compilers) -> Result<Job, Diagnostic> {
    entry.job(config, compilers)
}

/// With the flag `-H`, each header that was entered and its depth, from 1.
pub fn header_trace(run: &Preprocessor) -> impl Iterator<Item = (usize, &Path)> {
    run.engine.header_trace()
}

/// The directories that only `#include "…"` searches, and those that both forms search after them.
pub fn search_path(run: &Preprocessor) -> (Vec<&Path>, Vec<&Path>) {
    run.engine.search_path()
}
