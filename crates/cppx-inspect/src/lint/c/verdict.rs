//! Judges suspects by where their tokens ended up, and words the findings.

use cppx_driver::observer::View;
use cppx_token::diagnostic::Place;
use cppx_token::{Flags, Location, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Expansion;
use super::effects::{Counter, Fuel, is_unevaluated_after};
use super::grouping::{Joint, Setting};
use super::suspect::{Charge, Suspect};
use super::syntax::Words;
use crate::Paths;
use crate::lint::comments::Waivers;
use crate::lint::{Finding, Findings, Rule};
use crate::text::quote;

pub(super) struct Court {
    paths: Paths,
    pub(super) findings: Findings,
    /// Where the expansions start that were too large to be checked in full.
    pub(super) unchecked: Vec<Location>,
    /// By where each file starts.
    waivers: FxHashMap<Location, Waivers>,
}

struct Verdict {
    rule: Rule,
    reason: String,
    mend: String,
}

impl Court {
    pub(super) fn new(paths: Paths) -> Self {
        Self { paths, findings: Findings::new(), unchecked: Vec::new(), waivers: FxHashMap::default() }
    }

    pub(super) fn judge(&mut self, expansion: &Expansion, output: &[Token], view: View) {
        if expansion.name.has(Flags::SYSTEM) || self.findings.is_full() {
            return;
        }
        let mut copies: FxHashMap<Location, Vec<usize>> =
            expansion.suspects.iter().map(|it| (it.token.location(), vec![])).collect();
        for index in expansion.output.clone() {
            copies.get_mut(&output[index].location()).into_iter().for_each(|copies| copies.push(index));
        }
        // Many calls may have handled one joint. The first that it parted in is blamed.
        let mut settled = FxHashSet::default();
        let mut fuel = Fuel::new();
        fuel.add(expansion.output.len());
        for suspect in &expansion.suspects {
            let (words, location) = (Words(view.lexicon()), suspect.token.location());
            let verdict = match &suspect.charge {
                Charge::Repeats { .. } if !fuel.spend(expansion.output.len()) => None,
                Charge::Repeats { argument, times } => {
                    let (before, result) = (&output[..expansion.output.start], &output[expansion.output.clone()]);
                    let survives =
                        !is_unevaluated_after(before, words) && Counter::new(location, words).evaluations(result) > 1;
                    survives.then(|| repeated(suspect, argument, *times, view))
                }
                Charge::MayPart { .. } if settled.contains(&location) => None,
                Charge::MayPart { tokens, index, joint } => {
                    const MAX_COPIES: usize = 64;
                    let starts = copies[&location].iter().take(MAX_COPIES).filter_map(|copy| copy.checked_sub(*index));
                    let mut settings = starts.filter_map(|start| setting(tokens, start, output));
                    settings
                        .find_map(|setting| parted(suspect, *joint, &setting, view))
                        .inspect(|_| _ = settled.insert(location))
                }
                Charge::Split { hint } => Some(split(suspect, hint, view)),
            };
            verdict.into_iter().for_each(|verdict| self.record(verdict, suspect, expansion, view));
        }
        if fuel.has_run_out() {
            self.unchecked.push(expansion.written.start);
        }
    }

    fn record(
        &mut self,
        Verdict { rule, reason, mend }: Verdict,
        suspect: &Suspect,
        expansion: &Expansion,
        view: View,
    ) {
        let is_written = |token: Token| expansion.written.contains(&token.location());
        // Through an alias, the arguments are in the text and the name is not.
        let culprit = if is_written(suspect.token) && !is_written(suspect.name) { suspect.token } else { suspect.name };
        let places = [culprit.location(), expansion.name.location(), suspect.defined];
        let is_in_no_file = view.position(culprit.location()).is_none_or(|at| at.is_predefined);
        if culprit.has(Flags::SYSTEM) || is_in_no_file || places.iter().any(|&at| self.is_waived(rule, at, view)) {
            return;
        }
        let length = |token: Token| view.lexicon().spelling(token.symbol()).len();
        let Some(place) = self.place(culprit.location(), length(culprit), view) else { return };
        let name = |token: Token| view.lexicon().display(token.symbol());
        let outer =
            self.place(expansion.name.location(), length(expansion.name), view).filter(|_| !is_written(culprit));
        let defined = self.place(suspect.defined, length(suspect.name), view);
        let related = [
            outer.map(|place| (format!("in this expansion of `{}`", name(expansion.name)), place)),
            defined.map(|place| (format!("`{}` is defined here", name(suspect.name)), place)),
        ];
        self.findings.add(Finding { rule, place, reason, mend, related: related.into_iter().flatten().collect() });
    }

    fn is_waived(&mut self, rule: Rule, location: Location, view: View) -> bool {
        let Some(at) = view.position(location) else { return false };
        let file = self.waivers.entry(Location(location.0 - at.offset as u32));
        file.or_insert_with(|| Waivers::read(at.text, &["//", "/*"])).cover(rule, at.line)
    }

    fn place(&self, location: Location, length: usize, view: View) -> Option<Place> {
        let at = view.position(location)?;
        Some(match at.is_predefined {
            true => Place::new(at.path, 0, 0),
            false => {
                Place::new(self.paths.shorten(at.path), at.line, at.column).with_excerpt(at.text, at.offset, length)
            }
        })
    }
}

/// The neighbours of `tokens`, if they are still together at `start`.
fn setting<'a>(tokens: &[Token], start: usize, output: &'a [Token]) -> Option<Setting<'a>> {
    let (before, rest) = output.split_at(start);
    let (found, after) = rest.split_at_checked(tokens.len())?;
    let is_same = found.iter().zip(tokens).all(|(a, b)| a.location() == b.location() && a.is(b.symbol()));
    is_same.then_some(Setting { before, tokens: found, after })
}

fn repeated(suspect: &Suspect, argument: &str, times: u32, view: View) -> Verdict {
    let name = view.lexicon().display(suspect.name.symbol());
    let times = if times == 2 { "twice".to_owned() } else { format!("{times} times") };
    Verdict {
        rule: Rule::RepeatedSideEffect,
        reason: format!("`{argument}` has a side effect, and `{name}` may evaluate it {times}"),
        mend: "evaluate it into a variable before the call".to_owned(),
    }
}

fn parted(suspect: &Suspect, joint: Joint, setting: &Setting, view: View) -> Option<Verdict> {
    let (words, spell) = (Words(view.lexicon()), |symbol| view.lexicon().display(symbol));
    let (name, parameter) = (spell(suspect.name.symbol()), suspect.parameter.map(spell));
    let Joint::Operator(precedence) = joint else {
        let governor = spell(setting.governor(words)?.symbol());
        let (what, mend) = match parameter {
            Some(parameter) => (
                format!("the argument `{parameter}` of `{name}`"),
                format!("put `{parameter}` in braces in the definition"),
            ),
            None => {
                (format!("`{name}`"), "wrap the body in `do { … } while (0)`, or put braces around the call".to_owned())
            }
        };
        let reason = format!("{what} is several statements, and only the first is under the `{governor}`");
        return Some(Verdict { rule: Rule::UnbracedStatements, reason, mend });
    };
    let (left, right) = setting.regrouping(suspect.token, precedence, words)?;
    let shown = [
        &setting.before[setting.before.len() - left..],
        setting.tokens,
        &setting.after[..right.min(setting.after.len())],
    ];
    let (own, whole) = (quote(setting.tokens, view), quote(&shown.concat(), view));
    let (rule, what, mend) = match parameter {
        Some(parameter) => {
            (Rule::UnparenthesizedArgument, "argument", format!("write `({parameter})` in the definition of `{name}`"))
        }
        None => (Rule::UnparenthesizedBody, "body", format!("put the body of `{name}` in parentheses")),
    };
    Some(Verdict {
        rule,
        reason: format!("the {what} `{own}` of `{name}` regroups with its neighbours in `{whole}`"),
        mend,
    })
}

fn split(suspect: &Suspect, hint: &str, view: View) -> Verdict {
    let [name, last] = [suspect.name, suspect.token].map(|token| view.lexicon().display(token.symbol()));
    Verdict {
        rule: Rule::SplitArgument,
        reason: format!("an argument of `{name}` ends at the comma after `{last}`: {hint}"),
        mend: "put the whole argument in parentheses".to_owned(),
    }
}
