//! gcc's `-fcanonical-system-headers`: a system header goes by its real path, if that is shorter.
//!
//! A build depends on it. ninja takes `/lib/../include/a.h` for `/include/a.h`, even where `/lib` is a link.

use cppx_host::path_to_bytes;
use rustc_hash::FxHashMap;

use super::{Loader, directory_of};

/// The real paths of directories, each with a last separator. With these, a header costs one question to the host.
#[derive(Default)]
pub(super) struct RealPaths(FxHashMap<Box<[u8]>, Option<Vec<u8>>>);

impl RealPaths {
    /// The real path of a file, if it is shorter than `path`.
    pub(super) fn shorter(&mut self, path: &[u8], loader: &Loader) -> Option<Vec<u8>> {
        if loader.host.read_link(&loader.resolve(path)).is_ok() {
            return loader.real_path(path).filter(|real| real.len() < path.len());
        }
        let (directory, name) = path.split_at(directory_of(path).len());
        if !self.0.contains_key(directory) {
            let real = loader.host.canonicalize(&loader.resolve(directory).join(".")).ok();
            self.0.insert(directory.into(), real.map(|real| path_to_bytes(&real.join("")).to_vec()));
        }
        let real = self.0[directory].as_deref()?;
        (real.len() < directory.len()).then(|| [real, name].concat())
    }
}
