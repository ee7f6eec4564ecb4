//! The whole effect of some lines of a header, and all that it depends on.

use cppx_macro::{Binding, Expander, Read};
use cppx_token::{Location, Symbol};

use super::pass::Pass;
use crate::reader::{Reader, Snapshot};
use crate::writer::{OutputMark, RecordedOutput};

/// The end of the last line that a recording can keep.
pub(super) struct Checkpoint {
    snapshot: Snapshot,
    /// The lengths of the journal's lists.
    pub(super) reads: usize,
    writes: usize,
    pub(super) text: OutputMark,
}

impl Checkpoint {
    pub(super) fn new(snapshot: Snapshot) -> Self {
        Self { snapshot, reads: 0, writes: 0, text: OutputMark::Start }
    }

    /// Takes in the line that has just been run. `false` means that no segment can end where the reader is.
    pub(super) fn advance_to(&mut self, text: OutputMark, reader: &mut Reader, expander: &Expander) -> bool {
        if !self.snapshot.advance_to(reader) {
            return false;
        }
        let journal = expander.table.journal();
        self.reads = journal.reads.len();
        self.writes = journal.writes.len();
        self.text = text;
        true
    }
}

/// Some whole lines of a header.
pub(super) struct ReplaySegment {
    entry: Snapshot,
    /// The names that the lines looked up, with what each meant. A name that was no macro counts.
    reads: Box<[Read]>,
    /// The `#define`s and `#undef`s, in order.
    writes: Box<[(Symbol, Binding)]>,
    text: Option<RecordedOutput>,
    exit: Snapshot,
}

impl ReplaySegment {
    pub(super) fn new(entry: Snapshot, end: Checkpoint, text: Option<RecordedOutput>, expander: &Expander) -> Self {
        let journal = expander.table.journal();
        let reads = journal.reads[..end.reads].into();
        let writes = journal.writes[..end.writes].into();
        Self { entry, reads, writes, text, exit: end.snapshot }
    }

    /// Whether running the lines now would have the same effect.
    pub(super) fn is_valid(&self, reader: &mut Reader, expander: &Expander) -> bool {
        self.changed_macros(expander).next().is_none() && self.entry.matches(reader)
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
            pass.write_recorded(text, self.exit.system);
        }
    }

    pub(super) fn end(&self, reader: &Reader) -> Location {
        reader.frame.lexer.locate(self.exit.offset())
    }

    pub(super) fn footprint(&self) -> usize {
        let lists =
            size_of_val(&*self.reads) + size_of_val(&*self.writes) + self.entry.footprint() + self.exit.footprint();
        size_of::<Self>() + lists + self.text.as_ref().map_or(0, RecordedOutput::len)
    }
}
