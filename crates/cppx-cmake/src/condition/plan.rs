//! The words of a condition to a list of operations.
//!
//! CMake has no grammar for conditions. It sweeps the words from left to right once for each level of precedence,
//! replaces every operation that it meets by its result, and sweeps again until nothing changes. A result is not an
//! operand in the sweep that made it, so `1 OR 0 OR 0 AND 0` is `(1 OR 0) OR (0 AND 0)`. This does the same.

use cppx_token::diagnostic::DiagnosticKind;

use super::ConditionError;
use super::keyword::{Binary, Keyword, Unary};
use crate::error::{Error, Result};
use crate::policy::Policy;
use crate::template::{Shape, Template};
use crate::value::Value;

#[derive(Clone, Copy)]
pub(crate) enum Operand {
    /// The word at this index, which may name a variable and may be a keyword.
    Bare(u32, Option<Keyword>),
    /// The word at this index, which is only ever a string.
    Quoted(u32),
    /// The result of the operation at this index. As a string it is `1` or `0`.
    Result(u32),
}

#[derive(Clone, Copy)]
pub(crate) enum Operation {
    False,
    Truth(Operand),
    Not(Operand),
    And(Operand, Operand),
    Or(Operand, Operand),
    Unary(Unary, Operand),
    Binary(Operand, Binary, Operand),
}

/// Every operation of a condition in the order that CMake carries them out. The last gives its truth.
pub(crate) struct Plan(pub(crate) Vec<Operation>);

/// The operation that some operands start with, and how many of them it takes.
type Rule = fn(&[Operand]) -> Option<(Operation, usize)>;

impl Plan {
    /// The plan for words that have been evaluated. `bare` says of each whether it came from an unquoted argument.
    /// `is_operator` says whether a policy lets a word be an operator.
    pub(crate) fn new(
        words: &[Value],
        bare: &[bool],
        mut is_operator: impl FnMut(Policy, &Value) -> Result<bool>,
    ) -> Result<Self, ConditionError> {
        let mut operands = Vec::with_capacity(words.len());
        for ((index, word), &is_bare) in (0..).zip(words).zip(bare) {
            let mut keyword = Keyword::parse(word).filter(|_| is_bare);
            if let Some(policy) = keyword.and_then(needed_policy)
                && !is_operator(policy, word)?
            {
                keyword = None;
            }
            operands.push(if is_bare { Operand::Bare(index, keyword) } else { Operand::Quoted(index) });
        }
        Self::of(&mut operands).map_err(|fault| malformed(fault, words))
    }

    /// The plan for arguments as they are written, if no policy has a say in it.
    pub(crate) fn foresee(templates: &[Template]) -> Option<Self> {
        let operand = |(index, template): (u32, &Template)| match &template.shape {
            _ if !template.unquoted => Some(Operand::Quoted(index)),
            Shape::Constant(word) => match Keyword::parse(word) {
                Some(keyword) if needed_policy(keyword).is_some() => None,
                keyword => Some(Operand::Bare(index, keyword)),
            },
            _ => Some(Operand::Bare(index, None)),
        };
        Self::of(&mut (0..).zip(templates).map(operand).collect::<Option<Vec<_>>>()?).ok()
    }

    fn of(operands: &mut [Operand]) -> Result<Self, &'static str> {
        let (mut plan, mut groups, mut kept) = (Self(Vec::new()), Vec::new(), 0);
        for index in 0..operands.len() {
            operands[kept] = match operands[index] {
                Operand::Bare(_, Some(Keyword::Open)) => {
                    groups.push(kept);
                    continue;
                }
                Operand::Bare(_, Some(Keyword::Close)) if let Some(start) = groups.pop() => {
                    plan.reduce(&mut operands[start..std::mem::replace(&mut kept, start)])?
                }
                other => other,
            };
            kept += 1;
        }
        if groups.is_empty() { plan.reduce(&mut operands[..kept]).map(|_| plan) } else { Err("a `(` is never closed") }
    }

    /// Adds the operations of words without parentheses, and gives their result.
    fn reduce(&mut self, mut operands: &mut [Operand]) -> Result<Operand, &'static str> {
        for rule in [unary, binary, negation, logical] {
            operands = self.sweep(operands, rule);
        }
        match *operands {
            [] => Ok(self.add(Operation::False)),
            [result @ Operand::Result(_)] => Ok(result),
            [word] => Ok(self.add(Operation::Truth(word))),
            _ => Err("these words do not make one condition"),
        }
    }

    fn sweep<'o>(&mut self, mut operands: &'o mut [Operand], rule: Rule) -> &'o mut [Operand] {
        loop {
            let (mut read, mut kept) = (0, 0);
            while read < operands.len() {
                let (operand, len) =
                    rule(&operands[read..]).map_or((operands[read], 1), |(operation, len)| (self.add(operation), len));
                operands[kept] = operand;
                (read, kept) = (read + len, kept + 1);
            }
            if kept == read {
                return operands;
            }
            operands = &mut operands[..kept];
        }
    }

    fn add(&mut self, operation: Operation) -> Operand {
        self.0.push(operation);
        Operand::Result(self.0.len() as u32 - 1)
    }
}

fn needed_policy(keyword: Keyword) -> Option<Policy> {
    match keyword {
        Keyword::Binary(Binary::PathEqual) => Some(Policy::PATH_EQUAL),
        Keyword::Binary(Binary::PathIsPrefix) => Some(Policy::PATH_IS_PREFIX),
        _ => None,
    }
}

fn unary(operands: &[Operand]) -> Option<(Operation, usize)> {
    let [Operand::Bare(_, Some(Keyword::Unary(test))), operand, ..] = *operands else { return None };
    Some((Operation::Unary(test, operand), 2))
}

fn binary(operands: &[Operand]) -> Option<(Operation, usize)> {
    match *operands {
        // The left operand was a variable that expanded to nothing.
        [Operand::Bare(_, Some(Keyword::Binary(Binary::Matches))), _, ..] => Some((Operation::False, 2)),
        [left, Operand::Bare(_, Some(Keyword::Binary(test))), right, ..] => {
            Some((Operation::Binary(left, test, right), 3))
        }
        _ => None,
    }
}

fn negation(operands: &[Operand]) -> Option<(Operation, usize)> {
    let [Operand::Bare(_, Some(Keyword::Not)), operand, ..] = *operands else { return None };
    Some((Operation::Not(operand), 2))
}

fn logical(operands: &[Operand]) -> Option<(Operation, usize)> {
    match *operands {
        [left, Operand::Bare(_, Some(Keyword::And)), right, ..] => Some((Operation::And(left, right), 3)),
        [left, Operand::Bare(_, Some(Keyword::Or)), right, ..] => Some((Operation::Or(left, right), 3)),
        _ => None,
    }
}

fn malformed(fault: &str, words: &[Value]) -> ConditionError {
    const SHOWN: usize = 32;
    let shown: Vec<_> = words.iter().take(SHOWN).map(|word| format!("\"{word}\"")).collect();
    ConditionError::Malformed(Error::of_kind(
        DiagnosticKind::InvalidExpression,
        format!("{fault}: {}{}", shown.join(" "), if words.len() > SHOWN { " …" } else { "" }),
    ))
}
