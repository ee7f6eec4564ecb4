//! Which declaration a name refers to, as far as tokens alone tell.

use cppx_token::{Symbol, Token};

use super::statements::{after_statement, split_last_keyword};
use super::syntax::{Words, closing, is_member_access, nesting, outermost, split_open_group};

/// How far before a name its declaration is looked for.
pub(super) const MAX_LOOK_BACK: usize = 8192;
/// How far before a name the start of its statement is looked for.
const MAX_STATEMENT_TOKENS: usize = 1000;
/// The words that start a declaration, besides the names of types.
const SPECIFIERS: &str = "__auto_type register constexpr thread_local _Thread_local _Atomic decltype __attribute__";

/// The index of the declaration that the name at `index` refers to.
pub(super) fn find_declaration(tokens: &[Token], index: usize, words: Words) -> Option<usize> {
    let is_in_scope = |earlier: usize| match declarator_at(tokens, earlier, words) {
        Some(Declarator::InBlock { start }) => stays_in_group(&tokens[start..index]),
        // C++: the range of `for (auto x : x)` is the outer `x`.
        Some(Declarator::InParentheses { body }) if index < body => !tokens[earlier + 1].is(Symbol::COLON),
        Some(Declarator::InParentheses { body }) => ends_within_statement(&tokens[body..index], words),
        None => false,
    };
    let mut earlier = (index.saturating_sub(MAX_LOOK_BACK)..index).rev();
    earlier.find(|&earlier| tokens[earlier].is(tokens[index].symbol()) && is_in_scope(earlier))
}

/// Whether the name at `index` is being declared.
pub(super) fn is_declarator(tokens: &[Token], index: usize, words: Words) -> bool {
    declarator_at(tokens, index, words).is_some()
}

/// Whether the name at `index` stands for a variable or function, and is no member, tag, label or new name.
pub(super) fn is_use(tokens: &[Token], index: usize, words: Words) -> bool {
    let before = tokens[..index].last().copied().unwrap_or(Token::END);
    let follows_type = words.is_type_word(before) || words.is_name(before) && words.is_atom(before);
    let is_qualified = before.is(Symbol::SCOPE) || tokens.get(index + 1).is_some_and(|next| next.is(Symbol::SCOPE));
    !follows_type
        && !is_qualified
        && !is_member_access(before)
        && !words.is_any_of(before, "goto")
        && !is_declarator(tokens, index, words)
}

/// Whether the declaration of the name at `index` makes something new in its block. That of a member does not, and nor
/// does one with `extern`.
pub(super) fn declares_local(tokens: &[Token], index: usize, words: Words) -> bool {
    let before = &tokens[..index];
    !is_in_member_list(before, words)
        && !statement_start(before, words).is_some_and(|start| words.starts_with(&before[start..], "extern"))
}

/// Whether the tokens after `before` lie directly between the braces of a `struct`, `union` or `class`.
fn is_in_member_list(before: &[Token], words: Words) -> bool {
    split_open_group(before).is_some_and(|(outside, _)| ends_with_tag(outside, words))
}

/// `struct` or `struct name`.
fn ends_with_tag(tokens: &[Token], words: Words) -> bool {
    let is_key = |token: &Token| words.is_any_of(*token, "struct union class");
    match tokens {
        [.., key] if is_key(key) => true,
        [.., key, name] => is_key(key) && words.is_name(*name),
        _ => false,
    }
}

/// Where a name is declared, which decides how far it is seen.
enum Declarator {
    /// It is seen from the index `start` to the end of the block.
    InBlock { start: usize },
    /// A parameter, or a variable in the head of a `for` or `if`. It is seen in the statement at the index `body`.
    InParentheses { body: usize },
}

fn declarator_at(tokens: &[Token], index: usize, words: Words) -> Option<Declarator> {
    use Symbol as S;
    // In `int (*name)(void)` and `int (*name)[2]`, the parentheses stand where a name would.
    if let [.., type_end, open, star] = tokens[..index]
        && let [close, next, ..] = tokens[index + 1..]
        && [open, star, close].map(Token::symbol) == [S::OPEN_PAREN, S::STAR, S::CLOSE_PAREN]
        && matches!(next.symbol(), S::OPEN_PAREN | S::OPEN_BRACKET)
        && (words.is_type(&[type_end]) || type_end.is(S::STAR))
    {
        return declarator_starting(tokens, index - 2, words);
    }
    let previous = *tokens[..index].last()?;
    let next = tokens.get(index + 1).copied().unwrap_or(Token::END);
    let may_precede = is_pointer(previous)
        || matches!(previous.symbol(), S::COMMA | S::CLOSE_PAREN | S::CLOSE_BRACE | S::GREATER | S::SHIFT_RIGHT)
        || words.is_name(previous) && !words.is_any_of(previous, "struct union class enum namespace");
    let may_follow = nesting(next) != 0
        || matches!(next.symbol(), S::ASSIGN | S::SEMICOLON | S::COMMA | S::COLON | S::END)
        || words.is_any_of(next, "__attribute__ asm __asm__");
    if may_precede && may_follow { declarator_starting(tokens, index, words) } else { None }
}

/// The declarator that starts at `index`, if the statement so far is a declaration that wants one.
fn declarator_starting(tokens: &[Token], index: usize, words: Words) -> Option<Declarator> {
    use Symbol as S;
    let is_initialized = tokens.get(index + 1).is_some_and(|next| next.is(S::ASSIGN));
    let start = statement_start(&tokens[..index], words)?;
    if !starts_declaration(&tokens[start..], words) || !ends_before_declarator(&tokens[start..index], words) {
        return None;
    }
    let Some(open) = start.checked_sub(1).filter(|&open| tokens[open].is(S::OPEN_PAREN)) else {
        return Some(Declarator::InBlock { start: index });
    };
    // `if (a && b)` and `f(a * b);` declare nothing.
    let body = match split_last_keyword(&tokens[..open], words) {
        Some((_, keyword)) if is_initialized || words.is_any_of(keyword, "for") => open + closing(&tokens[open..])? + 1,
        Some(_) => return None,
        None => tokens.len() - body_after_parameters(&tokens[open..], words)?.len(),
    };
    Some(Declarator::InParentheses { body })
}

/// `*`, `&` or `&&`.
fn is_pointer(token: Token) -> bool {
    matches!(token.symbol(), Symbol::STAR | Symbol::AMPERSAND | Symbol::AND)
}

/// The index after the `;`, block or open bracket that comes last in `before`.
fn statement_start(before: &[Token], words: Words) -> Option<usize> {
    let mut depth = 0;
    for (index, &token) in before.iter().enumerate().rev().take(MAX_STATEMENT_TOKENS) {
        // The braces of `union { … } u` and of `int a[] = { … }, b` lie within the statement.
        let ends_block = || {
            token.is(Symbol::CLOSE_BRACE)
                && !before.get(index + 1).is_some_and(|next| next.is(Symbol::COMMA))
                && !is_in_member_list(&before[..index], words)
        };
        if depth == 0 && token.is(Symbol::OPEN_BRACKET) {
            return None;
        }
        if depth == 0 && (token.is(Symbol::SEMICOLON) || nesting(token) > 0 || ends_block()) {
            return Some(index + 1);
        }
        depth += nesting(token);
    }
    (before.len() <= MAX_STATEMENT_TOKENS).then_some(0)
}

/// Whether a statement starts as `int`, `T x`, `T *x` or `std::vector<T> &x` does.
fn starts_declaration(statement: &[Token], words: Words) -> bool {
    let mut rest = statement;
    while words.starts_with(rest, "__extension__") || rest.first().is_some_and(|first| first.is(Symbol::SCOPE)) {
        rest = &rest[1..];
    }
    if rest.first().is_some_and(|&first| words.is_type_word(first) || words.is_any_of(first, SPECIFIERS)) {
        return true;
    }
    let Some(mut rest) = after_type_name(rest, words) else { return false };
    let has_pointer = rest.first().is_some_and(|&first| is_pointer(first));
    while rest.first().is_some_and(|&first| is_pointer(first)) {
        rest = &rest[1..];
    }
    match rest {
        // GNU: `({ …; a * b; })` ends with its value.
        [_, end, close, ..] if has_pointer && end.is(Symbol::SEMICOLON) && close.is(Symbol::CLOSE_BRACE) => false,
        [name, ..] => words.is_name(*name) && !words.is_any_of(*name, "and or xor bitand bitor"),
        [] => false,
    }
}

/// What follows the `T` or `a::b<c>::d` that `tokens` start with.
fn after_type_name<'a>(mut tokens: &'a [Token], words: Words) -> Option<&'a [Token]> {
    loop {
        let (&name, mut rest) = tokens.split_first()?;
        if !words.is_name(name) || !words.is_atom(name) {
            return None;
        }
        if rest.first()?.is(Symbol::LESS) {
            rest = after_template_arguments(rest)?;
        }
        match rest {
            [scope, inner @ ..] if scope.is(Symbol::SCOPE) => tokens = inner,
            _ => return Some(rest),
        }
    }
}

fn after_template_arguments(tokens: &[Token]) -> Option<&[Token]> {
    const MAX_TOKENS: usize = 100;
    let mut depth = 0;
    for (index, token) in outermost(&tokens[..tokens.len().min(MAX_TOKENS)]) {
        match token.symbol() {
            Symbol::LESS => depth += 1,
            Symbol::GREATER => depth -= 1,
            Symbol::SHIFT_RIGHT => depth -= 2,
            Symbol::SEMICOLON | Symbol::AND | Symbol::OR | Symbol::QUESTION | Symbol::CLOSE_PAREN => return None,
            _ => {}
        }
        if depth <= 0 {
            return Some(&tokens[index + 1..]);
        }
    }
    None
}

/// Whether the next name in a declaration is declared, as after `int a = 1, *`, and is in no initializer, as after
/// `int a = b *` or `auto x :`.
fn ends_before_declarator(declaration: &[Token], words: Words) -> bool {
    let mut is_in_initializer = false;
    for (_, token) in outermost(declaration) {
        match token.symbol() {
            Symbol::ASSIGN | Symbol::COLON => is_in_initializer = true,
            Symbol::COMMA => is_in_initializer = false,
            _ => {}
        }
    }
    // `const T` is followed by the name, and `const` by the type.
    !is_in_initializer && !declaration.iter().all(|&word| words.is_any_of(word, "const static volatile extern"))
}

/// If the parentheses that `tokens` start with are the parameters of a function's definition or of a lambda, as in
/// `(…) const -> T {` or `(…) : member(0) {`, the tokens from the `{` on.
fn body_after_parameters<'a>(tokens: &'a [Token], words: Words) -> Option<&'a [Token]> {
    const MAX_TOKENS: usize = 256;
    let rest = &tokens[closing(tokens)? + 1..];
    let first = *rest.first()?;
    if !words.is_name(first) && !matches!(first.symbol(), Symbol::OPEN_BRACE | Symbol::ARROW | Symbol::COLON) {
        return None;
    }
    let is_end = |token: Token| matches!(token.symbol(), Symbol::OPEN_BRACE | Symbol::SEMICOLON) || nesting(token) < 0;
    let (index, end) = outermost(&rest[..rest.len().min(MAX_TOKENS)]).find(|&(_, token)| is_end(token))?;
    end.is(Symbol::OPEN_BRACE).then(|| &rest[index..])
}

/// Whether no bracket closes in `tokens` that was opened before them.
fn stays_in_group(tokens: &[Token]) -> bool {
    outermost(tokens).all(|(_, token)| nesting(token) >= 0)
}

/// Whether `tokens` end before their first statement does.
fn ends_within_statement(tokens: &[Token], words: Words) -> bool {
    after_statement(tokens, words).is_none() && stays_in_group(tokens)
}
