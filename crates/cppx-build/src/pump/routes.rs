//! Where paths lead, and whether that has changed.
//!
//! Each path that a run uses is first followed here, one name at a time. Every name on the way is watched in its real
//! directory, and so is the file at the end. While the system reports no change to any of them, a job needs no look at
//! its headers. Where changes cannot be watched for, each job starts with a refresh.

use std::ffi::{OsStr, OsString};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;
use std::{fs, io};

use cppx_host::{
    Access, Answer, Contents, FileKind, Host, Metadata, Query, Reader, SystemHost, Watcher, bytes_to_path, describe,
    path_to_bytes,
};
use rustc_hash::FxHashMap;

use crate::cache::Cache;

/// The system's own limits.
const MAX_LINKS: u32 = 40;
const MAX_PATH_BYTES: usize = 4096;
/// With this many paths known, all are forgotten.
const MAX_ROUTES: usize = 400_000;
/// After the watcher has failed, another is tried once so many jobs have gone without.
const JOBS_BEFORE_RETRY: u32 = 256;

/// How a path leads to something that exists.
#[derive(Clone, Debug)]
pub(super) struct Route {
    /// The path with no link, `.` or `..` in it.
    pub(super) real: PathBuf,
    pub(super) kind: FileKind,
    /// What else must exist for the path to lead there.
    pub(super) detours: Vec<Detour>,
    /// Whether its last name is a link.
    pub(super) ends_in_link: bool,
    /// Whether it has a `..` in the root, which in a mirror leads out.
    pub(super) climbs_past_root: bool,
}

/// Something that a path passes through, by its real path.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Detour {
    /// A link, and where it leads in the end.
    Link { path: PathBuf, target: PathBuf },
    /// A directory that `..` leaves.
    Directory(PathBuf),
}

/// This machine as the farm's compiler would see it, with a watch on all that is looked at.
#[derive(Default)]
pub(super) struct WatchedHost(Mutex<Routes>);

#[derive(Default)]
struct Routes {
    /// By absolute paths, as they are spelt. `None` if a path leads nowhere.
    known: FxHashMap<Box<[u8]>, Option<Arc<Route>>>,
    watcher: Option<Watcher>,
    jobs_before_retry: u32,
    failure: Option<String>,
}

impl WatchedHost {
    /// Has `cache` and later calls see all the changes that have been made so far.
    pub(super) fn catch_up(&self, cache: &Cache) {
        // The lock is held across the refresh, so that nothing is checked anew and then loses its watch.
        let mut routes = self.routes();
        if routes.may_be_stale() {
            routes.known.clear();
            cache.refresh();
        }
    }

    /// `None` if the path leads nowhere.
    pub(super) fn route(&self, path: &Path) -> Option<Arc<Route>> {
        if path.is_relative() {
            return self.route(&std::env::current_dir().ok()?.join(path));
        }
        self.routes().follow(path_to_bytes(path), MAX_LINKS)
    }

    pub(super) fn take_watch_failure(&self) -> Option<String> {
        self.routes().failure.take()
    }

    fn routes(&self) -> MutexGuard<'_, Routes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What is read from a pipe or a device would be gone if distcc had to preprocess the job after all.
    fn watch_for_reading(&self, path: &Path) -> io::Result<()> {
        match self.route(path) {
            Some(route) if route.kind == FileKind::Special => Err(io::Error::other("not a regular file")),
            _ => Ok(()),
        }
    }
}

impl Routes {
    fn may_be_stale(&mut self) -> bool {
        match self.watcher.take() {
            Some(mut watcher) if !watcher.is_full() && self.known.len() < MAX_ROUTES => {
                let Ok(has_changed) = watcher.take_change() else { return true };
                self.watcher = Some(watcher);
                return has_changed;
            }
            None if self.jobs_before_retry > 0 => self.jobs_before_retry -= 1,
            _ => match Watcher::new() {
                Ok(watcher) => self.watcher = Some(watcher),
                Err(error) => self.give_up_watching(describe(&error)),
            },
        }
        true
    }

    fn watch(&mut self, path: &Path, add: impl FnOnce(&mut Watcher) -> io::Result<()>) {
        match self.watcher.as_mut().map(add) {
            // What has gone since it was looked at has left an event in the directory above.
            Some(Err(error)) if error.kind() != io::ErrorKind::NotFound => {
                self.give_up_watching(format!("{}: {}", path.display(), describe(&error)));
            }
            _ => {}
        }
    }

    fn give_up_watching(&mut self, reason: String) {
        self.watcher = None;
        self.jobs_before_retry = JOBS_BEFORE_RETRY;
        self.failure = Some(reason);
    }

    /// Follows an absolute path, through at most so many links within links.
    fn follow(&mut self, path: &[u8], links: u32) -> Option<Arc<Route>> {
        if let Some(known) = self.known.get(path) {
            return known.clone();
        }
        if path.len() > MAX_PATH_BYTES {
            return None;
        }
        let mut route = Arc::new(Route::direct("/".into(), FileKind::Directory));
        let mut end = 0;
        for name in path[1..].split(|&byte| byte == b'/') {
            end += 1 + name.len();
            route = match self.known.get(&path[..end]) {
                Some(known) => known.clone()?,
                None => {
                    let next = self.step(&route, name, links).map(Arc::new);
                    self.known.insert(path[..end].into(), next.clone());
                    next?
                }
            };
        }
        Some(route)
    }

    fn step(&mut self, from: &Route, name: &[u8], links: u32) -> Option<Route> {
        if from.kind != FileKind::Directory {
            return None;
        }
        let mut route = Route { ends_in_link: false, ..from.clone() };
        match name {
            b"" | b"." => {}
            b".." if route.real.pop() => route.detours.push(Detour::Directory(from.real.clone())),
            b".." => route.climbs_past_root = true,
            _ => {
                let name = bytes_to_path(name);
                self.watch(&from.real, |watcher| watcher.watch_name(&from.real, Some(name.as_os_str())));
                route.real.push(name);
                let found = fs::symlink_metadata(&route.real).ok()?;
                if found.is_symlink() {
                    let target = from.real.join(fs::read_link(&route.real).ok()?);
                    let target = self.follow(path_to_bytes(&target), links.checked_sub(1)?)?;
                    let path = std::mem::replace(&mut route.real, target.real.clone());
                    route.detours.push(Detour::Link { path, target: target.real.clone() });
                    route.kind = target.kind;
                    route.ends_in_link = true;
                } else {
                    route.kind = FileKind::of(found.file_type());
                    if route.kind != FileKind::Special {
                        self.watch(&route.real, |watcher| watcher.watch(&route.real, route.kind, found.dev()));
                    }
                }
            }
        }
        Some(route)
    }
}

impl Route {
    fn direct(real: PathBuf, kind: FileKind) -> Self {
        Self { real, kind, detours: Vec::new(), ends_in_link: false, climbs_past_root: false }
    }
}

impl Host for WatchedHost {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Contents> {
        self.watch_for_reading(path)?;
        SystemHost.read(path, limit)
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Reader + '_>> {
        self.watch_for_reading(path)?;
        SystemHost.open(path)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.route(path);
        SystemHost.metadata(path)
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        if let Some(route) = self.route(directory).filter(|route| route.kind == FileKind::Directory) {
            self.routes().watch(&route.real, |watcher| watcher.watch_name(&route.real, None));
        }
        SystemHost.list(directory)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.route(path).map(|route| route.real.clone()).ok_or(io::ErrorKind::NotFound.into())
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        match self.route(path) {
            Some(route) if !route.ends_in_link => Err(io::ErrorKind::InvalidInput.into()),
            _ => SystemHost.read_link(path),
        }
    }

    fn allows(&self, path: &Path, access: Access) -> bool {
        self.route(path);
        SystemHost.allows(path, access)
    }

    fn current_dir(&self) -> io::Result<PathBuf> {
        SystemHost.current_dir()
    }

    fn replace_file(&self, path: &Path, contents: &[u8]) -> io::Result<()> {
        SystemHost.replace_file(path, contents)
    }

    /// The farm has no `CPATH` or `C_INCLUDE_PATH`, and distcc asks about no job that has one.
    fn variable(&self, name: &OsStr) -> Option<OsString> {
        let is_search_path = name == "CPATH" || name.as_encoded_bytes().ends_with(b"_INCLUDE_PATH");
        if is_search_path { None } else { SystemHost.variable(name) }
    }

    fn now(&self) -> SystemTime {
        SystemHost.now()
    }

    fn ask(&self, query: &Query) -> io::Result<Answer> {
        SystemHost.ask(query)
    }
}
