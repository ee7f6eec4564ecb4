//! What the program reports: diagnostics on standard error, and the exit code.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use cppx::{Diagnostic, DiagnosticKind, Place, Severity, Style};
use cppx_build::Run;
use cppx_build::command::{Columns, MessageFormat};
pub(crate) use cppx_build::error;
use cppx_host::describe;
use cppx_token::terminal::{printable, printable_json};
use serde_json::{Value, json};

use crate::arguments::UsageError;
use crate::columns::place_to_json;

/// How a run ended, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Outcome {
    Success,
    /// The input has errors, or the output could not be written.
    Failure,
    /// The command line is wrong.
    Usage,
}

impl From<Outcome> for ExitCode {
    fn from(outcome: Outcome) -> Self {
        Self::from(outcome as u8)
    }
}

/// Whether a terminal should get colour.
pub(crate) fn wants_color() -> bool {
    let is_wanted = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    is_wanted && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// The style for standard error.
pub(crate) fn default_style() -> Style {
    if wants_color() && io::stderr().is_terminal() { Style::Colored } else { Style::Plain }
}

/// Writes to standard error. If that is closed there is nobody to tell.
pub(crate) fn write_stderr(text: impl AsRef<[u8]>) {
    _ = io::stderr().write_all(text.as_ref());
}

/// Prints a diagnostic.
pub(crate) fn show(diagnostic: &Diagnostic) {
    write_stderr(diagnostic.render(default_style()));
}

/// A path with nothing in it that could drive a terminal.
pub(crate) fn printable_path(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// The lines of `-H`.
pub(crate) fn header_trace(run: &Run) -> String {
    run.engine.header_trace().map(|(depth, path)| format!("{} {}\n", ".".repeat(depth), printable_path(path))).collect()
}

/// Prints a note that has no place in the input.
pub(crate) fn note(message: impl Into<String>) {
    show(&Diagnostic::new(Severity::Note, message));
}

/// An error that the system gave for `what`.
pub(crate) fn system_error(what: impl fmt::Display, cause: &io::Error) -> Diagnostic {
    error(DiagnosticKind::FileAccess, format!("{what}: {}", describe(cause)))
}

/// Reports a wrong command line.
pub(crate) fn usage_error(message: impl Into<String>) -> Outcome {
    show(&error(DiagnosticKind::InvalidFlag, message));
    Outcome::Usage
}

/// Blames the command line for an error.
pub(crate) fn as_usage_error(diagnostic: Diagnostic) -> UsageError {
    UsageError::new(diagnostic.message())
}

/// Prints diagnostics in the format that the command line chose.
pub(crate) enum Reporter {
    /// In this style, or else the default one.
    Text(Option<Style>),
    /// As one array, which is still open if it has any element.
    Json { columns: Columns, is_open: bool },
}

impl Reporter {
    pub(crate) fn new(format: MessageFormat, columns: Columns, style: Option<Style>) -> Self {
        if format == MessageFormat::Json { Self::Json { columns, is_open: false } } else { Self::Text(style) }
    }

    pub(crate) fn report(&mut self, diagnostic: &Diagnostic) {
        match self {
            Self::Text(style) => write_stderr(diagnostic.render(*style.get_or_insert_with(default_style))),
            Self::Json { columns, is_open } => {
                let lead = if std::mem::replace(is_open, true) { ", " } else { "[" };
                write_stderr(printable_json(&format!("{lead}{}", to_json(diagnostic, *columns))));
            }
        }
    }

    pub(crate) fn finish(self) {
        if let Self::Json { is_open, .. } = self {
            write_stderr(if is_open { "]\n" } else { "[]\n" });
        }
    }
}

/// The shape is gcc's, which tools already read. `included-from` and `id` are additions.
fn to_json(diagnostic: &Diagnostic, columns: Columns) -> Value {
    let place = |place: &Place| place_to_json(place, columns);
    let mut object = json!({
        "kind": diagnostic.severity().to_string(),
        "id": diagnostic.kind().name(),
        "message": diagnostic.message(),
        "column-origin": columns.origin,
        "locations": Value::from_iter(diagnostic.place().map(|at| json!({ "caret": place(at) }))),
        "included-from": Value::from_iter(diagnostic.included_from().iter().map(place)),
        "children": Value::from_iter(diagnostic.notes().iter().map(|note| to_json(note, columns))),
    });
    if let Some(option) = diagnostic.option() {
        object["option"] = option.into();
    }
    object
}
