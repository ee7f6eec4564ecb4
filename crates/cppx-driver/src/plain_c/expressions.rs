//! GNU's expressions and labels, and the built-in functions that take types.

use std::ops::Range;

use cppx_token::{Kind, Symbol};

use super::Rewriter;
use crate::constant::{Keyword, Reason, Type, Value};
use crate::spelling::spell;

/// The most values of `case 1 ... 9:` that are written out.
const MAX_CASES: i128 = 1024;

/// An integer constant with the value and at least the range of `number`.
fn literal(number: i128, of: Type) -> String {
    let suffix = match of {
        Type::UnsignedInt => "U",
        Type::Long => "L",
        Type::UnsignedLong => "UL",
        Type::LongLong => "LL",
        Type::UnsignedLongLong => "ULL",
        _ => "",
    };
    format!("{number}{suffix}")
}

impl Rewriter {
    pub(super) fn punctuator(&mut self, index: usize) {
        match (self.text.symbol(index), self.text.symbol(index + 1)) {
            (Symbol::OPEN_BRACKET, Symbol::OPEN_BRACKET) => self.attribute(index),
            (Symbol::OPEN_PAREN, Symbol::OPEN_BRACE) => self.statement_expression(index),
            (Symbol::QUESTION, Symbol::COLON) => self.leave(index, "a '?:' with no middle operand"),
            (Symbol::ELLIPSIS, next) if next != Symbol::CLOSE_PAREN => self.leave(index, "this range"),
            _ => {}
        }
    }

    fn integer(&mut self, tokens: Range<usize>) -> Option<(i128, Type)> {
        match self.evaluator.evaluate(self.text.tokens(tokens), self.text.lexicon()) {
            Ok(Value::Integer(number, of)) => Some((number, of)),
            _ => None,
        }
    }

    /// Replaces the word at `index` and its parentheses by their value, if that is known.
    pub(super) fn replace_call_by_value(&mut self, index: usize) -> bool {
        let Some(close) = self.text.partner(index + 1, Symbol::OPEN_PAREN) else { return false };
        let Some((number, of)) = self.integer(index..close + 1) else { return false };
        self.text.replace(index..=close, literal(number, of));
        true
    }

    /// The comma and the `)` of a call with two arguments.
    fn two_arguments(&self, name: usize) -> Option<(usize, usize)> {
        let close = self.text.partner(name + 1, Symbol::OPEN_PAREN)?;
        Some((self.text.find(name + 2..close, Symbol::COMMA)?, close))
    }

    /// Only a number is an integer constant expression, so the address of the member is the second choice.
    pub(super) fn offset_of(&mut self, index: usize) {
        if !self.replace_call_by_value(index)
            && let Some((comma, _)) = self.two_arguments(index)
        {
            self.text.replace(index..=index + 1, format!("(({})&((", self.target.size_type));
            self.text.replace(comma..=comma, " *)0)->");
        }
    }

    /// `va_start`, `va_end` or `va_copy` becomes a call of a function that takes the new `va_list`, and `more`.
    pub(super) fn variadic_step(&mut self, index: usize, step: &str, more: &str) {
        self.declare_va_list();
        self.add_declaration(format!("void __cppx_va_{step}(__cppx_va_list{more}); "));
        self.text.replace(index..=index, format!("__cppx_va_{step}"));
    }

    /// `__builtin_va_arg(list, int)` becomes `(*(int *)__cppx_va_arg(list))`, which has the same type.
    pub(super) fn variadic_argument(&mut self, index: usize) {
        let Some((comma, close)) = self.two_arguments(index) else { return };
        if (index + 2..comma).any(|at| self.text.spelling(at).starts_with("__builtin_") || self.keyword(at).is_some()) {
            return self.leave(index, "this va_arg");
        }
        // The `*` of a pointer to `int (*)(void)` goes inside the first parentheses.
        let opens_declarator =
            |&at: &usize| self.text.symbol(at) == Symbol::OPEN_PAREN && self.text.symbol(at + 1) == Symbol::STAR;
        let star = match self.text.outermost(comma + 1..close).find(opens_declarator) {
            Some(open) => (open..close).find(|&at| self.text.symbol(at) == Symbol::CLOSE_PAREN).unwrap_or(close),
            None => close,
        };
        let list =
            String::from_utf8_lossy(&spell("", self.text.tokens(index + 2..comma), self.text.lexicon())).into_owned();
        self.declare_va_list();
        self.add_declaration("void *__cppx_va_arg(__cppx_va_list); ".to_owned());
        self.text.replace(index..=comma, "(*(");
        self.text.insert(star, " *");
        self.text.replace(close..=close, format!(")__cppx_va_arg({}))", list.trim()));
    }

    pub(super) fn align_of(&mut self, index: usize) {
        let Some(close) = self.text.partner(index + 1, Symbol::OPEN_PAREN) else {
            return self.leave(index, "the alignment of an expression");
        };
        let mut standard = self.text.tokens(index..close + 1).to_vec();
        standard[0] = self.text.word("_Alignof");
        let standard = self.evaluator.evaluate(&standard, self.text.lexicon());
        let written = self.integer(index..close + 1);
        match (written, standard) {
            // On i386, `__alignof__(double)` is 8 and `_Alignof(double)` is 4.
            (Some((bytes, of)), standard)
                if !self.is_at_least(2011) || standard.as_ref().ok() != Some(&Value::Integer(bytes, of)) =>
            {
                self.text.replace(index..=close, literal(bytes, of));
            }
            (None, Err(failure)) if failure.reason() == Reason::Unsupported => self.leave(index, "this alignment"),
            _ => self.text.replace(index..=index, "_Alignof"),
        }
    }

    /// `case 1 ... 3:` becomes `case 1: case 2: case 3:`.
    pub(super) fn case_label(&mut self, index: usize) {
        let ends = |&at: &usize| {
            matches!(self.text.symbol(at), Symbol::COLON | Symbol::SEMICOLON) || self.text.spelling(at) == "case"
        };
        let end = self.text.outermost(index + 1..self.text.len()).find(ends);
        if let Some(colon) = end
            && let Some(dots) = self.text.find(index + 1..colon, Symbol::ELLIPSIS)
            && let Some((low, _)) = self.integer(index + 1..dots)
            && let Some((high, of)) = self.integer(dots + 1..colon)
            && (0..MAX_CASES).contains(&(high - low))
        {
            let cases: Vec<String> = (low..=high).map(|value| format!("case {}", literal(value, of))).collect();
            self.text.replace(index..=colon - 1, cases.join(": "));
        }
    }

    /// `({ a; b; })` becomes `(a, b)`, if each statement is an expression or the `if (c) ; else e;` of `assert`.
    fn statement_expression(&mut self, paren: usize) {
        let open = paren + 1;
        let Some(close) = self.text.partner(open, Symbol::OPEN_BRACE) else { return };
        let mut statements = Vec::new();
        let mut start = open + 1;
        while start < close {
            let condition_end = self.end_of_assertion_test(start);
            let first = condition_end.map_or(start, |end| end + 3);
            match self.text.find(first..close, Symbol::SEMICOLON) {
                Some(end) if self.starts_expression(first) => {
                    statements.push((start, condition_end, end));
                    start = end + 1;
                }
                _ => return self.leave(paren, "a statement within an expression"),
            }
        }
        self.text.replace(open..=open, if statements.is_empty() { "(void)0" } else { "" });
        self.text.remove(close..=close);
        for (start, condition_end, end) in statements {
            let mut ending = if end + 1 == close { "" } else { "," }.to_owned();
            if let Some(condition_end) = condition_end {
                self.text.remove(start..=start);
                self.text.replace(condition_end + 1..=condition_end + 2, "? (void)0 : (void)(");
                ending.insert(0, ')');
            }
            self.text.replace(end..=end, ending);
        }
    }

    /// The `)` of `if (c) ; else`, if that starts at `index`.
    fn end_of_assertion_test(&self, index: usize) -> Option<usize> {
        let close = self.text.partner(index + 1, Symbol::OPEN_PAREN)?;
        let is_assertion = self.text.spelling(index) == "if"
            && self.text.symbol(close + 1) == Symbol::SEMICOLON
            && self.text.spelling(close + 2) == "else";
        is_assertion.then_some(close)
    }

    /// Whether the statement at `index` is surely no declaration, label or block.
    fn starts_expression(&self, index: usize) -> bool {
        match self.text.symbol(index) {
            Symbol::OPEN_BRACE | Symbol::SEMICOLON | Symbol::OPEN_BRACKET => false,
            name if self.is_name(index) => {
                let is_followed_by_operator =
                    self.text.kind(index + 1) == Kind::Punctuator && self.text.symbol(index + 1) != Symbol::COLON;
                // `name * p;` and `name(p);` are declarations if the name is a type.
                let may_declare = self.text.symbol(index + 1) == Symbol::STAR || self.evaluator.is_typedef(name);
                is_followed_by_operator && !may_declare
            }
            _ => matches!(self.keyword(index), None | Some(Keyword::Sizeof)),
        }
    }
}
