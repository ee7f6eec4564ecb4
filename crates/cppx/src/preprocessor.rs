//! One run over one source file.

use std::cell::OnceCell;
use std::fmt;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cppx_driver::Input;
use cppx_driver::toolchain::Toolchain;

use crate::constant::Target;
use crate::overlay::Overlay;
use crate::{Config, Diagnostic, Host, Limit, error};

/// The main file of a run, or a header that a [resolver](Config::with_resolver) supplies.
pub struct Source(pub(crate) Input);

impl Source {
    /// A file that the host has.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self(Input::File(path.into()))
    }

    /// Text in memory. `name` is its `__FILE__`, and tells its language.
    pub fn text(name: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self(Input::Text { name: name.into(), bytes: bytes.into() })
    }

    /// All that `reader` yields, if that is within the limit of `config` on the size of a file.
    pub fn read(name: impl Into<PathBuf>, reader: impl Read, config: &Config) -> Result<Self, Diagnostic> {
        let (name, mut bytes) = (name.into(), Vec::new());
        let most = config.settings.options.limits.get(Limit::FileSize);
        let why = match reader.take(most.saturating_add(1)).read_to_end(&mut bytes) {
            Ok(size) if size as u64 <= most => return Ok(Self::text(name, bytes)),
            Ok(_) => format!("past the limit of {most} bytes in a file; raise it with {}=N", Limit::FileSize.flag()),
            Err(cause) => cause.to_string(),
        };
        Err(error(format!("{}: {why}", name.display())))
    }

    fn name(&self) -> &Path {
        let (Input::File(name) | Input::Text { name, .. }) = &self.0;
        name
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.name()).finish()
    }
}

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

/// One run. It can move between threads.
///
/// Take its result in one of three ways: as tokens from [`next_token`](Self::next_token), as text from
/// [`write_text`](Self::write_text), or not at all with [`scan`](Self::scan). Then, or between any two tokens, ask it
/// about macros and files.
pub struct Preprocessor {
    pub(crate) engine: cppx_driver::Preprocessor,
    /// Those that pulling tokens has met.
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) target: OnceCell<Result<Target, String>>,
    pub(crate) toolchain: Arc<Toolchain>,
}

impl Preprocessor {
    /// Fails if the compiler cannot be found or refuses the flags. Faults in the source are reported by the run.
    pub fn new(source: Source, config: &Config) -> Result<Self, Diagnostic> {
        let Config { host, cache, settings, .. } = config;
        let kind = settings.kind_of(source.name()).map_err(error)?;
        let toolchain = match cache {
            Some(cache) => cache.toolchain(&**host, settings.request(kind))?,
            None => Arc::new(Toolchain::load(&**host, &settings.request(kind))?),
        };
        let options = settings.resolve(&**host, kind, toolchain.family());
        let (host, files): (Arc<dyn Host>, _) = match &config.files[..] {
            [] => (Arc::clone(host), cache.as_ref().map(|cache| Arc::clone(&cache.files))),
            files => (Arc::new(Overlay::new(files, options.directory.as_deref(), Arc::clone(host))), None),
        };
        let mut engine = cppx_driver::Preprocessor::new(source.0, options, Arc::clone(&toolchain), host, files);
        engine.set_hooks(config.hooks.clone());
        if config.keeps_chains {
            engine.keep_trail();
        }
        Ok(Self { engine, diagnostics: Vec::new(), target: OnceCell::new(), toolchain })
    }

    /// Writes the text that `cc -E` would, in large pieces, so `out` needs no buffer. Only `out` can make it fail:
    /// errors in the source go to `report`, and [`failed`](Self::failed) tells whether there were any.
    pub fn write_text(&mut self, mut out: impl Write, mut report: impl FnMut(Diagnostic)) -> io::Result<()> {
        self.engine.write_text(&mut out, &mut report)
    }

    /// Runs the directives alone, which is the quickest way to the [`dependencies`](Self::dependencies) and the
    /// [`macros`](Self::macros).
    pub fn scan(&mut self, mut report: impl FnMut(Diagnostic)) {
        self.engine.scan(&mut report);
    }

    /// Whether an error has been reported.
    pub fn failed(&self) -> bool {
        self.engine.failed()
    }

    /// The main file and then each other file that was read, once each and in gcc's order. A [`Source::text`] and
    /// the headers that are built into cppx are not files, and are left out.
    pub fn dependencies(&self) -> impl Iterator<Item = Dependency<'_>> {
        let files = self.engine.dependencies().filter(|file| self.toolchain.header(file.path).is_none());
        files.map(|file| Dependency { path: file.path, is_system: file.system })
    }

    /// With the flag `-H`, each header that was entered and its depth, from 1.
    pub fn header_trace(&self) -> impl Iterator<Item = (usize, &Path)> {
        self.engine.header_trace()
    }

    /// The directories that only `#include "…"` searches, and those that both forms search after them.
    pub fn search_path(&self) -> (Vec<&Path>, Vec<&Path>) {
        self.engine.search_path()
    }

    /// The compiler that is matched, unless the built-in toolchain serves.
    pub fn compiler(&self) -> Option<&Path> {
        self.toolchain.program()
    }
}

impl fmt::Debug for Preprocessor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Preprocessor").field("failed", &self.failed()).finish_non_exhaustive()
    }
}
