//! Saves failed `open` calls by listing the small directories in which a search keeps missing.

use std::hash::Hasher;

use cppx_host::Metadata;
use rustc_hash::FxHasher;

/// A listing costs about as much as this many misses, in a directory of up to this size.
const MISSES: u8 = 5;
const LARGEST: u64 = 4096;

/// What is known of the names in a directory.
pub(super) enum Listing {
    /// It is listed after so many more misses.
    Awaited(u8),
    /// The [`digest`] of each name.
    Known(Vec<u64>),
    Unknown,
}

impl Listing {
    /// Only a real file system is trusted to list all that it can open.
    pub(super) fn new(directory: Option<Metadata>) -> Self {
        let is_small = directory.is_some_and(|found| found.identity.is_some() && found.size <= LARGEST);
        if is_small { Self::Awaited(MISSES) } else { Self::Unknown }
    }

    /// Whether the directory is known not to hold a name.
    pub(super) fn lacks(&self, name: impl FnOnce() -> Option<u64>) -> bool {
        matches!(self, Self::Known(names) if name().is_some_and(|name| !names.contains(&name)))
    }

    pub(super) fn count_miss(&mut self, list: impl FnOnce() -> Option<Vec<std::ffi::OsString>>) {
        match self {
            Self::Awaited(0) => {
                let digests =
                    list().and_then(|names| names.iter().map(|name| digest(name.as_encoded_bytes())).collect());
                *self = digests.map_or(Self::Unknown, Self::Known);
            }
            Self::Awaited(left) => *left -= 1,
            Self::Known(_) | Self::Unknown => {}
        }
    }
}

/// The same for any two names that a file system might take for one. Only plain names have a digest.
pub(super) fn digest(name: &[u8]) -> Option<u64> {
    let mut hasher = FxHasher::default();
    name.iter().for_each(|byte| hasher.write_u8(byte.to_ascii_lowercase()));
    (name.is_ascii() && !name.contains(&b'~') && !matches!(name.last(), None | Some(b'.' | b' ')))
        .then(|| hasher.finish())
}
