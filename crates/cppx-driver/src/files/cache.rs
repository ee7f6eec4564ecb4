//! The text of headers, and which paths lead nowhere, shared between runs.
//!
//! A refresh drops nothing. It starts a new *generation*, and what was learnt in an earlier one is checked against the
//! host when it is next wanted.

use std::ffi::OsString;
use std::fmt;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, PoisonError, RwLock};
use std::time::SystemTime;

use cppx_host::{Host, Metadata};
use cppx_token::Text;
use rustc_hash::FxHashMap;

/// A cache that holds this much starts again.
const MAX_BYTES: usize = 512 << 20;

/// Says which paths a run does not see as other runs do.
pub(crate) type PathFilter = dyn Fn(&Path) -> bool + Send + Sync;

/// What a path was found to name.
#[derive(Clone, Debug)]
pub(crate) enum Entry {
    Missing,
    Directory,
    File(Arc<Text>, Metadata),
}

/// What each path was found to name on one [`Host`].
#[derive(Default)]
pub(crate) struct HeaderCache {
    slots: RwLock<Slots>,
    generation: AtomicU64,
}

#[derive(Default)]
struct Slots {
    by_path: FxHashMap<OsString, Slot>,
    bytes: usize,
}

#[derive(Clone)]
struct Slot {
    entry: Entry,
    /// That of the run which looked. A run that was going on during a refresh may have looked before it.
    generation: u64,
    /// Whether it is a file that cannot change and keep its metadata.
    is_settled: bool,
}

impl Slot {
    fn footprint(&self, path: &Path) -> usize {
        let text = if let Entry::File(text, _) = &self.entry { text.padded().len() } else { 0 };
        size_of::<(OsString, Self)>() + path.as_os_str().len() + text
    }
}

impl HeaderCache {
    /// Has later runs look again at each path before they trust what is known of it.
    pub(crate) fn refresh(&self) {
        self.generation.fetch_add(1, Ordering::SeqCst);
    }

    fn store(&self, path: &Path, slot: Slot) {
        let mut slots = self.slots.write().unwrap_or_else(PoisonError::into_inner);
        if slots.bytes > MAX_BYTES {
            *slots = Slots::default();
        }
        slots.bytes += slot.footprint(path);
        if let Some(old) = slots.by_path.insert(path.into(), slot) {
            slots.bytes -= old.footprint(path);
        }
    }
}

impl fmt::Debug for HeaderCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HeaderCache").finish_non_exhaustive()
    }
}

/// Which files a run sees.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FileView {
    pub(super) generation: u64,
    /// Whether some of them are the run's own, as an editor's unsaved ones are.
    pub(super) has_private_files: bool,
}

/// One run's access to a [`HeaderCache`].
pub(crate) struct SharedHeaders {
    cache: Arc<HeaderCache>,
    generation: u64,
    is_private: Option<Arc<PathFilter>>,
}

impl SharedHeaders {
    /// The paths for which `is_private` holds are neither taken from the cache nor put in it.
    pub(crate) fn new(cache: Arc<HeaderCache>, is_private: Option<Arc<PathFilter>>) -> Self {
        Self { generation: cache.generation.load(Ordering::SeqCst), cache, is_private }
    }

    pub(super) fn view(&self) -> FileView {
        FileView { generation: self.generation, has_private_files: self.is_private.is_some() }
    }

    pub(super) fn get(&self, path: &Path, host: &dyn Host) -> Option<Entry> {
        if self.is_private(path) {
            return None;
        }
        let slots = self.cache.slots.read().unwrap_or_else(PoisonError::into_inner);
        let mut slot = slots.by_path.get(path.as_os_str())?.clone();
        drop(slots);
        if slot.generation < self.generation {
            let Entry::File(_, known) = slot.entry else { return None };
            if !slot.is_settled || host.metadata(path).ok()? != known {
                return None;
            }
            slot.generation = self.generation;
            self.cache.store(path, slot.clone());
        }
        Some(slot.entry)
    }

    /// Records what a path named at the time `looked_at`, or soon after it.
    pub(super) fn insert(&self, path: &Path, entry: Entry, looked_at: SystemTime) {
        if !self.is_private(path) {
            let is_settled = matches!(entry, Entry::File(_, metadata) if metadata.is_settled_at(looked_at));
            self.cache.store(path, Slot { entry, generation: self.generation, is_settled });
        }
    }

    /// The cache's own copy of a text, if it has one. Runs that read a header at the same time then keep one between
    /// them.
    pub(super) fn shared_text(&self, path: &Path, text: Arc<Text>) -> Arc<Text> {
        let slots = self.cache.slots.read().unwrap_or_else(PoisonError::into_inner);
        match slots.by_path.get(path.as_os_str()).map(|slot| &slot.entry) {
            Some(Entry::File(known, _)) if known.is_saved_like(&text) => Arc::clone(known),
            _ => text,
        }
    }

    fn is_private(&self, path: &Path) -> bool {
        self.is_private.as_ref().is_some_and(|is_private| is_private(path))
    }
}
