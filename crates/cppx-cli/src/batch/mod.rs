//! `cppx batch`: every entry of a compilation database, on several threads that share one cache.
//!
//! Threads take entries in turn. Only the main thread prints, in the order of the database, so the output is the same
//! for any number of threads.

mod entry;
mod options;
mod progress;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::{fs, thread};

use cppx::batch::{Database, Entry};
use cppx::{Cache, Config, Diagnostic};

use self::entry::Report;
pub(crate) use self::options::PAGE;
use self::options::{Format, Options};
use self::progress::Progress;
use crate::output::{self, Output};
use crate::report::{self, Outcome};

pub(crate) fn run(words: &[OsString]) -> Outcome {
    let options = match Options::parse(words) {
        Ok(Some(options)) => options,
        Ok(None) => return PAGE.print_help(),
        Err(cause) => return report::usage_error(format!("{cause}; see 'cppx batch --help'")),
    };
    // A scan gives no warnings, as with -M.
    let flags = options.flags.iter().cloned().chain(options.out_dir.is_none().then(|| "-w".into()));
    // The system takes back the cache's memory faster than its destructors would.
    let config = match Config::new().with_cache(Cache::new()).with_flags(flags) {
        Ok(config) => ManuallyDrop::new(config),
        Err(diagnostic) => return report::usage_error(diagnostic.message()),
    };
    match run_database(&config, &options) {
        Ok(()) => Outcome::Success,
        Err(diagnostic) => {
            report::show(&diagnostic);
            Outcome::Failure
        }
    }
}

fn run_database(config: &Config, options: &Options) -> Result<(), Diagnostic> {
    let database = Database::read(&options.database, config)?;
    if let Some(directory) = &options.out_dir {
        fs::create_dir_all(directory)
            .map_err(|cause| report::system_error(format!("cannot create '{}'", directory.display()), &cause))?;
    }
    let entries = database.entries();
    match print_all(entries, config, options) {
        Ok(0) => Ok(()),
        Ok(failures) => Err(report::error(format!("{failures} of {} entries failed", entries.len()))),
        Err(cause) => output::complaint("-".as_ref(), &cause).map_or(Ok(()), Err),
    }
}

/// Returns the number of entries that failed.
fn print_all(entries: &[Entry], config: &Config, options: &Options) -> io::Result<usize> {
    let (opening, separator, closing) = match options.dependencies {
        Some(Format::Json) => ("{\"version\":1,\"entries\":[\n", ",\n", "\n]}\n"),
        Some(Format::Make) | None => ("", "", ""),
    };
    let mut stdout = Output::open("-".as_ref())?;
    stdout.file().write_all(opening.as_bytes())?;
    let mut progress = Progress::new(entries.len(), options.dependencies.is_some());
    let mut successes = 0;
    let work = |entry: &Entry| entry::process(entry, config, options);
    map_in_order(entries, options.threads, work, |Report { diagnostics, listing }| {
        progress.hide();
        diagnostics.iter().for_each(report::show);
        if let Some(listing) = listing {
            let lead = if successes == 0 { "" } else { separator };
            stdout.file().write_all(&[lead.as_bytes(), &listing].concat())?;
            successes += 1;
        }
        progress.advance();
        Ok(())
    })?;
    progress.hide();
    stdout.file().write_all(closing.as_bytes())?;
    Ok(entries.len() - successes)
}

/// Runs `work` on other threads, and gives its results to `accept` on this one, in the order of `items`.
pub(crate) fn map_in_order<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T) -> R + Sync,
    mut accept: impl FnMut(R) -> io::Result<()>,
) -> io::Result<()> {
    let next = AtomicUsize::new(0);
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::sync_channel(threads.min(items.len()));
        for _ in 0..threads.min(items.len()) {
            let (sender, next, work) = (sender.clone(), &next, &work);
            thread::Builder::new().spawn_scoped(scope, move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    if items.get(index).is_none_or(|item| sender.send((index, work(item))).is_err()) {
                        break;
                    }
                }
            })?;
        }
        drop(sender);
        let (mut early, mut due) = (BTreeMap::new(), 0);
        for (index, result) in receiver {
            early.insert(index, result);
            while let Some(result) = early.remove(&due) {
                accept(result)?;
                due += 1;
            }
        }
        Ok(())
    })
}
