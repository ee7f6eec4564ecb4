//! `cppx lint`: the traps that macros have sprung, in any number of files.

use std::ffi::OsString;
use std::path::PathBuf;

use cppx::cmake::Engine;
use cppx::inspect::{Findings, Rule};
use cppx::{Diagnostic, DiagnosticKind, Severity, SystemHost};

use super::inputs::Inputs;
use super::target::Target;
use super::{ALLOW, COLOR, COMPILER, DATABASE, Destination, EarlyExit, OUTPUT};
use crate::arguments::Arguments;
use crate::output;
use crate::parallel::for_each_in_order;
use crate::report::{self, Outcome};
use crate::subcommand::Value::{Bare, Either};
use crate::subcommand::{Flag, JOBS, Subcommand, flag};

const FORMAT: Flag =
    flag(&["--format"], Either("text|json|sarif"), "Write for a terminal (the default), a program or a code host.");
const DISABLE: Flag = flag(&["--disable"], Either("RULE,..."), "Turn these rules off.");
const RULES: Flag = flag(&["--rules"], Bare, "List the rules.");

pub(crate) static SUBCOMMAND: Subcommand = Subcommand {
    name: "lint",
    arguments: "[OPTIONS] [FLAGS] FILE...",
    summary: "Find the calls where a macro does not do what was written.",
    description: "\
Finds the places where a macro of C, C++ or CMake does something other than what was written. CMake
code is never run. With no FILE, every entry of the database is checked. FLAGS are those of 'cppx FILE'.

The comment 'cppx-lint: disable=RULE' turns a rule off for its line or, alone on a line, for the next.
'disable-file' does so for the file. The exit code is 1 if there are findings or errors.",
    flags: &[FORMAT, DISABLE, RULES, JOBS, DATABASE, ALLOW, COMPILER, COLOR, OUTPUT],
    examples: &["cppx lint -Iinclude src/*.c cmake/*.cmake", "cppx lint -p build --format=sarif -o cppx.sarif"],
};

#[derive(Clone, Copy)]
enum Format {
    Text,
    Json,
    Sarif,
}

pub(crate) fn run(words: &[OsString]) -> Outcome {
    super::run(&SUBCOMMAND, words, lint)
}

fn lint(arguments: &Arguments) -> Result<Outcome, EarlyExit> {
    if arguments.has(RULES) {
        let rules = Rule::all().map(|rule| format!("{:26}{}\n", rule.name(), rule.summary()));
        return Ok(output::print(&rules.collect::<String>()));
    }
    let format = arguments.choice(FORMAT, &[Format::Text, Format::Json, Format::Sarif])?.unwrap_or(Format::Text);
    let disabled = disabled_rules(arguments)?;
    let threads = arguments.threads()?;
    let destination = Destination::new(arguments)?;
    let inputs = Inputs::new(arguments, &destination.input_watcher)?;
    for file in &inputs.operands {
        destination.refuse_to_replace(file)?;
    }

    let mut findings = Findings::new();
    let mut outcome = Outcome::Success;
    let gather = |(found, diagnostics): (Findings, Vec<Diagnostic>)| {
        findings.merge(found);
        for diagnostic in &diagnostics {
            outcome = outcome.max(super::show(diagnostic));
        }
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

fn disabled_rules(arguments: &Arguments) -> Result<Vec<Rule>, EarlyExit> {
    let lists: Vec<_> = arguments.values(DISABLE).map(|list| list.to_string_lossy()).collect();
    let unknown = |name| EarlyExit::Usage(format!("there is no rule '{name}', and --rules lists those there are"));
    lists
        .iter()
        .flat_map(|list| list.split(','))
        .map(|name| Rule::from_name(name).ok_or_else(|| unknown(name)))
        .collect()
}

/// A file that cannot be checked does not keep the others from it.
fn targets(inputs: &Inputs) -> Result<Vec<Result<Target, Diagnostic>>, EarlyExit> {
    // No flag has a say in how CMake code is checked, so those for the C files beside it do no harm.
    let engine = Box::new(Engine::new().with_host(SystemHost));
    let target = |(index, path): (usize, &PathBuf)| {
        if inputs.is_cmake(path) {
            Ok(Target::Cmake { path: path.clone(), engine: engine.clone(), runs: false })
        } else {
            inputs.c_target(index, path)
        }
    };
    let targets = match &inputs.operands[..] {
        [] => inputs.databases.all_targets()?,
        files => Some(files.iter().enumerate().map(target).collect()),
    };
    inputs.show_messages();
    targets.ok_or_else(|| EarlyExit::Usage("name the files to check, or a database with -p".to_owned()))
}

/// The preprocessor's own warnings are the compiler's to give, and are left out.
fn check(target: &Result<Target, Diagnostic>) -> (Findings, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    let inspector = target.as_ref().map_err(Diagnostic::clone).and_then(Target::inspector);
    let findings = match inspector.and_then(|inspector| inspector.lint(|diagnostic| diagnostics.push(diagnostic))) {
        Ok(findings) => findings,
        Err(error) => {
            diagnostics.push(error.clone());
            Findings::of_failure(error)
        }
    };
    diagnostics.retain(|diagnostic| {
        diagnostic.severity() != Severity::Warning || diagnostic.kind() == DiagnosticKind::FlagWithheld
    });
    (findings, diagnostics)
}
