//! Conditional, binary and unary expressions, and casts (C17 6.5.3 to 6.5.17).

use cppx_token::{Precedence, Symbol};

use super::Parser;
use super::lookup::Guess;
use super::operand::{Content, Operand};
use crate::constant::arithmetic::Number;
use crate::constant::failure::{EvalResult, fail};
use crate::constant::keyword::Keyword;
use crate::constant::remarks::Constancy;
use crate::constant::types::{CType, Kind};
use crate::constant::value::{Evaluated, Type, TypedValue, Value};

impl Parser<'_> {
    /// The value of all the tokens.
    pub(in crate::constant) fn whole_expression(&mut self) -> EvalResult<TypedValue> {
        self.whole_operand(Self::value_of)
    }

    /// The same, with what a [`Value`] cannot say.
    pub(in crate::constant) fn whole_expression_in_full(&mut self) -> EvalResult<Evaluated> {
        self.whole_operand(|parser, operand| {
            let has_overflowed = parser.remarks.has_overflowed.get();
            let Content::Number(Number::Float(number, of @ Type::LongDouble)) = operand.content else {
                return Ok(Evaluated { value: parser.value_of(operand)?.value, digits: None, has_overflowed });
            };
            if parser.target.long_double_is_pair() {
                fail!(Unsupported, "the digits of a long double that is a pair of doubles are not known");
            }
            let digits = number.wide_digits(parser.target.format(of));
            Ok(Evaluated { value: Value::Float(number.to_f64(), of), digits, has_overflowed })
        })
    }

    fn whole_operand<T>(&mut self, finish: impl FnOnce(&Self, Operand) -> EvalResult<T>) -> EvalResult<T> {
        let value = self.conditional().and_then(|operand| match self.peek() {
            Symbol::END => finish(self, operand),
            _ => Err(self.expected("an operator")),
        });
        value.map_err(|failure| failure.at(self.location))
    }

    /// An integer that is part of a type, such as the length of an array. It is evaluated wherever it stands.
    pub(super) fn integer_constant(&mut self) -> EvalResult<i128> {
        self.nested(true, |parser| {
            let operand = parser.conditional()?;
            Ok(parser.integer(operand)?.0)
        })
    }

    /// A length, a width or an alignment.
    pub(super) fn count(&mut self) -> EvalResult<u64> {
        let number = self.integer_constant()?;
        let Ok(count) = number.try_into() else { fail!(Undefined, "a length or a size of {number} is negative") };
        Ok(count)
    }

    /// An expression that may have commas.
    pub(super) fn expression(&mut self) -> EvalResult<Operand> {
        let mut operand = self.conditional()?;
        while self.take(Symbol::COMMA) {
            self.remarks.note(Constancy::Doubtful);
            let last = self.conditional()?;
            let of = if self.target.is_cxx { last.of } else { self.load(last)?.of };
            operand = self.runtime(of, "an expression with a comma")?;
        }
        Ok(operand)
    }

    pub(super) fn conditional(&mut self) -> EvalResult<Operand> {
        let condition = self.binary(Precedence::Conditional)?;
        if self.take(Symbol::QUESTION) { self.arms(condition) } else { Ok(condition) }
    }

    fn arms(&mut self, condition: Operand) -> EvalResult<Operand> {
        let holds = self.is_true(condition.clone())?;
        let first = match self.peek() {
            // GNU: `a ?: b`.
            Symbol::COLON if self.target.is_cxx => (condition, Constancy::Doubtful),
            Symbol::COLON => (self.load(condition)?, Constancy::Doubtful),
            _ => self.with_constancy(|parser| parser.arm(holds, Self::expression))?,
        };
        self.expect(Symbol::COLON)?;
        let second = self.with_constancy(|parser| parser.arm(!holds, Self::conditional))?;
        self.remarks.note(first.1.max(second.1));
        // In C++, two arrays of one type make an array, and not a pointer.
        if self.target.is_cxx
            && let (Kind::Array(_, first_length), Kind::Array(_, second_length)) =
                (first.0.of.kind(), second.0.of.kind())
            && first_length.zip(*second_length).is_none_or(|(first, second)| first == second)
        {
            if first_length != second_length || !self.are_compatible(&first.0.of, &second.0.of)? {
                let names = [first.0, second.0].map(|arm| self.type_text(&arm.of));
                fail!(Unsupported, "the type of a '?:' of \"{}\" and \"{}\" is not known", names[0], names[1]);
            }
            return Ok(if holds { first.0 } else { second.0 });
        }
        let first = (self.loaded(holds, |_| Ok(first.0))?, first.1);
        let second = (self.loaded(!holds, |_| Ok(second.0))?, second.1);
        let mixed = self.mixed_pointer_type(&first, &second).or_else(|| self.mixed_pointer_type(&second, &first));
        let (taken, other) = if holds { (first.0, second.0) } else { (second.0, first.0) };
        if taken.of.pointee().is_some() || other.of.pointee().is_some() {
            self.remarks.note(Constancy::Doubtful);
        }
        match mixed {
            Some(of) => self.cast(taken, of),
            None => self.choose(taken, other),
        }
    }

    /// Parses an arm of `?:`. In C++ its value is not yet taken, since an array may stay one.
    fn arm(&mut self, is_needed: bool, parse: impl FnOnce(&mut Self) -> EvalResult<Operand>) -> EvalResult<Operand> {
        if self.target.is_cxx {
            self.nested(self.is_evaluated && is_needed, parse)
        } else {
            self.loaded(is_needed, parse)
        }
    }

    /// C17 6.5.15p6: the type of a `?:` whose one arm is a pointer, if the other is known to be a null pointer
    /// constant or else a pointer to `void`. Linux's `__is_constexpr` rests on the difference.
    fn mixed_pointer_type(&self, pointer: &(Operand, Constancy), other: &(Operand, Constancy)) -> Option<CType> {
        let (other, constancy) = other;
        let pointee = pointer.0.of.pointee().filter(|_| !self.target.is_cxx)?;
        let void = other.of.pointee().filter(|of| matches!(of.kind(), Kind::Void));
        let is_zero = match other.content {
            Content::Number(Number::Integer(0, _)) => true,
            Content::Address(0) => void.is_some_and(|void| void.qualifiers() == 0),
            _ => false,
        };
        match constancy {
            Constancy::Constant if is_zero => Some(pointer.0.of.clone()),
            Constancy::Doubtful => None,
            _ if matches!(pointee.kind(), Kind::Void | Kind::Function(..)) => None,
            _ => Some(void?.clone().qualified(pointee.qualifiers()).pointer()),
        }
    }

    /// Parses an operand and takes its value. If that is not needed, as in `0 && 1 / 0`, only its type matters.
    fn loaded(&mut self, is_needed: bool, parse: impl FnOnce(&mut Self) -> EvalResult<Operand>) -> EvalResult<Operand> {
        self.nested(self.is_evaluated && is_needed, |parser| {
            let operand = parse(parser)?;
            parser.load(operand)
        })
    }

    /// An expression whose operators bind more tightly than `outer`.
    fn binary(&mut self, outer: Precedence) -> EvalResult<Operand> {
        let mut left = self.unary()?;
        while let Some(precedence) = Precedence::of_binary(self.peek())
            && precedence > outer
        {
            left = self.right_side(left, precedence)?;
        }
        Ok(left)
    }

    fn right_side(&mut self, left: Operand, precedence: Precedence) -> EvalResult<Operand> {
        let operator = self.advance();
        if !matches!(operator, Symbol::AND | Symbol::OR) {
            let right = self.loaded(true, |parser| parser.binary(precedence))?;
            return self.apply(operator, left, right);
        }
        let left = self.is_true(left)?;
        let is_decided = left == (operator == Symbol::OR);
        let right = self.loaded(!is_decided, |parser| parser.binary(precedence))?;
        let right = self.is_true(right)?;
        Ok(self.arithmetic().truth(if is_decided { left } else { right }).into())
    }

    pub(super) fn unary(&mut self) -> EvalResult<Operand> {
        while self.keyword() == Some(Keyword::Extension) {
            self.advance();
        }
        match self.peek() {
            Symbol::PLUS | Symbol::MINUS | Symbol::TILDE | Symbol::NOT | Symbol::STAR | Symbol::AMPERSAND => {
                let operator = self.advance();
                let operand = self.nested(self.is_evaluated, Self::unary)?;
                self.prefixed(operator, operand)
            }
            _ if self.opens_type(Guess::Value) => self.nested(self.is_evaluated, Self::cast_expression),
            _ => self.postfix(),
        }
    }

    fn prefixed(&self, operator: Symbol, operand: Operand) -> EvalResult<Operand> {
        match operator {
            Symbol::NOT => Ok(self.arithmetic().truth(!self.is_true(operand)?).into()),
            Symbol::STAR => self.dereference(operand),
            Symbol::AMPERSAND => match operand.content {
                Content::Object(Some(address)) => {
                    Ok(Operand { of: operand.of.pointer(), content: Content::Address(address) })
                }
                _ => self.runtime(operand.of.pointer(), "the address of an object"),
            },
            _ => Ok(self.arithmetic().unary(operator, self.number(&self.load(operand)?)?)?.into()),
        }
    }

    pub(super) fn dereference(&self, pointer: Operand) -> EvalResult<Operand> {
        self.remarks.note(Constancy::Variable);
        let pointer = self.load(pointer)?;
        let Some(of) = pointer.of.pointee() else {
            fail!(NotAnExpression, "expected a pointer, found \"{}\"", self.type_text(&pointer.of));
        };
        let address = if let Content::Address(address) = pointer.content { Some(address) } else { None };
        Ok(Operand { of: of.clone(), content: Content::Object(address) })
    }

    fn cast_expression(&mut self) -> EvalResult<Operand> {
        let (to, _) = self.with_constancy(Self::parenthesized_type)?;
        if self.peek() == Symbol::OPEN_BRACE {
            return self.compound_literal(to);
        }
        let operand = self.unary()?;
        self.cast(operand, to)
    }
}
