//! `-p`: the flags for a file, from a compilation database.

use std::path::{Path, PathBuf};

use cppx::batch::{Compilers, Database, Entry};
use cppx::{Config, Diagnostic, DiagnosticKind, Preprocessor};

use super::target::{Target, compiler_named};
use super::{ALLOW, COMPILER, DATABASE};
use crate::arguments::Arguments;
use crate::report;

pub(super) struct Project {
    path: PathBuf,
    database: Database,
    /// What the command line says. Each entry's flags come after it.
    config: Config,
    compilers: Compilers,
}

impl Project {
    /// There is none without `-p`.
    pub(super) fn open(arguments: &Arguments, config: &Config) -> Result<Option<Self>, Diagnostic> {
        let Some(path) = arguments.value(DATABASE).map(PathBuf::from) else { return Ok(None) };
        let path = if path.is_dir() { path.join("compile_commands.json") } else { path };
        let compilers = match arguments.value(COMPILER) {
            Some(name) => Compilers::only(compiler_named(name)),
            None => arguments.values(ALLOW).fold(Compilers::default(), Compilers::allow),
        };
        Ok(Some(Self { database: Database::read(&path, config)?, path, config: config.clone(), compilers }))
    }

    /// One for each entry.
    pub(super) fn targets(&self) -> impl Iterator<Item = Result<Target, Diagnostic>> {
        self.database.entries().iter().map(|entry| self.target_of(entry))
    }

    /// The first entry that compiles `file` or, failing that, one that includes it.
    pub(super) fn target(&self, file: &Path) -> Result<Target, Diagnostic> {
        let wanted = file.canonicalize().map_err(|cause| report::system_error(file.display(), &cause))?;
        let mut entries: Vec<&Entry> = self.database.entries().iter().collect();
        if let Some(entry) = entries.iter().find(|entry| leads_to(entry, entry.file(), &wanted)) {
            return self.target_of(entry);
        }
        entries.sort_by_key(|entry| entry.file().file_stem() != file.file_stem());
        let Some(entry) = entries.into_iter().find(|entry| self.includes(entry, &wanted)) else {
            let [database, file] = [&self.path, file].map(Path::display);
            return Err(report::error(
                DiagnosticKind::InvalidQuestion,
                format!("no entry of '{database}' compiles or includes '{file}'"),
            ));
        };
        report::note(format!("reading '{}', which includes '{}'", entry.file().display(), file.display()));
        self.target_of(entry)
    }

    fn target_of(&self, entry: &Entry) -> Result<Target, Diagnostic> {
        let (source, config) = entry.prepare(&self.config, &self.compilers).map_err(|error| {
            error.with_note(format!("in the entry of '{}' for '{}'", self.path.display(), entry.file().display()), None)
        })?;
        Ok(Target::C(Box::new((source, config))))
    }

    fn includes(&self, entry: &Entry, header: &Path) -> bool {
        let prepared = entry.prepare(&self.config, &self.compilers);
        prepared.and_then(|(source, config)| Preprocessor::new(source, &config)).is_ok_and(|mut run| {
            run.scan(drop);
            run.dependencies().any(|file| leads_to(entry, file.path(), header))
        })
    }
}

/// Whether a path, as `entry` spells it, is the canonical path `wanted`.
fn leads_to(entry: &Entry, path: &Path, wanted: &Path) -> bool {
    entry.directory().join(path).canonicalize().is_ok_and(|real| real == wanted)
}
