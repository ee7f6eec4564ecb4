//! The files that `#pragma once` and `#import` keep from being entered again, by whatever path.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::UNIX_EPOCH;

use cppx_token::Text;
use rustc_hash::FxHashSet;

use super::sources::{FileId, Sources};

/// A set of files. Two paths lead to one file if the system says so or, if copies count, if they agree in time and
/// text.
#[derive(Default)]
pub(crate) struct FileSet {
    files: FxHashSet<FileId>,
    identities: FxHashSet<(u64, u64)>,
    fingerprints: BTreeSet<Fingerprint>,
}

impl FileSet {
    pub(crate) fn insert(&mut self, file: FileId, sources: &Sources, includes_copies: bool) {
        self.files.insert(file);
        self.identities.extend(identity(file, sources));
        if includes_copies {
            self.fingerprints.extend(Fingerprint::of(file, sources));
        }
    }

    pub(crate) fn contains(&mut self, file: FileId, sources: &Sources) -> bool {
        if self.files.is_empty() {
            return false;
        }
        if self.files.contains(&file) || identity(file, sources).is_some_and(|it| self.identities.contains(&it)) {
            return true;
        }
        let is_copy = Fingerprint::of(file, sources).is_some_and(|it| self.fingerprints.contains(&it));
        if is_copy {
            self.files.insert(file);
        }
        is_copy
    }
}

fn identity(file: FileId, sources: &Sources) -> Option<(u64, u64)> {
    sources[file].metadata?.identity
}

/// What tells a copy: its time and text. These are sorted and not hashed, so that the text of most files is never
/// looked at.
struct Fingerprint {
    second: Option<u64>,
    text: Arc<Text>,
}

impl Fingerprint {
    fn of(file: FileId, sources: &Sources) -> Option<Self> {
        let age = sources[file].metadata?.modified?.duration_since(UNIX_EPOCH);
        Some(Self { second: age.ok().map(|age| age.as_secs()), text: Arc::clone(&sources[file].text) })
    }

    fn key(&self) -> (usize, Option<u64>, &[u8]) {
        (self.text.bytes().len(), self.second, self.text.bytes())
    }
}

impl Ord for Fingerprint {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for Fingerprint {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Fingerprint {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Fingerprint {}
