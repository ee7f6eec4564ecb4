//! A side effect in an argument that a macro's loop evaluates on each round.
//!
//! With `#define REPEAT(n) for (int k = 0; k < (n); k++)`, `REPEAT(left--)` counts down while it counts up. An argument
//! that is a whole statement or condition, as in `TIMES(3, i++)` or `UNTIL(n-- == 0)`, is passed in order to be
//! repeated.

use cppx_token::{Precedence, Symbol, Token};

use super::evaluations::{EvaluationCounter, is_unevaluated_after};
use super::fuel::Fuel;
use super::grouping::{Root, find_root};
use super::statements::{Head, after_statement, ends_before_statement, split_last_keyword};
use super::syntax::{Surroundings, Words, is_modifying, nesting, split_at_each, split_open_group};

/// A loop, cut into the parts that run on each round.
struct Loop<'a> {
    condition: &'a [Token],
    step: &'a [Token],
    body: &'a [Token],
}

/// The keyword of a loop in `result` that evaluates the token `effect` of `argument` on each round, as a value.
pub(super) fn find_repeating_loop(
    effect: Token,
    argument: &[Token],
    result: &[Token],
    fuel: &mut Fuel,
    words: Words,
) -> Option<Token> {
    if is_condition(argument, words) {
        return None;
    }
    let counter = EvaluationCounter::new(effect.location(), words);
    let repeats = |part| counter.count_on_completion(part) > 0 && is_value_in(part, effect, argument, words);
    let is_given = |token: &Token| argument.iter().any(|given| given.location() == token.location());
    let last_copy = result.iter().rposition(|token| token.location() == effect.location())?;
    for (index, keyword) in result[..last_copy].iter().enumerate() {
        if !words.is_any_of(*keyword, "for while do") || is_given(keyword) {
            continue;
        }
        let Some(Loop { condition, step, body }) = Loop::starting(&result[index..], words) else { continue };
        if !fuel.spend(condition.len() + step.len() + body.len()) {
            return None;
        }
        let is_mistake = if words.is_name(effect) {
            // A call is repeated on purpose by `RETRY(read(…))` and `FILL(v, rand())`, but not as a loop's bound.
            !step.is_empty() && repeats(condition)
        } else {
            // The effect is all that moves `while ((e) != 0) {}` on.
            let moves_on =
                || [condition, step, body].concat().iter().any(|token| is_modifying(*token) && !is_given(token));
            repeats(condition) && moves_on() || repeats(step) || repeats(body)
        };
        if is_mistake {
            return Some(*keyword);
        }
    }
    None
}

impl<'a> Loop<'a> {
    /// The loop that `tokens` start with, unless it plainly runs once at most. Its body may be cut short.
    fn starting(tokens: &'a [Token], words: Words) -> Option<Self> {
        let statement = |tokens: &'a [Token]| {
            tokens.split_at(tokens.len() - after_statement(tokens, words).map_or(0, <[Token]>::len))
        };
        let found = if words.starts_with(tokens, "do") {
            let (body, rest) = statement(&tokens[1..]);
            Self { condition: Head::starting(rest, words)?.inside, step: &[], body }
        } else {
            let head = Head::starting(tokens, words)?;
            let body = statement(head.rest).0;
            match split_at_each(head.inside, Symbol::SEMICOLON).collect::<Vec<_>>()[..] {
                [start, condition, _] | [start, condition] if is_single_round(start, condition, words) => return None,
                [_, condition, step] => Self { condition, step, body },
                [_, condition] => Self { condition, step: &[], body },
                [condition] if words.is_any_of(head.keyword, "while") => Self { condition, step: &[], body },
                // `for (x : range)` evaluates its range once.
                _ => Self { condition: &[], step: &[], body },
            }
        };
        (!is_zero(found.condition, words)).then_some(found)
    }
}

/// Whether a condition is `0`, `false` or `(void)0, 0`, in any parentheses.
fn is_zero(condition: &[Token], words: Words) -> bool {
    let is_false = |token: Token| token.is(Symbol::ZERO) || words.is_any_of(token, "false");
    let is_cast_or_comma = |token: Token| nesting(token) != 0 || token.is(Symbol::COMMA) || words.is_type_word(token);
    !condition.is_empty() && condition.iter().all(|&token| is_false(token) || is_cast_or_comma(token))
}

/// Whether a `for` only opens a scope, as `for (int once = 1; once; once = 0)` and `for (i = 0; i < 1; i++)` do.
fn is_single_round(start: &[Token], condition: &[Token], words: Words) -> bool {
    let is_bit =
        |token: Token| matches!(token.symbol(), Symbol::ZERO | Symbol::ONE) || words.is_any_of(token, "true false");
    let mut names = condition.iter().filter(|&&token| words.is_name(token) && !is_bit(token));
    let (Some(flag), None) = (names.next(), names.next()) else { return false };
    start.windows(3).any(|three| three[0].is(flag.symbol()) && three[1].is(Symbol::ASSIGN) && is_bit(three[2]))
        && condition.iter().all(|&token| token.is(flag.symbol()) || is_bit(token) || !words.is_atom(token))
}

/// Whether an expression compares, as `n-- > 0` does, or joins comparisons.
fn is_condition(expression: &[Token], words: Words) -> bool {
    use Precedence as P;
    let root = find_root(expression, words).map(|(root, _)| root);
    matches!(root, Some(Root::Operator(P::LogicalOr | P::LogicalAnd | P::Equality | P::Relational)))
}

/// Whether a copy of `argument` in some part of a loop is an operand or a function's argument.
fn is_value_in(part: &[Token], effect: Token, argument: &[Token], words: Words) -> bool {
    const MAX_COPIES: usize = 64;
    let is_effect = |token: &Token| token.location() == effect.location();
    let Some(offset) = argument.iter().position(is_effect) else { return false };
    let copies = (0..part.len()).filter(|&index| is_effect(&part[index])).take(MAX_COPIES);
    copies
        .filter_map(|index| Surroundings::at(index.checked_sub(offset)?, argument, part))
        .any(|copy| !is_unevaluated_after(copy.before, words) && !stands_alone(copy.before, copy.after, words))
}

/// Whether what lies between `before` and `after` is a whole statement or condition, or one side of `&&`, `||` or `,`.
fn stands_alone(mut before: &[Token], mut after: &[Token], words: Words) -> bool {
    use Symbol as S;
    // Takes off what only passes a truth value on: `(c)`, `!c`, `(void)c` and `__builtin_expect(c, 0)`.
    loop {
        (before, after) = match (before, after) {
            ([rest @ .., not], _) if not.is(S::NOT) => (rest, after),
            ([rest @ .., _, void, close], _) if close.is(S::CLOSE_PAREN) && words.is_any_of(*void, "void") => {
                (rest, after)
            }
            ([rest @ .., name, _], [_, _, _, more @ ..]) if words.is_any_of(*name, "__builtin_expect") => (rest, more),
            ([rest @ .., open], [close, more @ ..])
                if open.is(S::OPEN_PAREN) && close.is(S::CLOSE_PAREN) && !ends_with_callee(rest, words) =>
            {
                if split_last_keyword(rest, words).is_some() {
                    return true;
                }
                (rest, more)
            }
            _ => break,
        };
    }
    let joins = |token: &Token| matches!(token.symbol(), S::AND | S::OR | S::COMMA);
    let is_in_call = split_open_group(before)
        .is_some_and(|(outside, _)| before[outside.len()].is(S::OPEN_PAREN) && ends_with_callee(outside, words));
    let starts = ends_before_statement(before, words)
        || before.last().is_some_and(|last| joins(last) || matches!(last.symbol(), S::OPEN_PAREN | S::COLON));
    let ends = after.first().is_none_or(|next| {
        joins(next) || matches!(next.symbol(), S::SEMICOLON | S::CLOSE_PAREN | S::CLOSE_BRACE | S::QUESTION)
    });
    starts && ends && !is_in_call
}

/// Whether a `(` after these tokens starts the arguments of a call.
fn ends_with_callee(tokens: &[Token], words: Words) -> bool {
    tokens.last().is_some_and(|&last| words.is_atom(last) && !words.is_any_of(last, "constexpr"))
}
