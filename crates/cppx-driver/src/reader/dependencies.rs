//! The files that the result depends on, as each compiler lists them in a Make rule.
//!
//! | | gcc | clang |
//! |---|---|---|
//! | A header | once for each [`Lookup`] that enters it | once for each spelling, entered or not |
//! | Under `-MM`, one that a system header included first | left out for that lookup | listed when a user's file includes it |
//! | Found by `__has_include` or `__has_embed` | left out | listed |
//! | Missing, under `-MM -MG` | left out if in `<>` or in a system header | listed, with any leading `./` |

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use cppx_toolchain::Behavior;

use super::Reader;
use crate::files::{FileId, Found, Lookup, Name, System, USUAL_HEADERS, as_path};

/// A file that the result depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dependency<'a> {
    /// The path, as the search spelt it.
    pub path: &'a Path,
    /// Whether it is a system header, or was first included by one.
    pub system: bool,
}

/// What makes a file's entry differ from its earlier ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum EntryKey {
    /// The search that led to it.
    Lookup(Lookup),
    /// Under [`Behavior::RuleListsEachSpellingOnce`], whether the file counts as a system header.
    System(bool),
}

#[derive(Default)]
pub(crate) struct Dependencies {
    /// A path may be here several times.
    entries: Vec<(Name, System)>,
    headers: FxHashSet<(FileId, EntryKey)>,
    missing: FxHashSet<Name>,
    /// The name in each `#embed`, whether that is in `<>`, and the path that it led to.
    resources: FxHashSet<(Name, bool, Name)>,
}

impl Dependencies {
    pub(super) fn add(&mut self, path: &Name, system: System) {
        let bare = without_leading_dot(path);
        let path = if bare.len() == path.len() { Arc::clone(path) } else { bare.into() };
        self.entries.push((path, system));
    }

    /// Each path once.
    pub(crate) fn files(&self) -> impl Iterator<Item = Dependency<'_>> {
        let mut seen = FxHashSet::with_capacity_and_hasher(self.entries.len(), Default::default());
        let firsts = self.entries.iter().filter(move |(path, _)| seen.insert(&path[..]));
        firsts.map(|(path, system)| Dependency { path: as_path(path), system: *system != System::No })
    }
}

impl Reader {
    /// The files of a Make rule, the main file first.
    pub(crate) fn prerequisites(&self, omits_system_headers: bool) -> Vec<&Path> {
        let drops_repeats = self.standard.has(Behavior::RuleListsEachSpellingOnce);
        let mut seen = FxHashSet::default();
        let mut files = Vec::new();
        for (path, system) in &self.state.dependencies.entries {
            if omits_system_headers && *system != System::No {
                continue;
            }
            if !drops_repeats || seen.insert(&path[..]) {
                files.push(as_path(path));
            }
        }
        files
    }

    /// Records a header that is included, even if `#pragma once` or its guard keeps it from being entered.
    pub(super) fn depend_on_header(&mut self, found: Found, is_once_only: bool) {
        let system = found.system.max(self.frame.system);
        if self.standard.has(Behavior::RuleListsEachSpellingOnce) {
            self.depend_once(found.file, EntryKey::System(system != System::No), system);
        } else if !is_once_only {
            self.depend_once(found.file, EntryKey::Lookup(found.lookup), system);
        }
    }

    /// Records a header that `__has_include` has found.
    pub(super) fn depend_on_tested_header(&mut self, found: Found) {
        if self.standard.has(Behavior::RuleListsTestedFiles) {
            self.depend_once(found.file, EntryKey::System(found.system != System::No), found.system);
        }
    }

    fn depend_once(&mut self, file: FileId, key: EntryKey, system: System) {
        let state = &mut *self.state;
        let source = &state.sources[file];
        if state.dependencies.headers.is_empty() {
            state.dependencies.headers.reserve(USUAL_HEADERS / 2);
        }
        if source.metadata.is_some() && state.dependencies.headers.insert((file, key)) {
            state.dependencies.add(&source.path, system);
        }
    }

    /// Records the file of an `#embed`, which neither compiler takes for a system header.
    pub(super) fn depend_on_resource(&mut self, name: &[u8], angled: bool, path: Name) {
        let dependencies = &mut self.state.dependencies;
        if dependencies.resources.insert((name.into(), angled, Arc::clone(&path))) {
            dependencies.add(&path, System::No);
        }
    }

    /// Records a header or resource that is not found, and says whether the run may go on without it.
    pub(super) fn tolerate_missing_file(&mut self, name: &[u8], angled: bool) -> bool {
        let is_system =
            self.standard.has(Behavior::MissingHeaderMayBeSystem) && (angled || self.frame.system != System::No);
        if !self.options.missing_headers_are_generated {
            return is_system && self.options.ignores_missing_system_headers;
        }
        let name = Name::from(name);
        let dependencies = &mut self.state.dependencies;
        if !dependencies.missing.insert(Arc::clone(&name)) {
            return true;
        }
        if self.standard.has(Behavior::MissingHeaderKeepsLeadingDot) {
            dependencies.entries.push((name, System::No));
        } else {
            dependencies.add(&name, if is_system { System::Yes } else { System::No });
        }
        true
    }
}

/// Both compilers write `./a.h` as `a.h`.
pub fn without_leading_dot(mut name: &[u8]) -> &[u8] {
    while let [b'.', b'/', rest @ ..] = name {
        name = &rest[rest.iter().take_while(|&&byte| byte == b'/').count()..];
    }
    name
}
