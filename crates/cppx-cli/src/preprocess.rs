//! `cppx [FLAGS] FILE…`, which does what `gcc -E` does.

use std::ffi::OsString;
use std::io;
use std::mem::ManuallyDrop;
use std::path::Path;

use cppx::{Diagnostic, DiagnosticKind};
use cppx_build::command::Goal;
use cppx_build::{CommandLine, Config, Job, Run, read_input};
use cppx_driver::Input;
use cppx_driver::limits::Limit;
use cppx_toolchain::Compiler;

use crate::find_database;
use crate::output::{self, Output};
use crate::report::{self, Outcome, Reporter};

const VERSION: &str = concat!("cppx ", env!("CARGO_PKG_VERSION"), "\n");

/// The program that cppx stands in for.
pub(crate) enum Role {
    /// `gcc -E`.
    Gcc,
    /// The `cpp` of this compiler.
    Cpp(Compiler),
}

/// Why a job ended early: the outcome, and what is still to be said.
struct EarlyExit(Outcome, Option<Diagnostic>);

impl EarlyExit {
    fn usage(diagnostic: Diagnostic) -> Self {
        Self(Outcome::Usage, Some(diagnostic))
    }

    fn failure(diagnostic: Diagnostic) -> Self {
        Self(Outcome::Failure, Some(diagnostic))
    }

    fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| output::write_error(path, &cause).map_or(Self(Outcome::Success, None), Self::failure)
    }
}

pub(crate) fn run(words: Vec<OsString>, role: Role, help: fn() -> String) -> Outcome {
    let mut config = Config::default();
    config.settings.compiler = Compiler::System;
    let line = match role {
        Role::Gcc => CommandLine::parse(config, words),
        Role::Cpp(compiler) => {
            config.settings.compiler = compiler;
            CommandLine::parse(config, words).and_then(CommandLine::as_cpp)
        }
    };
    let line = match line {
        Ok(line) if line.goal() == Goal::Help => return output::print(&help()),
        Ok(line) if line.goal() == Goal::Version => return output::print(VERSION),
        Ok(line) => line,
        Err(diagnostic) => return report::usage_error(diagnostic.message()),
    };
    if let Some(message) = database_as_source(&line) {
        return report::usage_error(message);
    }
    let mut session = Session {
        reporter: Reporter::new(line.message_format(), line.columns(), line.style()),
        is_verbose: line.is_verbose(),
        finished: ManuallyDrop::new(None),
    };
    let outcome = match line.jobs().map_err(EarlyExit::usage).and_then(check_outputs) {
        Ok(jobs) => session.run_all(&ManuallyDrop::new(jobs)),
        Err(exit) => session.report_exit(exit),
    };
    session.reporter.finish();
    outcome
}

/// What to say of `cppx -p build a.c`, in which `-p` is gcc's flag for profiling, and takes no value.
fn database_as_source(line: &CommandLine) -> Option<String> {
    let has_flag = line.flags().iter().any(|flag| flag.name == "-p");
    let is_database = |path: &Path| {
        path.file_name() == Some(find_database::FILE_NAME.as_ref())
            || has_flag && (path.is_dir() || path.extension() == Some("json".as_ref()))
    };
    let operand = line.operands().iter().find(|operand| operand.kind.is_none() && is_database(&operand.path))?;
    let path = operand.path.display();
    let lead = if has_flag { "here '-p' is gcc's flag for profiling, and " } else { "" };
    Some(format!(
        "{lead}'{path}' would be read as a source; 'cppx batch {path}' preprocesses the files of a database, and \
         explain, profile and lint take one with -p"
    ))
}

fn check_outputs(jobs: Vec<Job>) -> Result<Vec<Job>, EarlyExit> {
    for job in &jobs {
        let rule_file = job.rule_file();
        if let Some(both) = job.text_file().filter(|&file| rule_file.as_deref() == Some(file) && file != "-")
            && !output::names_a_device(both)
        {
            return Err(EarlyExit::usage(report::error(
                DiagnosticKind::InvalidFlag,
                format!("the text and the rule would both go to '{}'", both.display()),
            )));
        }
        refuse_to_replace(job, jobs.iter().map(Job::source))?;
    }
    Ok(jobs)
}

fn refuse_to_replace<'a>(job: &Job, mut inputs: impl Iterator<Item = &'a Path>) -> Result<(), EarlyExit> {
    let outputs = [job.text_file().map(Path::to_owned), job.rule_file()];
    match inputs.find(|input| outputs.iter().flatten().any(|output| output::would_replace(output, input))) {
        Some(input) => {
            Err(EarlyExit::usage(report::error(DiagnosticKind::InvalidFlag, output::replaced_input_message(input))))
        }
        None => Ok(()),
    }
}

struct Session {
    reporter: Reporter,
    is_verbose: bool,
    /// The last run. The system takes back its memory faster than its destructors would.
    finished: ManuallyDrop<Option<Run>>,
}

impl Session {
    fn run_all(&mut self, jobs: &[Job]) -> Outcome {
        let mut outcome = Outcome::Success;
        for job in jobs {
            if let Err(exit) = self.run_job(job) {
                outcome = outcome.max(self.report_exit(exit));
            }
        }
        outcome
    }

    fn report_exit(&mut self, EarlyExit(outcome, diagnostic): EarlyExit) -> Outcome {
        if let Some(diagnostic) = diagnostic {
            self.reporter.report(&diagnostic);
        }
        outcome
    }

    fn run_job(&mut self, job: &Job) -> Result<(), EarlyExit> {
        *self.finished = None;
        let input = if job.source() == "-" { standard_input(job).map_err(EarlyExit::failure)? } else { job.input() };
        let run = self.finished.insert(Run::new(input, job.config()).map_err(EarlyExit::usage)?);
        if self.is_verbose {
            describe(run);
        }
        let mut report = |diagnostic| self.reporter.report(&diagnostic);
        let mut text = None;
        if let Some(path) = job.text_file() {
            let mut output = Output::open(path).map_err(EarlyExit::writing(path))?;
            if let Err(cause) = run.write_text(output.file(), &mut report) {
                let EarlyExit(outcome, diagnostic) = EarlyExit::writing(path)(cause);
                return Err(EarlyExit(if run.engine.failed() { Outcome::Failure } else { outcome }, diagnostic));
            }
            text = Some((output, path));
        } else {
            run.engine.scan(&mut report);
        }
        report::write_stderr(report::header_trace(run));
        if run.engine.failed() {
            return Err(EarlyExit(Outcome::Failure, None));
        }
        keep_results(job, run, text)
    }
}

fn standard_input(job: &Job) -> Result<Input, Diagnostic> {
    const NAME: &str = "<stdin>";
    let max_bytes = job.config().settings.options.limits.get(Limit::FileSize);
    Ok(Input::Text { name: NAME.into(), bytes: read_input(NAME, io::stdin(), max_bytes)? })
}

/// The rule comes first: new text beside an old rule would look up to date, and might not be rebuilt when it should.
fn keep_results(job: &Job, run: &Run, text: Option<(Output, &Path)>) -> Result<(), EarlyExit> {
    let rule_file = job.rule_file();
    let names = [job.text_file(), rule_file.as_deref()].map(|path| path.and_then(Path::file_name));
    if [job.text_file(), rule_file.as_deref()].iter().flatten().any(|&path| path != "-") {
        let headers = run.dependencies().map(|file| file.path);
        refuse_to_replace(job, headers.filter(|header| names.contains(&header.file_name())))?;
    }
    if let Some((path, rule)) = job.rule_from_environment(run).map_err(EarlyExit::failure)? {
        output::append(&path, &rule).map_err(EarlyExit::writing(&path))?;
    }
    if let Some(path) = &rule_file {
        job.check_fortran_rule(run).map_err(EarlyExit::failure)?;
        output::write(path, &job.rule(run).map_err(EarlyExit::failure)?).map_err(EarlyExit::writing(path))?;
    }
    text.map_or(Ok(()), |(output, path)| output.commit().map_err(EarlyExit::writing(path)))
}

/// `-v`. Tools look for gcc's words around the directories.
fn describe(run: &Run) {
    let list = |directories: Vec<&Path>| {
        directories.iter().map(|path| format!(" {}\n", report::printable_path(path))).collect::<String>()
    };
    let (quote, angle) = run.engine.search_path();
    report::write_stderr(format!(
        "{VERSION}Compiler: {}\n#include \"...\" search starts here:\n{}\
         #include <...> search starts here:\n{}End of search list.\n",
        report::printable_path(run.toolchain.program().unwrap_or("none".as_ref())),
        list(quote),
        list(angle),
    ));
}
