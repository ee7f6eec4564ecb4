//! All that is known of a compiler, put together from its answers.

use std::path::PathBuf;

use cppx_host::{Answer, Host, bytes_to_path};

use crate::freshness::Freshness;
use crate::implicit::{ExtraDependency, ImplicitFlags};
use crate::macros::Macros;
use crate::probe::Probe;
use crate::questions::Answers;
use crate::{Edition, Family, Toolchain, reply};

pub(crate) struct SurveyResult {
    pub(crate) toolchain: Toolchain,
    pub(crate) answers: Answers,
    /// That of the survey.
    pub(crate) fingerprint: u64,
    /// Whether a survey must confirm the result each time that it is used.
    pub(crate) is_volatile: bool,
    pub(crate) watched_paths: Vec<PathBuf>,
}

impl SurveyResult {
    /// Reads a survey, and asks for what it does not show.
    pub(crate) fn gather(host: &dyn Host, probe: &Probe, survey: &Answer) -> Result<Self, String> {
        let mut directories = reply::search_list(&survey.stderr).ok_or_else(|| probe.not_a_compiler_message())?;
        let command = probe.preprocessor_command(host)?;
        let implicit_flags = ImplicitFlags::find(&command, &probe.flags);
        implicit_flags.remove_from(&mut directories);
        let output = reply::Output::read(&survey.stdout, &implicit_flags);
        if output.predefined.is_empty() {
            return Err(probe.not_a_compiler_message());
        }

        let unhidden = probe.macros_hidden_by_undef(host)?;
        let macros = Macros(unhidden.as_ref().unwrap_or(&output.predefined));
        let family = macros.family();
        let mut edition = macros.edition();
        if family == Family::Clang {
            add_modes(&mut edition, &command);
        }
        edition.openmp_simd = has_flag(&command, "-fopenmp-simd");
        let freshness = Freshness::find(host, probe, family, &survey.stderr, &bytes_to_path(&command[0]));
        let toolchain = Toolchain {
            preinclude: output.preinclude,
            directories,
            operators: output.operators,
            implicit_flags,
            extra_dependencies: ExtraDependency::find(&command),
            indirection: freshness.indirection,
            ..Toolchain::bare(family, edition, &output.predefined)
        };
        Ok(Self {
            toolchain,
            answers: output.answers,
            fingerprint: reply::fingerprint(survey),
            is_volatile: freshness.is_volatile,
            watched_paths: freshness.watched_paths,
        })
    }
}

/// What clang's own command shows, and its macros do not.
fn add_modes(edition: &mut Edition, command: &[Vec<u8>]) {
    edition.ms_compatibility = has_flag(command, "-fms-compatibility");
    edition.ms_extensions = edition.ms_compatibility || has_flag(command, "-fms-extensions");
    // Under `-fms-compatibility -std=c11`, `__STRICT_ANSI__` is not defined.
    let standard = command.iter().rev().find_map(|word| word.strip_prefix(b"-std="));
    edition.strict |= edition.ms_compatibility && standard.is_some_and(|name| !name.starts_with(b"gnu"));
}

fn has_flag(command: &[Vec<u8>], flag: &str) -> bool {
    command.iter().any(|word| word == flag.as_bytes())
}
