//! clang's traditional mode, in which white space and comments are tokens, outside directives.
//!
//! So they stay in a macro's arguments, and `f (1)` is no call.

use cppx_macro::{Binding, Builtin, Expander, MacroError, Source};
use cppx_token::{Flags, Kind, Location, Symbol, Token};

use crate::reader::frame::Purpose;
use crate::reader::source::forward_to_reader;
use crate::reader::{Reader, Reading, Step};

/// The reader as a source of such tokens.
pub(crate) struct KeepingWhiteSpace<'a>(pub(crate) &'a mut Reader);

impl KeepingWhiteSpace<'_> {
    /// Reads one token or directive, as [`Reader::step`] does.
    pub(crate) fn step(&mut self, expander: &mut Expander) -> Step {
        match self.step_within_file(expander) {
            Step::EndOfFile => self.0.leave_file(expander),
            step => step,
        }
    }

    fn step_within_file(&mut self, expander: &mut Expander) -> Step {
        let reader = &mut *self.0;
        if reader.reading == Reading::Stopped || reader.frame.purpose != Purpose::File {
            return reader.step_within_file(expander);
        }
        let offset = reader.frame.lexer.offset();
        let rest = &reader.frame.lexer.text().bytes()[offset..];
        let splices = 2 * rest.chunks(2).take_while(|pair| pair == b"\\\n").count();
        let blanks = rest[splices..].iter().take_while(|byte| b" \t\x0b\x0c".contains(byte)).count();
        let start = if blanks > 0 { offset + splices } else { offset };
        let end = start + blanks;
        if reader.frame.is_at_line_start() {
            reader.frame.lexer.seek(end);
            if reader.frame.lexer.take_hash() && reader.directive(end, expander) {
                return Step::Moved;
            }
        }
        reader.frame.lexer.seek(end);
        let token = if start < end {
            let lexer = &reader.frame.lexer;
            let blanks = expander.lexicon.intern(&lexer.text().bytes()[start..end], Kind::Other);
            // Blanks after a splice get one more.
            Token::new(blanks, Flags::SPACE.when(splices > 0), lexer.locate(offset))
        } else {
            reader.lex_or_comment(expander)
        };
        if token.is_end() {
            return reader.end_line();
        }
        reader.frame.guard.see_content();
        Step::Token(token.with(std::mem::take(&mut reader.frame.pending_flags)))
    }
}

impl Source for KeepingWhiteSpace<'_> {
    forward_to_reader!();

    /// Among the arguments of a call, the end of a line is a token too.
    fn next_token(&mut self, expander: &mut Expander) -> Token {
        loop {
            let at = self.0.here();
            let is_at_line_end = self.0.frame.lexer.peek_byte() == b'\n';
            match self.step_within_file(expander) {
                Step::Token(token) => return token.without(Flags::LINE_START),
                Step::Moved if is_at_line_end => {
                    return Token::new(expander.lexicon.intern(b"\n", Kind::Other), Flags::NONE, at);
                }
                Step::Moved => {}
                Step::EndOfFile | Step::End => return Token::END,
            }
        }
    }

    fn take_open_paren(&mut self, expander: &mut Expander) -> bool {
        self.0.frame.lexer.peek_byte() == b'(' && !self.next_token(expander).is_end()
    }

    fn stop_if_cancelled(&mut self, expander: &Expander) -> bool {
        self.0.stop_if_cancelled(expander)
    }
}
