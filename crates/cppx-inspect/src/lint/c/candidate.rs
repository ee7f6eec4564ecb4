//! The first pass: the arguments and bodies that could go wrong, depending on where they end up.

use cppx_driver::observer::{View, stray_comma};
use cppx_macro::{Definition, Shape};
use cppx_token::{Flags, Location, Symbol, Token};
use rustc_hash::FxHashSet;

use super::evaluations::EvaluationCounter;
use super::fuel::Fuel;
use super::grouping::{Root, find_root};
use super::side_effects::side_effects;
use super::syntax::{self, Words};
use crate::text::quote;

/// An argument or body with more tokens is not looked into.
const MAX_OPERAND_TOKENS: usize = 2000;
/// In a result with more tokens, no evaluations are counted.
const MAX_RESULT_TOKENS: usize = 50_000;
/// How many side effects of one argument are followed.
const MAX_EFFECTS: usize = 8;

/// Something in one call that may turn out to be a finding.
pub(super) struct Candidate {
    /// The macro's name in the call.
    pub(super) name: Token,
    /// Where the macro is defined.
    pub(super) defined: Location,
    /// The parameter whose argument is meant, or none for the body.
    pub(super) parameter: Option<Symbol>,
    /// The token to follow into the output.
    pub(super) token: Token,
    pub(super) kind: CandidateKind,
}

pub(super) enum CandidateKind {
    /// The token is a side effect, such as the `++` of `min(i++, n)`, and the call evaluates its argument so many
    /// times.
    RepeatedEffect { argument: String, times: u32 },
    /// The token is the root of tokens that no brackets hold together, such as the `+` of `twice(a + 1)`.
    Unbracketed(Unbracketed),
    /// The token ends an argument because brackets do not protect a comma, as `i` does in `swap(v[i, j])`.
    SplitArgument { hint: String },
}

/// An expression or a list of statements, with no brackets around it.
pub(super) struct Unbracketed {
    pub(super) tokens: Vec<Token>,
    pub(super) root: Root,
    pub(super) root_index: usize,
}

impl Unbracketed {
    fn new(tokens: &[Token], view: View) -> Option<Self> {
        if tokens.len() > MAX_OPERAND_TOKENS {
            return None;
        }
        let (root, root_index) = find_root(tokens, Words(view.lexicon()))?;
        Some(Self { tokens: tokens.to_vec(), root, root_index })
    }
}

/// A call in progress.
pub(super) struct Call {
    name: Token,
    defined: Location,
    /// Where its result starts in the output.
    pub(super) output_start: usize,
    /// The index of the argument whose prescan started last.
    pub(super) prescanning: usize,
    /// The index of the first candidate that was noted since its rescan began.
    first_candidate: usize,
    arguments: Vec<Argument>,
    split: Option<Split>,
}

struct Argument {
    parameter: Symbol,
    /// The side effects that it holds once each.
    effects: Vec<Token>,
    /// Its text for a message, if it has any side effect.
    text: String,
    unbracketed: Option<Unbracketed>,
}

impl Argument {
    fn new(parameter: Symbol, tokens: &[Token], view: View) -> Self {
        let tokens = if tokens.len() > MAX_OPERAND_TOKENS { &[] } else { tokens };
        let mut effects = side_effects(tokens, Words(view.lexicon()));
        effects.truncate(MAX_EFFECTS);
        // In `outer(twice(i++))`, it is `twice` that repeats the effect.
        effects.retain(|effect| tokens.iter().filter(|token| token.location() == effect.location()).count() == 1);
        let text = if effects.is_empty() { String::new() } else { quote(tokens, view) };
        Self { parameter, effects, text, unbracketed: Unbracketed::new(tokens, view) }
    }
}

impl Call {
    pub(super) fn new(name: Token, collected: &[&[Token]], output_start: usize, view: View) -> Self {
        let binding = view.expander.table.get(name.symbol());
        let definition = view.expander.definition(binding);
        let mut arguments = Vec::new();
        for (parameter, tokens) in definition.parameters.iter().zip(collected) {
            arguments.push(Argument::new(parameter.symbol(), tokens, view));
        }
        let split = match Split::find(collected, view) {
            Some(split) if is_harmed_by_split(definition) => Some(split),
            _ => None,
        };
        Self { name, defined: binding.location(), output_start, prescanning: 0, first_candidate: 0, arguments, split }
    }

    pub(super) fn end_prescan(&mut self, tokens: &[Token], view: View) {
        if let Some(argument) = self.arguments.get_mut(self.prescanning) {
            *argument = Argument::new(argument.parameter, tokens, view);
        }
    }

    /// Notes the unbracketed arguments. They come before those of any call that the body hands them on to, so a
    /// finding names the call that the argument was written in.
    pub(super) fn start_rescan(&mut self, candidates: &mut Vec<Candidate>) {
        self.first_candidate = candidates.len();
        for index in 0..self.arguments.len() {
            if let Some(unbracketed) = self.arguments[index].unbracketed.take() {
                candidates.push(self.unbracketed_candidate(Some(self.arguments[index].parameter), unbracketed));
            }
        }
    }

    /// Notes what shows only in the `result` of the rescan.
    pub(super) fn finish(mut self, result: &[Token], candidates: &mut Vec<Candidate>, fuel: &mut Fuel, view: View) {
        if let Some(unbracketed) = Unbracketed::new(result, view) {
            candidates.push(self.unbracketed_candidate(None, unbracketed));
        }
        if result.len() > MAX_RESULT_TOKENS {
            return;
        }
        for argument in &self.arguments {
            for &effect in &argument.effects {
                if !fuel.spend(result.len() + candidates.len().saturating_sub(self.first_candidate)) {
                    return;
                }
                self.drop_inner_repeats(effect, candidates);
                let times = EvaluationCounter::new(effect.location(), Words(view.lexicon())).count(result);
                if times > 1 {
                    let kind = CandidateKind::RepeatedEffect { argument: argument.text.clone(), times };
                    candidates.push(self.candidate(Some(argument.parameter), effect, kind));
                }
            }
        }
        if let Some(split) = self.split.take()
            && !result.is_empty()
            && !split.is_rejoined_in(result)
        {
            candidates.push(self.candidate(None, split.before, CandidateKind::SplitArgument { hint: split.hint }));
        }
    }

    /// This call's count replaces those of the calls that it handed the effect on to. With
    /// `#define SIZE(x) sizeof(min(x, 1))`, `min` repeats `x` and `SIZE` evaluates it not at all.
    fn drop_inner_repeats(&self, effect: Token, candidates: &mut Vec<Candidate>) {
        let is_repeat = |candidate: &mut Candidate| {
            candidate.token.location() == effect.location()
                && matches!(candidate.kind, CandidateKind::RepeatedEffect { .. })
        };
        candidates.extract_if(self.first_candidate.min(candidates.len()).., is_repeat).for_each(drop);
    }

    fn candidate(&self, parameter: Option<Symbol>, token: Token, kind: CandidateKind) -> Candidate {
        Candidate { name: self.name, defined: self.defined, parameter, token, kind }
    }

    fn unbracketed_candidate(&self, parameter: Option<Symbol>, unbracketed: Unbracketed) -> Candidate {
        self.candidate(parameter, unbracketed.tokens[unbracketed.root_index], CandidateKind::Unbracketed(unbracketed))
    }
}

/// A comma between two arguments that lies inside `[]` or `{}`.
struct Split {
    /// The tokens on each side of the comma.
    before: Token,
    after: Token,
    hint: String,
}

impl Split {
    /// The first in a call with these arguments.
    fn find(arguments: &[&[Token]], view: View) -> Option<Self> {
        let is_whole = |tokens: &&[Token]| tokens.len() > MAX_OPERAND_TOKENS || syntax::is_balanced(tokens);
        if arguments.len() < 2 || arguments.iter().all(is_whole) {
            return None;
        }
        // The list is put together again, and each comma has the index of the argument that it ends for a location.
        // Other commas end nothing, and `<` is too often an operator, so both are left out.
        let mut list = Vec::new();
        for (index, tokens) in arguments.iter().enumerate() {
            list.extend(tokens.iter().filter(|token| !matches!(token.symbol(), Symbol::LESS | Symbol::COMMA)));
            list.push(Token::new(Symbol::COMMA, Flags::NONE, Location(index as u32)));
        }
        let (Location(index), hint) = stray_comma(&list, view.lexicon())?;
        let before = *arguments[index as usize].last()?;
        let after = *arguments.get(index as usize + 1)?.first()?;
        Some(Self { before, after, hint })
    }

    /// Whether the body puts a comma back, as `#define PAIR(a, b) a, b` does.
    fn is_rejoined_in(&self, result: &[Token]) -> bool {
        result.windows(3).any(|three| {
            three[1].is(Symbol::COMMA)
                && (three[0].location() == self.before.location() || three[2].location() == self.after.location())
        })
    }
}

/// A macro that uses no argument does not care where they end. Nor does a variadic one that takes its list apart, as
/// `#define REST(first, ...) __VA_ARGS__` does.
fn is_harmed_by_split(definition: Definition) -> bool {
    let used: FxHashSet<_> = definition.replacement.iter().map(|token| token.symbol()).collect();
    let is_used = |parameter: &Token| used.contains(&parameter.symbol());
    match definition.shape {
        Shape::Variadic => definition.parameters.iter().all(is_used),
        _ => definition.parameters.iter().any(is_used),
    }
}
