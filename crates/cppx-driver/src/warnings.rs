//! Warnings under gcc's names, and the flags that turn them on, off or into errors.

use cppx_token::diagnostic::Severity;

/// When a warning is on without being named.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Enabled {
    Always,
    /// Always, and `-pedantic-errors` makes it an error: the standard requires a diagnostic.
    AsRequired,
    WithAll,
    /// With `-pedantic` or `-Wextra`.
    WithExtra,
    WithPedantic,
    Never,
}

macro_rules! warnings {
    ($($variant:ident $name:literal $enabled:ident,)*) => {
        /// A kind of warning. Those with an empty name have no flag of their own.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Warning { $($variant),* }

        const TABLE: &[(&str, Enabled)] = &[$(($name, Enabled::$enabled)),*];
    };
}

warnings! {
    Unnamed "" Always,
    Required "" AsRequired,
    BuiltinMacroRedefined "builtin-macro-redefined" Always,
    Comment "comment" WithAll,
    Cpp "cpp" Always,
    DateTime "date-time" Never,
    Deprecated "deprecated" Always,
    EndifLabels "endif-labels" AsRequired,
    ExpansionToDefined "expansion-to-defined" WithExtra,
    MacroRedefined "macro-redefined" AsRequired,
    MissingIncludeDirs "missing-include-dirs" Never,
    Multichar "multichar" Always,
    Pedantic "pedantic" WithPedantic,
    Trigraphs "trigraphs" Always,
    Undef "undef" Never,
    UnusedMacros "unused-macros" Never,
    VariadicMacros "variadic-macros" WithPedantic,
}

impl Warning {
    /// The name after `-W`.
    pub(crate) fn name(self) -> &'static str {
        TABLE[self as usize].0
    }
}

/// The sum of the warning flags.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Warnings {
    named: [Choice; TABLE.len()],
    silent: bool,
    all: bool,
    extra: bool,
    errors: bool,
    pedantic_errors: bool,
    fatal_errors: bool,
    system_headers: bool,
}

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
                let Some(row) = TABLE.iter().position(|row| row.0 == name && !name.is_empty()) else { return };
                let choice = &mut self.named[row];
                if as_error.is_some() {
                    choice.is_error = Some(on);
                }
                if on || as_error.is_none() {
                    choice.enabled = Some(on);
                }
            }
        }
    }

    /// How a warning is given, if at all.
    pub(crate) fn severity(&self, warning: Warning) -> Option<Severity> {
        let (choice, default) = (self.named[warning as usize], TABLE[warning as usize].1);
        let pedantic = self.named[Warning::Pedantic as usize].enabled == Some(true);
        let enabled = choice.enabled.unwrap_or(match default {
            Enabled::Always | Enabled::AsRequired => true,
            Enabled::WithAll => self.all,
            Enabled::WithExtra => self.extra || pedantic,
            Enabled::WithPedantic => pedantic,
            Enabled::Never => false,
        });
        let required = matches!(default, Enabled::AsRequired | Enabled::WithExtra | Enabled::WithPedantic);
        let is_error = choice.is_error.unwrap_or(self.errors || required && self.pedantic_errors);
        (enabled && !self.silent).then_some(if is_error { Severity::Error } else { Severity::Warning })
    }

    pub(crate) fn is_on(&self, warning: Warning) -> bool {
        self.severity(warning).is_some()
    }

    /// Whether `-Wall` or the warning's own flag was given.
    pub(crate) fn was_asked_for(&self, warning: Warning) -> bool {
        self.named[warning as usize].enabled.unwrap_or(self.all)
    }

    pub(crate) fn in_system_headers(&self) -> bool {
        self.system_headers
    }

    pub(crate) fn errors_are_fatal(&self) -> bool {
        self.fatal_errors
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn severity(flags: &str, warning: Warning) -> Option<Severity> {
        let mut warnings = Warnings::default();
        flags.split(' ').for_each(|flag| warnings.apply(flag));
        warnings.severity(warning)
    }

    #[test]
    fn a_named_flag_beats_a_group_in_either_order() {
        assert_eq!(severity("-Wall", Warning::Comment), Some(Severity::Warning));
        assert_eq!(severity("-Wno-comment -Wall", Warning::Comment), None);
        assert_eq!(severity("-Wno-error=cpp -Werror", Warning::Cpp), Some(Severity::Warning));
    }

    #[test]
    fn making_a_warning_an_error_turns_it_on_but_not_the_reverse() {
        assert_eq!(severity("-Werror=undef", Warning::Undef), Some(Severity::Error));
        assert_eq!(severity("-Wno-error=undef", Warning::Undef), None);
        assert_eq!(severity("-Werror=undef -w", Warning::Undef), None);
    }

    #[test]
    fn pedantic_errors_spare_what_the_standard_allows() {
        assert_eq!(severity("-pedantic-errors", Warning::MacroRedefined), Some(Severity::Error));
        assert_eq!(severity("-pedantic-errors", Warning::Cpp), Some(Severity::Warning));
    }
}
