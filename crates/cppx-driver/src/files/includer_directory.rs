//! The directory beside an includer, where `#include "…"` looks first. Each compiler remembers something of it.

use std::path::PathBuf;

use cppx_host::{bytes_to_path, path_to_bytes};
use cppx_toolchain::Behavior;
use rustc_hash::FxHashMap;

use super::loader::Loader;
use super::path::{Name, directory_of, with_one_separator};
use super::sources::{Sources, System};
use crate::standard::Standard;

pub(super) enum IncluderDirectories {
    /// [`Behavior::DirectoryKeepsFirstSystemStatus`]: the status of each, by its path.
    FirstSystemStatus(FxHashMap<Name, System>),
    /// [`Behavior::DirectoryKeepsFirstSpelling`]: the spelling of each with a slash added, by its device and inode.
    FirstSpelling(FxHashMap<(u64, u64), Name>),
    AsGiven,
}

impl IncluderDirectories {
    pub(super) fn new(standard: Standard) -> Self {
        if standard.has(Behavior::DirectoryKeepsFirstSystemStatus) {
            Self::FirstSystemStatus(FxHashMap::default())
        } else if standard.has(Behavior::DirectoryKeepsFirstSpelling) {
            Self::FirstSpelling(FxHashMap::default())
        } else {
            Self::AsGiven
        }
    }

    /// Whether the headers in `directory` are system headers, when a file of this status includes them from there.
    pub(super) fn system_status(&mut self, directory: &[u8], includer: System) -> System {
        let Self::FirstSystemStatus(statuses) = self else { return includer };
        if let Some(&known) = statuses.get(directory) {
            return known;
        }
        statuses.insert(directory.into(), includer);
        includer
    }

    /// Gives a directory of the search path its first spelling, if the compiler keeps those.
    pub(super) fn respell_searched(&mut self, directory: &mut PathBuf, identity: Option<(u64, u64)>) {
        if let Self::FirstSpelling(spellings) = self
            && let Some(identity) = identity
            && !directory.as_os_str().is_empty()
        {
            let first = spellings.entry(identity).or_insert_with(|| [path_to_bytes(directory), b"/"].concat().into());
            *directory = bytes_to_path(&first[..first.len() - 1]).into_owned();
        }
    }

    /// Records how the directory of a path that is tried is spelt, unless it has a spelling.
    #[inline]
    pub(super) fn note_directory_of(&mut self, path: &[u8], sources: &mut Sources, loader: &Loader) {
        if matches!(self, Self::FirstSpelling(_)) {
            self.respell(directory_of(path), sources, loader);
        }
    }

    /// The spelling that a directory is to have, if that may be another.
    #[inline]
    pub(super) fn respell(&mut self, directory: &[u8], sources: &mut Sources, loader: &Loader) -> Option<&[u8]> {
        let Self::FirstSpelling(spellings) = self else { return None };
        let directory = if directory.is_empty() { b"./" } else { with_one_separator(directory) };
        let identity = sources.directories.identity(directory, loader)?;
        Some(spellings.entry(identity).or_insert_with(|| directory.into()))
    }
}
