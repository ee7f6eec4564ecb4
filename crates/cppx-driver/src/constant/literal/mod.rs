//! The value and type of one literal, from its spelling. Nothing here needs a run or an [`Evaluator`](super::Evaluator).

mod number;
mod quoted;

pub(super) use self::number::exact_number;
pub use self::number::number;
pub use self::quoted::{character, string};
