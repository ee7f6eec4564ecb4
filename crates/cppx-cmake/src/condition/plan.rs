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
            if !is_bare {
                operands.push(Operand::Quoted(index));
                continue;
            }
            let mut keyword = Keyword::parse(word);
            if let Some(policy) = keyword.and_then(needed_policy)
                && !is_operator(policy, word)?
            {
                keyword = None;
            }
            operands.push(Operand::Bare(index, keyword));
        }
        Self::of(&mut operands).map_err(|reason| malformed(reason, words))
    }

    /// The plan for arguments as they are written, unless a policy decides which words are operators.
    pub(crate) fn precompile(templates: &[Template]) -> Option<Self> {
        let mut operands = Vec::with_capacity(templates.len());
        for (index, template) in (0..).zip(templates) {
            let keyword = match &template.shape {
                Shape::Constant(word) if template.unquoted => Keyword::parse(word),
                _ => None,
            };
            if keyword.and_then(needed_policy).is_some() {
                return None;
            }
            operands.push(if template.unquoted { Operand::Bare(index, keyword) } else { Operand::Quoted(index) });
        }
        Self::of(&mut operands).ok()
    }

    fn of(operands: &mut [Operand]) -> Result<Self, &'static str> {
        let mut plan = Self(Vec::new());
        let mut groups = Vec::new();
        let mut kept = 0;
        for index in 0..operands.len() {
            operands[kept] = match operands[index] {
                Operand::Bare(_, Some(Keyword::Open)) => {
                    groups.push(kept);
                    continue;
                }
                Operand::Bare(_, Some(Keyword::Close)) if let Some(start) = groups.pop() => {
                    let result = plan.reduce(&mut operands[start..kept])?;
                    kept = start;
                    result
                }
                other => other,
            };
            kept += 1;
        }
        if !groups.is_empty() {
            return Err("a `(` is never closed");
        }
        plan.reduce(&mut operands[..kept])?;
        Ok(plan)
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
            let mut read = 0;
            let mut kept = 0;
            while read < operands.len() {
                let (operand, len) = match rule(&operands[read..]) {
                    Some((operation, len)) => (self.add(operation), len),
                    None => (operands[read], 1),
                };
                operands[kept] = operand;
                read += len;
                kept += 1;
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
        // `if(${empty} MATCHES a)` has no left operand, and is false.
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

fn malformed(reason: &str, words: &[Value]) -> ConditionError {
    const SHOWN: usize = 32;
    let shown: Vec<_> = words.iter().take(SHOWN).map(|word| format!("\"{word}\"")).collect();
    let ellipsis = if words.len() > SHOWN { " …" } else { "" };
    let message = format!("{reason}: {}{ellipsis}", shown.join(" "));
    ConditionError::Malformed(Error::of_kind(DiagnosticKind::InvalidExpression, message))
}
