//! A binding generator: writes the constants of a C header as Rust, and says in comments what it has left out.
//!
//! ```text
//! cargo run --example constants -- /usr/include/linux/videodev2.h [FLAGS...] > videodev2.rs
//! ```

use std::fmt::Write;
use std::process::ExitCode;

use cppx::constant::{Reason, Type, Value};
use cppx::{Compiler, Config, Diagnostic, Preprocessor, Source};

/// A module of Rust with an item for each constant of `source`.
fn bindings(source: Source, config: &Config) -> Result<String, Diagnostic> {
    let mut run = Preprocessor::new(source, config)?;
    let mut diagnostics = Vec::new();
    let constants = run.constants(|diagnostic| diagnostics.push(diagnostic))?;
    if let Some(error) = diagnostics.into_iter().find(|diagnostic| diagnostic.severity().is_error()) {
        return Err(error);
    }
    let mut module = "#![allow(non_upper_case_globals)]\n\n".to_owned();
    for constant in &constants {
        let name = constant.name();
        let line = match constant.value() {
            Ok(value) => match (identifier(name), rust_value(value, &mut run)?) {
                (Some(name), Some((of, value))) => format!("pub const {name}: {of} = {value};"),
                _ => format!("// {name}: Rust has no such name or type"),
            },
            // Include guards and function-like macros are not worth a line.
            Err(omission) if matches!(omission.reason(), Reason::Empty | Reason::FunctionLike) => continue,
            Err(omission) => format!("// {name}: {}", omission.diagnostic().message().escape_debug()),
        };
        _ = writeln!(module, "{line}");
    }
    Ok(module)
}

/// A name with a lower-case start may be a keyword of Rust, so it is written raw.
fn identifier(name: &str) -> Option<String> {
    if matches!(name, "_" | "crate" | "self" | "Self" | "super") || !name.is_ascii() || name.contains('$') {
        return None;
    }
    Some(if name.starts_with(char::is_lowercase) { format!("r#{name}") } else { name.to_owned() })
}

/// The type and the expression.
fn rust_value(value: &Value, run: &mut Preprocessor) -> Result<Option<(String, String)>, Diagnostic> {
    Ok(Some(match value {
        Value::Integer(number, Type::Bool) => ("bool".to_owned(), (*number != 0).to_string()),
        Value::Integer(number, of) => (integer_type(*of, run)?, number.to_string()),
        Value::Float(number, Type::Float) => ("f32".to_owned(), float(*number, value, "f32")),
        Value::Float(number, Type::Double) => ("f64".to_owned(), float(*number, value, "f64")),
        Value::String(bytes) => (format!("&[u8; {}]", bytes.len() + 1), format!("b\"{}\\0\"", bytes.escape_ascii())),
        Value::WideString(units, of) => {
            let unit = integer_type(*of, run)?.replace('i', "u");
            (format!("&[{unit}; {}]", units.len() + 1), format!("&{:?}", [&units[..], &[0]].concat()))
        }
        Value::Pointer(address, _) => ("*mut core::ffi::c_void".to_owned(), format!("{address}_usize as _")),
        _ => return Ok(None),
    }))
}

/// The type of Rust that has the width and the sign which `of` has on the target.
fn integer_type(of: Type, run: &mut Preprocessor) -> Result<String, Diagnostic> {
    let bits = run.evaluate(format!("8 * sizeof({of})"))?;
    let is_signed = matches!(run.evaluate(format!("({of})-1"))?, Value::Integer(-1, _));
    Ok(format!("{}{bits}", if is_signed { 'i' } else { 'u' }))
}

fn float(number: f64, value: &Value, of: &str) -> String {
    match number {
        f64::INFINITY => format!("{of}::INFINITY"),
        f64::NEG_INFINITY => format!("{of}::NEG_INFINITY"),
        _ if number.is_nan() => format!("{of}::NAN"),
        _ => value.to_string(),
    }
}

fn main() -> ExitCode {
    let mut words = std::env::args_os().skip(1);
    let Some(header) = words.next() else {
        eprintln!("usage: constants HEADER [FLAGS...]");
        return ExitCode::from(2);
    };
    let config = Config::new().with_compiler(Compiler::System).with_flags(words);
    match config.and_then(|config| bindings(Source::file(header), &config)) {
        Ok(module) => {
            print!("{module}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

#[cfg(test)]
mod tests {
    use cppx_testkit::Scratch;

    use super::*;

    /// Has rustc compile the bindings of `header`, and work out `assertions` as it does.
    #[track_caller]
    fn compile(header: &str, config: &Config, assertions: &[&str]) -> String {
        let mut module = bindings(Source::text("a.h", header), config).unwrap();
        for assertion in assertions {
            writeln!(module, "const _: () = assert!({assertion});").unwrap();
        }
        let rustc = std::path::Path::new(env!("CARGO")).with_file_name("rustc");
        let flags = ["--edition=2024", "--crate-type=lib", "--emit=metadata", "-Dwarnings", "a.rs"];
        Scratch::new(&[("a.rs", &module)]).execute(rustc, &flags).success();
        module
    }

    #[test]
    fn each_kind_of_constant_is_valid_rust() {
        let header = r#"
            #include <stdint.h>
            struct frame { char kind; int64_t stamp; };
            #define FRAME_SIZE sizeof(struct frame)
            #define BIG (UINT64_C(1) << 40)
            #define LEAST (-0x7fffffff - 1)
            #define YES ((_Bool)2)
            #define HALF (1 / 2.f)
            #define FAR (-__builtin_inf())
            #define TEXT "a" "\"\xff"
            #define WIDE L"\u00e9"
            #define FAILED ((void *)-1)
            #define type 1
            #define self 2
            #define HERE __LINE__"#;
        let config = Config::new().with_flags(["--target=i686-none", "-ffreestanding"]).unwrap();
        let assertions = [
            "FRAME_SIZE == 12_u32 && BIG == 1_u64 << 40 && LEAST == i32::MIN && YES && r#type == 1",
            "HALF == 0.5_f32 && FAR == f64::NEG_INFINITY && WIDE[0] == 0xe9_u32",
            "matches!(TEXT, [b'a', b'\"', 0xff, 0])",
        ];
        let module = compile(header, &config, &assertions);
        assert!(module.contains("FAILED: *mut core::ffi::c_void = 4294967295_usize as _;"), "{module}");
        assert!(module.contains("// HERE: __LINE__ depends"), "{module}");
    }

    #[cfg(all(target_os = "linux", target_arch = "x86_64"))]
    #[test]
    fn the_bindings_of_system_headers_compile() {
        let header = "#include <linux/videodev2.h>\n#include <math.h>\n#include <signal.h>\n#include <stdio.h>";
        compile(header, &Config::new().with_compiler(Compiler::System), &["VIDIOC_QUERYCAP == 0x8068_5600_u64"]);
    }
}
