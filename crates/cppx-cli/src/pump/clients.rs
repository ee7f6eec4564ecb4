//! Keeps the copies of an answer for as long as its distcc may read them, which it does after it has hung up.

use std::collections::VecDeque;
use std::os::unix::net::UnixStream;
use std::sync::{Mutex, PoisonError};

use cppx_build::pump::Answer;
use rustix::io::Errno;
use rustix::process::{Pid, test_kill_process};

/// So many of the latest answers are kept without a question.
const RECENT: usize = 32;
/// No more than these are kept, even for clients that may still run.
const MAX_KEPT: usize = 2048;

/// The answers that have been given, the latest last.
#[derive(Default)]
pub(super) struct Clients(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    recent: VecDeque<(Option<Pid>, Answer)>,
    /// Older ones, whose clients were still running when last seen or are not known.
    lingering: VecDeque<(Option<Pid>, Answer)>,
}

impl Clients {
    /// The process at the other end, if the system tells.
    #[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
    pub(super) fn process_of(stream: &UnixStream) -> Option<Pid> {
        #[cfg(target_os = "linux")]
        return rustix::net::sockopt::socket_peercred(stream).ok().map(|credentials| credentials.pid);
        #[cfg(not(target_os = "linux"))]
        return None;
    }

    pub(super) fn keep(&self, client: Option<Pid>, answer: Answer) {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let Kept { recent, lingering } = &mut *kept;
        recent.push_back((client, answer));
        if recent.len() > RECENT {
            lingering.extend(recent.pop_front());
        }
        // A client that asks again has done with its earlier answers.
        let is_done = |earlier: Pid| Some(earlier) == client || test_kill_process(earlier) == Err(Errno::SRCH);
        lingering.retain(|(earlier, _)| !earlier.is_some_and(is_done));
        if lingering.len() > MAX_KEPT {
            lingering.pop_front();
        }
    }
}
