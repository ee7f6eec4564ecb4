//! Has the real gcc confirm the types and values of constants.

use std::fmt::Write;
use std::process::Command;

use cppx::constant::{Type, Value};
use cppx::{Compiler, Config};

pub(crate) struct Gcc;

impl Gcc {
    pub(crate) fn find() -> Option<Self> {
        let about = Command::new("gcc").arg("-v").output();
        let found = about.is_ok_and(|about| String::from_utf8_lossy(&about.stderr).contains("\ngcc version"));
        if !found {
            // Past the test harness, which would keep it back.
            _ = std::io::Write::write_all(
                &mut std::io::stderr(),
                b"gcc is not installed: constants are not compared\n",
            );
        }
        found.then_some(Self)
    }

    pub(crate) fn config(&self, flags: &[&str]) -> Config {
        Config::new().with_compiler(Compiler::Program("gcc".into())).with_flags(flags).unwrap()
    }

    /// Compiles `prelude` and an assertion for each expression.
    pub(crate) fn confirm(&self, flags: &[&str], prelude: &str, constants: &[(String, Value)]) {
        let mut program = format!("{prelude}\n");
        for (index, (expression, value)) in constants.iter().enumerate() {
            // An enumerator is folded as far as gcc can, even where the standard does not call it a constant.
            let claim = claim(expression, value);
            writeln!(program, "enum {{ e{index} = {claim} }}; _Static_assert(e{index}, \"\");").unwrap();
        }
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(directory.path().join("claims.c"), program).unwrap();
        let mut command = Command::new("gcc");
        let output =
            command.args(flags).args(["-w", "-fsyntax-only", "claims.c"]).current_dir(&directory).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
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
