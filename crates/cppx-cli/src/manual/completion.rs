//! What can be completed, in terms that suit any shell.

use cppx::program::flags::{self, Entry, Value};

use super::{Page, SUBCOMMANDS};

/// A subcommand, or the program without one.
pub(super) struct Context {
    pub(super) page: Option<&'static Page>,
    pub(super) flags: Vec<Flag>,
    pub(super) operands: Choice,
}

/// One spelling of a flag.
pub(super) struct Flag {
    /// Without any `=` at its end.
    pub(super) name: String,
    pub(super) help: String,
    pub(super) value: Option<(Joint, Choice)>,
}

/// How a value is put after its flag.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Joint {
    /// `-dM`.
    Touching,
    /// `-std=c99`.
    Equals,
    /// `-Xpreprocessor -P`.
    Apart,
    /// `-Isrc` or `-I src`.
    TouchingOrApart,
    /// `--cc=gcc` or `--cc gcc`.
    EqualsOrApart,
}

/// What a word may be.
#[derive(Clone, Copy)]
pub(super) enum Choice {
    File,
    Directory,
    Program,
    /// One of these, with `|` between them.
    Among(&'static str),
    /// Only the user can tell.
    Unknown,
}

impl Choice {
    /// Goes by what the help calls the value.
    fn named(name: &'static str) -> Self {
        match name {
            "FILE" | "SCRIPT" => Self::File,
            "DIR" | "PREFIX" => Self::Directory,
            "COMPILER" | "PROGRAM" => Self::Program,
            "LANGUAGE" => Self::Among("c|c++|assembler-with-cpp|cmake|none"),
            "STANDARD" => Self::Among(
                "c89|c99|c11|c17|c23|c++98|c++11|c++14|c++17|c++20|c++23|\
                 gnu89|gnu99|gnu11|gnu17|gnu23|gnu++98|gnu++11|gnu++14|gnu++17|gnu++20|gnu++23",
            ),
            "FORMAT" => Self::Among("text|json"),
            "WHEN" => Self::Among("always|never|auto"),
            "LEVEL" => Self::Among("ERROR|WARNING|NOTICE|STATUS|VERBOSE|DEBUG|TRACE"),
            _ if name.contains('|') && !name.contains(' ') => Self::Among(name),
            _ => Self::Unknown,
        }
    }
}

/// The subcommands, and last the program without one.
pub(super) fn contexts() -> Vec<Context> {
    let subcommands = SUBCOMMANDS.iter().map(|&page| Context {
        page: Some(page),
        flags: page.entries().iter().flat_map(flags).collect(),
        operands: if let among @ Choice::Among(_) = Choice::named(page.arguments) { among } else { Choice::File },
    });
    let useful = flags::topics().into_iter().filter(|topic| !topic.described.is_empty());
    let entries: Vec<Entry> = useful.flat_map(|topic| topic.described.into_iter().chain(topic.listed)).collect();
    let plain = Context { page: None, flags: entries.iter().flat_map(flags).collect(), operands: Choice::File };
    subcommands.chain([plain]).collect()
}

fn flags(entry: &Entry) -> impl Iterator<Item = Flag> {
    entry.spellings.iter().map(|spelling| {
        let value = match entry.value {
            Value::Bare => None,
            Value::Separate(name) | Value::Either(name) if spelling.starts_with("--") => {
                Some((Joint::EqualsOrApart, name))
            }
            Value::Joined(name) if spelling.starts_with("--") || spelling.ends_with('=') => Some((Joint::Equals, name)),
            Value::Joined(name) => Some((Joint::Touching, name)),
            Value::Separate(name) => Some((Joint::Apart, name)),
            Value::Either(name) => Some((Joint::TouchingOrApart, name)),
        };
        Flag {
            name: spelling.trim_end_matches('=').to_owned(),
            help: entry.help.trim_end_matches('.').to_owned(),
            value: value.map(|(joint, name)| (joint, Choice::named(name))),
        }
    })
}
