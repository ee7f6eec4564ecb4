//! Replays the headers that earlier runs have read.
//!
//! The files of a project include the same headers, which nearly always come out the same. So when a run enters a
//! header that an earlier run in its [`Workspace`] has entered, it records the header as [`ReplaySegment`]s: whole
//! lines, with the macros that they looked up, the macros that they changed and the text that they gave. A later run
//! that finds the same macros at the start of a segment makes the changes and copies the text.
//!
//! A line can be part of a segment only if it has touched nothing but the macro table, the reader's [`Snapshot`] and
//! the text. The rest of a run's state notes any access (see [`Reader::tracking`]), so a line with `#include`,
//! `__COUNTER__` or a warning is run each time, and so is one that uses state which is added later. If a segment turns
//! out to read a macro that differs between runs, it is recorded again, and the lines that read that macro are left out
//! in the same way. So segments only ever get shorter, and soon all of them are valid.

mod pass;
mod segment;
mod workspace;

use std::ops::Range;

use cppx_macro::Expander;
use cppx_token::{Location, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::pass::{Pass, Scan};
use self::segment::{Checkpoint, ReplaySegment};
pub(crate) use self::workspace::{Lease, Pool, Workspace};
use crate::reader::{Reader, Snapshot};
use crate::writer::{Replayer, Writer};

/// A segment ends after this much text, so that recording it again costs little.
const MAX_SEGMENT_TEXT: usize = 16 << 10;
/// A workspace that holds this much records no more, and serves no further run.
const MAX_WORKSPACE_BYTES: usize = 192 << 20;

/// What is known of the line that starts at a location.
enum Line {
    /// It is run each time.
    NotReplayable,
    Starts(Box<ReplaySegment>),
}

/// All that has been recorded by one kind of [`Pass`].
#[derive(Default)]
pub(crate) struct SegmentTable {
    lines: FxHashMap<Location, Line>,
    /// The bytes that the segments hold.
    footprint: usize,
    /// The macros that made the latest invalid segment so, and where that segment lay.
    varying_macros: FxHashSet<Symbol>,
    varying_in: Range<Location>,
    /// How many segments the present run has replayed.
    replayed: u64,
}

impl SegmentTable {
    /// Gets past a segment or a line. `false` means that the run is over.
    pub(crate) fn advance(&mut self, pass: &mut impl Pass, reader: &mut Reader, expander: &mut Expander) -> bool {
        let start = reader.here();
        match self.lines.get(&start) {
            Some(Line::NotReplayable) => return pass.run_line(reader, expander),
            Some(Line::Starts(segment)) if segment.is_valid(reader, expander) => {
                segment.replay(pass, reader, expander);
                self.replayed += 1;
                return true;
            }
            Some(Line::Starts(segment)) => {
                self.varying_macros = segment.changed_macros(expander).collect();
                self.varying_in = start..segment.end(reader);
                self.footprint -= segment.footprint();
                self.lines.remove(&start);
            }
            None => {}
        }
        if self.footprint() < MAX_WORKSPACE_BYTES {
            self.record(pass, reader, expander)
        } else {
            pass.run_line(reader, expander)
        }
    }

    /// Runs lines up to the first that cannot be replayed, and keeps those before it as a segment.
    fn record(&mut self, pass: &mut impl Pass, reader: &mut Reader, expander: &mut Expander) -> bool {
        let Some(entry) = Snapshot::of(reader) else { return pass.run_line(reader, expander) };
        let start = reader.here();
        let mut line = start;
        let mut kept = Checkpoint::new(entry.clone());
        expander.table.start_journal();
        pass.start_recording();
        let goes_on = loop {
            let (goes_on, is_touched) = reader.tracking(|reader| pass.run_line(reader, expander));
            let reads_varying_macro = self.varying_in.contains(&line)
                && expander.table.journal().reads[kept.reads..]
                    .iter()
                    .any(|read| self.varying_macros.contains(&read.name));
            if goes_on
                && !is_touched
                && !reads_varying_macro
                && reader.may_replay()
                && let Some(mark) = pass.mark()
                && kept.advance_to(mark, reader, expander)
            {
                line = reader.here();
                if mark.len() > MAX_SEGMENT_TEXT || self.lines.contains_key(&line) {
                    break true;
                }
            } else {
                self.lines.insert(line, Line::NotReplayable);
                break goes_on;
            }
        };
        expander.table.stop_journal();
        let text = pass.stop_recording(kept.text);
        if line != start {
            let segment = ReplaySegment::new(entry, kept, text, expander);
            self.footprint += segment.footprint();
            self.lines.insert(start, Line::Starts(Box::new(segment)));
        }
        goes_on
    }

    fn footprint(&self) -> usize {
        self.footprint + self.lines.capacity() * size_of::<(Location, Line)>()
    }
}

impl Replayer for SegmentTable {
    #[inline(always)]
    fn write_lines(&mut self, writer: &mut Writer, reader: &mut Reader, expander: &mut Expander) -> bool {
        self.advance(writer, reader, expander)
    }
}
