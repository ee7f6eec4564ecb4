//! The C side of the `cppx` program, end to end: the real binary, in a scratch folder.
//!
//! A test that needs gcc, clang, make, ninja, cmake, distcc or chromium says so and passes when that is not installed.
#![cfg(unix)]

mod batch;
mod command;
mod databases;
mod dependencies;
mod inspect;
mod launcher;
mod launcher_sources;
mod manual;
mod outputs;
mod page;
mod random_rules;
mod scratch;
mod toolchains;
