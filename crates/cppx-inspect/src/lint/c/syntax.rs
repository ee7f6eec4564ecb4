//! As much of C's grammar as can be told from tokens alone, with no knowledge of types.

use cppx_token::{Kind, Lexicon, Precedence, Symbol, Token};

/// Operators and built-in functions that do not evaluate their operand.
const UNEVALUATED: &str = "sizeof typeof __typeof __typeof__ typeof_unqual __typeof_unqual__ decltype __decltype \
    alignof _Alignof __alignof __alignof__ noexcept __builtin_constant_p __builtin_types_compatible_p \
    __builtin_classify_type __builtin_object_size __builtin_dynamic_object_size __builtin_offsetof \
    __builtin_has_attribute __builtin_assume _Static_assert static_assert __attribute__ _Alignas alignas requires";
const TYPE_WORDS: &str = "void char short int long float double signed unsigned _Bool bool struct union enum const \
    volatile typeof __typeof__ __typeof typename class auto static extern typedef template operator __signed__ \
    __int128";
const STATEMENT_WORDS: &str = "if else for while do switch case default return goto break continue throw co_return \
    co_yield new delete asm __asm__ __asm";

/// The precedence of a token as a binary operator. A comma is not taken for one: far more often it separates a list.
pub(super) fn binary(token: Token) -> Option<Precedence> {
    Precedence::of_binary(token.symbol()).filter(|&precedence| precedence != Precedence::Comma)
}

/// `++` or `--`.
pub(super) fn is_increment(token: Token) -> bool {
    matches!(token.symbol(), Symbol::INCREMENT | Symbol::DECREMENT)
}

/// `.` or `->`.
pub(super) fn is_member_access(token: Token) -> bool {
    matches!(token.symbol(), Symbol::DOT | Symbol::ARROW)
}

/// Whether a token is an operator where an operand is expected.
pub(super) fn is_prefix(token: Token) -> bool {
    use Symbol as S;
    is_increment(token) || matches!(token.symbol(), S::PLUS | S::MINUS | S::STAR | S::AMPERSAND | S::NOT | S::TILDE)
}

/// 1 for a token that opens a bracket of any kind, and -1 for one that closes it.
pub(super) fn nesting(token: Token) -> isize {
    match token.symbol() {
        Symbol::OPEN_PAREN | Symbol::OPEN_BRACKET | Symbol::OPEN_BRACE => 1,
        Symbol::CLOSE_PAREN | Symbol::CLOSE_BRACKET | Symbol::CLOSE_BRACE => -1,
        _ => 0,
    }
}

/// The tokens that lie in no bracket, each with its index. Of a bracketed group only the opener is
/// given, so `f(a, b) + c` gives `f`, `(`, `+` and `c`.
pub(super) fn outermost(tokens: &[Token]) -> impl Iterator<Item = (usize, Token)> {
    let mut depth = 0;
    tokens.iter().copied().enumerate().filter(move |&(_, token)| {
        let is_outside = depth <= 0;
        depth += nesting(token);
        is_outside
    })
}

/// The index of the first `symbol` that lies in no bracket.
pub(super) fn find(tokens: &[Token], symbol: Symbol) -> Option<usize> {
    outermost(tokens).find(|(_, token)| token.is(symbol)).map(|(index, _)| index)
}

pub(super) fn is_balanced(tokens: &[Token]) -> bool {
    let mut depth = 0;
    for &token in tokens {
        depth += nesting(token);
        if depth < 0 {
            return false;
        }
    }
    depth == 0
}

/// What the bracket at the start holds, and what follows it. Any other token is a group that holds nothing.
pub(super) fn split_group(tokens: &[Token]) -> (&[Token], &[Token]) {
    let end = outermost(tokens).nth(1).map_or(tokens.len(), |(next, _)| next);
    (tokens.get(1..end.saturating_sub(1)).unwrap_or_default(), &tokens[end..])
}

/// What comes before the innermost bracket that is still open at the end, and what follows its opener.
pub(super) fn split_open_group(tokens: &[Token]) -> Option<(&[Token], &[Token])> {
    const MAX_LOOK_BACK: usize = 1000;
    let mut depth = 0;
    for (index, &token) in tokens.iter().enumerate().rev().take(MAX_LOOK_BACK) {
        depth += nesting(token);
        if depth > 0 {
            return Some((&tokens[..index], &tokens[index + 1..]));
        }
    }
    None
}

/// If the tokens end in parentheses, what comes before those and what they hold.
pub(super) fn split_last_parentheses(tokens: &[Token]) -> Option<(&[Token], &[Token])> {
    match tokens {
        [rest @ .., last] if last.is(Symbol::CLOSE_PAREN) => split_open_group(rest),
        _ => None,
    }
}

/// Tells keywords, types and plain names apart by their spelling.
#[derive(Clone, Copy)]
pub(super) struct Words<'a>(pub(super) &'a Lexicon);

impl Words<'_> {
    /// Whether a token is one of the words in a list, which spaces separate.
    pub(super) fn is_any_of(self, token: Token, list: &str) -> bool {
        let spelling = self.0.spelling(token.symbol());
        self.is_name(token) && list.as_bytes().split(|&byte| byte == b' ').any(|word| word == spelling)
    }

    pub(super) fn is_name(self, token: Token) -> bool {
        self.0.kind(token.symbol()) == Kind::Identifier
    }

    pub(super) fn is_unevaluated(self, token: Token) -> bool {
        self.is_any_of(token, UNEVALUATED)
    }

    /// Whether a token is a literal, or a name that is no keyword.
    pub(super) fn is_atom(self, token: Token) -> bool {
        match self.0.kind(token.symbol()) {
            Kind::Identifier => {
                ![TYPE_WORDS, STATEMENT_WORDS, UNEVALUATED].iter().any(|list| self.is_any_of(token, list))
            }
            kind => matches!(kind, Kind::Number | Kind::Character | Kind::String),
        }
    }

    /// Whether an operator after this token would be a binary one.
    pub(super) fn ends_operand(self, token: Token) -> bool {
        self.is_atom(token)
            || is_increment(token)
            || matches!(token.symbol(), Symbol::CLOSE_PAREN | Symbol::CLOSE_BRACKET)
    }

    /// The bits of a type that is named like `uint8_t`, `u16` or `__s32`.
    pub(super) fn integer_width(self, token: Token) -> Option<u32> {
        let name = str::from_utf8(self.0.spelling(token.symbol())).ok()?.trim_start_matches('_').trim_end_matches("_t");
        let digits = ["uint", "int", "u", "i", "s"].iter().find_map(|prefix| name.strip_prefix(prefix))?;
        digits.parse().ok().filter(|bits| [8, 16, 32, 64].contains(bits))
    }

    /// Whether these tokens can only be a type.
    pub(super) fn is_type(self, tokens: &[Token]) -> bool {
        let is_typedef = |token: &Token| self.is_name(*token) && self.0.spelling(token.symbol()).ends_with(b"_t");
        match tokens {
            [only] if is_typedef(only) || self.integer_width(*only).is_some() => true,
            [first, ..] if self.is_any_of(*first, TYPE_WORDS) => true,
            [first, .., last] => self.is_name(*first) && last.is(Symbol::STAR),
            _ => false,
        }
    }
}
