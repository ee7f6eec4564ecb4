//! The result of a run, pulled a token at a time.
//!
//! Nothing is read ahead, so a macro that the caller changes has its new meaning from the next token on. The one
//! exception is a token that waits while the pragmas and notes before it are handed out.

mod comments;
mod notes;

use std::any::Any;

use cppx_token::diagnostic::Diagnostic;
use cppx_token::{Flags, Kind, Location, Token};

pub use self::notes::Note;
use self::notes::Recorder;
use crate::Preprocessor;
use crate::event::Event;
use crate::files::trail::Trail;
pub use crate::files::trail::{Link, Trace};
use crate::limits::Limit;
use crate::options::Mode;
use crate::reader::{Observed, Step};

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
    /// Something that happened on the way, if [`Preprocessor::take_notes`] was called.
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
    /// Whether a line has started, and has not yet given a token.
    lead: Flags,
    waiting: Option<Pulled>,
}

impl Preprocessor {
    /// Keeps the way of each token through macros, for [`Self::links`].
    pub fn keep_trail(&mut self) {
        self.reader.state.sources.trail = Trail::new(self.reader.options.limits.get(Limit::Memory));
    }

    /// The macros and arguments behind a token, the latest first, if they are still known.
    pub fn links(&self, trace: Trace) -> Option<impl Iterator<Item = Link>> {
        self.reader.state.sources.trail.links(trace)
    }

    /// Has [`Self::pull`] give notes from now on, but none of the predefined macros.
    #[inline]
    pub fn take_notes(&mut self) {
        if self.reader.observer.is_none() {
            self.predefine();
            self.reader.observer = Some(Box::new(Recorder::new(&self.reader)));
        }
    }

    /// The next item. There are none once the run is over.
    #[inline]
    pub fn pull(&mut self) -> Option<Item> {
        loop {
            if (self.reader.observer.is_some() || !self.reader.events.is_empty())
                && let Some(item) = self.next_event()
            {
                return Some(item);
            }
            if let Some(token) = self.stream.waiting.take() {
                return Some(Item::Token(token));
            }
            let token = match self.stream.phase {
                Phase::Unstarted => self.start(),
                Phase::Ended => return None,
                _ if self.reader.heed_cancellation(&self.expander) => self.end(),
                Phase::Reading => self.read(),
                Phase::Expanding => self.rescan(),
            };
            self.stream.waiting = token.map(|token| self.pulled(token));
        }
    }

    #[cold]
    fn start(&mut self) -> Option<Token> {
        self.stream.phase = Phase::Reading;
        if self.reader.options.mode == Mode::Traditional {
            self.reader.refuse_tokens(&self.expander);
        }
        None
    }

    fn end(&mut self) -> Option<Token> {
        self.stream.phase = Phase::Ended;
        None
    }

    #[inline]
    fn read(&mut self) -> Option<Token> {
        let (reader, expander) = (&mut self.reader, &mut self.expander);
        let token = match reader.imported_header(expander).map_or_else(|| reader.step(expander), Step::Token) {
            Step::Token(token) => token,
            Step::Moved | Step::EndOfFile => {
                expander.forget_boundary();
                return None;
            }
            Step::End => return self.end(),
        };
        self.stream.expansion = token.location();
        self.stream.lead = self.stream.lead | Flags::LINE_START.when(token.has(Flags::LINE_START));
        let plain = if reader.options.mode == Mode::DirectivesOnly {
            Some(token)
        } else if reader.state.sources.trail.is_kept() {
            reader.state.sources.trail.rest();
            expander.offer(token, &mut Observed(reader))
        } else {
            expander.offer(token, reader)
        };
        if plain.is_none() {
            self.stream.phase = Phase::Expanding;
        }
        plain
    }

    #[inline]
    fn rescan(&mut self) -> Option<Token> {
        let (reader, expander) = (&mut self.reader, &mut self.expander);
        let token = if reader.state.sources.trail.is_kept() {
            let token = expander.next_run(1, &mut Observed(reader)).0.first().copied();
            if reader.heed_trail(expander) {
                return self.end();
            }
            token
        } else {
            expander.next_run(1, reader).0.first().copied()
        };
        if token.is_none() {
            self.stream.phase = Phase::Reading;
        }
        token
    }

    #[inline]
    fn pulled(&mut self, token: Token) -> Pulled {
        let token = token.without(Flags::LINE_START).with(std::mem::take(&mut self.stream.lead));
        self.placed(token)
    }

    #[inline]
    fn placed(&self, token: Token) -> Pulled {
        let (trail, at) = (&self.reader.state.sources.trail, token.location());
        Pulled {
            token: token.with_location(trail.written(at)),
            expansion: self.stream.expansion,
            trace: trail.trace(at),
        }
    }

    #[inline(never)]
    fn next_event(&mut self) -> Option<Item> {
        if let Some(note) = self.next_note() {
            return Some(Item::Note(note));
        }
        loop {
            match self.reader.events.pop_front()? {
                Event::Diagnostic(diagnostic) => return Some(Item::Diagnostic(diagnostic)),
                Event::Directive { at, text, .. } if text.starts_with(b"#pragma") => {
                    let symbol = self.expander.lexicon.intern(text.trim_ascii_end(), Kind::Other);
                    let pragma = self.placed(Token::new(symbol, Flags::LINE_START, at));
                    return Some(Item::Pragma(Pulled { expansion: pragma.token.location(), ..pragma }));
                }
                _ => {}
            }
        }
    }

    fn next_note(&mut self) -> Option<Note> {
        let observer: &mut dyn Any = self.reader.observer.as_deref_mut()?;
        let (recorder, lexer) = (observer.downcast_mut::<Recorder>()?, &self.reader.frame.lexer);
        if self.stream.waiting.is_some() {
            recorder.catch_up(lexer.locate(lexer.offset()), &self.reader.state.sources);
        }
        recorder.notes.pop_front()
    }
}
