//! Text to a document.

use std::collections::BTreeMap;

use cppx_token::diagnostic::DiagnosticKind;

use super::Json;
use crate::number;

/// CMake's bound, which also bounds every recursion over a document.
pub(crate) const MAX_DEPTH: usize = 1000;

/// Generous figures for the bytes that a part of a document takes, beyond its text.
const PER_VALUE: usize = 128;
const PER_OBJECT: usize = 768;
/// An object is at least two bytes of text.
pub(crate) const MAX_FOOTPRINT_PER_BYTE: usize = PER_OBJECT / 2;

const NO_VALUE: &str = "Syntax error: value, object or array expected.";

/// Why a text is not a document, in CMake's words.
pub(crate) struct ParseError {
    pub(crate) kind: DiagnosticKind,
    pub(crate) message: String,
}

/// A document, and the bytes of memory that it takes, which are at most `budget`.
pub(crate) fn read(text: &[u8], budget: usize) -> Result<(Json, usize), ParseError> {
    if text.is_empty() {
        let message = "A JSON document cannot be empty".to_owned();
        return Err(ParseError { kind: DiagnosticKind::CommandFailed, message });
    }
    let text = text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text);
    let mut reader = Reader { text, at: 0, footprint: text.len(), budget };
    let document = reader.value(1)?;
    Ok((document, reader.footprint))
}

struct Reader<'a> {
    text: &'a [u8],
    at: usize,
    footprint: usize,
    budget: usize,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// The message is followed by the current line, and a `^` below the current position.
    #[cold]
    fn error(&self, message: impl Into<String>) -> ParseError {
        let start = memchr::memrchr(b'\n', &self.text[..self.at]).map_or(0, |newline| newline + 1);
        let line = self.text[start..].split(|&byte| byte == b'\n').next().unwrap_or_default();
        let indent = " ".repeat(self.at - start);
        let message = format!("{}\n{}\n{indent}^", message.into(), String::from_utf8_lossy(line));
        ParseError { kind: DiagnosticKind::CommandFailed, message }
    }

    fn limit_error(&self, message: impl Into<String>) -> ParseError {
        ParseError { kind: DiagnosticKind::LimitExceeded, ..self.error(message) }
    }

    /// Skips white space and comments.
    fn skip(&mut self) {
        loop {
            self.at += match self.rest() {
                [b' ' | b'\t' | b'\r' | b'\n', ..] => 1,
                rest @ [b'/', b'/', ..] => memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()),
                [b'/', b'*', rest @ ..] if let Some(len) = memchr::memmem::find(rest, b"*/") => len + 4,
                _ => return,
            }
        }
    }

    fn eat(&mut self, token: &[u8]) -> bool {
        self.skip();
        let found = self.rest().starts_with(token);
        if found {
            self.at += token.len();
        }
        found
    }

    fn value(&mut self, depth: usize) -> Result<Json, ParseError> {
        self.skip();
        self.footprint += if self.rest().starts_with(b"{") { PER_OBJECT } else { PER_VALUE };
        match self.rest().first() {
            _ if self.footprint > self.budget => Err(self.limit_error("The document is past the limit on memory.")),
            _ if depth > MAX_DEPTH => Err(self.limit_error(format!("The nesting is past the limit of {MAX_DEPTH}."))),
            Some(b'{') => self.object(depth),
            Some(b'[') => self.array(depth),
            Some(b'"') => self.string(NO_VALUE).map(Json::String),
            Some(b'-' | b'+' | b'0'..=b'9') => self.number(),
            _ if self.eat(b"true") => Ok(Json::Boolean(true)),
            _ if self.eat(b"false") => Ok(Json::Boolean(false)),
            _ if self.eat(b"null") => Ok(Json::Null),
            _ => Err(self.error(NO_VALUE)),
        }
    }

    fn object(&mut self, depth: usize) -> Result<Json, ParseError> {
        let mut members = BTreeMap::new();
        self.at += 1;
        while !self.eat(b"}") {
            let name = self.string("Missing '}' or object member name")?;
            if !self.eat(b":") {
                return Err(self.error("Missing ':' after object member name"));
            }
            members.insert(name, self.value(depth + 1)?);
            if !self.eat(b",") && !self.rest().starts_with(b"}") {
                return Err(self.error("Missing ',' or '}' in object declaration"));
            }
        }
        Ok(Json::Object(members))
    }

    fn array(&mut self, depth: usize) -> Result<Json, ParseError> {
        let mut elements = Vec::new();
        self.at += 1;
        while !self.eat(b"]") {
            elements.push(self.value(depth + 1)?);
            if !self.eat(b",") && !self.rest().starts_with(b"]") {
                return Err(self.error("Missing ',' or ']' in array declaration"));
            }
        }
        Ok(Json::Array(elements))
    }

    fn number(&mut self) -> Result<Json, ParseError> {
        let whole = number::split_digits(&self.rest()[1..]).1;
        let rest = whole.strip_prefix(b".").map_or(whole, |fraction| number::split_digits(fraction).1);
        let rest = match rest {
            [b'e' | b'E', b'+' | b'-', power @ ..] | [b'e' | b'E', power @ ..] => number::split_digits(power).1,
            _ => rest,
        };
        let spelling = String::from_utf8_lossy(&self.rest()[..self.rest().len() - rest.len()]);
        let exact = spelling.parse().ok().filter(|number| (i64::MIN.into()..=u64::MAX.into()).contains(number));
        let number = match exact {
            _ if spelling == "-" => Some(Json::Integer(0)),
            Some(number) if !spelling.starts_with('+') => Some(Json::Integer(number)),
            _ => spelling.parse().ok().map(Json::Real),
        };
        let number = number.ok_or_else(|| self.error(format!("'{spelling}' is not a number.")))?;
        self.at += spelling.len();
        Ok(number)
    }

    /// `missing` is the error if there is no whole string here.
    fn string(&mut self, missing: &str) -> Result<Vec<u8>, ParseError> {
        let mut rest = self.rest().strip_prefix(b"\"").ok_or_else(|| self.error(missing))?;
        let mut string = Vec::new();
        loop {
            let (plain, special) = rest.split_at(memchr::memchr2(b'"', b'\\', rest).unwrap_or(rest.len()));
            string.extend_from_slice(plain);
            rest = match special {
                [b'"', rest @ ..] => {
                    self.at = self.text.len() - rest.len();
                    return Ok(string);
                }
                [_, b'u', rest @ ..] => unicode_escape(rest, &mut string).map_err(|message| self.error(message))?,
                [_, letter, rest @ ..] => {
                    let at = b"\"\\/bfnrt".iter().position(|known| known == letter);
                    string.push(b"\"\\/\x08\x0c\n\r\t"[at.ok_or_else(|| self.error("Bad escape sequence in string"))?]);
                    rest
                }
                _ => return Err(self.error(missing)),
            };
        }
    }
}

/// Appends the character whose four digits `text` starts with, and gives the rest.
fn unicode_escape<'a>(text: &'a [u8], string: &mut Vec<u8>) -> Result<&'a [u8], &'static str> {
    fn unit(text: &[u8]) -> Result<(u32, &[u8]), &'static str> {
        let split = text.split_at_checked(4).filter(|(digits, _)| !digits.contains(&b'"'));
        let (digits, rest) = split.ok_or("Bad unicode escape sequence in string: four digits expected.")?;
        let unit = digits.iter().try_fold(0, |unit, &digit| Some(unit * 16 + char::from(digit).to_digit(16)?));
        Ok((unit.ok_or("Bad unicode escape sequence in string: hexadecimal digit expected.")?, rest))
    }
    let (mut code, mut rest) = unit(text)?;
    if (0xd800..0xdc00).contains(&code) {
        if rest.iter().take(6).filter(|&&byte| byte != b'"').count() < 6 {
            return Err("additional six characters expected to parse unicode surrogate pair.");
        }
        let unpaired = "expecting another \\u token to begin the second half of a unicode surrogate pair";
        let second = rest.strip_prefix(b"\\u").ok_or(unpaired)?;
        let (low, after) = unit(second)?;
        code = 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff);
        rest = after;
    }
    let character = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
    string.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
    Ok(rest)
}
