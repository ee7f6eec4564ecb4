//! Declarations (C17 6.7), and what they give to the scope.

use cppx_token::Symbol;

use super::Parser;
use super::declarator::{Declarator, Naming};
use super::operand::Content;
use super::specifiers::{Specifiers, Storage};
use crate::constant::failure::{EvalResult, Failure, Reason};
use crate::constant::keyword::CONST;
use crate::constant::scope::{Body, Meaning};
use crate::constant::types::{CType, Kind};

impl Parser<'_> {
    pub(super) fn declare(&mut self, name: Symbol, meaning: Meaning) {
        self.declared.push(name);
        self.scope.declare(name, meaning);
    }

    /// Makes unknown all that a declaration has declared before it failed.
    pub(super) fn retract(&mut self, failure: &Failure) {
        for name in self.declared.drain(..) {
            self.scope.declare(name, Meaning::Unknown(failure.clone()));
        }
        for id in self.defined.drain(..) {
            self.scope.define_tag(id, Body::Unknown(failure.clone()));
        }
    }

    pub(super) fn declaration(&mut self) -> EvalResult<()> {
        if self.target.is_cxx && self.text(self.peek()) == "using" && self.peek_at(2) == Symbol::ASSIGN {
            return self.alias_declaration();
        }
        let specifiers = self.specifiers()?;
        if self.take(Symbol::SEMICOLON) {
            // C++: `static union { int n; };` declares `n` in the namespace around it.
            if self.target.is_cxx && specifiers.is_untagged_record {
                return Err(self.failure(Reason::Unsupported, "the members of an anonymous union are not read"));
            }
            return Ok(());
        }
        loop {
            self.init_declarator(&specifiers)?;
            if !self.take(Symbol::COMMA) {
                return self.expect(Symbol::SEMICOLON);
            }
        }
    }

    /// C++: `using name = type;`.
    fn alias_declaration(&mut self) -> EvalResult<()> {
        self.advance();
        let name = self.expect_name()?;
        self.advance();
        let of = self.type_name()?;
        self.declare(name, Meaning::Typedef(of));
        self.expect(Symbol::SEMICOLON)
    }

    fn init_declarator(&mut self, specifiers: &Specifiers) -> EvalResult<()> {
        let declarator = self.declarator(specifiers, Naming::Named)?;
        let Some(name) = declarator.name else { return Err(self.expected("a name")) };
        let meaning = if specifiers.storage == Storage::Typedef {
            Meaning::Typedef(self.typedef_type(declarator).unwrap_or_else(|failure| failure.at(self.location).into()))
        } else if self.take(Symbol::ASSIGN) {
            let meaning = self.initialized(declarator.of, specifiers.storage);
            self.skip_item()?;
            meaning
        } else {
            Meaning::Object(declarator.of)
        };
        let meaning = self.merged(name, meaning);
        self.declare(name, meaning);
        Ok(())
    }

    /// `packed` does nothing to a `typedef`, and `aligned` may also lower its alignment.
    fn typedef_type(&self, declarator: Declarator) -> EvalResult<CType> {
        Ok(match declarator.attributes.type_alignment()? {
            Some(bytes) => {
                // Compilers disagree on a struct that is completed later.
                self.alignment_of(&declarator.of)?;
                declarator.of.with_alignment(bytes)
            }
            None => declarator.of,
        })
    }

    /// The meaning of a variable whose initializer comes next. This consumes nothing.
    fn initialized(&mut self, of: CType, storage: Storage) -> Meaning {
        let is_integer = self.arithmetic_type(&of).is_ok_and(|of| of.is_some_and(|of| !of.is_floating()));
        let is_constant = storage == Storage::Constexpr || self.target.is_cxx && of.qualifiers() == CONST && is_integer;
        if is_constant {
            let start = self.next;
            let value = self.conditional().and_then(|operand| self.cast(operand, of.clone()));
            let is_whole = matches!(self.peek(), Symbol::COMMA | Symbol::SEMICOLON);
            self.next = start;
            match value {
                Ok(operand) if is_whole && let Content::Number(number) = operand.content => {
                    return Meaning::Constant(number, of);
                }
                Err(failure) if is_integer => return Meaning::Unknown(failure.at(self.location)),
                _ => {}
            }
        }
        Meaning::Object(self.completed_by_initializer(of))
    }

    /// The meaning of a name that the same scope may have declared before.
    fn merged(&self, name: Symbol, new: Meaning) -> Meaning {
        let Some(old) = self.scope.local_meaning(name) else { return new };
        let agree =
            |old: &CType, new: &CType| old.aligned() == new.aligned() && self.are_compatible(old, new).unwrap_or(true);
        match (old, &new) {
            (Meaning::Unknown(_), _) => new,
            (Meaning::Typedef(of), Meaning::Typedef(_)) if matches!(of.kind(), Kind::Unknown(_)) => old.clone(),
            (Meaning::Typedef(old), Meaning::Typedef(of)) if agree(old, of) => new,
            // `int a[2]; extern int a[];`
            (Meaning::Object(_), Meaning::Object(of)) if matches!(of.kind(), Kind::Array(_, None)) => old.clone(),
            (Meaning::Object(old), Meaning::Object(of) | Meaning::Constant(_, of)) if agree(old, of) => new,
            _ => {
                let message = format!("\"{}\" is declared in two ways", self.lexicon.display(name));
                Meaning::Unknown(self.failure(Reason::Unsupported, message))
            }
        }
    }
}
