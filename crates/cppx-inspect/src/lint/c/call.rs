//! The first pass: notes the candidates of one call.

use cppx_driver::observer::View;
use cppx_token::{Symbol, Token};

use super::assertions::{Assertions, OtherBuilds, is_assertion_name};
use super::candidate::{Callee, Candidate, CandidateKind, ExposedPart, Fate};
use super::captures::find_captures;
use super::dangling_else::find_open_if;
use super::endings::is_whole_statement;
use super::evaluations::EvaluationCounter;
use super::fuel::Fuel;
use super::grouping::find_root;
use super::loops::find_repeating_loop;
use super::side_effects::side_effects;
use super::split::{Split, is_harmed_by_split};
use super::syntax::{MAX_OPERAND_TOKENS, Words};
use crate::text::quote;

/// In a result with more tokens, no argument is followed.
const MAX_RESULT_TOKENS: usize = 50_000;

/// A call in progress.
pub(super) struct Call {
    pub(super) callee: Callee,
    /// Where its result starts in the output.
    pub(super) output_start: usize,
    /// The index of the argument whose prescan started last.
    pub(super) prescanning: usize,
    /// The index of the first candidate that was noted since its rescan began.
    first_candidate: usize,
    arguments: Vec<Argument>,
    split: Option<Split>,
    /// The last token of its definition.
    last_of_body: Option<Token>,
    /// Whether its result may declare a name that an argument uses.
    may_capture: bool,
}

struct Argument {
    parameter: Symbol,
    /// As they were collected or, once that is done, prescanned. There are none if they are too many.
    tokens: Vec<Token>,
}

impl Argument {
    fn new(parameter: Symbol, tokens: &[Token]) -> Self {
        Self { parameter, tokens: if tokens.len() > MAX_OPERAND_TOKENS { Vec::new() } else { tokens.to_vec() } }
    }
}

impl Call {
    pub(super) fn new(
        name: Token,
        written_name: Token,
        collected: &[&[Token]],
        output_start: usize,
        view: View,
    ) -> Self {
        let binding = view.expander.table.get(name.symbol());
        let definition = view.expander.definition(binding);
        let arguments = definition.parameters.iter().zip(collected);
        // A call in the text answers for all the bodies that it leads to, and an inner call for its own.
        let may_capture = name.location() == written_name.location()
            || definition.replacement.iter().any(|token| token.is(Symbol::SEMICOLON));
        Self {
            callee: Callee { name, written_name, defined: binding.location() },
            output_start,
            prescanning: 0,
            first_candidate: 0,
            arguments: arguments.map(|(parameter, tokens)| Argument::new(parameter.symbol(), tokens)).collect(),
            split: Split::find(collected, view).filter(|_| is_harmed_by_split(definition)),
            last_of_body: definition.replacement.last().copied(),
            may_capture,
        }
    }

    pub(super) fn end_prescan(&mut self, tokens: &[Token]) {
        if let Some(argument) = self.arguments.get_mut(self.prescanning) {
            *argument = Argument::new(argument.parameter, tokens);
        }
    }

    /// Notes the arguments that no brackets hold together. They come before those of any call that the body hands them
    /// on to, so a finding names the call that the argument was written in.
    pub(super) fn start_rescan(&mut self, candidates: &mut Vec<Candidate>, view: View) {
        self.first_candidate = candidates.len();
        for Argument { parameter, tokens } in &self.arguments {
            if let Some((root, index)) = find_root(tokens, Words(view.lexicon())) {
                candidates.push(self.exposed(Some(*parameter), tokens, index, ExposedPart::Root(root)));
            }
        }
    }

    /// Notes what shows only in the `result` of the rescan.
    pub(super) fn finish(
        mut self,
        result: &[Token],
        candidates: &mut Vec<Candidate>,
        fuel: &mut Fuel,
        assertions: &mut Assertions,
        view: View,
    ) {
        let words = Words(view.lexicon());
        if result.len() <= MAX_OPERAND_TOKENS {
            self.note_body(result, candidates, words);
        }
        if result.len() > MAX_RESULT_TOKENS {
            return;
        }
        for index in 0..self.arguments.len() {
            self.note_effects(index, result, candidates, fuel, assertions, view);
        }
        if self.may_capture {
            self.note_captures(result, candidates, words);
        }
        if let Some(split) = self.split.take()
            && !result.is_empty()
            && !split.is_rejoined_in(result)
        {
            candidates.push(self.candidate(None, split.before, CandidateKind::SplitArgument { hint: split.hint }));
        }
    }

    fn note_body(&self, result: &[Token], candidates: &mut Vec<Candidate>, words: Words) {
        if let Some((root, index)) = find_root(result, words) {
            candidates.push(self.exposed(None, result, index, ExposedPart::Root(root)));
        }
        // In `ID(if (c) f())` and `ID(n;)`, the caller can see the `if` and the `;`.
        let is_given = |token: Token| self.parameter_with(token).is_some();
        if let Some(index) = find_open_if(result, words)
            && !is_given(result[index])
        {
            candidates.push(self.exposed(None, result, index, ExposedPart::OpenIf));
        }
        if let Some(last) = result.last()
            && self.last_of_body.is_some_and(|own| own.location() == last.location())
            && matches!(last.symbol(), Symbol::SEMICOLON | Symbol::CLOSE_BRACE)
            && result.len() > 1
            && is_whole_statement(result, words)
        {
            candidates.push(self.exposed(None, result, result.len() - 1, ExposedPart::Ending));
        }
    }

    /// Notes what becomes of each side effect of the argument at `index`.
    fn note_effects(
        &self,
        index: usize,
        result: &[Token],
        candidates: &mut Vec<Candidate>,
        fuel: &mut Fuel,
        assertions: &mut Assertions,
        view: View,
    ) {
        let words = Words(view.lexicon());
        let Argument { parameter, tokens } = &self.arguments[index];
        for effect in side_effects(tokens, words) {
            if !fuel.spend(result.len() + candidates.len().saturating_sub(self.first_candidate)) {
                return;
            }
            let inner_assertion = self.take_inner_fates(effect.token, candidates);
            let times = EvaluationCounter::new(effect.token.location(), words).count(result);
            let fate = if effect.must_not_repeat && times > 1 {
                Fate::Repeated(times)
            } else if self.is_left_out(index, times, inner_assertion, assertions, view) {
                Fate::Asserted(times)
            } else if effect.must_not_repeat
                && let Some(keyword) = find_repeating_loop(effect.token, tokens, result, fuel, words)
            {
                Fate::Looped(keyword)
            } else {
                continue;
            };
            let kind = CandidateKind::Effect { argument: quote(tokens, view), fate };
            candidates.push(self.candidate(Some(*parameter), effect.token, kind));
        }
    }

    /// Removes what the calls that this one handed an effect on to have noted of it, since only the whole counts. With
    /// `#define SIZE(x) sizeof(min(x, 1))`, `min` repeats `x` and `SIZE` evaluates it not at all. If one of them is an
    /// assertion, gives how often that evaluates the effect.
    fn take_inner_fates(&self, effect: Token, candidates: &mut Vec<Candidate>) -> Option<u32> {
        let is_same = |candidate: &mut Candidate| {
            candidate.token.location() == effect.location() && matches!(candidate.kind, CandidateKind::Effect { .. })
        };
        let mut asserted = None;
        for inner in candidates.extract_if(self.first_candidate.min(candidates.len()).., is_same) {
            if let CandidateKind::Effect { fate: Fate::Asserted(times), .. } = inner.kind {
                asserted = Some(times);
            }
        }
        asserted
    }

    /// Whether this is an assertion that some build leaves out, with the argument at `index`. In this build it
    /// evaluates that so many `times`, of which `inner` are by another assertion.
    fn is_left_out(
        &self,
        index: usize,
        times: u32,
        inner: Option<u32>,
        assertions: &mut Assertions,
        view: View,
    ) -> bool {
        let name = view.lexicon().spelling(self.callee.name.symbol());
        // `#define AT(i) (assert((i) < n), v[i])` evaluates its argument in every build.
        let is_assertion = inner.map_or_else(|| is_assertion_name(name), |inner| times <= inner);
        if !is_assertion || assertions.is_in_debug_code() {
            return false;
        }
        if times == 0 {
            return true;
        }
        match assertions.other_builds(self.callee, index, view) {
            _ if assertions.stay_on => false,
            OtherBuilds::Alike => inner.is_some(),
            OtherBuilds::Evaluate => false,
            OtherBuilds::Drop => true,
        }
    }

    fn note_captures(&self, result: &[Token], candidates: &mut Vec<Candidate>, words: Words) {
        if self.arguments.is_empty() || !result.iter().any(|token| token.is(Symbol::SEMICOLON)) {
            return;
        }
        let given = self.arguments.iter().flat_map(|argument| argument.tokens.iter().copied());
        for capture in find_captures(given, result, words) {
            let name = capture.name;
            candidates.push(self.candidate(self.parameter_with(name), name, CandidateKind::Captured(capture)));
        }
    }

    /// The parameter whose argument holds `token`.
    fn parameter_with(&self, token: Token) -> Option<Symbol> {
        let holds = |argument: &&Argument| argument.tokens.iter().any(|given| given.location() == token.location());
        self.arguments.iter().find(holds).map(|argument| argument.parameter)
    }

    fn candidate(&self, parameter: Option<Symbol>, token: Token, kind: CandidateKind) -> Candidate {
        Candidate { callee: self.callee, parameter, token, kind }
    }

    fn exposed(&self, parameter: Option<Symbol>, tokens: &[Token], index: usize, part: ExposedPart) -> Candidate {
        self.candidate(parameter, tokens[index], CandidateKind::Exposed { tokens: tokens.to_vec(), index, part })
    }
}
