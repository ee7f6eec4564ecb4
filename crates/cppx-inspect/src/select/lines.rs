//! Logical lines. Only the lexer knows where one ends: a line feed may be spliced, or lie in a comment or raw string.

use std::sync::Arc;

use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Lexer, Location, Text};

use super::edit::Edit;

pub(super) fn count_lines(text: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', text).count()
}

pub(super) fn lexer_for(text: &[u8], dialect: Dialect) -> Lexer {
    Lexer::new(Arc::new(Text::new(text.to_vec())), Location(1), dialect, Vectors::best())
}

/// Goes through the logical lines of a text once.
pub(super) struct LineFinder {
    lexer: Lexer,
    /// The start of the line that the lexer is in.
    start: usize,
}

impl LineFinder {
    pub(super) fn new(text: &[u8], dialect: Dialect) -> Self {
        Self { lexer: lexer_for(text, dialect), start: 0 }
    }

    /// The start of the line that holds `offset`, and its line feed. The offsets must be asked for in order.
    pub(super) fn line_of(&mut self, offset: usize) -> (usize, usize) {
        loop {
            self.lexer.skip_line();
            self.lexer.take_diagnostics();
            if self.lexer.offset() >= offset || !self.lexer.next_line() {
                return (self.start, self.lexer.offset());
            }
            self.start = self.lexer.offset();
        }
    }
}

/// Adds edits that put back the lines which `edits` lose, as empty ones at the next start of a logical line.
pub(super) fn keep_line_numbers(text: &[u8], dialect: Dialect, edits: Vec<Edit>) -> Vec<Edit> {
    let mut finder = LineFinder::new(text, dialect);
    let mut result = Vec::with_capacity(edits.len());
    let mut edits = edits.into_iter().peekable();
    let mut lost_lines = 0;
    while let Some(edit) = edits.next() {
        lost_lines += count_lines(&text[edit.range.clone()]).saturating_sub(count_lines(&edit.text));
        let end = edit.range.end;
        result.push(edit);
        if lost_lines == 0 {
            continue;
        }
        let next_line = text.len().min(finder.line_of(end - 1).1 + 1).max(end);
        if edits.peek().is_none_or(|next| next.range.start >= next_line) {
            result.push(Edit { range: next_line..next_line, text: vec![b'\n'; std::mem::take(&mut lost_lines)] });
        }
    }
    result
}
