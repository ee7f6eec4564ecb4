//! The environment variables that steer the tests.

use std::env;
use std::ops::Range;

fn number(variable: &str, default: u64) -> u64 {
    match env::var(variable) {
        Ok(text) => text.parse().unwrap_or_else(|_| panic!("{variable} must be a number, and is '{text}'")),
        Err(_) => default,
    }
}

/// Whether a missing tool is a failure: `CPPX_REQUIRE_TOOLS=1`.
pub(crate) fn are_tools_required() -> bool {
    number("CPPX_REQUIRE_TOOLS", 0) != 0
}

/// Whether tests are to rewrite what they expect: `CPPX_UPDATE=1`.
pub fn is_updating() -> bool {
    number("CPPX_UPDATE", 0) != 0
}

/// The seeds of a random test: `count` for each of `CPPX_RANDOM_ROUNDS`, from `CPPX_FIRST_SEED` on.
pub fn seeds(count: u64) -> Range<u64> {
    let first = number("CPPX_FIRST_SEED", 0);
    first..first + count * number("CPPX_RANDOM_ROUNDS", 1)
}
