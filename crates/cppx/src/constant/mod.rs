//! The values of macros, with the types that a compiler for the toolchain's target gives them.
//!
//! [`Preprocessor::evaluate`] replaces the macros in a piece of text and works out the constant expression that is
//! left. Unlike `#if`, it has `int` and `long` at their real widths, floating constants, strings, casts and `sizeof`.
//! What only a compiler knows is asked of the caller's [`Declarations`].
//!
//! ```
//! use cppx::constant::{Declarations, Type, Value};
//! use cppx::{Config, Preprocessor, Source};
//!
//! struct Structs;
//!
//! impl Declarations for Structs {
//!     fn size_of(&mut self, name: &str) -> Option<u64> {
//!         (name == "struct frame").then_some(24)
//!     }
//! }
//!
//! let header = "#define READ(nr, type) (2U << 30 | sizeof(type) << 16 | (nr))\n\
//!               #define GET_FRAME READ(7, struct frame)";
//! let config = Config::new().with_flags(["--target=x86_64-linux-gnu"])?;
//! let mut run = Preprocessor::new(Source::text("device.h", header), &config)?;
//! run.scan(|diagnostic| eprintln!("{diagnostic}"));
//! assert_eq!(run.evaluate_with("GET_FRAME", &mut Structs)?, Value::Integer(0x8018_0007, Type::UnsignedLong));
//! assert_eq!(run.evaluate("(uint8_t)-1")?, Value::Integer(255, Type::UnsignedChar));
//! # Ok::<(), cppx::Diagnostic>(())
//! ```

mod arithmetic;
mod expression;
mod number;
mod quoted;
mod target;
mod type_name;

use std::fmt;

use self::expression::Parser;
pub(crate) use self::target::Target;
use crate::{Diagnostic, Preprocessor, error};

/// The error is a message.
type Outcome<T> = Result<T, String>;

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

impl Preprocessor {
    /// The value of `text`, such as the name of a macro, under the definitions now in force.
    ///
    /// The error says why there is none. As with [`expand`](Self::expand), the run is not affected.
    pub fn evaluate(&mut self, text: impl AsRef<[u8]>) -> Result<Value, Diagnostic> {
        self.evaluate_with(text, &mut ())
    }

    /// As [`evaluate`](Self::evaluate), asking `declarations` about the names that are not macros.
    pub fn evaluate_with(
        &mut self,
        text: impl AsRef<[u8]>,
        declarations: &mut dyn Declarations,
    ) -> Result<Value, Diagnostic> {
        let tokens = self.engine.expand(text.as_ref())?;
        let target = self.target.get_or_init(|| Target::new(&self.toolchain));
        let target = target.as_ref().map_err(|why| error(why.as_str()))?;
        let mut parser = Parser::new(&tokens, &self.engine, target, declarations);
        parser.whole().map_err(|why| error(why).at(self.engine.place(parser.location())))
    }
}
