//! The steps of one directive, and above all the values that decide a condition.

use cppx_driver::observer::{Notice, View};
use cppx_macro::ExpansionEvent;
use cppx_token::{Flags, Kind, Location, Symbol, Token};

use super::calls::Calls;
use super::names::Names;
use super::tokens::{Clip, spot};
use crate::explain::log::{Log, Mark};
use crate::explain::{Code, Step, StepKind};

/// The part that a directive plays in conditional inclusion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    If,
    Elif,
    Else,
    Endif,
    None,
}

pub(super) struct Directive {
    pub(super) name: Token,
    pub(super) part: Part,
    pub(super) mark: Mark,
    pub(super) calls: Calls,
    /// The condition as the evaluator got it.
    expression: Clip,
    /// The space before the name of a macro, which a directive does not hand on to the replacement.
    owed_space: Option<Flags>,
    outcome: Option<bool>,
}

impl Directive {
    pub(super) fn start(name: Token, log: &mut Log, view: View) -> Self {
        let part = match view.lexicon().spelling(name.symbol()) {
            b"if" | b"ifdef" | b"ifndef" => Part::If,
            b"elif" | b"elifdef" | b"elifndef" => Part::Elif,
            b"else" => Part::Else,
            b"endif" => Part::Endif,
            _ => Part::None,
        };
        let (mark, place) = (log.mark(), spot(log, name.location(), view));
        log.push(0, Step::saying(StepKind::Directive, "").at(place));
        Self { name, part, mark, calls: Calls::new(1), expression: Clip::default(), owed_space: None, outcome: None }
    }

    pub(super) fn notice(&mut self, notice: Notice, names: &Names, log: &mut Log, view: View) {
        if let Notice::Macro(ExpansionEvent::Called { name, .. }) = notice {
            self.owed_space.get_or_insert(Flags::SPACE.when(name.has(Flags::WHITE)));
        }
        let step = match notice {
            Notice::Macro(event) => return self.calls.hear(event, log, view),
            Notice::Decided(outcome) => return self.outcome = Some(outcome),
            Notice::Read(token) if self.part != Part::None && !token.is_end() => {
                self.expression.extend(&[token.with(self.owed_space.take().unwrap_or(Flags::NONE))]);
                let is_word = view.lexicon().kind(token.symbol()) == Kind::Identifier;
                if !is_word || log.is_full() || has_meaning(token, view) {
                    return;
                }
                Step::saying(StepKind::Value, format!("{}, so it counts as 0", names.status(token, log, view)))
            }
            Notice::Tested { name, defined } => {
                if let Some(operator) = self.expression.tokens.last_mut().filter(|last| last.is(Symbol::DEFINED)) {
                    *operator = operator.with_symbol(if defined { Symbol::ONE } else { Symbol::ZERO });
                    self.expression.changed.push(self.expression.tokens.len() - 1..self.expression.tokens.len());
                }
                if log.is_full() {
                    return;
                }
                Step::saying(StepKind::Value, names.status(name, log, view))
            }
            Notice::Defined(_) => Step::saying(StepKind::Note, "a body is not expanded until its macro is used"),
            _ => return,
        };
        self.calls.record(log, step);
    }

    pub(super) fn finish(&mut self, end: Location, log: &mut Log, view: View) {
        self.calls.finish(log, view);
        if self.outcome.is_some() && self.expression.length > 0 {
            let code = self.expression.code(view);
            log.push(1, Step { note: "the condition is".to_owned(), ..Step::showing(StepKind::Value, code) });
        }
        let verdict = match (self.outcome, self.part) {
            (Some(true), _) => Some("true, so the group is taken"),
            (Some(false), _) => Some("false, so the group is skipped"),
            (None, Part::Elif) => Some("not evaluated, because an earlier group was taken"),
            _ => None,
        };
        verdict.map(|verdict| log.push(1, Step::saying(StepKind::Result, verdict)));
        let Some(step) = log.steps().get_mut(self.mark.steps) else { return };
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
        code.push(if index == 0 { "" } else { " " }, false);
        code.push(word, false);
    }
    code
}
