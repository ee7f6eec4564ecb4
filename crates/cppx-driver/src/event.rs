//! What the reader hands to the writer or the token stream, beside tokens.

use cppx_token::Location;
use cppx_token::diagnostic::Diagnostic;

use crate::files::{Name, System};

#[derive(Debug)]
pub(crate) enum Event {
    /// The next line of the text is this line of this file. The writer makes a line marker of it.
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
    /// `-dU`: the `#define` or `#undef` for a name that has been used, to be written before the next line of text.
    Deferred(Vec<u8>),
    /// `-dU`: a macro is about to change, so those lines cannot wait.
    DeferredAreDue,
    Diagnostic(Diagnostic),
}

/// Why the file or line is not the one that would have come next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileChange {
    /// A header starts: the flag 1 of a line marker.
    Enter,
    /// Its includer goes on: the flag 2.
    Return,
    /// Anything else, such as `#line`.
    Rename,
}
