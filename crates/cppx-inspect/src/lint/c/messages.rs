//! The words of each finding.

use cppx_driver::observer::View;
use cppx_token::{Symbol, Token};

use super::candidate::{Candidate, Fate};
use super::grouping::Regrouping;
use super::syntax::Surroundings;
use crate::lint::rule::Rule;
use crate::text::quote;

const WRAP_OR_BRACE: &str = "wrap the body in `do { … } while (0)`, or put braces around the call";

/// A finding that has no place yet.
pub(super) struct Message {
    pub(super) rule: Rule,
    pub(super) reason: String,
    pub(super) mend: String,
    /// The token outside the call that the harm comes from, if there is one.
    pub(super) neighbour: Option<Token>,
}

pub(super) fn side_effect(candidate: &Candidate, argument: &str, fate: Fate, view: View) -> Message {
    let name = spell(candidate.callee.name, view);
    let (rule, harm) = match fate {
        Fate::Repeated(2) => (Rule::RepeatedSideEffect, "may evaluate it twice".to_owned()),
        Fate::Repeated(times) => (Rule::RepeatedSideEffect, format!("may evaluate it {times} times")),
        Fate::Looped(keyword) => {
            (Rule::SideEffectInLoop, format!("evaluates it on each round of a `{}` loop", spell(keyword, view)))
        }
        Fate::Asserted(0) => (Rule::SideEffectInAssert, "does not evaluate it in this build".to_owned()),
        Fate::Asserted(_) => (Rule::SideEffectInAssert, "does not evaluate it when assertions are off".to_owned()),
    };
    Message {
        rule,
        reason: format!("`{argument}` has a side effect, and `{name}` {harm}"),
        mend: "evaluate it into a variable before the call".to_owned(),
        neighbour: None,
    }
}

pub(super) fn unparenthesized(
    candidate: &Candidate,
    surroundings: &Surroundings,
    regrouping: Regrouping,
    view: View,
) -> Message {
    let name = spell(candidate.callee.name, view);
    let own = quote(surroundings.tokens, view);
    let whole = quote(&surroundings.with_neighbours(regrouping), view);
    let reason = |what| format!("the {what} `{own}` of `{name}` regroups with its neighbours in `{whole}`");
    let neighbour = surroundings.neighbour(regrouping);
    match candidate.parameter {
        Some(parameter) => Message {
            rule: Rule::UnparenthesizedArgument,
            reason: reason("argument"),
            mend: format!("write `({})` in the definition of `{name}`", view.lexicon().display(parameter)),
            neighbour,
        },
        None => Message {
            rule: Rule::UnparenthesizedBody,
            reason: reason("body"),
            mend: format!("put the body of `{name}` in parentheses"),
            neighbour,
        },
    }
}

/// `keyword` is the `if`, `else` or loop that controls the first statement.
pub(super) fn unbraced_statements(candidate: &Candidate, keyword: Token, view: View) -> Message {
    let name = spell(candidate.callee.name, view);
    let neighbour = Some(keyword);
    let keyword = spell(keyword, view);
    let reason = |what| format!("{what} is several statements, and only the first is under the `{keyword}`");
    match candidate.parameter {
        Some(parameter) => {
            let parameter = view.lexicon().display(parameter);
            Message {
                rule: Rule::UnbracedStatements,
                reason: reason(format!("the argument `{parameter}` of `{name}`")),
                mend: format!("put `{parameter}` in braces in the definition"),
                neighbour,
            }
        }
        None => Message {
            rule: Rule::UnbracedStatements,
            reason: reason(format!("`{name}`")),
            mend: WRAP_OR_BRACE.to_owned(),
            neighbour,
        },
    }
}

pub(super) fn split_argument(candidate: &Candidate, hint: &str, view: View) -> Message {
    let name = spell(candidate.callee.name, view);
    let last = spell(candidate.token, view);
    Message {
        rule: Rule::SplitArgument,
        reason: format!("an argument of `{name}` ends at the comma after `{last}`: {hint}"),
        mend: "put the whole argument in parentheses".to_owned(),
        neighbour: None,
    }
}

/// `word` is the `else`.
pub(super) fn taken_else(candidate: &Candidate, word: Token, view: View) -> Message {
    let name = spell(candidate.callee.name, view);
    Message {
        rule: Rule::DanglingElse,
        reason: format!("the `else` after this call binds to the `if` in `{name}`, and not to the one before the call"),
        mend: WRAP_OR_BRACE.to_owned(),
        neighbour: Some(word),
    }
}

/// `word` is the `else`.
pub(super) fn orphaned_else(candidate: &Candidate, word: Token, view: View) -> Message {
    let name = spell(candidate.callee.name, view);
    let last = spell(candidate.token, view);
    let reason = format!("`{name}` ends in `{last}`, so the `;` after the call leaves the `else` with no `if`");
    if candidate.token.is(Symbol::SEMICOLON) {
        return Message { reason, ..trailing_semicolon(candidate, word, view) };
    }
    Message { rule: Rule::DanglingElse, reason, mend: WRAP_OR_BRACE.to_owned(), neighbour: Some(word) }
}

/// `next` is the token that was meant to go on with the expression.
pub(super) fn trailing_semicolon(candidate: &Candidate, next: Token, view: View) -> Message {
    let name = spell(candidate.callee.name, view);
    Message {
        rule: Rule::TrailingSemicolon,
        reason: format!(
            "`{name}` is used as a value, and its `;` ends the expression before `{}`",
            quote(&[next], view)
        ),
        mend: format!("remove the `;` at the end of `{name}`"),
        neighbour: Some(next),
    }
}

pub(super) fn captured_argument(candidate: &Candidate, view: View) -> Message {
    let name = spell(candidate.callee.name, view);
    let variable = spell(candidate.token, view);
    Message {
        rule: Rule::CapturedArgument,
        reason: format!("`{variable}` in an argument means the `{variable}` that `{name}` declares, not the caller's"),
        mend: format!("give the macro's `{variable}` a name that no caller uses"),
        neighbour: None,
    }
}

fn spell(token: Token, view: View) -> String {
    view.lexicon().display(token.symbol())
}
