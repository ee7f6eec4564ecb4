//! The way that each token has come through macros and arguments, kept only on request.
//!
//! A token that enters a macro gets a virtual location, above those of all files. That leads to the call, and to the
//! location that the token had before, much as gcc's macro maps do. Virtual locations are dealt out in generations.
//! A generation ends only between two top-level expansions, and only the latest two are kept.

use cppx_macro::Binding;
use cppx_token::{Location, Token};

/// Files lie below this location.
pub(crate) const FIRST_VIRTUAL: u32 = 3 << 30;
/// The bytes after which a generation is full.
const GENERATION_BYTES: usize = 16 << 20;

/// A token's way into a macro.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The macro's name in the call, where that was written.
    pub name: Token,
    /// The macro.
    pub binding: Binding,
    /// The index of the argument that held the token, unless the replacement list did.
    pub argument: Option<u32>,
}

/// Leads to the links of a token for as long as they are kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    /// Zero if expansions are not tracked.
    generation: u32,
    location: Location,
}

impl Trace {
    /// The trace as a number.
    pub fn to_bits(self) -> u64 {
        u64::from(self.generation) << 32 | u64::from(self.location.0)
    }

    /// The inverse of [`Self::to_bits`].
    pub fn from_bits(bits: u64) -> Self {
        Self { generation: (bits >> 32) as u32, location: Location(bits as u32) }
    }
}

/// What a virtual location stands for.
#[derive(Clone, Copy)]
struct Entry {
    written: Location,
    /// The location of the token before, or that of the name which it replaced.
    before: Location,
    link: u32,
}

#[derive(Default)]
struct Generation {
    entries: Vec<Entry>,
    links: Vec<Link>,
}

impl Generation {
    #[inline]
    fn entry(&self, location: Location) -> Option<&Entry> {
        self.entries.get(location.0.checked_sub(FIRST_VIRTUAL)? as usize)
    }

    fn footprint(&self) -> usize {
        size_of_val(&self.entries[..]) + size_of_val(&self.links[..])
    }
}

#[derive(Default)]
pub(crate) struct MacroMap {
    /// Zero while expansions are not tracked.
    max_bytes: usize,
    generation: u32,
    current: Generation,
    previous: Generation,
}

impl MacroMap {
    pub(crate) fn new(max_bytes: u64) -> Self {
        Self { max_bytes: max_bytes.clamp(1, u32::MAX.into()) as usize, generation: 1, ..Self::default() }
    }

    #[inline]
    pub(crate) fn is_enabled(&self) -> bool {
        self.max_bytes > 0
    }

    /// Whether one expansion has used up the memory, so that tokens go unrecorded.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.current.footprint() > self.max_bytes
    }

    /// The place in a file of any location.
    #[inline]
    pub(crate) fn written(&self, location: Location) -> Location {
        self.current.entry(location).map_or(location, |entry| entry.written)
    }

    /// Gives a virtual location to each of the tokens that enter a macro by `link`.
    pub(crate) fn record(&mut self, link: Link, tokens: &mut [Token]) {
        if !self.is_enabled() || self.is_exhausted() || tokens.is_empty() {
            return;
        }
        let index = self.current.links.len() as u32;
        let is_builtin = link.binding.location() == Location::NONE;
        self.current.links.push(Link { name: link.name.with_location(self.written(link.name.location())), ..link });
        for token in tokens {
            let before = match link.argument {
                Some(_) => token.location(),
                // The token came into the replacement list from an argument, and was recorded then.
                None if token.location().0 >= FIRST_VIRTUAL && !is_builtin => continue,
                None => link.name.location(),
            };
            let entry = Entry { written: self.written(token.location()), before, link: index };
            *token = token.with_location(Location(FIRST_VIRTUAL + self.current.entries.len() as u32));
            self.current.entries.push(entry);
        }
    }

    /// Called between two top-level expansions. Starts a new generation if the current one is full.
    #[inline]
    pub(crate) fn end_expansion(&mut self) {
        if self.current.footprint() > GENERATION_BYTES.min(self.max_bytes / 4) {
            std::mem::swap(&mut self.current, &mut self.previous);
            self.current.entries.clear();
            self.current.links.clear();
            self.generation = self.generation.wrapping_add(1);
        }
    }

    #[inline]
    pub(crate) fn trace(&self, location: Location) -> Trace {
        if self.is_enabled() { Trace { generation: self.generation, location } } else { Trace::default() }
    }

    /// The links of a token, the latest first. `None` if expansions are not tracked, or its generation has been
    /// dropped.
    pub(crate) fn links(&self, trace: Trace) -> Option<impl Iterator<Item = Link>> {
        let generation = match self.generation.wrapping_sub(trace.generation) {
            _ if trace.generation == 0 => return None,
            0 => &self.current,
            age if age == 1 || trace.location.0 < FIRST_VIRTUAL => &self.previous,
            _ => return None,
        };
        let entries = std::iter::successors(generation.entry(trace.location), |entry| generation.entry(entry.before));
        Some(entries.map(|entry| generation.links[entry.link as usize]))
    }
}
