//! The words that mean something in a condition.

use std::cmp::Ordering;

use cppx_host::Access;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keyword {
    Open,
    Close,
    Unary(Unary),
    Binary(Binary),
    Not,
    And,
    Or,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unary {
    Command,
    Defined,
    Diagnostic,
    Policy,
    Rule,
    Target,
    Test,
    Allows(Access),
    IsAbsolute,
    IsDirectory,
    IsSymlink,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binary {
    Numbers(Relation),
    Strings(Relation),
    Versions(Relation),
    Matches,
    InList,
    IsNewerThan,
    PathEqual,
    PathIsPrefix,
}

/// A comparison, as the words `LESS`, `EQUAL` and so on name it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    Less,
    LessEqual,
    Equal,
    GreaterEqual,
    Greater,
}

impl Relation {
    pub(crate) fn parse(word: &[u8]) -> Option<Self> {
        Some(match word {
            b"LESS" => Self::Less,
            b"LESS_EQUAL" => Self::LessEqual,
            b"EQUAL" => Self::Equal,
            b"GREATER_EQUAL" => Self::GreaterEqual,
            b"GREATER" => Self::Greater,
            _ => return None,
        })
    }

    pub(crate) fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::LessEqual => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::GreaterEqual => order.is_ge(),
            Self::Greater => order.is_gt(),
        }
    }
}

impl Keyword {
    #[inline]
    pub(crate) fn parse(word: &[u8]) -> Option<Self> {
        if !matches!(word.first()?, b'A'..=b'V' | b'(' | b')') {
            return None;
        }
        Some(match word {
            b"(" => Self::Open,
            b")" => Self::Close,
            b"NOT" => Self::Not,
            b"AND" => Self::And,
            b"OR" => Self::Or,
            b"COMMAND" => Self::Unary(Unary::Command),
            b"DEFINED" => Self::Unary(Unary::Defined),
            b"DIAGNOSTIC" => Self::Unary(Unary::Diagnostic),
            b"POLICY" => Self::Unary(Unary::Policy),
            b"RULE" => Self::Unary(Unary::Rule),
            b"TARGET" => Self::Unary(Unary::Target),
            b"TEST" => Self::Unary(Unary::Test),
            b"EXISTS" | b"IS_READABLE" => Self::Unary(Unary::Allows(Access::Read)),
            b"IS_WRITABLE" => Self::Unary(Unary::Allows(Access::Write)),
            b"IS_EXECUTABLE" => Self::Unary(Unary::Allows(Access::Execute)),
            b"IS_ABSOLUTE" => Self::Unary(Unary::IsAbsolute),
            b"IS_DIRECTORY" => Self::Unary(Unary::IsDirectory),
            b"IS_SYMLINK" => Self::Unary(Unary::IsSymlink),
            b"MATCHES" => Self::Binary(Binary::Matches),
            b"IN_LIST" => Self::Binary(Binary::InList),
            b"IS_NEWER_THAN" => Self::Binary(Binary::IsNewerThan),
            b"PATH_EQUAL" => Self::Binary(Binary::PathEqual),
            b"PATH_IS_PREFIX" => Self::Binary(Binary::PathIsPrefix),
            [b'S', b'T', b'R', relation @ ..] => Self::Binary(Binary::Strings(Relation::parse(relation)?)),
            [b'V', ..] => Self::Binary(Binary::Versions(Relation::parse(word.strip_prefix(b"VERSION_")?)?)),
            _ => Self::Binary(Binary::Numbers(Relation::parse(word)?)),
        })
    }
}
