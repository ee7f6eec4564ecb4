//! Which tokens of a replacement came from arguments, `#` or `##`, so that a step can mark them.
//!
//! Their locations cannot tell: in `min(min(a, b), c)`, most of an argument was written in the body of `min`. So the
//! body is laid out again from the lengths of the arguments alone.

use std::ops::Range;

use cppx_macro::Definition;
use cppx_token::{Symbol, Token};
use rustc_hash::FxHashMap;

/// How many tokens an argument has, before its prescan and after.
#[derive(Clone, Copy)]
pub(super) struct Lengths {
    pub(super) collected: usize,
    pub(super) prescanned: usize,
}

/// The ranges to mark in a replacement of `length` tokens. There are none unless the layout comes to the same length.
pub(super) fn substituted_parts(definition: Definition, arguments: &[Lengths], length: usize) -> Vec<Range<usize>> {
    let body = resolve_va_opt(definition, arguments);
    let by_name: FxHashMap<_, _> = definition.parameters.iter().map(|name| name.symbol()).zip(arguments).collect();
    let argument = |token: &Token| by_name.get(&token.symbol());
    let mut parts = Vec::new();
    let mut end = 0_usize;
    // Whether a `##` here would have a token on its left, and not a placemarker.
    let mut has_left_operand = false;
    for (index, token) in body.iter().enumerate() {
        let before = body[..index].last();
        let after = body.get(index + 1);
        // `##` takes no room, and in `# x` the `#` stands for the string.
        if token.is_paste() || before.is_some_and(|hash| hash.is_hash()) && argument(token).is_some() {
            continue;
        }
        let stringizes = token.is_hash() && after.and_then(argument).is_some();
        let follows_paste = before.is_some_and(|token| token.is_paste());
        let count = match argument(token) {
            Some(lengths) if follows_paste || after.is_some_and(|token| token.is_paste()) => lengths.collected,
            Some(lengths) => lengths.prescanned,
            None => 1,
        };
        let follows_comma = follows_paste && body[..index - 1].last().is_some_and(|token| token.is(Symbol::COMMA));
        // A paste takes the place of its left operand. GNU: `, ## __VA_ARGS__` pastes nothing, and takes the comma
        // away if there are no arguments.
        let replaces_last = if follows_comma { count == 0 } else { follows_paste && count > 0 };
        let start = if replaces_last && has_left_operand { end - 1 } else { end };
        end = start + count;
        has_left_operand = count > 0 || follows_paste && has_left_operand && !follows_comma;
        if stringizes || follows_paste || argument(token).is_some() {
            parts.push(start..end);
        }
    }
    if end == length { parts } else { Vec::new() }
}

/// The body, with each `__VA_OPT__(…)` replaced by what it holds or by nothing.
fn resolve_va_opt(definition: Definition, arguments: &[Lengths]) -> Vec<Token> {
    let has_variadic_tokens = arguments.last().is_some_and(|variadic| variadic.prescanned > 0);
    let mut body = Vec::new();
    let mut tokens = definition.replacement.iter();
    while let Some(&token) = tokens.next() {
        if !token.is(Symbol::VA_OPT) {
            body.push(token);
            continue;
        }
        let mut depth = 0;
        for (index, &inner) in tokens.by_ref().enumerate() {
            match inner.symbol() {
                Symbol::OPEN_PAREN => depth += 1,
                Symbol::CLOSE_PAREN => depth -= 1,
                _ => {}
            }
            if depth <= 0 {
                break;
            }
            if index > 0 && has_variadic_tokens {
                body.push(inner);
            }
        }
    }
    body
}
