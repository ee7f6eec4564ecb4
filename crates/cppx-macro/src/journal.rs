//! What a piece of work has asked of the macro table, and how it has changed it.
//!
//! Work that read no more than this can be skipped wherever the same reads hold, and its writes be made in its place.

use cppx_token::Symbol;

use crate::Binding;

/// The meaning that a name had when it was first looked up.
#[derive(Clone, Copy, Debug)]
pub struct Read {
    /// The name.
    pub name: Symbol,
    pub(crate) identity: u32,
}

/// The reads and writes since [`Table::start_journal`](crate::Table::start_journal).
#[derive(Default)]
pub struct Journal {
    /// One for each name that was looked up before any write to it.
    pub reads: Vec<Read>,
    /// Each change, in order.
    pub writes: Vec<(Symbol, Binding)>,
    /// For each name, the latest round in which it was read or written.
    met: Vec<u32>,
    round: u32,
}

impl Journal {
    pub(crate) fn restart(&mut self) {
        self.reads.clear();
        self.writes.clear();
        if self.round == u32::MAX {
            (self.met, self.round) = (Vec::new(), 0);
        }
        self.round += 1;
    }

    #[inline]
    pub(crate) fn read(&mut self, name: Symbol, binding: Binding) {
        if self.meet(name) {
            self.reads.push(Read { name, identity: binding.lasting_identity() });
        }
    }

    pub(crate) fn write(&mut self, name: Symbol, binding: Binding) {
        self.meet(name);
        self.writes.push((name, binding));
    }

    /// Whether the name is met for the first time.
    #[inline]
    fn meet(&mut self, name: Symbol) -> bool {
        if name.index() >= self.met.len() {
            self.met.resize((name.index() + 1).next_multiple_of(1024), 0);
        }
        std::mem::replace(&mut self.met[name.index()], self.round) != self.round
    }
}
