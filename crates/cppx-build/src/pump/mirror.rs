//! What a job's mirror must hold, and whether the compiler would read it as it reads the real files.
//!
//! A mirror is a part of the real tree, so what a search misses here it misses there. Each file that a search has found
//! is sent, with the links and directories on its way, unless the farm's compiler has it in a directory of its own.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::io;
use std::path::Path;
use std::sync::Arc;

use cppx_driver::inventory::{Feature, FoundFile, Inventory, Owner};
use cppx_driver::options::{Language, Predefinition, SearchDirectories};
use cppx_host::{FileKind, bytes_to_path, describe, path_to_bytes};
use cppx_token::{Dialect, Text};
use cppx_toolchain::{Behavior, Family, Toolchain};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::copies::{Copies, Copy, Version};
use super::main_file;
use super::mentions::Mention;
use super::routes::{Detour, Route, WatchedHost};
use crate::command::Kind;
use crate::job::Job;
use crate::launch::{Declined, decline};
use crate::run::Run;

pub(super) struct Mirror<'a> {
    inventory: Inventory,
    /// One for each file of the inventory.
    places: Vec<Place>,
    toolchain: Arc<Toolchain>,
    dialect: Dialect,
    directory: &'a Path,
    host: &'a WatchedHost,
}

/// Where a file that a search has found really lies.
struct Place {
    route: Arc<Route>,
    version: Arc<Version>,
}

/// One file on the farm, which several searches may have found.
struct FarmFile<'a> {
    found: &'a FoundFile,
    place: &'a Place,
    /// What `__FILE__` is in it, unless it is never entered.
    name: Option<&'a [u8]>,
    is_once_only: bool,
}

impl FarmFile<'_> {
    fn real(&self) -> &Path {
        &self.place.route.real
    }

    fn is_sent(&self) -> bool {
        self.found.owner == Owner::Command
    }

    /// The name for its `#line`, or nothing. On the farm, an absolute name would start with the mirror's path.
    fn renaming(&self) -> &[u8] {
        self.name.filter(|name| self.is_sent() && name.starts_with(b"/")).unwrap_or_default()
    }
}

impl<'a> Mirror<'a> {
    pub(super) fn new(
        inventory: Inventory,
        run: &Run,
        directory: &'a Path,
        host: &'a WatchedHost,
        copies: &Copies,
    ) -> Result<Self, Declined> {
        if host.route(directory).is_none_or(|route| route.real != directory) {
            return decline(format!("'{}' is not the real path of a directory", directory.display()));
        }
        let mut places = Vec::with_capacity(inventory.files.len());
        for file in &inventory.files {
            let path = bytes_to_path(&file.path);
            let Some(route) = host.route(&directory.join(&path)) else { return changed(&path) };
            // No other job is likely to want the main file.
            let version =
                if places.is_empty() { Arc::new(Version::of(file)) } else { copies.version(&route.real, file) };
            places.push(Place { route, version });
        }
        let toolchain = Arc::clone(&run.toolchain);
        Ok(Self { inventory, places, toolchain, dialect: run.engine.dialect(), directory, host })
    }

    /// Whether expanding the text between the directives might give another inventory.
    pub(super) fn may_depend_on_text(&self, job: &Job) -> bool {
        let mut definitions = Vec::new();
        for predefinition in &job.config.settings.options.predefinitions {
            if let Predefinition::Define(definition) = predefinition {
                definitions.extend([b"#define ", &definition[..], b"\n"].concat());
            }
        }
        let definitions = Arc::new(Text::new(definitions));
        let has = |mention: Mention| {
            self.places.iter().any(|place| place.version.mentions(mention, self.dialect))
                || mention.is_in(&definitions, self.dialect)
        };
        self.inventory.features.contains(&Feature::Counter)
            || has(Mention::LocalMacro)
            || has(Mention::OpenPragmaOperator) && has(Mention::PragmaName)
    }

    /// The copies from which distccd makes the mirror.
    pub(super) fn copies(&self, job: &Job, copies: &Copies) -> Result<Vec<Arc<Copy>>, Declined> {
        let files = self.farm_files()?;
        self.check_copied_files(&files)?;
        self.check_offloading(job, &files)?;
        let mut preamble = self.main_file_preamble(job, &files)?;
        let search = &job.config.settings.options.search;
        self.check_toolchain_directories(search, &files)?;

        let mut detours = BTreeSet::new();
        for (file, place) in self.inventory.files.iter().zip(&self.places) {
            if file.owner == Owner::Command {
                add_detours(&mut detours, &bytes_to_path(&file.path), &place.route)?;
            }
        }
        for directory in named_directories(search) {
            if let Some(route) = self.route(directory).filter(|route| route.kind == FileKind::Directory) {
                add_detours(&mut detours, directory, &route)?;
                detours.insert(Detour::Directory(route.real.clone()));
            }
        }
        let mut resources = BTreeSet::new();
        for path in self.inventory.resources.iter().map(|path| bytes_to_path(path)) {
            let Some(route) = self.route(&path) else { return changed(&path) };
            add_detours(&mut detours, &path, &route)?;
            match files.iter().find(|file| file.is_sent() && file.real() == route.real) {
                None => _ = resources.insert(route.real.clone()),
                Some(file) if file.renaming().is_empty() => {}
                Some(_) => return decline(format!("'{}' is embedded, and needs a #line as a source", path.display())),
            }
        }

        let cannot_copy =
            |path: &Path, error: io::Error| Declined(format!("cannot copy '{}': {}", path.display(), describe(&error)));
        let mut sent = Vec::with_capacity(files.len());
        for file in files.iter().filter(|file| file.is_sent()) {
            // The main file is the first.
            let copy =
                copies.of_source(file.real(), &file.place.version, std::mem::take(&mut preamble), file.renaming());
            sent.push(copy.map_err(|error| cannot_copy(file.real(), error))?);
        }
        for real in &resources {
            sent.push(copies.of_resource(real).map_err(|error| cannot_copy(real, error))?);
        }
        for detour in &detours {
            let (Detour::Link { path, .. } | Detour::Directory(path)) = detour;
            let is_implied = matches!(detour, Detour::Directory(_))
                && (self.directory.starts_with(path)
                    || files.iter().any(|file| file.is_sent() && is_below(file.real(), path)));
            if !is_implied {
                sent.push(copies.of_detour(detour).map_err(|error| cannot_copy(path, error))?);
            }
        }
        Ok(sent)
    }

    fn route(&self, path: &Path) -> Option<Arc<Route>> {
        self.host.route(&self.directory.join(path))
    }

    fn farm_files(&self) -> Result<Vec<FarmFile<'_>>, Declined> {
        let mut files: Vec<FarmFile> = Vec::with_capacity(self.places.len());
        let mut by_real_path: FxHashMap<(&OsStr, bool), usize> =
            FxHashMap::with_capacity_and_hasher(self.places.len(), FxBuildHasher);
        let mut indices = Vec::with_capacity(self.places.len());
        for (found, place) in self.inventory.files.iter().zip(&self.places) {
            let key = (place.route.real.as_os_str(), found.owner == Owner::Command);
            let index = *by_real_path.entry(key).or_insert(files.len());
            if index == files.len() {
                files.push(FarmFile { found, place, name: None, is_once_only: false });
            } else if !found.has_text(&files[index].found.text) {
                return changed(&place.route.real);
            }
            files[index].is_once_only |= found.is_once_only;
            indices.push(index);
        }

        // A reading that a guard has emptied shows no name, unless the file has had no other.
        let mut has_content = vec![false; files.len()];
        for reading in self.inventory.readings.iter().filter(|reading| !reading.was_guarded) {
            has_content[indices[reading.file]] = true;
        }
        for reading in &self.inventory.readings {
            let index = indices[reading.file];
            if files[index].is_sent() && !(reading.was_guarded && has_content[index]) {
                let first = *files[index].name.get_or_insert(&reading.name);
                check_name(&reading.name, first, &self.inventory.files[reading.file], &self.places[reading.file])?;
            }
        }
        Ok(files)
    }

    /// What the main file needs before its `#line` to draw the warnings that it draws here.
    fn main_file_preamble(&self, job: &Job, files: &[FarmFile]) -> Result<&'static [u8], Declined> {
        let [main, headers @ ..] = files else { return Ok(b"") };
        if main.renaming().is_empty() || self.toolchain.family() != Family::Gcc {
            return Ok(b"");
        }
        let kind = job.config.settings.kind_of(job.source())?;
        let is_c = matches!(kind, Kind::Source(Language::C | Language::ObjectiveC));
        if main_file::names_constant_warning(job) {
            return decline("the farm would not give -Wunused-const-variable=1 for an absolute source");
        }
        if is_c
            && main_file::implies_constant_warning(job)
            && let Some(name) = main_file::unused_constant(&main.found.text, self.dialect)
        {
            return decline(format!("'{name}' may be unused, which the farm would not say of an absolute source"));
        }
        if is_c || !main_file::warns_of_linkage(job) {
            return Ok(b"");
        }
        let system = &job.config.settings.options.search.system;
        for header in headers.iter().filter(|header| header.is_sent()) {
            if header.place.version.mentions(Mention::UnnamedNamespace, self.dialect)
                && let path = bytes_to_path(&header.found.path)
                && !system.iter().any(|directory| path.starts_with(&directory.path))
            {
                let path = path.display();
                return decline(format!("'{path}' may draw -Wsubobject-linkage, which an absolute source turns off"));
            }
        }
        Ok(main_file::NO_LINKAGE_WARNING)
    }

    /// clang names the function of a target region after the device and inode of its file.
    fn check_offloading(&self, job: &Job, files: &[FarmFile]) -> Result<(), Declined> {
        let is_openmp = |word: &[u8]| word == b"-fopenmp" || word.starts_with(b"-fopenmp=");
        if self.toolchain.family() == Family::Clang
            && job.flags.iter().any(|flag| is_openmp(flag.words[0].as_encoded_bytes()))
            && files.iter().any(|file| file.is_sent() && file.place.version.mentions(Mention::Offloading, self.dialect))
        {
            return decline("#pragma omp target would put the inode of a copy in the object");
        }
        Ok(())
    }

    /// A compiler may take two files with the same text for one. It goes by their times or their inodes, and those are
    /// not the same on the farm.
    fn check_copied_files(&self, files: &[FarmFile]) -> Result<(), Declined> {
        let behaviors = self.toolchain.behaviors();
        let goes_by_text = behaviors.has(Behavior::OnceMatchesCopies);
        if goes_by_text && !files.iter().any(|file| file.is_once_only) {
            return Ok(());
        }
        let mut sorted = Vec::from_iter(files);
        sorted.sort_unstable_by_key(|file| (file.found.text.bytes().len(), file.found.text.bytes()));
        for copies in sorted.chunk_by(|a, b| a.found.text.bytes() == b.found.text.bytes()) {
            for (index, a) in copies.iter().enumerate() {
                for b in copies[..index].iter().filter(|b| a.is_sent() || b.is_sent()) {
                    let is_once_only = a.is_once_only || b.is_once_only;
                    let are_apart = a.name.is_some() && b.name.is_some() && a.renaming() != b.renaming();
                    let identity = |file: &FarmFile| file.found.metadata.and_then(|metadata| metadata.identity);
                    let may_be_one = if goes_by_text { is_once_only && !are_apart } else { identity(a) == identity(b) };
                    if may_be_one {
                        let [a, b] = [a, b].map(|file| bytes_to_path(&file.found.path).display().to_string());
                        return decline(format!("whether '{a}' and '{b}' count as one file may differ on the farm"));
                    }
                }
            }
        }
        Ok(())
    }

    /// Here, a directory that both the command and the compiler name is searched once. On the farm they are two: one in
    /// the mirror, with the files that are sent, and the compiler's own.
    fn check_toolchain_directories(&self, search: &SearchDirectories, files: &[FarmFile]) -> Result<(), Declined> {
        let own = self.toolchain.directories();
        let real = |path: &Path| self.route(path).map(|route| route.real.clone());
        let own_real = Vec::from_iter(own.iter().map(|directory| real(&directory.path)));
        for directory in named_directories(search) {
            let Some(shared) = real(directory) else { continue };
            let Some(position) = own_real.iter().position(|own| own.as_ref() == Some(&shared)) else { continue };
            let held = |name: &[u8]| self.route(&shared.join(bytes_to_path(name)));
            let mut astray = None;
            if search.system.iter().any(|system| real(&system.path).as_ref() == Some(&shared)) {
                // `-isystem` takes the place of the compiler's, which an `#include_next` on the farm may still reach.
                let earlier = search.system.iter().chain(&search.angle).chain(&search.quote).chain(&own[..position]);
                for next in self.inventory.continued_searches.iter().filter(|next| held(&next.name).is_some()) {
                    let found = next.file.map(|index| bytes_to_path(&self.inventory.files[index].path));
                    let name = bytes_to_path(&next.name);
                    if !found.is_some_and(|found| earlier.clone().any(|directory| directory.path.join(&name) == found))
                    {
                        astray = Some(&*next.name);
                    }
                }
            } else if files.iter().any(|file| file.is_sent() && is_below(file.real(), &shared)) {
                // `-I` is dropped, but on the farm it finds what is sent for another flag.
                let is_sent = |route: Arc<Route>| files.iter().any(|file| file.is_sent() && file.real() == route.real);
                let found_names = self.inventory.files.iter().map(FoundFile::name);
                let next_names = self.inventory.continued_searches.iter().map(|next| &*next.name);
                astray = found_names.chain(next_names).find(|name| held(name).is_some_and(is_sent));
            }
            if let Some(name) = astray {
                let name = bytes_to_path(name);
                let [directory, name] = [directory, &name].map(Path::display);
                return decline(format!("the farm would search '{directory}' twice, and might find another '{name}'"));
            }
        }
        Ok(())
    }
}

/// Whether a file can have the name `name` on the farm, if it is also read under the name `first`.
fn check_name(name: &[u8], first: &[u8], found: &FoundFile, place: &Place) -> Result<(), Declined> {
    let display = |name: &[u8]| String::from_utf8_lossy(name).into_owned();
    let is_absolute = name.starts_with(b"/");
    if name != first && (is_absolute || first.starts_with(b"/")) {
        return decline(format!("'{}' is also read as '{}', and can have one #line", display(first), display(name)));
    }
    if is_absolute && name.iter().any(u8::is_ascii_control) {
        return decline(format!("no #line can name '{}'", display(name)));
    }
    // gcc has replaced the path of a system header by the real one, which on the farm may not be the shorter.
    if is_absolute && place.route.ends_in_link && !found.path.starts_with(b"/") {
        return decline(format!("the farm may look for headers beside the link '{}'", display(&found.path)));
    }
    Ok(())
}

fn add_detours(detours: &mut BTreeSet<Detour>, path: &Path, route: &Route) -> Result<(), Declined> {
    if route.climbs_past_root {
        return decline(format!("'{}' has a '..' that would leave the mirror", path.display()));
    }
    for detour in &route.detours {
        if !detours.contains(detour) {
            detours.insert(detour.clone());
        }
    }
    Ok(())
}

fn named_directories(search: &SearchDirectories) -> impl Iterator<Item = &Path> {
    let for_headers = [&search.quote, &search.angle, &search.system, &search.after].into_iter().flatten();
    for_headers.map(|directory| &*directory.path).chain(search.embed.iter().map(|path| &**path))
}

/// As `Path::starts_with` for real paths, at a small part of its cost.
fn is_below(file: &Path, directory: &Path) -> bool {
    path_to_bytes(file).strip_prefix(path_to_bytes(directory)).is_some_and(|rest| rest.starts_with(b"/"))
}

fn changed<T>(path: &Path) -> Result<T, Declined> {
    decline(format!("'{}' has changed while the job was read", path.display()))
}
