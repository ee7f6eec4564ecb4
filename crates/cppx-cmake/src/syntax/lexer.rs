//! Splits CMake source into tokens, by the grammar of cmake-language(7). Malformed input is token data.

use std::ops::Range;

use super::Delimiter;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Blanks, or a line comment.
    Space,
    Newline,
    BracketComment,
    Open,
    Close,
    Argument(Delimiter),
    /// A quote or bracket that the file ends in.
    Unterminated,
    /// A NUL, or a backslash with nothing to escape.
    BadCharacter,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) offset: usize,
    pub(super) line: u32,
    /// The token without its delimiters.
    pub(super) text: Range<usize>,
}

pub(super) struct Lexer<'a> {
    text: &'a [u8],
    at: usize,
    line: u32,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0, line: 1 }
    }

    pub(super) fn next(&mut self) -> Token {
        let offset = self.at;
        let line = self.line;
        let rest = &self.text[self.at..];
        let whole = |kind, len| (kind, 0..len, len);
        let (kind, text, len) = match rest {
            [] => whole(Kind::End, 0),
            [b'\n', ..] => whole(Kind::Newline, 1),
            [b'(', ..] => whole(Kind::Open, 1),
            [b')', ..] => whole(Kind::Close, 1),
            [b' ' | b'\t' | b'\r', ..] => whole(Kind::Space, run(rest, |byte| matches!(byte, b' ' | b'\t' | b'\r'))),
            [b'"', ..] => quoted(rest),
            [b'#', ..] => bracket(rest, 1, Kind::BracketComment)
                .unwrap_or_else(|| whole(Kind::Space, memchr::memchr(b'\n', rest).unwrap_or(rest.len()))),
            _ => bracket(rest, 0, Kind::Argument(Delimiter::Bracket)).unwrap_or_else(|| match unquoted(rest) {
                0 => whole(Kind::BadCharacter, 1),
                len => whole(Kind::Argument(Delimiter::Unquoted), len),
            }),
        };
        self.at += len;
        if !matches!(kind, Kind::Space | Kind::Argument(Delimiter::Unquoted)) {
            self.line += rest[..len].iter().filter(|&&byte| byte == b'\n').count() as u32;
        }
        Token { kind, offset, line, text: offset + text.start..offset + text.end }
    }
}

/// A token's kind, its text within the token, and its length.
type Lexeme = (Kind, Range<usize>, usize);

fn run(text: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    text.iter().position(|&byte| !belongs(byte)).unwrap_or(text.len())
}

fn quoted(text: &[u8]) -> Lexeme {
    let mut at = 1;
    while let Some(found) = text.get(at..).and_then(|rest| memchr::memchr3(b'"', b'\\', 0, rest)) {
        at += found;
        match text[at..] {
            [b'"', ..] => return (Kind::Argument(Delimiter::Quoted), 1..at, at + 1),
            [0, ..] | [_, 0, ..] => return (Kind::BadCharacter, 0..at + 1, at + 1),
            _ => at += 2,
        }
    }
    (Kind::Unterminated, 0..text.len(), text.len())
}

/// `[=*[` at `start`, up to the `]=*]` with as many equals signs. A newline right after the opening is not content.
fn bracket(text: &[u8], start: usize, kind: Kind) -> Option<Lexeme> {
    let level = run(text[start..].strip_prefix(b"[")?, |byte| byte == b'=');
    let content = text[start + 1 + level..].strip_prefix(b"[")?;
    let first = text.len() - content.strip_prefix(b"\n").unwrap_or(content).len();
    let closes =
        |&at: &usize| run(&text[at + 1..], |byte| byte == b'=') == level && text.get(at + 1 + level) == Some(&b']');
    Some(match memchr::memchr_iter(b']', &text[first..]).map(|at| first + at).find(closes) {
        Some(end) if let Some(nul) = memchr::memchr(0, &text[..end]) => (Kind::BadCharacter, 0..nul + 1, nul + 1),
        Some(end) => (kind, first..end, end + level + 2),
        None => (Kind::Unterminated, 0..text.len(), text.len()),
    })
}

/// The length of an unquoted argument. For legacy code it may hold `$(MAKE_VARIABLE)` and, after its start, `"a b"`.
fn unquoted(text: &[u8]) -> usize {
    let mut len = 0;
    while let Some(step) = element(&text[len..]).or_else(|| legacy_quote(&text[len..])) {
        len += step;
    }
    // `[=` alone is not an argument: the bracket is one by itself.
    if text.starts_with(b"[") && text[1..len].iter().all(|&byte| byte == b'=') { 1 } else { len }
}

#[inline]
fn element(text: &[u8]) -> Option<usize> {
    match text {
        [b'$', b'(', rest @ ..] => {
            let name = run(rest, |byte| byte.is_ascii_alphanumeric() || byte == b'_');
            Some(if rest.get(name) == Some(&b')') { name + 3 } else { 1 })
        }
        [b'\\', escaped, ..] if !matches!(escaped, 0 | b'\n') => Some(2),
        [] | [0 | b' ' | b'\t' | b'\r' | b'\n' | b'(' | b')' | b'#' | b'\\' | b'"', ..] => None,
        // No byte after `)` ends an argument or starts a longer element, but for the backslash.
        [_, rest @ ..] => Some(1 + run(rest, |byte| byte > b')' && byte != b'\\')),
    }
}

fn legacy_quote(text: &[u8]) -> Option<usize> {
    let mut rest = text.strip_prefix(b"\"")?;
    loop {
        rest = match rest {
            [b'"', rest @ ..] => return Some(text.len() - rest.len()),
            [b' ' | b'\t', rest @ ..] => rest,
            _ => &rest[element(rest)?..],
        };
    }
}
