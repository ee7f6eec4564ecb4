//! Has the real gcc confirm the types and values of constants.

use std::fmt::Write;

use cppx::constant::{Type, Value};
use cppx_testkit::Scratch;

/// Compiles `prelude` and an assertion for each expression.
pub(crate) fn confirm(flags: &[&str], prelude: &str, constants: &[(String, Value)]) {
    let mut program = format!("{prelude}\n");
    for (index, (expression, value)) in constants.iter().enumerate() {
        // An enumerator is folded as far as gcc can, even where the standard does not call it a constant.
        let claim = claim(expression, value);
        writeln!(program, "enum {{ e{index} = {claim} }}; _Static_assert(e{index}, \"\");").unwrap();
    }
    let arguments = [flags, &["-w", "-fsyntax-only", "claims.c"]].concat();
    Scratch::new(&[("claims.c", &program)]).execute("gcc", &arguments).success();
}

fn claim(expression: &str, value: &Value) -> String {
    let has_type = |of: &Type| format!("_Generic(({expression}), {of}: 1, default: 0)");
    match value {
        Value::Integer(number, of) => format!("{} && ({expression}) == ({of}){}ULL", has_type(of), *number as u64),
        Value::Float(number, of) if number.is_nan() => format!("{} && __builtin_isnan({expression})", has_type(of)),
        Value::Float(number, of) => {
            let number = format!("{number:e}").replace("inf", "__builtin_inf()");
            format!("{} && (double)({expression}) == {number}", has_type(of))
        }
        Value::String(bytes) => {
            let text: String = bytes.iter().map(|byte| format!("\\{byte:03o}")).collect();
            format!("sizeof({expression}) == {0} && !__builtin_memcmp({expression}, \"{text}\", {0})", bytes.len() + 1)
        }
        other => panic!("{expression} is {other:?}, which has no claim"),
    }
}
