//! Source text, ready to be scanned.

use std::sync::{Arc, OnceLock};

use bytes::{Bytes, BytesMut};

use crate::encoding::unify_line_ends;
use crate::lanes;
use crate::offset_map::OffsetMap;

/// The bytes of a source file. Every line ends in LF, the last too, and zeros follow so that a scanner may read
/// whole vectors past any position.
#[derive(Debug)]
pub struct Text {
    has_bidi_controls: OnceLock<bool>,
    padded: Bytes,
    /// The conversions that have moved its bytes, in the order in which they were made. Most texts have none.
    conversions: Vec<OffsetMap>,
    has_trigraphs: OnceLock<bool>,
    may_have_conflict: OnceLock<bool>,
    has_splices: OnceLock<bool>,
    /// The part before a Ctrl-Z that would end the text, if there is one. The lexer fills it in.
    pub(crate) before_ctrl_z: OnceLock<Option<Arc<Text>>>,
}

/// How many zeros follow the text: more than two windows of [`lanes::WIDTH`].
const PADDING: usize = 160;

impl Text {
    /// Takes decoded bytes with any kind of line end, and perhaps a final Ctrl-Z.
    pub fn new(bytes: Vec<u8>) -> Self {
        Self::converted(bytes, [])
    }

    /// As [`Self::new`], for the bytes that these conversions of a file have given, one after another.
    pub fn converted(mut bytes: Vec<u8>, conversions: impl IntoIterator<Item = OffsetMap>) -> Self {
        let line_ends = unify_line_ends(&mut bytes);
        let conversions = conversions.into_iter().chain([line_ends]).filter(|map| !map.is_identity()).collect();
        bytes.pop_if(|last| *last == 0x1a);
        if !ends_its_line(&bytes) {
            bytes.push(b'\n');
        }
        bytes.reserve_exact(PADDING);
        bytes.resize(bytes.len() + PADDING, 0);
        Self::from_padded(bytes.into(), conversions)
    }

    /// Takes the bytes of a file where they lie, if they need no conversion of any kind. Otherwise they come back.
    pub fn unconverted(mut bytes: BytesMut) -> Result<Self, Vec<u8>> {
        // Each byte-order mark starts with a zero or with a byte outside ASCII.
        if !matches!(bytes.first(), Some(1..0x80)) || !ends_its_line(&bytes) || memchr::memchr(b'\r', &bytes).is_some()
        {
            return Err(bytes.into());
        }
        bytes.resize(bytes.len() + PADDING, 0);
        Ok(Self::from_padded(bytes.freeze(), Vec::new()))
    }

    fn from_padded(padded: Bytes, conversions: Vec<OffsetMap>) -> Self {
        Self {
            has_bidi_controls: OnceLock::new(),
            padded,
            conversions,
            has_trigraphs: OnceLock::new(),
            may_have_conflict: OnceLock::new(),
            has_splices: OnceLock::new(),
            before_ctrl_z: OnceLock::new(),
        }
    }

    /// The text.
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.padded[..self.padded.len() - PADDING]
    }

    /// The text and the zeros after it.
    #[inline(always)]
    pub fn padded(&self) -> &[u8] {
        &self.padded
    }

    /// Whether a line starts with `<<<<`, as one does in a conflict that git or Perforce has left.
    pub fn may_have_conflict(&self) -> bool {
        let is_line_start = |at: usize| at == 0 || self.padded[at - 1] == b'\n';
        *self.may_have_conflict.get_or_init(|| memchr::memmem::find_iter(self.bytes(), b"<<<<").any(is_line_start))
    }

    /// Whether it has the same characters as `other`, and each was saved at the same offset.
    pub fn is_saved_like(&self, other: &Self) -> bool {
        self.bytes() == other.bytes() && self.conversions == other.conversions
    }

    /// The offset that a character has in the file as it was saved, if that is known.
    pub fn saved_offset(&self, mut offset: usize) -> Option<usize> {
        for conversion in self.conversions.iter().rev() {
            offset = conversion.original(offset)?;
        }
        Some(offset)
    }

    /// How many lines end between two offsets.
    #[inline]
    pub fn count_lines(&self, from: usize, to: usize) -> u32 {
        // Up to here, `memchr` takes longer to start than this does to finish.
        if to - from >= 4 * lanes::WIDTH {
            return memchr::memchr_iter(b'\n', &self.padded[from..to]).count() as u32;
        }
        let mut at = from;
        let mut count = 0;
        while to - at >= lanes::WIDTH {
            count += lanes::newlines(&self.padded[at..]).count_ones();
            at += lanes::WIDTH;
        }
        count + (lanes::newlines(&self.padded[at..]) & !(u64::MAX << (to - at))).count_ones()
    }

    /// The start of the splices that end at `offset`, or `offset` if none does.
    #[inline]
    pub fn before_splices(&self, offset: usize) -> usize {
        let mut before = &self.padded[..offset];
        while let Some(rest) = before.strip_suffix(b"\\\n") {
            before = rest;
        }
        before.len()
    }

    /// Whether any character changes the direction in which text is shown, as U+202E does.
    pub fn has_bidi_controls(&self) -> bool {
        *self.has_bidi_controls.get_or_init(|| {
            let is_control = |at: usize| {
                matches!(self.padded[at + 1..], [0x80, 0x8e | 0x8f | 0xaa..=0xae, ..] | [0x81, 0xa6..=0xa9, ..])
            };
            memchr::memchr_iter(0xe2, self.bytes()).any(is_control)
        })
    }

    /// How many bytes of its line come before an offset.
    #[inline]
    pub fn indentation(&self, offset: usize) -> usize {
        if let Some(start) = offset.checked_sub(lanes::WIDTH)
            && let newlines @ 1.. = lanes::newlines(&self.padded[start..])
        {
            return newlines.leading_zeros() as usize;
        }
        offset - memchr::memrchr(b'\n', &self.padded[..offset]).map_or(0, |newline| newline + 1)
    }

    /// The offset of the line feed that ends the line of an offset.
    #[inline]
    pub fn line_end(&self, mut offset: usize) -> usize {
        while offset < self.bytes().len() {
            match lanes::newlines(&self.padded[offset..]) {
                0 => offset += lanes::WIDTH,
                newlines => return offset + newlines.trailing_zeros() as usize,
            }
        }
        offset
    }

    /// Whether any backslash may be the last thing on its line.
    pub(crate) fn has_splices(&self) -> bool {
        *self.has_splices.get_or_init(|| {
            let ends_line = |at: usize| self.padded[at + 1..].iter().find(|&&byte| byte == b'\n' || byte > b' ');
            memchr::memchr_iter(b'\\', self.bytes()).any(|at| ends_line(at) == Some(&b'\n'))
        })
    }

    pub(crate) fn has_trigraphs(&self) -> bool {
        *self.has_trigraphs.get_or_init(|| {
            let is_trigraph = |at: usize| self.padded[at + 1] == b'?' && trigraph(self.padded[at + 2]).is_some();
            memchr::memchr_iter(b'?', self.bytes()).any(is_trigraph)
        })
    }
}

/// Whether a text ends in a line feed that is no part of a splice. The lexer never splices the last one away.
fn ends_its_line(text: &[u8]) -> bool {
    text.ends_with(b"\n") && !matches!(trim_white_end(text), [.., b'\\'] | [.., b'?', b'?', b'/'])
}

/// The text without the white space at its end. Unlike Rust, C counts the vertical tab.
#[inline]
pub fn trim_white_end(text: &[u8]) -> &[u8] {
    &text[..text.iter().rposition(|byte| !matches!(byte, b' ' | b'\t'..=b'\r')).map_or(0, |last| last + 1)]
}

/// The character that `??` and `last` stand for (C17 5.2.1.1).
pub(crate) fn trigraph(last: u8) -> Option<u8> {
    b"=(/)'<!>-".iter().position(|&byte| byte == last).map(|index| b"#[\\]^{|}~"[index])
}
