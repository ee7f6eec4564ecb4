//! An explanation as one page that needs nothing else.
//!
//! The page is fixed. The steps and the source travel in it as JSON, and its script puts them on the screen only as
//! text nodes. The script's view is a function of that JSON alone.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use serde_json::{Value, json};

use super::code::Code;
use super::{Explanation, Step};
use crate::json::compact;
use crate::text::{printable, shortened};

/// The lines of source that are kept on each side of a step's place.
const CONTEXT: u32 = 40;
/// The characters that are kept of a line that a step is on, and of one that is only near a step.
const MAX_STEP_LINE_CHARS: usize = 100_000;
const MAX_CONTEXT_LINE_CHARS: usize = 2000;
const MAX_RESULT_BYTES: usize = 1 << 20;

impl Explanation {
    /// Writes a self-contained page, with the answers above the source and the steps.
    pub fn write_html(&self, mut out: impl Write) -> io::Result<()> {
        let page = include_str!("page.html");
        let page = page.replace("/*style*/", include_str!("page.css")).replace("/*script*/", include_str!("page.js"));
        let (before, after) = page.split_once("/*data*/").unwrap_or_default();
        out.write_all(before.as_bytes())?;
        self.write_view_data(&mut out)?;
        out.write_all(after.as_bytes())
    }

    /// The JSON that `ExplanationView` in `page.js` shows.
    fn write_view_data(&self, mut out: impl Write) -> io::Result<()> {
        let answers = Value::from_iter(self.answers.iter().map(row));
        let result = self.result().filter(|code| code.len() <= MAX_RESULT_BYTES);
        let result = result.map(|code| String::from_utf8_lossy(code).lines().map(printable).collect::<Vec<_>>());
        write!(out, "{{\"omitted\":{},\"files\":{},", self.omitted, embed(&self.excerpts()))?;
        write!(out, "\"answers\":{},\"result\":{},\"steps\":[", embed(&answers), embed(&json!(result)))?;
        for (index, step) in self.steps.iter().enumerate() {
            write!(out, "{}\n{}", if index == 0 { "" } else { "," }, embed(&row(step)))?;
        }
        write!(out, "]}}")
    }

    /// Each file's name, and those of its lines that are near a step.
    fn excerpts(&self) -> Value {
        let mut used = vec![BTreeSet::new(); self.files.len()];
        for place in self.answers.iter().chain(&self.steps).filter_map(|step| step.place) {
            used[place.file].insert(place.line);
        }
        let mut excerpts = Vec::new();
        for (file, used) in self.files.iter().zip(used) {
            let mut lines = BTreeMap::new();
            for (line, text) in (1_u32..).zip(file.text.split_inclusive(|&byte| byte == b'\n')) {
                if used.range(line.saturating_sub(CONTEXT).max(1)..=line + CONTEXT).next().is_some() {
                    let max_chars = if used.contains(&line) { MAX_STEP_LINE_CHARS } else { MAX_CONTEXT_LINE_CHARS };
                    lines.insert(line.to_string(), source_line(text, max_chars));
                }
            }
            excerpts.push(json!({ "name": file.name, "lines": lines }));
        }
        excerpts.into()
    }
}

fn source_line(bytes: &[u8], max_chars: usize) -> String {
    let line = shortened(&String::from_utf8_lossy(bytes.trim_ascii_end()), max_chars);
    line.split('\t').map(printable).collect::<Vec<_>>().join("\t")
}

/// A step as an array, in the order in which `page.js` takes it apart.
fn row(step: &Step) -> Value {
    let pieces = |code: &Code| code.pieces().map(printable).collect::<Vec<_>>();
    let outcome = step.outcome.as_ref().map(|code| json!({ "pieces": pieces(code), "isCut": code.is_cut }));
    let place = step.place.map(|place| (place.file, place.line, place.column));
    let note = printable(&step.note);
    json!([step.kind.name(), step.depth, note, pieces(&step.code), step.code.is_cut, outcome, place, step.tokens])
}

/// With no `<` in it, JSON cannot end the element that holds it.
fn embed(value: &Value) -> String {
    compact(value).replace('<', "\\u003c")
}
