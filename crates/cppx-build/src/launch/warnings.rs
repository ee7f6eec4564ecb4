//! Which warnings a compiler gives for the text as it would for the source.

use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Place, Severity};
use cppx_toolchain::Family;

use super::{Declined, decline};
use crate::command::WrittenFlag;

/// A warning whose name holds one of these looks at files as wholes, which the text no longer has.
const ON_FILES: &str =
    "everything header include-next nonportable-system-include whitespace eof traditional unused-macros";

/// In clang's finished text, there are also no comments and no calls of macros to look at.
const ON_COMMENTS_AND_CALLS: &str = "compat directive documentation include macro pragma-pack";

/// Warnings whose names hold one of those parts, and that are kept all the same. Each concerns only the compiler
/// proper, or only directives that the compiler sees again, or is one that cppx gives itself.
const KEPT: &str = "builtin-macro-redefined embedded-directive header-guard include-next-outside-header keyword-macro \
    macro-redefined missing-include-dirs pragma-once-outside-header reserved-id-macro reserved-macro-identifier \
    tentative-definition-compat traditional-conversion unknown-directives variadic-macros";

/// A warning of clang's whose name holds one of these may concern the form of tokens and files.
const ON_EXTENSIONS: &str = "c++-keyword extension gnu pedantic utf8";

/// More of that sort, whose names would otherwise count them as lost.
const ALSO_ON_EXTENSIONS: &str = "gnu-zero-variadic-macro-arguments newline-eof variadic-macro-arguments-omitted";

/// The messages are searched once for each.
const MAX_EXPECTED: usize = 200;

/// What becomes of a warning when the compiler is given the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Survival {
    Kept,
    /// It is kept if the source passes the checks of `extensions.rs`.
    KeptIfStandard,
    Lost,
}

/// What becomes of the warning or group `-WNAME`.
pub(super) fn survival(name: &str, family: Family) -> Survival {
    let is_in = |list: &str| list.split(' ').any(|listed| listed == name);
    let holds_any = |parts: &str| parts.split(' ').any(|part| name.contains(part));
    let is_clang = family == Family::Clang;
    // "compat" is meant for `-Wc++98-compat` and its kin.
    if is_in(KEPT) || name.starts_with("incompatible-") {
        Survival::Kept
    } else if is_clang && is_in(ALSO_ON_EXTENSIONS) {
        Survival::KeptIfStandard
    } else if holds_any(ON_FILES) || is_clang && holds_any(ON_COMMENTS_AND_CALLS) {
        Survival::Lost
    } else if is_clang && holds_any(ON_EXTENSIONS) {
        Survival::KeptIfStandard
    } else {
        Survival::Kept
    }
}

/// The name of the warning or group that a flag turns on, if it turns one on.
pub(super) fn turned_on(flag: &WrittenFlag) -> Option<String> {
    let value = flag.value.to_string_lossy();
    match flag.name {
        "-pedantic" | "-pedantic-errors" => Some("pedantic".to_owned()),
        "-W" if !value.starts_with("no-") => {
            Some(value.trim_start_matches("error=").trim_start_matches("fatal-errors=").to_owned())
        }
        _ => None,
    }
}

/// The warnings that cppx has found in the source. It prints none of them, since the compiler will find them again.
#[derive(Debug, Default)]
pub(super) struct ExpectedWarnings {
    /// `a.c:3:` for each.
    places: Vec<String>,
}

impl ExpectedWarnings {
    /// Takes in a diagnostic, if it is a warning about a part of the source that the text holds as it is written.
    pub(super) fn add(&mut self, diagnostic: &Diagnostic, family: Family) -> Result<(), Declined> {
        use DiagnosticKind::{
            BuiltinMacroRedefined, Comment, EndifLabels, ExpansionToDefined, ExtraTokens, MacroRedefined, Multichar,
            Trigraphs, Undef, UserWarning, WarningDirective,
        };
        let is_numbered = |place: &&Place| place.line() > 0;
        let is_in_text = match diagnostic.kind() {
            BuiltinMacroRedefined | EndifLabels | ExpansionToDefined | ExtraTokens | Multichar | Undef => true,
            UserWarning | WarningDirective => true,
            // clang numbers the lines of `<command line>`, and the text does not.
            MacroRedefined if family == Family::Clang => {
                diagnostic.notes().iter().all(|note| note.place().filter(is_numbered).is_some())
            }
            MacroRedefined | Comment | Trigraphs => family == Family::Gcc,
            _ => false,
        };
        let is_expected = is_in_text && diagnostic.severity() == Severity::Warning && self.places.len() < MAX_EXPECTED;
        let Some(place) = diagnostic.place().filter(is_numbered).filter(|_| is_expected) else {
            return decline(format!("the compiler should report '{}'", diagnostic.message()));
        };
        self.places.push(format!("{}:{}:", place.file().display(), place.line()));
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// Checks that the compiler has given each. It has not if `#if __has_include(<a.h>) && A` has become `#if 0`.
    pub(super) fn check_given(&self, messages: &[u8]) -> Result<(), Declined> {
        let messages = String::from_utf8_lossy(messages);
        let mut unclaimed: Vec<&str> = messages.lines().filter(|line| line.contains("warning: ")).collect();
        for place in &self.places {
            let Some(index) = unclaimed.iter().position(|line| line.contains(place)) else {
                return decline(format!("the preprocessed text drew no warning at {}", place.trim_end_matches(':')));
            };
            unclaimed.remove(index);
        }
        Ok(())
    }
}
