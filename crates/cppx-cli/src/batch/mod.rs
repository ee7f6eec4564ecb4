//! `cppx batch`: every entry of a compilation database, on several threads that share one cache.
//!
//! Threads take entries in turn. Only the main thread prints, in the order of the database, so the output is the same
//! for any number of threads.

mod entry;
mod options;
mod progress;

use std::ffi::OsString;
use std::fs;
use std::io::{self, Write};
use std::mem::ManuallyDrop;

use cppx::{Diagnostic, DiagnosticKind};
use cppx_build::database::{self, Entry};

use self::entry::{Status, Update};
pub(crate) use self::options::SUBCOMMAND;
use self::options::{Format, Options};
use self::progress::Progress;
use crate::arguments::{Arguments, UsageError};
use crate::output::{self, Output};
use crate::parallel::for_each_in_order;
use crate::report::{self, Outcome};
use crate::subcommand::HELP;

/// How many entries have ended in each way.
#[derive(Default)]
struct Counts {
    done: usize,
    failed: usize,
    different: usize,
}

pub(crate) fn run(words: &[OsString]) -> Outcome {
    let options = match Arguments::parse(&SUBCOMMAND, words) {
        Ok(arguments) if arguments.has(HELP) => return output::print(&SUBCOMMAND.help()),
        arguments => arguments.and_then(|arguments| Options::new(&arguments)),
    };
    let options = match options {
        // The system takes back the cache's memory faster than its destructors would.
        Ok(options) => ManuallyDrop::new(options),
        Err(UsageError(message)) => return report::usage_error(format!("{message}; see 'cppx batch --help'")),
    };
    run_database(&options).unwrap_or_else(|diagnostic| {
        report::show(&diagnostic);
        Outcome::Failure
    })
}

fn run_database(options: &Options) -> Result<Outcome, Diagnostic> {
    let entries = database::read(&options.database, &options.config)?;
    if let Some(directory) = &options.out_dir {
        fs::create_dir_all(directory)
            .map_err(|cause| report::system_error(format!("cannot create '{}'", directory.display()), &cause))?;
    }
    let total = entries.len();
    let counts = match print_all(&entries, options) {
        Ok(counts) => counts,
        // A closed pipe deserves no message, but the entries that were left have not been written or verified.
        Err(cause) => return output::write_error("-".as_ref(), &cause).map_or(Ok(Outcome::Failure), Err),
    };
    if counts.different > 0 {
        report::show(&report::error(
            DiagnosticKind::DiffersFromCompiler,
            format!("{} of {total} entries differ from their compilers", counts.different),
        ));
    }
    if counts.failed > 0 {
        report::show(&report::error(DiagnosticKind::Other, format!("{} of {total} entries failed", counts.failed)));
    }
    if options.verifies {
        report::note(format!("{} of {total} entries have their compilers' tokens", counts.done));
    }
    Ok(if counts.done == total { Outcome::Success } else { Outcome::Failure })
}

fn print_all(entries: &[Entry], options: &Options) -> io::Result<Counts> {
    let (opening, separator, closing) = match options.dependencies {
        Some(Format::Json) => ("{\"version\":1,\"entries\":[\n", ",\n", "\n]}\n"),
        Some(Format::Make) | None => ("", "", ""),
    };
    let mut stdout = Output::open("-".as_ref())?;
    stdout.file().write_all(opening.as_bytes())?;
    let mut progress = Progress::new(entries.len(), options.dependencies.is_some());
    let mut counts = Counts::default();
    let work = |entry: &Entry, send: &mut dyn FnMut(Update)| entry::process(entry, options, send);
    for_each_in_order(entries, options.threads, work, |update| {
        progress.hide();
        match update {
            Update::Messages(text) => {
                report::write_stderr(text);
                return Ok(());
            }
            Update::Finished(Status::Done(listing)) => {
                let lead = if counts.done == 0 { "" } else { separator };
                stdout.file().write_all(&[lead.as_bytes(), &listing].concat())?;
                counts.done += 1;
            }
            Update::Finished(Status::Failed) => counts.failed += 1,
            Update::Finished(Status::Differs) => counts.different += 1,
        }
        progress.advance();
        Ok(())
    })?;
    progress.hide();
    stdout.file().write_all(closing.as_bytes())?;
    Ok(counts)
}
