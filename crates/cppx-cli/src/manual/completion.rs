//! What can be completed, in terms that suit any shell.

use cppx_build::command::{self, Entry, Value};

use super::{SUBCOMMANDS, Subcommand};

/// A subcommand, or the program without one.
pub(super) struct Context {
    pub(super) subcommand: Option<&'static Subcommand>,
    pub(super) flags: Vec<Flag>,
    pub(super) operands: Choice,
}

/// One spelling of a flag.
pub(super) struct Flag {
    /// Without any `=` at its end.
    pub(super) name: String,
    pub(super) help: String,
    pub(super) value: Option<(ValuePlace, Choice)>,
}

/// How a value is put after its flag.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ValuePlace {
    /// `-dM`.
    Joined,
    /// `-std=c99`.
    Equals,
    /// `-Xpreprocessor -P`.
    Separate,
    /// `-Isrc` or `-I src`.
    JoinedOrSeparate,
    /// `--cc=gcc` or `--cc gcc`.
    EqualsOrSeparate,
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
    let subcommands = SUBCOMMANDS.iter().map(|&subcommand| Context {
        subcommand: Some(subcommand),
        flags: subcommand.entries().iter().flat_map(flags).collect(),
        operands: if let among @ Choice::Among(_) = Choice::named(subcommand.arguments) { among } else { Choice::File },
    });
    let useful = command::topics().into_iter().filter(|topic| !topic.described.is_empty());
    let entries: Vec<Entry> = useful.flat_map(|topic| topic.described.into_iter().chain(topic.listed)).collect();
    let plain = Context { subcommand: None, flags: entries.iter().flat_map(flags).collect(), operands: Choice::File };
    subcommands.chain([plain]).collect()
}

fn flags(entry: &Entry) -> impl Iterator<Item = Flag> {
    entry.spellings.iter().map(|spelling| {
        let value = match entry.value {
            Value::Bare => None,
            Value::Separate(name) | Value::Either(name) if spelling.starts_with("--") => {
                Some((ValuePlace::EqualsOrSeparate, name))
            }
            Value::Joined(name) if spelling.starts_with("--") || spelling.ends_with('=') => {
                Some((ValuePlace::Equals, name))
            }
            Value::Joined(name) => Some((ValuePlace::Joined, name)),
            Value::Separate(name) => Some((ValuePlace::Separate, name)),
            Value::Either(name) => Some((ValuePlace::JoinedOrSeparate, name)),
        };
        Flag {
            name: spelling.trim_end_matches('=').to_owned(),
            help: entry.help.trim_end_matches('.').to_owned(),
            value: value.map(|(place, name)| (place, Choice::named(name))),
        }
    })
}
