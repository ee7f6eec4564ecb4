//! The `-M` family: whether a Make rule is written, where, and for what target.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use cppx_host::path_to_bytes;

use crate::make_rule::Target;

/// How a rule relates to the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RuleRequest {
    /// `-MD` and `-MMD`.
    Beside,
    /// `-M` and `-MM`.
    Instead,
}

/// The sum of the `-M` flags.
#[derive(Clone, Debug, Default)]
pub struct RuleOptions {
    /// Whether a rule is wanted.
    pub request: Option<RuleRequest>,
    /// `-MM` and `-MMD`.
    pub omit_system_headers: bool,
    /// `-MF`.
    pub file: Option<PathBuf>,
    /// `-MT` and `-MQ`.
    pub targets: Vec<Target>,
    /// `-MP`.
    pub phony_headers: bool,
    /// Whether `-MD` or `-MMD` was given.
    has_own_file: bool,
    /// Whether that was through `-Wp,`, where gcc's driver does not see it and so does not name the target.
    pub bypassed_driver: bool,
}

impl RuleOptions {
    pub(super) fn ask_for_all(&mut self, request: RuleRequest) {
        self.request = self.request.max(Some(request));
        self.has_own_file |= request == RuleRequest::Beside;
    }

    pub(super) fn ask_for_own(&mut self, request: RuleRequest) {
        self.ask_for_all(request);
        self.omit_system_headers = true;
    }

    /// After `-Wp,`, `-MD FILE` stands for `-MD -MF FILE`.
    pub(super) fn translate_for_driver(&mut self, words: Vec<OsString>) -> Vec<OsString> {
        let mut translated = Vec::new();
        for word in words {
            let takes_file = word == "-MD" || word == "-MMD";
            translated.push(word);
            if takes_file {
                translated.push("-MF".into());
                self.bypassed_driver |= self.request.is_none();
            }
        }
        translated
    }

    pub(super) fn check(&self, allows_missing_headers: bool) -> Result<(), String> {
        if allows_missing_headers && self.request != Some(RuleRequest::Instead) {
            return Err("'-MG' needs -M or -MM".to_owned());
        }
        if self.request.is_none() && (self.file.is_some() || !self.targets.is_empty() || self.phony_headers) {
            return Err("'-MF', '-MT', '-MQ' and '-MP' need -M, -MM, -MD or -MMD".to_owned());
        }
        Ok(())
    }

    /// The file for the rule of `source`, given `-o`. `-` is standard output.
    pub fn destination(&self, source: &Path, output: Option<&Path>) -> Option<PathBuf> {
        self.request?;
        Some(match (&self.file, output) {
            (Some(file), _) => file.clone(),
            (None, Some(output)) if self.has_own_file => output.with_extension("d"),
            (None, None) if self.has_own_file => sibling(source, "d"),
            (None, output) => output.unwrap_or(Path::new("-")).to_owned(),
        })
    }

    /// The targets of the rule for `source`. Without `-MT` and `-MQ` that is `object`, or else what `cc -c` would make.
    pub fn targets(&self, source: &Path, object: Option<&Path>) -> Vec<Target> {
        if !self.targets.is_empty() {
            return self.targets.clone();
        }
        let default = if source == "-" { source.to_owned() } else { sibling(source, "o") };
        vec![Target::File(path_to_bytes(object.unwrap_or(&default)).to_vec())]
    }
}

/// A file in the current directory that is named after `source`.
fn sibling(source: &Path, extension: &str) -> PathBuf {
    Path::new(source.file_name().unwrap_or(OsStr::new("-"))).with_extension(extension)
}
