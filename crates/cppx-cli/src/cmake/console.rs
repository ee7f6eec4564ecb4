//! Where a script's output goes.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use cppx::Diagnostic;
use cppx::cmake::Console;

use crate::report;

/// What is written to standard output.
#[derive(Clone, Copy)]
pub(super) enum Product {
    /// The messages of a script. Each goes out before the next command runs, since that may hang or be killed.
    Log,
    /// The text of an expansion, which is buffered.
    Expansion,
}

/// Keeps standard output in order with standard error.
pub(super) struct Terminal<'a> {
    output: BufWriter<&'a mut File>,
}

impl<'a> Terminal<'a> {
    pub(super) fn new(output: &'a mut File, product: Product) -> Self {
        let capacity = match product {
            Product::Log => 0,
            Product::Expansion => 1 << 15,
        };
        Self { output: BufWriter::with_capacity(capacity, output) }
    }
}

impl Console for Terminal<'_> {
    fn stdout(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.write_all(bytes)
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
