//! Substitution as clang does it, with Microsoft's extensions.
//!
//! clang and gcc give the same tokens for a valid program, but for the spaces that `#` makes visible. gcc keeps the
//! edges of macros and arguments until the end, as `padding.rs` tells. clang gives each token one bit, and settles it
//! at each substitution:
//!
//! - The first token of an argument has a space if the parameter has, and that of a replacement if the name has.
//! - The space of a parameter or a macro that gives nothing goes to the next token.
//! - A space that is left at the end of an argument's prescan is lost.
//!
//! ```text
//! #define EMPTY
//! #define id(x)    x
//! #define tail(x)  x EMPTY        stringized:    gcc      clang
//!
//! +tail()+                                       + +      ++
//! +id(a EMPTY)+                                  +a +     +a+
//! ```
//!
//! clang also puts the whole replacement together before it pastes, and Microsoft's extensions hang on that order.
//!
//! So under these rules, `compile.rs` here turns a body into [`Piece`](crate::body::Piece)s, and leaves it one step, which has
//! `substitute.rs` here run them. Collecting, prescan and rescan are the same for both compilers.

mod arguments;
mod compile;
mod microsoft;
mod substitute;

pub(crate) use self::compile::Compiler;
pub use self::microsoft::MicrosoftRules;
