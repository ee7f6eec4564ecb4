//! Keeps a copy of some lines of the text, so that replay can write them again.
//!
//! How the first line is reached, by empty lines or by a marker, depends on what came before it. So the copy starts
//! after that move, and the move is made anew each time.

use crate::files::System;

/// One line may give any amount of text. Beyond this, it is not kept.
const MAX_RECORDED_BYTES: usize = 4 << 20;

#[derive(Default)]
pub(super) enum OutputRecorder {
    #[default]
    Off,
    /// The recording starts with the next line that holds a token or a directive.
    Waiting,
    Recording {
        first_line: u32,
        /// What has been flushed. The rest is in the output buffer, from the offset `from`.
        flushed: Vec<u8>,
        from: usize,
    },
}

impl OutputRecorder {
    #[inline(always)]
    pub(super) fn is_waiting(&self) -> bool {
        matches!(self, Self::Waiting)
    }

    /// Copies the recorded part of a buffer that is about to be emptied.
    pub(super) fn save(&mut self, buffer: &[u8]) {
        if let Self::Recording { flushed, from, .. } = self {
            if flushed.len() <= MAX_RECORDED_BYTES {
                flushed.extend_from_slice(&buffer[*from..]);
            }
            *from = 0;
        }
    }

    /// The mark for an output buffer that holds `buffered` bytes, unless nothing is recorded or too much has been.
    pub(super) fn mark(&self, buffered: usize, state: LineState) -> Option<OutputMark> {
        match self {
            Self::Off => None,
            Self::Waiting => Some(OutputMark::Start),
            Self::Recording { flushed, .. } if flushed.len() > MAX_RECORDED_BYTES => None,
            Self::Recording { flushed, from, .. } => {
                Some(OutputMark::After { len: flushed.len() + buffered - from, state })
            }
        }
    }

    /// Turns the recorder off, and gives the text up to `end`, if there is any.
    pub(super) fn stop(&mut self, buffer: &[u8], end: OutputMark) -> Option<RecordedOutput> {
        let Self::Recording { first_line, mut flushed, from } = std::mem::take(self) else { return None };
        let OutputMark::After { len, state } = end else { return None };
        flushed.extend_from_slice(&buffer[from..]);
        Some(RecordedOutput { first_line, bytes: flushed[..len].into(), end: state })
    }
}

/// The output buffer's fields of the same names.
#[derive(Clone, Copy)]
pub(crate) struct LineState {
    pub(super) line: u32,
    pub(super) system: System,
    pub(super) in_line: bool,
}

/// A place in a recording.
#[derive(Clone, Copy)]
pub(crate) enum OutputMark {
    /// Before any text.
    Start,
    /// After `len` bytes.
    After { len: usize, state: LineState },
}

impl OutputMark {
    pub(crate) fn len(self) -> usize {
        match self {
            Self::Start => 0,
            Self::After { len, .. } => len,
        }
    }
}

/// The text from the start of a recording to a mark.
pub(crate) struct RecordedOutput {
    pub(super) first_line: u32,
    pub(super) bytes: Box<[u8]>,
    pub(super) end: LineState,
}

impl RecordedOutput {
    pub(crate) fn len(&self) -> usize {
        self.bytes.len()
    }
}
