//! A literal as a parser wants it: with its prefix and suffix, and with a bad one told from one of an unknown type.
//!
//! The `cppx` crate shows [`Literal`] and [`Encoding`] as they are, so whatever is `pub` on them is stable.

use cppx_token::diagnostic::DiagnosticKind;

use super::number::exact_number;
use super::number_syntax::{Parts, split};
use super::quoted::{character, check_escapes, string};
use crate::constant::arithmetic::Number;
use crate::constant::failure::{Failure, Reason};
use crate::constant::target::Target;
use crate::constant::value::{Type, Value};

/// What a number, a character constant or a string literal stands for.
#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    value: Value,
    encoding: Option<Encoding>,
    user_suffix: Option<String>,
    float_bits: Option<u128>,
}

/// The encoding prefix of a character constant or a string literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// None.
    Ordinary,
    /// `u8`.
    Utf8,
    /// `u`.
    Utf16,
    /// `U`.
    Utf32,
    /// `L`.
    Wide,
}

impl Encoding {
    fn of_prefix(prefix: &[u8]) -> Self {
        match prefix {
            b"u8" => Self::Utf8,
            b"u" => Self::Utf16,
            b"U" => Self::Utf32,
            b"L" => Self::Wide,
            _ => Self::Ordinary,
        }
    }

    /// That of a character constant, or of adjacent strings.
    pub(in crate::constant) fn of_literals(spellings: &[&[u8]]) -> Self {
        Self::of_prefix(spellings.iter().map(|spelling| split_quoted(spelling).0).max().unwrap_or_default())
    }
}

impl Literal {
    /// Its value and type on the toolchain's target. `wchar_t` and its kin are given as the types that store them.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// Its prefix, unless it is a number. That tells `L'a'` from an `int`, and `u8"a"` from `"a"`.
    pub fn encoding(&self) -> Option<Encoding> {
        self.encoding
    }

    /// The suffix of a user-defined literal in C++, such as `_km` or `ms`. The value is then what its operator is
    /// given, which for a number is an `unsigned long long` or a `long double`.
    pub fn user_suffix(&self) -> Option<&str> {
        self.user_suffix.as_deref()
    }

    /// A floating constant as the target stores it, in 32, 64, 80 or 128 bits. This is exact even where the `f64` of
    /// the value is only the nearest. There are none for PowerPC's `long double` that is a pair of doubles.
    pub fn float_bits(&self) -> Option<u128> {
        self.float_bits
    }
}

/// Why a literal has no value.
#[derive(Debug)]
pub struct LiteralError {
    /// [`DiagnosticKind::Unsupported`] if a compiler may accept it.
    pub kind: DiagnosticKind,
    /// The reason.
    pub message: String,
    /// Which of several strings is at fault.
    pub index: usize,
}

fn invalid(message: impl Into<String>) -> LiteralError {
    LiteralError { kind: DiagnosticKind::InvalidToken, message: message.into(), index: 0 }
}

fn unsupported(message: impl Into<String>) -> LiteralError {
    LiteralError { kind: DiagnosticKind::Unsupported, ..invalid(message) }
}

impl From<Failure> for LiteralError {
    fn from(failure: Failure) -> Self {
        if failure.reason() == Reason::Unsupported {
            unsupported(failure.to_string())
        } else {
            invalid(failure.to_string())
        }
    }
}

/// The suffixes of numbers that the C++ library defines, and the editions that they came in.
const LIBRARY_SUFFIXES: &[(u32, &[&str])] =
    &[(201402, &["h", "min", "s", "ms", "us", "ns", "i", "il", "if"]), (202002, &["d", "y"])];
/// In lower case, the suffixes of types that [`Type`] lacks. Those of imaginary numbers may be added to any.
const OTHER_INTEGER_SUFFIXES: &[&str] = &["wb", "uwb", "wbu", "__wb", "u__wb", "__wbu"];
const OTHER_FLOATING_SUFFIXES: &[&str] = &[
    "f16", "bf16", "f32", "f32x", "f64", "f64x", "f128", "f128x", "q", "w", "d", "df", "dd", "dl", "d32", "d64",
    "d128", "d64x",
];

/// Reads a preprocessing number.
pub fn read_number(spelling: &[u8], target: &Target) -> Result<Literal, LiteralError> {
    let spelling = String::from_utf8_lossy(spelling);
    let parts @ Parts { digits, suffix, is_floating } = split(&spelling).map_err(invalid)?;
    let is_from_library =
        |&(since, suffixes): &(u32, &[&str])| target.edition.version >= since && suffixes.contains(&suffix);
    let is_name = !suffix.contains(['.', '+', '-']);
    let is_user_defined = target.is_cxx
        && target.edition.version >= 201103
        && (suffix.starts_with('_') && is_name || LIBRARY_SUFFIXES.iter().any(is_from_library));
    let number = if is_user_defined {
        let operand = [digits, if is_floating { "l" } else { "ull" }].concat();
        exact_number(operand.as_bytes(), target)?
    } else {
        exact_number(spelling.as_bytes(), target).map_err(|_| why_not(&parts, target))?
    };
    let (value, float_bits) = match number {
        Number::Integer(number, of) => (Value::Integer(number, of), None),
        Number::Float(number, of) => {
            let format = target.format(of);
            let is_exact = of != Type::LongDouble || !target.long_double_is_pair();
            (
                Value::Float(number.rounded(format).to_f64(), of),
                if is_exact { Some(number.to_bits(format)) } else { None },
            )
        }
    };
    Ok(Literal { value, encoding: None, user_suffix: is_user_defined.then(|| suffix.to_owned()), float_bits })
}

/// Why a number with sound digits has no value.
fn why_not(&Parts { digits, suffix, is_floating }: &Parts, target: &Target) -> LiteralError {
    let has_value = |digits: &str, suffix: &str| exact_number([digits, suffix].concat().as_bytes(), target).is_ok();
    // The second `.` of `1.0.0` and the `e1` of `1e1e1` would continue another number, and are no suffixes.
    let is_standard = |suffix: &str| {
        !suffix.starts_with(|first: char| first.is_ascii_digit() || matches!(first, '.' | 'e' | 'E'))
            && has_value(if is_floating { "1.0" } else { "1" }, suffix)
    };
    if is_standard(suffix) {
        return if is_floating {
            unsupported("the floating constant is too long, or its exponent too large")
        } else if has_value(digits, "ull") {
            // gcc makes an `__int128` of 9223372036854775808, and clang an `unsigned long long`.
            unsupported("the integer constant is too large for any signed type")
        } else if digits.contains(['o', 'O']) && !has_value("0o1", "") {
            invalid(format!("invalid prefix \"{}\" for integer constant", &digits[..2]))
        } else {
            invalid("integer constant is too large for its type")
        };
    }
    let lower = suffix.to_ascii_lowercase();
    let real = lower.replacen(['i', 'j'], "", 1);
    let others = if is_floating { OTHER_FLOATING_SUFFIXES } else { OTHER_INTEGER_SUFFIXES };
    if others.contains(&real.as_str()) || real != lower && is_standard(&real) {
        return unsupported(format!("constants with the suffix \"{suffix}\" are not supported"));
    }
    invalid(format!(
        "invalid suffix \"{suffix:.200}\" on {} constant",
        if is_floating { "floating" } else { "integer" }
    ))
}

/// The encoding prefix, the literal without any user-defined suffix, and that suffix.
fn split_quoted(spelling: &[u8]) -> (&[u8], &[u8], &[u8]) {
    let prefix = &spelling[..memchr::memchr2(b'"', b'\'', spelling).unwrap_or(0)];
    let (quoted, suffix) = spelling.split_at(memchr::memrchr2(b'"', b'\'', spelling).map_or(0, |close| close + 1));
    (prefix.strip_suffix(b"R").unwrap_or(prefix), quoted, suffix)
}

fn quoted_literal(value: Value, prefix: &[u8], suffix: &[u8]) -> Literal {
    let user_suffix = if suffix.is_empty() { None } else { Some(String::from_utf8_lossy(suffix).into_owned()) };
    Literal { value, encoding: Some(Encoding::of_prefix(prefix)), user_suffix, float_bits: None }
}

/// Reads a character constant.
pub fn read_character(spelling: &[u8], target: &Target) -> Result<Literal, LiteralError> {
    let (prefix, quoted, suffix) = split_quoted(spelling);
    check_escapes(quoted, prefix, target)?;
    Ok(quoted_literal(character(quoted, target)?, prefix, suffix))
}

/// Reads adjacent string literals as one. A prefix or suffix of any is that of all (C++20 [lex.ext]p8).
pub fn read_strings(spellings: &[&[u8]], target: &Target) -> Result<Literal, LiteralError> {
    let mut shared: [&[u8]; 2] = [b"", b""];
    let mut strings = Vec::with_capacity(spellings.len());
    for (index, spelling) in spellings.iter().enumerate() {
        let (prefix, quoted, suffix) = split_quoted(spelling);
        for (shared, (own, what)) in shared.iter_mut().zip([(prefix, "prefixes"), (suffix, "suffixes")]) {
            if shared.is_empty() {
                *shared = own;
            } else if !own.is_empty() && own != *shared {
                return Err(LiteralError {
                    index,
                    ..invalid(format!("strings with different {what} cannot be joined"))
                });
            }
        }
        strings.push(quoted);
    }
    let [prefix, suffix] = shared;
    for (index, quoted) in strings.iter().enumerate() {
        check_escapes(quoted, prefix, target).map_err(|failure| LiteralError { index, ..failure.into() })?;
    }
    Ok(quoted_literal(string(&strings, target)?, prefix, suffix))
}
