//! The definition of a subcommand and of its flags. The parser, the help, the manual page and the completions all go
//! by it.

use std::fmt::Write;

use cppx_build::command::Entry;
pub(crate) use cppx_build::command::Value;

/// All that is said of a subcommand.
pub(crate) struct Subcommand {
    pub(crate) name: &'static str,
    /// What follows the name.
    pub(crate) arguments: &'static str,
    /// A short sentence.
    pub(crate) summary: &'static str,
    /// Paragraphs, already in lines.
    pub(crate) description: &'static str,
    /// All but [`HELP`].
    pub(crate) flags: &'static [Flag],
    /// Command lines.
    pub(crate) examples: &'static [&'static str],
}

/// A flag of a subcommand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Flag {
    /// The usual one comes first.
    pub(crate) spellings: &'static [&'static str],
    /// Where its value stands, and what the help calls it. A value named `a|b` is one of those words.
    pub(crate) value: Value,
    pub(crate) help: &'static str,
}

pub(crate) const fn flag(spellings: &'static [&'static str], value: Value, help: &'static str) -> Flag {
    Flag { spellings, value, help }
}

// The flags that several subcommands have.
pub(crate) const HELP: Flag = flag(&["-h", "--help"], Value::Bare, "Print this help.");
pub(crate) const JOBS: Flag =
    flag(&["-j", "--jobs"], Value::Either("N"), "Use N threads (default: one for each processor).");

impl Flag {
    /// Its name in messages.
    pub(crate) fn name(self) -> &'static str {
        self.spellings[0].trim_end_matches('=')
    }
}

impl Subcommand {
    pub(crate) fn entries(&self) -> Vec<Entry> {
        self.flags.iter().chain([&HELP]).map(|flag| Entry::new(flag.spellings, flag.value, flag.help)).collect()
    }

    /// The answer to the subcommand's `--help`.
    pub(crate) fn help(&self) -> String {
        let mut text = format!("Usage: cppx {} {}\n\n{}\n\n", self.name, self.arguments, self.description);
        for entry in self.entries() {
            entry.write_help(&mut text, usize::MAX);
        }
        if !self.examples.is_empty() {
            _ = writeln!(text, "\nExamples:\n  {}", self.examples.join("\n  "));
        }
        text
    }
}
