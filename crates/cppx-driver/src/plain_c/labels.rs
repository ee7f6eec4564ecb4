//! GNU's labels as values, which interpreters such as Lua's are built on.
//!
//! `&&label` becomes the label's number. `goto *next;` stores such a number, and jumps to one `switch` that is added at
//! the start of the function.

use std::fmt::Write;

use cppx_token::{Kind, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Rewriter;
use crate::constant::Keyword;

impl Rewriter {
    /// Rewrites those of the function whose body lies between these braces.
    pub(super) fn label_values(&mut self, open: usize, close: usize) {
        let mut numbers = FxHashMap::default();
        let mut cases = String::new();
        let mut has_computed_goto = false;
        let is_label = |&at: &usize| self.is_name(at) && self.text.symbol(at + 1) == Symbol::COLON;
        let labels: FxHashSet<Symbol> = (open..close).filter(is_label).map(|at| self.text.symbol(at)).collect();
        for index in open..close {
            if self.is_unary_and(index) && labels.contains(&self.text.symbol(index + 1)) {
                let next = numbers.len() + 1;
                let number = *numbers.entry(self.text.symbol(index + 1)).or_insert(next);
                if number == next {
                    _ = write!(cases, "case {number}: goto {}; ", self.text.spelling(index + 1));
                }
                self.text.replace(index..=index + 1, format!("((void *){number})"));
            } else if self.text.spelling(index) == "goto" && self.text.symbol(index + 1) == Symbol::STAR {
                let ends = |&at: &usize| self.text.symbol(at) == Symbol::SEMICOLON || self.text.spelling(at) == "goto";
                let end = self.text.outermost(index + 1..close).find(ends);
                if let Some(end) = end {
                    self.text.replace(index..=index + 1, "{ __cppx_label = (");
                    self.text.replace(end..=end, "); goto __cppx_jump; }");
                    has_computed_goto = true;
                }
            }
        }
        if has_computed_goto {
            let switch = format!("switch (({})__cppx_label) {{ {cases}}}", self.target.size_type);
            self.text.insert(open + 1, &format!("const void *__cppx_label; if (0) {{ __cppx_jump: {switch} }} "));
        }
    }

    /// Whether the token is a `&&` that has no operand before it. After a cast, as in `(char *)&&label`, it has none.
    fn is_unary_and(&self, index: usize) -> bool {
        if self.text.symbol(index) != Symbol::AND {
            return false;
        }
        match self.text.symbol(index - 1) {
            Symbol::CLOSE_PAREN => self.ends_cast(index - 1),
            Symbol::CLOSE_BRACKET | Symbol::CLOSE_BRACE | Symbol::INCREMENT | Symbol::DECREMENT => false,
            _ => self.text.kind(index - 1) == Kind::Punctuator || self.text.spelling(index - 1) == "return",
        }
    }

    /// Whether the `)` at `close` ends words and stars that name a type, and are not the operand of `sizeof`.
    fn ends_cast(&self, close: usize) -> bool {
        let is_part = |at: &usize| self.text.kind(*at) == Kind::Identifier || self.text.symbol(*at) == Symbol::STAR;
        let first = close - (0..close).rev().take_while(is_part).count();
        let is_type = self.keyword(first).is_some_and(Keyword::starts_type)
            || self.text.symbol(close - 1) == Symbol::STAR
            || self.evaluator.is_typedef(self.text.symbol(first));
        let is_operand =
            first > 1 && self.text.kind(first - 2) == Kind::Identifier && self.text.spelling(first - 2) != "return";
        is_type && self.text.symbol(first - 1) == Symbol::OPEN_PAREN && !is_operand
    }
}
