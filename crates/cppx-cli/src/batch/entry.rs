//! The work on one entry.

use std::path::{Path, PathBuf};
use std::{fs, io};

use cppx::{Diagnostic, DiagnosticKind, Style};
use cppx_build::database::Entry;
use cppx_build::verify::{Verdict, verify};
use cppx_build::{Job, Run};
use serde_json::{Value, json};

use super::options::{Format, Options};
use crate::output::{self, Output};
use crate::report::{self, error, system_error};

/// Messages are sent on in pieces of about this size, so that an entry with many holds few at a time.
const PIECE_SIZE: usize = 16 << 10;

/// What the thread that prints is told of an entry.
pub(super) enum Update {
    /// More for standard error.
    Messages(String),
    Finished(Status),
}

/// How an entry has ended.
pub(super) enum Status {
    /// With its dependencies, or with nothing if they are not wanted.
    Done(Vec<u8>),
    Failed,
    /// `--verify` has found that the compiler gives something else.
    Differs,
}

struct Messages<'a> {
    style: Style,
    unsent: String,
    send: &'a mut dyn FnMut(Update),
}

impl Messages<'_> {
    fn report(&mut self, diagnostic: &Diagnostic) {
        self.add(&diagnostic.render(self.style));
    }

    fn add(&mut self, text: &str) {
        self.unsent += text;
        if self.unsent.len() >= PIECE_SIZE {
            self.flush();
        }
    }

    fn flush(&mut self) {
        if !self.unsent.is_empty() {
            (self.send)(Update::Messages(std::mem::take(&mut self.unsent)));
        }
    }
}

pub(super) fn process(entry: &Entry, options: &Options, send: &mut dyn FnMut(Update)) {
    let mut messages = Messages { style: options.style, unsent: String::new(), send };
    let status = run(entry, options, &mut messages).unwrap_or_else(|diagnostic| {
        messages.report(&diagnostic);
        Status::Failed
    });
    if let Status::Failed = status {
        messages.report(&error(
            DiagnosticKind::Other,
            format!("cannot preprocess '{}'", entry.directory().join(entry.file()).display()),
        ));
    }
    messages.flush();
    send(Update::Finished(status));
}

fn run(entry: &Entry, options: &Options, messages: &mut Messages) -> Result<Status, Diagnostic> {
    let job = entry.job(&options.config, &options.compilers)?;
    let has_results = options.out_dir.is_some() || options.dependencies.is_some();
    if options.verifies {
        // An entry that goes on is run again, and gives its warnings then.
        let mut report = |diagnostic: Diagnostic| {
            if diagnostic.severity().is_error() || !has_results {
                messages.report(&diagnostic);
            }
        };
        match verify(&job, &options.flags, &mut report)? {
            Verdict::Same => {}
            Verdict::BothFail => return Ok(Status::Failed),
            Verdict::Differs(difference) => {
                let note = format!("in the entry for '{}'", entry.directory().join(entry.file()).display());
                messages.report(&difference.with_note(note, None));
                return Ok(Status::Differs);
            }
        }
    }
    if has_results { preprocess(entry, &job, options, messages) } else { Ok(Status::Done(Vec::new())) }
}

fn preprocess(entry: &Entry, job: &Job, options: &Options, messages: &mut Messages) -> Result<Status, Diagnostic> {
    let source = entry.directory().join(job.source());
    let mut run = Run::new(job.input(), job.config())?;
    let mut report = |diagnostic| messages.report(&diagnostic);
    match options.out_dir.as_ref().zip(job.text_file()) {
        Some((root, name)) => {
            let path = root.join(name);
            let cannot_write = |cause| system_error(format!("cannot write '{}'", path.display()), &cause);
            let mut output = make_room(root, name).and_then(Output::replace).map_err(cannot_write)?;
            if job.is_plain_assembly() {
                let mut file = fs::File::open(&source).map_err(|cause| system_error(source.display(), &cause))?;
                io::copy(&mut file, output.file()).map_err(cannot_write)?;
            } else {
                run.write_text(output.file(), &mut report).map_err(cannot_write)?;
            }
            let namesakes =
                run.dependencies().map(|file| file.path).filter(|file| file.file_name() == name.file_name());
            let mut inputs = namesakes.map(|file| entry.directory().join(file)).chain([source]);
            if let Some(input) = inputs.find(|input| output::would_replace(&path, input)) {
                return Err(error(DiagnosticKind::FileAccess, output::replaced_input_message(&input)));
            }
            if !run.engine.failed() {
                output.commit().map_err(cannot_write)?;
            }
        }
        None => run.engine.scan(&mut report),
    }
    messages.add(&report::header_trace(&run));
    Ok(match options.dependencies {
        _ if run.engine.failed() => Status::Failed,
        None => Status::Done(Vec::new()),
        Some(Format::Make) => Status::Done(job.rule(&run)?),
        Some(Format::Json) => Status::Done(to_json(entry, job, &run).to_string().into_bytes()),
    })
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

fn to_json(entry: &Entry, job: &Job, run: &Run) -> Value {
    let unread_source = job.is_plain_assembly().then(|| job.source());
    let files = unread_source.into_iter().chain(run.dependencies().map(|file| file.path));
    json!({
        "directory": entry.directory().to_string_lossy(),
        "file": entry.file().to_string_lossy(),
        "output": entry.output().to_string_lossy(),
        "dependencies": Value::from_iter(files.map(Path::to_string_lossy)),
    })
}
