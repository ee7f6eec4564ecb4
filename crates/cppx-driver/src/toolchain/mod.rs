//! What a compiler brings to preprocessing: predefined macros, include directories and `__has_*` answers.

use std::path::{Path, PathBuf};

use cppx_host::Host;

/// Whose habits to follow where the standard leaves a choice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Family {
    /// gcc's.
    #[default]
    Gcc,
    /// clang's.
    Clang,
}

/// A compiler, under one set of flags and for one language.
#[derive(Debug, Default)]
pub struct Toolchain {
    family: Family,
    predefined: Vec<u8>,
    edition: Edition,
    directories: Vec<PathBuf>,
    operators: Vec<String>,
}

/// The facts that decide how text is cut into tokens and what `#if` makes of them. `-undef` does not hide them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edition {
    /// The value of `__STDC_VERSION__` or `__cplusplus`, or zero for C89.
    pub version: u32,
    /// Whether `__STRICT_ANSI__` is defined.
    pub strict: bool,
    /// The compiler's major version.
    pub compiler_version: u32,
    /// Whether `char` is unsigned.
    pub char_is_unsigned: bool,
    /// Whether `wchar_t` is unsigned.
    pub wchar_is_unsigned: bool,
    /// Whether `wchar_t` has 16 bits and not 32.
    pub wchar_is_short: bool,
    /// Whether `module` and `import` lines are directives.
    pub modules: bool,
    /// Whether macros are expanded in `#pragma omp`.
    pub openmp: bool,
    /// Whether macros are expanded in `#pragma acc`.
    pub openacc: bool,
}

impl Toolchain {
    /// A toolchain with no headers and no operators, which defines what the `#define` lines of `predefined` say.
    pub fn bare(family: Family, edition: Edition, predefined: &[u8]) -> Self {
        Self { family, edition, predefined: predefined.to_vec(), ..Self::default() }
    }

    /// gcc or clang.
    pub fn family(&self) -> Family {
        self.family
    }

    /// The edition of the language.
    pub fn edition(&self) -> Edition {
        self.edition
    }

    /// `#define`, `#undef` and `#assert` lines for all that the compiler defines before it reads any file.
    pub fn predefined(&self) -> &[u8] {
        &self.predefined
    }

    /// The header that is read before the input if the search finds it, such as `stdc-predef.h`.
    pub fn preinclude(&self) -> Option<&Path> {
        None
    }

    /// The system directories, in the order of the search.
    pub fn directories(&self) -> &[PathBuf] {
        &self.directories
    }

    /// The text of a header that the toolchain itself holds, by its path in one of [`Self::directories`].
    pub fn header(&self, _path: &Path) -> Option<&'static [u8]> {
        None
    }

    /// The names of the operators that [`Self::answer`] takes, such as `__has_builtin` and `__is_identifier`.
    /// `__has_include`, `__has_include_next` and `__has_embed` are not the toolchain's.
    pub fn operators(&self) -> impl Iterator<Item = &str> {
        self.operators.iter().map(String::as_str)
    }

    /// The number that `operator(operand)` gives, as the compiler spells it. The operand is an identifier, two joined
    /// by `::`, or a string literal. The error is a message for the user.
    pub fn answer(&self, _host: &dyn Host, _operator: &str, _operand: &str) -> Result<String, String> {
        Ok("0".to_owned())
    }
}
