//! The work on one entry.

use std::path::{Path, PathBuf};
use std::{fs, io};

use cppx::batch::Entry;
use cppx::{Config, Diagnostic, Preprocessor, Source, program};
use serde_json::{Value, json};

use super::options::{Format, Options};
use crate::output::{self, Output};
use crate::report::{error, system_error};

/// What is left to print once an entry is done.
pub(super) struct Report {
    pub(super) diagnostics: Vec<Diagnostic>,
    /// The dependencies, or nothing if they are not wanted. `None` if the entry failed.
    pub(super) listing: Option<Vec<u8>>,
}

pub(super) fn process(entry: &Entry, config: &Config, options: &Options) -> Report {
    let mut diagnostics = Vec::new();
    let listing = preprocess(entry, config, options, &mut diagnostics).unwrap_or_else(|fault| {
        diagnostics.push(fault);
        None
    });
    if listing.is_none() {
        diagnostics.push(error(format!("cannot preprocess '{}'", entry.directory().join(entry.file()).display())));
    }
    Report { diagnostics, listing }
}

fn preprocess(
    entry: &Entry,
    config: &Config,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Option<Vec<u8>>, Diagnostic> {
    let job = program::batch_job(entry, config, &options.compilers)?;
    let mut run = Preprocessor::new(Source::file(job.source()), job.config())?;
    let report = |diagnostic| diagnostics.push(diagnostic);
    match options.out_dir.as_ref().zip(job.text_file()) {
        Some((root, name)) => {
            let path = root.join(name);
            if output::would_replace(&path, &entry.directory().join(job.source())) {
                return Err(error(output::refusal(&path)));
            }
            write_text(&mut run, root, name, report)
                .map_err(|cause| system_error(format!("cannot write '{}'", path.display()), &cause))?;
        }
        None => run.scan(report),
    }
    Ok(match options.dependencies {
        _ if run.failed() => None,
        None => Some(Vec::new()),
        Some(Format::Make) => Some(job.rule(&run)?),
        Some(Format::Json) => Some(to_json(entry, &run).to_string().into_bytes()),
    })
}

fn write_text(run: &mut Preprocessor, root: &Path, name: &Path, report: impl FnMut(Diagnostic)) -> io::Result<()> {
    let mut output = Output::replace(make_room(root, name)?)?;
    run.write_text(output.file(), report)?;
    if run.failed() { Ok(()) } else { output.commit() }
}

/// Creates the directories of `name` below `root`. A symbolic link among them might lead out, and is refused.
fn make_room(root: &Path, name: &Path) -> io::Result<PathBuf> {
    let mut directory = root.to_owned();
    for part in name.parent().into_iter().flatten() {
        directory.push(part);
        if let Err(cause) = fs::create_dir(&directory)
            && !fs::symlink_metadata(&directory).map_err(|_| cause)?.is_dir()
        {
            return Err(io::Error::other(format!("'{}' is a link or a file", directory.display())));
        }
    }
    Ok(root.join(name))
}

fn to_json(entry: &Entry, run: &Preprocessor) -> Value {
    json!({
        "directory": entry.directory().to_string_lossy(),
        "file": entry.file().to_string_lossy(),
        "output": entry.output().to_string_lossy(),
        "dependencies": Value::from_iter(run.dependencies().map(|file| file.path().to_string_lossy())),
    })
}
