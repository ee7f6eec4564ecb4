//! The steps of one directive, and above all the values that decide a condition.

use cppx_driver::observer::{Notice, View};
use cppx_macro::ExpansionEvent;
use cppx_token::{Flags, Kind, Location, Symbol, Token};

use super::calls::Calls;
use super::facts::Failure;
use super::names::Names;
use super::tokens::{Excerpt, directive_code, locate_range};
use crate::explain::code::Code;
use crate::explain::log::{Checkpoint, Log};
use crate::explain::{Step, StepKind};
use crate::history::ConditionalPart;

pub(super) struct Directive {
    pub(super) name: Token,
    pub(super) part: ConditionalPart,
    pub(super) checkpoint: Checkpoint,
    pub(super) calls: Calls,
    pub(super) failures: Vec<Failure>,
    /// The condition as the evaluator got it.
    expression: Excerpt,
    /// The space before the name of the latest macro. In a directive the expander drops it, so `1 + N` would show as
    /// `1 +2`.
    pending_space: Option<Flags>,
    outcome: Option<bool>,
}

impl Directive {
    pub(super) fn start(name: Token, log: &mut Log, view: View) -> Self {
        let checkpoint = log.checkpoint();
        log.push(0, Step::of_note(StepKind::Directive, ""));
        Self {
            name,
            part: ConditionalPart::of(name, view),
            failures: Vec::new(),
            checkpoint,
            calls: Calls::in_directive(),
            expression: Excerpt::default(),
            pending_space: None,
            outcome: None,
        }
    }

    pub(super) fn notice(&mut self, notice: Notice, names: &Names, log: &mut Log, view: View) {
        match notice {
            Notice::Macro(event) => {
                if let ExpansionEvent::Called { name, .. } = event {
                    self.pending_space.get_or_insert(Flags::SPACE.when(name.has(Flags::WHITE)));
                }
                self.calls.on_event(event, log, view);
            }
            Notice::Decided(outcome) => self.outcome = Some(outcome),
            Notice::Read(token) if self.part != ConditionalPart::None && !token.is_end() => {
                self.expression.extend(&[token.with(self.pending_space.take().unwrap_or(Flags::NONE))]);
                let is_name = view.lexicon().kind(token.symbol()) == Kind::Identifier;
                if is_name && !log.is_full() && !has_meaning(token, view) {
                    let note = format!("{}, so it counts as 0", names.status(token, log, view));
                    self.calls.record(log, Step::of_note(StepKind::Value, note));
                }
            }
            Notice::Tested { name, defined } => {
                // The condition shows `defined(X)` as its value.
                if let Some(operator) = self.expression.tokens.last_mut().filter(|last| last.is(Symbol::DEFINED)) {
                    *operator = operator.with_symbol(if defined { Symbol::ONE } else { Symbol::ZERO });
                    self.expression.changed.push(self.expression.tokens.len() - 1..self.expression.tokens.len());
                }
                if !log.is_full() {
                    let note = names.status(name, log, view);
                    self.calls.record(log, Step::of_note(StepKind::Value, note));
                }
            }
            Notice::Defined(_) => {
                self.calls.record(log, Step::of_note(StepKind::Note, "a body is not expanded until its macro is used"));
            }
            _ => {}
        }
    }

    pub(super) fn finish(&mut self, end: Location, log: &mut Log, view: View) {
        self.calls.finish(log, view);
        if self.outcome.is_some() && self.expression.length > 0 {
            let code = self.expression.code(view);
            log.push(1, Step { note: "the condition is".to_owned(), ..Step::of_code(StepKind::Value, code) });
        }
        let result = match (self.outcome, self.part) {
            (Some(true), _) => Some("true, so the group is taken"),
            (Some(false), _) => Some("false, so the group is skipped"),
            (None, ConditionalPart::Elif) => Some("not evaluated, because an earlier group was taken"),
            _ => None,
        };
        if let Some(result) = result {
            log.push(1, Step::of_note(StepKind::Result, result));
        }
        let place = locate_range(log, self.name.location()..end, view);
        let Some(step) = log.steps().get_mut(self.checkpoint.steps) else { return };
        step.code = directive_code(self.name.location()..end, view);
        step.place = place;
        step.outcome = self.outcome.map(|outcome| Box::new(Code::plain(outcome.to_string())));
    }
}

/// Whether a name that is left in a condition may be anything but zero.
fn has_meaning(name: Token, view: View) -> bool {
    const WORDS: &str = "defined true false and or not bitand bitor xor compl not_eq";
    let spelling = view.lexicon().spelling(name.symbol());
    name.has(Flags::PAINTED) || WORDS.split(' ').any(|word| word.as_bytes() == spelling)
}
