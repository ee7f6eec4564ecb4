//! Findings together, and the forms in which they are written.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;

use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Place, Severity};
use cppx_token::render::Style;
use serde_json::{Value, json};

use super::rule::Rule;
use super::{Finding, MAX_FINDINGS};
use crate::json::{FORMAT_VERSION, indented, place_to_json};
use crate::paths::Paths;
use crate::sarif::{Log, LogResult, RuleDescriptor};

/// How many errors and notes of one run are kept. Its first error is kept in any case.
const MAX_NOTIFICATIONS: usize = 100;

/// The findings in any number of files, in the order of their places. One in a header counts once, however many files
/// include it.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    found: BTreeMap<(PathBuf, u32, u32, Rule), Finding>,
    /// The errors and limits that kept some code from being checked.
    notifications: Vec<Diagnostic>,
}

impl Findings {
    /// No findings.
    pub fn new() -> Self {
        Self::default()
    }

    /// No findings, for a file that `error` kept from being checked. Merged into others, it marks their SARIF as
    /// failed.
    pub fn of_failure(error: Diagnostic) -> Self {
        Self { notifications: vec![error.with_severity(Severity::Error)], ..Self::default() }
    }

    /// Keeps a diagnostic of the run, if it means that some code may not have been checked.
    pub(super) fn note(&mut self, diagnostic: &Diagnostic, paths: &Paths) {
        let is_error = |diagnostic: &Diagnostic| !matches!(diagnostic.severity(), Severity::Note | Severity::Warning);
        if !is_error(diagnostic) && diagnostic.kind() != DiagnosticKind::Incomplete {
            return;
        }
        let is_first_error = || is_error(diagnostic) && !self.notifications.iter().any(is_error);
        if self.notifications.len() < MAX_NOTIFICATIONS || is_first_error() {
            let place = diagnostic.place().map(|at| Place::new(paths.shorten(at.file()), at.line(), at.column()));
            self.notifications.push(diagnostic.clone().at(place));
        }
    }

    pub(super) fn add(&mut self, finding: Finding) {
        let place = finding.place();
        self.found.entry((place.file().to_owned(), place.line(), place.column(), finding.rule)).or_insert(finding);
    }

    pub(super) fn is_full(&self) -> bool {
        self.found.len() >= MAX_FINDINGS
    }

    /// Adds those of another file.
    pub fn merge(&mut self, other: Self) {
        for finding in other.found.into_values() {
            self.add(finding);
        }
        self.notifications.extend(other.notifications);
    }

    /// Keeps only those that are wanted. This is how a rule is turned off.
    pub fn retain(&mut self, mut is_wanted: impl FnMut(&Finding) -> bool) {
        self.found.retain(|_, finding| is_wanted(finding));
    }

    /// Each one, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Finding> {
        self.found.values()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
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
            let related =
                finding.related.iter().map(|(note, mark)| json!({ "note": note, "place": place_to_json(&mark.place) }));
            json!({
                "rule": finding.rule.name(),
                "place": place_to_json(finding.place()),
                "reason": finding.reason,
                "mend": finding.mend,
                "related": Value::from_iter(related),
            })
        });
        writeln!(out, "{}", indented(&json!({ "version": FORMAT_VERSION, "findings": Value::from_iter(findings) })))
    }

    /// Writes them as SARIF 2.1.0, which code hosts show beside the code. If a run had an error, it is marked as
    /// failed.
    pub fn write_sarif(&self, out: impl Write) -> io::Result<()> {
        let rules = Rule::all().map(|rule| RuleDescriptor {
            id: rule.name(),
            summary: rule.summary(),
            description: rule.description(),
            help: format!("{} Where it is meant, add the comment `cppx-lint: disable={}`.", rule.help(), rule.name()),
            severity: Severity::Warning,
        });
        let results = self.iter().map(|finding| LogResult {
            rule: finding.rule as usize,
            message: format!("{}. To mend it, {}.", finding.reason, finding.mend),
            mark: &finding.mark,
            related: &finding.related,
        });
        Log { rules: rules.collect(), results: results.collect(), notifications: &self.notifications }.write(out)
    }
}
