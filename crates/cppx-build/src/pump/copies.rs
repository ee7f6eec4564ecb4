//! The compressed copies that distcc sends.
//!
//! The copy of `/src/a.h` is `ROOT/src/a.h.lzo`, and distcc strips the three components of the root. It reads a copy
//! some time after the answer, so none is ever changed. Another version goes to the first root in which its name is
//! free, and a copy is removed once neither the cache nor an answer holds it.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};

use cppx_driver::inventory::FoundFile;
use cppx_host::{Host, Metadata, SystemHost, path_to_bytes};
use cppx_token::{Dialect, Text, encoding};
use rustc_hash::FxHashMap;

use super::lzo;
use super::mentions::Mention;
use super::routes::Detour;
use crate::launch::quote_name;

/// Once the texts and copies that have been added come to this, the cache starts again.
const MAX_BYTES: usize = 256 << 20;
/// What a file is taken to cost beside its contents.
const OVERHEAD_BYTES: usize = 4096;
const MAX_FILE_BYTES: u64 = 1 << 30;

const EXTENSION: &str = ".lzo";
/// The name by which distcc knows a file that is sent only to have its directory made.
const DIRECTORY_MARKER: &str = "forcing_technique_271828";
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// The private folders in which copies are made.
pub struct Roots {
    /// An absolute path of three components, such as `/dev/shm/a`. It holds the first version of each file.
    pub first: Option<PathBuf>,
    /// One of two components, such as `/tmp/a`. The other roots are made in it.
    pub parent_of_others: PathBuf,
}

impl Roots {
    fn all(&self) -> impl Iterator<Item = PathBuf> {
        self.first.iter().cloned().chain((0..u32::MAX).map(|number| self.parent_of_others.join(number.to_string())))
    }
}

/// A file or link in a root, which lasts as long as this value.
pub(super) struct Copy(PathBuf);

impl Copy {
    pub(super) fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Copy {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}

/// One version of a source file, and what has been worked out from it.
pub(super) struct Version {
    text: Arc<Text>,
    metadata: Option<Metadata>,
    mentions: Mutex<Vec<(Mention, Dialect, bool)>>,
    /// By the name in their `#line`, which is empty if they have none.
    copies: Mutex<Vec<(Vec<u8>, Arc<Copy>)>>,
}

impl Version {
    pub(super) fn of(file: &FoundFile) -> Self {
        Self {
            text: Arc::clone(&file.text),
            metadata: file.metadata,
            mentions: Mutex::default(),
            copies: Mutex::default(),
        }
    }

    pub(super) fn mentions(&self, mention: Mention, dialect: Dialect) -> bool {
        let mut known = lock(&self.mentions);
        if let Some(&(.., is_there)) = known.iter().find(|known| (known.0, known.1) == (mention, dialect)) {
            return is_there;
        }
        let is_there = mention.is_in(&self.text, dialect);
        known.push((mention, dialect, is_there));
        is_there
    }

    fn is(&self, file: &FoundFile) -> bool {
        self.metadata == file.metadata && file.has_text(&self.text)
    }
}

pub(super) struct Copies {
    /// `None` once they are to be removed.
    roots: RwLock<Option<Roots>>,
    /// The latest of each header, by its real path.
    versions: Mutex<FxHashMap<OsString, Arc<Version>>>,
    detours: Mutex<FxHashMap<Detour, Arc<Copy>>>,
    added_bytes: AtomicUsize,
}

impl Copies {
    pub(super) fn new(roots: Roots) -> Self {
        Self {
            roots: RwLock::new(Some(roots)),
            versions: Mutex::default(),
            detours: Mutex::default(),
            added_bytes: AtomicUsize::new(0),
        }
    }

    pub(super) fn close(&self) {
        *self.roots.write().unwrap_or_else(PoisonError::into_inner) = None;
    }

    /// The version that a run has read of the header with this real path.
    pub(super) fn version(&self, real: &Path, file: &FoundFile) -> Arc<Version> {
        let mut versions = lock(&self.versions);
        if let Some(known) = versions.get(real.as_os_str()).filter(|known| known.is(file)) {
            return Arc::clone(known);
        }
        if self.added_bytes.fetch_add(file.text.bytes().len() + OVERHEAD_BYTES, Ordering::Relaxed) > MAX_BYTES {
            self.added_bytes.store(0, Ordering::Relaxed);
            versions.clear();
            lock(&self.detours).clear();
        }
        let version = Arc::new(Version::of(file));
        versions.insert(real.into(), Arc::clone(&version));
        version
    }

    /// The copy of a version, which starts with `preamble` and `#line 1 "name"` unless `name` is empty. Only a main
    /// file may have a preamble, since its version serves one job.
    pub(super) fn of_source(
        &self,
        real: &Path,
        version: &Version,
        preamble: &[u8],
        name: &[u8],
    ) -> io::Result<Arc<Copy>> {
        let mut copies = lock(&version.copies);
        if let Some((_, copy)) = copies.iter().find(|(known, _)| known == name) {
            return Ok(Arc::clone(copy));
        }
        // The compiler is to get the very bytes, with the line ends and byte-order mark that a text has lost.
        let mut bytes = SystemHost.read(real, MAX_FILE_BYTES)?.bytes;
        let saved =
            encoding::decode_with_offsets(bytes.clone()).map(|(text, offsets)| Text::converted(text, [offsets]));
        if !saved.is_ok_and(|saved| saved.is_saved_like(&version.text)) {
            return Err(io::Error::other("it has changed since the job was read"));
        }
        if !name.is_empty() {
            let start = if bytes.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
            bytes.splice(start..start, [preamble, b"#line 1 ", &quote_name(name), b"\n"].concat());
        }
        if !copies.is_empty() {
            self.added_bytes.fetch_add(bytes.len() + OVERHEAD_BYTES, Ordering::Relaxed);
        }
        let copy = self.of_bytes(real, &bytes)?;
        copies.push((name.to_vec(), Arc::clone(&copy)));
        Ok(copy)
    }

    /// A new copy of a file that is data.
    pub(super) fn of_resource(&self, real: &Path) -> io::Result<Arc<Copy>> {
        self.of_bytes(real, &SystemHost.read(real, MAX_FILE_BYTES)?.bytes)
    }

    pub(super) fn of_detour(&self, detour: &Detour) -> io::Result<Arc<Copy>> {
        let mut detours = lock(&self.detours);
        if let Some(copy) = detours.get(detour) {
            return Ok(Arc::clone(copy));
        }
        let copy = match detour {
            Detour::Link { path, target } => {
                let target = relative_target(path, target);
                self.create(path, EXTENSION, |name| std::os::unix::fs::symlink(&target, name))?.0
            }
            Detour::Directory(path) => self.create(&path.join(DIRECTORY_MARKER), "", |name| File::create_new(name))?.0,
        };
        self.added_bytes.fetch_add(OVERHEAD_BYTES, Ordering::Relaxed);
        detours.insert(detour.clone(), Arc::clone(&copy));
        Ok(copy)
    }

    fn of_bytes(&self, real: &Path, bytes: &[u8]) -> io::Result<Arc<Copy>> {
        let (copy, mut file) = self.create(real, EXTENSION, |name| File::create_new(name))?;
        file.write_all(&lzo::compress(bytes))?;
        Ok(copy)
    }

    /// Has `make` create what stands for `real`, under the first name that is not taken.
    fn create<T>(
        &self,
        real: &Path,
        extension: &str,
        make: impl Fn(&Path) -> io::Result<T>,
    ) -> io::Result<(Arc<Copy>, T)> {
        let roots = self.roots.read().unwrap_or_else(PoisonError::into_inner);
        let roots = roots.as_ref().ok_or_else(|| io::Error::other("the command has ended"))?;
        if real.iter().rev().skip(1).any(|directory| directory.as_encoded_bytes().ends_with(EXTENSION.as_bytes())) {
            return Err(io::Error::other("a directory above it is named like a copy"));
        }
        for root in roots.all() {
            let mut name = root.into_os_string();
            name.extend([real.as_os_str(), extension.as_ref()]);
            let name = PathBuf::from(name);
            let made = make(&name).or_else(|error| match (error.kind(), name.parent()) {
                (ErrorKind::NotFound, Some(directory)) => fs::create_dir_all(directory).and_then(|()| make(&name)),
                _ => Err(error),
            });
            match made {
                // A root may hold other things too, such as the socket.
                Err(error) if matches!(error.kind(), ErrorKind::AlreadyExists | ErrorKind::NotADirectory) => {}
                made => return made.map(|made| (Arc::new(Copy(name)), made)),
            }
        }
        Err(ErrorKind::AlreadyExists.into())
    }
}

/// What a link at the real path `link` must hold to lead to `target` wherever the mirror lies.
fn relative_target(link: &Path, target: &Path) -> PathBuf {
    let depth = path_to_bytes(link).iter().filter(|&&byte| byte == b'/').count() - 1;
    let mut relative = PathBuf::from(".");
    relative.extend(std::iter::repeat_n("..", depth));
    relative.extend(target.iter().skip(1));
    relative
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
