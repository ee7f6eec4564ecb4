//! What to explain.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cppx_host::Host;
use cppx_inspect::{Paths, explain};

/// The name of a text that is asked about.
pub(super) const TEXT_NAME: &str = "<expression>";

/// What [`Inspector::explain`](super::Inspector::explain) is asked about.
#[derive(Clone, Debug)]
#[must_use]
pub struct Question {
    pub(super) text: Option<Vec<u8>>,
    file: Option<PathBuf>,
    line: u32,
    column: Option<u32>,
    max_steps: usize,
}

impl Question {
    /// A line of the main file, from 1, as the file is written and whatever `#line` says.
    pub fn line(line: u32) -> Self {
        Self { text: None, file: None, line, column: None, max_steps: 200_000 }
    }

    /// Code that is read after the main file, with all that the file has defined.
    pub fn text(text: impl Into<Vec<u8>>) -> Self {
        Self { text: Some(text.into()), ..Self::line(1) }
    }

    /// Means the line of another file that the run reads. A relative path starts in the host's current directory.
    pub fn with_file(self, path: impl Into<PathBuf>) -> Self {
        Self { file: Some(path.into()), ..self }
    }

    /// Means only the call at this column of the line, in bytes from 1. A line of CMake code has but one.
    pub fn with_column(self, column: u32) -> Self {
        Self { column: Some(column), ..self }
    }

    /// Records no further call after so many steps. The default is 200,000.
    pub fn with_max_steps(self, max_steps: usize) -> Self {
        Self { max_steps: max_steps.max(1), ..self }
    }

    /// The question for an observer. Any text starts on `text_line` of the main file.
    pub(super) fn resolve(&self, text_line: u32, host: &Arc<dyn Host>, paths: Paths) -> explain::Question {
        let Self { line, column, max_steps, .. } = *self;
        if self.text.is_some() {
            return explain::Question { file: None, line: text_line, to_the_end: true, column: None, max_steps, paths };
        }
        let file = self.file.as_ref().map(|wanted| {
            let host = Arc::clone(host);
            let start = paths.user.join(&paths.run);
            let real = move |path: PathBuf| host.canonicalize(&path).unwrap_or(path);
            let wanted = real(paths.user.join(wanted));
            Box::new(move |path: &Path| real(start.join(path)) == wanted) as explain::FileTest
        });
        explain::Question { file, line, to_the_end: false, column, max_steps, paths }
    }
}
