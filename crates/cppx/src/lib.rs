//! A C and C++ preprocessor that gives gcc's and clang's results, and an engine for the CMake language.
//!
//! A [`Config`] says how to preprocess, and a [`Preprocessor`] does it to one [`Source`].
//!
//! ```
//! use cppx::{Compiler, Config, MemoryHost, Preprocessor, Source};
//!
//! let host = MemoryHost::default().with_file("square.h", "#define SQUARE(x) ((x) * (x))\n");
//! let config = Config::new().with_host(host).with_compiler(Compiler::BuiltIn).with_flags(["-P", "-DSIDE=4"])?;
//! let source = Source::text("area.c", "#include \"square.h\"\nSQUARE(SIDE)\n");
//!
//! let mut text = Vec::new();
//! let mut preprocessor = Preprocessor::new(source, &config)?;
//! preprocessor.write_text(&mut text, |diagnostic| eprintln!("{diagnostic}"))?;
//! assert!(!preprocessor.failed());
//! assert_eq!(text.trim_ascii(), b"((4) * (4))");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Runs that share a [`Cache`] read each header once, on any number of threads. [`CommandLine`] reads a whole command
//! line in gcc's syntax, [`batch`] a compilation database, and [`Launch`] prepares a compiler's command for a farm.

pub mod batch;
mod cache;
pub mod cmake;
mod command_line;
mod config;
mod launch;
mod preprocessor;

pub use cppx_driver::command::{Goal, MessageFormat};
pub use cppx_driver::limits::Limit;
pub use cppx_driver::options::Language;
pub use cppx_driver::toolchain::Compiler;
pub use cppx_host::{Host, MemoryHost, SystemHost};
pub use cppx_token::diagnostic::{Diagnostic, Place, Severity};
pub use cppx_token::render::Style;

pub use self::cache::Cache;
pub use self::command_line::{CommandLine, Job};
pub use self::config::Config;
pub use self::launch::Launch;
pub use self::preprocessor::{Dependency, Preprocessor, Source};

fn error(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Severity::Error, message)
}
