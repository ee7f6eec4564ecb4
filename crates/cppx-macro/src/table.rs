//! Which names are macros.
//!
//! Most macros are never used, so defining one only records where it is written. Its body is read and compiled when
//! it is first wanted.

use std::cell::{Ref, RefCell};

use cppx_token::{Flags, Location, Symbol, Token};
use rustc_hash::FxHashMap;

use crate::definition::{Bodies, BodyId};
use crate::{Builtin, Definition, Expander, Journal, MacroError, Read, Shape, Source};

/// The meaning of a name at one time, which can be saved and put back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Binding {
    /// The number of the compiled body, if any, above the bits of state.
    bits: u32,
    location: Location,
}

impl Binding {
    const DEFINED: u32 = 1;
    /// The definition was met in a system header, which the tokens of its body tell.
    const SYSTEM: u32 = 2;
    const EXPANDING: u32 = 64;
    /// The body is compiled, and has been expanded or tested.
    const USED: u32 = 4;
    const TESTED: u32 = 8;
    /// The same text may be compiled otherwise, or draw a diagnostic, in another run.
    const UNCACHEABLE: u32 = 16;
    /// A change to the name starts a new generation of the table.
    const WATCHED: u32 = 32;
    const BODY_SHIFT: u32 = 7;

    /// No macro.
    pub const NONE: Self = Self { bits: 0, location: Location::NONE };

    /// The macro whose name is written at `location` in a valid definition.
    #[inline]
    pub fn written_at(location: Location, is_system: bool) -> Self {
        Self { bits: Self::DEFINED | if is_system { Self::SYSTEM } else { 0 }, location }
    }

    /// Whether the definition was met in a system header. The same text may be met in both kinds of file.
    #[inline]
    pub fn is_system(self) -> bool {
        self.bits & Self::SYSTEM != 0
    }

    /// Whether there is a macro.
    #[inline(always)]
    pub fn is_defined(self) -> bool {
        self.bits & Self::DEFINED != 0
    }

    /// Whether the macro has been expanded or tested.
    pub fn is_used(self) -> bool {
        self.bits & (Self::USED | Self::TESTED) != 0
    }

    /// Where the macro's name is written in its definition. A built-in macro has [`Location::NONE`].
    #[inline]
    pub fn location(self) -> Location {
        self.location
    }

    /// Whether the body is good for this run only.
    #[inline]
    fn is_uncacheable(self) -> bool {
        self.bits & Self::UNCACHEABLE != 0
    }

    /// The same for two bindings of one name if they mean the same. Each `#define ` before a name leaves room to add the
    /// two bits to its location.
    #[inline(always)]
    fn identity(self) -> u32 {
        self.location.0 + (self.bits & (Self::DEFINED | Self::SYSTEM))
    }

    /// The identity, or one that nothing has if the binding is uncacheable.
    pub(crate) fn lasting_identity(self) -> u32 {
        if self.is_uncacheable() { u32::MAX } else { self.identity() }
    }

    fn with_body(self, body: BodyId) -> Self {
        Self { bits: self.bits | body.0 << Self::BODY_SHIFT, ..self }
    }

    #[inline(always)]
    fn body(self) -> BodyId {
        BodyId(self.bits >> Self::BODY_SHIFT)
    }
}

/// The macros in force.
#[derive(Default)]
pub struct Table {
    bindings: Vec<Binding>,
    pub(crate) bodies: Bodies,
    /// A header that is read again defines the same bodies again. The key is a binding's identity.
    compiled: FxHashMap<u32, Binding>,
    scratch: Vec<Token>,
    journal: RefCell<Journal>,
    keeps_journal: bool,
    generation: u64,
}

impl Table {
    /// The meaning of a name.
    #[inline(always)]
    pub fn get(&self, name: Symbol) -> Binding {
        if self.keeps_journal {
            self.note_read(name);
        }
        self.peek(name)
    }

    /// The meaning of a name, where nothing depends on it that has not been noted.
    #[inline(always)]
    fn peek(&self, name: Symbol) -> Binding {
        self.bindings.get(name.index()).copied().unwrap_or_default()
    }

    #[inline(never)]
    fn note_read(&self, name: Symbol) {
        self.journal.borrow_mut().read(name, self.peek(name));
    }

    /// Notes the names up to the first macro's.
    #[inline(never)]
    fn note_reads(&self, tokens: &[Token]) {
        _ = tokens.iter().any(|&token| self.names_macro(token));
    }

    /// Gives a name a meaning. If the name is being expanded, it still is.
    #[inline]
    pub fn set(&mut self, name: Symbol, binding: Binding) {
        if self.keeps_journal {
            self.journal.get_mut().write(name, binding);
        }
        let slot = Self::slot(&mut self.bindings, name);
        self.generation += u64::from(slot.bits & Binding::WATCHED != 0);
        let bits = binding.bits & !(Binding::EXPANDING | Binding::WATCHED) | slot.bits & Binding::EXPANDING;
        *slot = Binding { bits, ..binding };
    }

    #[inline(always)]
    fn slot(bindings: &mut Vec<Binding>, name: Symbol) -> &mut Binding {
        if name.index() >= bindings.len() {
            bindings.resize((name.index() + 1).next_multiple_of(512), Binding::NONE);
        }
        &mut bindings[name.index()]
    }

    /// Starts to note what is read and written, from nothing.
    pub fn start_journal(&mut self) {
        self.journal.get_mut().restart();
        self.keeps_journal = true;
    }

    /// Stops that. What has been noted stays.
    pub fn stop_journal(&mut self) {
        self.keeps_journal = false;
    }

    /// What has been noted.
    pub fn journal(&self) -> Ref<'_, Journal> {
        self.journal.borrow()
    }

    /// Has a change to any name that the journal has read start a new [generation](Self::generation).
    pub fn watch_reads(&mut self) {
        for read in &self.journal.get_mut().reads {
            Self::slot(&mut self.bindings, read.name).bits |= Binding::WATCHED;
        }
    }

    /// A number that stays the same until a watched name changes.
    #[inline(always)]
    pub fn generation(&self) -> u64 {
        self.generation
    }

    /// Whether a name means what it did.
    #[inline(always)]
    pub fn holds(&self, read: Read) -> bool {
        self.peek(read.name).identity() == read.identity
    }

    /// Says that what was compiled for a binding must not serve when its definition is met again.
    pub fn make_uncacheable(&mut self, binding: Binding) -> Binding {
        self.compiled.remove(&binding.identity());
        Binding { bits: binding.bits | Binding::UNCACHEABLE, ..binding }
    }

    /// Leaves no macro, but keeps the bodies for when they are defined again.
    pub(crate) fn undefine_all(&mut self) {
        self.bindings.fill(Binding::NONE);
    }

    /// Defines a macro or operator whose replacement the [`Source`] gives.
    pub fn define_builtin(&mut self, name: Symbol, builtin: Builtin) {
        let body = self.bodies.add_builtin(builtin);
        self.set(name, Binding::written_at(Location::NONE, false).with_body(body));
    }

    /// What the [`Source`] knows a name by, if it is built in.
    pub fn builtin(&self, name: Symbol) -> Option<Builtin> {
        self.bodies.get(self.get(name).body()).builtin
    }

    /// Whether a name is a macro, which counts as a use of it.
    #[inline]
    pub fn test(&mut self, name: Symbol) -> bool {
        if let Some(slot) = self.bindings.get_mut(name.index()) {
            slot.bits |= Binding::TESTED;
        }
        self.get(name).is_defined()
    }

    /// Whether a token is a macro's name that has not been painted.
    #[inline(always)]
    pub fn names_macro(&self, token: Token) -> bool {
        token.has(Flags::CANDIDATE) && self.get(token.symbol()).is_defined()
    }

    /// Whether a token names an object-like macro that has been replaced before.
    #[inline(always)]
    pub fn names_used_object(&self, token: Token) -> bool {
        self.used_body(token.symbol()).is_some_and(|body| self.bodies.get(body).shape == Shape::Object)
    }

    /// Every macro's name, in the order in which the names were first seen.
    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        Symbol::all().zip(&self.bindings).filter(|(_, binding)| binding.is_defined()).map(|(name, _)| name)
    }

    /// The body of a macro that has been used before.
    #[inline(always)]
    pub(crate) fn used_body(&self, name: Symbol) -> Option<BodyId> {
        Some(self.peek(name)).filter(|binding| binding.bits & Binding::USED != 0).map(Binding::body)
    }

    #[inline(always)]
    pub(crate) fn set_expanding(&mut self, name: Symbol, expanding: bool) {
        let slot = &mut self.bindings[name.index()];
        slot.bits = slot.bits & !Binding::EXPANDING | (Binding::EXPANDING * u32::from(expanding));
    }

    /// Paints a name that is met inside its own macro (C17 6.10.3.4p2), and says whether it did.
    #[inline(always)]
    pub(crate) fn paint(&self, token: &mut Token) -> bool {
        let inside = token.has(Flags::CANDIDATE) && self.peek(token.symbol()).bits & Binding::EXPANDING != 0;
        if inside {
            *token = token.without(Flags::CANDIDATE).with(Flags::PAINTED);
        }
        inside
    }

    /// How many tokens come before the first name of a macro. Other names are struck off, so that no later rescan
    /// looks them up again.
    #[inline(always)]
    pub(crate) fn plain_prefix(&self, tokens: &mut [Token]) -> usize {
        if self.keeps_journal {
            self.note_reads(tokens);
        }
        for (index, token) in tokens.iter_mut().enumerate() {
            if token.has(Flags::CANDIDATE) {
                if self.peek(token.symbol()).is_defined() {
                    return index;
                }
                *token = token.without(Flags::CANDIDATE);
            }
        }
        tokens.len()
    }
}

impl Expander {
    /// Checks and compiles a definition now. `tokens` follow its name. There is no binding if a fault is an error.
    pub fn compile(&mut self, written: Binding, tokens: &[Token], source: &mut impl Source) -> Option<Binding> {
        let name = written.location;
        let mut faults = Vec::new();
        let body = self.table.bodies.add(tokens, &self.lexicon, self.rules.assembler, &mut faults);
        for (fault, at) in faults {
            source.report(self, fault, Some(if at == Location::NONE { name } else { at }));
        }
        if self.table.bodies.footprint() as u64 > self.bounds.memory.min(1 << 30) {
            source.report(self, MacroError::Past(crate::Bound::Memory), Some(name));
        }
        let binding = Binding::written_at(name, written.is_system()).with_body(body?);
        self.table.compiled.insert(binding.identity(), binding);
        Some(binding)
    }

    /// The binding that [`Self::compile`] gave for this definition before.
    pub fn compiled_before(&self, written: Binding) -> Option<Binding> {
        self.table.compiled.get(&written.identity()).copied()
    }

    /// The same binding, with its body compiled.
    pub fn load(&mut self, binding: Binding, source: &mut impl Source) -> Binding {
        if binding.body() != BodyId::NONE || !binding.is_defined() {
            return binding;
        }
        let loaded = self.compiled_before(binding).or_else(|| {
            let mut tokens = std::mem::take(&mut self.table.scratch);
            tokens.clear();
            source.read_definition(binding, self, &mut tokens);
            let loaded = self.compile(binding, &tokens, source);
            self.table.scratch = tokens;
            loaded
        });
        binding.with_body(loaded.unwrap_or_default().body())
    }

    /// The definition behind a binding that [`Self::load`] or [`Self::compile`] gave, or that has been expanded.
    pub fn definition(&self, binding: Binding) -> Definition<'_> {
        self.table.bodies.definition(binding.body())
    }

    #[cold]
    pub(crate) fn use_for_the_first_time(&mut self, name: Token, source: &mut impl Source) -> BodyId {
        let binding = self.load(self.table.get(name.symbol()), source);
        self.table.bindings[name.symbol().index()] = Binding { bits: binding.bits | Binding::USED, ..binding };
        source.first_use(self, name);
        binding.body()
    }
}
