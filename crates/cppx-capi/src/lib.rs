//! The C interface of cppx. From Rust, use the `cppx` crate.
//!
//! `include/cppx.h` is generated from this crate, so names and comments are written for C. What every function asks of
//! its pointers is said once, at the top of that header, and is called the contract here.
//!
//! The layouts of the structs, the values of the enums and the signatures are fixed for good. New things come as new
//! functions and new enumerators, and at the end of a struct that only the library makes or that holds its own size.
#![expect(unsafe_code, reason = "C passes raw pointers")]
#![expect(non_camel_case_types, reason = "the names are those of the header")]
#![expect(clippy::missing_safety_doc, reason = "all functions have the one contract")]

mod boundary;
mod status;

// The header follows the order of these modules, which is that in which a program needs them. The empty lines keep
// rustfmt from sorting them.
mod config;

mod cache;

mod header;

mod token_ref;

mod punctuator;

mod run;

mod position;

mod diagnostic;

mod value;

pub use self::cache::*;
pub use self::config::*;
pub use self::diagnostic::*;
pub use self::header::*;
pub use self::position::*;
pub use self::punctuator::*;
pub use self::run::*;
pub use self::status::*;
pub use self::token_ref::*;
pub use self::value::*;
