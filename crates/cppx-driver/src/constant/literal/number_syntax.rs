//! Cuts a preprocessing number into its digits and its suffix, or says why it is no constant.

const MISPLACED_SEPARATOR: &str = "digit separator outside digit sequence";

/// A number whose digits are sound (C17 6.4.4.1 and 6.4.4.2). Its suffix has not been looked at.
pub(super) struct Parts<'a> {
    /// With any prefix, point and exponent.
    pub(super) digits: &'a str,
    pub(super) suffix: &'a str,
    pub(super) is_floating: bool,
}

/// The error is a message.
pub(super) fn split(spelling: &str) -> Result<Parts<'_>, String> {
    let text = spelling.as_bytes();
    let (radix, start) = match text {
        [b'0', b'x' | b'X', b'.' | b'0'..=b'9' | b'a'..=b'f' | b'A'..=b'F', ..] => (16, 2),
        [b'0', b'b' | b'B', b'0'..=b'9', ..] => (2, 2),
        [b'0', b'o' | b'O', b'0'..=b'9', ..] => (8, 2),
        _ => (10, 0),
    };
    let mut end = end_of_digits(text, start, radix.max(10))?;
    let whole = &spelling[start..end];
    let has_point = text.get(end) == Some(&b'.');
    if has_point {
        end = end_of_digits(text, end + 1, radix.max(10))?;
        if end == start + 1 {
            return Err("no digits in hexadecimal floating constant".into());
        }
    }
    let has_exponent = text.get(end).map(u8::to_ascii_lowercase) == Some(if radix == 16 { b'p' } else { b'e' });
    if has_exponent {
        let first = if matches!(text.get(end + 1), Some(b'+' | b'-')) { end + 2 } else { end + 1 };
        end = end_of_digits(text, first, 10)?;
        if end == first {
            return Err("exponent has no digits".into());
        }
    }
    let is_floating = has_point || has_exponent;
    let radix = if radix == 10 && !is_floating && whole.starts_with('0') { 8 } else { radix };
    if let Some(digit) = whole.chars().find(|&digit| digit != '\'' && !digit.is_digit(radix)) {
        return Err(format!("invalid digit \"{digit}\" in {} constant", if radix == 2 { "binary" } else { "octal" }));
    }
    match radix {
        2 | 8 if is_floating => Err(format!("invalid prefix \"{}\" for floating constant", &spelling[..2])),
        16 if has_point && !has_exponent => Err("hexadecimal floating constants require an exponent".into()),
        _ if spelling[end..].contains('\'') => Err(MISPLACED_SEPARATOR.into()),
        _ => Ok(Parts { digits: &spelling[..end], suffix: &spelling[end..], is_floating }),
    }
}

/// C23 6.4.4.1: a `'` may stand only between two digits.
fn end_of_digits(text: &[u8], start: usize, radix: u32) -> Result<usize, String> {
    let is_digit = |at: usize| text.get(at).is_some_and(|&byte| char::from(byte).is_digit(radix));
    let mut end = start;
    while is_digit(end) || text.get(end) == Some(&b'\'') {
        if !is_digit(end) && (end == start || !is_digit(end + 1)) {
            return Err(MISPLACED_SEPARATOR.into());
        }
        end += 1;
    }
    Ok(end)
}
