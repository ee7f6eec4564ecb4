//! Work that the caller asks for between two tokens, or after the last: changing a macro, and expanding text.
//!
//! It leaves no mark on the run beyond the change that was asked for, and its errors are not the run's.

use std::sync::Arc;

use cppx_macro::{Binding, Builtin, Expander, MacroError, Source};
use cppx_token::diagnostic::Diagnostic;
use cppx_token::{Flags, Lexer, Location, Symbol, Text, Token};

use super::startup::directives;
use super::state::Stage;
use super::{Reader, Reading, Step};
use crate::event::Event;
use crate::limits::Limit;
use crate::options::Predefinition;

impl Reader {
    /// Does now what `-D` or `-U` does at the start.
    pub(crate) fn change_macro(&mut self, change: Predefinition, expander: &mut Expander) -> Result<(), Diagnostic> {
        let line = directives(&[change]);
        self.in_isolation(|reader| expander.expand_isolated(|expander| reader.run_line(line, expander)))?;
        expander.revive_names();
        Ok(())
    }

    /// The tokens of `text`, with its macros replaced.
    pub(crate) fn expand_isolated(&mut self, text: &[u8], expander: &mut Expander) -> Result<Vec<Token>, Diagnostic> {
        self.in_isolation(|reader| expander.expand_isolated(|expander| reader.expand(text, expander)))
    }

    /// Runs the toolchain's definitions and those of the command line, unless the run has started.
    pub(crate) fn predefine(&mut self, expander: &mut Expander) {
        if !matches!(self.state.stages.last(), Some(Stage::Predefined)) {
            return;
        }
        loop {
            match self.step_within_file(expander) {
                Step::Token(_) | Step::Moved => {}
                Step::EndOfFile if matches!(self.state.stages.last(), Some(Stage::Predefined | Stage::CommandLine)) => {
                    self.leave_file(expander);
                }
                Step::EndOfFile | Step::End => return,
            }
        }
    }

    /// Gives the first error of `work`, and forgets all else that it has to tell.
    fn in_isolation<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T, Diagnostic> {
        use std::mem::{replace, take};
        let told = (take(&mut self.events), take(&mut self.state.counts), self.observer.take());
        let reading = replace(&mut self.reading, Reading::Directive(Location::NONE));
        let state = (reading, replace(&mut self.last_token, Token::END), self.state.counter);
        let result = work(self);
        let error = self.events.drain(..).find_map(|event| match event {
            // A warning does not become an error here, whatever `-Werror` says.
            Event::Diagnostic(said) if said.severity().is_error() && said.option().is_none() => Some(said),
            _ => None,
        });
        (self.events, self.state.counts, self.observer) = told;
        (self.reading, self.last_token, self.state.counter) = state;
        error.map_or(Ok(result), Err)
    }

    /// Runs a directive that stands in no file.
    fn run_line(&mut self, line: Vec<u8>, expander: &mut Expander) {
        const NAME: &[u8] = b"<command-line>";
        let file = match self.add_text(NAME.into(), line) {
            Ok(file) => &self.state.sources[file],
            Err(error) => return self.cannot_load(NAME, error, Location::NONE, expander),
        };
        let lexer = Lexer::new(Arc::clone(&file.text), file.base, self.dialect, self.vectors);
        let frame = &mut self.frame;
        let outer =
            (std::mem::replace(&mut frame.lexer, lexer), frame.known_line.take(), frame.pending_flags, frame.guard);
        frame.lexer.take_hash();
        self.directive(0, expander);
        (self.frame.lexer, self.frame.known_line, self.frame.pending_flags, self.frame.guard) = outer;
    }

    fn expand(&mut self, text: &[u8], expander: &mut Expander) -> Vec<Token> {
        let (tokens, mut result) = (self.tokenize(text, expander), Vec::new());
        let max = self.options.limits.get(Limit::Memory) / size_of::<Token>() as u64 / 4;
        let mut source = TokenSlice { reader: self, tokens: &tokens };
        loop {
            match expander.next_token(&mut source) {
                token if token.is_end() => return result,
                token if (result.len() as u64) < max => result.push(token),
                _ => break,
            }
        }
        self.limit_exceeded(Limit::Memory, Location::NONE, expander);
        Vec::new()
    }

    /// The end of a line is white space, and `#` starts no directive.
    fn tokenize(&self, text: &[u8], expander: &mut Expander) -> Vec<Token> {
        let mut lexer = Lexer::new(Arc::new(Text::new(text.to_vec())), Location::NONE, self.dialect, self.vectors);
        let (mut tokens, mut pending_flags) = (Vec::new(), Flags::NONE);
        loop {
            match lexer.next(&mut expander.lexicon) {
                token if !token.is_end() => {
                    tokens.push(token.with(std::mem::take(&mut pending_flags)).with_location(Location::NONE))
                }
                _ if lexer.next_line() => pending_flags = Flags::SPACED,
                _ => return tokens,
            }
        }
    }
}

/// Tokens that take the place of the reader's own.
struct TokenSlice<'a> {
    reader: &'a mut Reader,
    tokens: &'a [Token],
}

impl Source for TokenSlice<'_> {
    fn next_token(&mut self, _: &mut Expander) -> Token {
        let next = self.tokens.split_off_first().filter(|_| self.reader.reading != Reading::Stopped);
        *next.unwrap_or(&Token::END)
    }

    fn take_open_paren(&mut self, expander: &mut Expander) -> bool {
        self.tokens.first().is_some_and(|next| next.is(Symbol::OPEN_PAREN)) && !self.next_token(expander).is_end()
    }

    fn read_definition(&mut self, binding: Binding, expander: &mut Expander, tokens: &mut Vec<Token>) {
        self.reader.read_definition(binding, expander, tokens);
    }

    fn builtin(&mut self, expander: &mut Expander, which: Builtin, at: Location, operand: &[Token]) -> Option<Symbol> {
        self.reader.builtin(expander, which, at, operand)
    }

    fn as_written(&self, name: Token, spelling: &[u8]) -> Option<&[u8]> {
        self.reader.as_written(name, spelling)
    }

    fn stop_if_cancelled(&mut self, expander: &Expander) -> bool {
        self.reader.check_cancellation(expander)
    }

    fn report(&mut self, expander: &Expander, error: MacroError, at: Option<Location>) {
        self.reader.report(expander, error, at);
    }

    fn report_call(&mut self, expander: &Expander, error: MacroError, name: Token, list: &[Token]) {
        self.reader.report_call(expander, error, name, list);
    }
}
