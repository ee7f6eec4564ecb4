//! Lexes a run of plain tokens, a window at a time.
//!
//! A lexer that takes one token after another spends most of its time on one branch that no processor foresees: is the
//! next token a word? Here a window is first sorted into masks. The number of tokens that start before a byte then says
//! where in the output its token goes, so each sort of token can have a loop of its own.
//!
//! ```text
//! text       p->size = n + 1;
//! words      1..1111...1...1.
//! operators  .11.....1...1...
//! starts     11.1....1.1.1.11
//! ```
//!
//! A `u64` here has a bit for each byte of the window, the first byte in the lowest.

use super::Lexer;
use super::punctuator::{plain_punctuator, single_punctuator};
use super::search::{block_comment_end, find, plain_literal_end};
use crate::interner::Symbol;
use crate::lanes::{Kernel, Lanes, WIDTH, window};
use crate::lexicon::{Kind, Lexicon};
use crate::text::trim_white_end;
use crate::token::{Flags, Token};

/// Room for the tokens of one run.
pub type RunBuffer = [Token; RUN_CAPACITY];
const RUN_CAPACITY: usize = 256;
/// A window, and what a token that starts in it may be read with.
const REACH: usize = 2 * WIDTH + 16;

/// What [`Lexer::next_run`] has found.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// The number of tokens.
    pub len: usize,
    /// The flags that the white space after them gives to the next token.
    pub pending_flags: Flags,
    /// The name that has ended the run, if one has, and its length. It has not been consumed.
    pub name: Option<(Symbol, usize)>,
}

impl Lexer {
    /// Lexes on over any number of lines, up to a name that `ends_run`, a `#`, or a token that may draw a diagnostic.
    /// It may stop sooner, even at once. The first token of each line has [`Flags::LINE_START`], and the first of all
    /// has `pending_flags` too. The text must be [regular](Self::is_regular).
    #[inline]
    pub fn next_run(
        &mut self,
        pending_flags: Flags,
        lexicon: &mut Lexicon,
        tokens: &mut RunBuffer,
        ends_run: impl Fn(Symbol) -> bool,
    ) -> Run {
        let run = Run { len: 0, pending_flags, name: None };
        self.vectors.run(LexRun { lexer: self, lexicon, tokens, ends_run, run })
    }
}

struct LexRun<'a, F> {
    lexer: &'a mut Lexer,
    lexicon: &'a mut Lexicon,
    tokens: &'a mut RunBuffer,
    ends_run: F,
    run: Run,
}

/// What ends the plain part of a window.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PlainEnd {
    /// Nothing but the window's end.
    Edge,
    Comment,
    /// The quote of a literal with no prefix.
    Literal,
    /// Anything that ends the run.
    Other,
}

/// The bytes of a window, by sort.
#[derive(Clone, Copy)]
struct Masks {
    white: u64,
    words: u64,
    /// Those that may be part of a punctuator of several.
    operators: u64,
}

impl Masks {
    /// The last offset up to `limit` that is surely between two tokens: one beside white space, or after a bracket, a
    /// comma or a semicolon.
    #[inline(always)]
    fn boundary(self, limit: usize) -> usize {
        let boundaries = self.white | !(self.words | self.operators) << 1 | 1;
        (boundaries & (below(limit) << 1 | 1)).ilog2() as usize
    }
}

/// The mask of the bits below `bit`, which is less than 64.
#[inline(always)]
fn below(bit: usize) -> u64 {
    !(u64::MAX << (bit % WIDTH))
}

impl<F: Fn(Symbol) -> bool> Kernel for LexRun<'_, F> {
    type Output = Run;

    #[inline(always)]
    fn run(mut self, lanes: impl Lanes) -> Run {
        // A window holds fewer tokens than bytes, which leaves room for a literal after them.
        while self.run.len <= RUN_CAPACITY - WIDTH {
            let goes_on = match self.lex_window(lanes) {
                PlainEnd::Edge => true,
                PlainEnd::Comment => self.cross_comment(lanes),
                PlainEnd::Literal => self.lex_literal(lanes),
                PlainEnd::Other => false,
            };
            if !goes_on {
                break;
            }
        }
        self.run
    }
}

impl<F: Fn(Symbol) -> bool> LexRun<'_, F> {
    /// Lexes the plain part of the next window.
    #[inline(always)]
    fn lex_window(&mut self, lanes: impl Lanes) -> PlainEnd {
        let Self { lexer, lexicon, tokens, ends_run, run } = self;
        let text: &[u8; REACH] = lexer.text.padded()[lexer.at..].first_chunk().expect("padding follows the text");
        let bytes = window(text, 0);
        let newlines = lanes.any_of(bytes, [b'\n']);
        let blanks = lanes.any_of(bytes, *b" \t");
        let white = blanks | newlines;
        let words = lanes.word(bytes);
        let mut masks = Masks { white, words, operators: !(white | words | lanes.any_of(bytes, *b"(){}[],;")) };
        if lexer.dialect.reflection_operators {
            masks.operators |= lanes.any_of(bytes, *b"[]");
        }
        // The last line feed is never passed.
        let (mut len, mut ended_by) = plain_end(lanes, text, masks, lexer.text.bytes().len() - 1 - lexer.at);

        let spaced = blanks << 1 | u64::from(run.pending_flags.0 & Flags::WHITE.0 != 0);
        // Adding a line feed to the white space that it lies in carries into the byte after that.
        let starts_line = u64::from(run.pending_flags.0 & Flags::LINE_START.0 != 0);
        let line_starts = white.wrapping_add(newlines).wrapping_add(starts_line);
        let flags_at =
            |at: usize| Flags::SPACED.when(spaced >> at & 1 != 0) | Flags::LINE_START.when(line_starts >> at & 1 != 0);
        let blank_token = Token::new(Symbol::OPEN_PAREN, lexer.common_flags, lexer.locate(lexer.at));
        let first_index = run.len;
        let mut put = |symbol: Symbol, flags: Flags, at: usize, starts: u64| {
            let index = first_index + (starts & below(at)).count_ones() as usize;
            tokens[index % RUN_CAPACITY] = blank_token.with_symbol(symbol).with(flags | flags_at(at)).moved_by(at);
        };

        // Operators that touch may be one token, so they are settled before any token is counted.
        let mut word_starts = words & !(words << 1);
        let mut singles = !(white | words);
        let mut starts = word_starts | singles;
        let mut touching = masks.operators & masks.operators >> 1 & below(len);
        while touching != 0 {
            let at = touching.trailing_zeros() as usize;
            let ahead = [text[at], text[at + 1], text[at + 2], text[at + 3]];
            let Some((symbol, length)) = plain_punctuator(ahead, &lexer.dialect) else {
                (len, ended_by) = (at, PlainEnd::Other);
                break;
            };
            let covered = below(length) << at;
            touching &= !covered;
            singles &= !covered;
            starts &= !(covered & covered << 1);
            put(symbol, Flags::NONE, at, starts);
        }

        word_starts &= below(len);
        let mut word_ends = !words & words << 1;
        while word_starts != 0 {
            let at = word_starts.trailing_zeros() as usize % WIDTH;
            let length = word_ends.trailing_zeros() as usize - at;
            word_starts &= word_starts - 1;
            word_ends &= word_ends - 1;
            if text[at].is_ascii_digit() {
                // `1.5`, `1e+3` and `.5` reach beyond the word.
                let after_dot = at > 0 && text[at - 1] == b'.';
                if after_dot || matches!(text[at + length - 1..], [_, b'.', ..] | [b'A'..=b'z', b'+' | b'-', ..]) {
                    (len, ended_by) = (masks.boundary(at), PlainEnd::Other);
                    break;
                }
                put(lexicon.intern_prefix(&text[at..], length, Kind::Number), Flags::NONE, at, starts);
            } else {
                let name = lexicon.intern_prefix(&text[at..], length, Kind::Identifier);
                if ends_run(name) {
                    (len, ended_by) = (at, PlainEnd::Other);
                    run.name = Some((name, length));
                    break;
                }
                put(name, Flags::CANDIDATE, at, starts);
            }
        }

        singles &= below(len);
        while singles != 0 {
            let at = singles.trailing_zeros() as usize % WIDTH;
            singles &= singles - 1;
            put(single_punctuator(text[at]), Flags::NONE, at, starts);
        }

        run.len += (starts & below(len)).count_ones() as usize;
        // Within white space, the carry has not yet reached a byte. It is added again as if the window ended here.
        let carry = (white & below(len)) + (newlines & below(len)) + starts_line;
        run.pending_flags = Flags::SPACED.when(spaced >> len & 1 != 0) | Flags::LINE_START.when(carry >> len != 0);
        lexer.at += len;
        if len == 0 && ended_by == PlainEnd::Edge { PlainEnd::Other } else { ended_by }
    }

    /// Moves past a comment, unless it may hold a splice or draw a diagnostic.
    #[inline(always)]
    fn cross_comment(&mut self, lanes: impl Lanes) -> bool {
        let Lexer { text, at, .. } = self.lexer;
        let padded = text.padded();
        let end = if padded[*at + 1] == b'*' {
            block_comment_end(lanes, padded, *at + 2, text.bytes().len() - 1)
        } else {
            let end = find(lanes, padded, *at, [b'\n']);
            let is_spliced = matches!(trim_white_end(&padded[*at..end]), [.., b'\\'] | [.., b'?', b'?', b'/']);
            if is_spliced { None } else { Some(end) }
        };
        let Some(end) = end else { return false };
        *at = end;
        self.run.pending_flags = self.run.pending_flags | Flags::SPACED;
        true
    }

    #[inline(always)]
    fn lex_literal(&mut self, lanes: impl Lanes) -> bool {
        let Self { lexer, lexicon, tokens, run, .. } = self;
        let padded = lexer.text.padded();
        let Some(end) = plain_literal_end(lanes, padded, lexer.at) else { return false };
        let kind = if padded[lexer.at] == b'"' { Kind::String } else { Kind::Character };
        let symbol = lexicon.intern(&padded[lexer.at..end], kind);
        let flags = lexer.common_flags | std::mem::take(&mut run.pending_flags);
        tokens[run.len] = Token::new(symbol, flags, lexer.locate(lexer.at));
        run.len += 1;
        lexer.at = end;
        true
    }
}

/// How much of a window is plain. That ends between two tokens, before the window's last byte and no later than `max`.
#[inline(always)]
fn plain_end(lanes: impl Lanes, text: &[u8; REACH], masks: Masks, max: usize) -> (usize, PlainEnd) {
    let mut marks = lanes.unprintable_or(window(text, 0), *b"\"'\\$/?#%@`\x7f") & !masks.white;
    let max = max.min(WIDTH - 1);
    loop {
        let mark = marks.trailing_zeros() as usize;
        if mark >= max {
            return (masks.boundary(max), PlainEnd::Edge);
        }
        match [text[mark], text[mark + 1]] {
            [b'/', b'*' | b'/'] => return (mark, PlainEnd::Comment),
            // Not the quote of `L"a"` or `1'000`. A number such as `1.'0` is found as a word.
            [b'"' | b'\'', _] if masks.words << 1 >> mark & 1 == 0 => return (mark, PlainEnd::Literal),
            [b'/' | b'?' | b'%', next] if !matches!(next, b'?' | b':' | b'\\') => marks &= marks - 1,
            _ => return (masks.boundary(mark), PlainEnd::Other),
        }
    }
}
