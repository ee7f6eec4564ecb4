//! The command line of `cppx batch`.

use std::path::PathBuf;

use cppx::Style;
use cppx_build::command::{Subject, WrittenFlag};
use cppx_build::database::Compilers;
use cppx_build::{Cache, CommandLine, Config};
use cppx_toolchain::Compiler;

use crate::arguments::{Arguments, UsageError};
use crate::report;
use crate::subcommand::Value::{Bare, Either, Joined};
use crate::subcommand::{Flag, JOBS, Subcommand, flag};

const OUT_DIR: Flag =
    flag(&["--out-dir"], Either("DIR"), "Write each entry's text to its output path below DIR, as .i or .ii.");
const DEPS: Flag = flag(&["--deps"], Bare, "Print each entry's dependencies, as Make rules.");
const DEPS_FORMAT: Flag = flag(&["--deps"], Joined("make|json"), "Print them in this format.");
const VERIFY: Flag =
    flag(&["--verify"], Bare, "Run each entry's own compiler too, and name the first token that differs.");
const ALLOW: Flag =
    flag(&["--allow"], Either("PROGRAM"), "Also run this compiler. Otherwise only gcc and clang on PATH are run.");
const COMPILER: Flag =
    flag(&["--cc"], Either("COMPILER"), "Match this compiler, or 'none', whatever the entries name.");

pub(crate) static SUBCOMMAND: Subcommand = Subcommand {
    name: "batch",
    arguments: "DATABASE [OPTIONS] [-- FLAGS]",
    summary: "Preprocess, scan or verify all of a compile_commands.json.",
    description: "\
Preprocesses every entry of a compile_commands.json, reading each header once. DATABASE may also be
the directory that holds that file. FLAGS are those of 'cppx FILE', and come before each entry's own.",
    flags: &[OUT_DIR, DEPS, DEPS_FORMAT, VERIFY, JOBS, ALLOW, COMPILER],
    examples: &["cppx batch build --verify", "cppx batch build --deps=json"],
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Make,
    Json,
}

pub(super) struct Options {
    pub(super) database: PathBuf,
    pub(super) out_dir: Option<PathBuf>,
    pub(super) dependencies: Option<Format>,
    pub(super) verifies: bool,
    pub(super) threads: usize,
    pub(super) compilers: Compilers,
    pub(super) style: Style,
    /// The flags after `--`, and the configuration that they give.
    pub(super) flags: Vec<WrittenFlag>,
    pub(super) config: Config,
}

impl Options {
    pub(super) fn new(arguments: &Arguments) -> Result<Self, UsageError> {
        let database = database(arguments)?;
        let out_dir = arguments.value(OUT_DIR).map(PathBuf::from);
        let dependencies = match arguments.value(DEPS) {
            Some(format) if format.is_empty() => Some(Format::Make),
            _ => arguments.choice(DEPS_FORMAT, &[Format::Make, Format::Json])?,
        };
        let verifies = arguments.has(VERIFY);
        if out_dir.is_none() && dependencies.is_none() && !verifies {
            return Err(UsageError::new("'cppx batch' needs --out-dir or --deps, or --verify"));
        }
        let compilers = match arguments.value(COMPILER) {
            Some(name) => Compilers::only(Compiler::named(name)),
            None => arguments.values(ALLOW).fold(Compilers::default(), Compilers::allow),
        };

        let line = CommandLine::parse(Config::default(), &arguments.after_dashes).map_err(report::as_usage_error)?;
        if let Some(flag) = line.flags().iter().find(|flag| has_no_effect(flag)) {
            return Err(UsageError(format!("'{}' has no effect in a batch", flag.words[0].display())));
        }
        if let Some(operand) = line.operands().first() {
            return Err(UsageError(format!("'{}' is not a flag", operand.path.display())));
        }
        let mut config =
            Config { cache: Some(Cache::default()), settings: line.settings().clone(), ..Config::default() };
        if out_dir.is_none() {
            // A scan gives no warnings, as with `-M`.
            config.settings.options.warnings.apply("-w");
        }
        Ok(Self {
            database,
            out_dir,
            dependencies,
            verifies,
            threads: arguments.threads()?,
            compilers,
            style: line.style().unwrap_or_else(report::default_style),
            flags: line.flags().to_vec(),
            config,
        })
    }
}

fn database(arguments: &Arguments) -> Result<PathBuf, UsageError> {
    let unknown_flag = arguments.others.iter().find(|word| matches!(word.as_encoded_bytes(), [b'-', _, ..]));
    if let Some(word) = unknown_flag.or(arguments.others.get(1)) {
        return Err(UsageError(format!("unexpected '{}'", word.display())));
    }
    let path =
        PathBuf::from(arguments.others.first().ok_or(UsageError::new("'cppx batch' needs a compile_commands.json"))?);
    Ok(if path.is_dir() { path.join("compile_commands.json") } else { path })
}

/// The batch decides where results go and in what form, and its entries decide on their compilers.
fn has_no_effect(flag: &WrittenFlag) -> bool {
    flag.subject == Subject::Dependencies
        || matches!(flag.name, "-o" | "-v" | "--cc" | "--help" | "--version")
        || flag.name == "-fdiagnostics-format=" && flag.value != "text"
}
