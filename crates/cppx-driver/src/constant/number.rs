//! Integer and floating constants (C17 6.4.4.1 and 6.4.4.2).

use super::target::Target;
use super::{EvalResult, Type, Value};

pub(super) fn number(spelling: &str, target: &Target) -> EvalResult<Value> {
    let text = spelling.replace('\'', "").to_ascii_lowercase();
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, &text[..]),
    };
    let value = match radix {
        16 if digits.contains(['.', 'p']) => float(digits, target, hexadecimal),
        10 if digits.contains(['.', 'e']) => float(digits, target, decimal),
        10 if digits.starts_with('0') => integer(digits, 8, target),
        _ => integer(digits, radix, target),
    };
    value.ok_or_else(|| format!("\"{spelling}\" is not a constant of a standard type, or is out of its range"))
}

/// The constant has the first of the types that its suffix allows which can hold it.
fn integer(text: &str, radix: u32, target: &Target) -> Option<Value> {
    let (digits, suffix) = text.split_at(text.find(|digit: char| !digit.is_digit(radix)).unwrap_or(text.len()));
    let number = i128::from(u64::from_str_radix(digits, radix).ok()?);
    let size = suffix.strip_prefix('u').or(suffix.strip_suffix('u'));
    let types: &[Type] = match size.unwrap_or(suffix) {
        "" => &[Type::Int, Type::Long, Type::LongLong],
        "l" => &[Type::Long, Type::LongLong],
        "ll" => &[Type::LongLong],
        "z" if target.is_cxx => &[target.standard_type("ssize_t")?],
        _ => return None,
    };
    // `0xffffffff` may be unsigned with no `u`, but `4294967295` may not.
    let may_be_signed = size.is_none();
    let may_be_unsigned = size.is_some() || radix != 10;
    for &of in types {
        if may_be_signed && target.wrap(number, of) == number {
            return Some(Value::Integer(number, of));
        }
        if may_be_unsigned && target.wrap(number, of.unsigned()) == number {
            return Some(Value::Integer(number, of.unsigned()));
        }
    }
    None
}

/// How a binary format rounds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Precision {
    Single,
    Double,
}

fn float(text: &str, target: &Target, read: fn(&str, Precision) -> Option<f64>) -> Option<Value> {
    let (digits, of) = match text.split_at_checked(text.len() - 1)? {
        (digits, "f") => (digits, Type::Float),
        (digits, "l") => (digits, Type::LongDouble),
        _ => (text, Type::Double),
    };
    let number = read(digits, if target.size(of) == 4 { Precision::Single } else { Precision::Double })?;
    // A wider type may hold what a `double` cannot.
    let is_zero = digits.trim_start_matches(['0', '.']).chars().next().is_none_or(|next| matches!(next, 'e' | 'p'));
    let is_lost = number.is_infinite() || number == 0.0 && !is_zero;
    if is_lost && of == Type::LongDouble && target.long_double_is_wide {
        return None;
    }
    Some(Value::Float(number, of))
}

fn decimal(text: &str, precision: Precision) -> Option<f64> {
    if precision == Precision::Single { text.parse::<f32>().ok().map(f64::from) } else { text.parse().ok() }
}

fn hexadecimal(text: &str, precision: Precision) -> Option<f64> {
    let (digits, exponent) = text.split_once('p')?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut significand = 0_u128;
    let mut exponent = i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u128::from(digit.to_digit(16)?);
        if significand >> 100 == 0 {
            significand = significand << 4 | digit;
        } else {
            // All that matters of the digits this far down is whether any is set.
            if digit != 0 {
                significand |= 1;
            }
            exponent += 4;
        }
    }
    if whole.is_empty() && fraction.is_empty() { None } else { Some(round(significand, exponent, precision)) }
}

/// The nearest value to `significand` × 2^`exponent`, with ties to even.
fn round(significand: u128, exponent: i64, precision: Precision) -> f64 {
    let (digits, min_exponent) = if precision == Precision::Single { (24, -149) } else { (53, -1074) };
    let length = i64::from(u128::BITS - significand.leading_zeros());
    let dropped = (length - digits).max(min_exponent - exponent).clamp(0, 120);
    let mut kept = significand >> dropped;
    let rest = significand & ((1 << dropped) - 1);
    if 2 * rest + (kept & 1) > 1 << dropped {
        kept += 1;
    }
    // Each step is exact, and no library of mathematics is needed.
    let scale = (exponent + dropped).clamp(-1100, 1100);
    let mut number = kept as f64;
    for _ in 0..scale.abs() {
        number *= if scale < 0 { 0.5 } else { 2.0 };
    }
    if precision == Precision::Single { f64::from(number as f32) } else { number }
}
