//! Internal to cppx: use the `cppx` crate. Directives, includes, the token stream, the text writer and constants.
//!
//! A module may use those in the rows above its own, and no others.
//!
//! | Modules | Job |
//! |---|---|
//! | `input`, `inventory`, `limits`, `warnings`, `literal`, `stray_comma`, `name_filter`, `time_zone`, `bidi` | Plain data, and small jobs on bytes and tokens. |
//! | `options`, `hooks` | What the caller sets. |
//! | `standard` | What the language's edition and the compiler's behaviours imply. |
//! | `condition`, `files`, `spelling` | The arithmetic of `#if`. Finding and reading files, and what a location means. Tokens as text. |
//! | `event`, `observer` | What a run tells beside tokens: to its output, and to tools. |
//! | `reader` | Walks through the files, runs the directives, and feeds the macro expander. |
//! | `writer`, `stream` | The result as text, and a token at a time. |
//! | `replay` | Repeats the effect of a header's lines that an earlier run has recorded. |
//! | `cache` | What runs share. |
//! | `preprocessor` | One run, which owns all of the above. |
//! | `constant` | C's own constant expressions, under a run's macros and declarations. |
//! | `plain_c` | Rewrites the text without extensions. |
//!
//! Nothing here asks which compiler it matches: where gcc and clang differ, it asks for a
//! [`Behavior`](cppx_toolchain::Behavior).

mod bidi;
mod cache;
mod condition;
pub mod constant;
mod event;
mod files;
pub mod hooks;
mod input;
pub mod inventory;
pub mod limits;
pub mod literal;
mod name_filter;
pub mod observer;
pub mod options;
pub mod plain_c;
mod preprocessor;
mod reader;
mod replay;
mod spelling;
mod standard;
mod stray_comma;
pub mod stream;
mod time_zone;
pub mod warnings;
mod writer;

pub use cache::FileCache;
pub use input::Input;
pub use preprocessor::Preprocessor;
pub use reader::{Dependency, without_leading_dot};
