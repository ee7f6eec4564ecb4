//! The macros through which a token has come.

use crate::{Location, Preprocessor, Token};

/// One step of a token through a macro.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link<'a> {
    name: &'a str,
    parameter: Option<&'a str>,
    called_at: Location,
    defined_at: Location,
}

impl<'a> Link<'a> {
    /// The name of the macro.
    pub fn name(self) -> &'a str {
        self.name
    }

    /// The parameter whose argument held the token. There is none if the macro's body held it.
    pub fn parameter(self) -> Option<&'a str> {
        self.parameter
    }

    /// Where the name was written in the call.
    pub fn called_at(self) -> Location {
        self.called_at
    }

    /// Where the name is written in the definition. For `__LINE__` and its kin, that is in no file.
    pub fn defined_at(self) -> Location {
        self.defined_at
    }
}

impl Preprocessor {
    /// The macros and arguments behind a token, from the innermost outward. A token of a file has none.
    ///
    /// This gives `None` unless [`Config::with_chains`](crate::Config::with_chains) asked for chains. To bound their
    /// memory they are forgotten in time. A chain outlasts its own expansion by 16 MiB of later ones, which is some
    /// 400,000 steps of tokens through macros, or by a quarter of [`Limit::Memory`](crate::Limit) if that is less.
    ///
    /// ```
    /// # use cppx::{Config, Preprocessor, Source};
    /// let source = Source::text("a.c", "#define ONE 1\n#define ID(x) x\nID(ONE)");
    /// let mut run = Preprocessor::new(source, &Config::new().with_chains(true))?;
    /// let one = run.next_token().unwrap();
    /// let chain: Vec<_> = run.chain(one).unwrap().map(|link| (link.name(), link.parameter())).collect();
    /// assert_eq!(chain, [("ONE", None), ("ID", Some("x"))]);
    /// # Ok::<(), cppx::Diagnostic>(())
    /// ```
    pub fn chain(&self, token: Token) -> Option<impl Iterator<Item = Link<'_>>> {
        Some(self.run.engine.links(token.pulled.trace)?.map(|link| {
            let parameters = self.run.engine.definition(link.binding).parameters;
            Link {
                name: self.name(link.name.symbol()),
                parameter: link
                    .argument
                    .map(|index| parameters.get(index as usize).map_or("", |name| self.name(name.symbol()))),
                called_at: Location(link.name.location()),
                defined_at: Location(link.binding.location()),
            }
        }))
    }
}
