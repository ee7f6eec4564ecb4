//! The C and C++ preprocessor, through the library.

pub(crate) mod cases;
mod limits;
mod lines;
mod random;
mod refresh;
mod replay;
mod saved;

use cppx::{Compiler, Config, Diagnostic, MemoryHost, Preprocessor, Source};
use cppx_testkit::{Ran, Scratch, Tool};

/// The text and diagnostics of a run on `main.c`, with the built-in toolchain.
fn run(host: MemoryHost, flags: &[&str], source: impl Into<Vec<u8>>) -> (String, Vec<Diagnostic>) {
    let config = Config::new().with_host(host).with_compiler(Compiler::BuiltIn).with_flags(flags).unwrap();
    write_text(Preprocessor::new(Source::text("main.c", source), &config).unwrap())
}

/// Has a real compiler preprocess the `main.c` among the files.
fn run_reference(compiler: Tool, flags: &[&str], files: &[(&str, &str)]) -> Ran {
    Scratch::new(files).execute(compiler.program(), &[&["-E", "-nostdinc"], flags, &["main.c"]].concat())
}

fn write_text(mut preprocessor: Preprocessor) -> (String, Vec<Diagnostic>) {
    let mut text = Vec::new();
    let mut diagnostics = Vec::new();
    preprocessor.write_text(&mut text, |diagnostic| diagnostics.push(diagnostic)).unwrap();
    assert_eq!(preprocessor.failed(), diagnostics.iter().any(|diagnostic| diagnostic.severity().is_error()));
    (String::from_utf8_lossy(&text).into_owned(), diagnostics)
}

/// The text without empty lines, and without white space at the ends of the others.
fn tidy(text: &str) -> String {
    text.lines().map(str::trim).filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}
