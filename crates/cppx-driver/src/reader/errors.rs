//! Turns the errors that the expander and the loader return as data into diagnostics.

use cppx_host::describe;
use cppx_macro::{Bound, Expander, MacroError};
use cppx_token::diagnostic::{DiagnosticKind, Place};
use cppx_token::{Location, Symbol, Token};
use cppx_toolchain::Warning;

use super::Reader;
use super::diagnose::Cause;
use crate::files::{CharsetError, LoadError};
use crate::limits::Limit;
use crate::stray_comma::stray_comma;

impl Reader {
    pub(crate) fn limit_exceeded(&mut self, limit: Limit, at: Location, expander: &Expander) {
        self.diagnose(DiagnosticKind::LimitExceeded, at, self.options.limits.exceeded_message(limit), expander);
    }

    pub(crate) fn cannot_load(&mut self, name: &[u8], error: LoadError, at: Location, expander: &Expander) {
        let (kind, reason) = match error {
            LoadError::Missing => (DiagnosticKind::FileNotFound, "No such file or directory".to_owned()),
            LoadError::Directory => (DiagnosticKind::FileAccess, "Is a directory".to_owned()),
            LoadError::LimitExceeded(limit) => {
                (DiagnosticKind::LimitExceeded, self.options.limits.exceeded_message(limit))
            }
            LoadError::Unreadable(error) => (DiagnosticKind::FileAccess, describe(&error)),
            LoadError::Encoding(error) => (DiagnosticKind::InvalidEncoding, format!("line {}: {error}", error.line)),
            LoadError::Charset(label, CharsetError::Malformed { line }) => {
                (DiagnosticKind::InvalidEncoding, format!("line {line}: cannot convert it from {label}"))
            }
            LoadError::Charset(label, CharsetError::Unknown) => {
                (DiagnosticKind::Unsupported, format!("cannot convert it from {label}, which is not supported"))
            }
            LoadError::Charset(label, CharsetError::Inexact { line }) => {
                (DiagnosticKind::Unsupported, format!("line {line}: a character of {label} here is not supported"))
            }
        };
        self.diagnose(kind, at, format!("{}: {reason}", String::from_utf8_lossy(name)), expander);
    }

    pub(super) fn diagnose_macro_error(&mut self, error: MacroError, at: Option<Location>, expander: &Expander) {
        if let MacroError::BoundExceeded(bound) = error {
            return self.diagnose_bound(bound, at, expander);
        }
        let call = self.last_token.location();
        let at = at.unwrap_or(call);
        // An invalid paste is reported at a token of the body. If no chain of expansions leads there, a note names the
        // call.
        let has_been_read = self.frame.lexer.offset_of(at).is_none_or(|offset| offset < self.frame.lexer.offset());
        let names_call =
            matches!(error, MacroError::InvalidPaste(..)) && has_been_read && expander.chain().next().is_none();
        let cause = match error {
            MacroError::InvalidPaste(..) if self.initial_warnings.form(Warning::InvalidPaste).is_some() => {
                Warning::InvalidPaste.into()
            }
            _ => cause_of(error),
        };
        self.diagnose_with(cause, at, error.message(&expander.lexicon), expander, |diagnostic, reader| {
            if names_call { diagnostic.with_note("in this call", reader.place(call)) } else { diagnostic }
        });
    }

    fn diagnose_bound(&mut self, bound: Bound, at: Option<Location>, expander: &Expander) {
        let limit = match bound {
            Bound::Nesting => Limit::Nesting,
            Bound::Memory => Limit::Memory,
            Bound::Calls => Limit::Calls,
            Bound::Output => Limit::Output,
            Bound::TokenLength => Limit::TokenLength,
        };
        let outermost = expander.chain().last().map(Token::location);
        self.limit_exceeded(limit, at.or(outermost).unwrap_or(self.last_token.location()), expander);
    }

    /// Reports an error in the call of `name`, whose arguments so far are `list`.
    pub(super) fn diagnose_call(&mut self, error: MacroError, name: Token, list: &[Token], expander: &Expander) {
        let lexicon = &expander.lexicon;
        let definition = expander.table.get(name.symbol()).location();
        let unterminated = matches!(error, MacroError::UnterminatedCall(_));
        let at = if unterminated { name.location() } else { self.last_token.location() };
        self.diagnose_with(cause_of(error), at, error.message(lexicon), expander, |mut diagnostic, reader| {
            if matches!(error, MacroError::TooManyArguments { .. })
                && let Some((comma, hint)) = stray_comma(list, lexicon)
            {
                diagnostic = diagnostic.with_note(hint, reader.place(comma));
            }
            let called = reader.place(name.location());
            let end = reader.place(reader.last_token.location());
            if called.as_ref().map(Place::line) != end.as_ref().map(Place::line) {
                diagnostic = if unterminated {
                    diagnostic.with_note("the list is still open here", end)
                } else {
                    diagnostic.with_note("the call starts here", called)
                };
            }
            match reader.place(definition) {
                Some(place) => {
                    diagnostic.with_note(format!("macro \"{}\" defined here", lexicon.display(name.symbol())), place)
                }
                None => diagnostic,
            }
        });
    }
}

fn cause_of(error: MacroError) -> Cause {
    match error {
        MacroError::MisplacedVariadicName(name) => misplaced(name).into(),
        MacroError::VariadicArgumentOmitted => Warning::VariadicArgumentOmitted.into(),
        MacroError::CommaPaste => Warning::CommaPaste.into(),
        MacroError::Charize => Warning::Charize.into(),
        MacroError::CommentPaste => Warning::CommentPaste.into(),
        _ => error.kind().into(),
    }
}

/// The warning for `__VA_ARGS__` or `__VA_OPT__` outside a variadic macro.
pub(super) fn misplaced(name: Symbol) -> Warning {
    if name == Symbol::VA_OPT { Warning::MisplacedVaOpt } else { Warning::MisplacedVaArgs }
}
