//! From flags to the options and the toolchain of one input.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::Path;

use cppx_host::{Host, path_to_bytes};

use super::Command;
use super::flag::os_str;
use crate::error;
use cppx_driver::options::{Language, MacroDump, Mode, Options, SearchDirectories};
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};
use cppx_toolchain::{
    Behavior, Compiler, Family, FlagClass, ImplicitFlags, IncludeDirectory, Request, Toolchain, classify_flag,
};

/// What the flags say about preprocessing, before any input is known.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// All but the language, the mode and what the environment adds.
    pub options: Options,
    /// `--cc`.
    pub compiler: Compiler,
    /// The flags that are the toolchain's business, each in one word.
    pub compiler_flags: Vec<OsString>,
    /// Those that may be its business, but that it is not to be given.
    pub withheld_flags: Vec<OsString>,
    /// Whose flags are read next.
    pub origin: Origin,
    /// The last `-x`.
    pub kind: Option<Kind>,
    /// `-fdirectives-only`.
    pub directives_only: bool,
    /// `-g`, from 0 to 3.
    pub debug_level: u8,
    /// What is written in place of the usual text.
    pub selection: Option<Selection>,
    /// `--plain-c`.
    pub plain_c: bool,
    pub(super) preprocessed: bool,
    pub(super) working_directory: Option<bool>,
    pub(super) prefix: Option<OsString>,
    /// `-iframework`. These follow every `-isystem`.
    pub(super) system_frameworks: Vec<IncludeDirectory>,
    /// `-cxx-isystem`. These follow those.
    pub(super) cxx_directories: Vec<IncludeDirectory>,
    /// `-fintrinsic-modules-path`, where gfortran looks for headers too.
    pub(super) module_directories: Vec<IncludeDirectory>,
    /// `-ObjC` or `-ObjC++`.
    pub(super) objective_language: Option<Language>,
    /// `--driver-mode`. Without it, the compiler's name tells.
    pub(super) is_cxx_driver: Option<bool>,
}

/// Whose flags some are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    /// The user's own.
    #[default]
    User,
    /// Those of a compilation database, which may be a stranger's.
    Database,
}

/// The main file's own text, with some of its macros expanded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Selection {
    /// `--main-file-only`.
    MainFile,
    /// `--expand-only`, with its names.
    Macros(Vec<Vec<u8>>),
}

/// What an input holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A file to compile.
    Source(Language),
    /// A header, which a compiler would precompile.
    Header(Language),
    /// The output of a preprocessor.
    Preprocessed(Language),
    /// A file whose name tells nothing. It is read as C.
    Unknown,
}

/// The values of `-x`.
const LANGUAGE_NAMES: &[(&str, Kind)] = &[
    ("c", Kind::Source(Language::C)),
    ("c++", Kind::Source(Language::Cxx)),
    ("c++-module", Kind::Source(Language::Cxx)),
    ("assembler-with-cpp", Kind::Source(Language::Assembler)),
    ("c-header", Kind::Header(Language::C)),
    ("c++-header", Kind::Header(Language::Cxx)),
    ("cpp-output", Kind::Preprocessed(Language::C)),
    ("c++-cpp-output", Kind::Preprocessed(Language::Cxx)),
    ("objective-c", Kind::Source(Language::ObjectiveC)),
    ("objective-c++", Kind::Source(Language::ObjectiveCxx)),
    ("objective-c-header", Kind::Header(Language::ObjectiveC)),
    ("objective-c++-header", Kind::Header(Language::ObjectiveCxx)),
    ("objective-c-cpp-output", Kind::Preprocessed(Language::ObjectiveC)),
    ("objective-c++-cpp-output", Kind::Preprocessed(Language::ObjectiveCxx)),
    ("f95-cpp-input", Kind::Source(Language::Fortran)),
    ("f77-cpp-input", Kind::Source(Language::Fortran)),
    ("f95", Kind::Source(Language::Fortran)),
    ("f77", Kind::Source(Language::Fortran)),
];

impl Kind {
    /// By the value of `-x`.
    pub(super) fn named(name: &str) -> Option<Self> {
        LANGUAGE_NAMES.iter().find(|row| row.0 == name).map(|row| row.1)
    }

    /// The value of `-x` that gives this kind.
    pub fn name(self) -> &'static str {
        LANGUAGE_NAMES.iter().find(|row| row.1 == self).map_or("none", |row| row.0)
    }

    /// By the name of the file. `c` is what the compiler takes C files for.
    fn of_file(path: &Path, c: Language) -> Result<Self, Diagnostic> {
        Ok(match path.extension().and_then(OsStr::to_str).unwrap_or_default() {
            "c" => Self::Source(c),
            "h" => Self::Header(c),
            "i" => Self::Preprocessed(c),
            "C" | "c++" | "cc" | "cp" | "cpp" | "CPP" | "cxx" => Self::Source(Language::Cxx),
            "H" | "h++" | "hh" | "hp" | "hpp" | "HPP" | "hxx" | "tcc" | "cppm" | "ixx" => Self::Header(Language::Cxx),
            "ii" => Self::Preprocessed(Language::Cxx),
            "S" | "s" | "sx" => Self::Source(Language::Assembler),
            "F" | "F90" | "F95" | "F03" | "F08" | "FOR" | "FPP" | "FTN" | "fpp" | "f" | "f90" | "f95" | "f03"
            | "f08" | "for" | "ftn" => Self::Source(Language::Fortran),
            "m" => Self::Source(Language::ObjectiveC),
            "mm" | "M" => Self::Source(Language::ObjectiveCxx),
            "mi" => Self::Preprocessed(Language::ObjectiveC),
            "mii" => Self::Preprocessed(Language::ObjectiveCxx),
            "cu" | "hip" => {
                let message = format!("the language of '{}' is not supported; -x names another", path.display());
                return Err(error(DiagnosticKind::Unsupported, message));
            }
            _ => Self::Unknown,
        })
    }

    /// The language whose tokens and macros apply.
    pub fn language(self) -> Language {
        match self {
            Self::Source(language) | Self::Header(language) | Self::Preprocessed(language) => language,
            Self::Unknown => Language::C,
        }
    }
}

impl Settings {
    /// What the file called `name` is taken for.
    pub fn kind_of(&self, name: &Path) -> Result<Kind, Diagnostic> {
        if let Some(kind) = self.kind.or(self.objective_language.map(Kind::Source)) {
            return Ok(kind);
        }
        let is_named_for_cxx = matches!(&self.compiler, Compiler::Program(program)
            if program.file_name().is_some_and(|name| name.to_string_lossy().contains("++")));
        Kind::of_file(name, if self.is_cxx_driver.unwrap_or(is_named_for_cxx) { Language::Cxx } else { Language::C })
    }

    /// Notes a flag that is the toolchain's business.
    pub(super) fn forward(&mut self, flag: OsString) {
        match (classify_flag(&flag), self.origin) {
            (FlagClass::Irrelevant, _) => {}
            (FlagClass::Harmless, _) | (FlagClass::Unknown, Origin::User) => self.compiler_flags.push(flag),
            (FlagClass::LoadsCode, _) | (FlagClass::Unknown, Origin::Database) => self.withheld_flags.push(flag),
        }
    }

    /// The same for a flag whose value was the next word.
    pub(super) fn forward_with_word(&mut self, name: &str, value: &OsStr) {
        self.forward([name.as_ref(), "=".as_ref(), value].into_iter().collect());
    }

    /// The toolchain that an input needs.
    pub fn request(&self, kind: Kind) -> Request {
        let mut flags = self.compiler_flags.clone();
        if self.debug_level > 0 {
            flags.push("-g".into());
        }
        // After `-w`, `-Wwrite-strings` makes strings `const` in gcc and not in clang, as this form always does.
        if self.options.warnings.are_silent() {
            for flag in flags.iter_mut().filter(|flag| *flag == "-Wwrite-strings") {
                *flag = "-Werror=write-strings".into();
            }
        }
        let directory = self.options.directory.clone();
        Request { compiler: self.compiler.clone(), language: kind.language(), flags, directory }
    }

    /// The options for an input. Fails if the compiler adds a flag of its own that cppx cannot follow.
    pub fn resolve(&self, host: &dyn Host, kind: Kind, toolchain: &Toolchain) -> Result<Options, Diagnostic> {
        let names_frameworks = !self.system_frameworks.is_empty()
            || self.options.search.angle.iter().any(|directory| directory.holds_frameworks);
        if names_frameworks && !toolchain.behaviors().has(Behavior::Frameworks) {
            return Err(error(DiagnosticKind::Unsupported, "frameworks are supported only with clang"));
        }
        if toolchain.family() != Family::Clang
            && let Some(flag) = self.flag_of_clang()
        {
            return Err(error(DiagnosticKind::Unsupported, format!("'{flag}' is supported only with clang")));
        }
        if toolchain.implicit_flags().is_empty() {
            return Ok(self.options_for(host, kind, toolchain.family()));
        }
        let settings = self.with_implicit_flags(host, toolchain.implicit_flags());
        let settings = settings.map_err(|why| {
            error(DiagnosticKind::Unsupported, format!("the compiler adds a flag to every command: {why}"))
        })?;
        Ok(settings.options_for(host, kind, toolchain.family()))
    }

    /// A flag that has been given, and that gcc does not have.
    fn flag_of_clang(&self) -> Option<&'static str> {
        let flags = [
            ("-ObjC", self.objective_language == Some(Language::ObjectiveC)),
            ("-ObjC++", self.objective_language == Some(Language::ObjectiveCxx)),
            ("-cxx-isystem", !self.cxx_directories.is_empty()),
            ("--system-header-prefix", !self.options.search.header_prefixes.is_empty()),
        ];
        flags.iter().find(|(_, is_given)| *is_given).map(|(flag, _)| *flag)
    }

    fn with_implicit_flags(&self, host: &dyn Host, flags: &ImplicitFlags) -> Result<Self, String> {
        fn prepend<T>(list: &mut Vec<T>, start: Vec<T>) {
            list.splice(..0, start);
        }
        let parse = |settings: Self, words: &[OsString]| {
            let mut command = Command { settings, ..Command::default() };
            command.read(host, words.to_vec()).map(|()| command.settings)
        };
        let before = parse(Self::default(), &flags.before)?.options;
        // `-MG` has been checked against the user's `-M`, which is not among these words.
        let mut settings = self.clone();
        let allows_missing_headers = std::mem::take(&mut settings.options.missing_headers_are_generated);
        let mut settings = parse(settings, &flags.after)?;
        let options = &mut settings.options;
        options.missing_headers_are_generated = allows_missing_headers;
        prepend(&mut options.macro_files, before.macro_files);
        prepend(&mut options.forced_includes, before.forced_includes);
        prepend(&mut options.search.quote, before.search.quote);
        prepend(&mut options.search.angle, before.search.angle);
        prepend(&mut options.search.system, before.search.system);
        Ok(settings)
    }

    pub(super) fn options_for(&self, host: &dyn Host, kind: Kind, family: Family) -> Options {
        let mut options = self.options.clone();
        options.language = kind.language();
        options.mode = self.mode(kind);
        self.apply_system_root(&mut options.search);
        options.search.system.extend(self.system_frameworks.iter().cloned());
        if options.language.is_cxx() {
            options.search.system.extend(self.cxx_directories.iter().cloned());
        } else if options.language == Language::Fortran {
            // To gfortran, `-isystem` is only a later `-I`.
            options.search.angle.append(&mut options.search.system);
            options.search.angle.extend(self.module_directories.iter().cloned());
        }
        options.omits_macro_locations &= family == Family::Gcc;
        add_environment(host, &mut options);
        let debug_level = if family == Family::Gcc { self.debug_level } else { 0 };
        let output = &mut options.output;
        output.name_directory = self.working_directory.unwrap_or(debug_level > 0) && !output.omit_line_markers;
        if debug_level == 3 && output.macros == MacroDump::None {
            output.macros = MacroDump::Definitions;
        }
        options
    }

    /// How much of the work is done.
    pub fn mode(&self, kind: Kind) -> Mode {
        match (self.preprocessed || matches!(kind, Kind::Preprocessed(_)), self.directives_only) {
            (true, true) => Mode::MacrosOnly,
            (true, false) => Mode::Preprocessed,
            (false, true) => Mode::DirectivesOnly,
            _ if kind.language() == Language::Fortran || self.value_of("-traditional-cpp").is_some() => {
                Mode::Traditional
            }
            _ => Mode::Standard,
        }
    }

    fn value_of(&self, start: &str) -> Option<&[u8]> {
        self.compiler_flags.iter().rev().find_map(|flag| flag.as_encoded_bytes().strip_prefix(start.as_bytes()))
    }

    fn apply_system_root(&self, search: &mut SearchDirectories) {
        let Some(root) = self.value_of("-isysroot").or(self.value_of("--sysroot=")) else { return };
        let SearchDirectories { quote, angle, system, after, embed, .. } = search;
        let directories = [quote, angle, system, after].into_iter().flatten().map(|directory| &mut directory.path);
        for directory in directories.chain(embed) {
            let name = path_to_bytes(directory);
            if let Some(rest) = name.strip_prefix(b"=").or(name.strip_prefix(b"$SYSROOT")) {
                *directory = os_str(&[root, rest].concat()).into_owned().into();
            }
        }
    }
}

fn add_environment(host: &dyn Host, options: &mut Options) {
    let directories = |name: &str| -> Vec<IncludeDirectory> {
        let Some(list) = host.variable(name.as_ref()).filter(|list| !list.is_empty()) else { return Vec::new() };
        env::split_paths(&list).map(|path| if path.as_os_str().is_empty() { ".".into() } else { path.into() }).collect()
    };
    options.search.angle.extend(directories("CPATH"));
    options.search.system.extend(directories(options.language.include_path_variable()));
}
