//! An explanation as data.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{Explanation, Step};
use crate::json::{FORMAT_VERSION, compact};

impl Explanation {
    /// Writes every step as JSON, one to a line.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        write!(out, "{{\"version\":{FORMAT_VERSION},\"omitted\":{},\"steps\":[", self.omitted)?;
        for (index, step) in self.steps.iter().enumerate() {
            write!(out, "{}\n{}", if index == 0 { "" } else { "," }, compact(&self.describe(step)))?;
        }
        writeln!(out, "\n]}}")
    }

    fn describe(&self, step: &Step) -> Value {
        let mut object = json!({ "kind": step.kind.name(), "depth": step.depth, "code": step.code.text });
        let changed: Vec<_> = step.code.changed.iter().map(|range| [range.start, range.end]).collect();
        let place =
            step.place.map(|at| json!({ "file": self.files[at.file].name, "line": at.line, "column": at.column }));
        let optional = [
            ("note", (!step.note.is_empty()).then(|| json!(step.note))),
            ("changed", (!changed.is_empty()).then(|| json!(changed))),
            ("cut", step.code.is_cut.then_some(json!(true))),
            ("outcome", step.outcome.as_ref().map(|outcome| json!(outcome.text))),
            ("place", place),
        ];
        for (key, value) in optional {
            value.into_iter().for_each(|value| object[key] = value);
        }
        object
    }
}
