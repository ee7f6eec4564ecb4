//! Reads and writes the insides of string literals.

use cppx_token::unicode_name;

/// `text` as a string literal.
pub fn quote(text: &[u8]) -> Vec<u8> {
    let mut literal = Vec::with_capacity(text.len() + 2);
    literal.push(b'"');
    for &byte in text {
        match byte {
            b'"' | b'\\' => literal.extend([b'\\', byte]),
            b'\n' => literal.extend(b"\\n"),
            b'\r' => literal.extend(b"\\r"),
            _ => literal.push(byte),
        }
    }
    literal.push(b'"');
    literal
}

/// What lies between the quotes of a literal with no prefix or suffix.
pub(crate) fn plain_contents(literal: &[u8]) -> Option<&[u8]> {
    literal.strip_prefix(b"\"")?.strip_suffix(b"\"")
}

/// C17 6.10.9p1: drops the prefix and the quotes, and undoes the escaping of quotes and backslashes.
pub(crate) fn destringize(literal: &[u8]) -> Option<Vec<u8>> {
    let (prefix, rest) = literal.split_at(memchr::memchr(b'"', literal)?);
    let contents = plain_contents(rest)?;
    if prefix.ends_with(b"R") {
        let delimiter = memchr::memchr(b'(', contents)? + 1;
        return Some(contents.get(delimiter..contents.len() - delimiter)?.to_vec());
    }
    let mut text = Vec::new();
    let mut bytes = contents.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        if byte == b'\\'
            && let Some(escaped) = bytes.next_if(|next| matches!(next, b'"' | b'\\'))
        {
            text.push(escaped);
        } else {
            text.push(byte);
        }
    }
    Some(text)
}

/// One element of a character constant or string literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    /// A character, which takes as many code units as its encoding needs.
    Character(char),
    /// One code unit: a numeric escape, or a byte that is not UTF-8.
    Unit(u32),
}

/// The elements of what lies between the quotes (C17 6.4.4.4). The error is a message.
pub fn elements(mut contents: &[u8]) -> Result<Vec<Element>, &'static str> {
    let mut elements = Vec::new();
    while let [first, ref rest @ ..] = *contents {
        let (element, length) = if first == b'\\' {
            let (element, length) = escape(rest)?;
            (element, length + 1)
        } else {
            let start = contents[..contents.len().min(4)].utf8_chunks().next();
            match start.and_then(|chunk| chunk.valid().chars().next()) {
                Some(character) => (Element::Character(character), character.len_utf8()),
                None => (Element::Unit(first.into()), 1),
            }
        };
        elements.push(element);
        contents = &contents[length..];
    }
    Ok(elements)
}

/// The value and length of an escape sequence, from after its backslash.
pub(crate) fn escape(text: &[u8]) -> Result<(Element, usize), &'static str> {
    match *text {
        [] => Ok((Element::Character('\\'), 0)),
        // C++23: `\x{41}`, `\o{101}` and `\u{41}`.
        [letter @ (b'x' | b'o' | b'u'), b'{', ..] => {
            let (value, count) = number(&text[2..], if letter == b'o' { 8 } else { 16 }, usize::MAX);
            if count == 0 || text.get(2 + count) != Some(&b'}') {
                return Err("unterminated or empty delimited escape sequence");
            }
            if letter == b'u' && overflows(text) {
                return Err(BAD_UNIVERSAL_NAME);
            }
            let element = if letter == b'u' { universal(value)? } else { Element::Unit(value) };
            Ok((element, count + 3))
        }
        // C++23: `\N{DIGIT ONE}`.
        [b'N', b'{', ref rest @ ..] => {
            let end = memchr::memchr(b'}', rest).ok_or("unterminated named escape sequence")?;
            let character = unicode_name::character(&rest[..end]).ok_or("no Unicode character has this name")?;
            Ok((Element::Character(character), end + 3))
        }
        [b'0'..=b'7', ..] => {
            let (value, count) = number(text, 8, 3);
            Ok((Element::Unit(value), count))
        }
        [b'x', ..] => match number(&text[1..], 16, usize::MAX) {
            (_, 0) => Err("\\x used with no following hex digits"),
            (value, count) => Ok((Element::Unit(value), count + 1)),
        },
        [letter @ (b'u' | b'U'), ..] => {
            let wanted = if letter == b'u' { 4 } else { 8 };
            let (code, count) = number(&text[1..], 16, wanted);
            if count < wanted {
                return Err(BAD_UNIVERSAL_NAME);
            }
            Ok((universal(code)?, count + 1))
        }
        [letter, ..] => Ok((Element::Unit(simple_escape(letter).into()), 1)),
    }
}

/// Whether an escape sequence, from after its backslash, is a number of more than 32 bits, as `x100000000` is.
pub(crate) fn overflows(text: &[u8]) -> bool {
    let (digits, radix) = match text {
        [b'o', b'{', digits @ ..] => (digits, 8),
        [b'x' | b'u', b'{', digits @ ..] | [b'x', digits @ ..] => (digits, 16),
        _ => return false,
    };
    let mut digits = digits.iter().map_while(|&byte| char::from(byte).to_digit(radix));
    digits.try_fold(0_u32, |value, digit| value.checked_mul(radix)?.checked_add(digit)).is_none()
}

/// The value of up to `max_digits` digits at the start of `text`, modulo 2³², and how many there are.
fn number(text: &[u8], radix: u32, max_digits: usize) -> (u32, usize) {
    let mut value = 0_u32;
    let mut count = 0;
    for digit in text.iter().take(max_digits).map_while(|&byte| char::from(byte).to_digit(radix)) {
        value = value.wrapping_mul(radix) | digit;
        count += 1;
    }
    (value, count)
}

pub(crate) const BAD_UNIVERSAL_NAME: &str = "incomplete or invalid universal character name";

fn universal(code: u32) -> Result<Element, &'static str> {
    char::from_u32(code).map(Element::Character).ok_or(BAD_UNIVERSAL_NAME)
}

/// The byte that a backslash and `letter` stand for. An unknown escape, such as `\q`, is its letter.
fn simple_escape(letter: u8) -> u8 {
    match letter {
        b'a' => 0x07,
        b'b' => 0x08,
        // GNU.
        b'e' | b'E' => 0x1b,
        b'f' => 0x0c,
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'v' => 0x0b,
        _ => letter,
    }
}

/// The bytes of a narrow literal with these elements.
pub fn narrow(elements: &[Element]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for element in elements {
        match *element {
            Element::Character(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            Element::Unit(unit) => bytes.push(unit as u8),
        }
    }
    bytes
}

/// The bytes that a plain string literal stands for.
pub fn string_value(literal: &[u8]) -> Option<Vec<u8>> {
    Some(narrow(&elements(plain_contents(literal)?).ok()?))
}
