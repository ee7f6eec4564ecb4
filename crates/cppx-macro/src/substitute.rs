//! Builds a replacement from a body's steps and a call's arguments (C17 6.10.3.1).

use cppx_token::{Location, Symbol, Token};

use crate::arguments::{Argument, Call};
use crate::context::{Context, Role};
use crate::definition::{Operand, Span, Step};
use crate::padding::Padding;
use crate::{Bound, Expander, ExpansionEvent, Shape, Source};

/// The end of a replacement that is being built.
#[derive(Clone, Copy, Default)]
struct Tail {
    /// The edges after the last token.
    padding: Padding,
    /// Whether the last operand gave a token. If not, `##` sees a placemarker (C17 6.10.3.3p2).
    has_token: bool,
}

/// Where a run of tokens is copied from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Store {
    Body,
    Arena,
    Prescanned,
}

type Built = Result<(), Bound>;

impl Expander {
    /// Ends a call by making its replacement the current context.
    #[inline(always)]
    pub(crate) fn substitute<S: Source>(&mut self, call: &Call, source: &mut S) {
        let (steps, start, mut tail) = (self.table.bodies.get(call.body).steps, self.arena.len(), Tail::default());
        let built = self.run_steps(steps, call, &mut tail, source);
        self.arguments.truncate(call.arguments as usize);
        self.prescanned.truncate(call.prescanned as usize);
        match built {
            Ok(()) => self.enter_replacement(call.name, start, call.arena, call.origin, tail.padding, source),
            Err(bound) => self.give_up(bound, source),
        }
    }

    /// Starts the rescan of what lies above `start` in the arena, which has the edges `trailing` after it.
    #[inline(always)]
    pub(crate) fn enter_replacement<S: Source>(
        &mut self,
        name: Token,
        start: usize,
        base: u32,
        origin: Location,
        trailing: Padding,
        source: &mut S,
    ) {
        // In a directive, gcc marks the edges of arguments but not those of macros.
        let (opening, trailing) = match self.in_directive {
            true => (Padding::NONE, trailing),
            false => (Padding::replacing(name), trailing.then(Padding::CLOSE)),
        };
        let unread = Span::new(start, self.arena.len());
        self.pending = opening;
        self.table.set_expanding(name.symbol(), true);
        self.enter(Context { unread, name, base, origin, role: Role::Replacement, trailing });
        if S::OBSERVES {
            self.trace_replacement(name, start, source);
            source.observe(self, ExpansionEvent::Substituted(&self.arena[start..]));
        }
        self.spend(1, unread.len(), source);
    }

    #[inline(always)]
    fn run_steps(&mut self, steps: Span, call: &Call, tail: &mut Tail, source: &mut impl Source) -> Built {
        let mut index = steps.start;
        while index < steps.end {
            let step = self.table.bodies.steps[index as usize];
            index += 1;
            match step.operand {
                Operand::Tokens(run) if !step.pasted => self.append(Store::Body, run, false, tail)?,
                Operand::Tokens(run) => self.paste_run(index - 1, Store::Body, run, call, tail, source)?,
                Operand::Expanded(parameter) if !step.pasted => {
                    let argument = self.argument(call, parameter);
                    tail.padding = tail.padding.then(step.before);
                    match argument.has_names {
                        true => self.append(Store::Prescanned, argument.prescanned, false, tail)?,
                        false => self.append(Store::Arena, argument.raw, true, tail)?,
                    }
                    tail.padding = tail.padding.then(argument.trailing).then(step.after);
                }
                Operand::Raw(parameter) => {
                    let run = self.argument(call, parameter).raw;
                    (tail.padding, tail.has_token) = (tail.padding.then(step.before), tail.has_token && step.pasted);
                    self.paste_run(index - 1, Store::Arena, run, call, tail, source)?;
                    tail.padding = tail.padding.then(step.after);
                }
                _ => {
                    let mut rare = Tail { padding: tail.padding.then(step.before), ..*tail };
                    index = self.run_rare_step(step, index, call, &mut rare, source)?;
                    *tail = Tail { padding: rare.padding.then(step.after), ..rare };
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn argument(&self, call: &Call, parameter: u32) -> Argument {
        self.arguments[(call.arguments + parameter) as usize]
    }

    #[inline(always)]
    fn fetch(&self, store: Store, index: u32) -> Token {
        match store {
            Store::Body => self.table.bodies.tokens[index as usize],
            Store::Arena => self.arena[index as usize],
            Store::Prescanned => self.prescanned[index as usize],
        }
    }

    /// `starts_argument` drops the edges that the first token had when it was collected.
    #[inline(always)]
    fn append(&mut self, store: Store, run: Span, starts_argument: bool, tail: &mut Tail) -> Built {
        tail.has_token = !run.is_empty();
        if run.is_empty() {
            return Ok(());
        }
        let first = self.fetch(store, run.start);
        let first = if starts_argument { Padding::DROP.before(first) } else { first };
        self.arena.push(std::mem::take(&mut tail.padding).before(first));
        let rest = run.start as usize + 1..run.end as usize;
        match store {
            _ if rest.is_empty() => {}
            _ if self.arena.len() + rest.len() > self.most_tokens => return Err(Bound::Memory),
            Store::Body => self.arena.extend_from_slice(&self.table.bodies.tokens[rest]),
            Store::Arena => self.arena.extend_from_within(rest),
            Store::Prescanned => self.arena.extend_from_slice(&self.prescanned[rest]),
        }
        Ok(())
    }

    /// Appends a run, and pastes it to the operand before if that gave a token.
    #[inline(always)]
    fn paste_run(
        &mut self,
        step: u32,
        store: Store,
        mut run: Span,
        call: &Call,
        tail: &mut Tail,
        source: &mut impl Source,
    ) -> Built {
        if !tail.has_token {
            return self.append(store, run, store == Store::Arena, tail);
        }
        let left = self.arena.len() - 1;
        if self.arena[left].is(Symbol::COMMA) && self.is_gnu_comma(step, call) {
            if call.variadic_absent {
                self.arena.pop();
            }
            self.append(store, run, true, tail)?;
            tail.has_token = !call.variadic_absent;
            return Ok(());
        }
        if run.is_empty() {
            return Ok(());
        }
        let right = self.fetch(store, run.start);
        if right.is(Symbol::COMMA) && run.len() == 1 && call.variadic_absent && self.is_gnu_comma(step + 1, call) {
            // `x ## , ## __VA_ARGS__`: the comma goes before it can be pasted.
            tail.has_token = false;
            return Ok(());
        }
        let pasted = self.paste(left, right, source)?;
        run.start += u32::from(pasted);
        tail.padding = Padding::CLOSE;
        self.append(store, run, !pasted && store == Store::Arena, tail)?;
        tail.has_token = true;
        Ok(())
    }

    /// GNU: `, ## __VA_ARGS__` pastes nothing, and drops the comma if the argument was left out.
    fn is_gnu_comma(&self, step: u32, call: &Call) -> bool {
        let body = self.table.bodies.get(call.body);
        let Some(step) = self.table.bodies.steps[..body.steps.end as usize].get(step as usize) else { return false };
        body.shape == Shape::Variadic
            && step.pasted
            && step.after != Padding::NONE
            && matches!(step.operand, Operand::Raw(parameter) if parameter as usize + 1 == body.parameters.len())
    }

    /// Runs `#` or `__VA_OPT__`. `next` is the index of the following step, and the result that of the next to run.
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
        let (operand, hash, end) = match step.operand {
            Operand::Stringized { parameter, hash } => (self.argument(call, parameter).raw, hash, next),
            Operand::StringizedOptional { steps, hash } => {
                self.run_steps(self.optional_steps(next, steps, call), call, &mut Tail::default(), source)?;
                (Span::new(top, self.arena.len()), hash, next + steps)
            }
            Operand::Optional { steps } => {
                let mut inner = self.optional_steps(next, steps, call);
                tail.has_token &= step.pasted;
                // gcc drops the edges at the start of an argument that comes first, unless nothing at all is before it.
                if let [Step { operand: Operand::Expanded(parameter), pasted: false, after, .. }, ..] =
                    self.table.bodies.steps[inner.range()]
                    && next - 1 != self.table.bodies.get(call.body).steps.start
                {
                    let argument = self.argument(call, parameter);
                    let (store, run) = argument.expanded();
                    self.append(store, run, true, tail)?;
                    let trailing = if run.is_empty() { Padding::NONE } else { argument.trailing };
                    (tail.padding, inner.start) = (tail.padding.then(trailing).then(after), inner.start + 1);
                }
                if !inner.is_empty() {
                    self.run_steps(inner, call, tail, source)?;
                }
                return Ok(next + steps);
            }
            // The first operand of a `__VA_OPT__` that follows `##`.
            Operand::Expanded(parameter) => {
                let (store, run) = self.argument(call, parameter).expanded();
                self.paste_run(next - 1, store, run, call, tail, source)?;
                return Ok(next);
            }
            Operand::Tokens(_) | Operand::Raw(_) => return Ok(next),
        };
        let string = self.stringize(operand, self.table.bodies.tokens[hash as usize], source)?;
        self.arena.truncate(top);
        if step.pasted && tail.has_token && self.paste(top - 1, string, source)? {
            return Ok(end);
        }
        self.arena.push(std::mem::take(&mut tail.padding).before(string));
        tail.has_token = true;
        Ok(end)
    }

    /// The steps of a `__VA_OPT__`, or none if the variadic argument expands to nothing.
    fn optional_steps(&self, first: u32, count: u32, call: &Call) -> Span {
        let variadic = self.argument(call, self.table.bodies.get(call.body).parameters.len() as u32 - 1);
        Span { start: first, end: if variadic.expanded().1.is_empty() { first } else { first + count } }
    }
}

impl Argument {
    #[inline(always)]
    fn expanded(self) -> (Store, Span) {
        if self.has_names { (Store::Prescanned, self.prescanned) } else { (Store::Arena, self.raw) }
    }
}
