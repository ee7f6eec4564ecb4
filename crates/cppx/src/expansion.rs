//! A macro that is replaced, as callbacks hear of it.

use std::fmt;
use std::ops::Range;

use cppx_driver::stream::Call;

use crate::{Location, Macro, Preprocessor, Token};

/// One call of a macro, or one use of an object-like one.
#[derive(Clone, Copy)]
pub struct Expansion<'a> {
    pub(crate) run: &'a Preprocessor,
    pub(crate) call: &'a Call,
}

impl Expansion<'_> {
    /// The name of the macro. If the expansion is part of another, its [`expanded_at`](Token::expanded_at) is that of
    /// the outermost, and so differs from its [`written_at`](Token::written_at).
    pub fn name(self) -> Token {
        self.run.placed(&[self.call.name], self.call.outermost)[0]
    }

    /// Where the call is written, from the name to just after any `)`. That may be in a definition.
    ///
    /// If only other macros have brought name and list together, as `#define alias f` does in `alias(1)`, this is the
    /// range of the name.
    pub fn range(self) -> Range<Location> {
        Location(self.call.name.location())..Location(self.run.run.engine.end_of_call(self.call))
    }

    /// The tokens for each parameter, before any macro in them is replaced. An object-like macro has no list.
    pub fn arguments(self) -> Option<Vec<Vec<Token>>> {
        let (arguments, _) = self.call.list.as_ref()?;
        Some(arguments.iter().map(|tokens| self.run.placed(tokens, self.call.outermost)).collect())
    }

    /// The definition that was used. `__LINE__` and its kin have none.
    pub fn definition(self) -> Option<Macro> {
        self.run.describe(self.call.name.symbol(), self.call.binding)
    }
}

impl fmt::Debug for Expansion<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Expansion").field(&self.run.text(self.name())).finish()
    }
}
