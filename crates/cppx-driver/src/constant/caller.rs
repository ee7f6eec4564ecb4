//! Declarations that a caller has read for itself.

use super::value::{Type, Value};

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

    /// `_Alignof(name)`. This is asked even of `int`.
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
