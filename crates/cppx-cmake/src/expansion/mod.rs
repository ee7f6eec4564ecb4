//! Expanding a script: running it, but writing down each command that would act on the outside.
//!
//! The result is flat, so what the script had in scopes is spelt out. A `CMAKE_*` variable is set again whenever its
//! value changes, be it by `list(APPEND)` or by the end of a function, and a policy before the next command it could
//! affect.

mod defer;
mod guess;
mod intercept;
mod read_only;
mod write;

use rustc_hash::{FxHashMap, FxHashSet};

use self::defer::Deferred;
pub(crate) use self::defer::{defer, start_deferred};
pub(crate) use self::guess::excuse;
pub(crate) use self::intercept::{intercept, intercepts, leaves_include, note_file_test, write_unknown};
pub(crate) use self::read_only::ReadOnly;
pub(crate) use self::write::write_command;
use self::write::{Effect, write, write_comment};
use crate::Value;
use crate::engine::Engine;
use crate::names::Name;
use crate::policy::Policies;
use crate::stop::Result;
use crate::variables::CacheEntry;
use crate::warning::Actions;

#[derive(Default)]
pub(crate) struct Expansion {
    /// Whether comments say where each command came from.
    origins: bool,
    /// Whether the file is a `CMakeLists.txt`.
    pub(crate) is_project: bool,
    pub(crate) targets: FxHashSet<Vec<u8>>,
    pub(crate) tests: FxHashSet<Vec<u8>>,
    /// The names that `define_property` has been given.
    pub(crate) properties: FxHashSet<Vec<u8>>,
    deferred: Deferred,

    /// The state that the commands written so far would leave.
    variables: FxHashMap<Name, Value>,
    policies: Policies,
    actions: Actions,
    /// The files and directories that they would have changed.
    changed_paths: FxHashSet<Vec<u8>>,
    /// Whether any of them would have done something that is not known, such as running a program.
    has_unknown_effects: bool,
    /// How many more errors may be put down to results that were guessed, once there is one.
    excuses_left: Option<usize>,
}

impl Expansion {
    pub(crate) fn new(origins: bool, is_project: bool) -> Self {
        Self { origins, is_project, ..Self::default() }
    }

    pub(crate) fn footprint(&self) -> usize {
        self.targets
            .iter()
            .chain(&self.tests)
            .chain(&self.properties)
            .chain(&self.changed_paths)
            .map(|text| size_of_val(text) + text.len())
            .sum::<usize>()
            + self.deferred.footprint()
    }
}

pub(crate) fn begin(engine: &mut Engine, expansion: Expansion) -> Result {
    engine.expansion = Some(Box::new(expansion));
    engine.variables.journal = Some(Vec::new());
    // A definition on the command line is not part of the result, unless it changes what `message` prints.
    for name in [
        Name::CMAKE_MESSAGE_CONTEXT,
        Name::CMAKE_MESSAGE_CONTEXT_SHOW,
        Name::CMAKE_MESSAGE_INDENT,
        Name::CMAKE_MESSAGE_LOG_LEVEL,
    ] {
        if let Some(entry) = engine.variables.cached(name).cloned() {
            write_cache_entry(
                engine,
                &engine.spelling(name),
                Some(&CacheEntry { kind: "STRING".into(), ..entry }),
                false,
            )?;
        }
    }
    Ok(())
}

/// Records the `CMAKE_*` variables that have changed since the last call, and gives them with their values.
fn take_changes(engine: &mut Engine) -> Vec<(Name, Option<Value>)> {
    let (Some(journal), Some(expansion)) = (&mut engine.variables.journal, &mut engine.expansion) else {
        return vec![];
    };
    journal.retain(|&name| !name.is_automatic() && engine.names.spelling(name).starts_with(b"CMAKE_"));
    let mut changes = Vec::new();
    for name in journal.split_off(0) {
        let value = engine.variables.normal(name).cloned();
        let written = match value.clone() {
            Some(value) => expansion.variables.insert(name, value),
            None => expansion.variables.remove(&name),
        };
        changes.extend((written != value).then_some((name, value)));
    }
    changes
}

pub(crate) fn write_changed_variables(engine: &mut Engine) -> Result {
    take_changes(engine)
        .into_iter()
        .try_for_each(|(name, value)| write_assignment(engine, engine.spelling(name), value))
}

fn write_assignment(engine: &mut Engine, name: Value, value: Option<Value>) -> Result {
    match value {
        // As the last argument, these two would be taken for keywords.
        Some(value) if value.is("PARENT_SCOPE") || value.is("CACHE") => {
            write(engine, b"string", &["CONCAT".into(), name, value], Effect::Plain)
        }
        Some(value) => write(engine, b"set", &[name, value], Effect::Plain),
        None => write(engine, b"unset", &[name], Effect::Plain),
    }
}

pub(crate) fn write_environment(engine: &mut Engine, name: &[u8], value: Option<Value>) -> Result {
    if engine.expansion.is_none() {
        return Ok(());
    }
    write_assignment(engine, [b"ENV{", name, b"}"].concat().into(), value)
}

pub(crate) fn write_cache_entry(
    engine: &mut Engine,
    name: &Value,
    entry: Option<&CacheEntry>,
    is_forced: bool,
) -> Result {
    let Some(CacheEntry { value, kind, help }) = entry.cloned() else {
        return write_command(engine, b"unset", &[name.clone(), "CACHE".into()]);
    };
    let arguments = [name.clone(), value, "CACHE".into(), kind, help, "FORCE".into()];
    write_command(engine, b"set", &arguments[..arguments.len() - usize::from(!is_forced)])
}

/// Only the script's own `cmake_minimum_required` stays. That of another file is a change of policies like any other.
pub(crate) fn write_minimum_required(engine: &mut Engine, arguments: &[Value]) -> Result {
    let Some(expansion) = engine.expansion.as_mut().filter(|_| engine.calls.len() == 1) else { return Ok(()) };
    expansion.policies = *engine.policies.get();
    write(engine, b"cmake_minimum_required", arguments, Effect::Plain)
}

/// Says which directory the relative paths in the next commands start from.
pub(crate) fn write_directory(engine: &mut Engine) -> Result {
    if !engine.expansion.as_ref().is_some_and(|expansion| expansion.origins) {
        return Ok(());
    }
    let comment = format!("in the directory {}", write::shorten(engine, &engine.directories.source));
    write_comment(engine, &comment)
}
