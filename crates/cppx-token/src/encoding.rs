//! Byte-order marks, UTF-16 and UTF-32, and the line ends of other systems.

use std::fmt;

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

/// Removes a byte-order mark, and converts to UTF-8 if the mark calls for it. Unmarked bytes are left as they are.
pub fn decode(mut bytes: Vec<u8>) -> Result<Vec<u8>, EncodingError> {
    match &bytes[..] {
        [0xef, 0xbb, 0xbf, ..] => {
            bytes.drain(..3);
            Ok(bytes)
        }
        [0xff, 0xfe, 0, 0, rest @ ..] => from_utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => from_utf32(rest, u32::from_be_bytes),
        [0xff, 0xfe, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        _ => Ok(bytes),
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Vec<u8>, EncodingError> {
    let (units, odd) = bytes.as_chunks();
    collect(char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), odd, "UTF-16")
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<Vec<u8>, EncodingError> {
    let (units, odd) = bytes.as_chunks();
    collect(units.iter().map(|&bytes| char::from_u32(unit(bytes))), odd, "UTF-32")
}

/// The characters in UTF-8. `None` stands for an invalid one, and `left_over` are bytes too few for a code unit.
fn collect(
    characters: impl Iterator<Item = Option<char>>,
    left_over: &[u8],
    encoding: &'static str,
) -> Result<Vec<u8>, EncodingError> {
    let mut text = String::new();
    let error_after = |text: &str| EncodingError { line: text.matches('\n').count() as u32 + 1, encoding };
    for character in characters {
        let Some(character) = character else { return Err(error_after(&text)) };
        text.push(character);
    }
    if !left_over.is_empty() {
        return Err(error_after(&text));
    }
    Ok(text.into_bytes())
}

/// Turns each CR LF and each lone CR into LF.
pub fn unify_line_ends(bytes: &mut Vec<u8>) {
    let Some(mut read) = memchr::memchr(b'\r', bytes) else { return };
    let mut write = read;
    while read < bytes.len() {
        let line = if bytes.get(read + 1) == Some(&b'\n') { read + 2 } else { read + 1 };
        read = memchr::memchr(b'\r', &bytes[line..]).map_or(bytes.len(), |length| line + length);
        bytes[write] = b'\n';
        bytes.copy_within(line..read, write + 1);
        write += 1 + read - line;
    }
    bytes.truncate(write);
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
