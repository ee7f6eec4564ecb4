//! Copies text that holds no macro to the output, without making tokens of it.
//!
//! Most of any real file is such text. The loop alternates between a *gap* of white space and comments, which becomes a
//! space or a new line, and a *stretch* of up to one window in which single spaces are the only white space, which is
//! copied as it is. It stops between two tokens, before whatever needs the lexer: a directive, a macro's name, or any
//! byte whose meaning is not plain. The result is the same as that of writing each token.

use cppx_macro::Expander;
use cppx_token::lanes::{Kernel, Lanes, WIDTH, is_word, window};
use cppx_token::lexer::block_comment_end;
use cppx_token::{Flags, trim_white_end};

use super::page::{MOST_INDENTATION, Page, indentation};
use crate::filter::PADDED;
use crate::reader::{Bookmark, Reader};

/// The result is whether anything was written.
pub(super) struct CopyPlainText<'a, 'p> {
    pub(super) reader: &'a mut Reader,
    pub(super) expander: &'a Expander,
    pub(super) page: &'a mut Page<'p>,
}

/// How far the text has been read.
struct Cursor {
    at: usize,
    line: u32,
    /// The offset of the line's start, if a gap has crossed it.
    line_start: Option<usize>,
    /// What the gap so far means for the next token.
    starts_line: bool,
    white: bool,
}

/// What follows a stretch.
#[derive(PartialEq, Eq)]
enum Next {
    Gap,
    Lexer,
}

impl Kernel for CopyPlainText<'_, '_> {
    type Output = bool;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> bool {
        let Self { reader, expander, page } = self;
        let frame = &mut reader.frame;
        let (at, white) = (frame.lexer.offset(), frame.lead.0 & Flags::WHITE.0 != 0);
        let mut cursor =
            Cursor { at, line: frame.line(), line_start: None, starts_line: frame.is_at_line_start(), white };
        let (text, system, mut wrote) = (reader.frame.lexer.text(), reader.frame.system, false);
        let (bytes, last) = (text.padded(), text.bytes().len() - 1);
        while cursor.cross_gap(lanes, bytes, last) {
            let (len, next) = stretch(lanes, bytes, cursor.at, reader, expander);
            if len > 0 {
                if cursor.starts_line
                    || page.follows_splices && (cursor.line != page.line || system != page.system)
                    || !page.in_line
                {
                    // In the middle of a logical line, whether a token moves depends on the token.
                    if page.in_line && !cursor.starts_line {
                        break;
                    }
                    page.go_to(cursor.line, system);
                    let known =
                        cursor.line_start.map(|start| cursor.at - start).filter(|&depth| depth < MOST_INDENTATION);
                    page.indent(known.unwrap_or_else(|| indentation(bytes, cursor.at)).max(cursor.white.into()));
                } else {
                    page.make_room();
                    page.put(b" ", cursor.white.into());
                }
                if len <= WIDTH {
                    page.put(window(bytes, cursor.at), len);
                } else {
                    page.write(&bytes[cursor.at..cursor.at + len]);
                }
                (cursor.at, cursor.starts_line, cursor.white, wrote) = (cursor.at + len, false, false, true);
            }
            if next == Next::Lexer {
                cursor.white |= bytes[cursor.at] == b' ';
                cursor.at += usize::from(bytes[cursor.at] == b' ');
                break;
            }
        }
        let frame = &mut reader.frame;
        frame.lexer.seek(cursor.at);
        frame.lead = Flags::LINE_START.when(cursor.starts_line) | Flags::SPACED.when(cursor.white);
        frame.bookmark = frame.bookmark.map(|_| Bookmark { offset: cursor.at, line: cursor.line });
        wrote
    }
}

#[inline(never)]
fn is_special(word: &[u8], len: usize, reader: &Reader, expander: &Expander) -> bool {
    let symbol = expander.lexicon.interner().get_prefix(word, len);
    symbol.is_some_and(|name| expander.table.get(name).is_defined() || reader.watched.contains_key(&name))
}

impl Cursor {
    /// Moves past white space and comments. `false` means that what comes next is for the lexer.
    #[inline(always)]
    fn cross_gap(&mut self, lanes: impl Lanes, bytes: &[u8], last: usize) -> bool {
        loop {
            match bytes[self.at] {
                b'\n' if self.at == last => return false,
                b'\n' => {
                    self.at += 1;
                    self.line = self.line.wrapping_add(1);
                    (self.line_start, self.starts_line, self.white) = (Some(self.at), true, false);
                    self.cross_blanks(lanes, bytes);
                    if is_word(bytes[self.at]) {
                        return true;
                    }
                }
                b'/' if bytes[self.at + 1] == b'*' => {
                    let Some(end) = block_comment_end(lanes, bytes, self.at + 2, last) else { return false };
                    self.cross_comment(lanes, bytes, end);
                }
                b'/' if bytes[self.at + 1] == b'/' => {
                    let end = find(lanes, bytes, self.at, [b'\n']);
                    if trim_white_end(&bytes[self.at..end]).ends_with(b"\\") {
                        return false;
                    }
                    self.at = end;
                }
                b' ' | b'\t' => self.cross_blanks(lanes, bytes),
                // Away from the start of a line, a `#` must not become the first thing on one.
                b'#' | b'%' => return !self.starts_line && self.line_start.is_none(),
                _ => return true,
            }
        }
    }

    #[inline(always)]
    fn cross_blanks(&mut self, lanes: impl Lanes, bytes: &[u8]) {
        let blanks = lanes.any_of(window(bytes, self.at), *b" \t").trailing_ones() as usize;
        self.at += blanks;
        self.white |= blanks > 0;
    }

    #[inline(always)]
    fn cross_comment(&mut self, lanes: impl Lanes, bytes: &[u8], end: usize) {
        while self.at < end {
            let outside = WIDTH.saturating_sub(end - self.at);
            let newlines = lanes.any_of(window(bytes, self.at), [b'\n']) << outside >> outside;
            self.line = self.line.wrapping_add(newlines.count_ones());
            if newlines != 0 {
                self.line_start = Some(self.at + WIDTH - newlines.leading_zeros() as usize);
            }
            self.at += WIDTH;
        }
        (self.at, self.white) = (end, true);
    }
}

/// The offset of the next byte in `set`, which must hold the line feed.
#[inline(always)]
fn find<const N: usize>(lanes: impl Lanes, bytes: &[u8], mut at: usize, set: [u8; N]) -> usize {
    loop {
        match lanes.any_of(window(bytes, at), set) {
            0 => at += WIDTH,
            found => return at + found.trailing_zeros() as usize,
        }
    }
}

/// The length of the stretch that starts at `at`, which ends with a token.
#[inline(always)]
fn stretch(lanes: impl Lanes, bytes: &[u8], at: usize, reader: &Reader, expander: &Expander) -> (usize, Next) {
    let text: &[u8; PADDED] = bytes[at..at + PADDED].try_into().expect("the slice has the length of the array");
    let here = window(text, 0);
    let spaces = lanes.any_of(here, [b' ']);
    let mut stops = lanes.unprintable_or(here, *b"\"'\\$/?") | spaces & spaces >> 1;
    let (mut len, mut next) = loop {
        let stop = stops.trailing_zeros() as usize;
        if stop < WIDTH && text[stop] == b'\n' {
            break (stop, Next::Gap);
        }
        match [text[stop], text[stop + 1]] {
            _ if stop == WIDTH => {
                let len = boundary(lanes, here, WIDTH);
                break (len, if len == 0 { Next::Lexer } else { Next::Gap });
            }
            [b'\t' | b' ', _] | [b'/', b'*' | b'/'] => break (stop, Next::Gap),
            [b'?', b'?'] => break (boundary(lanes, here, stop), Next::Lexer),
            [b'/' | b'?', _] => stops &= stops - 1,
            [b'"' | b'\'', _] if stop == 0 => {
                return literal(lanes, bytes, at).map_or((0, Next::Lexer), |end| (end - at, Next::Gap));
            }
            [b'"' | b'\'', _] if !is_word(text[stop - 1]) && !b".+-".contains(&text[stop - 1]) => {
                break (stop, Next::Gap);
            }
            _ => break (boundary(lanes, here, stop), Next::Lexer),
        }
    };
    let words = lanes.word(here) & !(u64::MAX << len);
    let (mut starts, mut ends) = (words & !(words << 1), !words & words << 1);
    while starts != 0 {
        let (start, end) = (starts.trailing_zeros() as usize, ends.trailing_zeros() as usize);
        if reader.names.may_hold(text, start, end - start) && is_special(&text[start..], end - start, reader, expander)
        {
            let may_be_in_number = start > 0 && b".+-".contains(&here[start - 1]);
            (len, next) = (if may_be_in_number { boundary(lanes, here, start) } else { start }, Next::Lexer);
            break;
        }
        (starts, ends) = (starts & (starts - 1), ends & (ends - 1));
    }
    (len - ((spaces << 1 >> len) & 1) as usize, next)
}

/// The last offset in a window, up to `limit`, that is surely between two tokens: that of a space, or the end of a
/// bracket, comma or semicolon.
#[inline(always)]
fn boundary(lanes: impl Lanes, here: &[u8; WIDTH], limit: usize) -> usize {
    let boundaries = lanes.any_of(here, [b' ']) | lanes.any_of(here, *b"(),;[]{}") << 1 | 1;
    (boundaries & u64::MAX >> (WIDTH - 1).saturating_sub(limit)).ilog2() as usize
}

/// The end of a literal with no splice, trigraph or suffix.
#[inline(always)]
fn literal(lanes: impl Lanes, bytes: &[u8], start: usize) -> Option<usize> {
    let mut at = start + 1;
    loop {
        at = find(lanes, bytes, at, *b"\"'\\?\n");
        match bytes[at..] {
            [quote, next, ..] if quote == bytes[start] => {
                return (!is_word(next) && next.is_ascii() && !b"$\\".contains(&next)).then_some(at + 1);
            }
            [b'\\', next, ..] if next > b' ' && next != b'?' => at += 2,
            [b'\\' | b'\n', ..] | [b'?', b'?', ..] => return None,
            _ => at += 1,
        }
    }
}
