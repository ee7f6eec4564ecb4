//! Integers as `intmax_t` and `uintmax_t`, and the operators on them.

use cppx_token::{Precedence, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Value {
    pub(crate) bits: u64,
    pub(crate) unsigned: bool,
}

/// What went wrong in an operation. It matters only if the operation is evaluated.
#[derive(Clone, Copy, Debug)]
pub(super) enum ArithmeticError {
    Overflow,
    DivisionByZero,
}

/// The value of an operation, which it has even if it went wrong.
type Checked = (Value, Option<ArithmeticError>);

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self { bits: truth.into(), unsigned: false }
    }
}

impl Value {
    pub(crate) fn is_true(self) -> bool {
        self.bits != 0
    }

    /// The number that the bits stand for.
    pub(crate) fn exact(self) -> i128 {
        if self.unsigned { self.bits.into() } else { (self.bits as i64).into() }
    }

    /// Unsigned numbers wrap. Signed ones do too, but that is an overflow.
    fn wrap(exact: i128, unsigned: bool) -> Checked {
        let value = Self { bits: exact as u64, unsigned };
        if unsigned || value.exact() == exact { (value, None) } else { (value, Some(ArithmeticError::Overflow)) }
    }

    /// The value of `?:`, which is unsigned if either arm is.
    pub(super) fn choose(condition: bool, if_true: Self, if_false: Self) -> Self {
        Self {
            bits: if condition { if_true.bits } else { if_false.bits },
            unsigned: if_true.unsigned || if_false.unsigned,
        }
    }

    pub(super) fn unary(self, operator: Symbol) -> Checked {
        match operator {
            Symbol::MINUS => Self::wrap(-self.exact(), self.unsigned),
            Symbol::TILDE => (Self { bits: !self.bits, ..self }, None),
            Symbol::NOT => ((!self.is_true()).into(), None),
            _ => (self, None),
        }
    }

    /// As in gcc, a negative count shifts the other way: `4 << -1` is 2.
    fn shift_left(self, count: i128) -> Checked {
        match count {
            ..0 => Self::wrap(self.exact() >> (-count).min(127), self.unsigned),
            0..64 => Self::wrap(self.exact() << count, self.unsigned),
            _ if self.unsigned || self.bits == 0 => (Self { bits: 0, ..self }, None),
            _ => (Self { bits: 0, ..self }, Some(ArithmeticError::Overflow)),
        }
    }
}

/// What a shift makes of a count that is negative or too large.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ShiftCount {
    /// A negative count shifts the other way.
    Signed,
    /// A negative count is a huge one. `>>` takes its lowest 32 bits, and moves by 63 at most.
    Unsigned,
}

/// A binary operator.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binary(Symbol);

impl Binary {
    /// The operator with its precedence. `#if` has no assignments, and `?:` is no binary operator.
    pub(super) fn of(symbol: Symbol) -> Option<(Self, Precedence)> {
        match Precedence::of_binary(symbol)? {
            Precedence::Assignment | Precedence::Conditional => None,
            precedence => Some((Self(symbol), precedence)),
        }
    }

    /// Whether the right operand is evaluated, as it is not in `1 || x` and `0 && x`.
    pub(super) fn needs_right(self, left: Value) -> bool {
        match self.0 {
            Symbol::OR => !left.is_true(),
            Symbol::AND => left.is_true(),
            _ => true,
        }
    }

    pub(super) fn apply(self, left: Value, right: Value, count: ShiftCount) -> Checked {
        // The usual arithmetic conversions.
        let unsigned = left.unsigned || right.unsigned;
        let [a, b] = [left, right].map(|value| Value { unsigned, ..value }.exact());
        let number = |exact| Value::wrap(exact, unsigned);
        let truth = |holds: bool| (holds.into(), None);
        match self.0 {
            Symbol::OR => truth(a != 0 || b != 0),
            Symbol::AND => truth(a != 0 && b != 0),
            Symbol::EQUAL => truth(a == b),
            Symbol::NOT_EQUAL => truth(a != b),
            Symbol::LESS => truth(a < b),
            Symbol::GREATER => truth(a > b),
            Symbol::LESS_EQUAL => truth(a <= b),
            Symbol::GREATER_EQUAL => truth(a >= b),
            Symbol::BAR => number(a | b),
            Symbol::CARET => number(a ^ b),
            Symbol::AMPERSAND => number(a & b),
            Symbol::PLUS => number(a + b),
            Symbol::MINUS => number(a - b),
            Symbol::STAR => number(a.wrapping_mul(b)),
            Symbol::SLASH | Symbol::PERCENT if b == 0 => {
                (Value { unsigned, ..left }, Some(ArithmeticError::DivisionByZero))
            }
            Symbol::SLASH => number(a / b),
            Symbol::PERCENT => number(a % b),
            Symbol::SHIFT_LEFT if count == ShiftCount::Unsigned => left.shift_left(right.bits.into()),
            Symbol::SHIFT_RIGHT if count == ShiftCount::Unsigned => {
                let count = right.bits as u32;
                let (value, _) = left.shift_left(-i128::from(count.min(63)));
                (value, (count > 63).then_some(ArithmeticError::Overflow))
            }
            Symbol::SHIFT_LEFT => left.shift_left(right.exact()),
            Symbol::SHIFT_RIGHT => left.shift_left(-right.exact()),
            _ => (right, None),
        }
    }
}
