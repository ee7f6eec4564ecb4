//! The `##` operator (C17 6.10.3.3).

use cppx_token::lanes::is_word;
use cppx_token::lexer::single_token;
use cppx_token::{Flags, Kind, Location, Symbol, Token};

use crate::Expander;
use crate::error::{Bound, MacroError};
use crate::fuel::ERROR_COST;
use crate::source::{ExpansionEvent, Source};
use crate::written::WrittenNames;

/// Recent pastes. Macro libraries make the same few over and over.
#[derive(Default)]
pub(crate) struct PasteCache(Vec<Entry>);

#[derive(Clone, Copy, Default)]
struct Entry {
    /// Never zero for a real pair.
    key: u64,
    result: Token,
}

const SLOT_BITS: u32 = 12;

impl PasteCache {
    /// The key of a pair, and the one slot that may hold it.
    #[inline(always)]
    fn key_and_slot(left: Symbol, right: Symbol) -> (u64, usize) {
        let key = ((left.index() as u64) << Symbol::BITS | right.index() as u64) + 1;
        (key, (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - SLOT_BITS)) as usize)
    }

    #[inline(always)]
    fn get(&self, left: Symbol, right: Symbol) -> Option<Token> {
        let (key, slot) = Self::key_and_slot(left, right);
        self.0.get(slot).filter(|entry| entry.key == key).map(|entry| entry.result)
    }

    fn insert(&mut self, left: Symbol, right: Symbol, result: Token) {
        let (key, slot) = Self::key_and_slot(left, right);
        self.0.resize(1 << SLOT_BITS, Entry::default());
        self.0[slot] = Entry { key, result };
    }
}

impl Expander {
    /// Pastes `right` onto the token of the arena at `index`. `false` means that the two make no token.
    #[inline(always)]
    pub(crate) fn paste<S: Source>(&mut self, index: usize, right: Token, source: &mut S) -> Result<bool, Bound> {
        let left = self.arena[index];
        let joined = match self.pastes.get(left.symbol(), right.symbol()) {
            Some(joined) => joined,
            None => match self.join(left, right, source)? {
                Some(joined) => joined,
                None => return Ok(false),
            },
        };
        // 6.10.3.3p3: the result is a new token, which may name a macro even if an operand was painted.
        let result = left.with_symbol(joined.symbol()).without(Flags::CANDIDATE | Flags::PAINTED);
        let result = result.with(joined.flags() | Flags::BOUNDARY);
        self.arena[index] = result;
        if S::OBSERVES {
            source.observe(self, ExpansionEvent::Pasted { operands: [left, right], result });
        }
        Ok(true)
    }

    /// The token that two spell together, if they spell exactly one. If not, that is reported.
    #[inline(never)]
    fn join(&mut self, left: Token, right: Token, source: &mut impl Source) -> Result<Option<Token>, Bound> {
        if left.is(Symbol::GROUP) || right.is(Symbol::GROUP) {
            self.reject_paste(self.groups.last_token(left), self.groups.first_token(right), source);
            return Ok(None);
        }
        let start = self.lexicon.spelling(left.symbol());
        let end = self.lexicon.spelling(right.symbol());
        self.check_new_spelling(start.len() + end.len())?;
        self.fuel.burn((start.len() + end.len()) as u64);
        self.spelling.clear();
        self.spelling.extend_from_slice(start);
        self.spelling.extend_from_slice(end);
        let kind = self.lexicon.kind(left.symbol());
        let may_be_respelt = !self.spelling.is_ascii() || memchr::memchr(b'$', &self.spelling).is_some();
        let is_name_or_word =
            self.lexicon.kind(right.symbol()) == Kind::Identifier || end.iter().all(|&byte| is_word(byte));
        // `a ## 1` and `1 ## a` keep the kind of their left operand. Anything else, such as `+ ## =`, has to be lexed.
        let joined = if may_be_respelt {
            self.join_as_written(left, right, source)
        } else if matches!(kind, Kind::Identifier | Kind::Number) && is_name_or_word {
            Some((kind, self.lexicon.intern(&self.spelling, kind)))
        } else {
            single_token(self.spelling.clone(), self.rules.dialect, &mut self.lexicon)
        };
        let has_reserved_suffix = joined.is_some_and(|(kind, _)| has_reserved_suffix(kind, &self.spelling));
        let joined = joined.filter(|&(_, symbol)| !has_reserved_suffix || source.allows_suffix(self, symbol));
        let Some((kind, symbol)) = joined else {
            self.reject_paste(left, right, source);
            return Ok(None);
        };
        let joined = Token::new(symbol, Flags::CANDIDATE.when(kind == Kind::Identifier), Location::NONE);
        // Whether such a suffix is allowed may change with the macros, and a name may be written in several ways.
        if !has_reserved_suffix && !may_be_respelt {
            self.pastes.insert(left.symbol(), right.symbol(), joined);
        }
        Ok(Some(joined))
    }

    /// The token that two spell together, with their universal character names: `1 ## \u00e9` gives `1\u00e9`.
    #[cold]
    fn join_as_written(&mut self, left: Token, right: Token, source: &impl Source) -> Option<(Kind, Symbol)> {
        let names = WrittenNames { lexicon: &self.lexicon, pasted: &self.pasted_names };
        let written = [names.spelling(left, source), names.spelling(right, source)].concat();
        let (kind, symbol) = single_token(written.clone(), self.rules.dialect, &mut self.lexicon)?;
        if written == self.lexicon.spelling(symbol) {
            self.pasted_names.remove(&symbol);
        } else {
            self.pasted_names.insert(symbol, written);
        }
        Some((kind, symbol))
    }

    fn reject_paste(&mut self, left: Token, right: Token, source: &mut impl Source) {
        self.charge(ERROR_COST);
        if !self.rules.assembler {
            source.report(self, MacroError::InvalidPaste(left.symbol(), right.symbol()), Some(left.location()));
        }
    }

    /// Whether there is room for a spelling of this length.
    pub(crate) fn check_new_spelling(&self, length: usize) -> Result<(), Bound> {
        if length as u64 > self.bounds.token_length {
            Err(Bound::TokenLength)
        } else if self.lexicon.overflowed()
            || (self.lexicon.interner().footprint() + length) as u64 > self.bounds.memory
        {
            Err(Bound::Memory)
        } else {
            Ok(())
        }
    }
}

/// Whether a token is a literal with a suffix that is not for users, as any is but those like the `_km` of `"1"_km`.
fn has_reserved_suffix(kind: Kind, spelling: &[u8]) -> bool {
    if !matches!(kind, Kind::String | Kind::Character) {
        return false;
    }
    match spelling.rsplit(|byte| matches!(byte, b'"' | b'\'')).next() {
        Some([b'_', b'_', ..]) => true,
        Some([] | [b'_', ..]) | None => false,
        Some(_) => true,
    }
}
