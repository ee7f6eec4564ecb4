//! `cppx cmake -E`: the tools that scripts call through `${CMAKE_COMMAND}`, for where no CMake is installed.
//!
//! Each reads its arguments as CMake's does, and has the same exit code. A tool with no options takes `-x` for a file.

mod change;
mod print;
mod process;

use std::ffi::{OsStr, OsString};
use std::fmt::Display;
use std::io;
use std::ops::RangeInclusive;
use std::process::ExitCode;

use cppx_cmake::{CopyWhen, Files};
use cppx_host::{LinkKind, SystemHost};

use crate::report;

const FILES: Files = Files(&SystemHost);

struct Tool {
    name: &'static str,
    usage: &'static str,
    /// How many arguments it takes, options included.
    arity: RangeInclusive<usize>,
    /// Gives the exit code. An error is reported, and stands for 1.
    run: fn(&[OsString]) -> io::Result<u8>,
}

const fn tool(
    name: &'static str,
    usage: &'static str,
    arity: RangeInclusive<usize>,
    run: fn(&[OsString]) -> io::Result<u8>,
) -> Tool {
    Tool { name, usage, arity, run }
}

const ANY: usize = usize::MAX;
const COPY: &str = "SOURCE... DESTINATION | -t DESTINATION SOURCE...";

static TOOLS: &[Tool] = &[
    tool("cat", "[--] FILE...", 0..=ANY, print::cat),
    tool("chdir", "DIRECTORY COMMAND [ARGUMENT...]", 2..=ANY, process::chdir),
    tool("compare_files", "[--ignore-eol] FILE FILE", 2..=3, print::compare_files),
    tool("copy", COPY, 2..=ANY, |words| change::copy(words, CopyWhen::Always)),
    tool("copy_directory", COPY, 2..=ANY, |words| change::copy_directory(words, CopyWhen::Always)),
    tool("copy_directory_if_different", COPY, 2..=ANY, |words| change::copy_directory(words, CopyWhen::Different)),
    tool("copy_directory_if_newer", COPY, 2..=ANY, |words| change::copy_directory(words, CopyWhen::Newer)),
    tool("copy_if_different", COPY, 2..=ANY, |words| change::copy(words, CopyWhen::Different)),
    tool("copy_if_newer", COPY, 2..=ANY, |words| change::copy(words, CopyWhen::Newer)),
    tool("create_hardlink", "ORIGINAL LINK", 2..=2, |words| change::link(&words[0], &words[1], LinkKind::Hard)),
    tool("create_symlink", "ORIGINAL LINK", 2..=2, |words| change::link(&words[0], &words[1], LinkKind::Symbolic)),
    tool("echo", "[TEXT...]", 0..=ANY, |words| print::echo(words, "\n")),
    tool("echo_append", "[TEXT...]", 0..=ANY, |words| print::echo(words, "")),
    tool("env", "[CHANGE...] [--] COMMAND [ARGUMENT...]", 0..=ANY, process::env),
    tool("environment", "", 0..=ANY, |_| print::environment()),
    tool("false", "", 0..=ANY, |_| Ok(1)),
    tool("make_directory", "DIRECTORY...", 1..=ANY, change::make_directory),
    tool("md5sum", "FILE...", 1..=ANY, |words| print::hash(words, "MD5")),
    tool("remove", "[-f] FILE...", 1..=ANY, change::remove),
    tool("remove_directory", "DIRECTORY...", 1..=ANY, change::remove_directory),
    tool("rename", "OLD NEW", 2..=2, |words| change::rename(&words[0], &words[1])),
    tool("rm", "[-rRf] [--] PATH...", 1..=ANY, change::rm),
    tool("sha1sum", "FILE...", 1..=ANY, |words| print::hash(words, "SHA1")),
    tool("sha224sum", "FILE...", 1..=ANY, |words| print::hash(words, "SHA224")),
    tool("sha256sum", "FILE...", 1..=ANY, |words| print::hash(words, "SHA256")),
    tool("sha384sum", "FILE...", 1..=ANY, |words| print::hash(words, "SHA384")),
    tool("sha512sum", "FILE...", 1..=ANY, |words| print::hash(words, "SHA512")),
    tool("sleep", "SECONDS...", 1..=ANY, process::sleep),
    tool("time", "COMMAND [ARGUMENT...]", 1..=ANY, process::time),
    tool("touch", "FILE...", 1..=ANY, |words| change::touch(words.iter())),
    tool("touch_nocreate", "FILE...", 1..=ANY, |words| {
        change::touch(words.iter().filter(|path| FILES.exists(bytes(path))))
    }),
    tool("true", "", 0..=ANY, |_| Ok(0)),
];

pub(super) fn run(words: &[OsString]) -> ExitCode {
    let Some((name, arguments)) = words.split_first() else { return report_failure(unknown("-E needs a tool")).into() };
    let outcome = match TOOLS.iter().find(|tool| name == tool.name) {
        Some(tool) if tool.arity.contains(&arguments.len()) => (tool.run)(arguments),
        Some(tool) => Err(invalid_use(format!("wrong arguments; the form is -E {} {}", tool.name, tool.usage))),
        None => Err(unknown(format!("-E {} is not implemented in cppx", name.display()))),
    };
    match outcome {
        Ok(code) => code.into(),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => super::CLOSED_PIPE.into(),
        Err(error) => report_failure(error).into(),
    }
}

fn unknown(lead: impl Display) -> io::Error {
    let names: Vec<_> = TOOLS.iter().map(|tool| tool.name).collect();
    invalid_use(format!("{lead}; the tools are {}", names.join(", ")))
}

fn invalid_use(message: impl Into<String>) -> io::Error {
    io::Error::other(message.into())
}

/// Adds to an error what was being done, and to which path.
fn cannot(verb: &str, path: &OsStr) -> impl FnOnce(io::Error) -> io::Error {
    move |cause| {
        io::Error::new(cause.kind(), format!("cannot {verb} '{}': {}", path.display(), cppx_host::describe(&cause)))
    }
}

/// Reports an error, and gives the exit code for it.
fn report_failure(error: io::Error) -> u8 {
    report::show(&report::error(cppx::DiagnosticKind::FileAccess, cppx_host::describe(&error)));
    1
}

/// Acts on each path, whatever becomes of the others, and gives the number of failures. A closed pipe stops it.
fn count_failures<'w>(
    paths: impl IntoIterator<Item = &'w OsString>,
    mut act: impl FnMut(&'w OsStr) -> io::Result<()>,
) -> io::Result<u8> {
    let mut failures = 0_u8;
    for path in paths {
        match act(path) {
            Ok(()) => {}
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Err(error),
            Err(error) => failures = failures.saturating_add(report_failure(error)),
        }
    }
    Ok(failures)
}

/// The same, with the exit code 1 for any number of failures.
fn try_each<'w>(
    paths: impl IntoIterator<Item = &'w OsString>,
    act: impl FnMut(&'w OsStr) -> io::Result<()>,
) -> io::Result<u8> {
    Ok(count_failures(paths, act)?.min(1))
}

fn bytes(word: &OsStr) -> &[u8] {
    word.as_encoded_bytes()
}

/// A part of a word.
fn word(bytes: &[u8]) -> OsString {
    cppx_host::bytes_to_path(bytes).into_owned().into()
}
