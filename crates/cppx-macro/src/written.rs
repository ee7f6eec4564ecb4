//! Identifiers as they were written. `caf\u00e9` is interned as `café`, but `#` shows its universal character name.

use std::borrow::Cow;

use cppx_token::{Kind, Lexicon, Symbol, Token};
use rustc_hash::FxHashMap;

use crate::source::Source;

pub(crate) struct WrittenNames<'a> {
    pub(crate) lexicon: &'a Lexicon,
    pub(crate) pasted: &'a PastedNames,
}

/// For each name that `##` has made from a universal character name, how the latest such paste spelt it.
pub(crate) type PastedNames = FxHashMap<Symbol, Vec<u8>>;

impl<'a> WrittenNames<'a> {
    /// The spelling of a token, with any universal character names that it was written with.
    #[inline]
    pub(crate) fn spelling(&self, token: Token, source: &impl Source) -> Cow<'a, [u8]> {
        let spelling = self.lexicon.spelling(token.symbol());
        if !self.lexicon.has_universal_names() || self.lexicon.kind(token.symbol()) != Kind::Identifier {
            return spelling.into();
        }
        let written = source.as_written(token, spelling).or_else(|| self.pasted.get(&token.symbol()).cloned());
        written.map_or(spelling.into(), Cow::Owned)
    }
}
