//! Looks for a header: beside its includer, and then along the search path.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use cppx_host::{FileKind, bytes_to_path, path_to_bytes};
use cppx_token::suggest::closest;
use cppx_toolchain::Behavior;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::USUAL_HEADERS;
use super::framework::{FrameworkHeader, Frameworks};
use super::includer_directory::IncluderDirectories;
use super::listing::{Listings, digest};
use super::loader::{LoadError, Loader};
use super::path::{directory_of, join, with_one_separator};
use super::search_path::{Directory, SearchPath};
use super::sources::{FileId, Sources, System};
use crate::options::{HeaderPrefix, Options, SearchDirectories};
use crate::standard::Standard;

/// Up to so many directories, a search may afford to ask something of each.
const FEW_DIRECTORIES: usize = 64;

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
    pub(crate) lookup: Lookup,
}

impl Found {
    pub(crate) fn is_beside_includer(self) -> bool {
        self.lookup.start == Lookup::BESIDE
    }

    /// Whether only Microsoft's rule has led to it: it lies beside a file further up the chain of includes.
    pub(crate) fn is_beside_outer_includer(self) -> bool {
        self.lookup.start == Lookup::BESIDE_OUTER
    }

    pub(crate) fn beside_outer_includer(self) -> Self {
        Self { lookup: Lookup { start: Lookup::BESIDE_OUTER, ..self.lookup }, ..self }
    }

    /// A file that no search has led to.
    pub(crate) fn alone(file: FileId) -> Self {
        Self { file, system: System::No, next: None, lookup: Lookup { name_length: 0, start: Lookup::ALONE } }
    }
}

/// The search that led to a path. gcc keeps a record for each name and start of a search, and not for each file, so a
/// rule names `./a.h` twice if it was included as `"a.h"` from beside it, and as `<a.h>` under `-I.`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lookup {
    /// How much of the path was written in the directive.
    name_length: u32,
    /// The index of a directory, or one of the constants.
    start: u32,
}

impl Lookup {
    const ALONE: u32 = u32::MAX;
    const BESIDE: u32 = u32::MAX - 1;
    const BESIDE_OUTER: u32 = u32::MAX - 2;
}

/// What is known of a subdirectory, such as `boost/mpl/`, that any of the directories may have.
enum Subdirectory {
    /// So many paths in it have been tried.
    Tried(usize),
    Listed(Listings),
}

pub(crate) struct Search {
    directories: Vec<Directory>,
    /// The index of the first directory for `<…>`.
    angle: usize,
    looks_beside: bool,
    header_prefixes: Vec<HeaderPrefix>,
    shortens_system_paths: bool,
    trims_includer_directory: bool,
    includers: IncluderDirectories,
    listings: Listings,
    /// By name, where the latest search started and what it found.
    results: FxHashMap<Box<[u8]>, (usize, Option<Found>)>,
    /// For the first part of a name such as `sys/types.h`, whether each of the first directories has it. One question
    /// saves a failed `open` for every header under it.
    subdirectories: FxHashMap<Box<[u8]>, [Option<bool>; FEW_DIRECTORIES]>,
    /// With many directories, what is known of the subdirectories that names such as `boost/mpl/if.hpp` start with.
    listed_subdirectories: FxHashMap<Box<[u8]>, Subdirectory>,
    /// The directories that the user named and that do not exist.
    pub(crate) missing: Vec<PathBuf>,
    /// Those that are header maps, which cppx cannot read.
    pub(crate) header_maps: Vec<PathBuf>,
    frameworks: Frameworks,
    /// The buffer for the path that is being tried.
    path: Vec<u8>,
}

impl Search {
    pub(crate) fn new(given: &SearchDirectories, options: &Options, standard: Standard, loader: &Loader) -> Self {
        let mut includers = IncluderDirectories::new(standard);
        let SearchPath { directories, first_angle, missing, header_maps } =
            SearchPath::new(given, standard, &mut includers, loader);
        let mut listings = Listings::default();
        let lists = !loader.remembers_misses() || directories.len() > FEW_DIRECTORIES;
        for directory in &directories {
            // The toolchain's directories are few, and hold too many names to be worth listing.
            let is_listed = lists && directory.is_from_user && !directory.holds_frameworks;
            listings.push(if is_listed { directory.metadata } else { None });
        }
        Self {
            directories,
            listings,
            shortens_system_paths: standard.has(Behavior::CanonicalSystemHeaders) && !options.keeps_system_paths,
            trims_includer_directory: standard.has(Behavior::DirectoryLosesTrailingSlash),
            includers,
            angle: first_angle,
            looks_beside: !given.ignore_source_directory,
            header_prefixes: given.header_prefixes.clone(),
            results: FxHashMap::with_capacity_and_hasher(USUAL_HEADERS, FxBuildHasher),
            subdirectories: FxHashMap::default(),
            listed_subdirectories: FxHashMap::default(),
            missing,
            header_maps,
            frameworks: Frameworks::default(),
            path: Vec::new(),
        }
    }

    /// The directories for `"…"` alone, and those for `<…>` too.
    pub(crate) fn chains(&self) -> (Vec<&Path>, Vec<&Path>) {
        let mut quote: Vec<&Path> = self.directories.iter().map(|directory| &*directory.path).collect();
        let angle = quote.split_off(self.angle);
        (quote, angle)
    }

    /// Finds a header. `includer` is the status of the file that the search may start beside.
    pub(crate) fn find(
        &mut self,
        name: &[u8],
        start: Start,
        includer: System,
        sources: &mut Sources,
        loader: &Loader,
    ) -> Result<Option<Found>, LoadError> {
        if bytes_to_path(name).is_absolute() {
            return Ok(sources.open(name, loader)?.map(Found::alone));
        }
        if let Start::Beside(path) = start
            && let Some(found) = self.find_beside(name, path, includer, sources, loader)?
        {
            return Ok(Some(found));
        }
        let first = self.first(start);
        if let Some(&(_, found)) = self.results.get(name).filter(|result| result.0 == first) {
            return Ok(found);
        }
        let mut found = self.walk(name, first, sources, loader)?;
        if let Some(rule) = self.header_prefixes.iter().rfind(|rule| name.starts_with(&rule.prefix))
            && let Some(found) = &mut found
        {
            found.system = if rule.is_system { System::Yes } else { System::No };
        }
        self.results.insert(name.into(), (first, found));
        Ok(found)
    }

    /// Looks only beside the file with this path, which is of the kind `includer`.
    pub(crate) fn find_beside(
        &mut self,
        name: &[u8],
        path: &[u8],
        includer: System,
        sources: &mut Sources,
        loader: &Loader,
    ) -> Result<Option<Found>, LoadError> {
        if !self.looks_beside {
            return Ok(None);
        }
        let directory = directory_of(path);
        let directory = if self.trims_includer_directory { with_one_separator(directory) } else { directory };
        let system = self.includers.system_status(directory, includer);
        join(&mut self.path, self.includers.respell(directory, sources, loader).unwrap_or(directory), name);
        self.includers.note_directory_of(&self.path, sources, loader);
        let Some(file) = sources.open(&self.path, loader)? else { return Ok(None) };
        let lookup = Lookup { name_length: name.len() as u32, start: Lookup::BESIDE };
        self.canonicalize(Found { file, system, next: Some(0), lookup }, sources, loader).map(Some)
    }

    /// Whether a flag named the directory of the search path that a file was found in. `None` if it was found in none.
    pub(crate) fn is_in_users_directory(&self, found: Found) -> Option<bool> {
        if found.lookup.start >= Lookup::BESIDE_OUTER {
            return None;
        }
        Some(self.directories[found.next? - 1].is_from_user)
    }

    /// Records how the path of the main file spells its directory.
    pub(crate) fn note_main_file(&mut self, path: &[u8], sources: &mut Sources, loader: &Loader) {
        self.includers.note_directory_of(path, sources, loader);
    }

    /// Whether a search that starts here has no directory at all.
    pub(crate) fn is_empty_from(&self, start: Start) -> bool {
        !matches!(start, Start::Beside(_)) && self.first(start) == self.directories.len()
    }

    fn canonicalize(&self, mut found: Found, sources: &mut Sources, loader: &Loader) -> Result<Found, LoadError> {
        if self.shortens_system_paths && found.system != System::No {
            found.file = sources.canonical(found.file, loader)?;
        }
        Ok(found)
    }

    fn first(&self, start: Start) -> usize {
        match start {
            Start::Beside(_) => 0,
            Start::Angle => self.angle,
            Start::At(index) => index,
        }
    }

    /// Tries the directories in turn, from the index `first`.
    fn walk(
        &mut self,
        name: &[u8],
        first: usize,
        sources: &mut Sources,
        loader: &Loader,
    ) -> Result<Option<Found>, LoadError> {
        if self.directories.len() > FEW_DIRECTORIES {
            self.list_if_costly(directory_of(name), loader);
        }
        let mut folder = if self.listed_subdirectories.is_empty() {
            None
        } else {
            self.listed_subdirectories.get_mut(directory_of(name))
        };
        let mut subdirectory = memchr::memchr(b'/', name).map(|slash| {
            let known = self.subdirectories.entry(name[..slash].into());
            (&name[..slash], known.or_insert([None; FEW_DIRECTORIES]))
        });
        let head = LazyCell::new(|| digest(name.split(|&byte| byte == b'/').next()?));
        let mut next = first;
        loop {
            let index = match &mut folder {
                Some(Subdirectory::Listed(listings)) => {
                    listings.next_candidate(next, || digest(&name[directory_of(name).len()..]))
                }
                _ => self.listings.next_candidate(next, || *head),
            };
            let Some(directory) = self.directories.get(index) else { return Ok(None) };
            next = index + 1;
            let prefix = path_to_bytes(&directory.path);
            // A search that gets as far as the directories for `<…>` shares its record with one that starts there.
            let lookup = || {
                let start = if (first..=index).contains(&self.angle) { self.angle } else { first };
                Lookup { name_length: name.len() as u32, start: start as u32 }
            };
            if directory.holds_frameworks {
                if let Some(header) = FrameworkHeader::parse(name)
                    && let place = (index, prefix, directory.system)
                    && let Some((file, system)) = self.frameworks.open(header, place, sources, loader)?
                {
                    return Ok(Some(Found { file, system, next: Some(next), lookup: lookup() }));
                }
                continue;
            }
            let may_hold = match &mut subdirectory {
                Some((_, known)) if known.get(index) == Some(&Some(false)) => continue,
                Some((part, known)) if directory.metadata.is_some() && index < FEW_DIRECTORIES => {
                    *known[index].get_or_insert_with(|| loader.is_directory(join(&mut self.path, prefix, part)))
                }
                _ => true,
            };
            if may_hold {
                self.includers.note_directory_of(join(&mut self.path, prefix, name), sources, loader);
            }
            if may_hold && let Some(file) = sources.open(&self.path, loader)? {
                let found = Found { file, system: directory.system, next: Some(next), lookup: lookup() };
                return self.canonicalize(found, sources, loader).map(Some);
            }
            if let Some(Subdirectory::Tried(count)) = &mut folder {
                *count += 1;
            }
            self.listings.count_miss(index, || loader.host.list(&loader.resolve(prefix)).ok());
        }
    }

    /// Lists a subdirectory in every directory, once its misses have cost several times as much as that.
    fn list_if_costly(&mut self, folder: &[u8], loader: &Loader) {
        if folder.is_empty() {
            return;
        }
        let known = self.listed_subdirectories.entry(folder.into()).or_insert(Subdirectory::Tried(0));
        if !matches!(known, Subdirectory::Tried(count) if *count > 8 * self.directories.len()) {
            return;
        }
        let mut listings = Listings::default();
        for (index, directory) in self.directories.iter().enumerate() {
            listings.push(None);
            if !directory.holds_frameworks && directory.metadata.is_some_and(|metadata| metadata.identity.is_some()) {
                let path = loader.resolve(join(&mut self.path, path_to_bytes(&directory.path), folder));
                match loader.host.list(&path).map_err(LoadError::from) {
                    Err(LoadError::Missing) => listings.add_listing(index, Some(Vec::new())),
                    names => listings.add_listing(index, names.ok()),
                }
            }
        }
        *known = Subdirectory::Listed(listings);
    }

    /// Why a header was not found, if there is a likely reason.
    pub(crate) fn hint(&self, name: &[u8], start: Start, includer: &[u8], loader: &Loader) -> Option<String> {
        let folder = directory_of(name);
        let wanted = String::from_utf8_lossy(&name[folder.len()..]);
        let searched = self.directories.iter().skip(self.first(start)).map(|directory| path_to_bytes(&directory.path));
        let mut path = Vec::new();
        let mut names = Vec::new();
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

/// Looks among the subframeworks of the framework that holds `includer`, which is a file of the kind `system`.
pub(crate) fn find_in_subframework(
    name: &[u8],
    includer: &[u8],
    system: System,
    sources: &mut Sources,
    loader: &Loader,
) -> Result<Option<Found>, LoadError> {
    let Some(header) = FrameworkHeader::parse(name) else { return Ok(None) };
    Ok(header.open_below(includer, sources, loader)?.map(|file| Found { system, ..Found::alone(file) }))
}
