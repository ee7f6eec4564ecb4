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

    /// Does `work` and gives its first error, if any. Its other events are dropped, and no observer is told.
    pub(super) fn in_isolation<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T, Diagnostic> {
        use std::mem::{replace, take};
        let events = take(&mut self.events);
        let counts = take(&mut self.state.counts);
        let observer = self.observer.take();
        let reading = replace(&mut self.reading, Reading::Directive(Location::NONE));
        let last_token = replace(&mut self.last_token, Token::END);
        let counter = self.state.counter;

        let result = work(self);

        let own_events = replace(&mut self.events, events);
        self.state.counts = counts;
        self.observer = observer;
        self.reading = reading;
        self.last_token = last_token;
        self.state.counter = counter;
        for event in own_events {
            // A warning does not become an error here, whatever `-Werror` says.
            if let Event::Diagnostic(diagnostic) = event
                && diagnostic.severity().is_error()
                && diagnostic.kind().severity().is_error()
            {
                return Err(diagnostic);
            }
        }
        Ok(result)
    }

    /// Runs a directive that stands in no file.
    fn run_line(&mut self, line: Vec<u8>, expander: &mut Expander) {
        const NAME: &[u8] = b"<command-line>";
        let file = match self.add_text(NAME.into(), line) {
            Ok(file) => &self.state.sources[file],
            Err(error) => return self.cannot_load(NAME, error, Location::NONE, expander),
        };
        let lexer = Lexer::new(Arc::clone(&file.text), file.base, self.dialect, self.vectors);
        let outer_lexer = std::mem::replace(&mut self.frame.lexer, lexer);
        let known_line = self.frame.known_line.take();
        let pending_flags = self.frame.pending_flags;
        let guard = self.frame.guard;
        self.frame.lexer.take_hash();
        self.directive(0, expander);
        self.frame.lexer = outer_lexer;
        self.frame.known_line = known_line;
        self.frame.pending_flags = pending_flags;
        self.frame.guard = guard;
    }

    fn expand(&mut self, text: &[u8], expander: &mut Expander) -> Vec<Token> {
        let tokens = self.tokenize(text, expander);
        let mut result = Vec::new();
        let max_tokens = self.options.limits.get(Limit::Memory) / size_of::<Token>() as u64 / 4;
        let mut source = TokenSlice { reader: self, tokens: &tokens };
        loop {
            match expander.next_token(&mut source) {
                token if token.is_end() => return result,
                token if (result.len() as u64) < max_tokens => result.push(token),
                _ => break,
            }
        }
        self.limit_exceeded(Limit::Memory, Location::NONE, expander);
        Vec::new()
    }

    /// The tokens of `text`, in which the end of a line is white space, and `#` starts no directive.
    fn tokenize(&self, text: &[u8], expander: &mut Expander) -> Vec<Token> {
        let mut lexer = Lexer::new(Arc::new(Text::new(text.to_vec())), Location::NONE, self.dialect, self.vectors);
        let mut tokens = Vec::new();
        let mut pending_flags = Flags::NONE;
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
        match self.tokens.split_off_first() {
            Some(&token) if self.reader.reading != Reading::Stopped => token,
            _ => Token::END,
        }
    }

    fn skip_line(&mut self) {
        self.tokens = &[];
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

    fn allows_suffix(&mut self, expander: &mut Expander, literal: Symbol) -> bool {
        self.reader.allows_suffix(expander, literal)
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
