//! The whole effect of some lines of a header, and all that it depends on.

use cppx_macro::{Binding, Expander, Read};
use cppx_token::{Flags, Location, Symbol};

use super::Pass;
use crate::files::{Name, System};
use crate::reader::directive::Conditional;
use crate::reader::{Bookmark, Guard, Reader};
use crate::writer::{Clip, Mark};

/// The state of the reader within one file.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Situation {
    offset: usize,
    line: u32,
    lead: Flags,
    guard: Guard,
    open_conditionals: usize,
    system: System,
    name: Name,
}

impl Reader {
    pub(super) fn situation(&mut self) -> Situation {
        let frame = &mut self.frame;
        Situation {
            offset: frame.lexer.offset(),
            line: frame.line(),
            lead: frame.lead,
            guard: frame.guard,
            open_conditionals: self.conditionals.len() - frame.outer_conditionals,
            system: frame.system,
            name: frame.name.clone(),
        }
    }
}

/// The end of the last line that a recording can keep.
pub(super) struct Checkpoint {
    situation: Situation,
    conditionals: Vec<Conditional>,
    /// The lengths of the journal's lists.
    pub(super) reads: usize,
    writes: usize,
    pub(super) text: Mark,
}

impl Checkpoint {
    pub(super) fn new(situation: Situation) -> Self {
        Self { situation, conditionals: Vec::new(), reads: 0, writes: 0, text: Mark::default() }
    }

    /// A line with no side effect changes neither the name nor the kind of its file.
    pub(super) fn move_on(&mut self, text: Mark, reader: &mut Reader, expander: &Expander) {
        let (frame, now, journal) = (&mut reader.frame, &mut self.situation, expander.table.journal());
        (now.offset, now.line, now.lead, now.guard) = (frame.lexer.offset(), frame.line(), frame.lead, frame.guard);
        reader.conditionals[frame.outer_conditionals..].clone_into(&mut self.conditionals);
        (self.reads, self.writes, self.text) = (journal.reads.len(), journal.writes.len(), text);
    }
}

pub(super) struct Passage {
    entry: Situation,
    reads: Box<[Read]>,
    writes: Box<[(Symbol, Binding)]>,
    text: Option<Clip>,
    exit: Situation,
    /// The file's own that are open at the end.
    conditionals: Vec<Conditional>,
}

impl Passage {
    pub(super) fn new(entry: Situation, end: Checkpoint, text: Option<Clip>, expander: &Expander) -> Self {
        let journal = expander.table.journal();
        let (reads, writes) = (journal.reads[..end.reads].into(), journal.writes[..end.writes].into());
        Self { entry, reads, writes, text, exit: end.situation, conditionals: end.conditionals }
    }

    /// Whether running the lines now would have the same effect.
    pub(super) fn holds(&self, reader: &mut Reader, expander: &Expander) -> bool {
        self.changed_macros(expander).next().is_none() && self.entry == reader.situation()
    }

    pub(super) fn changed_macros(&self, expander: &Expander) -> impl Iterator<Item = Symbol> {
        self.reads.iter().filter(|&&read| !expander.table.holds(read)).map(|read| read.name)
    }

    pub(super) fn replay(&self, pass: &mut impl Pass, reader: &mut Reader, expander: &mut Expander) {
        for &(name, binding) in &self.writes {
            expander.table.set(name, binding);
        }
        let (frame, Situation { offset, line, lead, guard, system, .. }) = (&mut reader.frame, &self.exit);
        frame.lexer.seek(*offset);
        frame.bookmark = frame.bookmark.map(|_| Bookmark { offset: *offset, line: *line });
        (frame.lead, frame.guard) = (*lead, *guard);
        reader.conditionals.truncate(frame.outer_conditionals);
        reader.conditionals.extend_from_slice(&self.conditionals);
        if let Some(text) = &self.text {
            pass.play(text, *system);
        }
    }

    pub(super) fn end(&self, reader: &Reader) -> Location {
        reader.frame.lexer.locate(self.exit.offset)
    }

    pub(super) fn footprint(&self) -> usize {
        let lists = size_of_val(&*self.reads) + size_of_val(&*self.writes) + size_of_val(&*self.conditionals);
        size_of::<Self>() + lists + self.text.as_ref().map_or(0, Clip::len)
    }
}
