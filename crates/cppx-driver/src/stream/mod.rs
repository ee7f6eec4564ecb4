//! The result of a run, pulled a token at a time.
//!
//! Nothing is read ahead, so a macro that the caller changes has its new meaning from the next token on. The one
//! exception is a token that waits while the pragmas and notes before it are handed out.

mod comments;
mod notes;

use std::any::Any;

use cppx_macro::Expander;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};
use cppx_token::{Flags, Kind, Location, Token};

pub use self::notes::Note;
use self::notes::NoteRecorder;
use crate::event::Event;
pub use crate::files::macro_map::{Link, Trace};
use crate::options::Mode;
use crate::reader::{Observed, Reader, Step};

/// A token of the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pulled {
    /// The token, at the place where it was written.
    pub token: Token,
    /// The token of the file that it is, or that was replaced by it.
    pub expansion: Location,
    /// Its way through macros.
    pub trace: Trace,
}

/// What a run has to give next.
#[derive(Debug)]
pub enum Item {
    /// A token.
    Token(Pulled),
    /// A pragma that is meant for the compiler, as one token that spells the whole line.
    Pragma(Pulled),
    /// Something that happened on the way, if notes were asked for.
    Note(Note),
    /// An error or a warning.
    Diagnostic(Diagnostic),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Unstarted,
    /// The next token comes from a file.
    Reading,
    /// It comes from the expansion in progress.
    Expanding,
    Ended,
}

#[derive(Default)]
pub(crate) struct Stream {
    phase: Phase,
    /// The latest token of a file.
    expansion: Location,
    /// [`Flags::LINE_START`] if a line has started, and has not yet given a token.
    pending_flags: Flags,
    /// The token that waits for the events before it to be handed out.
    waiting: Option<Pulled>,
}

/// Has the stream give notes from now on.
pub(crate) fn record_notes(reader: &mut Reader) {
    reader.observer = Some(Box::new(NoteRecorder::new(reader)));
}

impl Stream {
    /// The next item. There are none once the run is over.
    #[inline]
    pub(crate) fn pull(&mut self, reader: &mut Reader, expander: &mut Expander) -> Option<Item> {
        loop {
            if (reader.observer.is_some() || !reader.events.is_empty())
                && let Some(item) = self.next_event(reader, expander)
            {
                return Some(item);
            }
            if let Some(token) = self.waiting.take() {
                return Some(Item::Token(token));
            }
            let token = match self.phase {
                Phase::Unstarted => self.start(reader, expander),
                Phase::Ended => return None,
                _ if reader.check_cancellation(expander) => self.end(),
                Phase::Reading => self.read(reader, expander),
                Phase::Expanding => self.rescan(reader, expander),
            };
            if let Some(token) = token {
                let token = token.without(Flags::LINE_START).with(std::mem::take(&mut self.pending_flags));
                self.waiting = Some(self.locate(token, reader));
            }
        }
    }

    #[cold]
    fn start(&mut self, reader: &mut Reader, expander: &Expander) -> Option<Token> {
        self.phase = Phase::Reading;
        if reader.options.mode == Mode::Traditional {
            let message = "traditional preprocessing gives text, and no tokens";
            reader.diagnose(DiagnosticKind::Unsupported, Location::NONE, message, expander);
        }
        None
    }

    fn end(&mut self) -> Option<Token> {
        self.phase = Phase::Ended;
        None
    }

    /// Takes one step through the files, and gives the token that it finds, unless that starts an expansion.
    #[inline]
    fn read(&mut self, reader: &mut Reader, expander: &mut Expander) -> Option<Token> {
        let step = match reader.imported_header(expander) {
            Some(header) => Step::Token(header),
            None => reader.step(expander),
        };
        let token = match step {
            Step::Token(token) => token,
            Step::Moved | Step::EndOfFile => {
                expander.forget_boundary();
                return None;
            }
            Step::End => return self.end(),
        };
        self.expansion = token.location();
        self.pending_flags = self.pending_flags | Flags::LINE_START.when(token.has(Flags::LINE_START));
        let plain = if reader.options.mode == Mode::DirectivesOnly {
            Some(token)
        } else if reader.state.sources.macro_map.is_enabled() {
            reader.state.sources.macro_map.end_expansion();
            expander.offer(token, &mut Observed(reader))
        } else {
            expander.offer(token, reader)
        };
        if plain.is_none() {
            self.phase = Phase::Expanding;
        }
        plain
    }

    /// The next token of the expansion in progress, unless that is over.
    #[inline]
    fn rescan(&mut self, reader: &mut Reader, expander: &mut Expander) -> Option<Token> {
        let token = if reader.state.sources.macro_map.is_enabled() {
            let token = expander.next_run(1, &mut Observed(reader)).0.first().copied();
            if reader.check_macro_map_size(expander) {
                return self.end();
            }
            token
        } else {
            expander.next_run(1, reader).0.first().copied()
        };
        if token.is_none() {
            self.phase = Phase::Reading;
        }
        token
    }

    /// Trades a token's virtual location, if it has one, for the place where it was written and a trace.
    #[inline]
    fn locate(&self, token: Token, reader: &Reader) -> Pulled {
        let macro_map = &reader.state.sources.macro_map;
        let at = token.location();
        Pulled {
            token: token.with_location(macro_map.written(at)),
            expansion: self.expansion,
            trace: macro_map.trace(at),
        }
    }

    #[inline(never)]
    fn next_event(&mut self, reader: &mut Reader, expander: &mut Expander) -> Option<Item> {
        if let Some(note) = self.next_note(reader) {
            return Some(Item::Note(note));
        }
        loop {
            match reader.events.pop_front()? {
                Event::Diagnostic(diagnostic) => return Some(Item::Diagnostic(diagnostic)),
                Event::Directive { at, text, .. } if text.starts_with(b"#pragma") => {
                    let symbol = expander.lexicon.intern(text.trim_ascii_end(), Kind::Other);
                    let pragma = self.locate(Token::new(symbol, Flags::LINE_START, at), reader);
                    return Some(Item::Pragma(Pulled { expansion: pragma.token.location(), ..pragma }));
                }
                _ => {}
            }
        }
    }

    fn next_note(&self, reader: &mut Reader) -> Option<Note> {
        let here = reader.here();
        let observer: &mut dyn Any = reader.observer.as_deref_mut()?;
        let recorder = observer.downcast_mut::<NoteRecorder>()?;
        if self.waiting.is_some() {
            recorder.catch_up(here, &reader.state.sources);
        }
        recorder.notes.pop_front()
    }
}
