//! The reader as a source that passes the expander's steps on to an observer.

use cppx_macro::{Binding, Builtin, Expander, ExpansionEvent, MacroError, Source};
use cppx_token::{Location, Symbol, Token};

use super::frame::Frame;
use super::lex::collect_line;
use super::source::forward_to_reader;
use super::{Reader, Reading};
use crate::files::macro_map::Link;
use crate::limits::Limit;
use crate::observer::{Notice, View};
use crate::spelling::spell;

pub(crate) struct Observed<'a>(pub(crate) &'a mut Reader);

impl Reader {
    #[inline(always)]
    pub(crate) fn notify(&mut self, notice: Notice, expander: &Expander) {
        if let Some(observer) = &mut self.observer {
            observer.notice(notice, View { expander, sources: &self.state.sources });
        }
    }

    /// The texts that are open, the outermost first.
    pub(crate) fn frames(&self) -> impl Iterator<Item = &Frame> {
        self.state.includers.iter().map(|(frame, _)| frame).chain([&self.frame])
    }

    /// Ends the run if the macro map or the observer has outgrown its memory, and says whether one has.
    pub(crate) fn check_memory(&mut self, expander: &Expander) -> bool {
        let gathered = self.observer.as_ref().map_or(0, |observer| observer.footprint());
        let exhausted =
            self.state.sources.macro_map.is_exhausted() || gathered as u64 > self.options.limits.get(Limit::Memory);
        if exhausted {
            self.limit_exceeded(Limit::Memory, expander.chain().last().unwrap_or(self.last_token).location(), expander);
        }
        exhausted
    }

    /// Tells of the pragma whose words come next.
    pub(super) fn notify_pragma(&mut self, expander: &mut Expander) {
        if self.observer.is_some() {
            let mut lexer = self.frame.lexer.clone();
            let words = collect_line(|| lexer.next(&mut expander.lexicon));
            let text = spell("", &words, &expander.lexicon);
            self.notify(Notice::Pragma(self.state.sources.macro_map.written(self.directive_start()), &text), expander);
        }
    }

    /// The next token of a directive, with its macros replaced.
    #[inline]
    pub(super) fn next_expanded(&mut self, expander: &mut Expander) -> Token {
        if self.observer.is_some() { self.next_observed(expander) } else { expander.next_token(self) }
    }

    #[cold]
    fn next_observed(&mut self, expander: &mut Expander) -> Token {
        let token = expander.next_token(&mut Observed(self));
        self.notify(Notice::Read(token), expander);
        token
    }

    /// Runs the expansion that the latest token has started to its end.
    pub(crate) fn observe_expansion(&mut self, expander: &mut Expander) {
        let reads_output = self.observer.as_ref().is_some_and(|observer| observer.reads_output());
        while let (tokens @ [_, ..], _) = expander.next_run(usize::MAX >> 1, &mut Observed(self)) {
            if reads_output {
                let tokens = tokens.to_vec();
                self.notify(Notice::Expanded(&tokens), expander);
            }
        }
        self.notify(Notice::Finished(self.here()), expander);
    }

    /// The next token of a directive, as it is.
    #[inline]
    pub(super) fn next_unexpanded(&mut self, expander: &mut Expander) -> Token {
        if self.observer.is_some() {
            expander.next_unexpanded(&mut Observed(self))
        } else {
            expander.next_unexpanded(self)
        }
    }
}

impl Source for Observed<'_> {
    const OBSERVES: bool = true;

    forward_to_reader!();

    fn next_token(&mut self, expander: &mut Expander) -> Token {
        let token = self.0.next_token(expander);
        // The tokens in the string of a `_Pragma` have no locations of their own.
        if let Reading::PragmaOperator(at) = self.0.reading { token.with_location(at) } else { token }
    }

    fn take_open_paren(&mut self, expander: &mut Expander) -> bool {
        self.0.take_open_paren(expander)
    }

    fn stop_if_cancelled(&mut self, expander: &Expander) -> bool {
        self.0.check_memory(expander) || self.0.check_cancellation(expander)
    }

    fn trace(&mut self, name: Token, binding: Binding, argument: Option<u32>, tokens: &mut [Token]) {
        self.0.state.sources.macro_map.record(Link { name, binding, argument }, tokens);
    }

    fn may_replace(&mut self, expander: &Expander, name: Token) -> bool {
        let Reader { observer, state, .. } = self.0;
        observer.as_mut().is_none_or(|observer| observer.may_replace(name, View { expander, sources: &state.sources }))
    }

    fn observe_close_paren(&mut self, expander: &Expander, close: Token) {
        self.0.notify(Notice::ArgumentsEnded(close), expander);
    }

    fn observe(&mut self, expander: &Expander, event: ExpansionEvent<'_>) {
        self.0.notify(Notice::Macro(event), expander);
    }
}
