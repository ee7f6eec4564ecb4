//! The lexical choices that differ between editions of C and C++.

/// Which kinds of token there are. The default is C89 without trigraphs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dialect {
    /// `??=` and the other eight.
    pub trigraphs: bool,
    /// `<:`, `%:` and the other four.
    pub digraphs: bool,
    /// `$` is a letter.
    pub dollars: bool,
    /// `//` starts a comment.
    pub line_comments: bool,
    /// `R"(…)"`.
    pub raw_strings: bool,
    /// `u"…"`, `U"…"`, `u8"…"`, `u'…'` and `U'…'`.
    pub unicode_literals: bool,
    /// `u8'…'`.
    pub utf8_characters: bool,
    /// An identifier right after a literal is part of it.
    pub user_literals: bool,
    /// `1'000`.
    pub digit_separators: bool,
    /// `p+` and `p-` go on a number.
    pub hex_floats: bool,
    /// Identifiers may hold UTF-8 and universal character names.
    pub extended_identifiers: bool,
    /// `::`.
    pub scope: bool,
    /// `.*` and `->*`, and `<::` is `<` and `::`.
    pub cxx_operators: bool,
    /// `<=>`.
    pub spaceship: bool,
    /// A block comment that is kept has its splices, as in clang. Otherwise it is spelt as gcc spells it.
    pub verbatim_comments: bool,
}

impl Dialect {
    /// Everything but trigraphs: C++20 with GNU extensions.
    pub const MODERN: Self = Self {
        trigraphs: false,
        digraphs: true,
        dollars: true,
        line_comments: true,
        raw_strings: true,
        unicode_literals: true,
        utf8_characters: true,
        user_literals: true,
        digit_separators: true,
        hex_floats: true,
        extended_identifiers: true,
        scope: true,
        cxx_operators: true,
        spaceship: true,
        verbatim_comments: false,
    };
}
