//! Conversions and operators (C17 6.3 and 6.5).

use std::cmp::Ordering;

use cppx_token::Symbol;

use super::failure::{EvalResult, Failure, Reason, fail};
use super::real::Real;
use super::remarks::{Constancy, Remarks};
use super::target::Target;
use super::value::{Type, Value};

/// A value of an arithmetic type.
#[derive(Clone, Copy, Debug)]
pub(super) enum Number {
    Integer(i128, Type),
    Float(Real, Type),
}

impl Number {
    /// `None` for a string or a pointer.
    pub(super) fn of_value(value: &Value) -> Option<Self> {
        match *value {
            Value::Integer(number, of) => Some(Self::Integer(number, of)),
            Value::Float(number, of) => Some(Self::Float(Real::from_f64(number), of)),
            _ => None,
        }
    }

    pub(super) fn to_value(self, target: &Target) -> EvalResult<Value> {
        match self {
            Self::Integer(number, of) => Ok(Value::Integer(number, of)),
            Self::Float(number, of) => {
                let number = number.rounded(target.format(of));
                if number.is_beyond_f64() {
                    fail!(Unsupported, "this long double is out of the range of double");
                }
                Ok(Value::Float(number.to_f64(), of))
            }
        }
    }

    pub(super) fn of(self) -> Type {
        match self {
            Self::Integer(_, of) | Self::Float(_, of) => of,
        }
    }

    pub(super) fn is_true(self) -> bool {
        match self {
            Self::Integer(number, _) => number != 0,
            Self::Float(number, _) => !number.is_zero(),
        }
    }
}

/// Works on the numbers of one target.
#[derive(Clone, Copy)]
pub(super) struct Arithmetic<'a> {
    pub(super) target: &'a Target,
    /// If not, as in the operand of `sizeof` or an arm of `?:` that is not taken, only types matter.
    pub(super) is_evaluated: bool,
    pub(super) remarks: &'a Remarks,
}

impl Arithmetic<'_> {
    pub(super) fn truth(self, holds: bool) -> Number {
        Number::Integer(holds.into(), self.target.truth_type())
    }

    pub(super) fn integer(self, number: i128, of: Type) -> Number {
        Number::Integer(self.target.wrap(number, of), of)
    }

    /// The result of an operator, which is `number` if the type holds that.
    fn result(self, number: i128, of: Type) -> Number {
        if !self.target.is_unsigned(of) && !self.target.holds(of, number) {
            self.remarks.note(Constancy::Doubtful);
            if self.is_evaluated {
                self.remarks.has_overflowed.set(true);
            }
        }
        self.integer(number, of)
    }

    /// Stands for a value that is not evaluated.
    pub(super) fn zero(self, of: Type) -> Number {
        if of.is_floating() { Number::Float(Real::from_f64(0.0), of) } else { Number::Integer(0, of) }
    }

    /// An operation that has no value is an error only where it is evaluated.
    pub(super) fn undefined(self, why: &str, of: Type) -> EvalResult<Number> {
        self.remarks.note(Constancy::Doubtful);
        if self.is_evaluated { Err(Failure::new(Reason::Undefined, why)) } else { Ok(self.zero(of)) }
    }

    fn require_exact(self, of: Type) -> EvalResult<()> {
        if self.is_evaluated && of == Type::LongDouble && self.target.long_double_is_pair() {
            fail!(Unsupported, "arithmetic in a long double that is a pair of doubles is not supported");
        }
        Ok(())
    }

    /// A cast, which also removes any excess precision.
    pub(super) fn cast(self, value: Number, to: Type) -> EvalResult<Number> {
        Ok(match value {
            _ if to == Type::Bool => Number::Integer(value.is_true().into(), to),
            Number::Integer(number, _) if to.is_floating() => {
                Number::Float(Real::from_integer(number, self.target.format(to)), to)
            }
            Number::Integer(number, _) => self.integer(number, to),
            Number::Float(number, _) if to.is_floating() => Number::Float(number.rounded(self.target.format(to)), to),
            Number::Float(number, from) => {
                self.require_exact(from)?;
                match number.to_integer() {
                    Some(whole) if self.target.holds(to, whole) => Number::Integer(whole, to),
                    _ => self.undefined(&format!("{:e} is out of the range of {to}", number.to_f64()), to)?,
                }
            }
        })
    }

    /// A promotion, or one of the usual arithmetic conversions.
    pub(super) fn widen(self, value: Number, to: Type) -> Number {
        match value {
            Number::Integer(number, _) if to.is_floating() => {
                // Before C11, an integer is rounded to the type itself, and not to its format of evaluation.
                let is_c99 = !self.target.is_cxx && self.target.edition.version < 201100;
                let format = if is_c99 { self.target.format(to) } else { self.target.evaluation_format(to) };
                Number::Float(Real::from_integer(number, format), to)
            }
            Number::Integer(number, _) => self.integer(number, to),
            Number::Float(number, _) => Number::Float(number, to),
        }
    }

    pub(super) fn unary(self, operator: Symbol, operand: Number) -> EvalResult<Number> {
        let of = self.target.promote(operand.of());
        Ok(match (operator, self.widen(operand, of)) {
            (Symbol::MINUS, Number::Integer(number, _)) => self.result(-number, of),
            (Symbol::MINUS, Number::Float(number, _)) => Number::Float(-number, of),
            (Symbol::TILDE, Number::Integer(number, _)) => self.integer(!number, of),
            (Symbol::TILDE, _) => fail!(NotAnExpression, "'~' cannot be applied to {of}"),
            (_, promoted) => promoted,
        })
    }

    /// Any binary operator but `&&` and `||`.
    pub(super) fn binary(self, operator: Symbol, left: Number, right: Number) -> EvalResult<Number> {
        if matches!(operator, Symbol::SHIFT_LEFT | Symbol::SHIFT_RIGHT) {
            return self.shift(operator, left, right);
        }
        let of = self.target.common(left.of(), right.of());
        match (self.widen(left, of), self.widen(right, of)) {
            (Number::Integer(left, _), Number::Integer(right, _)) => self.on_integers(operator, left, right, of),
            (Number::Float(left, _), Number::Float(right, _)) => self.on_floats(operator, left, right, of),
            _ => unreachable!("both operands have the common type"),
        }
    }

    fn shift(self, operator: Symbol, left: Number, right: Number) -> EvalResult<Number> {
        let (Number::Integer(number, of), Number::Integer(count, _)) = (left, right) else {
            fail!(NotAnExpression, "a shift needs two integers");
        };
        let of = self.target.promote(of);
        if !(0..self.target.bits(of).into()).contains(&count) {
            return self.undefined(&format!("a shift by {count} is out of range for {of}"), of);
        }
        let shifted = if operator == Symbol::SHIFT_LEFT { number << count } else { number >> count };
        // `1 << 31` loses no bit, and compilers do not take it for an overflow.
        Ok(if self.target.holds(of.unsigned(), shifted) { self.integer(shifted, of) } else { self.result(shifted, of) })
    }

    fn on_integers(self, operator: Symbol, left: i128, right: i128, of: Type) -> EvalResult<Number> {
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
        Ok(self.result(number, of))
    }

    fn on_floats(self, operator: Symbol, left: Real, right: Real, of: Type) -> EvalResult<Number> {
        self.require_exact(of)?;
        match operator {
            Symbol::PLUS | Symbol::MINUS | Symbol::STAR | Symbol::SLASH => {
                Ok(Number::Float(left.apply(operator, right, self.target.evaluation_format(of)), of))
            }
            _ => self.compare(operator, left.compare(right)),
        }
    }

    pub(super) fn compare(self, operator: Symbol, order: Option<Ordering>) -> EvalResult<Number> {
        Ok(self.truth(match operator {
            Symbol::LESS => order.is_some_and(Ordering::is_lt),
            Symbol::LESS_EQUAL => order.is_some_and(Ordering::is_le),
            Symbol::GREATER => order.is_some_and(Ordering::is_gt),
            Symbol::GREATER_EQUAL => order.is_some_and(Ordering::is_ge),
            Symbol::EQUAL => order.is_some_and(Ordering::is_eq),
            Symbol::NOT_EQUAL => order.is_none_or(Ordering::is_ne),
            _ => fail!(NotAnExpression, "this operator needs two integers"),
        }))
    }
}
