//! The errors of commands whose operation on a file has failed.

use std::io;

use cppx_host::describe;
use cppx_token::diagnostic::DiagnosticKind;

use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::value::Value;

/// Adds what was being done to a failed operation on a file.
pub(crate) trait Context<T> {
    /// On failure, the error is "cannot `verb` `path`: ...".
    fn cannot(self, verb: &str, path: &Value) -> Result<T>;
}

impl<T> Context<T> for io::Result<T> {
    fn cannot(self, verb: &str, path: &Value) -> Result<T> {
        self.map_err(|error| {
            let kind = match error.kind() {
                // With an OS error, it is the system that limits the size of a file.
                io::ErrorKind::FileTooLarge if error.raw_os_error().is_none() => {
                    let flag = Limit::ValueSize.flag();
                    return Error::limit(format!("`{path}` is past the limit on the size of a value ({flag})"));
                }
                io::ErrorKind::NotFound => DiagnosticKind::FileNotFound,
                _ => DiagnosticKind::FileAccess,
            };
            Error::of_kind(kind, format!("cannot {verb} `{path}`: {}", describe(&error)))
        })
    }
}
