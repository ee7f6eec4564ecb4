//! A progress bar on a terminal.
//!
//! It is not `indicatif`'s, because that links the maths library, which every run of cppx would then have to load.

use std::env;
use std::io::{self, IsTerminal};

use crate::report;

const WIDTH: usize = 40;

pub(super) struct Progress {
    done: usize,
    total: usize,
    is_visible: bool,
}

impl Progress {
    /// Results that scroll past on the terminal show the progress themselves.
    pub(super) fn new(total: usize, prints_results: bool) -> Self {
        let is_capable = io::stderr().is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb");
        Self { done: 0, total, is_visible: is_capable && !(prints_results && io::stdout().is_terminal()) }
    }

    /// Counts one more entry, and draws the bar.
    pub(super) fn advance(&mut self) {
        self.done += 1;
        if self.is_visible {
            report::write_stderr(format!(
                "[{:WIDTH$}] {}/{}",
                "#".repeat(WIDTH * self.done / self.total),
                self.done,
                self.total
            ));
        }
    }

    /// Clears the line for other text.
    pub(super) fn hide(&self) {
        if self.is_visible {
            report::write_stderr("\r\x1b[K");
        }
    }
}
