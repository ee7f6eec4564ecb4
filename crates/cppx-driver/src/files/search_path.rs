//! The directories in which headers are looked for, in order, and without those that are missing or repeated.

use std::path::{Path, PathBuf};

use cppx_host::{FileKind, Metadata, bytes_to_path, path_to_bytes};
use cppx_toolchain::Behavior;
use rustc_hash::FxHashSet;

use super::includer_directory::IncluderDirectories;
use super::loader::Loader;
use super::path::without_last_separator;
use super::sources::System;
use crate::options::{IncludeDirectory, SearchDirectories};
use crate::standard::Standard;

pub(super) struct Directory {
    pub(super) path: PathBuf,
    pub(super) system: System,
    /// `None` if the host cannot be asked what it holds, as with the toolchain's own headers.
    pub(super) metadata: Option<Metadata>,
    /// Whether a flag or a variable named it, and not the toolchain.
    pub(super) is_from_user: bool,
    pub(super) holds_frameworks: bool,
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Inode((u64, u64)),
    Path(PathBuf),
}

impl Directory {
    fn new(given: IncludeDirectory, mut system: System, is_from_user: bool, loader: &Loader) -> Self {
        let IncludeDirectory { path, holds_frameworks } = given;
        let metadata = loader.host.metadata(&loader.resolve(path_to_bytes(&path))).ok();
        let metadata = metadata.filter(|metadata| metadata.kind == FileKind::Directory);
        // Frameworks and the headers of `/usr/include/c++/12` need no `extern "C"`.
        if system == System::ExternC && (holds_frameworks || path.iter().any(|part| part == "c++")) {
            system = System::Yes;
        }
        Self { path, system, metadata, is_from_user, holds_frameworks }
    }

    /// Under `-I d -F d`, `d` counts as two directories.
    fn identity(&self) -> (Identity, bool) {
        let identity = match self.metadata.and_then(|metadata| metadata.identity) {
            Some(inode) => Identity::Inode(inode),
            None => Identity::Path(self.path.clone()),
        };
        (identity, self.holds_frameworks)
    }
}

pub(super) struct SearchPath {
    /// Those of `-iquote`, `-I`, `-isystem`, the toolchain and `-idirafter`.
    pub(super) directories: Vec<Directory>,
    /// The index of the first directory for `<…>`.
    pub(super) first_angle: usize,
    /// The directories that the user named and that do not exist.
    pub(super) missing: Vec<PathBuf>,
    /// Those that are header maps.
    pub(super) header_maps: Vec<PathBuf>,
}

impl SearchPath {
    pub(super) fn new(
        given: &SearchDirectories,
        standard: Standard,
        includers: &mut IncluderDirectories,
        loader: &Loader,
    ) -> Self {
        let mut missing = Vec::new();
        let misses_only_angle = standard.has(Behavior::OnlyAngleDirectoriesAreMissed);
        let mut header_maps = Vec::new();
        let mut existing = |paths: &[IncludeDirectory], system: System, is_from_user: bool| {
            let mut directories = Vec::new();
            for path in paths {
                let mut directory = Directory::new(path.clone(), system, is_from_user, loader);
                if directory.metadata.is_some() && standard.has(Behavior::DirectoryLosesTrailingSlash) {
                    directory.path = bytes_to_path(without_last_separator(path_to_bytes(&path.path))).into_owned();
                }
                if !is_from_user || directory.metadata.is_some() {
                    directories.push(directory);
                } else if standard.has(Behavior::HeaderMaps) && is_header_map(&directory.path, loader) {
                    header_maps.push(directory.path);
                } else if !misses_only_angle || !path.holds_frameworks && given.angle.contains(path) {
                    missing.push(directory.path);
                }
            }
            directories
        };
        let mut quote = existing(&given.quote, System::No, true);
        let mut angle = existing(&given.angle, System::No, true);
        let mut system = existing(&given.system, System::ExternC, true);
        let mut toolchain = existing(loader.toolchain.directories(), System::ExternC, false);
        let mut after = existing(&given.after, System::ExternC, true);

        // This is the order in which clang opens them, which decides the first spelling of each.
        for directory in [&mut angle, &mut after, &mut quote, &mut system, &mut toolchain].into_iter().flatten() {
            includers.respell_searched(&mut directory.path, directory.metadata.and_then(|metadata| metadata.identity));
        }
        system.extend(toolchain);
        system.extend(after);

        // A directory keeps its first place, except that `-I/usr/include` does not move a system directory forward.
        let system = without_duplicates(system, &[]);
        let mut angle = without_duplicates(angle, &system);
        let drops_duplicates = standard.has(Behavior::DropsDuplicateQuoteDirectories);
        let mut directories = without_duplicates(quote, if drops_duplicates { &system } else { &[] });
        angle.extend(system);
        if drops_duplicates && let Some(first) = angle.first() {
            directories.pop_if(|last| last.identity() == first.identity());
        }
        let falls_back = angle.is_empty() && standard.has(Behavior::AngleSearchFallsBackToQuoteDirectories);
        let first_angle = if falls_back { 0 } else { directories.len() };
        directories.extend(angle);
        Self { directories, first_angle, missing, header_maps }
    }
}

/// The first of each directory, unless it is among `system`.
fn without_duplicates(mut directories: Vec<Directory>, system: &[Directory]) -> Vec<Directory> {
    let mut seen: FxHashSet<_> = system.iter().map(Directory::identity).collect();
    directories.retain(|directory| seen.insert(directory.identity()));
    directories
}

/// A header map starts with `hmap`, in either order of bytes.
fn is_header_map(path: &Path, loader: &Loader) -> bool {
    let path = loader.resolve(path_to_bytes(path));
    if !loader.host.metadata(&path).is_ok_and(|metadata| metadata.kind == FileKind::File) {
        return false;
    }
    let start = loader.host.read_start(&path, 4);
    start.is_ok_and(|start| start == b"hmap" || start == b"pamh")
}
