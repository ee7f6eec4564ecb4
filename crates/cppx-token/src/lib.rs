//! Internal to cppx: use the `cppx` crate. Bytes to preprocessing tokens, and what both engines share: the interner,
//! the decoding of files, places in them, and diagnostics as data.
//!
//! This crate does no I/O and knows nothing of macros or directives.

pub mod diagnostic;
pub mod diagnostic_kind;
mod dialect;
pub mod encoding;
mod interner;
pub mod lanes;
pub mod lexer;
mod lexicon;
mod offset_map;
mod precedence;
pub mod render;
pub mod suggest;
pub mod terminal;
mod text;
mod token;
pub mod unicode_name;

pub use dialect::{BinaryExponents, Dialect, NameCharacters, NamedEscapes};
pub use interner::{Interner, Symbol};
pub use lexer::Lexer;
pub use lexicon::{Kind, Lexicon};
pub use offset_map::OffsetMap;
pub use precedence::Precedence;
pub use text::{Text, trim_white_end};
pub use token::{Flags, Location, Token};
