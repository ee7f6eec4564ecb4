//! The buffer behind a long value. Either end can grow or shrink at a cost that does not depend on its length.

use std::cell::{RefCell, RefMut};
use std::ops::Range;
use std::rc::Rc;

use super::separators::Separators;

pub(super) struct Text {
    buffer: Vec<u8>,
    /// Where the string starts. The room before it was left by removing items, or made for prepending them.
    start: usize,
    /// Filled in when an item is first asked for by index, and carried on from where it stopped after an append.
    separators: RefCell<Option<Box<Separators>>>,
}

impl Text {
    #[inline(never)]
    pub(super) fn new(bytes: impl Into<Vec<u8>>) -> Rc<Self> {
        Rc::new(Self { buffer: bytes.into(), start: 0, separators: RefCell::new(None) })
    }

    #[inline(always)]
    pub(super) fn bytes(&self) -> &[u8] {
        &self.buffer[self.start.min(self.buffer.len())..]
    }

    pub(super) fn bytes_mut(&mut self) -> &mut [u8] {
        *self.separators.get_mut() = None;
        &mut self.buffer[self.start..]
    }

    pub(super) fn separators(&self) -> RefMut<'_, Separators> {
        let mut separators = RefMut::map(self.separators.borrow_mut(), |known| &mut **known.get_or_insert_default());
        separators.catch_up(self.bytes());
        separators
    }

    #[inline]
    pub(super) fn append(&mut self, more: &[u8]) {
        self.buffer.extend_from_slice(more);
    }

    pub(super) fn prepend(&mut self, more: &[u8]) {
        if self.start < more.len() {
            let room = more.len() + self.bytes().len() / 2;
            self.buffer.splice(..self.start, std::iter::repeat_n(0, room));
            self.start = room;
        }
        self.start -= more.len();
        self.buffer[self.start..][..more.len()].copy_from_slice(more);
        let index = self.separators.get_mut();
        if let Some(separators) = index
            && !separators.prepend(more)
        {
            *index = None;
        }
    }

    /// Removes `items`, which take up `bytes` with their separators, from a list without escapes.
    pub(super) fn remove(&mut self, items: Range<usize>, bytes: Range<usize>) {
        self.separators().remove(items, bytes.len());
        if bytes.start > 0 {
            self.buffer.drain(self.start + bytes.start..self.start + bytes.end);
            return;
        }
        self.start += bytes.end;
        // A queue moves on through the buffer, so the room behind it is given back now and then.
        if self.start > self.bytes().len() {
            self.buffer.drain(..self.start);
            self.start = 0;
        }
    }

    pub(super) fn footprint(&self) -> usize {
        let index = self.separators.borrow().as_ref().map_or(0, |separators| separators.footprint());
        size_of::<Self>() + self.buffer.capacity() + index
    }
}
