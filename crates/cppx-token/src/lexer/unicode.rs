//! The characters beyond ASCII in identifiers, and their universal character names.

use crate::dialect::NameCharacters;
use crate::lanes::is_word;
use crate::unicode_name;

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

/// Unicode's profile for mathematics, which adds `∂`, `∇` and `∞`, the first two in several fonts.
const MATHEMATICAL_STARTS: &[u32] =
    &[0x2202, 0x2207, 0x221e, 0x1d6c1, 0x1d6db, 0x1d6fb, 0x1d715, 0x1d735, 0x1d74f, 0x1d76f, 0x1d789, 0x1d7a9, 0x1d7c3];

/// The most bytes that a universal character name is taken to have. Unicode's longest name has 88.
pub(super) const MAX_NAME_BYTES: usize = 128;

/// Where a character is in its identifier.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    First,
    Later,
}

/// Whether a character beyond ASCII belongs to an identifier.
pub(super) fn is_identifier_part(character: char, position: Position, allowed: NameCharacters) -> bool {
    let code = u32::from(character);
    match (allowed, position) {
        _ if character.is_ascii() => false,
        (NameCharacters::C11, _) => unicode_ident::is_xid_continue(character) || is_in_c11(character),
        (_, Position::Later) => !character.is_whitespace() && character != '\u{180e}',
        (NameCharacters::AnyAfterC11Start, _) => is_in_c11(character) && !is_mark(character),
        (NameCharacters::AnyAfterXidStart, _) => {
            unicode_ident::is_xid_start(character) || MATHEMATICAL_STARTS.contains(&code)
        }
    }
}

fn is_in_c11(character: char) -> bool {
    C11_RANGES.iter().any(|&(first, last)| (first..=last).contains(&character.into()))
}

/// Whether the edition allows a character after the first of an identifier. The lexer may take in others too.
pub(super) fn is_allowed_later(character: char, allowed: NameCharacters) -> bool {
    match allowed {
        NameCharacters::C11 | NameCharacters::AnyAfterC11Start => is_in_c11(character),
        NameCharacters::AnyAfterXidStart => unicode_ident::is_xid_continue(character),
    }
}

/// Whether Unicode's profile for mathematics allows a character after the first, as it does `∂`, `²` and `₁`.
pub(super) fn is_mathematical(character: char) -> bool {
    let code = u32::from(character);
    MATHEMATICAL_STARTS.contains(&code)
        || matches!(code, 0xb2 | 0xb3 | 0xb9 | 0x2070 | 0x2074..=0x207e | 0x2080..=0x208e)
}

/// Whether Unicode recommends a character for this place in an identifier.
pub(super) fn is_xid(character: char, position: Position) -> bool {
    match position {
        Position::First => unicode_ident::is_xid_start(character),
        Position::Later => unicode_ident::is_xid_continue(character),
    }
}

/// C11 Annex D.2: no identifier may start with a combining mark.
fn is_mark(character: char) -> bool {
    matches!(u32::from(character), 0x300..=0x36f | 0x1dc0..=0x1dff | 0x20d0..=0x20ff | 0xfe20..=0xfe2f)
}

pub(super) fn starts_with_mark(written: &[u8]) -> bool {
    let first = match universal_name(written) {
        Some(name) => name.character,
        None => first_character(&written[..written.len().min(4)]),
    };
    first.is_some_and(is_mark)
}

/// The character that `bytes` start with, if that is valid UTF-8.
pub(super) fn first_character(bytes: &[u8]) -> Option<char> {
    bytes.utf8_chunks().next()?.valid().chars().next()
}

/// A universal character name: `\u00e9`, `\U000000e9`, `\u{e9}` or `\N{LATIN SMALL LETTER E WITH ACUTE}`.
pub(super) struct UniversalName {
    /// `None` if there is no such character.
    pub(super) character: Option<char>,
    pub(super) length: usize,
}

/// The universal character name that `text` starts with, in any of its forms.
pub(super) fn universal_name(text: &[u8]) -> Option<UniversalName> {
    let (digits, length) = match text {
        [b'\\', letter @ (b'u' | b'N'), b'{', rest @ ..] => {
            let end = rest.iter().take(MAX_NAME_BYTES).position(|byte| matches!(byte, b'}' | b'\n'))?;
            if end == 0 || rest[end] != b'}' {
                return None;
            }
            if *letter == b'N' {
                return Some(UniversalName { character: unicode_name::character(&rest[..end]), length: end + 4 });
            }
            (&rest[..end], end + 4)
        }
        [b'\\', b'u', ..] => (text.get(2..6)?, 6),
        [b'\\', b'U', ..] => (text.get(2..10)?, 10),
        _ => return None,
    };
    let mut code = 0_u32;
    for &digit in digits {
        code = code.saturating_mul(16) | char::from(digit).to_digit(16)?;
    }
    Some(UniversalName { character: char::from_u32(code), length })
}

/// An identifier with its universal character names turned into UTF-8.
pub(super) fn decode_name(mut rest: &[u8]) -> Vec<u8> {
    let mut decoded = Vec::new();
    while let [first, ..] = *rest {
        if let Some(UniversalName { character: Some(character), length }) = universal_name(rest)
            && (character == '$' || character >= '\u{a0}')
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

/// The identifier that `text` starts with, without its splices, if that is `spelling` once its universal character
/// names are decoded.
pub fn written_name(mut text: &[u8], spelling: &[u8]) -> Option<Vec<u8>> {
    let mut written = Vec::new();
    // Each step takes at least one byte of the spelling.
    for _ in spelling {
        while let Some(rest) = text.strip_prefix(b"\\\n") {
            text = rest;
        }
        let length = match *text {
            [b'\\', ..] if let Some(name) = universal_name(text) => name.length,
            [byte, ..] if is_word(byte) || matches!(byte, b'$' | 0x80..) => 1,
            _ => break,
        };
        written.extend(&text[..length]);
        text = &text[length..];
    }
    if decode_name(&written) == spelling { Some(written) } else { None }
}
