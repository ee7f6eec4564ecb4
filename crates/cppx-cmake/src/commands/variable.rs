//! `set`, `unset`, `option` and `mark_as_advanced`.

use crate::engine::Engine;
use crate::error::{Error, Result, fail, usage};
use crate::keywords::{Keywords, is_one_of};
use crate::number;
use crate::path::legacy;
use crate::policy::Policy;
use crate::properties::Owner;
use crate::reference::{self, Domain};
use crate::value::{Value, list};
use crate::variables::CacheEntry;
use crate::warning::Category;

pub(super) const CACHE_TYPES: &str = "BOOL PATH FILEPATH STRING INTERNAL STATIC UNINITIALIZED";

pub(crate) fn set(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, values @ ..] = arguments else { usage!() };
    match (reference::split_domain(name), values) {
        ((Domain::Environment, name), _) => set_in_environment(engine, name, values),
        ((Domain::Cache, name), _) => set_in_cache(engine, &name.into(), values),
        (_, []) => engine.assign(name, None),
        (_, [values @ .., last]) if last.is("PARENT_SCOPE") => {
            engine.assign_in_parent(name, Value::list_if_any(values))
        }
        (_, [values @ .., keyword, kind, help, force]) if keyword.is("CACHE") && force.is("FORCE") => {
            set_typed(engine, name, values, [kind, help], Overwrite::Always)
        }
        (_, [.., _, _, _, force]) if force.is("FORCE") => fail!("FORCE needs `CACHE <type> <help>` before it"),
        (_, [values @ .., keyword, kind, help]) if keyword.is("CACHE") && !kind.is("CACHE") && !help.is("CACHE") => {
            set_typed(engine, name, values, [kind, help], Overwrite::IfUntyped)
        }
        _ if arguments.iter().rev().take(2).any(|word| word.is("CACHE")) => {
            usage!("set(<variable> <value>... CACHE <type> <help> [FORCE])")
        }
        _ => engine.set(name, Value::list(values)),
    }
}

fn set_in_environment(engine: &mut Engine, name: &[u8], values: &[Value]) -> Result {
    let value = values.first().cloned().unwrap_or_default();
    if !value.is_empty() && values.len() > 1 {
        engine.warn(Category::Author, "an environment variable takes one value; the rest are ignored")?;
    }
    // `set(ENV{x} "")` empties `x` if it is set, and does not create it.
    let is_set = !value.is_empty() || engine.environment_variable(name).is_some();
    engine.assign_in_environment(name, is_set.then_some(value))
}

/// When a new value replaces the one in the cache.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Overwrite {
    Always,
    /// An entry without a type takes the new type and keeps its value. One with a type stays as it is.
    IfUntyped,
}

fn set_typed(
    engine: &mut Engine,
    name: &Value,
    values: &[Value],
    [kind, help]: [&Value; 2],
    overwrite: Overwrite,
) -> Result {
    let is_known = is_one_of(kind, CACHE_TYPES);
    if !is_known {
        engine.warn(Category::Author, format!("`{kind}` is not a type of cache entry; STRING is used"))?;
    }
    let kind = if is_known { kind.clone() } else { "STRING".into() };
    define_in_cache(engine, name, CacheEntry { value: Value::list(values), kind, help: help.clone() }, overwrite)
}

/// `set(CACHE{name} ...)`.
fn set_in_cache(engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result {
    let Some(at) = arguments.iter().position(|word| word.is("VALUE")) else {
        usage!("set(CACHE{<variable>} [TYPE <type>] [HELP <help>...] [FORCE] VALUE [<value>...])")
    };
    let options = Keywords::new().flags("FORCE").values("TYPE").lists("HELP").parse(&arguments[..at]).strict()?;

    let kind = match (options.value("TYPE"), cached(engine, name).filter(|entry| entry.has_type())) {
        (Some(kind), _) if !is_one_of(kind, CACHE_TYPES) => return Err(Error::unknown("type", kind, CACHE_TYPES)),
        (Some(kind), _) | (None, Some(CacheEntry { kind, .. })) => kind.clone(),
        (None, None) => "STRING".into(),
    };
    let help = match cached(engine, name) {
        Some(entry) if !options.has("HELP") => entry.help.clone(),
        _ => Value::concat(&options.list("HELP")),
    };
    let entry = CacheEntry { value: Value::list(&arguments[at + 1..]), kind, help };
    define_in_cache(engine, name, entry, if options.has("FORCE") { Overwrite::Always } else { Overwrite::IfUntyped })
}

pub(super) fn cached<'e>(engine: &'e Engine, name: &Value) -> Option<&'e CacheEntry> {
    engine.variables.cached(engine.names.find(name)?)
}

pub(super) fn define_in_cache(
    engine: &mut Engine,
    name: &Value,
    mut entry: CacheEntry,
    overwrite: Overwrite,
) -> Result {
    let is_forced = overwrite == Overwrite::Always;
    let is_path = is_one_of(&entry.kind, "PATH FILEPATH");
    let each_path = |paths: &[u8], change: &dyn Fn(Value) -> Value| {
        Value::list(&list::words(paths).map(change).collect::<Vec<_>>())
    };
    match cached(engine, name) {
        Some(existing) if existing.has_type() && !is_forced && !entry.kind.is("INTERNAL") => return Ok(()),
        Some(existing) if !existing.has_type() => {
            if !is_forced {
                entry.value = existing.value.clone();
            }
            let absolute = |path: Value| {
                if number::is_off(&path) { path } else { engine.full_path(&path, &engine.directories.working) }
            };
            if is_path {
                entry.value = each_path(&entry.value, &absolute);
            }
        }
        _ => {}
    }
    if is_path {
        entry.value = each_path(&entry.value, &|path| legacy::with_forward_slashes(&engine.expand_home(&path)).into());
    }
    if !engine.is_new(Policy::CACHE_KEEPS_VARIABLE) {
        engine.assign(name, None)?;
    }
    engine.assign_in_cache(name, Some(entry), is_forced)
}

/// `-D<key>=<value>`, where the key is `NAME` or `NAME:TYPE`.
pub(crate) fn define_from_command_line(engine: &mut Engine, key: &[u8], value: Value) -> Result {
    let (name, kind) =
        memchr::memchr(b':', key).map_or((key, &b"UNINITIALIZED"[..]), |at| (&key[..at], &key[at + 1..]));
    let kind = if is_one_of(kind, CACHE_TYPES) { kind.into() } else { "STRING".into() };
    let help = "No help, variable specified on the command line.".into();
    engine.assign_in_cache(&name.into(), Some(CacheEntry { value, kind, help }), true)
}

pub(crate) fn unset(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, rest @ ..] = arguments else { usage!() };
    match (reference::split_domain(name), rest) {
        ((Domain::Environment, name), [] | [_]) => engine.assign_in_environment(name, None),
        ((Domain::Cache, name), [] | [_]) => engine.assign_in_cache(&name.into(), None, true),
        ((Domain::Normal, _), []) => engine.assign(name, None),
        ((Domain::Normal, _), [scope]) if scope.is("CACHE") => engine.assign_in_cache(name, None, true),
        ((Domain::Normal, _), [scope]) if scope.is("PARENT_SCOPE") => engine.assign_in_parent(name, None),
        _ => usage!(),
    }
}

pub(crate) fn option(engine: &mut Engine, arguments: &[Value]) -> Result {
    define_option(engine, arguments).map(drop)
}

/// Runs `option`, and says whether it has made a cache entry.
pub(crate) fn define_option(engine: &mut Engine, arguments: &[Value]) -> Result<bool> {
    let Some(([name, help], initial @ ([] | [_]))) = arguments.split_first_chunk() else { usage!() };
    let key = engine.names.intern(name)?;
    let is_normal = engine.variables.normal(key).is_some();
    if is_normal && engine.is_new(Policy::OPTION_HONORS_VARIABLE) {
        return Ok(false);
    }
    let existing = engine.variables.cached(key).cloned();
    if let Some(entry) = existing.clone().filter(CacheEntry::has_type) {
        engine.variables.assign_in_cache(key, Some(CacheEntry { help: help.clone(), ..entry }));
        return Ok(false);
    }
    let is_on =
        initial.first().or(existing.as_ref().map(|entry| &entry.value)).is_some_and(|value| number::is_on(value));
    let value = existing.map_or_else(|| if is_on { "ON" } else { "OFF" }.into(), |entry| entry.value);
    if is_normal {
        engine
            .is_new_or_warn(Policy::OPTION_HONORS_VARIABLE, "`option` does not honour the variable of the same name")?;
    }
    if !engine.is_new(Policy::CACHE_KEEPS_VARIABLE) || is_normal {
        engine.variables.assign(key, None);
    }
    engine.variables.assign_in_cache(key, Some(CacheEntry { value, kind: "BOOL".into(), help: help.clone() }));
    Ok(true)
}

pub(crate) fn mark_as_advanced(engine: &mut Engine, arguments: &[Value]) -> Result {
    let (mode, names) = match arguments {
        [] => usage!(),
        [mode, names @ ..] if is_one_of(mode, "CLEAR FORCE") => (Some(mode), names),
        names => (None, names),
    };
    for name in names {
        if cached(engine, name).is_none() && engine.is_new(Policy::ADVANCED_NEEDS_ENTRY) {
            continue;
        }
        let advanced = engine.state.properties.slot(Owner::Cache(name.to_vec()), b"ADVANCED");
        if mode.is_some() || advanced.is_none() {
            *advanced = Some(if mode.is_some_and(|mode| mode.is("CLEAR")) { "0" } else { "1" }.into());
        }
    }
    Ok(())
}
