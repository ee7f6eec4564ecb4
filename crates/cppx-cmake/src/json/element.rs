//! Finding an element of a document by its path, and the errors of `string(JSON)`.

use cppx_token::diagnostic::DiagnosticKind;

use super::Json;
use crate::error::{Error, Result};
use crate::number;
use crate::value::Value;

pub(crate) enum JsonError {
    /// One that `ERROR_VARIABLE` catches. `path` leads to where it happened, if it is about an element.
    Catchable {
        kind: DiagnosticKind,
        message: String,
        path: Option<Value>,
    },
    Fatal(Error),
}

impl JsonError {
    pub(crate) fn general(message: String) -> Self {
        Self::Catchable { kind: DiagnosticKind::CommandFailed, message, path: None }
    }

    fn at(message: String, path: &[Value]) -> Self {
        Self::Catchable { kind: DiagnosticKind::CommandFailed, message, path: Some(Value::join(path, b"-")) }
    }

    pub(crate) fn wrong_type(mode: &str, wanted: &str, found: &Json, path: &[Value]) -> Self {
        Self::at(format!("{mode} needs to be called with an element of type {wanted}, got {}", found.type_name()), path)
    }
}

impl From<Error> for JsonError {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

/// The index that the last of `path` spells, which must be less than `len`.
pub(crate) fn index(path: &[Value], len: usize) -> Result<usize, JsonError> {
    let text = &path[path.len() - 1];
    match number::integer(text).and_then(|index| usize::try_from(index).ok()) {
        Some(index) if index < len => Ok(index),
        Some(_) => Err(JsonError::at(format!("expected an index less than {len} got '{text}'"), path)),
        None => Err(JsonError::at(format!("expected an array index, got: '{text}'"), path)),
    }
}

pub(crate) fn find<'j>(document: &'j Json, path: &[Value]) -> Result<&'j Json, JsonError> {
    let mut json = document;
    for (at, key) in path.iter().enumerate() {
        let so_far = &path[..=at];
        json = match json {
            Json::Array(elements) => &elements[index(so_far, elements.len())?],
            Json::Object(members) => members
                .get(&**key)
                .ok_or_else(|| JsonError::at(format!("member '{}' not found", Value::join(so_far, b" ")), so_far))?,
            _ => {
                let path = Value::join(so_far, b" ");
                let found = json.type_name();
                let message = format!(
                    "invalid path '{path}', need element of OBJECT or ARRAY type to lookup '{key}' got {found}"
                );
                return Err(JsonError::at(message, so_far));
            }
        };
    }
    Ok(json)
}
