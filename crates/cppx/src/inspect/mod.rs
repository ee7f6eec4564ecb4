//! Shows what macros do, in C, C++ and CMake: the steps of an expansion, their cost, and the traps in them.
//!
//! An [`Inspector`] watches a real run, so what it shows is what happened.
//!
//! ```
//! use cppx::inspect::{Inspector, Question, Rule, StepKind};
//! use cppx::{Config, Source};
//!
//! let code = "#define min(X, Y) ((X) < (Y) ? (X) : (Y))\nint least = min(i++, 9);";
//! let inspector = || Inspector::c(Source::text("least.c", code), &Config::new());
//!
//! let explanation = inspector().explain(&Question::line(2), drop)?;
//! let result = explanation.steps().iter().find(|step| step.kind() == StepKind::Result).unwrap();
//! assert_eq!(result.code(), "((i++) < (9) ? (i++) : (9))");
//!
//! let findings = inspector().lint(drop)?;
//! assert_eq!(findings.iter().map(|finding| finding.rule()).collect::<Vec<_>>(), [Rule::RepeatedSideEffect]);
//! # Ok::<(), cppx::Diagnostic>(())
//! ```
//!
//! For selective expansion, see [`Config::with_main_file_only`] and [`Config::with_expand_only`].

mod c;
mod cmake;
mod question;

use std::path::Path;

use cppx_host::Host;
use cppx_inspect::Paths;

// The observers make these, and their whole surface is stable.
pub use cppx_inspect::explain::{Explanation, Layout, Step, StepKind};
pub use cppx_inspect::lint::{Finding, Findings, Rule};
pub use cppx_inspect::profile::{Cost, CostKind, Order, Profile};

pub use self::question::Question;
use crate::cmake::{Engine, Script};
use crate::{Config, Diagnostic, Source};

/// One file, ready to be explained, profiled or linted.
///
/// Each of those gives the faults in the code to its `report`, and its result covers the run as far as that went.
/// Files below the host's current directory are named from there.
#[derive(Debug)]
pub struct Inspector(Subject);

#[derive(Debug)]
enum Subject {
    C(Box<c::Subject>),
    Cmake(Box<cmake::Subject>),
}

impl Inspector {
    /// Watches the preprocessing of C or C++.
    pub fn c(source: Source, config: &Config) -> Self {
        Self(Subject::C(Box::new(c::Subject { input: source.0, config: config.0.clone() })))
    }

    /// Watches CMake code under [`Engine::expand`], which writes no file and starts no process.
    pub fn cmake_expansion(script: Script, engine: &Engine) -> Self {
        Self::cmake(script, engine, cppx_cmake::Mode::Expand { origins: false })
    }

    /// Watches CMake code under [`Engine::run`], which does all that the host allows. What it prints is dropped.
    pub fn cmake_run(script: Script, engine: &Engine) -> Self {
        Self::cmake(script, engine, cppx_cmake::Mode::Run)
    }

    fn cmake(script: Script, engine: &Engine, mode: cppx_cmake::Mode) -> Self {
        Self(Subject::Cmake(Box::new(cmake::Subject { script, engine: engine.clone(), mode })))
    }

    /// Gives the answers for a line, a text or a header, and the steps that are taken for it. A header that is missing
    /// gets a warning, and the rest is still explained.
    ///
    /// # Errors
    ///
    /// If the run cannot start, if nothing in it leads to the file in question, or if that has no such line.
    pub fn explain(self, question: &Question, mut report: impl FnMut(Diagnostic)) -> Result<Explanation, Diagnostic> {
        match self.0 {
            Subject::C(subject) => subject.explain(question, &mut report),
            Subject::Cmake(subject) => subject.explain(question, &mut report),
        }
    }

    /// Measures what each macro, call site, file, function and loop costs.
    ///
    /// # Errors
    ///
    /// If the run cannot start.
    pub fn profile(self, mut report: impl FnMut(Diagnostic)) -> Result<Profile, Diagnostic> {
        match self.0 {
            Subject::C(subject) => subject.profile(&mut report),
            Subject::Cmake(subject) => Ok(subject.profile(&mut report)),
        }
    }

    /// Checks every [`Rule`]. C is checked with its headers, but for the system's. CMake code is only read, never run.
    ///
    /// # Errors
    ///
    /// If the run cannot start, or if CMake code cannot be read or parsed.
    pub fn lint(self, mut report: impl FnMut(Diagnostic)) -> Result<Findings, Diagnostic> {
        let mut findings = match self.0 {
            Subject::C(subject) => subject.lint(&mut report)?,
            Subject::Cmake(subject) => subject.lint()?,
        };
        cppx_inspect::lint::note_limit(&mut findings, report);
        Ok(findings)
    }
}

/// How to name the files of a run whose relative paths start in `directory`.
fn paths(host: &dyn Host, directory: Option<&Path>) -> Paths {
    Paths { run: directory.map(Path::to_owned).unwrap_or_default(), user: host.current_dir().unwrap_or_default() }
}
