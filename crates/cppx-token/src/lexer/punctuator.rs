//! The punctuators (C17 6.4.6). Where several start at one place, the longest is taken (6.4p4).

use crate::dialect::Dialect;
use crate::interner::Symbol;
use crate::lexicon::SINGLE_PUNCTUATORS;

/// The punctuator that one byte is, or [`Symbol::END`].
#[inline(always)]
pub(super) fn single_punctuator(byte: u8) -> Symbol {
    Symbol(SINGLE_PUNCTUATORS[usize::from(byte)].into())
}

/// By its byte, the index of each punctuator that is a token of its own before all but a few bytes, or else that of
/// [`Symbol::END`].
pub(super) fn simple_punctuators(dialect: &Dialect) -> &'static [u8; 256] {
    /// Without those that may start `[:`, `:]` or `^^`.
    static BESIDE_REFLECTION: [u8; 256] = {
        let mut table = SINGLE_PUNCTUATORS;
        table[b'[' as usize] = Symbol::END.0 as u8;
        table[b':' as usize] = Symbol::END.0 as u8;
        table[b'^' as usize] = Symbol::END.0 as u8;
        table
    };
    if dialect.reflection_operators { &BESIDE_REFLECTION } else { &SINGLE_PUNCTUATORS }
}

/// The symbol and length of the punctuator that these characters start, if they start one.
#[inline]
pub(super) fn punctuator(characters: [u8; 4], dialect: &Dialect) -> Option<(Symbol, usize)> {
    let pair = match characters {
        [b'%', b':', b'%', b':'] if dialect.digraphs => return Some((Symbol::DIGRAPH_PASTE, 4)),
        [b'.', b'.', b'.', _] => return Some((Symbol::ELLIPSIS, 3)),
        [b'<', b'<', b'=', _] => return Some((Symbol::SHIFT_LEFT_ASSIGN, 3)),
        [b'>', b'>', b'=', _] => return Some((Symbol::SHIFT_RIGHT_ASSIGN, 3)),
        [b'<', b'=', b'>', _] if dialect.spaceship => return Some((Symbol::SPACESHIP, 3)),
        [b'-', b'>', b'*', _] if dialect.cxx_operators => return Some((Symbol::ARROW_STAR, 3)),
        // C++11 2.5p3: `vector<::name>` holds no digraph.
        [b'<', b':', b':', next] if dialect.cxx_operators && next != b':' && next != b'>' => {
            return Some((Symbol::LESS, 1));
        }
        [b'<', b':', ..] if dialect.digraphs => Symbol::DIGRAPH_OPEN_BRACKET,
        [b':', b'>', ..] if dialect.digraphs => Symbol::DIGRAPH_CLOSE_BRACKET,
        [b'<', b'%', ..] if dialect.digraphs => Symbol::DIGRAPH_OPEN_BRACE,
        [b'%', b'>', ..] if dialect.digraphs => Symbol::DIGRAPH_CLOSE_BRACE,
        [b'%', b':', ..] if dialect.digraphs => Symbol::DIGRAPH_HASH,
        // C++26 5.5p5: `a[::b]` and `a[:>` hold no `[:`.
        [b'[', b':', b':', next] if next != b':' => return Some((Symbol::OPEN_BRACKET, 1)),
        [b'[', b':', next, _] if dialect.reflection_operators && next != b'>' => Symbol::OPEN_SPLICE,
        [b':', b']', ..] if dialect.reflection_operators => Symbol::CLOSE_SPLICE,
        [b'^', b'^', ..] if dialect.reflection_operators => Symbol::REFLECT,
        [b'.', b'*', ..] if dialect.cxx_operators => Symbol::DOT_STAR,
        [b':', b':', ..] if dialect.scope => Symbol::SCOPE,
        [b'-', b'>', ..] => Symbol::ARROW,
        [b'+', b'+', ..] => Symbol::INCREMENT,
        [b'-', b'-', ..] => Symbol::DECREMENT,
        [b'&', b'&', ..] => Symbol::AND,
        [b'|', b'|', ..] => Symbol::OR,
        [b'<', b'<', ..] => Symbol::SHIFT_LEFT,
        [b'>', b'>', ..] => Symbol::SHIFT_RIGHT,
        [b'#', b'#', ..] => Symbol::PASTE,
        [b'=', b'=', ..] => Symbol::EQUAL,
        [b'!', b'=', ..] => Symbol::NOT_EQUAL,
        [b'<', b'=', ..] => Symbol::LESS_EQUAL,
        [b'>', b'=', ..] => Symbol::GREATER_EQUAL,
        [b'+', b'=', ..] => Symbol::PLUS_ASSIGN,
        [b'-', b'=', ..] => Symbol::MINUS_ASSIGN,
        [b'*', b'=', ..] => Symbol::STAR_ASSIGN,
        [b'/', b'=', ..] => Symbol::SLASH_ASSIGN,
        [b'%', b'=', ..] => Symbol::PERCENT_ASSIGN,
        [b'&', b'=', ..] => Symbol::AMPERSAND_ASSIGN,
        [b'|', b'=', ..] => Symbol::BAR_ASSIGN,
        [b'^', b'=', ..] => Symbol::CARET_ASSIGN,
        [first, ..] => {
            let single = single_punctuator(first);
            return if single == Symbol::END { None } else { Some((single, 1)) };
        }
    };
    Some((pair, 2))
}

/// The same for bytes as they are written. It gives up where they may hold a splice or a trigraph, or start a comment
/// or a number.
#[inline(never)]
pub(super) fn plain_punctuator(bytes: [u8; 4], dialect: &Dialect) -> Option<(Symbol, usize)> {
    let [_, second, third, fourth] = bytes.map(|byte| (byte == b'\\') | (byte == b'?'));
    if second | third | fourth || matches!(bytes, [b'/', b'*' | b'/', ..] | [b'.', b'0'..=b'9', ..]) {
        return None;
    }
    punctuator(bytes, dialect)
}
