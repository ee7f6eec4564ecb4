//! The parts of a condition that decided it.
//!
//! `A && B` is false because of those of `A` and `B` that are false, and true because of both. `A || B` is the reverse,
//! and `!`, `?:` and parentheses are seen through. Anything else, such as `V > 4`, is a *term*, which is blamed whole.

use std::ops::Range;

use cppx_driver::Preprocessor;
use cppx_token::{Symbol, Token};

use super::Condition;

/// Why a condition has its outcome.
pub(crate) struct Blame {
    /// In the order in which they are written.
    pub(crate) terms: Vec<Term>,
    /// There is none for a single term.
    pub(crate) remedy: Option<Remedy>,
}

pub(crate) struct Term {
    /// Its operands, for the methods of [`Condition`].
    pub(crate) range: Range<usize>,
    pub(crate) holds: bool,
}

/// Which of several terms would have to change for the outcome to change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Remedy {
    Any,
    All,
    Some,
}

impl Blame {
    /// There is none for a condition that was not evaluated, that has an error, or that is too long.
    pub(crate) fn of(condition: &Condition, run: &mut Preprocessor) -> Option<Self> {
        if !condition.is_whole {
            return None;
        }
        let tokens: Vec<Token> = condition.operands.iter().map(|operand| operand.token).collect();
        let symbols: Vec<Symbol> =
            tokens.iter().map(|token| run.named_operator(token.symbol()).unwrap_or(token.symbol())).collect();
        let mut blame = Self { terms: Vec::new(), remedy: None };
        let mut pending = vec![Term { range: 0..tokens.len(), holds: condition.outcome? }];
        while let Some(Term { range, holds }) = pending.pop() {
            let mut evaluate =
                |range: Range<usize>| Some(Term { holds: run.condition_holds(&tokens[range.clone()])?, range });
            let (parts, remedy) = match Form::of(&symbols, range.clone()) {
                Form::Term => (Vec::new(), Remedy::Some),
                Form::Parentheses(inner) => (vec![Term { range: inner, holds }], Remedy::Some),
                Form::Not(operand) => (vec![Term { range: operand, holds: !holds }], Remedy::Some),
                Form::Choice { test, if_true, if_false } => match evaluate(test) {
                    Some(test) => {
                        let chosen = Term { range: if test.holds { if_true } else { if_false }, holds };
                        (vec![test, chosen], Remedy::Some)
                    }
                    None => (Vec::new(), Remedy::Some),
                },
                // One operand suffices to make `||` true and `&&` false, so each that does must change.
                Form::Logical(operator, operands) if holds == (operator == Symbol::OR) => (
                    operands.into_iter().filter_map(evaluate).filter(|term| term.holds == holds).collect(),
                    Remedy::All,
                ),
                Form::Logical(_, operands) => {
                    (operands.into_iter().map(|range| Term { range, holds }).collect(), Remedy::Any)
                }
            };
            if parts.is_empty() {
                blame.terms.push(Term { range, holds });
            } else if parts.len() > 1 {
                blame.remedy =
                    Some(if blame.remedy.is_none_or(|known| known == remedy) { remedy } else { Remedy::Some });
            }
            pending.extend(parts.into_iter().rev());
        }
        Some(blame)
    }
}

/// The outermost operator of an expression.
enum Form {
    Choice {
        test: Range<usize>,
        if_true: Range<usize>,
        if_false: Range<usize>,
    },
    /// `||` or `&&`.
    Logical(Symbol, Vec<Range<usize>>),
    Not(Range<usize>),
    Parentheses(Range<usize>),
    Term,
}

impl Form {
    fn of(symbols: &[Symbol], range: Range<usize>) -> Self {
        let outer = outside_parentheses(symbols, range.clone());
        let find = |wanted: Symbol| outer.iter().copied().filter(move |&index| symbols[index] == wanted);
        if find(Symbol::COMMA).next().is_some() {
            return Self::Term;
        }
        if let Some(question) = find(Symbol::QUESTION).next() {
            // The `:` of the first `?` is the first one with as many `?` as `:` up to it.
            let is_match =
                |&(count, colon): &(usize, usize)| find(Symbol::QUESTION).nth(count + 1).is_none_or(|at| at > colon);
            let Some((_, colon)) = find(Symbol::COLON).enumerate().find(is_match) else { return Self::Term };
            return Self::Choice {
                test: range.start..question,
                if_true: question + 1..colon,
                if_false: colon + 1..range.end,
            };
        }
        for operator in [Symbol::OR, Symbol::AND] {
            let mut operands = Vec::new();
            let mut start = range.start;
            for end in find(operator).chain([range.end]) {
                operands.push(start..end);
                start = end + 1;
            }
            if operands.len() > 1 {
                return Self::Logical(operator, operands);
            }
        }
        // In `!A == B`, the `!` is not outermost.
        let nots = outer.iter().take_while(|&&index| symbols[index] == Symbol::NOT).count();
        match outer[nots..] {
            [_] if nots > 0 => Self::Not(range.start + 1..range.end),
            [open] if symbols[open] == Symbol::OPEN_PAREN && range.len() > 2 => {
                Self::Parentheses(range.start + 1..range.end - 1)
            }
            _ => Self::Term,
        }
    }
}

/// The indices in `range` of what lies in no parentheses. A pair of those counts as its `(`.
fn outside_parentheses(symbols: &[Symbol], range: Range<usize>) -> Vec<usize> {
    let mut outer = Vec::new();
    let mut depth = 0_usize;
    for index in range {
        if depth == 0 {
            outer.push(index);
        }
        match symbols[index] {
            Symbol::OPEN_PAREN => depth += 1,
            Symbol::CLOSE_PAREN => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    outer
}
