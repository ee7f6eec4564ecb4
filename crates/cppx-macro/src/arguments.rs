//! Collects the arguments of a call (C17 6.10.3p10 to p12) and prescans them (6.10.3.1).

use cppx_token::{Flags, Location, Symbol, Token};

use crate::context::{Context, Role};
use crate::definition::{BodyId, Span};
use crate::padding::Padding;
use crate::rescan::PRAGMA_OR_FAULT_COST;
use crate::{Bound, Expander, ExpansionEvent, MacroError, Shape, Source};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Argument {
    /// The tokens as they were collected, in the arena.
    pub(crate) raw: Span,
    /// The result of the prescan, if one was needed, and the edges after its last token.
    pub(crate) prescanned: Span,
    pub(crate) trailing: Padding,
    /// Whether there is a name to look up. If not, a prescan would change nothing.
    pub(crate) has_names: bool,
}

/// A call whose body has not yet been substituted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    pub(crate) name: Token,
    pub(crate) body: BodyId,
    /// The lengths of the expander's stacks before the call.
    pub(crate) arena: u32,
    pub(crate) prescanned: u32,
    pub(crate) arguments: u32,
    /// The prescans that are not yet finished, as a part of the body's list.
    prescans: Span,
    /// The place in a file that the replacement stands for, and likewise the arguments.
    pub(crate) origin: Location,
    arguments_origin: Location,
    /// Whether `, ## __VA_ARGS__` drops its comma (a GNU extension).
    pub(crate) variadic_absent: bool,
}

impl Expander {
    #[inline(always)]
    pub(crate) fn new_call(&self, name: Token, body: BodyId, origin: Location) -> Call {
        Call {
            name,
            body,
            arena: self.arena.len() as u32,
            prescanned: self.prescanned.len() as u32,
            arguments: self.arguments.len() as u32,
            prescans: self.table.bodies.get(body).prescans,
            origin,
            arguments_origin: self.current.origin,
            variadic_absent: false,
        }
    }

    /// Goes on from the `(` of a call. If the call is faulty, its name comes back and its arguments are lost.
    #[inline(always)]
    pub(crate) fn call<S: Source>(
        &mut self,
        name: Token,
        body: BodyId,
        origin: Location,
        source: &mut S,
    ) -> Option<Token> {
        let mut call = self.new_call(name, body, origin);
        let mut list = self.current.unread;
        if !list.is_empty()
            && let Some(close) = self.split(list, body)
        {
            list.end = close + 1;
            self.current.unread.start = list.end;
        } else if self.is_at_source() && self.call_without_arguments(call, source) {
            return None;
        } else {
            self.arguments.truncate(call.arguments as usize);
            let Some(gathered) = self.gather(name, source) else { return Some(name) };
            (list, call.arena) = (gathered, gathered.start);
            self.split(list, body);
        }
        if self.rules.line_of_closing_paren && self.current.origin == Location::NONE {
            call.origin = self.arena[list.end as usize - 1].location();
        }
        let body = self.table.bodies.get(body);
        let given = self.arguments.len() - call.arguments as usize;
        if (given != body.parameters.len() || list.len() == 1) && !self.check_count(&mut call, list, source) {
            self.arguments.truncate(call.arguments as usize);
            self.arena.truncate(call.arena as usize);
            return Some(name);
        }
        if S::OBSERVES {
            self.trace_arguments(&call, source);
            let collected = self.arguments[call.arguments as usize..].iter();
            let arguments: Vec<&[Token]> = collected.map(|argument| &self.arena[argument.raw.range()]).collect();
            source.observe(self, ExpansionEvent::Called { name, arguments: &arguments });
        }
        if self.spend(0, list.len(), source) {
            self.prescan_or_substitute(call, source);
        }
        None
    }

    /// Makes a call whose arguments are not used, if the source can pass over them.
    #[inline(never)]
    fn call_without_arguments(&mut self, mut call: Call, source: &mut impl Source) -> bool {
        let body = self.table.bodies.get(call.body);
        let least = body.parameters.len();
        let most = if body.shape == Shape::Variadic { usize::MAX } else { least };
        let Some(close) = body.ignores_arguments.then(|| source.skip_arguments(least..=most)).flatten() else {
            return false;
        };
        if self.rules.line_of_closing_paren {
            call.origin = close;
        }
        self.substitute(&call, source);
        true
    }

    /// Pushes the arguments that `list` starts with, and gives the index of the closing `)` if it is there.
    #[inline(always)]
    fn split(&mut self, list: Span, body: BodyId) -> Option<u32> {
        let body = self.table.bodies.get(body);
        // The variadic argument takes in all further commas.
        let mut commas_left = if body.shape == Shape::Variadic { body.parameters.len() - 1 } else { usize::MAX };
        let (mut start, mut depth, mut flags) = (list.start, 0_i32, Flags::NONE);
        for (index, token) in (list.start..).zip(&self.arena[list.range()]) {
            flags = flags | token.flags();
            if token.symbol() > Symbol::COMMA {
                continue;
            }
            // Without a branch for each of the three: no predictor foresees how parentheses nest.
            let is_separator = token.is(Symbol::COMMA) & (commas_left > 0);
            depth += i32::from(token.is(Symbol::OPEN_PAREN)) - i32::from(token.is(Symbol::CLOSE_PAREN));
            if depth < i32::from(is_separator) {
                let (raw, has_names) = (Span { start, end: index }, flags.0 & Flags::CANDIDATE.0 != 0);
                self.arguments.push(Argument { raw, has_names, ..Argument::default() });
                if depth < 0 {
                    return Some(index);
                }
                (start, flags, commas_left) = (index + 1, Flags::NONE, commas_left - 1);
            }
        }
        None
    }

    /// Copies a list of arguments that runs past the end of the current context to the top of the arena, with its `)`.
    #[inline(never)]
    fn gather(&mut self, name: Token, source: &mut impl Source) -> Option<Span> {
        // Leaving a context lowers the top of the arena, so the tokens wait on the other stack.
        let (start, mut depth, mut from_context) = (self.prescanned.len(), 1_usize, false);
        self.pending = Padding::NONE;
        while depth > 0 {
            self.leave_finished(source);
            let mut token = if let Some(next) = self.current.unread.range().next() {
                self.current.unread.start += 1;
                from_context = true;
                self.arena[next]
            } else if self.current.role == Role::Source {
                if std::mem::take(&mut from_context) {
                    self.revive_names();
                }
                // With no context open there is nothing to paint.
                if self.pending == Padding::NONE && self.outer.is_empty() {
                    source.read_arguments(&mut self.lexicon, &mut depth, &mut self.prescanned);
                    if depth == 0 {
                        break;
                    }
                }
                source.next_token(self)
            } else {
                Token::END
            };
            if token.is_end() || self.prescanned.len() >= self.most_tokens {
                self.charge(PRAGMA_OR_FAULT_COST + (self.prescanned.len() - start) as u64);
                self.prescanned.truncate(start);
                match token.is_end() {
                    true => source.report_call(self, MacroError::UnterminatedCall(name.symbol()), name, &[]),
                    false => self.give_up(Bound::Memory, source),
                }
                return None;
            }
            self.table.paint(&mut token);
            self.prescanned.push(std::mem::take(&mut self.pending).before(token));
            depth = depth + usize::from(token.is(Symbol::OPEN_PAREN)) - usize::from(token.is(Symbol::CLOSE_PAREN));
        }
        let top = self.arena.len();
        self.arena.extend_from_slice(&self.prescanned[start..]);
        self.prescanned.truncate(start);
        Some(Span::new(top, self.arena.len()))
    }

    /// Judges a call whose list is empty, or does not have one argument for each parameter.
    #[inline(never)]
    fn check_count(&mut self, call: &mut Call, list: Span, source: &mut impl Source) -> bool {
        let body = *self.table.bodies.get(call.body);
        let (name, wanted) = (call.name.symbol(), body.parameters.len() as u32);
        let (given, is_empty) = (self.arguments.len() as u32 - call.arguments, list.len() == 1);
        let fault = if given == wanted {
            call.variadic_absent = !self.rules.strict;
            return true;
        } else if wanted == 0 && is_empty {
            self.arguments.pop();
            return true;
        } else if given + 1 == wanted && body.shape == Shape::Variadic {
            if self.rules.variadic_argument_required {
                self.charge(PRAGMA_OR_FAULT_COST);
                source.report_call(self, MacroError::VariadicArgumentOmitted, call.name, &[]);
            }
            self.arguments.push(Argument::default());
            call.variadic_absent = true;
            return true;
        } else if given < wanted {
            MacroError::TooFewArguments { name, wanted, given }
        } else {
            MacroError::TooManyArguments { name, wanted, given }
        };
        self.charge(PRAGMA_OR_FAULT_COST);
        source.report_call(self, fault, call.name, &self.arena[list.range()]);
        false
    }

    /// Starts the call's next prescan or, when none is left, its substitution.
    #[inline(always)]
    fn prescan_or_substitute<S: Source>(&mut self, mut call: Call, source: &mut S) {
        for (next, &parameter) in (call.prescans.start..).zip(&self.table.bodies.prescans[call.prescans.range()]) {
            let argument = &mut self.arguments[(call.arguments + parameter) as usize];
            if !argument.has_names {
                continue;
            }
            argument.prescanned.start = self.prescanned.len() as u32;
            let (unread, base, origin) = (argument.raw, self.arena.len() as u32, call.arguments_origin);
            if self.calls.len() as u64 >= self.bounds.nesting {
                return self.give_up(Bound::Nesting, source);
            }
            call.prescans.start = next;
            self.calls.push(call);
            self.enter(Context {
                unread,
                name: call.name,
                base,
                origin,
                role: Role::Argument,
                trailing: Padding::NONE,
            });
            self.pending = Padding::DROP;
            if S::OBSERVES {
                source.observe(self, ExpansionEvent::PrescanStarted(parameter as usize));
            }
            return;
        }
        self.substitute(&call, source);
    }

    #[inline(always)]
    pub(crate) fn finish_prescan<S: Source>(&mut self, source: &mut S) {
        self.pop_context();
        let Some(mut call) = self.calls.pop() else { return };
        let parameter = self.table.bodies.prescans[call.prescans.start as usize];
        let argument = &mut self.arguments[(call.arguments + parameter) as usize];
        (argument.prescanned.end, argument.trailing) = (self.prescanned.len() as u32, self.pending);
        if S::OBSERVES {
            let result = argument.prescanned.range();
            source.observe(self, ExpansionEvent::PrescanEnded(&self.prescanned[result]));
        }
        call.prescans.start += 1;
        self.prescan_or_substitute(call, source);
    }
}
