//! What the reader has to tell, beside tokens.

use cppx_token::Location;
use cppx_token::diagnostic::Diagnostic;

use crate::files::{Name, System};

#[derive(Debug)]
pub(crate) enum Event {
    /// The next line of the text is this line of this file.
    FileChanged {
        change: FileChange,
        name: Name,
        line: u32,
        system: System,
    },
    /// An `#include` on this line is about to enter a file.
    Including {
        line: u32,
    },
    /// A line that goes to the text as it is: a pragma, or a directive that was asked for.
    Directive {
        at: Location,
        line: u32,
        text: Vec<u8>,
    },
    /// `-dU`: a line for the next break in the text.
    Deferred(Vec<u8>),
    /// `-dU`: a macro is about to change, so those lines cannot wait.
    DeferredAreDue,
    Diagnostic(Diagnostic),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileChange {
    Enter,
    Return,
    Rename,
}
