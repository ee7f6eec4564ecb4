//! A preprocessing token in eight bytes.

use std::ops::BitOr;

use crate::interner::Symbol;

/// A byte in one of the files of a run. Each file has its own range of locations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location(pub u32);

impl Location {
    /// No place at all. No file's range holds it.
    pub const NONE: Self = Self(0);
}

/// What a token knows beside its spelling.
///
/// The lowest three bits sum up the edges of macros and arguments that lie just before the token. They stand in for
/// gcc's padding tokens, and `cppx-macro` keeps them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(pub u8);

impl Flags {
    /// No flag.
    pub const NONE: Self = Self(0);
    /// A space goes before the token.
    pub const SPACE: Self = Self(1);
    /// The space stays even if the token comes first in the replacement of a name that had none before it.
    pub const STICKY: Self = Self(1 << 1);
    /// The token before this one may have come from elsewhere, so the two could run together in text.
    pub const BOUNDARY: Self = Self(1 << 2);
    /// White space came before the token where it was written.
    pub const WHITE: Self = Self(1 << 3);
    /// An identifier that may be a macro, so that a rescan has to look it up.
    pub const CANDIDATE: Self = Self(1 << 4);
    /// A macro's name that was met inside that macro, and is never replaced.
    pub const PAINTED: Self = Self(1 << 5);
    /// On a `)`: the comma of `, ## __VA_ARGS__` was dropped just before it. Only a name is ever painted, so this and
    /// the next two share that bit.
    pub const AFTER_LOST_COMMA: Self = Self::PAINTED;
    /// On a comma, in Microsoft's mode: it does not separate the arguments of the next call.
    pub const PROTECTED_COMMA: Self = Self::PAINTED;
    /// On a literal, in Microsoft's mode: `#` or `#@` made it.
    pub const STRINGIZED: Self = Self::PAINTED;
    /// The token was written in a system header.
    pub const SYSTEM: Self = Self(1 << 6);
    /// The first token of a line.
    pub const LINE_START: Self = Self(1 << 7);
    /// The flags of a token that was just read after white space.
    pub const SPACED: Self = Self(Self::WHITE.0 | Self::SPACE.0);

    /// These flags if `condition` holds, and otherwise none. It takes no branch, since the lexer uses it on every
    /// token.
    #[inline(always)]
    pub const fn when(self, condition: bool) -> Self {
        Self(self.0 * condition as u8)
    }
}

impl BitOr for Flags {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A spelling, flags and a location.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Token(u64);

const _: () = assert!(size_of::<Token>() == 8);

impl Token {
    /// The end of a line, a file or an argument.
    pub const END: Self = Self::new(Symbol::END, Flags::NONE, Location::NONE);

    /// Makes a token.
    #[inline(always)]
    pub const fn new(symbol: Symbol, flags: Flags, location: Location) -> Self {
        Self((location.0 as u64) << 32 | (symbol.0 as u64) << 8 | flags.0 as u64)
    }

    /// The token as a number.
    pub const fn to_bits(self) -> u64 {
        self.0
    }

    /// The inverse of [`Self::to_bits`].
    pub const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    /// The spelling.
    #[inline(always)]
    pub const fn symbol(self) -> Symbol {
        Symbol(self.0 as u32 >> 8)
    }

    /// Where the token was written.
    #[inline(always)]
    pub const fn location(self) -> Location {
        Location((self.0 >> 32) as u32)
    }

    /// All the flags.
    #[inline(always)]
    pub const fn flags(self) -> Flags {
        Flags(self.0 as u8)
    }

    /// Whether the token has this spelling.
    #[inline(always)]
    pub fn is(self, symbol: Symbol) -> bool {
        self.symbol() == symbol
    }

    /// Whether the token stands for an end.
    #[inline(always)]
    pub fn is_end(self) -> bool {
        self.is(Symbol::END)
    }

    /// Whether the token is `#` or `%:`.
    #[inline(always)]
    pub fn is_hash(self) -> bool {
        matches!(self.symbol(), Symbol::HASH | Symbol::DIGRAPH_HASH)
    }

    /// Whether the token is `##` or `%:%:`.
    #[inline(always)]
    pub fn is_paste(self) -> bool {
        matches!(self.symbol(), Symbol::PASTE | Symbol::DIGRAPH_PASTE)
    }

    /// Whether the token has any of the flags.
    #[inline(always)]
    pub const fn has(self, flags: Flags) -> bool {
        self.0 as u8 & flags.0 != 0
    }

    /// The token with the flags set.
    #[inline(always)]
    #[must_use]
    pub const fn with(self, flags: Flags) -> Self {
        Self(self.0 | flags.0 as u64)
    }

    /// The token with the flags cleared.
    #[inline(always)]
    #[must_use]
    pub const fn without(self, flags: Flags) -> Self {
        Self(self.0 & !(flags.0 as u64))
    }

    /// The token with another location.
    #[inline(always)]
    #[must_use]
    pub const fn with_location(self, location: Location) -> Self {
        Self::new(self.symbol(), self.flags(), location)
    }

    /// The token so many bytes further on.
    #[inline(always)]
    #[must_use]
    pub(crate) const fn moved_by(self, bytes: usize) -> Self {
        Self(self.0 + ((bytes as u64) << 32))
    }

    /// The token with the flags inverted.
    #[inline(always)]
    #[must_use]
    pub const fn toggled(self, flags: Flags) -> Self {
        Self(self.0 ^ flags.0 as u64)
    }

    /// The token with another spelling.
    #[inline(always)]
    #[must_use]
    pub const fn with_symbol(self, symbol: Symbol) -> Self {
        Self::new(symbol, self.flags(), self.location())
    }
}
