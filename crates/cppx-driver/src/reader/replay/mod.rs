//! Replays the headers that earlier runs have read.
//!
//! The files of a project include the same headers, which nearly always come out the same. So when a run enters a
//! header that an earlier run in its [`Workspace`] has entered, it records the header as [`Passage`]s: whole lines, with
//! the macros that they looked up, the macros that they changed and the text that they gave. A later run that finds the
//! same macros at the start of a passage makes the changes and copies the text.
//!
//! A line can be part of a passage only if it has touched nothing but the macro table, the reader's [`Situation`] and the
//! text. The rest of a run's state [notes any access](super::state), so a line with `#include`, `__COUNTER__` or a warning
//! is run each time. If a passage turns out to read a macro that differs between runs, it is recorded again, and the
//! lines that read that macro are left out in the same way. So passages only ever get shorter, and soon all of them hold.

mod passage;
mod situation;
mod workspace;

use cppx_macro::Expander;
use cppx_token::{Location, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use self::passage::{Checkpoint, Passage};
use self::situation::Situation;
pub(crate) use self::workspace::{Loan, Pool, Workspace};
use super::Reader;
use crate::files::System;
use crate::writer::{Clip, Mark};

/// A passage ends after this much text, so that recording it again costs little.
const LONGEST_TEXT: usize = 16 << 10;

/// One way of going through the input. By default it gives no text.
pub(crate) trait Pass {
    /// Goes on to the next place where a passage may start. `false` means that the run is over.
    fn run_line(&mut self, reader: &mut Reader, expander: &mut Expander) -> bool;

    /// Starts to keep the text.
    fn start_tape(&mut self) {}

    /// How far the text has got. `None` if there has been too much to keep, or anything but text.
    fn mark(&self) -> Option<Mark> {
        Some(Mark::default())
    }

    /// Stops keeping the text, and gives what there is up to a mark.
    fn cut_tape(&mut self, _: Mark) -> Option<Clip> {
        None
    }

    /// Gives the same text again.
    fn play(&mut self, _: &Clip, _: System) {}
}

/// What is known of the line that starts at a location.
enum Line {
    Live,
    Starts(Box<Passage>),
}

/// All that has been recorded by one kind of [`Pass`].
#[derive(Default)]
pub(crate) struct Passages {
    lines: FxHashMap<Location, Line>,
    footprint: usize,
    /// The macros for which the latest passage failed to hold, and where it lay.
    unsteady: FxHashSet<Symbol>,
    unsteady_in: std::ops::Range<Location>,
}

impl Passages {
    /// Gets past a passage or a line. `false` means that the run is over.
    pub(crate) fn advance(&mut self, pass: &mut impl Pass, reader: &mut Reader, expander: &mut Expander) -> bool {
        let start = reader.here();
        match self.lines.get(&start) {
            Some(Line::Live) => return pass.run_line(reader, expander),
            Some(Line::Starts(passage)) if passage.holds(reader, expander) => {
                passage.replay(pass, reader, expander);
                return true;
            }
            Some(Line::Starts(passage)) => {
                self.unsteady = passage.changed_macros(expander).collect();
                self.unsteady_in = start..passage.end(reader);
                self.footprint -= passage.footprint();
                self.lines.remove(&start);
            }
            None => {}
        }
        match self.footprint() < workspace::MOST_BYTES {
            true => self.record(pass, reader, expander),
            false => pass.run_line(reader, expander),
        }
    }

    fn record(&mut self, pass: &mut impl Pass, reader: &mut Reader, expander: &mut Expander) -> bool {
        let Some(entry) = Situation::of(reader) else { return pass.run_line(reader, expander) };
        let start = reader.here();
        let mut line = start;
        let mut kept = Checkpoint::new(entry.clone());
        expander.table.start_journal();
        pass.start_tape();
        let goes_on = loop {
            let (goes_on, is_touched) = reader.tracking(|reader| pass.run_line(reader, expander));
            let is_steady = !self.unsteady_in.contains(&line)
                || expander.table.journal().reads[kept.reads..].iter().all(|read| !self.unsteady.contains(&read.name));
            let mark = pass.mark().filter(|_| goes_on && is_steady && !is_touched && reader.may_replay());
            let Some(mark) = mark.filter(|&mark| kept.move_on(mark, reader, expander)) else {
                self.lines.insert(line, Line::Live);
                break goes_on;
            };
            line = reader.here();
            if mark.len() > LONGEST_TEXT || self.lines.contains_key(&line) {
                break true;
            }
        };
        expander.table.stop_journal();
        let text = pass.cut_tape(kept.text);
        if line != start {
            let passage = Passage::new(entry, kept, text, expander);
            self.footprint += passage.footprint();
            self.lines.insert(start, Line::Starts(Box::new(passage)));
        }
        goes_on
    }

    fn footprint(&self) -> usize {
        self.footprint + self.lines.capacity() * size_of::<(Location, Line)>()
    }
}

impl Reader {
    fn here(&self) -> Location {
        self.frame.lexer.locate(self.frame.lexer.offset())
    }
}
