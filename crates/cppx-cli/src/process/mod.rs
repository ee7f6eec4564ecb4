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

    use libc::{
        SIGABRT, SIGALRM, SIGCHLD, SIGHUP, SIGINT, SIGPROF, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU,
        SIGXFSZ,
    };
    use signal_hook::iterator::SignalsInfo;
    use signal_hook::iterator::exfiltrator::WithRawSiginfo;

    use super::*;

    /// The signals that end a process and can be caught, but for faults such as `SIGSEGV`.
    fn ending_signals() -> impl Iterator<Item = i32> {
        let signals = [
            SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGABRT, SIGXCPU, SIGXFSZ, SIGVTALRM, SIGPROF,
        ]
        .into_iter();
        #[cfg(target_os = "linux")]
        let signals = signals.chain([libc::SIGIO, libc::SIGPWR]).chain(libc::SIGRTMIN()..=libc::SIGRTMAX());
        #[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
        let signals = signals.chain([libc::SIGSTKFLT]);
        signals
    }

    /// While this lives, a signal that would end the process goes to the child. It ends the process when this is
    /// dropped.
    pub(crate) struct Supervisor {
        caught: Vec<i32>,
        signals: RefCell<SignalsInfo<WithRawSiginfo>>,
        received: Cell<Option<i32>>,
    }

    impl Supervisor {
        pub(crate) fn new() -> io::Result<Self> {
            let signals = SignalsInfo::new([SIGCHLD])?;
            // A handler would undo what `nohup` has done, for the child too. An emulator may keep a signal for itself.
            let catch = |&signal: &i32| !disposition::is_ignored(signal) && signals.add_signal(signal).is_ok();
            let caught = ending_signals().filter(catch).collect();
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
                    if !is_from_keyboard(&info) {
                        disposition::send(&child, info.si_signo);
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
