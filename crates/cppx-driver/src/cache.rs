//! What runs can share: the text of headers, which paths lead nowhere, and the workspaces of replay.

use std::sync::Arc;

use crate::files::HeaderCache;
use crate::replay::Pool;

/// Headers that have been read, for any number of runs and threads on one [`Host`](cppx_host::Host).
#[derive(Debug, Default)]
pub struct FileCache {
    pub(crate) headers: Arc<HeaderCache>,
    pub(crate) workspaces: Arc<Pool>,
}

impl FileCache {
    /// Has later runs look again at each path before they trust what is known of it.
    pub fn refresh(&self) {
        self.headers.refresh();
        self.workspaces.clear();
    }
}
