//! Expanding a script: running it, but writing down each command that would act on the outside.
//!
//! Each command's row in the table names its [`Effect`]. The result is flat, so what the script had in scopes is spelt
//! out. A `CMAKE_*` variable is set again whenever its value changes, be it by `list(APPEND)` or by the end of a
//! function, and a policy before the next command it could affect.

mod assignments;
pub(crate) mod defer;
mod effect;
mod guess;
mod output;
pub(crate) mod project;
mod read_only;
pub(crate) mod script;

use std::cell::{Cell, RefCell};

use cppx_token::diagnostic::DiagnosticKind;
use rustc_hash::{FxHashMap, FxHashSet};

use self::defer::Deferred;
pub(crate) use self::effect::{Base, Effect, Invocation, Operands};
pub(crate) use self::read_only::ReadOnly;
use crate::body::Instruction;
use crate::engine::{Engine, Expander};
use crate::error::{Error, Result};
use crate::name::Name;
use crate::policy::Policies;
use crate::value::Value;
use crate::variables::CacheEntry;
use crate::warning::Actions;

/// The state of an expansion. It is shared, since the engine calls back into it from the commands that it runs.
#[derive(Default)]
pub(crate) struct Expansion {
    /// Whether comments say where each command came from.
    origins: bool,
    deferred: RefCell<Deferred>,

    /// The `CMAKE_*` variables, policies and warning actions as the commands written so far would leave them.
    variables: RefCell<FxHashMap<Name, Value>>,
    policies: Cell<Policies>,
    actions: Cell<Actions>,
    /// The files and directories that those commands would have changed.
    changed_paths: RefCell<FxHashSet<Vec<u8>>>,
    /// Whether any of them would have done something that is not known, such as running a program.
    has_unknown_effects: Cell<bool>,
    /// How many more errors may be skipped. `None` until the first result is guessed.
    skips_left: Cell<Option<usize>>,
}

impl Expansion {
    pub(crate) fn new(origins: bool) -> Self {
        Self { origins, ..Self::default() }
    }

    /// Starts to follow the engine. What it has defined until now is not part of the result.
    pub(crate) fn begin<'a>(&'a self, engine: &mut Engine<'a>) -> Result {
        engine.expander = Some(self);
        engine.variables.changed_names = Some(Vec::new());
        // `-DCMAKE_MESSAGE_INDENT=...` and its like are written all the same, since they change what `message` prints.
        for name in [
            Name::CMAKE_MESSAGE_CONTEXT,
            Name::CMAKE_MESSAGE_CONTEXT_SHOW,
            Name::CMAKE_MESSAGE_INDENT,
            Name::CMAKE_MESSAGE_LOG_LEVEL,
        ] {
            if let Some(entry) = engine.variables.cached(name).cloned() {
                let entry = CacheEntry { kind: "STRING".into(), ..entry };
                self.write_cache_entry(engine, &engine.spelling(name), Some(&entry), false)?;
            }
        }
        Ok(())
    }
}

impl Expander for Expansion {
    fn after_step(&self, engine: &mut Engine) -> Result {
        for (name, value) in self.take_changes(engine) {
            self.write_assignment(engine, engine.spelling(name), value)?;
        }
        Ok(())
    }

    /// A package that was not loaded might define it.
    fn unknown_command(&self, engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result {
        if name.first().is_none_or(u8::is_ascii_digit)
            || !name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
        {
            let message = format!("`{name}` is not the name of a command");
            return Err(Error::of_kind(DiagnosticKind::UnknownCommand, message));
        }
        self.has_unknown_effects.set(true);
        self.write_guess(engine, &format!("`{name}` is not defined here, so what it does cannot be known"))?;
        self.write_command(engine, name, arguments)
    }

    fn recover(&self, engine: &mut Engine, command: &Instruction, error: Error) -> Result {
        self.skip_failure(engine, command, error)
    }

    fn start_deferred(&self, engine: &mut Engine) -> Result<bool> {
        defer::start_next(self, engine)
    }

    fn directory_changed(&self, engine: &mut Engine) -> Result {
        self.write_directory(engine)
    }

    fn environment_changed(&self, engine: &mut Engine, name: &[u8], value: Option<Value>) -> Result {
        self.write_assignment(engine, [b"ENV{", name, b"}"].concat().into(), value)
    }

    fn cache_changed(&self, engine: &mut Engine, name: &Value, entry: Option<&CacheEntry>, is_forced: bool) -> Result {
        self.write_cache_entry(engine, name, entry, is_forced)
    }

    fn file_tested(&self, engine: &mut Engine, path: &Value) -> Result {
        if !self.would_have_changed(engine, path) {
            return Ok(());
        }
        let text = format!(
            "a condition tests `{path}` as it is now, since what the commands above make of it cannot be known"
        );
        self.write_guess(engine, &text)
    }

    fn footprint(&self) -> usize {
        let paths: usize = self.changed_paths.borrow().iter().map(|path| size_of_val(path) + path.len()).sum();
        paths + self.deferred.borrow().footprint()
    }
}
