//! What the JSON documents have in common.

use cppx_token::diagnostic::Place;
use serde_json::{Value, json};

/// The `version` of every JSON document. It changes only when a reader of the old one could be misled.
pub(crate) const FORMAT_VERSION: u32 = 1;

pub(crate) fn place_to_json(at: &Place) -> Value {
    json!({ "file": at.file().to_string_lossy(), "line": at.line(), "column": at.column() })
}
