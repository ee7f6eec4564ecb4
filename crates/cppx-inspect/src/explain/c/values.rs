//! The values of constant expressions on the line, with the declarations that come before it.

use std::ops::Range;
use std::sync::Arc;

use cppx_driver::constant::{Evaluator, Failure, Reason, Target, Value};
use cppx_driver::observer::View;
use cppx_token::{Location, Symbol, Token};

use super::facts::{Evaluation, MAX_OUTPUT, Text};

/// The calls of one line that are evaluated.
const MAX_CALLS: usize = 64;

/// Is given all of a run's output, in order.
pub(super) struct Values {
    /// There is none if the target's types are not known, nor once some output has been lost.
    evaluator: Option<Evaluator>,
    /// The tokens since the last `;`, all of which the evaluator may be holding.
    held: usize,
}

impl Values {
    pub(super) fn new(target: Option<Target>) -> Self {
        Self { evaluator: target.map(|target| Evaluator::new(Arc::new(target))), held: 0 }
    }

    /// Gives no value from now on, since a declaration may have been missed.
    fn give_up(&mut self) {
        self.evaluator = None;
    }

    pub(super) fn add_tokens(&mut self, tokens: &[Token], view: View) {
        let Some(evaluator) = &mut self.evaluator else { return };
        for &token in tokens {
            evaluator.push(token, view.lexicon());
            self.held = if token.is(Symbol::SEMICOLON) { 0 } else { self.held + 1 };
        }
        if self.held > MAX_OUTPUT {
            self.give_up();
        }
    }

    /// `line` starts with `#pragma`.
    pub(super) fn add_pragma(&mut self, line: &[u8], view: View) {
        if let Some(evaluator) = &mut self.evaluator {
            evaluator.pragma(line.strip_prefix(b"#pragma").unwrap_or(line).trim_ascii(), Location::NONE, view);
        }
    }

    /// Takes a text as the next output. Gives its value or else the reason for none, and the values of its calls.
    pub(super) fn add_text(&mut self, text: &Text, view: View) -> Vec<Evaluation> {
        let mut evaluations = Vec::from_iter(self.evaluate(None, 0..text.tokens.len(), text, view));
        let has_value = evaluations.iter().any(|whole| whole.value.is_ok());
        evaluations.extend(self.add_calls(text, if has_value { 0 } else { MAX_CALLS }, view));
        evaluations
    }

    /// Takes a text as the next output, and gives the values of those among its first `count` calls that have one.
    pub(super) fn add_calls(&mut self, text: &Text, count: usize, view: View) -> Vec<Evaluation> {
        let mut evaluations = Vec::new();
        let mut calls = text.calls.iter().take(count).peekable();
        let mut pragmas = text.pragmas.iter().peekable();
        for index in 0..=text.tokens.len() {
            while let Some((_, line)) = pragmas.next_if(|(before, _)| *before <= index) {
                self.add_pragma(line, view);
            }
            while let Some((name, tokens)) = calls.next_if(|(_, tokens)| tokens.start <= index) {
                evaluations
                    .extend(self.evaluate(Some(*name), tokens.clone(), text, view).filter(|call| call.value.is_ok()));
            }
            self.add_tokens(text.tokens.get(index..=index).unwrap_or_default(), view);
        }
        if text.size > MAX_OUTPUT || text.is_inner_call {
            self.give_up();
        }
        evaluations
    }

    fn evaluate(&mut self, call: Option<Token>, tokens: Range<usize>, text: &Text, view: View) -> Option<Evaluation> {
        if text.size > MAX_OUTPUT {
            return None;
        }
        let value = self.evaluator.as_mut()?.evaluate(&text.tokens[tokens.clone()], view.lexicon());
        match value.as_ref().map_err(Failure::reason) {
            Err(Reason::Empty | Reason::NotAnExpression) => None,
            _ => Some(Evaluation { call, tokens, value }),
        }
    }
}

/// `4096 (0x1000), of type unsigned int`.
pub(super) fn describe(value: &Value) -> String {
    let of_type = value.type_name();
    match *value {
        Value::Integer(number @ 10.., _) => format!("{number} ({number:#x}), of type {of_type}"),
        Value::Pointer(address, _) => format!("{address:#x}, of type {of_type}"),
        _ => format!("{value}, of type {of_type}"),
    }
}
