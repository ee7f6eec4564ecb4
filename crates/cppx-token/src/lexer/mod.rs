//! Translation phases 1 to 3: cuts text into preprocessing tokens.
//!
//! The text is never rewritten. There are four ways through it, which a random test holds to the same results:
//!
//! - `raw/` is the whole grammar. It reads through line splices and trigraphs wherever they fall.
//! - `fast.rs` lexes the commonest tokens where neither can be involved. [`Lexer::next`] tries it first.
//! - `run.rs` lexes many such tokens at once, for a caller who wants them all.
//! - `skip.rs` crosses text whose tokens nobody wants, with the searches of `search.rs`.
//!
//! Malformed input still gives tokens, and leaves a [`LexDiagnostic`] for the caller to report or ignore.

mod confusable;
mod fast;
mod punctuator;
mod raw;
mod run;
mod search;
mod skip;
#[cfg(test)]
mod tests;
mod unicode;

use std::sync::Arc;

pub use self::confusable::is_normalized;
use self::raw::{Lexeme, RawLexer};
pub use self::run::{Run, RunBuffer};
pub use self::search::{block_comment_end, find, plain_literal_end};
pub use self::skip::LineSummary;
pub use self::unicode::written_name;
use crate::dialect::Dialect;
use crate::interner::Symbol;
use crate::lanes::Vectors;
use crate::lexicon::{Kind, Lexicon};
use crate::text::Text;
use crate::token::{Flags, Location, Token};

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
    /// A zero byte in a literal, of which it stays a part.
    NullInLiteral,
    /// `''`.
    EmptyCharacter,
    /// Blanks between a backslash and the end of its line, taken as a splice.
    BlankAfterBackslash,
    /// The same in a comment, where the splice changes where that ends.
    BlankAfterBackslashInComment,
    /// A splice between the `*` and the `/` that end a comment.
    SplicedCommentEnd,
    /// `??/` at the end of a line of a comment.
    TrigraphInComment {
        /// Whether it lies between a `*` and a `/`.
        splits_end: bool,
    },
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
    /// `\N{NOPE}`, where that is part of an identifier.
    UnknownCharacterName,
    /// `\u12` or `\N`, or in C89 any `\u`, whose backslash is a token of its own.
    IncompleteUniversalName,
    /// The same for `\u{12`, `\N{}` or `\N{NOPE}`, in a dialect that has such names.
    IncompleteBracedName,
    /// An identifier holds a `$`.
    Dollar,
    /// An identifier holds this character, such as `∂`, which only Unicode's profile for mathematics allows.
    Mathematical(char),
    /// In C++98, a name starts here, right after a string.
    NameAfterString,
    /// An identifier holds `\u0024`, which is taken as `$`.
    NamedDollar,
    /// `\U{`, which starts no universal character name.
    BracedLongName,
    /// A character beyond ASCII that is in no identifier, literal or comment.
    StrayCharacter,
    /// An identifier holds a character that Unicode does not recommend for one, such as `😀`.
    OutsideXid,
    /// An identifier that starts with a combining mark.
    MarkAtStart,
    /// An identifier holds a character with which it might not be [normalized](is_normalized).
    MaybeUnnormalized,
    /// An identifier holds this character, which shows as nothing.
    ZeroWidth(char),
    /// An identifier holds this character, which looks like a punctuator.
    Homoglyph(char),
    /// The suffix of the last token, a literal, starts here and is not one that users may define.
    ReservedSuffix,
}

/// A position in one text, and the way tokens are cut there.
#[derive(Clone, Debug)]
pub struct Lexer {
    text: Arc<Text>,
    base: Location,
    at: usize,
    /// The dialect, but with `trigraphs` set only if the text has any.
    dialect: Dialect,
    /// Whether the text has what looks like a splice, and is none since it has been preprocessed.
    has_false_splices: bool,
    is_regular: bool,
    vectors: Vectors,
    /// The punctuators of one byte that the fast path may take.
    simple_punctuators: &'static [u8; 256],
    /// Flags that every token gets.
    common_flags: Flags,
    diagnostics: Vec<(LexDiagnostic, usize)>,
}

impl Lexer {
    /// A lexer at the start of `text`, whose first byte has the location `base`.
    pub fn new(text: Arc<Text>, base: Location, dialect: Dialect, vectors: Vectors) -> Self {
        let text = if dialect.ctrl_z_ends_text { before_ctrl_z(text) } else { text };
        let dialect = Dialect { trigraphs: dialect.trigraphs && text.has_trigraphs(), ..dialect };
        let has_false_splices = dialect.preprocessed && text.has_splices();
        let is_regular = !dialect.trigraphs && !has_false_splices && dialect.line_comments;
        Self {
            text,
            base,
            at: 0,
            dialect,
            has_false_splices,
            is_regular,
            vectors,
            simple_punctuators: punctuator::simple_punctuators(&dialect),
            common_flags: Flags::NONE,
            diagnostics: Vec::new(),
        }
    }

    /// Says whether the text from here on is a system header's. There, `//` always starts a comment.
    pub fn set_system(&mut self, system: bool) {
        self.common_flags = Flags::SYSTEM.when(system);
        if system {
            self.dialect.line_comments = true;
            self.is_regular = !self.dialect.trigraphs && !self.has_false_splices;
        }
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
        let offset = location.0.wrapping_sub(self.base.0) as usize;
        if offset < self.text.bytes().len() { Some(offset) } else { None }
    }

    /// Whether bytes mean what they seem to: there are no trigraphs, splices join lines, and `//` starts a comment.
    #[inline(always)]
    pub fn is_regular(&self) -> bool {
        self.is_regular
    }

    /// Whether any diagnostic waits to be taken.
    #[inline(always)]
    pub fn has_diagnostics(&self) -> bool {
        !self.diagnostics.is_empty()
    }

    /// The diagnostics since the last call, each with its offset.
    pub fn take_diagnostics(&mut self) -> Vec<(LexDiagnostic, usize)> {
        let mut diagnostics = std::mem::take(&mut self.diagnostics);
        diagnostics.dedup();
        diagnostics
    }

    /// The next token of the line, or an end token, which is not consumed.
    #[inline(always)]
    pub fn next(&mut self, lexicon: &mut Lexicon) -> Token {
        match self.next_if_common(lexicon) {
            Some(token) => token,
            None => self.next_in_general(lexicon, false),
        }
    }

    /// The next token of the line, if there is one that calls for no diagnostic and no special care.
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
        Token::new(name, self.common_flags | Flags::CANDIDATE, self.locate(self.at - len))
    }

    /// The text from the next byte on, with its padding.
    #[inline(always)]
    pub fn rest(&self) -> &[u8] {
        &self.text.padded()[self.at..]
    }

    /// As [`Self::next`], but a comment is a token.
    pub fn next_or_comment(&mut self, lexicon: &mut Lexicon) -> Token {
        self.next_in_general(lexicon, true)
    }

    #[inline(never)]
    fn next_in_general(&mut self, lexicon: &mut Lexicon, keep_comments: bool) -> Token {
        let mut flags = self.common_flags;
        let mut raw = RawLexer::new(&self.text, self.at, &self.dialect, self.vectors, &mut self.diagnostics);
        loop {
            flags = flags | Flags::SPACED.when(raw.skip_blanks());
            let start = raw.at;
            let symbol = match raw.lex() {
                Lexeme::Token(Kind::Comment) if !keep_comments => {
                    flags = flags | Flags::SPACED;
                    continue;
                }
                Lexeme::Token(kind) => {
                    flags = flags | Flags::CANDIDATE.when(kind == Kind::Identifier);
                    raw.intern(start, kind, lexicon)
                }
                Lexeme::LineEnd => Symbol::END,
            };
            self.at = raw.at;
            return Token::new(symbol, flags, self.locate(start));
        }
    }

    /// As [`Self::next`], where a header may be named: `<…>` is one token, and a backslash escapes nothing.
    pub fn next_header_name(&mut self, lexicon: &mut Lexicon) -> Token {
        let flags = self.common_flags | Flags::SPACED.when(self.skip_white_space());
        let start = self.at;
        let mut raw = self.raw_lexer();
        let Some(kind) = raw.header_name() else { return self.next(lexicon).with(flags) };
        let symbol = raw.intern(start, kind, lexicon);
        self.at = raw.at;
        Token::new(symbol, flags, self.locate(start))
    }

    /// Moves past the name of a header, if one comes next. It may hold what would start a comment or a literal, as
    /// `<a/*b>` does.
    pub fn skip_header_name(&mut self) {
        self.skip_white_space();
        let mut raw = self.raw_lexer();
        if raw.header_name().is_some() {
            self.at = raw.at;
        }
    }

    /// Moves past blanks and comments on this line, and says whether there were any.
    #[inline(always)]
    pub fn skip_white_space(&mut self) -> bool {
        let bytes = self.text.padded();
        let start = self.at;
        // Most often there is one space or none, which takes no branch.
        self.at += usize::from(bytes[start] == b' ');
        while matches!(bytes[self.at], b' ' | b'\t') {
            self.at += 1;
        }
        let spaced = self.at > start;
        // Anything else is neither white space, nor a comment, nor a splice.
        if !matches!(bytes[self.at], 0 | 0x0b | 0x0c | b'/' | b'\\' | b'?') {
            return spaced;
        }
        let mut raw = self.raw_lexer();
        let skipped = raw.skip_white_space();
        self.at = raw.at;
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
        if more {
            self.at += 1;
        }
        more
    }

    #[inline(always)]
    fn raw_lexer(&mut self) -> RawLexer<'_> {
        RawLexer::new(&self.text, self.at, &self.dialect, self.vectors, &mut self.diagnostics)
    }
}

/// The text up to its first Ctrl-Z that is outside comments and literals.
#[cold]
fn before_ctrl_z(text: Arc<Text>) -> Arc<Text> {
    const CTRL_Z: u8 = 0x1a;
    let cut = text.before_ctrl_z.get_or_init(|| {
        let last = memchr::memrchr(CTRL_Z, text.bytes())?;
        let mut diagnostics = Vec::new();
        let mut raw = RawLexer::new(&text, 0, &Dialect::MODERN, Vectors::PORTABLE, &mut diagnostics);
        while raw.at <= last {
            raw.skip_blanks();
            if text.padded()[raw.at] == CTRL_Z {
                return Some(Arc::new(Text::new(text.bytes()[..raw.at].to_vec())));
            }
            if raw.lex() == Lexeme::LineEnd {
                raw.at += 1;
            }
        }
        None
    });
    cut.clone().unwrap_or(text)
}

/// The kind and symbol of `spelling`, if it is exactly one token, as the result of `##` has to be.
pub fn single_token(spelling: Vec<u8>, dialect: Dialect, lexicon: &mut Lexicon) -> Option<(Kind, Symbol)> {
    let length = spelling.len();
    let dialect = Dialect { trigraphs: false, ..dialect };
    let mut diagnostics = Vec::new();
    let text = Text::new(spelling);
    let mut raw = RawLexer::new(&text, 0, &dialect, Vectors::PORTABLE, &mut diagnostics);
    match raw.lex() {
        Lexeme::Token(kind) if raw.at == length && kind != Kind::Comment => Some((kind, raw.intern(0, kind, lexicon))),
        _ => None,
    }
}
