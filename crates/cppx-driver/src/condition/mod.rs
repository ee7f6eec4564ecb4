//! The arithmetic of `#if` (C17 6.10.1p4): 64 bits, signed or not.
//!
//! The [`Evaluator`] is fed values and operators one at a time, and keeps its own stack, so no nesting can overflow
//! the thread's. It knows nothing of macros.

mod constant;
mod value;

use cppx_token::{Precedence, Symbol};

pub(crate) use self::constant::{ConstantWarning, character, integer};
use self::value::{ArithmeticError, Binary};
pub(crate) use self::value::{ShiftCount, Value};

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExpressionError {
    Empty,
    EmptyParentheses,
    MissingOperator,
    NoLeftOperand,
    NoRightOperand(Symbol),
    NotAnOperator,
    UnclosedParenthesis,
    UnopenedParenthesis,
    QuestionWithoutColon,
    ColonWithoutQuestion,
    DivisionByZero,
}

#[derive(Clone, Copy, Debug)]
enum Operation {
    Parenthesis,
    Question { condition: bool },
    Colon { condition: bool, if_true: Value },
    Binary(Binary, Value),
    Unary,
}

/// An operator that waits for its last operand.
#[derive(Clone, Copy, Debug)]
struct PendingOperator {
    operation: Operation,
    symbol: Symbol,
    /// `None` for `(` and `?`, which nothing but `)` and `:` closes.
    precedence: Option<Precedence>,
    /// Whether the operator itself is evaluated.
    evaluated: bool,
}

/// A negative operand has been converted to the unsigned type of the other, as in `-1 < 0u`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SignChange {
    pub(crate) operator: Symbol,
    pub(crate) is_evaluated: bool,
}

#[derive(Debug)]
pub(crate) struct Evaluator {
    /// For the caller to warn of and clear.
    pub(crate) sign_change: Option<SignChange>,
    stack: smallvec::SmallVec<[PendingOperator; 8]>,
    operand: Option<Value>,
    /// `false` in an operand that `&&`, `||` or `?:` passes over.
    evaluated: bool,
    shift_count: ShiftCount,
    /// Set when a signed operation overflows, for the caller to warn of and clear.
    pub(crate) overflowed: bool,
}

impl Evaluator {
    pub(crate) fn new(shift_count: ShiftCount) -> Self {
        Self {
            sign_change: None,
            stack: Default::default(),
            operand: None,
            evaluated: true,
            shift_count,
            overflowed: false,
        }
    }

    pub(crate) fn is_evaluating(&self) -> bool {
        self.evaluated
    }

    /// Whether a `(` or a `?` is open.
    pub(crate) fn is_enclosed(&self) -> bool {
        self.stack.iter().rev().any(|pending| pending.precedence.is_none())
    }

    pub(crate) fn depth(&self) -> usize {
        self.stack.len()
    }

    pub(crate) fn value(&mut self, value: Value) -> Result<(), ExpressionError> {
        match self.operand.replace(value) {
            None => Ok(()),
            Some(_) => Err(ExpressionError::MissingOperator),
        }
    }

    pub(crate) fn operator(&mut self, symbol: Symbol) -> Result<(), ExpressionError> {
        match (symbol, self.operand) {
            (Symbol::OPEN_PAREN, None) => self.push(Operation::Parenthesis, symbol, None, true),
            (Symbol::PLUS | Symbol::MINUS | Symbol::NOT | Symbol::TILDE, None) => {
                self.push(Operation::Unary, symbol, Some(Precedence::Unary), true);
            }
            (Symbol::OPEN_PAREN | Symbol::NOT | Symbol::TILDE, Some(_)) => {
                return Err(ExpressionError::MissingOperator);
            }
            (Symbol::CLOSE_PAREN, _) => {
                let value = self.reduce(Precedence::Comma, symbol)?;
                match self.stack.pop().map(|pending| pending.operation) {
                    Some(Operation::Parenthesis) => self.operand = Some(value),
                    Some(_) => return Err(ExpressionError::QuestionWithoutColon),
                    None => return Err(ExpressionError::UnopenedParenthesis),
                }
            }
            (Symbol::QUESTION, _) => {
                // `?:` groups from right to left, so the first `:` of `a ? b : c ? d : e` goes on waiting.
                let condition = self.reduce(Precedence::LogicalOr, symbol)?.is_true();
                self.push(Operation::Question { condition }, symbol, None, condition);
            }
            (Symbol::COLON, _) => {
                let if_true = self.reduce(Precedence::Comma, symbol)?;
                let Some(PendingOperator { operation: Operation::Question { condition }, evaluated, .. }) =
                    self.stack.pop()
                else {
                    return Err(ExpressionError::ColonWithoutQuestion);
                };
                self.evaluated = evaluated;
                self.push(Operation::Colon { condition, if_true }, symbol, Some(Precedence::Conditional), !condition);
            }
            _ => {
                let (binary, precedence) = Binary::of(symbol).ok_or(ExpressionError::NotAnOperator)?;
                let left = self.reduce(precedence, symbol)?;
                self.push(Operation::Binary(binary, left), symbol, Some(precedence), binary.needs_right(left));
            }
        }
        Ok(())
    }

    pub(crate) fn finish(&mut self) -> Result<Value, ExpressionError> {
        let value = self.reduce(Precedence::Comma, Symbol::END)?;
        match self.stack.last().map(|pending| pending.operation) {
            None => Ok(value),
            Some(Operation::Parenthesis) => Err(ExpressionError::UnclosedParenthesis),
            Some(_) => Err(ExpressionError::QuestionWithoutColon),
        }
    }

    fn push(&mut self, operation: Operation, symbol: Symbol, precedence: Option<Precedence>, evaluates_operand: bool) {
        self.stack.push(PendingOperator { operation, symbol, precedence, evaluated: self.evaluated });
        self.evaluated &= evaluates_operand;
    }

    /// Applies the waiting operators of at least this precedence, now that `next` has come.
    fn reduce(&mut self, precedence: Precedence, next: Symbol) -> Result<Value, ExpressionError> {
        let mut value = self.operand.take().ok_or_else(|| match (self.stack.last().map(|last| last.symbol), next) {
            (None, Symbol::END) => ExpressionError::Empty,
            (None, Symbol::CLOSE_PAREN) => ExpressionError::UnopenedParenthesis,
            (Some(Symbol::OPEN_PAREN), Symbol::END) => ExpressionError::UnclosedParenthesis,
            (Some(Symbol::OPEN_PAREN), Symbol::CLOSE_PAREN) => ExpressionError::EmptyParentheses,
            (None | Some(Symbol::OPEN_PAREN), _) => ExpressionError::NoLeftOperand,
            (Some(operator), _) => ExpressionError::NoRightOperand(operator),
        })?;
        while let Some(&pending) = self.stack.last()
            && pending.precedence.is_some_and(|own| own >= precedence)
        {
            self.stack.pop();
            if let Operation::Binary(_, left) | Operation::Colon { if_true: left, .. } = pending.operation
                && left.unsigned != value.unsigned
                && (left.exact() < 0 || value.exact() < 0)
            {
                self.sign_change = Some(SignChange { operator: pending.symbol, is_evaluated: pending.evaluated });
            }
            self.evaluated = pending.evaluated;
            let (result, error) = match pending.operation {
                Operation::Binary(binary, left) => binary.apply(left, value, self.shift_count),
                Operation::Colon { condition, if_true } => (Value::choose(condition, if_true, value), None),
                _ => value.unary(pending.symbol),
            };
            value = result;
            match error {
                // `0 && 1 / 0` is no error.
                _ if !self.evaluated => {}
                Some(ArithmeticError::DivisionByZero) => return Err(ExpressionError::DivisionByZero),
                Some(ArithmeticError::Overflow) => self.overflowed = true,
                None => {}
            }
        }
        Ok(value)
    }
}
