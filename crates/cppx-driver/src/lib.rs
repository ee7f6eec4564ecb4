//! Internal to cppx: use the `cppx` crate. Directives, includes, toolchains, the token stream and the text writer.

pub mod command;
mod condition;
mod event;
mod files;
mod filter;
pub mod hooks;
pub mod limits;
pub mod literal;
pub mod make_rule;
pub mod observer;
pub mod options;
mod preprocessor;
mod reader;
mod standard;
pub mod stream;
pub mod toolchain;
pub mod warnings;
mod writer;

pub use files::FileCache;
pub use preprocessor::{Input, Preprocessor};
pub use reader::Dependency;
