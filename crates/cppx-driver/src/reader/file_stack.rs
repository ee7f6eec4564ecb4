//! Enters and leaves files. The file that is being read is the reader's frame, and its includers wait on a stack.

use std::sync::Arc;

use cppx_macro::Expander;
use cppx_token::{Flags, Lexer, Location};

use super::directive::Spellings;
use super::frame::{Frame, Guard, KnownLine, Purpose};
use super::state::Origin;
use super::{Reader, Reading, Step};
use crate::event::{Event, FileChange};
use crate::files::{FileId, Found, Includer, Name, System};
use crate::limits::Limit;
use crate::observer::Notice;

impl Reader {
    /// Starts to read a file for the directive at `at`, if there is one. At its end the current file goes on.
    pub(super) fn push_frame(&mut self, found: Found, purpose: Purpose, at: Location, expander: &Expander) {
        let includer = self.replace_frame(found, purpose, at, expander);
        self.state.includers.push(includer);
        self.state.include_chain = None;
    }

    /// Starts to read a file, and gives back the one that was being read.
    pub(super) fn replace_frame(
        &mut self,
        found: Found,
        purpose: Purpose,
        at: Location,
        expander: &Expander,
    ) -> (Frame, Origin) {
        let Spellings { first: path, name } = self.spellings(found.file);
        self.note_file_entered(found.file, &name);
        let file = self.record_includer(found.file, at, expander);
        let frame = self.new_frame(file, name, found.system.max(self.frame.system), purpose);
        self.notify(Notice::Entered(self.state.sources[file].base), expander);
        let origin = Origin { path, next_directory: found.next, system: found.system, marked_includers: Vec::new() };
        (std::mem::replace(&mut self.frame, frame), std::mem::replace(&mut self.state.origin, origin))
    }

    /// Notes what leads into a file. Gives the file to read, which has new locations if the options ask for that.
    fn record_includer(&mut self, mut file: FileId, at: Location, expander: &Expander) -> FileId {
        if self.options.separates_inclusions && self.state.sources[file].entered {
            match self.state.sources.repeat(file) {
                Ok(repeated) => file = repeated,
                Err(_) => self.limit_exceeded(Limit::Memory, at, expander),
            }
        }
        let source = &mut self.state.sources[file];
        source.includer = match at {
            _ if source.entered => Includer::Several,
            Location::NONE => Includer::None,
            _ => Includer::At(at),
        };
        file
    }

    fn new_frame(&mut self, file: FileId, name: Name, system: System, purpose: Purpose) -> Frame {
        let source = &mut self.state.sources[file];
        source.entered = true;
        source.system = system;
        source.line_entries.clear();
        let mut lexer = Lexer::new(Arc::clone(&source.text), source.base, self.dialect, self.vectors);
        lexer.set_system(system != System::No);
        Frame {
            lexer,
            pending_flags: Flags::LINE_START,
            file,
            purpose,
            name,
            system,
            known_line: if source.numbered { Some(KnownLine { offset: 0, line: 1 }) } else { None },
            renumbered_at: 0,
            header_follows: false,
            outer_conditionals: self.conditionals.len(),
            guard: Guard::Expected,
            seen_in_earlier_run: source.seen_in_earlier_run && purpose == Purpose::File,
        }
    }

    /// At the end of a file, records its include guard, and goes on with its includer or the next stage.
    #[inline(never)]
    pub(super) fn leave_file(&mut self, expander: &mut Expander) -> Step {
        if self.reading == Reading::Stopped {
            return Step::End;
        }
        self.close_conditionals(expander);
        if self.frame.purpose != Purpose::Embedded {
            self.close_regions("the end of its file", expander);
        }
        self.check_whole_file(expander);
        self.note_file_left(expander);
        if let Guard::Closed(name) = self.frame.guard {
            let file = self.state.sources.original(self.frame.file);
            self.state.sources[file].guard = Some(name);
        }
        let Some((includer, origin)) = self.state.includers.pop() else { return self.next_stage(expander) };
        self.state.origin = origin;
        self.state.include_chain = None;
        self.notify(Notice::Left, expander);
        if std::mem::replace(&mut self.frame, includer).purpose != Purpose::Embedded {
            let line = self.frame.following_line();
            self.report_file_change(FileChange::Return, line);
        }
        Step::Moved
    }

    /// Tells that the text goes on at this line of the current file.
    pub(super) fn report_file_change(&mut self, change: FileChange, line: u32) {
        self.events.push_back(Event::FileChanged {
            change,
            name: Arc::clone(&self.frame.name),
            line,
            system: self.frame.system,
        });
    }
}
