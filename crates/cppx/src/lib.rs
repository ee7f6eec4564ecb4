//! A C and C++ preprocessor that gives gcc's and clang's results, and an engine for the CMake language.
//!
//! A [`Config`] says how to preprocess, and a [`Preprocessor`] does it to one [`Source`]. Nothing is printed, and no
//! process is started unless the configuration names a [`Compiler`] to match.
//!
//! ```
//! use cppx::{Config, Preprocessor, Source};
//!
//! let source = Source::text("area.c", "#define SQUARE(x) ((x) * (x))\nSQUARE(SIDE)");
//! let mut run = Preprocessor::new(source, &Config::new().with_macro("SIDE=4"))?;
//! while let Some(token) = run.next_token() {
//!     println!("{:?} {}", token.kind(), run.text(token));
//! }
//! assert!(!run.failed());
//! # Ok::<(), cppx::Diagnostic>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | get the text of `cc -E`, or the headers | [`Preprocessor::write_text`], [`Preprocessor::scan`] |
//! | parse the tokens | [`Punctuator`], [`Identifier`], [`Literal`], [`Preprocessor::directive_tokens`] |
//! | know where a token came from | [`Preprocessor::position`], [`PhysicalPosition`], [`Preprocessor::chain`] |
//! | report an error at a token | [`Preprocessor::locate`] |
//! | hear of macros, conditionals, includes and comments | [`Callbacks`] |
//! | list or change macros | [`Preprocessor::macros`], [`Preprocessor::define`] |
//! | expand text, or get the value of a macro | [`Preprocessor::expand`], [`constant`] |
//! | supply files | [`Config::with_file`], [`Config::with_resolver`], [`MissingHeader`], [`Host`] |
//! | keep a run within some folders | [`RestrictedHost`] |
//! | read each header once for many runs and threads | [`Cache`] |
//! | follow gcc's flags, or a compilation database | [`Config::with_flags`], [`batch`] |
//! | run or expand CMake code | [`cmake`] |
//! | explain, profile or lint macros | [`inspect`] |
//!
//! # Stability
//!
//! A program that uses what these pages show will build and work with every later release. Enums may gain variants,
//! and traits may gain methods that have defaults. The words of messages and `Debug` output may change.
#![forbid(unsafe_code)]

// The order of the modules, each of which may use those before it: the parts of a configuration (`cache`,
// `cancellation`, `choices`, `source`, `header`, `host`), `config`, `numbering`, `preprocessor`, what a run tells
// (`location`, `token`, `punctuator`, `identifier`, `chain`, `report`, `literal`, `macros`, `expansion`, `conditional`,
// `callbacks`, `pull`), and the public modules.
pub mod batch;
mod cache;
mod callbacks;
mod cancellation;
mod chain;
mod choices;
pub mod cmake;
mod conditional;
mod config;
pub mod constant;
mod expansion;
mod header;
mod host;
mod identifier;
pub mod inspect;
mod literal;
mod location;
mod macros;
mod numbering;
mod preprocessor;
mod pull;
mod punctuator;
mod report;
mod source;
mod token;

use cppx_build::error;
// The engines make these, so whatever is public on them there is stable too.
pub use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Place, Severity};
pub use cppx_token::render::Style;

pub use self::cache::Cache;
pub use self::callbacks::Callbacks;
pub use self::cancellation::Cancellation;
pub use self::chain::Link;
pub use self::choices::{Compiler, Language, Limit};
pub use self::conditional::{Conditional, ConditionalKind};
pub use self::config::Config;
pub use self::expansion::Expansion;
pub use self::header::{Header, MissingHeader};
pub use self::host::{Host, MemoryHost, Metadata, RestrictedHost, SystemHost};
pub use self::identifier::Identifier;
pub use self::literal::{Encoding, Literal};
pub use self::location::{Location, PhysicalPosition, Position};
pub use self::macros::Macro;
pub use self::preprocessor::{Dependency, Preprocessor};
pub use self::punctuator::Punctuator;
pub use self::source::Source;
pub use self::token::{Token, TokenKind};

/// The examples in the manual run as tests.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/constants.md")]
struct ConstantsManual;
