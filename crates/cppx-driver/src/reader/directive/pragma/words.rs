//! The words of a pragma as tokens, for a parser.

use cppx_macro::Expander;
use cppx_token::{Flags, Location, Token};

use crate::reader::lex::collect_line;
use crate::reader::{Reader, Reading};

impl Reader {
    /// If the caller wants the macros replaced in the pragma at the offset `start`, how many words stay as they are.
    pub(super) fn words_named_by_caller(&self, start: usize, expander: &mut Expander) -> Option<usize> {
        let mut longest = None;
        for words in &self.options.expanded_pragmas {
            let mut lexer = self.frame.lexer.clone();
            lexer.seek(start);
            let comes_next = |word: &String| {
                let token = lexer.next(&mut expander.lexicon);
                expander.lexicon.spelling(token.symbol()) == word.as_bytes()
            };
            if words.iter().all(comes_next) {
                longest = longest.max(Some(words.len()));
            }
        }
        longest
    }

    /// Keeps the words of a `#pragma` whose macros have been replaced, since its line no longer tells their locations.
    pub(super) fn keep_expanded_words(&mut self, kept: &[Token], rest: &[Token]) {
        if let Reading::Directive(hash) = self.reading
            && !self.is_written_as_text
        {
            self.state.expanded_pragmas.insert(hash, [kept, rest].concat());
        }
    }

    /// The tokens after the name of a directive that the stream has given as the one token `line`.
    ///
    /// Each has the location where it was written. Those of a `_Pragma` have the operator's, and so do those of a line
    /// that the compiler respells.
    pub(crate) fn words_of(&self, line: Token, expander: &mut Expander) -> Vec<Token> {
        let text = expander.lexicon.spelling(line.symbol()).to_vec();
        let words = self.tokenize(&text, expander);
        let words = words.get(2..).unwrap_or_default();
        let written = self.written_words(line.location(), expander);
        let is_as_written =
            words.len() <= written.len() && words.iter().zip(&written).all(|(word, other)| word.is(other.symbol()));
        let mut located = Vec::with_capacity(words.len());
        for (index, word) in words.iter().enumerate() {
            let at = if is_as_written { written[index].location() } else { line.location() };
            located.push(word.without(Flags::LINE_START).with_location(at));
        }
        located
    }

    /// The words of the directive whose `#` is at `hash`, if one is.
    fn written_words(&self, hash: Location, expander: &mut Expander) -> Vec<Token> {
        if let Some(words) = self.state.expanded_pragmas.get(&hash) {
            return words.clone();
        }
        let Some(mut lexer) = self.lexer_at(hash) else { return Vec::new() };
        if !lexer.take_hash() {
            return Vec::new();
        }
        lexer.next(&mut expander.lexicon);
        collect_line(|| lexer.next(&mut expander.lexicon))
    }
}
