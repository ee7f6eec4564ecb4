//! What the tests of every crate share: a harness that knows of outside tools, scratch folders, and the cases of
//! `testdata/`.
//!
//! A crate's `tests/main.rs` has `harness = false` in `Cargo.toml`, and starts like this. `#[macro_use]` puts this
//! crate's `#[test]` in place of Rust's, in every module.
//!
//! ```text
//! #[macro_use]
//! extern crate cppx_testkit;
//!
//! fn main() -> std::process::ExitCode {
//!     cppx_testkit::run([])
//! }
//!
//! #[test(needs(Gcc))]
//! fn gcc_replaces_a_macro() {
//!     assert_eq!(Scratch::new(&[("a.c", "A")]).words("gcc -E -P -DA=1 a.c"), "1");
//! }
//! ```
//!
//! | Variable | Effect |
//! |---|---|
//! | `CPPX_REQUIRE_TOOLS=1` | A test whose tool is missing fails. Without this, it is ignored. |
//! | `CPPX_UPDATE=1` | Tests rewrite their expected results and the generated files. |
//! | `CPPX_RANDOM_ROUNDS=N` | Random tests try N times as many seeds. |
//! | `CPPX_FIRST_SEED=N` | Random tests start at this seed. |
//! | `CPPX_CLANG`, `CPPX_GCC_NEW`, `CPPX_CMAKE` | The programs for [`Tool::Clang`], [`Tool::GccNew`] and [`Tool::ReferenceCmake`]. |

mod case;
mod harness;
mod repository;
mod scratch;
mod settings;
mod tool;

pub use cppx_testkit_macros::test;
#[doc(hidden)]
pub use inventory;

pub use self::case::{Case, Section};
#[doc(hidden)]
pub use self::harness::Registration;
pub use self::harness::{Test, run};
pub use self::repository::{assert_generated, read_repository_file, repository_path};
pub use self::scratch::{Ran, Scratch, put_on_path};
pub use self::settings::{is_updating, seeds};
pub use self::tool::Tool;
