//! Spells tokens as text, with a space between two that would otherwise be lexed as one.

use cppx_token::lanes::is_word;
use cppx_token::{Dialect, Flags, Kind, Lexicon, Symbol, Token};
use cppx_toolchain::Behavior;

use crate::standard::Standard;

/// `start`, then the tokens with the spaces that they have or need.
pub(crate) fn spell(start: impl Into<Vec<u8>>, tokens: &[Token], lexicon: &Lexicon) -> Vec<u8> {
    let concatenation = TokenConcatenation::CAUTIOUS;
    let mut text = start.into();
    let mut previous = None;
    for token in tokens {
        if let Some(previous) = previous
            && (token.has(Flags::SPACE)
                || token.has(Flags::BOUNDARY) && concatenation.joins(previous, token.symbol(), lexicon))
        {
            text.push(b' ');
        }
        text.extend_from_slice(lexicon.spelling(token.symbol()));
        previous = Some(token.symbol());
    }
    text
}

/// Tells which neighbours would run together in one dialect, as the `-` and `-1` of `-NEG` would after
/// `#define NEG -1`.
#[derive(Clone, Copy)]
pub(crate) struct TokenConcatenation {
    /// Whether a name after a literal is its suffix, as in C++11's `"a"_s`.
    user_literals: bool,
    /// Whether `::`, `.*` and `->*` may be tokens.
    cxx_punctuators: bool,
    /// Whether a name runs into a number that holds more than letters and digits, as `v` does into `0.4s`.
    name_meets_number: bool,
    after_backslash: AfterBackslash,
}

/// Which names are kept apart from a `\` before them.
#[derive(Clone, Copy)]
enum AfterBackslash {
    All,
    /// Those that could make a universal character name, as `u00e9` would.
    Universal,
    /// None, since `\name` is the parameter of an assembler's macro.
    None,
}

impl TokenConcatenation {
    /// Keeps apart whatever any dialect would join.
    pub(crate) const CAUTIOUS: Self = Self {
        user_literals: true,
        cxx_punctuators: true,
        name_meets_number: false,
        after_backslash: AfterBackslash::All,
    };

    pub(crate) fn new(standard: Standard, dialect: Dialect) -> Self {
        let after_backslash = if standard.has(Behavior::SpaceAfterBackslash) {
            AfterBackslash::All
        } else if standard.is_assembler() {
            AfterBackslash::None
        } else {
            AfterBackslash::Universal
        };
        let cxx_punctuators = !(standard.is_assembler() && standard.has(Behavior::NoCxxPunctuatorsInAssembly));
        let name_meets_number = standard.is_assembler() && standard.has(Behavior::NameMeetsNumberInAssembly);
        Self { user_literals: dialect.user_literals, cxx_punctuators, name_meets_number, after_backslash }
    }

    /// Whether a space must part two tokens. Like gcc's own test, it errs towards yes.
    #[inline(always)]
    pub(crate) fn joins(self, left: Symbol, right: Symbol, lexicon: &Lexicon) -> bool {
        // Brackets, commas and semicolons are most of what meets at a boundary, and join nothing.
        left > Symbol::SEMICOLON && right > Symbol::SEMICOLON && would_join(left, right, self, lexicon)
    }
}

#[inline(never)]
fn would_join(left: Symbol, right: Symbol, rules: TokenConcatenation, lexicon: &Lexicon) -> bool {
    let kind = lexicon.kind(right);
    let spelling = lexicon.spelling(right);
    let Some(&next) = spelling.first() else { return false };
    let is_wordlike = is_word(next) || kind == Kind::Identifier;
    match lexicon.kind(left) {
        Kind::Identifier if kind == Kind::Number && rules.name_meets_number => {
            spelling.iter().all(|&byte| is_word(byte))
        }
        Kind::Identifier => is_wordlike || matches!(next, b'"' | b'\''),
        Kind::Number => is_wordlike || matches!(next, b'\'' | b'.' | b'+' | b'-'),
        Kind::String | Kind::Character => {
            let has_suffix = !matches!(lexicon.spelling(left), [.., b'"' | b'\''] | []);
            rules.user_literals && is_wordlike && (kind != Kind::Number || has_suffix)
        }
        Kind::Punctuator
            if !rules.cxx_punctuators
                && matches!((left, next), (Symbol::COLON, b':') | (Symbol::DOT | Symbol::ARROW, b'*')) =>
        {
            false
        }
        Kind::Punctuator => joins_punctuator(left, next) || left == Symbol::DOT && kind == Kind::Number,
        _ if lexicon.spelling(left) != b"\\" || kind != Kind::Identifier => false,
        _ => match rules.after_backslash {
            AfterBackslash::All => true,
            AfterBackslash::Universal => matches!(next, b'u' | b'U' | b'N'),
            AfterBackslash::None => false,
        },
    }
}

fn joins_punctuator(left: Symbol, next: u8) -> bool {
    let followers: &[u8] = match left {
        Symbol::ASSIGN | Symbol::NOT | Symbol::STAR | Symbol::SHIFT_LEFT | Symbol::SHIFT_RIGHT => b"=",
        Symbol::CARET => b"^=",
        Symbol::GREATER => b">=",
        Symbol::LESS => b"<%:=",
        Symbol::LESS_EQUAL => b">",
        Symbol::PLUS => b"+=",
        Symbol::MINUS => b"->=",
        Symbol::SLASH => b"/*=",
        Symbol::PERCENT => b":>=",
        Symbol::AMPERSAND => b"&=",
        Symbol::BAR => b"|=",
        Symbol::COLON => b":>",
        Symbol::DIGRAPH_OPEN_BRACKET => b":",
        Symbol::ARROW => b"*",
        Symbol::DOT => b".*",
        Symbol::HASH | Symbol::DIGRAPH_HASH => b"#%",
        _ => b"",
    };
    followers.contains(&next)
}
