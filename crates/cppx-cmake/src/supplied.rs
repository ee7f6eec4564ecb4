//! Commands that the program around the engine supplies.

use std::fmt;
use std::sync::Arc;

use cppx_token::diagnostic::Place;

use crate::error::{Error, Result};
use crate::value::Value;

type Handler = dyn Fn(&mut Call<'_>) -> Result<(), Box<dyn std::error::Error>> + Send + Sync;

/// A command with its name.
#[derive(Clone)]
pub struct SuppliedCommand {
    pub(crate) name: String,
    handler: Arc<Handler>,
}

impl SuppliedCommand {
    /// `handler` carries out each call. Its error stops the script.
    pub fn new(
        name: String,
        handler: impl Fn(&mut Call<'_>) -> Result<(), Box<dyn std::error::Error>> + Send + Sync + 'static,
    ) -> Self {
        Self { name, handler: Arc::new(handler) }
    }

    pub(crate) fn call(&self, caller: &mut dyn Caller, arguments: &[Value]) -> Result {
        let mut call = Call { arguments, caller, error: None };
        let result = (self.handler)(&mut call);
        match call.error {
            Some(error) => Err(error),
            None => result.map_err(|error| Error::new(error.to_string())),
        }
    }
}

impl fmt::Debug for SuppliedCommand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}

/// One call of a command that the host supplies. Like a built-in command, it works in the scope of its caller.
///
/// NameTable and values are bytes, since CMake does not require UTF-8.
pub struct Call<'a> {
    arguments: &'a [Value],
    caller: &'a mut dyn Caller,
    /// The first limit or output error that the handler ran into. It stops the script when the handler returns.
    error: Option<Error>,
}

impl<'a> Call<'a> {
    /// The arguments, after references have been replaced and unquoted lists split.
    pub fn arguments(&self) -> impl ExactSizeIterator<Item = &'a [u8]> + DoubleEndedIterator + Clone + use<'a> {
        self.arguments.iter().map(|argument| &**argument)
    }

    /// What `${name}` gives here, if the variable is defined.
    pub fn variable(&self, name: impl AsRef<[u8]>) -> Option<&[u8]> {
        self.caller.variable(&name.as_ref().into()).map(|value| &**value)
    }

    /// Sets a variable, as `set` does. A value past a limit stops the script when the call ends.
    pub fn set(&mut self, name: impl AsRef<[u8]>, value: impl AsRef<[u8]>) {
        self.attempt(|caller| caller.assign(&name.as_ref().into(), Some(value.as_ref().into())));
    }

    /// Removes a variable, as `unset` does.
    pub fn unset(&mut self, name: impl AsRef<[u8]>) {
        self.attempt(|caller| caller.assign(&name.as_ref().into(), None));
    }

    /// Reports a warning with the place of the call and the calls that led to it.
    pub fn warn(&mut self, message: impl Into<String>) {
        self.attempt(|caller| caller.warn(message.into()));
    }

    /// Where the call is written.
    pub fn place(&self) -> Place {
        self.caller.place()
    }

    fn attempt(&mut self, action: impl FnOnce(&mut dyn Caller) -> Result) {
        if self.error.is_none() {
            self.error = action(self.caller).err();
        }
    }
}

impl fmt::Debug for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Call").field("arguments", &self.arguments).finish_non_exhaustive()
    }
}

/// The engine, without the lifetime that [`Call`] would otherwise have to show.
pub(crate) trait Caller {
    fn variable(&self, name: &Value) -> Option<&Value>;
    fn assign(&mut self, name: &Value, value: Option<Value>) -> Result;
    fn warn(&mut self, message: String) -> Result;
    fn place(&self) -> Place;
}
