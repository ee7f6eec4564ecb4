//! Starts a run of the preprocessor for an observer.

use cppx_driver::Input;
use cppx_driver::options::Mode;
use cppx_inspect::{Paths, explain, lint, profile};

use super::question::TEXT_NAME;
use super::{Explanation, Findings, Profile, Question};
use crate::{Config, Diagnostic, Preprocessor, Source, error};

#[derive(Debug)]
pub(super) struct Subject {
    pub(super) source: Source,
    pub(super) config: Config,
}

impl Subject {
    pub(super) fn explain(
        self,
        question: &Question,
        report: &mut dyn FnMut(Diagnostic),
    ) -> Result<Explanation, Diagnostic> {
        let resolved = question.resolve(1, &self.config.host, self.paths());
        let subject = match &question.text {
            Some(text) => self.followed_by(text)?,
            None => self,
        };
        explain::c::explain(&mut subject.start()?, resolved, report)
    }

    pub(super) fn profile(self, report: &mut dyn FnMut(Diagnostic)) -> Result<Profile, Diagnostic> {
        let paths = self.paths();
        Ok(profile::c::profile(&mut self.start()?, paths, report))
    }

    pub(super) fn lint(self, report: &mut dyn FnMut(Diagnostic)) -> Result<Findings, Diagnostic> {
        let paths = self.paths();
        Ok(lint::c::lint(&mut self.start()?, paths, report))
    }

    fn paths(&self) -> Paths {
        super::paths(&*self.config.host, self.config.settings.options.directory.as_deref())
    }

    fn start(self) -> Result<cppx_driver::Preprocessor, Diagnostic> {
        require_tokens(&self.source, &self.config)?;
        // Observers follow tokens by the places where they were written, which a chain would replace.
        Ok(Preprocessor::new(self.source, &self.config.with_chains(false))?.engine)
    }

    /// A subject whose main file is `text`, and which first includes this one's.
    fn followed_by(self, text: &[u8]) -> Result<Self, Diagnostic> {
        let Self { source, mut config } = self;
        config.settings.kind = Some(config.settings.kind_of(source.name()).map_err(error)?);
        config.settings.options.forced_includes.push(source.name().to_owned());
        if let Input::Text { name, bytes } = source.0 {
            config = config.with_file(name, bytes);
        }
        Ok(Self { source: Source::text(TEXT_NAME, text), config })
    }
}

/// Traditional preprocessing works on text, so it has no steps to watch.
pub(super) fn require_tokens(source: &Source, config: &Config) -> Result<(), Diagnostic> {
    match config.settings.mode(config.settings.kind_of(source.name()).map_err(error)?) {
        Mode::Traditional => Err(error("the macros of Fortran and of -traditional-cpp cannot be followed")),
        _ => Ok(()),
    }
}
