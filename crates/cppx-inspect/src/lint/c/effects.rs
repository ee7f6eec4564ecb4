//! Finds side effects, and counts how often one is evaluated on a single way through some code.
//!
//! An effect is known by the location of its token, which all its copies share. Copies in different branches count
//! once, and those under `sizeof` not at all.

use cppx_token::{Location, Precedence, Symbol, Token};

use super::syntax::{Words, binary, find, is_step, nesting, outermost, split_group, split_open_group};

/// Functions of the C library that give another result each time. Of any other function, that cannot be known.
const CONSUMING: &str = "getc getchar fgetc getwc getwchar fgetwc getc_unlocked getchar_unlocked fgets fread read recv \
    scanf fscanf putc putchar fputc puts fputs printf fprintf fwrite write rand random rand_r drand48 lrand48 \
    arc4random malloc calloc realloc strdup strtok strtok_r strsep fopen readdir __builtin_va_arg";
/// Code that nests deeper is taken to evaluate nothing.
const DEEPEST: u32 = 100;
/// The tokens in which the `:` of a `case` is looked for.
const LONGEST_LABEL: usize = 256;

/// The tokens of an argument that change something.
pub(super) fn side_effects(argument: &[Token], words: Words) -> Vec<Token> {
    // An argument that is a statement or an initialiser is there to be repeated.
    if find(argument, Symbol::SEMICOLON).is_some() || argument.first().is_some_and(|first| first.is(Symbol::DOT)) {
        return Vec::new();
    }
    let mut braces = 0;
    let is_effect = |&(index, &token): &(usize, &Token)| {
        braces += isize::from(matches!(token.symbol(), Symbol::OPEN_BRACE | Symbol::CLOSE_BRACE)) * nesting(token);
        let (before, after) = (argument[..index].last(), argument.get(index + 1));
        let is_member = before.is_some_and(|before| matches!(before.symbol(), Symbol::DOT | Symbol::ARROW));
        let is_call =
            || after.is_some_and(|after| after.is(Symbol::OPEN_PAREN)) && !is_member && words.is(token, CONSUMING);
        let assigns = || {
            binary(token) == Some(Precedence::Assignment)
                && before.is_some_and(|&it| words.ends_operand(it))
                && !is_repeatable(argument, index)
        };
        braces == 0 && argument.len() > 1 && (is_step(token) || assigns() || is_call())
    };
    argument.iter().enumerate().filter(is_effect).map(|(_, &token)| token).collect()
}

/// Whether the token at `index` is a plain `=` whose value does not mention its target. To do that again changes
/// nothing, and macros that wait for a condition count on it.
fn is_repeatable(argument: &[Token], index: usize) -> bool {
    let is_member =
        |at: usize| argument[..at].last().is_some_and(|it| matches!(it.symbol(), Symbol::DOT | Symbol::ARROW));
    let is_target = |at: usize| argument[at].is(argument[index - 1].symbol()) && is_member(at) == is_member(index - 1);
    argument[index].is(Symbol::ASSIGN) && !(index + 1..argument.len()).any(is_target)
}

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

/// The most evaluations on a way through some statements.
#[derive(Clone, Copy)]
pub(super) struct Ways {
    /// On one that goes on to what follows, if any does.
    through: Option<u32>,
    /// On one that jumps away.
    leaving: u32,
}

impl Ways {
    fn plain(count: u32) -> Self {
        Self { through: Some(count), leaving: 0 }
    }

    fn then(self, next: Self) -> Self {
        let Some(count) = self.through else { return self };
        Self { through: next.through.map(|more| count + more), leaving: self.leaving.max(count + next.leaving) }
    }

    fn or(self, other: Self) -> Self {
        Self { through: self.through.max(other.through), leaving: self.leaving.max(other.leaving) }
    }

    fn most(self) -> u32 {
        self.leaving.max(self.through.unwrap_or(0))
    }
}

/// Each count reads a whole result, so one with thousands of effects would take quadratic time. This is how many tokens
/// the counts of one expansion may still read.
pub(super) struct Fuel(Option<usize>);

impl Fuel {
    pub(super) fn new() -> Self {
        Self(Some(1 << 20))
    }

    /// Allows for so many tokens that the expander has handled.
    pub(super) fn add(&mut self, tokens: usize) {
        const READINGS: usize = 32;
        self.0 = self.0.map(|left| left.saturating_add(tokens * READINGS));
    }

    /// Says whether so many tokens may be read.
    pub(super) fn spend(&mut self, tokens: usize) -> bool {
        self.0 = self.0.and_then(|left| left.checked_sub(tokens));
        self.0.is_some()
    }

    pub(super) fn has_run_out(&self) -> bool {
        self.0.is_none()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Counter<'a> {
    effect: Location,
    words: Words<'a>,
    depth: u32,
}

impl<'a> Counter<'a> {
    pub(super) fn new(effect: Location, words: Words<'a>) -> Self {
        Self { effect, words, depth: 0 }
    }

    /// How often the effect may be evaluated when these statements, or this expression, run once.
    pub(super) fn evaluations(self, tokens: &[Token]) -> u32 {
        self.block(tokens).most()
    }

    fn deeper(self) -> Option<Self> {
        (self.depth < DEEPEST).then_some(Self { depth: self.depth + 1, ..self })
    }

    fn is_in(self, tokens: &[Token]) -> bool {
        tokens.iter().any(|token| token.location() == self.effect)
    }

    fn block(self, mut tokens: &[Token]) -> Ways {
        let mut ways = Ways::plain(0);
        while !tokens.is_empty() {
            if let Some(rest) = self.after_label(tokens) {
                (ways.through, tokens) = (ways.through.or(Some(0)), rest);
                continue;
            }
            let (next, rest) = self.statement(tokens);
            (ways, tokens) = (ways.then(next), rest);
        }
        ways
    }

    fn after_label(self, tokens: &[Token]) -> Option<&[Token]> {
        match tokens {
            [case, ..] if self.words.is(*case, "case") => {
                Some(&tokens[find(&tokens[..tokens.len().min(LONGEST_LABEL)], Symbol::COLON)? + 1..])
            }
            [name, colon, rest @ ..] if self.words.is_name(*name) && colon.is(Symbol::COLON) => Some(rest),
            _ => None,
        }
    }

    /// The first statement, and what follows it.
    pub(super) fn statement(self, tokens: &[Token]) -> (Ways, &[Token]) {
        let (Some(inner), [first, rest @ ..]) = (self.deeper(), tokens) else { return (Ways::plain(0), &[]) };
        if first.is(Symbol::OPEN_BRACE) {
            let (inside, rest) = split_group(tokens);
            return (inner.block(inside), rest);
        }
        if let Some(rest) = self.after_label(tokens) {
            return inner.statement(rest);
        }
        if self.words.is(*first, "if") {
            return inner.choice(if rest.first().is_some_and(|&it| self.words.is_name(it)) {
                &rest[1..]
            } else {
                rest
            });
        }
        if self.words.is(*first, "for while switch") {
            let (head, rest) = split_group(rest);
            let (body, rest) = inner.statement(rest);
            return (Ways::plain(inner.evaluations(head) + body.most()), rest);
        }
        if self.words.is(*first, "do") {
            let (body, rest) = inner.statement(rest);
            let (test, rest) = inner.statement(rest);
            return (Ways::plain(body.most() + test.most()), rest);
        }
        let end = find(tokens, Symbol::SEMICOLON).unwrap_or(tokens.len());
        let count = inner.expression(&tokens[..end]);
        let jumps = self.words.is(*first, "return break continue goto throw");
        (
            if jumps { Ways { through: None, leaving: count } } else { Ways::plain(count) },
            tokens.get(end + 1..).unwrap_or_default(),
        )
    }

    /// An `if` statement, from its condition on.
    fn choice(self, tokens: &[Token]) -> (Ways, &[Token]) {
        let (condition, rest) = split_group(tokens);
        let (yes, rest) = self.statement(rest);
        let (no, rest) = match rest {
            [word, rest @ ..] if self.words.is(*word, "else") => self.statement(rest),
            _ => (Ways::plain(0), rest),
        };
        let taken = self.truth(condition).map_or(yes.or(no), |truth| if truth { yes } else { no });
        (Ways::plain(self.expression(condition)).then(taken), rest)
    }

    /// The value of a condition, if it is plain to see. An expression with a side effect is never a constant.
    fn truth(self, condition: &[Token]) -> Option<bool> {
        let mut core = condition;
        for _ in 0..DEEPEST {
            let (inside @ [_, ..], []) = split_group(core) else { break };
            core = inside;
        }
        let asks_if_constant =
            |at: usize| self.words.is(core[at], "__builtin_constant_p") && self.is_in(split_group(&core[at + 1..]).0);
        let has_other_logic = core.iter().any(|token| matches!(token.symbol(), Symbol::NOT | Symbol::OR));
        match core {
            [only] if only.is(Symbol::ONE) || self.words.is(*only, "true") => Some(true),
            [only] if only.is(Symbol::ZERO) || self.words.is(*only, "false") => Some(false),
            [zero, and, ..] if zero.is(Symbol::ZERO) && and.is(Symbol::AND) && !has_other_logic => Some(false),
            _ if (0..core.len()).any(asks_if_constant) => Some(core.first().is_some_and(|first| first.is(Symbol::NOT))),
            _ => None,
        }
    }

    fn expression(self, tokens: &[Token]) -> u32 {
        let Some(inner) = self.deeper().filter(|_| self.is_in(tokens)) else { return 0 };
        split_commas(tokens).map(|part| inner.conditional(part)).sum()
    }

    fn conditional(self, tokens: &[Token]) -> u32 {
        let Some(question) = find(tokens, Symbol::QUESTION) else { return self.operands(tokens) };
        let (condition, arms) = (&tokens[..question], &tokens[question + 1..]);
        let mut open = 1;
        let colon = outermost(arms).find(|(_, token)| {
            open += i32::from(token.is(Symbol::QUESTION)) - i32::from(token.is(Symbol::COLON));
            open == 0
        });
        let (yes, no) = arms.split_at(colon.map_or(arms.len(), |(index, _)| index));
        let [yes, no] = [yes, no.get(1..).unwrap_or_default()].map(|arm| self.expression(arm));
        self.operands(condition) + self.truth(condition).map_or(yes.max(no), |truth| if truth { yes } else { no })
    }

    /// An expression with no `,` or `?` outside its brackets.
    fn operands(self, mut tokens: &[Token]) -> u32 {
        let mut count = 0;
        while let [first, rest @ ..] = tokens {
            let has_list = rest.first().is_some_and(|next| next.is(Symbol::OPEN_PAREN));
            let (inside, after) = split_group(if has_list && self.words.is_name(*first) { rest } else { tokens });
            let parts = || split_commas(inside).skip(1).map(|part| self.expression(part));
            count += match first.symbol() {
                _ if self.words.is_unevaluated(*first) && !has_list => {
                    return count + self.expression(after_operand(rest));
                }
                _ if self.words.is_unevaluated(*first) => 0,
                Symbol::ZERO if rest.first().is_some_and(|next| next.is(Symbol::AND)) => return count,
                Symbol::OPEN_BRACE => self.deeper().map_or(0, |inner| inner.evaluations(inside)),
                // The compiler chooses one, most often by whether the argument is a constant.
                _ if self.words.is(*first, "__builtin_choose_expr") => parts().min().unwrap_or(0),
                _ if self.words.is(*first, "_Generic") => parts().max().unwrap_or(0),
                _ => u32::from(first.location() == self.effect) + self.expression(inside),
            };
            tokens = after;
        }
        count
    }
}

fn split_commas(mut tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    std::iter::from_fn(move || {
        let (part, rest) = tokens.split_at(find(tokens, Symbol::COMMA).unwrap_or(tokens.len()));
        let is_over = tokens.is_empty();
        tokens = rest.get(1..).unwrap_or_default();
        (!is_over).then_some(part)
    })
}

/// What follows the operand of a `sizeof` that has no parentheses.
fn after_operand(tokens: &[Token]) -> &[Token] {
    let mut rest = outermost(tokens).skip_while(|&(_, token)| super::syntax::is_prefix(token));
    rest.find(|&(_, token)| binary(token).is_some()).map_or(&[], |(index, _)| &tokens[index..])
}
