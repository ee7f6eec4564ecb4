//! C's operator precedence (C17 6.5), for `#if`, for constants and for lint.

use crate::interner::Symbol;

/// How tightly an operator binds. The levels are ordered from loosest to tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// `,`
    Comma,
    /// `=`, `+=` and the like, which group from right to left.
    Assignment,
    /// `?:`, which groups from right to left.
    Conditional,
    /// `||`
    LogicalOr,
    /// `&&`
    LogicalAnd,
    /// `|`
    BitOr,
    /// `^`
    BitXor,
    /// `&`
    BitAnd,
    /// `==` and `!=`
    Equality,
    /// `<`, `>`, `<=` and `>=`
    Relational,
    /// `<<` and `>>`
    Shift,
    /// `+` and `-`
    Additive,
    /// `*`, `/` and `%`
    Multiplicative,
    /// Prefix operators and casts.
    Unary,
}

impl Precedence {
    /// The precedence of `operator` after an operand, if it is a binary operator there. `?` counts as one.
    #[inline]
    pub const fn of_binary(operator: Symbol) -> Option<Self> {
        Some(match operator {
            Symbol::COMMA => Self::Comma,
            Symbol::ASSIGN
            | Symbol::PLUS_ASSIGN
            | Symbol::MINUS_ASSIGN
            | Symbol::STAR_ASSIGN
            | Symbol::SLASH_ASSIGN
            | Symbol::PERCENT_ASSIGN
            | Symbol::AMPERSAND_ASSIGN
            | Symbol::BAR_ASSIGN
            | Symbol::CARET_ASSIGN
            | Symbol::SHIFT_LEFT_ASSIGN
            | Symbol::SHIFT_RIGHT_ASSIGN => Self::Assignment,
            Symbol::QUESTION => Self::Conditional,
            Symbol::OR => Self::LogicalOr,
            Symbol::AND => Self::LogicalAnd,
            Symbol::BAR => Self::BitOr,
            Symbol::CARET => Self::BitXor,
            Symbol::AMPERSAND => Self::BitAnd,
            Symbol::EQUAL | Symbol::NOT_EQUAL => Self::Equality,
            Symbol::LESS | Symbol::GREATER | Symbol::LESS_EQUAL | Symbol::GREATER_EQUAL => Self::Relational,
            Symbol::SHIFT_LEFT | Symbol::SHIFT_RIGHT => Self::Shift,
            Symbol::PLUS | Symbol::MINUS => Self::Additive,
            Symbol::STAR | Symbol::SLASH | Symbol::PERCENT => Self::Multiplicative,
            _ => return None,
        })
    }
}
