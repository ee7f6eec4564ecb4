//! The arithmetic of `#if` (C17 6.10.1p4): 64 bits, signed or not.
//!
//! The [`Evaluator`] is fed values and operators one at a time, and keeps its own stack, so no nesting can overflow
//! the thread's. It knows nothing of macros.

mod constant;
mod value;

use cppx_token::Symbol;

pub(crate) use self::constant::{Caveat, character, integer};
pub(crate) use self::value::Value;
use self::value::{Binary, Trouble};

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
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
struct Waiting {
    operation: Operation,
    symbol: Symbol,
    precedence: u8,
    /// Whether the operator itself is evaluated.
    evaluated: bool,
}

/// Nothing but their own ends closes `(` and `?`, whose precedence is zero.
const COMMA: u8 = 1;
const CONDITIONAL: u8 = 2;
const UNARY: u8 = 13;

#[derive(Debug)]
pub(crate) struct Evaluator {
    stack: smallvec::SmallVec<[Waiting; 8]>,
    operand: Option<Value>,
    /// `false` in an operand that `&&`, `||` or `?:` passes over.
    evaluated: bool,
    pub(crate) overflowed: bool,
}

impl Evaluator {
    pub(crate) fn new() -> Self {
        Self { stack: Default::default(), operand: None, evaluated: true, overflowed: false }
    }

    pub(crate) fn is_evaluating(&self) -> bool {
        self.evaluated
    }

    pub(crate) fn depth(&self) -> usize {
        self.stack.len()
    }

    pub(crate) fn value(&mut self, value: Value) -> Result<(), Flaw> {
        self.operand.replace(value).map_or(Ok(()), |_| Err(Flaw::MissingOperator))
    }

    pub(crate) fn operator(&mut self, symbol: Symbol) -> Result<(), Flaw> {
        match (symbol, self.operand) {
            (Symbol::OPEN_PAREN, None) => self.wait(Operation::Parenthesis, symbol, 0, true),
            (Symbol::PLUS | Symbol::MINUS | Symbol::NOT | Symbol::TILDE, None) => {
                self.wait(Operation::Unary, symbol, UNARY, true);
            }
            (Symbol::OPEN_PAREN | Symbol::NOT | Symbol::TILDE, Some(_)) => return Err(Flaw::MissingOperator),
            (Symbol::CLOSE_PAREN, _) => {
                let value = self.reduce(COMMA, symbol)?;
                match self.stack.pop().map(|waiting| waiting.operation) {
                    Some(Operation::Parenthesis) => self.operand = Some(value),
                    Some(_) => return Err(Flaw::QuestionWithoutColon),
                    None => return Err(Flaw::UnopenedParenthesis),
                }
            }
            (Symbol::QUESTION, _) => {
                let condition = self.reduce(CONDITIONAL + 1, symbol)?.is_true();
                self.wait(Operation::Question { condition }, symbol, 0, condition);
            }
            (Symbol::COLON, _) => {
                let if_true = self.reduce(COMMA, symbol)?;
                let Some(Waiting { operation: Operation::Question { condition }, evaluated, .. }) = self.stack.pop()
                else {
                    return Err(Flaw::ColonWithoutQuestion);
                };
                self.evaluated = evaluated;
                self.wait(Operation::Colon { condition, if_true }, symbol, CONDITIONAL, !condition);
            }
            _ => {
                let (binary, precedence) = Binary::of(symbol).ok_or(Flaw::NotAnOperator)?;
                let left = self.reduce(precedence, symbol)?;
                self.wait(Operation::Binary(binary, left), symbol, precedence, binary.needs_right(left));
            }
        }
        Ok(())
    }

    pub(crate) fn finish(&mut self) -> Result<Value, Flaw> {
        let value = self.reduce(COMMA, Symbol::END)?;
        match self.stack.last().map(|waiting| waiting.operation) {
            None => Ok(value),
            Some(Operation::Parenthesis) => Err(Flaw::UnclosedParenthesis),
            Some(_) => Err(Flaw::QuestionWithoutColon),
        }
    }

    fn wait(&mut self, operation: Operation, symbol: Symbol, precedence: u8, evaluates_operand: bool) {
        self.stack.push(Waiting { operation, symbol, precedence, evaluated: self.evaluated });
        self.evaluated &= evaluates_operand;
    }

    /// Applies the waiting operators of at least this precedence, now that `next` has come.
    fn reduce(&mut self, precedence: u8, next: Symbol) -> Result<Value, Flaw> {
        let mut value = self.operand.take().ok_or_else(|| match (self.stack.last().map(|last| last.symbol), next) {
            (None, Symbol::END) => Flaw::Empty,
            (None, Symbol::CLOSE_PAREN) => Flaw::UnopenedParenthesis,
            (Some(Symbol::OPEN_PAREN), Symbol::END) => Flaw::UnclosedParenthesis,
            (Some(Symbol::OPEN_PAREN), Symbol::CLOSE_PAREN) => Flaw::EmptyParentheses,
            (None | Some(Symbol::OPEN_PAREN), _) => Flaw::NoLeftOperand,
            (Some(operator), _) => Flaw::NoRightOperand(operator),
        })?;
        while let Some(&waiting) = self.stack.last().filter(|waiting| waiting.precedence >= precedence) {
            self.stack.pop();
            self.evaluated = waiting.evaluated;
            let trouble;
            (value, trouble) = match waiting.operation {
                Operation::Binary(binary, left) => binary.apply(left, value),
                Operation::Colon { condition, if_true } => (Value::choose(condition, if_true, value), None),
                _ => value.unary(waiting.symbol),
            };
            match trouble.filter(|_| self.evaluated) {
                Some(Trouble::DivisionByZero) => return Err(Flaw::DivisionByZero),
                Some(Trouble::Overflow) => self.overflowed = true,
                None => {}
            }
        }
        Ok(value)
    }
}
