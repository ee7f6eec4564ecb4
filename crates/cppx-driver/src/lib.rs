//! Internal to cppx: use the `cppx` crate. Directives, includes, toolchains, the token stream and the text writer.

pub mod command;
pub mod limits;
pub mod make_rule;
pub mod options;
pub mod toolchain;
pub mod warnings;
