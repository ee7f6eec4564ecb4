//! The one type of the language: a string of bytes.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt;
use std::ops::Deref;
use std::path::Path;
use std::rc::Rc;

use crate::list::{self, Separators};

const INLINE: usize = 22;

/// A string that is cheap to copy. Short ones need no allocation; long ones are shared until they are changed.
#[derive(Clone)]
pub struct Value(Storage);

#[derive(Clone)]
enum Storage {
    Inline { len: u8, bytes: [u8; INLINE] },
    Shared(Rc<Text>),
}

const _: () = assert!(size_of::<Option<Value>>() == 24);

struct Text {
    bytes: Vec<u8>,
    /// Filled in when an item is first asked for by index, and carried on from where it stopped after an append.
    separators: RefCell<Option<Box<Separators>>>,
}

impl Value {
    pub(crate) const EMPTY: Self = Self(Storage::Inline { len: 0, bytes: [0; INLINE] });

    #[inline]
    pub(crate) fn new(text: &[u8]) -> Self {
        if text.len() > INLINE {
            return Self::shared(text.to_vec());
        }
        let mut bytes = [0; INLINE];
        bytes[..text.len()].copy_from_slice(text);
        Self(Storage::Inline { len: text.len() as u8, bytes })
    }

    fn shared(bytes: Vec<u8>) -> Self {
        Self(Storage::Shared(Rc::new(Text { bytes, separators: RefCell::new(None) })))
    }

    #[inline]
    pub(crate) fn number(number: impl itoa::Integer) -> Self {
        itoa::Buffer::new().format(number).into()
    }

    /// `text` with each byte changed.
    pub(crate) fn mapped(text: &[u8], change: impl Fn(u8) -> u8) -> Self {
        let mut value = Self::new(text);
        let bytes = match &mut value.0 {
            Storage::Inline { bytes, .. } => &mut bytes[..text.len()],
            Storage::Shared(text) => Rc::get_mut(text).map_or(&mut [][..], |text| &mut text.bytes),
        };
        bytes.iter_mut().for_each(|byte| *byte = change(*byte));
        value
    }

    /// `parts` with `glue` between them.
    pub(crate) fn join(parts: &[Self], glue: &[u8]) -> Self {
        let Some((first, rest)) = parts.split_first() else { return Self::EMPTY };
        if rest.is_empty() {
            return first.clone();
        }
        let mut joined = Vec::with_capacity(total_len(parts) + rest.len() * glue.len());
        joined.extend_from_slice(first);
        for part in rest {
            joined.extend_from_slice(glue);
            joined.extend_from_slice(part);
        }
        joined.into()
    }

    /// The list of `items`.
    #[inline]
    pub(crate) fn list(items: &[Self]) -> Self {
        if let [item] = items { item.clone() } else { Self::join(items, b";") }
    }

    /// `parts` with nothing between them.
    pub(crate) fn concat(parts: &[Self]) -> Self {
        Self::join(parts, b"")
    }

    /// The bytes, followed by any padding that happens to be there. The interner reads whole blocks.
    #[inline]
    pub(crate) fn padded(&self) -> &[u8] {
        match &self.0 {
            Storage::Inline { bytes, .. } => bytes,
            Storage::Shared(text) => &text.bytes,
        }
    }

    #[inline]
    fn unshared(&mut self) -> Option<&mut Text> {
        if let Storage::Shared(text) = &mut self.0 { Rc::get_mut(text) } else { None }
    }

    /// Adds to the end, in place if nothing else shares the string.
    pub(crate) fn append(&mut self, more: &[u8]) {
        if let Some(text) = self.unshared() {
            return text.bytes.extend_from_slice(more);
        }
        match &mut self.0 {
            Storage::Inline { len, bytes } if usize::from(*len) + more.len() <= INLINE => {
                bytes[usize::from(*len)..][..more.len()].copy_from_slice(more);
                *len += more.len() as u8;
            }
            _ => {
                let mut bytes = Vec::with_capacity(self.len() + more.len() + 2 * INLINE);
                bytes.extend_from_slice(self);
                bytes.extend_from_slice(more);
                *self = Self::shared(bytes);
            }
        }
    }

    /// Removes the last item of the list.
    pub(crate) fn pop_item(&mut self) -> Option<Self> {
        let (item, kept) = self.with_separators(|separators| {
            let range = separators.item(separators.count(self).checked_sub(1)?, self)?;
            Some((list::unescape(&self[range.clone()]), range.start.saturating_sub(1)))
        })?;
        match self.unshared() {
            Some(text) => {
                text.bytes.truncate(kept);
                text.separators.get_mut().iter_mut().for_each(|separators| separators.pop());
            }
            None => *self = Self::new(&self[..kept]),
        }
        Some(item)
    }

    /// How many items it has as a list, empty ones included.
    pub(crate) fn item_count(&self) -> usize {
        self.with_separators(|separators| separators.count(self))
    }

    /// One item of the list.
    pub(crate) fn item(&self, index: usize) -> Option<Self> {
        self.with_separators(|separators| separators.item(index, self)).map(|range| list::unescape(&self[range]))
    }

    /// Whether some item holds a `\;`, so that splitting the list and joining it again would change it.
    pub(crate) fn has_escaped_items(&self) -> bool {
        self.with_separators(Separators::has_escapes)
    }

    fn with_separators<T>(&self, read: impl FnOnce(&Separators) -> T) -> T {
        match &self.0 {
            Storage::Inline { .. } => read(Separators::default().catch_up(self)),
            Storage::Shared(text) => read(text.separators.borrow_mut().get_or_insert_default().catch_up(self)),
        }
    }

    /// This copy's share of the memory behind it.
    pub(crate) fn footprint(&self) -> usize {
        let Storage::Shared(text) = &self.0 else { return size_of::<Self>() };
        let index = text.separators.borrow().as_ref().map_or(0, |separators| separators.footprint());
        size_of::<Self>() + (size_of::<Text>() + text.bytes.capacity() + index) / Rc::strong_count(text)
    }

    pub(crate) fn as_path(&self) -> Cow<'_, Path> {
        cppx_host::bytes_to_path(self)
    }

    /// Whether it is this keyword.
    #[inline]
    pub(crate) fn is(&self, keyword: &str) -> bool {
        **self == *keyword.as_bytes()
    }
}

pub(crate) fn total_len(values: &[Value]) -> usize {
    values.iter().map(|value| value.len()).sum()
}

pub(crate) fn footprint<'a>(values: impl IntoIterator<Item = &'a Value>) -> usize {
    values.into_iter().map(Value::footprint).sum()
}

impl Default for Value {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Deref for Value {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match &self.0 {
            Storage::Inline { len, bytes } => &bytes[..usize::from(*len).min(INLINE)],
            Storage::Shared(text) => &text.bytes,
        }
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            // Inline strings are filled up with zeros.
            (Storage::Inline { len, bytes }, Storage::Inline { len: other_len, bytes: other_bytes }) => {
                len == other_len && bytes == other_bytes
            }
            (Storage::Shared(text), Storage::Shared(other)) if Rc::ptr_eq(text, other) => true,
            _ => **self == **other,
        }
    }
}

impl Eq for Value {}

impl From<&[u8]> for Value {
    fn from(text: &[u8]) -> Self {
        Self::new(text)
    }
}

impl From<&str> for Value {
    #[inline]
    fn from(text: &str) -> Self {
        Self::new(text.as_bytes())
    }
}

impl From<&Path> for Value {
    fn from(path: &Path) -> Self {
        Self::new(cppx_host::path_to_bytes(path))
    }
}

impl From<Vec<u8>> for Value {
    fn from(bytes: Vec<u8>) -> Self {
        if bytes.len() <= INLINE { Self::new(&bytes) } else { Self::shared(bytes) }
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        text.into_bytes().into()
    }
}

/// For messages: lossy, and cut short if it is long.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 400;
        f.write_str(&String::from_utf8_lossy(&self[..self.len().min(LONGEST)]))?;
        f.write_str(if self.len() > LONGEST { "…" } else { "" })
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.escape_ascii())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_of_a_changing_list_agrees_with_splitting_it() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut value = Value::EMPTY;
            for _ in 0..60 {
                let before: Vec<Value> = list::items(&value).collect();
                let copy = random.bool().then(|| (value.clone(), value.to_vec()));
                if random.u8(..6) == 0 {
                    assert_eq!(value.pop_item().as_ref(), before.last());
                } else {
                    value.append([&b"a"[..], b";", b"bcd;", b"\\", b"[;]", b"[", b"]"][random.usize(..7)]);
                }
                let indexed: Vec<Value> = (0..value.item_count()).filter_map(|index| value.item(index)).collect();
                assert_eq!(indexed, list::items(&value).collect::<Vec<_>>());
                assert!(copy.is_none_or(|(copy, bytes)| *copy == bytes));
            }
        }
    }
}
