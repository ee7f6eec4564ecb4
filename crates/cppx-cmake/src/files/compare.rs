//! Comparing files, of any size, a piece at a time.

use std::io::{self, BufRead, BufReader};

use cppx_host::{Reader, bytes_to_path};

use super::Files;

impl<'h> Files<'h> {
    pub(crate) fn open(self, path: &[u8]) -> io::Result<BufReader<Box<dyn Reader + 'h>>> {
        self.0.open(&bytes_to_path(path)).map(BufReader::new)
    }

    /// Whether two files differ. One that cannot be read differs from every file.
    pub fn differ(self, left: &[u8], right: &[u8]) -> bool {
        match (self.metadata(left), self.metadata(right)) {
            (Some(first), Some(second)) if first.size == second.size => {
                first.size > 0 && !self.open(left).and_then(|left| are_equal(left, self.open(right)?)).unwrap_or(false)
            }
            _ => true,
        }
    }

    /// Whether the file at `path` holds just these bytes.
    pub(crate) fn holds(self, path: &[u8], contents: &[u8]) -> bool {
        self.metadata(path).is_some_and(|file| file.size == contents.len() as u64)
            && (contents.is_empty() || self.open(path).and_then(|file| are_equal(file, contents)).unwrap_or(false))
    }

    /// Whether two files differ in more than their line ends. A directory counts as one empty line.
    pub fn lines_differ(self, left: &[u8], right: &[u8]) -> bool {
        let lines = |path| {
            let text: Box<dyn BufRead> =
                if self.is_directory(path) { Box::new(&b"\n"[..]) } else { Box::new(self.open(path)?) };
            let bare = |line: io::Result<Vec<u8>>| {
                let mut line = line.ok()?;
                line.pop_if(|last| *last == b'\r');
                Some(line)
            };
            io::Result::Ok(text.split(b'\n').map(bare))
        };
        match (lines(left), lines(right)) {
            (Ok(left), Ok(mut right)) => {
                for line in left {
                    if line.is_none() || right.next() != Some(line) {
                        return true;
                    }
                }
                right.next().is_some()
            }
            _ => true,
        }
    }
}

fn are_equal(mut left: impl BufRead, mut right: impl BufRead) -> io::Result<bool> {
    loop {
        let first = left.fill_buf()?;
        let second = right.fill_buf()?;
        let len = first.len().min(second.len());
        if len == 0 || first[..len] != second[..len] {
            return Ok(first.is_empty() && second.is_empty());
        }
        left.consume(len);
        right.consume(len);
    }
}
