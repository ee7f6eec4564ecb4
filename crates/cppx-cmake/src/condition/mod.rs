//! The conditions of `if`, `elseif` and `while`.
//!
//! Which words are operators is known only once the arguments have been evaluated, since a variable may hold
//! `NOT;a`. The words are first turned into a [`Plan`], a list of operations, and that is carried out. Nearly always
//! the operators are the ones in the source, so a command keeps the plan that they make.

mod keyword;
mod operate;
mod plan;

use self::keyword::Keyword;
pub(crate) use self::keyword::Relation;
pub(crate) use self::plan::Plan;
use crate::Value;
use crate::stop::Stop;

/// Why a condition has no truth value.
pub(crate) enum Failure {
    /// The words are not a condition.
    Malformed(Stop),
    Stop(Stop),
}

impl Failure {
    pub(crate) fn into_stop(self) -> Stop {
        let (Self::Malformed(stop) | Self::Stop(stop)) = self;
        stop
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// Whether a word that is not quoted would be an operator or a parenthesis.
#[inline]
pub(crate) fn is_keyword(word: &Value) -> bool {
    Keyword::parse(word).is_some()
}
