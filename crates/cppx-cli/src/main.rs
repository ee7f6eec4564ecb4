//! The `cppx` program.
//!
//! At the bottom are the definitions of flags (`subcommand`), their parser (`arguments`), and the ways out (`columns`,
//! `report`, `output`). Each subcommand's module stands on those, and `manual` describes them all.

mod arguments;
mod batch;
mod cmake;
mod columns;
mod find_database;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod heap;
mod input_watcher;
mod inspect;
mod launcher;
mod manual;
mod output;
mod parallel;
mod preprocess;
mod process;
mod pump;
mod report;
mod subcommand;

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use self::preprocess::Role;

fn main() -> ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    heap::prepare();
    let mut words = env::args_os();
    let name = words.next().unwrap_or_default();
    let words: Vec<OsString> = words.collect();
    if let Some(compiler) = cppx_build::cpp::compiler_of(Path::new(&name)) {
        return preprocess::run(words, Role::Cpp(compiler), manual::help).into();
    }
    match words.first().and_then(|word| word.to_str()) {
        Some("batch") => batch::run(&words[1..]).into(),
        Some("cc") => launcher::run(&words[1..]),
        Some("pump") => pump::run(&words[1..]),
        Some("cmake") => cmake::script(&words[1..]),
        Some("explain") => inspect::explain::run(&words[1..]).into(),
        Some("profile") => inspect::profile::run(&words[1..]).into(),
        Some("lint") => inspect::lint::run(&words[1..]).into(),
        Some("constants") => inspect::constants::run(&words[1..]).into(),
        Some("generate") => manual::generate(&words[1..]).into(),
        Some(word) if let Some(meant) = manual::misspelt_subcommand(word) => {
            report::usage_error(format!("there is no file or command '{word}'; did you mean 'cppx {meant}'?")).into()
        }
        _ if cmake::is_cmake_input(&words) => cmake::expand(&words),
        _ => preprocess::run(words, Role::Gcc, manual::help).into(),
    }
}
