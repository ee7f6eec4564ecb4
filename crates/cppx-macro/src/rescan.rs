//! The main loop: finds the names of macros, and has them replaced (C17 6.10.3.4).
//!
//! # The algorithm
//!
//! Tokens are read from the innermost of a stack of contexts. At the bottom is the source. Above it are the
//! replacements that are being rescanned, and the arguments that are being prescanned.
//!
//! - A token that names no macro is passed on: to the prescan in progress if there is one, or else to the output.
//! - A macro's name is replaced. The replacement becomes the innermost context, and the macro counts as *expanding*
//!   until that context is left.
//! - The name of a macro that is expanding is *painted* and passed on. It is never replaced, wherever it ends up.
//! - A context is left only when a token beyond its end is wanted.
//!
//! # Why it ends
//!
//! A macro that is expanding is not replaced, so none is on the stack twice, and replacements can nest only as deep as
//! there are macros. Each step consumes a token of some context, and changes nothing but the contexts above that one.
//! So the counts of unread tokens, from the bottom of the stack up, fall in lexicographic order. That can still take
//! exponential time, so each call also burns fuel.
//!
//! # The two stacks
//!
//! The tokens of an expansion in progress live in two vectors, each of which grows and shrinks only at its top.
//!
//! ```text
//! #define N       9
//! #define neg(x)  (-x)
//! #define run     neg(1 + N) ;
//! run
//!
//!               while N is rescanned              once x has been substituted
//!
//! contexts      source, run, x, N                 source, run, neg
//!
//!               ┌─────── run ───────┐ ┌ N ┐       ┌─────── run ───────┐ ┌──── neg ────┐
//! arena         │ neg ( 1 + N ) ;   │ │ 9 │       │ neg ( 1 + N ) ;   │ │ ( - 1 + 9 ) │
//!               └───────┴─ x ─┴─────┘ └───┘       └───────────────────┘ └─────────────┘
//!               ┌── x ──┐
//! prescanned    │ 1 + 9 │                         (empty)
//!               └───────┘
//! ```
//!
//! A replacement is built on top of the arena, and dropped when its context is left. An argument's context only points
//! at tokens that are there already. What its prescan gives has to outlive the contexts that gave it, such as that of
//! `N`, and that is why there is a second stack.

use std::ops::ControlFlow;

use cppx_token::{Flags, Lexicon, Location, Symbol, Token};

use crate::Expander;
use crate::body::BodyId;
use crate::context::Role;
use crate::definition::Shape;
use crate::error::Bound;
use crate::padding::Padding;
use crate::source::{ExpansionEvent, Source};
use crate::span::Span;

/// Where the next tokens of the output are.
enum Run {
    /// In the arena. If the span is empty, the expansion has no more.
    Arena(Span),
    /// In `Expander::uncalled`.
    Uncalled,
}

impl Run {
    const NONE: Self = Self::Arena(Span::EMPTY);
}

impl Expander {
    /// Takes the source's next token. If it starts a top-level expansion, [`Self::next_run`] gives the result.
    /// Otherwise it comes back.
    #[inline(always)]
    pub fn offer(&mut self, token: Token, source: &mut impl Source) -> Option<Token> {
        let token = self.with_pending_padding(token);
        if self.table.names_macro(token) { self.start_expansion(token, source) } else { Some(token) }
    }

    /// Starts to replace a macro whose name the source has given. The name comes back if this is no call.
    #[inline]
    fn start_expansion(&mut self, name: Token, source: &mut impl Source) -> Option<Token> {
        // All the macros of one directive, or of one operand of a built-in operator, share their bounds.
        if self.operand_depth == 0 && !self.in_directive {
            self.refuel();
            if self.outer.is_empty() {
                self.groups.clear();
            }
        }
        let body = self.body_of(name, source);
        // gcc: with `#define g id`, `__LINE__` in the arguments of `g(…)` is the line of `g`.
        let fixes_line = self.table.bodies.get(body).shape == Shape::Object || self.rules.line_of_outermost_name;
        self.invocation = if fixes_line { Some(name.location()) } else { None };
        match self.rescan(Some(name), 0, source) {
            Run::Uncalled => Some(self.uncalled[0]),
            Run::Arena(_) => None,
        }
    }

    /// Up to `max` further tokens of the expansion in progress, and their spellings. There are none once it is over.
    #[inline(always)]
    pub fn next_run(&mut self, max: usize, source: &mut impl Source) -> (&[Token], &Lexicon) {
        match self.rescan(None, max, source) {
            Run::Arena(run) => (&self.arena[run.range()], &self.lexicon),
            Run::Uncalled => (&self.uncalled, &self.lexicon),
        }
    }

    /// Has [`Self::next_run`] give the last `count` tokens of its latest run again. They must not include its first.
    pub fn put_back(&mut self, count: usize) {
        self.current.unread.start -= count as u32;
        self.output_left += count as u64;
    }

    /// The next token with all macros replaced, from the expansion in progress or else from the source.
    #[inline]
    pub fn next_token(&mut self, source: &mut impl Source) -> Token {
        loop {
            if !self.is_at_source()
                && let [token] = *self.next_run(1, source).0
            {
                return token;
            }
            let token = self.next_from_source(source);
            if let Some(token) = self.offer(token, source) {
                return token;
            }
        }
    }

    /// The next token, even if it is a macro's name, as the operand of `defined` is read.
    pub fn next_unexpanded(&mut self, source: &mut impl Source) -> Token {
        self.leave_finished(source);
        self.open_next_group();
        let token = match self.current.unread.range().next() {
            Some(next) => {
                self.current.unread.start += 1;
                self.arena[next]
            }
            None => self.next_from_source(source),
        };
        self.with_pending_padding(token)
    }

    /// The source's next token, or an end token if it is an argument in its prescan that has run out.
    #[inline(always)]
    fn next_from_source(&mut self, source: &mut impl Source) -> Token {
        if self.current.role == Role::Source { source.next_token(self) } else { Token::END }
    }

    /// Replaces macros, starting with the name `next` if there is one, until there are up to `max` tokens to give.
    ///
    /// With a `max` of zero it stops after that name. That is how a top-level expansion starts: the machine code
    /// that handles a call is inlined here, and is too large to have in a second place.
    #[inline(never)]
    fn rescan<S: Source>(&mut self, mut next: Option<Token>, max: usize, source: &mut S) -> Run {
        loop {
            if let Some(name) = next
                && let Some(uncalled) = self.replace(name, source)
            {
                if S::OBSERVES && max > 0 {
                    source.observe(self, ExpansionEvent::Passed(&[uncalled]));
                }
                if !self.is_prescanning() || max == 0 {
                    // `neg + 1`. The search for a `(` may have left the name's context, so the name is kept apart.
                    self.uncalled = [uncalled];
                    return Run::Uncalled;
                }
                // With `#define id(x) x`, the `neg` of `id(neg)(1)`. It is not painted, so the rescan of `id` calls it.
                self.prescanned.push(uncalled);
            }
            if max == 0 {
                return Run::NONE;
            }
            match self.find_name(max, source) {
                ControlFlow::Continue(name) => next = Some(name),
                ControlFlow::Break(run) => return run,
            }
        }
    }

    /// Whether tokens that are passed on go to the prescan of an argument, and not to the output.
    #[inline(always)]
    fn is_prescanning(&self) -> bool {
        self.calls.len() > self.calls_outside_operand
    }

    /// Consumes the next name that is to be replaced, unless there are tokens for the output before it.
    #[inline(always)]
    fn find_name<S: Source>(&mut self, max: usize, source: &mut S) -> ControlFlow<Run, Token> {
        loop {
            let unread = self.current.unread.range();
            let prescanning = self.is_prescanning();
            let limit = if prescanning { unread.end } else { unread.end.min(unread.start + max) };
            let opens_groups = !self.groups.is_empty() && (!prescanning || self.groups.may_hold_macros);
            if opens_groups && self.open_next_group() {
                self.spend(0, 0, source);
                continue;
            }
            let stop = if opens_groups {
                self.plain_end_before_group(unread.start, limit)
            } else {
                unread.start + self.table.plain_prefix(&mut self.arena[unread.start..limit])
            };

            // The `1 +` of `1 + N`: tokens that name no macro are passed on together.
            if stop > unread.start {
                self.current.unread.start = stop as u32;
                if !prescanning {
                    return ControlFlow::Break(self.pass_to_output(unread.start, stop, source));
                }
                if !self.pass_to_prescan(unread.start, stop, source) || opens_groups {
                    continue;
                }
            }

            if stop == unread.end {
                match self.current.role {
                    // 6.10.3.4p1: the rescan goes on with whatever follows the call.
                    Role::Replacement => self.leave(source),
                    // 6.10.3.1p1: a prescan ends with its argument.
                    Role::Argument if prescanning => self.finish_prescan(source),
                    // The expansion is over, or a built-in operator has run into the end of the argument that holds
                    // it, as in `id(__has_attribute)`.
                    Role::Argument | Role::Source => return ControlFlow::Break(Run::NONE),
                }
            } else if self.table.paint(&mut self.arena[stop]) {
                // 6.10.3.4p2: with `#define foo a foo`, `foo` gives `a foo`, and so does `id(foo)`, which rescans that
                // again. The next round passes the painted name on like any other token.
                if S::OBSERVES {
                    source.observe(self, ExpansionEvent::Painted(self.arena[stop]));
                }
            } else {
                self.current.unread.start += 1;
                return ControlFlow::Continue(self.with_pending_padding(self.arena[stop]));
            }
        }
    }

    /// Gives `arena[start..end]` to the output, without a copy.
    #[inline(always)]
    fn pass_to_output<S: Source>(&mut self, start: usize, end: usize, source: &mut S) -> Run {
        let Some(output_left) = self.output_left.checked_sub((end - start) as u64) else {
            self.abandon(Bound::Output, source);
            return Run::NONE;
        };
        self.output_left = output_left;
        self.arena[start] = self.with_pending_padding(self.arena[start]);
        if S::OBSERVES && self.operand_depth == 0 {
            source.observe(self, ExpansionEvent::Passed(&self.arena[start..end]));
        }
        Run::Arena(Span::new(start, end))
    }

    /// Copies `arena[start..end]` to the result of the prescan. `false` means that the expansion has been abandoned.
    #[inline(always)]
    fn pass_to_prescan<S: Source>(&mut self, start: usize, end: usize, source: &mut S) -> bool {
        let first = self.prescanned.len();
        if first + (end - start) > self.max_tokens {
            self.abandon(Bound::Memory, source);
            return false;
        }
        let padded = self.with_pending_padding(self.arena[start]);
        self.prescanned.push(padded);
        if end > start + 1 {
            self.prescanned.extend_from_slice(&self.arena[start + 1..end]);
        }
        if S::OBSERVES {
            source.observe(self, ExpansionEvent::Passed(&self.prescanned[first..]));
        }
        true
    }

    /// Starts to replace a macro, or gives its name back if this is no call of it.
    #[inline(always)]
    fn replace<S: Source>(&mut self, name: Token, source: &mut S) -> Option<Token> {
        if S::OBSERVES && !source.may_replace(self, name) {
            return Some(name);
        }
        let id = self.body_of(name, source);
        let body = self.table.bodies.get(id);
        let origin = if self.current.origin == Location::NONE { name.location() } else { self.current.origin };

        // `__LINE__` (6.10.8), `_Pragma("once")` (6.10.9) or `__has_include(<a.h>)`.
        if let Some(builtin) = body.builtin {
            return self.replace_builtin(name, builtin, origin, source);
        }

        // `N`. 6.10.3p9: an object-like macro is replaced wherever it is named. Its body may still hold a `##`.
        if body.shape == Shape::Object {
            if S::OBSERVES {
                source.observe(self, ExpansionEvent::Called { name, arguments: &[] });
            }
            self.substitute(&self.new_call(name, id, origin), source);
            return None;
        }

        // `neg(1)`. 6.10.3p10: a function-like macro is replaced if `(` is the next token.
        if self.take_open_paren(source) {
            return self.call(name, id, origin, source);
        }

        // `neg + 1`, and also `neg EMPTY (1)`: the next token is not replaced to see whether it gives a `(`.
        if S::OBSERVES {
            source.observe(self, ExpansionEvent::NotCalled(name));
        }
        Some(name)
    }

    /// Consumes the next token if it is `(`.
    ///
    /// That may lie beyond the end of any number of replacements, but not beyond that of an argument in its prescan.
    /// The replacements are left on the way, so their macros are no longer expanding when the call is rescanned.
    /// 6.10.3.4p4 leaves that open, and gcc and clang agree:
    ///
    /// ```text
    /// #define f(a) a*g
    /// #define g(a) f(a)
    /// f(2)(9)             →  2*9*g
    /// ```
    #[inline(always)]
    pub fn take_open_paren(&mut self, source: &mut impl Source) -> bool {
        self.leave_finished(source);
        let unread = self.current.unread;
        if unread.is_empty() {
            return self.current.role == Role::Source && source.take_open_paren(self);
        }
        let found = self.arena[unread.start as usize].is(Symbol::OPEN_PAREN) || self.open_next_group();
        self.current.unread.start += u32::from(found);
        found
    }

    /// The body of the macro `name`, which is read and compiled if this is its first use.
    #[inline(always)]
    fn body_of(&mut self, name: Token, source: &mut impl Source) -> BodyId {
        match self.table.used_body(name.symbol()) {
            Some(body) => body,
            None => self.load_at_first_use(name, source),
        }
    }

    /// The token, with the padding of all that has started or ended since the last one. *Padding* is what the edge of an
    /// expansion or an argument does to the white space there: see `padding.rs`.
    #[inline(always)]
    pub fn with_pending_padding(&mut self, token: Token) -> Token {
        std::mem::take(&mut self.pending).before(token)
    }

    /// Whether the next token from the source follows the edge of a replacement.
    #[inline(always)]
    pub fn is_at_boundary(&self) -> bool {
        self.pending != Padding::NONE
    }

    /// Whether the edges just passed put a space before a token that has none.
    #[inline(always)]
    pub fn boundary_has_space(&self) -> bool {
        self.pending.before(Token::END).has(Flags::SPACE)
    }

    /// Forgets any edge, as the end of a line does.
    #[inline(always)]
    pub fn forget_boundary(&mut self) {
        self.pending = Padding::NONE;
    }
}
