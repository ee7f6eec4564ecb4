//! Builds a replacement from a macro's body and a call's arguments (C17 6.10.3.1 to 6.10.3.3).
//!
//! # The algorithm
//!
//! The body has been compiled into [`Step`]s, and the arguments have been collected and prescanned. Each step appends
//! one operand to the top of the arena: tokens of the body, an argument, or a string that `#` makes.
//!
//! ```text
//! #define field(x, y)  int x ## _f = y + #x;
//!
//! Tokens(int)  Raw(x)  ## Tokens(_f =)  Expanded(y)  Tokens(+)  Stringized(x)  Tokens(;)
//! ```
//!
//! `##` is no step, but a mark on the step after it. That step pastes its first token onto the last of the arena, so
//! pastes go from left to right. The standard has an empty operand give a *placemarker* token, which pastes as nothing
//! and is removed afterwards. Here there is no such token: [`Tail::has_token`] is false if the last operand was empty.
//!
//! What has been appended then becomes the current context, and `rescan.rs` goes on from there.
//!
//! # Why it ends
//!
//! Each step runs at most once, in order, and none replaces a macro. The steps within a `__VA_OPT__` are run by a
//! recursive call, but a `__VA_OPT__` cannot hold another.
//!
//! # The macros in the examples
//!
//! ```text
//! #define N            9
//! #define EMPTY
//! #define neg(x)       (-x)
//! #define str(x)       #x
//! #define cat(a, b)    a ## b
//! #define log(s, ...)  printf(s, ## __VA_ARGS__)
//! ```

use cppx_token::{Flags, Location, Symbol, Token};

use crate::Expander;
use crate::arguments::{Argument, Call};
use crate::body::{Operand, Step};
use crate::context::{Context, Role};
use crate::definition::Shape;
use crate::error::Bound;
use crate::padding::Padding;
use crate::source::{ExpansionEvent, Source};
use crate::span::Span;

/// The end of a replacement that is being built.
#[derive(Clone, Copy, Default)]
struct Tail {
    /// The padding after the last token.
    padding: Padding,
    /// Whether the last operand gave a token. If not, `##` has a placemarker on its left (6.10.3.3p2).
    has_token: bool,
}

/// Where a run of tokens is copied from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Store {
    Body,
    /// An argument as it was collected.
    Arena,
    /// An argument after its prescan.
    Prescanned,
}

/// What becomes of the padding that the first token of a run has brought along.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LeadingPadding {
    Keep,
    /// The token starts an argument. What came before it in the call has no say in how it is spaced in the body.
    Drop,
}

impl Store {
    /// What a whole run from here does with its padding. A prescan has dropped that of its argument already.
    #[inline(always)]
    fn leading_padding(self) -> LeadingPadding {
        if self == Self::Arena { LeadingPadding::Drop } else { LeadingPadding::Keep }
    }
}

impl Argument {
    /// The tokens with their macros replaced. Those that hold no name have had no prescan, and need none.
    #[inline(always)]
    pub(crate) fn expanded(self) -> (Store, Span) {
        if self.has_names { (Store::Prescanned, self.prescanned) } else { (Store::Arena, self.raw) }
    }
}

impl Expander {
    /// Ends a call by making its replacement the current context.
    #[inline(always)]
    pub(crate) fn substitute<S: Source>(&mut self, call: &Call, source: &mut S) {
        let steps = self.table.bodies.get(call.body).steps;
        let start = self.arena.len();
        let mut tail = Tail::default();
        let outcome = self.run_steps(steps, call, &mut tail, source);
        self.arguments.truncate(call.first_argument as usize);
        self.prescanned.truncate(call.prescanned_base as usize);
        match outcome {
            Ok(()) => self.enter_replacement(call.name, start, call.arena_base, call.origin, tail.padding, source),
            Err(bound) => self.abandon(bound, source),
        }
    }

    /// Starts the rescan of what lies above `start` in the arena, as the replacement of `name`. The other parameters
    /// are those of its [`Context`].
    #[inline(always)]
    pub(crate) fn enter_replacement<S: Source>(
        &mut self,
        name: Token,
        start: usize,
        base: u32,
        origin: Location,
        mut trailing: Padding,
        source: &mut S,
    ) {
        // In a directive, gcc pads the edges of arguments but not those of macros.
        if self.in_directive && !self.rules.clang_substitution {
            self.pending = Padding::NONE;
        } else {
            self.pending = Padding::replacing(name);
            trailing = trailing.then(Padding::CLOSE);
        }
        let unread = Span::new(start, self.arena.len());
        // 6.10.3.4p2: from now until the context is left, the macro's own name is painted.
        self.table.set_expanding(name.symbol(), true);
        self.enter(Context { unread, name, base, origin, role: Role::Replacement, trailing });
        if S::OBSERVES {
            self.trace_replacement(name, start, source);
            source.observe(self, ExpansionEvent::Substituted(&self.arena[start..]));
        }
        self.spend(1, unread.len(), source);
    }

    /// Runs the steps of a body, or of a `__VA_OPT__` in it.
    #[inline(always)]
    fn run_steps(&mut self, steps: Span, call: &Call, tail: &mut Tail, source: &mut impl Source) -> Result<(), Bound> {
        let mut next = steps.start;
        while next < steps.end {
            let step = self.table.bodies.steps[next as usize];
            next += 1;
            match step.operand {
                // The `(-` of `(-x)`.
                Operand::Tokens(run) if !step.pasted => self.append_from_body(run, tail)?,

                // The `_t` of `x ## _t`.
                Operand::Tokens(run) => self.paste_run(next - 1, Store::Body, run, call, tail, source)?,

                // The `x` of `(-x)`. 6.10.3.1p1: its macros have been replaced, so `neg(N)` gives `(-9)`.
                Operand::Expanded(parameter) if !step.pasted => {
                    let argument = self.argument(call, parameter);
                    tail.padding = tail.padding.then(step.before);
                    if argument.has_names {
                        self.append(Store::Prescanned, argument.prescanned, LeadingPadding::Keep, tail)?;
                    } else {
                        self.append(Store::Arena, argument.raw, LeadingPadding::Drop, tail)?;
                    }
                    tail.padding = tail.padding.then(argument.trailing).then(step.after);
                }

                // Either side of `a ## b`. 6.10.3.3p2: its macros are not replaced, so `cat(N, N)` gives `NN`.
                Operand::Raw(parameter) => {
                    let run = self.argument(call, parameter).raw;
                    tail.padding = tail.padding.then(step.before);
                    // A left operand, such as `a`, starts a new paste.
                    tail.has_token &= step.pasted;
                    self.paste_run(next - 1, Store::Arena, run, call, tail, source)?;
                    tail.padding = tail.padding.then(step.after);
                }

                // `#`, `__VA_OPT__`, and a prescanned argument that is pasted. They work on a copy of the tail, so that
                // the real one can stay in registers.
                _ => {
                    let mut copy = Tail { padding: tail.padding.then(step.before), ..*tail };
                    next = self.run_rare_step(step, next, call, &mut copy, source)?;
                    *tail = Tail { padding: copy.padding.then(step.after), ..copy };
                }
            }
        }
        Ok(())
    }

    /// Appends a run of tokens to the replacement.
    #[inline(always)]
    fn append(&mut self, store: Store, run: Span, leading: LeadingPadding, tail: &mut Tail) -> Result<(), Bound> {
        tail.has_token = !run.is_empty();
        if run.is_empty() {
            return Ok(());
        }
        let mut first = self.token_at(store, run.start);
        if leading == LeadingPadding::Drop {
            first = Padding::DROP.before(first);
        }
        self.arena.push(std::mem::take(&mut tail.padding).before(first));
        self.append_rest(store, run)
    }

    /// The same for tokens of the body, which are never none. A few are copied as a block of a fixed size, which takes
    /// neither a call nor a branch on their number.
    #[inline(always)]
    fn append_from_body(&mut self, run: Span, tail: &mut Tail) -> Result<(), Bound> {
        const BLOCK: usize = 8;
        let start = run.start as usize;
        let Some(block) = self.table.bodies.tokens.get(start..start + BLOCK).filter(|_| run.len() <= BLOCK) else {
            return self.append(Store::Body, run, LeadingPadding::Keep, tail);
        };
        let top = self.arena.len();
        self.arena.extend_from_slice(block);
        self.arena[top] = std::mem::take(&mut tail.padding).before(block[0]);
        self.arena.truncate(top + run.len());
        tail.has_token = true;
        Ok(())
    }

    /// Appends a run of tokens, but for its first.
    #[inline(always)]
    pub(crate) fn append_rest(&mut self, store: Store, run: Span) -> Result<(), Bound> {
        let rest = run.start as usize + 1..run.end as usize;
        if rest.is_empty() {
            return Ok(());
        }
        if self.arena.len() + rest.len() > self.max_tokens {
            return Err(Bound::Memory);
        }
        match store {
            Store::Body => self.arena.extend_from_slice(&self.table.bodies.tokens[rest]),
            Store::Arena => self.arena.extend_from_within(rest),
            Store::Prescanned => self.arena.extend_from_slice(&self.prescanned[rest]),
        }
        Ok(())
    }

    /// Appends a run that is an operand of `##`, as the step with the index `step` (6.10.3.3p3).
    #[inline(always)]
    fn paste_run(
        &mut self,
        step: u32,
        store: Store,
        mut run: Span,
        call: &Call,
        tail: &mut Tail,
        source: &mut impl Source,
    ) -> Result<(), Bound> {
        // A left operand, or a right one after a placemarker: `cat(, b)` gives `b`.
        if !tail.has_token {
            return self.append(store, run, store.leading_padding(), tail);
        }

        // GNU: `, ## __VA_ARGS__` pastes nothing, and drops the comma if the argument was left out.
        //     log("a")     →  printf("a")
        //     log("a", )   →  printf("a",)
        //     log("a", 1)  →  printf("a", 1)
        let left = self.arena.len() - 1;
        if self.arena[left].is(Symbol::COMMA) && self.is_pasted_va_args(step, call) {
            if call.variadic_absent {
                self.arena.pop();
            }
            self.append(store, run, LeadingPadding::Drop, tail)?;
            tail.has_token = !call.variadic_absent;
            return Ok(());
        }

        // A placemarker on the right: `cat(a, )` gives `a`. That stays the left operand of any further `##`.
        if run.is_empty() {
            return Ok(());
        }

        // GNU: with `#define f(x, ...) x ## , ## __VA_ARGS__`, `f(a)` gives `a`. The comma is dropped, not pasted.
        let right = self.token_at(store, run.start);
        if right.is(Symbol::COMMA) && run.len() == 1 && call.variadic_absent && self.is_pasted_va_args(step + 1, call) {
            tail.has_token = false;
            return Ok(());
        }

        // Only the two tokens next to the `##` are pasted: `cat(1 + x, y + 2)` gives `1 + xy + 2`. If they make no
        // token, as in `cat(+, -)`, that is an error and both stay.
        let mut leading = store.leading_padding();
        if self.paste(left, right, source)? {
            run.start += 1;
            leading = LeadingPadding::Keep;
        }
        tail.padding = Padding::CLOSE;
        self.append(store, run, leading, tail)?;
        tail.has_token = true;
        Ok(())
    }

    /// Whether the step with this index is `## __VA_ARGS__`, with no further `##` after it.
    fn is_pasted_va_args(&self, step: u32, call: &Call) -> bool {
        let body = self.table.bodies.get(call.body);
        let Some(step) = self.table.bodies.steps[..body.steps.end as usize].get(step as usize) else { return false };
        // An argument is followed by padding, unless `##` comes next.
        let is_followed_by_paste = step.after == Padding::NONE;
        body.shape == Shape::Variadic
            && step.pasted
            && !is_followed_by_paste
            && matches!(step.operand, Operand::Raw(parameter) if parameter as usize + 1 == body.parameters.len())
    }

    /// Runs `#`, `__VA_OPT__` or a body for clang, or pastes a prescanned argument. `next` is the index of the following
    /// step, and the result that of the next to run.
    #[inline(never)]
    fn run_rare_step(
        &mut self,
        step: Step,
        next: u32,
        call: &Call,
        tail: &mut Tail,
        source: &mut impl Source,
    ) -> Result<u32, Bound> {
        let top = self.arena.len();
        match step.operand {
            // `#x`. 6.10.3.2p2: its macros are not replaced, so `str(N)` gives `"N"`.
            Operand::Stringized { parameter, hash } => {
                let string = self.stringize(self.argument(call, parameter).raw, hash, source)?;
                self.append_string(string, step, tail, source)?;
                Ok(next)
            }

            // `#__VA_OPT__(…)`. C23: what it holds is substituted as usual, and that is stringized. With
            // `#define f(...) #__VA_OPT__(<__VA_ARGS__>)`, `f(N)` gives `"<9>"` and `f()` gives `""`.
            Operand::StringizedVaOpt { steps, hash } => {
                self.run_steps(self.va_opt_steps(next, steps, call), call, &mut Tail::default(), source)?;
                let string = self.stringize(Span::new(top, self.arena.len()), hash, source)?;
                self.arena.truncate(top);
                self.append_string(string, step, tail, source)?;
                Ok(next + steps)
            }

            // `__VA_OPT__(…)`. C23: it is a placemarker unless the variadic argument expands to something.
            Operand::VaOpt { steps } => {
                tail.has_token &= step.pasted;
                self.run_va_opt(self.va_opt_steps(next, steps, call), call, tail, source)?;
                // gcc: in `__VA_OPT__(x) ## b` with the argument `a EMPTY`, the `##` finds padding on its left.
                if self.rules.empty_macro_stops_va_opt_paste && tail.padding.before(Token::END).has(Flags::SPACE) {
                    tail.has_token = false;
                }
                Ok(next + steps)
            }

            // The `x` of `a ## __VA_OPT__(x)`. It is pasted, but it is not itself next to the `##`, so its macros have
            // been replaced: an `N` there gives `a9`.
            Operand::Expanded(parameter) => {
                let (store, run) = self.argument(call, parameter).expanded();
                self.paste_run(next - 1, store, run, call, tail, source)?;
                Ok(next)
            }

            // GNU: a comma that is dropped leaves the padding before it to the next token.
            Operand::OptionalComma(comma) => {
                let run = if call.variadic_absent { Span::EMPTY } else { comma };
                self.append(Store::Body, run, LeadingPadding::Keep, tail)?;
                Ok(next)
            }

            Operand::Pieces(pieces) => {
                tail.padding = self.substitute_like_clang(pieces, call, source)?;
                Ok(next)
            }

            // `run_steps` runs these itself.
            Operand::Tokens(_) | Operand::Raw(_) => Ok(next),
        }
    }

    /// Appends what `#` has made.
    fn append_string(
        &mut self,
        string: Token,
        step: Step,
        tail: &mut Tail,
        source: &mut impl Source,
    ) -> Result<(), Bound> {
        // `L ## #x` gives `L"a"`. 6.10.3.2p2 leaves the order of the two operators open, and gcc and clang do `#`
        // first.
        if step.pasted && tail.has_token && self.paste(self.arena.len() - 1, string, source)? {
            return Ok(());
        }
        self.arena.push(std::mem::take(&mut tail.padding).before(string));
        tail.has_token = true;
        Ok(())
    }

    /// The `count` steps from `first` on that a `__VA_OPT__` holds, or none if the variadic argument expands to
    /// nothing, as `EMPTY` does.
    pub(crate) fn va_opt_steps(&self, first: u32, count: u32, call: &Call) -> Span {
        let variadic = self.argument(call, self.table.bodies.get(call.body).parameters.len() as u32 - 1);
        let (_, tokens) = variadic.expanded();
        Span { start: first, end: if tokens.is_empty() { first } else { first + count } }
    }

    /// Runs the steps that [`Self::va_opt_steps`] gave.
    #[inline(always)]
    fn run_va_opt(
        &mut self,
        mut steps: Span,
        call: &Call,
        tail: &mut Tail,
        source: &mut impl Source,
    ) -> Result<(), Bound> {
        // gcc drops the padding at the start of an argument that comes first in a `__VA_OPT__`, unless that starts the
        // body. For the argument `EMPTY a`, `[x]` is stringized as `"[ a]"`, and `[__VA_OPT__(x)]` as `"[a]"`.
        if let [Step { operand: Operand::Expanded(parameter), pasted: false, after, .. }, ..] =
            self.table.bodies.steps[steps.range()]
            && steps.start - 1 != self.table.bodies.get(call.body).steps.start
        {
            let argument = self.argument(call, parameter);
            let (store, run) = argument.expanded();
            self.append(store, run, LeadingPadding::Drop, tail)?;
            let trailing = if run.is_empty() { Padding::NONE } else { argument.trailing };
            tail.padding = tail.padding.then(trailing).then(after);
            steps.start += 1;
        }
        self.run_steps(steps, call, tail, source)
    }

    #[inline(always)]
    pub(crate) fn argument(&self, call: &Call, parameter: u32) -> Argument {
        self.arguments[(call.first_argument + parameter) as usize]
    }

    #[inline(always)]
    pub(crate) fn token_at(&self, store: Store, index: u32) -> Token {
        match store {
            Store::Body => self.table.bodies.tokens[index as usize],
            Store::Arena => self.arena[index as usize],
            Store::Prescanned => self.prescanned[index as usize],
        }
    }
}
