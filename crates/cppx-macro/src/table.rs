//! Which names are macros.
//!
//! Most macros are never used, so defining one only records where it is written. Its body is read and compiled when
//! it is first wanted.

use std::cell::{Ref, RefCell};

use cppx_token::{Flags, Location, Symbol, Token};
use rustc_hash::FxHashMap;

use crate::binding::Binding;
use crate::body::{Bodies, BodyId};
use crate::definition::{Builtin, Shape};
use crate::journal::{Journal, Read};

/// The macros in force.
#[derive(Default)]
pub struct Table {
    /// By the index of the name.
    bindings: Vec<Binding>,
    pub(crate) bodies: Bodies,
    /// The bindings that have been compiled, by their identities. A header that is read again finds its bodies here.
    pub(crate) compiled: FxHashMap<u32, Binding>,
    /// Where the tokens of a definition are read into.
    pub(crate) scratch: Vec<Token>,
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

    /// Whether a name is a macro.
    #[inline(always)]
    pub fn is_defined(&self, name: Symbol) -> bool {
        self.get(name).is_defined()
    }

    /// As [`Self::get`], but unseen by the journal. Use it only for a name that has been noted already.
    #[inline(always)]
    fn peek(&self, name: Symbol) -> Binding {
        self.bindings.get(name.index()).copied().unwrap_or_default()
    }

    #[inline(never)]
    fn note_read(&self, name: Symbol) {
        self.journal.borrow_mut().read(name, self.peek(name));
    }

    /// Notes in the journal the names that [`Self::plain_prefix`] looks up.
    #[inline(never)]
    fn note_reads(&self, tokens: &[Token]) {
        for &token in tokens {
            if self.names_macro(token) {
                break;
            }
        }
    }

    /// Gives a name a meaning. If the name is being expanded, it still is.
    #[inline]
    pub fn set(&mut self, name: Symbol, binding: Binding) {
        if self.keeps_journal {
            self.journal.get_mut().write(name, binding);
        }
        let slot = Self::slot(&mut self.bindings, name);
        if slot.bits & Binding::WATCHED != 0 {
            self.generation += 1;
        }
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

    /// Stops noting. What has been noted stays.
    pub fn stop_journal(&mut self) {
        self.keeps_journal = false;
    }

    /// What has been noted.
    pub fn journal(&self) -> Ref<'_, Journal> {
        self.journal.borrow()
    }

    /// From now on, a change to any name that the journal has read starts a new [generation](Self::generation).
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

    /// Whether a name still means what it did when it was read.
    #[inline(always)]
    pub fn holds(&self, read: Read) -> bool {
        self.peek(read.name).identity() == read.identity
    }

    /// Keeps the body that was compiled for a binding from being used when its definition is met again.
    pub fn make_uncacheable(&mut self, binding: Binding) -> Binding {
        self.compiled.remove(&binding.identity());
        Binding { bits: binding.bits | Binding::UNCACHEABLE, ..binding }
    }

    /// Leaves no macro, but keeps the bodies for when they are defined again.
    pub(crate) fn undefine_all(&mut self) {
        self.bindings.fill(Binding::NONE);
    }

    /// Defines a macro or operator whose replacement the [`Source`](crate::Source) gives.
    pub fn define_builtin(&mut self, name: Symbol, builtin: Builtin) {
        let body = self.bodies.add_builtin(builtin);
        self.set(name, Binding::written_at(Location::NONE, false).with_body(body));
    }

    /// Which built-in macro a name is, if it is one.
    pub fn builtin(&self, name: Symbol) -> Option<Builtin> {
        self.bodies.get(self.get(name).body()).builtin
    }

    /// Whether a name is a macro, as `#ifdef` asks. For `-Wunused-macros`, that counts as a use.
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
        let binding = self.peek(name);
        if binding.bits & Binding::USED != 0 { Some(binding.body()) } else { None }
    }

    /// Gives a macro its compiled `binding`, for [`Self::used_body`] to find. Its meaning does not change.
    pub(crate) fn set_used(&mut self, name: Symbol, binding: Binding) {
        let used = if binding.is_annotated() { 0 } else { Binding::USED };
        self.bindings[name.index()] = Binding { bits: binding.bits | used, ..binding };
    }

    #[inline(always)]
    pub(crate) fn set_expanding(&mut self, name: Symbol, expanding: bool) {
        let slot = &mut self.bindings[name.index()];
        if expanding {
            slot.bits |= Binding::EXPANDING;
        } else {
            slot.bits &= !Binding::EXPANDING;
        }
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

    /// How many tokens come before the first name of a macro. Other names lose [`Flags::CANDIDATE`], so that no
    /// later rescan looks them up again.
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
