//! `cppx cc [LAUNCHER…] COMPILER ARGS…`: preprocesses here, and compiles wherever the rest of the command does.

mod compilation;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;
use std::{fs, io};

use cppx_build::Config;
use cppx_build::launch::{Declined, Launch, Trust};
use cppx_host::describe;

use self::compilation::Compilation;
use crate::arguments::{Argument, Scanner, UsageError};
use crate::subcommand::Value::{Bare, Either};
use crate::subcommand::{Flag, HELP, Subcommand, flag};
use crate::{output, process, report};

const VERBOSE: Flag = flag(&["-v"], Bare, "Say which of the two happens, and why.");
const VERIFY: Flag =
    flag(&["--verify"], Bare, "Compile both ways, keep the compiler's own object, and report any difference.");
const ALLOW: Flag = flag(&["--allow"], Either("PROGRAM"), "Trust this launcher or wrapper not to change the command.");

pub(crate) static SUBCOMMAND: Subcommand = Subcommand {
    name: "cc",
    arguments: "[OPTIONS] [LAUNCHER...] COMPILER ARGS...",
    summary: "Do the preprocessing of a compiler's command, then run it.",
    description: "\
Preprocesses the command's input, writes its dependency file, and has the rest of the command compile
the result. Any command whose object file or warnings might then differ is run as it stands.",
    flags: &[VERBOSE, VERIFY, ALLOW],
    examples: &["make CC='cppx cc distcc gcc'", "cmake -D 'CMAKE_C_COMPILER_LAUNCHER=cppx;cc;distcc' .."],
};

#[derive(Default)]
struct Options {
    is_verbose: bool,
    verifies: bool,
    allowed: Vec<std::path::PathBuf>,
}

pub(crate) fn run(words: &[OsString]) -> ExitCode {
    let flags = [SUBCOMMAND.flags, &[HELP]].concat();
    let mut options = Options::default();
    let mut scanner = Scanner { rest: words };
    loop {
        let command = scanner.rest;
        match scanner.next(&flags) {
            Ok(Some(Argument::Flag(HELP, _))) => return output::print(&SUBCOMMAND.help()).into(),
            Ok(Some(Argument::Flag(VERBOSE, _))) => options.is_verbose = true,
            Ok(Some(Argument::Flag(VERIFY, _))) => options.verifies = true,
            Ok(Some(Argument::Flag(ALLOW, program))) => options.allowed.push(program.into()),
            Ok(Some(Argument::Other(word))) if !word.as_encoded_bytes().starts_with(b"-") => {
                return launch(command, options);
            }
            Ok(_) => {
                return report::usage_error("'cppx cc' needs a compiler's command, such as 'gcc -c main.c'").into();
            }
            Err(UsageError(message)) => return report::usage_error(message).into(),
        }
    }
}

fn launch(words: &[OsString], options: Options) -> ExitCode {
    let explain = |message: &str| {
        if options.is_verbose {
            report::note(message);
        }
    };
    let trust = if options.verifies { Trust::All } else { Trust::Listed(options.allowed) };
    let result = Launch::prepare(Config::default(), words, &trust).and_then(|launch| {
        let result =
            if options.verifies { verify::compile_both_ways(&launch, words, explain) } else { compile(&launch) };
        result.map_err(|cause| Declined(describe(&cause)))
    });
    match result {
        Ok(code) if options.verifies => code,
        Ok(code) => {
            explain("preprocessed by cppx");
            code
        }
        Err(Declined(reason)) => {
            explain(&format!("left to the compiler: {reason}"));
            process::replace_this_process(words).unwrap_or_else(|cause| {
                report::usage_error(format!("cannot run '{}': {}", words[0].display(), describe(&cause))).into()
            })
        }
    }
}

/// On failure nothing has been printed, so that the messages which the user sees are those of the untouched command.
fn compile(launch: &Launch) -> io::Result<ExitCode> {
    let compilation = Compilation::start(launch)?;
    if let Some((file, rule)) = launch.rule() {
        output::write(file, rule)?;
    }
    let (status, messages) = compilation.compile_text(launch.object())?;
    if !status.success() {
        return Err(io::Error::other("the preprocessed text did not compile"));
    }
    launch
        .check_result(&messages, || fs::read(launch.object()))
        .map_err(|Declined(reason)| io::Error::other(reason))?;
    report::write_stderr(messages);
    Ok(ExitCode::SUCCESS)
}
