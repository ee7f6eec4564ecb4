//! The properties that a script has: global ones, and those of directories and cache entries.

use super::variable;
use crate::engine::{CallKind, Engine};
use crate::error::{Error, Result, fail, usage};
use crate::keywords::{Keywords, is_one_of};
use crate::limits::Limits;
use crate::name::Name;
use crate::number;
use crate::path::legacy;
use crate::properties::Owner;
use crate::value::Value;
use crate::variables::CacheEntry;

const SCOPES: &str = "GLOBAL DIRECTORY TARGET FILE_SET SOURCE INSTALL TEST CACHE RULE VARIABLE";

/// What setting a property does with the value that it has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Replace,
    AppendItems,
    AppendText,
}

pub(crate) fn set_property(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [scope, arguments @ ..] = arguments else { usage!() };
    let options = Keywords::new().flags("APPEND APPEND_STRING").optional_lists("PROPERTY").parse(arguments);
    let Some([property, values @ ..]) = options.occurrences("PROPERTY").last() else { usage!() };
    let change = match arguments.iter().rfind(|word| is_one_of(word, "APPEND APPEND_STRING")) {
        Some(word) if word.is("APPEND") => Change::AppendItems,
        Some(_) => Change::AppendText,
        None => Change::Replace,
    };
    let value = Value::list_if_any(values);
    if scope.is("CACHE") {
        for name in &options.rest {
            set_of_cache_entry(engine, name, property, value.clone(), change)?;
        }
        return Ok(());
    }
    let owner = owner(engine, scope, &options.rest)?;
    apply(engine.state.properties.slot(owner, property), value, change, &engine.limits)
}

fn apply(slot: &mut Option<Value>, value: Option<Value>, change: Change, limits: &Limits) -> Result {
    match (change, value) {
        (Change::Replace, value) => *slot = value,
        (_, Some(more)) if !more.is_empty() => {
            let text = slot.get_or_insert_default();
            limits.check_size(text.len() + more.len())?;
            text.append(if change == Change::AppendItems && !text.is_empty() { b";" } else { b"" });
            text.append(&more);
        }
        _ => {}
    }
    Ok(())
}

fn set_of_cache_entry(
    engine: &mut Engine,
    name: &Value,
    property: &Value,
    value: Option<Value>,
    change: Change,
) -> Result {
    let text = value.clone().unwrap_or_default();
    match &**property {
        b"ADVANCED" if value.is_some() && !number::is_on(&text) && !number::is_off(&text) => {
            fail!("`{text}` is not a boolean")
        }
        b"TYPE" if !is_one_of(&text, variable::CACHE_TYPES) => {
            return Err(Error::unknown("type", &text, variable::CACHE_TYPES));
        }
        b"ADVANCED" | b"TYPE" | b"HELPSTRING" | b"STRINGS" | b"VALUE" => {}
        _ => {
            return Err(Error::unknown(
                "property of a cache entry",
                property,
                "ADVANCED HELPSTRING STRINGS TYPE VALUE",
            ));
        }
    }
    let Some(mut entry) = variable::cached(engine, name).cloned() else { fail!("there is no cache entry `{name}`") };
    let Some(field) = field(&mut entry, property) else {
        return apply(
            engine.state.properties.slot(Owner::Cache(name.to_vec()), property),
            value,
            change,
            &engine.limits,
        );
    };
    let mut slot = Some(std::mem::take(field));
    apply(&mut slot, value, change, &engine.limits)?;
    *field = slot.unwrap_or_default();
    engine.variables.assign_in_cache(engine.names.intern(name)?, Some(entry));
    Ok(())
}

fn field<'e>(entry: &'e mut CacheEntry, property: &[u8]) -> Option<&'e mut Value> {
    match property {
        b"VALUE" => Some(&mut entry.value),
        b"TYPE" => Some(&mut entry.kind),
        b"HELPSTRING" => Some(&mut entry.help),
        _ => None,
    }
}

fn owner(engine: &Engine, scope: &Value, names: &[Value]) -> Result<Owner> {
    match (&**scope, names) {
        (b"GLOBAL", []) => Ok(Owner::Global),
        (b"DIRECTORY", []) => Ok(Owner::Directory(engine.directories.source.to_vec())),
        (b"DIRECTORY", [name]) => {
            let directory = legacy::collapse(name, &engine.directories.source);
            if directory != engine.directories.source && engine.project.is_none() {
                fail!("`{name}` is not the directory of the script, and there is no other");
            }
            Ok(Owner::Directory(directory.to_vec()))
        }
        (b"CACHE", [name]) => Ok(Owner::Cache(name.to_vec())),
        (b"GLOBAL" | b"DIRECTORY" | b"CACHE" | b"VARIABLE", _) => {
            fail!("the scope {scope} has the wrong number of names after it")
        }
        _ if is_one_of(scope, SCOPES) => fail!("a script has no {scope} to have properties"),
        _ => Err(Error::unknown("scope", scope, SCOPES)),
    }
}

fn get(engine: &mut Engine, owner: Owner, property: &Value) -> Result<Option<Value>> {
    let variables = &engine.variables;
    Ok(Some(match (&owner, &**property) {
        (Owner::Global, b"CMAKE_ROLE") => engine.project.as_ref().map_or("SCRIPT", |project| project.role).into(),
        (Owner::Global, b"IN_TRY_COMPILE" | b"GENERATOR_IS_MULTI_CONFIG") => "0".into(),
        (Owner::Global, b"ENABLED_LANGUAGES") if engine.project.is_none() => Value::EMPTY,
        (Owner::Global, b"COMMANDS") => Value::list(&engine.command_names()?),
        (Owner::Global | Owner::Directory(_), b"CACHE_VARIABLES") => {
            Value::list(&engine.names_where(|name| variables.cached(name).is_some()))
        }
        (Owner::Directory(_), b"VARIABLES") => Value::list(&engine.names_where(|name| variables.get(name).is_some())),
        (Owner::Directory(_), b"MACROS") => Value::list(&engine.state.macros),
        (Owner::Directory(_), b"LISTFILE_STACK") => {
            let files = engine.calls.iter().filter_map(|call| match &call.kind {
                CallKind::File(file) => file.restore.iter().find(|(name, _)| *name == Name::CMAKE_CURRENT_LIST_FILE),
                _ => None,
            });
            let files = files.map(|(_, file)| file.as_ref()).chain([variables.get(Name::CMAKE_CURRENT_LIST_FILE)]);
            Value::list(&files.map(|file| file.cloned().unwrap_or_default()).collect::<Vec<_>>())
        }
        (Owner::Directory(directory), b"SOURCE_DIR") => Value::new(directory),
        (Owner::Directory(_), b"BINARY_DIR") => engine.directories.binary.clone(),
        (Owner::Cache(name), _) => match variable::cached(engine, &Value::new(name)).cloned() {
            None => return Ok(None),
            Some(mut entry) => {
                return Ok(field(&mut entry, property)
                    .cloned()
                    .or_else(|| engine.state.properties.slot(owner, property).clone()));
            }
        },
        _ => return Ok(engine.state.properties.get(owner, property).cloned()),
    }))
}

pub(crate) fn get_property(engine: &mut Engine, arguments: &[Value]) -> Result {
    const QUESTIONS: &str = "SET DEFINED BRIEF_DOCS FULL_DOCS";
    let [output, scope, arguments @ ..] = arguments else { usage!() };
    let options = Keywords::new().flags(QUESTIONS).values("PROPERTY").parse(arguments);
    let is_named_first = options.rest.len() <= 1 && arguments.starts_with(&options.rest);
    let Some(property) = options.non_empty("PROPERTY") else { usage!() };
    if !is_one_of(scope, SCOPES) || !is_named_first {
        usage!();
    }
    let question = arguments.iter().rfind(|word| is_one_of(word, QUESTIONS));
    // Only `define_property` documents a property, and a script cannot call it.
    let value = match question.map(|question| &**question) {
        Some(b"DEFINED") => {
            let is_defined = engine.project.as_ref().is_some_and(|project| project.properties.contains(&**property));
            return engine.set_one_or_zero(output, is_defined);
        }
        Some(b"BRIEF_DOCS" | b"FULL_DOCS") => return engine.set(output, "NOTFOUND"),
        _ if scope.is("VARIABLE") && options.rest.is_empty() => engine.get(property).cloned(),
        _ => get(engine, owner(engine, scope, &options.rest)?, property)?,
    };
    if question.is_some() { engine.set_one_or_zero(output, value.is_some()) } else { engine.assign(output, value) }
}

pub(crate) fn get_cmake_property(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [output, property, ..] = arguments else { usage!() };
    let value = match &**property {
        b"VARIABLES" | b"MACROS" => get(engine, Owner::Directory(Vec::new()), property)?,
        b"COMPONENTS" => Some(Value::EMPTY),
        _ => get(engine, Owner::Global, property)?,
    };
    engine.set(output, value.unwrap_or_else(|| "NOTFOUND".into()))
}

pub(crate) fn get_directory_property(engine: &mut Engine, arguments: &[Value]) -> Result {
    let (output, names, rest) = match arguments {
        [output, keyword, rest @ ..] if keyword.is("DIRECTORY") => {
            (output, &rest[..rest.len().min(1)], rest.get(1..).unwrap_or_default())
        }
        [output, rest @ ..] => (output, &[][..], rest),
        [] => usage!(),
    };
    let owner = owner(engine, &"DIRECTORY".into(), names)?;
    let value = match rest {
        [keyword, name, ..] if keyword.is("DEFINITION") => engine.get(name).cloned(),
        [property, ..] if !property.is("DEFINITION") => get(engine, owner, property)?,
        _ => usage!(),
    };
    engine.set(output, value.unwrap_or_default())
}

pub(crate) fn set_directory_properties(engine: &mut Engine, arguments: &[Value]) -> Result {
    let Some((pairs, [])) = arguments.get(1..).map(<[Value]>::as_chunks) else { usage!() };
    for [property, value] in pairs {
        if property.is("VARIABLES") {
            fail!("the property VARIABLES cannot be set");
        }
        *engine.state.properties.slot(Owner::Directory(engine.directories.source.to_vec()), property) =
            Some(value.clone());
    }
    Ok(())
}
