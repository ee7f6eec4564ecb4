//! A command line in which a subcommand's own flags stand among a compiler's.

use std::ffi::{OsStr, OsString};
use std::str::FromStr;

use super::Stop;
use crate::manual::{Page, Value};

#[derive(Default)]
pub(super) struct Arguments {
    pub(super) wants_help: bool,
    /// The subcommand's flags, each by its first spelling.
    own: Vec<(&'static str, OsString)>,
    /// All other words, and those after `--`: the files, and the flags of their language.
    pub(super) rest: Vec<OsString>,
}

impl Arguments {
    pub(super) fn parse(page: &Page, words: &[OsString]) -> Result<Self, Stop> {
        let (mut arguments, mut words) = (Self::default(), words.iter());
        while let Some(word) = words.next().filter(|&word| word != "--") {
            let found = page.flags.iter().find_map(|&(spellings, value, _)| {
                let joined = spellings.iter().find_map(|spelling| joined_value(word, spelling, value))?;
                Some((spellings[0], value, joined))
            });
            match found {
                None if word == "-h" || word == "--help" => arguments.wants_help = true,
                None => arguments.rest.push(word.clone()),
                Some((name, Value::Bare, _)) => arguments.own.push((name, OsString::new())),
                Some((name, _, joined)) => {
                    let value = joined.or_else(|| words.next().cloned());
                    arguments.own.push((name, value.ok_or_else(|| Stop::Usage(format!("'{name}' needs a value")))?));
                }
            }
        }
        arguments.rest.extend(words.cloned());
        Ok(arguments)
    }

    pub(super) fn values(&self, name: &str) -> impl Iterator<Item = &OsStr> {
        self.own.iter().filter(move |(own, _)| *own == name).map(|(_, value)| value.as_os_str())
    }

    /// The last one counts.
    pub(super) fn value(&self, name: &str) -> Option<&OsStr> {
        self.values(name).last()
    }

    pub(super) fn number<N: FromStr>(&self, name: &str) -> Result<Option<N>, Stop> {
        let parse = |value: &OsStr| {
            let number = value.to_str().and_then(|digits| digits.parse().ok());
            number.ok_or_else(|| Stop::Usage(format!("'{}' is no number for '{name}'", value.display())))
        };
        self.value(name).map(parse).transpose()
    }

    /// What the flag's word stands for. The first choice is the default.
    pub(super) fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<T, Stop> {
        let chosen = choices.iter().find(|(word, _)| self.value(name).is_none_or(|value| value == *word));
        chosen.map(|choice| choice.1).ok_or_else(|| {
            let words: Vec<_> = choices.iter().map(|choice| choice.0).collect();
            Stop::Usage(format!("'{name}' takes one of {}", words.join(", ")))
        })
    }
}

/// If `word` is the flag, the value that is in the same word. `-p` takes none there, or it would swallow `-pthread`.
fn joined_value(word: &OsStr, spelling: &str, value: Value) -> Option<Option<OsString>> {
    let rest = word.as_encoded_bytes().strip_prefix(spelling.as_bytes())?;
    let joined = match (value, rest) {
        (_, []) => return Some(None),
        (Value::Bare | Value::Separate(_), _) => return None,
        _ if spelling.starts_with("--") => rest.strip_prefix(b"=")?,
        _ => rest,
    };
    Some(Some(os_string(joined)))
}

/// Part of a word.
pub(super) fn os_string(bytes: &[u8]) -> OsString {
    #[cfg(unix)]
    return <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).to_owned();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}
