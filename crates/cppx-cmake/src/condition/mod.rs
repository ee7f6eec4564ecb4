//! The conditions of `if`, `elseif` and `while`.
//!
//! Which words are operators is known only once the arguments have been evaluated, since a variable may hold
//! `NOT;a`. The words are first turned into a [`Plan`], a list of operations, and that is carried out. Nearly always
//! the operators are the ones in the source, so a command keeps the plan that they make.

mod keyword;
mod plan;

use self::keyword::Keyword;
pub(crate) use self::keyword::{Binary, Relation, Unary};
pub(crate) use self::plan::{Operand, Operation, Plan};
use crate::error::Error;
use crate::value::Value;

/// Why a condition has no truth value.
pub(crate) enum ConditionError {
    /// The words are not a condition.
    Malformed(Error),
    Fatal(Error),
}

impl ConditionError {
    pub(crate) fn into_error(self) -> Error {
        let (Self::Malformed(error) | Self::Fatal(error)) = self;
        error
    }
}

impl From<Error> for ConditionError {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

/// Whether a word that is not quoted would be an operator or a parenthesis.
#[inline]
pub(crate) fn is_keyword(word: &Value) -> bool {
    Keyword::parse(word).is_some()
}
