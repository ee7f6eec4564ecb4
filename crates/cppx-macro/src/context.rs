//! The stack of token runs that are being rescanned.

use cppx_token::{Flags, Kind, Location, Symbol, Token};

use crate::Expander;
use crate::padding::Padding;
use crate::source::{ExpansionEvent, Source};
use crate::span::Span;

/// What the tokens of a context are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// No tokens of its own: they come from the source.
    Source,
    /// A macro's replacement, or a group that has been opened. A call may run past its end.
    Replacement,
    /// An argument in its prescan, which is read as if the file ended with it (C17 6.10.3.1p1).
    Argument,
}

/// A run of tokens that is being read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Context {
    /// The tokens of the arena that are still to be read.
    pub(crate) unread: Span,
    /// The name that was replaced, or whose argument this is.
    pub(crate) name: Token,
    /// The length of the arena when the context is left.
    pub(crate) base: u32,
    /// The place in a file that the tokens stand for. With none, each stands for its own.
    pub(crate) origin: Location,
    pub(crate) role: Role,
    /// The padding after the last token.
    pub(crate) trailing: Padding,
}

impl Context {
    pub(crate) fn source(base: usize) -> Self {
        Self {
            unread: Span::EMPTY,
            name: Token::END,
            base: base as u32,
            origin: Location::NONE,
            role: Role::Source,
            trailing: Padding::NONE,
        }
    }
}

/// The state of an expansion that a directive has interrupted.
#[must_use]
pub struct Suspension {
    pending: Padding,
    fuel: i64,
    output_left: u64,
    invocation: Option<Location>,
    in_directive: bool,
    suspended: usize,
}

impl Expander {
    #[inline(always)]
    pub(crate) fn enter(&mut self, context: Context) {
        self.outer.push(std::mem::replace(&mut self.current, context));
    }

    #[inline(always)]
    pub(crate) fn pop_context(&mut self) {
        self.arena.truncate(self.current.base as usize);
        if let Some(outer) = self.outer.pop() {
            self.current = outer;
        }
    }

    /// Leaves a replacement that has been read to its end.
    #[inline(always)]
    pub(crate) fn leave<S: Source>(&mut self, source: &mut S) {
        let Context { name, trailing, .. } = self.current;
        self.pending = self.pending.then(trailing);
        self.table.set_expanding(name.symbol(), false);
        self.pop_context();
        if S::OBSERVES {
            source.observe(self, ExpansionEvent::Left(name));
        }
    }

    /// Leaves every replacement that has been read to its end.
    #[inline(always)]
    pub(crate) fn leave_finished(&mut self, source: &mut impl Source) {
        while self.current.unread.is_empty() && self.current.role == Role::Replacement {
            self.leave(source);
        }
    }

    /// Drops every context down to the source, and all calls in progress.
    #[cold]
    pub(crate) fn unwind(&mut self) {
        while self.current.role != Role::Source {
            self.table.set_expanding(self.current.name.symbol(), false);
            self.pop_context();
        }
        if let Some(outermost) = self.calls.first() {
            self.arguments.truncate(outermost.first_argument as usize);
            self.prescanned.truncate(outermost.prescanned_base as usize);
            self.calls.clear();
        }
    }

    /// Whether the next token comes from the source.
    #[inline(always)]
    pub fn is_at_source(&self) -> bool {
        self.current.role == Role::Source
    }

    /// Whether the macros that are being replaced are those of a directive or a `_Pragma`.
    pub fn is_in_directive(&self) -> bool {
        self.in_directive
    }

    /// Sets aside the expansion in progress, so that the macros of a directive can be replaced.
    #[inline]
    pub fn suspend(&mut self) -> Suspension {
        let Self { pending, fuel, output_left, invocation, in_directive, suspended, .. } = *self;
        self.enter(Context::source(self.arena.len()));
        self.suspended = self.outer.len();
        self.refuel();
        self.pending = Padding::NONE;
        self.invocation = None;
        self.in_directive = true;
        Suspension { pending, fuel: fuel.left(), output_left, invocation, in_directive, suspended }
    }

    /// Drops what is left of the directive, and takes up the expansion that it interrupted.
    #[inline]
    pub fn resume(&mut self, suspension: Suspension) {
        if !self.is_at_source() {
            self.unwind();
        }
        self.pop_context();
        let Suspension { pending, fuel, output_left, invocation, in_directive, suspended } = suspension;
        self.suspended = suspended;
        self.fuel.set(fuel);
        self.pending = pending;
        self.output_left = output_left;
        self.invocation = invocation;
        self.in_directive = in_directive;
    }

    /// The names of the macros that are being replaced, innermost first, each where it was written.
    pub fn chain(&self) -> impl DoubleEndedIterator<Item = Token> {
        let depths = self.suspended..self.outer.len();
        let names = depths.rev().map(|depth| self.outer.get(depth + 1).unwrap_or(&self.current).name);
        names.filter(|name| !name.is(Symbol::GROUP))
    }

    /// Has the rescan look up again the names that it has found to be no macros. One may be defined in mid-expansion,
    /// by a directive among the arguments of a call or by `_Pragma("pop_macro(\"X\")")`.
    pub fn revive_names(&mut self) {
        self.fuel.burn((self.arena.len() + self.prescanned.len() + self.groups.tokens.len()) as u64);
        self.groups.may_hold_macros = !self.groups.is_empty();
        for token in self.arena.iter_mut().chain(&mut self.prescanned).chain(&mut self.groups.tokens) {
            let is_name = self.lexicon.kind(token.symbol()) == Kind::Identifier;
            *token = token.with(Flags::CANDIDATE.when(is_name && !token.has(Flags::PAINTED)));
        }
    }
}
