//! Has a real compiler confirm the types and values of constants.

use std::fmt::Write;

use cppx::constant::{Constant, Value};
use cppx::{Compiler, Config};
use cppx_testkit::Scratch;

use super::start;

/// The macros of `header`, for `command`, which is a compiler and its flags. It must agree with each value.
#[track_caller]
pub(crate) fn confirmed_constants(command: &str, header: &str) -> Vec<Constant> {
    let words: Vec<&str> = command.split_whitespace().collect();
    let config = Config::new().with_compiler(Compiler::Program(words[0].into())).with_flags(&words[1..]).unwrap();
    let constants = start(header, &config).constants(|it| assert!(!it.severity().is_error(), "{it}")).unwrap();
    let values = constants.iter().filter_map(|it| Some((it.name().to_owned(), it.value().ok()?.clone())));
    confirm(&words, header, &values.collect::<Vec<_>>());
    constants
}

/// Compiles `prelude` and an assertion for each expression.
#[track_caller]
pub(crate) fn confirm(command: &[&str], prelude: &str, constants: &[(String, Value)]) {
    let is_cxx = command.contains(&"-xc++");
    let mut program = format!("{prelude}\n");
    if is_cxx {
        program += "#define _Static_assert static_assert\n#define _Bool bool\n";
    }
    for (index, (expression, value)) in constants.iter().enumerate() {
        let of = value.type_name();
        let has_type = match value {
            Value::String(_) | Value::WideString(..) => format!("sizeof({expression}) == sizeof({of})"),
            // An enumeration is given as the type that stores it.
            _ if is_cxx => format!("sizeof({expression}) == sizeof({of})"),
            _ => format!("__builtin_types_compatible_p(__typeof__({expression}), {of})"),
        };
        // An enumerator is folded as far as the compiler can, even where the standard does not call it a constant.
        let claim = format!("enum {{ claim{index} = {has_type} && {} }};", has_value(expression, value));
        writeln!(program, "{claim} _Static_assert(claim{index}, {:?});", format!("{expression} = {value}")).unwrap();
    }
    let arguments = [&command[1..], &["-w", "-fsyntax-only", "claims.c"]].concat();
    let ran = Scratch::new(&[("claims.c", &program)]).execute(command[0], &arguments);
    assert!(!ran.stderr.contains("error"), "{}\n{prelude:.20000}\n{:.3000}", command.join(" "), ran.stderr);
    ran.success();
}

fn has_value(expression: &str, value: &Value) -> String {
    match value {
        Value::Integer(number, of) => format!("({expression}) == ({of}){}ULL", *number as u64),
        Value::Pointer(address, _) => format!("(__UINTPTR_TYPE__)({expression}) == {address}ULL"),
        Value::Float(number, _) if number.is_nan() => format!("__builtin_isnan({expression})"),
        Value::Float(number, of) => {
            let number = format!("{number:e}").replace("inf", "__builtin_inf()");
            format!("(double)({of})({expression}) == (double){number}")
        }
        Value::String(bytes) => format!("!__builtin_memcmp({expression}, {value}, {})", bytes.len() + 1),
        // No compiler folds a comparison of wide strings.
        _ => "1".to_owned(),
    }
}
