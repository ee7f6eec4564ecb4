//! Checks of the workspace as a whole, which `.ci/run` calls as `cargo run -p cppx-checks -- CHECK`.

mod api;
mod crates;
mod modules;
mod workspace;

use std::env;
use std::process::ExitCode;

use crate::workspace::{Result, Workspace};

const USAGE: &str = "\
Usage: cargo run -p cppx-checks -- CHECK

  api       docs/api.txt lists the public API. CPPX_UPDATE=1 rewrites it.
  crates    Each crate depends only on those below it.
  modules   The top-level modules of a crate do not import each other in a circle.";

fn main() -> ExitCode {
    let check = match env::args().nth(1).as_deref() {
        Some("api") => api::check,
        Some("crates") => crates::check,
        Some("modules") => modules::check,
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    let outcome: Result<Vec<String>> = Workspace::load().and_then(|workspace| check(&workspace));
    let errors = outcome.unwrap_or_else(|error| vec![error.to_string()]);
    for error in &errors {
        eprintln!("error: {error}");
    }
    if errors.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
