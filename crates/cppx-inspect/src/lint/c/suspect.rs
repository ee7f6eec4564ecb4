//! What is worth a second look in one call.

use cppx_driver::observer::{View, stray_comma};
use cppx_macro::Shape;
use cppx_token::{Flags, Location, Symbol, Token};
use rustc_hash::FxHashSet;

use super::effects::{Counter, Fuel, side_effects};
use super::grouping::{Joint, weakest_joint};
use super::syntax::{self, Words};
use crate::text::quote;

/// Longer arguments and bodies are not looked into, and nor are the results that are longer still.
const LONGEST_PART: usize = 2000;
const LONGEST_RESULT: usize = 50_000;
const MAX_EFFECTS: usize = 8;

/// Something that may do harm, depending on where it ends up.
pub(super) struct Suspect {
    /// The call's name, and that name in the macro's definition.
    pub(super) name: Token,
    pub(super) defined: Location,
    /// The parameter whose argument is to blame, or none if the body is.
    pub(super) parameter: Option<Symbol>,
    /// The token to follow.
    pub(super) token: Token,
    pub(super) charge: Charge,
}

pub(super) enum Charge {
    /// The token is a side effect in this argument, which the call evaluates so many times.
    Repeats { argument: String, times: u32 },
    /// The token is the weakest joint of these, at this index.
    MayPart { tokens: Vec<Token>, index: usize, joint: Joint },
    /// The token ends an argument, because brackets did not keep a comma from doing so.
    Split { hint: String },
}

/// A call in progress.
pub(super) struct Call {
    name: Token,
    defined: Location,
    /// Where its result starts in the output.
    pub(super) start: usize,
    pub(super) prescanning: usize,
    /// The index of the first suspect that its rescan may have found.
    first_suspect: usize,
    arguments: Vec<Argument>,
    split: Option<Split>,
}

struct Argument {
    parameter: Option<Symbol>,
    /// The side effects that it holds once each, and its text if there are any.
    effects: Vec<Token>,
    text: String,
    joint: Option<(Token, Charge)>,
}

struct Split {
    /// The tokens on each side of the comma.
    sides: [Token; 2],
    hint: String,
}

impl Argument {
    fn new(parameter: Option<Symbol>, tokens: &[Token], view: View) -> Self {
        let tokens = if tokens.len() > LONGEST_PART { &[] } else { tokens };
        let mut effects = side_effects(tokens, Words(view.lexicon()));
        effects.truncate(MAX_EFFECTS);
        effects.retain(|effect| tokens.iter().filter(|token| token.location() == effect.location()).count() == 1);
        let text = if effects.is_empty() { String::new() } else { quote(tokens, view) };
        Self { parameter, effects, text, joint: joint(tokens, view) }
    }
}

fn joint(tokens: &[Token], view: View) -> Option<(Token, Charge)> {
    let (joint, index) = weakest_joint(Some(tokens).filter(|it| it.len() <= LONGEST_PART)?, Words(view.lexicon()))?;
    Some((tokens[index], Charge::MayPart { tokens: tokens.to_vec(), index, joint }))
}

impl Call {
    pub(super) fn new(name: Token, collected: &[&[Token]], start: usize, view: View) -> Self {
        let binding = view.expander.table.get(name.symbol());
        let definition = view.expander.definition(binding);
        let arguments = definition.parameters.iter().zip(collected);
        let arguments =
            arguments.map(|(parameter, tokens)| Argument::new(Some(parameter.symbol()), tokens, view)).collect();
        let split = split(collected, view).filter(|_| {
            let used: FxHashSet<_> = definition.replacement.iter().map(|token| token.symbol()).collect();
            let is_used = |parameter: &Token| used.contains(&parameter.symbol());
            // A variadic macro that takes its list apart knows what it does.
            match definition.shape {
                Shape::Variadic => definition.parameters.iter().all(is_used),
                _ => definition.parameters.iter().any(is_used),
            }
        });
        Self { name, defined: binding.location(), start, prescanning: 0, first_suspect: 0, arguments, split }
    }

    pub(super) fn prescanned(&mut self, tokens: &[Token], view: View) {
        if let Some(argument) = self.arguments.get_mut(self.prescanning) {
            *argument = Argument::new(argument.parameter, tokens, view);
        }
    }

    fn suspect(&self, parameter: Option<Symbol>, (token, charge): (Token, Charge)) -> Suspect {
        Suspect { name: self.name, defined: self.defined, parameter, token, charge }
    }

    /// An argument comes before those of the calls that it is handed on to, so the call that it was written in is blamed.
    pub(super) fn substituted(&mut self, suspects: &mut Vec<Suspect>) {
        self.first_suspect = suspects.len();
        for index in 0..self.arguments.len() {
            let joint = self.arguments[index].joint.take();
            suspects.extend(joint.map(|joint| self.suspect(self.arguments[index].parameter, joint)));
        }
    }

    pub(super) fn leave(mut self, result: &[Token], suspects: &mut Vec<Suspect>, fuel: &mut Fuel, view: View) {
        suspects.extend(joint(result, view).map(|joint| self.suspect(None, joint)));
        if result.len() > LONGEST_RESULT {
            return;
        }
        for Argument { parameter, effects, text, .. } in &self.arguments {
            for &effect in effects {
                if !fuel.spend(result.len() + suspects.len().saturating_sub(self.first_suspect)) {
                    return;
                }
                // This call has the last word over those that it handed the argument on to.
                let is_overruled = |it: &mut Suspect| {
                    it.token.location() == effect.location() && matches!(it.charge, Charge::Repeats { .. })
                };
                suspects.extract_if(self.first_suspect.min(suspects.len()).., is_overruled).for_each(drop);
                if let times @ 2.. = Counter::new(effect.location(), Words(view.lexicon())).evaluations(result) {
                    suspects
                        .push(self.suspect(*parameter, (effect, Charge::Repeats { argument: text.clone(), times })));
                }
            }
        }
        if let Some(Split { sides: [left, right], hint }) = self.split.take() {
            let is_rejoined = |three: &[Token]| {
                three[1].is(Symbol::COMMA)
                    && (three[0].location() == left.location() || three[2].location() == right.location())
            };
            if !result.is_empty() && !result.windows(3).any(is_rejoined) {
                suspects.push(self.suspect(None, (left, Charge::Split { hint })));
            }
        }
    }
}

/// The first comma between arguments that lies inside `[]` or `{}`.
fn split(arguments: &[&[Token]], view: View) -> Option<Split> {
    if arguments.len() < 2 || arguments.iter().all(|tokens| tokens.len() > LONGEST_PART || syntax::is_balanced(tokens))
    {
        return None;
    }
    // Each comma is given its number for a location. `<` is too often an operator, and other commas end nothing.
    let matters = |token: &&Token| !matches!(token.symbol(), Symbol::LESS | Symbol::COMMA);
    let comma = |number| Token::new(Symbol::COMMA, Flags::NONE, Location(number));
    let list =
        (0..).zip(arguments).flat_map(|(number, tokens)| tokens.iter().filter(matters).copied().chain([comma(number)]));
    let (Location(number), hint) = stray_comma(&list.collect::<Vec<_>>(), view.lexicon())?;
    let (left, right) = (arguments[number as usize].last()?, arguments.get(number as usize + 1)?.first()?);
    Some(Split { sides: [*left, *right], hint })
}
