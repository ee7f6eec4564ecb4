//! What the JSON documents have in common.

use cppx_token::diagnostic::Place;
use cppx_token::terminal::printable_json;
use serde_json::{Value, json};

/// The `version` of every JSON document. It changes only when a reader of the old one could be misled.
pub(crate) const FORMAT_VERSION: u32 = 1;

/// The value on one line, safe for a terminal.
pub(crate) fn compact(value: &Value) -> String {
    printable_json(&value.to_string())
}

/// The value over several lines, safe for a terminal.
pub(crate) fn indented(value: &Value) -> String {
    printable_json(&format!("{value:#}"))
}

pub(crate) fn place_to_json(at: &Place) -> Value {
    json!({ "file": at.file().to_string_lossy(), "line": at.line(), "column": at.column() })
}
