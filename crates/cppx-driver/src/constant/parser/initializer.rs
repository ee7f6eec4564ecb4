//! The length that an initializer gives an array (C17 6.7.9p22), for `sizeof table / sizeof table[0]`.

use cppx_token::{Kind as TokenKind, Symbol, Token};

use super::Parser;
use crate::constant::failure::{EvalResult, fail};
use crate::constant::types::{CType, Kind};
use crate::constant::value::Type;

impl Parser<'_> {
    /// The type of an object whose initializer comes next. This consumes nothing.
    pub(super) fn completed_by_initializer(&mut self, of: CType) -> CType {
        let Kind::Array(element, None) = of.kind() else { return of };
        let start = self.next;
        let length = self.nested(false, |parser| match parser.peek() {
            Symbol::OPEN_BRACE => parser.list_length(element),
            _ => match parser.conditional()?.of.kind() {
                Kind::Array(_, Some(length)) => Ok(*length),
                _ => fail!(NotAnExpression, "expected a string or a list"),
            },
        });
        self.next = start;
        match length {
            Ok(length) => Kind::Array(element.clone(), Some(length)).into(),
            Err(failure) => failure.at(self.location).into(),
        }
    }

    fn list_length(&mut self, element: &CType) -> EvalResult<u64> {
        self.advance();
        if let Some(length) = self.braced_string_length(element)? {
            return Ok(length);
        }
        let mut index = 0;
        let mut length = 0;
        while !self.take(Symbol::CLOSE_BRACE) {
            if self.take(Symbol::OPEN_BRACKET) {
                index = self.count()?;
                // GNU: `[1 ... 5] = 0`.
                if self.take(Symbol::ELLIPSIS) {
                    index = self.count()?;
                }
                self.expect(Symbol::CLOSE_BRACKET)?;
                self.expect(Symbol::ASSIGN)?;
            }
            self.skip_element(element)?;
            index = index.saturating_add(1);
            length = length.max(index);
            if self.peek() != Symbol::CLOSE_BRACE {
                self.expect(Symbol::COMMA)?;
            }
        }
        Ok(length)
    }

    /// C17 6.7.9p14: the string of `char s[] = {"abc"}` fills the whole array.
    fn braced_string_length(&mut self, element: &CType) -> EvalResult<Option<u64>> {
        let strings = (0..).take_while(|&index| self.lexicon.kind(self.peek_at(index)) == TokenKind::String).count();
        let end = if self.peek_at(strings) == Symbol::COMMA { strings + 1 } else { strings };
        let is_integer = matches!(element.kind(), Kind::Arithmetic(of) if *of != Type::Bool && !of.is_floating());
        if strings == 0 || !is_integer || self.peek_at(end) != Symbol::CLOSE_BRACE {
            return Ok(None);
        }
        match self.conditional()?.of.kind() {
            Kind::Array(unit, length) if self.size_of(unit)? == self.size_of(element)? => Ok(*length),
            _ => fail!(NotAnExpression, "the string does not suit the type of the array"),
        }
    }

    /// Passes over an item, if it is known to fill exactly one element. In `int a[][2] = {1, 2}`, it takes two.
    fn skip_element(&mut self, element: &CType) -> EvalResult<()> {
        let first = self.next;
        let is_braced = self.peek() == Symbol::OPEN_BRACE;
        self.skip_item()?;
        let item = &self.tokens[first..self.next];
        let is_string = |token: &Token| self.lexicon.kind(token.symbol()) == TokenKind::String;
        let is_one_element = match element.kind() {
            _ if is_braced => true,
            // In C++, the comma of `f<a, b>` would be taken for the end.
            _ if self.target.is_cxx && item.iter().any(|token| token.is(Symbol::LESS)) => false,
            Kind::Pointer(_) => true,
            Kind::Array(inner, _) => matches!(inner.kind(), Kind::Arithmetic(_)) && item.iter().all(is_string),
            _ => self.arithmetic_type(element)?.is_some() && !item.iter().any(is_string),
        };
        if !is_one_element {
            fail!(Unsupported, "the length of an array is not known if its initializer leaves out braces");
        }
        Ok(())
    }
}
