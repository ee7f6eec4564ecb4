//! The question in terms of locations.

use std::ops::Range;

use cppx_driver::observer::{Position, View};
use cppx_token::{Location, Symbol};

use super::extent;
use crate::explain::{Extent, Question};
use crate::history::Moment;
use crate::reading::advance;

/// A call that starts more than this many bytes before the line is taken not to reach it.
const MAX_CALL_BYTES: u32 = 1 << 16;

#[derive(Clone)]
pub(super) struct Target {
    pub(super) lines: Range<Location>,
    /// The column, if the question has one.
    pub(super) point: Option<Location>,
    /// Whether it is a text or a column, and so is meant as an expression if it looks like one.
    pub(super) is_singled_out: bool,
    /// A moment after the reader last came to the line, and before any later directive. There is none until it does.
    pub(super) moment: Option<Moment>,
}

impl Target {
    pub(super) fn new(question: &Question, start: Location, file: Position) -> Self {
        let mut lengths = file.text.split_inclusive(|&byte| byte == b'\n').map(<[u8]>::len);
        let first = advance(start, lengths.by_ref().take(question.line.saturating_sub(1) as usize).sum());
        let count = match question.extent {
            Extent::Line => 1,
            Extent::Rest => usize::MAX,
            Extent::Inclusion => 0,
        };
        let end = advance(first, lengths.take(count).sum());
        let point = question.column.map(|column| advance(first, column.saturating_sub(1) as usize).min(end));
        let is_singled_out = point.is_some() || question.extent == Extent::Rest;
        Self { lines: first..end, point, is_singled_out, moment: None }
    }

    /// Whether a call that starts at `start` may reach the line.
    pub(super) fn may_be_reached_from(&self, start: Location) -> bool {
        start < self.lines.end && self.lines.start.0 <= start.0.saturating_add(MAX_CALL_BYTES)
    }

    /// Whether some text touches the line, or the column if there is one.
    pub(super) fn overlaps(&self, text: Range<Location>) -> bool {
        match self.point {
            Some(point) => text.contains(&point),
            None => text.start < self.lines.end && text.end > self.lines.start,
        }
    }

    /// The word that the question singles out: the one at its column, or the only one that there is.
    pub(super) fn focus(&self, view: View) -> Option<Symbol> {
        let text = view.text_from(self.lines.start).get(..(self.lines.end.0 - self.lines.start.0) as usize)?;
        let word = match self.point {
            Some(point) => {
                let at = (point.0 - self.lines.start.0) as usize;
                text.get(at).filter(|&&byte| extent::is_in_name(byte))?;
                let start = at - text[..at].iter().rev().take_while(|&&byte| extent::is_in_name(byte)).count();
                &text[start..start + extent::of_name(&text[start..])]
            }
            None => text.trim_ascii(),
        };
        view.lexicon().interner().get(word)
    }
}
