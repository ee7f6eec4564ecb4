//! The directories in which headers are looked for, by gcc's rules.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use cppx_host::{FileKind, bytes_to_path, path_to_bytes};
use cppx_token::suggest::closest;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::listing::{Listing, digest};
use super::{FileId, LoadError, Loader, Sources, System, USUAL_HEADERS};
use crate::options::SearchDirectories;

struct Directory {
    path: PathBuf,
    system: System,
    identity: Option<(u64, u64)>,
    /// Whether the host can be asked what it holds. The toolchain's own headers are in none that can.
    real: bool,
    listing: Listing,
}

impl Directory {
    fn is(&self, other: &Self) -> bool {
        if self.identity.is_some() { self.identity == other.identity } else { self.path == other.path }
    }
}

/// Where a search starts.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Start<'a> {
    /// Beside the file with this path, and then in the directories for `"…"`.
    Beside(&'a [u8]),
    /// In the directories for `<…>`.
    Angle,
    /// In the directory with this index.
    At(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    pub(crate) file: FileId,
    pub(crate) system: System,
    /// Where an `#include_next` in the file starts.
    pub(crate) next: Option<usize>,
}

pub(crate) struct Search {
    directories: Vec<Directory>,
    /// The index of the first directory for `<…>`.
    angle: usize,
    looks_beside: bool,
    /// By name, where the latest search started and what it found.
    results: FxHashMap<Box<[u8]>, (usize, Option<Found>)>,
    /// For the first part of a name such as `sys/types.h`, whether each directory has it. One question saves a failed
    /// `open` for every header under it.
    subdirectories: FxHashMap<Box<[u8]>, Vec<Option<bool>>>,
    /// The directories that the user named and that do not exist.
    pub(crate) missing: Vec<PathBuf>,
    path: Vec<u8>,
}

impl Search {
    pub(crate) fn new(given: &SearchDirectories, loader: &Loader) -> Self {
        let mut missing = Vec::new();
        let mut existing = |paths: &[PathBuf], system: System, users: bool| -> Vec<Directory> {
            let describe = |path: &PathBuf| {
                let metadata = loader.host.metadata(&loader.resolve(path_to_bytes(path))).ok();
                let real = metadata.is_some_and(|metadata| metadata.kind == FileKind::Directory);
                let knows_cxx = system != System::No && path.iter().any(|part| part == "c++");
                let (system, identity) =
                    (if knows_cxx { System::Yes } else { system }, metadata.and_then(|m| m.identity));
                missing.extend((users && !real).then(|| path.clone()));
                // The toolchain's directories are few, and hold too many names to be worth listing.
                let listing = Listing::new(metadata.filter(|_| users && !loader.remembers_misses()));
                (real || !users).then(|| Directory { path: path.clone(), system, identity, real, listing })
            };
            paths.iter().filter_map(describe).collect()
        };
        let (quote, angle) = (existing(&given.quote, System::No, true), existing(&given.angle, System::No, true));
        let mut system = existing(&given.system, System::ExternC, true);
        system.extend(existing(loader.toolchain.directories(), System::ExternC, false));
        system.extend(existing(&given.after, System::ExternC, true));

        // A directory keeps its first place, except that a system directory keeps its place as one.
        let system = without_duplicates(system, &[]);
        let (mut directories, mut angle) = (without_duplicates(quote, &system), without_duplicates(angle, &system));
        angle.extend(system);
        directories.pop_if(|last| angle.first().is_some_and(|first| first.is(last)));
        let first_angle = directories.len();
        directories.extend(angle);
        Self {
            directories,
            angle: first_angle,
            looks_beside: !given.ignore_source_directory,
            results: FxHashMap::with_capacity_and_hasher(USUAL_HEADERS, FxBuildHasher),
            subdirectories: FxHashMap::default(),
            missing,
            path: Vec::new(),
        }
    }

    /// The directories for `"…"` alone, and those for `<…>` too.
    pub(crate) fn chains(&self) -> (Vec<&Path>, Vec<&Path>) {
        let mut quote: Vec<&Path> = self.directories.iter().map(|directory| &*directory.path).collect();
        let angle = quote.split_off(self.angle);
        (quote, angle)
    }

    pub(crate) fn find(
        &mut self,
        name: &[u8],
        start: Start,
        sources: &mut Sources,
        loader: &Loader,
    ) -> Result<Option<Found>, LoadError> {
        if bytes_to_path(name).is_absolute() {
            return Ok(sources.open(name, loader)?.map(|file| Found { file, system: System::No, next: None }));
        }
        if let Start::Beside(includer) = start
            && self.looks_beside
        {
            join(&mut self.path, directory_of(includer), name);
            if let Some(file) = sources.open(&self.path, loader)? {
                return Ok(Some(Found { file, system: System::No, next: Some(0) }));
            }
        }
        let first = self.first(start);
        if let Some(&(_, found)) = self.results.get(name).filter(|result| result.0 == first) {
            return Ok(found);
        }
        let found = self.walk(name, first, sources, loader)?;
        self.results.insert(name.into(), (first, found));
        Ok(found)
    }

    fn first(&self, start: Start) -> usize {
        match start {
            Start::Beside(_) => 0,
            Start::Angle => self.angle,
            Start::At(index) => index,
        }
    }

    fn walk(
        &mut self,
        name: &[u8],
        first: usize,
        sources: &mut Sources,
        loader: &Loader,
    ) -> Result<Option<Found>, LoadError> {
        let mut subdirectory = memchr::memchr(b'/', name).map(|slash| {
            let known = self.subdirectories.entry(name[..slash].into());
            (&name[..slash], known.or_insert_with(|| vec![None; self.directories.len()]))
        });
        let head = LazyCell::new(|| digest(name.split(|&byte| byte == b'/').next()?));
        for (index, directory) in self.directories.iter_mut().enumerate().skip(first) {
            let prefix = path_to_bytes(&directory.path);
            let known = subdirectory.as_ref().and_then(|(_, known)| known[index]);
            if known == Some(false) || known.is_none() && directory.listing.lacks(|| *head) {
                continue;
            }
            let may_hold = match &mut subdirectory {
                Some((part, known)) if directory.real => {
                    *known[index].get_or_insert_with(|| loader.is_directory(join(&mut self.path, prefix, part)))
                }
                _ => true,
            };
            if may_hold && let Some(file) = sources.open(join(&mut self.path, prefix, name), loader)? {
                return Ok(Some(Found { file, system: directory.system, next: Some(index + 1) }));
            }
            directory.listing.count_miss(|| loader.host.list(&loader.resolve(prefix)).ok());
        }
        Ok(None)
    }

    /// Why a header was not found, if there is a likely reason.
    pub(crate) fn hint(&self, name: &[u8], start: Start, includer: &[u8], loader: &Loader) -> Option<String> {
        let folder = directory_of(name);
        let wanted = String::from_utf8_lossy(&name[folder.len()..]);
        let searched = self.directories.iter().skip(self.first(start)).map(|directory| path_to_bytes(&directory.path));
        let (mut path, mut names) = (Vec::new(), Vec::new());
        for prefix in std::iter::once(directory_of(includer)).chain(searched) {
            let metadata = loader.host.metadata(&loader.resolve(join(&mut path, prefix, name)));
            match metadata.map(|metadata| metadata.kind) {
                Ok(FileKind::Directory) => return Some(format!("{} is a directory", String::from_utf8_lossy(&path))),
                Ok(_) if matches!(start, Start::Angle) => {
                    return Some("it lies beside this file: use \"…\" for it".into());
                }
                _ => {}
            }
            join(&mut path, prefix, folder);
            let listing = loader.host.list(&loader.resolve(if path.is_empty() { b"." } else { &path }));
            names.extend(listing.unwrap_or_default().into_iter().filter_map(|name| name.into_string().ok()));
        }
        let near = closest(&wanted, names.iter().map(String::as_str))?;
        Some(format!("did you mean \"{}{near}\"?", String::from_utf8_lossy(folder)))
    }
}

fn without_duplicates(directories: Vec<Directory>, system: &[Directory]) -> Vec<Directory> {
    let mut kept: Vec<Directory> = Vec::new();
    for directory in directories {
        if !kept.iter().chain(system).any(|other| other.is(&directory)) {
            kept.push(directory);
        }
    }
    kept
}

fn is_separator(byte: u8) -> bool {
    std::path::is_separator(byte.into())
}

/// A path up to and with its last separator.
pub(crate) fn directory_of(path: &[u8]) -> &[u8] {
    &path[..path.iter().rposition(|&byte| is_separator(byte)).map_or(0, |slash| slash + 1)]
}

fn join<'a>(path: &'a mut Vec<u8>, directory: &[u8], name: &[u8]) -> &'a [u8] {
    path.clear();
    path.extend_from_slice(directory);
    path.extend(directory.last().filter(|&&last| !is_separator(last)).map(|_| b'/'));
    path.extend_from_slice(name);
    path
}
