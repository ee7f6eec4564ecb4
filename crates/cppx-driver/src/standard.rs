//! What each edition of C and C++ means for the lexer and the expander.

use cppx_macro::{Bounds, Rules};
use cppx_token::Dialect;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_toolchain::{Edition, Family, Toolchain};

use crate::limits::{Limit, Limits};
use crate::options::{Language, Mode, Options};

/// The language, its edition and the compiler, together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standard {
    pub(crate) language: Language,
    pub(crate) edition: Edition,
    pub(crate) family: Family,
}

/// An edition of C and one of C++, by their years.
#[derive(Clone, Copy)]
pub(crate) struct Since(u32, u32);

const NEVER: u32 = u32::MAX;

impl Since {
    pub(crate) const C99_CXX11: Self = Self(1999, 2011);
    pub(crate) const C11_CXX11: Self = Self(2011, 2011);
    pub(crate) const C23_CXX14: Self = Self(2020, 2014);
    pub(crate) const C23_CXX17: Self = Self(2020, 2017);
    pub(crate) const C23_CXX20: Self = Self(2020, 2020);
    pub(crate) const C23_CXX23: Self = Self(2020, 2021);
    pub(crate) const C23_CXX26: Self = Self(2020, 2024);
    pub(crate) const C23_CXX98: Self = Self(2020, 0);
}

impl Standard {
    pub(crate) fn new(options: &Options, toolchain: &Toolchain) -> Self {
        Self { language: options.language, edition: toolchain.edition(), family: toolchain.family() }
    }

    pub(crate) fn is_cxx(self) -> bool {
        self.language == Language::Cxx
    }

    pub(crate) fn is_assembler(self) -> bool {
        self.language == Language::Assembler
    }

    pub(crate) fn is_clang(self) -> bool {
        self.family == Family::Clang
    }

    /// Whether the compiler is clang, or a gcc of at least this version.
    pub(crate) fn is_clang_or_gcc(self, version: u32) -> bool {
        self.is_clang() || self.edition.compiler_version >= version
    }

    /// Whether the compiler is a gcc or a clang of at least the version that is given for it.
    pub(crate) fn is_at_least(self, gcc: u32, clang: u32) -> bool {
        self.edition.compiler_version >= if self.is_clang() { clang } else { gcc }
    }

    /// Drafts count: their versions are a year or more after the edition before.
    pub(crate) fn has(self, Since(c, cxx): Since) -> bool {
        !self.is_assembler() && self.edition.version / 100 >= if self.is_cxx() { cxx } else { c }
    }

    pub(crate) fn dialect(self, options: &Options) -> Dialect {
        if options.mode == Mode::Traditional {
            return Dialect::default();
        }
        let (gnu, lexical) = (!self.edition.strict && !self.is_assembler(), options.lexical);
        let gnu99 = gnu && self.has(Since(1999, NEVER));
        let trigraphs_gone = self.has(Since(if self.is_clang_or_gcc(14) { 2020 } else { NEVER }, 2017));
        Dialect {
            trigraphs: lexical.trigraphs.unwrap_or(self.edition.strict && !trigraphs_gone)
                && options.mode != Mode::Preprocessed,
            digraphs: gnu || self.has(Since(1994, 0)),
            dollars: lexical.dollars.unwrap_or(!self.is_assembler()),
            line_comments: !self.edition.strict || self.has(Since(1999, 0)),
            raw_strings: gnu99 || self.has(Since(NEVER, 2011)),
            unicode_literals: gnu99 && !self.is_clang() || self.has(Since::C11_CXX11),
            utf8_characters: self.has(Since::C23_CXX17),
            user_literals: self.has(Since(NEVER, 2011)),
            digit_separators: self.has(Since::C23_CXX14),
            hex_floats: !self.edition.strict || self.has(Since(1999, 2017)),
            extended_identifiers: lexical.extended_identifiers.unwrap_or(self.has(Since(1999, 0))),
            scope: gnu || self.has(Since::C23_CXX98),
            cxx_operators: self.is_cxx(),
            verbatim_comments: self.is_clang(),
            spaceship: self.has(Since(NEVER, 2020)),
        }
    }

    pub(crate) fn rules(self, options: &Options) -> Rules {
        Rules {
            dialect: self.dialect(options),
            assembler: self.is_assembler() || options.mode == Mode::Traditional,
            strict: self.edition.strict,
            variadic_argument_required: options.warnings.is_on(DiagnosticKind::Pedantic) && !self.has(Since::C23_CXX20),
            line_of_closing_paren: self.is_clang(),
        }
    }
}

pub(crate) fn bounds(limits: &Limits) -> Bounds {
    Bounds {
        nesting: limits.get(Limit::Nesting),
        memory: limits.get(Limit::Memory),
        calls: limits.get(Limit::Calls),
        output: limits.get(Limit::Output),
        token_length: limits.get(Limit::TokenLength),
    }
}
