//! The modes in which what is written is not the stream of tokens.

use std::io;
use std::sync::Arc;

use cppx_macro::Expander;
use cppx_token::Symbol;

use super::Writer;
use crate::reader::{Purpose, Reader, Step};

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
