//! Reads and writes the insides of string literals.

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
    let (mut text, mut bytes) = (Vec::new(), contents.iter().copied().peekable());
    while let Some(byte) = bytes.next() {
        text.push(bytes.next_if(|next| byte == b'\\' && matches!(next, b'"' | b'\\')).unwrap_or(byte));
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
            escape(rest).map(|(element, length)| (element, length + 1))?
        } else {
            let start = contents[..contents.len().min(4)].utf8_chunks().next();
            let character = start.and_then(|chunk| chunk.valid().chars().next());
            character.map_or((Element::Unit(first.into()), 1), |c| (Element::Character(c), c.len_utf8()))
        };
        elements.push(element);
        contents = &contents[length..];
    }
    Ok(elements)
}

/// The value and length of an escape sequence, from after its backslash.
fn escape(text: &[u8]) -> Result<(Element, usize), &'static str> {
    let number = |from: usize, radix: u32, max: usize| {
        let digits = text[from..].iter().take(max).map_while(|&digit| char::from(digit).to_digit(radix));
        digits.fold((0_u32, from), |(value, end), digit| (value.wrapping_mul(radix) | digit, end + 1))
    };
    let universal = |(code, end): (u32, usize), complete: bool| match char::from_u32(code) {
        Some(character) if complete => Ok((Element::Character(character), end)),
        _ => Err("incomplete or invalid universal character name"),
    };
    match *text {
        [] => Ok((Element::Character('\\'), 0)),
        [letter @ (b'x' | b'o' | b'u'), b'{', ..] => match number(2, if letter == b'o' { 8 } else { 16 }, usize::MAX) {
            (_, end) if end == 2 || text.get(end) != Some(&b'}') => {
                Err("unterminated or empty delimited escape sequence")
            }
            (code, end) if letter == b'u' => universal((code, end + 1), true),
            (value, end) => Ok((Element::Unit(value), end + 1)),
        },
        [b'0'..=b'7', ..] => Ok(number(0, 8, 3)).map(|(value, end)| (Element::Unit(value), end)),
        [b'x', ..] => match number(1, 16, usize::MAX) {
            (_, 1) => Err("\\x used with no following hex digits"),
            (value, end) => Ok((Element::Unit(value), end)),
        },
        [b'u', ..] => universal(number(1, 16, 4), number(1, 16, 4).1 == 5),
        [b'U', ..] => universal(number(1, 16, 8), number(1, 16, 8).1 == 9),
        [letter, ..] => {
            let simple = b"abeEfnrtv".iter().position(|&known| known == letter);
            Ok((Element::Unit(simple.map_or(letter, |index| b"\x07\x08\x1b\x1b\x0c\n\r\t\x0b"[index]).into()), 1))
        }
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
