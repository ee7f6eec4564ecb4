//! The spellings of a run, each with its kind.

use crate::interner::{Interner, Symbol, Vacancy};

/// The categories of preprocessing token (C17 6.4), with comments for when they are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// An identifier or keyword.
    Identifier,
    /// A preprocessing number.
    Number,
    /// A character constant, with any prefix and suffix.
    Character,
    /// A string literal, raw or not, with any prefix and suffix.
    String,
    /// `<name>` where a header is expected.
    HeaderName,
    /// An operator or other punctuator.
    Punctuator,
    /// A comment.
    Comment,
    /// A character that fits nothing else, or a literal that the end of its line cuts short.
    Other,
}

macro_rules! fixed_symbols {
    ($($kind:ident { $($name:ident $spelling:literal)* })*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "it only numbers the constants")]
        enum Fixed { $($($name,)*)* }

        impl Symbol {
            $($(
                #[doc = concat!("The spelling \"", $spelling, "\".")]
                pub const $name: Self = Self(Fixed::$name as u32);
            )*)*
        }

        const FIXED: &[(&str, Kind)] = &[$($(($spelling, Kind::$kind),)*)*];
    };
}

fixed_symbols! {
    // The three that shape a list of arguments come first, so that one comparison finds them.
    Punctuator {
        OPEN_PAREN "(" CLOSE_PAREN ")" COMMA ","
        OPEN_BRACKET "[" CLOSE_BRACKET "]" OPEN_BRACE "{" CLOSE_BRACE "}" SEMICOLON ";" COLON ":" QUESTION "?"
        DOT "." ELLIPSIS "..." ARROW "->" SCOPE "::" DOT_STAR ".*" ARROW_STAR "->*"
        PLUS "+" MINUS "-" STAR "*" SLASH "/" PERCENT "%" INCREMENT "++" DECREMENT "--"
        AMPERSAND "&" BAR "|" CARET "^" TILDE "~" SHIFT_LEFT "<<" SHIFT_RIGHT ">>" NOT "!" AND "&&" OR "||"
        LESS "<" GREATER ">" LESS_EQUAL "<=" GREATER_EQUAL ">=" EQUAL "==" NOT_EQUAL "!=" SPACESHIP "<=>"
        ASSIGN "=" PLUS_ASSIGN "+=" MINUS_ASSIGN "-=" STAR_ASSIGN "*=" SLASH_ASSIGN "/=" PERCENT_ASSIGN "%="
        AMPERSAND_ASSIGN "&=" BAR_ASSIGN "|=" CARET_ASSIGN "^=" SHIFT_LEFT_ASSIGN "<<=" SHIFT_RIGHT_ASSIGN ">>="
        HASH "#" PASTE "##" DIGRAPH_HASH "%:" DIGRAPH_PASTE "%:%:"
        DIGRAPH_OPEN_BRACKET "<:" DIGRAPH_CLOSE_BRACKET ":>" DIGRAPH_OPEN_BRACE "<%" DIGRAPH_CLOSE_BRACE "%>"
        REFLECT "^^" OPEN_SPLICE "[:" CLOSE_SPLICE ":]"
    }
    // Neither is in any text. The second is how the expander refers to a group of tokens.
    Other { END "" GROUP "(…)" }
    Number { ZERO "0" ONE "1" }
    Identifier { DEFINED "defined" VA_ARGS "__VA_ARGS__" VA_OPT "__VA_OPT__" }
}

/// The symbol of each punctuator that is one byte long, by that byte. Other bytes have [`Symbol::END`].
pub(crate) static SINGLE_PUNCTUATORS: [u8; 256] = {
    let mut table = [Symbol::END.0 as u8; 256];
    let mut index = 0;
    while index < Symbol::END.index() {
        if let [byte] = FIXED[index].0.as_bytes() {
            table[*byte as usize] = index as u8;
        }
        index += 1;
    }
    table
};

/// An interner that starts with the fixed symbols, and knows the kind of each spelling.
pub struct Lexicon {
    interner: Interner,
    kinds: Vec<Kind>,
    overflowed: bool,
    multiline: bool,
    pub(crate) universal_names: bool,
}

impl Default for Lexicon {
    fn default() -> Self {
        const EXPECTED_SYMBOLS: usize = 2048;
        let interner = Interner::with_capacity(EXPECTED_SYMBOLS);
        let mut lexicon = Self {
            interner,
            kinds: Vec::with_capacity(EXPECTED_SYMBOLS),
            overflowed: false,
            multiline: false,
            universal_names: false,
        };
        for &(spelling, kind) in FIXED {
            lexicon.intern(spelling.as_bytes(), kind);
        }
        lexicon
    }
}

impl Lexicon {
    /// The symbol for a spelling of the given kind.
    pub fn intern(&mut self, spelling: &[u8], kind: Kind) -> Symbol {
        self.intern_prefix(spelling, spelling.len(), kind)
    }

    /// The symbol for `text[..len]`. This is fastest when `text` has at least 32 bytes.
    #[inline(always)]
    pub fn intern_prefix(&mut self, text: &[u8], len: usize, kind: Kind) -> Symbol {
        match self.interner.find(text, len) {
            Ok(symbol) => symbol,
            Err(vacancy) => self.insert(text, len, kind, vacancy),
        }
    }

    #[inline(never)]
    fn insert(&mut self, text: &[u8], len: usize, kind: Kind, vacancy: Vacancy) -> Symbol {
        let Some(symbol) = self.interner.insert(text, len, vacancy) else {
            self.overflowed = true;
            return Symbol::QUESTION;
        };
        self.kinds.push(kind);
        self.multiline |= !matches!(kind, Kind::Identifier | Kind::Number) && text[..len].contains(&b'\n');
        symbol
    }

    /// Whether the symbols have run out. If so, some spellings were lost and the result is void.
    pub fn overflowed(&self) -> bool {
        self.overflowed
    }

    /// Whether any spelling holds a line feed, as that of a raw string or a comment may.
    #[inline]
    pub fn has_multiline_spellings(&self) -> bool {
        self.multiline
    }

    /// Whether any identifier may have been written otherwise than it is spelt, as `caf\u00e9` is for `café`.
    #[inline]
    pub fn has_universal_names(&self) -> bool {
        self.universal_names
    }

    /// The kind of a spelling.
    #[inline]
    pub fn kind(&self, symbol: Symbol) -> Kind {
        self.kinds[symbol.index()]
    }

    /// The same for a symbol that may be another lexicon's.
    #[inline]
    pub fn try_kind(&self, symbol: Symbol) -> Option<Kind> {
        self.kinds.get(symbol.index()).copied()
    }

    /// The bytes of a spelling.
    #[inline]
    pub fn spelling(&self, symbol: Symbol) -> &[u8] {
        self.interner.spelling(symbol)
    }

    /// A spelling for a message, cut short if it is long.
    pub fn display(&self, symbol: Symbol) -> String {
        const MAX_BYTES: usize = 200;
        let spelling = self.spelling(symbol);
        let rest = if spelling.len() > MAX_BYTES { "…" } else { "" };
        String::from_utf8_lossy(&spelling[..spelling.len().min(MAX_BYTES)]).into_owned() + rest
    }

    /// The table of spellings, for looking up without adding.
    #[inline]
    pub fn interner(&self) -> &Interner {
        &self.interner
    }
}
