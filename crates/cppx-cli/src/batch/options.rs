//! The command line of `cppx batch`.

use std::ffi::{OsStr, OsString};
use std::num::NonZero;
use std::path::PathBuf;
use std::thread;

use cppx::batch::Compilers;
use cppx::program::{self, CommandLine, Subject, WrittenFlag};
use cppx::{Config, Style};
use lexopt::prelude::*;

use crate::manual::Page;
use crate::manual::Value::{Bare, Either, Joined};
use crate::report;

pub(crate) static PAGE: Page = Page {
    name: "batch",
    arguments: "DATABASE [OPTIONS] [-- FLAGS]",
    summary: "Preprocess or scan all of a compile_commands.json.",
    description: "\
Preprocesses every entry of a compile_commands.json, reading each header once. DATABASE may also be
the directory that holds that file. FLAGS are those of 'cppx FILE', and come before each entry's own.",
    flags: &[
        (&["--out-dir"], Either("DIR"), "Write each entry's text to its output path below DIR, as .i or .ii."),
        (&["--deps"], Bare, "Print each entry's dependencies, as Make rules."),
        (&["--deps"], Joined("make|json"), "Print them in this format."),
        (&["--verify"], Bare, "Run each entry's own compiler too, and name the first token that differs."),
        (&["-j", "--jobs"], Either("N"), "Use N threads (default: one for each processor)."),
        (&["--allow"], Either("PROGRAM"), "Also run this compiler. Otherwise only gcc and clang on PATH are run."),
        (&["--cc"], Either("COMPILER"), "Match this compiler, or 'none', whatever the entries name."),
    ],
    examples: &["cppx batch build --verify", "cppx batch build --deps=json"],
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Make,
    Json,
}

pub(super) struct Options {
    pub(super) database: PathBuf,
    pub(super) out_dir: Option<PathBuf>,
    pub(super) dependencies: Option<Format>,
    pub(super) threads: usize,
    pub(super) compilers: Compilers,
    pub(super) verifies: bool,
    pub(super) style: Style,
    /// The words after `--`, and the flags that they are.
    pub(super) words: Vec<OsString>,
    pub(super) flags: Vec<WrittenFlag>,
}

impl Options {
    /// `None` is a request for the help.
    pub(super) fn parse(words: &[OsString]) -> Result<Option<Self>, lexopt::Error> {
        let (own, flags) = words.split_at(words.iter().position(|word| word == "--").unwrap_or(words.len()));
        let (mut database, mut out_dir, mut dependencies, mut threads, mut replacement) =
            (None, None, None, None, None);
        let mut compilers = Compilers::default();
        let mut verifies = false;
        let mut parser = lexopt::Parser::from_args(own);
        while let Some(argument) = parser.next()? {
            match argument {
                Long("out-dir") => out_dir = Some(parser.value()?.into()),
                Long("deps") => dependencies = Some(format(parser.optional_value())?),
                Short('j') | Long("jobs") => threads = Some(thread_count(&parser.value()?)?),
                Long("verify") => verifies = true,
                Long("allow") => compilers = compilers.allow(parser.value()?),
                Long("cc") => replacement = Some(program::compiler_named(&parser.value()?)),
                Short('h') | Long("help") => return Ok(None),
                Value(path) if database.is_none() => database = Some(PathBuf::from(path)),
                _ => return Err(argument.unexpected()),
            }
        }
        let database = database.ok_or("'cppx batch' needs a compile_commands.json")?;
        if out_dir.is_none() && dependencies.is_none() && !verifies {
            return Err("'cppx batch' needs --out-dir or --deps, or --verify".into());
        }
        let words = flags.get(1..).unwrap_or_default();
        let line = CommandLine::parse(Config::new(), words).map_err(|fault| fault.message().to_owned())?;
        if let Some(flag) = line.flags().iter().find(|flag| has_no_effect(flag)) {
            return Err(format!("'{}' has no effect in a batch", flag.words[0].display()).into());
        }
        Ok(Some(Self {
            database: if database.is_dir() { database.join("compile_commands.json") } else { database },
            out_dir,
            dependencies,
            threads: threads.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get),
            compilers: replacement.map_or(compilers, Compilers::only),
            verifies,
            style: line.style().unwrap_or_else(report::default_style),
            words: words.to_vec(),
            flags: line.flags().to_vec(),
        }))
    }
}

/// The batch decides where results go and in what form, and its entries decide on their compilers.
fn has_no_effect(flag: &WrittenFlag) -> bool {
    flag.subject == Subject::Dependencies
        || matches!(flag.name, "-o" | "-v" | "--cc" | "--help" | "--version")
        || flag.name == "-fdiagnostics-format=" && flag.value != "text"
}

fn thread_count(word: &OsStr) -> Result<NonZero<usize>, &'static str> {
    word.to_str().and_then(|digits| digits.parse().ok()).ok_or("'-j' needs a number of threads, from 1")
}

fn format(name: Option<OsString>) -> Result<Format, &'static str> {
    match name.as_ref().map_or(Some("make"), |name| name.to_str()) {
        Some("make") => Ok(Format::Make),
        Some("json") => Ok(Format::Json),
        _ => Err("the formats of --deps are make and json"),
    }
}
