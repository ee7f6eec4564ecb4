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

    /// The group that a token stands for, if it stands for one.
    #[inline(always)]
    pub(crate) fn get(&self, token: Token) -> Option<Group<'_>> {
        token.is(Symbol::GROUP).then_some(Group { groups: self, token })
    }

    fn add(&mut self, tokens: &[Token]) -> Token {
        let index = Location(self.spans.len() as u32);
        self.spans.push(Span::new(self.tokens.len(), self.tokens.len() + tokens.len()));
        self.tokens.extend_from_slice(tokens);
        Token::new(Symbol::GROUP, tokens[0].flags(), index)
    }

    /// The token, or the first of the group that it stands for.
    pub(crate) fn first_token(&self, token: Token) -> Token {
        self.get(token).map_or(token, Group::open_paren)
    }

    /// The token, or the last of the group that it stands for.
    pub(crate) fn last_token(&self, token: Token) -> Token {
        self.get(token).and_then(|group| group.rest().last().copied()).unwrap_or(token)
    }

    /// The tokens, with each group written out.
    pub(crate) fn flatten<'a>(&'a self, tokens: &'a [Token]) -> impl Iterator<Item = Token> {
        let mut current = tokens.iter();
        let mut outer = Vec::new();
        std::iter::from_fn(move || {
            loop {
                let Some(&token) = current.next() else {
                    current = outer.pop()?;
                    continue;
                };
                let Some(group) = self.get(token) else { return Some(token) };
                outer.push(std::mem::replace(&mut current, group.rest().iter()));
                return Some(group.open_paren());
            }
        })
    }
}

/// A group that has been set aside, at one of the places where it stands.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    groups: &'a Groups,
    token: Token,
}

impl<'a> Group<'a> {
    /// What tells it from the other groups of its top-level expansion.
    pub fn number(self) -> u32 {
        self.token.location().0
    }

    fn tokens(self) -> &'a [Token] {
        &self.groups.tokens[self.groups.spans[self.number() as usize].range()]
    }

    /// Its first token, with the white space that it has here.
    pub fn open_paren(self) -> Token {
        self.token.with_symbol(Symbol::OPEN_PAREN).with_location(self.tokens()[0].location())
    }

    /// Its other tokens. Some may stand for groups.
    pub fn rest(self) -> &'a [Token] {
        &self.tokens()[1..]
    }

    /// The group that one of those stands for, if it stands for one.
    #[inline]
    pub fn inner(self, token: Token) -> Option<Self> {
        self.groups.get(token)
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

    /// The group that follows the run which [`Self::next_run`] has just given, if one does. The caller may write it out,
    /// and then [skip](Self::skip_group) it.
    #[inline(always)]
    pub fn next_group(&self) -> Option<Group<'_>> {
        if self.groups.is_empty() || self.groups.may_hold_macros || self.pending != Padding::NONE {
            return None;
        }
        self.groups.get(self.arena[self.current.unread.range().next()?])
    }

    /// Whether so many more tokens stay within the bound on the output.
    pub fn may_give(&self, tokens: u64) -> bool {
        tokens <= self.output_left
    }

    /// Moves past the [next group](Self::next_group), which has given so many tokens.
    pub fn skip_group(&mut self, tokens: u64) {
        self.current.unread.start += 1;
        self.output_left -= tokens;
        self.fuel.burn(tokens);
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
        let opened = Group { groups: &self.groups, token: group };
        self.arena.push(opened.open_paren());
        self.arena.extend_from_slice(opened.rest());
        let unread = Span::new(start, self.arena.len());
        self.fuel.burn(unread.len() as u64);
        let origin = self.current.origin;
        let base = start as u32;
        self.enter(Context { unread, name: group, base, origin, role: Role::Replacement, trailing: Padding::NONE });
    }
}
