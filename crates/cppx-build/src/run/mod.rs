//! From a configuration and an input to a preprocessor that is ready to run.

mod overlay;
mod plain_c;
mod selection;

use std::io::{self, Read, Write};
use std::sync::Arc;

use cppx_driver::limits::Limit;
use cppx_driver::options::Mode;
use cppx_driver::{Dependency, Input, Preprocessor};
use cppx_host::describe;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};
use cppx_toolchain::{Language, Request, Toolchain};

use self::overlay::Overlay;
use self::plain_c::PlainC;
use self::selection::SelectiveExpansion;
use crate::config::Config;
use crate::error;

/// A preprocessor, and the toolchain that it matches.
pub struct Run {
    /// The preprocessor.
    pub engine: Preprocessor,
    /// The toolchain.
    pub toolchain: Arc<Toolchain>,
    selection: Option<Box<SelectiveExpansion>>,
    plain_c: Option<PlainC>,
}

impl Run {
    /// Fails if the compiler cannot be found or refuses the flags. Errors in the input are reported by the run.
    pub fn new(input: Input, config: &Config) -> Result<Self, Diagnostic> {
        let request = config.settings.request(config.settings.kind_of(input.name())?);
        let (toolchain, guess) = match_toolchain(request, config)?;
        let mut run = Self::with_toolchain(input, config, toolchain)?;
        if let Some(guess) = guess {
            run.engine.report(guess);
        }
        Ok(run)
    }

    /// The same, for a caller who has already loaded the toolchain that the flags ask for.
    pub(crate) fn with_toolchain(input: Input, config: &Config, toolchain: Arc<Toolchain>) -> Result<Self, Diagnostic> {
        let Config { host, cache, settings, .. } = config;
        let mut options = settings.resolve(&**host, settings.kind_of(input.name())?, &toolchain)?;

        let mut host = Arc::clone(host);
        let mut shared_files = cache.as_ref().map(|cache| cache.for_host(&*host).files);
        if !config.files.is_empty() {
            let overlay = Arc::new(Overlay::new(&config.files, options.directory.as_deref(), host));
            host = overlay.clone();
            shared_files = shared_files.map(|files| Arc::new(files.except(move |path| overlay.holds(path))));
        }
        let selection = SelectiveExpansion::new(&input, config)?;
        let plain_c = if settings.plain_c { Some(PlainC::new(settings, &mut options, &toolchain)?) } else { None };
        let mut engine = Preprocessor::new(input, options, Arc::clone(&toolchain), host, shared_files);
        engine.set_hooks(config.hooks.clone());
        for flag in &settings.withheld_flags {
            let flag = flag.display();
            let message = format!("the compiler is not given '{flag}', so any macro that the flag changes is a guess");
            engine.report(Diagnostic::of_kind(DiagnosticKind::FlagWithheld, message));
        }
        if config.keeps_chains {
            engine.track_macro_expansion();
        }
        Ok(Self { engine, toolchain, selection, plain_c })
    }

    /// Writes the text that `cc -E` would, or the selective expansion or plain C that the configuration asks for.
    pub fn write_text(&mut self, out: &mut dyn Write, report: &mut dyn FnMut(Diagnostic)) -> io::Result<()> {
        match self.selection.take() {
            Some(selection) => selection.write(&mut self.engine, out, report),
            None if let Some(plain_c) = &self.plain_c => plain_c.write(&mut self.engine, out, report),
            None => self.engine.write_text(out, report),
        }
    }

    /// The files that have been read, without the headers that are built into cppx.
    pub fn dependencies(&self) -> impl Iterator<Item = Dependency<'_>> {
        self.engine.dependencies().filter(|file| self.toolchain.header(file.path).is_none())
    }
}

/// The toolchain for `request`, and a warning if another has to stand in for it.
///
/// A compiler that was installed without gfortran can still preprocess Fortran, as traditional C.
fn match_toolchain(mut request: Request, config: &Config) -> Result<(Arc<Toolchain>, Option<Diagnostic>), Diagnostic> {
    let load = |request: &Request| match &config.cache {
        Some(cache) => cache.for_host(&*config.host).toolchain(&*config.host, request.clone()),
        None => Toolchain::load(&*config.host, request).map(Arc::new),
    };
    let failure = match load(&request) {
        Ok(toolchain) => return Ok((toolchain, None)),
        Err(failure) if request.language == Language::Fortran => failure,
        Err(failure) => return Err(failure),
    };
    request.language = Language::C;
    request.flags.push("-traditional-cpp".into());
    let toolchain = load(&request)?;
    if toolchain.program().is_none() {
        return Ok((toolchain, None));
    }
    let warning = Diagnostic::of_kind(DiagnosticKind::Incomplete, "the macros are those of C, and not gfortran's");
    Ok((toolchain, Some(warning.with_note(failure.message(), None))))
}

/// All that `reader` yields, as an input of this name, if that is at most `max_bytes`.
pub fn read_input(name: &str, reader: impl Read, max_bytes: u64) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    match reader.take(max_bytes.saturating_add(1)).read_to_end(&mut bytes) {
        Ok(size) if size as u64 <= max_bytes => Ok(bytes),
        Ok(_) => {
            let flag = Limit::FileSize.flag();
            let message = format!("{name}: past the limit of {max_bytes} bytes in a file; raise it with {flag}=N");
            Err(error(DiagnosticKind::LimitExceeded, message))
        }
        Err(cause) => Err(error(DiagnosticKind::FileAccess, format!("{name}: {}", describe(&cause)))),
    }
}

/// Fails for traditional preprocessing, which works on text, and so has no steps for an observer to watch.
pub fn require_tokens(input: &Input, config: &Config) -> Result<(), Diagnostic> {
    if config.settings.mode(config.settings.kind_of(input.name())?) == Mode::Traditional {
        return Err(error(
            DiagnosticKind::Unsupported,
            "the macros of Fortran and of -traditional-cpp cannot be followed",
        ));
    }
    Ok(())
}
