//! gcc's command line, as plain data.
//!
//! Every flag is one row of the table, which says how it is spelt, what it does and what the help says of it. Words
//! are first matched to rows, and then each row's action changes a [`Command`]. What depends on the input
//! file, the environment or the compiler is left for [`Settings::resolve`].

mod actions;
mod flag;
mod help;
mod response;
mod rule;
mod settings;
mod table;

use std::ffi::OsString;
use std::path::PathBuf;

use cppx_host::Host;
use cppx_token::diagnostic::{Diagnostic, Severity};

use self::flag::{Action, Argument, scan};
pub use self::flag::{Value, takes_next_word};
pub use self::help::{Entry, Topic, help, reference, topics};
pub use self::rule::{RuleOptions, RuleRequest};
pub use self::settings::{Kind, Selection, Settings};

/// A command line.
#[derive(Clone, Debug, Default)]
pub struct Command {
    /// How to preprocess.
    pub settings: Settings,
    /// The input files.
    pub operands: Vec<Operand>,
    /// `-o`.
    pub output: Option<PathBuf>,
    /// The `-M` family.
    pub rule: RuleOptions,
    /// What to do.
    pub goal: Goal,
    /// The last step that a compiler would take.
    pub last_step: Step,
    /// `-v`.
    pub verbose: bool,
    /// `-fdiagnostics-format`.
    pub format: MessageFormat,
    /// `-fdiagnostics-color`, unless it is `auto`.
    pub color: Option<bool>,
    /// The flags that still mean something once the input is preprocessed, as they were written.
    pub remaining_flags: Vec<OsString>,
    /// The words after `-Wp,` and `-Xpreprocessor`, until they are parsed.
    passed_on: Vec<OsString>,
}

/// An input file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operand {
    /// Its name. `-` is standard input.
    pub path: PathBuf,
    /// The `-x` before it.
    pub kind: Option<Kind>,
}

/// What a command line asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// Preprocessing.
    #[default]
    Run,
    /// `--help`.
    Help,
    /// `--version`.
    Version,
}

/// A step of compilation. Where flags name several, the earliest is the last one taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    /// `-E`.
    Preprocess,
    /// `-S`.
    Compile,
    /// `-c`.
    Assemble,
    /// None of those.
    #[default]
    Link,
}

/// How diagnostics are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MessageFormat {
    /// For people.
    #[default]
    Text,
    /// As gcc's `-fdiagnostics-format=json`.
    Json,
}

impl Command {
    /// Reads `words` on top of `settings`. The host is needed for `@file`.
    pub fn parse(host: &dyn Host, settings: Settings, words: Vec<OsString>) -> Result<Self, Diagnostic> {
        let mut command = Self { settings, ..Self::default() };
        command.read(host, words).map_err(|message| Diagnostic::new(Severity::Error, message))?;
        Ok(command)
    }

    fn read(&mut self, host: &dyn Host, words: Vec<OsString>) -> Result<(), String> {
        let words = response::expand(host, self.settings.options.directory.as_deref(), words)?;
        self.apply(&words)?;
        // gcc puts these after its own, which is what lets `-Wp,-U_FORTIFY_SOURCE` undo any `-D`.
        while !self.passed_on.is_empty() {
            let words = std::mem::take(&mut self.passed_on);
            let words = self.rule.translate_for_driver(words);
            self.apply(&words)?;
        }
        self.rule.check(self.settings.options.missing_headers_are_generated)
    }

    fn apply(&mut self, mut words: &[OsString]) -> Result<(), String> {
        while !words.is_empty() {
            // Older releases of Meson put this in every command for clang.
            if matches!(words, [first, second, ..] if first == "-Xclang" && second == "-fcolor-diagnostics") {
                words = &words[1..];
            }
            let (argument, rest) = scan(words)?;
            let written = &words[..words.len() - rest.len()];
            let complain = |why: &str| format!("'{}': {why}", written.join(" ".as_ref()).display());
            words = rest;
            match argument {
                Argument::Operand(path) => self.operands.push(Operand { path: path.into(), kind: self.settings.kind }),
                Argument::Limit(limit, value) => actions::limit(self, limit, value).map_err(complain)?,
                Argument::Flag { flag, section, value } => {
                    match flag.action {
                        Action::Ignore => {}
                        Action::Forward => self.settings.compiler_flags.push(flag.in_one_word(&value)),
                        Action::Set(set) => set(self),
                        Action::Take(take) => take(self, &value),
                        Action::Check(take) => take(self, &value).map_err(complain)?,
                        Action::Refuse => return Err(complain("this flag is not supported")),
                    }
                    if section.outlives_preprocessing {
                        self.remaining_flags.extend_from_slice(written);
                    }
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
