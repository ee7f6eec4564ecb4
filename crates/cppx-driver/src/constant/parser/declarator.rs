//! Declarators and type names (C17 6.7.6 and 6.7.7).

use std::sync::Arc;

use cppx_token::{Kind as TokenKind, Symbol, Token};

use super::Parser;
use super::attribute::{Attributes, Position};
use super::lookup::Guess;
use super::specifiers::{Specifiers, Storage};
use crate::constant::failure::{EvalResult, Reason, fail};
use crate::constant::keyword::Keyword;
use crate::constant::types::{CType, Kind};

pub(super) struct Declarator {
    pub(super) name: Option<Symbol>,
    pub(super) of: CType,
    /// Its own, and those of the specifiers.
    pub(super) attributes: Attributes,
    /// The parameters, if it declares a function. They are known even if its type is not.
    pub(super) parameters: Option<Arc<[Token]>>,
}

/// Whether a declarator has a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Named,
    /// That of a parameter.
    Optional,
    Abstract,
}

/// A step from the type of the specifiers to that of the name.
enum Derivation {
    /// With its qualifiers.
    Pointer(u8),
    Atomic,
    Array(EvalResult<Option<u64>>),
    Function(Arc<[Token]>),
}

impl Parser<'_> {
    pub(super) fn parenthesized_type(&mut self) -> EvalResult<CType> {
        self.expect(Symbol::OPEN_PAREN)?;
        let of = self.type_name()?;
        self.expect(Symbol::CLOSE_PAREN)?;
        Ok(of)
    }

    pub(super) fn type_name(&mut self) -> EvalResult<CType> {
        self.nested(true, |parser| {
            let specifiers = parser.specifiers()?;
            if specifiers.storage != Storage::None {
                fail!(NotAnExpression, "a declaration is not a value");
            }
            let Declarator { of, attributes, .. } = parser.declarator(&specifiers, Naming::Abstract)?;
            // gcc follows `aligned`, `mode` and `vector_size` in a type name, and clang does not always.
            let is_natural = |bytes| parser.alignment_of(&of).is_ok_and(|natural| natural.member == bytes);
            if attributes.change_type() || !attributes.member_alignment().is_none_or(is_natural) {
                parser.require_harmless(&attributes)?;
            }
            Ok(of)
        })
    }

    pub(super) fn declarator(&mut self, specifiers: &Specifiers, naming: Naming) -> EvalResult<Declarator> {
        let mut attributes = specifiers.attributes.clone();
        let mut derivations = Vec::new();
        self.attributes(&mut attributes, Position::Elsewhere)?;
        let name = self.derivations(naming, &mut derivations, &mut attributes)?;
        if self.keyword() == Some(Keyword::Asm) {
            self.advance();
            self.enclosed()?;
        }
        self.attributes(&mut attributes, Position::Elsewhere)?;

        let parameters = match derivations.first() {
            Some(Derivation::Function(parameters)) => Some(Arc::clone(parameters)),
            _ => None,
        };
        let mut of = specifiers.of.clone();
        for derivation in derivations.into_iter().rev() {
            of = match derivation {
                Derivation::Pointer(qualifiers) => of.pointer().qualified(qualifiers),
                Derivation::Atomic => self.atomic(of),
                Derivation::Array(Ok(length)) => self.array_of(of, length),
                Derivation::Array(Err(failure)) => failure.into(),
                Derivation::Function(parameters) => Kind::Function(of, parameters).into(),
            };
        }
        let of = self.with_attributes(of, &attributes).unwrap_or_else(|failure| failure.at(self.location).into());
        Ok(Declarator { name, of, attributes, parameters })
    }

    fn array_of(&self, element: CType, length: Option<u64>) -> CType {
        if let Some(bytes) = element.aligned()
            && self.size_of(&element).is_ok_and(|size| size % bytes != 0)
        {
            return self
                .failure(Reason::Undefined, "the elements of the array are smaller than they are aligned")
                .into();
        }
        Kind::Array(element, length).into()
    }

    /// Reads a declarator, and adds its steps from the name outwards: for `*a[2]`, the array and then the pointer.
    fn derivations(
        &mut self,
        naming: Naming,
        derivations: &mut Vec<Derivation>,
        attributes: &mut Attributes,
    ) -> EvalResult<Option<Symbol>> {
        let pointers = self.pointers(attributes)?;
        let name = if self.peek() == Symbol::OPEN_PAREN && self.opens_declarator(naming) {
            self.advance();
            let name = self.nested(true, |parser| parser.derivations(naming, derivations, attributes))?;
            self.harmless_attributes(attributes)?;
            self.expect(Symbol::CLOSE_PAREN)?;
            name
        } else {
            match naming {
                Naming::Named => Some(self.expect_name()?),
                Naming::Optional => self.take_name(),
                Naming::Abstract => None,
            }
        };
        while matches!(self.peek(), Symbol::OPEN_BRACKET | Symbol::OPEN_PAREN) && !self.starts_attribute() {
            derivations.push(self.suffix()?);
        }
        derivations.extend(pointers.into_iter().rev());
        Ok(name)
    }

    fn pointers(&mut self, attributes: &mut Attributes) -> EvalResult<Vec<Derivation>> {
        let mut pointers = Vec::new();
        loop {
            self.harmless_attributes(attributes)?;
            match (self.peek(), self.keyword(), pointers.last_mut()) {
                (Symbol::STAR, ..) => pointers.push(Derivation::Pointer(0)),
                (_, Some(Keyword::Qualifier(bit)), Some(Derivation::Pointer(qualifiers))) => *qualifiers |= bit,
                (_, Some(Keyword::Atomic), Some(_)) => pointers.push(Derivation::Atomic),
                _ => return Ok(pointers),
            }
            self.advance();
        }
    }

    /// Whether the `(` that comes next is that of `(*name)`, and not of parameters.
    fn opens_declarator(&mut self, naming: Naming) -> bool {
        let inner = self.peek_at(1);
        naming == Naming::Named
            || matches!(inner, Symbol::STAR | Symbol::OPEN_PAREN | Symbol::OPEN_BRACKET)
            || matches!(self.keyword_of(inner), Some(Keyword::Attribute | Keyword::Ignored))
            || naming == Naming::Optional && self.is_name(inner) && !self.starts_type(1, Guess::Value)
    }

    /// `[length]` or `(parameters)`. What parameters declare ends with them, so they need not be read.
    fn suffix(&mut self) -> EvalResult<Derivation> {
        if self.peek() == Symbol::OPEN_BRACKET {
            let length = self.bracketed(Symbol::CLOSE_BRACKET, |parser| match parser.peek() {
                Symbol::CLOSE_BRACKET => Ok(None),
                _ => parser.count().map(Some),
            })?;
            return Ok(Derivation::Array(length));
        }
        let parameters = self.enclosed()?;
        // In C++, `sizeof(int(1))` and `int a(1);` have values where parameters would be.
        if let Some(first) = parameters.first()
            && self.lexicon.kind(first.symbol()) != TokenKind::Identifier
            && !matches!(first.symbol(), Symbol::ELLIPSIS | Symbol::OPEN_BRACKET | Symbol::SCOPE)
        {
            fail!(Unsupported, "expected parameters, found \"{}\"", self.lexicon.display(first.symbol()));
        }
        if self.keyword() == Some(Keyword::ExceptionSpecification) {
            self.advance();
            if self.peek() == Symbol::OPEN_PAREN {
                self.enclosed()?;
            }
        }
        Ok(Derivation::Function(parameters.into()))
    }
}
