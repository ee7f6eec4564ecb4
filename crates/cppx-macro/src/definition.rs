//! What a macro is: a definition as it was written, or something that is built in.

use std::iter::zip;

use cppx_token::{Flags, Symbol, Token};
use rustc_hash::FxHashMap;

/// Whether and how a macro takes arguments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    /// It takes none, and no parentheses.
    #[default]
    Object,
    /// It takes one for each parameter.
    Function,
    /// The last parameter takes all that are left.
    Variadic,
}

/// A macro as it was written.
#[derive(Clone, Copy, Debug)]
pub struct Definition<'a> {
    /// Whether and how it takes arguments.
    pub shape: Shape,
    /// The names of the parameters. A bare `...` is named `__VA_ARGS__`.
    pub parameters: &'a [Token],
    /// The replacement list.
    pub replacement: &'a [Token],
}

impl Definition<'_> {
    /// C17 6.10.3p1 and p2: the same parameters and tokens, with white space in the same places.
    pub fn is_identical(&self, other: &Self) -> bool {
        let name = |token: &Token| token.symbol();
        let spaced = |token: &Token| (token.symbol(), token.has(Flags::WHITE));
        self.shape == other.shape
            && self.parameters.iter().map(name).eq(other.parameters.iter().map(name))
            && self.replacement.iter().map(spaced).eq(other.replacement.iter().map(spaced))
    }

    /// As [`Self::is_identical`], but the parameters may have other names, as in `f(a) a` and `f(b) b`.
    pub fn is_identical_but_for_names(&self, other: &Self) -> bool {
        let renamed: FxHashMap<Symbol, Symbol> =
            zip(self.parameters, other.parameters).map(|(ours, theirs)| (ours.symbol(), theirs.symbol())).collect();
        let matches = |(ours, theirs): (&Token, &Token)| {
            (ours.is(theirs.symbol()) || renamed.get(&ours.symbol()) == Some(&theirs.symbol()))
                && ours.has(Flags::WHITE) == theirs.has(Flags::WHITE)
        };
        self.shape == other.shape
            && self.parameters.len() == other.parameters.len()
            && self.replacement.len() == other.replacement.len()
            && zip(self.replacement, other.replacement).all(matches)
    }
}

/// A macro whose replacement the [`Source`](crate::Source) gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Builtin {
    /// Tells the source which one it is.
    pub code: u16,
    /// How it is called.
    pub form: BuiltinForm,
}

/// How a [`Builtin`] is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltinForm {
    /// By its name alone, as `__LINE__` is.
    Value,
    /// With an operand in parentheses. Macros are replaced as it is read, so they may even give the parentheses.
    Operator,
    /// With an operand in parentheses, as it is written.
    LiteralOperator,
    /// As an `Operator` of one token, which keeps its own white space and is not looked up until a later rescan.
    Name,
    /// As an `Operator` of one string, and only on the way to the output: not in a directive or a prescan.
    Pragma,
    /// As a `Pragma`, but with any tokens, as Microsoft's `__pragma(pack())` is.
    PragmaOfTokens,
}
