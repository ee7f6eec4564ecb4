//! The one type of the language: a string of bytes.

mod items;
pub(crate) mod list;
mod separators;
mod text;

use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;
use std::path::Path;
use std::rc::Rc;

use self::text::Text;
use crate::name::Name;

const INLINE: usize = 16;

/// A string that is cheap to copy. Short ones need no allocation; long ones are shared until they are changed.
#[derive(Clone, Default)]
pub struct Value {
    /// The string, unless it is short.
    long: Option<Rc<Text>>,
    short: Short,
}

#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
struct Short {
    /// Filled up with zeros.
    bytes: [u8; INLINE],
    /// The integer, or the number of the name, if `cached` says that there is one.
    cached_number: u32,
    len: u8,
    cached: Cached,
}

/// What is already known of a string, so that it need not be read again. Every copy inherits it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Cached {
    #[default]
    None,
    /// It is this integer, spelt in the usual way.
    Integer,
    /// It is an identifier, which has been given this name.
    Name,
}

const _: () = assert!(size_of::<Option<Value>>() == 32);

impl Value {
    pub(crate) const EMPTY: Self = Self::short(0, 0);

    #[inline(always)]
    pub(crate) fn new(text: &[u8]) -> Self {
        if text.len() > INLINE { Self::long(text) } else { Self::short(pack(text), text.len()) }
    }

    #[inline]
    const fn short(packed: u128, len: usize) -> Self {
        Self {
            long: None,
            short: Short { bytes: packed.to_le_bytes(), cached_number: 0, len: len as u8, cached: Cached::None },
        }
    }

    /// The allocation is a call of its own, so that a value is built where it is needed and not moved there.
    #[inline(always)]
    fn long(bytes: impl Into<Vec<u8>>) -> Self {
        Self { long: Some(Text::new(bytes)), short: Short::default() }
    }

    #[inline]
    fn with_cached(mut self, cached: Cached, cached_number: u32) -> Self {
        self.short.cached = cached;
        self.short.cached_number = cached_number;
        self
    }

    #[inline]
    pub(crate) fn number<T: TryInto<i32> + ToString + Copy>(number: T) -> Self {
        let Ok(small) = number.try_into() else { return number.to_string().into() };
        let mut packed = 0;
        let mut len = 0;
        let mut rest = small.unsigned_abs();
        while rest > 0 || len == 0 {
            packed = packed << 8 | u128::from(b'0' + (rest % 10) as u8);
            len += 1;
            rest /= 10;
        }
        if small < 0 {
            packed = packed << 8 | u128::from(b'-');
            len += 1;
        }
        Self::short(packed, len).with_cached(Cached::Integer, small as u32)
    }

    /// The same string, remembering that it has been interned as `name`.
    #[inline]
    pub(crate) fn with_name(self, name: Name) -> Self {
        self.with_cached(Cached::Name, name.into())
    }

    /// The name that it is known to have.
    #[inline]
    pub(crate) fn cached_name(&self) -> Option<Name> {
        if self.short.cached == Cached::Name { Some(self.short.cached_number.into()) } else { None }
    }

    #[inline]
    pub(crate) fn is_cached_integer(&self) -> bool {
        self.short.cached == Cached::Integer
    }

    /// The integer, if it is nothing but a few digits and perhaps a minus sign.
    #[inline]
    pub(crate) fn integer(&self) -> Option<i64> {
        if self.is_cached_integer() { Some((self.short.cached_number as i32).into()) } else { self.read_integer() }
    }

    fn read_integer(&self) -> Option<i64> {
        let digits = self.strip_prefix(b"-").unwrap_or(self);
        if !(1..=18).contains(&digits.len()) {
            return None;
        }
        let mut size = 0;
        for digit in digits {
            if !digit.is_ascii_digit() {
                return None;
            }
            size = size * 10 + i64::from(digit - b'0');
        }
        Some(if digits.len() < self.len() { -size } else { size })
    }

    /// Whether it has this byte, which must be no letter, digit, `_`, `-` or NUL.
    #[inline]
    pub(crate) fn has(&self, punctuation: u8) -> bool {
        const ONES: u128 = u128::MAX / 255;
        match &self.long {
            _ if self.short.cached != Cached::None => false,
            Some(text) => memchr::memchr(punctuation, text.bytes()).is_some(),
            None => {
                // All 16 bytes are tested at once, as in `list::find_semicolon`.
                let differences = u128::from_le_bytes(self.short.bytes) ^ (ONES * u128::from(punctuation));
                differences.wrapping_sub(ONES) & !differences & ONES << 7 != 0
            }
        }
    }

    /// Whether it stays one argument when it is split as a list.
    #[inline]
    pub(crate) fn is_one_word(&self) -> bool {
        self.short.cached != Cached::None || !self.is_empty() && !self.has(b';')
    }

    /// `text` with each byte changed.
    pub(crate) fn mapped(text: &[u8], change: impl Fn(u8) -> u8) -> Self {
        let mut value = Self::new(text);
        let bytes = match value.long.as_mut().and_then(Rc::get_mut) {
            Some(text) => text.bytes_mut(),
            None => &mut value.short.bytes[..text.len()],
        };
        for byte in bytes.iter_mut() {
            *byte = change(*byte);
        }
        value
    }

    pub(crate) fn lower_case(text: &[u8]) -> Self {
        Self::mapped(text, |byte| byte.to_ascii_lowercase())
    }

    /// A copy with a backslash before each of this byte.
    pub(crate) fn escaping(&self, punctuation: u8) -> Self {
        if !self.has(punctuation) {
            return self.clone();
        }
        let mut escaped = Vec::with_capacity(self.len() + 1);
        for &byte in self.iter() {
            if byte == punctuation {
                escaped.push(b'\\');
            }
            escaped.push(byte);
        }
        escaped.into()
    }

    /// `parts` with `glue` between them.
    pub(crate) fn join(parts: &[Self], glue: &[u8]) -> Self {
        let Some((first, rest)) = parts.split_first() else { return Self::EMPTY };
        if rest.is_empty() {
            return first.clone();
        }
        let mut joined = Vec::with_capacity(total_len(parts) + rest.len() * glue.len() + INLINE);
        first.write_to(&mut joined);
        for part in rest {
            if let [byte] = *glue {
                joined.push(byte)
            } else {
                joined.extend_from_slice(glue)
            }
            part.write_to(&mut joined);
        }
        joined.into()
    }

    /// The list of `items`.
    #[inline]
    pub(crate) fn list(items: &[Self]) -> Self {
        if let [item] = items { item.clone() } else { Self::join(items, b";") }
    }

    /// The list of `items`, unless there are none.
    #[inline]
    pub(crate) fn list_if_any(items: &[Self]) -> Option<Self> {
        if items.is_empty() { None } else { Some(Self::list(items)) }
    }

    /// `parts` with nothing between them.
    pub(crate) fn concat(parts: &[Self]) -> Self {
        Self::join(parts, b"")
    }

    /// The bytes, followed by any padding that happens to be there. The interner reads whole blocks.
    #[inline]
    pub(crate) fn padded(&self) -> &[u8] {
        self.long.as_ref().map_or(&self.short.bytes, |text| text.bytes())
    }

    /// Appends it to `buffer`. A short string is copied with its padding, which needs no call and no loop.
    #[inline]
    pub(crate) fn write_to(&self, buffer: &mut Vec<u8>) {
        match &self.long {
            Some(text) => buffer.extend_from_slice(text.bytes()),
            None => {
                let len = buffer.len() + usize::from(self.short.len);
                buffer.extend_from_slice(&self.short.bytes);
                buffer.truncate(len);
            }
        }
    }

    /// The long string, to be changed, if nothing else shares it.
    #[inline]
    fn unshared(&mut self) -> Option<&mut Text> {
        self.short.cached = Cached::None;
        Rc::get_mut(self.long.as_mut()?)
    }

    /// Adds to the end, in place if nothing else shares the string.
    #[inline]
    pub(crate) fn append(&mut self, more: &[u8]) {
        let len = self.len();
        if let Some(text) = self.unshared() {
            text.append(more);
        } else if self.long.is_none() && len + more.len() <= INLINE {
            let packed = u128::from_le_bytes(self.short.bytes) | pack(more).unbounded_shl(8 * len as u32);
            *self = Self::short(packed, len + more.len());
        } else {
            *self = self.copy_with(more);
        }
    }

    /// A long string that starts as this one, with room for more to come.
    fn copy_with(&self, more: &[u8]) -> Self {
        let mut bytes = Vec::with_capacity(self.len() + more.len() + 4 * INLINE);
        self.write_to(&mut bytes);
        bytes.extend_from_slice(more);
        Self::long(bytes)
    }

    /// Adds to the start, in place if nothing else shares the string.
    pub(crate) fn prepend(&mut self, more: &[u8]) {
        match self.unshared() {
            Some(text) => text.prepend(more),
            None => *self = [more, self].concat().into(),
        }
    }

    /// This copy's share of the memory behind it.
    pub(crate) fn footprint(&self) -> usize {
        let Some(text) = &self.long else { return size_of::<Self>() };
        size_of::<Self>() + text.footprint() / Rc::strong_count(text)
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

/// Up to 16 bytes as a number, from two loads that overlap.
#[inline(always)]
fn pack(bytes: &[u8]) -> u128 {
    let len = bytes.len();
    if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let beyond_head = u64::from_le_bytes(tail).unbounded_shr(8 * (INLINE - len) as u32);
        u128::from(u64::from_le_bytes(head)) | u128::from(beyond_head) << 64
    } else if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u64::from(u32::from_le_bytes(head)) | u64::from(u32::from_le_bytes(tail)) << (8 * (len - 4))).into()
    } else {
        bytes.iter().rev().fold(0, |packed, &byte| packed << 8 | u32::from(byte)).into()
    }
}

impl Deref for Value {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match &self.long {
            None => &self.short.bytes[..usize::from(self.short.len).min(INLINE)],
            Some(text) => text.bytes(),
        }
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (&self.long, &other.long) {
            (None, None) => self.short.len == other.short.len && self.short.bytes == other.short.bytes,
            (Some(text), Some(other)) if Rc::ptr_eq(text, other) => true,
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
        if bytes.len() <= INLINE { Self::new(&bytes) } else { Self::long(bytes) }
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
        const MAX_LEN: usize = 400;
        f.write_str(&String::from_utf8_lossy(&self[..self.len().min(MAX_LEN)]))?;
        f.write_str(if self.len() > MAX_LEN { "…" } else { "" })
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.escape_ascii())
    }
}
