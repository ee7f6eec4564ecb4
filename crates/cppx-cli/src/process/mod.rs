//! Standing between a command and its caller as if nothing did: in signals, and in how the process ends.

#[cfg(unix)]
mod disposition;

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::process::{Command, ExitCode, ExitStatus};

#[cfg(unix)]
pub(crate) use self::unix::Supervisor;

/// Becomes the command where the system allows that, and else runs it.
pub(crate) fn replace_this_process(words: &[OsString]) -> io::Result<ExitCode> {
    #[cfg(unix)]
    return Err(std::os::unix::process::CommandExt::exec(&mut command(words)));
    #[cfg(not(unix))]
    return command(words).status().map(exit_code);
}

/// The code that a shell gives for a status.
pub(crate) fn exit_code(status: ExitStatus) -> ExitCode {
    #[cfg(unix)]
    let code = status.code().or(std::os::unix::process::ExitStatusExt::signal(&status).map(|signal| 128 + signal));
    #[cfg(not(unix))]
    let code = status.code();
    ExitCode::from(code.and_then(|code| u8::try_from(code).ok()).unwrap_or(1))
}

/// The command of these words, which starts with the signals that this process was started with.
pub(crate) fn command(words: &[OsString]) -> Command {
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]);
    #[cfg(unix)]
    disposition::pass_on_ignored_pipe_signal(&mut command);
    command
}

#[cfg(unix)]
mod unix {
    use std::cell::{Cell, RefCell};

    use rustix::process::{Pid, Signal, kill_process};
    use signal_hook::consts::{SIGALRM, SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
    use signal_hook::iterator::SignalsInfo;
    use signal_hook::iterator::exfiltrator::WithRawSiginfo;

    use super::*;

    /// The signals with which one process asks another to end.
    const ENDING: [i32; 7] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2];

    /// While this lives, a signal that would end the process goes to the child. It ends the process when this is
    /// dropped.
    pub(crate) struct Supervisor {
        caught: Vec<i32>,
        signals: RefCell<SignalsInfo<WithRawSiginfo>>,
        received: Cell<Option<i32>>,
    }

    impl Supervisor {
        pub(crate) fn new() -> io::Result<Self> {
            // A handler would undo what `nohup` has done, for the child too.
            let caught: Vec<i32> = ENDING.into_iter().filter(|&signal| !disposition::is_ignored(signal)).collect();
            let signals = SignalsInfo::new(caught.iter().chain(&[SIGCHLD]))?;
            Ok(Self { caught, signals: RefCell::new(signals), received: Cell::new(None) })
        }

        /// Runs a command to its end, which is [`io::ErrorKind::Interrupted`] if a signal has come.
        pub(crate) fn run(&self, words: &[OsString], stderr: File) -> io::Result<ExitStatus> {
            let status = self.wait_for(command(words).stderr(stderr))?;
            if self.received.get().is_some() { Err(io::ErrorKind::Interrupted.into()) } else { Ok(status) }
        }

        /// Runs a command to its end. A signal that the command survives does not end this process either.
        pub(crate) fn stand_in_for(&self, command: &mut Command) -> io::Result<ExitStatus> {
            let status = self.wait_for(command)?;
            if status.code().is_some() {
                self.received.set(None);
            }
            Ok(status)
        }

        fn wait_for(&self, command: &mut Command) -> io::Result<ExitStatus> {
            let mut child = command.spawn()?;
            loop {
                for info in self.signals.borrow_mut().wait().filter(|info| info.si_signo != SIGCHLD) {
                    self.received.set(Some(info.si_signo));
                    if let Some(signal) = Signal::from_named_raw(info.si_signo)
                        && !is_from_keyboard(&info)
                    {
                        _ = kill_process(Pid::from_child(&child), signal);
                    }
                }
                if let Some(status) = child.try_wait()? {
                    return Ok(status);
                }
            }
        }
    }

    /// The terminal has sent Ctrl-C to the child as well. A second one would end make before it has removed the files
    /// that are half made.
    fn is_from_keyboard(info: &libc::siginfo_t) -> bool {
        const LINUX_SI_KERNEL: i32 = 0x80;
        cfg!(target_os = "linux") && matches!(info.si_signo, SIGINT | SIGQUIT) && info.si_code == LINUX_SI_KERNEL
    }

    impl Drop for Supervisor {
        fn drop(&mut self) {
            self.caught.iter().for_each(|&signal| disposition::restore_default(signal));
            let late = self.signals.get_mut().pending().map(|info| info.si_signo).find(|&signal| signal != SIGCHLD);
            if let Some(signal) = self.received.get().or(late) {
                _ = signal_hook::low_level::raise(signal);
            }
        }
    }
}

/// Elsewhere, Ctrl-C reaches the child through the console.
#[cfg(not(unix))]
pub(crate) struct Supervisor;

#[cfg(not(unix))]
impl Supervisor {
    pub(crate) fn new() -> io::Result<Self> {
        Ok(Self)
    }

    pub(crate) fn run(&self, words: &[OsString], stderr: File) -> io::Result<ExitStatus> {
        command(words).stderr(stderr).status()
    }
}
