//! Holds a long group in parentheses as one token, once its macros have been replaced.
//!
//! Nested calls pass their arguments on from level to level, and each level copies them, splits them and rescans them
//! again. With `#define min(a, b) ((a) < (b) ? (a) : (b))`, each also doubles them. But a group that holds no macro's
//! name can no longer change, and no comma in it separates anything. So a prescan sets such a group aside, and leaves a
//! token that refers to it:
//!
//! ```text
//! min(min(…), z)      prescan       ▣ , z            ▣ = ((x) < (y) ? (x) : (y))
//!                     substitute    ((▣) < (z) ? (▣) : (z))
//! ```
//!
//! A group is *opened*, as a context of its own, when its tokens are wanted: for the output, or as the arguments of a
//! call. `#` reads through it. `##` only meets its parentheses, which paste with nothing.

use cppx_token::{Flags, Location, Symbol, Token};

use crate::Expander;
use crate::context::{Context, Role};
use crate::padding::Padding;
use crate::span::Span;

/// A shorter group costs less to copy than to open.
pub(crate) const MIN_GROUP: usize = 64;
/// So many tokens at the start of an argument are searched for groups. One that is set aside counts as one.
const MAX_SEARCH: usize = 12;
/// Once so many tokens have been set aside in one top-level expansion, no more are.
const MAX_TOKENS: usize = 1 << 20;

/// The groups of the top-level expansion. The token for one is [`Symbol::GROUP`], with the flags of its `(`, and with
/// its index in place of a location.
#[derive(Default)]
pub(crate) struct Groups {
    spans: Vec<Span>,
    pub(crate) tokens: Vec<Token>,
    /// Whether a macro may have been defined since they were set aside. A prescan then has to open them too.
    pub(crate) may_hold_macros: bool,
}

impl Groups {
    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.spans.clear();
        self.tokens.clear();
        self.may_hold_macros = false;
    }

    fn get(&self, group: Token) -> &[Token] {
        &self.tokens[self.spans[group.location().0 as usize].range()]
    }

    fn add(&mut self, tokens: &[Token]) -> Token {
        let index = Location(self.spans.len() as u32);
        self.spans.push(Span::new(self.tokens.len(), self.tokens.len() + tokens.len()));
        self.tokens.extend_from_slice(tokens);
        Token::new(Symbol::GROUP, tokens[0].flags(), index)
    }

    /// The token, or the first of the group that it stands for.
    pub(crate) fn first_token(&self, token: Token) -> Token {
        if token.is(Symbol::GROUP) {
            Token::new(Symbol::OPEN_PAREN, token.flags(), self.get(token)[0].location())
        } else {
            token
        }
    }

    /// The token, or the last of the group that it stands for.
    pub(crate) fn last_token(&self, token: Token) -> Token {
        if token.is(Symbol::GROUP) { self.get(token).last().copied().unwrap_or(token) } else { token }
    }

    /// The tokens, with each group written out.
    pub(crate) fn flatten<'a>(&'a self, tokens: &'a [Token]) -> impl Iterator<Item = Token> {
        let mut current = tokens.iter();
        let mut outer = Vec::new();
        std::iter::from_fn(move || {
            loop {
                match current.next() {
                    Some(&group) if group.is(Symbol::GROUP) => {
                        outer.push(std::mem::replace(&mut current, self.get(group)[1..].iter()));
                        return Some(self.first_token(group));
                    }
                    Some(&token) => return Some(token),
                    None => current = outer.pop()?,
                }
            }
        })
    }
}

/// The length of the group that `tokens` start with, if it is closed, and holds no name that may yet be replaced.
fn plain_group_length(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0_usize;
    for (index, token) in tokens.iter().enumerate() {
        if token.has(Flags::CANDIDATE) {
            return None;
        }
        depth = depth + usize::from(token.is(Symbol::OPEN_PAREN)) - usize::from(token.is(Symbol::CLOSE_PAREN));
        if depth == 0 {
            return Some(index + 1);
        }
    }
    None
}

impl Expander {
    /// Sets aside the long groups of a prescan's result, which lies at the top of `prescanned` from `start` on.
    #[inline(never)]
    pub(crate) fn set_groups_aside(&mut self, start: usize) {
        // clang's substitution looks at single tokens of an argument, and a directive has no use for long ones.
        if self.rules.clang_substitution || self.in_directive || self.groups.may_hold_macros {
            return;
        }
        // The search gives up soon, since most long results are long lists of short things.
        let mut next = start;
        while next < self.prescanned.len().min(start + MAX_SEARCH) {
            let rest = &self.prescanned[next..];
            if !rest[0].is(Symbol::OPEN_PAREN) {
                next += 1;
                continue;
            }
            let Some(len) = plain_group_length(rest) else { return };
            if len < MIN_GROUP || self.groups.tokens.len() + len > self.max_tokens.min(MAX_TOKENS) {
                next += len;
                continue;
            }
            self.prescanned[next] = self.groups.add(&rest[..len]);
            self.prescanned.drain(next + 1..next + len);
            next += 1;
        }
    }

    /// Where the first group or macro's name among `arena[start..end]` is, or else `end`.
    #[inline(never)]
    pub(crate) fn plain_end_before_group(&self, start: usize, end: usize) -> usize {
        let is_special = |&token: &Token| token.is(Symbol::GROUP) || self.table.names_macro(token);
        self.arena[start..end].iter().position(is_special).map_or(end, |index| start + index)
    }

    /// If the next token is a group, makes that the current context, and says whether it has. Unlike a replacement, it
    /// has no padding at its edges.
    #[inline(always)]
    pub(crate) fn open_next_group(&mut self) -> bool {
        let next = self.current.unread.range().next();
        let Some(group) = next.map(|next| self.arena[next]).filter(|token| token.is(Symbol::GROUP)) else {
            return false;
        };
        self.open_group(group);
        true
    }

    #[inline(never)]
    fn open_group(&mut self, group: Token) {
        self.current.unread.start += 1;
        let start = self.arena.len();
        self.arena.extend_from_slice(self.groups.get(group));
        self.arena[start] = self.groups.first_token(group);
        let unread = Span::new(start, self.arena.len());
        self.fuel.burn(unread.len() as u64);
        let origin = self.current.origin;
        let base = start as u32;
        self.enter(Context { unread, name: group, base, origin, role: Role::Replacement, trailing: Padding::NONE });
    }
}
