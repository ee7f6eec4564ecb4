//! Reading a subcommand's words by the definitions of its flags.

use std::ffi::{OsStr, OsString};
use std::num::NonZero;
use std::str::FromStr;
use std::thread;

use cppx_host::bytes_to_path;

use crate::subcommand::{Flag, HELP, JOBS, Subcommand, Value};

/// What is wrong with a command line.
pub(crate) struct UsageError(pub(crate) String);

impl UsageError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

/// Takes a command line apart from its start, for subcommands in which the order of the words matters.
pub(crate) struct Scanner<'a> {
    /// The words that have not been read.
    pub(crate) rest: &'a [OsString],
}

/// One or two words of a command line.
pub(crate) enum Argument<'a> {
    /// A flag, and its value, which is empty if it takes none.
    Flag(Flag, OsString),
    /// Any other word.
    Other(&'a OsStr),
}

impl<'a> Scanner<'a> {
    /// The next argument, where only `flags` count as flags.
    pub(crate) fn next(&mut self, flags: &[Flag]) -> Result<Option<Argument<'a>>, UsageError> {
        let Some(word) = self.rest.split_off_first() else { return Ok(None) };
        for &flag in flags {
            let value = match flag.spellings.iter().find_map(|spelling| find_value(word, spelling, flag.value)) {
                None => continue,
                Some(ValuePlace::InWord(value)) => os_string(value),
                Some(ValuePlace::NextWord) => match self.rest.split_off_first() {
                    Some(value) => value.clone(),
                    None => return Err(UsageError(format!("'{}' needs a value", flag.name()))),
                },
            };
            return Ok(Some(Argument::Flag(flag, value)));
        }
        Ok(Some(Argument::Other(word)))
    }
}

enum ValuePlace<'a> {
    InWord(&'a [u8]),
    NextWord,
}

/// Where the value is, if `word` is the flag that is spelt so.
fn find_value<'a>(word: &'a OsStr, spelling: &str, value: Value) -> Option<ValuePlace<'a>> {
    let name = spelling.trim_end_matches('=');
    let rest = word.as_encoded_bytes().strip_prefix(name.as_bytes())?;
    let needs_equals_sign = name.starts_with("--") || name != spelling;
    match (value, rest) {
        (Value::Bare, []) => Some(ValuePlace::InWord(rest)),
        (Value::Joined(_), []) if !needs_equals_sign => Some(ValuePlace::InWord(rest)),
        (_, []) => Some(ValuePlace::NextWord),
        // `-p` takes no value in its own word, or it would swallow `-pthread`.
        (Value::Bare | Value::Separate(_), _) => None,
        (_, [b'=', joined @ ..]) => Some(ValuePlace::InWord(joined)),
        _ if needs_equals_sign => None,
        _ => Some(ValuePlace::InWord(rest)),
    }
}

/// A whole command line, for subcommands in which the last of each flag counts.
#[derive(Default)]
pub(crate) struct Arguments {
    flags: Vec<(Flag, OsString)>,
    /// The words before any `--` that are not the subcommand's flags.
    pub(crate) others: Vec<OsString>,
    /// The words after `--`.
    pub(crate) after_dashes: Vec<OsString>,
}

impl Arguments {
    pub(crate) fn parse(subcommand: &Subcommand, words: &[OsString]) -> Result<Self, UsageError> {
        let flags = [subcommand.flags, &[HELP]].concat();
        let mut arguments = Self::default();
        let mut scanner = Scanner { rest: words };
        while let Some(argument) = scanner.next(&flags)? {
            match argument {
                Argument::Flag(flag, value) => arguments.flags.push((flag, value)),
                Argument::Other(word) if word == "--" => break,
                Argument::Other(word) => arguments.others.push(word.to_owned()),
            }
        }
        arguments.after_dashes = scanner.rest.to_vec();
        Ok(arguments)
    }

    /// Definitions that share their first spelling, as `--deps` and `--deps=FORMAT` do, count as one flag.
    pub(crate) fn values(&self, flag: Flag) -> impl Iterator<Item = &OsStr> {
        let given = self.flags.iter().filter(move |(given, _)| given.name() == flag.name());
        given.map(|(_, value)| value.as_os_str())
    }

    pub(crate) fn value(&self, flag: Flag) -> Option<&OsStr> {
        self.values(flag).last()
    }

    pub(crate) fn has(&self, flag: Flag) -> bool {
        self.value(flag).is_some()
    }

    pub(crate) fn number<N: FromStr>(&self, flag: Flag) -> Result<Option<N>, UsageError> {
        self.value(flag).map(|value| number(flag, value)).transpose()
    }

    /// What the flag's word stands for, if the flag is given a word. `meanings` are in the order of the words in the
    /// flag's definition.
    pub(crate) fn choice<T: Copy>(&self, flag: Flag, meanings: &[T]) -> Result<Option<T>, UsageError> {
        let Some(value) = self.value(flag) else { return Ok(None) };
        let words = flag.value.name().split('|');
        debug_assert_eq!(words.clone().count(), meanings.len());
        match words.clone().position(|word| value == word) {
            Some(index) => Ok(Some(meanings[index])),
            None => Err(UsageError(format!("'{}' takes one of {}", flag.name(), Vec::from_iter(words).join(", ")))),
        }
    }

    /// The value of [`JOBS`], or its default.
    pub(crate) fn threads(&self) -> Result<usize, UsageError> {
        let given = self.number::<NonZero<usize>>(JOBS);
        let given = given.map_err(|_| UsageError::new("'-j' needs a number of threads, from 1"))?;
        Ok(given.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get))
    }
}

/// The value of a flag as a number.
pub(crate) fn number<N: FromStr>(flag: Flag, value: &OsStr) -> Result<N, UsageError> {
    let number = value.to_str().and_then(|digits| digits.parse().ok());
    number.ok_or_else(|| UsageError(format!("'{}' is no number for '{}'", value.display(), flag.name())))
}

/// Part of a word.
pub(crate) fn os_string(bytes: &[u8]) -> OsString {
    bytes_to_path(bytes).into_owned().into_os_string()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subcommand::flag;

    const FLAGS: &[Flag] = &[
        JOBS,
        flag(&["-p"], Value::Separate("X"), ""),
        flag(&["-W"], Value::Joined("X"), ""),
        flag(&["--deps"], Value::Bare, ""),
        flag(&["--deps"], Value::Joined("X"), ""),
    ];

    fn scan(line: &str) -> String {
        let words: Vec<OsString> = line.split(' ').map(OsString::from).collect();
        let mut scanner = Scanner { rest: &words };
        let mut found = Vec::new();
        while let Ok(Some(argument)) = scanner.next(FLAGS) {
            found.push(match argument {
                Argument::Flag(flag, value) => format!("{}[{}]", flag.name(), value.display()),
                Argument::Other(word) => word.display().to_string(),
            });
        }
        found.join(" ")
    }

    #[test]
    fn a_value_stands_where_the_definition_allows() {
        assert_eq!(scan("-j2 -j 3 --jobs=4 --jobs 5 --jobs6"), "-j[2] -j[3] -j[4] -j[5] --jobs6");
        assert_eq!(scan("-p a -pthread -Wx -W b"), "-p[a] -pthread -W[x] -W[] b");
        assert_eq!(scan("--deps a --deps=json"), "--deps[] a --deps[json]");
    }
}
