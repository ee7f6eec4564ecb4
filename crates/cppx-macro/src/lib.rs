//! Internal to cppx: use the `cppx` crate. Macro replacement (C17 6.10.3), as gcc and clang do it.
//!
//! The [`Expander`] keeps a stack of contexts, each a run of tokens that is being rescanned. When it meets a macro's
//! name, it
//!
//! 1. collects the arguments, which stay where they are if the whole call lies in one context;
//! 2. prescans each argument that is used outside `#` and `##`, once, as a context of its own;
//! 3. substitutes them into the body, following steps that were compiled at the macro's first use;
//! 4. pushes the result as a new context, and marks the macro as being expanded until that context is left.
//!
//! A name that is met while its macro is being expanded is painted, and is never replaced. So no macro is ever open
//! twice, and each step either uses up a token or opens a macro; [`Bounds`] stop whatever takes too long regardless.
//! The thread's stack does not grow with the depth of the input.
//!
//! This crate does no I/O and knows nothing of files or directives: it pulls tokens from a [`Source`].

mod arguments;
mod builtin;
mod context;
mod definition;
mod error;
mod fuel;
mod isolated;
mod journal;
mod padding;
mod paste;
mod rescan;
mod source;
mod stringize;
mod substitute;
mod table;
mod trace;

pub use builtin::{Builtin, BuiltinForm};
pub use context::Suspension;
pub use definition::{Definition, Shape};
pub use error::{Bound, Bounds, DiagnosticClass, MacroError};
pub use journal::{Journal, Read};
pub use rescan::{Expander, ExpanderCache, Rules};
pub use source::{ExpansionEvent, Source};
pub use table::{Binding, Table};
