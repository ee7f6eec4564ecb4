//! What each name means as a command.

use std::rc::Rc;

use cppx_token::diagnostic::DiagnosticKind;

use super::Engine;
use crate::definition::Definition;
use crate::error::{Error, Result, fail};
use crate::name::Name;
use crate::syntax::Role;
use crate::value::Value;

/// A built-in command, as a function of its evaluated arguments.
pub(crate) type Handler = fn(&mut Engine, &[Value]) -> Result;

/// What a name means as a command.
#[derive(Clone, Default)]
pub(crate) enum Binding {
    /// It has not been looked up among the built-in commands yet.
    #[default]
    Unresolved,
    /// A built-in command, and its own name, which stays the same when a script renames it to `_name`.
    Builtin(Handler, Name),
    /// `cmake_language`, which passes arguments on without evaluating them.
    Language,
    Defined(Rc<Definition>),
    /// One of the commands in the settings.
    Supplied(usize),
    /// A built-in command that an expansion does not simply run, by its own name.
    Intercepted(Name),
    Unknown,
}

impl Binding {
    pub(super) fn footprint(&self) -> usize {
        let Self::Defined(definition) = self else { return size_of::<Self>() };
        size_of::<Self>() + size_of::<Definition>() + definition.body.footprint()
    }
}

impl Engine<'_> {
    /// What the name, in lower case, means now.
    pub(crate) fn binding(&mut self, name: Name) -> Binding {
        match self.bindings.get(name.index()) {
            None | Some(Binding::Unresolved) => {
                let binding = self.builtins.resolve(name, self.names.spelling(name));
                self.bind(name, binding.clone());
                binding
            }
            Some(binding) => binding.clone(),
        }
    }

    /// What `spelling`, in any case, means now.
    pub(crate) fn look_up_command(&mut self, spelling: &[u8]) -> Result<Binding> {
        let name = self.names.intern(&Value::lower_case(spelling))?;
        Ok(self.binding(name))
    }

    fn bind(&mut self, name: Name, binding: Binding) {
        if self.bindings.len() <= name.index() {
            self.bindings.resize(name.index() + 1, Binding::Unresolved);
        }
        self.bindings[name.index()] = binding;
    }

    /// Gives a name a new meaning. The command that it replaces stays available, with `_` before its name.
    pub(crate) fn define_command(&mut self, spelling: &[u8], binding: Binding) -> Result {
        let spelling = Value::lower_case(spelling);
        if Role::of(&spelling) != Role::Plain || matches!(&*spelling, b"break" | b"continue" | b"return") {
            fail!("`{spelling}` controls the flow of a script, and cannot be redefined");
        }
        let name = self.names.intern(&spelling)?;
        match self.binding(name) {
            Binding::Unknown => {}
            replaced => {
                let fallback = self.names.intern(&Value::concat(&["_".into(), spelling]))?;
                self.bind(fallback, replaced);
            }
        }
        self.bind(name, binding);
        Ok(())
    }

    /// The names of all commands, in alphabetical order.
    pub(crate) fn command_names(&mut self) -> Result<Vec<Value>> {
        for spelling in self.builtins.names() {
            self.look_up_command(spelling.as_bytes())?;
        }
        let is_bound = |name: Name| {
            !matches!(self.bindings.get(name.index()), None | Some(Binding::Unknown | Binding::Unresolved))
        };
        Ok(self.names_where(is_bound))
    }

    #[cold]
    pub(super) fn unknown_command(&mut self, name: Name) -> Error {
        let name = self.spelling(name).to_string();
        let known = self.command_names().unwrap_or_default();
        let known = known.iter().filter_map(|name| str::from_utf8(name).ok());
        let message = match cppx_token::suggest::closest(&name, known) {
            Some(near) => format!("unknown command `{name}`; did you mean `{near}`?"),
            None => format!("unknown command `{name}`"),
        };
        Error::of_kind(DiagnosticKind::UnknownCommand, message)
    }
}
