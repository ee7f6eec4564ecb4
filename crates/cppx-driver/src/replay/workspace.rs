//! What one run hands on to the next: spellings, files, compiled bodies and segments.
//!
//! A workspace serves one run at a time, on any thread, so nothing in it needs a lock. Within it, a spelling keeps its
//! symbol and a header its locations, so a macro is known from run to run by where it is defined. A header whose text
//! has changed gets new locations. Its own segments are then never found again, and those that read its macros fail
//! their checks, so a workspace outlives any change to the files.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cppx_macro::{Expander, ExpanderCache};
use cppx_toolchain::{Toolchain, Warning};

use super::{MAX_WORKSPACE_BYTES, SegmentTable};
use crate::files::Sources;
use crate::limits::{Limit, Limits};
use crate::name_filter::NameFilter;
use crate::options::{Comments, MacroDump, Mode, Options};
use crate::reader::Reader;
use crate::warnings::WarningMap;

/// Each main file leaves spellings and bodies that no other run wants, so a workspace is not kept for ever.
const MAX_RUNS: u32 = 256;
/// How many workspaces may wait, beyond one for each of the most runs that have gone on at once.
const SPARE_WORKSPACES: usize = 3;

/// The parts that a run takes over.
pub(crate) struct Workspace {
    pub(crate) expander_cache: ExpanderCache,
    pub(crate) sources: Sources,
    pub(crate) names: NameFilter,
}

impl Workspace {
    pub(crate) fn new(options: &Options) -> Self {
        let sources = Sources::new(options.limits.get(Limit::Memory));
        Self { expander_cache: ExpanderCache::default(), sources, names: NameFilter::default() }
    }
}

/// All that must be the same for a line to have the same effect. Macros are checked by each segment, and the search
/// for headers is never replayed.
struct CacheKey {
    options: Options,
    toolchain: Arc<Toolchain>,
}

impl CacheKey {
    /// `None` if the options show more of a line than a segment keeps.
    fn new(options: &Options, toolchain: &Arc<Toolchain>) -> Option<Self> {
        let is_plain = options.mode == Mode::Standard
            && options.output.comments == Comments::Drop
            && options.output.macros == MacroDump::None
            && !WarningMap::new(&options.warnings, toolchain).is_on(Warning::UnusedMacros)
            && options.limits == Limits::default();
        if !is_plain {
            return None;
        }
        Some(Self { options: options.clone(), toolchain: Arc::clone(toolchain) })
    }

    fn matches(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.toolchain, &other.toolchain) && self.options == other.options
    }
}

/// The segments of a workspace, and the key that they were recorded under.
struct Recordings {
    key: CacheKey,
    text: SegmentTable,
    scan: SegmentTable,
    runs: u32,
}

/// The workspaces of one cache.
#[derive(Default)]
pub(crate) struct Pool(Mutex<PoolState>);

#[derive(Default)]
struct PoolState {
    /// The one that was used last comes last.
    idle: Vec<(Workspace, Recordings)>,
    leased: usize,
    /// The most runs that have gone on at once.
    max_leased: usize,
}

impl Pool {
    /// A workspace for a run whose main file is at `path`. One that knows that file as a header will not do.
    pub(crate) fn lease(
        self: &Arc<Self>,
        path: &[u8],
        options: &Options,
        toolchain: &Arc<Toolchain>,
    ) -> Option<(Workspace, Lease)> {
        let key = CacheKey::new(options, toolchain)?;
        let mut state = self.state();
        let suits = |(workspace, recordings): &(Workspace, Recordings)| {
            recordings.key.matches(&key) && workspace.sources.known(path).is_none()
        };
        let found = state.idle.iter().rposition(suits).map(|index| state.idle.remove(index));
        state.leased += 1;
        state.max_leased = state.max_leased.max(state.leased);
        drop(state);
        let (workspace, recordings) = found.unwrap_or_else(|| {
            (
                Workspace::new(options),
                Recordings { key, text: SegmentTable::default(), scan: SegmentTable::default(), runs: 0 },
            )
        });
        Some((workspace, Lease { pool: Arc::clone(self), recordings }))
    }

    fn state(&self) -> MutexGuard<'_, PoolState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl std::fmt::Debug for Pool {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pool").finish_non_exhaustive()
    }
}

/// A run's hold on a workspace.
pub(crate) struct Lease {
    pool: Arc<Pool>,
    recordings: Recordings,
}

impl Lease {
    pub(crate) fn text_segments(&mut self) -> &mut SegmentTable {
        &mut self.recordings.text
    }

    pub(crate) fn scan_segments(&mut self) -> &mut SegmentTable {
        &mut self.recordings.scan
    }

    pub(crate) fn replayed_segments(&self) -> u64 {
        self.recordings.text.replayed + self.recordings.scan.replayed
    }

    /// Takes the workspace back from a run, unless that has failed or the workspace has grown too large.
    pub(crate) fn release(self, reader: &mut Reader, expander: &mut Expander) {
        let Self { pool, mut recordings } = self;
        recordings.runs += 1;
        recordings.text.replayed = 0;
        recordings.scan.replayed = 0;
        let footprint = expander.footprint()
            + reader.state.sources.footprint()
            + recordings.text.footprint()
            + recordings.scan.footprint();
        let mut workspace = None;
        if reader.has_succeeded() && recordings.runs < MAX_RUNS && footprint < MAX_WORKSPACE_BYTES {
            let names = std::mem::take(&mut reader.names);
            workspace =
                Some(Workspace { expander_cache: expander.take_cache(), sources: reader.take_headers(), names });
        }
        let mut state = pool.state();
        state.leased -= 1;
        if let Some(workspace) = workspace {
            state.idle.push((workspace, recordings));
        }
        let has_too_many = state.idle.len() + state.leased > state.max_leased + SPARE_WORKSPACES;
        let oldest = if has_too_many { Some(state.idle.remove(0)) } else { None };
        // Freeing a workspace takes a while, which other threads need not wait for.
        drop(state);
        drop(oldest);
    }
}
