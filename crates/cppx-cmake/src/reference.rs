//! Finds the escape sequences and variable references in text: cmake-language(7), "Variable References".

use cppx_token::diagnostic::DiagnosticKind;

use crate::error::{Error, Result};

macro_rules! syntax_error {
    ($($message:tt)*) => {
        return Err(Error::of_kind(DiagnosticKind::CmakeSyntax, format!($($message)*)))
    };
}

/// Where a reference looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Normal,
    Environment,
    Cache,
}

/// Which syntax is special.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// A command's argument: `${}` and escapes.
    Argument,
    /// A file being configured: `${}` and `@name@`.
    Configure,
    /// The same under `@ONLY`.
    AtOnly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece<'a> {
    /// Text that stands for itself. Between `Open` and `Close` it is part of a name.
    Text(&'a [u8]),
    Open,
    Close(Domain),
    /// `@name@`.
    At(&'a [u8]),
}

/// Whether a name in a reference may hold `byte` without an escape.
#[inline]
pub(crate) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'/' | b'.' | b'+' | b'-')
}

/// What follows the name that `text` starts with.
pub(crate) fn skip_name(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|&&byte| is_name_byte(byte)).count()..]
}

pub(crate) struct Scanner<'a> {
    rest: &'a [u8],
    dialect: Dialect,
    open: smallvec::SmallVec<[Domain; 16]>,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(text: &'a [u8], dialect: Dialect) -> Self {
        Self { rest: text, dialect, open: smallvec::SmallVec::new() }
    }

    /// How many bytes are still to be read.
    pub(crate) fn remaining(&self) -> usize {
        self.rest.len()
    }

    pub(crate) fn next(&mut self) -> Result<Option<Piece<'a>>> {
        let rest = self.rest;
        let (piece, len) = match rest {
            [] if self.open.is_empty() => return Ok(None),
            [] => syntax_error!("a variable reference has no closing `}}`"),
            [b'$', ..] if self.dialect != Dialect::AtOnly => self.dollar()?,
            [b'\\', ..] if self.dialect == Dialect::Argument => self.escape()?,
            [b'}', ..] if let Some(domain) = self.open.pop() => (Piece::Close(domain), 1),
            [b'@', name @ ..]
                if self.dialect != Dialect::Argument
                    && let after @ [b'@', ..] = skip_name(name)
                    && after.len() < name.len() =>
            {
                (Piece::At(&name[..name.len() - after.len()]), rest.len() - after.len() + 1)
            }
            [_, more @ ..] if self.open.is_empty() => {
                let len = 1 + memchr::memchr3(b'$', b'\\', b'@', more).unwrap_or(more.len());
                (Piece::Text(&rest[..len]), len)
            }
            [first, more @ ..] if is_name_byte(*first) || matches!(first, b'\n' | b'\\') => {
                let len = rest.len() - skip_name(more).len();
                (Piece::Text(&rest[..len]), len)
            }
            [first, ..] => syntax_error!("`{}` cannot stand in the name of a variable reference", first.escape_ascii()),
        };
        self.rest = &rest[len..];
        Ok(Some(piece))
    }

    fn dollar(&mut self) -> Result<(Piece<'a>, usize)> {
        let after = skip_name(&self.rest[1..]);
        if !after.starts_with(b"{") {
            return Ok((Piece::Text(b"$"), 1));
        }
        let key = &self.rest[1..self.rest.len() - after.len()];
        self.open.push(match key {
            b"" => Domain::Normal,
            b"ENV" => Domain::Environment,
            b"CACHE" => Domain::Cache,
            _ => syntax_error!(
                "`${}{{}}` is not a reference; there are only `${{}}`, `$ENV{{}}` and `$CACHE{{}}`",
                key.escape_ascii()
            ),
        });
        Ok((Piece::Open, key.len() + 2))
    }

    fn escape(&self) -> Result<(Piece<'a>, usize)> {
        let text: &[u8] = match self.rest.get(1) {
            Some(b't') => b"\t",
            Some(b'n') => b"\n",
            Some(b'r') => b"\r",
            // It keeps its backslash until the list is split.
            Some(b';') if self.open.is_empty() => b"\\;",
            Some(other) if !other.is_ascii_alphanumeric() => &self.rest[1..2],
            Some(&other) => syntax_error!("`\\{}` is not an escape sequence", char::from(other)),
            None => syntax_error!("an argument ends in a backslash that escapes nothing"),
        };
        Ok((Piece::Text(text), 2))
    }
}

/// Takes `ENV{name}` and `CACHE{name}` apart.
#[inline]
pub(crate) fn split_domain(word: &[u8]) -> (Domain, &[u8]) {
    match word {
        [b'E', b'N', b'V', b'{', name @ .., b'}'] if !name.is_empty() => (Domain::Environment, name),
        [b'C', b'A', b'C', b'H', b'E', b'{', name @ .., b'}'] if !name.is_empty() => (Domain::Cache, name),
        _ => (Domain::Normal, word),
    }
}
