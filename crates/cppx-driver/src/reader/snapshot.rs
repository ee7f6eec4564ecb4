//! The state of the reader that a replay checks at the start of a segment, and restores at its end.

use std::sync::Arc;

use cppx_token::Flags;

use super::directive::Conditional;
use super::frame::{Frame, Guard, KnownLine};
use super::{Reader, Reading};
use crate::files::{Name, System};

/// A snapshot holds a copy of the file's open conditionals, so none is taken inside more than these.
const MAX_CONDITIONALS: usize = 64;

/// The state of the reader within one file.
#[derive(Clone)]
pub(crate) struct Snapshot {
    position: Position,
    /// The open conditionals that started in this file.
    conditionals: Vec<Conditional>,
    /// The name and status of the file. A segment cannot change them, since the output and `__FILE__` show them.
    name: Name,
    pub(crate) system: System,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Position {
    offset: usize,
    line: u32,
    renumbered_at: usize,
    pending_flags: Flags,
    header_follows: bool,
    guard: Guard,
}

impl Position {
    fn of(frame: &mut Frame) -> Self {
        let line = frame.line();
        let Frame {
            ref lexer,
            renumbered_at,
            pending_flags,
            header_follows,
            guard,
            // `line` stands for it.
            known_line: _,
            // The rest of the snapshot has these.
            name: _,
            system: _,
            outer_conditionals: _,
            // A segment is found by its location, and only where these let it be.
            file: _,
            purpose: _,
            seen_in_earlier_run: _,
        } = *frame;
        Self { offset: lexer.offset(), line, renumbered_at, pending_flags, header_follows, guard }
    }
}

impl Snapshot {
    pub(crate) fn of(reader: &mut Reader) -> Option<Self> {
        let position = Position::of(&mut reader.frame);
        let mut snapshot = Self {
            position,
            conditionals: Vec::new(),
            name: Arc::clone(&reader.frame.name),
            system: reader.frame.system,
        };
        if snapshot.advance_to(reader) { Some(snapshot) } else { None }
    }

    /// Becomes the reader's present snapshot, unless a segment cannot lead there.
    pub(crate) fn advance_to(&mut self, reader: &mut Reader) -> bool {
        let conditionals = &reader.conditionals[reader.frame.outer_conditionals..];
        let may_advance = conditionals.len() <= MAX_CONDITIONALS && self.is_in(&reader.frame);
        if may_advance {
            self.position = Position::of(&mut reader.frame);
            conditionals.clone_into(&mut self.conditionals);
        }
        may_advance
    }

    fn is_in(&self, frame: &Frame) -> bool {
        self.system == frame.system && (Arc::ptr_eq(&self.name, &frame.name) || self.name == frame.name)
    }

    pub(crate) fn matches(&self, reader: &mut Reader) -> bool {
        self.position == Position::of(&mut reader.frame)
            && self.is_in(&reader.frame)
            && self.conditionals == reader.conditionals[reader.frame.outer_conditionals..]
    }

    pub(crate) fn restore(&self, reader: &mut Reader) {
        let Position { offset, line, renumbered_at, pending_flags, header_follows, guard } = self.position;
        let frame = &mut reader.frame;
        frame.lexer.seek(offset);
        frame.known_line = frame.known_line.map(|_| KnownLine { offset, line });
        frame.renumbered_at = renumbered_at;
        frame.pending_flags = pending_flags;
        frame.header_follows = header_follows;
        frame.guard = guard;
        reader.conditionals.truncate(frame.outer_conditionals);
        reader.conditionals.extend_from_slice(&self.conditionals);
    }

    pub(crate) fn offset(&self) -> usize {
        self.position.offset
    }

    pub(crate) fn footprint(&self) -> usize {
        size_of_val(&*self.conditionals)
    }
}

impl Reader {
    /// Whether the reader is in a header that is worth recording, and nothing stands against replaying it.
    #[inline(always)]
    pub(crate) fn may_replay(&self) -> bool {
        // Every field is named, so that a new one must be given its place.
        let Self {
            // These are checked here, before and after each line.
            watched,
            pragma_adds_warnings,
            observer,
            reading,
            comment_after_name,
            // These are a segment's snapshot.
            frame,
            conditionals: _,
            // A line that touches this is not replayed. Reporting a cancellation touches it too.
            state: _,
            cancelled: _,
            // The pass keeps the text that these give, or refuses to mark its end.
            events: _,
            // These follow from the options and the toolchain, which all runs of a workspace agree in.
            options: _,
            standard: _,
            dialect: _,
            named_operators: _,
            directives: _,
            builtins: _,
            initial_warnings: _,
            // These change how soon a result comes, and not what it is. The names stay with the workspace.
            vectors: _,
            copies_plain_text: _,
            names: _,
            passed_pragmas: _,
            // Only the writer replays.
            is_written_as_text: _,
            // Each line sets these before it reads them.
            is_in_arguments: _,
            last_token: _,
            was_read_by_expansion: _,
            scratch: _,
        } = self;
        frame.seen_in_earlier_run
            && !watched.has_changed()
            && !pragma_adds_warnings
            && observer.is_none()
            && *reading == Reading::Text
            && comment_after_name.is_none()
    }
}
