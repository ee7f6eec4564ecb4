//! Why a script does not go on.

use std::{fmt, io};

use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};

use crate::value::Value;

pub(crate) type Result<T = (), E = Error> = std::result::Result<T, E>;

/// Ends the run. Nothing unwinds the engine's stacks, so the place and the calls are read from them afterwards.
#[derive(Debug)]
pub(crate) struct Error(pub(crate) Box<Cause>);

#[derive(Debug)]
pub(crate) enum Cause {
    /// The current command failed.
    Failed { kind: DiagnosticKind, message: String },
    /// A built-in command does not take these arguments. The engine has the table of commands put that into words.
    Rejected,
    /// Code that the current command loaded does not parse.
    Syntax(Diagnostic),
    /// The script asked to end with this code.
    Exit(i32),
    /// Output could not be written.
    Output(io::Error),
}

impl Error {
    #[cold]
    pub(crate) fn of_kind(kind: DiagnosticKind, message: impl Into<String>) -> Self {
        Cause::Failed { kind, message: message.into() }.into()
    }

    /// The current command has failed, in a way that has no kind of its own.
    #[cold]
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self::of_kind(DiagnosticKind::CommandFailed, message)
    }

    #[cold]
    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::of_kind(DiagnosticKind::LimitExceeded, message)
    }

    /// The arguments do not fit this signature.
    #[cold]
    pub(crate) fn usage(signature: &str) -> Self {
        Self::new(format!("wrong arguments; the form is {signature}"))
    }

    /// Something that CMake does and this engine does not.
    #[cold]
    pub(crate) fn unimplemented(what: impl fmt::Display) -> Self {
        Self::of_kind(DiagnosticKind::Unsupported, format!("{what} is not implemented in cppx"))
    }

    /// `word` is none of `known`, which is a list of words with spaces between them.
    #[cold]
    pub(crate) fn unknown(what: &str, word: &Value, known: &str) -> Self {
        let word = word.to_string();
        Self::new(match cppx_token::suggest::closest(&word, known.split(' ')) {
            Some(near) => format!("unknown {what} `{word}`; did you mean `{near}`?"),
            None => format!("unknown {what} `{word}`; expected one of {}", known.replace(' ', ", ")),
        })
    }

    /// Whether the run has reached a limit or been cancelled.
    pub(crate) fn is_limit(&self) -> bool {
        matches!(*self.0, Cause::Failed { kind: DiagnosticKind::LimitExceeded | DiagnosticKind::Cancelled, .. })
    }

    /// Says where an error is, if that is not in the script.
    #[cold]
    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        match *self.0 {
            Cause::Failed { kind, message } => Self::of_kind(kind, format!("{place}: {message}")),
            other => other.into(),
        }
    }
}

impl From<Cause> for Error {
    #[cold]
    fn from(cause: Cause) -> Self {
        Self(Box::new(cause))
    }
}

/// Returns a formatted error from the current command.
macro_rules! fail {
    ($($message:tt)*) => {
        return Err($crate::error::Error::new(format!($($message)*)))
    };
}

/// Returns a formatted error for going past a limit.
macro_rules! past_limit {
    ($($message:tt)*) => {
        return Err($crate::error::Error::limit(format!($($message)*)))
    };
}

/// Returns the error for arguments that do not fit the usage in the command's row, or else this signature.
macro_rules! usage {
    () => {
        return Err($crate::error::Cause::Rejected.into())
    };
    ($signature:expr) => {
        return Err($crate::error::Error::usage($signature))
    };
}

pub(crate) use {fail, past_limit, usage};
