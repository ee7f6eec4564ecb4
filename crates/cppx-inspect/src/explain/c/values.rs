//! The values of constant expressions on the line, with the declarations that come before it.

use std::ops::Range;
use std::sync::Arc;

use cppx_driver::constant::{Evaluated, Evaluator, Failure, Reason, Target, Value};
use cppx_driver::observer::View;
use cppx_token::{Kind, Location, Symbol, Token};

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
        if let Some(outer) = &text.outer {
            return Vec::from_iter(self.add_outer_call(outer, text, view));
        }
        let mut evaluations = Vec::from_iter(self.evaluate(None, 0..text.tokens.len(), text, view));
        let has_value = evaluations.iter().any(|whole| whole.value.is_ok());
        let calls = &text.calls[..text.calls.len().min(if has_value { 0 } else { MAX_CALLS })];
        evaluations.extend(self.add_calls(text, calls, view).into_iter().filter(|call| call.value.is_ok()));
        evaluations
    }

    /// Takes what a call came to as the next output, and evaluates a call among its arguments wherever that has ended
    /// up. In `({ long x; argument; })`, that is in the scope of another `x`.
    fn add_outer_call(&mut self, outer: &Text, inner: &Text, view: View) -> Option<Evaluation> {
        let is_same = |(a, b): (&Token, &Token)| a.is(b.symbol()) && a.location() == b.location();
        let length = inner.tokens.len();
        let mut copies = Vec::new();
        for (start, tokens) in outer.tokens.windows(length.max(1)).enumerate() {
            if copies.len() <= MAX_CALLS && length > 0 && tokens.iter().zip(&inner.tokens).all(is_same) {
                copies.push((tokens[0], start..start + length));
            }
        }
        let before = self.evaluate(None, 0..length, inner, view);
        let evaluations = self.add_calls(outer, &copies, view);
        let before = before?;
        let unsure = |why| Err(Failure::new(Reason::Unsupported, why));
        let has_names = inner.tokens.iter().any(|token| view.lexicon().kind(token.symbol()) == Kind::Identifier);
        let may_declare = outer.tokens.iter().any(|token| token.is(Symbol::SEMICOLON) || token.is(Symbol::OPEN_BRACE));
        let outcome = |evaluation: &Evaluation| evaluation.value.as_ref().ok().map(describe);
        let value = match &evaluations[..] {
            _ if !has_names => before.value,
            [] if !may_declare => before.value,
            [first, rest @ ..] if copies.len() <= MAX_CALLS => {
                if rest.iter().all(|other| outcome(other) == outcome(first)) {
                    first.value.clone()
                } else {
                    unsure("the call around it uses it in several scopes, which may give it different values")
                }
            }
            _ => unsure("the call around it may declare the names in it"),
        };
        Some(Evaluation { value, ..before })
    }

    /// Takes a text as the next output, and evaluates these parts of it, each in its place.
    pub(super) fn add_calls(&mut self, text: &Text, calls: &[(Token, Range<usize>)], view: View) -> Vec<Evaluation> {
        let mut evaluations = Vec::new();
        let mut calls = calls.iter().peekable();
        let mut pragmas = text.pragmas.iter().peekable();
        for index in 0..=text.tokens.len() {
            while let Some((_, line)) = pragmas.next_if(|(before, _)| *before <= index) {
                self.add_pragma(line, view);
            }
            while let Some((name, tokens)) = calls.next_if(|(_, tokens)| tokens.start <= index) {
                evaluations.extend(self.evaluate(Some(*name), tokens.clone(), text, view));
            }
            self.add_tokens(text.tokens.get(index..=index).unwrap_or_default(), view);
        }
        if text.size > MAX_OUTPUT {
            self.give_up();
        }
        evaluations
    }

    fn evaluate(&mut self, call: Option<Token>, tokens: Range<usize>, text: &Text, view: View) -> Option<Evaluation> {
        if text.size > MAX_OUTPUT {
            return None;
        }
        let value = self.evaluator.as_mut()?.evaluate_in_full(&text.tokens[tokens.clone()], view.lexicon());
        match value.as_ref().map_err(Failure::reason) {
            Err(Reason::Empty | Reason::NotAnExpression) => None,
            _ => Some(Evaluation { call, tokens, value }),
        }
    }
}

/// `4096 (0x1000), of type unsigned int`.
pub(super) fn describe(Evaluated { value, digits, has_overflowed }: &Evaluated) -> String {
    let mut of_type = value.type_name();
    if *has_overflowed {
        of_type.push_str(", if a signed overflow wraps: the language gives it no value");
    }
    match *value {
        _ if let Some(digits) = digits => format!("{digits}, of type {of_type}"),
        Value::Integer(number @ 10.., _) => format!("{number} ({number:#x}), of type {of_type}"),
        Value::Pointer(address, _) => format!("{address:#x}, of type {of_type}"),
        _ => format!("{value}, of type {of_type}"),
    }
}
