//! Identifiers, as numbers.

use crate::{Preprocessor, Token, TokenKind};

/// A name, as a small number that holds for the whole of its run.
///
/// The [keywords](crate::Config::with_keywords) come first, from 0. Each other name gets the next number when it is
/// first asked about, so the numbers can index a symbol table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Identifier(u32);

impl Identifier {
    /// The number.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Preprocessor {
    /// The identifier or keyword that a token is, if it is one. C++'s named operators are
    /// [punctuators](Self::punctuator).
    ///
    /// ```
    /// # use cppx::{Config, Preprocessor, Source};
    /// let config = Config::new().with_keywords(["if", "while"]);
    /// let mut run = Preprocessor::new(Source::text("a.c", "n while (n)"), &config)?;
    /// let mut numbers = Vec::new();
    /// while let Some(token) = run.next_token() {
    ///     numbers.extend(run.identifier(token).map(|name| name.index()));
    /// }
    /// assert_eq!(numbers, [2, 1, 2]);
    /// # Ok::<(), cppx::Diagnostic>(())
    /// ```
    #[inline]
    pub fn identifier(&self, token: Token) -> Option<Identifier> {
        if token.kind() != TokenKind::Identifier {
            return None;
        }
        let known = self.numbering.borrow().known(token.pulled.token.symbol());
        known.or_else(|| self.add_identifier(token)).map(Identifier)
    }

    /// The identifier that is spelt `name`, whether or not a token has been so far.
    pub fn identifier_named(&self, name: &str) -> Identifier {
        Identifier(self.numbering.borrow_mut().of_name(name.as_bytes(), self.run.engine.view().lexicon()))
    }

    #[cold]
    fn add_identifier(&self, token: Token) -> Option<u32> {
        let spelling = self.spelling(token);
        if spelling.is_empty() || self.punctuator(token).is_some() {
            return None;
        }
        Some(self.numbering.borrow_mut().add_symbol(token.pulled.token.symbol(), spelling))
    }
}
