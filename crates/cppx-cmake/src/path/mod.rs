//! Paths as text. Nothing here looks at a file, and the only separator is `/`.
//!
//! CMake has two sets of rules. `cmake_path` follows C++'s `std::filesystem`; the commands before it have their own.

pub(crate) mod legacy;
pub(crate) mod lexical;
