//! Internal to cppx: use the `cppx` crate. What a compiler brings to preprocessing: predefined macros, include
//! directories and `__has_*` answers.
//!
//! System headers branch on all three, so the only way to match a compiler is to ask it. It is asked about itself,
//! never about the user's files. What it says is kept on disk, and a warm run starts no process unless the compiler is
//! behind a wrapper, which may choose another each time.

mod behavior;
mod builtin;
mod cache;
mod compiler;
mod directory;
mod flags;
mod freshness;
mod implicit;
mod language;
mod macros;
mod openmp;
mod option_pragmas;
mod probe;
mod questions;
mod reply;
mod survey;

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use cppx_host::{Host, for_compiler};
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Severity};

pub use self::behavior::{Behavior, Behaviors};
pub use self::compiler::{find_program, is_named_like_a_compiler};
pub use self::directory::IncludeDirectory;
pub use self::flags::{FlagClass, classify_flag, flag_words};
pub use self::freshness::Indirection;
pub use self::implicit::{ExtraDependency, ImplicitFlags};
pub use self::language::Language;
pub use self::option_pragmas::{MacroChange, MacroChanges, OptionPragma, PragmaEffect};
pub use self::probe::OUTPUT_VARIABLES;
use self::questions::Question;
pub use self::reply::first_error;
pub use self::warning::{Form, Level, Warning};

/// Which compiler to match.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compiler {
    /// `cc` on `PATH`, or [`Self::BuiltIn`] if there is none.
    System,
    /// None: cppx's own macros and freestanding headers serve, and no process is started.
    #[default]
    BuiltIn,
    /// gcc or clang, by a path or by a name on `PATH`.
    Program(PathBuf),
}

impl Compiler {
    /// Reads the value of `--cc`: a program, or `none`.
    pub fn named(name: &OsStr) -> Self {
        if name == "none" { Self::BuiltIn } else { Self::Program(name.into()) }
    }
}

/// All that decides a [`Toolchain`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Request {
    /// Whom to ask.
    pub compiler: Compiler,
    /// The language of the input.
    pub language: Language,
    /// The compiler's flags, each in one word. All are passed on, so [`classify_flag`] should have seen them.
    pub flags: Vec<OsString>,
    /// Where relative paths in the flags start, if not in the host's current directory.
    pub directory: Option<PathBuf>,
}

impl Request {
    /// Without what cannot matter, so that requests for the same toolchain are equal.
    #[must_use]
    pub fn normalized(mut self) -> Self {
        if !self.depends_on_directory() {
            self.directory = None;
        }
        self
    }

    /// Whether a flag may hold a relative path.
    fn depends_on_directory(&self) -> bool {
        self.flags.iter().any(|flag| flags::split_path(flag).is_some() || classify_flag(flag) == FlagClass::Unknown)
    }
}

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
    behaviors: Behaviors,
    flags: Vec<OsString>,
    predefined: Vec<u8>,
    edition: Edition,
    preinclude: Option<PathBuf>,
    directories: Vec<IncludeDirectory>,
    operators: Vec<String>,
    implicit_flags: ImplicitFlags,
    extra_dependencies: Vec<ExtraDependency>,
    indirection: Indirection,
    answer_source: AnswerSource,
}

/// Who answers `__has_builtin` and its kin.
#[derive(Debug, Default)]
enum AnswerSource {
    #[default]
    None,
    BuiltIn(Language),
    Compiler(Box<compiler::InstalledCompiler>),
}

/// The facts that decide how text is cut into tokens and what `#if` makes of them. `-undef` does not hide them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edition {
    /// The value of `__STDC_VERSION__` or `__cplusplus`, or zero for C89.
    pub version: u32,
    /// Whether GNU extensions are off, as with `-std=c11`.
    pub strict: bool,
    /// The compiler's major version.
    pub compiler_version: u32,
    /// Whether `char` is unsigned.
    pub char_is_unsigned: bool,
    /// Whether `wchar_t` is unsigned.
    pub wchar_is_unsigned: bool,
    /// Whether `wchar_t` has 16 bits and not 32.
    pub wchar_is_short: bool,
    /// Whether C++ has `char8_t`.
    pub has_char8_t: bool,
    /// Whether `module` and `import` lines are directives.
    pub modules: bool,
    /// `-fopenmp`.
    pub openmp: bool,
    /// `-fopenmp-simd`.
    pub openmp_simd: bool,
    /// `-fopenacc`.
    pub openacc: bool,
    /// Whether clang has `-fms-extensions`, as it does with `-fms-compatibility` or for an MSVC target.
    pub ms_extensions: bool,
    /// Whether clang has `-fms-compatibility`, as it does for an MSVC target.
    pub ms_compatibility: bool,
    /// Whether the target is Windows.
    pub targets_windows: bool,
}

impl Toolchain {
    /// Finds the toolchain in the cache on disk, or else asks the compiler and stores what it says.
    pub fn load(host: &dyn Host, request: &Request) -> Result<Self, Diagnostic> {
        let host = for_compiler(host);
        let found = match &request.compiler {
            Compiler::BuiltIn => None,
            Compiler::System => find_program(host, Path::new("cc")),
            Compiler::Program(name) => Some(find_program(host, name).ok_or_else(|| {
                error(DiagnosticKind::CompilerFailed, format!("cannot find the compiler '{}'", name.display()))
                    .with_note("--cc=none works without a compiler", None)
            })?),
        };
        let toolchain = match found {
            Some(program) => {
                compiler::load(host, program, request).map_err(|why| error(DiagnosticKind::CompilerFailed, why))?
            }
            None => builtin::load(host, request).map_err(|why| error(DiagnosticKind::Unsupported, why))?,
        };
        Ok(Self { flags: request.flags.clone(), ..toolchain })
    }

    /// A toolchain with no headers and no operators, which defines what the `#define` lines of `predefined` say.
    pub fn bare(family: Family, edition: Edition, predefined: &[u8]) -> Self {
        let behaviors = Behaviors::of(family, edition);
        Self { family, behaviors, edition, predefined: predefined.to_vec(), ..Self::default() }
    }

    /// The compiler that is matched, unless the toolchain is cppx's own.
    pub fn program(&self) -> Option<&Path> {
        match &self.answer_source {
            AnswerSource::Compiler(compiler) => Some(compiler.program()),
            AnswerSource::None | AnswerSource::BuiltIn(_) => None,
        }
    }

    /// Whether this, which was loaded later for the same request, says all that `earlier` has said.
    pub fn confirms(&self, earlier: &Self) -> bool {
        let has_same_answers = match (&self.answer_source, &earlier.answer_source) {
            (AnswerSource::None, AnswerSource::None) | (AnswerSource::BuiltIn(_), AnswerSource::BuiltIn(_)) => true,
            (AnswerSource::Compiler(compiler), AnswerSource::Compiler(earlier)) => compiler.confirms(earlier),
            _ => false,
        };
        has_same_answers
            && self.family == earlier.family
            && self.edition == earlier.edition
            && self.predefined == earlier.predefined
            && self.preinclude == earlier.preinclude
            && self.directories == earlier.directories
            && self.operators == earlier.operators
            && self.implicit_flags == earlier.implicit_flags
            && self.extra_dependencies == earlier.extra_dependencies
            && self.indirection == earlier.indirection
    }

    /// gcc or clang.
    pub fn family(&self) -> Family {
        self.family
    }

    /// What the compiler does where compilers differ.
    pub fn behaviors(&self) -> Behaviors {
        self.behaviors
    }

    /// How it gives a warning, if it does.
    pub fn form_of(&self, warning: Warning) -> Option<&'static Form> {
        warning.form(self.family(), self.edition())
    }

    /// The flags that it was asked with. Some show in no macro, as `-fshort-enums` does not.
    pub fn flags(&self) -> &[OsString] {
        &self.flags
    }

    /// What follows `start` in the last flag that has it.
    pub fn flag_value(&self, start: &str) -> Option<&str> {
        self.flags.iter().rev().find_map(|flag| flag.to_str()?.strip_prefix(start))
    }

    /// The edition of the language.
    pub fn edition(&self) -> Edition {
        self.edition
    }

    /// `#define`, `#undef` and `#assert` lines for all that the compiler defines before it reads any file.
    pub fn predefined(&self) -> &[u8] {
        &self.predefined
    }

    /// Whether [`Self::predefined`] leaves this macro defined.
    pub fn defines(&self, name: &str) -> bool {
        macros::Macros(&self.predefined).has(name)
    }

    /// The header that is read before the input if the search finds it, such as `stdc-predef.h`.
    pub fn preinclude(&self) -> Option<&Path> {
        self.preinclude.as_deref()
    }

    /// The system directories, in the order of the search.
    pub fn directories(&self) -> &[IncludeDirectory] {
        &self.directories
    }

    /// The flags that the compiler adds to every command, and that the rest of the toolchain does not show.
    pub fn implicit_flags(&self) -> &ImplicitFlags {
        &self.implicit_flags
    }

    /// The files that the compiler lists first in a Make rule, though no directive names them.
    pub fn extra_dependencies(&self) -> &[ExtraDependency] {
        &self.extra_dependencies
    }

    /// What stands between a command and the compiler proper.
    pub fn indirection(&self) -> Indirection {
        self.indirection
    }

    /// The text of a header that the toolchain itself holds, by its path in one of [`Self::directories`].
    pub fn header(&self, path: &Path) -> Option<&'static [u8]> {
        if matches!(self.answer_source, AnswerSource::BuiltIn(_)) { builtin::header(path) } else { None }
    }

    /// The names of the operators that [`Self::answer`] takes, such as `__has_builtin` and `__is_identifier`.
    /// `__has_include`, `__has_include_next` and `__has_embed` are not the toolchain's.
    pub fn operators(&self) -> impl Iterator<Item = &str> {
        self.operators.iter().map(String::as_str)
    }

    /// The number that `operator(operand)` gives, as the compiler spells it. The operand is an identifier, two joined
    /// by `::`, or a string literal.
    pub fn answer(&self, host: &dyn Host, operator: &str, operand: &str) -> Result<String, Diagnostic> {
        let question = Question::new(operator, operand).map_err(|why| error(DiagnosticKind::InvalidBuiltin, why))?;
        match &self.answer_source {
            AnswerSource::None => Ok("0".to_owned()),
            AnswerSource::BuiltIn(language) => Ok(builtin::answer(question, *language).to_string()),
            AnswerSource::Compiler(compiler) => compiler.answer(for_compiler(host), self, question),
        }
    }

    /// Those of the `-W` flags that the compiler, which must be clang, does not know.
    pub fn unknown_warning_flags<'a>(&self, host: &dyn Host, flags: &[&'a str]) -> Result<Vec<&'a str>, Diagnostic> {
        match &self.answer_source {
            AnswerSource::None | AnswerSource::BuiltIn(_) => Ok(Vec::new()),
            AnswerSource::Compiler(compiler) => compiler
                .unknown_warning_flags(for_compiler(host), flags)
                .map_err(|why| error(DiagnosticKind::CompilerFailed, why)),
        }
    }

    /// What the last of the pragmas `inner` does to the macros, if they follow `outer` and a `push_options`.
    pub fn pragma_effect(
        &self,
        host: &dyn Host,
        outer: &[OptionPragma],
        inner: &[OptionPragma],
    ) -> Result<PragmaEffect, Diagnostic> {
        match &self.answer_source {
            AnswerSource::None | AnswerSource::BuiltIn(_) => Ok(PragmaEffect::default()),
            AnswerSource::Compiler(compiler) => compiler.pragma_effect(for_compiler(host), self, outer, inner),
        }
    }
}

fn error(kind: DiagnosticKind, message: String) -> Diagnostic {
    Diagnostic::of_kind(kind, message).with_severity(Severity::Error)
}

#[cfg(test)]
mod tests;
mod warning;
