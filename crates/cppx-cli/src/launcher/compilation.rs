//! Running the compiler on a text that lies in a temporary directory.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;

use cppx::Style;
use cppx_build::launch::Launch;
use tempfile::TempDir;

use crate::process::Supervisor;
use crate::report;

pub(super) struct Compilation<'a> {
    launch: &'a Launch,
    /// It is dropped before `supervisor`, which may end the process.
    directory: TempDir,
    supervisor: Supervisor,
}

impl<'a> Compilation<'a> {
    /// Writes the text. From here on, a signal ends the process only once the text has been removed.
    pub(super) fn start(launch: &'a Launch) -> io::Result<Self> {
        let supervisor = Supervisor::new()?;
        let directory = tempfile::Builder::new().prefix("cppx-").tempdir()?;
        let compilation = Self { launch, directory, supervisor };
        launch.write_text(&mut File::create(compilation.path(launch.text_name()))?)?;
        Ok(compilation)
    }

    /// A place for a temporary file.
    pub(super) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.directory.path().join(name)
    }

    /// Compiles the text to `object`, and returns how that ended and what it printed.
    pub(super) fn compile_text(&self, object: &Path) -> io::Result<(ExitStatus, Vec<u8>)> {
        self.run(self.launch.command(&self.path(self.launch.text_name()), object))
    }

    /// Runs a compiler's command with its standard error held back.
    pub(super) fn run(&self, mut words: Vec<OsString>) -> io::Result<(ExitStatus, Vec<u8>)> {
        // The compiler no longer sees the terminal, so it is told of it. An empty `GCC_COLORS` asks for no colour.
        let refuses_color = std::env::var_os("GCC_COLORS").is_some_and(|value| value.is_empty());
        if report::default_style() != Style::Plain && !self.launch.chooses_color() && !refuses_color {
            words.push("-fdiagnostics-color=always".into());
        }
        let messages = self.path("messages");
        let status = self.supervisor.run(&words, File::create(&messages)?)?;
        Ok((status, fs::read(messages)?))
    }
}
