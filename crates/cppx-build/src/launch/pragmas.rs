//! The pragmas that are known to do the same in preprocessed text as in its source.

use std::sync::Arc;

use cppx_driver::observer::View;
use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Lexer, Lexicon, Location, Text};
use cppx_toolchain::Family;

use super::warnings::{Survival, survival};
use super::{Declined, decline};

/// Those that concern only the compiler proper, by their first word.
const FOR_THE_COMPILER: &str = "STDC acc endregion mark message nounroll omp pack redefine_extname region \
    scalar_storage_order unroll weak";
/// The same, by their word after `GCC` or `clang`.
const FOR_THE_COMPILER_IN_NAMESPACE: &str = "attribute ivdep loop novector section unroll visibility warning";

/// Whom a pragma is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// The compiler proper.
    Compiler,
    /// The preprocessor, which can run it in the text as well.
    Preprocessor,
    /// The inclusion of files, which is done by the time of the text.
    Inclusion,
}

/// How and where a pragma was written.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub(super) is_operator: bool,
    pub(super) is_in_system_header: bool,
}

/// Classifies the pragmas of one run, in order.
pub(super) struct Pragmas {
    family: Family,
    dialect: Dialect,
    lexicon: Lexicon,
    /// For each level of `#pragma pack(push)`, whether an alignment is set.
    packing: Vec<bool>,
}

impl Pragmas {
    pub(super) fn new(family: Family, dialect: Dialect) -> Self {
        Self { family, dialect, lexicon: Lexicon::default(), packing: vec![false] }
    }

    /// The role of the pragma with this text, if it is safe.
    pub(super) fn classify(&mut self, text: &[u8], site: Site, view: View) -> Result<Role, Declined> {
        let words = self.words(text);
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let is_listed = |word: &str, list: &str| list.split(' ').any(|listed| listed == word);
        let (role, is_safe) = match words[..] {
            [] => (Role::Compiler, true),
            // gcc's text is made without expanding macros, so an operator comes too late to steer the directives.
            ["once"] | ["GCC" | "clang", "system_header"] => (Role::Inclusion, !site.is_operator),
            ["push_macro" | "pop_macro", ..] | ["GCC" | "clang", "poison", ..] => {
                (Role::Preprocessor, !site.is_operator)
            }
            // cppx gives the warnings of these itself, and a job that draws one is declined.
            ["clang", "deprecated" | "restrict_expansion" | "final", ..] => (Role::Preprocessor, !site.is_operator),
            ["GCC" | "clang", "diagnostic", "warning" | "error" | "fatal", flag] => {
                let name = flag.trim_matches('"').trim_start_matches("-W");
                (Role::Preprocessor, survival(name, self.family) == Survival::Kept)
            }
            ["GCC" | "clang", "diagnostic", "push" | "pop" | "ignored" | "ignored_attributes", ..] => {
                (Role::Preprocessor, true)
            }
            // These change gcc's predefined macros, which gcc 12 does only when it compiles. gcc's own headers, such as
            // <immintrin.h>, never choose a header by those macros.
            ["GCC", "target" | "optimize" | "push_options" | "pop_options" | "reset_options", ..] => {
                (Role::Compiler, site.is_in_system_header || self.family == Family::Clang)
            }
            ["GCC" | "clang", word, ..] => (Role::Compiler, is_listed(word, FOR_THE_COMPILER_IN_NAMESPACE)),
            [word, ..] => (Role::Compiler, is_listed(word, FOR_THE_COMPILER)),
        };
        let shown = String::from_utf8_lossy(text);
        if !is_safe {
            return decline(format!("'#pragma {shown}' is not known to be safe"));
        }
        if self.family == Family::Clang && role == Role::Compiler {
            // clang expands the `N` of `#pragma pack(N)` when it compiles, but not under `-E`.
            let is_macro = |word: &str| {
                let name = view.lexicon().interner().get(word.as_bytes());
                name.is_some_and(|name| view.expander.table.get(name).is_defined())
            };
            if words.iter().any(|word| is_macro(word)) {
                return decline(format!("'#pragma {shown}' holds a macro"));
            }
            self.follow_packing(&words);
        }
        Ok(role)
    }

    /// clang warns if a file is entered or left under `#pragma pack`, which it cannot see in the text.
    pub(super) fn check_change_of_file(&self) -> Result<(), Declined> {
        if self.packing == [false] { Ok(()) } else { decline("'#pragma pack' is in force at the edge of a file") }
    }

    fn follow_packing(&mut self, words: &[&str]) {
        match words {
            ["pack", "(", "push", ..] => self.packing.push(true),
            ["pack", "(", "pop", ..] if self.packing.len() > 1 => _ = self.packing.pop(),
            ["pack", "(", operand, ..] => {
                self.packing.pop();
                self.packing.push(*operand != ")");
            }
            _ => {}
        }
    }

    fn words(&mut self, text: &[u8]) -> Vec<String> {
        let mut lexer = Lexer::new(Arc::new(Text::new(text.to_vec())), Location::NONE, self.dialect, Vectors::best());
        let mut words = Vec::new();
        loop {
            let token = lexer.next(&mut self.lexicon);
            if token.is_end() {
                return words;
            }
            words.push(self.lexicon.display(token.symbol()));
        }
    }
}
