//! How the layers above plug into the engine: the table of built-in commands, an expansion, and supplied commands.

use cppx_token::diagnostic::{DiagnosticKind, Place};

use super::{Binding, Engine};
use crate::body::Instruction;
use crate::error::{Error, Result};
use crate::name::Name;
use crate::supplied::Caller;
use crate::value::Value;
use crate::variables::CacheEntry;
use crate::warning::Action;

/// The built-in commands. Every name here is in lower case.
pub(crate) trait Builtins {
    /// What a name means until a script defines it.
    fn resolve(&self, name: Name, spelling: &[u8]) -> Binding;

    /// The name of every command that a script starts with.
    fn names(&self) -> Vec<&'static str>;

    /// Runs a command that is not bound straight to its handler.
    fn call(&self, engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result;

    /// Says why a command does not take these arguments.
    fn rejection(&self, name: &Value, arguments: &[Value]) -> Error;
}

/// What an expansion has to hear of, beyond the commands whose rows name an effect.
pub(crate) trait Expander {
    /// A command has run, or a call has ended.
    fn after_step(&self, engine: &mut Engine) -> Result;

    /// Stands in for a command that neither CMake nor the script defines.
    fn unknown_command(&self, engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result;

    /// A command has failed. Unless this gives the error back, the command is skipped.
    fn recover(&self, engine: &mut Engine, command: &Instruction, error: Error) -> Result;

    /// The innermost call is at its end. Starts the next call that waits for that, and says whether there was one.
    fn start_deferred(&self, engine: &mut Engine) -> Result<bool>;

    fn directory_changed(&self, engine: &mut Engine) -> Result;

    fn environment_changed(&self, engine: &mut Engine, name: &[u8], value: Option<Value>) -> Result;

    fn cache_changed(&self, engine: &mut Engine, name: &Value, entry: Option<&CacheEntry>, is_forced: bool) -> Result;

    /// A condition is about to ask about a file, as `if(EXISTS)` does.
    fn file_tested(&self, engine: &mut Engine, path: &Value) -> Result;

    /// The bytes of memory that it holds.
    fn footprint(&self) -> usize;
}

impl Caller for Engine<'_> {
    fn variable(&self, name: &Value) -> Option<&Value> {
        self.get(name)
    }

    fn assign(&mut self, name: &Value, value: Option<Value>) -> Result {
        Engine::assign(self, name, value)
    }

    fn warn(&mut self, message: String) -> Result {
        self.diagnose(DiagnosticKind::UserWarning, Action::Warn, message)
    }

    fn place(&self) -> Place {
        self.command().expect("only a running command makes a call").place()
    }
}
