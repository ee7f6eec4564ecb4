//! The `cppx` crate, as a user of it sees it.

#[macro_use]
extern crate cppx_testkit;

mod c;
mod inspect;
mod library;

fn main() -> std::process::ExitCode {
    cppx_testkit::run(c::cases::tests())
}
