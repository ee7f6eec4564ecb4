//! The rules of the program `cpp`, which are not quite those of `gcc -E`.

use std::ffi::OsStr;
use std::path::Path;

use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};
use cppx_toolchain::{Compiler, Language};

use crate::command::{Command, Kind};
use crate::error;

/// The compiler that goes with a program of this name, if it is named like `cpp`. For `arm-none-eabi-cpp` that is
/// `arm-none-eabi-gcc`, and for `cpp-12` it is `gcc-12`.
pub fn compiler_of(program: &Path) -> Option<Compiler> {
    let name = program.file_name()?.to_str()?;
    let (target, version) = name.trim_end_matches(".exe").rsplit_once("cpp")?;
    let is_version = |text: &str| text.starts_with(|first: char| first.is_ascii_digit());
    if !(target.is_empty() || target.ends_with('-')) {
        return None;
    }
    if !(version.is_empty() || version.strip_prefix('-').is_some_and(is_version)) {
        return None;
    }
    if target.is_empty() && version.is_empty() {
        return Some(Compiler::System);
    }
    Some(Compiler::Program(format!("{target}gcc{version}").into()))
}

/// Takes a second operand for the output file, and gives the first its language.
pub(crate) fn read_operands(command: &mut Command) -> Result<(), Diagnostic> {
    let Command { operands, output, .. } = command;
    match (operands.len(), &output) {
        (0 | 1, _) => {}
        (2, None) => *output = operands.pop().map(|operand| operand.path),
        _ => return Err(error(DiagnosticKind::InvalidFlag, "cpp takes one input file and one output file")),
    }
    if let Some(input) = operands.first_mut() {
        input.kind.get_or_insert(Kind::Source(language_of(&input.path)));
    }
    Ok(())
}

/// cpp knows fewer suffixes than gcc, and takes all others for C. That is why Fortran projects call it: in `a.F90`, it
/// runs an indented `#ifdef` and pastes with `##`.
fn language_of(path: &Path) -> Language {
    match path.extension().and_then(OsStr::to_str).unwrap_or_default() {
        "C" | "c++" | "cc" | "cp" | "cpp" | "cxx" => Language::Cxx,
        "S" | "s" | "sx" => Language::Assembler,
        "m" => Language::ObjectiveC,
        _ => Language::C,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_name_of_the_program_gives_the_compiler() {
        let compiler = |name: &str| compiler_of(Path::new(name));
        assert_eq!(compiler("/usr/bin/cpp"), Some(Compiler::System));
        assert_eq!(compiler("cpp-12"), Some(Compiler::Program("gcc-12".into())));
        assert_eq!(compiler("arm-none-eabi-cpp.exe"), Some(Compiler::Program("arm-none-eabi-gcc".into())));
        assert_eq!(["cppx", "mcpp", "cpp-fast"].map(compiler), [None, None, None]);
    }
}
