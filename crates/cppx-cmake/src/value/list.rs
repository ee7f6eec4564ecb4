//! Strings as lists.
//!
//! cmake-language(7), "Lists": a `;` divides items unless a backslash precedes it or the square brackets before it do
//! not balance. `\;` stands for `;` in an item. The empty string has no items.

use std::borrow::Cow;

use super::Value;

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
pub(crate) const SHORT: usize = 32;

/// Whether every `;` in `text` divides items.
pub(crate) fn is_plain(text: &[u8]) -> bool {
    memchr::memchr3(b'[', b']', b'\\', text).is_none()
}

/// The position of the first `;`. Items are short, so this looks at eight bytes at a time and needs no setting up.
#[inline(always)]
pub(crate) fn find_semicolon(text: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    let (words, tail) = text.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        // A byte of `differences` is zero where `word` has a `;`, and `zeros` gets the top bit of the first such byte.
        let differences = u64::from_le_bytes(*word) ^ (ONES * u64::from(b';'));
        let zeros = differences.wrapping_sub(ONES) & !differences & ONES << 7;
        if zeros != 0 {
            return Some(8 * index + zeros.trailing_zeros() as usize / 8);
        }
    }
    Some(8 * words.len() + tail.iter().position(|&byte| byte == b';')?)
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
        let rest = self.rest?;
        let mut nesting = 0_isize;
        let mut is_escaped = false;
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
        let start = memchr::memmem::find(list, wanted)?;
        let before = &list[..start];
        let after = &list[start + wanted.len()..];
        // If the first place with that text is a whole item, the rest of the list need not be read.
        if matches!(before, [] | [.., b';'])
            && matches!(after, [] | [b';', ..])
            && is_plain(&list[..start + wanted.len()])
        {
            return Some(memchr::memchr_iter(b';', before).count());
        }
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
