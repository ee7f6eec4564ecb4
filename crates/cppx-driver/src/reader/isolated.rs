//! Work that the caller asks for between two tokens, or after the last: changing a macro, and expanding text.
//!
//! It leaves no mark on the run beyond the change that was asked for, and its errors are not the run's.

use std::sync::Arc;

use cppx_macro::{Binding, Builtin, BuiltinForm, Expander, MacroError, Source};
use cppx_token::diagnostic::Diagnostic;
use cppx_token::{Flags, Lexer, Location, Symbol, Text, Token};

use super::startup::directives;
use super::state::Stage;
use super::{Reader, Reading, Step};
use crate::event::Event;
use crate::limits::Limit;
use crate::literal::destringize;
use crate::options::Predefinition;

/// How far an expansion may go, beside the limits of the run.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) tokens: u64,
    /// Of the expander's fuel. One is about a millisecond's work.
    pub(crate) portions: u64,
}

impl Budget {
    pub(crate) const NONE: Self = Self { tokens: u64::MAX, portions: u64::MAX };
}

/// A piece of text, with its macros replaced.
pub(crate) struct Expansion {
    pub(crate) tokens: Vec<Token>,
    /// Whether it went past its budget, or the limit on memory.
    pub(crate) is_cut_short: bool,
    /// The first macro like `__LINE__` that was used.
    pub(crate) varying_builtin: Option<&'static str>,
}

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
        self.in_isolation(|reader| {
            let expansion = reader.expand(text, Budget::NONE, Pragmas::Run, expander);
            if expansion.is_cut_short {
                reader.limit_exceeded(Limit::Memory, Location::NONE, expander);
            }
            expansion.tokens
        })
    }

    /// The same within a budget, and without running any pragma.
    pub(crate) fn expand_constant(
        &mut self,
        text: &[u8],
        budget: Budget,
        expander: &mut Expander,
    ) -> Result<Expansion, Diagnostic> {
        self.in_isolation(|reader| reader.expand(text, budget, Pragmas::Drop, expander))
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

    fn expand(&mut self, text: &[u8], budget: Budget, pragmas: Pragmas, expander: &mut Expander) -> Expansion {
        let max_tokens = budget.tokens.min(self.options.limits.get(Limit::Memory) / size_of::<Token>() as u64 / 4);
        let written = self.tokenize(text, expander);
        let mut tokens = Vec::new();
        let mut source = TokenSlice {
            reader: self,
            tokens: &written,
            pragmas,
            portions_left: budget.portions,
            varying_builtin: None,
        };
        let is_cut_short = expander.expand_isolated(|expander| {
            loop {
                match expander.next_token(&mut source) {
                    token if token.is_end() => return source.portions_left == 0,
                    token if (tokens.len() as u64) < max_tokens => tokens.push(token),
                    _ => return true,
                }
            }
        });
        Expansion { tokens, is_cut_short, varying_builtin: source.varying_builtin }
    }

    /// The tokens of `text`, in which the end of a line is white space, and `#` starts no directive.
    pub(super) fn tokenize(&self, text: &[u8], expander: &mut Expander) -> Vec<Token> {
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pragmas {
    Run,
    Drop,
}

/// Whether a `_Pragma` only gives or silences a warning, as in glibc's `_Pragma("GCC warning \"deprecated\"") 4`.
fn concerns_warnings(operand: &[Token], expander: &Expander) -> bool {
    let text = operand.first().and_then(|string| destringize(expander.lexicon.spelling(string.symbol())));
    let starts = ["GCC warning", "GCC diagnostic", "clang diagnostic", "message"];
    text.is_some_and(|text| starts.iter().any(|start| text.starts_with(start.as_bytes())))
}

/// Tokens that take the place of the reader's own.
struct TokenSlice<'a> {
    reader: &'a mut Reader,
    tokens: &'a [Token],
    pragmas: Pragmas,
    portions_left: u64,
    varying_builtin: Option<&'static str>,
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
        let is_pragma = matches!(which.form, BuiltinForm::Pragma | BuiltinForm::PragmaOfTokens);
        if !(is_pragma && concerns_warnings(operand, expander)) {
            self.varying_builtin = self.varying_builtin.or(Reader::varying_builtin(which));
        }
        if is_pragma && self.pragmas == Pragmas::Drop {
            return None;
        }
        self.reader.builtin(expander, which, at, operand)
    }

    fn allows_suffix(&mut self, expander: &mut Expander, literal: Symbol) -> bool {
        self.reader.allows_suffix(expander, literal)
    }

    fn as_written(&self, name: Token, spelling: &[u8]) -> Option<Vec<u8>> {
        self.reader.as_written(name, spelling)
    }

    fn stop_if_cancelled(&mut self, expander: &Expander) -> bool {
        self.portions_left = self.portions_left.saturating_sub(1);
        if self.portions_left == 0 {
            self.tokens = &[];
            return true;
        }
        self.reader.check_cancellation(expander)
    }

    fn report(&mut self, expander: &Expander, error: MacroError, at: Option<Location>) {
        self.reader.report(expander, error, at);
    }

    fn report_call(&mut self, expander: &Expander, error: MacroError, name: Token, list: &[Token]) {
        self.reader.report_call(expander, error, name, list);
    }
}
