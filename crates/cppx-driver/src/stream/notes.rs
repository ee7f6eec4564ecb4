//! An observer that keeps what it is told of directives and files, until the caller pulls it.

use std::collections::VecDeque;
use std::ops::Range;

use cppx_macro::Binding;
use cppx_token::{Location, Token};

use super::comments::CommentScanner;
use crate::files::Sources;
use crate::observer::{Notice, Observer, View};
use crate::reader::Reader;

/// Something that happened between two tokens.
#[derive(Debug)]
pub enum Note {
    /// A name got this meaning.
    Defined(Token, Binding),
    /// A macro's name lost its meaning.
    Undefined(Token),
    /// An include looked for its header.
    Included {
        /// The name of the directive.
        at: Location,
        /// The name of the header, without its delimiters.
        name: Vec<u8>,
        /// Whether those were `<` and `>`.
        angled: bool,
        /// The start of the file, if there is one.
        file: Option<Location>,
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

pub(super) struct NoteRecorder {
    pub(super) notes: VecDeque<Note>,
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
            scanner: CommentScanner::new(reader.dialect, reader.vectors),
            scanned,
            directive: Location::NONE,
        }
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
    fn notice(&mut self, notice: Notice<'_>, View { expander, sources }: View<'_>) {
        match notice {
            Notice::Directive(name) => {
                self.catch_up(name.location(), sources);
                self.directive = name.location();
            }
            Notice::DirectiveEnded(end) => self.catch_up(end, sources),
            Notice::Defined(name) => self.notes.push_back(Note::Defined(name, expander.table.get(name.symbol()))),
            Notice::Undefined(name) => self.notes.push_back(Note::Undefined(name)),
            Notice::Included { name, angled, file } => {
                self.notes.push_back(Note::Included { at: self.directive, name: name.to_vec(), angled, file });
            }
            Notice::Pragma(at, text) => self.notes.push_back(Note::Pragma(at, text.to_vec())),
            Notice::Skipped(after, hash) => self.skip(after, hash, sources),
            Notice::Entered(start) => self.enter(start, sources),
            Notice::Left => self.leave(sources),
            _ => {}
        }
    }
}
