//! What a piece of work has asked of the macro table, and how it has changed it.
//!
//! Wherever the names that it read still mean the same, the work need not be done again: its writes are enough.

use cppx_token::Symbol;

use crate::binding::Binding;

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
    last_access: Vec<u32>,
    /// Counts the restarts, so that none has to clear `last_access`.
    round: u32,
}

impl Journal {
    pub(crate) fn restart(&mut self) {
        self.reads.clear();
        self.writes.clear();
        if self.round == u32::MAX {
            self.last_access = Vec::new();
            self.round = 0;
        }
        self.round += 1;
    }

    #[inline]
    pub(crate) fn read(&mut self, name: Symbol, binding: Binding) {
        if self.note_access(name) {
            self.reads.push(Read { name, identity: binding.lasting_identity() });
        }
    }

    pub(crate) fn write(&mut self, name: Symbol, binding: Binding) {
        self.note_access(name);
        self.writes.push((name, binding));
    }

    /// Notes that a name is read or written, and says whether this is the first time.
    #[inline]
    fn note_access(&mut self, name: Symbol) -> bool {
        if name.index() >= self.last_access.len() {
            self.last_access.resize((name.index() + 1).next_multiple_of(1024), 0);
        }
        std::mem::replace(&mut self.last_access[name.index()], self.round) != self.round
    }
}
