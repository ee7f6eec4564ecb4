//! Internal to cppx: use the `cppx` crate. An engine for the CMake language, with the behaviour of CMake 4.5.
//!
//! A file is parsed once into a flat array of commands ([`syntax`]). A command is compiled when it is first reached:
//! its name becomes a number, and each argument a `template` of literal text and references. The `engine` is one loop
//! over those commands. Calls and open blocks are on stacks of its own, so no depth of nesting uses the machine's.
//! The built-in `commands` are plain functions of evaluated arguments.
//!
//! Running a script and expanding it are the same loop. An `expansion` only binds the commands that act on the outside
//! to a function that writes them down.
//!
//! The crate prints nothing and touches no file: output goes to a [`Console`], and all else through a
//! [`Host`](cppx_host::Host). It knows nothing of C.
#![forbid(unsafe_code)]

mod commands;
mod condition;
mod console;
mod definition;
mod engine;
mod expansion;
mod expression;
mod files;
mod job;
mod json;
mod limits;
mod list;
mod names;
mod number;
pub mod observer;
mod path;
mod policy;
mod reference;
mod regex;
mod scoped;
mod stop;
mod supplied;
pub mod syntax;
mod template;
mod value;
mod variables;
mod warning;

pub use commands::message::LogLevel;
pub use commands::string::Hasher;
pub use console::Console;
pub use files::{CopyWhen, Files};
pub use job::{Job, Mode, Settings};
pub use limits::{Limit, Limits};
pub use supplied::{Call, SuppliedCommand};
pub use value::Value;
