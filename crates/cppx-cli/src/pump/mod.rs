//! `cppx pump -- COMMAND`: is distcc's include server for as long as a command runs.

#[cfg(unix)]
mod clients;
#[cfg(unix)]
mod folders;
#[cfg(unix)]
mod server;

use std::ffi::OsString;
use std::process::ExitCode;

use crate::arguments::{Arguments, UsageError};
use crate::subcommand::Value::{Bare, Either};
use crate::subcommand::{Flag, HELP, Subcommand, flag};
use crate::{output, report};

const VERBOSE: Flag = flag(&["-v"], Bare, "Say for each job whether its source is sent, and if not, why.");
const JOBS: Flag =
    flag(&["-j", "--jobs"], Either("N"), "Answer N jobs at a time (default: one for each processor, up to 8).");

/// A thread answers some hundreds of jobs in a second, and each further one records the headers again.
const MAX_DEFAULT_THREADS: usize = 8;

pub(crate) static SUBCOMMAND: Subcommand = Subcommand {
    name: "pump",
    arguments: "[OPTIONS] -- COMMAND...",
    summary: "Run a build with cppx as the include server of distcc's pump mode.",
    description: "\
Runs the command, and tells each distcc that it starts which files its job needs, so that the farm
compiles the source itself. The hosts in DISTCC_HOSTS need ',cpp,lzo'. A job that cannot be answered
exactly is declined, and distcc preprocesses it. The exit code is the command's.",
    flags: &[VERBOSE, JOBS],
    examples: &["DISTCC_HOSTS='one,cpp,lzo two,cpp,lzo' cppx pump -- make -j40 CC='distcc gcc'"],
};

pub(crate) fn run(words: &[OsString]) -> ExitCode {
    try_run(words).unwrap_or_else(|UsageError(message)| report::usage_error(message).into())
}

fn try_run(words: &[OsString]) -> Result<ExitCode, UsageError> {
    let arguments = Arguments::parse(&SUBCOMMAND, words)?;
    if arguments.has(HELP) {
        return Ok(output::print(&SUBCOMMAND.help()).into());
    }
    if let Some(word) = arguments.others.first() {
        return Err(UsageError(format!("'{}' is no option of 'cppx pump'; the command follows '--'", word.display())));
    }
    if arguments.after_dashes.is_empty() {
        return Err(UsageError::new("'cppx pump' needs a command, as in 'cppx pump -- make'"));
    }
    let threads = arguments.threads()?;
    let threads = if arguments.has(JOBS) { threads } else { threads.min(MAX_DEFAULT_THREADS) };
    Ok(serve(&arguments.after_dashes, threads, arguments.has(VERBOSE)))
}

#[cfg(not(unix))]
fn serve(_: &[OsString], _: usize, _: bool) -> ExitCode {
    report::usage_error("'cppx pump' needs Unix, as distcc does").into()
}

#[cfg(unix)]
fn serve(words: &[OsString], threads: usize, is_verbose: bool) -> ExitCode {
    use std::io::ErrorKind;

    use self::server::Server;
    use crate::process::{self, Supervisor};

    /// The codes of `env` and `nice`: for a failure of their own, and for a command that cannot be run or found.
    const NO_SERVER: u8 = 125;
    const CANNOT_RUN: u8 = 126;
    const NOT_FOUND: u8 = 127;

    // The supervisor comes first and goes last, so that no signal ends the process while the folder exists.
    let started = Supervisor::new().and_then(|supervisor| Ok((supervisor, Server::start(threads, is_verbose)?)));
    let (supervisor, server) = match started {
        Ok(started) => started,
        Err(cause) => {
            report::show(&report::system_error("cannot start the include server", &cause));
            return NO_SERVER.into();
        }
    };
    let status = supervisor.stand_in_for(process::command(words).env("INCLUDE_SERVER_PORT", server.socket()));
    drop(server);
    status.map(process::exit_code).unwrap_or_else(|cause| {
        report::show(&report::system_error(format!("cannot run '{}'", words[0].display()), &cause));
        if cause.kind() == ErrorKind::NotFound { NOT_FOUND.into() } else { CANNOT_RUN.into() }
    })
}
