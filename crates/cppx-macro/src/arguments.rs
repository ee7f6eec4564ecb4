//! Collects the arguments of a call (C17 6.10.3p10 to p12), and prescans them (6.10.3.1).
//!
//! # The algorithm
//!
//! The rescan has consumed the name of a function-like macro, and the `(` after it.
//!
//! 1. *Collect.* The list runs to the matching `)`, and is split at the commas that lie in no inner parentheses. No
//!    macro is replaced meanwhile. If the whole list lies in the current context, each argument is only a span of it.
//!    Otherwise the list is first copied to the top of the arena. See `call`, `split_arguments` and `copy_list`.
//! 2. *Count.* There has to be one argument for each parameter.
//! 3. *Prescan.* An argument that the body uses outside `#` and `##` has all its macros replaced, as if the file ended
//!    with it. That happens once, however often it is used: `#define twice(x) x x` makes `0 0` of `twice(__COUNTER__)`.
//!    `__VA_OPT__` counts as a use of the variadic argument. An argument that names no macro needs no prescan.
//! 4. *Substitute*, which `substitute.rs` does.
//!
//! A prescan is no recursive call. The [`Call`] is pushed on a stack, the argument becomes the current context, and the
//! main loop carries on. When that reaches the end of the argument, [`Expander::finish_prescan`] takes the call up
//! again. `rescan.rs` has a drawing of where the tokens are meanwhile.
//!
//! The macro does not count as expanding until step 4, so the inner call of `id(id(1))` is replaced.
//!
//! # Why it ends
//!
//! Collecting consumes a token at each step, and fails at the end of the file or of the argument that it is in. A call
//! within an argument has a shorter list than the call around it, or comes from a macro that has started expanding since.
//!
//! # The macros in the examples
//!
//! ```text
//! #define id(x)        x
//! #define two(a, b)    <a|b>
//! #define log(s, ...)  printf(s, ## __VA_ARGS__)
//! ```

use cppx_token::{Flags, Location, Symbol, Token};

use crate::Expander;
use crate::body::BodyId;
use crate::context::{Context, Role};
use crate::definition::Shape;
use crate::error::{Bound, MacroError};
use crate::fuel::ERROR_COST;
use crate::group::MIN_GROUP;
use crate::padding::Padding;
use crate::source::{ExpansionEvent, Source};
use crate::span::Span;

/// One argument of a call in progress.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Argument {
    /// The tokens as they were collected, in the arena.
    pub(crate) raw: Span,
    /// The result of the prescan, if there was one, in `Expander::prescanned`.
    pub(crate) prescanned: Span,
    /// The padding after the last token of that result.
    pub(crate) trailing: Padding,
    /// Whether there is a name to look up. If not, as in `id(1 + 2)`, a prescan would change nothing.
    pub(crate) has_names: bool,
}

/// A call whose body has not yet been substituted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    pub(crate) name: Token,
    pub(crate) body: BodyId,
    /// The length that the arena goes back to when the call's replacement is left.
    pub(crate) arena_base: u32,
    /// Where the call's part of `Expander::prescanned` starts.
    pub(crate) prescanned_base: u32,
    /// The index of its first argument in `Expander::arguments`.
    pub(crate) first_argument: u32,
    /// The prescans that are not yet finished, as a part of the body's list.
    pub(crate) prescans: Span,
    /// The place in a file that the replacement stands for, which is what `__LINE__` in the body tells.
    pub(crate) origin: Location,
    /// The same for the arguments. Those that come straight from a file have none: each token stands for itself.
    arguments_origin: Location,
    /// GNU: whether the variadic argument was left out, so that `, ## __VA_ARGS__` drops its comma. It means
    /// nothing for a macro that is not variadic.
    pub(crate) variadic_absent: bool,
}

impl Expander {
    /// A call that has no arguments yet.
    #[inline(always)]
    pub(crate) fn new_call(&self, name: Token, body: BodyId, origin: Location) -> Call {
        Call {
            name,
            body,
            arena_base: self.arena.len() as u32,
            prescanned_base: self.prescanned.len() as u32,
            first_argument: self.arguments.len() as u32,
            prescans: self.table.bodies.get(body).prescans,
            origin,
            arguments_origin: self.current.origin,
            variadic_absent: false,
        }
    }

    /// Goes on from the `(` of a call. The result is `None` if the call is under way. After an error it is the name, and
    /// the arguments are lost, as in gcc.
    #[inline(always)]
    pub(crate) fn call<S: Source>(
        &mut self,
        name: Token,
        body: BodyId,
        origin: Location,
        source: &mut S,
    ) -> Option<Token> {
        let mut call = self.new_call(name, body, origin);

        // The tokens after the `(`, up to and with the `)`.
        let mut list = self.current.unread;
        if !list.is_empty()
            && let Some(close) = self.split_arguments(list, body)
        {
            // `#define pair two(1, 2)`: the whole list lies in a body or an argument, and nothing is copied.
            list.end = close + 1;
            self.current.unread.start = list.end;
        } else if self.is_at_source() && self.call_ignoring_arguments(call, source) {
            // `assert(p && q)` in a file, under `NDEBUG`: the arguments have not even been lexed.
            return None;
        } else {
            // `two(1, 2)` in a file, or a list that starts in a body and ends beyond it: `#define open two(1,` and
            // then `open 2)`. Any arguments that the first attempt found are found again in the copy.
            self.arguments.truncate(call.first_argument as usize);
            let Some(copy) = self.copy_list(name, source) else { return Some(name) };
            list = copy;
            call.arena_base = copy.start;
            self.split_arguments(list, body);
        }

        if self.rules.clang_substitution {
            self.collect_like_clang(&mut call, list);
        }

        // `f()` is split into one empty argument, whose meaning depends on the parameters.
        let parameters = self.table.bodies.get(body).parameters.len();
        let given = self.arguments.len() - call.first_argument as usize;
        if (given != parameters || list.len() == 1) && !self.check_argument_count(&mut call, list, source) {
            self.arguments.truncate(call.first_argument as usize);
            self.arena.truncate(call.arena_base as usize);
            return Some(name);
        }

        if S::OBSERVES {
            source.observe_close_paren(self, self.arena[list.end as usize - 1]);
            self.trace_arguments(&call, source);
            let collected = self.arguments[call.first_argument as usize..].iter();
            let arguments: Vec<&[Token]> = collected.map(|argument| &self.arena[argument.raw.range()]).collect();
            source.observe(self, ExpansionEvent::Called { name, arguments: &arguments });
        }
        if self.spend(0, list.len(), source) {
            self.prescan_or_substitute(call, source);
        }
        None
    }

    /// If the body uses no argument and the source can skip the list, makes the call and gives `true`.
    #[inline(never)]
    fn call_ignoring_arguments(&mut self, mut call: Call, source: &mut impl Source) -> bool {
        let body = self.table.bodies.get(call.body);
        if !body.ignores_arguments {
            return false;
        }
        let min = body.parameters.len();
        let max = if body.shape == Shape::Variadic { usize::MAX } else { min };
        let Some(close) = source.skip_arguments(min..=max) else { return false };
        if self.rules.line_of_closing_paren {
            call.origin = close;
        }
        self.substitute(&call, source);
        true
    }

    /// Pushes the arguments that `list` starts with, and gives the index of the closing `)` if it is there.
    ///
    /// 6.10.3p11: only parentheses protect a comma. `two((1, 2), 3)` gives `<(1, 2)|3>`, and `two(v[i, j])` gives
    /// `<v[i|j]>`.
    #[inline(always)]
    fn split_arguments(&mut self, list: Span, body: BodyId) -> Option<u32> {
        let body = self.table.bodies.get(body);
        // 6.10.3p12: the variadic argument takes in all further commas. In `log("a", 1, 2)` it is `1, 2`.
        let mut separators_left = if body.shape == Shape::Variadic { body.parameters.len() - 1 } else { usize::MAX };
        let delimiters_end = |separators_left| if separators_left > 0 { Symbol::COMMA } else { Symbol::CLOSE_PAREN };
        let mut last_delimiter = delimiters_end(separators_left);
        let mut start = list.start;
        let mut depth = 0_i32;
        // The flags of all the argument's tokens so far.
        let mut flags = Flags::NONE;
        for (index, token) in (list.start..).zip(&self.arena[list.range()]) {
            flags = flags | token.flags();
            // `(`, `)` and `,` are the first three symbols.
            if token.symbol() > last_delimiter {
                continue;
            }
            // There is no branch for each of the three, since no predictor foresees how parentheses nest. The one test
            // is true for a separator at depth 0, and for the `)` that takes the depth to -1.
            let is_separator = token.is(Symbol::COMMA);
            depth += i32::from(token.is(Symbol::OPEN_PAREN)) - i32::from(token.is(Symbol::CLOSE_PAREN));
            if depth < i32::from(is_separator) {
                let raw = Span { start, end: index };
                let has_names = flags.0 & Flags::CANDIDATE.0 != 0;
                self.arguments.push(Argument { raw, has_names, ..Argument::default() });
                if depth < 0 {
                    return Some(index);
                }
                start = index + 1;
                flags = Flags::NONE;
                separators_left -= 1;
                last_delimiter = delimiters_end(separators_left);
            }
        }
        None
    }

    /// Copies a list of arguments that runs past the end of the current context to the top of the arena, with its `)`.
    /// There is none after an error.
    #[inline(never)]
    fn copy_list(&mut self, name: Token, source: &mut impl Source) -> Option<Span> {
        // Each context that is left on the way lowers the top of the arena, so the tokens wait on top of
        // `prescanned`, though they are not.
        let start = self.prescanned.len();
        let mut depth = 1_usize;
        let mut last_came_from_context = false;
        self.pending = Padding::NONE;
        self.collected_for = name.symbol();
        while depth > 0 {
            self.leave_finished(source);
            if self.groups.may_hold_macros {
                self.open_next_group();
            }
            let mut token = if let Some(next) = self.current.unread.range().next() {
                // The `1,` of `#define open two(1,`.
                self.current.unread.start += 1;
                last_came_from_context = true;
                self.arena[next]
            } else if self.current.role == Role::Source {
                // The `2)` of `open 2)`. GNU: directives among the arguments are run, where 6.10.3p11 leaves them
                // undefined. A directive may define a name that was already found to be no macro, so such names are
                // looked up again.
                if std::mem::take(&mut last_came_from_context) {
                    self.revive_names();
                }
                // With no padding to add and no expanding macro whose name could be painted, tokens are taken in bulk.
                if self.pending == Padding::NONE && self.outer.is_empty() {
                    source.read_arguments(&mut self.lexicon, &mut depth, &mut self.prescanned);
                    if depth == 0 {
                        break;
                    }
                }
                source.next_token(self)
            } else {
                // `id(open 2) )`. 6.10.3.1p1: nothing beyond an argument is available to its prescan.
                Token::END
            };
            if token.is_end() || self.prescanned.len() >= self.max_tokens {
                // Each token that is thrown away counts as a whole call, so that such errors soon reach the limit.
                self.charge(ERROR_COST + (self.prescanned.len() - start) as u64);
                self.prescanned.truncate(start);
                if token.is_end() {
                    source.report_call(self, MacroError::UnterminatedCall(name.symbol()), name, &[]);
                } else {
                    self.abandon(Bound::Memory, source);
                }
                return None;
            }
            // 6.10.3.4p2: with `#define g id(g`, `g)` gives `g`. By the time of the prescan, the context of `g` will
            // have been left, so the name has to be painted now.
            self.table.paint(&mut token);
            let token = self.with_pending_padding(token);
            self.prescanned.push(token);
            // Without a branch, as in `split_arguments`.
            depth = depth + usize::from(token.is(Symbol::OPEN_PAREN)) - usize::from(token.is(Symbol::CLOSE_PAREN));
        }
        let top = self.arena.len();
        self.arena.extend_from_slice(&self.prescanned[start..]);
        self.prescanned.truncate(start);
        Some(Span::new(top, self.arena.len()))
    }

    /// 6.10.3p4, for a call whose list is empty or has another number of arguments than there are parameters. Either
    /// leaves it with one argument for each, or reports an error and gives `false`.
    #[inline(never)]
    fn check_argument_count(&mut self, call: &mut Call, list: Span, source: &mut impl Source) -> bool {
        let body = *self.table.bodies.get(call.body);
        let wanted = body.parameters.len() as u32;
        let given = self.arguments.len() as u32 - call.first_argument;

        // `id()` has one argument, which is empty. GNU: if the only parameter is `...`, the argument counts as left
        // out. So `#define v(...) f(a, ## __VA_ARGS__)` makes `f(a)` of `v()`, but `f(a,)` under `-std=c17`.
        if given == wanted {
            // A call with the right number of arguments gets here only if its list is empty.
            call.variadic_absent = !self.rules.sole_variadic_keeps_comma;
            return true;
        }

        // `none()`, with `#define none() 1`, has no argument.
        if wanted == 0 && list.len() == 1 {
            self.arguments.pop();
            return true;
        }

        // `log("a")`. GNU, C23 and C++20: the variadic argument may be left out, and is then empty.
        if given + 1 == wanted && body.shape == Shape::Variadic {
            if self.rules.variadic_argument_required {
                self.charge(ERROR_COST);
                source.report_call(self, MacroError::VariadicArgumentOmitted, call.name, &[]);
            }
            self.arguments.push(Argument::default());
            call.variadic_absent = true;
            return true;
        }

        // `two(1)` or `two(1, 2, 3)`.
        let name = call.name.symbol();
        let error = if given < wanted {
            MacroError::TooFewArguments { name, wanted, given }
        } else {
            MacroError::TooManyArguments { name, wanted, given }
        };
        self.charge(ERROR_COST);
        source.report_call(self, error, call.name, &self.arena[list.range()]);
        false
    }

    /// Starts the call's next prescan or, when none is left, its substitution.
    ///
    /// Arguments are prescanned in the order in which the body first uses them, as in gcc. `__COUNTER__` shows that.
    #[inline(always)]
    fn prescan_or_substitute<S: Source>(&mut self, mut call: Call, source: &mut S) {
        for (next, &parameter) in (call.prescans.start..).zip(&self.table.bodies.prescans[call.prescans.range()]) {
            let argument = &mut self.arguments[(call.first_argument + parameter) as usize];
            if self.groups.may_hold_macros {
                argument.has_names = !argument.raw.is_empty();
            } else if argument.has_names && !S::OBSERVES {
                // The `size` of `id(size + 1)` is no macro. An observer is shown the prescan that finds that out.
                let tokens = &mut self.arena[argument.raw.range()];
                argument.has_names = self.table.plain_prefix(tokens) < tokens.len();
            }
            if !argument.has_names {
                continue;
            }
            argument.prescanned.start = self.prescanned.len() as u32;
            let context = Context {
                unread: argument.raw,
                name: call.name,
                base: self.arena.len() as u32,
                origin: call.arguments_origin,
                role: Role::Argument,
                trailing: Padding::NONE,
            };
            if self.calls.len() as u64 >= self.bounds.nesting {
                self.abandon(Bound::Nesting, source);
                return;
            }
            call.prescans.start = next;
            self.calls.push(call);
            self.enter(context);
            self.pending = Padding::DROP;
            if S::OBSERVES {
                source.observe(self, ExpansionEvent::PrescanStarted(parameter as usize));
            }
            return;
        }
        self.substitute(&call, source);
    }

    /// Ends the prescan whose argument has been read to its end, and goes on with its call.
    #[inline(always)]
    pub(crate) fn finish_prescan<S: Source>(&mut self, source: &mut S) {
        self.pop_context();
        let Some(mut call) = self.calls.pop() else { return };
        let parameter = self.table.bodies.prescans[call.prescans.start as usize];
        let index = (call.first_argument + parameter) as usize;
        let start = self.arguments[index].prescanned.start as usize;
        if self.prescanned.len() - start >= MIN_GROUP && !S::OBSERVES {
            self.set_groups_aside(start);
        }
        let argument = &mut self.arguments[index];
        argument.prescanned.end = self.prescanned.len() as u32;
        argument.trailing = self.pending;
        if S::OBSERVES {
            let result = argument.prescanned.range();
            source.observe(self, ExpansionEvent::PrescanEnded(&self.prescanned[result]));
        }
        call.prescans.start += 1;
        if self.rules.clang_substitution {
            call.prescans = self.prescans_left(call);
        }
        self.prescan_or_substitute(call, source);
    }
}
