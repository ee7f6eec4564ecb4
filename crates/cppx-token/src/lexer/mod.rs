//! Translation phases 1 to 3: cuts text into preprocessing tokens.
//!
//! The text is never rewritten. [`cut`] is the whole lexer, and reads through line splices and trigraphs wherever they
//! fall. [`Lexer::next`] first tries the commonest tokens where neither can be involved, and [`skip`] crosses text
//! whose tokens nobody wants. Malformed input still gives tokens, and leaves a [`LexDiagnostic`] for the caller to judge.

mod cut;
mod skip;
#[cfg(test)]
mod tests;
mod unicode;

use std::sync::Arc;

use cut::{Cutter, Piece};
pub use skip::{LineSummary, block_comment_end, find, plain_literal_end};
pub use unicode::written_name;

use crate::lanes::{Vectors, is_word, word_end};
use crate::lexicon::SINGLE_PUNCTUATORS;
use crate::{Dialect, Flags, Kind, Lexicon, Location, Symbol, Text, Token};

/// Something about the text that its tokens do not show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LexDiagnostic {
    /// `/*` with no `*/`.
    UnterminatedComment,
    /// A literal that opens with this quote and is not closed on its line.
    UnterminatedLiteral(u8),
    /// A raw string that is never closed.
    UnterminatedRawString,
    /// A raw string whose delimiter is too long or holds what it must not.
    BadRawDelimiter,
    /// A zero byte, taken as white space.
    NullCharacter,
    /// Blanks between a backslash and the end of its line, taken as a splice.
    BlankAfterBackslash,
    /// `/*` inside a comment.
    NestedComment,
    /// A `//` comment that a splice carries on to the next line.
    SplicedLineComment,
    /// `//` where it starts no comment.
    LineCommentInC89,
    /// A trigraph that ends in this byte, converted or not as the dialect has it.
    Trigraph(u8),
    /// A universal character name that no identifier may hold.
    BadUniversalName,
    /// An identifier that starts with a combining mark.
    MarkAtStart,
    /// The suffix of the last token, a literal, starts here and is not one that users may define.
    ReservedSuffix,
}

/// A position in one text, and the way tokens are cut there.
#[derive(Clone, Debug)]
pub struct Lexer {
    text: Arc<Text>,
    base: Location,
    at: usize,
    /// Here `trigraphs` is set only if the text has any.
    dialect: Dialect,
    vectors: Vectors,
    /// Flags that every token gets.
    marks: Flags,
    remarks: Vec<(LexDiagnostic, usize)>,
}

impl Lexer {
    /// A lexer at the start of `text`, whose first byte has the location `base`.
    pub fn new(text: Arc<Text>, base: Location, dialect: Dialect, vectors: Vectors) -> Self {
        let dialect = Dialect { trigraphs: dialect.trigraphs && text.has_trigraphs(), ..dialect };
        Self { text, base, at: 0, dialect, vectors, marks: Flags::NONE, remarks: Vec::new() }
    }

    /// Says whether the text from here on is a system header's. There, `//` always starts a comment.
    pub fn set_system(&mut self, system: bool) {
        self.marks = Flags::SYSTEM.when(system);
        self.dialect.line_comments |= system;
    }

    /// The text.
    #[inline(always)]
    pub fn text(&self) -> &Arc<Text> {
        &self.text
    }

    /// The offset of the next byte to be read.
    #[inline(always)]
    pub fn offset(&self) -> usize {
        self.at
    }

    /// Moves to an offset, which must lie between tokens and outside comments.
    #[inline(always)]
    pub fn seek(&mut self, offset: usize) {
        self.at = offset;
    }

    /// The location of an offset.
    #[inline(always)]
    pub fn locate(&self, offset: usize) -> Location {
        Location(self.base.0 + offset as u32)
    }

    /// The offset of a location, if it is in this text.
    #[inline(always)]
    pub fn offset_of(&self, location: Location) -> Option<usize> {
        Some(location.0.wrapping_sub(self.base.0) as usize).filter(|&offset| offset < self.text.bytes().len())
    }

    /// Whether bytes mean what they seem to: there are no trigraphs, and `//` starts a comment.
    #[inline(always)]
    pub fn is_regular(&self) -> bool {
        !self.dialect.trigraphs && self.dialect.line_comments
    }

    /// Whether any remark waits to be taken.
    #[inline(always)]
    pub fn has_diagnostics(&self) -> bool {
        !self.remarks.is_empty()
    }

    /// The remarks since the last call, each with its offset.
    pub fn take_diagnostics(&mut self) -> Vec<(LexDiagnostic, usize)> {
        let mut remarks = std::mem::take(&mut self.remarks);
        remarks.dedup();
        remarks
    }

    /// The next token of the line, or an end token, which is not consumed.
    #[inline(always)]
    pub fn next(&mut self, lexicon: &mut Lexicon) -> Token {
        match self.next_if_common(lexicon) {
            Some(token) => token,
            None => self.next_in_general(lexicon, false),
        }
    }

    /// The next token of the line, if there is one that calls for no remark and no special care.
    #[inline(always)]
    pub fn next_if_plain(&mut self, lexicon: &mut Lexicon) -> Option<Token> {
        let start = self.at;
        let token = self.next_if_common(lexicon)?;
        if matches!(token.symbol(), Symbol::END | Symbol::VA_ARGS | Symbol::VA_OPT) {
            self.at = start;
            return None;
        }
        Some(token)
    }

    /// The token of an identifier that is known to start here, and to take so many bytes.
    #[inline(always)]
    pub fn take_name(&mut self, name: Symbol, len: usize) -> Token {
        self.at += len;
        Token::new(name, self.marks | Flags::CANDIDATE, self.locate(self.at - len))
    }

    /// The commonest tokens, where no splice or trigraph can be involved. One copy of this serves all callers, since
    /// real files keep more code in use than the processor's first cache holds.
    #[inline(never)]
    fn next_if_common(&mut self, lexicon: &mut Lexicon) -> Option<Token> {
        let bytes = self.text.padded();
        let mut start = self.at + usize::from(bytes[self.at] == b' ');
        while CLASSES[usize::from(bytes[start])] & BLANK != 0 {
            start += 1;
        }
        let (flags, location) = (self.marks | Flags::SPACED.when(start > self.at), self.locate(start));
        let [first, second, third] = *bytes[start..].first_chunk()?;
        if CLASSES[usize::from(first)] & WORD != 0 {
            let (end, is_number) = (word_end(bytes, start), first.is_ascii_digit());
            if CLASSES[usize::from(bytes[end])] & (if is_number { AFTER_NUMBER } else { AFTER_NAME }) != 0 {
                return None;
            }
            self.at = end;
            let kind = if is_number { Kind::Number } else { Kind::Identifier };
            let symbol = lexicon.intern_prefix(&bytes[start..], end - start, kind);
            return Some(Token::new(symbol, flags | Flags::CANDIDATE.when(!is_number), location));
        }
        let symbol = Symbol(SINGLE_PUNCTUATORS[usize::from(first)].into());
        let may_go_on = symbol > Symbol::SEMICOLON && CLASSES[usize::from(second)] & AFTER_OPERATOR != 0;
        let (symbol, length) = match first {
            _ if symbol != Symbol::END && !may_go_on => (symbol, 1),
            b'\n' => (Symbol::END, 0),
            _ => common_operator(symbol, [first, second, third])?,
        };
        self.at = start + length;
        Some(Token::new(symbol, flags, location))
    }

    /// As [`Self::next`], but a comment is a token.
    pub fn next_or_comment(&mut self, lexicon: &mut Lexicon) -> Token {
        self.next_in_general(lexicon, true)
    }

    #[inline(never)]
    fn next_in_general(&mut self, lexicon: &mut Lexicon, keep_comments: bool) -> Token {
        let mut flags = self.marks;
        let mut cutter = Cutter::new(&self.text, self.at, &self.dialect, self.vectors, &mut self.remarks);
        loop {
            flags = flags | Flags::SPACED.when(cutter.skip_blanks());
            let start = cutter.at;
            let symbol = match cutter.cut() {
                Piece::Token(Kind::Comment) if !keep_comments => {
                    flags = flags | Flags::SPACED;
                    continue;
                }
                Piece::Token(kind) => {
                    flags = flags | Flags::CANDIDATE.when(kind == Kind::Identifier);
                    cutter.intern(start, kind, lexicon)
                }
                Piece::LineEnd => Symbol::END,
            };
            self.at = cutter.at;
            return Token::new(symbol, flags, self.locate(start));
        }
    }

    /// As [`Self::next`], where a header may be named: `<…>` is one token, and a backslash escapes nothing.
    pub fn next_header_name(&mut self, lexicon: &mut Lexicon) -> Token {
        let flags = self.marks | Flags::SPACED.when(self.skip_white_space());
        let start = self.at;
        let mut cutter = self.cutter();
        let Some(kind) = cutter.header_name() else { return self.next(lexicon).with(flags) };
        let symbol = cutter.intern(start, kind, lexicon);
        self.at = cutter.at;
        Token::new(symbol, flags, self.locate(start))
    }

    /// Moves past the name of a header, if one comes next. It may hold what would start a comment or a literal.
    pub fn skip_header_name(&mut self) {
        self.skip_white_space();
        let mut cutter = self.cutter();
        if cutter.header_name().is_some() {
            self.at = cutter.at;
        }
    }

    /// Moves past blanks and comments on this line, and says whether there were any.
    #[inline(always)]
    pub fn skip_white_space(&mut self) -> bool {
        let (bytes, start) = (self.text.padded(), self.at);
        self.at += usize::from(bytes[start] == b' ');
        while matches!(bytes[self.at], b' ' | b'\t') {
            self.at += 1;
        }
        let spaced = self.at > start;
        if !matches!(bytes[self.at], 0 | 0x0b | 0x0c | b'/' | b'\\' | b'?') {
            return spaced;
        }
        let mut cutter = self.cutter();
        let skipped = cutter.skip_white_space();
        self.at = cutter.at;
        spaced | skipped
    }

    /// The next byte as it is written. At the end of a line it is LF.
    #[inline(always)]
    pub fn peek_byte(&self) -> u8 {
        self.text.padded()[self.at]
    }

    /// From the end of a line, moves to the start of the next. If there is none, stays and returns `false`.
    #[inline(always)]
    pub fn next_line(&mut self) -> bool {
        let more = self.at + 1 < self.text.bytes().len();
        self.at += usize::from(more);
        more
    }

    #[inline(always)]
    fn cutter(&mut self) -> Cutter<'_> {
        Cutter::new(&self.text, self.at, &self.dialect, self.vectors, &mut self.remarks)
    }
}

/// The kind and symbol of `spelling`, if it is exactly one token.
pub fn single_token(spelling: Vec<u8>, dialect: Dialect, lexicon: &mut Lexicon) -> Option<(Kind, Symbol)> {
    let (length, dialect, mut remarks) = (spelling.len(), Dialect { trigraphs: false, ..dialect }, Vec::new());
    let text = Text::new(spelling);
    let mut cutter = Cutter::new(&text, 0, &dialect, Vectors::PORTABLE, &mut remarks);
    match cutter.cut() {
        Piece::Token(kind) if cutter.at == length && kind != Kind::Comment => {
            Some((kind, cutter.intern(0, kind, lexicon)))
        }
        _ => None,
    }
}

/// The symbol and length of the operator that these bytes start, if that is the same in every dialect. `single` is the
/// symbol of the first byte alone.
#[inline]
fn common_operator(single: Symbol, bytes: [u8; 3]) -> Option<(Symbol, usize)> {
    let pair = match bytes {
        [b'.', ..] => return None,
        [_, b'0'..=b'9', _] if single != Symbol::END => return Some((single, 1)),
        [.., b'\\' | b'?' | b'=' | b'>' | b'*'] => return None,
        [b'-', b'>', _] => Symbol::ARROW,
        [b'=', b'=', _] => Symbol::EQUAL,
        [b'!', b'=', _] => Symbol::NOT_EQUAL,
        [b'<', b'=', _] => Symbol::LESS_EQUAL,
        [b'>', b'=', _] => Symbol::GREATER_EQUAL,
        [b'&', b'&', _] => Symbol::AND,
        [b'|', b'|', _] => Symbol::OR,
        [b'<', b'<', _] => Symbol::SHIFT_LEFT,
        [b'>', b'>', _] => Symbol::SHIFT_RIGHT,
        [b'+', b'+', _] => Symbol::INCREMENT,
        [b'#', b'#', _] => Symbol::PASTE,
        _ => return None,
    };
    Some((pair, 2))
}

const BLANK: u8 = 1;
const WORD: u8 = 2;
/// The bytes that may carry a kind of token on beyond its plain reading.
const AFTER_NAME: u8 = 4;
const AFTER_NUMBER: u8 = 8;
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
