//! The index of a list.

use std::collections::VecDeque;
use std::ops::Range;

use super::list::{SHORT, find_semicolon, is_plain};

/// Where the items of a list divide, as far as it has been read.
#[derive(Default)]
pub(super) struct Separators {
    /// Each is a position plus `origin`, modulo 2^32, so that a change at the start of the list moves them all at once.
    offsets: VecDeque<u32>,
    origin: u32,
    read: usize,
    nesting: isize,
    has_escapes: bool,
    /// Set once a separator may have had an empty item before it.
    may_have_gaps: bool,
}

impl Separators {
    /// Reads what has been appended to `list` since the last call.
    #[inline]
    pub(super) fn catch_up(&mut self, list: &[u8]) {
        if self.read < list.len() {
            self.read_on(list);
        }
    }

    fn read_on(&mut self, list: &[u8]) {
        let follows_backslash = list[..self.read].ends_with(b"\\");
        if list.len() - self.read > SHORT && self.nesting == 0 && !follows_backslash && is_plain(&list[self.read..]) {
            while let Some(distance) = find_semicolon(&list[self.read..]) {
                self.push(self.read + distance, list);
                self.read += distance + 1;
            }
        }
        for at in self.read..list.len() {
            match list[at] {
                b'[' => self.nesting += 1,
                b']' => self.nesting -= 1,
                b';' if at > 0 && list[at - 1] == b'\\' => self.has_escapes = true,
                b';' if self.nesting == 0 => self.push(at, list),
                _ => {}
            }
        }
        self.read = list.len();
    }

    #[inline]
    fn push(&mut self, at: usize, list: &[u8]) {
        self.may_have_gaps |= at == 0 || list[at - 1] == b';';
        self.offsets.push_back((at as u32).wrapping_add(self.origin));
    }

    fn position(&self, index: usize) -> Option<usize> {
        Some(self.offsets.get(index)?.wrapping_sub(self.origin) as usize)
    }

    /// Follows the addition of `more` at the start. It fails if that could change how the rest divides.
    pub(super) fn prepend(&mut self, more: &[u8]) -> bool {
        let mut added = Self { origin: self.origin.wrapping_sub(more.len() as u32), ..Self::default() };
        added.catch_up(more);
        if added.nesting != 0 || more.ends_with(b"\\") {
            return false;
        }
        for &offset in added.offsets.iter().rev() {
            self.offsets.push_front(offset);
        }
        self.origin = added.origin;
        self.read += more.len();
        self.has_escapes |= added.has_escapes;
        // An empty item at the join was one at the start before, which has been noted or is still to be read.
        self.may_have_gaps |= added.may_have_gaps;
        true
    }

    /// Follows the removal of some items, and as many separators as there are, which took up `bytes`.
    pub(super) fn remove(&mut self, items: Range<usize>, bytes: usize) {
        self.read -= bytes;
        if items.end > self.offsets.len() {
            self.offsets.truncate(items.start.saturating_sub(1));
            self.nesting = 0;
        } else if items.start == 0 {
            self.offsets.drain(items);
            self.origin = self.origin.wrapping_add(bytes as u32);
        } else {
            self.offsets.drain(items.clone());
            for offset in self.offsets.range_mut(items.start..) {
                *offset = offset.wrapping_sub(bytes as u32);
            }
        }
    }

    pub(super) fn count(&self) -> usize {
        if self.read == 0 { 0 } else { self.offsets.len() + 1 }
    }

    /// Where the item at `index` is.
    pub(super) fn item(&self, index: usize) -> Option<Range<usize>> {
        if index >= self.count() {
            return None;
        }
        let start = if index == 0 { 0 } else { self.position(index - 1)? + 1 };
        Some(start..self.position(index).unwrap_or(self.read))
    }

    pub(super) fn has_escapes(&self) -> bool {
        self.has_escapes
    }

    pub(super) fn may_have_gaps(&self) -> bool {
        self.may_have_gaps
    }

    pub(super) fn footprint(&self) -> usize {
        self.offsets.capacity() * size_of::<u32>()
    }
}
