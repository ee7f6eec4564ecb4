//! Starts a run of the preprocessor for an observer.

use std::io;
use std::path::Path;

use cppx_build::{Config, Run, require_tokens};
use cppx_driver::Input;
use cppx_driver::constant::Target;
use cppx_host::describe;
use cppx_inspect::{Paths, explain, lint, profile};

use super::question::TEXT_NAME;
use super::{Explanation, Findings, Profile, Question};
use crate::{Diagnostic, DiagnosticKind, error};

#[derive(Debug)]
pub(super) struct Subject {
    pub(super) input: Input,
    pub(super) config: Config,
}

impl Subject {
    pub(super) fn explain(
        self,
        question: &Question,
        report: &mut dyn FnMut(Diagnostic),
    ) -> Result<Explanation, Diagnostic> {
        let resolved = question.resolve(1, &self.config.host, self.paths());
        let mut subject = match &question.text {
            Some(text) => self.followed_by(text)?,
            None => self,
        };
        subject.config.settings.options.missing_headers_are_warnings = true;
        let mut run = subject.start()?;
        explain::c::explain(&mut run.engine, resolved, Target::new(&run.toolchain).ok(), report)
    }

    pub(super) fn profile(self, report: &mut dyn FnMut(Diagnostic)) -> Result<Profile, Diagnostic> {
        let paths = self.paths();
        Ok(profile::c::profile(&mut self.start()?.engine, paths, report))
    }

    pub(super) fn lint(self, report: &mut dyn FnMut(Diagnostic)) -> Result<Findings, Diagnostic> {
        let paths = self.paths();
        Ok(lint::c::lint(&mut self.start()?.engine, paths, report))
    }

    fn paths(&self) -> Paths {
        super::paths(&*self.config.host, self.config.settings.options.directory.as_deref())
    }

    fn start(mut self) -> Result<Run, Diagnostic> {
        require_tokens(&self.input, &self.config)?;
        // Observers follow tokens by the places where they were written, which a chain would replace.
        self.config.keeps_chains = false;
        Run::new(self.input, &self.config)
    }

    /// A subject whose main file is `text`, and which first includes this one's.
    fn followed_by(self, text: &[u8]) -> Result<Self, Diagnostic> {
        // Included, a main file that is missing would get no more than a warning.
        let is_in_memory = |path: &Path| self.config.files.iter().any(|(name, _)| name.file_name() == path.file_name());
        if let Input::File(path) = &self.input
            && !is_in_memory(path)
            && let Err(cause) = self.config.host.metadata(&self.paths().run.join(path))
            && cause.kind() == io::ErrorKind::NotFound
        {
            return Err(error(DiagnosticKind::FileNotFound, format!("{}: {}", path.display(), describe(&cause))));
        }
        let Self { input, mut config } = self;
        config.settings.kind = Some(config.settings.kind_of(input.name())?);
        config.settings.options.forced_includes.push(input.name().to_owned());
        if let Input::Text { name, bytes } = input {
            config.files.push((name, bytes.into()));
        }
        Ok(Self { input: Input::Text { name: TEXT_NAME.into(), bytes: text.to_vec() }, config })
    }
}
