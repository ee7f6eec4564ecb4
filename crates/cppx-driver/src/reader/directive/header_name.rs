//! The operand of `#include`, `#embed`, `__has_include` and their kin (C17 6.10.2p2 to p4).

use cppx_token::{Flags, Kind, Lexicon, Symbol, Token};
use smallvec::SmallVec;

/// A header's name, without its delimiters.
pub(super) struct HeaderName {
    pub(super) name: SmallVec<[u8; 128]>,
    pub(super) angled: bool,
}

impl HeaderName {
    pub(super) fn new(name: &[u8], angled: bool) -> Self {
        Self { name: SmallVec::from_slice(name), angled }
    }

    /// The header that `tokens` start with, and the tokens after it. The error is a message.
    pub(super) fn parse<'t>(tokens: &'t [Token], lexicon: &Lexicon) -> Result<(Self, &'t [Token]), &'static str> {
        let [first, rest @ ..] = tokens else { return Err(EXPECTS_HEADER) };
        let (header, rest) = match (lexicon.kind(first.symbol()), lexicon.spelling(first.symbol())) {
            (Kind::HeaderName, [_, name @ .., _]) => (Self::new(name, true), rest),
            (Kind::String, [b'"', name @ .., b'"']) => (Self::new(name, false), rest),
            // After `#define H <a.h>`, `#include H` has five tokens, which are joined again.
            (_, b"<") => {
                let close =
                    rest.iter().position(|token| token.is(Symbol::GREATER)).ok_or("is missing its closing >")?;
                let mut name = SmallVec::new();
                for token in &rest[..close] {
                    if token.has(Flags::WHITE) {
                        name.push(b' ');
                    }
                    name.extend_from_slice(lexicon.spelling(token.symbol()));
                }
                (Self { name, angled: true }, &rest[close + 1..])
            }
            _ => return Err(EXPECTS_HEADER),
        };
        if header.name.is_empty() { Err("names an empty file name") } else { Ok((header, rest)) }
    }
}

const EXPECTS_HEADER: &str = "expects \"FILENAME\" or <FILENAME>";

/// Whether `tokens` are `""` or `<>`.
pub(super) fn is_empty_name(tokens: &[Token], lexicon: &Lexicon) -> bool {
    let text: Vec<u8> = tokens.iter().flat_map(|token| lexicon.spelling(token.symbol())).copied().collect();
    matches!(&text[..], b"\"\"" | b"<>")
}
