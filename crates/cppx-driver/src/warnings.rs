//! The flags that turn warnings on, off or into errors. The names and defaults are in [`cppx_token::diagnostic_kind`].

use cppx_token::diagnostic::{DiagnosticKind, Severity};
use cppx_token::diagnostic_kind::{ALL_KINDS, Enabled, enabled_by_default};

/// What all the warning flags of a command line come to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Warnings {
    named: Choices,
    silent: bool,
    all: bool,
    extra: bool,
    errors: bool,
    pedantic_errors: bool,
    fatal_errors: bool,
    system_headers: bool,
}

/// A [`Choice`] for each kind of diagnostic, by its discriminant.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Choices([Choice; ALL_KINDS.len()]);

impl Default for Choices {
    fn default() -> Self {
        Self([Choice::default(); ALL_KINDS.len()])
    }
}

/// What the flags that name one warning have said of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Choice {
    enabled: Option<bool>,
    is_error: Option<bool>,
}

impl Warnings {
    /// Takes in `-w`, `-pedantic`, `-pedantic-errors` or any `-W…` flag. Those that concern only a compiler do nothing.
    pub fn apply(&mut self, flag: &str) {
        match flag {
            "-w" => self.silent = true,
            "-pedantic" => self.apply("-Wpedantic"),
            "-pedantic-errors" => {
                self.pedantic_errors = true;
                self.apply("-Wpedantic");
            }
            _ => {
                let name = flag.strip_prefix("-W").unwrap_or_default();
                self.switch(name.strip_prefix("no-").unwrap_or(name), !name.starts_with("no-"));
            }
        }
    }

    /// Takes in `-WNAME`, or `-Wno-NAME` if `on` is false.
    fn switch(&mut self, name: &str, on: bool) {
        match name {
            "all" => self.all = on,
            "" | "extra" => self.extra = on,
            "error" => self.errors = on,
            "fatal-errors" => self.fatal_errors = on,
            "system-headers" => self.system_headers = on,
            "comments" | "error=comments" => self.switch(name.trim_end_matches('s'), on),
            _ => {
                let as_error = name.strip_prefix("error=");
                let name = as_error.unwrap_or(name);
                let Some(kind) = kind_named(name) else { return };
                let choice = &mut self.named.0[kind as usize];
                if as_error.is_some() {
                    choice.is_error = Some(on);
                }
                // `-Werror=undef` turns the warning on, but `-Wno-error=undef` does not turn it off.
                if on || as_error.is_none() {
                    choice.enabled = Some(on);
                }
            }
        }
    }

    /// How a warning is given, if at all.
    pub(crate) fn severity(&self, warning: DiagnosticKind) -> Option<Severity> {
        let choice = self.named.0[warning as usize];
        let default = enabled_by_default(warning);
        let pedantic = self.named.0[DiagnosticKind::Pedantic as usize].enabled == Some(true);
        let enabled = choice.enabled.unwrap_or(match default {
            Enabled::Always | Enabled::Pedwarn => true,
            Enabled::WithAll => self.all,
            Enabled::WithExtra => self.extra || pedantic,
            Enabled::WithPedantic => pedantic,
            Enabled::Never => false,
        });
        if !enabled || self.silent {
            return None;
        }
        let required = matches!(default, Enabled::Pedwarn | Enabled::WithExtra | Enabled::WithPedantic);
        let is_error = choice.is_error.unwrap_or(self.errors || required && self.pedantic_errors);
        Some(if is_error { Severity::Error } else { Severity::Warning })
    }

    pub(crate) fn is_on(&self, warning: DiagnosticKind) -> bool {
        self.severity(warning).is_some()
    }

    /// Whether `-Wall` or the warning's own flag was given.
    pub(crate) fn was_asked_for(&self, warning: DiagnosticKind) -> bool {
        self.named.0[warning as usize].enabled.unwrap_or(self.all)
    }

    pub(crate) fn in_system_headers(&self) -> bool {
        self.system_headers
    }

    pub(crate) fn errors_are_fatal(&self) -> bool {
        self.fatal_errors
    }
}

/// The kind that `-WNAME` turns on.
fn kind_named(name: &str) -> Option<DiagnosticKind> {
    ALL_KINDS.iter().copied().find(|kind| kind.option().and_then(|flag| flag.strip_prefix("-W")) == Some(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn severity(flags: &str, warning: DiagnosticKind) -> Option<Severity> {
        let mut warnings = Warnings::default();
        for flag in flags.split(' ') {
            warnings.apply(flag);
        }
        warnings.severity(warning)
    }

    #[test]
    fn a_named_flag_beats_a_group_in_either_order() {
        assert_eq!(severity("-Wall", DiagnosticKind::Comment), Some(Severity::Warning));
        assert_eq!(severity("-Wno-comment -Wall", DiagnosticKind::Comment), None);
        assert_eq!(severity("-Wno-error=cpp -Werror", DiagnosticKind::WarningDirective), Some(Severity::Warning));
    }

    #[test]
    fn making_a_warning_an_error_turns_it_on_but_not_the_reverse() {
        assert_eq!(severity("-Werror=undef", DiagnosticKind::Undef), Some(Severity::Error));
        assert_eq!(severity("-Wno-error=undef", DiagnosticKind::Undef), None);
        assert_eq!(severity("-Werror=undef -w", DiagnosticKind::Undef), None);
    }

    #[test]
    fn pedantic_errors_spare_what_the_standard_allows() {
        assert_eq!(severity("-pedantic-errors", DiagnosticKind::MacroRedefined), Some(Severity::Error));
        assert_eq!(severity("-pedantic-errors", DiagnosticKind::WarningDirective), Some(Severity::Warning));
    }
}
