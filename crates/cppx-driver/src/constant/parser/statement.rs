//! What stands between two semicolons or before a block: declarations are read, and statements passed over.
//!
//! Inside a function, a name may be declared again. Where that may have happened in tokens that are not parsed, the
//! name is hidden, so that it is unknown and does not keep its outer meaning.

use cppx_token::{Symbol, Token};

use super::Parser;
use super::declarator::Naming;
use super::lookup::Guess;
use crate::constant::failure::{EvalResult, Failure, Reason};
use crate::constant::keyword::Keyword;
use crate::constant::scope::{Body, Meaning};
use crate::constant::types::Kind;

impl Parser<'_> {
    /// Takes tokens that end with a semicolon. Gives the names that they declare, unless they are not understood.
    pub(in crate::constant) fn declaration_or_statement(mut self) -> Option<Vec<Symbol>> {
        if matches!(self.keyword(), Some(Keyword::StaticAssert | Keyword::Asm)) || self.peek() == Symbol::SEMICOLON {
            return Some(Vec::new());
        }
        if self.scope.depth() > 0 && !self.starts_declaration() {
            self.hide_what_is_being_declared();
            return None;
        }
        if let Err(failure) = self.declaration() {
            let failure = failure.at(self.location);
            self.retract(&failure);
            self.next = 0;
            self.hide_declared_names(&failure);
            return None;
        }
        Some(self.declared)
    }

    /// Takes the tokens before the `{` of a block, and enters its scope unless they are not understood.
    pub(in crate::constant) fn enter_block(&mut self) -> bool {
        if self.scope.depth() > 0 && !self.starts_declaration() {
            self.scope.enter();
            self.hide_what_is_being_declared();
            return true;
        }
        let head = self.specifiers().and_then(|specifiers| self.declarator(&specifiers, Naming::Named));
        let (Ok(head), Symbol::END) = (head, self.peek()) else {
            self.retract(&self.failure(Reason::Unsupported, "the head of the function is not understood"));
            return false;
        };
        let (Some(name), Some(parameters)) = (head.name, head.parameters) else { return false };
        self.scope.declare(name, Meaning::Object(head.of));
        self.scope.enter();
        let is_understood = self.declare_parameters(&parameters).is_ok();
        if !is_understood {
            self.scope.leave();
        }
        is_understood
    }

    fn declare_parameters(&mut self, parameters: &[Token]) -> EvalResult<()> {
        let mut parser = Parser::new(parameters, self.lexicon, self.target, self.scope, self.packing);
        while !matches!(parser.peek(), Symbol::END | Symbol::ELLIPSIS) {
            let specifiers = parser.specifiers()?;
            let declarator = parser.declarator(&specifiers, Naming::Optional)?;
            let of = match declarator.of.kind() {
                Kind::Array(element, _) => element.pointer(),
                Kind::Function(..) => declarator.of.pointer(),
                Kind::VaList => parser.failure(Reason::Unsupported, "a va_list may be passed as a pointer").into(),
                _ => declarator.of,
            };
            if let Some(name) = declarator.name {
                parser.declare(name, Meaning::Object(of));
            }
            if parser.peek() != Symbol::END {
                parser.expect(Symbol::COMMA)?;
            }
        }
        Ok(())
    }

    fn starts_declaration(&mut self) -> bool {
        use Keyword::{Alignas, Constexpr, Declspec, Extension, Other, Storage, Typedef};
        let first = self.peek();
        matches!(self.keyword(), Some(Typedef | Storage | Constexpr | Alignas | Declspec | Extension | Other))
            || self.starts_attribute()
            || self.starts_type(0, Guess::Value) && self.peek_at(1) != Symbol::COLON
            || self.is_name(first) && self.is_name(self.peek_at(1))
            || self.is_name(first)
                && matches!(self.scope.meaning(first), Some(Meaning::Unknown(_)))
                && self.peek_at(1) == Symbol::STAR
    }

    /// Hides what may be declared in tokens that are not parsed, such as `for (int i = 0; …` or `({ int i; …`.
    pub(in crate::constant) fn hide_what_is_being_declared(&mut self) {
        let mut previous = [Symbol::SEMICOLON; 2];
        while self.peek() != Symbol::END {
            let may_start =
                matches!(previous[1], Symbol::SEMICOLON | Symbol::COLON | Symbol::OPEN_BRACE | Symbol::CLOSE_BRACE)
                    || self.text(previous[0]) == "for"
                    || matches!(self.keyword(), Some(Keyword::Tag(_)));
            if may_start && self.starts_declaration() {
                self.advance();
                let failure = self.failure(Reason::Unsupported, "this declaration is not read");
                self.next -= 1;
                return self.hide_declared_names(&failure);
            }
            previous = [previous[1], self.advance()];
        }
    }

    /// Hides each name from the next token on that stands as one in a declarator, an enumerator or a tag would.
    fn hide_declared_names(&mut self, failure: &Failure) {
        let mut previous = [Symbol::END; 2];
        while self.peek() != Symbol::END {
            let name = self.advance();
            if self.is_name(name) {
                self.hide_if_declared(name, previous, failure);
            }
            previous = [previous[1], name];
        }
    }

    fn hide_if_declared(&mut self, name: Symbol, previous: [Symbol; 2], failure: &Failure) {
        // At file scope, a name cannot be given a second meaning.
        let is_file_scope = self.scope.depth() == 0;
        if let Some(Keyword::Tag(kind)) = self.keyword_of(previous[1]) {
            let is_defined = matches!(self.peek(), Symbol::OPEN_BRACE | Symbol::COLON);
            if is_defined && self.scope.find_local_tag(name).is_none() {
                let id = self.scope.declare_tag(kind, Some(name));
                self.scope.define_tag(id, Body::Unknown(failure.clone()));
            }
            return;
        }
        let follows_type = match self.keyword_of(previous[1]) {
            Some(keyword) => {
                !matches!(keyword, Keyword::Statement | Keyword::Sizeof | Keyword::Typedef | Keyword::Storage)
            }
            None => self.is_name(previous[1]) || previous == [Symbol::OPEN_PAREN, Symbol::STAR],
        };
        let starts = matches!(
            previous[1],
            Symbol::STAR
                | Symbol::COMMA
                | Symbol::OPEN_BRACE
                | Symbol::CLOSE_BRACE
                | Symbol::CLOSE_PAREN
                | Symbol::GREATER
        );
        let ends = self.starts_attribute()
            || matches!(
                self.peek(),
                Symbol::ASSIGN | Symbol::SEMICOLON | Symbol::COMMA | Symbol::OPEN_BRACKET | Symbol::CLOSE_BRACE
            );
        let follows_qualifier = matches!(self.keyword_of(previous[1]), Some(Keyword::Qualifier(_)));
        let is_declared = follows_type && !follows_qualifier || ends && (starts || follows_qualifier);
        if is_declared && !(is_file_scope && self.scope.meaning(name).is_some()) {
            self.scope.declare(name, Meaning::Unknown(failure.clone()));
        }
    }
}
