//! Parses a constant expression (C17 6.5 and 6.6) by recursive descent, and evaluates it on the way.

use std::borrow::Cow;

use cppx_token::{Kind, Location, Precedence, Symbol, Token};

use super::arithmetic::Arithmetic;
use super::target::Target;
use super::{Declarations, EvalResult, Type, Value, number, quoted};
use crate::preprocessor::Preprocessor;

/// Keeps the recursion within a small stack. The standard asks for 63 levels.
const MAX_DEPTH: usize = 256;

pub(super) struct Parser<'a> {
    /// The tokens that are not yet read.
    pub(super) tokens: &'a [Token],
    /// The latest token that was written in a file.
    location: Location,
    run: &'a Preprocessor,
    pub(super) arithmetic: Arithmetic<'a>,
    pub(super) declarations: &'a mut dyn Declarations,
    depth: usize,
    /// Whether the latest error is that of nesting too deeply.
    pub(super) is_too_deep: bool,
}

impl<'a> Parser<'a> {
    pub(super) fn new(
        tokens: &'a [Token],
        run: &'a Preprocessor,
        target: &'a Target,
        declarations: &'a mut dyn Declarations,
    ) -> Self {
        let arithmetic = Arithmetic { target, is_evaluated: true };
        Self { tokens, location: Location::NONE, run, arithmetic, declarations, depth: 0, is_too_deep: false }
    }

    pub(super) fn location(&self) -> Location {
        self.location
    }

    pub(super) fn whole(&mut self) -> EvalResult<Value> {
        let value = self.conditional()?;
        if self.tokens.is_empty() { Ok(value) } else { Err(self.expected("an operator")) }
    }

    pub(super) fn conditional(&mut self) -> EvalResult<Value> {
        let condition = self.binary(Precedence::Conditional)?;
        if !self.take(Symbol::QUESTION) {
            return Ok(condition);
        }
        let first = self.operand(condition.is_true(), Self::conditional)?;
        self.expect(Symbol::COLON)?;
        let second = self.operand(!condition.is_true(), Self::conditional)?;
        let (taken, other) = if condition.is_true() { (first, second) } else { (second, first) };
        self.arithmetic.choose(taken, &other)
    }

    /// An expression whose operators bind more tightly than `outer`.
    fn binary(&mut self, outer: Precedence) -> EvalResult<Value> {
        let mut left = self.unary()?;
        while let operator = self.operator()
            && let Some(precedence) = Precedence::of_binary(operator)
            && precedence > outer
        {
            self.advance();
            let is_decided = matches!((operator, left.is_true()), (Symbol::AND, false) | (Symbol::OR, true));
            let right = self.operand(!is_decided, |parser| parser.binary(precedence))?;
            left = self.arithmetic.binary(operator, &left, &right)?;
        }
        Ok(left)
    }

    /// Parses an operand, one level of nesting deeper. If it is not evaluated, as in `0 && 1 / 0`, only its type
    /// matters.
    pub(super) fn operand<T>(
        &mut self,
        is_evaluated: bool,
        parse: impl FnOnce(&mut Self) -> EvalResult<T>,
    ) -> EvalResult<T> {
        if self.depth == MAX_DEPTH {
            self.is_too_deep = true;
            return Err(format!("the expression is past the limit of {MAX_DEPTH} levels of nesting"));
        }
        let outer = self.arithmetic;
        self.arithmetic.is_evaluated &= is_evaluated;
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        self.arithmetic = outer;
        result
    }

    pub(super) fn unary(&mut self) -> EvalResult<Value> {
        match self.operator() {
            operator @ (Symbol::PLUS | Symbol::MINUS | Symbol::TILDE | Symbol::NOT) => {
                self.advance();
                let operand = self.operand(true, Self::unary)?;
                self.arithmetic.unary(operator, &operand)
            }
            Symbol::OPEN_PAREN => match self.cast()? {
                Some(to) => self.operand(true, Self::unary).and_then(|operand| self.arithmetic.convert(&operand, to)),
                None => self.parenthesized(),
            },
            _ => self.primary(),
        }
    }

    pub(super) fn parenthesized(&mut self) -> EvalResult<Value> {
        self.expect(Symbol::OPEN_PAREN)?;
        let value = self.operand(true, Self::conditional)?;
        self.expect(Symbol::CLOSE_PAREN)?;
        Ok(value)
    }

    fn primary(&mut self) -> EvalResult<Value> {
        let lexicon = self.run.view().lexicon();
        let target = self.arithmetic.target;
        match lexicon.kind(self.peek()) {
            Kind::Number => number::number(&String::from_utf8_lossy(self.advance()), target),
            Kind::Character => quoted::character(self.advance(), target),
            Kind::String => {
                let mut adjacent = Vec::new();
                while lexicon.kind(self.peek()) == Kind::String {
                    adjacent.push(self.advance());
                }
                quoted::string(&adjacent, target)
            }
            Kind::Identifier => self.operand(true, Self::named),
            _ => Err(self.expected("a value")),
        }
    }

    /// What starts with a name.
    fn named(&mut self) -> EvalResult<Value> {
        let name = String::from_utf8_lossy(self.advance());
        let is_cxx = self.arithmetic.target.is_cxx;
        match &*name {
            "sizeof" => self.size_of(),
            "_Alignof" | "alignof" | "__alignof__" | "__alignof" => self.align_of(),
            "__builtin_offsetof" => self.offset_of(),
            "__extension__" => self.unary(),
            "static_cast" if is_cxx => self.static_cast(),
            _ if let Some(value) = special_float(&name) => self.enclosed().map(|_| value),
            _ if let Some(value) = self.declarations.constant(&name) => match value.arithmetic_type() {
                Ok(of) => self.arithmetic.convert(&value, of),
                Err(_) => Ok(value),
            },
            "true" | "false" => Ok(Value::Integer((name == "true").into(), Type::Bool)),
            _ if is_cxx && let Some(to) = Type::spelt([&*name]).or_else(|| self.typedef(&name)) => {
                // C++: `int(1.5)`.
                let operand = self.parenthesized()?;
                self.arithmetic.convert(&operand, to)
            }
            _ => Err(format!("\"{name}\" is not known as a constant or as an arithmetic type")),
        }
    }

    pub(super) fn peek(&self) -> Symbol {
        self.tokens.first().map_or(Symbol::END, |token| token.symbol())
    }

    /// The next token, if it is an identifier.
    pub(super) fn peek_name(&self) -> Option<Cow<'a, str>> {
        let lexicon = self.run.view().lexicon();
        if lexicon.kind(self.peek()) != Kind::Identifier {
            return None;
        }
        Some(String::from_utf8_lossy(lexicon.spelling(self.peek())))
    }

    /// The next token, with C++'s named operators as the punctuators that they stand for.
    fn operator(&self) -> Symbol {
        self.run.named_operator(self.peek()).unwrap_or(self.peek())
    }

    /// Consumes a token, and gives its spelling.
    pub(super) fn advance(&mut self) -> &'a [u8] {
        let token = *self.tokens.split_off_first().unwrap_or(&Token::END);
        if token.location() != Location::NONE {
            self.location = token.location();
        }
        self.run.view().lexicon().spelling(token.symbol())
    }

    pub(super) fn take(&mut self, symbol: Symbol) -> bool {
        let found = self.peek() == symbol;
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect(&mut self, symbol: Symbol) -> EvalResult<()> {
        if self.take(symbol) {
            return Ok(());
        }
        Err(self.expected(&format!("'{}'", self.run.view().lexicon().display(symbol))))
    }

    pub(super) fn expected(&mut self, what: &str) -> String {
        let found = self.run.view().lexicon().display(self.peek());
        match self.advance() {
            b"" => format!("expected {what} at the end of the expression"),
            _ => format!("expected {what}, found \"{found}\""),
        }
    }

    /// Consumes a pair of parentheses, and gives the tokens between them.
    pub(super) fn enclosed(&mut self) -> EvalResult<&'a [Token]> {
        self.expect(Symbol::OPEN_PAREN)?;
        let start = self.tokens;
        let mut depth = 0;
        let mut length = 0;
        for token in start {
            match token.symbol() {
                Symbol::CLOSE_PAREN if depth == 0 => break,
                Symbol::CLOSE_PAREN => depth -= 1,
                Symbol::OPEN_PAREN => depth += 1,
                _ => {}
            }
            length += 1;
        }
        self.tokens = &start[length..];
        self.expect(Symbol::CLOSE_PAREN)?;
        Ok(&start[..length])
    }

    pub(super) fn spell(&self, tokens: &[Token]) -> String {
        String::from_utf8_lossy(&self.run.spell(tokens)).into_owned()
    }
}

/// GNU: the functions behind `INFINITY`, `HUGE_VAL` and `NAN`.
fn special_float(name: &str) -> Option<Value> {
    let name = name.strip_prefix("__builtin_")?;
    let stems = [("inf", f64::INFINITY), ("huge_val", f64::INFINITY), ("nan", f64::NAN)];
    stems.into_iter().find_map(|(stem, number)| match name.strip_prefix(stem)? {
        "" => Some(Value::Float(number, Type::Double)),
        "f" => Some(Value::Float(number, Type::Float)),
        "l" => Some(Value::Float(number, Type::LongDouble)),
        _ => None,
    })
}
