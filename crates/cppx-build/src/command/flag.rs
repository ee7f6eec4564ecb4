//! What a row of the table holds, and how words are matched to rows.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};

use cppx_host::bytes_to_path;
use cppx_token::suggest;

use super::Command;
use super::table::SECTIONS;
use cppx_driver::limits::Limit;

/// Flags that the help shows together.
pub(super) struct Section {
    pub(super) title: &'static str,
    pub(super) subject: Subject,
    pub(super) flags: &'static [Flag],
}

/// What the flags of a section are about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The command as a whole, as with `-o` and `-x`.
    General,
    /// Macros, and files that are read before the input.
    Macros,
    /// Where headers are found.
    Search,
    /// What the text holds.
    Output,
    /// The Make rule.
    Dependencies,
    /// The language, the target and the code that is made.
    Language,
    /// Warnings, and how messages look.
    Diagnostics,
    /// The steps after preprocessing.
    LaterSteps,
    /// What cppx cannot do.
    Refused,
}

pub(super) struct Flag {
    /// One that starts with `--` takes its value after `=` or in the next word, whatever `value` says.
    pub(super) spellings: &'static [&'static str],
    pub(super) value: Value,
    /// Empty for a flag that is listed by name alone.
    pub(super) help: &'static str,
    pub(super) action: Action,
}

/// Where a flag's value stands, and what the help calls it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Value {
    /// There is none.
    Bare,
    /// In the rest of the word, which may be empty.
    Joined(&'static str),
    /// In the next word.
    Separate(&'static str),
    /// In the rest of the word or, if there is none, in the next.
    Either(&'static str),
}

impl Value {
    /// What the help calls the value.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bare => "",
            Self::Joined(name) | Self::Separate(name) | Self::Either(name) => name,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    /// The flag means nothing to preprocessing.
    Ignore,
    /// The flag is the toolchain's business.
    Forward,
    Set(fn(&mut Command)),
    Take(fn(&mut Command, &OsStr)),
    /// The error says what is wrong with the value.
    Check(fn(&mut Command, &OsStr) -> Result<(), &'static str>),
    /// The flag would change the output in a way that cppx cannot follow.
    Refuse,
}

pub(super) enum Argument<'a> {
    Operand(&'a OsStr),
    Limit(Limit, &'a [u8]),
    Flag { flag: &'static Flag, section: &'static Section, value: Cow<'a, OsStr> },
}

/// Where a matching word has left the value.
enum Found<'a> {
    Here(&'a [u8]),
    InNextWord,
}

/// A flag's spelling, with `value` joined to it.
pub(super) fn in_one_word(spelling: &str, value: &OsStr) -> OsString {
    let takes_value = !value.is_empty() || spelling == "--sysroot";
    let joint = if spelling.starts_with("--") && takes_value { "=" } else { "" };
    [spelling.as_ref(), joint.as_ref(), value].into_iter().collect()
}

impl Flag {
    fn matches<'a>(&self, spelling: &str, word: &'a [u8]) -> Option<Found<'a>> {
        // Most rows differ from the word in the letter after the dash.
        if word.get(1) != spelling.as_bytes().get(1) {
            return None;
        }
        let is_long = spelling.starts_with("--");
        match (self.value, word.strip_prefix(spelling.as_bytes())?) {
            (Value::Bare, rest) => rest.is_empty().then_some(Found::Here(rest)),
            (_, [b'=', value @ ..]) if is_long => Some(Found::Here(value)),
            (_, rest) if is_long => rest.is_empty().then_some(Found::InNextWord),
            (Value::Separate(_) | Value::Either(_), []) => Some(Found::InNextWord),
            (Value::Separate(_), _) => None,
            (Value::Joined(_) | Value::Either(_), rest) => Some(Found::Here(rest)),
        }
    }
}

fn rows() -> impl Iterator<Item = (&'static str, &'static Flag, &'static Section)> {
    let flags = SECTIONS.iter().flat_map(|section| section.flags.iter().map(move |flag| (flag, section)));
    flags.flat_map(|(flag, section)| flag.spellings.iter().map(move |&spelling| (spelling, flag, section)))
}

/// Reads one argument from the start of `words`, and returns the rest. Of the spellings that match, the longest wins.
pub(super) fn scan(words: &[OsString]) -> Result<(Argument<'_>, &[OsString]), String> {
    let word = &words[0];
    let rest = &words[1..];
    let bytes = word.as_encoded_bytes();
    if !matches!(bytes, [b'-', _, ..]) {
        return Ok((Argument::Operand(word), rest));
    }
    for &limit in Limit::ALL {
        if let Some([b'=', value @ ..] | value @ []) = bytes.strip_prefix(limit.flag().as_bytes()) {
            return Ok((Argument::Limit(limit, value), rest));
        }
    }
    let matching = rows().filter_map(|row| Some((row, row.1.matches(row.0, bytes)?)));
    let ((spelling, flag, section), found) =
        matching.max_by_key(|(row, _)| row.0.len()).ok_or_else(|| unknown(word))?;
    if spelling == "-f" && is_misspelt(bytes) {
        return Err(unknown(word));
    }
    let (value, rest) = match (found, rest) {
        (Found::Here(value), _) => (os_str(value), rest),
        (Found::InNextWord, [next, rest @ ..]) => (Cow::Borrowed(next.as_os_str()), rest),
        (Found::InNextWord, []) => return Err(format!("'{spelling}' needs a value")),
    };
    Ok((Argument::Flag { flag, section, value }, rest))
}

/// Whether `word` is a flag whose value is the word after it.
pub fn takes_next_word(word: &OsStr) -> bool {
    matches!(scan(&[word.to_owned(), OsString::new()]), Ok((_, [])))
}

pub(super) fn os_str(bytes: &[u8]) -> Cow<'_, OsStr> {
    match bytes_to_path(bytes) {
        Cow::Borrowed(path) => Cow::Borrowed(path.as_os_str()),
        Cow::Owned(path) => Cow::Owned(path.into_os_string()),
    }
}

/// The spellings of the flags that do something.
fn names() -> impl Iterator<Item = &'static str> {
    let useful = rows().filter(|row| !matches!(row.1.action, Action::Ignore | Action::Refuse));
    useful.map(|row| row.0.trim_end_matches('=')).chain(Limit::ALL.iter().map(|limit| limit.flag()))
}

/// Compilers have a thousand `-f` flags, so one that is not in the table is taken for theirs, unless it is within two
/// letters of one that is, as `-fdirective-only` is.
fn is_misspelt(word: &[u8]) -> bool {
    const MAX_WRONG_LETTERS: usize = 2;
    let word = word.split(|&byte| byte == b'=').next().unwrap_or(word);
    names()
        .map(str::as_bytes)
        .filter(|name| name.len() > "-fno-".len() + MAX_WRONG_LETTERS && name.starts_with(b"-f"))
        .any(|name| {
            let same = |(a, b): &(&u8, &u8)| a == b;
            let start = word.iter().zip(name).take_while(same).count();
            let end = word[start..].iter().rev().zip(name[start..].iter().rev()).take_while(same).count();
            word.len().max(name.len()) - start - end <= MAX_WRONG_LETTERS
        })
}

fn unknown(word: &OsStr) -> String {
    let word = word.to_string_lossy();
    let (name, value) = word.split_at(word.find('=').unwrap_or(word.len()));
    match suggest::closest(name, names().filter(|name| name.len() > 2)) {
        _ if names().any(|known| known == name) && value.is_empty() => format!("'{name}' needs a value after '='"),
        _ if names().any(|known| known == name) => format!("'{name}' takes no value"),
        Some(near) => format!("unknown flag '{word}'; did you mean '{near}{value}'?"),
        None => format!("unknown flag '{word}'; 'cppx --help' lists the flags"),
    }
}
