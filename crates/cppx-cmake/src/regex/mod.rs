//! CMake's regular expressions: cmake-language(7), "Regex Specification".
//!
//! The dialect is small: bytes, classes, greedy `*`, `+` and `?`, alternatives and groups. A pattern is compiled to a
//! short program and run by backtracking, which finds the match and the groups that CMake's own matcher finds, and for
//! the short subjects of build scripts is the fastest way there is. A search that takes many steps starts
//! to remember where it has failed, which makes its time linear in the subject.

mod compile;
mod replacement;
mod search;

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(crate) use self::replacement::Replacement;
use crate::error::Result;

/// The groups that can be referred to: the whole match, and `\1` to `\9`.
pub(crate) const GROUPS: usize = 10;

/// A set of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Class([u64; 4]);

impl Class {
    const ANY: Self = Self([u64::MAX; 4]);

    fn of(byte: u8) -> Self {
        let mut class = Self::default();
        class.insert(byte);
        class
    }

    fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte >> 6)] |= 1 << (byte & 63);
    }

    #[inline]
    fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte >> 6)] >> (byte & 63) & 1 != 0
    }

    /// How many bytes at the start of `text` belong to it.
    #[inline]
    fn span(&self, text: &[u8]) -> usize {
        if *self == Self::ANY { text.len() } else { text.iter().take_while(|&&byte| self.contains(byte)).count() }
    }

    fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    fn complement(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}

/// Jumps are relative, so that a piece of program can be wrapped in a loop where it stands.
#[derive(Clone, Copy, Debug)]
enum Op {
    Byte(u8),
    Class(Class),
    /// As many bytes of the class as there are, and then ever fewer.
    Run(Class),
    Start,
    End,
    /// Notes the position as one end of a group.
    Save(u8),
    /// Goes on with the next operation, or failing that with the one at this distance.
    Fork(i32),
    Jump(i32),
    Accept,
}

pub(crate) struct Regex {
    program: Vec<Op>,
    groups: usize,
    /// The bytes that a match can start with. `None` if it can be empty.
    first: Option<Class>,
}

/// Where and how a search starts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Search {
    from: usize,
    /// Where `^` matches.
    start: usize,
    /// Whether an empty match at `from` is to be passed over.
    must_advance: bool,
}

/// Where a match and its groups lie.
#[derive(Clone, Copy)]
pub(crate) struct Match([u32; 2 * GROUPS]);

impl Match {
    /// Each group that has some text, with its range.
    #[inline]
    pub(crate) fn non_empty_groups(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let ranges = self.0.as_chunks().0.iter().map(|&[start, end]| start as usize..end as usize);
        ranges.enumerate().filter(|(_, range)| !range.is_empty())
    }

    /// The range of a group, which is empty if the group took no part.
    #[inline]
    pub(crate) fn group(&self, group: usize) -> Range<usize> {
        self.0[2 * group] as usize..self.0[2 * group + 1] as usize
    }
}

/// What a repeated search leaves behind.
#[derive(Clone, Copy, Default)]
pub(crate) struct Matches {
    pub(crate) last: Option<Match>,
    /// A bit for each group that had text in a match before the last.
    pub(crate) earlier_groups: u16,
}

/// Where `^` matches in a repeated search, which is policy CMP0186.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Anchor {
    Once,
    EachSearch,
}

impl Regex {
    /// Calls `found` with each match in turn.
    pub(crate) fn for_each(
        &self,
        subject: &[u8],
        anchor: Anchor,
        mut found: impl FnMut(&Match) -> Result,
    ) -> Result<Matches> {
        let mut search = Search::default();
        let mut matches = Matches::default();
        while let Some(next) = self.find(subject, search)? {
            found(&next)?;
            if let Some(earlier) = matches.last.replace(next) {
                for group in 0..=self.groups.min(GROUPS - 1) {
                    if !earlier.group(group).is_empty() {
                        matches.earlier_groups |= 1 << group;
                    }
                }
            }
            let whole = next.group(0);
            if whole.start == subject.len() {
                break;
            }
            let start = if anchor == Anchor::Once { 0 } else { whole.end };
            search = Search { from: whole.end, start, must_advance: whole.is_empty() };
        }
        Ok(matches)
    }
}

/// The patterns that have been compiled lately.
#[derive(Default)]
pub(crate) struct Cache(FxHashMap<Box<[u8]>, Rc<Regex>>);

impl Cache {
    pub(crate) fn compile(&mut self, pattern: &[u8]) -> Result<Rc<Regex>, compile::PatternError> {
        const MAX_ENTRIES: usize = 256;
        const MAX_LEN: usize = 4096;
        if let Some(regex) = self.0.get(pattern) {
            return Ok(Rc::clone(regex));
        }
        let regex = Rc::new(compile::compile(pattern)?);
        if self.0.len() == MAX_ENTRIES {
            self.0.clear();
        }
        if pattern.len() <= MAX_LEN {
            self.0.insert(pattern.into(), Rc::clone(&regex));
        }
        Ok(regex)
    }
}
