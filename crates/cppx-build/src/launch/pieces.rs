//! A text that consists mostly of parts of other texts. Those are not copied until it is written.

use std::io::{self, IoSlice, Write};
use std::ops::Range;
use std::sync::Arc;

use cppx_token::Text;

#[derive(Debug, Default)]
pub(super) struct Pieces {
    /// The bytes that are in no other text. Whatever is appended here comes next.
    pub(super) own: Vec<u8>,
    borrowed: Vec<Borrowed>,
}

#[derive(Debug)]
struct Borrowed {
    /// How many of the own bytes come before it.
    position: usize,
    text: Arc<Text>,
    range: Range<usize>,
}

impl Pieces {
    /// Appends a part of another text.
    pub(super) fn push(&mut self, text: &Arc<Text>, range: Range<usize>) {
        self.borrowed.push(Borrowed { position: self.own.len(), text: Arc::clone(text), range });
    }

    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut slices = Vec::with_capacity(2 * self.borrowed.len() + 1);
        let mut done = 0;
        for Borrowed { position, text, range } in &self.borrowed {
            slices.push(IoSlice::new(&self.own[done..*position]));
            slices.push(IoSlice::new(&text.bytes()[range.clone()]));
            done = *position;
        }
        slices.push(IoSlice::new(&self.own[done..]));
        slices.retain(|slice| !slice.is_empty());
        let mut rest = &mut slices[..];
        while !rest.is_empty() {
            match out.write_vectored(rest) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => IoSlice::advance_slices(&mut rest, count),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
        }
        Ok(())
    }
}
