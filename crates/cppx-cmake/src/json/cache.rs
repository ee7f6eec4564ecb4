//! Parsed documents, kept between calls of `string(JSON)`.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::element::{JsonError, find, index};
use super::read::{MAX_DEPTH, MAX_FOOTPRINT_PER_BYTE, ParseError, read};
use super::write::write;
use super::{Json, Layout};
use crate::error::Result;
use crate::limits::Limits;
use crate::number;
use crate::value::{self, Value};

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

    fn member(&mut self, path: &[Value]) -> Result<Value, JsonError> {
        const FEW: usize = 32;
        let parent = &path[..path.len() - 1];
        let object = find(&self.json, parent)?;
        let Json::Object(members) = object else {
            return Err(JsonError::wrong_type("MEMBER", "OBJECT", object, parent));
        };
        let index = index(path, members.len())?;
        let mut names = members.keys().map(|name| Value::new(name));
        if index < FEW {
            return Ok(names.nth(index).unwrap_or_default());
        }
        Ok(self.names.entry(object).or_insert_with(|| names.collect())[index].clone())
    }
}

impl Documents {
    pub(crate) fn read(&mut self, text: &Value, limits: &Limits) -> Result<Rc<Json>, JsonError> {
        if let Some(at) = self.0.iter().position(|known| known.text == *text) {
            self.0[..=at].rotate_right(1);
            return Ok(Rc::clone(&self.0[0].json));
        }

        let (json, footprint) = read(text, limits.memory / 2).map_err(|ParseError { kind, message }| {
            JsonError::Catchable { kind, message: format!("failed parsing json string:\n{message}"), path: None }
        })?;
        Ok(self.keep(Document::new(text, Rc::new(json), footprint), limits))
    }

    /// `MEMBER`, of the document that was read last.
    pub(crate) fn member(&mut self, path: &[Value]) -> Result<Value, JsonError> {
        self.0[0].member(path)
    }

    fn keep(&mut self, document: Document, limits: &Limits) -> Rc<Json> {
        const KEPT: usize = 4;
        let is_too_much = |known: &[Document]| {
            known.iter().chain([&document]).map(|known| known.footprint).sum::<usize>() > limits.memory / 2
        };
        // The small parts that a script takes out of a document must not push that document out.
        while (self.0.len() == KEPT || is_too_much(&self.0))
            && let Some(min) = (0..self.0.len()).min_by_key(|&at| self.0[at].footprint.ilog2() as isize - at as isize)
        {
            self.0.remove(min);
        }
        self.0.insert(0, document);
        Rc::clone(&self.0[0].json)
    }

    /// Changes the element at `path` and gives the new text. `added` is the text of what `change` may put in.
    ///
    /// A script that builds a document passes each result back, so that takes the place of the original.
    pub(crate) fn edit(
        &mut self,
        text: &Value,
        path: &[Value],
        added: &[Value],
        limits: &Limits,
        change: impl FnOnce(&mut Json) -> Result<(), JsonError>,
    ) -> Result<Value, JsonError> {
        find(&*self.read(text, limits)?, path)?;
        let Document { mut json, footprint, .. } = self.0.remove(0);
        let mut element = Some(Rc::make_mut(&mut json));
        for key in path {
            element = element.and_then(|json| child_mut(json, key));
        }
        if let Some(element) = element {
            change(element)?;
        }
        let edited = Value::from(write(&json, Layout::Indented, limits)?);
        // Reading the text would give the same, unless a byte had to be replaced or the nesting has grown too deep.
        let is_same = added.iter().chain([text]).all(|text| str::from_utf8(text).is_ok());
        let growth = value::total_len(added);
        if is_same && path.len() + growth < MAX_DEPTH {
            let footprint = footprint + growth * MAX_FOOTPRINT_PER_BYTE;
            self.keep(Document::new(&edited, json, footprint), limits);
        }
        Ok(edited)
    }
}

fn child_mut<'j>(json: &'j mut Json, key: &[u8]) -> Option<&'j mut Json> {
    match json {
        Json::Array(elements) => elements.get_mut(usize::try_from(number::integer(key)?).ok()?),
        Json::Object(members) => members.get_mut(key),
        _ => None,
    }
}
