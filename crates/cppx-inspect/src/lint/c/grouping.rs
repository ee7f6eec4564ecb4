//! Whether an argument or a body, which its writer thinks of as one thing, is still one where it ends up.

use cppx_token::{Flags, Location, Precedence, Symbol, Token};

use super::effects::Counter;
use super::syntax::{self, Words, binary, is_prefix, is_step, outermost, split_group, split_last_parentheses};

/// What holds some tokens together, if it is less than brackets would.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Joint {
    /// They are an expression, and this is how its loosest operator binds.
    Operator(Precedence),
    /// They are several statements.
    Semicolon,
}

/// The joint, and the index of its token.
pub(super) fn weakest_joint(tokens: &[Token], words: Words) -> Option<(Joint, usize)> {
    if tokens.len() < 2 || !syntax::is_balanced(tokens) {
        return None;
    }
    if !tokens[0].is(Symbol::OPEN_BRACE)
        && syntax::find(tokens, Symbol::SEMICOLON).is_none()
        && !words.is(tokens[0], "if for while do switch")
    {
        return loosest_operator(tokens, words).map(|(precedence, index)| (Joint::Operator(precedence), index));
    }
    let rest = Counter::new(Location::NONE, words).statement(tokens).1;
    let second = rest.iter().position(|token| !token.is(Symbol::SEMICOLON))?;
    (!words.is(rest[second], "else case default")).then_some((Joint::Semicolon, tokens.len() - rest.len() + second))
}

/// There is none unless the tokens are plainly an expression, and not a type, a list or a fragment.
fn loosest_operator(tokens: &[Token], words: Words) -> Option<(Precedence, usize)> {
    let (mut loosest, mut wants_operand, mut has_less) = (None::<(Precedence, usize)>, true, false);
    let mut items = outermost(tokens).peekable();
    while let Some((index, token)) = items.next() {
        let next = items.peek().map(|&(_, next)| next);
        let operator = match token.symbol() {
            Symbol::OPEN_PAREN if wants_operand => {
                let (inside, after) = split_group(&tokens[index..]);
                let is_cast = next.is_some_and(|next| words.is_atom(next) || words.is_type(inside))
                    || reads_as_cast(inside, after, words);
                wants_operand = is_cast && next.is_none_or(|next| !next.is(Symbol::OPEN_BRACE));
                wants_operand.then_some(Precedence::Unary)
            }
            _ if wants_operand && is_prefix(token) => Some(Precedence::Unary),
            _ if wants_operand && (words.is_atom(token) || words.is_unevaluated(token)) => {
                wants_operand = false;
                None
            }
            _ if wants_operand => return None,
            Symbol::OPEN_PAREN | Symbol::OPEN_BRACKET | Symbol::OPEN_BRACE | Symbol::INCREMENT | Symbol::DECREMENT => {
                None
            }
            // `a<b>::c` or `f<T>(x)`.
            Symbol::GREATER | Symbol::SHIFT_RIGHT if has_less => return None,
            symbol => {
                (wants_operand, has_less) = (true, has_less || symbol == Symbol::LESS);
                let joins_names = matches!(symbol, Symbol::DOT | Symbol::ARROW | Symbol::SCOPE | Symbol::COLON);
                if joins_names { None } else { Some(binary(token)?) }
            }
        };
        let operator = operator.map(|precedence| (precedence, index));
        // Of equals, one that does not associate is the one to know about.
        let rank = |&(precedence, index): &(Precedence, usize)| (precedence, is_associative(tokens[index]));
        loosest = loosest.into_iter().chain(operator).min_by_key(rank);
    }
    loosest.filter(|_| !wants_operand)
}

/// `(name)*p` may be a product, but people who mean one put spaces around the `*`.
fn reads_as_cast(inside: &[Token], after: &[Token], words: Words) -> bool {
    matches!((inside, after), ([name], [operator, operand, ..])
        if words.is_name(*name) && is_prefix(*operator) && words.is_name(*operand) && !operand.has(Flags::SPACE))
}

/// Whether it is likely to matter that a cast applies to the first operand alone. It seldom does for a wide integer, for
/// any number as a condition, or for a pointer to bytes in a sum.
fn cast_matters(cast: &[Token], precedence: Precedence, words: Words) -> bool {
    let has = |list| cast.iter().any(|&word| words.is(word, list));
    let bits = cast.iter().find_map(|&word| words.integer_width(word));
    if cast.last().is_some_and(|last| last.is(Symbol::STAR)) {
        return precedence != Precedence::Additive || !(has("void char") || bits == Some(8));
    }
    let changes_value = has("char short bool _Bool float double") || bits.is_some_and(|bits| bits < 32);
    changes_value && precedence != Precedence::Conditional
}

/// Whether `a op (b op c)` means what `a op b op c` does. `<<` is here for C++'s streams.
fn is_associative(token: Token) -> bool {
    use Symbol as S;
    matches!(token.symbol(), S::PLUS | S::STAR | S::AMPERSAND | S::BAR | S::CARET | S::AND | S::OR | S::SHIFT_LEFT)
}

/// An expression among its neighbours.
pub(super) struct Setting<'a> {
    pub(super) before: &'a [Token],
    pub(super) tokens: &'a [Token],
    pub(super) after: &'a [Token],
}

impl Setting<'_> {
    /// If a neighbour takes an operand away from `operator`, how many tokens before and after show it.
    pub(super) fn regrouping(&self, operator: Token, precedence: Precedence, words: Words) -> Option<(usize, usize)> {
        let (left, right) = (*self.before.last()?, self.after.first().copied().unwrap_or(Token::END));
        // After a name or a member operator, the tokens are a declarator or the rest of an expression.
        let continues =
            words.is_atom(left) || words.is_type(&[left]) || matches!(left.symbol(), Symbol::DOT | Symbol::ARROW);
        let is_template_argument = matches!(left.symbol(), Symbol::LESS | Symbol::COMMA)
            && matches!(right.symbol(), Symbol::GREATER | Symbol::SHIFT_RIGHT | Symbol::COMMA)
            && (left.is(Symbol::LESS) || self.has_open_angle());
        if continues || is_template_argument || self.keeps_its_truth(left, right, precedence) {
            return None;
        }
        let from_left = self.taken_from_left(left, operator, precedence, words).map(|count| (count, 0));
        from_left.or_else(|| is_taken_from_right(right, operator, precedence).then_some((0, 2)))
    }

    /// `c ? 1 : 0` comes to the same after `&&` or `||` and before a mask, and so does `x != 0` after `!`.
    fn keeps_its_truth(&self, left: Token, right: Token, precedence: Precedence) -> bool {
        use Symbol as S;
        let ends_with = |end: &[Symbol]| {
            self.tokens.iter().rev().take(end.len()).map(|it| it.symbol()).eq(end.iter().rev().copied())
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

    fn has_open_angle(&self) -> bool {
        let mut near = self.before.iter().rev().take(32).take_while(|token| syntax::nesting(**token) == 0);
        near.any(|token| token.is(Symbol::LESS))
    }

    fn taken_from_left(&self, left: Token, operator: Token, precedence: Precedence, words: Words) -> Option<usize> {
        if precedence == Precedence::Unary {
            return None;
        }
        if let Some((outside, inside)) = split_last_parentheses(self.before) {
            let is_operand = outside.last().is_some_and(|&last| words.is_name(last) && !words.is(last, "return"));
            let discards = matches!(inside, [void] if words.is(*void, "void"));
            let is_cast = words.is_type(inside) && !is_operand && !discards;
            return (is_cast && cast_matters(inside, precedence, words)).then_some(inside.len() + 2);
        }
        let is_binary = self.before[..self.before.len() - 1].last().is_some_and(|&token| words.ends_operand(token));
        let regroups = match binary(left).filter(|_| is_binary) {
            // `T *name = value` declares.
            _ if precedence == Precedence::Assignment && matches!(left.symbol(), Symbol::STAR | Symbol::AMPERSAND) => {
                false
            }
            Some(outer) if outer == precedence => {
                let is_harmless = left.is(Symbol::PLUS) || is_associative(left) && left.is(operator.symbol());
                precedence > Precedence::Conditional && !is_harmless
            }
            Some(outer) => outer > precedence && outer != Precedence::Conditional,
            None if left.is(Symbol::MINUS) => precedence != Precedence::Multiplicative,
            None => is_prefix(left) && !left.is(Symbol::PLUS) || words.is(left, "sizeof"),
        };
        regroups.then_some(1 + usize::from(is_binary))
    }

    /// The `if`, `else` or loop that governs only the first statement, if there is one.
    pub(super) fn governor(&self, words: Words) -> Option<Token> {
        let head = split_last_parentheses(self.before).and_then(|(outside, _)| outside.last());
        let head = head.filter(|&&word| words.is(word, "if for while"));
        head.or(self.before.last().filter(|&&word| words.is(word, "else"))).copied()
    }
}

fn is_taken_from_right(right: Token, operator: Token, precedence: Precedence) -> bool {
    let is_postfix = is_step(right) || matches!(right.symbol(), Symbol::OPEN_BRACKET | Symbol::DOT | Symbol::ARROW);
    match binary(right) {
        Some(outer) => outer > precedence || [outer, precedence] == [Precedence::Conditional; 2],
        // `T *name[3]` declares.
        None => {
            is_postfix
                && !(right.is(Symbol::OPEN_BRACKET)
                    && operator.is(Symbol::STAR)
                    && precedence == Precedence::Multiplicative)
        }
    }
}
