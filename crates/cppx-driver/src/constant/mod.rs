//! Constant expressions of the language itself, with the types that a compiler for the toolchain's target gives them.
//!
//! An [`Evaluator`] takes the tokens and pragmas of a file as they come, and at any point evaluates a list of tokens
//! with the declarations that it has seen so far. [`read_constants`] does that for each macro of a run. [`literal`]
//! gives the value of one literal, and needs only a [`Target`].
//!
//! Whatever is not fully understood is unknown, and so is all that depends on it. The [`Failure`] says why.
//!
//! A module may use those in the rows above its own.
//!
//! | Modules | Job |
//! |---|---|
//! | `value`, `failure`, `caller`, `real`, `remarks` | Results, the reasons for none, and floating-point numbers. |
//! | `facts`, `abi`, `target`, `keyword` | What the toolchain's macros and flags say of types and of the language. |
//! | `arithmetic`, `literal` | Numbers, characters and strings. |
//! | `layout`, `pack` | Where the members of a struct lie, and `#pragma pack`. |
//! | `types`, `scope` | C's types, and the names that are declared. |
//! | `parser` | Expressions and declarations. |
//! | `evaluator` | Cuts a stream of tokens into declarations. |
//! | `macros` | The values of a run's macros. |
//!
//! The `cppx` crate shows [`Value`], [`Type`], [`Reason`], [`Omission`] and [`Declarations`] as they are, so whatever
//! is `pub` on them is stable.

mod abi;
mod arithmetic;
mod caller;
mod evaluator;
mod facts;
mod failure;
mod keyword;
mod layout;
pub mod literal;
mod macros;
mod pack;
mod parser;
mod real;
mod remarks;
mod scope;
mod target;
mod types;
mod value;

pub use self::caller::Declarations;
pub use self::evaluator::Evaluator;
pub use self::failure::{Failure, Reason};
pub(crate) use self::keyword::{CONST, Keyword, TagKind, VOLATILE};
pub use self::macros::{MacroValue, Omission, evaluate, read_constants};
pub(crate) use self::parser::{AttributeEffects, NewType, without_digraph, without_underscores};
pub use self::target::Target;
pub use self::value::{Evaluated, Type, TypedValue, Value};
