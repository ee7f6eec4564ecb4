//! `cppx [FLAGS] FILE…`, which does what `gcc -E` does.

use std::ffi::OsString;
use std::io;
use std::mem::ManuallyDrop;
use std::path::Path;

use cppx::program::{self, CommandLine, Goal, Job};
use cppx::{Compiler, Config, Diagnostic, Preprocessor, Source};

use crate::manual;
use crate::output::{self, Output};
use crate::report::{self, Outcome, Reporter};

const VERSION: &str = concat!("cppx ", env!("CARGO_PKG_VERSION"), "\n");

/// What the words that are not flags mean.
#[derive(Clone, Copy)]
pub(crate) enum Operands {
    Inputs,
    /// As for the program `cpp`.
    InputAndOutput,
}

/// Why a job ended early: the outcome, and what is still to be said.
struct Stop(Outcome, Option<Diagnostic>);

impl Stop {
    fn usage(diagnostic: Diagnostic) -> Self {
        Self(Outcome::Usage, Some(diagnostic))
    }

    fn failure(diagnostic: Diagnostic) -> Self {
        Self(Outcome::Failure, Some(diagnostic))
    }

    fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| output::complaint(path, &cause).map_or(Self(Outcome::Success, None), Self::failure)
    }
}

pub(crate) fn run(words: Vec<OsString>, operands: Operands) -> Outcome {
    let line =
        CommandLine::parse(Config::new().with_compiler(Compiler::System), words).and_then(|line| match operands {
            Operands::Inputs => Ok(line),
            Operands::InputAndOutput => line.as_cpp(),
        });
    let line = match line {
        Ok(line) if line.goal() == Goal::Help => return manual::print_help(),
        Ok(line) if line.goal() == Goal::Version => return output::print(VERSION),
        Ok(line) => line,
        Err(diagnostic) => return report::usage_error(diagnostic.message()),
    };
    let mut session = Session {
        reporter: Reporter::new(line.message_format(), line.style()),
        is_verbose: line.is_verbose(),
        finished: ManuallyDrop::new(None),
    };
    let outcome = match line.jobs().map_err(Stop::usage).and_then(check_outputs) {
        Ok(jobs) => session.run_all(&ManuallyDrop::new(jobs)),
        Err(stop) => session.settle(stop),
    };
    session.reporter.finish();
    outcome
}

fn check_outputs(jobs: Vec<Job>) -> Result<Vec<Job>, Stop> {
    for job in &jobs {
        let rule_file = job.rule_file();
        if let Some(both) = job.text_file().filter(|&file| rule_file.as_deref() == Some(file) && file != "-")
            && !output::names_a_device(both)
        {
            return Err(Stop::usage(report::error(format!(
                "the text and the rule would both go to '{}'",
                both.display()
            ))));
        }
        refuse_to_replace(job, jobs.iter().map(Job::source))?;
    }
    Ok(jobs)
}

fn refuse_to_replace<'a>(job: &Job, mut inputs: impl Iterator<Item = &'a Path>) -> Result<(), Stop> {
    let outputs = [job.text_file().map(Path::to_owned), job.rule_file()];
    match inputs.find(|input| outputs.iter().flatten().any(|output| output::would_replace(output, input))) {
        Some(input) => Err(Stop::usage(report::error(output::refusal(input)))),
        None => Ok(()),
    }
}

struct Session {
    reporter: Reporter,
    is_verbose: bool,
    /// The last run. The system takes back its memory faster than its destructors would.
    finished: ManuallyDrop<Option<Preprocessor>>,
}

impl Session {
    fn run_all(&mut self, jobs: &[Job]) -> Outcome {
        let outcomes =
            jobs.iter().map(|job| self.run_job(job).map_or_else(|stop| self.settle(stop), |()| Outcome::Success));
        outcomes.max().unwrap_or(Outcome::Success)
    }

    fn settle(&mut self, Stop(outcome, diagnostic): Stop) -> Outcome {
        diagnostic.iter().for_each(|diagnostic| self.reporter.report(diagnostic));
        outcome
    }

    fn run_job(&mut self, job: &Job) -> Result<(), Stop> {
        *self.finished = None;
        let source = match job.source() {
            path if path == "-" => program::read_source("<stdin>", io::stdin(), job.config()).map_err(Stop::failure)?,
            path => Source::file(path),
        };
        let run = self.finished.insert(Preprocessor::new(source, job.config()).map_err(Stop::usage)?);
        if self.is_verbose {
            describe(run);
        }
        let report = |diagnostic| self.reporter.report(&diagnostic);
        let mut text = None;
        match job.text_file() {
            Some(path) => {
                let (output, _) = text.insert((Output::open(path).map_err(Stop::writing(path))?, path));
                let written = run.write_text(output.file(), report).map_err(Stop::writing(path));
                written
                    .map_err(|Stop(outcome, why)| Stop(if run.failed() { Outcome::Failure } else { outcome }, why))?;
            }
            None => run.scan(report),
        }
        report::tell(report::header_trace(run));
        if run.failed() {
            return Err(Stop(Outcome::Failure, None));
        }
        keep_results(job, run, text)
    }
}

/// The rule comes first: new text beside an old rule would look up to date, and might not be rebuilt when it should.
fn keep_results(job: &Job, run: &Preprocessor, text: Option<(Output, &Path)>) -> Result<(), Stop> {
    let rule_file = job.rule_file();
    let names = [job.text_file(), rule_file.as_deref()].map(|path| path.and_then(Path::file_name));
    let headers = run.dependencies().map(|file| file.path());
    refuse_to_replace(job, headers.filter(|header| names.contains(&header.file_name())))?;
    if let Some(path) = &rule_file {
        output::write(path, &job.rule(run).map_err(Stop::failure)?).map_err(Stop::writing(path))?;
    }
    text.map_or(Ok(()), |(output, path)| output.commit().map_err(Stop::writing(path)))
}

/// `-v`. Tools look for gcc's words around the directories.
fn describe(run: &Preprocessor) {
    let list = |directories: Vec<&Path>| {
        directories.iter().map(|path| format!(" {}\n", report::printable_path(path))).collect::<String>()
    };
    let (quote, angle) = program::search_path(run);
    report::tell(format!(
        "{VERSION}Compiler: {}\n#include \"...\" search starts here:\n{}\
         #include <...> search starts here:\n{}End of search list.\n",
        report::printable_path(run.compiler().unwrap_or("none".as_ref())),
        list(quote),
        list(angle),
    ));
}
