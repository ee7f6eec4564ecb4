//! Reads the keyword arguments of a built-in command.

use smallvec::SmallVec;

use crate::error::{Result, fail};
use crate::value::Value;

/// The keywords of a command. Each field is a list of words with spaces between them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Keywords {
    flags: &'static str,
    values: &'static str,
    lists: &'static str,
    optional_lists: &'static str,
}

impl Keywords {
    pub(crate) fn new() -> Self {
        Self::default()
    }

    /// Keywords that stand alone.
    pub(crate) fn flags(self, flags: &'static str) -> Self {
        Self { flags, ..self }
    }

    /// Keywords that take one value.
    pub(crate) fn values(self, values: &'static str) -> Self {
        Self { values, ..self }
    }

    /// Keywords that take every value up to the next keyword, and need one.
    pub(crate) fn lists(self, lists: &'static str) -> Self {
        Self { lists, ..self }
    }

    /// The same, but they need none.
    pub(crate) fn optional_lists(self, optional_lists: &'static str) -> Self {
        Self { optional_lists, ..self }
    }

    /// The least and the most values that `word` takes, if it is a keyword.
    fn arity(&self, word: &[u8]) -> Option<(usize, usize)> {
        if !matches!(word, [b'A'..=b'Z' | b'@', ..]) {
            return None;
        }
        let kinds = [
            (self.flags, 0, 0),
            (self.values, 1, 1),
            (self.lists, 1, usize::MAX),
            (self.optional_lists, 0, usize::MAX),
        ];
        kinds
            .into_iter()
            .find(|(words, ..)| !words.is_empty() && is_one_of(word, words))
            .map(|(_, min, max)| (min, max))
    }

    pub(crate) fn parse(self, mut arguments: &[Value]) -> Options<'_> {
        let mut options = Options { given: SmallVec::new(), rest: Vec::new(), missing_value: None };
        while let Some(word) = arguments.split_off_first() {
            let Some((min, max)) = self.arity(word) else {
                options.rest.push(word.clone());
                continue;
            };
            let count = arguments.iter().take(max).take_while(|value| self.arity(value).is_none()).count();
            if count < min {
                options.missing_value.get_or_insert(word);
            }
            options.given.push((word, &arguments[..count]));
            arguments = &arguments[count..];
        }
        options
    }
}

/// The keywords that were given.
pub(crate) struct Options<'a> {
    given: SmallVec<[(&'a Value, &'a [Value]); 4]>,
    /// The arguments that belong to no keyword.
    pub(crate) rest: Vec<Value>,
    /// The first keyword that needs a value and has none.
    missing_value: Option<&'a Value>,
}

impl<'a> Options<'a> {
    /// Fails if a keyword lacks its value.
    pub(crate) fn require_values(self) -> Result<Self> {
        match self.missing_value {
            Some(keyword) => fail!("{keyword} needs a value"),
            None => Ok(self),
        }
    }

    /// Fails if an argument belongs to no keyword.
    pub(crate) fn reject_unparsed(self) -> Result<Self> {
        match self.rest.first() {
            Some(argument) => fail!("unexpected argument `{argument}`"),
            None => Ok(self),
        }
    }

    /// Fails in both cases.
    pub(crate) fn strict(self) -> Result<Self> {
        self.reject_unparsed()?.require_values()
    }

    pub(crate) fn has(&self, keyword: &str) -> bool {
        self.occurrences(keyword).next().is_some()
    }

    /// The last value given for a keyword.
    pub(crate) fn value(&self, keyword: &str) -> Option<&'a Value> {
        self.occurrences(keyword).flatten().last()
    }

    /// The same, unless it is empty.
    pub(crate) fn non_empty(&self, keyword: &str) -> Option<&'a Value> {
        self.value(keyword).filter(|value| !value.is_empty())
    }

    /// Every value given for a keyword.
    pub(crate) fn list(&self, keyword: &str) -> Vec<Value> {
        self.occurrences(keyword).flatten().cloned().collect()
    }

    /// The values after each use of a keyword.
    pub(crate) fn occurrences(&self, keyword: &str) -> impl Iterator<Item = &'a [Value]> {
        self.given.iter().filter(move |(word, _)| word.is(keyword)).map(|&(_, values)| values)
    }
}

/// Whether `word` is one of `words`, which have spaces between them.
#[inline]
pub(crate) fn is_one_of(word: &[u8], words: &str) -> bool {
    let words = words.as_bytes();
    let len = word.len();
    let is_at = |at: usize| {
        (at == 0 || words[at - 1] == b' ')
            && words.get(at + len).is_none_or(|&next| next == b' ')
            && words[at..].starts_with(word)
    };
    word.first().is_some_and(|&first| memchr::memchr_iter(first, words).any(is_at)) && !word.contains(&b' ')
}
