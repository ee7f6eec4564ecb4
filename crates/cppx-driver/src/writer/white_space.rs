//! The text of clang's traditional mode, to the byte, since in Haskell both indentation and `x'` have a meaning.
//!
//! White space is written as it stands, line breaks too. The first token after a line break then moves to its own line
//! and column, if the count of lines written says that it is not there yet. For a token from a macro, those are the
//! line and column of the macro's name, so the `y` of `f = F(g`, `y)` gets four spaces.

use cppx_macro::Expander;
use cppx_token::lanes::is_word;
use cppx_token::{Flags, Kind, Lexicon, Symbol, Token};

use super::Writer;
use super::buffer::indentation;
use crate::event::FileChange;
use crate::options::Comments;
use crate::reader::{KeepingWhiteSpace, Reader, Step};
use crate::standard::{NEVER, Since, Standard};

/// Up to so many line breaks are written in place of a marker.
const MAX_LINE_BREAKS: u32 = 8;

/// What the next token follows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum After {
    /// A directive, the start of a file, or a dropped comment that began a line.
    LineStart,
    /// A line break that has been written, and any white space after it.
    LineBreak,
    /// The same before `,` or `)`, which takes the start of the line away with it if it ends an argument.
    LineBreakBeforeDelimiter,
    /// Any other token.
    Token,
}

/// What the current line has turned out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Line {
    /// A directive, or nothing yet.
    Directive,
    Text,
    /// In assembly, a `#` that starts no directive, as in Haskell's `#-}`. Its white space is not kept.
    Unknown {
        has_space: bool,
    },
}

struct Layout {
    after: After,
    /// The last two tokens, the later one first.
    previous: [Symbol; 2],
    /// Whether anything, even a line break, has been written since the last move to a line.
    has_written: bool,
    /// The indentation of the token or top-level call that is being written.
    indentation: usize,
}

impl Writer<'_> {
    pub(super) fn write_keeping_white_space(&mut self, reader: &mut Reader, expander: &mut Expander) {
        let mut layout =
            Layout { after: After::LineStart, previous: [Symbol::END; 2], has_written: false, indentation: 0 };
        let line_break = expander.lexicon.intern(b"\n", Kind::Other);
        let mut line = Line::Directive;
        while self.out.error.is_none() {
            self.drain(reader);
            // The line break that ends a directive is no token.
            let is_at_line_break = reader.frame.lexer.peek_byte() == b'\n'
                && (line == Line::Text || reader.frame.is_at_line_start())
                && reader.frame.known_line.is_some();
            if is_at_line_break {
                let token = Token::new(line_break, Flags::NONE, reader.frame.lexer.locate(reader.frame.lexer.offset()));
                self.note_position(token, &mut layout, reader);
                self.write_in_layout(token, &mut layout, reader, &expander.lexicon);
            }
            match KeepingWhiteSpace(reader).step(expander) {
                Step::Token(mut token) => {
                    if let Line::Unknown { has_space } = line {
                        let is_dropped = is_white(expander.lexicon.spelling(token.symbol()))
                            || expander.lexicon.kind(token.symbol()) == Kind::Comment;
                        line = Line::Unknown { has_space: is_dropped };
                        if is_dropped {
                            continue;
                        }
                        token = token.with(Flags::SPACE.when(has_space));
                    } else if token.is_hash() && layout.after != After::Token && reader.standard.is_assembler() {
                        line = Line::Unknown { has_space: false };
                    } else {
                        line = Line::Text;
                    }
                    self.write_token_or_call(token, &mut layout, reader, expander);
                }
                Step::Moved | Step::EndOfFile => {
                    line = Line::Directive;
                    expander.forget_boundary();
                    if !is_at_line_break {
                        layout.after = After::LineStart;
                    }
                }
                Step::End => return,
            }
        }
    }

    fn note_position(&mut self, token: Token, layout: &mut Layout, reader: &mut Reader) {
        let frame = &mut reader.frame;
        let offset = frame.lexer.offset_of(token.location()).unwrap_or(frame.lexer.offset());
        self.line = frame.line_at(offset);
        layout.indentation = indentation(frame.lexer.text().bytes(), offset);
    }

    fn write_token_or_call(&mut self, token: Token, layout: &mut Layout, reader: &mut Reader, expander: &mut Expander) {
        self.note_position(token, layout, reader);
        let comments = reader.options.output.comments;
        if let Some(token) = expander.offer(token, &mut KeepingWhiteSpace(reader)) {
            self.drain(reader);
            if comments == Comments::Drop && expander.lexicon.kind(token.symbol()) == Kind::Comment {
                // The comment leaves nothing, so `a/**/b` gives `ab`.
                let began_line = self.write_space_before(token, layout, reader, &expander.lexicon);
                layout.after = if began_line { After::LineStart } else { After::Token };
            } else {
                self.write_in_layout(token, layout, reader, &expander.lexicon);
            }
            return;
        }
        // In an argument, `a/**/b` gives `a b`.
        let mut follows_comment = false;
        while self.out.error.is_none() {
            let (run, lexicon) = expander.next_run(usize::MAX >> 1, &mut KeepingWhiteSpace(reader));
            if run.is_empty() {
                break;
            }
            self.drain(reader);
            for &token in run {
                let is_dropped = comments != Comments::KeepInMacros && lexicon.kind(token.symbol()) == Kind::Comment;
                if !is_dropped {
                    self.write_in_layout(token.with(Flags::BOUNDARY.when(follows_comment)), layout, reader, lexicon);
                }
                follows_comment = is_dropped;
            }
        }
        // What follows the `)` did not begin a line.
        if layout.after == After::LineBreakBeforeDelimiter {
            layout.after = After::Token;
        }
    }

    fn write_in_layout(&mut self, token: Token, layout: &mut Layout, reader: &Reader, lexicon: &Lexicon) {
        let spelling = lexicon.spelling(token.symbol());
        let is_after_break = matches!(layout.after, After::LineBreak | After::LineBreakBeforeDelimiter);
        // A line break and all the white space after it are one token to clang.
        if !(is_after_break && is_white(spelling)) {
            self.write_space_before(token, layout, reader, lexicon);
            layout.after = After::Token;
        }
        if spelling == b"\n" {
            let lexer = &reader.frame.lexer;
            let rest = lexer.offset_of(token.location()).map_or(&[][..], |offset| &lexer.text().bytes()[offset..]);
            if !is_after_break {
                let is_delimiter = matches!(rest.trim_ascii_start(), [b',' | b')', ..]);
                layout.after = if is_delimiter { After::LineBreakBeforeDelimiter } else { After::LineBreak };
            }
        }
        self.out.write_lines(spelling);
        layout.has_written = true;
    }

    /// Writes what parts a token from the one before, and says whether the token began a line.
    fn write_space_before(&mut self, token: Token, layout: &mut Layout, reader: &Reader, lexicon: &Lexicon) -> bool {
        let began_line = match layout.after {
            After::LineStart | After::LineBreak => true,
            After::LineBreakBeforeDelimiter => !token.has(Flags::BOUNDARY),
            After::Token => false,
        };
        if began_line && self.move_to_line(layout, reader) {
            // A `#` that starts no directive is kept out of the first column.
            self.out.indent(layout.indentation.max((token.has(Flags::SPACE) || token.is_hash()).into()));
        } else if token.has(Flags::SPACE)
            || token.has(Flags::BOUNDARY)
                && self.out.in_line
                && needs_space(layout.previous, token.symbol(), reader.standard, lexicon)
        {
            self.out.write_lines(b" ");
        }
        layout.previous = [token.symbol(), layout.previous[0]];
        began_line
    }

    /// Says whether a new line has been started.
    fn move_to_line(&mut self, layout: &mut Layout, reader: &Reader) -> bool {
        let out = &mut self.out;
        let distance = self.line.wrapping_sub(out.line);
        if distance == 0 {
            return false;
        }
        let has_written = std::mem::take(&mut layout.has_written) || out.in_line;
        let is_near = distance == 1 || out.has_markers && distance <= MAX_LINE_BREAKS;
        let line_breaks = if is_near { distance } else { has_written.into() };
        out.write_lines(&[b'\n'; MAX_LINE_BREAKS as usize][..line_breaks as usize]);
        if !is_near && out.has_markers {
            out.write_marker(self.line, reader.frame.system, FileChange::Rename);
        }
        out.line = self.line;
        out.has_markers || line_breaks > 0
    }
}

fn is_white(spelling: &[u8]) -> bool {
    spelling.iter().all(|byte| b" \t\n\x0b\x0c".contains(byte))
}

/// Whether clang parts `right` from the tokens before it. Unlike [`crate::spelling`], this may not err towards yes.
fn needs_space([left, before]: [Symbol; 2], right: Symbol, standard: Standard, lexicon: &Lexicon) -> bool {
    let Some(&next) = lexicon.spelling(right).first() else { return false };
    let kind = lexicon.kind(right);
    let is_literal = matches!(kind, Kind::String | Kind::Character);
    let is_wordlike = kind == Kind::Identifier || (is_literal || kind == Kind::Number) && is_word(next);
    let is_cxx = standard.is_cxx();
    let is_cxx11 = standard.is_at_least(Since(NEVER, 2011));
    let is_equals = matches!(lexicon.spelling(right), b"=" | b"==");
    match (lexicon.kind(left), lexicon.spelling(left)) {
        (Kind::Identifier, b"L") => is_wordlike || is_literal,
        (Kind::Identifier, b"u" | b"U" | b"u8" | b"R" | b"LR" | b"uR" | b"UR" | b"u8R") => {
            is_wordlike || is_literal && is_cxx11
        }
        (Kind::Identifier, _) => is_wordlike,
        (Kind::String | Kind::Character, _) => is_cxx11 && kind == Kind::Identifier,
        (Kind::Number, _) => next.is_ascii_alphanumeric() || b"_.+-".contains(&next),
        (_, b".") => next == b'.' && before == Symbol::DOT || next.is_ascii_digit() || is_cxx && next == b'*',
        (_, [same @ (b'&' | b'+' | b'>' | b'|')]) => is_equals || next == *same,
        (_, b"-") => is_equals || b"->".contains(&next),
        (_, b"/") => is_equals || b"*/".contains(&next),
        (_, b"<") => is_equals || b"<:%".contains(&next),
        (_, b"%") => is_equals || b">:".contains(&next),
        (_, b"*" | b"!" | b"<<" | b">>" | b"^" | b"=") => is_equals,
        (_, b":") => next == b'>' || is_cxx && next == b':',
        (_, b"#" | b"%:") => b"#@%".contains(&next),
        (_, b"->") => is_cxx && next == b'*',
        (_, b"<=") => next == b'>' && standard.is_at_least(Since::CXX20),
        _ => false,
    }
}
