//! `cppx::inspect` and selective expansion, on files in memory.

mod answers;
mod explain;
mod lint_c;
mod lint_cmake;
mod profile;
mod random;
mod random_layout;
mod sarif;
mod select;

use std::io;

use cppx::cmake::{Engine, Script};
use cppx::inspect::Inspector;
use cppx::{Config, Diagnostic, MemoryHost, Preprocessor, Source};

fn config(headers: &[(&str, &str)]) -> Config {
    let host = headers.iter().fold(MemoryHost::default(), |host, &(name, text)| host.with_file(name, text));
    Config::new().with_host(host)
}

fn c(code: &str) -> Inspector {
    Inspector::c(Source::text("a.c", code), &config(&[]))
}

fn cmake(code: &str) -> Inspector {
    Inspector::cmake_expansion(Script::text("a.cmake", code), &Engine::new())
}

fn no_fault(diagnostic: Diagnostic) {
    panic!("{diagnostic}");
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn json(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> serde_json::Value {
    serde_json::from_str(&written(write)).unwrap()
}

/// The spellings that the code comes to, unless it has an error.
fn tokens(code: &str, config: &Config) -> Option<Vec<String>> {
    let mut run = Preprocessor::new(Source::text("a.c", code), config).unwrap();
    let mut spellings = Vec::new();
    while let Some(token) = run.next_token() {
        spellings.push(run.text(token).to_string());
    }
    (!run.failed()).then_some(spellings)
}
