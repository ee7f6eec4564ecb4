//! Code as a step shows it.

use std::ops::Range;

/// Text in which the parts that the step has changed are marked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Code {
    pub(super) text: String,
    /// Ranges of `text`, which are in order and do not touch.
    pub(super) changed: Vec<Range<usize>>,
    /// Whether the end is missing.
    pub(super) is_cut: bool,
}

const MAX_BYTES: usize = 1 << 16;
/// The characters of a summary.
pub(super) const SUMMARY_LENGTH: usize = 200;

impl Code {
    pub(super) fn plain(text: impl AsRef<[u8]>) -> Self {
        let mut code = Self::default();
        code.push(text, false);
        code
    }

    pub(super) fn push(&mut self, text: impl AsRef<[u8]>, is_changed: bool) {
        let text = text.as_ref();
        let start = self.text.len();
        if self.is_cut || text.is_empty() {
            return;
        }
        let room = MAX_BYTES.saturating_sub(start);
        self.is_cut = text.len() > room;
        self.text += &String::from_utf8_lossy(&text[..text.len().min(room)]);
        if !is_changed {
            return;
        }
        match self.changed.last_mut() {
            // The tokens of `a + 1` get one mark, not three.
            Some(last) if matches!(&self.text[last.end..start], "" | " ") => last.end = self.text.len(),
            _ => self.changed.push(start..self.text.len()),
        }
    }

    /// The text in pieces, of which the second and every other one is changed.
    pub(super) fn pieces(&self) -> impl Iterator<Item = &str> {
        let edges = self.changed.iter().flat_map(|range| [range.start, range.end]).chain([self.text.len()]);
        edges.scan(0, |start, end| Some(&self.text[std::mem::replace(start, end)..end]))
    }

    /// The first characters alone, with no marks.
    pub(super) fn summary(&self) -> Box<Self> {
        let text: String = self.text.chars().take(SUMMARY_LENGTH).collect();
        Box::new(Self { is_cut: self.is_cut || text.len() < self.text.len(), text, changed: Vec::new() })
    }

    /// The bytes that it holds on the heap.
    pub(super) fn footprint(&self) -> usize {
        self.text.capacity() + size_of_val(&self.changed[..])
    }
}
