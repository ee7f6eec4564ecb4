//! A header, as a source asks for it.

use std::path::Path;

use crate::Source;

/// What an `#include` or `__has_include` names, once any macros in it are replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header<'a> {
    pub(crate) name: &'a Path,
    pub(crate) angled: bool,
    pub(crate) includer: &'a Path,
}

impl<'a> Header<'a> {
    /// The name, without its delimiters.
    pub fn name(self) -> &'a Path {
        self.name
    }

    /// Whether it is written `<name>` and not `"name"`.
    pub fn is_angled(self) -> bool {
        self.angled
    }

    /// The path of the file that asks for it.
    pub fn includer(self) -> &'a Path {
        self.includer
    }
}

/// What a [handler](crate::Config::with_missing_header_handler) wants done about a header that was not found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum MissingHeader {
    /// What would be done with no handler: a fatal error, unless a flag such as `-MG` says otherwise.
    Report,
    /// The run goes on without it, and with no diagnostic.
    Skip,
    /// This is read in its place. A file that is not there either is reported.
    Supply(Source),
}
