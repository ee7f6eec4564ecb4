//! The modes in which what is written is not the stream of tokens.

use std::io;
use std::sync::Arc;

use cppx_macro::Expander;
use cppx_token::{Flags, Kind, Lexicon, Symbol, Token};

use super::Writer;
use crate::options::Comments;
use crate::reader::{KeepingWhiteSpace, Purpose, Reader, Step};

impl Writer<'_> {
    /// `-dM`.
    pub(crate) fn write_definitions(mut self, reader: &mut Reader, expander: &mut Expander) -> io::Result<()> {
        let mut names: Vec<Symbol> =
            expander.table.names().filter(|&name| expander.table.builtin(name).is_none()).collect();
        // The order of symbols depends on which text was copied without being lexed.
        names.sort_unstable_by_key(|&name| expander.lexicon.spelling(name));
        for name in names {
            self.out.end_line();
            self.out.write_lines(&reader.definition_text(name, expander.table.get(name), expander));
        }
        self.out.finish()
    }

    /// gcc's `-traditional-cpp`.
    pub(super) fn write_traditionally(&mut self, reader: &mut Reader, expander: &mut Expander) {
        while self.out.error.is_none() {
            self.drain(reader);
            let out = &mut self.out;
            let system = reader.frame.system;
            let step = reader.traditional_step(expander, |line, text| {
                out.go_to(line, system);
                out.indent(0);
                out.write_lines(text);
            });
            if matches!(step, Step::End) {
                return;
            }
        }
    }

    /// clang's `-traditional-cpp`.
    pub(super) fn write_keeping_white_space(&mut self, reader: &mut Reader, expander: &mut Expander) {
        let mut follows_leading_comment = false;
        while self.out.error.is_none() {
            self.drain(reader);
            let token = match KeepingWhiteSpace(reader).step(expander) {
                Step::Token(token) => token,
                Step::Moved | Step::EndOfFile => {
                    expander.forget_boundary();
                    continue;
                }
                Step::End => return,
            };
            // What follows a comment at the start of a line goes to the line on which that ends.
            let is_first = token.has(Flags::LINE_START) || follows_leading_comment;
            if token.has(Flags::LINE_START) || is_first && reader.line_of(token.location()) != self.out.line {
                self.place(token.with(Flags::LINE_START), reader, expander);
            }
            follows_leading_comment = is_first && expander.lexicon.kind(token.symbol()) == Kind::Comment;
            // A `#` that starts no directive is kept out of the first column.
            let token = token.with(Flags::SPACE.when(token.has(Flags::LINE_START) && token.is_hash()));
            if let Some(token) = expander.offer(token, &mut KeepingWhiteSpace(reader)) {
                self.write_with_white_space(&[token], reader, &expander.lexicon);
                continue;
            }
            while self.out.error.is_none() {
                let (run, lexicon) = expander.next_run(usize::MAX >> 1, &mut KeepingWhiteSpace(reader));
                if run.is_empty() {
                    break;
                }
                self.write_with_white_space(run, reader, lexicon);
            }
        }
    }

    /// A comment that is dropped leaves nothing, so `a/**/b` gives `ab`.
    fn write_with_white_space(&mut self, run: &[Token], reader: &mut Reader, lexicon: &Lexicon) {
        self.drain(reader);
        let drops_comments = reader.options.output.comments == Comments::Drop;
        for part in run.split(|token| drops_comments && lexicon.kind(token.symbol()) == Kind::Comment) {
            if !part.is_empty() {
                self.write_run(part, reader.frame.system, lexicon);
            }
        }
    }

    /// `-fdirectives-only`.
    pub(super) fn write_text_unchanged(&mut self, reader: &mut Reader, expander: &mut Expander) {
        while self.out.error.is_none() {
            self.drain(reader);
            let out = &mut self.out;
            let step = reader.step_over_text(expander, |frame, range| {
                let text = Arc::clone(frame.lexer.text());
                let text = &text.bytes()[range.clone()];
                // The text may start with the end of a directive's line, and end with the indentation of another.
                let start = text.iter().take_while(|&&byte| byte == b'\n').count();
                let end = text.iter().rposition(|byte| !b" \t".contains(byte)).map_or(0, |last| last + 1);
                if start < end && frame.purpose != Purpose::Macros {
                    out.go_to(frame.line_at(range.start + start), frame.system);
                    out.write_lines(&text[start..end]);
                }
            });
            if matches!(step, Step::End) {
                return;
            }
        }
    }
}
