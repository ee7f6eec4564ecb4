//! The commonest tokens, straight from their bytes: names, plain numbers and punctuators.
//!
//! Whatever a splice or a trigraph could change is left to the raw lexer.

use super::Lexer;
use super::punctuator::plain_punctuator;
use crate::interner::Symbol;
use crate::lanes::{Kernel, Lanes, is_word, word_end};
use crate::lexicon::{Kind, Lexicon};
use crate::token::{Flags, Token};

impl Lexer {
    /// The next token, if it is a common one. Otherwise nothing is consumed.
    #[inline(always)]
    pub(super) fn next_if_common(&mut self, lexicon: &mut Lexicon) -> Option<Token> {
        self.vectors.run(CommonToken { lexer: self, lexicon })
    }
}

struct CommonToken<'a> {
    lexer: &'a mut Lexer,
    lexicon: &'a mut Lexicon,
}

impl Kernel for CommonToken<'_> {
    type Output = Option<Token>;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> Option<Token> {
        let Self { lexer, lexicon } = self;
        let padded = lexer.text.padded();
        // Most often there is one space or none, which takes no branch.
        let mut start = lexer.at + usize::from(padded[lexer.at] == b' ');
        while CLASSES[usize::from(padded[start])] & BLANK != 0 {
            start += 1;
        }
        let token =
            Token::new(Symbol::END, lexer.common_flags | Flags::SPACED.when(start > lexer.at), lexer.locate(start));
        let bytes: &[u8; 32] = padded[start..].first_chunk()?;
        let [first, second, ..] = *bytes;
        if CLASSES[usize::from(first)] & WORD != 0 {
            let mut len = lanes.word_length(bytes);
            if len == bytes.len() {
                len = word_end(padded, start + len) - start;
            }
            let is_number = first.is_ascii_digit();
            // `L"a"`, `a$b`, `1.5` and `1e+3` go on past the word.
            if CLASSES[usize::from(padded[start + len])] & (if is_number { AFTER_NUMBER } else { AFTER_NAME }) != 0 {
                return None;
            }
            lexer.at = start + len;
            let token = token.with(Flags::CANDIDATE.when(!is_number));
            let kind = if is_number { Kind::Number } else { Kind::Identifier };
            return Some(token.with_symbol(lexicon.intern_prefix(&padded[start..], len, kind)));
        }
        let symbol = Symbol(lexer.simple_punctuators[usize::from(first)].into());
        // The symbols up to `;` are brackets and separators, which start no longer token.
        let may_go_on = symbol > Symbol::SEMICOLON && CLASSES[usize::from(second)] & AFTER_OPERATOR != 0;
        let (symbol, length) = match first {
            _ if symbol != Symbol::END && !may_go_on => (symbol, 1),
            b'\n' => (Symbol::END, 0),
            _ => plain_punctuator(*bytes.first_chunk()?, &lexer.dialect)?,
        };
        lexer.at = start + length;
        Some(token.with_symbol(symbol))
    }
}

// The bits of `CLASSES`.
const BLANK: u8 = 1;
const WORD: u8 = 2;
/// After a word, the byte may make it a longer name or the prefix of a literal.
const AFTER_NAME: u8 = 4;
/// After a word that starts with a digit, the byte may go on with the number.
const AFTER_NUMBER: u8 = 8;
/// After a punctuator, the byte may make it a longer token.
const AFTER_OPERATOR: u8 = 16;

static CLASSES: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = match byte as u8 {
            b' ' | b'\t' => BLANK,
            b'\\' | b'?' => AFTER_NAME | AFTER_NUMBER | AFTER_OPERATOR,
            b'"' | b'\'' | b'$' | 0x80.. => AFTER_NAME | AFTER_NUMBER,
            b'.' | b'+' | b'-' => AFTER_NUMBER | AFTER_OPERATOR,
            b'0'..=b'9' => WORD | AFTER_OPERATOR,
            b'*' | b'/' | b'%' | b'&' | b'|' | b'<' | b'>' | b'=' | b'#' | b':' => AFTER_OPERATOR,
            other if is_word(other) => WORD,
            _ => 0,
        };
        byte += 1;
    }
    table
};
