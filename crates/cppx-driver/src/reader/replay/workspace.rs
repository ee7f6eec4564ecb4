//! What one run hands on to the next: spellings, files, compiled bodies and passages.
//!
//! A workspace serves one run at a time, on any thread, so nothing in it needs a lock. Within it, a spelling keeps its
//! symbol and a header its locations, so a macro is known from run to run by where it is defined.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cppx_macro::{Expander, ExpanderCache};
use cppx_token::diagnostic::DiagnosticKind;

use super::Passages;
use crate::files::Sources;
use crate::filter::NameFilter;
use crate::limits::{Limit, Limits};
use crate::options::{Comments, MacroDump, Mode, Options};
use crate::reader::{Reader, Reading};
use cppx_toolchain::Toolchain;

/// Each main file leaves spellings and bodies that no other run wants, so a workspace is not kept for ever.
const MOST_RUNS: u32 = 256;
pub(super) const MOST_BYTES: usize = 192 << 20;
/// How many workspaces may wait, beyond one for each of the most runs that have gone on at once.
const SPARE: usize = 3;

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

/// All that must be the same for a line to have the same effect. Macros are checked by each passage, and the search
/// for headers is never replayed.
struct Terms(Options, Arc<Toolchain>);

impl Terms {
    /// `None` if the options show more of a line than a passage keeps.
    fn new(options: &Options, toolchain: &Arc<Toolchain>) -> Option<Self> {
        let is_plain = options.mode == Mode::Standard
            && (options.output.comments, options.output.macros) == (Comments::Drop, MacroDump::None)
            && !options.warnings.is_on(DiagnosticKind::UnusedMacros)
            && options.limits == Limits::default();
        is_plain.then(|| Self(options.clone(), Arc::clone(toolchain)))
    }

    fn agree(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.1, &other.1) && self.0 == other.0
    }
}

/// The parts of a workspace that stay with its terms.
struct Record {
    terms: Terms,
    text: Passages,
    scan: Passages,
    runs: u32,
}

/// The workspaces of one cache.
#[derive(Default)]
pub(crate) struct Pool(Mutex<Shelf>);

#[derive(Default)]
struct Shelf {
    /// The one that was used last comes last.
    idle: Vec<(Workspace, Record)>,
    lent: usize,
    most_lent: usize,
    /// Changes when files may have.
    generation: u64,
}

impl Pool {
    /// A workspace for a run whose main file is at `path`. One that knows that file as a header will not do.
    pub(crate) fn lend(
        self: &Arc<Self>,
        path: &[u8],
        options: &Options,
        toolchain: &Arc<Toolchain>,
    ) -> Option<(Workspace, Loan)> {
        let terms = Terms::new(options, toolchain)?;
        let mut shelf = self.shelf();
        let suits = |(workspace, record): &(Workspace, Record)| {
            record.terms.agree(&terms) && workspace.sources.known(path).is_none()
        };
        let found = shelf.idle.iter().rposition(suits).map(|index| shelf.idle.remove(index));
        shelf.lent += 1;
        shelf.most_lent = shelf.most_lent.max(shelf.lent);
        let generation = shelf.generation;
        drop(shelf);
        let (workspace, record) = found.unwrap_or_else(|| {
            (Workspace::new(options), Record { terms, text: Passages::default(), scan: Passages::default(), runs: 0 })
        });
        Some((workspace, Loan { pool: Arc::clone(self), generation, record }))
    }

    /// Forgets every workspace, those that are lent too.
    pub(crate) fn clear(&self) {
        let mut shelf = self.shelf();
        shelf.generation += 1;
        shelf.idle.clear();
    }

    fn shelf(&self) -> MutexGuard<'_, Shelf> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl std::fmt::Debug for Pool {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pool").finish_non_exhaustive()
    }
}

/// A run's hold on a workspace.
pub(crate) struct Loan {
    pool: Arc<Pool>,
    generation: u64,
    record: Record,
}

impl Loan {
    pub(crate) fn text_passages(&mut self) -> &mut Passages {
        &mut self.record.text
    }

    pub(crate) fn scan_passages(&mut self) -> &mut Passages {
        &mut self.record.scan
    }

    /// Takes the workspace back from a run, unless that has not ended well.
    pub(crate) fn settle(self, reader: &mut Reader, expander: &mut Expander) {
        let Self { pool, generation, mut record } = self;
        record.runs += 1;
        let footprint =
            expander.footprint() + reader.state.sources.footprint() + record.text.footprint() + record.scan.footprint();
        let ended_well = reader.reading == Reading::Stopped && !reader.failed();
        let main_file = reader.state.main_file;
        let workspace = (ended_well && record.runs < MOST_RUNS && footprint < MOST_BYTES).then(|| Workspace {
            expander_cache: expander.take_cache(),
            sources: reader.state.sources.take_headers(main_file),
            names: std::mem::take(&mut reader.names),
        });
        let mut shelf = pool.shelf();
        shelf.lent -= 1;
        if let Some(workspace) = workspace.filter(|_| generation == shelf.generation) {
            shelf.idle.push((workspace, record));
        }
        let oldest = (shelf.idle.len() + shelf.lent > shelf.most_lent + SPARE).then(|| shelf.idle.remove(0));
        // Freeing it takes a while, which other threads need not wait for.
        drop(shelf);
        drop(oldest);
    }
}
