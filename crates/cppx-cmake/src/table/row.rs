//! What a row of the table holds, and how rows are written.

use crate::engine::{Engine, Handler};
use crate::error::{Result, usage};
use crate::expansion::{Effect, Operands};
use crate::value::Value;

/// A command or a subcommand.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) support: Support,
    /// Gets the arguments after the row's name.
    pub(super) handler: Handler,
    /// Whether the handler gets the name of the subcommand too, as its first argument.
    pub(super) gets_name: bool,
    /// The signature that is shown when the handler returns `usage!()`.
    pub(super) usage: &'static str,
    pub(super) subcommands: Option<Table>,
    /// What an expansion does with it.
    pub(super) effect: Effect,
    /// The variables that it sets from what it finds outside. An expansion that does not run it takes them as unset.
    pub(super) outputs: Operands,
}

/// Whether a script can run a command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Support {
    Implemented,
    /// It opens, divides or ends a block, so the parser deals with it. The row is there for `if(COMMAND)`.
    Syntax,
    /// `cmake -P` knows it, and cppx does not run it.
    Unimplemented,
    /// It describes a build. `cmake -P` knows its name, and refuses it.
    ForProjects,
    /// It describes a build, and `cmake -P` does not know even its name.
    UnknownToScripts,
}

/// Rows by name. `find` is a chain of comparisons and not a search in an array, whose pointers would have to be
/// relocated each time the program starts.
#[derive(Clone, Copy)]
pub(super) struct Table {
    /// Each has a space after it.
    pub(super) names: &'static str,
    pub(super) find: fn(&[u8]) -> Option<Row>,
}

impl Table {
    pub(super) fn rows(self) -> impl Iterator<Item = (&'static str, Row)> {
        self.names.split_terminator(' ').filter_map(move |name| Some((name, (self.find)(name.as_bytes())?)))
    }
}

/// A command that `handler` runs. Unless the row is given an effect, an expansion runs it too.
#[inline(always)]
pub(super) fn run(handler: Handler, usage: &'static str) -> Row {
    Row {
        support: Support::Implemented,
        handler,
        gets_name: false,
        usage,
        subcommands: None,
        effect: Effect::Internal,
        outputs: Operands::None,
    }
}

/// As [`run`], for a handler that serves several subcommands, and gets the name of the one that was called.
#[inline(always)]
pub(super) fn run_named(handler: Handler, usage: &'static str) -> Row {
    Row { gets_name: true, ..run(handler, usage) }
}

/// A command that a script cannot run. Unless the row is given another effect, an expansion writes it down.
#[inline(always)]
pub(super) fn refuse(support: Support) -> Row {
    Row { support, effect: Effect::Emit, ..run(reject, "") }
}

pub(super) fn reject(_: &mut Engine, _: &[Value]) -> Result {
    usage!()
}

impl Row {
    #[inline(always)]
    pub(super) fn effect(self, effect: Effect) -> Self {
        Self { effect, ..self }
    }

    #[inline(always)]
    pub(super) fn outputs(self, outputs: Operands) -> Self {
        Self { outputs, ..self }
    }

    /// Whether an expansion simply runs it, whatever its subcommand is.
    pub(super) fn is_internal(self) -> bool {
        matches!(self.effect, Effect::Internal)
            && self.subcommands.is_none_or(|table| table.rows().all(|(_, row)| row.is_internal()))
    }

    /// The row of the innermost subcommand that `arguments` name, and how many of them lead to it.
    pub(super) fn descend(self, arguments: &[Value]) -> (Self, usize) {
        let mut row = self;
        let mut depth = 0;
        while let Some(table) = row.subcommands
            && let Some(name) = arguments.get(depth)
            && let Some(inner) = (table.find)(name)
        {
            row = inner;
            depth += 1;
        }
        (row, depth)
    }
}

/// Defines `TABLE` and its function `find` from lines of the form `"name" | "other" => row,`.
macro_rules! table {
    ($($($name:literal)|+ => $row:expr,)*) => {
        pub(super) const TABLE: Table = Table { names: concat!($($($name, " ",)+)*), find };

        #[inline(always)]
        fn find(name: &[u8]) -> Option<Row> {
            $(if $(name == $name.as_bytes())||+ {
                return Some($row);
            })*
            None
        }
    };
}

/// The row of a command whose first argument chooses among these rows.
macro_rules! subcommands {
    ($usage:literal, { $($rows:tt)* }) => {{
        table! { $($rows)* }

        fn dispatch(engine: &mut Engine, arguments: &[Value]) -> Result {
            let [name, rest @ ..] = arguments else { usage!() };
            let Some(row) = find(name) else { usage!() };
            (row.handler)(engine, if row.gets_name { arguments } else { rest })
        }

        Row { subcommands: Some(TABLE), ..run(dispatch, $usage) }
    }};
}

pub(super) use {subcommands, table};
