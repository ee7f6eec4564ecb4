//! What runs have in common.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use cppx_driver::FileCache;
use cppx_host::{Host, RestrictedHost};
use cppx_toolchain::{Request, Toolchain};

use cppx_token::diagnostic::Diagnostic;

/// Beyond so many toolchains, the one that has gone unused for longest is dropped.
const MAX_TOOLCHAINS: usize = 256;

type Loaded = Result<Arc<Toolchain>, Diagnostic>;

#[derive(Default)]
struct Toolchains {
    slots: HashMap<Request, Slot>,
    uses: u64,
}

#[derive(Clone, Default)]
struct Slot {
    current: Arc<OnceLock<Loaded>>,
    /// The toolchain from before a refresh. Headers are replayed only for the very toolchain that they were recorded
    /// with, so it stays in use if the compiler is still the same.
    earlier: Option<Arc<Toolchain>>,
    last_use: u64,
}

/// Headers and toolchains, shared by any number of runs and threads. A clone is another handle to the same cache.
#[derive(Clone, Default)]
pub struct Cache {
    pub(crate) files: Arc<FileCache>,
    toolchains: Arc<Mutex<Toolchains>>,
    /// A restricted host has a cache to itself, so that it is never served what another host has read.
    restricted: Arc<Mutex<HashMap<RestrictedHost, Cache>>>,
}

impl Cache {
    /// Makes later runs notice the files and compilers that have changed. Until then, each is looked at only once.
    pub fn refresh(&self) {
        self.files.refresh();
        for slot in self.toolchains().slots.values_mut() {
            if let Some(Ok(toolchain)) = std::mem::take(&mut slot.current).get() {
                slot.earlier = Some(Arc::clone(toolchain));
            }
        }
        for cache in self.restricted().values() {
            cache.refresh();
        }
    }

    /// The part that serves the runs with this host.
    pub(crate) fn for_host(&self, host: &dyn Host) -> Self {
        match host.restriction() {
            Some(restriction) => self.restricted().entry(restriction.clone()).or_default().clone(),
            None => self.clone(),
        }
    }

    fn restricted(&self) -> MutexGuard<'_, HashMap<RestrictedHost, Self>> {
        self.restricted.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Threads that want the same toolchain wait for one of them to load it. The others are not held up.
    pub(crate) fn toolchain(&self, host: &dyn Host, request: Request) -> Loaded {
        let request = request.normalized();
        let Slot { current, earlier, .. } = self.toolchains().slot(&request);
        let load = || {
            let loaded = Toolchain::load(host, &request)?;
            Ok(earlier.filter(|earlier| loaded.confirms(earlier)).unwrap_or_else(|| Arc::new(loaded)))
        };
        current.get_or_init(load).clone()
    }

    fn toolchains(&self) -> MutexGuard<'_, Toolchains> {
        self.toolchains.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Toolchains {
    fn slot(&mut self, request: &Request) -> Slot {
        self.uses += 1;
        let slot = self.slots.entry(request.clone()).or_default();
        slot.last_use = self.uses;
        let slot = slot.clone();
        if self.slots.len() > MAX_TOOLCHAINS {
            let oldest = self.slots.values().map(|slot| slot.last_use).min();
            self.slots.retain(|_, slot| Some(slot.last_use) != oldest);
        }
        slot
    }
}

#[cfg(test)]
mod tests {
    use cppx_host::MemoryHost;

    use super::*;

    #[test]
    fn only_the_toolchains_that_were_used_last_are_kept() {
        let cache = Cache::default();
        let load = |flags: Vec<_>| cache.toolchain(&MemoryHost::default(), Request { flags, ..Request::default() });
        let usual = load(Vec::new()).unwrap();
        for number in 0..MAX_TOOLCHAINS + 10 {
            _ = load(vec![format!("-O{number}").into()]);
            assert!(Arc::ptr_eq(&usual, &load(Vec::new()).unwrap()));
        }
        assert_eq!(cache.toolchains().slots.len(), MAX_TOOLCHAINS);
    }
}
