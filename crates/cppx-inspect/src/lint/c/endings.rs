//! A body that ends its own statement, where its caller goes on with it.
//!
//! With `#define LIMIT 100;`, `n = LIMIT - 1;` is two statements and sets `n` to 100. `n = LIMIT;` does no harm.

use cppx_token::{Symbol, Token};

use super::dangling_else::is_under_if;
use super::statements::{after_statement, ends_before_statement, is_statement};
use super::syntax::{Surroundings, Words, binary, is_modifying, nesting, outermost, split_open_group};

/// Whether `tokens` are one whole statement, with its `;` or `}`.
pub(super) fn is_whole_statement(tokens: &[Token], words: Words) -> bool {
    after_statement(tokens, words).is_some_and(|rest| rest.iter().all(|token| token.is(Symbol::SEMICOLON)))
}

/// In `if (c) STATEMENT; else …`, the `else` that the `;` after a whole statement parts from its `if`.
pub(super) fn find_orphaned_else(surroundings: &Surroundings, words: Words) -> Option<Token> {
    let [semicolon, word, ..] = *surroundings.after else { return None };
    // Braces that no `if` controls may be an initializer: `if (c) p = (T)ZERO; else …`.
    let is_whole = surroundings.tokens.last()?.is(Symbol::SEMICOLON) || is_under_if(surroundings.before, words);
    (semicolon.is(Symbol::SEMICOLON) && words.is_any_of(word, "else") && is_whole).then_some(word)
}

/// If the tokens are a value and a `;`, the token after them that shows that the expression was meant to go on.
pub(super) fn find_continuation(surroundings: &Surroundings, words: Words) -> Option<Token> {
    let &Surroundings { before, tokens, after } = surroundings;
    let value = &tokens[..=tokens.iter().rposition(|token| !token.is(Symbol::SEMICOLON))?];
    let (&next, rest) = after.split_first()?;
    if value.len() == tokens.len() || !is_value(value, words) {
        return None;
    }
    let is_operand = !ends_before_statement(before, words);
    let goes_on = match next.symbol() {
        Symbol::SEMICOLON | Symbol::CLOSE_PAREN => match semicolons_in_for(surroundings, words) {
            Some(count) => count > 2,
            None => next.is(Symbol::CLOSE_PAREN),
        },
        Symbol::CLOSE_BRACKET | Symbol::COMMA | Symbol::ARROW => true,
        // `n = NEXT *p = 0;` counts on the `;`.
        Symbol::STAR | Symbol::AMPERSAND => !changes_something(rest),
        Symbol::DOT | Symbol::COLON => is_operand,
        // `[[fallthrough]]` starts a statement.
        Symbol::OPEN_BRACKET => is_operand && !rest.first().is_some_and(|second| second.is(Symbol::OPEN_BRACKET)),
        // The last item of an initializer.
        Symbol::CLOSE_BRACE => match before {
            [.., last] if last.is(Symbol::COMMA) => true,
            [.., equals, last] => equals.is(Symbol::ASSIGN) && last.is(Symbol::OPEN_BRACE),
            _ => false,
        },
        _ => binary(next).is_some() || words.is_string(next) && words.is_string(value[value.len() - 1]),
    };
    goes_on.then_some(next)
}

/// Whether tokens may be an expression. `int n`, `T n` and `return n` are not.
fn is_value(tokens: &[Token], words: Words) -> bool {
    let first = tokens[0];
    let starts_with_keyword = words.is_name(first) && !words.is_atom(first) && !words.is_unevaluated(first);
    let is_declaration = starts_with_keyword || matches!(tokens, [a, b, ..] if words.is_name(*a) && words.is_name(*b));
    words.is_any_of(first, "new") || !is_declaration && !is_statement(tokens, words)
}

/// If the tokens lie in the parentheses of a `for`, how many `;` those hold.
fn semicolons_in_for(surroundings: &Surroundings, words: Words) -> Option<usize> {
    let (outside, inside) = split_open_group(surroundings.before)?;
    if !words.is_any_of(*outside.last()?, "for") {
        return None;
    }
    let rest = outermost(surroundings.after).take_while(|&(_, token)| nesting(token) >= 0);
    let all = outermost(inside).chain(outermost(surroundings.tokens)).chain(rest);
    Some(all.filter(|(_, token)| token.is(Symbol::SEMICOLON)).count())
}

/// Whether the statement that `tokens` are the rest of assigns or increments.
fn changes_something(tokens: &[Token]) -> bool {
    outermost(tokens)
        .take_while(|&(_, token)| !matches!(token.symbol(), Symbol::SEMICOLON | Symbol::COMMA) && nesting(token) >= 0)
        .any(|(_, token)| is_modifying(token))
}
