//! One run over one source file.

use std::cell::{OnceCell, RefCell};
use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use cppx_build::Run;
use cppx_driver::constant::{Evaluator, Target};

use crate::numbering::Numbering;
use crate::{Config, Diagnostic, DiagnosticKind, Source, error};

/// A file that a run has read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dependency<'a> {
    path: &'a Path,
    is_system: bool,
}

impl<'a> Dependency<'a> {
    /// The path by which it was found.
    pub fn path(self) -> &'a Path {
        self.path
    }

    /// Whether it is a system header, which `-MM` leaves out.
    pub fn is_system(self) -> bool {
        self.is_system
    }
}

/// How much of its result a run has given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Progress {
    Unstarted,
    /// Tokens have been pulled, so an expansion may be in progress.
    Pulling,
    Over,
}

/// One run. It can move between threads.
///
/// Take its result in one of three ways: as tokens from [`next_token`](Self::next_token), as text from
/// [`write_text`](Self::write_text), or not at all with [`scan`](Self::scan). Then, or between any two tokens, ask it
/// about macros and files.
pub struct Preprocessor {
    pub(crate) run: Run,
    pub(crate) progress: Progress,
    /// Those that pulling tokens has met.
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) numbering: RefCell<Numbering>,
    /// The types of the toolchain, once a literal or a constant has needed them.
    pub(crate) target: OnceCell<Result<Arc<Target>, String>>,
    /// Made when a value is first asked for.
    pub(crate) evaluator: Option<Box<Evaluator>>,
}

impl Preprocessor {
    /// Fails if the compiler cannot be found or refuses the flags. Faults in the source are reported by the run.
    pub fn new(source: Source, config: &Config) -> Result<Self, Diagnostic> {
        let run = Run::new(source.0, &config.0)?;
        Ok(Self {
            run,
            progress: Progress::Unstarted,
            diagnostics: Vec::new(),
            numbering: RefCell::new(Numbering::new(&config.0.keywords)),
            target: OnceCell::new(),
            evaluator: None,
        })
    }

    /// Writes the text that `cc -E` would, in large pieces, so `out` needs no buffer. Errors in the source go to
    /// `report`, and [`failed`](Self::failed) tells whether there were any.
    ///
    /// This fails if `out` does, or with [`io::ErrorKind::InvalidInput`] if some of the result has been taken before.
    pub fn write_text(&mut self, mut out: impl Write, mut report: impl FnMut(Diagnostic)) -> io::Result<()> {
        if self.progress != Progress::Unstarted {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "the run has already begun"));
        }
        self.progress = Progress::Over;
        self.run.write_text(&mut out, &mut report)
    }

    /// Runs the directives alone, which is the quickest way to the [`dependencies`](Self::dependencies) and the
    /// [`macros`](Self::macros). If tokens have been pulled, it pulls and drops the rest.
    pub fn scan(&mut self, mut report: impl FnMut(Diagnostic)) {
        if self.progress == Progress::Unstarted {
            self.progress = Progress::Over;
            self.run.engine.scan(&mut report);
        } else {
            while self.next_token().is_some() {}
            self.take_diagnostics().into_iter().for_each(report);
        }
    }

    /// Whether an error has been reported.
    pub fn failed(&self) -> bool {
        self.run.engine.failed()
    }

    /// The main file and then each other file that was read, once each and in gcc's order. A [`Source::text`] and
    /// the headers that are built into cppx are not files, and are left out.
    pub fn dependencies(&self) -> impl Iterator<Item = Dependency<'_>> {
        self.run.dependencies().map(|file| Dependency { path: file.path, is_system: file.system })
    }

    /// The compiler that is matched, unless the built-in toolchain serves.
    pub fn compiler(&self) -> Option<&Path> {
        self.run.toolchain.program()
    }

    pub(crate) fn target(&self) -> Result<&Arc<Target>, Diagnostic> {
        let target = self.target.get_or_init(|| Target::new(&self.run.toolchain).map(Arc::new));
        target.as_ref().map_err(|why| error(DiagnosticKind::Unsupported, why.as_str()))
    }
}

impl fmt::Debug for Preprocessor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Preprocessor").field("failed", &self.failed()).finish_non_exhaustive()
    }
}
