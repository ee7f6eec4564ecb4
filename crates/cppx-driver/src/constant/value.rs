//! The values of constants and their arithmetic types, as callers see them.

use std::fmt;

use super::literal::Encoding;

/// The value of a constant expression.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A number in the range of its integer type. Signed overflow wraps, as it does when gcc folds a constant.
    Integer(i128, Type),
    /// A number of a floating type. For a `long double`, this is the nearest `double`.
    Float(f64, Type),
    /// The bytes of a plain or `u8` string, without the zero at its end.
    String(Vec<u8>),
    /// The code units of an `L`, `u` or `U` string, without the zero at its end, and their type.
    WideString(Vec<u32>, Type),
    /// A pointer that is made from a number, such as `((void *)-1)`: its address, and its type as C spells it.
    Pointer(u64, String),
}

/// A value, with what a [`Value`] cannot say of it.
#[derive(Clone, Debug)]
pub struct Evaluated {
    /// For a `long double`, this may be the infinity or the zero that is nearest.
    pub value: Value,
    /// All the digits of a `long double` that is wider than a `double`.
    pub digits: Option<String>,
    /// Whether a signed operation has left the range of its type, and has wrapped.
    pub has_overflowed: bool,
}

impl Value {
    /// The name of its type in C, such as `unsigned long`, `char[4]` or `void *`.
    pub fn type_name(&self) -> String {
        match self {
            Self::Integer(_, of) | Self::Float(_, of) => of.to_string(),
            Self::String(bytes) => format!("char[{}]", bytes.len() + 1),
            Self::WideString(units, of) => format!("{of}[{}]", units.len() + 1),
            Self::Pointer(_, of) => of.clone(),
        }
    }
}

/// A value, with what its [`Type`] cannot say.
#[derive(Clone, Debug)]
pub struct TypedValue {
    /// The value.
    pub value: Value,
    /// The name of its type in the language of the source, such as `bool` or `char16_t[2]` in C++.
    pub type_name: String,
    /// The prefix of a string literal.
    pub encoding: Option<Encoding>,
}

/// A number in decimal, or a string in quotes with C's escapes for all but printable ASCII.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number, _) => write!(f, "{number}"),
            Self::Float(number, _) if number.is_nan() => f.write_str("nan"),
            Self::Float(number, Type::Float) => write!(f, "{:?}", *number as f32),
            Self::Float(number, _) => write!(f, "{number:?}"),
            Self::String(bytes) => write_string(bytes.iter().map(|&byte| byte.into()), f),
            Self::WideString(units, _) => write_string(units.iter().copied(), f),
            Self::Pointer(address, _) => write!(f, "{address}"),
        }
    }
}

fn write_string(units: impl Iterator<Item = u32>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str("\"")?;
    let mut units = units.peekable();
    while let Some(unit) = units.next() {
        match char::from_u32(unit) {
            Some(character @ ('"' | '\\')) => write!(f, "\\{character}")?,
            Some('\n') => f.write_str("\\n")?,
            Some('\r') => f.write_str("\\r")?,
            Some('\t') => f.write_str("\\t")?,
            Some(character @ ' '..='~') => write!(f, "{character}")?,
            _ if unit < 0x100 => write!(f, "\\{unit:03o}")?,
            _ => {
                write!(f, "\\x{unit:x}")?;
                // A hexadecimal escape would take in the `a` of `\x263aa`.
                if units.peek().and_then(|&next| char::from_u32(next)).is_some_and(|next| next.is_ascii_hexdigit()) {
                    f.write_str("\" \"")?;
                }
            }
        }
    }
    f.write_str("\"")
}

/// An arithmetic type. Names such as `size_t`, `uint32_t` and `wchar_t` stand for one of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// `_Bool`, or `bool`.
    Bool,
    /// `char`, which the target makes signed or not.
    Char,
    /// `signed char`.
    SignedChar,
    /// `unsigned char`.
    UnsignedChar,
    /// `short`.
    Short,
    /// `unsigned short`.
    UnsignedShort,
    /// `int`.
    Int,
    /// `unsigned int`.
    UnsignedInt,
    /// `long`.
    Long,
    /// `unsigned long`.
    UnsignedLong,
    /// `long long`.
    LongLong,
    /// `unsigned long long`.
    UnsignedLongLong,
    /// `float`.
    Float,
    /// `double`.
    Double,
    /// `long double`.
    LongDouble,
}

/// The name of the type in C.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Bool => "_Bool",
            Self::Char => "char",
            Self::SignedChar => "signed char",
            Self::UnsignedChar => "unsigned char",
            Self::Short => "short",
            Self::UnsignedShort => "unsigned short",
            Self::Int => "int",
            Self::UnsignedInt => "unsigned int",
            Self::Long => "long",
            Self::UnsignedLong => "unsigned long",
            Self::LongLong => "long long",
            Self::UnsignedLongLong => "unsigned long long",
            Self::Float => "float",
            Self::Double => "double",
            Self::LongDouble => "long double",
        })
    }
}

impl Type {
    /// The type that these keywords name, in any order (C17 6.7.2p2).
    pub(super) fn spelt<'a>(keywords: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        let mut words: Vec<&str> = keywords.into_iter().collect();
        words.sort_unstable();
        let sign = words.pop_if(|last| matches!(*last, "signed" | "unsigned"));
        let signed = match (&words[..], sign) {
            (["_Bool"], None) => Self::Bool,
            (["float"], None) => Self::Float,
            (["double"], None) => Self::Double,
            (["double", "long"], None) => Self::LongDouble,
            (["char"], None) => Self::Char,
            (["char"], _) => Self::SignedChar,
            (["short"] | ["int", "short"], _) => Self::Short,
            (["int"], _) | ([], Some(_)) => Self::Int,
            (["long"] | ["int", "long"], _) => Self::Long,
            (["long", "long"] | ["int", "long", "long"], _) => Self::LongLong,
            _ => return None,
        };
        Some(if sign == Some("unsigned") { signed.unsigned() } else { signed })
    }

    pub(super) fn is_floating(self) -> bool {
        self.rank() >= Self::Float.rank()
    }

    /// The conversion rank (C17 6.3.1.1p1), with the floating types above the others.
    pub(super) fn rank(self) -> u8 {
        match self {
            Self::Bool => 0,
            Self::Char | Self::SignedChar | Self::UnsignedChar => 1,
            Self::Short | Self::UnsignedShort => 2,
            Self::Int | Self::UnsignedInt => 3,
            Self::Long | Self::UnsignedLong => 4,
            Self::LongLong | Self::UnsignedLongLong => 5,
            Self::Float => 6,
            Self::Double => 7,
            Self::LongDouble => 8,
        }
    }

    pub(super) fn unsigned(self) -> Self {
        match self {
            Self::Char | Self::SignedChar => Self::UnsignedChar,
            Self::Short => Self::UnsignedShort,
            Self::Int => Self::UnsignedInt,
            Self::Long => Self::UnsignedLong,
            Self::LongLong => Self::UnsignedLongLong,
            other => other,
        }
    }
}
