//! From the files and flags of a command line to an [`Inspector`] for each file.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use cppx::cmake::{Engine, Script};
use cppx::inspect::Inspector;
use cppx::program::{self, CommandLine, Job};
use cppx::{Cache, Compiler, Config, Diagnostic, Source};

use super::Stop;
use super::arguments::Arguments;
use super::database::Project;
use crate::guard::Guard;
use crate::{cmake, report};

/// The files that a command line names, and how to read them.
pub(super) struct Inputs {
    /// Each file, with the settings in force at its place on the command line. No file at all gives one job for `-`.
    jobs: Vec<Job>,
    /// The words that are not files.
    flags: Vec<OsString>,
    /// `-x cmake`.
    is_all_cmake: bool,
    runs_cmake: bool,
    guard: Guard,
    pub(super) project: Option<Project>,
    /// As they were written.
    pub(super) operands: Vec<PathBuf>,
}

/// A main file, and what its language needs to read it.
pub(super) enum Target {
    C(PathBuf, Box<Config>),
    Cmake { path: PathBuf, engine: Box<Engine>, runs: bool },
}

impl Inputs {
    pub(super) fn new(arguments: &Arguments, guard: &Guard) -> Result<Self, Stop> {
        let mut words = arguments.rest.clone();
        let is_all_cmake = take_cmake_language(&mut words);
        let compiler = arguments.value("--cc").map_or(Compiler::System, program::compiler_named);
        let config = guard.watch_config(Config::new().with_cache(Cache::new()).with_compiler(compiler));
        let jobs = CommandLine::parse(config, &words).and_then(CommandLine::jobs).map_err(Stop::usage)?;
        let named = jobs.iter().map(Job::source).filter(|&path| path != "-" || words.iter().any(|word| word == "-"));
        let operands: Vec<PathBuf> = named.map(Path::to_owned).collect();
        words.retain(|word| !operands.iter().any(|path| path.as_os_str() == word));
        let project = Project::open(arguments, jobs[0].config())?;
        let (runs_cmake, guard) = (arguments.value("--run").is_some(), guard.clone());
        Ok(Self { jobs, flags: words, is_all_cmake, runs_cmake, guard, project, operands })
    }

    pub(super) fn is_cmake(&self, path: &Path) -> bool {
        self.is_all_cmake || cmake::is_cmake_input(&[&self.flags[..], &[path.into()]].concat())
    }

    /// The run in which to look at `path`, with the flags of the first operand.
    pub(super) fn target(&self, path: &Path) -> Result<Target, Stop> {
        if !self.is_cmake(path) {
            return Ok(self.c_target(0, path)?);
        }
        let engine = Box::new(self.guard.watch_engine(cmake::engine_for(&self.flags).map_err(Stop::Usage)?));
        Ok(Target::Cmake { path: path.to_owned(), engine, runs: self.runs_cmake })
    }

    /// With the flags of the operand at `index`, or else those of the database, which has none for standard input.
    pub(super) fn c_target(&self, index: usize, path: &Path) -> Result<Target, Diagnostic> {
        match &self.project {
            Some(project) if path != "-" => project.target(path),
            _ => Ok(Target::C(path.to_owned(), Box::new(self.jobs[index].config().clone()))),
        }
    }
}

/// Takes out `-x cmake`, which is not one of the preprocessor's languages, and says whether it was there.
fn take_cmake_language(words: &mut Vec<OsString>) -> bool {
    let count = words.len();
    while let Some(at) = words.windows(2).position(|pair| pair[0] == "-x" && pair[1] == "cmake") {
        words.drain(at..at + 2);
    }
    words.retain(|word| word != "-xcmake");
    words.len() < count
}

impl Target {
    /// Reads standard input, if that is the file.
    pub(super) fn inspector(&self) -> Result<Inspector, Diagnostic> {
        Ok(match self {
            Self::C(path, config) if path == "-" => {
                Inspector::c(program::read_source("<stdin>", io::stdin(), config)?, config)
            }
            Self::C(path, config) => Inspector::c(Source::file(path), config),
            Self::Cmake { path, engine, runs } => {
                let script = cmake::read_script(path);
                watch(
                    script.map_err(|cause| report::system_error("cannot read standard input", &cause))?,
                    engine,
                    *runs,
                )
            }
        })
    }

    /// With an empty file in place of this one.
    pub(super) fn empty_inspector(&self) -> Inspector {
        match self {
            Self::C(_, config) => Inspector::c(Source::text("<empty>", ""), config),
            Self::Cmake { engine, runs, .. } => watch(Script::text("<expression>", ""), engine, *runs),
        }
    }
}

fn watch(script: Script, engine: &Engine, runs: bool) -> Inspector {
    if runs { Inspector::cmake_run(script, engine) } else { Inspector::cmake_expansion(script, engine) }
}
