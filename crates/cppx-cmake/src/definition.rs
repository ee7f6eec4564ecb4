//! The functions and macros that a script defines.

use std::cell::OnceCell;
use std::rc::Rc;

use crate::body::Body;
use crate::name::Name;
use crate::path::legacy;
use crate::policy::Policies;
use crate::syntax::Command;
use crate::value::Value;
use crate::warning::Actions;

/// The two kinds of command that a script can define.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DefinitionKind {
    Function,
    Macro,
}

/// A function or macro.
pub(crate) struct Definition {
    pub(crate) kind: DefinitionKind,
    /// The name as the definition spelt it.
    pub(crate) name: Value,
    pub(crate) parameters: Rc<[Name]>,
    /// The commands after the one that defined it, which is in the same script.
    pub(crate) body: Rc<Body>,
    /// The settings at the definition, which the body runs under.
    pub(crate) policies: Policies,
    pub(crate) actions: Actions,
    pub(crate) origin: OnceCell<Box<Origin>>,
}

/// Where a function was defined, as the values of `CMAKE_CURRENT_FUNCTION_LIST_*`.
pub(crate) struct Origin {
    pub(crate) directory: Value,
    pub(crate) file: Value,
    pub(crate) line: Value,
}

impl Definition {
    /// The `function` or `macro` command.
    pub(crate) fn head(&self) -> Command<'_> {
        self.body.script.command(self.body.range.start - 1)
    }

    pub(crate) fn origin(&self) -> &Origin {
        self.origin.get_or_init(|| {
            let file = Value::from(self.head().file());
            Box::new(Origin { directory: legacy::directory(&file), file, line: Value::number(self.head().line()) })
        })
    }
}
