//! Counts how often a side effect is evaluated on any one path through some code.
//!
//! An effect is known by the location of its token, which all its copies share. Copies in different branches count
//! once, and those under `sizeof` not at all.

use cppx_token::{Location, Precedence, Symbol, Token};

use super::statements::after_label;
use super::syntax::{Words, binary, find, is_prefix, outermost, split_at_each, split_group, split_open_group};

/// Code that nests deeper is taken to evaluate nothing.
const MAX_DEPTH: u32 = 100;

/// Whether what follows these tokens lies in the operand of `sizeof` or the like.
pub(super) fn is_unevaluated_after(mut before: &[Token], words: Words) -> bool {
    loop {
        if before.last().is_some_and(|&last| words.is_unevaluated(last)) {
            return true;
        }
        let Some((outside, _)) = split_open_group(before) else { return false };
        before = outside;
    }
}

/// The most evaluations on any path through some statements.
#[derive(Clone, Copy)]
struct PathCounts {
    /// On a path that goes on to what follows. There is none after `return x;`.
    falling_through: Option<u32>,
    /// On a path that jumps away.
    jumping: u32,
}

impl PathCounts {
    /// Those of code that has no jump.
    fn straight(count: u32) -> Self {
        Self { falling_through: Some(count), jumping: 0 }
    }

    fn followed_by(self, next: Self) -> Self {
        let Some(count) = self.falling_through else { return self };
        Self {
            falling_through: next.falling_through.map(|more| count + more),
            jumping: self.jumping.max(count + next.jumping),
        }
    }

    /// Those of two branches, of which one is taken.
    fn or(self, other: Self) -> Self {
        Self {
            falling_through: self.falling_through.max(other.falling_through),
            jumping: self.jumping.max(other.jumping),
        }
    }

    fn max(self) -> u32 {
        self.jumping.max(self.falling_through.unwrap_or(0))
    }
}

/// A recursive descent over statements and expressions, which counts the evaluations of one effect.
#[derive(Clone, Copy)]
pub(super) struct EvaluationCounter<'a> {
    effect: Location,
    words: Words<'a>,
    depth: u32,
}

impl<'a> EvaluationCounter<'a> {
    pub(super) fn new(effect: Location, words: Words<'a>) -> Self {
        Self { effect, words, depth: 0 }
    }

    /// How often the effect may be evaluated when these statements, or this expression, run once.
    pub(super) fn count(self, tokens: &[Token]) -> u32 {
        self.block(tokens).max()
    }

    /// The same on the paths that reach their end. In a loop, those are the ones that another round follows.
    pub(super) fn count_on_completion(self, tokens: &[Token]) -> u32 {
        self.block(tokens).falling_through.unwrap_or(0)
    }

    fn deeper(self) -> Option<Self> {
        (self.depth < MAX_DEPTH).then_some(Self { depth: self.depth + 1, ..self })
    }

    fn is_in(self, tokens: &[Token]) -> bool {
        tokens.iter().any(|token| token.location() == self.effect)
    }

    fn block(self, mut tokens: &[Token]) -> PathCounts {
        let mut counts = PathCounts::straight(0);
        while !tokens.is_empty() {
            if let Some(rest) = after_label(tokens, self.words) {
                // A label can be reached even after a jump.
                counts.falling_through.get_or_insert(0);
                tokens = rest;
                continue;
            }
            let (next, rest) = self.statement(tokens);
            counts = counts.followed_by(next);
            tokens = rest;
        }
        counts
    }

    /// The first statement, and what follows it.
    fn statement(self, tokens: &[Token]) -> (PathCounts, &[Token]) {
        let Some(inner) = self.deeper() else { return (PathCounts::straight(0), &[]) };
        let [first, rest @ ..] = tokens else { return (PathCounts::straight(0), &[]) };
        if first.is(Symbol::OPEN_BRACE) {
            let (inside, rest) = split_group(tokens);
            return (inner.block(inside), rest);
        }
        if let Some(rest) = after_label(tokens, self.words) {
            return inner.statement(rest);
        }
        if self.words.is_any_of(*first, "if") {
            return match rest {
                // `if constexpr (…)`
                [word, rest @ ..] if self.words.is_name(*word) => inner.if_statement(rest),
                _ => inner.if_statement(rest),
            };
        }
        // A loop's body counts once. Whether its rounds were meant to repeat the effect is for `loops.rs` to say.
        if self.words.is_any_of(*first, "for while switch") {
            let (head, rest) = split_group(rest);
            let (body, rest) = inner.statement(rest);
            return (PathCounts::straight(inner.count(head) + body.max()), rest);
        }
        if self.words.is_any_of(*first, "do") {
            let (body, rest) = inner.statement(rest);
            let (test, rest) = inner.statement(rest);
            return (PathCounts::straight(body.max() + test.max()), rest);
        }
        let end = find(tokens, Symbol::SEMICOLON).unwrap_or(tokens.len());
        let count = inner.expression(&tokens[..end]);
        let rest = tokens.get(end + 1..).unwrap_or_default();
        if self.words.is_any_of(*first, "return break continue goto throw") {
            return (PathCounts { falling_through: None, jumping: count }, rest);
        }
        (PathCounts::straight(count), rest)
    }

    /// An `if` statement, from its condition on.
    fn if_statement(self, tokens: &[Token]) -> (PathCounts, &[Token]) {
        let (condition, rest) = split_group(tokens);
        let (yes, rest) = self.statement(rest);
        let (no, rest) = match rest {
            [word, rest @ ..] if self.words.is_any_of(*word, "else") => self.statement(rest),
            _ => (PathCounts::straight(0), rest),
        };
        let taken = match self.constant_value(condition) {
            Some(true) => yes,
            Some(false) => no,
            None => yes.or(no),
        };
        (PathCounts::straight(self.expression(condition)).followed_by(taken), rest)
    }

    /// The value of a condition, if it is plain to see. `__builtin_constant_p(i++)` is false, since
    /// an expression with a side effect is never a constant.
    fn constant_value(self, condition: &[Token]) -> Option<bool> {
        let mut core = condition;
        // Takes off the parentheses of `((c))`.
        for _ in 0..MAX_DEPTH {
            let (inside @ [_, ..], []) = split_group(core) else { break };
            core = inside;
        }
        let asks_if_constant = |at: usize| {
            self.words.is_any_of(core[at], "__builtin_constant_p") && self.is_in(split_group(&core[at + 1..]).0)
        };
        let has_other_logic = core.iter().any(|token| matches!(token.symbol(), Symbol::NOT | Symbol::OR));
        match core {
            [only] if only.is(Symbol::ONE) || self.words.is_any_of(*only, "true") => Some(true),
            [only] if only.is(Symbol::ZERO) || self.words.is_any_of(*only, "false") => Some(false),
            [zero, and, ..] if zero.is(Symbol::ZERO) && and.is(Symbol::AND) && !has_other_logic => Some(false),
            _ if (0..core.len()).any(asks_if_constant) => Some(core.first().is_some_and(|first| first.is(Symbol::NOT))),
            _ => None,
        }
    }

    fn expression(self, tokens: &[Token]) -> u32 {
        if !self.is_in(tokens) {
            return 0;
        }
        let Some(inner) = self.deeper() else { return 0 };
        split_at_each(tokens, Symbol::COMMA).map(|part| inner.conditional(part)).sum()
    }

    fn conditional(self, tokens: &[Token]) -> u32 {
        let Some(question) = find(tokens, Symbol::QUESTION) else { return self.operands(tokens) };
        let condition = &tokens[..question];
        let (if_true, if_false) = split_arms(&tokens[question + 1..]);
        let taken = match self.constant_value(condition) {
            Some(true) => self.expression(if_true),
            Some(false) => self.expression(if_false),
            None => self.expression(if_true).max(self.expression(if_false)),
        };
        self.operands(condition) + taken
    }

    /// An expression with no `,` or `?` outside its brackets.
    fn operands(self, mut tokens: &[Token]) -> u32 {
        let mut count = 0;
        // Whether an operand of `&&` would start here. The `0` of `n > 0 && i++` starts none.
        let mut starts_operand = true;
        while let [first, rest @ ..] = tokens {
            let has_list = rest.first().is_some_and(|next| next.is(Symbol::OPEN_PAREN));
            let (inside, after) = split_group(if has_list && self.words.is_name(*first) { rest } else { tokens });
            let choices = || split_at_each(inside, Symbol::COMMA).skip(1).map(|choice| self.expression(choice));
            if self.words.is_unevaluated(*first) {
                // `sizeof i++ + n`. With parentheses, the operand is `inside` and is passed over.
                if !has_list {
                    return count + self.expression(after_operand(rest));
                }
            } else if starts_operand && first.is(Symbol::ZERO) && rest.first().is_some_and(|next| next.is(Symbol::AND))
            {
                // `0 && i++`, as far as any `||`.
                tokens = find(rest, Symbol::OR).map_or(&[], |or| &rest[or..]);
                continue;
            } else if first.is(Symbol::OPEN_BRACE) {
                // GNU: a statement expression, `({ … })`.
                count += self.deeper().map_or(0, |inner| inner.count(inside));
            } else if self.words.is_any_of(*first, "__builtin_choose_expr") {
                // The compiler chooses one, most often by whether the argument is a constant.
                count += choices().min().unwrap_or(0);
            } else if self.words.is_any_of(*first, "_Generic") {
                count += choices().max().unwrap_or(0);
            } else {
                if first.location() == self.effect {
                    count += 1;
                }
                count += self.expression(inside);
            }
            starts_operand = matches!(first.symbol(), Symbol::AND | Symbol::OR)
                || binary(*first) == Some(Precedence::Assignment)
                || self.words.is_any_of(*first, "return");
            tokens = after;
        }
        count
    }
}

/// The tokens after a `?`, split at the `:` that belongs to it.
fn split_arms(arms: &[Token]) -> (&[Token], &[Token]) {
    let mut inner_questions = 0;
    for (index, token) in outermost(arms) {
        match token.symbol() {
            Symbol::QUESTION => inner_questions += 1,
            Symbol::COLON if inner_questions > 0 => inner_questions -= 1,
            Symbol::COLON => return (&arms[..index], &arms[index + 1..]),
            _ => {}
        }
    }
    (arms, &[])
}

/// What follows the operand of a `sizeof` that has no parentheses.
fn after_operand(tokens: &[Token]) -> &[Token] {
    let mut rest = outermost(tokens).skip_while(|&(_, token)| is_prefix(token));
    rest.find(|&(_, token)| binary(token).is_some()).map_or(&[], |(index, _)| &tokens[index..])
}
