//! Whether an argument or a body, which its writer thinks of as one thing, is still one where it ends up.

use cppx_token::{Flags, Precedence, Symbol, Token};

use super::statements::{after_statement, is_statement, split_last_head};
use super::syntax::{
    self, Surroundings, Words, binary, is_increment, is_member_access, is_prefix, outermost, split_group,
    split_last_parentheses,
};

/// The root of the syntax tree of some tokens, where neighbours could pull them apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Root {
    /// They are an expression whose loosest operator binds so, such as the `+` of `a * b + c`.
    Operator(Precedence),
    /// They are several statements. The root's token is the first of the second statement.
    Statements,
}

/// The root and the index of its token. There is none for `x`, `(a + b)` or `do { … } while (0)`.
pub(super) fn find_root(tokens: &[Token], words: Words) -> Option<(Root, usize)> {
    if tokens.len() < 2 || !syntax::is_balanced(tokens) {
        return None;
    }
    if !is_statement(tokens, words) {
        let (precedence, index) = loosest_operator(tokens, words)?;
        return Some((Root::Operator(precedence), index));
    }
    let rest = after_statement(tokens, words)?;
    let second = rest.iter().position(|token| !token.is(Symbol::SEMICOLON))?;
    // `f(); else` is the middle of a statement, which its writer knows.
    if words.is_any_of(rest[second], "else case default") {
        return None;
    }
    Some((Root::Statements, tokens.len() - rest.len() + second))
}

/// The precedence and index of the loosest operator. There is none unless the tokens are plainly an expression, and
/// not a type, a list or a fragment.
fn loosest_operator(tokens: &[Token], words: Words) -> Option<(Precedence, usize)> {
    // Of equals, one that does not associate is the one to know about: the `-` of `a + b - c`.
    let rank = |precedence: Precedence, index: usize| (precedence, is_associative(tokens[index]));
    let mut loosest = None;
    let mut wants_operand = true;
    let mut has_less = false;
    let mut items = outermost(tokens).peekable();
    while let Some((index, token)) = items.next() {
        let precedence = if wants_operand {
            let next = items.peek().map(|&(_, next)| next);
            if is_prefix(token) || token.is(Symbol::OPEN_PAREN) && is_cast(&tokens[index..], next, words) {
                Precedence::Unary
            } else if token.is(Symbol::OPEN_PAREN) || words.is_atom(token) || words.is_unevaluated(token) {
                wants_operand = false;
                continue;
            } else {
                return None;
            }
        } else {
            match token.symbol() {
                // Postfix operators, which bind tighter than any neighbour.
                Symbol::OPEN_PAREN | Symbol::OPEN_BRACKET | Symbol::OPEN_BRACE => continue,
                Symbol::INCREMENT | Symbol::DECREMENT => continue,
                // These join names, or end the middle of a `?:`.
                Symbol::DOT | Symbol::ARROW | Symbol::SCOPE | Symbol::COLON => {
                    wants_operand = true;
                    continue;
                }
                // `a<b>::c` or `f<T>(x)`.
                Symbol::GREATER | Symbol::SHIFT_RIGHT if has_less => return None,
                symbol => {
                    wants_operand = true;
                    has_less |= symbol == Symbol::LESS;
                    binary(token)?
                }
            }
        };
        if loosest.is_none_or(|(other, other_index)| rank(precedence, index) < rank(other, other_index)) {
            loosest = Some((precedence, index));
        }
    }
    if wants_operand { None } else { loosest }
}

/// Whether the parentheses that `tokens` start with are a cast. `next` is the token after them.
fn is_cast(tokens: &[Token], next: Option<Token>, words: Words) -> bool {
    let Some(next) = next else { return false };
    // `(struct point){0, 0}` is a compound literal.
    if next.is(Symbol::OPEN_BRACE) {
        return false;
    }
    let (inside, after) = split_group(tokens);
    if words.is_atom(next) || words.is_type(inside) {
        return true;
    }
    // `(name)*p` may be a product, but people who mean one put spaces around the `*`.
    let ([name], [operator, operand, ..]) = (inside, after) else { return false };
    words.is_name(*name) && is_prefix(*operator) && words.is_name(*operand) && !operand.has(Flags::SPACE)
}

/// Whether it is likely to matter that a cast applies to the first operand alone. It seldom does for a wide integer,
/// for any number as a condition, or for a pointer to bytes in a sum.
fn cast_matters(cast: &[Token], precedence: Precedence, words: Words) -> bool {
    let has = |list| cast.iter().any(|&word| words.is_any_of(word, list));
    let bits = cast.iter().find_map(|&word| words.integer_width(word));
    if cast.last().is_some_and(|last| last.is(Symbol::STAR)) {
        let points_to_bytes = has("void char") || bits == Some(8);
        return precedence != Precedence::Additive || !points_to_bytes;
    }
    let changes_value = has("char short bool _Bool float double") || bits.is_some_and(|bits| bits < 32);
    changes_value && precedence != Precedence::Conditional
}

/// Whether `a op (b op c)` means what `a op b op c` does. `<<` is here for C++'s streams.
fn is_associative(token: Token) -> bool {
    use Symbol as S;
    matches!(token.symbol(), S::PLUS | S::STAR | S::AMPERSAND | S::BAR | S::CARET | S::AND | S::OR | S::SHIFT_LEFT)
}

/// The neighbour that takes an operand away from an expression's root.
#[derive(Clone, Copy)]
pub(super) enum Regrouping {
    /// The so many tokens before it, such as the `2 *` of `2 * a + 1`.
    Left(usize),
    /// The operator after it, such as the `*` of `a + 1 * 2`.
    Right,
}

impl Surroundings<'_> {
    /// The tokens, with as many neighbours as show the regrouping.
    pub(super) fn with_neighbours(&self, regrouping: Regrouping) -> Vec<Token> {
        match regrouping {
            Regrouping::Left(count) => [&self.before[self.before.len() - count..], self.tokens].concat(),
            Regrouping::Right => [self.tokens, &self.after[..self.after.len().min(2)]].concat(),
        }
    }

    /// The token next to them on the side of the regrouping.
    pub(super) fn neighbour(&self, regrouping: Regrouping) -> Option<Token> {
        match regrouping {
            Regrouping::Left(_) => self.before.last().copied(),
            Regrouping::Right => self.after.first().copied(),
        }
    }

    /// Whether a neighbour takes an operand away from `root`, in a way that changes the value.
    pub(super) fn regrouping(&self, root: Token, precedence: Precedence, words: Words) -> Option<Regrouping> {
        let left = self.before.last().copied().unwrap_or(Token::END);
        let right = self.after.first().copied().unwrap_or(Token::END);
        // After a name or a member operator, the tokens are a declarator or the rest of an expression.
        let continues = words.is_atom(left) || words.is_type(&[left]) || is_member_access(left);
        if continues || self.is_template_argument(left, right) || self.is_same_either_way(left, right, precedence) {
            return None;
        }
        if self.is_decomposed(precedence) {
            return None;
        }
        if let Some(count) = self.taken_from_left(left, root, precedence, words) {
            return Some(Regrouping::Left(count));
        }
        is_taken_from_right(right, root, precedence).then_some(Regrouping::Right)
    }

    /// In `array<int, N & 1>`, the `<` and `>` are no operators.
    fn is_template_argument(&self, left: Token, right: Token) -> bool {
        const MAX_LOOK_BACK: usize = 32;
        if !matches!(right.symbol(), Symbol::GREATER | Symbol::SHIFT_RIGHT | Symbol::COMMA) {
            return false;
        }
        let mut near = self.before.iter().rev().take(MAX_LOOK_BACK).take_while(|token| syntax::nesting(**token) == 0);
        left.is(Symbol::LESS) || left.is(Symbol::COMMA) && near.any(|token| token.is(Symbol::LESS))
    }

    /// C++ test frameworks take a comparison apart on purpose, to show both sides: `Catch::Decomposer() <= a == b`.
    fn is_decomposed(&self, precedence: Precedence) -> bool {
        let [operand @ .., left] = self.before else { return false };
        let Some(([.., scope, _], _)) = split_last_parentheses(operand) else { return false };
        scope.is(Symbol::SCOPE)
            && matches!(left.symbol(), Symbol::SHIFT_LEFT | Symbol::LESS_EQUAL)
            && (Precedence::BitOr..=Precedence::Relational).contains(&precedence)
    }

    /// `c ? 1 : 0` comes to the same after `&&` or `||` and before a mask, and so does `x != 0` after `!`.
    fn is_same_either_way(&self, left: Token, right: Token, precedence: Precedence) -> bool {
        use Symbol as S;
        let ends_with = |end: &[Symbol]| {
            self.tokens.iter().rev().take(end.len()).map(|token| token.symbol()).eq(end.iter().rev().copied())
        };
        let is_last = matches!(right.symbol(), S::CLOSE_PAREN | S::COMMA | S::SEMICOLON);
        match (left.symbol(), precedence) {
            (S::OPEN_PAREN | S::AND | S::OR, Precedence::Conditional) => {
                ends_with(&[S::QUESTION, S::ONE, S::COLON, S::ZERO]) && (is_last || right.is(S::AMPERSAND))
            }
            (S::NOT, Precedence::Equality) => {
                let operand = &self.tokens[..self.tokens.len() - 2];
                (ends_with(&[S::EQUAL, S::ZERO]) || ends_with(&[S::NOT_EQUAL, S::ZERO]))
                    && (is_last || matches!(right.symbol(), S::AND | S::OR))
                    && outermost(operand).all(|(_, token)| binary(token).is_none())
            }
            _ => false,
        }
    }

    /// If a cast or operator before the tokens takes their first operand, how many tokens show it.
    fn taken_from_left(&self, left: Token, root: Token, precedence: Precedence, words: Words) -> Option<usize> {
        if precedence == Precedence::Unary {
            return None;
        }
        if let Some((outside, inside)) = split_last_parentheses(self.before) {
            // `sizeof(int)` and `f(size_t)` are no casts, and `(void)` throws the value away.
            let is_operand =
                outside.last().is_some_and(|&last| words.is_name(last) && !words.is_any_of(last, "return"));
            let discards = matches!(inside, [void] if words.is_any_of(*void, "void"));
            let is_cast = words.is_type(inside) && !is_operand && !discards;
            return (is_cast && cast_matters(inside, precedence, words)).then_some(inside.len() + 2);
        }
        // `T *name = value` declares.
        if precedence == Precedence::Assignment && matches!(left.symbol(), Symbol::STAR | Symbol::AMPERSAND) {
            return None;
        }
        let follows_operand = matches!(self.before, [.., operand, _] if words.ends_operand(*operand));
        let regroups = match binary(left) {
            Some(outer) if follows_operand && outer == precedence => {
                // `x + a - b` and `x * a * b` are harmless, and `=` and `?:` group from the right.
                let is_harmless = left.is(Symbol::PLUS) || is_associative(left) && left.is(root.symbol());
                precedence > Precedence::Conditional && !is_harmless
            }
            Some(outer) if follows_operand => outer > precedence && outer != Precedence::Conditional,
            // `-a * b` is `-(a * b)`.
            _ if left.is(Symbol::MINUS) => precedence != Precedence::Multiplicative,
            _ => is_prefix(left) && !left.is(Symbol::PLUS) || words.is_any_of(left, "sizeof"),
        };
        if !regroups {
            return None;
        }
        Some(if follows_operand { 2 } else { 1 })
    }

    /// The `if`, `else` or loop that controls only the first statement, if there is one.
    pub(super) fn controlling_keyword(&self, words: Words) -> Option<Token> {
        if let Some((_, keyword)) = split_last_head(self.before, words)
            && !words.is_any_of(keyword, "switch")
        {
            return Some(keyword);
        }
        self.before.last().copied().filter(|&word| words.is_any_of(word, "else"))
    }
}

fn is_taken_from_right(right: Token, root: Token, precedence: Precedence) -> bool {
    if let Some(outer) = binary(right) {
        // `?:` groups from the right, so `a ? b : c ? d : e` takes the `c`.
        return outer > precedence || outer == Precedence::Conditional && precedence == Precedence::Conditional;
    }
    if right.is(Symbol::OPEN_BRACKET) {
        // `T *name[3]` declares.
        return !(root.is(Symbol::STAR) && precedence == Precedence::Multiplicative);
    }
    is_increment(right) || is_member_access(right)
}
