//! What runs can share: the text of headers, which paths lead nowhere, and the workspaces of replay.

use std::path::Path;
use std::sync::Arc;

use crate::files::{HeaderCache, PathFilter, SharedHeaders};
use crate::replay::Pool;

/// Headers that have been read, for any number of runs and threads on one [`Host`](cppx_host::Host).
#[derive(Default)]
pub struct FileCache {
    headers: Arc<HeaderCache>,
    pub(crate) workspaces: Arc<Pool>,
    is_private: Option<Arc<PathFilter>>,
}

impl FileCache {
    /// Has later runs look again at each path before they trust what is known of it. What has been recorded of a header
    /// is kept if its text is the same.
    pub fn refresh(&self) {
        self.headers.refresh();
    }

    /// The same cache, for runs whose host has files of its own at the paths for which `is_private` holds.
    #[must_use]
    pub fn except(&self, is_private: impl Fn(&Path) -> bool + Send + Sync + 'static) -> Self {
        Self {
            headers: Arc::clone(&self.headers),
            workspaces: Arc::clone(&self.workspaces),
            is_private: Some(Arc::new(is_private)),
        }
    }

    pub(crate) fn headers_for_run(&self) -> SharedHeaders {
        SharedHeaders::new(Arc::clone(&self.headers), self.is_private.clone())
    }
}
