//! A name in an argument that comes to mean a variable of the macro's own.
//!
//! With `#define SWAP(a, b) do { int tmp = (a); … } while (0)`, `SWAP(tmp, n)` never touches the caller's `tmp`. Some
//! macros offer a name on purpose, as the `i` of `EACH(sum += v[i])`. So a capture is a mistake only if it hides
//! another declaration, or has a variable start with its own value.

use cppx_token::{Symbol, Token};
use rustc_hash::FxHashSet;

use super::evaluations::is_unevaluated_after;
use super::scope::{declares_local, find_declaration, is_declarator, is_use};
use super::syntax::{Words, outermost};

/// How many uses in one result are followed to their declarations.
const MAX_USES: usize = 64;

pub(super) struct Capture {
    /// The name in the argument.
    pub(super) name: Token,
    /// The name where the macro declares it.
    pub(super) declaration: Token,
    /// How many tokens earlier that is.
    distance: usize,
    /// Whether the argument is that declaration's initial value, as in `int tmp = (tmp)`.
    pub(super) initializes_itself: bool,
}

/// The first capture of each name of `arguments` in the `result` of their call.
pub(super) fn find_captures(arguments: impl Iterator<Item = Token>, result: &[Token], words: Words) -> Vec<Capture> {
    let mut captures = Vec::new();
    let given: FxHashSet<_> =
        arguments.filter(|&token| words.is_name(token)).map(|name| (name.symbol(), name.location())).collect();
    let symbols: FxHashSet<_> = given.iter().map(|&(symbol, _)| symbol).collect();
    let is_given = |token: Token| given.contains(&(token.symbol(), token.location()));

    let mut declared = FxHashSet::default();
    let mut uses = 0;
    for (index, &name) in result.iter().enumerate().filter(|(_, token)| symbols.contains(&token.symbol())) {
        if !is_given(name) {
            if words.is_atom(name) && is_declarator(result, index, words) {
                declared.insert(name.symbol());
            }
            continue;
        }
        if !declared.contains(&name.symbol()) || uses == MAX_USES || !is_use(result, index, words) {
            continue;
        }
        uses += 1;
        if let Some(at) = find_declaration(result, index, words)
            && !is_given(result[at])
            && declares_local(result, at, words)
            && !is_unevaluated_after(&result[..index], words)
        {
            let initializes_itself = is_in_initializer(&result[at + 1..index]);
            // C++: a function overloads the caller's, and does not hide it.
            if result[at + 1].is(Symbol::OPEN_PAREN) && !initializes_itself {
                continue;
            }
            captures.push(Capture { name, declaration: result[at], distance: index - at, initializes_itself });
            declared.remove(&name.symbol());
        }
    }
    captures
}

/// Whether the tokens after a declared name start its initializer, and do not end it.
fn is_in_initializer(tokens: &[Token]) -> bool {
    use Symbol as S;
    tokens.first().is_some_and(|first| matches!(first.symbol(), S::ASSIGN | S::OPEN_PAREN | S::OPEN_BRACE))
        && !outermost(tokens).any(|(_, token)| matches!(token.symbol(), S::SEMICOLON | S::COMMA | S::CLOSE_PAREN))
}

impl Capture {
    /// If the captured name is at `index` in the output, the index of the declaration that captures it.
    pub(super) fn declaration_in(&self, output: &[Token], index: usize) -> Option<usize> {
        index.checked_sub(self.distance).filter(|&at| output[at].location() == self.declaration.location())
    }
}
