//! The state of a run that no replay could check or restore.
//!
//! It lies behind [`Tracked`], which notes every access, even a read. A line that has touched it is run each time. So a
//! field that is added to [`RunState`] can cost time, but never a wrong replay.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::path::PathBuf;
use std::sync::Arc;

use cppx_macro::Binding;
use cppx_token::diagnostic::{Diagnostic, Place};
use cppx_token::{Location, Symbol, Text, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::dependencies::Dependencies;
use super::diagnose::DiagnosticCounts;
use super::directive::{Annotations, DiagnosticPragmas, IncludeAliases, Inclusions, OpenRegions, OptionStack};
use super::frame::{Frame, Purpose};
use super::inventory::InventoryBuilder;
use super::time::CalendarTime;
use super::traditional::TraditionalState;
use crate::files::{FileId, Loader, Name, Search, Sources, System};
use crate::hooks::{MissingHeaderHandler, Resolver};
use crate::options::RunInputs;

pub(crate) struct RunState {
    pub(crate) loader: Loader,
    pub(crate) search: Search,
    pub(crate) sources: Sources,
    pub(crate) inclusions: Inclusions,
    pub(crate) dependencies: Dependencies,
    pub(super) inventory: Option<Box<InventoryBuilder>>,
    pub(crate) resolver: Option<Arc<Resolver>>,
    pub(crate) missing_header_handler: Option<Arc<MissingHeaderHandler>>,
    /// The texts that those two have given, by name.
    pub(super) resolved: FxHashMap<Name, FileId>,
    pub(super) inputs: RunInputs,
    /// What is left to be started before and with the main file, the last first.
    pub(super) stages: Vec<Stage>,
    pub(super) main_file: Option<FileId>,
    /// How the current file was reached.
    pub(super) origin: Origin,
    pub(super) includers: Vec<(Frame, Origin)>,
    /// The places of the includers, once a diagnostic has wanted them.
    pub(super) include_chain: Option<Arc<[Place]>>,
    pub(super) counts: DiagnosticCounts,
    pub(super) diagnostic_pragmas: DiagnosticPragmas,
    pub(super) annotations: FxHashMap<Symbol, Annotations>,
    /// The files whose include guards have been warned of.
    pub(super) misguarded: FxHashSet<FileId>,
    pub(super) pushed_macros: FxHashMap<Symbol, Vec<Binding>>,
    /// Whether only the directives are run, as for `-M`.
    pub(crate) is_scanning: bool,
    /// Whether `-C` is without effect until the next directive.
    pub(super) awaits_directive: bool,
    pub(super) open_regions: OpenRegions,
    pub(super) option_stack: OptionStack,
    /// The words of each `#pragma` whose macros were replaced, by the location of its `#`. Text has no use for them.
    pub(super) expanded_pragmas: FxHashMap<Location, Vec<Token>>,
    pub(super) include_aliases: IncludeAliases,
    pub(super) traditional: TraditionalState,
    pub(super) assertions: FxHashMap<Symbol, FxHashSet<Vec<u8>>>,
    /// `-dU`: the names that have been written, each with the place of the definition that it had.
    pub(super) reported_uses: FxHashSet<(Symbol, Location)>,
    /// `__COUNTER__`.
    pub(super) counter: u64,
    /// `__DATE__` and `__TIME__`.
    pub(super) translation_time: Option<CalendarTime>,
}

/// One of the texts that a run reads in turn, and that no file includes.
pub(super) enum Stage {
    Predefined,
    CommandLine,
    /// `-imacros` or `-include`.
    Forced(PathBuf, Purpose),
    /// The header that the toolchain includes by itself, such as `stdc-predef.h`. It need not exist.
    Preinclude(PathBuf),
    Main(FileId),
}

/// How an open file was reached.
#[derive(Default)]
pub(super) struct Origin {
    /// The path that `#include "…"` looks beside.
    pub(super) path: Name,
    /// Where an `#include_next` starts.
    pub(super) next_directory: Option<usize>,
    /// Whether the file is a system header by itself, and not merely because one includes it.
    pub(super) system: System,
    /// The names that line markers with the flag 1 have left, the outermost first.
    pub(super) marked_includers: Vec<Name>,
}

impl RunState {
    pub(super) fn new(inputs: RunInputs, loader: Loader, search: Search, sources: Sources) -> Self {
        Self {
            loader,
            search,
            sources,
            inclusions: Inclusions::default(),
            dependencies: Dependencies::default(),
            inventory: None,
            resolver: None,
            missing_header_handler: None,
            resolved: FxHashMap::default(),
            inputs,
            stages: Vec::new(),
            main_file: None,
            origin: Origin::default(),
            includers: Vec::new(),
            include_chain: None,
            counts: DiagnosticCounts::default(),
            diagnostic_pragmas: DiagnosticPragmas::default(),
            annotations: FxHashMap::default(),
            misguarded: FxHashSet::default(),
            pushed_macros: FxHashMap::default(),
            is_scanning: false,
            awaits_directive: false,
            open_regions: OpenRegions::default(),
            option_stack: OptionStack::default(),
            expanded_pragmas: FxHashMap::default(),
            include_aliases: IncludeAliases::default(),
            traditional: TraditionalState::default(),
            assertions: FxHashMap::default(),
            reported_uses: FxHashSet::default(),
            counter: 0,
            translation_time: None,
        }
    }
}

/// A [`RunState`] that knows whether it has been touched. Only what is the same for every run of a workspace can be had
/// from it unnoticed.
pub(crate) struct Tracked {
    state: RunState,
    is_touched: Cell<bool>,
}

impl Tracked {
    pub(super) fn new(state: RunState) -> Self {
        Self { state, is_touched: Cell::new(false) }
    }

    #[inline(always)]
    pub(super) fn touch(&self) {
        self.is_touched.set(true);
    }

    /// The text that holds a location, the location of its start, and the offset in it.
    #[inline]
    pub(super) fn text_at(&self, location: Location) -> Option<(&Arc<Text>, Location, usize)> {
        let (file, offset) = self.state.sources.locate(location)?;
        Some((&file.text, file.base, offset))
    }

    /// The value of `__has_builtin` or one of its kin.
    pub(super) fn toolchain_answer(&self, operator: &str, operand: &str) -> Result<String, Diagnostic> {
        let Loader { toolchain, host, .. } = &self.state.loader;
        toolchain.answer(&**host, operator, operand).inspect_err(|_| self.touch())
    }
}

impl Deref for Tracked {
    type Target = RunState;

    #[inline(always)]
    fn deref(&self) -> &RunState {
        self.touch();
        &self.state
    }
}

impl DerefMut for Tracked {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut RunState {
        self.touch();
        &mut self.state
    }
}

impl Reader {
    /// Does some work, and says whether it touched the [`RunState`].
    #[inline(always)]
    pub(crate) fn tracking<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let before = self.state.is_touched.replace(false);
        let result = work(self);
        let is_touched = self.state.is_touched.get();
        self.state.is_touched.set(before || is_touched);
        (result, is_touched)
    }
}
