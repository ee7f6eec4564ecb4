//! What the first pass hands to the second: the arguments and bodies that could go wrong, depending on where they end
//! up.

use cppx_token::{Location, Symbol, Token};

use super::captures::Capture;
use super::grouping::Root;

/// The macro that one call is of.
#[derive(Clone, Copy)]
pub(super) struct Callee {
    /// Its name in the call.
    pub(super) name: Token,
    /// The same if that is written in the text, or else the name there that led to the call.
    pub(super) written_name: Token,
    /// Where it is defined.
    pub(super) defined: Location,
}

/// Something in one call that may turn out to be a finding.
pub(super) struct Candidate {
    pub(super) callee: Callee,
    /// The parameter whose argument is meant, or none for the body.
    pub(super) parameter: Option<Symbol>,
    /// The token to follow into the output.
    pub(super) token: Token,
    pub(super) kind: CandidateKind,
}

pub(super) enum CandidateKind {
    /// The token is a side effect of `argument`, such as the `++` of `min(i++, n)`.
    Effect { argument: String, fate: Fate },
    /// The token is one of `tokens`, at `index`. Nothing holds those together, so their neighbours decide what they
    /// mean.
    Exposed { tokens: Vec<Token>, index: usize, part: ExposedPart },
    /// The token is a name in an argument, which the body declares too.
    Captured(Capture),
    /// The token ends an argument because brackets do not protect a comma, as `i` does in `swap(v[i, j])`.
    SplitArgument { hint: String },
}

/// What a call does with a side effect.
#[derive(Clone, Copy)]
pub(super) enum Fate {
    /// It evaluates it so many times.
    Repeated(u32),
    /// It evaluates it on each round of the loop with this keyword.
    Looped(Token),
    /// It is an assertion, which evaluates it so many times in this build and never in some build.
    Asserted(u32),
}

/// What a token is to the argument or body that it is exposed in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ExposedPart {
    /// The root of its syntax tree, such as the `+` of `twice(a + 1)`.
    Root(Root),
    /// An `if` that has no `else`.
    OpenIf,
    /// The `;` or `}` that makes it a whole statement.
    Ending,
}
