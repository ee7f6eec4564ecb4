//! Finds the places where a macro does something other than what its caller wrote.
//!
//! A false alarm costs more than a missed bug, so each rule stays silent when in doubt.

pub mod c;
pub mod cmake;
mod report;
mod rule;
mod suppressions;

use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Place, Severity};

pub use self::report::Findings;
pub use self::rule::Rule;
use crate::paths::Paths;
use crate::sarif::Mark;

/// One file or run gives no more findings than this.
const MAX_FINDINGS: usize = 10_000;

/// If the check of one file has stopped with all the findings that it may give, says so in them and to `report`.
pub fn note_limit(findings: &mut Findings, report: impl FnOnce(Diagnostic)) {
    if findings.is_full() {
        let message = format!("the check stopped after {MAX_FINDINGS} findings");
        let note = Diagnostic::of_kind(DiagnosticKind::Incomplete, message).with_severity(Severity::Note);
        findings.note(&note, &Paths::default());
        report(note);
    }
}

/// One breach of a rule, with what goes wrong and how to mend it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    rule: Rule,
    mark: Mark,
    reason: String,
    mend: String,
    /// Other places that matter, each with what it is.
    related: Vec<(String, Mark)>,
}

impl Finding {
    /// The rule that is broken.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// Where the harm is done.
    pub fn place(&self) -> &Place {
        &self.mark.place
    }

    /// What goes wrong.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// What to do about it.
    pub fn mend(&self) -> &str {
        &self.mend
    }

    /// The finding as a warning, with notes for the mend and for related places.
    pub fn to_diagnostic(&self) -> Diagnostic {
        let mut warning = Diagnostic::of_kind(DiagnosticKind::Lint, &self.reason).at(self.place().clone());
        for (what, mark) in &self.related {
            warning = warning.with_note(what, mark.place.clone());
        }
        // The same place, without its excerpt.
        let place = Place::new(self.place().file(), self.place().line(), self.place().column());
        warning.with_option(self.rule.name()).with_note(format!("to mend it, {}", self.mend), place)
    }
}
