//! The two ways into the CMake language: `cppx cmake -P SCRIPT` runs a script, and `cppx FILE.cmake` expands one.

mod console;
mod flags;
mod tool;

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::Path;
use std::process::ExitCode;

use cppx::cmake::{Engine, Script};
use cppx_cmake::{Job, Mode};
use cppx_host::SystemHost;

use self::console::{Product, Terminal};
use self::flags::{ExpandRequest, ScriptRequest};
pub(crate) use self::flags::{SUBCOMMAND, is_cmake_input};
use crate::arguments::UsageError;
use crate::input_watcher::InputWatcher;
use crate::output::{self, Output};
use crate::report::{self, Outcome};

/// The exit code after a closed pipe. A shell reports the same for CMake, which `SIGPIPE` ends.
const CLOSED_PIPE: u8 = 141;

/// `cppx cmake`, given the words after it.
pub(crate) fn script(arguments: &[OsString]) -> ExitCode {
    match flags::parse_script(arguments) {
        Ok(ScriptRequest::Help) => output::print(&SUBCOMMAND.help()).into(),
        Ok(ScriptRequest::Tool(words)) => tool::run(words),
        Ok(ScriptRequest::Run(settings, path)) => produce("-".as_ref(), Product::Log, |console| {
            Job {
                path: &path,
                source: None,
                mode: Mode::Run,
                settings: &settings,
                host: &SystemHost,
                console,
                observer: None,
            }
            .run()
        }),
        Err(UsageError(message)) => report::usage_error(message).into(),
    }
}

/// `cppx`, given a command line for which [`is_cmake_input`] holds.
pub(crate) fn expand(arguments: &[OsString]) -> ExitCode {
    let ExpandRequest { engine, input, output } = match flags::parse_expand(arguments) {
        Ok(request) => request,
        Err(UsageError(message)) => return report::usage_error(message).into(),
    };
    let input_watcher = InputWatcher::new(&output);
    let engine = input_watcher.watch_engine(engine);
    match read_script(&input) {
        Ok(script) => produce(&output, Product::Expansion, |console| {
            let code = engine.expand(&script, console)?;
            match input_watcher.check() {
                Ok(()) => Ok(code),
                Err(message) => Ok(report::usage_error(message) as i32),
            }
        }),
        Err(error) => fail("cannot read standard input", &error),
    }
}

/// The engine that `cppx FLAGS FILE.cmake` would use.
pub(crate) fn engine_for(flags: &[OsString]) -> Result<Engine, UsageError> {
    flags::parse_expand(flags).map(|request| request.engine)
}

/// `-` is standard input.
pub(crate) fn read_script(input: &Path) -> io::Result<Script> {
    /// Enough to be past the engine's own limit, which then gives the error.
    const MAX_BYTES: u64 = (1 << 30) + 1;
    if input != "-" {
        return Ok(Script::file(input));
    }
    let mut text = Vec::new();
    io::stdin().take(MAX_BYTES).read_to_end(&mut text)?;
    Ok(Script::text("<stdin>", text))
}

/// Sends what `run` prints to `path`. A regular file is left as it was unless the exit code is 0.
fn produce(path: &Path, product: Product, run: impl FnOnce(&mut Terminal) -> io::Result<i32>) -> ExitCode {
    let result = Output::open(path).and_then(|mut output| {
        let code = run(&mut Terminal::new(output.file(), product))?;
        if code == 0 { output.commit().map(|()| code) } else { Ok(code) }
    });
    match result.map_err(|cause| output::write_error(path, &cause)) {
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
