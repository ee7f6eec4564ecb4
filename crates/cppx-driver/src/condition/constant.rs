//! The values of integer and character constants (C17 6.4.4.1 and 6.4.4.4).

use super::Value;
use crate::literal::{self, Element};
use crate::toolchain::Edition;

/// Something about a constant that deserves a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Caveat {
    TooLarge,
    OnlyUnsigned,
    Multicharacter,
    TooLong,
}

/// The error is a message.
pub(crate) type Constant = Result<(Value, Option<Caveat>), String>;

pub(crate) fn integer(spelling: &[u8]) -> Constant {
    let (radix, digits) = match spelling {
        [b'0', b'x' | b'X', next, ..] if next.is_ascii_hexdigit() || *next == b'.' => (16, &spelling[2..]),
        [b'0', b'b' | b'B', b'0' | b'1', ..] => (2, &spelling[2..]),
        [b'0', ..] => (8, spelling),
        _ => (10, spelling),
    };
    let length = digits.iter().take_while(|&&byte| byte == b'\'' || char::from(byte).is_digit(radix.max(10))).count();
    let (digits, suffix) = digits.split_at(length);
    if matches!(suffix, [b'.', ..] | [b'e' | b'E' | b'p' | b'P', b'0'..=b'9' | b'+' | b'-', ..]) {
        return Err("floating constant in preprocessor expression".into());
    }
    let (mut bits, mut too_large) = (0_u64, false);
    for digit in digits.iter().filter_map(|&byte| char::from(byte).to_digit(16)) {
        if digit >= radix {
            return Err(format!(
                "invalid digit \"{digit}\" in {} constant",
                if radix == 8 { "octal" } else { "binary" }
            ));
        }
        let exact = u128::from(bits) * u128::from(radix) + u128::from(digit);
        (bits, too_large) = (exact as u64, too_large || exact > u64::MAX.into());
    }
    let (size, unsigned) = match suffix {
        [b'u' | b'U', size @ ..] | [size @ .., b'u' | b'U'] => (size, true),
        _ => (suffix, false),
    };
    if !matches!(size, b"" | b"l" | b"L" | b"ll" | b"LL" | b"z" | b"Z" | b"wb" | b"WB") {
        return Err(format!("invalid suffix \"{}\" on integer constant", String::from_utf8_lossy(suffix)));
    }
    let only_unsigned = !unsigned && !too_large && bits > i64::MAX as u64;
    let caveat =
        if too_large { Some(Caveat::TooLarge) } else { (only_unsigned && radix == 10).then_some(Caveat::OnlyUnsigned) };
    Ok((Value { bits, unsigned: unsigned || only_unsigned }, caveat))
}

pub(crate) fn character(spelling: &[u8], edition: Edition) -> Constant {
    let (prefix, quoted) = spelling.split_at(memchr::memchr(b'\'', spelling).unwrap_or(0));
    let [_, contents @ .., b'\''] = quoted else {
        return Err("user-defined literal in preprocessor expression".into());
    };
    let elements = literal::elements(contents)?;
    let Some(&last) = elements.last() else { return Err("empty character constant".into()) };
    let (width, unsigned) = match prefix {
        b"" | b"u8" => (8, edition.char_is_unsigned || !prefix.is_empty()),
        b"L" => (if edition.wchar_is_short { 16 } else { 32 }, edition.wchar_is_unsigned),
        b"u" => (16, true),
        _ => (32, true),
    };
    let (code, count) = match (width, last) {
        (8, _) => {
            let bytes = literal::narrow(&elements);
            (bytes.iter().fold(0_u32, |code, &byte| code << 8 | u32::from(byte)), bytes.len())
        }
        (_, Element::Unit(unit)) => (unit, elements.len()),
        (16, Element::Character(character)) => (character.into(), elements.len() + character.len_utf16() - 1),
        (_, Element::Character(character)) => (character.into(), elements.len()),
    };
    // Several characters make an `int`.
    let (width, unsigned, caveat) = match (prefix, count) {
        (_, 1) => (width, unsigned, None),
        (b"", 2..=4) => (32, false, Some(Caveat::Multicharacter)),
        (b"", _) => (32, false, Some(Caveat::TooLong)),
        (b"u8", _) => return Err("character constant too long for its type".into()),
        _ => (width, unsigned, Some(Caveat::TooLong)),
    };
    let raised = u64::from(code) << (64 - width);
    let bits = if unsigned { raised >> (64 - width) } else { (raised as i64 >> (64 - width)) as u64 };
    Ok((Value { bits, unsigned }, caveat))
}
