//! The text of headers, and which paths lead nowhere, shared between runs.

use std::ffi::OsString;
use std::path::Path;
use std::sync::{Arc, PoisonError, RwLock};

use cppx_host::{Host, Metadata};
use cppx_token::Text;
use rustc_hash::FxHashMap;

/// What a path was found to name.
#[derive(Clone, Debug)]
pub(crate) enum Entry {
    Missing,
    Directory,
    File(Arc<Text>, Metadata),
}

/// What each path was found to name on one [`Host`].
#[derive(Debug, Default)]
pub(crate) struct HeaderCache {
    slots: RwLock<FxHashMap<OsString, Slot>>,
}

#[derive(Debug)]
struct Slot {
    entry: Entry,
    /// Whether the file must be looked at again before the entry is used.
    may_be_stale: bool,
}

impl HeaderCache {
    /// Has later runs look again at each path before they trust what is known of it.
    pub(crate) fn refresh(&self) {
        self.slots.write().unwrap_or_else(PoisonError::into_inner).retain(|_, slot| {
            slot.may_be_stale = true;
            matches!(slot.entry, Entry::File(..))
        });
    }

    pub(crate) fn get(&self, path: &Path, host: &dyn Host) -> Option<Entry> {
        let slots = self.slots.read().unwrap_or_else(PoisonError::into_inner);
        let (entry, may_be_stale) = slots.get(path.as_os_str()).map(|slot| (slot.entry.clone(), slot.may_be_stale))?;
        drop(slots);
        if may_be_stale {
            let Entry::File(_, known) = entry else { return None };
            if host.metadata(path).ok()? != known || known.modified.is_none() {
                return None;
            }
            self.insert(path, entry.clone());
        }
        Some(entry)
    }

    pub(crate) fn insert(&self, path: &Path, entry: Entry) {
        self.slots
            .write()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(path.into(), Slot { entry, may_be_stale: false });
    }
}
