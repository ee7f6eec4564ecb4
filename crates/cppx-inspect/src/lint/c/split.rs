//! A comma that ends an argument because only parentheses protect one, as in `swap(v[i, j])`.

use cppx_driver::observer::{View, stray_comma};
use cppx_macro::{Definition, Shape};
use cppx_token::{Flags, Location, Symbol, Token};
use rustc_hash::FxHashSet;

use super::syntax::{self, MAX_OPERAND_TOKENS};

/// A comma between two arguments that lies inside `[]` or `{}`.
pub(super) struct Split {
    /// The tokens on each side of the comma.
    pub(super) before: Token,
    after: Token,
    pub(super) hint: String,
}

impl Split {
    /// The first in a call with these arguments.
    pub(super) fn find(arguments: &[&[Token]], view: View) -> Option<Self> {
        let is_whole = |tokens: &&[Token]| tokens.len() > MAX_OPERAND_TOKENS || syntax::is_balanced(tokens);
        if arguments.len() < 2 || arguments.iter().all(is_whole) {
            return None;
        }
        // The list is put together again, and each comma has the index of the argument that it ends for a location.
        // Other commas end nothing, and `<` is too often an operator, so both are left out.
        let mut list = Vec::new();
        for (index, tokens) in arguments.iter().enumerate() {
            list.extend(tokens.iter().filter(|token| !matches!(token.symbol(), Symbol::LESS | Symbol::COMMA)));
            list.push(Token::new(Symbol::COMMA, Flags::NONE, Location(index as u32)));
        }
        let (Location(index), hint) = stray_comma(&list, view.lexicon())?;
        let before = *arguments[index as usize].last()?;
        let after = *arguments.get(index as usize + 1)?.first()?;
        Some(Self { before, after, hint })
    }

    /// Whether the body puts a comma back, as `#define PAIR(a, b) a, b` does.
    pub(super) fn is_rejoined_in(&self, result: &[Token]) -> bool {
        result.windows(3).any(|three| {
            three[1].is(Symbol::COMMA)
                && (three[0].location() == self.before.location() || three[2].location() == self.after.location())
        })
    }
}

/// A macro that uses no argument does not care where they end. Nor does a variadic one that takes its list apart, as
/// `#define REST(first, ...) __VA_ARGS__` does.
pub(super) fn is_harmed_by_split(definition: Definition) -> bool {
    let used: FxHashSet<_> = definition.replacement.iter().map(|token| token.symbol()).collect();
    let is_used = |parameter: &Token| used.contains(&parameter.symbol());
    match definition.shape {
        Shape::Variadic => definition.parameters.iter().all(is_used),
        _ => definition.parameters.iter().any(is_used),
    }
}
