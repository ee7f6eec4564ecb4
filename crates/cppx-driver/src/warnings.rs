//! The flags that turn warnings on, off or into errors, and what they come to for one compiler. The names and defaults
//! are the rows of [`Warning`].

use cppx_toolchain::{Behavior, Form, Level, Toolchain, Warning};

use crate::bidi;

/// The warning flags of a command line. They are read before the compiler is known, so they are only kept here.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Warnings {
    /// In their order, without those that concern no preprocessor: runs that differ only in those share their work.
    switches: Vec<Switch>,
    /// Every `-W` flag, for the compiler to say which it does not know. A run takes them out at its start.
    written: Vec<String>,
    bidi: bidi::Checks,
    /// The values of `-Wundef-prefix=`.
    undef_prefixes: Vec<String>,
    silent: bool,
    errors: bool,
    pedantic_errors: bool,
    fatal_errors: bool,
    system_headers: bool,
}

/// A flag that names a warning or a group.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Switch {
    name: String,
    action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Action {
    /// `-WNAME`.
    Enable,
    /// `-Wno-NAME`.
    Disable,
    /// `-Werror=NAME`, which also turns the warning on.
    MakeError,
    /// `-Wno-error=NAME`, which does not turn it off.
    MakeWarning,
    /// clang's `-Wfatal-errors=NAME`, which also turns it on.
    MakeFatal,
}

/// clang's name for all its warnings.
const EVERYTHING: &str = "everything";

impl Warnings {
    /// Takes in `-w`, `-pedantic`, `-pedantic-errors` or any `-W…` flag. Those that concern only a compiler do nothing.
    pub fn apply(&mut self, flag: &str) {
        match flag {
            "-w" => self.silent = true,
            "-W" => self.apply("-Wextra"),
            "-pedantic" => self.apply("-Wpedantic"),
            "-pedantic-errors" => {
                self.pedantic_errors = true;
                self.apply("-Wpedantic");
            }
            _ => {
                self.written.push(flag.to_owned());
                let name = flag.strip_prefix("-W").unwrap_or_default();
                self.switch(name.strip_prefix("no-").unwrap_or(name), !name.starts_with("no-"));
            }
        }
    }

    /// Whether `-w` was given.
    pub fn are_silent(&self) -> bool {
        self.silent
    }

    /// Takes in `-WNAME`, or `-Wno-NAME` if `on` is false.
    fn switch(&mut self, name: &str, on: bool) {
        match name.split_once('=').unwrap_or((name, "")) {
            ("error", "") => self.errors = on,
            ("fatal-errors", "") => self.fatal_errors = on,
            ("system-headers", "") => self.system_headers = on,
            ("error", name) => self.push(name, if on { Action::MakeError } else { Action::MakeWarning }),
            ("fatal-errors", name) if on => self.push(name, Action::MakeFatal),
            ("undef-prefix", prefixes) if on && !prefixes.is_empty() => {
                self.undef_prefixes.extend(prefixes.split(',').map(str::to_owned));
                self.push(name, Action::Enable);
            }
            // `-Wbidi-chars=none` is `-Wno-bidi-chars`.
            (_, value) => self.push(name, if on && value != "none" { Action::Enable } else { Action::Disable }),
        }
    }

    fn push(&mut self, flag: &str, action: Action) {
        if let Some(value) = flag.strip_prefix("bidi-chars=")
            && action != Action::MakeWarning
        {
            self.bidi = bidi::Checks::named(value);
        }
        if Self::concern(flag) {
            self.switches.push(Switch { name: without_value(flag).to_owned(), action });
        }
    }

    /// Whether `-WFLAG` bears on any warning of the preprocessor.
    pub(crate) fn concern(flag: &str) -> bool {
        let name = without_value(flag);
        name == EVERYTHING || !name.is_empty() && Warning::is_flag(name)
    }

    /// Takes out the list of `-W` flags, so that a run does not ask whether the compiler knows them.
    pub fn take_written_flags(&mut self) -> Vec<String> {
        std::mem::take(&mut self.written)
    }

    pub(crate) fn bidi_checks(&self) -> bidi::Checks {
        self.bidi
    }

    pub(crate) fn in_system_headers(&self) -> bool {
        self.system_headers
    }

    pub(crate) fn errors_are_fatal(&self) -> bool {
        self.fatal_errors
    }
}

/// The `bidi-chars` of `bidi-chars=any`.
fn without_value(flag: &str) -> &str {
    flag.split_once('=').map_or(flag, |(name, _)| name)
}

/// What each warning comes to, under some flags and diagnostic pragmas.
#[derive(Clone, Debug)]
pub(crate) struct WarningMap {
    mappings: [Mapping; Warning::ALL.len()],
    undef_prefixes: Vec<String>,
    silent: bool,
    errors: bool,
    pedantic_errors: bool,
}

/// What has been said of one warning.
#[derive(Clone, Copy, Debug)]
struct Mapping {
    /// `None` if the compiler does not have the warning.
    form: Option<&'static Form>,
    enabled: Option<bool>,
    /// What counts if `enabled` is `None`.
    enabled_by_group: Option<bool>,
    is_error: Option<bool>,
    /// Whether it ends the run, if it is an error.
    is_fatal: bool,
}

impl WarningMap {
    pub(crate) fn new(flags: &Warnings, toolchain: &Toolchain) -> Self {
        let mapping = |index: usize| Mapping {
            form: toolchain.form_of(Warning::ALL[index]),
            enabled: None,
            enabled_by_group: None,
            is_error: None,
            is_fatal: false,
        };
        let mut map = Self {
            mappings: std::array::from_fn(mapping),
            undef_prefixes: flags.undef_prefixes.clone(),
            silent: flags.silent,
            errors: flags.errors,
            pedantic_errors: flags.pedantic_errors,
        };
        let behaviors = toolchain.behaviors();
        if behaviors.has(Behavior::AppleTargetMacrosMustBeDefined) && toolchain.defines("__APPLE__") {
            map.undef_prefixes.push("TARGET_OS_".to_owned());
            map.mappings[Warning::UndefPrefix as usize].apply(Action::MakeError);
        }
        for switch in &flags.switches {
            map.apply(switch, behaviors.has(Behavior::WarningGroupsNameTheirMembers));
        }
        map
    }

    fn apply(&mut self, Switch { name, action }: &Switch, groups_name_members: bool) {
        for mapping in &mut self.mappings {
            let Some(form) = mapping.form else { continue };
            let is_in_group = form.groups.contains(&name.as_str()) || groups_name_members && name == EVERYTHING;
            // Even with clang, `-Wno-gnu -pedantic` and `-Wno-undef -Weverything` leave the first flag in force.
            let yields =
                !groups_name_members || *action == Action::Enable && matches!(name.as_str(), "pedantic" | EVERYTHING);
            if form.flag == name || is_in_group && !yields {
                mapping.apply(*action);
            } else if is_in_group {
                mapping.apply_to_group(*action);
            }
        }
    }

    /// Takes in `#pragma GCC diagnostic LEVEL "-WNAME"`.
    pub(crate) fn set(&mut self, name: &str, level: Level, has: impl Fn(Behavior) -> bool) {
        let name = without_value(name);
        for mapping in &mut self.mappings {
            let Some(form) = mapping.form else { continue };
            let is_in_group = form.groups.contains(&name) || name == EVERYTHING;
            if form.flag != name && !(is_in_group && has(Behavior::WarningGroupsNameTheirMembers)) {
                continue;
            }
            mapping.enabled = Some(level != Level::Ignored);
            mapping.is_fatal = level == Level::Fatal;
            match level {
                Level::Error | Level::Fatal => mapping.is_error = Some(true),
                Level::Warning
                    if mapping.is_error == Some(true) && !has(Behavior::DiagnosticPragmaUndoesNamedError) => {}
                Level::Warning => mapping.is_error = Some(false),
                Level::Ignored => mapping.is_error = mapping.is_error.filter(|&is_error| !is_error),
            }
        }
    }

    /// The compiler's form of a warning, if it has one.
    pub(crate) fn form(&self, warning: Warning) -> Option<&'static Form> {
        self.mappings[warning as usize].form
    }

    #[inline]
    fn form_if_on(&self, warning: Warning) -> Option<&'static Form> {
        let mapping = &self.mappings[warning as usize];
        let form = mapping.form?;
        let enabled = mapping.enabled.or(mapping.enabled_by_group).unwrap_or(form.default != Level::Ignored);
        let outlasts_silence = || form.default == Level::Error && mapping.is_error != Some(false);
        if enabled && (!self.silent || outlasts_silence()) { Some(form) } else { None }
    }

    #[inline]
    pub(crate) fn is_on(&self, warning: Warning) -> bool {
        self.form_if_on(warning).is_some()
    }

    pub(crate) fn level(&self, warning: Warning) -> Level {
        let Some(form) = self.form_if_on(warning) else { return Level::Ignored };
        let is_error_unless_named = form.default == Level::Error
            || self.errors && !form.ignores_werror
            || self.pedantic_errors && form.is_required;
        let mapping = &self.mappings[warning as usize];
        match mapping.is_error.unwrap_or(is_error_unless_named) {
            true if mapping.is_fatal => Level::Fatal,
            true => Level::Error,
            false => Level::Warning,
        }
    }

    /// Whether any warning is on here that is off in `other`.
    pub(crate) fn exceeds(&self, other: &Self) -> bool {
        Warning::ALL.iter().any(|&warning| self.is_on(warning) && !other.is_on(warning))
    }

    /// Whether `-Wundef-prefix=` covers a name.
    pub(crate) fn has_undef_prefix(&self, name: &[u8]) -> bool {
        self.undef_prefixes.iter().any(|prefix| name.starts_with(prefix.as_bytes()))
    }
}

impl Mapping {
    fn apply(&mut self, action: Action) {
        match action {
            Action::Enable => self.enabled = Some(true),
            Action::Disable => self.enabled = Some(false),
            Action::MakeError | Action::MakeFatal => {
                self.enabled = Some(true);
                self.is_error = Some(true);
                self.is_fatal = action == Action::MakeFatal;
            }
            Action::MakeWarning => self.is_error = Some(false),
        }
    }

    /// Takes in a flag for a group, which the warning's own flag beats in either order.
    fn apply_to_group(&mut self, action: Action) {
        match action {
            Action::Enable => self.enabled_by_group = Some(true),
            Action::Disable => self.enabled_by_group = Some(false),
            Action::MakeError | Action::MakeFatal => {
                self.enabled_by_group = Some(true);
                // gcc makes an error only of a warning that has a flag.
                if self.form.is_some_and(|form| !form.flag.is_empty()) {
                    self.is_error = self.is_error.or(Some(true));
                }
            }
            Action::MakeWarning => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use cppx_toolchain::Edition;
    use cppx_toolchain::Family::{self, Clang, Gcc};

    use super::*;

    fn level(family: Family, flags: &str, warning: Warning) -> Level {
        let mut warnings = Warnings::default();
        for flag in flags.split(' ') {
            warnings.apply(flag);
        }
        let toolchain = Toolchain::bare(family, Edition { compiler_version: 14, ..Edition::default() }, b"");
        WarningMap::new(&warnings, &toolchain).level(warning)
    }

    #[test]
    fn a_named_flag_beats_a_later_group_only_with_gcc() {
        assert_eq!(level(Gcc, "-Wall", Warning::NestedComment), Level::Warning);
        assert_eq!(level(Gcc, "-Wno-comment -Wall", Warning::NestedComment), Level::Ignored);
        assert_eq!(level(Clang, "-Wno-comment -Wall", Warning::NestedComment), Level::Warning);
        assert_eq!(level(Gcc, "-Wno-error=cpp -Werror", Warning::WarningDirective), Level::Warning);
    }

    #[test]
    fn making_a_warning_an_error_turns_it_on_but_not_the_reverse() {
        assert_eq!(level(Gcc, "-Werror=undef", Warning::Undef), Level::Error);
        assert_eq!(level(Gcc, "-Wno-error=undef", Warning::Undef), Level::Ignored);
        assert_eq!(level(Gcc, "-Werror=undef -w", Warning::Undef), Level::Ignored);
    }

    #[test]
    fn pedantic_errors_spare_what_the_standard_allows() {
        assert_eq!(level(Gcc, "-pedantic-errors", Warning::MacroRedefined), Level::Error);
        assert_eq!(level(Gcc, "-pedantic-errors", Warning::WarningDirective), Level::Warning);
    }

    #[test]
    fn flags_that_concern_no_preprocessor_leave_no_trace() {
        let mut warnings = Warnings::default();
        warnings.apply("-Wshadow");
        warnings.apply("-Werror=format=2");
        assert_eq!(warnings.take_written_flags(), ["-Wshadow", "-Werror=format=2"]);
        assert_eq!(warnings, Warnings::default());
    }
}
