//! `cppx lint`: the traps that macros have sprung, in any number of files.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::thread;

use cppx::cmake::Engine;
use cppx::inspect::{Findings, Rule};
use cppx::{Diagnostic, Severity, SystemHost};

use super::arguments::Arguments;
use super::target::{Inputs, Target};
use super::{ALLOW, COLOR, COMPILER, DATABASE, Destination, OUTPUT, Stop};
use crate::manual::Page;
use crate::manual::Value::{Bare, Either};
use crate::output;
use crate::parallel::for_each_in_order;
use crate::report::{self, Outcome};

pub(crate) static PAGE: Page = Page {
    name: "lint",
    arguments: "[OPTIONS] [FLAGS] FILE...",
    summary: "Find the calls where a macro does not do what was written.",
    description: "\
Finds the places where a macro of C, C++ or CMake does something other than what was written. CMake
code is never run. With -p and no FILE, every entry is checked. FLAGS are those of 'cppx FILE'.

The comment 'cppx-lint: disable=RULE' turns a rule off for its line or, alone on a line, for the next.
'disable-file' does so for the file. The exit code is 1 if there are findings or errors.",
    flags: &[
        (&["--format"], Either("text|json|sarif"), "Write for a terminal (the default), a program or a code host."),
        (&["--disable"], Either("RULE,..."), "Turn these rules off."),
        (&["--rules"], Bare, "List the rules."),
        (&["-j", "--jobs"], Either("N"), "Use N threads (default: one for each processor)."),
        DATABASE,
        ALLOW,
        COMPILER,
        COLOR,
        OUTPUT,
    ],
    examples: &["cppx lint -Iinclude src/*.c cmake/*.cmake", "cppx lint -p build --format=sarif -o cppx.sarif"],
};

#[derive(Clone, Copy)]
enum Format {
    Text,
    Json,
    Sarif,
}

const FORMATS: &[(&str, Format)] = &[("text", Format::Text), ("json", Format::Json), ("sarif", Format::Sarif)];

pub(crate) fn run(words: &[OsString]) -> Outcome {
    super::run(&PAGE, words, lint)
}

fn lint(arguments: &Arguments) -> Result<Outcome, Stop> {
    if arguments.value("--rules").is_some() {
        let rules = Rule::all().map(|rule| format!("{:26}{}\n", rule.name(), rule.summary()));
        return Ok(output::print(&rules.collect::<String>()));
    }
    let (format, disabled) = (arguments.choice("--format", FORMATS)?, disabled_rules(arguments)?);
    let threads = arguments.number("-j")?.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let destination = Destination::new(arguments)?;
    let inputs = Inputs::new(arguments, &destination.guard)?;
    inputs.operands.iter().try_for_each(|file| destination.refuse_to_replace(file))?;

    let (mut findings, mut outcome) = (Findings::new(), Outcome::Success);
    let gather = |(found, faults): (Findings, Vec<Diagnostic>)| {
        findings.merge(found);
        outcome = faults.iter().map(super::show).fold(outcome, Outcome::max);
        Ok(())
    };
    for_each_in_order(&targets(&inputs)?, threads, |target, send| send(check(target)), gather)
        .map_err(|cause| report::system_error("cannot start a thread", &cause))?;
    findings.retain(|finding| !disabled.contains(&finding.rule()));
    destination.write(|out| match format {
        Format::Text => findings.write_text(out, destination.style),
        Format::Json => findings.write_json(out),
        Format::Sarif => findings.write_sarif(out),
    })?;
    Ok(if findings.is_empty() { outcome } else { Outcome::Failure })
}

fn disabled_rules(arguments: &Arguments) -> Result<Vec<Rule>, Stop> {
    let lists: Vec<_> = arguments.values("--disable").map(|list| list.to_string_lossy()).collect();
    let unknown = |name| Stop::Usage(format!("there is no rule '{name}', and --rules lists those there are"));
    lists
        .iter()
        .flat_map(|list| list.split(','))
        .map(|name| Rule::from_name(name).ok_or_else(|| unknown(name)))
        .collect()
}

/// A file that cannot be checked does not keep the others from it.
fn targets(inputs: &Inputs) -> Result<Vec<Result<Target, Diagnostic>>, Stop> {
    // No flag has a say in how CMake code is checked, so those for the C files beside it do no harm.
    let engine = Box::new(Engine::new().with_host(SystemHost));
    let target = |(index, path): (usize, &PathBuf)| match inputs.is_cmake(path) {
        true => Ok(Target::Cmake { path: path.clone(), engine: engine.clone(), runs: false }),
        false => inputs.c_target(index, path),
    };
    match (&inputs.operands[..], &inputs.project) {
        ([], None) => Err(Stop::Usage("name the files to check, or a database with -p".to_owned())),
        ([], Some(project)) => Ok(project.targets().collect()),
        (files, _) => Ok(files.iter().enumerate().map(target).collect()),
    }
}

/// The preprocessor's own warnings are the compiler's to give, and are left out.
fn check(target: &Result<Target, Diagnostic>) -> (Findings, Vec<Diagnostic>) {
    let mut faults = Vec::new();
    let inspector = target.as_ref().map_err(Diagnostic::clone).and_then(Target::inspector);
    let found = inspector.and_then(|inspector| inspector.lint(|fault| faults.push(fault)));
    let found = found.map_err(|fault| faults.push(fault)).unwrap_or_default();
    faults.retain(|fault| fault.severity() != Severity::Warning);
    (found, faults)
}
