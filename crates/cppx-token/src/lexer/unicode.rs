//! The characters beyond ASCII in identifiers, and their universal character names.

use crate::lanes::is_word;

/// C11 Annex D.1, which compilers still accept beside what Unicode recommends.
const C11_RANGES: &[(u32, u32)] = &[
    (0xa8, 0xa8),
    (0xaa, 0xaa),
    (0xad, 0xad),
    (0xaf, 0xaf),
    (0xb2, 0xb5),
    (0xb7, 0xba),
    (0xbc, 0xbe),
    (0xc0, 0xd6),
    (0xd8, 0xf6),
    (0xf8, 0x167f),
    (0x1681, 0x180d),
    (0x180f, 0x1fff),
    (0x200b, 0x200d),
    (0x202a, 0x202e),
    (0x203f, 0x2040),
    (0x2054, 0x2054),
    (0x2060, 0x218f),
    (0x2460, 0x24ff),
    (0x2776, 0x2793),
    (0x2c00, 0x2dff),
    (0x2e80, 0x2fff),
    (0x3004, 0x3007),
    (0x3021, 0x302f),
    (0x3031, 0xd7ff),
    (0xf900, 0xfd3d),
    (0xfd40, 0xfdcf),
    (0xfdf0, 0xfe44),
    (0xfe47, 0xfffd),
    (0x10000, 0xefffd),
];

pub(super) fn is_identifier_part(character: char) -> bool {
    let code = u32::from(character);
    !character.is_ascii() && unicode_ident::is_xid_continue(character)
        || C11_RANGES.iter().any(|&(first, last)| (first..=last).contains(&code))
}

/// C11 Annex D.2: no identifier may start with a combining mark.
pub(super) fn starts_with_mark(written: &[u8]) -> bool {
    let code = match universal_name(written) {
        Some((code, _)) => Some(code),
        None => first_character(&written[..written.len().min(4)]).map(u32::from),
    };
    matches!(code, Some(0x300..=0x36f | 0x1dc0..=0x1dff | 0x20d0..=0x20ff | 0xfe20..=0xfe2f))
}

/// The character that `bytes` start with, if that is valid UTF-8.
pub(super) fn first_character(bytes: &[u8]) -> Option<char> {
    bytes.utf8_chunks().next()?.valid().chars().next()
}

/// The code point and the length of the `\uXXXX` or `\UXXXXXXXX` that `text` starts with.
pub(super) fn universal_name(text: &[u8]) -> Option<(u32, usize)> {
    let length = match text {
        [b'\\', b'u', ..] => 6,
        [b'\\', b'U', ..] => 10,
        _ => return None,
    };
    let mut code = 0;
    for &digit in text.get(2..length)? {
        code = code << 4 | char::from(digit).to_digit(16)?;
    }
    Some((code, length))
}

/// An identifier with its universal character names turned into UTF-8.
pub(super) fn decode_name(mut rest: &[u8]) -> Vec<u8> {
    let mut decoded = Vec::new();
    while let [first, ..] = *rest {
        if let Some((code, length)) = universal_name(rest)
            && let Some(character) = char::from_u32(code)
            && (character == '$' || is_identifier_part(character))
        {
            decoded.extend(character.encode_utf8(&mut [0; 4]).bytes());
            rest = &rest[length..];
        } else {
            decoded.push(first);
            rest = &rest[1..];
        }
    }
    decoded
}

/// The identifier that `text` starts with, if that is `spelling` once its universal character names are decoded.
pub fn written_name<'a>(text: &'a [u8], spelling: &[u8]) -> Option<&'a [u8]> {
    let is_part = |byte: &&u8| is_word(**byte) || matches!(byte, b'$' | b'\\' | 0x80..);
    // No character takes more than ten bytes.
    let written = &text[..text.iter().take(10 * spelling.len()).take_while(is_part).count()];
    (decode_name(written) == spelling).then_some(written)
}
