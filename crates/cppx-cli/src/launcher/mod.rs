//! `cppx cc [LAUNCHER…] COMPILER ARGS…`: preprocesses here, and compiles wherever the rest of the command does.

mod compilation;
#[cfg(unix)]
mod disposition;
mod process;
mod verify;

use std::ffi::OsString;
use std::io;
use std::process::ExitCode;

use cppx::program::{Declined, Launch, Trust, describe};
use cppx::{Config, Diagnostic, Severity};

use self::compilation::Compilation;
use crate::manual::{Page, Value};
use crate::{output, report};

pub(crate) static PAGE: Page = Page {
    name: "cc",
    arguments: "[OPTIONS] [LAUNCHER...] COMPILER ARGS...",
    summary: "Do the preprocessing of a compiler's command, then run it.",
    description: "\
Preprocesses the command's input, writes its dependency file, and has the rest of the command compile
the result. Any command whose object file or warnings might then differ is run as it stands.",
    flags: &[
        (&["-v"], Value::Bare, "Say which of the two happens, and why."),
        (&["--verify"], Value::Bare, "Compile both ways, keep the compiler's own object, and report any difference."),
        (&["--allow"], Value::Either("PROGRAM"), "Trust this launcher or wrapper not to change the command."),
    ],
    examples: &["make CC='cppx cc distcc gcc'", "cmake -D 'CMAKE_C_COMPILER_LAUNCHER=cppx;cc;distcc' .."],
};

#[derive(Default)]
struct Options {
    is_verbose: bool,
    verifies: bool,
    allowed: Vec<std::path::PathBuf>,
}

pub(crate) fn run(mut words: &[OsString]) -> ExitCode {
    let mut options = Options::default();
    while let [word, rest @ ..] = words
        && let Some(flag) = word.to_str().filter(|word| word.starts_with('-'))
    {
        words = rest;
        match (flag, rest) {
            ("-h" | "--help", _) => return PAGE.print_help().into(),
            ("-v", _) => options.is_verbose = true,
            ("--verify", _) => options.verifies = true,
            ("--allow", [program, rest @ ..]) => {
                options.allowed.push(program.into());
                words = rest;
            }
            _ if let Some(program) = flag.strip_prefix("--allow=") => options.allowed.push(program.into()),
            _ => words = &[],
        }
    }
    if words.is_empty() {
        return report::usage_error("'cppx cc' needs a compiler's command, such as 'gcc -c main.c'").into();
    }
    launch(words, options)
}

fn launch(words: &[OsString], options: Options) -> ExitCode {
    let explain = |message: &str| {
        if options.is_verbose {
            report::show(&Diagnostic::new(Severity::Note, message));
        }
    };
    let trust = if options.verifies { Trust::All } else { Trust::Listed(options.allowed) };
    let result = Launch::prepare(Config::new(), words, &trust).and_then(|launch| {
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
    // Through a farm, the untouched command would have its warnings from preprocessed text too.
    if !messages.is_empty() && !launch.uses_farm() {
        return Err(io::Error::other("the preprocessed text drew warnings"));
    }
    report::tell(messages);
    Ok(ExitCode::SUCCESS)
}
