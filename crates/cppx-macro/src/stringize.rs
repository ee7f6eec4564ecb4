//! The `#` operator (C17 6.10.3.2).

use cppx_token::{Flags, Kind, Token};

use crate::Expander;
use crate::error::{Bound, MacroError};
use crate::fuel::ERROR_COST;
use crate::source::{ExpansionEvent, Source};
use crate::span::Span;
use crate::written::WrittenNames;

impl Expander {
    /// The string literal that spells a run of the arena. It takes the location of the `#`, whose index among the
    /// bodies' tokens is `hash`.
    pub(crate) fn stringize<S: Source>(&mut self, operand: Span, hash: u32, source: &mut S) -> Result<Token, Bound> {
        let tokens = &self.arena[operand.range()];
        let written = WrittenNames { lexicon: &self.lexicon, pasted: &self.pasted_names };
        let text = &mut self.spelling;
        text.clear();
        text.push(b'"');
        for (index, token) in self.groups.flatten(tokens).enumerate() {
            // 6.10.3.2p2: white space between tokens becomes one space, and that at either end goes.
            if index > 0 && token.has(Flags::SPACE) {
                text.push(b' ');
            }
            let spelling = self.lexicon.spelling(token.symbol());
            match self.lexicon.kind(token.symbol()) {
                Kind::String | Kind::Character => escape(spelling, text),
                Kind::Identifier => text.extend_from_slice(&written.spelling(token, source)),
                // A `//` comment that is kept in an argument holds the end of its line.
                Kind::Comment => text.extend_from_slice(spelling.strip_suffix(b"\n").unwrap_or(spelling)),
                _ => text.extend_from_slice(spelling),
            }
            if text.len() as u64 > self.bounds.token_length {
                return Err(Bound::TokenLength);
            }
        }
        // The argument `\` would give `"\"`, which is no string. Like gcc, this drops the backslash with a warning.
        if text.iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1 {
            text.pop();
            self.charge(ERROR_COST);
            source.report(self, MacroError::StringEndsInBackslash, None);
        }
        self.spelling.push(b'"');
        self.check_new_spelling(self.spelling.len())?;
        self.fuel.burn(self.spelling.len() as u64);
        let hash = self.table.bodies.tokens[hash as usize];
        let result = hash.with_symbol(self.lexicon.intern(&self.spelling, Kind::String)).without(Flags::SPACED);
        if S::OBSERVES {
            source.observe(self, ExpansionEvent::Stringized { operand: &self.arena[operand.range()], result });
        }
        Ok(result)
    }
}

/// Appends a literal with a `\` before each `"` and `\`.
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
