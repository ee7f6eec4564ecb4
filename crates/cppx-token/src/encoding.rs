//! Byte-order marks, UTF-16 and UTF-32, and the line ends of other systems.

use std::fmt;
use std::ops::Range;

use crate::offset_map::OffsetMap;

/// A file that starts with a UTF-16 or UTF-32 byte-order mark and does not go on that way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EncodingError {
    /// The line of the first invalid code unit.
    pub line: u32,
    encoding: &'static str,
}

impl fmt::Display for EncodingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the file starts with a {0} byte-order mark, but is not valid {0}", self.encoding)
    }
}

impl std::error::Error for EncodingError {}

/// A form of Unicode whose code units take several bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WideForm {
    /// UTF-16, with the low byte first.
    Utf16Le,
    /// UTF-16, with the high byte first.
    Utf16Be,
    /// UTF-32, with the low byte first.
    Utf32Le,
    /// UTF-32, with the high byte first.
    Utf32Be,
}

impl WideForm {
    /// Converts the bytes from `start` on to UTF-8.
    pub fn decode(self, bytes: &[u8], start: usize) -> Result<(Vec<u8>, OffsetMap), EncodingError> {
        let utf16 = |unit: fn([u8; 2]) -> u16| {
            let characters = char::decode_utf16(bytes[start..].as_chunks().0.iter().copied().map(unit));
            collect(characters.map(Result::ok), start..bytes.len(), |character| 2 * character.len_utf16(), "UTF-16")
        };
        let utf32 = |unit: fn([u8; 4]) -> u32| {
            let characters = bytes[start..].as_chunks().0.iter().map(|&bytes| char::from_u32(unit(bytes)));
            collect(characters, start..bytes.len(), |_| 4, "UTF-32")
        };
        match self {
            Self::Utf16Le => utf16(u16::from_le_bytes),
            Self::Utf16Be => utf16(u16::from_be_bytes),
            Self::Utf32Le => utf32(u32::from_le_bytes),
            Self::Utf32Be => utf32(u32::from_be_bytes),
        }
    }
}

/// Removes a byte-order mark, and converts to UTF-8 if the mark calls for it. Unmarked bytes are left as they are.
pub fn decode(bytes: Vec<u8>) -> Result<Vec<u8>, EncodingError> {
    Ok(decode_with_offsets(bytes)?.0)
}

/// As [`decode`], and tells where each character was.
pub fn decode_with_offsets(mut bytes: Vec<u8>) -> Result<(Vec<u8>, OffsetMap), EncodingError> {
    let mut offsets = OffsetMap::default();
    match &bytes[..] {
        [0xef, 0xbb, 0xbf, ..] => {
            bytes.drain(..3);
            offsets.add_bytes(0, 3);
            Ok((bytes, offsets))
        }
        [0xff, 0xfe, 0, 0, ..] => WideForm::Utf32Le.decode(&bytes, 4),
        [0, 0, 0xfe, 0xff, ..] => WideForm::Utf32Be.decode(&bytes, 4),
        [0xff, 0xfe, ..] => WideForm::Utf16Le.decode(&bytes, 2),
        [0xfe, 0xff, ..] => WideForm::Utf16Be.decode(&bytes, 2),
        _ => Ok((bytes, offsets)),
    }
}

/// The characters in UTF-8. They must fill the `original` bytes, and `None` stands for an invalid one.
fn collect(
    characters: impl Iterator<Item = Option<char>>,
    mut original: Range<usize>,
    width: fn(char) -> usize,
    encoding: &'static str,
) -> Result<(Vec<u8>, OffsetMap), EncodingError> {
    let mut text = String::new();
    let mut offsets = OffsetMap::default();
    let error_after = |text: &str| EncodingError { line: text.matches('\n').count() as u32 + 1, encoding };
    for character in characters {
        let Some(character) = character else { return Err(error_after(&text)) };
        offsets.add_character(character, text.len(), original.start, width(character));
        original.start += width(character);
        text.push(character);
    }
    if !original.is_empty() {
        return Err(error_after(&text));
    }
    offsets.add_bytes(text.len(), original.end);
    Ok((text.into_bytes(), offsets))
}

/// Turns each CR LF and each lone CR into LF, and tells where the lines were.
pub fn unify_line_ends(bytes: &mut Vec<u8>) -> OffsetMap {
    let mut offsets = OffsetMap::default();
    let Some(mut read) = memchr::memchr(b'\r', bytes) else { return offsets };
    let mut write = read;
    while read < bytes.len() {
        let line = if bytes.get(read + 1) == Some(&b'\n') { read + 2 } else { read + 1 };
        if line == read + 2 {
            offsets.add_bytes(write + 1, line);
        }
        read = memchr::memchr(b'\r', &bytes[line..]).map_or(bytes.len(), |length| line + length);
        bytes[write] = b'\n';
        bytes.copy_within(line..read, write + 1);
        write += 1 + read - line;
    }
    bytes.truncate(write);
    offsets
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_chooses_the_encoding() {
        for saved in [&b"\xef\xbb\xbf\xc3\xa9"[..], b"\xff\xfe\xe9\0", b"\xfe\xff\0\xe9", b"\xff\xfe\0\0\xe9\0\0\0"] {
            assert_eq!(decode(saved.to_vec()).unwrap(), "é".as_bytes());
        }
        assert_eq!(decode(b"\xe9".to_vec()).unwrap(), b"\xe9");
    }

    #[test]
    fn broken_utf16_is_refused_at_its_line() {
        assert_eq!(decode(b"\xff\xfe\n\0\0\xd8a\0".to_vec()).unwrap_err().line, 2);
        assert_eq!(decode(b"\xff\xfea".to_vec()).unwrap_err().line, 1);
    }

    #[test]
    fn every_kind_of_line_end_becomes_a_line_feed() {
        let mut bytes = b"a\r\nb\rc\n\r\r\nd\r".to_vec();
        unify_line_ends(&mut bytes);
        assert_eq!(bytes, b"a\nb\nc\n\n\nd\n");
    }
}
