//! An observer that keeps what it is told of directives, files and calls, until the caller pulls it.

use std::collections::VecDeque;
use std::ops::Range;

use cppx_macro::{Binding, ExpansionEvent};
use cppx_token::{Location, Symbol, Token};

use super::calls::{Call, CallRecorder};
use super::comments::CommentScanner;
use crate::files::Sources;
use crate::observer::{Branch, Notice, Observer, View};
use crate::reader::Reader;

/// Something that happened between two tokens.
#[derive(Debug)]
pub enum Note {
    /// A name got this meaning.
    Defined(Token, Binding),
    /// A macro's name lost its meaning.
    Undefined(Token),
    /// A macro was replaced.
    Called(Box<Call>),
    /// `#ifdef`, `defined` or one of their kin asked about a name, which had this meaning.
    Tested(Token, Option<Binding>),
    /// A conditional directive was run.
    Conditional(Branch),
    /// An include looked for its header.
    Included(Lookup),
    /// `__has_include` did.
    HasInclude(Lookup),
    /// An include did not enter its header, since that would have given nothing.
    NotEntered {
        /// The name of the directive.
        at: Location,
        /// The start of the file.
        file: Location,
        /// Its include guard, if that is the reason.
        guard: Option<Symbol>,
    },
    /// The file that starts here was entered.
    Entered(Location),
    /// The innermost file was left.
    Left,
    /// A pragma of any kind, and its words.
    Pragma(Location, Vec<u8>),
    /// The lines of a group that was not taken.
    Skipped(Range<Location>),
    /// A comment.
    Comment(Range<Location>),
}

/// A search for a header.
#[derive(Debug)]
pub struct Lookup {
    /// The name of the directive or operator.
    pub at: Location,
    /// The name of the header, without its delimiters.
    pub name: Vec<u8>,
    /// Whether those were `<` and `>`.
    pub angled: bool,
    /// The start of the file, if there is one.
    pub file: Option<Location>,
}

pub(super) struct NoteRecorder {
    notes: VecDeque<Note>,
    /// `None` unless calls are wanted.
    pub(super) calls: Option<CallRecorder>,
    /// The bytes of the calls among the notes.
    call_bytes: usize,
    /// The start of the file that the latest directive has found, until that is entered or passed over.
    found: Option<Location>,
    scanner: CommentScanner,
    /// For each open text, how far its comments have been noted. One that is no file has `None`.
    scanned: Vec<Option<Location>>,
    /// The name of the latest directive.
    directive: Location,
}

impl NoteRecorder {
    pub(super) fn new(reader: &Reader) -> Self {
        let mut scanned = Vec::new();
        for frame in reader.frames() {
            let file = &reader.state.sources[frame.file];
            if file.entered {
                scanned.push(if file.numbered { Some(frame.lexer.locate(frame.lexer.offset())) } else { None });
            }
        }
        Self {
            notes: VecDeque::new(),
            calls: None,
            call_bytes: 0,
            found: None,
            scanner: CommentScanner::new(reader.dialect, reader.vectors),
            scanned,
            directive: Location::NONE,
        }
    }

    /// Takes the oldest note. The expander must be between two tokens of its output.
    pub(super) fn take(&mut self) -> Option<Note> {
        if let Some(calls) = &mut self.calls {
            calls.settle();
        }
        let note = self.notes.pop_front()?;
        if let Note::Called(call) = &note {
            self.call_bytes -= size_of::<Note>() + call.footprint();
        }
        Some(note)
    }

    fn call(&mut self, name: Token, arguments: &[&[Token]], view: View) {
        let Some(calls) = &mut self.calls else { return };
        let call = Box::new(calls.finish(name, arguments, view));
        if !view.expander.is_in_directive() {
            self.catch_up(call.outermost, view.sources);
        }
        self.call_bytes += size_of::<Note>() + call.footprint();
        self.notes.push_back(Note::Called(call));
    }

    /// Notes the comments of the innermost file that start before `end`.
    pub(super) fn catch_up(&mut self, end: Location, sources: &Sources) {
        if let Some(Some(start)) = self.scanned.last_mut()
            && *start < end
        {
            let range = std::mem::replace(start, end)..end;
            let notes = &mut self.notes;
            let is_directive = range.start == self.directive;
            self.scanner.scan(range, is_directive, sources, |comment| notes.push_back(Note::Comment(comment)));
        }
    }

    fn enter(&mut self, start: Location, sources: &Sources) {
        self.found = None;
        let is_file = sources.locate(start).is_some_and(|(file, _)| file.numbered);
        if is_file {
            self.scanned.push(Some(start));
            self.notes.push_back(Note::Entered(start));
        } else {
            self.scanned.push(None);
        }
    }

    fn leave(&mut self, sources: &Sources) {
        if let Some((file, _)) = self.scanned.last().and_then(|&scanned| sources.locate(scanned?)) {
            self.catch_up(Location(file.base.0 + file.text.bytes().len() as u32 - 1), sources);
            self.notes.push_back(Note::Left);
        }
        self.scanned.pop();
    }

    /// `after` is the end of the line before the group, and `hash` starts the directive that ends it.
    fn skip(&mut self, after: Location, hash: Location, sources: &Sources) {
        let indentation = sources.locate(hash).map_or(0, |(file, offset)| file.text.indentation(offset));
        self.notes.push_back(Note::Skipped(Location(after.0 + 1)..Location(hash.0 - indentation as u32)));
        if let Some(Some(scanned)) = self.scanned.last_mut() {
            *scanned = hash;
        }
    }
}

impl Observer for NoteRecorder {
    fn notice(&mut self, notice: Notice<'_>, view: View<'_>) {
        let View { expander, sources } = view;
        match notice {
            Notice::Macro(ExpansionEvent::Called { name, arguments }) => self.call(name, arguments, view),
            Notice::ArgumentsEnded(close) if let Some(calls) = &mut self.calls => calls.end_arguments(close),
            Notice::Tested { name, defined } => {
                let binding = if defined { Some(expander.table.get(name.symbol())) } else { None };
                self.notes.push_back(Note::Tested(name, binding));
            }
            Notice::Conditional(branch) => self.notes.push_back(Note::Conditional(branch)),
            Notice::Directive(name) => {
                self.catch_up(name.location(), sources);
                self.directive = name.location();
            }
            Notice::DirectiveEnded(end) => self.catch_up(end, sources),
            Notice::Defined(name) => self.notes.push_back(Note::Defined(name, expander.table.get(name.symbol()))),
            Notice::Undefined(name) => self.notes.push_back(Note::Undefined(name)),
            Notice::Included { name, angled, file } => {
                self.found = file;
                self.notes.push_back(Note::Included(Lookup { at: self.directive, name: name.to_vec(), angled, file }));
            }
            Notice::HasInclude { at, name, angled, file } => {
                let at = sources.macro_map.written(at);
                self.notes.push_back(Note::HasInclude(Lookup { at, name: name.to_vec(), angled, file }));
            }
            Notice::NotEntered { guard } if let Some(file) = self.found.take() => {
                self.notes.push_back(Note::NotEntered { at: self.directive, file, guard });
            }
            Notice::Pragma(at, text) => self.notes.push_back(Note::Pragma(at, text.to_vec())),
            Notice::Skipped(after, hash) => self.skip(after, hash, sources),
            Notice::Entered(start) => self.enter(start, sources),
            Notice::Left => self.leave(sources),
            _ => {}
        }
    }

    fn may_replace(&mut self, name: Token, view: View<'_>) -> bool {
        if let Some(calls) = &mut self.calls {
            calls.start(name, view);
        }
        true
    }

    fn footprint(&self) -> usize {
        self.call_bytes + self.calls.as_ref().map_or(0, CallRecorder::footprint)
    }
}
