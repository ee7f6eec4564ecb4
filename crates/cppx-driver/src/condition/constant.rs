//! The values of integer and character constants (C17 6.4.4.1 and 6.4.4.4).

use cppx_toolchain::{Behavior, Toolchain};

use super::value::Value;
use crate::files::Encoder;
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
    let has_octal_prefix =
        || standard.has(if standard.is_cxx() { Behavior::OctalPrefixInCxx } else { Behavior::OctalPrefix });
    let (radix, digits) = match spelling {
        [b'0', b'x' | b'X', next, ..] if next.is_ascii_hexdigit() || *next == b'.' => (16, &spelling[2..]),
        [b'0', b'b' | b'B', b'0' | b'1', ..] => (2, &spelling[2..]),
        [b'0', b'o' | b'O', b'0'..=b'7', ..] if has_octal_prefix() => (8, &spelling[2..]),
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
        // `1ui64` is valid, and `1i64u` is not.
        [b'i' | b'I', ..] => (suffix, false),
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
        [b'i' | b'I', bits @ ..] => {
            standard.has(Behavior::SizedIntegerSuffixes) && matches!(bits, b"8" | b"16" | b"32" | b"64" | b"128")
        }
        _ => false,
    }
}

pub(crate) fn character(spelling: &[u8], standard: Standard, toolchain: &Toolchain) -> Constant {
    let edition = standard.edition;
    let (prefix, quoted) = spelling.split_at(memchr::memchr(b'\'', spelling).unwrap_or(0));
    let [_, contents @ .., b'\''] = quoted else {
        return Err("user-defined literal in preprocessor expression".into());
    };
    let contents = &checked_escapes(contents, standard)?[..];
    if !matches!(prefix, b"" | b"u8") && str::from_utf8(contents).is_err() {
        return Err("a wide character constant must be written in UTF-8".into());
    }
    let elements = literal::elements(contents)?;
    let Some(&last) = elements.last() else { return Err("empty character constant".into()) };
    let (width, unsigned) = match prefix {
        b"" => (8, edition.char_is_unsigned),
        b"u8" => {
            let is_char = standard.is_cxx() && !(edition.has_char8_t && standard.has(Behavior::Char8IsUnsigned));
            (8, edition.char_is_unsigned || !is_char)
        }
        b"L" => (if edition.wchar_is_short { 16 } else { 32 }, edition.wchar_is_unsigned),
        b"u" => (16, true),
        _ => (32, true),
    };
    if prefix == b"L"
        && matches!(last, Element::Character(_))
        && let Some(charset) = toolchain.flag_value("-fwide-exec-charset=")
        && !charset.replace('-', "").eq_ignore_ascii_case(&format!("UTF{width}LE"))
    {
        return Err(format!("a wide character constant in {charset} is not supported"));
    }
    let (code, count) = match (width, last) {
        (8, _) => {
            let charset = toolchain.flag_value("-fexec-charset=").filter(|_| prefix.is_empty());
            let bytes = in_charset(&elements, charset)?;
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
    let is_out_of_range = has_overflow(contents)
        || elements.iter().any(|&it| matches!(it, Element::Unit(unit) if u64::from(unit) >> width != 0));
    if is_out_of_range && standard.has(Behavior::OversizedEscapeIsError) {
        return Err("escape sequence out of range".into());
    }
    let must_be_one_unit = match prefix {
        b"" => standard.has(Behavior::MultibyteCharacterIsError) && count > elements.len(),
        b"L" => {
            standard.has(Behavior::WideMulticharIsError)
                || standard.has(Behavior::WideMulticharIsErrorInCxx23) && standard.is_at_least(Since::CXX23)
        }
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

/// The bytes of a narrow constant in the execution character set, which is UTF-8 if none is named.
fn in_charset(elements: &[Element], charset: Option<&str>) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    for &element in elements {
        match (element, charset) {
            (Element::Character(character), Some(charset)) if !character.is_ascii() => {
                let encoder =
                    Encoder::named(charset).ok_or_else(|| format!("the character set {charset} is not supported"))?;
                let code = encoder.encode(character);
                bytes.extend(
                    code.ok_or_else(|| format!("U+{:04X} has no known code in {charset}", u32::from(character)))?,
                );
            }
            _ => bytes.extend(literal::narrow(&[element])),
        }
    }
    Ok(bytes)
}

/// Whether any escape sequence has a value of more than 32 bits.
fn has_overflow(mut contents: &[u8]) -> bool {
    while let Some(backslash) = memchr::memchr(b'\\', contents) {
        let escape = &contents[backslash + 1..];
        if literal::overflows(escape) {
            return true;
        }
        contents = escape.get(1..).unwrap_or_default();
    }
    false
}

/// Refuses the escape sequences that only other editions have, and drops the backslash from those that the compiler
/// does not know: for gcc 12, `'\N{A}'` is `'N{A}'`.
fn checked_escapes(mut contents: &[u8], standard: Standard) -> Result<Vec<u8>, &'static str> {
    let may_name_ascii = if standard.is_cxx() {
        standard.is_at_least(Since::C11_CXX11) || standard.has(Behavior::BasicUniversalNamesInCxx98)
    } else {
        standard.has(Behavior::BasicUniversalNamesInC)
            || standard.has(Behavior::BasicUniversalNamesInC23) && standard.is_at_least(Since::C23_CXX23)
    };
    let has_delimiters = standard.has(Behavior::DelimitedEscapes);
    let mut checked = Vec::new();
    while let Some(backslash) = memchr::memchr(b'\\', contents) {
        let escape = &contents[backslash + 1..];
        checked.extend(&contents[..backslash]);
        match escape {
            [b'o', ..] if !has_delimiters => {}
            [b'N', ..] if !standard.has(Behavior::NamedEscapes) => {}
            [b'x' | b'u', b'{', ..] if !has_delimiters => {
                return Err("this compiler has no delimited escape sequences");
            }
            [b'o' | b'N', ..] if escape.get(1) != Some(&b'{') => return Err("'\\o' and '\\N' must be followed by '{'"),
            [b'u' | b'U' | b'N', ..] if !may_name_ascii && names_basic_character(escape) => {
                return Err(literal::BAD_UNIVERSAL_NAME);
            }
            _ => checked.push(b'\\'),
        }
        checked.extend(escape.first());
        contents = escape.get(1..).unwrap_or_default();
    }
    checked.extend(contents);
    Ok(checked)
}

/// C17 6.4.3p2: of the characters below `\u00a0`, only `$`, `@` and the backquote may be named.
fn names_basic_character(escape: &[u8]) -> bool {
    let Ok((Element::Character(character), _)) = literal::escape(escape) else { return false };
    character < '\u{a0}' && !matches!(character, '$' | '@' | '`')
}
