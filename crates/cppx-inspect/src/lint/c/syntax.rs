//! As much of C's grammar as can be told from tokens alone, with no knowledge of types.

use cppx_token::{Kind, Lexicon, Precedence, Symbol, Token};

/// An argument or body with more tokens is not looked into.
pub(super) const MAX_OPERAND_TOKENS: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Keyword {
    /// An operator or built-in function that does not evaluate its operand.
    Unevaluated,
    /// One that can only be part of a type or a declaration.
    Type,
    /// One that is both.
    Typeof,
    /// One that starts a statement, or an expression that is no operand.
    Statement,
}

#[rustfmt::skip]
fn keyword(spelling: &[u8]) -> Option<Keyword> {
    match spelling {
        b"typeof" | b"__typeof" | b"__typeof__" => Some(Keyword::Typeof),
        b"sizeof" | b"typeof_unqual" | b"__typeof_unqual__" | b"decltype" | b"__decltype" | b"alignof" | b"_Alignof"
        | b"__alignof" | b"__alignof__" | b"noexcept" | b"__builtin_constant_p" | b"__builtin_types_compatible_p"
        | b"__builtin_classify_type" | b"__builtin_object_size" | b"__builtin_dynamic_object_size"
        | b"__builtin_offsetof" | b"__builtin_has_attribute" | b"__builtin_assume" | b"_Static_assert"
        | b"static_assert" | b"__attribute__" | b"_Alignas" | b"alignas" | b"requires" => Some(Keyword::Unevaluated),
        b"void" | b"char" | b"short" | b"int" | b"long" | b"float" | b"double" | b"signed" | b"unsigned" | b"_Bool"
        | b"bool" | b"struct" | b"union" | b"enum" | b"const" | b"volatile" | b"typename" | b"class" | b"auto"
        | b"static" | b"extern" | b"typedef" | b"template" | b"operator" | b"__signed__" | b"__int128"
        => Some(Keyword::Type),
        b"if" | b"else" | b"for" | b"while" | b"do" | b"switch" | b"case" | b"default" | b"return" | b"goto"
        | b"break" | b"continue" | b"throw" | b"co_return" | b"co_yield" | b"new" | b"delete" | b"asm" | b"__asm__"
        | b"__asm" => Some(Keyword::Statement),
        _ => None,
    }
}

/// The precedence of a token as a binary operator. A comma is not taken for one: far more often it separates a list.
pub(super) fn binary(token: Token) -> Option<Precedence> {
    Precedence::of_binary(token.symbol()).filter(|&precedence| precedence != Precedence::Comma)
}

/// `++` or `--`.
pub(super) fn is_increment(token: Token) -> bool {
    matches!(token.symbol(), Symbol::INCREMENT | Symbol::DECREMENT)
}

/// `++`, `--`, `=`, `+=` and the like.
pub(super) fn is_modifying(token: Token) -> bool {
    is_increment(token) || binary(token) == Some(Precedence::Assignment)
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

/// The parts between the `separator`s that lie in no bracket. An empty part at the end is left out.
pub(super) fn split_at_each(mut tokens: &[Token], separator: Symbol) -> impl Iterator<Item = &[Token]> {
    std::iter::from_fn(move || {
        if tokens.is_empty() {
            return None;
        }
        let (part, rest) = tokens.split_at(find(tokens, separator).unwrap_or(tokens.len()));
        tokens = rest.get(1..).unwrap_or_default();
        Some(part)
    })
}

/// The index of the bracket that closes the one at the start.
pub(super) fn closing(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0;
    let end = tokens.iter().position(|&token| {
        depth += nesting(token);
        depth <= 0
    });
    end.filter(|&end| end > 0)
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

/// An argument or body among its neighbours in the output.
pub(super) struct Surroundings<'a> {
    pub(super) before: &'a [Token],
    pub(super) tokens: &'a [Token],
    pub(super) after: &'a [Token],
}

impl<'a> Surroundings<'a> {
    /// Those of `tokens`, if they are still together in the output from `start` on.
    pub(super) fn at(start: usize, tokens: &[Token], output: &'a [Token]) -> Option<Self> {
        let (before, rest) = output.split_at(start);
        let (found, after) = rest.split_at_checked(tokens.len())?;
        let is_same = found.iter().zip(tokens).all(|(a, b)| a.location() == b.location() && a.is(b.symbol()));
        is_same.then_some(Self { before, tokens: found, after })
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

    /// Whether the first token is one of the words in a list.
    pub(super) fn starts_with(self, tokens: &[Token], list: &str) -> bool {
        tokens.first().is_some_and(|&first| self.is_any_of(first, list))
    }

    pub(super) fn is_string(self, token: Token) -> bool {
        self.0.kind(token.symbol()) == Kind::String
    }

    pub(super) fn is_type_word(self, token: Token) -> bool {
        matches!(keyword(self.0.spelling(token.symbol())), Some(Keyword::Type | Keyword::Typeof))
    }

    pub(super) fn is_name(self, token: Token) -> bool {
        self.0.kind(token.symbol()) == Kind::Identifier
    }

    pub(super) fn is_unevaluated(self, token: Token) -> bool {
        matches!(keyword(self.0.spelling(token.symbol())), Some(Keyword::Unevaluated | Keyword::Typeof))
    }

    /// Whether a token is a literal, or a name that is no keyword.
    pub(super) fn is_atom(self, token: Token) -> bool {
        match self.0.kind(token.symbol()) {
            Kind::Identifier => keyword(self.0.spelling(token.symbol())).is_none(),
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
            [first, ..] if self.is_type_word(*first) => true,
            [first, .., last] => self.is_name(*first) && last.is(Symbol::STAR),
            _ => false,
        }
    }
}
