//! Type names (C17 6.7.7), and the operators that take them: casts, `sizeof`, `_Alignof` and `offsetof`.

use cppx_token::Symbol;

use super::expression::Parser;
use super::{EvalResult, Type, Value};

/// All that has to be known of a type.
enum TypeName {
    Arithmetic(Type),
    /// A pointer or an array, of this size.
    Derived(u64),
    /// One that only the caller may know, by its name.
    Other(String),
}

const KEYWORDS: &[&str] = &["_Bool", "bool", "char", "double", "float", "int", "long", "short", "signed", "unsigned"];
const QUALIFIERS: &[&str] = &["const", "volatile", "restrict", "__const", "__restrict", "__restrict__", "__volatile__"];

impl Parser<'_> {
    /// Consumes `(` type `)`, if that comes next.
    pub(super) fn cast(&mut self) -> EvalResult<Option<Type>> {
        let start = self.tokens;
        self.advance();
        match self.type_name()? {
            Some(TypeName::Arithmetic(to)) if self.take(Symbol::CLOSE_PAREN) => return Ok(Some(to)),
            Some(TypeName::Derived(_)) if self.take(Symbol::CLOSE_PAREN) => {
                return Err("a pointer is not an arithmetic constant".into());
            }
            Some(TypeName::Other(name)) if name.contains(' ') => {
                return Err(format!("\"{name}\" is not known as an arithmetic type"));
            }
            _ => self.tokens = start,
        }
        Ok(None)
    }

    pub(super) fn static_cast(&mut self) -> EvalResult<Value> {
        self.expect(Symbol::LESS)?;
        let Some(TypeName::Arithmetic(to)) = self.type_name()? else {
            return Err("the type in static_cast is not known as an arithmetic type".into());
        };
        self.expect(Symbol::GREATER)?;
        let operand = self.parenthesized()?;
        self.arithmetic.convert(&operand, to)
    }

    pub(super) fn size_of(&mut self) -> EvalResult<Value> {
        let start = self.tokens;
        if self.take(Symbol::OPEN_PAREN)
            && let Some(named) = self.type_name()?
            && self.take(Symbol::CLOSE_PAREN)
        {
            let size = self.size_of_type(&named)?;
            return self.size(size);
        }
        // `sizeof(a[n] + 1)` is no constant. To read `n` again would double the work at each level of nesting.
        let read = &start[..start.len() - self.tokens.len()];
        let is_subscripted = read.last().is_some_and(|last| last.is(Symbol::CLOSE_BRACKET));
        self.tokens = start;
        let why = if is_subscripted {
            "an element of an array is not a constant".to_owned()
        } else {
            match self.operand(false, Self::unary) {
                Ok(value) => return self.size(self.arithmetic.size_of(&value)),
                Err(why) => why,
            }
        };
        self.tokens = start;
        let size = self.enclosed().ok().and_then(|operand| self.declarations.size_of(&self.spell(operand)));
        let size = size.ok_or(why)?;
        self.is_too_deep = false;
        self.size(size)
    }

    pub(super) fn align_of(&mut self) -> EvalResult<Value> {
        let operand = self.enclosed()?;
        let name = self.spell(operand);
        let alignment = self.declarations.align_of(&name);
        self.size(alignment.ok_or_else(|| format!("the alignment of \"{name}\" is not known"))?)
    }

    pub(super) fn offset_of(&mut self) -> EvalResult<Value> {
        let operands = self.enclosed()?;
        let comma = operands.iter().rposition(|token| token.is(Symbol::COMMA)).ok_or("offsetof needs two operands")?;
        let name = self.spell(&operands[..comma]);
        let member = self.spell(&operands[comma + 1..]);
        let offset = self.declarations.offset_of(&name, &member);
        self.size(offset.ok_or_else(|| format!("the offset of \"{member}\" in \"{name}\" is not known"))?)
    }

    /// A number of bytes as a `size_t`.
    fn size(&self, bytes: u64) -> EvalResult<Value> {
        let bytes = i128::from(bytes);
        let target = self.arithmetic.target;
        if target.wrap(bytes, target.size_type) != bytes {
            return Err("the size is too large".into());
        }
        Ok(Value::Integer(bytes, target.size_type))
    }

    fn size_of_type(&mut self, named: &TypeName) -> EvalResult<u64> {
        match named {
            TypeName::Arithmetic(of) => Ok(self.arithmetic.target.size(*of).into()),
            TypeName::Derived(size) => Ok(*size),
            TypeName::Other(name) => {
                let of_constant = self.declarations.constant(name).map(|value| self.arithmetic.size_of(&value));
                let size = of_constant.or_else(|| self.declarations.size_of(name));
                size.ok_or_else(|| format!("the size of \"{name}\" is not known"))
            }
        }
    }

    /// Reads as much as could be a type name. A lone identifier counts as one.
    fn type_name(&mut self) -> EvalResult<Option<TypeName>> {
        let Some(mut named) = self.specifiers() else { return Ok(None) };
        while self.take(Symbol::STAR) {
            self.skip_qualifiers();
            named = TypeName::Derived(self.arithmetic.target.pointer_size);
        }
        while self.take(Symbol::OPEN_BRACKET) {
            let size = self.size_of_type(&named)?.checked_mul(self.array_length()?);
            named = TypeName::Derived(size.ok_or("the array is too large")?);
        }
        Ok(Some(named))
    }

    /// The length is part of the type, so it is evaluated wherever it stands.
    fn array_length(&mut self) -> EvalResult<u64> {
        let length = self.operand(true, |parser| {
            parser.arithmetic.is_evaluated = true;
            parser.conditional()
        })?;
        self.expect(Symbol::CLOSE_BRACKET)?;
        let Value::Integer(length, _) = length else { return Err("the length of an array must be an integer".into()) };
        length.try_into().map_err(|_| "the length of an array is negative".into())
    }

    fn specifiers(&mut self) -> Option<TypeName> {
        let mut keywords = Vec::new();
        self.skip_qualifiers();
        while let Some(word) = self.peek_name()
            && let word = if word == "__signed__" { "signed" } else { &word }
            && let Some(&keyword) = KEYWORDS.iter().find(|&&keyword| keyword == word)
        {
            keywords.push(keyword);
            self.advance();
            self.skip_qualifiers();
        }
        if !keywords.is_empty() {
            return Type::spelt(keywords).map(TypeName::Arithmetic);
        }
        let name = self.qualified_name()?;
        self.skip_qualifiers();
        Some(self.typedef(&name).map_or(TypeName::Other(name), TypeName::Arithmetic))
    }

    /// `name`, `struct name` and its kin, or `scope::name`.
    fn qualified_name(&mut self) -> Option<String> {
        let mut name = self.peek_name()?.into_owned();
        self.advance();
        let mut separator = if matches!(&*name, "struct" | "union" | "enum" | "class") { " " } else { "::" };
        while separator == " " || self.take(Symbol::SCOPE) {
            name = name + separator + &self.peek_name()?;
            separator = "::";
            self.advance();
        }
        Some(name)
    }

    fn skip_qualifiers(&mut self) {
        while self.peek_name().is_some_and(|word| QUALIFIERS.contains(&&*word)) {
            self.advance();
        }
    }

    pub(super) fn typedef(&mut self, name: &str) -> Option<Type> {
        let standard = || self.arithmetic.target.standard_type(name.strip_prefix("std::").unwrap_or(name));
        self.declarations.arithmetic_type(name).or_else(standard)
    }
}
