//! Where spaces go when macros and arguments are replaced.
//!
//! The standard leaves this open, but `#` makes it visible, so it follows gcc exactly. gcc puts a padding token at each
//! edge of a macro or argument, and runs a small machine over the paddings between two real tokens:
//!
//! | state     | opening edge, after white space | opening edge, after none | closing edge |
//! |-----------|---------------------------------|--------------------------|--------------|
//! | undecided | spaced                          | tight                    | undecided    |
//! | tight     | tight                           | tight                    | undecided    |
//! | spaced    | spaced                          | spaced                   | spaced       |
//!
//! If it ends undecided, the token's own white space counts. Any row of paddings is thus one of nine functions on the
//! state, and that function is all that is kept. Once it reaches a token, it is folded into two flags: whether there is
//! a space when the machine starts undecided ([`Flags::SPACE`]) and when it starts tight ([`Flags::STICKY`]).
//!
//! clang's rules need no more than this machine, since `clang/` leaves no token sticky where that would show.

use cppx_token::{Flags, Token};

const UNDECIDED: u8 = 0;
const TIGHT: u8 = 1;
const SPACED: u8 = 2;

/// The effect of the edges that have been passed since the last token. Its number is in the high four bits, where it
/// picks the row of a table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Padding(u8);

impl Padding {
    /// No edge.
    pub(crate) const NONE: Self = Self(0);
    /// The end of a macro or argument.
    pub(crate) const CLOSE: Self = Self::function(UNDECIDED, UNDECIDED);
    /// A space, whatever came before.
    pub(crate) const SPACE: Self = Self::function(SPACED, SPACED);
    /// The start of a collected argument, where the edges before its first token are dropped.
    pub(crate) const DROP: Self = Self(10 << 4);

    /// The padding that takes the machine from undecided to one state, and from tight to the other.
    const fn function(from_undecided: u8, from_tight: u8) -> Self {
        Self((1 + from_undecided * 3 + from_tight) << 4)
    }

    /// The state after these edges.
    const fn step(self, state: u8) -> u8 {
        match (self.0 >> 4, state) {
            (number @ 1..=9, UNDECIDED) => (number - 1) / 3,
            (number @ 1..=9, TIGHT) => (number - 1) % 3,
            _ => state,
        }
    }

    /// The start of what replaces `token`, with the edges that were before it.
    #[inline(always)]
    pub(crate) fn replacing(token: Token) -> Self {
        /// By the token's `SPACE` and `STICKY`.
        const TABLE: [Padding; 4] = [
            Padding::function(TIGHT, TIGHT),
            Padding::function(SPACED, TIGHT),
            Padding::function(TIGHT, SPACED),
            Padding::function(SPACED, SPACED),
        ];
        TABLE[usize::from(token.flags().0 & (Flags::SPACE | Flags::STICKY).0)]
    }

    /// These edges, then the others.
    #[inline(always)]
    pub(crate) fn then(self, next: Self) -> Self {
        static TABLE: [Padding; 256] = {
            let mut table = [Padding::NONE; 256];
            let mut index = 1;
            while index < 256 {
                let first = Padding(index as u8 & 0xf0);
                let next = Padding((index as u8) << 4);
                table[index] = Padding::function(next.step(first.step(UNDECIDED)), next.step(first.step(TIGHT)));
                index += 1;
            }
            table
        };
        TABLE[usize::from(self.0 | next.0 >> 4)]
    }

    /// The token with these edges before it.
    #[inline(always)]
    pub(crate) fn before(self, token: Token) -> Token {
        /// By padding and by the low four flags, the flags that change.
        static TABLE: [Flags; 256] = {
            let mut table = [Flags::NONE; 256];
            let mut index = 0;
            while index < 256 {
                let padding = Padding(index as u8 & 0xf0);
                let flags = index as u8 & 15;
                table[index] = Flags(padding.fold(flags) ^ flags & !Flags::WHITE.0);
                index += 1;
            }
            table
        };
        token.toggled(TABLE[usize::from(self.0 | token.flags().0 & 15)])
    }

    /// The low flags of a token after these edges, given those that it had.
    const fn fold(self, flags: u8) -> u8 {
        let space_from = [flags & Flags::SPACE.0 != 0, flags & Flags::STICKY.0 != 0, true];
        match self {
            Self::NONE => flags & !Flags::WHITE.0,
            Self::DROP => Flags::SPACE.when(flags & Flags::WHITE.0 != 0).0,
            _ => {
                Flags::SPACE.when(space_from[self.step(UNDECIDED) as usize]).0
                    | Flags::STICKY.when(space_from[self.step(TIGHT) as usize]).0
                    | Flags::BOUNDARY.0
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_give_the_same_space_however_they_are_grouped() {
        let tight = Token::END;
        let spaced = Token::END.with(Flags::SPACED);
        let edges = [Padding::NONE, Padding::CLOSE, Padding::replacing(tight), Padding::replacing(spaced)];
        for choice in 0..4_usize.pow(4) {
            let row: [Padding; 4] = std::array::from_fn(|place| edges[choice >> (2 * place) & 3]);
            for token in [tight, spaced] {
                let at_once = row.into_iter().fold(Padding::NONE, Padding::then).before(token);
                assert_eq!(row.iter().rfold(token, |token, edge| edge.before(token)), at_once);
                let state = row.iter().fold(UNDECIDED, |state, edge| edge.step(state));
                assert_eq!(at_once.has(Flags::SPACE), state == SPACED || state == UNDECIDED && token == spaced);
            }
        }
    }
}
