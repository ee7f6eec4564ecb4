//! `string(JSON)`. Scripts compare its `ERROR_VARIABLE` with CMake's wording, so the faults here are worded as there.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::engine::Engine;
use crate::json::{self, Json, Layout};
use crate::stop::{Result, Stop, fail, usage};
use crate::{Limits, Value, number, value};

const MODES: &str = "GET, GET_RAW, TYPE, MEMBER, LENGTH, ARRAY_SPLIT, REMOVE, SET, EQUAL, PARTIAL_EQUAL, STRING_ENCODE";

/// The documents that were read last, most recent first. A script walks one by asking about it again and again.
#[derive(Default)]
pub(crate) struct Documents(Vec<Document>);

struct Document {
    text: Value,
    json: Rc<Json>,
    footprint: usize,
    /// The names in each large object that `MEMBER` has been asked about, by the object's address in `json`.
    names: FxHashMap<*const Json, Vec<Value>>,
}

impl Document {
    fn new(text: &Value, json: Rc<Json>, footprint: usize) -> Self {
        Self { text: text.clone(), json, footprint, names: FxHashMap::default() }
    }

    fn member(&mut self, path: &[Value]) -> Result<Value, Fault> {
        const FEW: usize = 32;
        let parent = &path[..path.len() - 1];
        let object = find(&self.json, parent)?;
        let Json::Object(members) = object else { return Err(Fault::wrong_type("MEMBER", "OBJECT", object, parent)) };
        let index = index(path, members.len())?;
        let mut names = members.keys().map(|name| Value::new(name));
        if index < FEW {
            return Ok(names.nth(index).unwrap_or_default());
        }
        Ok(self.names.entry(object).or_insert_with(|| names.collect())[index].clone())
    }
}

impl Documents {
    fn read(&mut self, text: &Value, limits: &Limits) -> Result<Rc<Json>, Fault> {
        if let Some(at) = self.0.iter().position(|known| known.text == *text) {
            self.0[..=at].rotate_right(1);
            return Ok(Rc::clone(&self.0[0].json));
        }

        let (json, footprint) = json::read(text, limits.memory / 2)
            .map_err(|fault| Fault::general(format!("failed parsing json string:\n{fault}")))?;
        Ok(self.keep(Document::new(text, Rc::new(json), footprint), limits))
    }

    fn keep(&mut self, document: Document, limits: &Limits) -> Rc<Json> {
        const KEPT: usize = 4;
        let is_too_much = |known: &[Document]| {
            known.iter().chain([&document]).map(|known| known.footprint).sum::<usize>() > limits.memory / 2
        };
        // The small parts that a script takes out of a document must not push that document out.
        while (self.0.len() == KEPT || is_too_much(&self.0))
            && let Some(least) = (0..self.0.len()).min_by_key(|&at| self.0[at].footprint.ilog2() as isize - at as isize)
        {
            self.0.remove(least);
        }
        self.0.insert(0, document);
        Rc::clone(&self.0[0].json)
    }

    /// Changes the element at `path` and gives the new text. `added` is the text of what `change` may put in.
    ///
    /// A script that builds a document passes each result back, so that takes the place of the original.
    fn edit(
        &mut self,
        text: &Value,
        path: &[Value],
        added: &[Value],
        limits: &Limits,
        change: impl FnOnce(&mut Json) -> Result<(), Fault>,
    ) -> Result<Value, Fault> {
        find(&*self.read(text, limits)?, path)?;
        let Document { mut json, footprint, .. } = self.0.remove(0);
        let element = path.iter().try_fold(Rc::make_mut(&mut json), |json, key| match json {
            Json::Array(elements) => elements.get_mut(usize::try_from(number::integer(key)?).ok()?),
            Json::Object(members) => members.get_mut(&**key),
            _ => None,
        });
        element.map_or(Ok(()), change)?;
        let edited = Value::from(json::write(&json, Layout::Indented, limits)?);
        // Reading the text would give the same, unless a byte had to be replaced or the nesting has grown too deep.
        let is_same = added.iter().chain([text]).all(|text| str::from_utf8(text).is_ok());
        let growth = value::total_len(added);
        if is_same && path.len() + growth < json::DEEPEST {
            let footprint = footprint + growth * json::MOST_PER_BYTE;
            self.keep(Document::new(&edited, json, footprint), limits);
        }
        Ok(edited)
    }
}

enum Fault {
    /// One that a script can catch, with the path up to where it happened if it is about an element.
    Json(String, Option<Value>),
    Stop(Stop),
}

impl Fault {
    fn general(message: String) -> Self {
        Self::Json(message, None)
    }

    fn at(message: String, path: &[Value]) -> Self {
        Self::Json(message, Some(Value::join(path, b"-")))
    }

    fn wrong_type(mode: &str, wanted: &str, found: &Json, path: &[Value]) -> Self {
        Self::at(format!("{mode} needs to be called with an element of type {wanted}, got {}", found.type_name()), path)
    }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

pub(super) fn json(engine: &mut Engine, arguments: &[Value]) -> Result {
    let (output, error_variable, arguments) = match arguments {
        [output, keyword, variable, rest @ ..] if keyword.is("ERROR_VARIABLE") => (output, Some(variable), rest),
        [output, rest @ ..] => (output, None, rest),
        [] => usage!("string(JSON <variable> [ERROR_VARIABLE <variable>] <mode> <json> ...)"),
    };
    match (answer(engine, arguments), error_variable) {
        (Ok(value), _) => {
            error_variable.map_or(Ok(()), |variable| engine.set(variable, "NOTFOUND"))?;
            engine.set(output, value)
        }
        (Err(Fault::Stop(stop)), _) => Err(stop),
        (Err(Fault::Json(message, _)), None) => fail!("{message}"),
        (Err(Fault::Json(message, path)), Some(variable)) => {
            engine.set(
                output,
                path.map_or_else(|| "NOTFOUND".into(), |path| Value::concat(&[path, "-NOTFOUND".into()])),
            )?;
            engine.set(variable, message)
        }
    }
}

fn answer(engine: &mut Engine, arguments: &[Value]) -> Result<Value, Fault> {
    let missing = |what| Fault::general(format!("missing {what}"));
    let (mode, rest) = arguments.split_first().ok_or_else(|| missing("mode argument"))?;
    if !MODES.split(", ").any(|known| mode.is(known)) {
        return Err(Fault::general(format!("got an invalid mode '{mode}', expected one of {MODES}")));
    }
    let (text, path) = rest.split_first().ok_or_else(|| missing("json string argument"))?;
    let (documents, limits) = (&mut engine.stores.documents, &engine.limits);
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
            other => Err(Fault::wrong_type("LENGTH", "ARRAY or OBJECT", other, path)),
        },
        b"MEMBER" => documents.0[0].member(path.split_last().map(|_| path).ok_or_else(|| missing("member index"))?),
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

/// The index that the last of `path` spells, which must be less than `len`.
fn index(path: &[Value], len: usize) -> Result<usize, Fault> {
    let text = &path[path.len() - 1];
    match number::integer(text).and_then(|index| usize::try_from(index).ok()) {
        Some(index) if index < len => Ok(index),
        Some(_) => Err(Fault::at(format!("expected an index less than {len} got '{text}'"), path)),
        None => Err(Fault::at(format!("expected an array index, got: '{text}'"), path)),
    }
}

fn find<'j>(document: &'j Json, path: &[Value]) -> Result<&'j Json, Fault> {
    path.iter().enumerate().try_fold(document, |json, (at, key)| {
        let (so_far, spelt) = (&path[..=at], |path| Value::join(path, b" "));
        match json {
            Json::Array(elements) => Ok(&elements[index(so_far, elements.len())?]),
            Json::Object(members) => {
                members.get(&**key).ok_or_else(|| Fault::at(format!("member '{}' not found", spelt(so_far)), so_far))
            }
            _ => {
                let (path, found) = (spelt(so_far), json.type_name());
                Err(Fault::at(
                    format!(
                        "invalid path '{path}', need element of OBJECT or ARRAY type to lookup '{key}' got {found}"
                    ),
                    so_far,
                ))
            }
        }
    })
}

fn split(json: &Json, path: &[Value], limits: &Limits) -> Result<Value, Fault> {
    let Json::Array(elements) = json else { return Err(Fault::wrong_type("ARRAY_SPLIT", "ARRAY", json, path)) };
    let items = elements.iter().map(|element| json::write(element, Layout::ListItem, limits));
    Ok(items.collect::<Result<Vec<_>>>()?.join(";").into())
}

/// `json` is the element that holds the one at `path`.
fn remove(json: &mut Json, path: &[Value]) -> Result<(), Fault> {
    let (parent, key) = (&path[..path.len() - 1], &path[path.len() - 1]);
    match json {
        Json::Array(elements) => _ = elements.remove(index(path, elements.len())?),
        Json::Object(members) => _ = members.remove(&**key),
        other => return Err(Fault::wrong_type("REMOVE", "ARRAY or OBJECT", other, parent)),
    }
    Ok(())
}

/// As for [`remove`].
fn set(json: &mut Json, path: &[Value], value: Json) -> Result<(), Fault> {
    match json {
        Json::Object(members) => _ = members.insert(path[path.len() - 1].to_vec(), value),
        Json::Array(elements) => match elements.get_mut(index(path, usize::MAX)?) {
            Some(element) => *element = value,
            None => elements.push(value),
        },
        other => {
            let found = other.type_name();
            return Err(Fault::general(format!(
                "SET needs to be called with an element of type OBJECT or ARRAY, got {found}"
            )));
        }
    }
    Ok(())
}
