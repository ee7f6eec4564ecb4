//! Errors and warnings.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::ptr;
use std::sync::OnceLock;

use cppx::{Diagnostic, Place, Severity, Style};

use self::cppx_severity::*;
use crate::boundary::{Out, Outcome, c_string, catch_panic, guard, required};
use crate::position::cppx_position;
use crate::status::cppx_status::{self, *};

/// How bad a diagnostic is, from least to most.
#[repr(i32)]
#[derive(Clone, Copy)]
pub enum cppx_severity {
    /// Information that changes nothing.
    CPPX_SEVERITY_NOTE = 0,
    /// The result stands, but may not be what was meant.
    CPPX_SEVERITY_WARNING = 1,
    /// The input is wrong. The run goes on, to find more errors.
    CPPX_SEVERITY_ERROR = 2,
    /// The input is wrong or past a limit, and the run has stopped.
    CPPX_SEVERITY_FATAL = 3,
}

/// An error or warning. It needs no run, and its strings and notes last until it is freed.
pub struct cppx_diagnostic {
    original: Diagnostic,
    kind: CString,
    message: CString,
    option: Option<CString>,
    place: Option<OwnedPosition>,
    included_from: Vec<OwnedPosition>,
    notes: Vec<cppx_diagnostic>,
    plain_text: OnceLock<CString>,
    colored_text: OnceLock<CString>,
}

/// A position that owns the name of its file.
struct OwnedPosition {
    file: CString,
    line: u32,
    column: u32,
}

impl OwnedPosition {
    fn new(place: &Place) -> Self {
        Self { file: c_string(place.file()), line: place.line(), column: place.column() }
    }
}

impl cppx_diagnostic {
    pub(crate) fn new(original: Diagnostic) -> Self {
        Self {
            kind: c_string(original.kind().name()),
            message: c_string(original.message()),
            option: original.option().map(c_string),
            place: original.place().map(OwnedPosition::new),
            included_from: original.included_from().iter().map(OwnedPosition::new).collect(),
            notes: original.notes().iter().cloned().map(Self::new).collect(),
            plain_text: OnceLock::new(),
            colored_text: OnceLock::new(),
            original,
        }
    }
}

/// Stores the reason why some settings are refused in `error`, unless that is NULL.
pub(crate) fn config_error(reason: Diagnostic, error: Out<cppx_diagnostic>) -> cppx_status {
    fail(CPPX_ERROR_CONFIG, reason, error)
}

/// Stores the reason for `status` in `error`, unless that is NULL.
pub(crate) fn fail(status: cppx_status, reason: Diagnostic, error: Out<cppx_diagnostic>) -> cppx_status {
    if let Some(error) = error {
        *error = Some(Box::new(cppx_diagnostic::new(reason)));
    }
    status
}

/// The name in `position` points into `source`.
fn write_position(source: Option<&OwnedPosition>, position: Option<&mut MaybeUninit<cppx_position>>) -> Outcome {
    let position = required(position)?;
    let source = source.ok_or(CPPX_NONE)?;
    position.write(cppx_position { file: source.file.as_ptr(), line: source.line, column: source.column });
    Ok(())
}

/// Frees a diagnostic and its notes.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_diagnostic_free(diagnostic: Option<Box<cppx_diagnostic>>) {
    drop(diagnostic);
}

/// The whole diagnostic in lines of text, as gcc lays it out, and with a terminal's codes if `color` is true.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_diagnostic_render(diagnostic: Option<&cppx_diagnostic>, color: bool) -> *const c_char {
    let Some(diagnostic) = diagnostic else { return ptr::null() };
    let (text, style) =
        if color { (&diagnostic.colored_text, Style::Colored) } else { (&diagnostic.plain_text, Style::Plain) };
    catch_panic(|| text.get_or_init(|| c_string(diagnostic.original.render(style))).as_ptr()).unwrap_or(ptr::null())
}

/// How bad it is.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_diagnostic_severity(diagnostic: Option<&cppx_diagnostic>) -> cppx_severity {
    match diagnostic.map(|diagnostic| diagnostic.original.severity()) {
        Some(Severity::Fatal) => CPPX_SEVERITY_FATAL,
        Some(severity) if severity.is_error() => CPPX_SEVERITY_ERROR,
        Some(Severity::Warning) => CPPX_SEVERITY_WARNING,
        _ => CPPX_SEVERITY_NOTE,
    }
}

/// The name of its kind, such as "file-not-found" or "limit-exceeded". Decide by this, and never by the message, whose
/// words may change. A name never changes, though a later version may give some diagnostics a narrower kind.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_diagnostic_kind(diagnostic: Option<&cppx_diagnostic>) -> *const c_char {
    diagnostic.map_or(ptr::null(), |diagnostic| diagnostic.kind.as_ptr())
}

/// What is wrong, in UTF-8.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_diagnostic_message(diagnostic: Option<&cppx_diagnostic>) -> *const c_char {
    diagnostic.map_or(ptr::null(), |diagnostic| diagnostic.message.as_ptr())
}

/// The flag that controls it, such as "-Wundef", or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_diagnostic_option(diagnostic: Option<&cppx_diagnostic>) -> *const c_char {
    diagnostic.and_then(|diagnostic| diagnostic.option.as_ref()).map_or(ptr::null(), |option| option.as_ptr())
}

/// Gives its position. This is `CPPX_NONE` if it has none.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_diagnostic_position(
    diagnostic: Option<&cppx_diagnostic>,
    position: Option<&mut MaybeUninit<cppx_position>>,
) -> cppx_status {
    guard(|| write_position(required(diagnostic)?.place.as_ref(), position))
}

/// Gives one of the `#include` lines that led to it. `index` counts from 0, the innermost, and past the
/// outermost this is `CPPX_NONE`.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_diagnostic_included_from(
    diagnostic: Option<&cppx_diagnostic>,
    index: usize,
    position: Option<&mut MaybeUninit<cppx_position>>,
) -> cppx_status {
    guard(|| write_position(required(diagnostic)?.included_from.get(index), position))
}

/// A hint, a related place or a link of the chain of macros, or NULL past the last. It is not to be freed by itself.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_diagnostic_note(diagnostic: Option<&cppx_diagnostic>, index: usize) -> Option<&cppx_diagnostic> {
    diagnostic?.notes.get(index)
}
