//! Copies text that holds no macro to the output, without making tokens of it.
//!
//! Most of any real file is such text. The loop takes a window at a time, and finds its first [`PlainEnd`]. Up to
//! there, it copies each *piece*, a row of tokens with single spaces between them, and turns each gap between two
//! pieces into a space or a new line. It ends between two tokens, before whatever needs the lexer: a directive, a macro
//! that has no [`CachedExpansion`](super::expansion_cache::CachedExpansion), or any byte whose meaning is not plain.
//!
//! The result is byte for byte that of writing each token.
//!
//! A `u64` here has a bit for each byte of the window, the first byte in the lowest. So `x & !(x << 1)` is where the
//! runs of `x` start, `!x & x << 1` is where they have ended, and `x & (x - 1)` drops the first bit.

use cppx_macro::Expander;
use cppx_token::lanes::{Kernel, Lanes, WIDTH, is_word, window};
use cppx_token::lexer::{block_comment_end, find, plain_literal_end};
use cppx_token::{Flags, Symbol, trim_white_end};

use super::buffer::{MAX_EMPTY_LINES, MAX_INDENTATION, OutputBuffer, indentation};
use super::expansion_cache::{ExpansionCache, ExpansionKey};
use crate::files::System;
use crate::name_filter::PADDED;
use crate::reader::{KnownLine, Reader};

pub(super) struct CopyPlainText<'a, 'p> {
    pub(super) reader: &'a mut Reader,
    pub(super) expander: &'a Expander,
    pub(super) out: &'a mut OutputBuffer<'p>,
    pub(super) expansions: &'a ExpansionCache,
}

pub(super) struct Copied {
    pub(super) wrote: bool,
    /// The macro's name that comes next, if one does, and its length.
    pub(super) name: Option<(Symbol, usize)>,
}

/// How far the text has been read.
struct Cursor {
    at: usize,
    line: u32,
    system: System,
    /// The offset of the line's start, if a gap has crossed it and no comment has come since.
    line_start: Option<usize>,
    /// Whether the next token starts a line, and whether white space comes before it.
    starts_line: bool,
    white: bool,
    wrote: bool,
}

/// What ends the plain part of a window.
#[derive(Clone, Copy)]
enum PlainEnd {
    /// Nothing but the window's end.
    Edge,
    Comment,
    /// The quote of a literal with no prefix.
    Literal,
    /// A macro's name, or another that is watched, and its length.
    Name(Symbol, usize),
    /// Anything else that only the lexer can read, such as `#`, `\` or `??`.
    Lexer,
}

/// The white space of a window.
#[derive(Clone, Copy)]
struct Gaps {
    spaces: u64,
    newlines: u64,
    all: u64,
}

impl Kernel for CopyPlainText<'_, '_> {
    type Output = Copied;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> Copied {
        let Self { reader, expander, out, expansions } = self;
        let frame = &mut reader.frame;
        let mut cursor = Cursor {
            at: frame.lexer.offset(),
            line: frame.line(),
            system: frame.system,
            line_start: None,
            starts_line: frame.is_at_line_start(),
            white: frame.pending_flags.0 & Flags::WHITE.0 != 0,
            wrote: false,
        };
        let source = reader.frame.lexer.text();
        let bytes = source.padded();
        let last = source.bytes().len() - 1;
        let flushes = out.flushes;
        let name = loop {
            let text: &[u8; PADDED] = bytes[cursor.at..cursor.at + PADDED].try_into().expect("the lengths agree");
            let spaces = lanes.any_of(window(text, 0), [b' ']);
            let newlines = lanes.any_of(window(text, 0), [b'\n']);
            let gaps = Gaps { spaces, newlines, all: spaces | newlines | lanes.any_of(window(text, 0), [b'\t']) };
            let (mut len, mut ended_by) = plain_end(lanes, text, gaps, last - cursor.at);
            if !gaps.all & below(len) != 0
                && let Some((start, name)) = first_name(lanes, text, gaps, len, reader, expander)
            {
                len = start;
                ended_by = name;
            }
            let end = cursor.at + len;
            if !cursor.copy_pieces(bytes, text, gaps, len, out) {
                break None;
            }
            let goes_on = match ended_by {
                _ if cursor.at < end => true,
                PlainEnd::Edge => len > 0,
                PlainEnd::Comment => cursor.cross_comment(lanes, bytes, last),
                PlainEnd::Literal => cursor.copy_literal(lanes, bytes, out),
                PlainEnd::Name(name, len)
                    if cursor.copy_cached_expansion(name, len, bytes, expansions, expander, out) =>
                {
                    true
                }
                PlainEnd::Name(name, len) => break Some((name, len)),
                PlainEnd::Lexer => false,
            };
            // The caller looks at the output's errors, and for cancellation.
            if !goes_on || out.flushes != flushes {
                break None;
            }
        };
        let frame = &mut reader.frame;
        frame.lexer.seek(cursor.at);
        frame.pending_flags = Flags::LINE_START.when(cursor.starts_line) | Flags::SPACED.when(cursor.white);
        frame.known_line = frame.known_line.map(|_| KnownLine { offset: cursor.at, line: cursor.line });
        Copied { wrote: cursor.wrote, name }
    }
}

/// The mask of the bits below `bit`, which is less than 64.
#[inline(always)]
fn below(bit: usize) -> u64 {
    !(u64::MAX << (bit % WIDTH))
}

/// How much of a window is plain, if it holds no macro. That ends between two tokens, before the window's last byte and
/// no later than `max`.
#[inline(always)]
fn plain_end(lanes: impl Lanes, text: &[u8; PADDED], gaps: Gaps, max: usize) -> (usize, PlainEnd) {
    let mut marks = lanes.unprintable_or(window(text, 0), *b"\"'\\$/?#%") & !gaps.all;
    let max = max.min(WIDTH - 1);
    loop {
        let mark = marks.trailing_zeros() as usize;
        if mark >= max {
            return (boundary(lanes, text, gaps, max), PlainEnd::Edge);
        }
        match [text[mark], text[mark + 1]] {
            [b'/', b'*' | b'/'] => return (mark, PlainEnd::Comment),
            [b'#', _] if gaps.all << 1 >> mark & 1 != 0 => return (mark, PlainEnd::Lexer),
            [b'"' | b'\'', _] if mark == 0 || !is_word(text[mark - 1]) && !may_be_in_number(text[mark - 1]) => {
                return (mark, PlainEnd::Literal);
            }
            [b'/' | b'?' | b'%', next] if !matches!(next, b'?' | b':' | b'\\') => marks &= marks - 1,
            _ => return (boundary(lanes, text, gaps, mark), PlainEnd::Lexer),
        }
    }
}

/// Whether a byte that is no letter or digit may be part of a number all the same, as in `1.e+3`.
#[inline(always)]
fn may_be_in_number(byte: u8) -> bool {
    matches!(byte, b'.' | b'+' | b'-')
}

/// The last offset in a window, up to `limit`, that is surely between two tokens: one beside white space, or the end of
/// a bracket, comma or semicolon.
#[inline(always)]
fn boundary(lanes: impl Lanes, text: &[u8; PADDED], gaps: Gaps, limit: usize) -> usize {
    let boundaries = gaps.all | (gaps.all | lanes.any_of(window(text, 0), *b"(),;")) << 1 | 1;
    (boundaries & (below(limit) << 1 | 1)).ilog2() as usize
}

/// The first word among `len` bytes that is not plain.
#[inline(always)]
fn first_name(
    lanes: impl Lanes,
    text: &[u8; PADDED],
    gaps: Gaps,
    len: usize,
    reader: &Reader,
    expander: &Expander,
) -> Option<(usize, PlainEnd)> {
    let words = lanes.word(window(text, 0)) & below(len);
    let mut starts = words & !(words << 1);
    let mut ends = !words & words << 1;
    while starts != 0 {
        let start = starts.trailing_zeros() as usize;
        let end = ends.trailing_zeros() as usize;
        if reader.names.may_contain(text, start, end - start)
            && let Some(name) = special_name(&text[start..], end - start, reader, expander)
        {
            // The `X` of `1e+X` or `1.X` is part of a number.
            if start > 0 && may_be_in_number(text[start - 1]) {
                return Some((boundary(lanes, text, gaps, start), PlainEnd::Lexer));
            }
            return Some((start, PlainEnd::Name(name, end - start)));
        }
        starts = starts & (starts - 1);
        ends = ends & (ends - 1);
    }
    None
}

#[inline(never)]
fn special_name(word: &[u8], len: usize, reader: &Reader, expander: &Expander) -> Option<Symbol> {
    let symbol = expander.lexicon.interner().get_prefix(word, len);
    symbol.filter(|&name| expander.table.get(name).is_defined() || reader.watched.get(name).is_some())
}

impl Cursor {
    /// Moves past the first `len` bytes of a window, or up to a long gap. `false` means that what comes next is for
    /// the lexer.
    #[inline(always)]
    fn copy_pieces(
        &mut self,
        bytes: &[u8],
        text: &[u8; PADDED],
        gaps: Gaps,
        len: usize,
        out: &mut OutputBuffer,
    ) -> bool {
        let base = self.at;
        let non_white = !gaps.all & below(len);
        if non_white == 0 {
            self.cross_gap(base, gaps.newlines & below(len), len);
            return true;
        }
        let pieces = non_white | gaps.spaces & non_white << 1 & non_white >> 1;
        let mut starts = pieces & !(pieces << 1);
        let mut ends = !pieces & pieces << 1;
        let mut start = starts.trailing_zeros() as usize;
        self.cross_gap(base, gaps.newlines & below(start), start);
        if !self.begin_token(bytes, out) {
            return false;
        }
        out.put(b" ", self.white.into());

        // No gap grows, so the copy is no longer than the window.
        let mut newlines = gaps.newlines & !below(start);
        let max_lines = if out.has_markers { u32::MAX } else { 1 };
        let room = out.spare::<{ 2 * WIDTH }>();
        let mut written = 0;
        let mut lines = 0;
        let (end, rest) = loop {
            let end = ends.trailing_zeros() as usize;
            room[written % WIDTH..][..WIDTH].copy_from_slice(window(text, start % WIDTH));
            written += end - start;
            starts = starts & (starts - 1);
            ends = ends & (ends - 1);
            if starts == 0 {
                break (end, len);
            }
            start = starts.trailing_zeros() as usize;
            let crossed = newlines & below(start);
            let count = crossed.count_ones();
            if count > MAX_EMPTY_LINES + 1 {
                break (end, start);
            }
            newlines ^= crossed;
            lines += count;
            room[written % WIDTH..][..8].fill(b'\n');
            written += count.min(max_lines) as usize;
            room[written % WIDTH..][..WIDTH].fill(b' ');
            written += if count == 0 { 1 } else { start + crossed.leading_zeros() as usize - WIDTH };
        };
        out.len += written;
        out.line = out.line.wrapping_add(lines);
        self.line = self.line.wrapping_add(lines);
        self.end_token(base + end);
        self.cross_gap(base, newlines & below(rest), rest);
        true
    }

    /// Moves over white space to `end`. That and the line feeds on the way count from `base`.
    #[inline(always)]
    fn cross_gap(&mut self, base: usize, newlines: u64, end: usize) {
        if newlines != 0 {
            self.at = base + WIDTH - newlines.leading_zeros() as usize;
            self.line = self.line.wrapping_add(newlines.count_ones());
            self.line_start = Some(self.at);
            self.starts_line = true;
            self.white = false;
        }
        self.white |= base + end > self.at;
        self.at = base + end;
    }

    /// Moves the output to where the next token goes, short of the space that its own white space gives. `false`
    /// means that the token is in the middle of a line and may have to move, which depends on the token.
    #[inline(always)]
    fn begin_token(&self, bytes: &[u8], out: &mut OutputBuffer) -> bool {
        if !self.starts_line {
            out.make_room();
            return out.is_on(self.line, self.system);
        }
        out.go_to(self.line, self.system);
        let known = self.line_start.map(|start| self.at - start).filter(|&depth| depth < MAX_INDENTATION);
        out.indent(known.unwrap_or_else(|| indentation(bytes, self.at)).saturating_sub(self.white.into()));
        true
    }

    /// Moves to the end of something that has been written.
    #[inline(always)]
    fn end_token(&mut self, end: usize) {
        self.at = end;
        self.starts_line = false;
        self.white = false;
        self.wrote = true;
    }

    #[inline(always)]
    fn cross_comment(&mut self, lanes: impl Lanes, bytes: &[u8], last: usize) -> bool {
        if bytes[self.at + 1] == b'/' {
            let end = find(lanes, bytes, self.at, [b'\n']);
            let is_plain = !matches!(trim_white_end(&bytes[self.at..end]), [.., b'\\'] | [.., b'?', b'/']);
            self.at = if is_plain { end } else { self.at };
            return is_plain;
        }
        let Some(end) = block_comment_end(lanes, bytes, self.at + 2, last) else { return false };
        while self.at < end {
            let outside = WIDTH.saturating_sub(end - self.at);
            let newlines = lanes.any_of(window(bytes, self.at), [b'\n']) << outside >> outside;
            self.line = self.line.wrapping_add(newlines.count_ones());
            self.at += WIDTH;
        }
        self.at = end;
        self.line_start = None;
        self.white = true;
        true
    }

    #[inline(always)]
    fn copy_literal(&mut self, lanes: impl Lanes, bytes: &[u8], out: &mut OutputBuffer) -> bool {
        let Some(end) = plain_literal_end(lanes, bytes, self.at) else { return false };
        if !self.begin_token(bytes, out) {
            return false;
        }
        out.put(b" ", self.white.into());
        out.write(&bytes[self.at..end]);
        self.end_token(end);
        true
    }

    #[inline(always)]
    fn copy_cached_expansion(
        &mut self,
        name: Symbol,
        len: usize,
        bytes: &[u8],
        expansions: &ExpansionCache,
        expander: &Expander,
        out: &mut OutputBuffer,
    ) -> bool {
        let Some(cached) = expansions.get(ExpansionKey::new(name, self.white, self.system), expander) else {
            return false;
        };
        let before = if self.starts_line { b'\n' } else { out.ending()[1] };
        if !cached.fits_between(before, bytes[self.at + len]) || !self.begin_token(bytes, out) {
            return false;
        }
        cached.write_to(out);
        self.end_token(self.at + len);
        self.white = cached.leaves_space();
        true
    }
}
