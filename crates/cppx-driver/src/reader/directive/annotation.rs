//! `#pragma clang deprecated(M)`, `restrict_expansion(M)` and `final(M)`, which have later uses of a macro warned of.
//!
//! An annotated macro is another macro to a replay, and each use of it touches the run's state.

use cppx_macro::Expander;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Flags, Symbol, Token};
use cppx_toolchain::Warning;

use crate::literal;
use crate::reader::Reader;
use crate::reader::watched::Watch;

/// What the pragmas have said of one macro. A string is the reason that the pragma gave, with its `: `.
#[derive(Default)]
pub(crate) struct Annotations {
    deprecated: Option<String>,
    restricted: Option<String>,
}

impl Reader {
    /// Runs the rest of the pragma whose second word is `pragma`.
    pub(super) fn annotate_macro(&mut self, pragma: Token, expander: &mut Expander) {
        let tokens = self.rest(expander);
        let word = expander.lexicon.display(pragma.symbol());
        let (name, rest) = match tokens[..] {
            [open, name, ref rest @ ..]
                if open.is(Symbol::OPEN_PAREN)
                    && name.has(Flags::CANDIDATE)
                    && rest.iter().any(|token| token.is(Symbol::CLOSE_PAREN)) =>
            {
                (name, rest)
            }
            _ => {
                let message = format!("#pragma clang {word} takes the name of a macro in parentheses");
                return self.diagnose(DiagnosticKind::InvalidPragma, pragma.location(), message, expander);
            }
        };
        let binding = expander.table.get(name.symbol());
        if !binding.is_defined() {
            let message = format!("no macro named \"{}\"", expander.lexicon.display(name.symbol()));
            return self.diagnose(DiagnosticKind::InvalidPragma, name.location(), message, expander);
        }
        if word == "final" {
            // This outlasts an `#undef`, so it is said of the name and not of the macro.
            return self.watch(name.symbol(), Watch::Final, expander);
        }
        let strings = rest.iter().filter_map(|token| literal::string_value(expander.lexicon.spelling(token.symbol())));
        let reason: Vec<u8> = strings.flatten().collect();
        let reason = if reason.is_empty() { String::new() } else { format!(": {}", String::from_utf8_lossy(&reason)) };
        let annotations = self.state.annotations.entry(name.symbol()).or_default();
        if !binding.is_annotated() {
            // Those were an earlier definition's.
            *annotations = Annotations::default();
        }
        if word == "deprecated" {
            annotations.deprecated = Some(reason);
        } else {
            annotations.restricted = Some(reason);
        }
        expander.table.set(name.symbol(), binding.annotated());
    }

    /// Warns that an annotated macro is expanded or tested.
    #[cold]
    pub(in crate::reader) fn check_annotated_use(&mut self, name: Token, expander: &Expander) {
        self.was_read_by_expansion = true;
        let Some(annotations) = self.state.annotations.get(&name.symbol()) else { return };
        let deprecated = annotations.deprecated.clone();
        let restricted = annotations.restricted.clone();
        let spelling = expander.lexicon.display(name.symbol());
        // The name may lie in a system header's macro, but it is the user who calls that.
        let at = expander.chain().last().unwrap_or(name).location();
        if let Some(reason) = deprecated {
            let message = format!("macro \"{spelling}\" has been marked as deprecated{reason}");
            self.diagnose(Warning::DeprecatedMacro, at, message, expander);
        }
        if let Some(reason) = restricted
            && !self.is_in_main_file()
        {
            let message = format!("macro \"{spelling}\" has been marked as unsafe for use in headers{reason}");
            self.diagnose(Warning::RestrictedMacro, at, message, expander);
        }
    }

    /// Warns if the name of a `#define` or an `#undef` has been made final.
    #[cold]
    pub(super) fn check_final(&mut self, name: Token, expander: &Expander) {
        if self.watched.get(name.symbol()) == Some(Watch::Final) {
            let message = format!("macro \"{}\" has been marked as final", expander.lexicon.display(name.symbol()));
            self.diagnose(Warning::FinalMacro, name.location(), message, expander);
        }
    }
}
