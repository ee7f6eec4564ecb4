//! The result of an expression, and what the operators do with results that are not plain numbers.

use cppx_token::Symbol;

use super::Parser;
use crate::constant::arithmetic::Number;
use crate::constant::failure::{EvalResult, fail};
use crate::constant::keyword::CONST;
use crate::constant::literal::Encoding;
use crate::constant::remarks::Constancy;
use crate::constant::scope::Body;
use crate::constant::types::{CType, Kind};
use crate::constant::value::{Type, TypedValue, Value};

#[derive(Clone)]
pub(super) struct Operand {
    pub(super) of: CType,
    pub(super) content: Content,
}

#[derive(Clone)]
pub(super) enum Content {
    Number(Number),
    /// A pointer that was made from a number.
    Address(u64),
    /// A string literal, or a pointer to its start.
    String(Box<TypedValue>),
    /// An object or a function. Its address is known in `((struct s *)0)->member`.
    Object(Option<u64>),
    /// A value that only the running program has.
    Runtime,
}

impl From<Number> for Operand {
    fn from(number: Number) -> Self {
        Self { of: number.of().into(), content: Content::Number(number) }
    }
}

impl Operand {
    /// `nullptr` counts as one.
    fn is_pointer(&self) -> bool {
        self.of.pointee().is_some() || matches!(self.content, Content::Address(_))
    }
}

impl Parser<'_> {
    /// The operand for a literal, or for a constant of the caller's.
    pub(super) fn operand_of(&self, value: Value, encoding: Option<Encoding>) -> EvalResult<Operand> {
        let character_name = encoding.and_then(|encoding| self.target.character_name(encoding));
        if let Some(number) = Number::of_value(&value) {
            let Operand { of, content } = self.arithmetic().cast(number, number.of())?.into();
            return Ok(Operand { of: of.with_character_name(character_name), content });
        }
        // The compilers that follow C23 in making `u8"a"` unsigned have this macro.
        let is_unsigned = encoding == Some(Encoding::Utf8)
            && !self.target.is_cxx
            && self.target.edition.version >= 202000
            && self.target.facts().defines("__CHAR8_TYPE__");
        let (element, length) = match &value {
            Value::String(bytes) if is_unsigned || character_name.is_some() => (Type::UnsignedChar, bytes.len()),
            Value::String(bytes) => (Type::Char, bytes.len()),
            Value::WideString(units, of) => (*of, units.len()),
            _ => fail!(Unsupported, "the type \"{}\" is not known", value.type_name()),
        };
        let element = CType::from(element).with_character_name(character_name);
        let of = CType::from(Kind::Array(element, Some(length as u64 + 1)));
        let content = Content::String(Box::new(TypedValue { value, type_name: self.type_text(&of), encoding }));
        Ok(Operand { of: of.qualified(if self.target.has_const_strings { CONST } else { 0 }), content })
    }

    pub(super) fn value_of(&self, operand: Operand) -> EvalResult<TypedValue> {
        let operand = self.load(operand)?;
        match operand.content {
            Content::Number(number) => {
                let of = CType::from(number.of()).with_character_name(operand.of.character_name());
                Ok(TypedValue { value: number.to_value(self.target)?, type_name: self.type_text(&of), encoding: None })
            }
            Content::Address(address) => {
                let type_name = self.type_text(&operand.of);
                Ok(TypedValue { value: Value::Pointer(address, type_name.clone()), type_name, encoding: None })
            }
            Content::String(string) => Ok(*string),
            Content::Object(_) | Content::Runtime => {
                fail!(NotConstant, "the value is known only when the program runs")
            }
        }
    }

    /// A value of the type `of` that is no constant. That is an error only where it is evaluated.
    pub(super) fn runtime(&self, of: CType, what: &str) -> EvalResult<Operand> {
        if self.is_evaluated {
            fail!(NotConstant, "{what} is not a constant");
        }
        self.remarks.note(Constancy::Variable);
        Ok(Operand { of, content: Content::Runtime })
    }

    /// C17 6.3.2.1: an object gives its value, and an array or a function its address.
    pub(super) fn load(&self, operand: Operand) -> EvalResult<Operand> {
        let Operand { of, content } = operand;
        let loaded = match of.kind() {
            Kind::Unknown(failure) => return Err(failure.clone()),
            Kind::Array(element, _) => element.pointer(),
            Kind::Function(..) => of.pointer(),
            Kind::Atomic(plain) => plain.clone(),
            Kind::VaList => fail!(Unsupported, "the value of a va_list has no known type"),
            _ => of.clone().unqualified(),
        };
        match (content, of.kind()) {
            (Content::Object(Some(address)), Kind::Array(..) | Kind::Function(..)) => {
                Ok(Operand { of: loaded, content: Content::Address(address) })
            }
            (Content::Object(_), _) => self.runtime(loaded, "the value of an object"),
            (content, _) => Ok(Operand { of: loaded, content }),
        }
    }

    /// A loaded operand as a number. An enumeration gives the type that it is promoted to.
    pub(super) fn number(&self, operand: &Operand) -> EvalResult<Number> {
        let of = match (operand.of.kind(), self.arithmetic_type(&operand.of)?) {
            (Kind::Tagged(id), _) if let Body::Enumeration { promoted, .. } = self.scope.tag(*id).body => promoted,
            (_, Some(of)) => of,
            _ if matches!(operand.content, Content::String(_)) => {
                fail!(NotConstant, "a string cannot be used as a number")
            }
            _ => fail!(Unsupported, "arithmetic on \"{}\" is not supported", self.type_text(&operand.of)),
        };
        Ok(match operand.content {
            Content::Number(number) => self.arithmetic().widen(number, of),
            _ => self.arithmetic().zero(of),
        })
    }

    pub(super) fn integer(&self, operand: Operand) -> EvalResult<(i128, Type)> {
        match self.number(&self.load(operand)?)? {
            Number::Integer(number, of) => Ok((number, of)),
            Number::Float(_, of) => fail!(NotAnExpression, "expected an integer, found a {of}"),
        }
    }

    /// The address that a loaded pointer holds. Where it is not evaluated, any will do.
    fn address(&self, pointer: &Operand) -> EvalResult<u64> {
        self.remarks.note(Constancy::Doubtful);
        match pointer.content {
            Content::Address(address) => Ok(address),
            _ if self.is_evaluated => fail!(NotConstant, "the address of a string is not a constant"),
            _ => Ok(0),
        }
    }

    /// `number` modulo the range of addresses.
    pub(super) fn wrap_address(&self, number: i128) -> u64 {
        (number as u64) & (u64::MAX >> (64 - 8 * self.target.pointer_size))
    }

    pub(super) fn is_true(&self, operand: Operand) -> EvalResult<bool> {
        let operand = self.load(operand)?;
        match operand.content {
            Content::String(_) => Ok(true),
            _ if operand.is_pointer() => Ok(self.address(&operand)? != 0),
            _ => Ok(self.number(&operand)?.is_true()),
        }
    }

    pub(super) fn cast(&self, operand: Operand, to: CType) -> EvalResult<Operand> {
        let operand = self.load(operand)?;
        let to = to.unqualified();
        let is_pointer = operand.is_pointer();
        let content = match self.arithmetic_type(&to)? {
            Some(Type::Bool) => Content::Number(Number::Integer(self.is_true(operand)?.into(), Type::Bool)),
            Some(of) if is_pointer => Content::Number(self.address_as_number(self.address(&operand)?, of)?),
            Some(of) => Content::Number(self.arithmetic().cast(self.number(&operand)?, of)?),
            None if to.pointee().is_some() && is_pointer => Content::Address(self.address(&operand)?),
            None if to.pointee().is_some() => Content::Address(self.wrap_address(self.integer(operand)?.0)),
            None if !self.is_evaluated => Content::Runtime,
            None if matches!(to.kind(), Kind::Void) => fail!(NotConstant, "a cast to void has no value"),
            None if matches!(to.kind(), Kind::Foreign(..)) => {
                fail!(Undeclared, "\"{}\" is not known as an arithmetic type", self.type_text(&to))
            }
            None => fail!(Unsupported, "values of the type \"{}\" are not supported", self.type_text(&to)),
        };
        Ok(Operand { of: to, content })
    }

    fn address_as_number(&self, address: u64, of: Type) -> EvalResult<Number> {
        if of.is_floating() {
            fail!(NotAnExpression, "a pointer cannot be converted to {of}");
        }
        // On i386, `(long long)(void *)-1` is -1 for gcc and 4294967295 for clang.
        let is_widened = u64::from(self.target.size(of)) > self.target.pointer_size;
        if self.is_evaluated && is_widened && address >> (8 * self.target.pointer_size - 1) != 0 {
            fail!(Unsupported, "compilers disagree on the sign of a pointer that is converted to {of}");
        }
        Ok(self.arithmetic().integer(address.into(), of))
    }

    /// Any binary operator but `&&` and `||`.
    pub(super) fn apply(&self, operator: Symbol, left: Operand, right: Operand) -> EvalResult<Operand> {
        let left = self.load(left)?;
        let right = self.load(right)?;
        match (operator, left.of.pointee(), right.of.pointee()) {
            (_, None, None) => {
                Ok(self.arithmetic().binary(operator, self.number(&left)?, self.number(&right)?)?.into())
            }
            (Symbol::PLUS, Some(element), None) => self.moved(&left, element, self.integer(right)?.0),
            (Symbol::PLUS, None, Some(element)) => self.moved(&right, element, self.integer(left)?.0),
            (Symbol::MINUS, Some(element), None) => self.moved(&left, element, -self.integer(right)?.0),
            (Symbol::MINUS, Some(element), Some(_)) => self.distance(&left, &right, element),
            _ => {
                let left = self.address(&self.cast(left, CType::from(Kind::Void).pointer())?)?;
                let right = self.address(&self.cast(right, CType::from(Kind::Void).pointer())?)?;
                Ok(self.arithmetic().compare(operator, Some(left.cmp(&right)))?.into())
            }
        }
    }

    fn moved(&self, pointer: &Operand, element: &CType, count: i128) -> EvalResult<Operand> {
        let bytes = count.wrapping_mul(self.size_of(element)?.into());
        let address = self.wrap_address(bytes.wrapping_add(self.address(pointer)?.into()));
        Ok(Operand { of: pointer.of.clone(), content: Content::Address(address) })
    }

    fn distance(&self, left: &Operand, right: &Operand, element: &CType) -> EvalResult<Operand> {
        let Some(of) = self.target.standard_type("ptrdiff_t") else { fail!(Unsupported, "ptrdiff_t is not known") };
        let bytes = self.target.wrap(i128::from(self.address(left)?) - i128::from(self.address(right)?), of);
        let size = i128::from(self.size_of(element)?);
        if bytes.checked_rem(size) != Some(0) {
            return Ok(self
                .arithmetic()
                .undefined("the pointers are not a whole number of elements apart", of)?
                .into());
        }
        Ok(Number::Integer(bytes / size, of).into())
    }

    /// The result of `?:` (C17 6.5.15), from its loaded arms.
    pub(super) fn choose(&self, taken: Operand, other: Operand) -> EvalResult<Operand> {
        if self.arithmetic_type(&taken.of)?.is_some() && self.arithmetic_type(&other.of)?.is_some() {
            let is_same = match (taken.of.kind(), other.of.kind()) {
                (Kind::Arithmetic(left), Kind::Arithmetic(right)) => left == right,
                (Kind::Tagged(left), Kind::Tagged(right)) => left == right,
                _ => false,
            };
            if is_same && self.target.is_cxx && taken.of.character_name() == other.of.character_name() {
                return Ok(taken);
            }
            let number = self.number(&taken)?;
            let common = self.target.common(number.of(), self.number(&other)?.of());
            return Ok(self.arithmetic().widen(number, common).into());
        }
        if !self.are_compatible(&taken.of, &other.of)? {
            let names = [taken, other].map(|arm| self.type_text(&arm.of));
            fail!(Unsupported, "the type of a '?:' of \"{}\" and \"{}\" is not known", names[0], names[1]);
        }
        Ok(taken)
    }
}
