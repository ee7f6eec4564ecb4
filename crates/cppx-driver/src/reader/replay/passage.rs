//! The whole effect of some lines of a header, and all that it depends on.

use cppx_macro::{Binding, Expander, Read};
use cppx_token::{Location, Symbol};

use super::{Pass, Situation};
use crate::reader::Reader;
use crate::writer::{Clip, Mark};

/// The end of the last line that a recording can keep.
pub(super) struct Checkpoint {
    situation: Situation,
    /// The lengths of the journal's lists.
    pub(super) reads: usize,
    writes: usize,
    pub(super) text: Mark,
}

impl Checkpoint {
    pub(super) fn new(situation: Situation) -> Self {
        Self { situation, reads: 0, writes: 0, text: Mark::default() }
    }

    /// Takes in the line that has just been run. `false` means that no passage can end where the reader is.
    pub(super) fn move_on(&mut self, text: Mark, reader: &mut Reader, expander: &Expander) -> bool {
        if !self.situation.follow(reader) {
            return false;
        }
        let journal = expander.table.journal();
        (self.reads, self.writes, self.text) = (journal.reads.len(), journal.writes.len(), text);
        true
    }
}

pub(super) struct Passage {
    entry: Situation,
    reads: Box<[Read]>,
    writes: Box<[(Symbol, Binding)]>,
    text: Option<Clip>,
    exit: Situation,
}

impl Passage {
    pub(super) fn new(entry: Situation, end: Checkpoint, text: Option<Clip>, expander: &Expander) -> Self {
        let journal = expander.table.journal();
        let (reads, writes) = (journal.reads[..end.reads].into(), journal.writes[..end.writes].into());
        Self { entry, reads, writes, text, exit: end.situation }
    }

    /// Whether running the lines now would have the same effect.
    pub(super) fn holds(&self, reader: &mut Reader, expander: &Expander) -> bool {
        self.changed_macros(expander).next().is_none() && self.entry.holds(reader)
    }

    pub(super) fn changed_macros(&self, expander: &Expander) -> impl Iterator<Item = Symbol> {
        self.reads.iter().filter(|&&read| !expander.table.holds(read)).map(|read| read.name)
    }

    pub(super) fn replay(&self, pass: &mut impl Pass, reader: &mut Reader, expander: &mut Expander) {
        for &(name, binding) in &self.writes {
            expander.table.set(name, binding);
        }
        self.exit.restore(reader);
        if let Some(text) = &self.text {
            pass.play(text, self.exit.system);
        }
    }

    pub(super) fn end(&self, reader: &Reader) -> Location {
        reader.frame.lexer.locate(self.exit.offset())
    }

    pub(super) fn footprint(&self) -> usize {
        let lists =
            size_of_val(&*self.reads) + size_of_val(&*self.writes) + self.entry.footprint() + self.exit.footprint();
        size_of::<Self>() + lists + self.text.as_ref().map_or(0, Clip::len)
    }
}
