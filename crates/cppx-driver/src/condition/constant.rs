//! The values of integer and character constants (C17 6.4.4.1 and 6.4.4.4).

use cppx_toolchain::Behavior;

use super::value::Value;
use crate::literal::{self, Element};
use crate::standard::{Since, Standard};

/// Why a constant that has a value gets a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ConstantWarning {
    /// `18446744073709551616`.
    TooLarge,
    /// `9223372036854775808`, which is decimal and has no `u`.
    OnlyUnsigned,
    /// `'\x100'`.
    OutOfRange,
    /// `'ab'`.
    Multicharacter,
    /// `'abcde'` or `L'ab'`.
    TooLong,
}

/// The error is a message.
pub(crate) type Constant = Result<(Value, Option<ConstantWarning>), String>;

pub(crate) fn integer(spelling: &[u8], standard: Standard) -> Constant {
    let (radix, digits) = match spelling {
        [b'0', b'x' | b'X', next, ..] if next.is_ascii_hexdigit() || *next == b'.' => (16, &spelling[2..]),
        [b'0', b'b' | b'B', b'0' | b'1', ..] => (2, &spelling[2..]),
        [b'0', b'o' | b'O', b'0'..=b'7', ..] if standard.has(Behavior::OctalPrefix) => (8, &spelling[2..]),
        [b'0', ..] => (8, spelling),
        _ => (10, spelling),
    };
    let length = digits.iter().take_while(|&&byte| byte == b'\'' || char::from(byte).is_digit(radix.max(10))).count();
    let (digits, suffix) = digits.split_at(length);
    if matches!(suffix, [b'.', ..] | [b'e' | b'E' | b'p' | b'P', b'0'..=b'9' | b'+' | b'-', ..]) {
        return Err("floating constant in preprocessor expression".into());
    }
    if digits.ends_with(b"'") {
        return Err("digit separator outside digit sequence".into());
    }
    let mut bits = 0_u64;
    let mut too_large = false;
    for digit in digits.iter().filter_map(|&byte| char::from(byte).to_digit(16)) {
        if digit >= radix {
            return Err(format!(
                "invalid digit \"{digit}\" in {} constant",
                if radix == 8 { "octal" } else { "binary" }
            ));
        }
        let exact = u128::from(bits) * u128::from(radix) + u128::from(digit);
        bits = exact as u64;
        too_large |= exact > u64::MAX.into();
    }
    let (size, unsigned) = match suffix {
        [b'u' | b'U', size @ ..] | [size @ .., b'u' | b'U'] => (size, true),
        _ => (suffix, false),
    };
    if !is_size_suffix(size, standard) {
        return Err(format!("invalid suffix \"{}\" on integer constant", String::from_utf8_lossy(suffix)));
    }
    if too_large && standard.has(Behavior::OversizedIntegerIsError) {
        return Err("integer constant is too large for its type".into());
    }
    let only_unsigned = !unsigned && !too_large && bits > i64::MAX as u64;
    let warning = if too_large {
        Some(ConstantWarning::TooLarge)
    } else if only_unsigned && radix == 10 {
        Some(ConstantWarning::OnlyUnsigned)
    } else {
        None
    };
    Ok((Value { bits, unsigned: unsigned || only_unsigned }, warning))
}

/// Whether the suffix of an integer is valid, apart from its `u`. The edition does not matter: `1z` works in C++98.
fn is_size_suffix(suffix: &[u8], standard: Standard) -> bool {
    match suffix {
        b"" | b"l" | b"L" | b"ll" | b"LL" => true,
        b"z" | b"Z" => standard.is_cxx(),
        b"wb" | b"WB" => !standard.is_cxx() && standard.has(Behavior::BitIntSuffix),
        b"__wb" | b"__WB" => standard.is_cxx() && standard.has(Behavior::BitIntSuffixInCxx),
        _ => false,
    }
}

pub(crate) fn character(spelling: &[u8], standard: Standard) -> Constant {
    let edition = standard.edition;
    let (prefix, quoted) = spelling.split_at(memchr::memchr(b'\'', spelling).unwrap_or(0));
    let [_, contents @ .., b'\''] = quoted else {
        return Err("user-defined literal in preprocessor expression".into());
    };
    check_escapes(contents, standard)?;
    if !matches!(prefix, b"" | b"u8") && str::from_utf8(contents).is_err() {
        return Err("a wide character constant must be written in UTF-8".into());
    }
    let elements = literal::elements(contents)?;
    let Some(&last) = elements.last() else { return Err("empty character constant".into()) };
    let (width, unsigned) = match prefix {
        b"" => (8, edition.char_is_unsigned),
        b"u8" => {
            let is_char = standard.is_cxx()
                && !(standard.is_at_least(Since::C23_CXX20) && standard.has(Behavior::Utf8CharacterIsUnsignedInCxx20));
            (8, edition.char_is_unsigned || !is_char)
        }
        b"L" => (if edition.wchar_is_short { 16 } else { 32 }, edition.wchar_is_unsigned),
        b"u" => (16, true),
        _ => (32, true),
    };
    let (code, count) = match (width, last) {
        (8, _) => {
            let bytes = literal::narrow(&elements);
            let mut code = 0_u32;
            for &byte in &bytes {
                code = code << 8 | u32::from(byte);
            }
            (code, bytes.len())
        }
        (_, Element::Unit(unit)) => (unit, elements.len()),
        (16, Element::Character(character)) => (character.into(), elements.len() + character.len_utf16() - 1),
        (_, Element::Character(character)) => (character.into(), elements.len()),
    };
    let is_out_of_range = elements.iter().any(|&it| matches!(it, Element::Unit(unit) if u64::from(unit) >> width != 0));
    if is_out_of_range && standard.has(Behavior::OversizedEscapeIsError) {
        return Err("escape sequence out of range".into());
    }
    let must_be_one_unit = match prefix {
        b"" => standard.has(Behavior::MultibyteCharacterIsError) && count > elements.len(),
        b"L" => standard.has(Behavior::WideMulticharIsError),
        b"u8" => true,
        _ => standard.has(Behavior::WideMulticharIsError) || standard.is_cxx(),
    };
    // Several characters make an `int`.
    let (width, unsigned, warning) = match (prefix, count) {
        (_, 1) if is_out_of_range => (width, unsigned, Some(ConstantWarning::OutOfRange)),
        (_, 1) => (width, unsigned, None),
        _ if must_be_one_unit => return Err("character constant too long for its type".into()),
        (b"", 2..=4) => (32, false, Some(ConstantWarning::Multicharacter)),
        (b"", _) => (32, false, Some(ConstantWarning::TooLong)),
        _ => (width, unsigned, Some(ConstantWarning::TooLong)),
    };
    // Cuts the code to its width and extends its sign, so that `'\xff'` is -1 where `char` is signed.
    let raised = u64::from(code) << (64 - width);
    let bits = if unsigned { raised >> (64 - width) } else { (raised as i64 >> (64 - width)) as u64 };
    Ok((Value { bits, unsigned }, warning))
}

/// Refuses the escape sequences that only other editions or compilers have.
fn check_escapes(mut contents: &[u8], standard: Standard) -> Result<(), &'static str> {
    let may_name_ascii = standard.is_cxx()
        && (standard.is_at_least(Since::C11_CXX11) || standard.has(Behavior::BasicUniversalNamesInCxx98))
        || standard.is_at_least(Since::C23_CXX23) && standard.has(Behavior::BasicUniversalNamesInC23);
    while let Some(backslash) = memchr::memchr(b'\\', contents) {
        let escape = &contents[backslash + 1..];
        if matches!(escape, [b'x' | b'u', b'{', ..]) && !standard.has(Behavior::DelimitedEscapes) {
            return Err("this compiler has no delimited escape sequences");
        }
        // C17 6.4.3p2: of the characters below `\u00a0`, only `$`, `@` and the backquote may be named.
        let low = escape.strip_prefix(b"u00").or(escape.strip_prefix(b"U000000")).and_then(|digits| digits.get(..2));
        if !may_name_ascii && low.is_some_and(|low| low[0].is_ascii_digit() && !matches!(low, b"24" | b"40" | b"60")) {
            return Err(literal::BAD_UNIVERSAL_NAME);
        }
        contents = escape.get(1..).unwrap_or_default();
    }
    Ok(())
}
