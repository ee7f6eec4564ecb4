//! `string(JSON)`. Scripts compare its `ERROR_VARIABLE` with CMake's wording, so the errors here are worded as there.

use crate::engine::Engine;
use crate::error::{Error, Result, usage};
use crate::json::{self, Json, JsonError, Layout, find, index};
use crate::limits::Limits;
use crate::value::Value;

const MODES: &str = "GET, GET_RAW, TYPE, MEMBER, LENGTH, ARRAY_SPLIT, REMOVE, SET, EQUAL, PARTIAL_EQUAL, STRING_ENCODE";

pub(crate) fn json(engine: &mut Engine, arguments: &[Value]) -> Result {
    let (output, error_variable, arguments) = match arguments {
        [output, keyword, variable, rest @ ..] if keyword.is("ERROR_VARIABLE") => (output, Some(variable), rest),
        [output, rest @ ..] => (output, None, rest),
        [] => usage!(),
    };
    match (run_mode(engine, arguments), error_variable) {
        (Ok(value), _) => {
            if let Some(variable) = error_variable {
                engine.set(variable, "NOTFOUND")?;
            }
            engine.set(output, value)
        }
        (Err(JsonError::Fatal(error)), _) => Err(error),
        (Err(JsonError::Catchable { kind, message, .. }), None) => Err(Error::of_kind(kind, message)),
        (Err(JsonError::Catchable { message, path, .. }), Some(variable)) => {
            engine.set(
                output,
                path.map_or_else(|| "NOTFOUND".into(), |path| Value::concat(&[path, "-NOTFOUND".into()])),
            )?;
            engine.set(variable, message)
        }
    }
}

fn run_mode(engine: &mut Engine, arguments: &[Value]) -> Result<Value, JsonError> {
    let missing = |what| JsonError::general(format!("missing {what}"));
    let (mode, rest) = arguments.split_first().ok_or_else(|| missing("mode argument"))?;
    if !MODES.split(", ").any(|known| mode.is(known)) {
        return Err(JsonError::general(format!("got an invalid mode '{mode}', expected one of {MODES}")));
    }
    let (text, path) = rest.split_first().ok_or_else(|| missing("json string argument"))?;
    let documents = &mut engine.state.documents;
    let limits = &engine.limits;
    let show = |json: &Json| Ok(json::write(json, Layout::Indented, limits)?.into());
    if mode.is("STRING_ENCODE") {
        return show(&Json::String(text.to_vec()));
    }
    let document = documents.read(text, limits)?;
    let switch = |truth| Ok(if truth { "ON" } else { "OFF" }.into());
    match &**mode {
        b"GET" => match find(&document, path)? {
            Json::Null => Ok(Value::EMPTY),
            Json::Boolean(truth) => switch(*truth),
            Json::String(string) => Ok(Value::new(string)),
            other => show(other),
        },
        b"GET_RAW" => show(find(&document, path)?),
        b"TYPE" => Ok(find(&document, path)?.type_name().into()),
        b"LENGTH" => match find(&document, path)? {
            Json::Array(elements) => Ok(Value::number(elements.len())),
            Json::Object(members) => Ok(Value::number(members.len())),
            other => Err(JsonError::wrong_type("LENGTH", "ARRAY or OBJECT", other, path)),
        },
        b"MEMBER" if path.is_empty() => Err(missing("member index")),
        b"MEMBER" => documents.member(path),
        b"ARRAY_SPLIT" => split(find(&document, path)?, path, limits),
        b"REMOVE" => {
            let (_, parent) = path.split_last().ok_or_else(|| missing("member or index to remove"))?;
            drop(document);
            documents.edit(text, parent, &[], limits, |json| remove(json, path))
        }
        b"SET" => {
            let (value, full) = path.split_last().ok_or_else(|| missing("new value remove"))?;
            let (_, parent) = full.split_last().ok_or_else(|| missing("member name to add"))?;
            find(&document, parent)?;
            drop(document);
            let value = Json::clone(&*documents.read(value, limits)?);
            documents.edit(text, parent, &path[parent.len()..], limits, |json| set(json, full, value))
        }
        _ => {
            let other = documents.read(path.first().ok_or_else(|| missing("second json string argument"))?, limits)?;
            switch(if mode.is("EQUAL") { document == other } else { document.is_contained_in(&other) })
        }
    }
}

fn split(json: &Json, path: &[Value], limits: &Limits) -> Result<Value, JsonError> {
    let Json::Array(elements) = json else { return Err(JsonError::wrong_type("ARRAY_SPLIT", "ARRAY", json, path)) };
    let items = elements.iter().map(|element| json::write(element, Layout::ListItem, limits));
    Ok(items.collect::<Result<Vec<_>>>()?.join(";").into())
}

/// `json` is the element that holds the one at `path`.
fn remove(json: &mut Json, path: &[Value]) -> Result<(), JsonError> {
    let parent = &path[..path.len() - 1];
    let key = &path[path.len() - 1];
    match json {
        Json::Array(elements) => _ = elements.remove(index(path, elements.len())?),
        Json::Object(members) => _ = members.remove(&**key),
        other => return Err(JsonError::wrong_type("REMOVE", "ARRAY or OBJECT", other, parent)),
    }
    Ok(())
}

/// As for [`remove`].
fn set(json: &mut Json, path: &[Value], value: Json) -> Result<(), JsonError> {
    match json {
        Json::Object(members) => _ = members.insert(path[path.len() - 1].to_vec(), value),
        Json::Array(elements) => match elements.get_mut(index(path, usize::MAX)?) {
            Some(element) => *element = value,
            None => elements.push(value),
        },
        other => {
            let found = other.type_name();
            return Err(JsonError::general(format!(
                "SET needs to be called with an element of type OBJECT or ARRAY, got {found}"
            )));
        }
    }
    Ok(())
}
