//! Selective expansion, which takes the place of a run's usual text.

use std::io::{self, Write};
use std::path::PathBuf;

use cppx_driver::Input;
use cppx_driver::limits::Limit;
use cppx_host::FileKind;
use cppx_inspect::select::{self, Lines};

use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};

use super::{Run, require_tokens};
use crate::command::Selection;
use crate::config::Config;
use crate::error;

/// What a run keeps in order to write a selection.
pub(super) struct SelectiveExpansion {
    selection: Selection,
    /// The run's, without the selection.
    config: Config,
    input: Input,
}

impl SelectiveExpansion {
    /// There is none unless `config` asks for a selection.
    pub(super) fn new(input: &Input, config: &Config) -> Result<Option<Box<Self>>, Diagnostic> {
        let Some(selection) = config.settings.selection.clone() else { return Ok(None) };
        require_tokens(input, config)?;
        if config.keeps_chains {
            return Err(error(DiagnosticKind::Unsupported, "a selective expansion cannot keep chains"));
        }
        let charset = config.settings.options.input_charset.as_deref();
        if selection != Selection::MainFile
            && charset.is_some_and(|label| !label.replace('-', "").eq_ignore_ascii_case("utf8"))
        {
            return Err(error(
                DiagnosticKind::Unsupported,
                "--expand-only keeps the file's bytes, so it cannot follow -finput-charset",
            ));
        }
        let mut config = config.clone();
        config.settings.selection = None;
        Ok(Some(Box::new(Self { selection, config, input: input.clone() })))
    }

    /// Does the run. One that fails writes nothing, because its text may be meant to replace the file.
    pub(super) fn write(
        self,
        run: &mut cppx_driver::Preprocessor,
        out: &mut dyn Write,
        report: &mut dyn FnMut(Diagnostic),
    ) -> io::Result<()> {
        // The expansions, the text and a run over that text are all in memory at once.
        let max_bytes = (self.config.settings.options.limits.get(Limit::Memory) / 4).try_into().unwrap_or(usize::MAX);
        let rerun = |text| self.rerun(text);
        let text = match &self.selection {
            Selection::MainFile => {
                let omits_markers = self.config.settings.options.output.omit_line_markers;
                let lines = if omits_markers { Lines::Close } else { Lines::Keep };
                select::main_file_only(run, lines, max_bytes, &rerun, report)
            }
            Selection::Macros(names) => {
                select::expand_only(run, names, self.original().as_deref(), max_bytes, &rerun, report)
            }
        };
        let text = text.map_err(|cause| io::Error::other(cause.message()))?;
        if run.failed() { Ok(()) } else { out.write_all(&text) }
    }

    /// The bytes of the main file, unless it is something that can be read only once.
    fn original(&self) -> Option<Vec<u8>> {
        let host = &self.config.host;
        let options = &self.config.settings.options;
        let path = match &self.input {
            Input::Text { bytes, .. } => return Some(bytes.clone()),
            Input::File(path) => options.directory.iter().chain([path]).collect::<PathBuf>(),
        };
        host.metadata(&path).ok().filter(|found| found.kind == FileKind::File)?;
        Some(host.read(&path, options.limits.get(Limit::FileSize)).ok()?.bytes)
    }

    /// A run like the first, over another text.
    fn rerun(&self, text: Vec<u8>) -> Result<cppx_driver::Preprocessor, Diagnostic> {
        Ok(Run::new(Input::Text { name: self.input.name().to_owned(), bytes: text }, &self.config)?.engine)
    }
}
