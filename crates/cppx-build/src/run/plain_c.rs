//! `--plain-c`, which rewrites a run's text once all of it has been written.

use std::io::{self, Write};
use std::sync::Arc;

use cppx_driver::constant::Target;
use cppx_driver::limits::Limit;
use cppx_driver::options::{Language, MacroDump, Mode, Options};
use cppx_driver::{Preprocessor, plain_c};
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};
use cppx_toolchain::Toolchain;

use crate::command::Settings;
use crate::error;

/// What a run keeps in order to write plain C.
pub(super) struct PlainC {
    target: Arc<Target>,
    max_bytes: usize,
    shows_warnings: bool,
    writes_markers: bool,
}

impl PlainC {
    /// Fails if the run would not give preprocessed C. The run is made to write line markers, which place the warnings.
    pub(super) fn new(settings: &Settings, options: &mut Options, toolchain: &Toolchain) -> Result<Self, Diagnostic> {
        let refuse = |why: &str| error(DiagnosticKind::Unsupported, format!("--plain-c {why}"));
        if options.language != Language::C {
            return Err(refuse("is only for C"));
        }
        let is_whole = settings.selection.is_none() && options.output.macros != MacroDump::Final;
        if !is_whole || matches!(options.mode, Mode::Traditional | Mode::DirectivesOnly) {
            return Err(refuse("needs the whole text, with all its macros expanded"));
        }
        let target = Target::new(toolchain).map_err(|why| refuse(&format!("cannot be followed: {why}")))?;
        // The text is in memory twice, beside some twenty bytes for each token. Offsets into it have 32 bits.
        let max_bytes = (options.limits.get(Limit::Memory) / 16).min(1 << 31) as usize;
        let writes_markers = !std::mem::take(&mut options.output.omit_line_markers);
        Ok(Self { target: Arc::new(target), max_bytes, writes_markers, shows_warnings: !options.warnings.are_silent() })
    }

    /// Does the run. One that fails writes nothing.
    pub(super) fn write(
        &self,
        run: &mut Preprocessor,
        out: &mut dyn Write,
        report: &mut dyn FnMut(Diagnostic),
    ) -> io::Result<()> {
        let mut buffer = BoundedBuffer { bytes: Vec::new(), max_bytes: self.max_bytes };
        run.write_text(&mut buffer, report)?;
        if run.failed() {
            return Ok(());
        }
        let mut warn = |warning| {
            if self.shows_warnings {
                report(warning);
            }
        };
        out.write_all(&plain_c::rewrite(
            buffer.bytes,
            run.dialect(),
            Arc::clone(&self.target),
            self.writes_markers,
            &mut warn,
        ))
    }
}

struct BoundedBuffer {
    bytes: Vec<u8>,
    max_bytes: usize,
}

impl Write for BoundedBuffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.bytes.len() + bytes.len() > self.max_bytes {
            let message = format!("past the limit of {} bytes of text for --plain-c", self.max_bytes);
            return Err(io::Error::other(format!("{message}; raise it with {}=N", Limit::Memory.flag())));
        }
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
