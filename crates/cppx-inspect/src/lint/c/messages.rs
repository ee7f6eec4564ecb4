//! The words of each finding.

use cppx_driver::observer::View;
use cppx_token::Token;

use super::candidate::Candidate;
use super::grouping::{Regrouping, Surroundings};
use crate::lint::rule::Rule;
use crate::text::quote;

/// A finding that has no place yet.
pub(super) struct Message {
    pub(super) rule: Rule,
    pub(super) reason: String,
    pub(super) mend: String,
}

pub(super) fn repeated_side_effect(candidate: &Candidate, argument: &str, times: u32, view: View) -> Message {
    let name = spell(candidate.name, view);
    let times = if times == 2 { "twice".to_owned() } else { format!("{times} times") };
    Message {
        rule: Rule::RepeatedSideEffect,
        reason: format!("`{argument}` has a side effect, and `{name}` may evaluate it {times}"),
        mend: "evaluate it into a variable before the call".to_owned(),
    }
}

pub(super) fn unparenthesized(
    candidate: &Candidate,
    surroundings: &Surroundings,
    regrouping: Regrouping,
    view: View,
) -> Message {
    let name = spell(candidate.name, view);
    let own = quote(surroundings.tokens, view);
    let whole = quote(&surroundings.with_neighbours(regrouping), view);
    let reason = |what| format!("the {what} `{own}` of `{name}` regroups with its neighbours in `{whole}`");
    match candidate.parameter {
        Some(parameter) => Message {
            rule: Rule::UnparenthesizedArgument,
            reason: reason("argument"),
            mend: format!("write `({})` in the definition of `{name}`", view.lexicon().display(parameter)),
        },
        None => Message {
            rule: Rule::UnparenthesizedBody,
            reason: reason("body"),
            mend: format!("put the body of `{name}` in parentheses"),
        },
    }
}

/// `keyword` is the `if`, `else` or loop that controls the first statement.
pub(super) fn unbraced_statements(candidate: &Candidate, keyword: Token, view: View) -> Message {
    let name = spell(candidate.name, view);
    let keyword = spell(keyword, view);
    let reason = |what| format!("{what} is several statements, and only the first is under the `{keyword}`");
    match candidate.parameter {
        Some(parameter) => {
            let parameter = view.lexicon().display(parameter);
            Message {
                rule: Rule::UnbracedStatements,
                reason: reason(format!("the argument `{parameter}` of `{name}`")),
                mend: format!("put `{parameter}` in braces in the definition"),
            }
        }
        None => Message {
            rule: Rule::UnbracedStatements,
            reason: reason(format!("`{name}`")),
            mend: "wrap the body in `do { … } while (0)`, or put braces around the call".to_owned(),
        },
    }
}

pub(super) fn split_argument(candidate: &Candidate, hint: &str, view: View) -> Message {
    let name = spell(candidate.name, view);
    let last = spell(candidate.token, view);
    Message {
        rule: Rule::SplitArgument,
        reason: format!("an argument of `{name}` ends at the comma after `{last}`: {hint}"),
        mend: "put the whole argument in parentheses".to_owned(),
    }
}

fn spell(token: Token, view: View) -> String {
    view.lexicon().display(token.symbol())
}
