//! Printing, warnings and errors.

use std::io;

use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Severity};

use super::{CallKind, Engine, FileKind};
use crate::error::{Cause, Error, Result};
use crate::warning::{Action, Category};

/// How many calls are shown from each end of a long stack.
const SHOWN_CALLS: usize = 8;

fn written(result: io::Result<()>) -> Result {
    result.map_err(|error| Cause::Output(error).into())
}

impl Engine<'_> {
    pub(crate) fn print(&mut self, bytes: &[u8]) -> Result {
        written(self.console.stdout(bytes))
    }

    pub(crate) fn print_error(&mut self, bytes: &[u8]) -> Result {
        written(self.console.stderr(bytes))
    }

    pub(crate) fn flush(&mut self) -> Result {
        written(self.console.flush())
    }

    /// Gives one of CMake's own warnings at the current command, as the action for its category says.
    #[cold]
    pub(crate) fn warn(&mut self, category: Category, message: impl Into<String>) -> Result {
        self.diagnose(DiagnosticKind::CmakeWarning, self.actions.get()[category], message)
    }

    /// Gives one of CMake's own warnings that has no category, and so cannot be turned off.
    pub(crate) fn warn_always(&mut self, message: impl Into<String>) -> Result {
        self.diagnose(DiagnosticKind::CmakeWarning, Action::Warn, message)
    }

    /// Reports at the current command. After [`Action::SendError`] the script goes on, and fails at its end.
    pub(crate) fn diagnose(&mut self, kind: DiagnosticKind, action: Action, message: impl Into<String>) -> Result {
        match action {
            Action::Ignore => Ok(()),
            Action::Warn => self.report(self.at_command(kind, Severity::Warning, message.into())),
            Action::SendError => {
                self.failed = true;
                self.report(self.at_command(kind, Severity::Error, message.into()))
            }
            Action::FatalError => Err(Error::of_kind(kind, message)),
        }
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) -> Result {
        written(self.console.diagnostic(diagnostic))
    }

    /// Reports why the run has ended, and gives its exit code.
    pub(crate) fn finish(mut self, result: Result) -> io::Result<i32> {
        let fatal = match result.map_err(|error| *error.0) {
            Ok(()) | Err(Cause::Exit(0)) => return self.exit(if self.failed { 1 } else { 0 }),
            Err(Cause::Exit(code)) => return self.exit(code),
            Err(Cause::Output(error)) => return Err(error),
            Err(Cause::Failed { kind, message }) => self.at_command(kind, Severity::Fatal, message),
            Err(Cause::Rejected) => {
                self.at_command(DiagnosticKind::CommandFailed, Severity::Fatal, "wrong arguments".into())
            }
            Err(Cause::Syntax(diagnostic)) => match self.command() {
                Some(command) => self.with_calls(diagnostic.with_note("in the code loaded here", command.place())),
                None => diagnostic,
            },
        };
        self.state.locks.clear();
        self.console.diagnostic(fatal)?;
        self.exit(1)
    }

    fn exit(&mut self, code: i32) -> io::Result<i32> {
        self.console.flush()?;
        Ok(code)
    }

    fn at_command(&self, kind: DiagnosticKind, severity: Severity, message: String) -> Diagnostic {
        let place = self.command().map(|command| command.place());
        self.with_calls(Diagnostic::of_kind(kind, message).with_severity(severity).at(place))
    }

    /// Adds a note for each call, innermost first.
    fn with_calls(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let calls = self.calls.get(1..).unwrap_or_default();
        let skipped = SHOWN_CALLS..calls.len().saturating_sub(SHOWN_CALLS);
        for (position, call) in calls.iter().rev().enumerate() {
            if position == skipped.start && !skipped.is_empty() {
                diagnostic = diagnostic.with_note(format!("and {} more calls", skipped.len()), None);
            }
            if skipped.contains(&position) {
                continue;
            }
            let Some(command) = call.caller.command() else { continue };
            let note = match &call.kind {
                CallKind::Function => "in the function called here",
                CallKind::Macro(_) => "in the macro called here",
                CallKind::File(file) if matches!(file.kind, FileKind::Eval) => "in the code evaluated here",
                CallKind::File(_) => "in the file included here",
            };
            diagnostic = diagnostic.with_note(note, command.place());
        }
        diagnostic
    }
}
