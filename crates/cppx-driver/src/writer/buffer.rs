//! The output as lines: a buffer, the line that it is on, and gcc's line markers.

use std::io::{self, Write};

use cppx_token::{Flags, Interner, Symbol, Token};

use super::recorder::{LineState, OutputMark, OutputRecorder, RecordedOutput};
use crate::event::FileChange;
use crate::files::{Name, System};
use crate::literal;

/// The buffer is written out once it holds this much.
const CAPACITY: usize = 60 << 10;
/// What may be added after [`OutputBuffer::make_room`].
pub(super) const ROOM: usize = 4 << 10;
/// Up to so many empty lines are written in place of a marker.
pub(super) const MAX_EMPTY_LINES: u32 = 7;

pub(super) struct OutputBuffer<'a> {
    sink: &'a mut dyn Write,
    pub(super) error: Option<io::Error>,
    pub(super) buffer: Box<[u8; CAPACITY + ROOM]>,
    pub(super) len: usize,
    pub(super) flushes: u64,
    /// The last bytes that have been flushed.
    flushed_ending: [u8; 2],
    pub(super) has_markers: bool,
    /// Whether the rest of a logical line moves to the physical line that it is on. In assembly, that would end a
    /// statement.
    pub(super) follows_splices: bool,
    /// The file and line that a reader of the output would take the current line for.
    name: Name,
    pub(super) line: u32,
    pub(super) system: System,
    /// Whether the current line has been begun.
    pub(super) in_line: bool,
    pub(super) recorder: OutputRecorder,
}

impl<'a> OutputBuffer<'a> {
    pub(super) fn new(sink: &'a mut dyn Write, has_markers: bool, follows_splices: bool) -> Self {
        let buffer = vec![0; CAPACITY + ROOM].try_into().expect("the vector has the length of the array");
        let name = Name::from(&b""[..]);
        Self {
            sink,
            error: None,
            buffer,
            len: 0,
            flushes: 0,
            flushed_ending: [b'\n'; 2],
            has_markers,
            follows_splices,
            name,
            line: 0,
            system: System::No,
            in_line: false,
            recorder: OutputRecorder::Off,
        }
    }

    #[inline(always)]
    pub(super) fn make_room(&mut self) {
        if self.len > CAPACITY {
            self.flush();
        }
    }

    #[cold]
    pub(super) fn flush(&mut self) {
        self.flushed_ending = self.ending();
        let len = std::mem::take(&mut self.len);
        self.flushes += 1;
        self.recorder.save(&self.buffer[..len]);
        if self.error.is_none() {
            self.error = self.sink.write_all(&self.buffer[..len]).err();
        }
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.end_line();
        self.flush();
        match self.error {
            Some(error) => Err(error),
            None => self.sink.flush(),
        }
    }

    /// Adds the first `len` bytes of a block. There must be room for all of it.
    #[inline(always)]
    pub(super) fn put<const N: usize>(&mut self, block: &[u8; N], len: usize) {
        self.buffer[self.len..self.len + N].copy_from_slice(block);
        self.len += len;
    }

    /// The room after the text. What is written there is kept by adding to `len`.
    #[inline(always)]
    pub(super) fn spare<const N: usize>(&mut self) -> &mut [u8; N] {
        self.buffer[self.len..].first_chunk_mut().expect("room has been made")
    }

    /// The bytes that the text ends in, whether or not they have been flushed.
    #[inline(always)]
    pub(super) fn ending(&self) -> [u8; 2] {
        match self.buffer[..self.len] {
            [.., before, last] => [before, last],
            [last] => [self.flushed_ending[1], last],
            [] => self.flushed_ending,
        }
    }

    /// Whether a token from this line, in a file of this status, needs no new line and no marker.
    #[inline(always)]
    pub(super) fn is_on(&self, line: u32, system: System) -> bool {
        self.in_line && (!self.has_markers || (line, system) == (self.line, self.system))
    }

    /// Adds any amount, and leaves room.
    #[inline]
    pub(super) fn write(&mut self, bytes: &[u8]) {
        match self.buffer[..CAPACITY].get_mut(self.len..self.len + bytes.len()) {
            Some(place) => {
                place.copy_from_slice(bytes);
                self.len += bytes.len();
            }
            None => self.write_in_parts(bytes),
        }
    }

    #[cold]
    fn write_in_parts(&mut self, bytes: &[u8]) {
        for part in bytes.chunks(ROOM) {
            self.make_room();
            self.buffer[self.len..self.len + part.len()].copy_from_slice(part);
            self.len += part.len();
        }
        self.make_room();
    }

    /// Adds the tokens at the start of `run`, and says how many. It stops before one that is long, that could join the
    /// one before, or whose flags under `mask` are not `expected`. This is the hottest loop of the writer, so it avoids
    /// branches.
    #[inline(always)]
    pub(super) fn put_tokens(
        &mut self,
        run: &[Token],
        mut previous: Symbol,
        mask: Flags,
        expected: Flags,
        spellings: &Interner,
    ) -> usize {
        let buffer = &mut *self.buffer;
        let mut len = self.len;
        let watched = mask | Flags::BOUNDARY | Flags::SPACE;
        let mut count = 0;
        while let Some(token) = run.get(count)
            && len <= CAPACITY
            && let Some((spelling, length)) = spellings.entry(token.symbol()).short()
        {
            // With `SPACE` inverted, this is 5 at a boundary with no space, and more if a flag is not as expected.
            let surprises = token.flags().0 & watched.0 ^ (expected | Flags::SPACE).0;
            let may_join = previous.min(token.symbol()) > Symbol::SEMICOLON;
            if surprises >= (Flags::BOUNDARY | Flags::SPACE).0 + u8::from(!may_join) {
                break;
            }
            buffer[len] = b' ';
            let start = len + usize::from(token.has(Flags::SPACE));
            buffer[start..start + spelling.len()].copy_from_slice(spelling);
            len = start + length;
            previous = token.symbol();
            count += 1;
        }
        self.len = len;
        count
    }

    /// Adds text that may span lines.
    pub(super) fn write_lines(&mut self, text: &[u8]) {
        self.write(text);
        self.line = self.line.wrapping_add(memchr::memchr_iter(b'\n', text).count() as u32);
        if let Some(&last) = text.last() {
            self.in_line = last != b'\n';
        }
    }

    #[inline(always)]
    pub(super) fn end_line(&mut self) {
        self.make_room();
        // With no branch, this adds nothing if no line has been begun.
        self.put(b"\n", self.in_line.into());
        self.line = self.line.wrapping_add(self.in_line.into());
        self.in_line = false;
    }

    /// Moves to the start of an empty line that counts as `line`.
    #[inline(always)]
    pub(super) fn go_to(&mut self, line: u32, system: System) {
        self.make_room();
        let distance = line.wrapping_sub(self.line);
        let ended = u32::from(self.in_line);
        if self.has_markers && (distance.wrapping_sub(ended) > MAX_EMPTY_LINES || system != self.system) {
            self.end_line();
            self.write_marker(line, system, FileChange::Rename);
        } else {
            self.put(&[b'\n'; MAX_EMPTY_LINES as usize + 1], if self.has_markers { distance } else { ended } as usize);
            self.line = line;
            self.in_line = false;
        }
    }

    /// Begins a line with so many spaces.
    #[inline(always)]
    pub(super) fn indent(&mut self, spaces: usize) {
        const BLOCK: usize = 32;
        self.in_line = true;
        self.put(&[b' '; BLOCK], spaces.min(BLOCK));
        if spaces > BLOCK {
            self.write(&[b' '; MAX_INDENTATION][BLOCK..spaces.min(MAX_INDENTATION)]);
        }
    }

    pub(super) fn change_file(&mut self, name: Name, line: u32, system: System, change: FileChange) {
        self.end_line();
        if self.has_markers {
            // No early exit, so that the loop is vectorised.
            let is_plain = !name.iter().fold(false, |found, byte| found | matches!(byte, b'"' | b'\\' | b'\n' | b'\r'));
            self.name = if is_plain {
                name
            } else {
                let quoted = literal::quote(&name);
                quoted[1..quoted.len() - 1].into()
            };
            self.write_marker(line, system, change);
        }
        self.line = line;
    }

    /// Writes `# 12 "name" flags`.
    #[inline(never)]
    pub(super) fn write_marker(&mut self, line: u32, system: System, change: FileChange) {
        self.put(b"# ", 2);
        self.write(itoa::Buffer::new().format(line).as_bytes());
        self.put(b" \"", 2);
        let name = std::mem::take(&mut self.name);
        self.write(&name);
        self.put(b"\"", 1);
        match change {
            FileChange::Enter => self.put(b" 1", 2),
            FileChange::Return => self.put(b" 2", 2),
            FileChange::Rename => {}
        }
        match system {
            System::No => {}
            System::Yes => self.put(b" 3", 2),
            System::ExternC => self.put(b" 3 4", 4),
        }
        self.put(b"\n", 1);
        self.name = name;
        self.line = line;
        self.system = system;
    }
}

/// Recording, for replay.
impl OutputBuffer<'_> {
    pub(super) fn start_recording(&mut self) {
        self.recorder = OutputRecorder::Waiting;
    }

    /// If the recorder is waiting for its first line, moves to this one and records from there.
    pub(super) fn begin_recording_at(&mut self, line: u32, system: System) {
        if self.recorder.is_waiting() {
            self.go_to(line, system);
            self.recorder = OutputRecorder::Recording { first_line: line, flushed: Vec::new(), from: self.len };
        }
    }

    pub(super) fn mark(&self) -> Option<OutputMark> {
        self.recorder.mark(self.len, LineState { line: self.line, system: self.system, in_line: self.in_line })
    }

    pub(super) fn stop_recording(&mut self, end: OutputMark) -> Option<RecordedOutput> {
        self.recorder.stop(&self.buffer[..self.len], end)
    }

    pub(super) fn write_recorded(&mut self, recorded: &RecordedOutput, system: System) {
        self.go_to(recorded.first_line, system);
        self.write(&recorded.bytes);
        self.line = recorded.end.line;
        self.system = recorded.end.system;
        self.in_line = recorded.end.in_line;
    }
}

/// Deeper indentation is not kept: it comes from the middle of a very long line.
pub(super) const MAX_INDENTATION: usize = 256;

/// How many bytes of its line come before an offset, or one if there are too many to keep.
#[inline]
pub(super) fn indentation(bytes: &[u8], offset: usize) -> usize {
    let window = &bytes[offset.saturating_sub(MAX_INDENTATION)..offset];
    match window.iter().rposition(|&byte| byte == b'\n') {
        Some(newline) => window.len() - newline - 1,
        None if offset <= MAX_INDENTATION => offset,
        None => 1,
    }
}
