//! What runs can share: the text of headers, which paths lead nowhere, and workspaces.

use std::ffi::OsString;
use std::path::Path;
use std::sync::{Arc, PoisonError, RwLock};

use cppx_host::{Host, Metadata};
use cppx_token::Text;
use rustc_hash::FxHashMap;

use crate::reader::Pool;

/// What a path was found to name.
#[derive(Clone, Debug)]
pub(crate) enum Entry {
    Missing,
    Directory,
    File(Arc<Text>, Metadata),
}

/// Headers that have been read, for any number of runs and threads on one [`Host`].
#[derive(Debug, Default)]
pub struct FileCache {
    slots: RwLock<FxHashMap<OsString, Slot>>,
    pub(crate) workspaces: Arc<Pool>,
}

#[derive(Debug)]
struct Slot {
    entry: Entry,
    /// Whether the file must be looked at again before the entry is used.
    doubted: bool,
}

impl FileCache {
    /// Has later runs look again at each path before they trust what is known of it.
    pub fn refresh(&self) {
        self.slots.write().unwrap_or_else(PoisonError::into_inner).retain(|_, slot| {
            slot.doubted = true;
            matches!(slot.entry, Entry::File(..))
        });
        self.workspaces.clear();
    }

    pub(crate) fn get(&self, path: &Path, host: &dyn Host) -> Option<Entry> {
        let slots = self.slots.read().unwrap_or_else(PoisonError::into_inner);
        let (entry, doubted) = slots.get(path.as_os_str()).map(|slot| (slot.entry.clone(), slot.doubted))?;
        drop(slots);
        if doubted {
            let Entry::File(_, known) = entry else { return None };
            host.metadata(path).ok().filter(|now| *now == known && known.modified.is_some())?;
            self.insert(path, entry.clone());
        }
        Some(entry)
    }

    pub(crate) fn insert(&self, path: &Path, entry: Entry) {
        self.slots.write().unwrap_or_else(PoisonError::into_inner).insert(path.into(), Slot { entry, doubted: false });
    }
}
