//! What to explain.

use std::path::PathBuf;
use std::sync::Arc;

use cppx_host::Host;
use cppx_inspect::explain::{Extent, WantedFile};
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
    extent: Extent,
    column: Option<u32>,
    max_steps: usize,
}

impl Question {
    /// A line of the main file, from 1, as the file is written and whatever `#line` says.
    pub fn line(line: u32) -> Self {
        Self { text: None, file: None, line, extent: Extent::Line, column: None, max_steps: 200_000 }
    }

    /// Code that is read after the main file, with all that the file has defined.
    pub fn text(text: impl Into<Vec<u8>>) -> Self {
        Self { text: Some(text.into()), ..Self::line(1) }
    }

    /// Which `#include` reads the header at `path`, or why none does. A relative path starts in the host's current
    /// directory.
    pub fn header(path: impl Into<PathBuf>) -> Self {
        Self { extent: Extent::Inclusion, ..Self::line(1).with_file(path) }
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
        let Self { line, extent, column, max_steps, .. } = *self;
        if self.text.is_some() {
            return explain::Question {
                file: None,
                line: text_line,
                extent: Extent::Rest,
                column: None,
                max_steps,
                paths,
            };
        }
        let file = self.file.clone().map(|path| {
            let host = Arc::clone(host);
            let start = paths.user.join(&paths.run);
            let wanted = real_path(&*host, paths.user.join(&path));
            WantedFile { path, is_at: Box::new(move |path| real_path(&*host, start.join(path)) == wanted) }
        });
        explain::Question { file, line, extent, column, max_steps, paths }
    }
}

/// The path with its links resolved. A file that is only in memory is known by its directory.
fn real_path(host: &dyn Host, path: PathBuf) -> PathBuf {
    let by_directory = || Some(host.canonicalize(path.parent()?).ok()?.join(path.file_name()?));
    host.canonicalize(&path).ok().or_else(by_directory).unwrap_or(path)
}
