//! Tokens, and their spellings.

use std::borrow::Cow;
use std::ops::Range;

use cppx_driver::stream::{Pulled, Trace};
use cppx_token::{Flags, Kind};

use crate::{Diagnostic, Location, Preprocessor};

/// A token of the result. It is a small value that can be kept, and the run that gave it tells its
/// [`spelling`](Preprocessor::spelling), [`position`](Preprocessor::position) and [`chain`](Preprocessor::chain).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub(crate) pulled: Pulled,
    pub(crate) kind: TokenKind,
}

/// The categories of preprocessing token. Keywords are identifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TokenKind {
    /// An identifier or keyword.
    Identifier,
    /// A preprocessing number, which need not be a valid constant.
    Number,
    /// A character constant, with any prefix and suffix.
    Character,
    /// A string literal, with any prefix and suffix.
    String,
    /// `<name>` after C++'s `import`.
    HeaderName,
    /// An operator or other punctuator.
    Punctuator,
    /// A comment, under the flag `-C` or `-CC`.
    Comment,
    /// A `#pragma` or `_Pragma` that is meant for the compiler. Its spelling is a whole `#pragma` line.
    Pragma,
    /// A character that fits nothing else, or a literal that the end of its line cuts short.
    Other,
    /// An `#ident` or `#sccs`, if [asked for](crate::Config::with_ident_directives). Its spelling is a whole `#ident`
    /// line.
    IdentDirective,
}

impl Token {
    /// What sort of token it is.
    #[inline]
    pub fn kind(self) -> TokenKind {
        self.kind
    }

    /// Whether white space comes before it on its line, as `#` would see it.
    #[inline]
    pub fn has_space_before(self) -> bool {
        self.pulled.token.has(Flags::SPACE)
    }

    /// Whether it is the first that a line of the source gives.
    #[inline]
    pub fn starts_line(self) -> bool {
        self.pulled.token.has(Flags::LINE_START)
    }

    /// Where it was written, which may be in a definition. A token that `##` made has the location of its left part,
    /// and one that `#` made has that of the operator.
    #[inline]
    pub fn written_at(self) -> Location {
        Location(self.pulled.token.location())
    }

    /// Where it stands in the text: at the name of the outermost macro that gave it, or else where it was written.
    #[inline]
    pub fn expanded_at(self) -> Location {
        Location(self.pulled.expansion)
    }

    /// The token as numbers, for where a Rust value cannot go. Like the token, they hold for its own run only.
    pub fn to_bits(self) -> [u64; 4] {
        let Pulled { token, expansion, trace } = self.pulled;
        [token.to_bits(), expansion.0.into(), trace.to_bits(), self.kind as u64]
    }

    /// The inverse of [`to_bits`](Self::to_bits). Other numbers give tokens of no meaning.
    pub fn from_bits([token, expansion, trace, kind]: [u64; 4]) -> Self {
        use TokenKind::*;
        let kinds = [Identifier, Number, Character, String, HeaderName, Punctuator, Comment, Pragma, IdentDirective];
        let pulled = Pulled {
            token: cppx_token::Token::from_bits(token),
            expansion: Location::from_bits(expansion).0,
            trace: Trace::from_bits(trace),
        };
        Self { pulled, kind: kinds.into_iter().find(|&known| known as u64 == kind).unwrap_or(Other) }
    }
}

impl Preprocessor {
    /// The bytes of a token, without line splices. Those of a token from another run have no meaning.
    #[inline]
    pub fn spelling(&self, token: Token) -> &[u8] {
        let lexicon = self.run.engine.view().lexicon();
        let symbol = token.pulled.token.symbol();
        if symbol.index() < lexicon.interner().count() { lexicon.spelling(symbol) } else { b"" }
    }

    /// The spelling of a token, with U+FFFD for bytes that are not UTF-8.
    #[inline]
    pub fn text(&self, token: Token) -> Cow<'_, str> {
        let spelling = self.spelling(token);
        // The check alone is several times faster than the search for what to replace.
        str::from_utf8(spelling).map_or_else(|_| String::from_utf8_lossy(spelling), Cow::Borrowed)
    }

    /// Where a token was written, from its first byte to just after its last. Line splices may lie within that.
    pub fn written_range(&self, token: Token) -> Range<Location> {
        let end = match token.kind {
            _ if self.spelling(token).is_empty() => token.pulled.token.location(),
            TokenKind::Pragma | TokenKind::IdentDirective => self.run.engine.end_of_directive(token.written_at().0),
            _ => self.run.engine.end_of(token.pulled.token),
        };
        token.written_at()..Location(end)
    }

    /// The words of a [pragma](TokenKind::Pragma) after `#pragma`, or the string of an
    /// [`#ident`](TokenKind::IdentDirective). Any other token has none.
    ///
    /// Macros have been replaced in them where the compiler's `-E` does that, and where
    /// [`Config::with_expanded_pragma`](crate::Config::with_expanded_pragma) asks. The words of a `_Pragma` all have
    /// its location.
    ///
    /// ```
    /// # use cppx::{Config, Preprocessor, Source};
    /// let config = Config::new().with_macro("WIDTH=4").with_expanded_pragma("pack");
    /// let mut run = Preprocessor::new(Source::text("a.c", "#pragma pack(WIDTH)"), &config)?;
    /// let pragma = run.next_token().unwrap();
    /// let words = run.directive_tokens(pragma);
    /// assert_eq!(words.iter().map(|&word| run.text(word)).collect::<Vec<_>>(), ["pack", "(", "4", ")"]);
    /// # Ok::<(), cppx::Diagnostic>(())
    /// ```
    pub fn directive_tokens(&mut self, directive: Token) -> Vec<Token> {
        if !matches!(directive.kind, TokenKind::Pragma | TokenKind::IdentDirective)
            || self.spelling(directive).is_empty()
        {
            return Vec::new();
        }
        let words = self.run.engine.words_of(directive.pulled.token);
        words.into_iter().map(|token| self.classify(Pulled { token, ..directive.pulled })).collect()
    }

    /// Tokens on one line, with the spaces that they have, and those that keep them from running together.
    pub fn join(&self, tokens: &[Token]) -> String {
        let known = tokens.iter().filter(|&&token| !self.spelling(token).is_empty());
        let spaced =
            known.map(|token| token.pulled.token.with(Flags::BOUNDARY | Flags::SPACE.when(token.starts_line())));
        String::from_utf8_lossy(&self.run.engine.spell(&spaced.collect::<Vec<_>>())).into_owned()
    }

    /// The tokens that `text` gives under the definitions now in force. It holds no directives.
    ///
    /// This may be called between any two tokens, or after the last. The run is not affected: an error in `text` is
    /// not an error of the run, `_Pragma` does nothing, and `__COUNTER__` does not move on.
    ///
    /// ```
    /// # use cppx::{Config, Preprocessor, Source};
    /// let mut run = Preprocessor::new(Source::text("a.h", "#define TWICE(x) x + x"), &Config::new())?;
    /// run.scan(|diagnostic| eprintln!("{diagnostic}"));
    /// let tokens = run.expand("TWICE(TWICE(1))")?;
    /// assert_eq!(run.join(&tokens), "1 + 1 + 1 + 1");
    /// # Ok::<(), cppx::Diagnostic>(())
    /// ```
    pub fn expand(&mut self, text: impl AsRef<[u8]>) -> Result<Vec<Token>, Diagnostic> {
        let tokens = self.run.engine.expand(text.as_ref())?;
        Ok(self.unplaced(&tokens))
    }

    /// Tokens that stand nowhere in the result.
    pub(crate) fn unplaced(&self, tokens: &[cppx_token::Token]) -> Vec<Token> {
        self.placed(tokens, cppx_token::Location::NONE)
    }

    /// Tokens that are part of the expansion that starts at `expansion`.
    pub(crate) fn placed(&self, tokens: &[cppx_token::Token], expansion: cppx_token::Location) -> Vec<Token> {
        tokens.iter().map(|&token| self.classify(Pulled { token, expansion, trace: Trace::default() })).collect()
    }

    #[inline]
    pub(crate) fn classify(&self, pulled: Pulled) -> Token {
        // With no way to panic, the lookup goes away for a caller who ignores the kind.
        let kind = match self.run.engine.view().lexicon().try_kind(pulled.token.symbol()).unwrap_or(Kind::Other) {
            Kind::Identifier => TokenKind::Identifier,
            Kind::Number => TokenKind::Number,
            Kind::Character => TokenKind::Character,
            Kind::String => TokenKind::String,
            Kind::HeaderName => TokenKind::HeaderName,
            Kind::Punctuator => TokenKind::Punctuator,
            Kind::Comment => TokenKind::Comment,
            _ => TokenKind::Other,
        };
        Token { pulled, kind }
    }
}
