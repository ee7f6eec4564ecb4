//! Stopping runs from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stops the runs that were given it, even in the middle of a long expansion. Each ends with a fatal error.
///
/// A clone is another handle to the same switch, and any thread may use one.
///
/// ```
/// use cppx::{Cancellation, Config, Preprocessor, Source};
///
/// let cancellation = Cancellation::new();
/// let config = Config::new().with_cancellation(cancellation.clone());
/// let mut run = Preprocessor::new(Source::text("a.c", "one two"), &config)?;
/// assert!(run.next_token().is_some());
/// cancellation.cancel();
/// assert!(run.next_token().is_none() && run.failed());
/// # Ok::<(), cppx::Diagnostic>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancellation(pub(crate) Arc<AtomicBool>);

impl Cancellation {
    /// One that has not been used.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the runs, and any that start later. It does not wait for them.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
