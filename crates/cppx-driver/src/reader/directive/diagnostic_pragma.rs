//! `#pragma GCC diagnostic` and `#pragma clang diagnostic`, as far as they bear on the preprocessor's own warnings.

use std::sync::Arc;

use cppx_macro::Expander;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Location, Token};
use cppx_toolchain::{Behavior, Level, Warning};

use crate::literal;
use crate::reader::Reader;
use crate::reader::lex::collect_line;
use crate::warnings::{WarningMap, Warnings};

/// What the diagnostic pragmas of a run have done so far.
#[derive(Default)]
pub(crate) struct DiagnosticPragmas {
    /// `None` while the command line's warnings hold.
    pub(in crate::reader) current: Option<Arc<WarningMap>>,
    pushed: Vec<Option<Arc<WarningMap>>>,
    /// The places in the main file where `-Wunused-macros` is turned on or off, in order.
    unused_macros: Vec<(Location, bool)>,
}

impl Reader {
    /// Runs the rest of a diagnostic pragma, and says whether the compiler passes it on.
    pub(super) fn diagnostic_pragma(&mut self, at: Location, expander: &mut Expander) -> bool {
        let start = self.frame.lexer.offset();
        let tokens = collect_line(|| self.frame.lexer.next(&mut expander.lexicon));
        self.frame.lexer.seek(start);
        let is_valid = self.run_diagnostic_pragma(&tokens, at, expander);
        is_valid || !self.standard.has(Behavior::DropsUnknownDiagnosticPragmas)
    }

    fn run_diagnostic_pragma(&mut self, tokens: &[Token], at: Location, expander: &Expander) -> bool {
        let action = *tokens.first().unwrap_or(&Token::END);
        let word = expander.lexicon.spelling(action.symbol());
        if matches!(word, b"push" | b"pop") && tokens.len() > 1 {
            let message = "extra tokens at end of #pragma diagnostic";
            self.diagnose(Warning::TokensAfterDiagnosticPush, at, message, expander);
        }
        let level = match word {
            b"push" => {
                self.push_warnings();
                return true;
            }
            b"pop" => {
                let is_paired = self.pop_warnings();
                if !is_paired {
                    self.diagnose(Warning::IgnoredPragma, at, "#pragma diagnostic pop without push", expander);
                }
                return is_paired;
            }
            b"ignored" => Level::Ignored,
            b"warning" => Level::Warning,
            b"error" => Level::Error,
            b"fatal" if self.standard.has(Behavior::ClangPragmaNamespace) => Level::Fatal,
            b"ignored_attributes" if !self.standard.has(Behavior::ClangPragmaNamespace) => return true,
            _ => {
                let message = "#pragma diagnostic takes error, warning, ignored, push or pop";
                self.diagnose(Warning::MalformedDiagnosticPragma, at, message, expander);
                return false;
            }
        };
        let Some(flag) = self.flag_of_pragma(&tokens[1..], at, expander) else { return false };
        let Some(name) = flag.strip_prefix("-W") else {
            // clang's remarks, such as `-Rpass`, are not the preprocessor's.
            let is_remark = flag.starts_with("-R");
            if !is_remark {
                let message = format!("\"{flag}\" is not the flag of a warning");
                self.diagnose(Warning::IgnoredPragma, at, message, expander);
            }
            return is_remark;
        };
        if !self.compiler_knows_warning(name) {
            self.diagnose(Warning::UnknownWarningOption, at, format!("unknown warning group \"{flag}\""), expander);
            return false;
        }
        self.set_warning(name, level);
        true
    }

    /// The value of the string literals that end the pragma. `None` means that a diagnostic has been given.
    fn flag_of_pragma(&mut self, tokens: &[Token], at: Location, expander: &Expander) -> Option<String> {
        let is_strict = self.standard.has(Behavior::DropsUnknownDiagnosticPragmas);
        let value = |token: &Token| literal::string_value(expander.lexicon.spelling(token.symbol()));
        let strings: Vec<Vec<u8>> = tokens.iter().map_while(value).collect();
        if strings.is_empty() {
            let message = "#pragma diagnostic takes a string literal";
            if is_strict {
                self.diagnose(DiagnosticKind::InvalidPragma, at, message, expander);
            } else {
                self.diagnose(Warning::MalformedDiagnosticPragma, at, message, expander);
            }
            return None;
        }
        if is_strict && strings.len() < tokens.len() {
            self.diagnose(Warning::IgnoredPragma, at, "extra tokens at end of #pragma diagnostic", expander);
            return None;
        }
        Some(String::from_utf8_lossy(&strings.concat()).into_owned())
    }

    /// Whether the compiler has the warning `-WNAME`. gcc does not ask while it only preprocesses.
    fn compiler_knows_warning(&self, name: &str) -> bool {
        if !self.standard.has(Behavior::DropsUnknownDiagnosticPragmas) || name == "everything" {
            return true;
        }
        name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"#+-=_".contains(&byte))
            && self.state.toolchain_answer("__has_warning", &format!("\"-W{name}\"")).as_deref() != Ok("0")
    }

    /// Gives a level to the warning or group `-WNAME`.
    pub(super) fn set_warning(&mut self, name: &str, level: Level) {
        if Warnings::concern(name) {
            let mut map = self.current_warnings().clone();
            map.set(name, level, |behavior| self.standard.has(behavior));
            self.set_warnings(Some(Arc::new(map)));
        }
    }

    pub(super) fn push_warnings(&mut self) {
        let pragmas = &mut self.state.diagnostic_pragmas;
        pragmas.pushed.push(pragmas.current.clone());
    }

    /// Goes back to the warnings of the latest push. `false` means that there is nothing to go back to.
    pub(super) fn pop_warnings(&mut self) -> bool {
        match self.state.diagnostic_pragmas.pushed.pop() {
            Some(pushed) => self.set_warnings(pushed),
            None if self.standard.has(Behavior::StrayDiagnosticPopRestoresFlags) => self.set_warnings(None),
            None => return false,
        }
        true
    }

    fn set_warnings(&mut self, map: Option<Arc<WarningMap>>) {
        self.pragma_adds_warnings = map.as_ref().is_some_and(|map| map.exceeds(&self.initial_warnings));
        let was_on = self.current_warnings().is_on(Warning::UnusedMacros);
        self.state.diagnostic_pragmas.current = map;
        if self.current_warnings().is_on(Warning::UnusedMacros) != was_on {
            let at = match self.state.includers.first() {
                Some((main, _)) => main.lexer.locate(main.lexer.offset()),
                None => self.directive_start(),
            };
            // A header of `-include` comes before all of the main file.
            if self.state.stages.is_empty() {
                self.state.diagnostic_pragmas.unused_macros.push((at, !was_on));
            }
        }
    }

    /// Whether `-Wunused-macros` was on at a definition in the main file.
    pub(super) fn warned_of_unused_macros_at(&self, definition: Location) -> bool {
        let changes = &self.state.diagnostic_pragmas.unused_macros;
        let next = changes.partition_point(|&(at, _)| at < definition);
        changes.get(next).is_none_or(|&(_, turns_on)| !turns_on)
    }
}
