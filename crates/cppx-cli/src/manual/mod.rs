//! What the program says of itself. `--help`, the manual page and the completions are all made from the same
//! definitions: the table of gcc's flags, and the [`Subcommand`] of each subcommand.

mod bash;
mod completion;
mod fish;
mod roff;
mod zsh;

use std::ffi::OsString;
use std::fmt::Write;
use std::path::Path;

use cppx_build::command;
use cppx_token::suggest::closest;

use crate::inspect::{constants, explain, lint, profile};
use crate::report::{self, Outcome};
use crate::subcommand::Subcommand;
use crate::{batch, cmake, launcher, output, pump};

const SUMMARY: &str = "a C and C++ preprocessor that gives gcc's and clang's results, and a CMake macro engine";

/// The ways to run the program without a subcommand: its arguments, and what it then does.
const PLAIN_USAGES: [(&str, &str); 2] = [
    ("[FLAGS] [FILE...]", "Preprocess, as gcc -E does. '-' or no file is standard input."),
    ("[-D...] [-P] [-o OUT] FILE.cmake", "Write the commands that CMake code would run."),
];

const CONVENTIONS: &str = "\
A word @FILE stands for the words in FILE. The exit code is 0 on success, 1 on an error in the input
or output, and 2 on a wrong command line.";

static SUBCOMMANDS: &[&Subcommand] = &[
    &batch::SUBCOMMAND,
    &launcher::SUBCOMMAND,
    &pump::SUBCOMMAND,
    &cmake::SUBCOMMAND,
    &explain::SUBCOMMAND,
    &profile::SUBCOMMAND,
    &lint::SUBCOMMAND,
    &constants::SUBCOMMAND,
    &SUBCOMMAND,
];

/// The subcommand that `word` was meant to be, if it is like one and is no file.
pub(crate) fn misspelt_subcommand(word: &str) -> Option<&'static str> {
    if !word.bytes().all(|byte| byte.is_ascii_alphabetic()) || Path::new(word).exists() {
        return None;
    }
    if word == "help" { Some("--help") } else { closest(word, SUBCOMMANDS.iter().map(|subcommand| subcommand.name)) }
}

/// Each way to run the program, after its name, and what it then does.
fn usages() -> impl Iterator<Item = (String, &'static str)> {
    let subcommands = SUBCOMMANDS
        .iter()
        .map(|subcommand| (format!("{} {}", subcommand.name, subcommand.arguments), subcommand.summary));
    PLAIN_USAGES.into_iter().map(|(arguments, summary)| (arguments.to_owned(), summary)).chain(subcommands)
}

/// The answer to `cppx --help`.
pub(crate) fn help() -> String {
    let mut text = format!("cppx is {SUMMARY}.\n\nUsage:\n");
    for (usage, summary) in usages() {
        _ = writeln!(text, "  cppx {usage}\n      {summary}");
    }
    format!("{text}\n{CONVENTIONS}\n{}", command::help())
}

static SUBCOMMAND: Subcommand = Subcommand {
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
        Some("-h" | "--help") => return output::print(&SUBCOMMAND.help()),
        _ => return report::usage_error("'cppx generate' needs one of man, bash, zsh and fish"),
    })
}
