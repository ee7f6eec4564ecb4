//! What stands between two semicolons or before a block: declarations are read, and statements passed over.
//!
//! Inside a function, a name may be declared again. Where that may have happened in tokens that are not parsed, the
//! name is hidden, so that it is unknown and does not keep its outer meaning.

use cppx_token::{Kind as TokenKind, Symbol, Token};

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
        if self.target.is_cxx && [self.peek(), self.peek_at(1)].map(|word| self.text(word)) == ["using", "namespace"] {
            self.advance();
            let failure = self.failure(Reason::Unsupported, "the names that a using-directive brings in are not read");
            self.scope.hide_outer_names(failure);
            return Some(Vec::new());
        }
        if !self.target.is_cxx && self.scope.depth() > 0 && !self.starts_declaration() {
            // What a `for` declares ends with it.
            if let Some(start) = self.first_loop().filter(|&start| !self.may_go_on(start)) {
                self.tokens = &self.tokens[..start];
            }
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
            if self.first_loop().is_some_and(|start| self.may_go_on(start)) {
                self.hide_what_is_being_declared();
                self.next = 0;
            }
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

    /// The index of the first `for`.
    fn first_loop(&self) -> Option<usize> {
        self.tokens.iter().position(|token| self.text(token.symbol()) == "for")
    }

    /// Whether an `else` or a `while` may add to the statement that starts at an index, after its `;` or its block.
    fn may_go_on(&self, start: usize) -> bool {
        self.tokens[start..].iter().any(|token| matches!(self.text(token.symbol()), "if" | "do"))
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
            if self.target.is_cxx || may_start && self.starts_declaration() {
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
            let is_defined = matches!(self.peek(), Symbol::OPEN_BRACE | Symbol::COLON)
                || !is_file_scope
                    && (matches!(self.peek(), Symbol::SEMICOLON | Symbol::END) || self.text(self.peek()) == "final")
                    && self.target.is_cxx;
            if is_defined && self.scope.find_local_tag(name).is_none() {
                let id = self.declare_tag(kind, Some(name));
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
        let follows_storage = self.keyword_of(previous[1]) == Some(Keyword::Storage);
        let is_declarator =
            follows_type && !follows_qualifier || ends && (starts || follows_qualifier || follows_storage);
        let is_declared = if is_file_scope {
            is_declarator && self.scope.meaning(name).is_none()
        } else if self.target.is_cxx {
            self.scope.local_meaning(name).is_none() && self.may_be_cxx_declarator(previous)
        } else {
            is_declarator || self.is_parenthesized_declarator()
        };
        if is_declared {
            self.scope.declare(name, Meaning::Unknown(failure.clone()));
        }
    }

    /// C++ has too many forms of declaration to list, so the latest name counts as declared unless its neighbours
    /// show that it is used.
    fn may_be_cxx_declarator(&self, previous: [Symbol; 2]) -> bool {
        let is_structured_binding = matches!(self.text(previous[0]), "auto" | "&" | "&&");
        let may_end = self.starts_attribute()
            || self.keyword() == Some(Keyword::Asm)
            || matches!(self.peek(), Symbol::END | Symbol::OPEN_BRACE | Symbol::CLOSE_BRACE)
            || matches!(self.text(self.peek()), ";" | "," | "=" | ":" | "(" | ")" | "[" | "]");
        let may_start = match previous[1] {
            Symbol::END => false,
            Symbol::OPEN_PAREN => self.is_parenthesized_declarator(),
            Symbol::OPEN_BRACKET => is_structured_binding,
            Symbol::STAR | Symbol::AMPERSAND => self.lexicon.kind(previous[0]) != TokenKind::Number,
            word if self.lexicon.kind(word) == TokenKind::Identifier => self.keyword_of(word) != Some(Keyword::Sizeof),
            other => matches!(self.text(other), "&&" | "," | "::" | "..." | ">" | ">>" | ")" | "]" | "{" | "}"),
        };
        may_start && may_end
    }

    /// Whether the latest name stands as it does in `int (name)`.
    fn is_parenthesized_declarator(&self) -> bool {
        const MAX_PARENTHESES: usize = 16;
        let mut before = self.tokens[..self.next - 1].iter().rev().take(MAX_PARENTHESES).map(|token| token.symbol());
        if before.next() != Some(Symbol::OPEN_PAREN) || !matches!(self.text(self.peek()), ")" | "[") {
            return false;
        }
        let Some(word) = before.find(|&symbol| symbol != Symbol::OPEN_PAREN) else { return false };
        match (self.keyword_of(word), self.scope.meaning(word)) {
            (Some(keyword), _) => matches!(keyword, Keyword::Basic(_) | Keyword::Qualifier(_) | Keyword::Storage),
            (None, Some(meaning)) => matches!(meaning, Meaning::Typedef(_) | Meaning::Unknown(_)),
            (None, None) => self.target.is_cxx && self.is_name(word),
        }
    }
}
