//! Errors and warnings as data.
//!
//! The `cppx` crate shows these types as they are, so whatever is `pub` on them is stable for good.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::terminal::printable;

pub use crate::diagnostic_kind::{DiagnosticKind, Severity};

/// A place in a source file, with the text around it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    file: PathBuf,
    line: u32,
    column: u32,
    excerpt: Option<Excerpt>,
}

/// A source line cut in three at a marked stretch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Excerpt {
    /// All of the line before the mark, unless that is very long. `before` is the part that is shown.
    line_start: Option<String>,
    pub(crate) before: String,
    pub(crate) marked: String,
    pub(crate) after: String,
}

impl Place {
    /// Lines and columns count from 1. Zero stands for "not known".
    pub fn new(file: impl Into<PathBuf>, line: u32, column: u32) -> Self {
        Self { file: file.into(), line, column, excerpt: None }
    }

    /// Attaches the line of `text` that holds `offset`, with `len` bytes marked there. A long line is cut short.
    #[must_use]
    pub fn with_excerpt(mut self, text: &[u8], offset: usize, len: usize) -> Self {
        const CONTEXT: usize = 120;
        const MAX_LINE_START: usize = 1024;
        let (before, rest) = text.split_at(offset.min(text.len()));
        let near = &before[before.len().saturating_sub(MAX_LINE_START)..];
        let line_start = match memchr::memrchr(b'\n', near) {
            Some(newline) => Some(&near[newline + 1..]),
            None if near.len() == before.len() => Some(near),
            None => None,
        };
        let line_start = line_start.map(|start| String::from_utf8_lossy(start).into_owned());
        let before = &before[before.len().saturating_sub(CONTEXT)..];
        let before = &before[memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1)..];
        let rest = &rest[..rest.len().min(CONTEXT)];
        let rest = &rest[..memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())];
        let len = len.min(rest.len());
        // The mark takes in the continuation bytes of its last character.
        let rest_of_character = rest[len..].iter().take_while(|&&byte| byte & 0xC0 == 0x80).count();
        let (marked, after) = rest.split_at(len + rest_of_character);
        let [before, marked, after] = [before, marked, after].map(|part| String::from_utf8_lossy(part).into_owned());
        self.excerpt = Some(Excerpt { line_start, before, marked, after });
        self
    }

    /// The file's name, as the source spelt it.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// The line, from 1.
    pub fn line(&self) -> u32 {
        self.line
    }

    /// The column in bytes, from 1.
    pub fn column(&self) -> u32 {
        self.column
    }

    pub(crate) fn excerpt(&self) -> Option<&Excerpt> {
        self.excerpt.as_ref()
    }
}

/// The text of a place's line up to its column, if that is known. It is no method, since those are stable.
pub fn text_before(place: &Place) -> Option<&str> {
    place.excerpt.as_ref()?.line_start.as_deref()
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file.display())?;
        if self.line != 0 {
            write!(f, ":{}", self.line)?;
            if self.column != 0 {
                write!(f, ":{}", self.column)?;
            }
        }
        Ok(())
    }
}

/// An error or warning, with all that is needed to show it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Fields>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Fields {
    kind: DiagnosticKind,
    severity: Severity,
    message: String,
    option: Option<String>,
    place: Option<Place>,
    included_from: Arc<[Place]>,
    notes: Vec<Diagnostic>,
}

impl Diagnostic {
    /// A diagnostic of the kind [`DiagnosticKind::Other`], with no place and no notes.
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Fields {
            kind: DiagnosticKind::Other,
            severity,
            message,
            option: None,
            place: None,
            included_from: Arc::default(),
            notes: vec![],
        }))
    }

    /// A diagnostic of `kind` and of its usual severity, with no place and no notes.
    pub fn of_kind(kind: DiagnosticKind, message: impl Into<String>) -> Self {
        let mut diagnostic = Self::new(kind.severity(), message);
        diagnostic.0.kind = kind;
        diagnostic
    }

    /// Changes how bad it is.
    #[must_use]
    pub fn with_severity(mut self, severity: Severity) -> Self {
        self.0.severity = severity;
        self
    }

    /// Says where in the source it is.
    #[must_use]
    pub fn at(mut self, place: impl Into<Option<Place>>) -> Self {
        self.0.place = place.into();
        self
    }

    /// Names the flag that controls the diagnostic, such as `-Wundef`.
    #[must_use]
    pub fn with_option(mut self, option: impl Into<String>) -> Self {
        self.0.option = Some(option.into());
        self
    }

    /// Gives the `#include` lines that led to the file, innermost first.
    #[must_use]
    pub fn with_includes(mut self, included_from: Vec<Place>) -> Self {
        self.0.included_from = included_from.into();
        self
    }

    /// Adds a note: a hint, a related place, or one link of a chain of macros or calls.
    #[must_use]
    pub fn with_note(mut self, message: impl Into<String>, place: impl Into<Option<Place>>) -> Self {
        self.0.notes.push(Self::new(Severity::Note, message).at(place));
        self
    }

    /// What it is about.
    pub fn kind(&self) -> DiagnosticKind {
        self.0.kind
    }

    /// How bad it is.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The flag that controls the diagnostic.
    pub fn option(&self) -> Option<&str> {
        self.0.option.as_deref()
    }

    /// Where in the source it is.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// The `#include` lines that led to the file, innermost first.
    pub fn included_from(&self) -> &[Place] {
        &self.0.included_from
    }

    /// Hints, related places, and the chain of macros or calls, innermost first.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.0.notes
    }

    /// The message, safe for a terminal. That of a CMake script may have several lines, which stay apart.
    pub(crate) fn printable_message(&self) -> String {
        self.message().split('\n').map(printable).collect::<Vec<_>>().join("\n")
    }
}

/// As [`Diagnostic::with_includes`], without a copy for each of a header's diagnostics. It is no method, since those
/// are stable.
#[must_use]
pub fn with_shared_includes(mut diagnostic: Diagnostic, included_from: Arc<[Place]>) -> Diagnostic {
    diagnostic.0.included_from = included_from;
    diagnostic
}

/// The first line only: `file:line:column: error: message`. It is safe to show on a terminal.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place() {
            write!(f, "{}: ", printable(&place.to_string()))?;
        }
        write!(f, "{}: {}", self.severity(), self.printable_message())
    }
}

impl std::error::Error for Diagnostic {}
