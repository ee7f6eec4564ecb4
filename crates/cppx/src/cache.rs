//! What runs have in common.

use std::fmt;

/// Headers and toolchains, shared by any number of runs and threads. Results are the same with it as without.
///
/// A clone is another handle to the same cache. All who use one cache must see the same files, apart from those of
/// [`Config::with_file`](crate::Config::with_file) and the texts that a resolver gives.
#[derive(Clone, Default)]
pub struct Cache(pub(crate) cppx_build::Cache);

// All that a cache shares lies behind locks, and a run that panics gives nothing back to it.
impl std::panic::RefUnwindSafe for Cache {}
impl std::panic::UnwindSafe for Cache {}

impl Cache {
    /// An empty cache.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes later runs notice the files and compilers that have changed. Until then, each is looked at only once.
    ///
    /// Only what depended on a change is dropped. A header whose size, times and identity are the same is not read
    /// again, unless it was read within two seconds of a change, and one whose text is the same is still replayed.
    pub fn refresh(&self) {
        self.0.refresh();
    }
}

impl fmt::Debug for Cache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cache").finish_non_exhaustive()
    }
}
