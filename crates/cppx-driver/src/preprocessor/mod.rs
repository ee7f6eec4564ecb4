//! One run: a reader and an expander, and the ways to take the result from them.

mod macros;
mod ranges;
mod tokens;
mod unread;

use std::any::Any;
use std::cell::RefCell;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use cppx_host::{Host, path_to_bytes};
use cppx_macro::Expander;
use cppx_token::diagnostic::Diagnostic;
use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Lexicon};
use cppx_toolchain::{Behavior, Toolchain};

use crate::cache::FileCache;
use crate::event::Event;
use crate::files::Loader;
use crate::hooks::Hooks;
use crate::input::Input;
use crate::inventory::Inventory;
use crate::observer::{Notice, Observer, View};
use crate::options::{MacroDump, Options};
use crate::reader::{Dependency, Observed, Reader, Step};
use crate::replay::{Lease, Pass, Scan, SegmentTable, Workspace};
use crate::standard::{self, Standard};
use crate::stream::Stream;
use crate::warnings::WarningMap;
use crate::writer::Writer;

/// The preprocessing of one translation unit.
pub struct Preprocessor {
    reader: Reader,
    expander: Expander,
    stream: Stream,
    /// The run's hold on a workspace, if it can share recordings with other runs.
    lease: Option<Lease>,
    /// For text that is lexed again while the run may not change.
    spare_lexicon: RefCell<Option<Box<Lexicon>>>,
}

impl Drop for Preprocessor {
    fn drop(&mut self) {
        if let Some(lease) = self.lease.take()
            && !std::thread::panicking()
        {
            lease.release(&mut self.reader, &mut self.expander);
        }
    }
}

impl Preprocessor {
    /// Prepares a run. Whatever goes wrong is a diagnostic of that run.
    pub fn new(
        input: Input,
        mut options: Options,
        toolchain: Arc<Toolchain>,
        host: Arc<dyn Host>,
        cache: Option<Arc<FileCache>>,
    ) -> Self {
        let inputs = options.take_run_inputs();
        let rules =
            Standard::new(&options, &toolchain).rules(&options, &WarningMap::new(&options.warnings, &toolchain));
        let main_path = path_to_bytes(input.name());
        let leased = cache.as_ref().and_then(|cache| cache.workspaces.lease(main_path, &options, &toolchain));
        let (workspace, lease) = leased.unzip();
        let Workspace { expander_cache, mut sources, names } = workspace.unwrap_or_else(|| Workspace::new(&options));
        let mut expander = Expander::new(rules, standard::bounds(&options.limits), expander_cache);
        let loader = Loader::new(&options, toolchain, host, cache.map(|cache| cache.headers_for_run()));
        sources.start_run(&loader);
        let reader = Reader::new(input, options, inputs, loader, sources, names, &mut expander);
        Self { reader, expander, stream: Stream::default(), lease, spare_lexicon: RefCell::default() }
    }

    /// Lets the caller steer the run.
    pub fn set_hooks(&mut self, hooks: Hooks) {
        self.reader.cancelled = hooks.cancelled;
        self.reader.state.resolver = hooks.resolver;
        self.reader.state.missing_header_handler = hooks.missing_header_handler;
    }

    /// Chooses how text is scanned: with which instructions, and whether plain text is copied without being lexed.
    /// The result is the same either way, which is what tests use this for.
    pub fn set_scanning(&mut self, vectors: Vectors, copies_plain_text: bool) {
        self.reader.vectors = vectors;
        self.reader.copies_plain_text = copies_plain_text;
    }

    /// How the files are cut into tokens.
    pub fn dialect(&self) -> Dialect {
        self.reader.dialect
    }

    /// Writes the result as `gcc -E` does, a buffer at a time.
    pub fn write_text(&mut self, out: &mut dyn Write, report: &mut dyn FnMut(Diagnostic)) -> io::Result<()> {
        self.reader.check_cancellation(&self.expander);
        if self.reader.options.output.macros == MacroDump::Final {
            let no_replay: Option<&mut SegmentTable> = None;
            let keeps_text = self.reader.standard.has_in_fortran(Behavior::FortranDumpKeepsText);
            let text: &mut dyn Write = if keeps_text { &mut *out } else { &mut io::sink() };
            Writer::new(text, report, &self.reader).write(&mut self.reader, &mut self.expander, no_replay)?;
            return Writer::new(out, report, &self.reader).write_definitions(&mut self.reader, &mut self.expander);
        }
        let segments = self.lease.as_mut().map(Lease::text_segments);
        Writer::new(out, report, &self.reader).write(&mut self.reader, &mut self.expander, segments)
    }

    /// Runs the directives and passes over all other text, which is enough to find the dependencies.
    pub fn scan(&mut self, report: &mut dyn FnMut(Diagnostic)) {
        let Self { reader, expander, lease, .. } = self;
        reader.state.is_scanning = true;
        let mut scan = Scan { report };
        loop {
            let goes_on = match lease {
                Some(lease) if reader.may_replay() => lease.scan_segments().advance(&mut scan, reader, expander),
                _ => scan.run_line(reader, expander),
            };
            if !goes_on {
                return;
            }
        }
    }

    /// Does the whole run for an observer, and gives it back.
    pub fn observe<O: Observer>(&mut self, observer: O, report: &mut dyn FnMut(Diagnostic)) -> O {
        self.reader.observer = Some(Box::new(observer));
        loop {
            self.reader.drain_diagnostics(report);
            let Self { reader, expander, .. } = self;
            match reader.step(expander) {
                Step::Token(token) => match expander.offer(token, &mut Observed(reader)) {
                    Some(token) => reader.notify(Notice::Token(token), expander),
                    None => reader.observe_expansion(expander),
                },
                Step::Moved | Step::EndOfFile => expander.forget_boundary(),
                Step::End => break,
            }
        }
        self.reader.drain_diagnostics(report);
        self.take_observer()
    }

    /// Tells an observer of the files, directives, pragmas and built-in macros that `work` meets, and gives it back.
    /// It is told of no step of an expansion in the text, so the run keeps its fast paths.
    pub fn observe_directives<O: Observer>(&mut self, observer: O, work: impl FnOnce(&mut Self)) -> O {
        self.reader.observer = Some(Box::new(observer));
        work(self);
        self.take_observer()
    }

    fn take_observer<O: Observer>(&mut self) -> O {
        let observer: Box<dyn Any> = self.reader.observer.take().expect("nothing else takes the observer");
        *observer.downcast().expect("the observer has kept its type")
    }

    /// Has the run report a diagnostic that concerns its set-up.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.reader.events.push_back(Event::Diagnostic(diagnostic));
    }

    /// The macros and files of the run so far.
    #[inline]
    pub fn view(&self) -> View<'_> {
        View { expander: &self.expander, sources: &self.reader.state.sources }
    }

    /// Has the run, which must not have started, keep what [`Self::take_inventory`] gives.
    pub fn keep_inventory(&mut self) {
        self.reader.keep_inventory();
    }

    /// All that the run has taken from outside its command line.
    pub fn take_inventory(&mut self) -> Inventory {
        self.reader.take_inventory()
    }

    /// How many segments of headers the run has replayed, and so has not read.
    pub fn replayed_segments(&self) -> u64 {
        self.lease.as_ref().map_or(0, Lease::replayed_segments)
    }

    /// Whether there has been an error.
    pub fn failed(&self) -> bool {
        self.reader.failed()
    }

    /// The files that have been read, the main file first.
    pub fn dependencies(&self) -> impl Iterator<Item = Dependency<'_>> {
        self.reader.state.dependencies.files()
    }

    /// The files that the toolchain's compiler names in a Make rule, in its order and with its repetitions.
    pub fn prerequisites(&self, omits_system_headers: bool) -> Vec<&Path> {
        let mut files = self.reader.prerequisites(omits_system_headers);
        files.retain(|file| self.reader.state.loader.toolchain.header(file).is_none());
        files
    }

    /// Each file that has been entered, with its depth, if the options ask for that.
    pub fn header_trace(&self) -> impl Iterator<Item = (usize, &Path)> {
        self.reader.state.inclusions.trace()
    }

    /// The directories that are searched for `"…"` alone, and those for `<…>` too.
    pub fn search_path(&self) -> (Vec<&Path>, Vec<&Path>) {
        self.reader.state.search.chains()
    }
}
