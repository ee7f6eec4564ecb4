//! Strings as lists.
//!
//! cmake-language(7), "Lists": a `;` divides items unless a backslash precedes it or the square brackets before it do
//! not balance. `\;` stands for `;` in an item. The empty string has no items.

use std::ops::Range;

use smallvec::SmallVec;

use crate::value::Value;

/// The items of a list, empty ones included.
pub(crate) fn items(list: &[u8]) -> Items<'_> {
    Items { rest: (!list.is_empty()).then_some(list) }
}

/// The items that an unquoted argument yields: all but the empty ones.
pub(crate) fn words(list: &[u8]) -> impl Iterator<Item = Value> {
    items(list).filter(|item| !item.is_empty())
}

/// Whether splitting `text` could give anything but `text` itself.
#[inline]
pub(crate) fn has_semicolon(text: &[u8]) -> bool {
    if text.len() < 32 { text.contains(&b';') } else { memchr::memchr(b';', text).is_some() }
}

#[derive(Clone)]
pub(crate) struct Items<'a> {
    rest: Option<&'a [u8]>,
}

impl<'a> Items<'a> {
    /// The next item as it is spelt in the list, and whether that has a `\;` in it.
    #[inline]
    fn next_spelling(&mut self) -> Option<(&'a [u8], bool)> {
        let rest = self.rest.take()?;
        let (mut nesting, mut escaped) = (0_isize, false);
        for (at, &byte) in rest.iter().enumerate() {
            match byte {
                b'[' => nesting += 1,
                b']' => nesting -= 1,
                b';' if at > 0 && rest[at - 1] == b'\\' => escaped = true,
                b';' if nesting == 0 => {
                    self.rest = Some(&rest[at + 1..]);
                    return Some((&rest[..at], escaped));
                }
                _ => {}
            }
        }
        Some((rest, escaped))
    }

    /// The rest of the list, as it is spelt.
    pub(crate) fn remainder(&self) -> &'a [u8] {
        self.rest.unwrap_or_default()
    }
}

impl Iterator for Items<'_> {
    type Item = Value;

    #[inline]
    fn next(&mut self) -> Option<Value> {
        self.next_spelling().map(|(item, escaped)| if escaped { unescape(item) } else { Value::new(item) })
    }
}

/// The position of the first item that equals `wanted`.
pub(crate) fn position(list: &[u8], wanted: &[u8]) -> Option<usize> {
    // Most searches fail, and a vector search for the text says so fastest.
    if list.len() > 64 && !has_semicolon(wanted) {
        memchr::memmem::find(list, wanted)?;
    }
    let mut items = items(list);
    std::iter::from_fn(|| items.next_spelling())
        .position(|(item, escaped)| if escaped { *unescape(item) == *wanted } else { item == wanted })
}

/// An item without the backslash of each `\;`.
pub(crate) fn unescape(item: &[u8]) -> Value {
    if !has_semicolon(item) {
        return Value::new(item);
    }
    (0..item.len()).filter(|&at| !item[at..].starts_with(b"\\;")).map(|at| item[at]).collect::<Vec<u8>>().into()
}

/// An item with a backslash before each `;`.
pub(crate) fn escape(item: &Value) -> Value {
    if item.has(b';') {
        item.split(|&byte| byte == b';').collect::<Vec<_>>().join(&b"\\;"[..]).into()
    } else {
        item.clone()
    }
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

    /// Forgets the last item.
    pub(crate) fn pop(&mut self) {
        self.read = self.offsets.pop().unwrap_or(0) as usize;
        self.nesting = 0;
        self.first_escape.take_if(|at| *at >= self.read);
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
