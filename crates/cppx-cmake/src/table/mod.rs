//! The table of built-in commands, and all that follows from it: what a name means, the errors for wrong arguments, and
//! what an expansion does with each command.

mod row;
mod rows;

use self::row::{Row, Support};
use self::rows::TABLE;
use crate::engine::{Binding, Builtins, Engine};
use crate::error::{Cause, Error, Result, usage};
use crate::expansion::{Expansion, Invocation};
use crate::name::Name;
use crate::value::Value;

/// The table as one run sees it.
pub(crate) struct CommandTable<'a> {
    pub(crate) expansion: Option<&'a Expansion>,
}

impl Builtins for CommandTable<'_> {
    fn resolve(&self, name: Name, spelling: &[u8]) -> Binding {
        let Some(row) = find(spelling) else { return Binding::Unknown };
        if spelling == b"cmake_language" {
            Binding::Language
        } else if self.expansion.is_some() && !row.is_internal() {
            Binding::Intercepted(name)
        } else if row.support == Support::UnknownToScripts {
            Binding::Unknown
        } else {
            Binding::Builtin(row.handler, name)
        }
    }

    fn names(&self) -> Vec<&'static str> {
        TABLE.rows().filter(|(_, row)| row.support != Support::UnknownToScripts).map(|(name, _)| name).collect()
    }

    fn call(&self, engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result {
        let Some(command) = find(name) else { usage!() };
        let Some(expansion) = self.expansion else { return (command.handler)(engine, arguments) };
        let (row, depth) = command.descend(arguments);
        let operands = &arguments[depth..];
        let invocation = Invocation { name, arguments, operands, handler: command.handler, outputs: row.outputs };
        expansion.apply(engine, row.effect, &invocation)
    }

    fn rejection(&self, name: &Value, arguments: &[Value]) -> Error {
        let Some(command) = find(name) else { return Cause::Rejected.into() };
        let (row, depth) = command.descend(arguments);
        let title = match &arguments[..depth] {
            [] => format!("`{name}`"),
            subcommand => format!("{name}({})", Value::join(subcommand, b" ")),
        };
        match row.support {
            Support::Unimplemented => Error::unimplemented(title),
            Support::ForProjects | Support::UnknownToScripts => {
                Error::new(format!("{title} describes a build, and cannot be used in a script"))
            }
            Support::Syntax => Error::new(format!("{title} is part of a block, and cannot be called by name")),
            Support::Implemented => match (row.subcommands, arguments.get(depth)) {
                (Some(table), Some(word)) => {
                    let implemented = table.rows().filter(|(_, row)| row.support == Support::Implemented);
                    let names: Vec<_> = implemented.map(|(name, _)| name).collect();
                    Error::unknown("subcommand", word, &names.join(" "))
                }
                _ => Error::usage(row.usage),
            },
        }
    }
}

#[inline(never)]
fn find(name: &[u8]) -> Option<Row> {
    (TABLE.find)(name)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use pretty_assertions::assert_eq;

    use super::row::Table;
    use super::*;

    /// Calls `visit` with each row, and the words that lead to it.
    fn walk(table: Table, path: &[&'static str], visit: &mut dyn FnMut(&[&'static str], Row)) {
        for (name, row) in table.rows() {
            let path = [path, &[name]].concat();
            visit(&path, row);
            if let Some(subcommands) = row.subcommands {
                walk(subcommands, &path, visit);
            }
        }
    }

    /// The commands with this support, and the subcommands as `list APPEND`.
    fn in_table(support: Support) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        walk(TABLE, &[], &mut |path, row| {
            let is_listed = path.len() == 2 || path.len() == 1 && row.subcommands.is_none();
            if is_listed && row.support == support {
                names.insert(path.join(" "));
            }
        });
        names
    }

    /// The same for a section of the manual, in which a word in capitals is a subcommand of the command before it.
    fn in_manual(heading: &str) -> BTreeSet<String> {
        let manual = include_str!("../../../../docs/cmake.md");
        let section = manual.split_once(heading).unwrap().1;
        let rows = section.lines().skip_while(|line| !line.starts_with('|')).take_while(|line| line.starts_with('|'));
        let mut names = BTreeSet::new();
        let mut command = "";
        for word in rows.flat_map(|line| line.split('`').skip(1).step_by(2)) {
            if word.starts_with(|first: char| first.is_ascii_uppercase()) {
                names.remove(command);
                names.insert(format!("{command} {word}"));
            } else {
                command = word;
                names.insert(word.to_owned());
            }
        }
        names
    }

    #[test]
    fn the_manual_lists_the_commands_of_the_table() {
        let mut implemented = in_table(Support::Implemented);
        implemented.extend(in_table(Support::Syntax).into_iter().filter(|name| !name.starts_with("end")));
        assert_eq!(in_manual("## Commands"), implemented);
        assert_eq!(in_manual("### Not implemented"), in_table(Support::Unimplemented));
    }

    #[test]
    fn each_row_is_there_once_and_has_its_own_usage() {
        let mut seen = BTreeSet::new();
        walk(TABLE, &[], &mut |path, row| {
            assert!(seen.insert(path.to_vec()), "{path:?} is there twice");
            if row.support == Support::Implemented && !row.gets_name {
                assert!(path.iter().all(|word| row.usage.contains(word)), "{path:?} has the usage {}", row.usage);
            }
        });
    }
}
