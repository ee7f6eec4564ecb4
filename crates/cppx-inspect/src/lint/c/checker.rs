//! The second pass: which candidates are findings, by where their tokens ended up in the output.

use cppx_driver::observer::View;
use cppx_token::diagnostic::Place;
use cppx_token::{Flags, Location, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Expansion;
use super::candidate::{Candidate, CandidateKind, Unbracketed};
use super::evaluations::{EvaluationCounter, is_unevaluated_after};
use super::fuel::Fuel;
use super::grouping::{Root, Surroundings};
use super::messages::{self, Message};
use super::syntax::Words;
use crate::lint::Finding;
use crate::lint::report::Findings;
use crate::lint::rule::Rule;
use crate::lint::suppressions::Suppressions;
use crate::paths::Paths;

/// How many copies of one argument or body are looked at.
const MAX_COPIES: usize = 64;

pub(super) struct Checker {
    paths: Paths,
    pub(super) findings: Findings,
    /// Where the expansions start that were too large to be checked in full.
    pub(super) unchecked: Vec<Location>,
    /// Those of each file, by where the file starts.
    suppressions: FxHashMap<Location, Suppressions>,
}

impl Checker {
    pub(super) fn new(paths: Paths) -> Self {
        Self { paths, findings: Findings::new(), unchecked: Vec::new(), suppressions: FxHashMap::default() }
    }

    /// Checks the candidates of an expansion whose tokens, and their neighbours, are in `output`.
    pub(super) fn check(&mut self, expansion: &Expansion, output: &[Token], view: View) {
        if expansion.name.has(Flags::SYSTEM) || self.findings.is_full() {
            return;
        }
        let copies = find_copies(expansion, output);
        // An argument that is handed from call to call is a candidate of each. Only the first is reported.
        let mut reported_roots = FxHashSet::default();
        let mut fuel = Fuel::new();
        fuel.add(expansion.output.len());
        for candidate in &expansion.candidates {
            let location = candidate.token.location();
            match &candidate.kind {
                CandidateKind::RepeatedEffect { argument, times } => {
                    if fuel.spend(expansion.output.len()) && is_repeated(location, expansion, output, view) {
                        let message = messages::repeated_side_effect(candidate, argument, *times, view);
                        self.report(message, candidate, expansion, view);
                    }
                }
                CandidateKind::Unbracketed(unbracketed) => {
                    if !reported_roots.contains(&location)
                        && let Some(message) = check_grouping(candidate, unbracketed, &copies[&location], output, view)
                    {
                        reported_roots.insert(location);
                        self.report(message, candidate, expansion, view);
                    }
                }
                CandidateKind::SplitArgument { hint } => {
                    self.report(messages::split_argument(candidate, hint, view), candidate, expansion, view);
                }
            }
        }
        if fuel.has_run_out() {
            self.unchecked.push(expansion.written.start);
        }
    }

    fn report(&mut self, message: Message, candidate: &Candidate, expansion: &Expansion, view: View) {
        let Message { rule, reason, mend } = message;
        let is_written = |token: Token| expansion.written.contains(&token.location());
        // The finding is at the macro's name, unless only the argument is in the text: after `#define LEAST min`,
        // `LEAST(i++, n)` is reported at the `++`.
        let marked =
            if is_written(candidate.token) && !is_written(candidate.name) { candidate.token } else { candidate.name };
        let is_in_no_file = view.position(marked.location()).is_none_or(|at| at.is_predefined);
        if marked.has(Flags::SYSTEM) || is_in_no_file {
            return;
        }
        for location in [marked.location(), expansion.name.location(), candidate.defined] {
            if self.is_suppressed(rule, location, view) {
                return;
            }
        }

        let length = |token: Token| view.lexicon().spelling(token.symbol()).len();
        let name = |token: Token| view.lexicon().display(token.symbol());
        let Some(place) = self.place(marked.location(), length(marked), view) else { return };
        let mut related = Vec::new();
        if !is_written(marked)
            && let Some(outer) = self.place(expansion.name.location(), length(expansion.name), view)
        {
            related.push((format!("in this expansion of `{}`", name(expansion.name)), outer));
        }
        if let Some(defined) = self.place(candidate.defined, length(candidate.name), view) {
            related.push((format!("`{}` is defined here", name(candidate.name)), defined));
        }
        self.findings.add(Finding { rule, place, reason, mend, related });
    }

    fn is_suppressed(&mut self, rule: Rule, location: Location, view: View) -> bool {
        let Some(at) = view.position(location) else { return false };
        let file = self.suppressions.entry(Location(location.0 - at.offset as u32));
        file.or_insert_with(|| Suppressions::read(at.text, &["//", "/*"])).contains(rule, at.line)
    }

    fn place(&self, location: Location, length: usize, view: View) -> Option<Place> {
        let at = view.position(location)?;
        if at.is_predefined {
            return Some(Place::new(at.path, 0, 0));
        }
        Some(Place::new(self.paths.shorten(at.path), at.line, at.column).with_excerpt(at.text, at.offset, length))
    }
}

/// For the token of each candidate, by its location, the indices of its copies in the output.
fn find_copies(expansion: &Expansion, output: &[Token]) -> FxHashMap<Location, Vec<usize>> {
    let mut copies = FxHashMap::default();
    for candidate in &expansion.candidates {
        copies.insert(candidate.token.location(), Vec::new());
    }
    for index in expansion.output.clone() {
        if let Some(indices) = copies.get_mut(&output[index].location()) {
            indices.push(index);
        }
    }
    copies
}

/// Whether a side effect that some call repeats is still repeated in the whole. In `sizeof(min(i++, n))` it is not.
fn is_repeated(effect: Location, expansion: &Expansion, output: &[Token], view: View) -> bool {
    let words = Words(view.lexicon());
    !is_unevaluated_after(&output[..expansion.output.start], words)
        && EvaluationCounter::new(effect, words).count(&output[expansion.output.clone()]) > 1
}

/// The message for the first copy that its neighbours take apart. `roots` are the indices of its root in the output.
fn check_grouping(
    candidate: &Candidate,
    unbracketed: &Unbracketed,
    roots: &[usize],
    output: &[Token],
    view: View,
) -> Option<Message> {
    let words = Words(view.lexicon());
    for root in roots.iter().take(MAX_COPIES) {
        let Some(start) = root.checked_sub(unbracketed.root_index) else { continue };
        let Some(surroundings) = Surroundings::at(start, &unbracketed.tokens, output) else { continue };
        match unbracketed.root {
            Root::Operator(precedence) => {
                if let Some(regrouped) = surroundings.regrouping(candidate.token, precedence, words) {
                    return Some(messages::unparenthesized(candidate, &surroundings, regrouped, view));
                }
            }
            Root::Statements => {
                if let Some(keyword) = surroundings.controlling_keyword(words) {
                    return Some(messages::unbraced_statements(candidate, keyword, view));
                }
            }
        }
    }
    None
}
