//! clang's traditional mode, in which white space and comments are tokens, outside directives.
//!
//! So they stay in a macro's arguments, and `f (1)` is no call.

use cppx_macro::{Binding, Builtin, Expander, MacroError, Source};
use cppx_token::{Flags, Kind, Location, Symbol, Token};

use crate::reader::frame::Purpose;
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
        let start = reader.frame.lexer.offset();
        let rest = &reader.frame.lexer.text().bytes()[start..];
        let end = start + rest.iter().take_while(|byte| b" \t\x0b\x0c".contains(byte)).count();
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
            Token::new(blanks, Flags::NONE, lexer.locate(start))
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
    fn next_token(&mut self, expander: &mut Expander) -> Token {
        loop {
            match self.step_within_file(expander) {
                Step::Token(token) if token.has(Flags::LINE_START) => {
                    return token.with(Flags::SPACED).without(Flags::LINE_START);
                }
                Step::Token(token) => return token,
                Step::Moved => {}
                Step::EndOfFile | Step::End => return Token::END,
            }
        }
    }

    fn take_open_paren(&mut self, expander: &mut Expander) -> bool {
        self.0.frame.lexer.peek_byte() == b'(' && !self.next_token(expander).is_end()
    }

    fn skip_line(&mut self) {
        self.0.skip_line();
    }

    fn read_definition(&mut self, binding: Binding, expander: &mut Expander, tokens: &mut Vec<Token>) {
        self.0.read_definition(binding, expander, tokens);
    }

    fn builtin(&mut self, expander: &mut Expander, which: Builtin, at: Location, operand: &[Token]) -> Option<Symbol> {
        self.0.builtin(expander, which, at, operand)
    }

    fn allows_suffix(&mut self, expander: &mut Expander, literal: Symbol) -> bool {
        self.0.allows_suffix(expander, literal)
    }

    fn as_written(&self, name: Token, spelling: &[u8]) -> Option<&[u8]> {
        self.0.as_written(name, spelling)
    }

    fn first_use(&mut self, expander: &mut Expander, name: Token) {
        self.0.first_use(expander, name);
    }

    fn stop_if_cancelled(&mut self, expander: &Expander) -> bool {
        self.0.stop_if_cancelled(expander)
    }

    fn report(&mut self, expander: &Expander, error: MacroError, at: Option<Location>) {
        self.0.report(expander, error, at);
    }

    fn report_call(&mut self, expander: &Expander, error: MacroError, name: Token, list: &[Token]) {
        self.0.report_call(expander, error, name, list);
    }
}
