//! Where a statement ends, and which `if` or loop controls one.

use cppx_token::{Symbol, Token};

use super::syntax::{self, Words, closing, nesting, split_last_parentheses};

/// The start of an `if`, `for`, `while` or `switch` statement.
pub(super) struct Head<'a> {
    pub(super) keyword: Token,
    /// What its parentheses hold.
    pub(super) inside: &'a [Token],
    /// All that follows them.
    pub(super) rest: &'a [Token],
}

impl<'a> Head<'a> {
    /// The head that `tokens` start with.
    pub(super) fn starting(tokens: &'a [Token], words: Words) -> Option<Self> {
        let (&keyword, mut group) = tokens.split_first()?;
        if !words.is_any_of(keyword, "if for while switch") {
            return None;
        }
        if words.starts_with(group, "constexpr") {
            group = &group[1..];
        }
        let close = closing(group)?;
        Some(Self { keyword, inside: &group[1..close], rest: &group[close + 1..] })
    }
}

/// If `tokens` end with a head, what comes before it, and its keyword.
pub(super) fn split_last_head<'a>(tokens: &'a [Token], words: Words) -> Option<(&'a [Token], Token)> {
    split_last_keyword(split_last_parentheses(tokens)?.0, words)
}

/// The same for tokens that end just before the `(` of a head.
pub(super) fn split_last_keyword<'a>(tokens: &'a [Token], words: Words) -> Option<(&'a [Token], Token)> {
    let (&keyword, before) = match tokens {
        [rest @ .., last] if words.is_any_of(*last, "constexpr") => rest.split_last()?,
        _ => tokens.split_last()?,
    };
    words.is_any_of(keyword, "if for while switch").then_some((before, keyword))
}

/// Whether tokens are statements, and not an expression.
pub(super) fn is_statement(tokens: &[Token], words: Words) -> bool {
    tokens.first().is_some_and(|first| first.is(Symbol::OPEN_BRACE))
        || syntax::find(tokens, Symbol::SEMICOLON).is_some()
        || words.starts_with(tokens, "if for while do switch")
}

/// Whether a statement starts after these tokens.
pub(super) fn ends_before_statement(tokens: &[Token], words: Words) -> bool {
    let Some(&last) = tokens.last() else { return true };
    matches!(last.symbol(), Symbol::SEMICOLON | Symbol::OPEN_BRACE | Symbol::CLOSE_BRACE)
        || words.is_any_of(last, "else do")
        || split_last_head(tokens, words).is_some()
}

/// A statement that may go on after the one that it controls.
enum Enclosing {
    If,
    Do,
}

/// What follows the first statement. There is nothing if the tokens end before the statement does.
pub(super) fn after_statement<'a>(mut tokens: &'a [Token], words: Words) -> Option<&'a [Token]> {
    let mut enclosing = Vec::new();
    loop {
        if let Some(head) = Head::starting(tokens, words) {
            if words.is_any_of(head.keyword, "if") {
                enclosing.push(Enclosing::If);
            }
            tokens = head.rest;
            continue;
        }
        if words.starts_with(tokens, "do") {
            enclosing.push(Enclosing::Do);
            tokens = &tokens[1..];
            continue;
        }
        if let Some(rest) = after_label(tokens, words) {
            tokens = rest;
            continue;
        }
        tokens = after_simple_statement(tokens, words)?;
        loop {
            match enclosing.pop() {
                None => return Some(tokens),
                Some(Enclosing::Do) => tokens = after_semicolon(tokens)?,
                Some(Enclosing::If) if words.starts_with(tokens, "else") => break,
                Some(Enclosing::If) => {}
            }
        }
        tokens = &tokens[1..];
    }
}

/// What follows the `name:` or `case …:` that `tokens` start with.
pub(super) fn after_label<'a>(tokens: &'a [Token], words: Words) -> Option<&'a [Token]> {
    const MAX_LABEL_TOKENS: usize = 256;
    match tokens {
        [case, ..] if words.is_any_of(*case, "case") => {
            Some(&tokens[syntax::find(&tokens[..tokens.len().min(MAX_LABEL_TOKENS)], Symbol::COLON)? + 1..])
        }
        [name, colon, rest @ ..] if words.is_name(*name) && colon.is(Symbol::COLON) => Some(rest),
        _ => None,
    }
}

/// What follows a block, a `try` with its handlers, or a statement that ends at its first `;`.
fn after_simple_statement<'a>(tokens: &'a [Token], words: Words) -> Option<&'a [Token]> {
    let after_group = |tokens: &'a [Token]| Some(&tokens[closing(tokens)? + 1..]);
    if tokens.first()?.is(Symbol::OPEN_BRACE) {
        return after_group(tokens);
    }
    if words.starts_with(tokens, "try")
        && let Some(mut rest) = after_group(&tokens[1..])
    {
        while words.starts_with(rest, "catch") {
            rest = after_group(after_group(&rest[1..])?)?;
        }
        return Some(rest);
    }
    after_semicolon(tokens)
}

fn after_semicolon(tokens: &[Token]) -> Option<&[Token]> {
    let mut depth = 0;
    for (index, &token) in tokens.iter().enumerate() {
        depth += nesting(token);
        if depth < 0 {
            return None;
        }
        if depth == 0 && token.is(Symbol::SEMICOLON) {
            return Some(&tokens[index + 1..]);
        }
    }
    None
}
