//! Where what a script prints goes.

use std::io;

use cppx_token::diagnostic::Diagnostic;

/// Receives all that a run has to say, in the order it is said. An error from any method ends the run.
pub trait Console {
    /// Bytes for standard output: `message(STATUS)`, what child processes print there, or the text of an expansion.
    fn stdout(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Bytes for standard error: a plain `message()`, and what child processes print there.
    fn stderr(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// A warning or an error, including those that the script raises with `message()`.
    fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()>;

    /// The script may now take a while, or write to the same place by other means. Anything buffered should go out.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
