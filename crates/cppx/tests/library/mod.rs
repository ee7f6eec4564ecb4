//! The parts of the library that compilers and tools link.

mod callbacks;
mod chains;
mod cmake;
mod constants;
mod declarations;
mod files;
mod literals;
mod locations;
mod macros;
mod observing;
mod oracle;
mod parsing;
mod preprocessor;
mod random_records;
#[cfg(unix)]
mod restricted;
mod threads;
mod tokens;

use cppx::{Config, Location, MemoryHost, Preprocessor, Source, Token};

/// A configuration that reaches nothing on this machine.
fn config() -> Config {
    Config::new().with_host(MemoryHost::default())
}

fn start(source: &str, config: &Config) -> Preprocessor {
    Preprocessor::new(Source::text("main.c", source), config).unwrap()
}

fn rest(run: &mut Preprocessor) -> Vec<Token> {
    std::iter::from_fn(|| run.next_token()).collect()
}

/// The spellings of the tokens that are left, then the messages of the diagnostics.
fn words(run: &mut Preprocessor) -> String {
    let mut words: Vec<String> = rest(run).into_iter().map(|token| run.text(token).into_owned()).collect();
    words.extend(run.take_diagnostics().iter().map(|diagnostic| format!("[{}]", diagnostic.message())));
    words.join(" ")
}

fn line_and_column(run: &Preprocessor, location: Location) -> String {
    run.position(location).map_or("-".into(), |position| format!("{}:{}", position.line(), position.column()))
}

/// The part of `source` that a range of its locations covers.
fn excerpt<'a>(run: &Preprocessor, source: &'a str, range: std::ops::Range<Location>) -> &'a str {
    let offset = |at| run.physical_position(at).unwrap().offset();
    &source[offset(range.start)..offset(range.end)]
}

/// Defines `E0` to `E40`. Each does twice the work of the one before, and `E0` gives `seed`.
fn doubling(seed: &str) -> String {
    (1..=40).fold(format!("#define E0 {seed}\n"), |text, n| format!("{text}#define E{n} E{0} E{0}\n", n - 1))
}
