//! The `#` operator (C17 6.10.3.2).

use cppx_token::{Flags, Kind, Token};

use crate::definition::Span;
use crate::rescan::PRAGMA_OR_FAULT_COST;
use crate::{Bound, Expander, ExpansionEvent, MacroError, Source};

impl Expander {
    /// The string literal that spells a run of the arena. It takes the place of `hash`.
    pub(crate) fn stringize<S: Source>(&mut self, operand: Span, hash: Token, source: &mut S) -> Result<Token, Bound> {
        let (tokens, text) = (&self.arena[operand.range()], &mut self.spelling);
        text.clear();
        text.push(b'"');
        for (index, token) in tokens.iter().enumerate() {
            if index > 0 && token.has(Flags::SPACE) {
                text.push(b' ');
            }
            let spelling = self.lexicon.spelling(token.symbol());
            match self.lexicon.kind(token.symbol()) {
                Kind::String | Kind::Character => escape(spelling, text),
                Kind::Identifier if self.lexicon.has_universal_names() => {
                    text.extend_from_slice(source.as_written(*token, spelling).unwrap_or(spelling));
                }
                _ => text.extend_from_slice(spelling),
            }
            if text.len() as u64 > self.bounds.token_length {
                return Err(Bound::TokenLength);
            }
        }
        if text.iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1 {
            text.pop();
            self.charge(PRAGMA_OR_FAULT_COST);
            source.report(self, MacroError::StringEndsInBackslash, None);
        }
        self.spelling.push(b'"');
        self.check_new_spelling(self.spelling.len())?;
        self.fuel.burn(self.spelling.len() as u64);
        let result = hash.with_symbol(self.lexicon.intern(&self.spelling, Kind::String)).without(Flags::SPACED);
        if S::OBSERVES {
            source.observe(self, ExpansionEvent::Stringized { operand: &self.arena[operand.range()], result });
        }
        Ok(result)
    }
}

fn escape(literal: &[u8], text: &mut Vec<u8>) {
    for &byte in literal {
        match byte {
            b'"' | b'\\' => text.extend([b'\\', byte]),
            // Only a raw string holds one.
            b'\n' => text.extend(b"\\n"),
            _ => text.push(byte),
        }
    }
}
