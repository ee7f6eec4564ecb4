//! What runs have in common.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use cppx_driver::FileCache;
use cppx_host::Host;
use cppx_toolchain::{Request, Toolchain};

use cppx_token::diagnostic::Diagnostic;

type Toolchains = HashMap<Request, Arc<OnceLock<Result<Arc<Toolchain>, Diagnostic>>>>;

/// Headers and toolchains, shared by any number of runs and threads. A clone is another handle to the same cache.
#[derive(Clone, Default)]
pub struct Cache {
    pub(crate) files: Arc<FileCache>,
    toolchains: Arc<Mutex<Toolchains>>,
}

impl Cache {
    /// Makes later runs notice the files and compilers that have changed. Until then, each is looked at only once.
    pub fn refresh(&self) {
        self.files.refresh();
        self.toolchains().clear();
    }

    /// Threads that want the same toolchain wait for one of them to load it. The others are not held up.
    pub(crate) fn toolchain(&self, host: &dyn Host, request: Request) -> Result<Arc<Toolchain>, Diagnostic> {
        let request = request.normalized();
        let slot = Arc::clone(self.toolchains().entry(request.clone()).or_default());
        slot.get_or_init(|| Toolchain::load(host, &request).map(Arc::new)).clone()
    }

    fn toolchains(&self) -> MutexGuard<'_, Toolchains> {
        self.toolchains.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
