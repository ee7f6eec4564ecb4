//! One run: a reader and an expander, and the ways to take the result from them.

use std::any::Any;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cppx_host::{Host, path_to_bytes};
use cppx_macro::Expander;
use cppx_token::Dialect;
use cppx_token::diagnostic::Diagnostic;
use cppx_token::lanes::Vectors;

use crate::event::Event;
use crate::files::{FileCache, Loader};
use crate::hooks::Hooks;
use crate::observer::{Notice, Observer, View};
use crate::options::{MacroDump, Options};
use crate::reader::{Dependency, Loan, Observed, Pass, Reader, Step, Workspace};
use crate::standard::{self, Standard};
use crate::stream::Stream;
use crate::writer::Writer;
use cppx_toolchain::Toolchain;

/// The main file.
#[derive(Clone, Debug)]
pub enum Input {
    /// A file of the host's.
    File(PathBuf),
    /// Text from elsewhere.
    Text {
        /// What `__FILE__` says. Headers in quotes are looked for beside it.
        name: PathBuf,
        /// The contents.
        bytes: Vec<u8>,
    },
}

impl Input {
    /// The path of the file, or the name of the text.
    pub fn name(&self) -> &Path {
        let (Self::File(name) | Self::Text { name, .. }) = self;
        name
    }
}

/// The preprocessing of one translation unit.
pub struct Preprocessor {
    pub(crate) reader: Reader,
    pub(crate) expander: Expander,
    pub(crate) stream: Stream,
    loan: Option<Loan>,
}

impl Drop for Preprocessor {
    fn drop(&mut self) {
        if let Some(loan) = self.loan.take().filter(|_| !std::thread::panicking()) {
            loan.settle(&mut self.reader, &mut self.expander);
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
        let rules = Standard::new(&options, &toolchain).rules(&options);
        let (Input::File(name) | Input::Text { name, .. }) = &input;
        let lent = cache.as_ref().and_then(|cache| cache.workspaces.lend(path_to_bytes(name), &options, &toolchain));
        let (workspace, loan) = lent.unzip();
        let Workspace { expander_cache, sources, names } = workspace.unwrap_or_else(|| Workspace::new(&options));
        let mut expander = Expander::new(rules, standard::bounds(&options.limits), expander_cache);
        let loader = Loader::new(&options, toolchain, host, cache);
        let reader = Reader::new(input, (options, inputs), loader, (sources, names), &mut expander);
        Self { reader, expander, stream: Stream::default(), loan }
    }

    /// Lets the caller steer the run.
    pub fn set_hooks(&mut self, hooks: Hooks) {
        self.reader.cancelled = hooks.cancelled;
        self.reader.state.resolver = hooks.resolver;
    }

    /// Chooses how text is scanned: with which instructions, and whether plain text is copied without being lexed.
    /// The result is the same either way, which is what tests use this for.
    pub fn set_scanning(&mut self, vectors: Vectors, copies_plain_text: bool) {
        (self.reader.vectors, self.reader.copies_plain_text) = (vectors, copies_plain_text);
    }

    /// How the files are cut into tokens.
    pub fn dialect(&self) -> Dialect {
        self.reader.dialect
    }

    /// Writes the result as `gcc -E` does, a buffer at a time.
    pub fn write_text(&mut self, out: &mut dyn Write, report: &mut dyn FnMut(Diagnostic)) -> io::Result<()> {
        self.reader.heed_cancellation(&self.expander);
        if self.reader.options.output.macros == MacroDump::Final {
            Writer::new(&mut io::sink(), report, &self.reader).write(&mut self.reader, &mut self.expander, None)?;
            return Writer::new(out, report, &self.reader).write_definitions(&mut self.reader, &mut self.expander);
        }
        let passages = self.loan.as_mut().map(Loan::text_passages);
        Writer::new(out, report, &self.reader).write(&mut self.reader, &mut self.expander, passages)
    }

    /// Runs the directives and passes over all other text, which is enough to find the dependencies.
    pub fn scan(&mut self, report: &mut dyn FnMut(Diagnostic)) {
        let (Self { reader, expander, loan, .. }, mut scan) = (self, Scan(report));
        while match loan {
            Some(loan) if reader.may_replay() => loan.scan_passages().advance(&mut scan, reader, expander),
            _ => scan.run_line(reader, expander),
        } {}
    }

    /// Does the whole run for an observer, and gives it back.
    pub fn observe<O: Observer>(&mut self, observer: O, report: &mut dyn FnMut(Diagnostic)) -> O {
        self.reader.observer = Some(Box::new(observer));
        loop {
            report_diagnostics(&mut self.reader, report);
            let (reader, expander) = (&mut self.reader, &mut self.expander);
            match reader.step(expander) {
                Step::Token(token) => match expander.offer(token, &mut Observed(reader)) {
                    Some(token) => reader.notify(Notice::Token(token), expander),
                    None => reader.observe_expansion(expander),
                },
                Step::Moved | Step::EndOfFile => expander.forget_boundary(),
                Step::End => break,
            }
        }
        report_diagnostics(&mut self.reader, report);
        let observer: Box<dyn Any> = self.reader.observer.take().expect("nothing else takes the observer");
        *observer.downcast().expect("the observer has kept its type")
    }

    /// Has an observer hear of the files, directives, pragmas and built-in macros that `work` meets, and gives it back.
    /// It hears of no step of an expansion in the text, so the run keeps its fast paths.
    pub fn observe_directives<O: Observer>(&mut self, observer: O, work: impl FnOnce(&mut Self)) -> O {
        self.reader.observer = Some(Box::new(observer));
        work(self);
        let observer: Box<dyn Any> = self.reader.observer.take().expect("nothing else takes the observer");
        *observer.downcast().expect("the observer has kept its type")
    }

    /// Has the run report a diagnostic that concerns its set-up.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.reader.events.push_back(Event::Diagnostic(diagnostic));
    }

    /// The macros and files of the run so far.
    pub fn view(&self) -> View<'_> {
        View { expander: &self.expander, sources: &self.reader.state.sources }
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

/// The pass that runs only the directives.
struct Scan<'a>(&'a mut dyn FnMut(Diagnostic));

impl Pass for Scan<'_> {
    fn run_line(&mut self, reader: &mut Reader, expander: &mut Expander) -> bool {
        reader.heed_cancellation(expander);
        let step = reader.step_over_text(expander, |_| {});
        report_diagnostics(reader, self.0);
        !matches!(step, Step::End)
    }
}

fn report_diagnostics(reader: &mut Reader, report: &mut dyn FnMut(Diagnostic)) {
    while let Some(event) = reader.events.pop_front() {
        if let Event::Diagnostic(diagnostic) = event {
            report(diagnostic);
        }
    }
}
