//! Everything that decides the result of a run, apart from the toolchain and the files, as plain data.

use std::path::PathBuf;

pub use cppx_toolchain::{IncludeDirectory, Language};

use crate::limits::Limits;
use crate::warnings::Warnings;

/// The settings of one run. The edition of the language is not among them: the toolchain's macros tell it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// `-x`.
    pub language: Language,
    /// How much of the work is done.
    pub mode: Mode,
    /// Where relative paths start, if not in the host's current directory. They are still spelt as relative.
    pub directory: Option<PathBuf>,
    /// `-D`, `-U` and `-A`, in order.
    pub predefinitions: Vec<Predefinition>,
    /// `-imacros`.
    pub macro_files: Vec<PathBuf>,
    /// `-include`.
    pub forced_includes: Vec<PathBuf>,
    /// The directories that the user named.
    pub search: SearchDirectories,
    /// `-MG`: a header that is not found is a dependency, not an error.
    pub missing_headers_are_generated: bool,
    /// `-MM`: gcc goes on without a header that is not found, if the rule would not have named it.
    pub ignores_missing_system_headers: bool,
    /// A header that is not found gets a warning in place of the fatal error, and the run goes on without it.
    pub missing_headers_are_warnings: bool,
    /// `-fno-canonical-system-headers`: gcc does not name a system header by its real path, even if that is shorter.
    pub keeps_system_paths: bool,
    /// `-fmacro-prefix-map` and `-ffile-prefix-map`, in order.
    pub prefix_maps: Vec<PrefixMap>,
    /// `-ffile-reproducible`, which a prefix map implies: clang writes `__FILE__` in a normal form.
    pub has_reproducible_file_names: Option<bool>,
    /// `-ftrack-macro-expansion=0`: gcc takes every token of an expansion to lie where the outermost macro's name does.
    pub omits_macro_locations: bool,
    /// `-finput-charset`: a label from the WHATWG Encoding Standard, or one of iconv's for Latin-1.
    pub input_charset: Option<String>,
    /// The first words of the pragmas in whose other words the caller wants macros replaced.
    pub expanded_pragmas: Vec<Vec<String>>,
    /// Whether the token stream gives `#ident` lines.
    pub gives_ident_directives: bool,
    /// Whether a file gets new locations each time that it is entered, so that they tell what included it.
    pub separates_inclusions: bool,
    /// Departures from what the edition of the language implies.
    pub lexical: LexicalOverrides,
    /// What the text holds.
    pub output: OutputOptions,
    /// Which warnings are given.
    pub warnings: Warnings,
    /// When to give up.
    pub limits: Limits,
    /// Has texts read into huge pages. A program whose whole heap has those gains nothing by it.
    pub asks_for_huge_pages: bool,
}

/// The options in which runs may differ and still replay each other's headers.
pub(crate) struct RunInputs {
    pub(crate) predefinitions: Vec<Predefinition>,
    pub(crate) macro_files: Vec<PathBuf>,
    pub(crate) forced_includes: Vec<PathBuf>,
    pub(crate) search: SearchDirectories,
    pub(crate) warning_flags: Vec<String>,
}

impl Options {
    /// Leaves only the options that such runs agree in.
    pub(crate) fn take_run_inputs(&mut self) -> RunInputs {
        use std::mem::take;
        RunInputs {
            predefinitions: take(&mut self.predefinitions),
            macro_files: take(&mut self.macro_files),
            forced_includes: take(&mut self.forced_includes),
            search: take(&mut self.search),
            warning_flags: self.warnings.take_written_flags(),
        }
    }
}

/// How much of the work is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// All of it, as the standard says.
    #[default]
    Standard,
    /// `-traditional-cpp`: as before the standard, on text and not on tokens.
    Traditional,
    /// `-fdirectives-only`: directives are run, definitions are kept, and other lines are left as they are.
    DirectivesOnly,
    /// `-fpreprocessed`: only comments are removed.
    Preprocessed,
    /// Both of the last two flags: finishes the output of `-fdirectives-only`. Nothing is predefined.
    MacrosOnly,
}

/// A change to the macros or assertions, made before the input is read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Predefinition {
    /// `-D`: `NAME`, `NAME=BODY` or `NAME(PARAMETERS)=BODY`.
    Define(Vec<u8>),
    /// `-U`.
    Undefine(Vec<u8>),
    /// `-A`: `PREDICATE=ANSWER`, or `-PREDICATE=ANSWER` to cancel it.
    Assert(Vec<u8>),
}

/// A change to the start of `__FILE__`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrefixMap {
    /// `OLD=NEW`. Compilers differ in which of several `=` divides it.
    pub value: Vec<u8>,
    /// Whether the flag was `-ffile-prefix-map`.
    pub is_for_all_file_names: bool,
}

/// Directories as they were given. Missing ones and duplicates are dropped later, by gcc's rules.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SearchDirectories {
    /// `-iquote`.
    pub quote: Vec<IncludeDirectory>,
    /// `-I` and `-F`, `-iwithprefixbefore`, then `CPATH`.
    pub angle: Vec<IncludeDirectory>,
    /// `-isystem`, `-iwithprefix`, `-iframework`, then `C_INCLUDE_PATH` or its kin. The toolchain's come next.
    pub system: Vec<IncludeDirectory>,
    /// `-idirafter`.
    pub after: Vec<IncludeDirectory>,
    /// `--embed-dir`.
    pub embed: Vec<PathBuf>,
    /// `-I-`: `#include "…"` does not look beside the file that holds it.
    pub ignore_source_directory: bool,
    /// `--system-header-prefix` and `--no-system-header-prefix`, in order.
    pub header_prefixes: Vec<HeaderPrefix>,
}

/// Says which headers on the search path are system headers, whatever their directory is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HeaderPrefix {
    /// How the name in the `#include` starts.
    pub prefix: Vec<u8>,
    /// Whether those are system headers.
    pub is_system: bool,
}

/// `None` leaves the choice to the edition of the language.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LexicalOverrides {
    /// `-trigraphs`.
    pub trigraphs: Option<bool>,
    /// `-fdollars-in-identifiers`.
    pub dollars: Option<bool>,
    /// `-foperator-names`.
    pub operator_names: Option<bool>,
    /// `-fextended-identifiers`.
    pub extended_identifiers: Option<bool>,
}

/// What the text holds beside the tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OutputOptions {
    /// `-P`.
    pub omit_line_markers: bool,
    /// `-fworking-directory`, which `-g` implies: a marker names the current directory.
    pub name_directory: bool,
    /// `-C` and `-CC`.
    pub comments: Comments,
    /// `-dM`, `-dD`, `-dN` and `-dU`.
    pub macros: MacroDump,
    /// `-dI`.
    pub include_directives: bool,
    /// `-H`: keep a list of each file entered, with its depth.
    pub trace_headers: bool,
}

/// What becomes of comments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Comments {
    /// Each is a space.
    #[default]
    Drop,
    /// `-C`: those outside directives are kept.
    Keep,
    /// `-CC`: those in the bodies of macros too.
    KeepInMacros,
}

/// Which definitions are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MacroDump {
    /// None.
    #[default]
    None,
    /// `-dM`: those in force at the end, in place of the text.
    Final,
    /// `-dD`: each where it stands.
    Definitions,
    /// `-dN`: each where it stands, by name alone.
    Names,
    /// `-dU`: those that are expanded or tested, after the use.
    Used,
}
