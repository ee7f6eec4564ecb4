//! Where a script's output goes.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};

use cppx::Diagnostic;
use cppx::cmake::Console;

use crate::report;

/// Buffers standard output, unless a person is watching, and keeps it in order with standard error.
pub(super) struct Terminal<'a> {
    output: BufWriter<&'a mut File>,
    is_watched: bool,
}

impl<'a> Terminal<'a> {
    pub(super) fn new(output: &'a mut File) -> Self {
        Self { is_watched: output.is_terminal(), output: BufWriter::with_capacity(1 << 15, output) }
    }
}

impl Console for Terminal<'_> {
    fn stdout(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.write_all(bytes)?;
        if self.is_watched { self.output.flush() } else { Ok(()) }
    }

    fn stderr(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.flush()?;
        io::stderr().write_all(bytes)
    }

    fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()> {
        let flushed = self.output.flush();
        report::show(&diagnostic);
        flushed
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
