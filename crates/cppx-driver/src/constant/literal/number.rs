//! Integer and floating constants (C17 6.4.4.1 and 6.4.4.2).

use cppx_toolchain::Behavior;

use crate::constant::arithmetic::Number;
use crate::constant::failure::{EvalResult, fail};
use crate::constant::real::Real;
use crate::constant::target::Target;
use crate::constant::value::{Type, Value};

/// Reading a floating constant takes time in the square of its length. The least `long double` has 16,494 digits.
const MAX_FLOAT_LENGTH: usize = 20_000;

/// The value and type of a preprocessing number, such as `0x10UL` or `1.5f`.
pub fn number(spelling: &[u8], target: &Target) -> EvalResult<Value> {
    exact_number(spelling, target)?.to_value(target)
}

/// The same, with all the digits of a `long double`.
pub(in crate::constant) fn exact_number(spelling: &[u8], target: &Target) -> EvalResult<Number> {
    let spelling = String::from_utf8_lossy(spelling);
    let text = spelling.replace('\'', "").to_ascii_lowercase();
    let has_octal_prefix = target.has(if target.is_cxx { Behavior::OctalPrefixInCxx } else { Behavior::OctalPrefix });
    let number = match text.split_at_checked(2) {
        _ if spelling.contains("lL") || spelling.contains("Ll") => None,
        Some(("0x", digits)) if digits.contains(['.', 'p']) => float(&text, 16, target),
        Some(("0x", digits)) => integer(digits, 16, target),
        Some(("0b", digits)) => integer(digits, 2, target),
        Some(("0o", digits)) if has_octal_prefix => integer(digits, 8, target),
        _ if text.contains(['.', 'e']) => float(&text, 10, target),
        _ if text.starts_with('0') => integer(&text, 8, target),
        _ => integer(&text, 10, target),
    };
    match number {
        Some(number) => Ok(number),
        None => fail!(Unsupported, "\"{spelling:.200}\" is not a constant of a standard type, or is out of its range"),
    }
}

/// The constant has the first of the types that its suffix allows which can hold it.
fn integer(text: &str, radix: u32, target: &Target) -> Option<Number> {
    let (digits, suffix) = text.split_at(text.find(|digit: char| !digit.is_digit(radix)).unwrap_or(text.len()));
    let number = i128::from(u64::from_str_radix(digits, radix).ok()?);
    let size = suffix.strip_prefix('u').or(suffix.strip_suffix('u'));
    let types: &[Type] = match size.unwrap_or(suffix) {
        "" => &[Type::Int, Type::Long, Type::LongLong],
        "l" => &[Type::Long, Type::LongLong],
        "ll" => &[Type::LongLong],
        "z" if target.is_cxx => &[target.standard_type("ssize_t")?],
        sized if target.has(Behavior::SizedIntegerSuffixes) => return microsoft(number, sized, size.is_some(), target),
        _ => return None,
    };
    // Versions of clang disagree on the sign of `0xffffffffffffffffLL` in Microsoft's mode.
    if target.edition.ms_compatibility && suffix == "ll" && !target.holds(Type::LongLong, number) {
        return None;
    }
    let is_before_long_long = target.edition.version < if target.is_cxx { 201103 } else { 199901 };
    for &of in types {
        if size.is_none() && target.holds(of, number) {
            return Some(Number::Integer(number, of));
        }
        // `0xffffffff` may be unsigned with no `u`, but since C99 `4294967295` may not.
        let may_be_unsigned = size.is_some() || radix != 10 || is_before_long_long && of == Type::Long;
        if may_be_unsigned && target.holds(of.unsigned(), number) {
            return Some(Number::Integer(number, of.unsigned()));
        }
    }
    None
}

/// Microsoft's `1i64` and `1ui8`, which have exactly the type that they name.
fn microsoft(number: i128, suffix: &str, is_unsigned: bool, target: &Target) -> Option<Number> {
    let signed = match suffix {
        "i8" => Type::Char,
        "i16" => Type::Short,
        "i32" => Type::Int,
        "i64" => target.integer_of_size(8, false)?,
        _ => return None,
    };
    let of = if is_unsigned { signed.unsigned() } else { signed };
    Some(Number::Integer(target.wrap(number, of), of))
}

fn float(text: &str, radix: u32, target: &Target) -> Option<Number> {
    let is_single = target.has(Behavior::SinglePrecisionConstants)
        && target.facts().switch("-fsingle-precision-constant") == Some(true);
    let (digits, of) = match text.split_at_checked(text.len() - 1)? {
        (digits, "f") => (digits, Type::Float),
        (digits, "l") => (digits, Type::LongDouble),
        _ => (text, if is_single { Type::Float } else { Type::Double }),
    };
    let (significand, exponent) = match radix {
        16 => digits[2..].split_once('p')?,
        _ => digits.split_once('e').unwrap_or((digits, "0")),
    };
    let significand = significand.replacen('.', "", 1);
    // Zero is zero with any exponent.
    let magnitude = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    let consists_of = |text: &str, is_digit: fn(&u8) -> bool| !text.is_empty() && text.as_bytes().iter().all(is_digit);
    if consists_of(&significand, |&digit| digit == b'0') && consists_of(magnitude, u8::is_ascii_digit) {
        return Some(Number::Float(Real::from_f64(0.0), of));
    }
    let is_valid = !significand.is_empty()
        && significand.chars().all(|digit| digit.is_digit(radix))
        && exponent.parse::<i32>().is_ok_and(|exponent| exponent.unsigned_abs() < 1_000_000);
    if !is_valid || digits.len() > MAX_FLOAT_LENGTH {
        return None;
    }
    Some(Number::Float(Real::parse(digits, target.evaluation_format(of))?, of))
}
