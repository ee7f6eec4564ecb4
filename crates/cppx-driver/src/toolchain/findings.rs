//! All that is known of a compiler, put together from its answers.

use std::path::PathBuf;

use cppx_host::{Answer, Host, bytes_to_path};

use super::implicit::{ExtraDependency, ImplicitFlags};
use super::macros::Macros;
use super::probe::Probe;
use super::questions::Answers;
use super::witnesses::Grounds;
use super::{Toolchain, reply};

pub(super) struct Findings {
    pub(super) toolchain: Toolchain,
    pub(super) answers: Answers,
    /// That of the survey.
    pub(super) fingerprint: u64,
    /// Whether a survey must confirm the findings each time that they are used.
    pub(super) is_volatile: bool,
    pub(super) witnesses: Vec<PathBuf>,
}

impl Findings {
    /// Reads a survey, and asks for what it does not show.
    pub(super) fn gather(host: &dyn Host, probe: &Probe, survey: &Answer) -> Result<Self, String> {
        let mut directories = reply::search_list(&survey.stderr).ok_or_else(|| probe.is_no_compiler())?;
        let command = probe.preprocessor_command(host)?;
        let implicit_flags = ImplicitFlags::find(&command, &probe.flags);
        implicit_flags.remove_from(&mut directories);
        let output = reply::Output::read(&survey.stdout, &implicit_flags);
        if output.predefined.is_empty() {
            return Err(probe.is_no_compiler());
        }

        let unhidden = probe.macros_hidden_by_undef(host)?;
        let macros = Macros(unhidden.as_ref().unwrap_or(&output.predefined));
        let family = macros.family();
        let mut edition = macros.edition();
        edition.openmp |= command.iter().any(|word| word == b"-fopenmp-simd");
        let grounds = Grounds::find(host, probe, family, &survey.stderr, &bytes_to_path(&command[0]));
        let toolchain = Toolchain {
            preinclude: output.preinclude,
            directories,
            operators: output.operators,
            implicit_flags,
            extra_dependencies: ExtraDependency::find(&command),
            indirection: grounds.indirection,
            ..Toolchain::bare(family, edition, &output.predefined)
        };
        Ok(Self {
            toolchain,
            answers: output.answers,
            fingerprint: reply::fingerprint(survey),
            is_volatile: grounds.is_volatile,
            witnesses: grounds.witnesses,
        })
    }
}
