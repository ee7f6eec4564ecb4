//! An `else` that a macro takes from the `if` before its call.
//!
//! With `#define CHECK(c) if (!(c)) stop()`, the `else` of `if (a) CHECK(b); else f();` belongs to the macro's `if`.

use cppx_token::Token;

use super::statements::{Head, after_statement, split_last_head};
use super::syntax::{Surroundings, Words};

/// If `tokens` are one statement or the start of one, the index of the `if` in it that a following `else` would bind
/// to.
pub(super) fn find_open_if(tokens: &[Token], words: Words) -> Option<usize> {
    let mut open = None;
    let mut rest = tokens;
    while let Some(head) = Head::starting(rest, words) {
        let index = tokens.len() - rest.len();
        rest = head.rest;
        if !words.is_any_of(head.keyword, "if") {
            continue;
        }
        match after_statement(rest, words) {
            None | Some([]) => open = Some(index),
            Some([word, branch @ ..]) if words.is_any_of(*word, "else") => rest = branch,
            Some(_) => return None,
        }
    }
    open
}

/// The `else` after some tokens that binds to their `if`, where the `if` before them is left with none.
/// `from_if` is the output from their `if` on.
pub(super) fn find_taken_else(surroundings: &Surroundings, from_if: &[Token], words: Words) -> Option<Token> {
    let rest = after_statement(Head::starting(from_if, words)?.rest, words)?;
    if !words.starts_with(rest, "else") || rest.len() > surroundings.after.len() {
        return None;
    }
    // In `if (a) WHEN(b) f(); else g(); else h();`, each `if` has its own.
    let has_second_else = after_statement(&rest[1..], words).is_some_and(|rest| words.starts_with(rest, "else"));
    (is_under_if(surroundings.before, words) && !has_second_else).then_some(rest[0])
}

/// Whether an `if` controls the statement after `before`, alone or through loops that have no braces.
pub(super) fn is_under_if(mut before: &[Token], words: Words) -> bool {
    while let Some((outside, keyword)) = split_last_head(before, words) {
        if words.is_any_of(keyword, "if") {
            return true;
        }
        before = outside;
    }
    false
}
