//! What the process does on a signal. The standard library and `signal-hook` can neither tell that nor undo a handler.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicBool, Ordering};

/// Rust ignores `SIGPIPE` before `main`, so whether the parent had done so must be noted earlier still.
static STARTED_WITH_PIPE_SIGNAL_IGNORED: AtomicBool = AtomicBool::new(false);

// SAFETY: the loader calls each entry of this section as a C function, and this one needs nothing of Rust's runtime.
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
#[used]
static NOTE_PIPE_SIGNAL: extern "C" fn() = {
    extern "C" fn note() {
        STARTED_WITH_PIPE_SIGNAL_IGNORED.store(is_ignored(libc::SIGPIPE), Ordering::Relaxed);
    }
    note
};

pub(super) fn is_ignored(signal: i32) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with no new action, the call only fills `action`, for which zeros are a valid value too.
    unsafe {
        libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
        action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}

pub(super) fn restore_default(signal: i32) {
    // SAFETY: no handler is installed.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
}

/// Sends any signal, a real-time one too, to a child that has not been waited for.
pub(super) fn send(child: &Child, signal: i32) {
    // SAFETY: the call takes no pointer.
    unsafe { libc::kill(child.id().cast_signed(), signal) };
}

/// [`Command`] gives every child the default for `SIGPIPE`. This has it get what this process was started with.
pub(super) fn pass_on_ignored_pipe_signal(command: &mut Command) {
    if STARTED_WITH_PIPE_SIGNAL_IGNORED.load(Ordering::Relaxed) {
        // SAFETY: `signal` may be called between `fork` and `exec`, and no handler is installed.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGPIPE, libc::SIG_IGN);
                Ok(())
            })
        };
    }
}
