//! What the host has said of the directories that hold headers, so that it is asked about each only once.

use cppx_host::path_to_bytes;
use rustc_hash::FxHashMap;

use super::loader::Loader;
use super::path::{Name, directory_of};

#[derive(Default)]
pub(super) struct Directories {
    /// The real path of each directory, with a separator at its end.
    real_paths: FxHashMap<Name, Option<Vec<u8>>>,
    /// The device and inode of each.
    identities: FxHashMap<Name, Option<(u64, u64)>>,
}

impl Directories {
    /// The real path of a file, if it is shorter than `path`.
    pub(super) fn shorter_path(&mut self, path: &[u8], loader: &Loader) -> Option<Vec<u8>> {
        if loader.host.read_link(&loader.resolve(path)).is_ok() {
            return loader.real_path(path).filter(|real| real.len() < path.len());
        }
        let (directory, name) = path.split_at(directory_of(path).len());
        if !self.real_paths.contains_key(directory) {
            let real = loader.host.canonicalize(&loader.resolve(directory).join(".")).ok();
            self.real_paths.insert(directory.into(), real.map(|real| path_to_bytes(&real.join("")).to_vec()));
        }
        let real = self.real_paths[directory].as_deref()?;
        if real.len() < directory.len() { Some([real, name].concat()) } else { None }
    }

    pub(super) fn identity(&mut self, directory: &[u8], loader: &Loader) -> Option<(u64, u64)> {
        if let Some(&known) = self.identities.get(directory) {
            return known;
        }
        let identity = loader.host.metadata(&loader.resolve(directory)).ok().and_then(|metadata| metadata.identity);
        self.identities.insert(directory.into(), identity);
        identity
    }
}
