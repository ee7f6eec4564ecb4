//! Internal to cppx: use the `cppx` crate. Shows people what their macros do.
//!
//! Each tool is an observer of a real run, so what it shows is what happened, and an ordinary run pays nothing for it.
//! The one exception is the linter for CMake, which reads the syntax tree and runs nothing.
//!
//! | Module      | Watches for                                        | Gives                                |
//! |-------------|----------------------------------------------------|--------------------------------------|
//! | [`explain`] | every step taken for one line                      | text, JSON or a page                 |
//! | [`profile`] | the start and end of every call, file and loop     | tables, JSON, a flame graph, a trace |
//! | [`lint`]    | where the tokens of each argument and body end up  | diagnostics, JSON or SARIF           |
//! | [`select`]  | which bytes of the main file each expansion covers | the file, with those bytes replaced  |
//!
//! `history` keeps what a run's directives did, and finds the macros to blame for a skipped group.
//!
//! A run may take billions of steps, so all that is kept has a bound, and a result that reached one says so. This crate
//! opens no file and starts no run: it is handed one, or the means to make one.
//!
//! `cppx::inspect` shows the types of the results as they are here, so their public methods are stable.
#![forbid(unsafe_code)]

pub mod explain;
mod history;
mod json;
pub mod lint;
mod paths;
pub mod profile;
mod reading;
mod sarif;
mod scopes;
pub mod select;
mod text;

pub use paths::Paths;
