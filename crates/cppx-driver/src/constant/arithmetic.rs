//! Conversions and operators (C17 6.3 and 6.5).

use std::cmp::Ordering;

use cppx_token::Symbol;

use super::target::Target;
use super::{EvalResult, Type, Value};

/// Works on the values of one target.
#[derive(Clone, Copy)]
pub(super) struct Arithmetic<'a> {
    pub(super) target: &'a Target,
    /// If not, as in the operand of `sizeof` or an arm of `?:` that is not taken, only types matter.
    pub(super) is_evaluated: bool,
}

const NOT_A_NUMBER: &str = "a string cannot be used as a number";
const TOO_WIDE: &str = "this needs the precision of long double, which the evaluator does not have";

impl Value {
    pub(super) fn arithmetic_type(&self) -> EvalResult<Type> {
        match *self {
            Self::Integer(_, of) | Self::Float(_, of) => Ok(of),
            _ => Err(NOT_A_NUMBER.into()),
        }
    }

    pub(super) fn is_true(&self) -> bool {
        match *self {
            Self::Integer(number, _) => number != 0,
            Self::Float(number, _) => number != 0.0,
            _ => true,
        }
    }
}

impl Arithmetic<'_> {
    pub(super) fn truth(self, holds: bool) -> Value {
        Value::Integer(holds.into(), self.target.truth_type())
    }

    fn integer(self, number: i128, of: Type) -> Value {
        Value::Integer(self.target.wrap(number, of), of)
    }

    fn float(self, number: f64, of: Type) -> Value {
        Value::Float(if self.target.size(of) == 4 { f64::from(number as f32) } else { number }, of)
    }

    /// An operation that has no value is an error only where it is evaluated.
    fn undefined(self, why: &str, of: Type) -> EvalResult<Value> {
        if self.is_evaluated { Err(why.into()) } else { self.convert(&Value::Integer(0, Type::Int), of) }
    }

    fn is_wide(self, of: Type) -> bool {
        of == Type::LongDouble && self.target.long_double_is_wide
    }

    pub(super) fn convert(self, value: &Value, to: Type) -> EvalResult<Value> {
        Ok(match *value {
            _ if to == Type::Bool => Value::Integer(value.is_true().into(), to),
            // Going by way of a `double` would round twice.
            Value::Integer(number, _) if to.is_floating() && self.target.size(to) == 4 => {
                Value::Float((number as f32).into(), to)
            }
            Value::Integer(number, _) if to.is_floating() => Value::Float(number as f64, to),
            Value::Integer(number, _) => self.integer(number, to),
            Value::Float(number, _) if to.is_floating() => self.float(number, to),
            Value::Float(_, from) if self.is_wide(from) => return self.undefined(TOO_WIDE, to),
            Value::Float(number, _) if number.is_nan() || self.target.wrap(number as i128, to) != number as i128 => {
                return self.undefined(&format!("{number:e} is out of the range of {to}"), to);
            }
            Value::Float(number, _) => Value::Integer(number as i128, to),
            _ => return Err(NOT_A_NUMBER.into()),
        })
    }

    pub(super) fn unary(self, operator: Symbol, operand: &Value) -> EvalResult<Value> {
        if operator == Symbol::NOT {
            return Ok(self.truth(!operand.is_true()));
        }
        let of = self.target.promote(operand.arithmetic_type()?);
        Ok(match (operator, self.convert(operand, of)?) {
            (Symbol::MINUS, Value::Integer(number, _)) => self.integer(-number, of),
            (Symbol::MINUS, Value::Float(number, _)) => Value::Float(-number, of),
            (Symbol::TILDE, Value::Integer(number, _)) => self.integer(!number, of),
            (Symbol::TILDE, _) => return Err(format!("'~' cannot be applied to {of}")),
            (_, promoted) => promoted,
        })
    }

    pub(super) fn binary(self, operator: Symbol, left: &Value, right: &Value) -> EvalResult<Value> {
        match operator {
            Symbol::AND => return Ok(self.truth(left.is_true() && right.is_true())),
            Symbol::OR => return Ok(self.truth(left.is_true() || right.is_true())),
            Symbol::SHIFT_LEFT | Symbol::SHIFT_RIGHT => return self.shift(operator, left, right),
            _ => {}
        }
        let of = self.target.common(left.arithmetic_type()?, right.arithmetic_type()?);
        match (self.convert(left, of)?, self.convert(right, of)?) {
            (Value::Integer(left, _), Value::Integer(right, _)) => self.on_integers(operator, left, right, of),
            (Value::Float(left, _), Value::Float(right, _)) => self.on_floats(operator, left, right, of),
            _ => Err(NOT_A_NUMBER.into()),
        }
    }

    fn shift(self, operator: Symbol, left: &Value, right: &Value) -> EvalResult<Value> {
        let (&Value::Integer(number, of), &Value::Integer(count, _)) = (left, right) else {
            return Err("a shift needs two integers".into());
        };
        let of = self.target.promote(of);
        if !(0..self.target.bits(of).into()).contains(&count) {
            return self.undefined(&format!("a shift by {count} is out of range for {of}"), of);
        }
        Ok(self.integer(if operator == Symbol::SHIFT_LEFT { number << count } else { number >> count }, of))
    }

    fn on_integers(self, operator: Symbol, left: i128, right: i128, of: Type) -> EvalResult<Value> {
        let number = match operator {
            Symbol::PLUS => left + right,
            Symbol::MINUS => left - right,
            Symbol::STAR => left.wrapping_mul(right),
            Symbol::SLASH | Symbol::PERCENT if right == 0 => return self.undefined("division by zero", of),
            Symbol::SLASH => left / right,
            Symbol::PERCENT => left % right,
            Symbol::AMPERSAND => left & right,
            Symbol::BAR => left | right,
            Symbol::CARET => left ^ right,
            _ => return self.compare(operator, left.partial_cmp(&right)),
        };
        Ok(self.integer(number, of))
    }

    /// A `double` has more than twice the digits of a `float`, so rounding to the one and then the other is exact.
    fn on_floats(self, operator: Symbol, left: f64, right: f64, of: Type) -> EvalResult<Value> {
        let value = match operator {
            Symbol::PLUS => self.float(left + right, of),
            Symbol::MINUS => self.float(left - right, of),
            Symbol::STAR => self.float(left * right, of),
            Symbol::SLASH => self.float(left / right, of),
            _ => self.compare(operator, left.partial_cmp(&right))?,
        };
        if self.is_wide(of) { self.undefined(TOO_WIDE, value.arithmetic_type()?) } else { Ok(value) }
    }

    fn compare(self, operator: Symbol, order: Option<Ordering>) -> EvalResult<Value> {
        Ok(self.truth(match operator {
            Symbol::LESS => order.is_some_and(Ordering::is_lt),
            Symbol::LESS_EQUAL => order.is_some_and(Ordering::is_le),
            Symbol::GREATER => order.is_some_and(Ordering::is_gt),
            Symbol::GREATER_EQUAL => order.is_some_and(Ordering::is_ge),
            Symbol::EQUAL => order.is_some_and(Ordering::is_eq),
            Symbol::NOT_EQUAL => order.is_none_or(Ordering::is_ne),
            _ => return Err("'%', '&', '|' and '^' need two integers".into()),
        }))
    }

    /// The result of `?:`.
    pub(super) fn choose(self, taken: Value, other: &Value) -> EvalResult<Value> {
        match (taken.arithmetic_type(), other.arithmetic_type()) {
            (Ok(first), Ok(second)) if first == second && self.target.is_cxx => Ok(taken),
            (Ok(first), Ok(second)) => self.convert(&taken, self.target.common(first, second)),
            (Err(_), Err(_)) => Ok(taken),
            _ => Err("the arms of '?:' are a string and a number".into()),
        }
    }

    pub(super) fn size_of(self, value: &Value) -> u64 {
        match *value {
            Value::Integer(_, of) | Value::Float(_, of) => self.target.size(of).into(),
            Value::String(ref bytes) => bytes.len() as u64 + 1,
            Value::WideString(ref units, of) => (units.len() as u64 + 1) * u64::from(self.target.size(of)),
        }
    }
}
