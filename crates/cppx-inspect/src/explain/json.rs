//! An explanation as data.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{Explanation, Step};
use crate::json::{FORMAT_VERSION, compact};

impl Explanation {
    /// Writes every answer and step as JSON, one to a line.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        write!(out, "{{\"version\":{FORMAT_VERSION},\"omitted\":{}", self.omitted)?;
        for (name, steps) in [("answers", &self.answers), ("steps", &self.steps)] {
            write!(out, ",\"{name}\":[")?;
            for (index, step) in steps.iter().enumerate() {
                write!(out, "{}\n{}", if index == 0 { "" } else { "," }, compact(&self.describe(step)))?;
            }
            write!(out, "\n]")?;
        }
        if let Some(result) = &self.result {
            write!(out, ",\"result\":{}", compact(&json!(String::from_utf8_lossy(result))))?;
        }
        writeln!(out, "}}")
    }

    fn describe(&self, step: &Step) -> Value {
        let mut object = json!({ "kind": step.kind.name(), "depth": step.depth, "code": step.code.text });
        if !step.note.is_empty() {
            object["note"] = json!(step.note);
        }
        if !step.code.changed.is_empty() {
            object["changed"] = step.code.changed.iter().map(|range| json!([range.start, range.end])).collect();
        }
        if step.code.is_cut {
            object["cut"] = json!(true);
        }
        if let Some(outcome) = &step.outcome {
            object["outcome"] = json!(outcome.text);
        }
        if let Some(at) = step.place {
            object["place"] = json!({ "file": self.files[at.file].name, "line": at.line, "column": at.column });
            object["place"]["end"] = json!({ "line": at.end.0, "column": at.end.1 });
        }
        object
    }
}
