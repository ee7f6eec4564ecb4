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
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};

use self::flag::{Action, Argument, scan};
pub use self::flag::{Subject, Value, takes_next_word};
pub use self::help::{Entry, Topic, help, reference, topics};
pub use self::response::expand_response_files;
pub use self::rule::{RuleOptions, RuleRequest};
pub use self::settings::{Kind, Origin, Selection, Settings};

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
    /// `-ftabstop` and the `-fdiagnostics-column` flags.
    pub columns: Columns,
    /// `-fdiagnostics-color`, unless it is `auto`.
    pub color: Option<bool>,
    /// Every flag, for those who make another command line out of this one.
    pub flags: Vec<WrittenFlag>,
    /// The words after `-Wp,` and `-Xpreprocessor`, until they are parsed.
    passed_on: Vec<OsString>,
}

/// How diagnostics in JSON count columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Columns {
    /// `-fdiagnostics-column-unit`.
    pub unit: ColumnUnit,
    /// `-fdiagnostics-column-origin`: the number of the first column.
    pub origin: u32,
    /// `-ftabstop`, which is never zero.
    pub tab_stop: u32,
}

impl Default for Columns {
    fn default() -> Self {
        Self { unit: ColumnUnit::Display, origin: 1, tab_stop: 8 }
    }
}

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnUnit {
    /// The cells of a terminal.
    Display,
    /// Bytes.
    Byte,
}

/// A flag as it stood on a command line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrittenFlag {
    /// The first spelling in its row of the table, such as `-I` for `--include-directory`, or `-f` for `-fPIC`.
    pub name: &'static str,
    /// What it is about.
    pub subject: Subject,
    /// Its one or two words.
    pub words: Vec<OsString>,
    /// Whether it came through `-Wp,` or `-Xpreprocessor`.
    pub is_passed_on: bool,
    /// Whether the compiler alone gives it a meaning.
    pub is_forwarded: bool,
    /// Its value, which is empty if it takes none.
    pub value: OsString,
}

impl WrittenFlag {
    /// Its name, with its value joined to it.
    pub fn in_one_word(&self) -> OsString {
        flag::in_one_word(self.name, &self.value)
    }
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
        command.read(host, words).map_err(|message| Diagnostic::of_kind(DiagnosticKind::InvalidFlag, message))?;
        Ok(command)
    }

    fn read(&mut self, host: &dyn Host, words: Vec<OsString>) -> Result<(), String> {
        let words = expand_response_files(host, self.settings.options.directory.as_deref(), words)?;
        self.apply(&words)?;
        let direct_flags = self.flags.len();
        // gcc puts these after its own, which is what lets `-Wp,-U_FORTIFY_SOURCE` undo any `-D`.
        while !self.passed_on.is_empty() {
            let words = std::mem::take(&mut self.passed_on);
            let words = self.rule.translate_for_driver(words);
            self.apply(&words)?;
        }
        for flag in &mut self.flags[direct_flags..] {
            flag.is_passed_on = true;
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
            let invalid = |why: &str| format!("'{}': {why}", written.join(" ".as_ref()).display());
            words = rest;
            let (name, subject, value, is_forwarded) = match argument {
                Argument::Operand(path) => {
                    self.operands.push(Operand { path: path.into(), kind: self.settings.kind });
                    continue;
                }
                Argument::Limit(limit, value) => {
                    actions::limit(self, limit, value).map_err(invalid)?;
                    (limit.flag(), Subject::General, flag::os_str(value), false)
                }
                Argument::Flag { flag, section, value } => {
                    match flag.action {
                        Action::Ignore => {}
                        Action::Forward => self.settings.forward(flag::in_one_word(flag.spellings[0], &value)),
                        Action::Set(set) => set(self),
                        Action::Take(take) => take(self, &value),
                        Action::Check(take) => take(self, &value).map_err(invalid)?,
                        Action::Refuse => return Err(invalid("this flag is not supported")),
                    }
                    (flag.spellings[0], section.subject, value, matches!(flag.action, Action::Forward))
                }
            };
            let value = value.into_owned();
            let words = written.to_vec();
            self.flags.push(WrittenFlag { name, subject, words, is_passed_on: false, is_forwarded, value });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
