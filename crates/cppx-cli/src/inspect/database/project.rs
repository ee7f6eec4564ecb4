//! One database, and the entry in it by which to read a file.

use std::path::{Path, PathBuf};

use cppx::batch::{Compilers, Database, Entry};
use cppx::{Config, Diagnostic, DiagnosticKind, Preprocessor, Severity, Source};

use super::nearness::{Distance, is_source, language_flags};
use super::own_flags::OwnFlags;
use crate::find_database::{real_path, shortened};
use crate::inspect::target::Target;
use crate::report;

/// So many of the entries that are nearest to a header are read, to see whether they include it.
const NEAREST: usize = 32;

/// What turns an entry into a run.
#[derive(Clone)]
pub(super) struct Setup {
    /// It has none of the command line's flags.
    pub(super) config: Config,
    pub(super) flags: OwnFlags,
    pub(super) compilers: Compilers,
}

/// How a database came to be used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Named,
    Found,
}

pub(super) struct Project {
    pub(super) path: PathBuf,
    origin: Origin,
    database: Database,
    /// The real path of each entry's file.
    files: Vec<PathBuf>,
    setup: Setup,
}

impl Project {
    pub(super) fn open(path: &Path, origin: Origin, setup: &Setup) -> Result<Self, Diagnostic> {
        let database = Database::read(path, &setup.config)?;
        let files = database.entries().iter().map(|entry| real_path(&entry.directory().join(entry.file()))).collect();
        Ok(Self { path: path.to_owned(), origin, database, files, setup: setup.clone() })
    }

    /// One for each entry.
    pub(super) fn targets(&self) -> impl Iterator<Item = Result<Target, Diagnostic>> {
        (0..self.files.len()).map(|index| self.prepare(index).map(Target::c))
    }

    /// The run of the first entry that compiles `file` or includes it, or else of `file` with the flags of the nearest.
    /// In the last two cases there is a note that says so.
    pub(super) fn target(&self, file: &Path) -> Result<(Target, Option<Diagnostic>), Diagnostic> {
        let wanted = real_path(file);
        if let Some(index) = self.files.iter().position(|listed| *listed == wanted) {
            return Ok((Target::c(self.prepare(index)?), None));
        }
        if let Some(index) = self.includer(&wanted) {
            let note = format!("reading '{}', which includes '{}'", self.name(index), file.display());
            return Ok((Target::c(self.prepare(index)?), Some(Diagnostic::new(Severity::Note, note))));
        }
        let (index, config) = self.lender(&wanted)?;
        let mut note = format!("'{}' has no entry, and borrows the flags of '{}'", file.display(), self.name(index));
        if !is_source(file) {
            note += &format!("; 'cppx explain {}' says why that does not include it", file.display());
        }
        let config = config.with_flags(language_flags(&wanted, &self.files[index]))?;
        Ok((Target::c((Source::file(wanted), config)), Some(Diagnostic::new(Severity::Note, note))))
    }

    /// The runs in which to ask about `header`, each with its main file: one that includes it or, if there is none,
    /// those that are most likely to have meant to.
    pub(super) fn includers(&self, header: &Path) -> Result<Vec<(Target, String)>, Diagnostic> {
        let wanted = real_path(header);
        let entries = match self.includer(&wanted) {
            Some(index) => vec![index],
            None => self.likely_includers(&wanted).into_iter().take(NEAREST).collect(),
        };
        let runs =
            entries.into_iter().filter_map(|index| Some((Target::c(self.prepare(index).ok()?), self.name(index))));
        let runs: Vec<_> = runs.collect();
        if runs.is_empty() {
            return self.lender(&wanted).map(|_| runs);
        }
        Ok(runs)
    }

    fn name(&self, index: usize) -> String {
        shortened(&self.files[index]).display().to_string()
    }

    fn entry(&self, index: usize) -> &Entry {
        &self.database.entries()[index]
    }

    fn prepare(&self, index: usize) -> Result<(Source, Config), Diagnostic> {
        let Setup { config, flags, compilers } = &self.setup;
        let entry = self.entry(index);
        let (source, config) =
            entry.prepare(&config.clone().with_flags(&flags.before)?, compilers).map_err(|error| {
                error.with_note(
                    format!("in the entry of '{}' for '{}'", self.path.display(), entry.file().display()),
                    None,
                )
            })?;
        Ok((source, config.with_flags(&flags.after)?))
    }

    /// Every entry, the nearest to `file` first.
    fn by_nearness(&self, file: &Path) -> Vec<usize> {
        let mut entries: Vec<usize> = (0..self.files.len()).collect();
        entries.sort_by_cached_key(|&index| Distance::between(file, &self.files[index]));
        entries
    }

    /// The nearest entry that can be used, and its configuration.
    fn lender(&self, file: &Path) -> Result<(usize, Config), Diagnostic> {
        let mut first_error = None;
        let usable = self.by_nearness(file).into_iter().filter(|&index| self.entry(index).directory().is_dir());
        for index in usable.take(NEAREST) {
            match self.prepare(index) {
                Ok((_, config)) => return Ok((index, config)),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        let message = format!("'{}' has no entry whose directory exists", self.path.display());
        Err(first_error.unwrap_or_else(|| report::error(DiagnosticKind::InvalidDatabase, message)))
    }

    /// The entries whose own text has the name of `file`, and then the others, each the nearest first. A source is
    /// seldom included, so for that there are no others. Nor are there many in a database that nobody asked for.
    fn likely_includers(&self, file: &Path) -> Vec<usize> {
        let name = memchr::memmem::Finder::new(file.file_name().unwrap_or_default().as_encoded_bytes());
        let mentions = |&index: &usize| {
            let path = &self.files[index];
            let is_small = path.metadata().is_ok_and(|found| found.is_file() && found.len() < 1 << 26);
            is_small && std::fs::read(path).is_ok_and(|text| name.find(&text).is_some())
        };
        let (mut entries, mut others): (Vec<usize>, Vec<usize>) =
            self.by_nearness(file).into_iter().partition(mentions);
        if self.origin == Origin::Found {
            entries.truncate(NEAREST);
            others.truncate(if is_source(file) { 0 } else { NEAREST });
        }
        entries.extend(others);
        entries
    }

    fn includer(&self, file: &Path) -> Option<usize> {
        if !file.exists() {
            return None;
        }
        self.likely_includers(file).into_iter().find(|&index| self.includes(index, file))
    }

    fn includes(&self, index: usize, header: &Path) -> bool {
        let is_header =
            |path: &Path| self.entry(index).directory().join(path).canonicalize().is_ok_and(|real| real == header);
        // `-MG` goes on after a header that the build has yet to make.
        let run = self
            .prepare(index)
            .and_then(|(source, config)| Preprocessor::new(source, &config.with_flags(["-M", "-MG"])?));
        run.is_ok_and(|mut run| {
            run.scan(drop);
            run.dependencies().any(|file| is_header(file.path()))
        })
    }
}
