//! How the program tells of faults: diagnostics on standard error, and the exit code.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use cppx::{Diagnostic, Severity, Style};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// Colour on a terminal, unless `NO_COLOR` is set.
pub(crate) fn default_style() -> Style {
    let wanted = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if wanted && io::stderr().is_terminal() { Style::Colored } else { Style::Plain }
}

/// Prints a diagnostic. If standard error is closed there is nobody to tell.
pub(crate) fn show(diagnostic: &Diagnostic) {
    _ = io::stderr().write_all(diagnostic.render(default_style()).as_bytes());
}

/// Reports a wrong command line.
pub(crate) fn usage_error(message: impl Into<String>) -> Outcome {
    show(&Diagnostic::new(Severity::Error, message));
    Outcome::Usage
}
