//! Internal to cppx: use the `cppx` crate. Bytes to preprocessing tokens, and what both engines share: the interner,
//! the decoding of files, places in them, and diagnostics as data.
//!
//! This crate does no I/O and knows nothing of macros or directives.

pub mod diagnostic;
pub mod encoding;
mod interner;
pub mod render;
pub mod suggest;

pub use interner::{Interner, Symbol};
