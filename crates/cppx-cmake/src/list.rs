//! Strings as lists.
//!
//! cmake-language(7), "Lists": a `;` divides items unless a backslash precedes it or the square brackets before it do
//! not balance. `\;` stands for `;` in an item. The empty string has no items.

use std::borrow::Cow;
use std::ops::Range;

use smallvec::SmallVec;

use crate::value::Value;

/// An item, which is a slice of its list unless it has a `\;` in it.
pub(crate) type Item<'a> = Cow<'a, [u8]>;

/// The items of a list, empty ones included.
#[inline]
pub(crate) fn items(list: &[u8]) -> Items<'_> {
    Items { rest: (!list.is_empty()).then_some(list), is_plain: list.len() > SHORT && is_plain(list) }
}

/// The items that an unquoted argument yields: all but the empty ones.
#[inline]
pub(crate) fn words(list: &[u8]) -> impl Iterator<Item = Value> {
    items(list).filter(|item| !item.is_empty()).map(|item| Value::new(&item))
}

/// Whether empty items count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Empty {
    Keep,
    Drop,
}

/// Adds the items of a list to `values`.
pub(crate) fn split_into(values: &mut Vec<Value>, list: &[u8], empty: Empty) {
    for item in items(list) {
        if empty == Empty::Keep || !item.is_empty() {
            values.push(Value::new(&item));
        }
    }
}

/// `items` with `glue` between them.
pub(crate) fn join(items: &[Item], glue: &[u8]) -> Value {
    items.join(glue).into()
}

/// Up to this many bytes, a loop is quicker than setting up a vector search.
const SHORT: usize = 32;

/// Whether every `;` in `text` divides items.
fn is_plain(text: &[u8]) -> bool {
    memchr::memchr3(b'[', b']', b'\\', text).is_none()
}

/// The position of the first `;`. Items are short, so this looks at eight bytes at a time and needs no setting up.
#[inline(always)]
fn find_semicolon(text: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    let (words, tail) = text.as_chunks::<8>();
    let in_word = |(index, word): (usize, &[u8; 8])| {
        let differences = u64::from_le_bytes(*word) ^ (ONES * u64::from(b';'));
        let zeros = differences.wrapping_sub(ONES) & !differences & ONES << 7;
        (zeros != 0).then(|| 8 * index + zeros.trailing_zeros() as usize / 8)
    };
    let in_tail = || Some(8 * words.len() + tail.iter().position(|&byte| byte == b';')?);
    words.iter().enumerate().find_map(in_word).or_else(in_tail)
}

/// Whether splitting `text` could give anything but `text` itself.
#[inline]
pub(crate) fn has_semicolon(text: &[u8]) -> bool {
    find_semicolon(text).is_some()
}

#[derive(Clone)]
pub(crate) struct Items<'a> {
    rest: Option<&'a [u8]>,
    is_plain: bool,
}

impl<'a> Iterator for Items<'a> {
    type Item = Item<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Item<'a>> {
        let (rest, mut nesting, mut is_escaped) = (self.rest?, 0_isize, false);
        let divides = |&at: &usize| {
            match rest[at] {
                b'[' => nesting += 1,
                b']' => nesting -= 1,
                b';' if at > 0 && rest[at - 1] == b'\\' => is_escaped = true,
                b';' => return nesting == 0,
                _ => {}
            }
            false
        };
        let end = if self.is_plain { find_semicolon(rest) } else { (0..rest.len()).find(divides) };
        self.rest = end.map(|end| &rest[end + 1..]);
        let item = &rest[..end.unwrap_or(rest.len())];
        Some(if is_escaped { unescape(item) } else { Cow::Borrowed(item) })
    }
}

/// The position of the first item that equals `wanted`.
pub(crate) fn position(list: &[u8], wanted: &[u8]) -> Option<usize> {
    // Most searches fail, and a vector search for the text says so fastest.
    if list.len() > 2 * SHORT && !has_semicolon(wanted) {
        memchr::memmem::find(list, wanted)?;
    }
    items(list).position(|item| *item == *wanted)
}

/// Text without the backslash of each `\;`.
#[inline(never)]
pub(crate) fn unescape(text: &[u8]) -> Item<'_> {
    if !has_semicolon(text) {
        return Cow::Borrowed(text);
    }
    (0..text.len()).filter(|&at| !text[at..].starts_with(b"\\;")).map(|at| text[at]).collect()
}

/// Where the items of a list divide, as far as it has been read.
#[derive(Default)]
pub(crate) struct Separators {
    offsets: SmallVec<[u32; 8]>,
    read: usize,
    nesting: isize,
    first_escape: Option<usize>,
}

impl Separators {
    /// Reads what has been appended to `list` since the last call.
    pub(crate) fn catch_up(&mut self, list: &[u8]) -> &Self {
        let follows_backslash = list[..self.read].ends_with(b"\\");
        if list.len() - self.read > SHORT && self.nesting == 0 && !follows_backslash && is_plain(&list[self.read..]) {
            while let Some(distance) = find_semicolon(&list[self.read..]) {
                self.offsets.push((self.read + distance) as u32);
                self.read += distance + 1;
            }
        }
        for at in self.read..list.len() {
            match list[at] {
                b'[' => self.nesting += 1,
                b']' => self.nesting -= 1,
                b';' if at > 0 && list[at - 1] == b'\\' => _ = self.first_escape.get_or_insert(at),
                b';' if self.nesting == 0 => self.offsets.push(at as u32),
                _ => {}
            }
        }
        self.read = list.len();
        self
    }

    /// Forgets the item at `index`, and all after it.
    pub(crate) fn truncate(&mut self, index: usize) {
        self.read = index.checked_sub(1).map_or(0, |before| self.offsets[before] as usize);
        self.offsets.truncate(index.saturating_sub(1));
        self.nesting = 0;
        self.first_escape.take_if(|at| *at >= self.read);
    }

    /// Follows the removal of the item at `index`, which is not the last, from a list without escapes.
    pub(crate) fn remove(&mut self, index: usize, bytes: usize) {
        self.offsets.remove(index);
        self.offsets[index..].iter_mut().for_each(|offset| *offset -= bytes as u32);
        self.read -= bytes;
    }

    pub(crate) fn count(&self, list: &[u8]) -> usize {
        if list.is_empty() { 0 } else { self.offsets.len() + 1 }
    }

    pub(crate) fn item(&self, index: usize, list: &[u8]) -> Option<Range<usize>> {
        (index < self.count(list)).then(|| {
            let start = index.checked_sub(1).map_or(0, |before| self.offsets[before] as usize + 1);
            start..self.offsets.get(index).map_or(list.len(), |&end| end as usize)
        })
    }

    pub(crate) fn has_escapes(&self) -> bool {
        self.first_escape.is_some()
    }

    pub(crate) fn footprint(&self) -> usize {
        self.offsets.capacity() * size_of::<u32>()
    }
}
