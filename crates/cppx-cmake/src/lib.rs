//! Internal to cppx: use the `cppx` crate. An engine for the CMake language, with the behaviour of CMake 4.5.
//!
//! A file is parsed once into a flat array of commands ([`syntax`]). A command is compiled when it is first reached:
//! its name becomes a number, and each argument a `template` of literal text and references. The `engine` is one loop
//! over those commands. Calls and open blocks are on stacks of its own, so no depth of nesting uses the machine's.
//! The built-in `commands` are plain functions of evaluated arguments.
//!
//! Running a script and expanding it are the same loop. An `expansion` only binds the commands that act on the outside
//! to a function that writes them down. Each command and subcommand is one row of `table/rows.rs`.
//!
//! The crate prints nothing and touches no file: output goes to a [`Console`], and all else through a
//! [`Host`](cppx_host::Host). It knows nothing of C.
//!
//! A module uses only those before it in this order:
//!
//! 1. Strings: `name`, `value`, `number`, `path`, `hash`, `random`, `error`, `limits`, `name_table`, `keywords`.
//! 2. What commands work on: `files`, `regex`, `json`, `policy`, `warning`, `scoped`, `properties`, `project`.
//! 3. Code: `syntax`, `reference`, `template`, `math_expr`, `condition`, `body`, `definition`, `variables`.
//! 4. What the caller supplies: `console`, `observer`, `supplied`, `settings`.
//! 5. The loop: `engine`. It reaches what follows only through the traits in `engine/hooks.rs`.
//! 6. The commands: `commands`, `expansion`, `table`.
//! 7. One run: `job`.
#![forbid(unsafe_code)]

mod body;
mod commands;
mod condition;
mod console;
mod definition;
mod engine;
mod error;
mod expansion;
mod files;
mod hash;
mod job;
mod json;
mod keywords;
mod limits;
mod math_expr;
mod name;
mod name_table;
mod number;
pub mod observer;
mod path;
mod policy;
mod project;
mod properties;
mod random;
mod reference;
mod regex;
mod scoped;
mod settings;
mod supplied;
pub mod syntax;
mod table;
mod template;
mod value;
mod variables;
mod warning;

pub use console::Console;
pub use files::{CopyWhen, Files};
pub use hash::Hasher;
pub use job::{Job, Mode};
pub use limits::{Limit, Limits};
pub use settings::{LogLevel, Settings};
pub use supplied::{Call, SuppliedCommand};
pub use value::Value;
