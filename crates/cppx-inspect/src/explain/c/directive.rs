//! The steps of one directive, and above all the values that decide a condition.

use cppx_driver::observer::{Notice, View};
use cppx_macro::ExpansionEvent;
use cppx_token::{Flags, Kind, Location, Symbol, Token};

use super::calls::Calls;
use super::names::Names;
use super::tokens::{Excerpt, locate};
use crate::explain::code::Code;
use crate::explain::log::{Checkpoint, Log};
use crate::explain::{Step, StepKind};

/// The part that a directive plays in conditional inclusion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ConditionalPart {
    If,
    Elif,
    Else,
    Endif,
    None,
}

pub(super) struct Directive {
    pub(super) name: Token,
    pub(super) part: ConditionalPart,
    pub(super) checkpoint: Checkpoint,
    pub(super) calls: Calls,
    /// The condition as the evaluator got it.
    expression: Excerpt,
    /// The space before the name of the latest macro. In a directive the expander drops it, so `1 + N` would show as
    /// `1 +2`.
    pending_space: Option<Flags>,
    outcome: Option<bool>,
}

impl Directive {
    pub(super) fn start(name: Token, log: &mut Log, view: View) -> Self {
        let part = match view.lexicon().spelling(name.symbol()) {
            b"if" | b"ifdef" | b"ifndef" => ConditionalPart::If,
            b"elif" | b"elifdef" | b"elifndef" => ConditionalPart::Elif,
            b"else" => ConditionalPart::Else,
            b"endif" => ConditionalPart::Endif,
            _ => ConditionalPart::None,
        };
        let checkpoint = log.checkpoint();
        let place = locate(log, name.location(), view);
        log.push(0, Step::of_note(StepKind::Directive, "").at(place));
        Self {
            name,
            part,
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
        let Some(step) = log.steps().get_mut(self.checkpoint.steps) else { return };
        step.code = written(self.name.location(), end, view);
        step.outcome = self.outcome.map(|outcome| Box::new(Code::plain(outcome.to_string())));
    }
}

/// Whether a name that is left in a condition may be anything but zero.
fn has_meaning(name: Token, view: View) -> bool {
    const WORDS: &str = "defined true false and or not bitand bitor xor compl not_eq";
    let spelling = view.lexicon().spelling(name.symbol());
    name.has(Flags::PAINTED) || WORDS.split(' ').any(|word| word.as_bytes() == spelling)
}

/// The directive as it is written, on one line.
fn written(name: Location, end: Location, view: View) -> Code {
    let mut code = Code::plain("#");
    let Some(at) = view.position(name) else { return code };
    let text = &at.text[at.offset..at.text.len().min(at.offset + end.0.saturating_sub(name.0) as usize)];
    let words = text.split(u8::is_ascii_whitespace).filter(|word| !matches!(word, [] | [b'\\']));
    for (index, word) in words.enumerate() {
        if index > 0 {
            code.push(" ", false);
        }
        code.push(word, false);
    }
    code
}
