//! Why a script does not go on.

use std::io;

use cppx_host::describe;
use cppx_token::diagnostic::Diagnostic;

use crate::Limit;

pub(crate) type Result<T = (), E = Stop> = std::result::Result<T, E>;

pub(crate) const CANCELLED: &str = "the run was cancelled";

/// Ends the run. Nothing unwinds the engine's stacks, so the place and the calls are read from them afterwards.
#[derive(Debug)]
pub(crate) struct Stop(pub(crate) Box<Reason>);

#[derive(Debug)]
pub(crate) enum Reason {
    /// The current command failed.
    Error(String),
    /// Code that the current command loaded does not parse.
    Syntax(Diagnostic),
    /// The script asked to end with this code.
    Exit(i32),
    /// Output could not be written.
    Output(io::Error),
}

impl Stop {
    #[cold]
    pub(crate) fn error(message: impl Into<String>) -> Self {
        Reason::Error(message.into()).into()
    }

    /// The arguments do not fit the command's signature.
    #[cold]
    pub(crate) fn usage(signature: &str) -> Self {
        Self::error(format!("wrong arguments; the form is {signature}"))
    }

    /// Something that CMake does and this engine does not.
    #[cold]
    pub(crate) fn unimplemented(what: impl std::fmt::Display) -> Self {
        Self::error(format!("{what} is not implemented in cppx"))
    }

    /// Whether the run has reached a limit or been cancelled. Every such error says so in these words.
    pub(crate) fn is_limit(&self) -> bool {
        matches!(&*self.0, Reason::Error(message) if message.contains("past the limit") || message == CANCELLED)
    }

    /// Says where an error is, if that is not in the script.
    #[cold]
    pub(crate) fn within(self, place: impl std::fmt::Display) -> Self {
        match *self.0 {
            Reason::Error(message) => Self::error(format!("{place}: {message}")),
            other => other.into(),
        }
    }

    /// `word` is none of `known`, which is a list of words with spaces between them.
    #[cold]
    pub(crate) fn unknown(what: &str, word: &crate::Value, known: &str) -> Self {
        let word = word.to_string();
        Self::error(match cppx_token::suggest::closest(&word, known.split(' ')) {
            Some(near) => format!("unknown {what} `{word}`; did you mean `{near}`?"),
            None => format!("unknown {what} `{word}`; expected one of {}", known.replace(' ', ", ")),
        })
    }
}

impl From<Reason> for Stop {
    #[cold]
    fn from(reason: Reason) -> Self {
        Self(Box::new(reason))
    }
}

/// Returns a formatted error from the current command.
macro_rules! fail {
    ($($message:tt)*) => {
        return Err($crate::stop::Stop::error(format!($($message)*)))
    };
}

/// Returns the error for arguments that do not fit this signature.
macro_rules! usage {
    ($signature:expr) => {
        return Err($crate::stop::Stop::usage($signature))
    };
}

pub(crate) use {fail, usage};

/// Adds what was being done to a failed operation on a file.
pub(crate) trait Context<T> {
    fn cannot(self, verb: &str, path: &crate::Value) -> Result<T>;
}

impl<T> Context<T> for io::Result<T> {
    fn cannot(self, verb: &str, path: &crate::Value) -> Result<T> {
        self.map_err(|error| match error.kind() {
            // With a number, it is the system that limits the size of a file.
            io::ErrorKind::FileTooLarge if error.raw_os_error().is_none() => {
                Stop::error(format!("`{path}` is past the limit on the size of a value ({})", Limit::ValueSize.flag()))
            }
            _ => Stop::error(format!("cannot {verb} `{path}`: {}", describe(&error))),
        })
    }
}
