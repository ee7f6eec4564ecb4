//! Warns of each call of a chosen macro that the result still has.
//!
//! The calls are found in the result, by its text and by a run over it. Why one is left only picks the words.

use std::collections::BTreeMap;
use std::ops::Range;

use cppx_driver::observer::View;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Place};

use super::edit::{OffsetMap, Origin};
use super::mentions::{Context, Mention, possible_calls};
use super::survey::Survey;
use crate::text::{brief, counted};

/// A macro such as Linux's `likely` is called in a hundred headers, which would bury the main file's own warnings.
const MAX_HEADER_WARNINGS: usize = 10;

#[derive(Clone, Copy)]
pub(super) enum Reason {
    Skipped,
    InBody,
    InDirective,
    InHeader,
    DirectiveAmongArguments,
    ChangesTokens,
    Operand,
    InExpansion,
    Indirect,
}

impl Reason {
    fn words(self) -> &'static str {
        match self {
            Self::Skipped => "it is in a skipped group",
            Self::InBody => "it is in the body of another macro",
            Self::InDirective => "it is in a directive",
            Self::InHeader => "only the main file is written",
            Self::DirectiveAmongArguments => "a directive lies among the arguments",
            Self::ChangesTokens => "the result would preprocess to other tokens",
            Self::Operand => "another macro quotes or pastes it",
            Self::InExpansion => "the expansion that is written here names it",
            Self::Indirect => "only another macro makes a call of it",
        }
    }
}

pub(super) struct Leftovers<'a> {
    /// The run over the file as it was.
    baseline: &'a Survey,
    view: View<'a>,
    /// The calls whose edits were not made: the end of each and the reason, by its start.
    refused: BTreeMap<usize, (usize, Reason)>,
}

impl<'a> Leftovers<'a> {
    pub(super) fn new(baseline: &'a Survey, view: View<'a>) -> Self {
        Self { baseline, view, refused: BTreeMap::new() }
    }

    pub(super) fn refuse(&mut self, calls: impl IntoIterator<Item = Range<usize>>, reason: Reason) {
        self.refused.extend(calls.into_iter().map(|call| (call.start, (call.end, reason))));
    }

    /// Warns of each call that is left. `result` is the run over the edited file, and `view` is that run's.
    pub(super) fn report(&self, result: &Survey, view: View, offsets: &OffsetMap, report: &mut dyn FnMut(Diagnostic)) {
        // The reason for each call that is left, by its offset in the file as it was and its name.
        let mut left = BTreeMap::new();
        let text = result.digests.reading.main_text(view);
        for mention in possible_calls(text, view.expander.dialect(), &result.names.spellings, &result.defined) {
            let origin = offsets.back(mention.offset);
            if let Some(reason) = self.reason(&mention, origin, result) {
                left.entry((origin.offset(), mention.name)).or_insert(reason);
            }
        }
        // `CAT(O, LD)(p)` calls OLD with no mention of it.
        for (&offset, &name) in &result.called {
            left.entry((offsets.back(offset as usize).offset(), name as usize)).or_insert(Reason::Indirect);
        }
        let reading = &self.baseline.digests.reading;
        let length = |name: usize| result.names.spellings[name].len();
        for ((offset, name), reason) in left {
            report(self.warning(name, reason, reading.main_place(offset, length(name), self.view)));
        }
        self.report_outside(result, view, offsets, report);
    }

    /// Warns of the calls that are written in headers.
    fn report_outside(&self, result: &Survey, view: View, offsets: &OffsetMap, report: &mut dyn FnMut(Diagnostic)) {
        let mut in_headers = 0;
        for (&location, call) in &result.outside_calls {
            let place = view.place(location, result.names.spellings[call.name].len());
            if let Some(site) = call.site {
                let site = self.baseline.digests.reading.main_place(offsets.back(site).offset(), 1, self.view);
                report(
                    self.warning(call.name, Reason::InBody, place).with_note("that is first reached from here", site),
                );
                continue;
            }
            in_headers += 1;
            if in_headers <= MAX_HEADER_WARNINGS {
                report(self.warning(call.name, Reason::InHeader, place));
            }
        }
        if in_headers > MAX_HEADER_WARNINGS {
            let more = counted((in_headers - MAX_HEADER_WARNINGS) as u64, "more place");
            report(Diagnostic::of_kind(
                DiagnosticKind::CallNotExpanded,
                format!("headers have such calls in at least {more}"),
            ));
        }
    }

    /// Why a mention was not expanded. There is no reason if the run shows that the name is no call.
    fn reason(&self, mention: &Mention, origin: Origin, result: &Survey) -> Option<Reason> {
        let offset = mention.offset;
        if result.is_skipped(offset) {
            return Some(Reason::Skipped);
        }
        match mention.context {
            Context::Body => return Some(Reason::InBody),
            Context::Directive => return Some(Reason::InDirective),
            Context::Text => {}
        }
        if !result.is_called(offset) {
            if result.operands.contains(&offset) {
                return Some(Reason::Operand);
            }
            if result.passed.contains(&offset) {
                return None;
            }
        }
        let Origin::Kept(original) = origin else { return Some(Reason::InExpansion) };
        match self.refused.range(..=original).next_back() {
            Some((_, &(end, reason))) if original < end => Some(reason),
            _ => Some(Reason::Indirect),
        }
    }

    fn warning(&self, name: usize, reason: Reason, place: Option<Place>) -> Diagnostic {
        let name = brief(&self.baseline.names.spellings[name]);
        let message = format!("'{name}' is not expanded here, because {}", reason.words());
        Diagnostic::of_kind(DiagnosticKind::CallNotExpanded, message).at(place)
    }
}
