//! The operators that take types, and the built-in functions that compilers fold.

use cppx_token::{Symbol, Token};

use super::Parser;
use super::lookup::Guess;
use super::operand::{Content, Operand};
use crate::constant::arithmetic::Number;
use crate::constant::caller::Declarations;
use crate::constant::failure::{EvalResult, fail};
use crate::constant::keyword::Keyword;
use crate::constant::real::Real;
use crate::constant::types::{CType, Kind};
use crate::constant::value::{Type, Value};

impl<'a> Parser<'a> {
    /// A number of bytes as a `size_t`.
    fn size(&self, bytes: u64) -> EvalResult<Operand> {
        if !self.target.holds(self.target.size_type, bytes.into()) {
            fail!(Undefined, "the size is too large");
        }
        Ok(Number::Integer(bytes.into(), self.target.size_type).into())
    }

    /// Asks the caller about the parentheses that start at the token `open`, and goes on after them if it answers.
    fn ask_caller(
        &mut self,
        open: usize,
        ask: impl FnOnce(&Self, &mut dyn Declarations, &'a [Token]) -> Option<u64>,
    ) -> Option<u64> {
        let caller = self.caller.take()?;
        let (next, location) = (self.next, self.location);
        self.next = open;
        let answer = self.enclosed().ok().and_then(|operands| ask(self, caller, operands));
        self.caller = Some(caller);
        if answer.is_none() {
            self.next = next;
            self.location = location;
        }
        answer
    }

    pub(super) fn size_operator(&mut self) -> EvalResult<Operand> {
        self.advance();
        let open = self.next;
        let size = self.nested(false, Self::type_or_expression).and_then(|operand| self.size_of(&operand.of));
        let size = size.or_else(|failure| {
            self.ask_caller(open, |parser, caller, operand| caller.size_of(&parser.spell(operand))).ok_or(failure)
        });
        self.size(size?)
    }

    /// The operand of `sizeof`. A type is given as a value that has it.
    fn type_or_expression(&mut self) -> EvalResult<Operand> {
        if !self.opens_type(Guess::Type) {
            return self.unary();
        }
        let of = self.parenthesized_type()?;
        match self.peek() {
            Symbol::OPEN_BRACE => self.compound_literal(of),
            _ => Ok(Operand { of, content: Content::Runtime }),
        }
    }

    pub(super) fn alignment_operator(&mut self) -> EvalResult<Operand> {
        let is_preferred = self.keyword() == Some(Keyword::PreferredAlignof);
        self.advance();
        if let Some(bytes) = self.ask_caller(self.next, |parser, caller, name| caller.align_of(&parser.spell(name))) {
            return self.size(bytes);
        }
        // That of a variable or a member depends on its own attributes, and on the compiler.
        if !self.opens_type(Guess::Type) {
            self.nested(false, Self::unary)?;
            fail!(Unsupported, "the alignment of an expression is not known");
        }
        let of = self.parenthesized_type()?;
        self.size(if is_preferred { self.alignment_of(&of)?.preferred } else { self.standard_alignment_of(&of)? })
    }

    /// C17 6.5.1.1.
    pub(super) fn generic_selection(&mut self) -> EvalResult<Operand> {
        self.advance();
        self.expect(Symbol::OPEN_PAREN)?;
        let controlling = self.nested(false, |parser| {
            let operand = parser.conditional()?;
            parser.load(operand)
        })?;
        let mut chosen = None;
        let mut default = None;
        while self.take(Symbol::COMMA) {
            if self.text(self.peek()) == "default" {
                self.advance();
                default = Some(self.next);
            } else {
                let of = self.type_name()?;
                if of.qualifiers() == 0 && self.are_compatible(&controlling.of, &of)? {
                    chosen = Some(self.next);
                }
            }
            self.skip_item()?;
        }
        self.expect(Symbol::CLOSE_PAREN)?;
        let Some(colon) = chosen.or(default) else { fail!(NotAnExpression, "no association of _Generic matches") };
        let end = std::mem::replace(&mut self.next, colon);
        self.expect(Symbol::COLON)?;
        let operand = self.conditional()?;
        if !matches!(self.peek(), Symbol::COMMA | Symbol::CLOSE_PAREN) {
            return Err(self.expected("an operator"));
        }
        self.next = end;
        Ok(operand)
    }

    /// A call of a function whose name starts with `__builtin_`.
    pub(super) fn builtin(&mut self) -> EvalResult<Operand> {
        let symbol = self.advance();
        let name = &self.text(symbol)["__builtin_".len()..];
        if let Some(number) = special_float(name) {
            self.enclosed()?;
            return Ok(number.into());
        }
        if name == "offsetof"
            && let Some(offset) = self.ask_caller(self.next, Self::ask_offset)
        {
            return self.size(offset);
        }
        self.advance();
        let result = match name {
            "offsetof" => self.offset_of()?,
            "choose_expr" => self.choose_expression()?,
            "types_compatible_p" => self.types_compatible()?,
            "constant_p" => self.constant_p()?,
            "expect" => self.expect_builtin()?,
            "strlen" => self.string_length()?,
            _ => self.on_bits(name)?,
        };
        self.expect(Symbol::CLOSE_PAREN)?;
        Ok(result)
    }

    fn ask_offset(&self, caller: &mut dyn Declarations, operands: &[Token]) -> Option<u64> {
        let comma = operands.iter().rposition(|token| token.is(Symbol::COMMA))?;
        caller.offset_of(&self.spell(&operands[..comma]), &self.spell(&operands[comma + 1..]))
    }

    fn offset_of(&mut self) -> EvalResult<Operand> {
        let whole = Operand { of: self.type_name()?, content: Content::Object(Some(0)) };
        self.expect(Symbol::COMMA)?;
        let first = self.member(&whole)?;
        match self.suffixes(first)?.content {
            Content::Object(Some(offset)) => self.size(offset),
            _ => self.runtime(self.target.size_type.into(), "the offset"),
        }
    }

    fn choose_expression(&mut self) -> EvalResult<Operand> {
        let is_first = self.integer_constant()? != 0;
        self.expect(Symbol::COMMA)?;
        if !is_first {
            self.skip_item()?;
            self.expect(Symbol::COMMA)?;
        }
        let chosen = self.conditional()?;
        if is_first {
            self.expect(Symbol::COMMA)?;
            self.skip_item()?;
        }
        Ok(chosen)
    }

    fn types_compatible(&mut self) -> EvalResult<Operand> {
        let left = self.type_name()?;
        self.expect(Symbol::COMMA)?;
        let right = self.type_name()?;
        let is_qualified_array = |of: &CType| matches!(of.kind(), Kind::Array(element, _) if element.qualifiers() != 0);
        if is_qualified_array(&left) || is_qualified_array(&right) {
            fail!(Unsupported, "compilers disagree on the qualifiers of an array");
        }
        Ok(Number::Integer(self.are_compatible(&left, &right)?.into(), Type::Int).into())
    }

    /// Of an operand that is no constant here, an optimiser may still find the value. So this is never 0.
    fn constant_p(&mut self) -> EvalResult<Operand> {
        self.nested(self.is_evaluated, |parser| {
            let operand = parser.conditional()?;
            parser.number(&parser.load(operand)?)
        })?;
        Ok(Number::Integer(1, Type::Int).into())
    }

    fn expect_builtin(&mut self) -> EvalResult<Operand> {
        let operand = self.conditional()?;
        self.expect(Symbol::COMMA)?;
        self.skip_item()?;
        self.cast(operand, Type::Long.into())
    }

    fn string_length(&mut self) -> EvalResult<Operand> {
        if let Content::String(string) = self.conditional()?.content
            && let Value::String(bytes) = string.value
        {
            return self.size(memchr::memchr(0, &bytes).unwrap_or(bytes.len()) as u64);
        }
        self.runtime(self.target.size_type.into(), "the length of this string")
    }

    /// `bswap32`, `clzl` and their kin.
    fn on_bits(&mut self, name: &str) -> EvalResult<Operand> {
        let stem = name.trim_end_matches(|last: char| last == 'l' || last.is_ascii_digit());
        let of = match (stem, &name[stem.len()..]) {
            ("bswap", bits @ ("16" | "32" | "64")) => self.target.standard_type(&format!("uint{bits}_t")),
            ("clz" | "ctz" | "ffs" | "popcount" | "parity", suffix) => match suffix {
                "" => Some(Type::UnsignedInt),
                "l" => Some(Type::UnsignedLong),
                "ll" => Some(Type::UnsignedLongLong),
                _ => None,
            },
            _ => None,
        };
        let Some(of) = of else { fail!(Unsupported, "the value of __builtin_{name:.200} is not known") };
        let argument = self.conditional()?;
        let bits = self.integer(self.cast(argument, of.into())?)?.0 as u64;
        let unused = u64::BITS - self.target.bits(of);
        let count = match stem {
            "bswap" => return Ok(Number::Integer((bits.swap_bytes() >> unused).into(), of).into()),
            "clz" | "ctz" if bits == 0 => {
                return Ok(self.arithmetic().undefined("zero has no bit set", Type::Int)?.into());
            }
            "clz" => bits.leading_zeros() - unused,
            "ctz" => bits.trailing_zeros(),
            "ffs" if bits == 0 => 0,
            "ffs" => bits.trailing_zeros() + 1,
            "popcount" => bits.count_ones(),
            _ => bits.count_ones() % 2,
        };
        Ok(Number::Integer(count.into(), Type::Int).into())
    }
}

/// The functions behind `INFINITY`, `HUGE_VAL` and `NAN`.
fn special_float(name: &str) -> Option<Number> {
    let stems = [("inf", f64::INFINITY), ("huge_val", f64::INFINITY), ("nan", f64::NAN)];
    stems.into_iter().find_map(|(stem, number)| {
        let of = match name.strip_prefix(stem)? {
            "" => Type::Double,
            "f" => Type::Float,
            "l" => Type::LongDouble,
            _ => return None,
        };
        Some(Number::Float(Real::from_f64(number), of))
    })
}
