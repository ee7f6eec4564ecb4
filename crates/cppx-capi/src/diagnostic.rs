//! Errors and warnings.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::ptr;
use std::sync::OnceLock;

use cppx::{Diagnostic, Place, Severity, Style};

use self::cppx_severity::*;
use crate::boundary::{Outcome, cleared, contain, guard, required, terminated};
use crate::cppx_status::{self, *};
use crate::{cppx_position, cppx_run};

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
    message: CString,
    option: Option<CString>,
    place: Option<Spot>,
    included_from: Vec<Spot>,
    notes: Vec<cppx_diagnostic>,
    /// Without colour, and with it.
    rendered: [OnceLock<CString>; 2],
}

/// A position that owns the name of its file.
struct Spot {
    file: CString,
    line: u32,
    column: u32,
}

impl cppx_diagnostic {
    fn new(original: Diagnostic) -> Self {
        let spot = |place: &Place| Spot { file: terminated(place.file()), line: place.line(), column: place.column() };
        Self {
            message: terminated(original.message()),
            option: original.option().map(terminated),
            place: original.place().map(spot),
            included_from: original.included_from().iter().map(spot).collect(),
            notes: original.notes().iter().cloned().map(Self::new).collect(),
            rendered: Default::default(),
            original,
        }
    }
}

/// Hands over the reason why some settings are refused, if the caller wants it.
pub(crate) fn refusal(why: Diagnostic, error: Option<&mut Option<Box<cppx_diagnostic>>>) -> cppx_status {
    if let Some(error) = error {
        *error = Some(Box::new(cppx_diagnostic::new(why)));
    }
    CPPX_ERROR_CONFIG
}

fn lend(spot: Option<&Spot>, position: Option<&mut MaybeUninit<cppx_position>>) -> Outcome {
    let (position, Spot { file, line, column }) = (required(position)?, spot.ok_or(CPPX_NONE)?);
    position.write(cppx_position { file: file.as_ptr(), line: *line, column: *column });
    Ok(())
}

/// Takes the oldest diagnostic that the run has met and not yet given. This is `CPPX_NONE` if there is none for now.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_next_diagnostic(
    run: Option<&mut cppx_run>,
    diagnostic: Option<&mut MaybeUninit<Option<Box<cppx_diagnostic>>>>,
) -> cppx_status {
    let diagnostic = cleared(diagnostic);
    cppx_run::enter(run, |run| {
        let diagnostic = required(diagnostic)?;
        run.diagnostics.extend(run.preprocessor.take_diagnostics());
        *diagnostic = Some(Box::new(cppx_diagnostic::new(run.diagnostics.pop_front().ok_or(CPPX_NONE)?)));
        Ok(())
    })
}

/// Frees a diagnostic and its notes.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_diagnostic_free(diagnostic: Option<Box<cppx_diagnostic>>) {
    drop(diagnostic);
}

/// The whole diagnostic in lines of text, as gcc lays it out, and with a terminal's codes if `color` is true.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_diagnostic_render(diagnostic: Option<&cppx_diagnostic>, color: bool) -> *const c_char {
    let Some(cppx_diagnostic { original, rendered, .. }) = diagnostic else { return ptr::null() };
    let render = || terminated(original.render(if color { Style::Colored } else { Style::Plain }));
    contain(|| rendered[usize::from(color)].get_or_init(render).as_ptr()).unwrap_or(ptr::null())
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

/// Gives the position of the fault. This is `CPPX_NONE` if it has none.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_diagnostic_position(
    diagnostic: Option<&cppx_diagnostic>,
    position: Option<&mut MaybeUninit<cppx_position>>,
) -> cppx_status {
    guard(|| lend(required(diagnostic)?.place.as_ref(), position))
}

/// Gives one of the `#include` lines that led to the fault. `index` counts from 0, the innermost, and past the
/// outermost this is `CPPX_NONE`.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_diagnostic_included_from(
    diagnostic: Option<&cppx_diagnostic>,
    index: usize,
    position: Option<&mut MaybeUninit<cppx_position>>,
) -> cppx_status {
    guard(|| lend(required(diagnostic)?.included_from.get(index), position))
}

/// A hint, a related place or a link of the chain of macros, or NULL past the last. It is not to be freed by itself.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_diagnostic_note(diagnostic: Option<&cppx_diagnostic>, index: usize) -> Option<&cppx_diagnostic> {
    diagnostic?.notes.get(index)
}
