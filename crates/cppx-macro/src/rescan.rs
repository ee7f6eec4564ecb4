//! The main loop: finds the names of macros, and has them replaced (C17 6.10.3.4).

use cppx_token::{Dialect, Lexicon, Location, Symbol, Token};

use crate::arguments::{Argument, Call};
use crate::context::{Context, Role};
use crate::definition::{BodyId, Span};
use crate::fuel::Fuel;
use crate::padding::Padding;
use crate::paste::PasteCache;
use crate::{Bound, Bounds, ExpansionEvent, MacroError, Shape, Source, Table};

/// The choices that languages and compilers make differently.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rules {
    /// What `##` may make.
    pub dialect: Dialect,
    /// `#` and `##` are plain tokens where they make no sense.
    pub assembler: bool,
    /// No GNU extension may change the meaning of a valid program.
    pub strict: bool,
    /// Leaving out the variadic argument is reported.
    pub variadic_argument_required: bool,
    /// `__LINE__` in a body is the line of the call's `)`, as in clang, and not that of the name, as in gcc.
    pub line_of_closing_paren: bool,
}

/// The macros of a run, and the expansion in progress.
pub struct Expander {
    /// The spellings of all tokens.
    pub lexicon: Lexicon,
    /// The macros in force.
    pub table: Table,
    pub(crate) rules: Rules,
    pub(crate) bounds: Bounds,

    /// The tokens of all contexts. It is used as a stack, so it holds only what is live.
    pub(crate) arena: Vec<Token>,
    /// The results of the prescans of all calls in progress, also a stack.
    pub(crate) prescanned: Vec<Token>,
    /// How many tokens each of those two may hold.
    pub(crate) most_tokens: usize,
    pub(crate) current: Context,
    pub(crate) outer: Vec<Context>,
    /// How many contexts lie below the innermost [`Role::Source`]. They are those that a directive has interrupted.
    pub(crate) suspended: usize,
    /// The calls whose arguments are being prescanned, and those arguments.
    pub(crate) calls: Vec<Call>,
    pub(crate) arguments: Vec<Argument>,
    /// How many of those calls began before the operand of a built-in operator that is being read, and how many such
    /// operands there are.
    pub(crate) floor: usize,
    pub(crate) operands: u8,
    pub(crate) pending: Padding,
    pub(crate) in_directive: bool,
    /// The place of the top-level call, if it is of an object-like macro.
    pub(crate) invocation: Option<Location>,
    /// What is left of the bounds on this top-level expansion: tokens handled, and tokens given.
    pub(crate) fuel: Fuel,
    pub(crate) output: u64,

    pub(crate) pastes: PasteCache,
    pub(crate) spelling: Vec<u8>,
    /// A name that turned out not to be a call, on its way to the output.
    uncalled: [Token; 1],
}

/// What an expander has worked out that is good for any run under the same [`Rules`] and with the same locations.
#[derive(Default)]
pub struct ExpanderCache {
    lexicon: Lexicon,
    table: Table,
    pastes: PasteCache,
}

/// Where the next tokens of the output are.
enum Run {
    Arena(Span),
    Uncalled,
}

/// The fuel that a call uses, where a token uses one.
const CALL_COST: u64 = 32;
/// Slower work, in calls.
pub(crate) const BUILTIN_COST: u64 = 16;
pub(crate) const PRAGMA_OR_FAULT_COST: u64 = 256;

impl Expander {
    /// An expander with no macros.
    pub fn new(rules: Rules, bounds: Bounds, ExpanderCache { lexicon, table, pastes }: ExpanderCache) -> Self {
        Self {
            lexicon,
            table,
            rules,
            bounds: Bounds { calls: bounds.calls.min(1 << 56), ..bounds },
            arena: Vec::new(),
            prescanned: Vec::new(),
            most_tokens: (bounds.memory / 2 / size_of::<Token>() as u64).min(1 << 30) as usize,
            current: Context::source(0),
            outer: Vec::new(),
            suspended: 0,
            calls: Vec::new(),
            arguments: Vec::new(),
            floor: 0,
            operands: 0,
            pending: Padding::NONE,
            in_directive: false,
            invocation: None,
            fuel: Fuel::default(),
            output: 0,
            pastes,
            spelling: Vec::new(),
            uncalled: [Token::END],
        }
    }

    /// Leaves the expander with no macros and no spellings.
    pub fn take_cache(&mut self) -> ExpanderCache {
        use std::mem::take;
        self.table.undefine_all();
        ExpanderCache { lexicon: take(&mut self.lexicon), table: take(&mut self.table), pastes: take(&mut self.pastes) }
    }

    /// How the run's text is cut into tokens.
    pub fn dialect(&self) -> Dialect {
        self.rules.dialect
    }

    /// The bytes that spellings and bodies take.
    pub fn footprint(&self) -> usize {
        self.lexicon.interner().footprint() + self.table.bodies.footprint()
    }

    #[inline(always)]
    pub(crate) fn refuel(&mut self) {
        self.fuel.set((self.bounds.calls * CALL_COST) as i64);
        self.output = self.bounds.output;
    }

    /// Whether the next token from the source follows the edge of a replacement.
    #[inline(always)]
    pub fn is_at_boundary(&self) -> bool {
        self.pending != Padding::NONE
    }

    /// Whether the edges just passed put a space before a token that has none.
    #[inline(always)]
    pub fn boundary_has_space(&self) -> bool {
        self.pending.before(Token::END).has(cppx_token::Flags::SPACE)
    }

    /// Forgets any edge, as the end of a line does.
    #[inline(always)]
    pub fn forget_boundary(&mut self) {
        self.pending = Padding::NONE;
    }

    /// Takes the source's next token. If it starts a top-level expansion, [`Self::next_run`] gives the result.
    /// Otherwise it comes back.
    #[inline(always)]
    pub fn offer(&mut self, token: Token, source: &mut impl Source) -> Option<Token> {
        let token = std::mem::take(&mut self.pending).before(token);
        if self.table.names_macro(token) { self.begin(token, source) } else { Some(token) }
    }

    #[inline]
    fn begin(&mut self, name: Token, source: &mut impl Source) -> Option<Token> {
        if self.operands == 0 && !self.in_directive {
            self.refuel();
        }
        let body = self.body_of(name, source);
        self.invocation = (self.table.bodies.get(body).shape == Shape::Object).then_some(name.location());
        matches!(self.rescan(Some(name), 0, source), Run::Uncalled).then(|| self.uncalled[0])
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

    /// The next token, even if it is a macro's name.
    pub fn next_unexpanded(&mut self, source: &mut impl Source) -> Token {
        self.leave_finished(source);
        let token = match self.current.unread.range().next() {
            Some(next) => {
                self.current.unread.start += 1;
                self.arena[next]
            }
            None => self.next_from_source(source),
        };
        std::mem::take(&mut self.pending).before(token)
    }

    /// Up to `most` further tokens of the expansion in progress, and their spellings. There are none once it is over.
    #[inline(always)]
    pub fn next_run(&mut self, most: usize, source: &mut impl Source) -> (&[Token], &Lexicon) {
        match self.rescan(None, most, source) {
            Run::Arena(run) => (&self.arena[run.range()], &self.lexicon),
            Run::Uncalled => (&self.uncalled, &self.lexicon),
        }
    }

    /// Replaces macros until there are up to `most` tokens to give. With a name from the source and a `most` of zero, it
    /// only starts to replace that: the code for a call is too large to have twice.
    #[inline(never)]
    fn rescan<S: Source>(&mut self, mut next: Option<Token>, most: usize, source: &mut S) -> Run {
        loop {
            if let Some(name) = next
                && let Some(uncalled) = self.replace(name, source)
            {
                if S::OBSERVES && most > 0 {
                    source.observe(self, ExpansionEvent::Passed(&[uncalled]));
                }
                if self.calls.len() <= self.floor || most == 0 {
                    self.uncalled = [uncalled];
                    return Run::Uncalled;
                }
                self.prescanned.push(uncalled);
            }
            if most == 0 {
                return Run::Arena(Span::default());
            }
            match self.find_name(most, source) {
                Ok(name) => next = Some(name),
                Err(run) => return run,
            }
        }
    }

    /// Goes on to the next name to be replaced, unless there are tokens to give before it.
    #[inline(always)]
    fn find_name<S: Source>(&mut self, most: usize, source: &mut S) -> Result<Token, Run> {
        loop {
            let (unread, prescanning) = (self.current.unread.range(), self.calls.len() > self.floor);
            let horizon = if prescanning { unread.end } else { unread.end.min(unread.start + most) };
            let stop = unread.start + self.table.plain_prefix(&mut self.arena[unread.start..horizon]);
            if stop > unread.start {
                self.current.unread.start = stop as u32;
                if !prescanning {
                    return Err(self.give(unread.start, stop, source));
                }
                if !self.keep_prescanned(unread.start, stop, source) {
                    continue;
                }
            }
            if stop == unread.end {
                match self.current.role {
                    Role::Replacement => self.leave(source),
                    Role::Argument if prescanning => self.finish_prescan(source),
                    Role::Argument | Role::Source => return Err(Run::Arena(Span::default())),
                }
            } else if self.table.paint(&mut self.arena[stop]) {
                if S::OBSERVES {
                    source.observe(self, ExpansionEvent::Painted(self.arena[stop]));
                }
            } else {
                self.current.unread.start += 1;
                return Ok(std::mem::take(&mut self.pending).before(self.arena[stop]));
            }
        }
    }

    #[inline(always)]
    fn give<S: Source>(&mut self, start: usize, end: usize, source: &mut S) -> Run {
        let Some(output) = self.output.checked_sub((end - start) as u64) else {
            self.give_up(Bound::Output, source);
            return Run::Arena(Span::default());
        };
        self.output = output;
        self.arena[start] = std::mem::take(&mut self.pending).before(self.arena[start]);
        if S::OBSERVES && self.operands == 0 {
            source.observe(self, ExpansionEvent::Passed(&self.arena[start..end]));
        }
        Run::Arena(Span::new(start, end))
    }

    #[inline(always)]
    fn keep_prescanned<S: Source>(&mut self, start: usize, end: usize, source: &mut S) -> bool {
        let first = self.prescanned.len();
        if first + (end - start) > self.most_tokens {
            self.give_up(Bound::Memory, source);
            return false;
        }
        self.prescanned.push(std::mem::take(&mut self.pending).before(self.arena[start]));
        if end > start + 1 {
            self.prescanned.extend_from_slice(&self.arena[start + 1..end]);
        }
        if S::OBSERVES {
            source.observe(self, ExpansionEvent::Passed(&self.prescanned[first..]));
        }
        true
    }

    #[inline(always)]
    fn body_of(&mut self, name: Token, source: &mut impl Source) -> BodyId {
        match self.table.used_body(name.symbol()) {
            Some(body) => body,
            None => self.use_for_the_first_time(name, source),
        }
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
        if let Some(builtin) = body.builtin {
            return self.replace_builtin(name, builtin, origin, source);
        }
        if body.shape == Shape::Object {
            if S::OBSERVES {
                source.observe(self, ExpansionEvent::Called { name, arguments: &[] });
            }
            self.substitute(&self.new_call(name, id, origin), source);
            return None;
        }
        if self.take_open_paren(source) {
            return self.call(name, id, origin, source);
        }
        if S::OBSERVES {
            source.observe(self, ExpansionEvent::NotCalled(name));
        }
        Some(name)
    }

    /// Consumes the next token if it is `(`. That may lie beyond the end of any number of replacements, but not beyond that of an argument.
    #[inline(always)]
    pub fn take_open_paren(&mut self, source: &mut impl Source) -> bool {
        self.leave_finished(source);
        let Span { start, end } = self.current.unread;
        if start == end {
            return self.current.role == Role::Source && source.take_open_paren(self);
        }
        let found = self.arena[start as usize].is(Symbol::OPEN_PAREN);
        self.current.unread.start += u32::from(found);
        found
    }

    /// Counts a call that handled so many tokens. `false` means that the expansion has been given up.
    #[inline(always)]
    pub(crate) fn spend(&mut self, calls: u64, tokens: usize, source: &mut impl Source) -> bool {
        self.fuel.burn(calls * CALL_COST + tokens as u64);
        !self.fuel.is_low() || self.draw_fuel(source)
    }

    /// Counts work that takes as long as so many calls. The next call finds out if that was too much.
    pub(crate) fn charge(&mut self, calls: u64) {
        self.fuel.burn(calls * CALL_COST);
    }

    #[cold]
    pub(crate) fn give_up(&mut self, bound: Bound, source: &mut impl Source) {
        source.report(self, MacroError::Past(bound), None);
        self.unwind();
    }
}
