//! What the program says of itself. `--help`, the manual page and the completions are all made from the same
//! definitions: the driver's table of flags, and a [`Page`] beside each subcommand's parser.

mod bash;
mod completion;
mod fish;
mod roff;
mod zsh;

use std::ffi::OsString;
use std::fmt::Write;
use std::path::Path;

use cppx::program;
pub(crate) use cppx::program::flags::Value;
use cppx::program::flags::{self, Entry};

use crate::inspect::{explain, lint, profile};
use crate::report::{self, Outcome};
use crate::{batch, cmake, launcher, output};

const SUMMARY: &str = "a C and C++ preprocessor that gives gcc's and clang's results, and a CMake macro engine";

/// The ways to run the program without a subcommand: its arguments, and what it then does.
const PLAIN_USAGES: [(&str, &str); 2] = [
    ("[FLAGS] [FILE...]", "Preprocess, as gcc -E does. '-' or no file is standard input."),
    ("[-D...] [-P] [-o OUT] FILE.cmake", "Write the commands that CMake code would run."),
];

const CONVENTIONS: &str = "\
A word @FILE stands for the words in FILE. The exit code is 0 on success, 1 on an error in the input
or output, and 2 on a wrong command line.";

static SUBCOMMANDS: &[&Page] =
    &[&batch::PAGE, &launcher::PAGE, &cmake::PAGE, &explain::PAGE, &profile::PAGE, &lint::PAGE, &PAGE];

/// The subcommand that `word` was meant to be, if it is like one and is no file.
pub(crate) fn misspelt_subcommand(word: &str) -> Option<&'static str> {
    if !word.bytes().all(|byte| byte.is_ascii_alphabetic()) || Path::new(word).exists() {
        return None;
    }
    if word == "help" { Some("--help") } else { program::closest(word, SUBCOMMANDS.iter().map(|page| page.name)) }
}

/// All that is said of a subcommand.
pub(crate) struct Page {
    pub(crate) name: &'static str,
    /// What follows the name.
    pub(crate) arguments: &'static str,
    /// A short sentence.
    pub(crate) summary: &'static str,
    /// Paragraphs, already in lines.
    pub(crate) description: &'static str,
    /// The spellings of each flag, its value and its help. A value named `a|b` is one of those words.
    pub(crate) flags: &'static [(&'static [&'static str], Value, &'static str)],
    /// Command lines.
    pub(crate) examples: &'static [&'static str],
}

impl Page {
    fn entries(&self) -> Vec<Entry> {
        let help = Entry::new(&["-h", "--help"], Value::Bare, "Print this help.");
        self.flags.iter().map(|&(spellings, value, help)| Entry::new(spellings, value, help)).chain([help]).collect()
    }

    /// Answers the subcommand's `--help`.
    pub(crate) fn print_help(&self) -> Outcome {
        let mut text = format!("Usage: cppx {} {}\n\n{}\n\n", self.name, self.arguments, self.description);
        self.entries().iter().for_each(|entry| entry.write_help(&mut text, usize::MAX));
        if !self.examples.is_empty() {
            _ = writeln!(text, "\nExamples:\n  {}", self.examples.join("\n  "));
        }
        output::print(&text)
    }
}

/// Each way to run the program, after its name, and what it then does.
fn usages() -> impl Iterator<Item = (String, &'static str)> {
    let subcommands = SUBCOMMANDS.iter().map(|page| (format!("{} {}", page.name, page.arguments), page.summary));
    PLAIN_USAGES.into_iter().map(|(arguments, summary)| (arguments.to_owned(), summary)).chain(subcommands)
}

/// Answers `cppx --help`.
pub(crate) fn print_help() -> Outcome {
    let mut text = format!("cppx is {SUMMARY}.\n\nUsage:\n");
    for (usage, summary) in usages() {
        _ = writeln!(text, "  cppx {usage}\n      {summary}");
    }
    output::print(&format!("{text}\n{CONVENTIONS}\n{}", flags::help()))
}

static PAGE: Page = Page {
    name: "generate",
    arguments: "man|bash|zsh|fish",
    summary: "Print the manual page, or the completions for a shell.",
    description: "Prints the manual page, or the script that completes cppx's command line in a shell.",
    flags: &[],
    examples: &[
        "cppx generate man > ~/.local/share/man/man1/cppx.1",
        "cppx generate bash > ~/.local/share/bash-completion/completions/cppx",
        "cppx generate zsh > \"${fpath[1]}/_cppx\"",
        "cppx generate fish > ~/.config/fish/completions/cppx.fish",
    ],
};

/// `cppx generate`, given the words after it.
pub(crate) fn generate(words: &[OsString]) -> Outcome {
    let word = if let [word] = words { word.to_str() } else { None };
    output::print(&match word {
        Some("man") => roff::page(),
        Some("bash") => bash::script(&completion::contexts()),
        Some("zsh") => zsh::script(&completion::contexts()),
        Some("fish") => fish::script(&completion::contexts()),
        Some("-h" | "--help") => return PAGE.print_help(),
        _ => return report::usage_error("'cppx generate' needs one of man, bash, zsh and fish"),
    })
}
