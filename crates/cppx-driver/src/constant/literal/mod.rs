//! The value and type of one literal, from its spelling. Nothing here needs a run or an evaluator.

mod number;
mod number_syntax;
mod quoted;
mod token;

pub(super) use self::number::exact_number;
pub use self::number::number;
pub use self::quoted::{character, string};
pub use self::token::{Encoding, Literal, LiteralError, read_character, read_number, read_strings};
