//! The macros that gcc changes at `#pragma GCC target`, `optimize` and `reset_options`, and back at `pop_options`.
//!
//! What a pragma changes depends only on those that are in effect. So the compiler is given these alone, under `-dD`,
//! which shows each `#define` and `#undef` that it makes. One run tells both what the last pragma changes, and what the
//! `pop_options` after it does. The answers are kept in one file for each list of pragmas before the `push_options`.

use std::fmt::Write;
use std::sync::Arc;

use cppx_host::Host;
use rustc_hash::FxHashMap;

use crate::IncludeDirectory;
use crate::cache::Entry;
use crate::probe::Probe;

/// Each run is a process, so an input with no end of new pragmas must be stopped.
const MAX_RUNS: usize = 500;
const MAX_PRAGMA_LENGTH: usize = 1024;
const MAX_HEADER_SIZE: u64 = 4 << 20;

/// What follows `#pragma GCC`, in a form that is safe to put before a compiler: it names options, and nothing else.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OptionPragma(String);

impl OptionPragma {
    /// `None` unless each token is a word, a parenthesis, a comma or a string of options.
    pub fn new(name: &str, operands: &[&str]) -> Option<Self> {
        let is_safe = |token: &&str| match token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(options) => options.chars().all(|c| c.is_ascii_alphanumeric() || "-+=_.,: ".contains(c)),
            None => matches!(*token, "(" | ")" | ",") || token.chars().all(|c| c.is_ascii_alphanumeric()),
        };
        let text = format!("{name} {}", operands.join(" "));
        let is_known = matches!(name, "target" | "optimize" | "reset_options");
        if is_known && text.len() <= MAX_PRAGMA_LENGTH && operands.iter().all(is_safe) {
            Some(Self(text))
        } else {
            None
        }
    }
}

/// One change to the predefined macros.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MacroChange<'a> {
    /// What follows `#define`, such as `__AVX__ 1`.
    Define(&'a str),
    /// The name that follows `#undef`.
    Undefine(&'a str),
}

/// Changes in their order, held as directives with nothing between them.
#[derive(Clone, Debug, Default)]
pub struct MacroChanges(Arc<str>);

impl MacroChanges {
    /// Each change.
    pub fn iter(&self) -> impl Iterator<Item = MacroChange<'_>> {
        self.0.split('#').filter_map(|directive| match directive.split_once(' ')? {
            ("define", definition) => Some(MacroChange::Define(definition)),
            ("undef", name) => Some(MacroChange::Undefine(name)),
            _ => None,
        })
    }
}

/// What one pragma does to the macros.
#[derive(Clone, Debug, Default)]
pub struct PragmaEffect {
    /// What changes at the pragma.
    pub changes: MacroChanges,
    /// What changes at a `pop_options` that comes next.
    pub changes_at_pop: MacroChanges,
}

/// Effects by the [`key`] of the pragmas since the `push_options`.
type Effects = FxHashMap<String, PragmaEffect>;

/// What has been learnt of one compiler.
#[derive(Debug, Default)]
pub(crate) struct KnownEffects {
    /// By the [`key`] of the pragmas before the `push_options`.
    by_outer: FxHashMap<String, Effects>,
    /// The pragmas in the compiler's own headers, once a question has called for them.
    in_own_headers: Option<Vec<OptionPragma>>,
    runs: usize,
}

/// Whom to ask, and where the answers are kept.
pub(crate) struct Asking<'a> {
    pub(crate) host: &'a dyn Host,
    pub(crate) probe: &'a Probe,
    pub(crate) entry: Option<&'a Entry>,
    pub(crate) fingerprint: u64,
    pub(crate) directories: &'a [IncludeDirectory],
}

impl KnownEffects {
    /// The effect of the last of `inner`, which follow `outer` and a `push_options`.
    pub(crate) fn get(
        &mut self,
        asking: &Asking,
        outer: &[OptionPragma],
        inner: &[OptionPragma],
    ) -> Result<PragmaEffect, String> {
        let effects = self.by_outer.entry(key(outer)).or_default();
        let wanted = key(inner);
        if !effects.contains_key(&wanted) {
            effects.extend(asking.stored(outer));
        }
        if let Some(effect) = effects.get(&wanted) {
            return Ok(effect.clone());
        }
        if self.runs >= MAX_RUNS {
            return Err(format!("past the limit of {MAX_RUNS} new pragmas to ask the compiler about"));
        }
        self.runs += 1;
        // <immintrin.h> has over a hundred pragmas, so the first one brings the answers to all. One that is not valid
        // for the target spoils that run, and from then on each is asked by itself.
        let likely = self.in_own_headers.get_or_insert_with(|| asking.pragmas_in_own_headers());
        if matches!(inner, [only] if likely.contains(only)) {
            match asking.ask(outer, &likely.chunks(1).collect::<Vec<_>>()) {
                Ok(answers) => effects.extend(answers),
                Err(_) => likely.clear(),
            }
        }
        if !effects.contains_key(&wanted) {
            effects.extend(asking.ask(outer, &[inner])?);
        }
        asking.store(outer, effects);
        effects.get(&wanted).cloned().ok_or_else(|| asking.probe.not_a_compiler_message())
    }
}

impl Asking<'_> {
    /// Asks about several lists of pragmas in one run.
    fn ask(&self, outer: &[OptionPragma], questions: &[&[OptionPragma]]) -> Result<Effects, String> {
        let lines = |pragmas: &[OptionPragma]| -> String {
            pragmas.iter().map(|OptionPragma(text)| format!("#pragma GCC {text}\n")).collect()
        };
        let mut input = lines(outer);
        for inner in questions {
            let (earlier, last) = inner.split_at(inner.len().saturating_sub(1));
            _ = write!(input, "#pragma GCC push_options\n{}cppx_part\n{}cppx_part\n", lines(earlier), lines(last));
            input += "#pragma GCC pop_options\ncppx_part\n";
        }
        let output = self.probe.text_with_definitions(self.host, &input)?;
        let changes = |part: &str| {
            let directives = part.lines().filter(|line| line.starts_with("#define ") || line.starts_with("#undef "));
            MacroChanges(directives.collect::<String>().into())
        };
        let parts: Vec<&str> = output.split("cppx_part").collect();
        let mut effects = Effects::default();
        for (inner, [_, at_pragma, at_pop]) in questions.iter().zip(parts.as_chunks().0) {
            effects.insert(key(inner), PragmaEffect { changes: changes(at_pragma), changes_at_pop: changes(at_pop) });
        }
        Ok(effects)
    }

    /// Each `#pragma GCC target("…")` in the directory that has the compiler's `<stdarg.h>`.
    fn pragmas_in_own_headers(&self) -> Vec<OptionPragma> {
        let mut directories = self.directories.iter().map(|directory| &directory.path);
        let Some(own) = directories.find(|path| self.host.metadata(&path.join("stdarg.h")).is_ok()) else {
            return Vec::new();
        };
        let mut pragmas = Vec::new();
        for name in self.host.list(own).unwrap_or_default() {
            let Ok(header) = self.host.read(&own.join(name), MAX_HEADER_SIZE) else { continue };
            for start in memchr::memmem::find_iter(&header.bytes, b"#pragma GCC target") {
                let line = header.bytes[start..].split(|&byte| byte == b'\n').next().unwrap_or_default();
                if let Some(options) = String::from_utf8_lossy(line).split('"').nth(1)
                    && let Some(pragma) = OptionPragma::new("target", &["(", &format!("\"{options}\""), ")"])
                    && !pragmas.contains(&pragma)
                {
                    pragmas.push(pragma);
                }
            }
        }
        pragmas
    }

    /// The effects on disk. Each is a line of three fields, with tabs between them.
    fn stored(&self, outer: &[OptionPragma]) -> Effects {
        let text = self.entry.and_then(|entry| entry.read_supplement(self.host, self.fingerprint, &key(outer)));
        let mut effects = Effects::default();
        for line in text.unwrap_or_default().lines() {
            if let [inner, at_pragma, at_pop] = line.split('\t').collect::<Vec<_>>()[..] {
                let [changes, changes_at_pop] = [at_pragma, at_pop].map(|text| MacroChanges(text.into()));
                effects.insert(inner.to_owned(), PragmaEffect { changes, changes_at_pop });
            }
        }
        effects
    }

    fn store(&self, outer: &[OptionPragma], effects: &Effects) {
        let Some(entry) = self.entry else { return };
        let mut text = String::new();
        for (inner, effect) in effects {
            _ = writeln!(text, "{inner}\t{}\t{}", effect.changes.0, effect.changes_at_pop.0);
        }
        entry.write_supplement(self.host, self.fingerprint, &key(outer), &text);
    }
}

fn key(pragmas: &[OptionPragma]) -> String {
    pragmas.iter().flat_map(|OptionPragma(text)| [text, ";"]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pragma_names_options_and_nothing_else() {
        assert!(OptionPragma::new("target", &["(", "\"arch=znver2,no-sse4.1\"", ")"]).is_some());
        assert!(OptionPragma::new("optimize", &["2", ",", "\"-ffast-math\""]).is_some());
        for token in ["\"a\\\"", "\"a\nb\"", "\"profile-use=/a\"", "_Pragma", "/*", "#"] {
            assert_eq!(OptionPragma::new("optimize", &[token]), None, "{token}");
        }
        assert_eq!(OptionPragma::new("dependency", &["\"a\""]), None);
    }
}
