//! The C and C++ preprocessor, through the library.

mod cases;
mod limits;
mod lines;
mod random;
mod reference;
mod replay;
mod saved;

use cppx::{Compiler, Config, Diagnostic, MemoryHost, Preprocessor, Source};

/// The text and diagnostics of a run on `main.c`, with the built-in toolchain.
fn run(host: MemoryHost, flags: &[&str], source: impl Into<Vec<u8>>) -> (String, Vec<Diagnostic>) {
    let config = Config::new().with_host(host).with_compiler(Compiler::BuiltIn).with_flags(flags).unwrap();
    let (mut text, mut diagnostics) = (Vec::new(), Vec::new());
    let mut preprocessor = Preprocessor::new(Source::text("main.c", source), &config).unwrap();
    preprocessor.write_text(&mut text, |diagnostic| diagnostics.push(diagnostic)).unwrap();
    assert_eq!(preprocessor.failed(), diagnostics.iter().any(|diagnostic| diagnostic.severity().is_error()));
    (String::from_utf8_lossy(&text).into_owned(), diagnostics)
}

/// The text without empty lines, and without white space at the ends of the others.
fn tidy(text: &str) -> String {
    text.lines().map(str::trim).filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}
