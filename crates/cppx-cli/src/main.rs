//! The `cppx` program.

mod report;

use std::process::ExitCode;

fn main() -> ExitCode {
    report::usage_error("no command is built yet").into()
}
