//! A C and C++ preprocessor that gives gcc's and clang's results, and an engine for the CMake language.

pub mod cmake;

pub use cppx_host::{Host, MemoryHost, SystemHost};
pub use cppx_token::diagnostic::{Diagnostic, Place, Severity};
pub use cppx_token::render::Style;
