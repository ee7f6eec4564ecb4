//! Parses expressions and declarations by recursive descent, and works out their meanings on the way.
//!
//! Nothing is read twice. An error of syntax ends a declaration. Other failures, such as an attribute that is not
//! known, only make a type unknown, so that the name which is declared can say why it has no size.

mod attribute;
mod builtin;
mod cxx_context;
mod declaration;
mod declarator;
mod enumeration;
mod expression;
mod initializer;
mod lookup;
mod operand;
mod postfix;
mod properties;
mod record;
mod specifiers;
mod spelling;
mod statement;

use cppx_token::{Kind, Lexicon, Location, Symbol, Token};

pub(crate) use self::attribute::without_underscores;
pub(crate) use self::spelling::{AttributeEffects, NewType};
use super::arithmetic::Arithmetic;
use super::caller::Declarations;
use super::failure::{EvalResult, Failure, Reason, fail};
use super::keyword::Keyword;
use super::pack::Packing;
use super::remarks::{Constancy, Remarks};
use super::scope::Scope;
use super::target::Target;
use super::types::TagId;
use crate::spelling::spell;

/// Keeps the recursion within a small stack. The standard asks for 63 levels.
const MAX_DEPTH: usize = 256;

pub(super) struct Parser<'a> {
    tokens: &'a [Token],
    /// The index of the next token.
    next: usize,
    /// How many tokens of the declaration in progress come before the first.
    start: usize,
    /// The latest token that was written in a file.
    location: Location,
    lexicon: &'a Lexicon,
    target: &'a Target,
    scope: &'a mut Scope,
    packing: &'a Packing,
    /// Who is asked about the names that are not declared.
    caller: Option<&'a mut dyn Declarations>,
    /// If not, as in the operand of `sizeof` or an arm of `?:` that is not taken, only types matter.
    is_evaluated: bool,
    remarks: Remarks,
    depth: usize,
    /// The names and tags that have been given a meaning, which they lose if the declaration turns out to be wrong.
    declared: Vec<Symbol>,
    defined: Vec<TagId>,
}

/// The usual spelling of a bracket.
pub(crate) fn without_digraph(symbol: Symbol) -> Symbol {
    match symbol {
        Symbol::DIGRAPH_OPEN_BRACE => Symbol::OPEN_BRACE,
        Symbol::DIGRAPH_CLOSE_BRACE => Symbol::CLOSE_BRACE,
        Symbol::DIGRAPH_OPEN_BRACKET => Symbol::OPEN_BRACKET,
        Symbol::DIGRAPH_CLOSE_BRACKET => Symbol::CLOSE_BRACKET,
        other => other,
    }
}

impl<'a> Parser<'a> {
    pub(super) fn new(
        tokens: &'a [Token],
        lexicon: &'a Lexicon,
        target: &'a Target,
        scope: &'a mut Scope,
        packing: &'a Packing,
    ) -> Self {
        Self {
            tokens,
            next: 0,
            start: 0,
            location: Location::NONE,
            lexicon,
            target,
            scope,
            packing,
            caller: None,
            is_evaluated: true,
            remarks: Remarks::default(),
            depth: 0,
            declared: Vec::new(),
            defined: Vec::new(),
        }
    }

    /// For tokens that follow this many of the declaration in progress.
    pub(super) fn after(self, start: usize) -> Self {
        Self { start, ..self }
    }

    pub(super) fn asking(self, caller: &'a mut dyn Declarations) -> Self {
        Self { caller: Some(caller), ..self }
    }

    fn arithmetic(&self) -> Arithmetic<'_> {
        Arithmetic { target: self.target, is_evaluated: self.is_evaluated, remarks: &self.remarks }
    }

    /// Parses something, and gives its own constancy. That does not count for the expression around it.
    fn with_constancy<T>(&mut self, parse: impl FnOnce(&mut Self) -> EvalResult<T>) -> EvalResult<(T, Constancy)> {
        let outer = self.remarks.constancy.take();
        let result = parse(self);
        let own = self.remarks.constancy.replace(outer);
        Ok((result?, own))
    }

    /// Parses something one level of nesting deeper.
    fn nested<T>(&mut self, is_evaluated: bool, parse: impl FnOnce(&mut Self) -> EvalResult<T>) -> EvalResult<T> {
        if self.depth == MAX_DEPTH {
            fail!(LimitExceeded, "the expression is past the limit of {MAX_DEPTH} levels of nesting");
        }
        let was_evaluated = std::mem::replace(&mut self.is_evaluated, is_evaluated);
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        self.is_evaluated = was_evaluated;
        result
    }

    /// Parses what stands between the bracket that comes next and its partner. The inner result is that of `parse`,
    /// after whose failure the tokens go on from the partner. The outer one fails if they cannot.
    fn bracketed<T>(
        &mut self,
        close: Symbol,
        parse: impl FnOnce(&mut Self) -> EvalResult<T>,
    ) -> EvalResult<EvalResult<T>> {
        let open = self.next;
        self.advance();
        let failure = match self.nested(true, parse) {
            Ok(result) if self.take(close) => return Ok(Ok(result)),
            Ok(_) => self.expected_symbol(close),
            Err(failure) => failure,
        };
        let failure = failure.at(self.location);
        self.next = open;
        if failure.reason() == Reason::LimitExceeded || self.enclosed().is_err() {
            return Err(failure);
        }
        Ok(Err(failure))
    }

    /// The token that lies `distance` after the next, with digraphs and C++'s named operators as their punctuators.
    fn peek_at(&self, distance: usize) -> Symbol {
        let symbol = self.tokens.get(self.next + distance).map_or(Symbol::END, |token| token.symbol());
        if self.target.is_cxx
            && let Some(Keyword::Operator(punctuator)) = self.keyword_of(symbol)
        {
            return punctuator;
        }
        without_digraph(symbol)
    }

    fn peek(&self) -> Symbol {
        self.peek_at(0)
    }

    fn keyword_of(&self, symbol: Symbol) -> Option<Keyword> {
        if self.lexicon.kind(symbol) != Kind::Identifier {
            return None;
        }
        Keyword::of(self.lexicon.spelling(symbol), self.target)
    }

    /// The next token, if it is a keyword.
    fn keyword(&self) -> Option<Keyword> {
        self.keyword_of(self.peek())
    }

    /// Whether a token is an identifier and no keyword.
    fn is_name(&self, symbol: Symbol) -> bool {
        self.lexicon.kind(symbol) == Kind::Identifier && self.keyword_of(symbol).is_none()
    }

    /// The spelling of an identifier or a punctuator.
    fn text(&self, symbol: Symbol) -> &'a str {
        str::from_utf8(self.lexicon.spelling(symbol)).unwrap_or_default()
    }

    fn spell(&self, tokens: &[Token]) -> String {
        String::from_utf8_lossy(&spell("", tokens, self.lexicon)).into_owned()
    }

    fn advance(&mut self) -> Symbol {
        let symbol = self.peek();
        if let Some(token) = self.tokens.get(self.next) {
            self.next += 1;
            if token.location() != Location::NONE {
                self.location = token.location();
            }
        }
        symbol
    }

    fn take(&mut self, symbol: Symbol) -> bool {
        let found = self.peek() == symbol;
        if found {
            self.advance();
        }
        found
    }

    fn take_name(&mut self) -> Option<Symbol> {
        if self.is_name(self.peek()) { Some(self.advance()) } else { None }
    }

    fn expect(&mut self, symbol: Symbol) -> EvalResult<()> {
        if self.take(symbol) { Ok(()) } else { Err(self.expected_symbol(symbol)) }
    }

    fn expect_name(&mut self) -> EvalResult<Symbol> {
        self.take_name().ok_or_else(|| self.expected("a name"))
    }

    fn expected_symbol(&mut self, symbol: Symbol) -> Failure {
        self.expected(&format!("'{}'", self.text(symbol)))
    }

    fn expected(&mut self, what: &str) -> Failure {
        let message = match self.advance() {
            Symbol::END => format!("expected {what} at the end of the expression"),
            found => format!("expected {what}, found \"{}\"", self.lexicon.display(found)),
        };
        self.failure(Reason::NotAnExpression, message)
    }

    /// A failure at the latest token.
    fn failure(&self, reason: Reason, message: impl Into<String>) -> Failure {
        Failure::new(reason, message).at(self.location)
    }

    /// Consumes the bracket that comes next and all up to its partner, and gives the tokens between them.
    fn enclosed(&mut self) -> EvalResult<&'a [Token]> {
        if !matches!(self.peek(), Symbol::OPEN_PAREN | Symbol::OPEN_BRACKET | Symbol::OPEN_BRACE) {
            return Err(self.expected("'('"));
        }
        let first = self.next + 1;
        let mut depth = 0;
        loop {
            match self.advance() {
                Symbol::OPEN_PAREN | Symbol::OPEN_BRACKET | Symbol::OPEN_BRACE => depth += 1,
                Symbol::CLOSE_PAREN | Symbol::CLOSE_BRACKET | Symbol::CLOSE_BRACE => depth -= 1,
                Symbol::END => return Err(self.expected("a closing bracket")),
                _ => {}
            }
            if depth == 0 {
                return Ok(&self.tokens[first..self.next - 1]);
            }
        }
    }

    /// Passes over an item of a list, as far as the comma, semicolon or bracket that ends it.
    fn skip_item(&mut self) -> EvalResult<()> {
        loop {
            match self.peek() {
                Symbol::OPEN_PAREN | Symbol::OPEN_BRACKET | Symbol::OPEN_BRACE => _ = self.enclosed()?,
                Symbol::CLOSE_PAREN | Symbol::CLOSE_BRACKET | Symbol::CLOSE_BRACE => return Ok(()),
                Symbol::COMMA | Symbol::SEMICOLON | Symbol::END => return Ok(()),
                _ => _ = self.advance(),
            }
        }
    }
}
