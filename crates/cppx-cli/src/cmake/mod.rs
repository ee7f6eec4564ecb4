//! The two ways into the CMake language: `cppx cmake -P SCRIPT` runs a script, and `cppx FILE.cmake` expands one.

mod console;
mod flags;
mod tool;

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::Path;
use std::process::ExitCode;

use cppx::cmake::{Engine, Script};

use self::console::{Product, Terminal};
pub(crate) use self::flags::is_cmake_input;
use self::flags::{ExpandRequest, ScriptRequest};
use crate::guard::Guard;
use crate::manual::Page;
use crate::manual::Value::{Bare, Either, Joined, Separate};
use crate::output::{self, Output};
use crate::report::{self, Outcome};

/// The exit code after a closed pipe. A shell reports the same for CMake, which `SIGPIPE` ends.
const CLOSED_PIPE: u8 = 141;

pub(crate) static PAGE: Page = Page {
    name: "cmake",
    arguments: "[OPTIONS] -P SCRIPT [ARGUMENTS...]",
    summary: "Run a CMake script.",
    description: "\
Runs a script in the CMake language, as 'cmake -P' does. To see what a script would do without running
it, use 'cppx FILE.cmake', which takes -D and the limits too.",
    flags: &[
        (&["-P"], Either("SCRIPT"), "Run this script."),
        (&["-D"], Either("NAME[:TYPE]=VALUE"), "Define a cache entry."),
        (
            &["--log-level"],
            Either("LEVEL"),
            "Print messages up to ERROR, WARNING, NOTICE, STATUS, VERBOSE, DEBUG or TRACE.",
        ),
        (
            &["-W"],
            Joined("[no-][error=]CATEGORY"),
            "Show or hide a category of warnings, such as author, or make it errors.",
        ),
        (&["--log-context"], Bare, "Print CMAKE_MESSAGE_CONTEXT before each message."),
        (&["-fmax-call-depth="], Joined("N"), "Allow N nested calls and includes (default: 100000)."),
        (&["-fmax-value-size="], Joined("N"), "Allow N bytes in a value (default: 268435456)."),
        (&["-fmax-memory="], Joined("N"), "Allow N bytes in all values and definitions (default: 1073741824)."),
        (&["-fmax-commands="], Joined("N"), "Allow N commands to be run (default: any number)."),
        (&["-E"], Separate("TOOL [ARGUMENTS...]"), "Run one of the tools that scripts call through ${CMAKE_COMMAND}."),
    ],
    examples: &["cppx cmake -D NAME=world -P greet.cmake"],
};

/// `cppx cmake`, given the words after it.
pub(crate) fn script(arguments: &[OsString]) -> ExitCode {
    match flags::parse_script(arguments) {
        Ok(ScriptRequest::Help) => PAGE.print_help().into(),
        Ok(ScriptRequest::Tool(words)) => tool::run(words),
        Ok(ScriptRequest::Run(engine, path)) => {
            produce("-".as_ref(), Product::Log, |console| engine.run(&Script::file(path), console))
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
    let guard = Guard::new(output);
    let engine = guard.watch_engine(engine);
    match read_script(input) {
        Ok(script) => produce(output, Product::Expansion, |console| {
            let code = engine.expand(&script, console)?;
            Ok(guard.check().map_or_else(|why| report::usage_error(why) as i32, |()| code))
        }),
        Err(error) => fail("cannot read standard input", &error),
    }
}

/// The engine that `cppx FLAGS FILE.cmake` would use.
pub(crate) fn engine_for(flags: &[OsString]) -> Result<Engine, String> {
    flags::parse_expand(flags).map(|request| request.engine)
}

/// `-` is standard input.
pub(crate) fn read_script(input: &Path) -> io::Result<Script> {
    /// Enough to be past the engine's own limit, which then gives the error.
    const MOST: u64 = (1 << 30) + 1;
    if input != "-" {
        return Ok(Script::file(input));
    }
    let mut text = Vec::new();
    io::stdin().take(MOST).read_to_end(&mut text)?;
    Ok(Script::text("<stdin>", text))
}

/// Sends what `run` prints to `path`. A regular file is left as it was unless the exit code is 0.
fn produce(path: &Path, product: Product, run: impl FnOnce(&mut Terminal) -> io::Result<i32>) -> ExitCode {
    let result = Output::open(path).and_then(|mut output| {
        let code = run(&mut Terminal::new(output.file(), product))?;
        if code == 0 { output.commit().map(|()| code) } else { Ok(code) }
    });
    match result.map_err(|cause| output::complaint(path, &cause)) {
        Ok(code) => ExitCode::from(code as u8),
        // The reader of an expansion has seen enough, but a script had more to do than print.
        Err(None) => match product {
            Product::Log => CLOSED_PIPE.into(),
            Product::Expansion => Outcome::Success.into(),
        },
        Err(Some(diagnostic)) => {
            report::show(&diagnostic);
            Outcome::Failure.into()
        }
    }
}

fn fail(what: &str, cause: &io::Error) -> ExitCode {
    report::show(&report::system_error(what, cause));
    Outcome::Failure.into()
}
