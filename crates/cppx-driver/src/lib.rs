//! Internal to cppx: use the `cppx` crate. Directives, includes, the token stream, the text writer and constants.

mod condition;
pub mod constant;
mod event;
mod files;
mod filter;
pub mod hooks;
pub mod limits;
pub mod literal;
pub mod observer;
pub mod options;
mod preprocessor;
mod reader;
mod standard;
pub mod stream;
pub mod warnings;
mod writer;

pub use files::FileCache;
pub use preprocessor::{Input, Preprocessor};
pub use reader::{Dependency, without_leading_dot};
