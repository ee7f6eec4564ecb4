//! Changes to variables and to the cache, as `set` and `unset` commands.

use super::Expansion;
use crate::engine::Engine;
use crate::error::Result;
use crate::name::Name;
use crate::value::Value;
use crate::variables::CacheEntry;

impl Expansion {
    /// The `CMAKE_*` variables that have changed since the last call, with their values. They now count as written.
    pub(super) fn take_changes(&self, engine: &mut Engine) -> Vec<(Name, Option<Value>)> {
        let Some(changed_names) = &mut engine.variables.changed_names else { return Vec::new() };
        changed_names.retain(|&name| !name.is_automatic() && engine.names.spelling(name).starts_with(b"CMAKE_"));
        let mut variables = self.variables.borrow_mut();
        let mut changes = Vec::new();
        for name in changed_names.split_off(0) {
            let value = engine.variables.normal(name).cloned();
            let written = match value.clone() {
                Some(value) => variables.insert(name, value),
                None => variables.remove(&name),
            };
            if written != value {
                changes.push((name, value));
            }
        }
        changes
    }

    pub(super) fn write_assignment(&self, engine: &mut Engine, name: Value, value: Option<Value>) -> Result {
        match value {
            // In `set(x PARENT_SCOPE)` and `set(x CACHE)`, the value would be taken for a keyword.
            Some(value) if value.is("PARENT_SCOPE") || value.is("CACHE") => {
                self.write_bare_command(engine, b"string", &["CONCAT".into(), name, value])
            }
            Some(value) => self.write_bare_command(engine, b"set", &[name, value]),
            None => self.write_bare_command(engine, b"unset", &[name]),
        }
    }

    pub(super) fn write_cache_entry(
        &self,
        engine: &mut Engine,
        name: &Value,
        entry: Option<&CacheEntry>,
        is_forced: bool,
    ) -> Result {
        let Some(CacheEntry { value, kind, help }) = entry.cloned() else {
            return self.write_command(engine, b"unset", &[name.clone(), "CACHE".into()]);
        };
        let mut arguments = vec![name.clone(), value, "CACHE".into(), kind, help];
        if is_forced {
            arguments.push("FORCE".into());
        }
        self.write_command(engine, b"set", &arguments)
    }
}
