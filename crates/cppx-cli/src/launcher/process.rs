//! Standing between a build tool and its compiler as if nothing did: in signals, and in how the process ends.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::process::{Command, ExitCode, ExitStatus};

#[cfg(unix)]
pub(super) use self::unix::Supervisor;

/// Becomes the command where the system allows that, and else runs it.
pub(super) fn replace_this_process(words: &[OsString]) -> io::Result<ExitCode> {
    #[cfg(unix)]
    return Err(std::os::unix::process::CommandExt::exec(&mut command(words)));
    #[cfg(not(unix))]
    return command(words).status().map(exit_code);
}

/// The code that a shell gives for a status.
pub(super) fn exit_code(status: ExitStatus) -> ExitCode {
    #[cfg(unix)]
    let code = status.code().or(std::os::unix::process::ExitStatusExt::signal(&status).map(|signal| 128 + signal));
    #[cfg(not(unix))]
    let code = status.code();
    ExitCode::from(code.and_then(|code| u8::try_from(code).ok()).unwrap_or(1))
}

fn command(words: &[OsString]) -> Command {
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]);
    #[cfg(unix)]
    super::disposition::pass_on_ignored_pipe_signal(&mut command);
    command
}

#[cfg(unix)]
mod unix {
    use std::cell::{Cell, RefCell};

    use rustix::process::{Pid, Signal, kill_process};
    use signal_hook::consts::{SIGALRM, SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
    use signal_hook::iterator::Signals;

    use super::super::disposition;
    use super::*;

    /// The signals with which one process asks another to end.
    const ENDING: [i32; 7] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2];

    /// While this lives, a signal that would end the process goes to the child. It ends the process when this is dropped.
    pub(in crate::launcher) struct Supervisor {
        caught: Vec<i32>,
        signals: RefCell<Signals>,
        received: Cell<Option<i32>>,
    }

    impl Supervisor {
        pub(in crate::launcher) fn new() -> io::Result<Self> {
            // A handler would undo what `nohup` has done, for the child too.
            let caught: Vec<i32> = ENDING.into_iter().filter(|&signal| !disposition::is_ignored(signal)).collect();
            let signals = Signals::new(caught.iter().chain(&[SIGCHLD]))?;
            Ok(Self { caught, signals: RefCell::new(signals), received: Cell::new(None) })
        }

        /// Runs a command to its end, which is [`io::ErrorKind::Interrupted`] if a signal has come.
        pub(in crate::launcher) fn run(&self, words: &[OsString], stderr: File) -> io::Result<ExitStatus> {
            let mut child = command(words).stderr(stderr).spawn()?;
            loop {
                for number in self.signals.borrow_mut().wait().filter(|&number| number != SIGCHLD) {
                    self.received.set(Some(number));
                    if let Some(signal) = Signal::from_named_raw(number) {
                        _ = kill_process(Pid::from_child(&child), signal);
                    }
                }
                match (child.try_wait()?, self.received.get()) {
                    (None, _) => {}
                    (Some(status), None) => return Ok(status),
                    (Some(_), Some(_)) => return Err(io::ErrorKind::Interrupted.into()),
                }
            }
        }
    }

    impl Drop for Supervisor {
        fn drop(&mut self) {
            self.caught.iter().for_each(|&signal| disposition::restore_default(signal));
            let late = self.signals.get_mut().pending().find(|&signal| signal != SIGCHLD);
            if let Some(signal) = self.received.get().or(late) {
                _ = signal_hook::low_level::raise(signal);
            }
        }
    }
}

/// Elsewhere, Ctrl-C reaches the child through the console.
#[cfg(not(unix))]
pub(super) struct Supervisor;

#[cfg(not(unix))]
impl Supervisor {
    pub(super) fn new() -> io::Result<Self> {
        Ok(Self)
    }

    pub(super) fn run(&self, words: &[OsString], stderr: File) -> io::Result<ExitStatus> {
        command(words).stderr(stderr).status()
    }
}
