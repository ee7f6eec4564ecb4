//! Printing, warnings and errors.

use std::io;

use cppx_token::diagnostic::{Diagnostic, Severity};

use super::{CallKind, Engine, FileKind};
use crate::stop::{Reason, Result, Stop};
use crate::warning::{Action, Category};

/// How many calls are shown from each end of a long stack.
const SHOWN_CALLS: usize = 8;

fn written(result: io::Result<()>) -> Result {
    result.map_err(|error| Reason::Output(error).into())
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

    /// Reports something doubtful at the current command, as the action for its category says.
    #[cold]
    pub(crate) fn warn(&mut self, category: Category, message: impl Into<String>) -> Result {
        self.act(self.actions.get()[category], message)
    }

    pub(crate) fn act(&mut self, action: Action, message: impl Into<String>) -> Result {
        match action {
            Action::Ignore => Ok(()),
            Action::Warn => self.report(self.at_command(Severity::Warning, message.into())),
            Action::SendError => self.send_error(message),
            Action::FatalError => Err(Stop::error(message)),
        }
    }

    /// Reports an error at the current command. The script goes on, and fails at its end.
    pub(crate) fn send_error(&mut self, message: impl Into<String>) -> Result {
        self.failed = true;
        self.report(self.at_command(Severity::Error, message.into()))
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) -> Result {
        written(self.console.diagnostic(diagnostic))
    }

    /// Reports why the run has ended, and gives its exit code.
    pub(crate) fn finish(mut self, result: Result) -> io::Result<i32> {
        let fatal = match result.map_err(|stop| *stop.0) {
            Ok(()) | Err(Reason::Exit(0)) => return self.console.flush().map(|()| i32::from(self.failed)),
            Err(Reason::Exit(code)) => return self.console.flush().map(|()| code),
            Err(Reason::Output(error)) => return Err(error),
            Err(Reason::Error(message)) => self.at_command(Severity::Fatal, message),
            Err(Reason::Syntax(diagnostic)) => match self.command() {
                Some(command) => self.with_calls(diagnostic.with_note("in the code loaded here", command.place())),
                None => diagnostic,
            },
        };
        self.stores.locks.clear();
        self.console.diagnostic(fatal)?;
        self.console.flush().map(|()| 1)
    }

    fn at_command(&self, severity: Severity, message: String) -> Diagnostic {
        self.with_calls(Diagnostic::new(severity, message).at(self.command().map(|command| command.place())))
    }

    /// Adds a note for each call, innermost first.
    fn with_calls(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let calls = self.calls.get(1..).unwrap_or_default();
        let skipped = SHOWN_CALLS..calls.len().saturating_sub(SHOWN_CALLS);
        for (position, call) in calls.iter().rev().enumerate() {
            if position == skipped.start && !skipped.is_empty() {
                diagnostic = diagnostic.with_note(format!("and {} more calls", skipped.len()), None);
            }
            let Some(command) = call.caller.command().filter(|_| !skipped.contains(&position)) else { continue };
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
