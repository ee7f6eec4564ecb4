//! Finds the line of an offset in a text.
//!
//! The offset that is asked about is nearly always on the line of the last one, or a little after it. So lines are
//! counted on from there, and a table of them all is made only once somebody goes back.

use std::cell::{Cell, OnceCell};

use cppx_token::Text;

/// One line, with its line feed. The default stands before the first.
#[derive(Clone, Copy, Default)]
struct Line {
    number: u32,
    start: u32,
    len: u32,
}

#[derive(Default)]
pub(super) struct Lines {
    latest: Cell<Line>,
    starts: OnceCell<Vec<u32>>,
}

impl Lines {
    /// The line and column of an offset, from 1.
    #[inline]
    pub(super) fn line_and_column(&self, offset: usize, text: &Text) -> (u32, u32) {
        let mut line = self.latest.get();
        if (offset as u32).wrapping_sub(line.start) >= line.len {
            line = self.move_to(offset, text);
        }
        (line.number, offset as u32 - line.start + 1)
    }

    #[inline(never)]
    fn move_to(&self, offset: usize, text: &Text) -> Line {
        let latest = self.latest.get();
        let next = (latest.start + latest.len) as usize;
        let line = if offset < next || self.starts.get().is_some() {
            self.look_up(offset, text)
        } else {
            let passed = text.count_lines(next, offset);
            let start = if passed == 0 { next } else { offset - text.indentation(offset) };
            Line {
                number: latest.number + 1 + passed,
                start: start as u32,
                len: (text.line_end(offset) + 1 - start) as u32,
            }
        };
        self.latest.set(line);
        line
    }

    fn look_up(&self, offset: usize, text: &Text) -> Line {
        let starts = self.starts.get_or_init(|| {
            std::iter::once(0).chain(memchr::memchr_iter(b'\n', text.bytes()).map(|at| at as u32 + 1)).collect()
        });
        let number = starts.partition_point(|&start| start as usize <= offset);
        let start = starts[number - 1];
        Line { number: number as u32, start, len: starts.get(number).map_or(0, |next| next - start) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_order_of_questions_gets_the_same_answers() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..200 {
            let text = Text::new((0..400).map(|_| if random.u8(..=round) == 0 { b'\n' } else { b'a' }).collect());
            let mut offsets: Vec<usize> = (0..30).map(|_| random.usize(..text.bytes().len())).collect();
            offsets[..20].sort_unstable();
            let lines = Lines::default();
            for offset in offsets {
                let before: Vec<&[u8]> = text.bytes()[..offset].split(|&byte| byte == b'\n').collect();
                let expected = (before.len() as u32, before[before.len() - 1].len() as u32 + 1);
                assert_eq!(lines.line_and_column(offset, &text), expected);
            }
        }
    }
}
