//! Extracts the constants of a header, as a binding generator does, and prints each with its type.
//!
//! ```text
//! cargo run --example constants -- /usr/include/stdint.h [FLAGS...]
//! ```

use std::process::ExitCode;

use cppx::constant::{Declarations, Type, Value};
use cppx::{Config, Diagnostic, Preprocessor, Source};

/// Stands for the part of a binding generator that has parsed the header's declarations.
struct Parsed;

impl Declarations for Parsed {
    fn size_of(&mut self, name: &str) -> Option<u64> {
        (name == "struct winsize").then_some(8)
    }
}

/// Each object-like macro that the source defines and that has a value.
fn constants(source: Source, config: &Config) -> Result<Vec<(String, Value)>, Diagnostic> {
    let mut run = Preprocessor::new(source, config)?;
    let mut errors = Vec::new();
    run.scan(|diagnostic| {
        if diagnostic.severity().is_error() {
            errors.push(diagnostic);
        }
    });
    if let Some(error) = errors.into_iter().next() {
        return Err(error);
    }
    let wanted = run.macros().into_iter().filter(|found| !found.is_predefined() && found.parameters().is_none());
    let values =
        wanted.map(|found| Some((found.name().to_owned(), run.evaluate_with(found.name(), &mut Parsed).ok()?)));
    Ok(values.flatten().collect())
}

fn show(value: &Value) -> String {
    match value {
        Value::Integer(number, of) => format!("{of} = {number}"),
        Value::Float(number, Type::Float) => format!("float = {:e}", *number as f32),
        Value::Float(number, of) => format!("{of} = {number:e}"),
        Value::String(bytes) => format!("string = \"{}\"", bytes.escape_ascii()),
        other => format!("{other:?}"),
    }
}

fn main() -> ExitCode {
    let mut words = std::env::args_os().skip(1);
    let Some(header) = words.next() else {
        eprintln!("usage: constants HEADER [FLAGS...]");
        return ExitCode::from(2);
    };
    match Config::new().with_flags(words).and_then(|config| constants(Source::file(header), &config)) {
        Ok(found) => found.iter().for_each(|(name, value)| println!("{name}: {}", show(value))),
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_are_listed_with_their_types() {
        let header = "#include <stdint.h>\n#define A_BIG (UINT64_C(1) << 40)\n#define A_HALF (1 / 2.f)\n\
            #define A_NAME \"a\" \"\\n\"\n#define A_SIZE sizeof(struct winsize[2])\n#define A_WORD extern";
        let config = Config::new().with_flags(["--target=i686-none", "-ffreestanding"]).unwrap();
        let found = constants(Source::text("a.h", header), &config).unwrap();
        let ours = found.iter().filter(|(name, _)| name.starts_with("A_"));
        let expected = [
            "A_BIG: unsigned long long = 1099511627776",
            "A_HALF: float = 5e-1",
            "A_NAME: string = \"a\\n\"",
            "A_SIZE: unsigned int = 16",
        ];
        assert_eq!(ours.map(|(name, value)| format!("{name}: {}", show(value))).collect::<Vec<_>>(), expected);
    }
}
