//! Internal to cppx: use the `cppx` crate. Directives, includes, toolchains, the token stream and the text writer.

pub mod limits;
pub mod options;
pub mod toolchain;
pub mod warnings;
