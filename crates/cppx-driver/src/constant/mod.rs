//! Constant expressions of the language itself, with the types that a compiler for the toolchain's target gives them.
//!
//! The `cppx` crate shows [`Value`], [`Type`] and [`Declarations`] as they are, so whatever is `pub` on them is stable.

mod arithmetic;
mod expression;
mod number;
mod quoted;
mod target;
mod type_name;

use std::fmt;

use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Severity};

use self::expression::Parser;
pub use self::target::Target;
use crate::preprocessor::Preprocessor;

/// The error is a message.
type EvalResult<T> = Result<T, String>;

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

/// What the caller knows of the program's declarations. Each method answers `None` unless it is overridden.
///
/// A type is named as it is written, without qualifiers: `struct frame`, `pid_t`. The sizes of pointers to it and of
/// arrays of it are worked out from that.
#[expect(unused_variables, reason = "the names are for those who implement the methods")]
pub trait Declarations {
    /// The value of a name that is no macro, such as an enumeration constant.
    fn constant(&mut self, name: &str) -> Option<Value> {
        None
    }

    /// The arithmetic type that a `typedef` name or an `enum` stands for.
    fn arithmetic_type(&mut self, name: &str) -> Option<Type> {
        None
    }

    /// `sizeof(operand)`, where the operand is a type, or an expression that is not a constant.
    fn size_of(&mut self, operand: &str) -> Option<u64> {
        None
    }

    /// `_Alignof(name)`. No macro tells the alignments of a target, so this is asked even of `int`.
    fn align_of(&mut self, name: &str) -> Option<u64> {
        None
    }

    /// `offsetof(name, member)`.
    fn offset_of(&mut self, name: &str, member: &str) -> Option<u64> {
        None
    }
}

/// Knows nothing.
impl Declarations for () {}

/// The value of `text` under the definitions now in force in `run`.
pub fn evaluate(
    run: &mut Preprocessor,
    text: &[u8],
    target: &Target,
    declarations: &mut dyn Declarations,
) -> Result<Value, Diagnostic> {
    let tokens = run.expand(text)?;
    let mut parser = Parser::new(&tokens, run, target, declarations);
    parser.whole().map_err(|message| {
        let kind = if parser.is_too_deep { DiagnosticKind::LimitExceeded } else { DiagnosticKind::InvalidExpression };
        Diagnostic::of_kind(kind, message).with_severity(Severity::Error).at(run.place(parser.location()))
    })
}
