//! Strings as numbers, truth values and versions. CMake reads them with the C library, leniency and all.

use std::cmp::Ordering;

/// C's `isspace`.
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

pub(crate) fn trim_start(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|&&byte| is_space(byte)).count()..]
}

pub(crate) fn trim_end(text: &[u8]) -> &[u8] {
    &text[..text.len() - text.iter().rev().take_while(|&&byte| is_space(byte)).count()]
}

pub(crate) fn trim(text: &[u8]) -> &[u8] {
    trim_end(trim_start(text))
}

/// Splits off the run of digits at the start.
pub(crate) fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match trim_start(text) {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    }
}

/// `strtol`: the decimal integer at the start, and what follows it. A huge one saturates far outside 64 bits.
pub(crate) fn leading_integer(text: &[u8]) -> Option<(i128, &[u8])> {
    let (negative, text) = split_sign(text);
    let (digits, rest) = split_digits(text);
    if digits.is_empty() {
        return None;
    }
    let size = digits.iter().fold(0, |size: i128, digit| (size * 10 + i128::from(digit - b'0')).min(1 << 100));
    Some((if negative { -size } else { size }, rest))
}

/// The integer that all of `text` spells.
pub(crate) fn integer(text: &[u8]) -> Option<i64> {
    leading_integer(text).filter(|(_, rest)| rest.is_empty())?.0.try_into().ok()
}

/// `atoi`: whatever integer the text starts with, or zero.
pub(crate) fn lenient_integer(text: &[u8]) -> i32 {
    leading_integer(text).map_or(0, |(number, _)| number.clamp(i64::MIN.into(), i64::MAX.into()) as i32)
}

/// `strtod`: the real number at the start, and what follows it.
pub(crate) fn leading_real(text: &[u8]) -> Option<(f64, &[u8])> {
    let (negative, text) = split_sign(text);
    let (size, rest) = match text {
        [b'0', b'x' | b'X', digits @ ..] => hexadecimal_real(digits)?,
        [b'0'..=b'9' | b'.', ..] => decimal_real(text)?,
        _ => named_real(text)?,
    };
    Some((if negative { -size } else { size }, rest))
}

fn named_real(text: &[u8]) -> Option<(f64, &[u8])> {
    for (name, size) in [("infinity", f64::INFINITY), ("inf", f64::INFINITY), ("nan", f64::NAN)] {
        if let Some((word, rest)) = text.split_at_checked(name.len())
            && word.eq_ignore_ascii_case(name.as_bytes())
        {
            return Some((size, rest));
        }
    }
    None
}

fn decimal_real(text: &[u8]) -> Option<(f64, &[u8])> {
    let (_, rest) = split_digits(text);
    let rest = rest.strip_prefix(b".").map_or(rest, |fraction| split_digits(fraction).1);
    let (_, rest) = exponent(rest, b'e');
    Some((str::from_utf8(&text[..text.len() - rest.len()]).ok()?.parse().ok()?, rest))
}

fn hexadecimal_real(text: &[u8]) -> Option<(f64, &[u8])> {
    let split = |text| <[u8]>::split_at(text, text.iter().take_while(|byte| byte.is_ascii_hexdigit()).count());
    let (whole, rest) = split(text);
    let (fraction, rest) = rest.strip_prefix(b".").map_or((&[][..], rest), split);
    let digits = whole.iter().chain(fraction).filter_map(|&digit| char::from(digit).to_digit(16));
    let size = digits.map(f64::from).reduce(|size, digit| size * 16.0 + digit)?;
    let (power, rest) = exponent(rest, b'p');
    // `powi` is the compiler's own, where `exp2` would have every run load the mathematics library.
    Some((size * 2_f64.powi((power as f64 - 4.0 * fraction.len() as f64) as i32), rest))
}

fn exponent(text: &[u8], letter: u8) -> (i128, &[u8]) {
    match text {
        [first, next, ..] if first.eq_ignore_ascii_case(&letter) && !is_space(*next) => leading_integer(&text[1..]),
        _ => None,
    }
    .unwrap_or((0, text))
}

/// Whether `text` is one of the named true constants.
#[inline]
pub(crate) fn is_on(text: &[u8]) -> bool {
    match text {
        [single] => matches!(single, b'1' | b'Y' | b'y'),
        _ => {
            text.eq_ignore_ascii_case(b"ON") || text.eq_ignore_ascii_case(b"YES") || text.eq_ignore_ascii_case(b"TRUE")
        }
    }
}

/// Whether `text` is a false constant. `NOTFOUND` alone is case-sensitive.
#[inline]
pub(crate) fn is_off(text: &[u8]) -> bool {
    let is = |name: &[u8]| text.eq_ignore_ascii_case(name);
    match text {
        [] => true,
        [single] => matches!(single, b'0' | b'N' | b'n'),
        _ => is(b"NO") || is(b"OFF") || is(b"FALSE") || is(b"IGNORE") || is_not_found(text),
    }
}

/// Whether `text` is what a failed search leaves.
#[inline]
pub(crate) fn is_not_found(text: &[u8]) -> bool {
    text == b"NOTFOUND" || text.ends_with(b"-NOTFOUND")
}

/// Compares versions component by component. A missing one is zero; anything but a number ends the version.
pub(crate) fn compare_versions(mut left: &[u8], mut right: &[u8]) -> Ordering {
    fn component<'a>(version: &mut &'a [u8]) -> (usize, &'a [u8]) {
        let (digits, rest) = split_digits(version);
        *version = rest.strip_prefix(b".").unwrap_or(rest);
        let digits = &digits[digits.iter().take_while(|&&digit| digit == b'0').count()..];
        (digits.len(), digits)
    }
    while [left, right].iter().any(|version| version.first().is_some_and(u8::is_ascii_digit)) {
        match component(&mut left).cmp(&component(&mut right)) {
            Ordering::Equal => {}
            order => return order,
        }
    }
    Ordering::Equal
}

/// The order of strverscmp(3): runs of digits compare as numbers, and as fractions if they start with a zero.
pub(crate) fn compare_naturally(left: &[u8], right: &[u8]) -> Ordering {
    let common = left.iter().zip(right).take_while(|(left, right)| left == right).count();
    let start = common - left[..common].iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    let left_digits = split_digits(&left[start..]).0;
    let right_digits = split_digits(&right[start..]).0;
    let by_bytes = left[common..].cmp(&right[common..]);
    let shared = common - start;
    match (left_digits, right_digits) {
        ([b'1'..=b'9', ..], [b'1'..=b'9', ..]) => left_digits.len().cmp(&right_digits.len()).then(by_bytes),
        // After nothing but zeros, the run that goes on comes first: 000, 00, 01, 0.
        _ if shared > 0 && left_digits[..shared].iter().all(|&digit| digit == b'0') => {
            (right_digits.len() > shared).cmp(&(left_digits.len() > shared)).then(by_bytes)
        }
        _ => by_bytes,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_real_number_ends_where_c_ends_it() {
        assert_eq!(leading_real(b" -1.5e2x"), Some((-150.0, &b"x"[..])));
        assert_eq!(leading_real(b"1e"), Some((1.0, &b"e"[..])));
        assert_eq!(leading_real(b"0x1.8p1"), Some((3.0, &b""[..])));
        assert_eq!(leading_real(b"Info"), Some((f64::INFINITY, &b"o"[..])));
        assert_eq!(leading_real(b"."), None);
    }

    #[test]
    fn natural_order_is_that_of_strverscmp() {
        let ordered = ["000", "00", "01", "010", "09", "0", "1", "9", "10", "a", "a2b", "a10"];
        for (left, right) in
            ordered.iter().enumerate().flat_map(|left| ordered.iter().enumerate().map(move |right| (left, right)))
        {
            assert_eq!(
                compare_naturally(left.1.as_bytes(), right.1.as_bytes()),
                left.0.cmp(&right.0),
                "{left:?} {right:?}"
            );
        }
    }
}
