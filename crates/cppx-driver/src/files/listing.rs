//! Saves failed `open` calls by listing the small directories in which a search keeps missing.

use std::ffi::OsString;
use std::hash::Hasher;

use cppx_host::Metadata;
use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

/// A listing costs about as much as this many misses, in a directory of up to this size.
const MISSES_BEFORE_LISTING: u8 = 5;
const MAX_DIRECTORY_SIZE: u64 = 4096;

/// What is known of the names in the directories of a search. A search takes no time over those that lack its name.
#[derive(Default)]
pub(super) struct Listings {
    /// For each directory that may yet be listed, after how many more misses.
    countdowns: Vec<Option<u8>>,
    /// For each directory, how many from it on are known to have been listed.
    listed: Vec<usize>,
    /// By the [`digest`] of a name, the listed directories that hold it, in order.
    holders: FxHashMap<u64, SmallVec<[u32; 4]>>,
}

impl Listings {
    /// Adds the next directory. Only a real file system is trusted to list all that it can open.
    pub(super) fn push(&mut self, directory: Option<Metadata>) {
        let is_small = directory.is_some_and(|found| found.identity.is_some() && found.size <= MAX_DIRECTORY_SIZE);
        self.countdowns.push(if is_small { Some(MISSES_BEFORE_LISTING) } else { None });
        self.listed.push(0);
    }

    /// The first directory from `first` on that may hold a name, or the number of directories.
    #[inline]
    pub(super) fn next_candidate(&mut self, first: usize, name: impl FnOnce() -> Option<u64>) -> usize {
        let mut unlisted = first;
        while let Some(&count @ 1..) = self.listed.get(unlisted) {
            unlisted += count;
        }
        if unlisted == first {
            return first;
        }
        self.listed[first] = unlisted - first;
        let Some(name) = name() else { return first };
        let holders = self.holders.get(&name).map_or(&[][..], |holders| holders);
        let holder = holders.get(holders.partition_point(|&holder| (holder as usize) < first));
        holder.map_or(unlisted, |&holder| unlisted.min(holder as usize))
    }

    /// Counts a header that was not in a directory, and lists the directory once that has happened often enough.
    pub(super) fn count_miss(&mut self, directory: usize, list: impl FnOnce() -> Option<Vec<OsString>>) {
        let Some(left) = self.countdowns[directory] else { return };
        self.countdowns[directory] = left.checked_sub(1);
        if left == 0 {
            self.add_listing(directory, list());
        }
    }

    /// Records the names in a directory, if it could be listed and each has a digest.
    pub(super) fn add_listing(&mut self, directory: usize, names: Option<Vec<OsString>>) {
        let Some(names) = names else { return };
        let digests: Option<Vec<u64>> = names.iter().map(|name| digest(name.as_encoded_bytes())).collect();
        let Some(digests) = digests else { return };
        self.listed[directory] = 1;
        for name in digests {
            let holders = self.holders.entry(name).or_default();
            holders.insert(holders.partition_point(|&holder| (holder as usize) < directory), directory as u32);
        }
    }
}

/// A hash that is the same for names that a file system might take for one, such as `a.h` and `A.H`. A name with
/// aliases of another sort has none: `LONGNA~1.H` and `a.h.` on Windows, and anything but ASCII.
pub(super) fn digest(name: &[u8]) -> Option<u64> {
    let mut hasher = FxHasher::default();
    for byte in name {
        hasher.write_u8(byte.to_ascii_lowercase());
    }
    let is_plain = name.is_ascii() && !name.contains(&b'~') && !matches!(name.last(), None | Some(b'.' | b' '));
    if is_plain { Some(hasher.finish()) } else { None }
}
