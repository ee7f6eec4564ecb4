//! Crosses comments, unused arguments, the rest of a line and skipped groups without making tokens.
//!
//! Only a quote or a slash can change the meaning of what follows, so the vector loops stop at little else. Whatever
//! is not plain there goes to the raw lexer, as does the whole of a text that is not [regular](Lexer::is_regular).

use std::ops::RangeInclusive;

use super::raw::{Lexeme, is_blank};
use super::search::{block_comment_end, plain_literal_end};
use super::{LexDiagnostic, Lexer};
use crate::lanes::{Kernel, Lanes, WIDTH, is_word, window};
use crate::lexicon::Kind;
use crate::text::trigraph;
use crate::token::{Flags, Location};

/// What the skipped part of a line may hold. It errs towards `true`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LineSummary {
    /// `__VA_ARGS__`.
    pub va_args: bool,
    /// `__VA_OPT__`, or a `#` or `##` other than a `##` that a word follows.
    pub operators: bool,
    /// A `$`, a universal character name or a character beyond ASCII, outside comments and literals.
    pub unusual_names: bool,
}

impl Lexer {
    /// Moves to the end of the logical line.
    #[inline]
    pub fn skip_line(&mut self) -> LineSummary {
        if self.peek_byte() == b'\n' {
            LineSummary::default()
        } else if self.is_regular() {
            self.vectors.run(SkipLine(self))
        } else {
            self.skip_line_by_tokens()
        }
    }

    /// As [`Self::skip_line`], with the diagnostics of any unusual names.
    #[inline]
    pub fn skip_line_checking_names(&mut self) {
        let start = self.at;
        if self.skip_line().unusual_names && self.is_regular() {
            self.at = start;
            self.skip_line_by_tokens();
        }
    }

    pub(super) fn skip_line_by_tokens(&mut self) -> LineSummary {
        let mut raw = self.raw_lexer();
        loop {
            raw.skip_blanks();
            if raw.lex() == Lexeme::LineEnd {
                break;
            }
        }
        self.at = raw.at;
        LineSummary { va_args: true, operators: true, unusual_names: true }
    }

    /// From after a `(`, moves past its `)` and gives the location of that, if the line holds a plain list with a
    /// number of arguments in this range.
    #[inline]
    pub fn skip_arguments(&mut self, wanted: RangeInclusive<usize>) -> Option<Location> {
        let (close, count) = self.vectors.run(ListEnd { padded: self.text.padded(), from: self.at })?;
        if !wanted.contains(&count) {
            return None;
        }
        self.at = close + 1;
        Some(self.locate(close))
    }

    /// From the end of a line, moves past the next `#` that starts a line, and gives its offset. If there is none,
    /// moves to the end of the text.
    #[inline]
    pub fn skip_to_directive(&mut self) -> Option<usize> {
        if self.is_regular() { self.vectors.run(SkipToDirective(self)) } else { self.skip_to_directive_by_tokens() }
    }

    pub(super) fn skip_to_directive_by_tokens(&mut self) -> Option<usize> {
        while self.next_line() {
            self.skip_white_space();
            let start = self.at;
            if self.take_hash() {
                return Some(start);
            }
            self.skip_line_by_tokens();
        }
        None
    }

    /// Moves past the token that starts here if it is `#`, however that is spelt.
    #[inline(always)]
    pub fn take_hash(&mut self) -> bool {
        match self.text.padded()[self.at..] {
            [b'#', next, ..] if !matches!(next, b'#' | b'\\' | b'?') => {
                self.at += 1;
                true
            }
            [b'#' | b'%' | b'?', ..] => self.take_unusual_hash(),
            _ => false,
        }
    }

    /// `%:`, `??=`, or a `#` that a splice may join to another.
    #[cold]
    fn take_unusual_hash(&mut self) -> bool {
        let start = self.at;
        let mut raw = self.raw_lexer();
        let kind = Kind::Punctuator;
        let found = raw.lex() == Lexeme::Token(kind) && matches!(&raw.spelling(start, kind)[..], b"#" | b"%:");
        self.at = if found { raw.at } else { start };
        found
    }

    /// Moves past whatever holds the quote or slash at `hit`, and says whether it was a comment. The lexer is
    /// between tokens at or before `hit`, with no quote or comment in between.
    #[inline(always)]
    fn step_over(&mut self, lanes: impl Lanes, hit: usize) -> bool {
        let padded = self.text.padded();
        let last = self.text.bytes().len() - 1;
        if padded[hit] == b'/' {
            if padded[hit + 1] == b'*'
                && let Some(end) = block_comment_end(lanes, padded, hit + 2, last)
            {
                self.at = end;
                return true;
            }
            self.at = hit;
        } else if hit > 0
            && padded[hit - 1].is_ascii_punctuation()
            && !matches!(padded[hit - 1], b'_' | b'$' | b'.' | b'+' | b'-')
            || hit > 0 && padded[hit - 1] == b' '
        {
            // The quote starts a token. It would not in `R"(…)"` or `1'000`.
            if let Some(end) = plain_literal_end(lanes, padded, hit) {
                self.at = end;
                return false;
            }
            self.at = hit;
        }
        self.lex_past(hit)
    }

    /// Takes note of a trigraph, a zero byte or a splice with blanks in it, if one starts at `at`.
    #[inline(never)]
    fn check_skipped_byte(&mut self, at: usize) {
        let bytes = self.text.bytes();
        let found = match *bytes.get(at..).unwrap_or_default() {
            [0, ..] if at == 0 || bytes[at - 1] != 0 => LexDiagnostic::NullCharacter,
            _ if self.dialect.preprocessed => return,
            [b'?', b'?', last, ..] if trigraph(last).is_some() => LexDiagnostic::Trigraph(last),
            [b'\\', next, ref rest @ ..]
                if is_blank(next) && rest.iter().find(|&&it| !is_blank(it)) == Some(&b'\n') =>
            {
                LexDiagnostic::BlankAfterBackslash
            }
            _ => return,
        };
        self.diagnostics.push((found, at));
    }

    /// As [`Self::step_over`], token by token.
    #[inline(never)]
    fn lex_past(&mut self, hit: usize) -> bool {
        let mut raw = self.raw_lexer();
        let mut lexeme = Lexeme::LineEnd;
        while raw.at <= hit {
            raw.skip_blanks();
            lexeme = raw.lex();
            if lexeme == Lexeme::LineEnd {
                raw.at += 1;
            }
        }
        self.at = raw.at;
        lexeme == Lexeme::Token(Kind::Comment)
    }
}

/// Whether the line feed at `newline` belongs to a splice, and if so where that starts.
#[inline(always)]
fn splice_before(padded: &[u8], newline: usize) -> Option<usize> {
    padded[..newline].iter().rposition(|&byte| !is_blank(byte)).filter(|&at| padded[at] == b'\\')
}

#[inline(always)]
fn may_open_comment(after_slash: u8) -> bool {
    matches!(after_slash, b'*' | b'/' | b'\\')
}

/// Finds the `)` of a list of arguments, and gives its offset and the number of arguments, unless anything on the way
/// might draw a diagnostic.
struct ListEnd<'a> {
    padded: &'a [u8],
    from: usize,
}

impl Kernel for ListEnd<'_> {
    type Output = Option<(usize, usize)>;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> Self::Output {
        let padded = self.padded;
        let mut at = self.from;
        let mut depth = 0_usize;
        let mut count = 1;
        loop {
            let bytes = window(padded, at);
            // The `VA_` of `__VA_ARGS__` or `__VA_OPT__`.
            let variadic = lanes.any_of(bytes, [b'V']) & lanes.any_of(window(padded, at + 2), [b'_']);
            let mut hits = lanes.unprintable_or(bytes, *b"(),\"'/\\?") | variadic;
            while hits != 0 {
                let hit = at + hits.trailing_zeros() as usize;
                match padded[hit] {
                    b')' if depth == 0 => return Some((hit, count)),
                    b'\t' => {}
                    byte @ (b'(' | b')' | b',') => {
                        // Without a branch for each of the three: no predictor foresees how parentheses nest.
                        count += usize::from(byte == b',' && depth == 0);
                        depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
                    }
                    _ => return None,
                }
                hits &= hits - 1;
            }
            at += WIDTH;
        }
    }
}

/// The loop of [`Lexer::skip_line`].
struct SkipLine<'a>(&'a mut Lexer);

impl Kernel for SkipLine<'_> {
    type Output = LineSummary;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> LineSummary {
        let lexer = self.0;
        let mut at = lexer.at;
        let last = lexer.text.bytes().len() - 1;
        let mut summary = LineSummary::default();
        'windows: loop {
            let padded = lexer.text.padded();
            let bytes = window(padded, at);
            // The `VA_` of `__VA_ARGS__` or `__VA_OPT__`.
            let variadic = lanes.any_of(bytes, [b'V']) & lanes.any_of(window(padded, at + 2), [b'_']);
            let mut hits = lanes.unprintable_or(bytes, *b"/\"'#%\\?$") & !lanes.any_of(bytes, [b'\t']) | variadic;
            while hits != 0 {
                let padded = lexer.text.padded();
                let hit = at + hits.trailing_zeros() as usize;
                hits &= hits - 1;
                match padded[hit..] {
                    [b'\n', ..] => match splice_before(padded, hit) {
                        // A splice inside a word could hide a name.
                        Some(splice) if hit < last => {
                            let in_word = is_word(padded[hit + 1]) && splice > 0 && is_word(padded[splice - 1]);
                            summary.operators |= in_word;
                        }
                        _ => {
                            lexer.at = hit;
                            return summary;
                        }
                    },
                    [b'V', b'A', _, b'A', ..] => summary.va_args = true,
                    [b'V', b'A', _, b'O', ..] | [b'%', b':' | b'\\', ..] => summary.operators = true,
                    [b'#', b'#', b' ', next, ..] | [b'#', b'#', next, ..] if is_word(next) => {
                        at = hit + 2;
                        continue 'windows;
                    }
                    [b'#', ..] => summary.operators = true,
                    [b'\\', b'u' | b'U' | b'N', ..] => summary.unusual_names = true,
                    [b'?', b'?', ..] | [b'\\', b' ' | b'\t', ..] | [0, ..] => lexer.check_skipped_byte(hit),
                    [b'$' | 0x80.., ..] => summary.unusual_names = true,
                    [b'V' | b'%' | b'\\' | b'?' | ..b' ', ..] => {}
                    [b'/', next, ..] if !may_open_comment(next) => {}
                    _ => {
                        lexer.step_over(lanes, hit);
                        at = lexer.at;
                        continue 'windows;
                    }
                }
            }
            at += WIDTH;
        }
    }
}

/// The loop of [`Lexer::skip_to_directive`].
struct SkipToDirective<'a>(&'a mut Lexer);

impl Kernel for SkipToDirective<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> Option<usize> {
        let lexer = self.0;
        let mut at = lexer.at;
        let last = lexer.text.bytes().len() - 1;
        // The end of the latest comment that had only white space before it on its line: `/* c */ #if` is a directive.
        let mut white_until = None;
        let may_warn = lexer.common_flags != Flags::SYSTEM;
        'windows: while at < last {
            let bytes = window(lexer.text.padded(), at);
            let mut hits = lanes.any_of(bytes, *b"/\"'#%");
            if may_warn {
                hits |= lanes.unprintable_or(bytes, *b"?\\") & !lanes.any_of(bytes, *b"\t\n");
            }
            while hits != 0 {
                let padded = lexer.text.padded();
                let hit = at + hits.trailing_zeros() as usize;
                hits &= hits - 1;
                match padded[hit] {
                    b'#' | b'%' if starts_line(padded, hit, white_until) => {
                        lexer.at = hit;
                        if lexer.take_hash() {
                            return Some(hit);
                        }
                    }
                    b'#' | b'%' => {}
                    b'\\' if padded[hit + 1] == b'\n' => {}
                    0 if hit > last => break,
                    // A name such as `a×` or `\u0000` may be an error even here.
                    byte if byte >= 0x80 || matches!(padded[hit..], [b'\\', b'u' | b'U' | b'N', ..]) => {
                        lexer.lex_past(hit);
                        at = lexer.at;
                        continue 'windows;
                    }
                    b'?' | b'\\' | ..b' ' | 0x7f => lexer.check_skipped_byte(hit),
                    b'/' if !may_open_comment(padded[hit + 1]) => {}
                    _ => {
                        let first = starts_line(padded, hit, white_until);
                        if lexer.step_over(lanes, hit) && first {
                            white_until = Some(lexer.at);
                        }
                        at = lexer.at;
                        continue 'windows;
                    }
                }
            }
            at += WIDTH;
        }
        lexer.at = last;
        None
    }
}

/// Whether only white space lies between the start of the logical line and `at`.
#[inline(always)]
fn starts_line(padded: &[u8], mut at: usize, white_until: Option<usize>) -> bool {
    while at > 0 && Some(at) != white_until {
        at = match padded[at - 1] {
            b'\n' => match splice_before(padded, at - 1) {
                Some(splice) => splice,
                None => break,
            },
            byte if is_blank(byte) || byte == 0 => at - 1,
            _ => return false,
        };
    }
    true
}
