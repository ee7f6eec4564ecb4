//! Why an expression has no value, or a declaration no known meaning.

use std::fmt;
use std::sync::Arc;

use cppx_token::Location;

pub(super) type EvalResult<T> = Result<T, Failure>;

/// Why a macro is not given as a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// It takes arguments.
    FunctionLike,
    /// It expands to nothing, as an include guard does.
    Empty,
    /// It is no valid expression: a type, a keyword, an initializer or a statement, say.
    NotAnExpression,
    /// It needs a variable, a function or an address, which only the running program has.
    NotConstant,
    /// It depends on where or when it is used, as an alias of `__LINE__` or `__DATE__` does.
    DependsOnUse,
    /// It uses a name that is not declared, or a type that is not complete.
    Undeclared,
    /// It depends on a declaration that was not fully understood.
    UnknownDeclaration,
    /// The language gives it no value, as with a division by zero.
    Undefined,
    /// It needs a type, an operator or a rule of the target that cppx does not have.
    Unsupported,
    /// It is too long, or nested too deeply.
    LimitExceeded,
}

impl Reason {
    /// Its name in JSON, such as `function-like`.
    pub fn id(self) -> &'static str {
        match self {
            Self::FunctionLike => "function-like",
            Self::Empty => "empty",
            Self::NotAnExpression => "not-an-expression",
            Self::NotConstant => "not-constant",
            Self::DependsOnUse => "depends-on-use",
            Self::Undeclared => "undeclared",
            Self::UnknownDeclaration => "unknown-declaration",
            Self::Undefined => "undefined",
            Self::Unsupported => "unsupported",
            Self::LimitExceeded => "limit-exceeded",
        }
    }
}

/// Why there is no value. It is displayed as its message.
#[derive(Clone, Debug)]
pub struct Failure(Arc<Details>);

#[derive(Clone, Debug)]
struct Details {
    reason: Reason,
    message: String,
    location: Location,
    cause: Option<Failure>,
}

impl Failure {
    /// One with no location.
    pub fn new(reason: Reason, message: impl Into<String>) -> Self {
        Self(Arc::new(Details { reason, message: message.into(), location: Location::NONE, cause: None }))
    }

    /// With a location, unless it has one.
    pub(super) fn at(mut self, location: Location) -> Self {
        if self.0.location == Location::NONE {
            Arc::make_mut(&mut self.0).location = location;
        }
        self
    }

    /// The failure of a use of the declaration that failed in this way. It keeps only the first cause of a chain.
    pub(super) fn leads_to(&self, message: String) -> Self {
        let cause = Some(self.cause().unwrap_or(self).clone());
        Self(Arc::new(Details { reason: Reason::UnknownDeclaration, message, location: Location::NONE, cause }))
    }

    /// The kind of failure.
    pub fn reason(&self) -> Reason {
        self.0.reason
    }

    /// The token at which it was found, or [`Location::NONE`].
    pub fn location(&self) -> Location {
        self.0.location
    }

    /// What was not understood in the declaration that the value depends on.
    pub fn cause(&self) -> Option<&Self> {
        self.0.cause.as_ref()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

/// Fails with a [`Reason`] and a formatted message.
macro_rules! fail {
    ($reason:ident, $($message:tt)+) => {
        return Err($crate::constant::failure::Failure::new(
            $crate::constant::failure::Reason::$reason,
            format!($($message)+),
        ))
    };
}
pub(super) use fail;
