//! The second pass: which candidates are findings, by where their tokens ended up in the output.

use cppx_driver::observer::View;
use cppx_token::diagnostic::Place;
use cppx_token::{Flags, Location, Symbol, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use super::CONTEXT_AFTER;
use super::candidate::{Callee, Candidate, CandidateKind, ExposedPart, Fate};
use super::captures::Capture;
use super::dangling_else::find_taken_else;
use super::endings::{find_continuation, find_orphaned_else};
use super::evaluations::{EvaluationCounter, is_unevaluated_after};
use super::expansion::Expansion;
use super::fuel::Fuel;
use super::grouping::Root;
use super::messages::{self, Message};
use super::scope::find_declaration;
use super::syntax::{Surroundings, Words};
use crate::lint::report::Findings;
use crate::lint::rule::Rule;
use crate::lint::suppressions::Suppressions;
use crate::lint::{Finding, Mark};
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

/// An expansion that is over, among its neighbours.
struct Expanded<'a> {
    expansion: &'a Expansion,
    output: &'a [Token],
    /// For the token of each candidate, by its location, the indices of its copies in the output.
    copies: FxHashMap<Location, Vec<usize>>,
    view: View<'a>,
    words: Words<'a>,
}

impl Checker {
    pub(super) fn new(paths: Paths) -> Self {
        Self { paths, findings: Findings::new(), unchecked: Vec::new(), suppressions: FxHashMap::default() }
    }

    /// Checks the candidates of an expansion whose tokens, and their neighbours, are in `output`.
    pub(super) fn check(&mut self, expansion: &Expansion, output: &[Token], view: View) {
        if expansion.candidates.is_empty() || self.findings.is_full() {
            return;
        }
        let expanded = Expanded::new(expansion, output, view);
        // An argument or body that is handed from call to call is a candidate of each. Only the first is reported.
        let mut reported = FxHashSet::default();
        let mut fuel = Fuel::new();
        fuel.add(expansion.output.len());
        for candidate in &expansion.candidates {
            let key = (candidate.token.location(), std::mem::discriminant(&candidate.kind));
            let is_handed_on = matches!(candidate.kind, CandidateKind::Exposed { .. } | CandidateKind::Captured(_));
            if is_handed_on && reported.contains(&key) {
                continue;
            }
            if let Some(message) = expanded.decide(candidate, &mut fuel) {
                reported.insert(key);
                self.report(message, candidate, &expanded);
            }
        }
        if fuel.has_run_out() {
            self.unchecked.push(expansion.written.start);
        }
    }

    fn report(&mut self, message: Message, candidate: &Candidate, expanded: &Expanded) {
        let &Expanded { expansion, view, .. } = expanded;
        let Callee { name, written_name, defined } = candidate.callee;
        let marked = expanded.token_to_mark(candidate, message.neighbour);
        let is_in_no_file = view.position(marked.location()).is_none_or(|at| at.is_predefined);
        if marked.has(Flags::SYSTEM) || is_in_no_file {
            return;
        }
        let Message { rule, reason, mend, .. } = message;
        for location in [marked.location(), name.location(), expansion.name.location(), defined] {
            if self.is_suppressed(rule, location, view) {
                return;
            }
        }

        let spell = |token: Token| view.lexicon().display(token.symbol());
        let mut related = Vec::new();
        let mut relate = |note: String, location: Location, token: Token| {
            related.extend(self.mark(location, token, view).map(|mark| (note, mark)));
        };
        if !expansion.is_written(marked) {
            relate(format!("in this expansion of `{}`", spell(written_name)), written_name.location(), written_name);
        }
        relate(format!("`{}` is defined here", spell(name)), defined, name);
        if let CandidateKind::Captured(Capture { declaration, .. }) = candidate.kind {
            relate(
                format!("the macro's `{}` is declared here", spell(declaration)),
                declaration.location(),
                declaration,
            );
        }
        if let Some(mark) = self.mark(marked.location(), marked, view) {
            self.findings.add(Finding { rule, mark, reason, mend, related });
        }
    }

    fn is_suppressed(&mut self, rule: Rule, location: Location, view: View) -> bool {
        let Some(at) = view.position(location) else { return false };
        let file = self.suppressions.entry(Location(location.0 - at.offset as u32));
        file.or_insert_with(|| Suppressions::read(at.text, &["//", "/*"])).contains(rule, at.line)
    }

    /// The text at `location` that is as long as `token`.
    fn mark(&self, location: Location, token: Token, view: View) -> Option<Mark> {
        let at = view.position(location)?;
        if at.is_predefined {
            return Some(Mark { place: Place::new(at.path, 0, 0), region: None });
        }
        // A name that `##` made is longer than what is written where it starts.
        let spelling = view.lexicon().spelling(token.symbol());
        let length = spelling.iter().zip(&at.text[at.offset..]).take_while(|(a, b)| a == b).count().max(1);
        let place =
            Place::new(self.paths.shorten(at.path), at.line, at.column).with_excerpt(at.text, at.offset, length);
        Some(Mark::new(place, at.text, at.offset..at.offset + length))
    }
}

impl<'a> Expanded<'a> {
    fn new(expansion: &'a Expansion, output: &'a [Token], view: View<'a>) -> Self {
        let mut copies = FxHashMap::default();
        for candidate in &expansion.candidates {
            copies.insert(candidate.token.location(), Vec::new());
        }
        for index in expansion.output.clone() {
            if let Some(indices) = copies.get_mut(&output[index].location()) {
                indices.push(index);
            }
        }
        Self { expansion, output, copies, view, words: Words(view.lexicon()) }
    }

    /// The message for a candidate, if it does harm.
    fn decide(&self, candidate: &Candidate, fuel: &mut Fuel) -> Option<Message> {
        let mut copies = self.copies[&candidate.token.location()].iter().copied().take(MAX_COPIES);
        match &candidate.kind {
            CandidateKind::Effect { argument, fate } => {
                let holds = self.fate_holds(candidate.token, *fate, fuel);
                holds.then(|| messages::side_effect(candidate, argument, *fate, self.view))
            }
            CandidateKind::Exposed { tokens, index, part } => copies.find_map(|copy| {
                let start = copy.checked_sub(*index)?;
                let near = &self.output[..self.output.len().min(start + tokens.len() + CONTEXT_AFTER)];
                self.decide_exposed(candidate, *part, &Surroundings::at(start, tokens, near)?, &near[copy..])
            }),
            CandidateKind::Captured(capture) => {
                let declaration = copies.find_map(|copy| capture.declaration_in(self.output, copy))?;
                let is_mistake = capture.initializes_itself || self.hides_declaration(capture, declaration);
                is_mistake.then(|| messages::captured_argument(candidate, self.view))
            }
            CandidateKind::SplitArgument { hint } => Some(messages::split_argument(candidate, hint, self.view)),
        }
    }

    /// Whether what one call does with a side effect is still so in the whole. In `sizeof(min(i++, n))` it is not.
    fn fate_holds(&self, effect: Token, fate: Fate, fuel: &mut Fuel) -> bool {
        let least = match fate {
            Fate::Asserted(0) => return true,
            Fate::Asserted(_) | Fate::Looped(_) => 1,
            Fate::Repeated(_) => 2,
        };
        let range = self.expansion.output.clone();
        fuel.spend(range.len())
            && !is_unevaluated_after(&self.output[..range.start], self.words)
            && EvaluationCounter::new(effect.location(), self.words).count(&self.output[range]) >= least
    }

    /// The message for one copy of an argument or body, whose exposed token starts `from_token`.
    fn decide_exposed(
        &self,
        candidate: &Candidate,
        part: ExposedPart,
        surroundings: &Surroundings,
        from_token: &[Token],
    ) -> Option<Message> {
        let Self { view, words, .. } = *self;
        match part {
            ExposedPart::Root(Root::Operator(precedence)) => {
                let regrouping = surroundings.regrouping(candidate.token, precedence, words)?;
                Some(messages::unparenthesized(candidate, surroundings, regrouping, view))
            }
            ExposedPart::Root(Root::Statements) => {
                Some(messages::unbraced_statements(candidate, surroundings.controlling_keyword(words)?, view))
            }
            ExposedPart::OpenIf => {
                let word = find_taken_else(surroundings, from_token, words)?;
                (!self.is_directly_below(word, candidate.callee)).then(|| messages::taken_else(candidate, word, view))
            }
            ExposedPart::Ending => {
                if let Some(word) = find_orphaned_else(surroundings, words) {
                    return Some(messages::orphaned_else(candidate, word, view));
                }
                let next = find_continuation(surroundings, words).filter(|_| candidate.token.is(Symbol::SEMICOLON))?;
                Some(messages::trailing_semicolon(candidate, next, view))
            }
        }
    }

    /// Whether an `else` starts a line in the column of the call's name, and so is meant for the macro's `if`.
    fn is_directly_below(&self, word: Token, callee: Callee) -> bool {
        let indentation = |token: Token| {
            let at = self.view.position(token.location())?;
            let before = &at.text[(at.offset + 1).saturating_sub(at.column as usize)..at.offset];
            before.trim_ascii().is_empty().then_some(before)
        };
        let of_else = indentation(word).filter(|blanks| !blanks.is_empty());
        of_else.is_some() && of_else == indentation(callee.written_name)
    }

    /// Whether the declaration at this index hides another, which the argument may have meant.
    fn hides_declaration(&self, capture: &Capture, declaration: usize) -> bool {
        // Macros that are written together hand on such names as `__ret` on purpose.
        let is_private = !self.expansion.is_written(capture.name)
            && self.view.lexicon().spelling(capture.name.symbol()).starts_with(b"_");
        !is_private && find_declaration(self.output, declaration, self.words).is_some()
    }

    /// Where a finding is. That is the macro's name, unless it is in a body and the harm is done in the text.
    fn token_to_mark(&self, candidate: &Candidate, neighbour: Option<Token>) -> Token {
        let Callee { name, written_name, .. } = candidate.callee;
        let is_from_body = |token: Token| {
            let own = &self.output[self.expansion.output.clone()];
            !self.expansion.is_written(token) && own.iter().any(|other| other.location() == token.location())
        };
        if self.expansion.is_written(name) {
            name
        } else if candidate.parameter.is_none() && neighbour.is_some_and(|neighbour| !is_from_body(neighbour)) {
            // After `#define TOTAL SIZE`, `TOTAL * 2` is reported at `TOTAL`.
            written_name
        } else if self.expansion.is_written(candidate.token) {
            // After `#define LEAST min`, `LEAST(i++, n)` is reported at the `++`.
            candidate.token
        } else {
            name
        }
    }
}
