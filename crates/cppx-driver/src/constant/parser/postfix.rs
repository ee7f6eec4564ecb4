//! Primary and postfix expressions (C17 6.5.1 and 6.5.2).

use cppx_token::{Kind as TokenKind, Symbol};

use super::Parser;
use super::lookup::Guess;
use super::operand::{Content, Operand};
use crate::constant::arithmetic::Number;
use crate::constant::failure::{EvalResult, fail};
use crate::constant::keyword::Keyword;
use crate::constant::literal::{self, Encoding};
use crate::constant::remarks::Constancy;
use crate::constant::scope::Meaning;
use crate::constant::types::{CType, Kind};
use crate::constant::value::{Type, Value};

impl Parser<'_> {
    pub(super) fn postfix(&mut self) -> EvalResult<Operand> {
        let operand = self.nested(self.is_evaluated, Self::primary)?;
        self.suffixes(operand)
    }

    pub(super) fn suffixes(&mut self, mut operand: Operand) -> EvalResult<Operand> {
        loop {
            operand = match self.peek() {
                Symbol::OPEN_BRACKET => self.subscript(operand)?,
                Symbol::OPEN_PAREN => self.call(operand)?,
                Symbol::DOT | Symbol::ARROW => {
                    let whole = if self.advance() == Symbol::ARROW { self.dereference(operand)? } else { operand };
                    self.member(&whole)?
                }
                _ => return Ok(operand),
            };
        }
    }

    fn subscript(&mut self, array: Operand) -> EvalResult<Operand> {
        self.advance();
        let index = self.nested(self.is_evaluated, Self::expression)?;
        self.expect(Symbol::CLOSE_BRACKET)?;
        self.dereference(self.apply(Symbol::PLUS, array, index)?)
    }

    fn call(&mut self, function: Operand) -> EvalResult<Operand> {
        self.remarks.note(Constancy::Doubtful);
        self.enclosed()?;
        match self.dereference(function)?.of.kind() {
            // In C++, the arguments may choose another function of that name.
            Kind::Function(result, _) if !self.target.is_cxx => self.runtime(result.clone(), "a call"),
            _ => fail!(NotConstant, "a call is not a constant"),
        }
    }

    /// Reads the name of a member of `whole`.
    pub(super) fn member(&mut self, whole: &Operand) -> EvalResult<Operand> {
        let name = self.expect_name()?;
        let record = self.record_of(&whole.of)?;
        let Some(member) = record.members.get(&name) else {
            fail!(Undeclared, "\"{}\" has no member \"{}\"", self.type_text(&whole.of), self.lexicon.display(name));
        };
        let Some(offset) = member.offset else {
            fail!(Unsupported, "the bit-field \"{}\" has no size or offset in bytes", self.lexicon.display(name));
        };
        let address = match whole.content {
            Content::Object(Some(start)) => Some(self.wrap_address(i128::from(start) + i128::from(offset))),
            _ => None,
        };
        Ok(Operand { of: member.of.clone().qualified(whole.of.qualifiers()), content: Content::Object(address) })
    }

    /// Reads the braces of `(type){…}`, and any suffixes.
    pub(super) fn compound_literal(&mut self, of: CType) -> EvalResult<Operand> {
        let of = self.runtime(of, "a compound literal")?.of;
        let completed = self.completed_by_initializer(of);
        self.enclosed()?;
        self.suffixes(Operand { of: completed, content: Content::Object(None) })
    }

    fn primary(&mut self) -> EvalResult<Operand> {
        match self.lexicon.kind(self.peek()) {
            TokenKind::Identifier => self.word(),
            TokenKind::Number | TokenKind::Character | TokenKind::String => self.literal(),
            _ if self.peek() == Symbol::OPEN_PAREN => self.parenthesized(),
            _ => Err(self.expected("a value")),
        }
    }

    pub(super) fn parenthesized(&mut self) -> EvalResult<Operand> {
        self.expect(Symbol::OPEN_PAREN)?;
        if self.take(Symbol::OPEN_BRACE) {
            fail!(NotConstant, "a statement is not a constant");
        }
        let operand = self.expression()?;
        self.expect(Symbol::CLOSE_PAREN)?;
        Ok(operand)
    }

    fn literal(&mut self) -> EvalResult<Operand> {
        let lexicon = self.lexicon;
        let first = self.advance();
        match lexicon.kind(first) {
            TokenKind::Number => {
                let number = literal::exact_number(lexicon.spelling(first), self.target)?;
                if number.of().is_floating() {
                    self.remarks.note(Constancy::Doubtful);
                }
                Ok(number.into())
            }
            TokenKind::Character => {
                let spelling = lexicon.spelling(first);
                self.operand_of(literal::character(spelling, self.target)?, Some(Encoding::of_literals(&[spelling])))
            }
            _ => {
                self.remarks.note(Constancy::Doubtful);
                let mut adjacent = vec![lexicon.spelling(first)];
                while lexicon.kind(self.peek()) == TokenKind::String {
                    adjacent.push(lexicon.spelling(self.advance()));
                }
                self.operand_of(literal::string(&adjacent, self.target)?, Some(Encoding::of_literals(&adjacent)))
            }
        }
    }

    /// What starts with a keyword or a name.
    fn word(&mut self) -> EvalResult<Operand> {
        match self.keyword() {
            Some(Keyword::Sizeof) => Ok(self.with_constancy(Self::size_operator)?.0),
            Some(Keyword::Alignof | Keyword::PreferredAlignof) => Ok(self.with_constancy(Self::alignment_operator)?.0),
            Some(Keyword::Generic) => {
                self.remarks.note(Constancy::Doubtful);
                self.generic_selection()
            }
            Some(Keyword::Cast) => self.named_cast(),
            keyword if (keyword.is_some() || self.target.is_cxx) && self.starts_type(0, Guess::Value) => {
                self.functional_cast()
            }
            Some(Keyword::Truth(_) | Keyword::Nullptr) => self.predefined_constant(),
            Some(_) => Err(self.expected("a value")),
            None => self.name(),
        }
    }

    fn predefined_constant(&mut self) -> EvalResult<Operand> {
        let word = self.advance();
        match self.text(word) {
            "nullptr" => {
                let of = Kind::Extended { name: "nullptr_t", size: self.target.pointer_size }.into();
                Ok(Operand { of, content: Content::Address(0) })
            }
            "__null" => fail!(Unsupported, "__null is both an integer and a pointer"),
            truth => Ok(Number::Integer((truth == "true").into(), Type::Bool).into()),
        }
    }

    /// C++: `static_cast<int>(1.5)`.
    fn named_cast(&mut self) -> EvalResult<Operand> {
        self.advance();
        self.expect(Symbol::LESS)?;
        let to = self.type_name()?;
        self.expect(Symbol::GREATER)?;
        let operand = self.parenthesized()?;
        self.cast(operand, to)
    }

    /// C++: `int(1.5)`.
    fn functional_cast(&mut self) -> EvalResult<Operand> {
        if self.target.is_cxx {
            let to = self.specifiers()?.of;
            if self.peek() == Symbol::OPEN_PAREN {
                let operand = self.parenthesized()?;
                return self.cast(operand, to);
            }
        } else {
            self.advance();
        }
        fail!(NotAnExpression, "a type is not a value");
    }

    fn name(&mut self) -> EvalResult<Operand> {
        let name = self.peek();
        let Some(meaning) = self.scope.meaning(name).cloned() else { return self.undeclared_name() };
        self.advance();
        let text = self.lexicon.display(name);
        match meaning {
            Meaning::Constant(number, of) => Ok(Operand { of, content: Content::Number(number) }),
            Meaning::Object(of) if self.is_evaluated => {
                let what = if matches!(of.kind(), Kind::Function(..)) { "function" } else { "variable" };
                fail!(NotConstant, "\"{text}\" is a {what}")
            }
            Meaning::Object(of) => Ok(Operand { of: self.as_declared(name, of), content: Content::Object(None) }),
            Meaning::Unknown(failure) => Err(failure.leads_to(format!("the meaning of \"{text}\" is not known"))),
            Meaning::Typedef(_) => fail!(NotAnExpression, "a type is not a value"),
        }
    }

    fn undeclared_name(&mut self) -> EvalResult<Operand> {
        let name = self.text(self.peek());
        if name.starts_with("__builtin_") && self.peek_at(1) == Symbol::OPEN_PAREN {
            let (result, constancy) = self.with_constancy(Self::builtin)?;
            match name {
                "__builtin_types_compatible_p" => {}
                "__builtin_choose_expr" => self.remarks.note(constancy),
                _ => self.remarks.note(Constancy::Doubtful),
            }
            return Ok(result);
        }
        let Some(caller) = &mut self.caller else {
            self.advance();
            if self.peek() == Symbol::SCOPE {
                fail!(Unsupported, "the names within \"{name:.200}\" are not read");
            }
            fail!(Undeclared, "\"{name:.200}\" is not declared");
        };
        // A caller's expression needs no `<stdbool.h>` or `<stdalign.h>`.
        let value = match (caller.constant(name), name) {
            (None, "alignof") => return self.alignment_operator(),
            (None, "true" | "false") => Some(Value::Integer((name == "true").into(), Type::Bool)),
            (value, _) => value,
        };
        self.advance();
        match value {
            Some(value) => self.operand_of(value, None),
            None => fail!(Undeclared, "\"{name:.200}\" is not known as a constant or as an arithmetic type"),
        }
    }
}
