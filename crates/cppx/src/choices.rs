//! What a [`Config`](crate::Config) chooses among. The engine has enums of its own, which are thus free to change.

use std::path::PathBuf;

use cppx_driver::{limits, options};

/// The compiler whose predefined macros, directories and answers to `__has_builtin` and its kin a run takes on.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compiler {
    /// None: cppx's own macros and freestanding headers serve, and no process is started.
    #[default]
    BuiltIn,
    /// `cc` on `PATH`, or [`Self::BuiltIn`] if there is none.
    System,
    /// gcc or clang, by a path or by a name on `PATH`.
    Program(PathBuf),
}

impl Compiler {
    pub(crate) fn for_engine(self) -> cppx_toolchain::Compiler {
        match self {
            Self::BuiltIn => cppx_toolchain::Compiler::BuiltIn,
            Self::System => cppx_toolchain::Compiler::System,
            Self::Program(program) => cppx_toolchain::Compiler::Program(program),
        }
    }
}

/// The language of a source. The flag `-std` chooses its edition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// C.
    C,
    /// C++.
    Cxx,
    /// Assembly, linker scripts and device trees: an unknown directive is text, and `$` is no letter.
    Assembler,
}

impl Language {
    pub(crate) fn for_engine(self) -> options::Language {
        match self {
            Self::C => options::Language::C,
            Self::Cxx => options::Language::Cxx,
            Self::Assembler => options::Language::Assembler,
        }
    }
}

/// Something that is bounded, so that no input can exhaust time or memory. Going past a bound is an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// Files open inside one another: `-fmax-include-depth`.
    IncludeDepth,
    /// Files entered in one run: `-fmax-include-count`.
    IncludeCount,
    /// Bytes in one file: `-fmax-file-size`.
    FileSize,
    /// Bytes in one token made by `#` or `##`: `-fmax-token-length`.
    TokenLength,
    /// Calls inside the arguments of calls, and operators or parentheses inside one another in `#if`: `-fmax-nesting`.
    Nesting,
    /// Bytes held for each of the expansion in progress, spellings, definitions and source files: `-fmax-memory`.
    Memory,
    /// Macro calls in one top-level expansion, with a long call counted as several: `-fmax-expansion-calls`.
    Calls,
    /// Tokens that one top-level expansion gives: `-fmax-expansion-output`.
    Output,
}

impl Limit {
    pub(crate) fn for_engine(self) -> limits::Limit {
        match self {
            Self::IncludeDepth => limits::Limit::IncludeDepth,
            Self::IncludeCount => limits::Limit::IncludeCount,
            Self::FileSize => limits::Limit::FileSize,
            Self::TokenLength => limits::Limit::TokenLength,
            Self::Nesting => limits::Limit::Nesting,
            Self::Memory => limits::Limit::Memory,
            Self::Calls => limits::Limit::Calls,
            Self::Output => limits::Limit::Output,
        }
    }
}
