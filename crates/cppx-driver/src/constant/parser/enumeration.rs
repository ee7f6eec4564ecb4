//! Enumerations (C23 6.7.3.3, and C++17 [dcl.enum]).

use cppx_token::Symbol;
use cppx_toolchain::Behavior;

use super::Parser;
use super::attribute::{Attributes, Position};
use super::lookup::Guess;
use crate::constant::arithmetic::Number;
use crate::constant::failure::{EvalResult, Failure, fail};
use crate::constant::scope::{Body, Meaning};
use crate::constant::types::{CType, Kind, TagId};
use crate::constant::value::Type;

const SIGNED_TYPES: [Type; 5] = [Type::SignedChar, Type::Short, Type::Int, Type::Long, Type::LongLong];

/// A value, and the type that it has until the enumeration is complete.
type OpenValue = EvalResult<(i128, Type)>;

impl Parser<'_> {
    /// Reads the `: type` of an enumeration that has a fixed type.
    pub(super) fn underlying_type(&mut self, is_scoped: bool) -> EvalResult<Option<Type>> {
        // In a struct, `enum e : 3` is a bit-field.
        if self.peek() != Symbol::COLON || !self.starts_type(1, Guess::Value) {
            return Ok(is_scoped.then_some(Type::Int));
        }
        self.advance();
        let specifiers = self.nested(true, Self::specifiers)?;
        self.require_harmless(&specifiers.attributes)?;
        match self.arithmetic_type(&specifiers.of)? {
            Some(of) if !of.is_floating() && specifiers.of.aligned().is_none() => Ok(Some(of)),
            _ => fail!(Unsupported, "an enumeration of \"{}\" is not supported", self.type_text(&specifiers.of)),
        }
    }

    /// Reads any braces of an enumeration and the attributes after them. The outer result is that of the syntax.
    pub(super) fn enumeration(
        &mut self,
        id: TagId,
        fixed: Option<Type>,
        is_scoped: bool,
        mut attributes: Attributes,
    ) -> EvalResult<EvalResult<Body>> {
        let mut enumerators = Vec::new();
        if self.peek() == Symbol::OPEN_BRACE {
            if is_scoped {
                self.enclosed()?;
            } else {
                enumerators = self.enumerators(fixed)?;
            }
            self.attributes(&mut attributes, Position::AfterBody)?;
        }
        let values: EvalResult<Vec<i128>> = enumerators.iter().map(|(_, value)| Ok(value.clone()?.0)).collect();
        let body = self.enumeration_body(&values, fixed, &attributes).map_err(|failure| failure.at(self.location));

        let fit_int = |values: &Vec<i128>| values.iter().all(|&value| self.target.holds(Type::Int, value));
        let are_all_int = values.as_ref().is_ok_and(fit_int);
        let may_be_int = !self.target.is_cxx
            && fixed.is_none()
            && (are_all_int || !self.target.has(Behavior::EnumeratorsShareWideType));
        for (name, value) in enumerators {
            let meaning = match (value, &body) {
                (Ok((value, _)), _) if may_be_int && self.target.holds(Type::Int, value) => constant(value, Type::Int),
                (Ok((value, _)), &Ok(Body::Enumeration { underlying, .. })) => {
                    Meaning::Constant(Number::Integer(value, underlying), Kind::Tagged(id).into())
                }
                (Err(failure), _) => Meaning::Unknown(failure),
                (_, body) => Meaning::Unknown(body.clone().expect_err("the body is that of an enumeration")),
            };
            self.scope.declare(name, meaning);
        }
        Ok(body)
    }

    fn enumerators(&mut self, fixed: Option<Type>) -> EvalResult<Vec<(Symbol, OpenValue)>> {
        self.advance();
        let mut enumerators: Vec<(Symbol, OpenValue)> = Vec::new();
        while !self.take(Symbol::CLOSE_BRACE) {
            let name = self.expect_name()?;
            // No attribute changes the value of an enumerator.
            self.attributes(&mut Attributes::default(), Position::Elsewhere)?;
            let value = if self.take(Symbol::ASSIGN) {
                self.explicit_value()?
            } else {
                enumerators.last().map_or(Ok((0, Type::Int)), |(_, previous)| self.successor(previous, fixed))
            };
            let value =
                value.and_then(|value| self.open_value(value, fixed)).map_err(|it: Failure| it.at(self.location));
            self.declare(name, value.clone().map_or_else(Meaning::Unknown, |(value, of)| constant(value, of)));
            enumerators.push((name, value));
            if self.peek() != Symbol::CLOSE_BRACE {
                self.expect(Symbol::COMMA)?;
            }
        }
        Ok(enumerators)
    }

    fn explicit_value(&mut self) -> EvalResult<OpenValue> {
        let start = self.next;
        let value = self.nested(true, Self::conditional).and_then(|operand| self.integer(operand));
        // In C++, the comma of `f<a, b>` would be taken for the end.
        if value.is_err() && !self.target.is_cxx {
            let location = self.location;
            self.next = start;
            self.skip_item()?;
            return Ok(value.map_err(|failure| failure.at(location)));
        }
        value.map(Ok)
    }

    fn successor(&self, previous: &OpenValue, fixed: Option<Type>) -> OpenValue {
        let (value, of) = previous.clone()?;
        if fixed.is_none() && !self.target.holds(of, value + 1) {
            fail!(Unsupported, "the enumerator is out of the range of {of}, and compilers disagree on its type");
        }
        Ok((value + 1, of))
    }

    fn open_value(&self, (value, of): (i128, Type), fixed: Option<Type>) -> OpenValue {
        let is_msvc = self.target.abi().is_ok_and(|abi| abi.is_msvc);
        match fixed {
            Some(fixed) if self.target.holds(fixed, value) => Ok((value, fixed)),
            Some(fixed) => fail!(Undefined, "the enumerator is out of the range of {fixed}"),
            // Visual C++ makes -1 of `0xffffffff`.
            None if is_msvc => Ok((self.target.wrap(value, Type::Int), Type::Int)),
            None if self.target.is_cxx => Ok((value, of)),
            None if self.target.holds(Type::Int, value) => Ok((value, Type::Int)),
            None if self.target.has(Behavior::OpenEnumeratorHasFirstTypeOfSize) => {
                let first = self.target.integer_of_size(self.target.size(of).into(), self.target.is_unsigned(of));
                Ok((value, first.unwrap_or(of)))
            }
            None => Ok((value, of)),
        }
    }

    fn enumeration_body(
        &self,
        values: &EvalResult<Vec<i128>>,
        fixed: Option<Type>,
        attributes: &Attributes,
    ) -> EvalResult<Body> {
        let mut others = attributes.clone();
        others.is_packed = false;
        self.require_harmless(&others)?;
        if let Some(underlying) = fixed {
            return Ok(Body::Enumeration { underlying, promoted: underlying });
        }
        let values = values.as_ref().map_err(Failure::clone)?;
        let abi = self.target.abi()?;
        if abi.is_msvc {
            return Ok(Body::Enumeration { underlying: Type::Int, promoted: Type::Int });
        }
        // `#pragma GCC optimize("short-enums")` is among those that make this fail.
        self.packing.at(self.start + self.next)?;
        let holds_all = |of: &Type| values.iter().all(|&value| self.target.holds(*of, value));
        let is_signed = values.iter().any(|&value| value < 0);
        let candidates = if attributes.is_packed || abi.has_short_enums { &SIGNED_TYPES } else { &SIGNED_TYPES[2..] };
        let found = candidates.iter().map(|&of| if is_signed { of } else { of.unsigned() }).find(holds_all);
        let Some(underlying) = found else { fail!(Undefined, "no integer type holds every enumerator") };
        let mut promotions = SIGNED_TYPES[2..].iter().flat_map(|&of| [of, of.unsigned()]);
        let promoted = if self.target.is_cxx { promotions.find(holds_all).unwrap_or(underlying) } else { underlying };
        Ok(Body::Enumeration { underlying, promoted })
    }
}

fn constant(value: i128, of: Type) -> Meaning {
    Meaning::Constant(Number::Integer(value, of), CType::from(of))
}
