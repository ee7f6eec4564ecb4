//! The two ways into the CMake language: `cppx cmake -P SCRIPT` runs a script, and `cppx FILE.cmake` expands one.

mod console;
mod flags;
mod tool;

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::Path;
use std::process::ExitCode;

use cppx::cmake::Script;
use cppx::{Diagnostic, Severity};

use self::console::Terminal;
pub(crate) use self::flags::is_cmake_input;
use self::flags::{ExpandRequest, ScriptRequest};
use crate::report::{self, Outcome};

const HELP: &str = "\
Runs a script in the CMake language, as `cmake -P` does.

Usage: cppx cmake [OPTIONS] -P SCRIPT [ARGUMENTS...]

Options:
  -D NAME[:TYPE]=VALUE   Define a cache entry
  --log-level=LEVEL      Print messages up to ERROR, WARNING, NOTICE, STATUS, VERBOSE, DEBUG or TRACE
  --log-context          Print CMAKE_MESSAGE_CONTEXT before each message
  -fmax-call-depth=N     Limit the depth of calls and includes [default: 100000]
  -fmax-value-size=N     Limit the bytes in a value [default: 268435456]
  -fmax-memory=N         Limit the bytes in all values and definitions [default: 1073741824]
  -fmax-commands=N       Limit the number of commands that are run
  -E TOOL [ARGUMENTS...] Run one of the tools that scripts call through ${CMAKE_COMMAND}

To see what a script does without running it: cppx [-D NAME=VALUE] [-P] [-o OUTPUT] FILE.cmake
";

/// `cppx cmake`, given the words after it.
pub(crate) fn script(arguments: &[OsString]) -> ExitCode {
    match flags::parse_script(arguments) {
        Ok(ScriptRequest::Help) => conclude(io::Write::write_all(&mut io::stdout(), HELP.as_bytes()).map(|()| 0)),
        Ok(ScriptRequest::Tool(words)) => tool::run(words),
        Ok(ScriptRequest::Run(engine, path)) => {
            conclude(engine.run(&Script::file(path), &mut Terminal::new(io::stdout())))
        }
        Err(message) => report::usage_error(message).into(),
    }
}

/// `cppx`, given a command line for which [`is_cmake_input`] holds.
pub(crate) fn expand(arguments: &[OsString]) -> ExitCode {
    let ExpandRequest { engine, input, output } = match flags::parse_expand(arguments) {
        Ok(request) => request,
        Err(message) => return report::usage_error(message).into(),
    };
    let script = match read_script(input) {
        Ok(script) => script,
        Err(error) => return fail(format!("cannot read standard input: {error}")),
    };
    conclude(match output.filter(|&output| output != "-") {
        None => engine.expand(&script, &mut Terminal::new(io::stdout())),
        Some(output) if is_same_file(input, output) => {
            return report::usage_error("the output would replace the input").into();
        }
        Some(output) => console::replace_file(output, |console| engine.expand(&script, console)),
    })
}

fn read_script(input: &Path) -> io::Result<Script> {
    /// Enough to be past the engine's own limit, which then gives the error.
    const MOST: u64 = (1 << 30) + 1;
    if input != "-" {
        return Ok(Script::file(input));
    }
    let mut text = Vec::new();
    io::stdin().take(MOST).read_to_end(&mut text)?;
    Ok(Script::text("<stdin>", text))
}

fn is_same_file(input: &Path, output: &Path) -> bool {
    input.canonicalize().is_ok_and(|input| output.canonicalize().is_ok_and(|output| input == output))
}

fn conclude(result: io::Result<i32>) -> ExitCode {
    match result {
        Ok(code) => ExitCode::from(code as u8),
        // Whoever was reading has all that they want.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Outcome::Success.into(),
        Err(error) => fail(format!("cannot write the output: {error}")),
    }
}

fn fail(message: String) -> ExitCode {
    report::show(&Diagnostic::new(Severity::Fatal, message));
    Outcome::Failure.into()
}
