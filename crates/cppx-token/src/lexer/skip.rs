//! Crosses comments, unused arguments, the rest of a line and skipped groups without making tokens.
//!
//! Only a quote or a slash can change the meaning of what follows, so the vector loops stop at little else. Whatever
//! is not plain there goes to the [`Cutter`](super::Cutter), as does the whole of a text that is not regular.

use std::ops::RangeInclusive;

use super::Lexer;
use super::cut::{Piece, is_blank};
use crate::lanes::{Kernel, Lanes, WIDTH, is_word, window};
use crate::{Kind, Location};

/// The offset after the `*/` of a comment whose body starts at `from`. `None` calls for a closer look: the comment
/// holds `/*`, may be closed across a splice, or reaches `last`.
#[inline(always)]
pub fn block_comment_end(lanes: impl Lanes, padded: &[u8], from: usize, last: usize) -> Option<usize> {
    let mut at = from;
    while at < last {
        let mut slashes = lanes.any_of(window(padded, at), [b'/']);
        while slashes != 0 {
            let slash = at + slashes.trailing_zeros() as usize;
            if padded[slash - 1] == b'*' && slash > from {
                return Some(slash + 1);
            }
            if padded[slash - 1] == b'\n' || padded[slash + 1] == b'*' {
                return None;
            }
            slashes &= slashes - 1;
        }
        at += WIDTH;
    }
    None
}

/// The offset of the next byte in `set`, which must hold the line feed.
#[inline(always)]
pub fn find<const N: usize>(lanes: impl Lanes, padded: &[u8], mut at: usize, set: [u8; N]) -> usize {
    loop {
        match lanes.any_of(window(padded, at), set) {
            0 => at += WIDTH,
            found => return at + found.trailing_zeros() as usize,
        }
    }
}

/// The end of the literal whose quote is at `start`, if it is closed and has no splice, trigraph or suffix.
#[inline(always)]
pub fn plain_literal_end(lanes: impl Lanes, padded: &[u8], start: usize) -> Option<usize> {
    let mut at = start + 1;
    loop {
        at = find(lanes, padded, at, *b"\"'\\?\n");
        match padded[at..] {
            [quote, next, ..] if quote == padded[start] => {
                return (!is_word(next) && next.is_ascii() && !b"$\\".contains(&next)).then_some(at + 1);
            }
            [b'\\', next, ..] if next > b' ' && next != b'?' && next != b'\\' => at += 2,
            [b'\\', b'\\', next, ..] if next > b' ' => at += 2,
            [b'\\' | b'\n', ..] | [b'?', b'?', ..] => return None,
            _ => at += 1,
        }
    }
}

pub(super) struct BlockCommentEnd<'a> {
    pub(super) padded: &'a [u8],
    pub(super) from: usize,
    pub(super) last: usize,
}

impl Kernel for BlockCommentEnd<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> Option<usize> {
        block_comment_end(lanes, self.padded, self.from, self.last)
    }
}

/// What the skipped part of a line may hold. It errs towards `true`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LineSummary {
    /// `__VA_ARGS__`.
    pub va_args: bool,
    /// `__VA_OPT__`, or a `#` or `##` other than a `##` that a word follows.
    pub operators: bool,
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

    pub(super) fn skip_line_by_tokens(&mut self) -> LineSummary {
        let mut cutter = self.cutter();
        while (cutter.skip_blanks(), cutter.cut()).1 != Piece::LineEnd {}
        self.at = cutter.at;
        LineSummary { va_args: true, operators: true }
    }

    /// From after a `(`, moves past its `)` and gives the location of that, if the line holds a plain list with a number
    /// of arguments in this range.
    #[inline]
    pub fn skip_arguments(&mut self, wanted: RangeInclusive<usize>) -> Option<Location> {
        let (close, count) = self.vectors.run(ListEnd { padded: self.text.padded(), from: self.at })?;
        wanted.contains(&count).then(|| {
            self.at = close + 1;
            self.locate(close)
        })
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

    #[cold]
    fn take_unusual_hash(&mut self) -> bool {
        let (start, mut cutter) = (self.at, self.cutter());
        let kind = Kind::Punctuator;
        let found = cutter.cut() == Piece::Token(kind) && matches!(&cutter.spelling(start, kind)[..], b"#" | b"%:");
        self.at = if found { cutter.at } else { start };
        found
    }

    /// Moves past whatever holds the quote or slash at `mark`, and says whether it was a comment. The lexer is
    /// between tokens at or before `mark`, with no quote or comment in between.
    #[inline(always)]
    fn step_over(&mut self, lanes: impl Lanes, mark: usize) -> bool {
        let (padded, last) = (self.text.padded(), self.text.bytes().len() - 1);
        if padded[mark] == b'/' {
            if padded[mark + 1] == b'*'
                && let Some(end) = block_comment_end(lanes, padded, mark + 2, last)
            {
                self.at = end;
                return true;
            }
            self.at = mark;
        } else if mark > 0 && padded[mark - 1].is_ascii_punctuation() && !b"_$.+-".contains(&padded[mark - 1])
            || mark > 0 && padded[mark - 1] == b' '
        {
            // No prefix or number can hold the quote.
            if let Some(end) = plain_literal_end(lanes, padded, mark) {
                self.at = end;
                return false;
            }
            self.at = mark;
        }
        self.cut_past(mark)
    }

    #[inline(never)]
    fn cut_past(&mut self, mark: usize) -> bool {
        let (mut cutter, mut piece) = (self.cutter(), Piece::LineEnd);
        while cutter.at <= mark {
            cutter.skip_blanks();
            piece = cutter.cut();
            cutter.at += usize::from(piece == Piece::LineEnd);
        }
        self.at = cutter.at;
        piece == Piece::Token(Kind::Comment)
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

/// Finds the offset of the `)` and the number of arguments, unless anything on the way might draw a remark.
struct ListEnd<'a> {
    padded: &'a [u8],
    from: usize,
}

impl Kernel for ListEnd<'_> {
    type Output = Option<(usize, usize)>;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> Self::Output {
        let (padded, mut at, mut depth, mut count) = (self.padded, self.from, 0_usize, 1);
        loop {
            let bytes = window(padded, at);
            let variadic = lanes.any_of(bytes, [b'V']) & lanes.any_of(window(padded, at + 2), [b'_']);
            let mut marks = lanes.unprintable_or(bytes, *b"(),\"'/\\?") | variadic;
            while marks != 0 {
                let mark = at + marks.trailing_zeros() as usize;
                match padded[mark] {
                    b')' if depth == 0 => return Some((mark, count)),
                    b'\t' => {}
                    byte @ (b'(' | b')' | b',') => {
                        count += usize::from(byte == b',' && depth == 0);
                        depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
                    }
                    _ => return None,
                }
                marks &= marks - 1;
            }
            at += WIDTH;
        }
    }
}

struct SkipLine<'a>(&'a mut Lexer);

impl Kernel for SkipLine<'_> {
    type Output = LineSummary;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> LineSummary {
        let lexer = self.0;
        let (mut at, last, mut summary) = (lexer.at, lexer.text.bytes().len() - 1, LineSummary::default());
        'windows: loop {
            let padded = lexer.text.padded();
            let bytes = window(padded, at);
            let variadic = lanes.any_of(bytes, [b'V']) & lanes.any_of(window(padded, at + 2), [b'_']);
            let mut marks = lanes.any_of(bytes, *b"\n/\"'#%") | variadic;
            while marks != 0 {
                let mark = at + marks.trailing_zeros() as usize;
                marks &= marks - 1;
                match padded[mark..] {
                    [b'\n', ..] => match splice_before(padded, mark) {
                        // A splice inside a word could hide a name.
                        Some(splice) if mark < last => {
                            let in_word = is_word(padded[mark + 1]) && splice > 0 && is_word(padded[splice - 1]);
                            summary.operators |= in_word;
                        }
                        _ => {
                            lexer.at = mark;
                            return summary;
                        }
                    },
                    [b'V', b'A', _, b'A', ..] => summary.va_args = true,
                    [b'V', b'A', _, b'O', ..] | [b'%', b':' | b'\\', ..] => summary.operators = true,
                    [b'#', b'#', b' ', next, ..] | [b'#', b'#', next, ..] if is_word(next) => {
                        at = mark + 2;
                        continue 'windows;
                    }
                    [b'#', ..] => summary.operators = true,
                    [b'V' | b'%', ..] => {}
                    [b'/', next, ..] if !may_open_comment(next) => {}
                    _ => {
                        lexer.step_over(lanes, mark);
                        at = lexer.at;
                        continue 'windows;
                    }
                }
            }
            at += WIDTH;
        }
    }
}

struct SkipToDirective<'a>(&'a mut Lexer);

impl Kernel for SkipToDirective<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> Option<usize> {
        let lexer = self.0;
        let (mut at, last) = (lexer.at, lexer.text.bytes().len() - 1);
        // The end of the latest comment that had only white space before it on its line.
        let mut white_until = None;
        'windows: while at < last {
            let mut marks = lanes.any_of(window(lexer.text.padded(), at), *b"/\"'#%");
            while marks != 0 {
                let (padded, mark) = (lexer.text.padded(), at + marks.trailing_zeros() as usize);
                marks &= marks - 1;
                match padded[mark] {
                    b'#' | b'%' if starts_line(padded, mark, white_until) => {
                        lexer.at = mark;
                        if lexer.take_hash() {
                            return Some(mark);
                        }
                    }
                    b'#' | b'%' => {}
                    b'/' if !may_open_comment(padded[mark + 1]) => {}
                    _ => {
                        let first = starts_line(padded, mark, white_until);
                        if lexer.step_over(lanes, mark) && first {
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
