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
    /// The delimiter of one may hold `@`, `$` and the backquote.
    pub at_sign_in_raw_delimiters: bool,
    /// `u"…"`, `U"…"`, `u8"…"`, `u'…'` and `U'…'`.
    pub unicode_literals: bool,
    /// `u8'…'`.
    pub utf8_characters: bool,
    /// An identifier right after a literal is part of it.
    pub user_literals: bool,
    /// The universal character names in such a suffix are spelt in UTF-8, as those in an identifier are.
    pub decoded_suffixes: bool,
    /// `1'000`.
    pub digit_separators: bool,
    /// Which numbers `p+` and `p-` go on.
    pub binary_exponents: BinaryExponents,
    /// `0xe+1` is three tokens, as it is for Microsoft's compiler.
    pub sign_ends_hex_number: bool,
    /// `1$` is two tokens, even where `$` is a letter.
    pub dollar_ends_number: bool,
    /// Identifiers may hold UTF-8 and universal character names.
    pub extended_identifiers: bool,
    /// Which characters beyond ASCII make up an identifier.
    pub name_characters: NameCharacters,
    /// `\u{e9}` is a universal character name.
    pub delimited_escapes: bool,
    /// Whether `\N{MICRO SIGN}` is one.
    pub named_escapes: NamedEscapes,
    /// `^^`, `[:` and `:]`.
    pub reflection_operators: bool,
    /// `@` is a punctuator, as in Objective-C.
    pub at_sign: bool,
    /// Ctrl-Z ends the text, unless it is in a comment or a literal.
    pub ctrl_z_ends_text: bool,
    /// Phases 1 and 2 are over, so a backslash at the end of a line is a token.
    pub preprocessed: bool,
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
        at_sign_in_raw_delimiters: true,
        unicode_literals: true,
        utf8_characters: true,
        user_literals: true,
        decoded_suffixes: false,
        digit_separators: true,
        binary_exponents: BinaryExponents::Always,
        sign_ends_hex_number: false,
        dollar_ends_number: false,
        extended_identifiers: true,
        name_characters: NameCharacters::C11,
        delimited_escapes: true,
        named_escapes: NamedEscapes::IfKnown,
        reflection_operators: false,
        at_sign: false,
        ctrl_z_ends_text: false,
        preprocessed: false,
        scope: true,
        cxx_operators: true,
        spaceship: true,
        verbatim_comments: false,
    };
}

/// The preprocessing numbers that go on past `p+` or `p-`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum BinaryExponents {
    /// None.
    #[default]
    Never,
    /// `0x1p+1`, but not `1p+1` or `0x1_p+1`.
    InHexWithoutUnderscore,
    /// `0x1p+1` and `0x1_p+1`, but not `1p+1`.
    InHex,
    /// All.
    Always,
}

/// The characters beyond ASCII that an identifier may hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum NameCharacters {
    /// Those of C11's Annex D and of Unicode's identifiers. `a×` is two tokens.
    #[default]
    C11,
    /// One that C11 allows first, and then any but white space. `a×` is one token.
    AnyAfterC11Start,
    /// One that Unicode allows first, and then any but white space. `😀a` is two tokens.
    AnyAfterXidStart,
}

/// What `\N{…}` is outside a literal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum NamedEscapes {
    /// Several tokens.
    #[default]
    Never,
    /// Part of an identifier if it names a character, and otherwise several tokens.
    IfKnown,
    /// Several tokens if it is not in capitals, and otherwise as [`Self::Always`].
    IfInCapitals,
    /// Part of an identifier, and an error if it names no character.
    Always,
}
