//! Starts a run of the preprocessor for an observer.

use cppx_build::{Config, Run, require_tokens};
use cppx_driver::Input;
use cppx_inspect::{Paths, explain, lint, profile};

use super::question::TEXT_NAME;
use super::{Explanation, Findings, Profile, Question};
use crate::Diagnostic;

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

    fn start(mut self) -> Result<cppx_driver::Preprocessor, Diagnostic> {
        require_tokens(&self.input, &self.config)?;
        // Observers follow tokens by the places where they were written, which a chain would replace.
        self.config.keeps_chains = false;
        Ok(Run::new(self.input, &self.config)?.engine)
    }

    /// A subject whose main file is `text`, and which first includes this one's.
    fn followed_by(self, text: &[u8]) -> Result<Self, Diagnostic> {
        let Self { input, mut config } = self;
        config.settings.kind = Some(config.settings.kind_of(input.name())?);
        config.settings.options.forced_includes.push(input.name().to_owned());
        if let Input::Text { name, bytes } = input {
            config.files.push((name, bytes.into()));
        }
        Ok(Self { input: Input::Text { name: TEXT_NAME.into(), bytes: text.to_vec() }, config })
    }
}
