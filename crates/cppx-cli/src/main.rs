//! The `cppx` program.

mod cmake;
mod report;

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    match arguments.split_first() {
        Some((first, rest)) if first == "cmake" => cmake::script(rest),
        _ if cmake::is_cmake_input(&arguments) => cmake::expand(&arguments),
        _ => report::usage_error("no command is built yet").into(),
    }
}
