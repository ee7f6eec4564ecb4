//! The result of a run, pulled a token at a time.
//!
//! Tokens that involve no macro and no directive are made a *run* at a time, and handed out from a buffer. A run is
//! plain text of a file, or what the rescan passes on in one piece. Making one has no effect that a caller can see, and
//! what is left of it is put back before a macro is changed. So the change holds from the next token
//! on, as if nothing had been read ahead.

mod calls;
mod comments;
mod notes;

use std::any::Any;
use std::ops::Range;

use cppx_macro::Expander;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};
use cppx_token::lexer::RunBuffer;
use cppx_token::{Flags, Kind, Location, Symbol, Token};

pub use self::calls::Call;
use self::calls::CallRecorder;
use self::notes::NoteRecorder;
pub use self::notes::{Lookup, Note};
use crate::event::Event;
pub use crate::files::macro_map::{Link, Trace};
use crate::observer::Observer;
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
    /// An `#ident` line, likewise, if the options ask for those.
    Ident(Pulled),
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

pub(crate) struct Stream {
    buffer: Box<RunBuffer>,
    /// The part of the buffer that is still to be handed out.
    unread: Range<usize>,
    /// The macro's name that comes after the run in its file, and its length.
    next_name: Option<(Symbol, usize)>,
    phase: Phase,
    /// The latest token of a file.
    expansion: Location,
    /// [`Flags::LINE_START`] if a line has started, and has not yet given a token.
    pending_flags: Flags,
    /// The token that waits for the events before it to be handed out.
    waiting: Option<Pulled>,
    /// Whether the steps of expansions in the text are followed, by the macro map or for notes.
    pub(crate) follows_expansions: bool,
}

impl Default for Stream {
    fn default() -> Self {
        Self {
            buffer: Box::new([Token::END; _]),
            unread: 0..0,
            next_name: None,
            phase: Phase::Unstarted,
            expansion: Location::NONE,
            pending_flags: Flags::NONE,
            waiting: None,
            follows_expansions: false,
        }
    }
}

/// Has the stream give notes from now on.
pub(crate) fn record_notes(reader: &mut Reader) {
    reader.observer = Some(Box::new(NoteRecorder::new(reader)));
}

impl Stream {
    /// The next token of the run in hand, if there is one. No item comes before it.
    #[inline(always)]
    pub(crate) fn next_in_run(&mut self, reader: &Reader) -> Option<Pulled> {
        if self.unread.start >= self.unread.end || reader.is_cancelled() {
            return None;
        }
        let token = self.buffer[self.unread.start % self.buffer.len()];
        self.unread.start += 1;
        let expansion = if self.phase == Phase::Expanding { self.expansion } else { token.location() };
        Some(Pulled { token, expansion, trace: Trace::default() })
    }

    /// Makes the next run, and says whether it has. If not, [`Self::pull`] has the next item.
    #[inline(never)]
    pub(crate) fn make_run(&mut self, reader: &mut Reader, expander: &mut Expander) -> bool {
        if !self.unread.is_empty() || self.waiting.is_some() || !reader.allows_runs() {
            return false;
        }
        while reader.events.is_empty() && !reader.is_cancelled() {
            let len = match self.phase {
                Phase::Reading => self.read_run(reader, expander),
                Phase::Expanding => self.rescan_run(reader, expander),
                Phase::Unstarted | Phase::Ended => return false,
            };
            if len > 0 {
                self.buffer[0] = self.buffer[0].with(std::mem::take(&mut self.pending_flags));
                self.unread = 0..len;
                return reader.events.is_empty();
            }
        }
        false
    }

    /// Fills the buffer from a file, or else takes one step there. Gives the number of tokens.
    #[inline(always)]
    fn read_run(&mut self, reader: &mut Reader, expander: &mut Expander) -> usize {
        if self.next_name.is_none() {
            let (len, name) = reader.lex_run(&mut self.buffer, expander);
            self.next_name = name;
            if len > 0 {
                return len;
            }
        }
        let Some(token) = self.read(reader, expander) else { return 0 };
        self.buffer[0] = token;
        1
    }

    /// Fills the buffer from the expansion in progress, unless that is over. Gives the number of tokens.
    #[inline(always)]
    fn rescan_run(&mut self, reader: &mut Reader, expander: &mut Expander) -> usize {
        let (run, _) = expander.next_run(self.buffer.len(), reader);
        for (place, token) in self.buffer.iter_mut().zip(run) {
            *place = token.without(Flags::LINE_START);
        }
        if run.is_empty() {
            self.phase = Phase::Reading;
        }
        run.len()
    }

    /// Has the tokens of the run that have not been handed out made again, when their turn comes.
    pub(crate) fn put_back(&mut self, reader: &mut Reader, expander: &mut Expander) {
        self.next_name = None;
        // The first token of a run has taken on padding, and may be the name of a call that has failed.
        let kept = self.unread.start.max(1);
        if kept >= self.unread.end {
            return;
        }
        match self.phase {
            Phase::Expanding => expander.put_back(self.unread.end - kept),
            _ => reader.put_back(self.buffer[kept]),
        }
        self.unread.end = kept;
    }

    /// The next item. There are none once the run is over.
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
            if let Some(token) = self.next_in_run(reader) {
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
        self.unread = 0..0;
        None
    }

    /// Takes one step through the files, and gives the token that it finds, unless that starts an expansion.
    #[inline]
    fn read(&mut self, reader: &mut Reader, expander: &mut Expander) -> Option<Token> {
        let name = self.next_name.take().and_then(|(name, len)| reader.take_name(name, len));
        let step = match name.or_else(|| reader.imported_header(expander)) {
            Some(token) => Step::Token(token),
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
        } else if self.follows_expansions {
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
        let token = if self.follows_expansions {
            let token = expander.next_run(1, &mut Observed(reader)).0.first().copied();
            if reader.check_memory(expander) {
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
                    return Some(Item::Pragma(self.line_as_token(at, &text, reader, expander)));
                }
                Event::Directive { at, text, .. }
                    if text.starts_with(b"#ident") && reader.options.gives_ident_directives =>
                {
                    return Some(Item::Ident(self.line_as_token(at, &text, reader, expander)));
                }
                _ => {}
            }
        }
    }

    fn line_as_token(&self, at: Location, text: &[u8], reader: &Reader, expander: &mut Expander) -> Pulled {
        let symbol = expander.lexicon.intern(text.trim_ascii_end(), Kind::Other);
        let line = self.locate(Token::new(symbol, Flags::LINE_START, at), reader);
        Pulled { expansion: line.token.location(), ..line }
    }

    fn next_note(&self, reader: &mut Reader) -> Option<Note> {
        let here = reader.here();
        let recorder = recorder(&mut reader.observer)?;
        if self.waiting.is_some() {
            recorder.catch_up(here, &reader.state.sources);
        }
        recorder.take()
    }

    /// Says whether the notes from now on tell of each macro that is replaced.
    pub(crate) fn note_calls(&mut self, are_wanted: bool, reader: &mut Reader) {
        let Some(recorder) = recorder(&mut reader.observer) else { return };
        if are_wanted != recorder.calls.is_some() {
            recorder.calls = if are_wanted { Some(CallRecorder::new(self.expansion)) } else { None };
            self.follows_expansions = are_wanted || reader.state.sources.macro_map.is_enabled();
        }
    }
}

fn recorder(observer: &mut Option<Box<dyn Observer>>) -> Option<&mut NoteRecorder> {
    let observer: &mut dyn Any = observer.as_deref_mut()?;
    observer.downcast_mut()
}
