//! Findings together, and the forms in which they are written.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cppx_token::diagnostic::Place;
use cppx_token::render::Style;
use serde_json::{Value, json};

use super::rule::Rule;
use super::{Finding, MAX_FINDINGS};
use crate::json::{FORMAT_VERSION, indented, place_to_json};

/// The findings in any number of files, in the order of their places. One in a header counts once, however many files
/// include it.
#[derive(Clone, Debug, Default)]
pub struct Findings(BTreeMap<(PathBuf, u32, u32, Rule), Finding>);

impl Findings {
    /// No findings.
    pub fn new() -> Self {
        Self::default()
    }

    pub(super) fn add(&mut self, finding: Finding) {
        let Finding { place, rule, .. } = &finding;
        self.0.entry((place.file().to_owned(), place.line(), place.column(), *rule)).or_insert(finding);
    }

    pub(super) fn is_full(&self) -> bool {
        self.0.len() >= MAX_FINDINGS
    }

    /// Adds those of another file.
    pub fn merge(&mut self, other: Self) {
        for finding in other.0.into_values() {
            self.add(finding);
        }
    }

    /// Keeps only those that are wanted. This is how a rule is turned off.
    pub fn retain(&mut self, mut is_wanted: impl FnMut(&Finding) -> bool) {
        self.0.retain(|_, finding| is_wanted(finding));
    }

    /// Each one, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Finding> {
        self.0.values()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Writes them as a compiler writes warnings.
    pub fn write_text(&self, mut out: impl Write, style: Style) -> io::Result<()> {
        for finding in self.iter() {
            out.write_all(finding.to_diagnostic().render(style).as_bytes())?;
        }
        Ok(())
    }

    /// Writes them as JSON.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        let findings = self.iter().map(|finding| {
            let related = finding.related.iter().map(|(note, at)| json!({ "note": note, "place": place_to_json(at) }));
            json!({
                "rule": finding.rule.name(),
                "place": place_to_json(&finding.place),
                "reason": finding.reason,
                "mend": finding.mend,
                "related": Value::from_iter(related),
            })
        });
        writeln!(out, "{}", indented(&json!({ "version": FORMAT_VERSION, "findings": Value::from_iter(findings) })))
    }

    /// Writes them as SARIF 2.1.0, which code hosts show beside the code.
    pub fn write_sarif(&self, mut out: impl Write) -> io::Result<()> {
        let rules =
            Rule::all().map(|rule| json!({ "id": rule.name(), "shortDescription": { "text": rule.summary() } }));
        let driver = json!({ "name": "cppx", "version": env!("CARGO_PKG_VERSION"), "rules": Value::from_iter(rules) });
        let run = json!({ "tool": { "driver": driver }, "results": Value::from_iter(self.iter().map(sarif_result)) });
        let schema = "https://json.schemastore.org/sarif-2.1.0.json";
        writeln!(out, "{}", indented(&json!({ "$schema": schema, "version": "2.1.0", "runs": [run] })))
    }
}

fn sarif_result(finding: &Finding) -> Value {
    let location = |at: &Place| {
        let region = json!({ "startLine": at.line(), "startColumn": at.column().max(1) });
        json!({ "artifactLocation": { "uri": uri(at.file()) }, "region": region })
    };
    let related = finding.related.iter().filter(|(_, at)| at.line() > 0).enumerate();
    let related =
        related.map(|(id, (note, at))| json!({ "id": id, "message": message(note), "physicalLocation": location(at) }));
    json!({
        "ruleId": finding.rule.name(),
        "ruleIndex": finding.rule as usize,
        "level": "warning",
        "message": message(&format!("{}. To mend it, {}.", finding.reason, finding.mend)),
        "locations": [{ "physicalLocation": location(&finding.place) }],
        "relatedLocations": Value::from_iter(related),
    })
}

/// In SARIF, `[text](target)` is a link even in plain text.
fn message(text: &str) -> Value {
    json!({ "text": text.replace("](", "\\](") })
}

fn uri(path: &Path) -> String {
    let mut name = String::new();
    for &byte in path.as_os_str().as_encoded_bytes() {
        if std::path::is_separator(byte.into()) {
            name.push('/');
        } else if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
            name.push(byte.into());
        } else {
            name += &format!("%{byte:02X}");
        }
    }
    if path.is_absolute() { format!("file:///{}", name.trim_start_matches('/')) } else { name }
}
