//! Keeps a copy of some lines of the text, so that they can be written again.
//!
//! How the first line is reached, by empty lines or by a marker, depends on what came before it. So the copy starts
//! after that move, and the move is made anew each time.

use cppx_macro::Expander;

use super::Writer;
use super::page::Page;
use crate::files::System;
use crate::reader::{Pass, Reader, Step};

/// One line may give any amount of text. Beyond this, it is not kept.
const LONGEST: usize = 4 << 20;

#[derive(Default)]
pub(super) enum Tape {
    #[default]
    Off,
    /// It starts with the next line that holds a token or a directive.
    Armed,
    Rolling {
        first_line: u32,
        /// What the page has flushed. The rest is in its buffer, from the offset `from`.
        flushed: Vec<u8>,
        from: usize,
    },
}

impl Tape {
    /// Hears of a buffer that is about to be emptied.
    pub(super) fn save(&mut self, buffer: &[u8]) {
        if let Self::Rolling { flushed, from, .. } = self {
            let fresh = &buffer[std::mem::take(from)..];
            flushed.extend_from_slice(if flushed.len() > LONGEST { &[] } else { fresh });
        }
    }
}

/// A place on the tape, and the state of the page there.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark(Option<Place>);

#[derive(Clone, Copy)]
struct Place {
    len: usize,
    line: u32,
    system: System,
    in_line: bool,
}

impl Mark {
    pub(crate) fn len(self) -> usize {
        self.0.map_or(0, |place| place.len)
    }
}

/// The text from the start of a tape to a mark.
pub(crate) struct Clip {
    first_line: u32,
    bytes: Box<[u8]>,
    end: Place,
}

impl Clip {
    pub(crate) fn len(&self) -> usize {
        self.bytes.len()
    }
}

impl Page<'_> {
    /// Moves to a line, and starts the tape there, if it is armed.
    pub(super) fn roll_tape(&mut self, line: u32, system: System) {
        if matches!(self.tape, Tape::Armed) {
            self.go_to(line, system);
            self.tape = Tape::Rolling { first_line: line, flushed: Vec::new(), from: self.len };
        }
    }

    fn tape_mark(&self) -> Option<Mark> {
        let Self { line, system, in_line, .. } = *self;
        match &self.tape {
            Tape::Off => None,
            Tape::Rolling { flushed, .. } if flushed.len() > LONGEST => None,
            Tape::Armed => Some(Mark(None)),
            Tape::Rolling { flushed, from, .. } => {
                Some(Mark(Some(Place { len: flushed.len() + self.len - from, line, system, in_line })))
            }
        }
    }

    fn cut_tape(&mut self, mark: Mark) -> Option<Clip> {
        let (Tape::Rolling { first_line, mut flushed, from }, end) = (std::mem::take(&mut self.tape), mark.0?) else {
            return None;
        };
        flushed.extend_from_slice(&self.buffer[from..self.len]);
        Some(Clip { first_line, bytes: flushed[..end.len].into(), end })
    }

    fn play(&mut self, clip: &Clip, system: System) {
        self.go_to(clip.first_line, system);
        self.write(&clip.bytes);
        Place { line: self.line, system: self.system, in_line: self.in_line, .. } = clip.end;
    }
}

impl Pass for Writer<'_> {
    #[inline(never)]
    fn run_line(&mut self, reader: &mut Reader, expander: &mut Expander) -> bool {
        loop {
            match reader.step(expander) {
                Step::Token(token) => {
                    if matches!(self.page.tape, Tape::Armed) {
                        self.page.roll_tape(reader.line_of(token.location()), reader.frame.system);
                    }
                    self.place(token, reader, expander);
                    self.write_from(token, reader, expander);
                }
                Step::Moved | Step::EndOfFile => expander.forget_boundary(),
                Step::End => return false,
            }
            self.drain(reader);
            if reader.frame.is_at_line_start() || self.page.error.is_some() {
                return self.page.error.is_none();
            }
        }
    }

    fn start_tape(&mut self) {
        self.page.tape = Tape::Armed;
        self.gave_only_text = true;
    }

    fn mark(&self) -> Option<Mark> {
        self.page.tape_mark().filter(|_| self.gave_only_text)
    }

    fn cut_tape(&mut self, mark: Mark) -> Option<Clip> {
        self.page.cut_tape(mark)
    }

    fn play(&mut self, clip: &Clip, system: System) {
        self.page.play(clip, system);
    }
}
