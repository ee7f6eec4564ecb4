//! From the files and flags of a command line to a [`Target`] for each file.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use cppx::cmake::{Engine, Script};
use cppx::inspect::Inspector;
use cppx::{Cache, Compiler, Config, Diagnostic, Source};
use cppx_build::command::Kind;
use cppx_build::{CommandLine, read_input};
use cppx_driver::limits::Limit;

use super::database::{Databases, OwnFlags};
use super::target::{Target, cmake_inspector, compiler_named};
use super::{COMPILER, EarlyExit, RUN};
use crate::arguments::Arguments;
use crate::input_watcher::InputWatcher;
use crate::{cmake, report};

const STDIN: &str = "<stdin>";

/// The files that a command line names, and how to read them.
pub(super) struct Inputs {
    /// For each file, the configuration in force at its place on the command line. With no file there is one.
    configs: Vec<Config>,
    /// The words that are not files.
    flags: Vec<OsString>,
    /// `-x cmake`.
    is_all_cmake: bool,
    runs_cmake: bool,
    max_file_size: u64,
    input_watcher: InputWatcher,
    /// For each file, the `-x` before it.
    kinds: Vec<Option<Kind>>,
    pub(super) databases: Databases,
    /// As they were written.
    pub(super) operands: Vec<PathBuf>,
}

impl Inputs {
    pub(super) fn new(arguments: &Arguments, input_watcher: &InputWatcher) -> Result<Self, EarlyExit> {
        let mut words = [&arguments.others[..], &arguments.after_dashes].concat();
        let is_all_cmake = take_cmake_language(&mut words);
        let line = CommandLine::parse(cppx_build::Config::default(), &words).map_err(EarlyExit::usage)?;
        let direct_flags = line.flags().iter().filter(|flag| !flag.is_passed_on);
        let flags: Vec<OsString> = direct_flags.clone().flat_map(|flag| flag.words.clone()).collect();

        let compiler = arguments.value(COMPILER).map_or(Compiler::System, compiler_named);
        let config = input_watcher.watch_config(Config::new().with_cache(Cache::new()).with_compiler(compiler));
        let databases = Databases::new(arguments, config.clone(), OwnFlags::new(direct_flags))?;
        let config = config.with_flags(&flags).map_err(EarlyExit::usage)?;
        let mut configs = Vec::new();
        for operand in line.operands() {
            let language = operand.kind.map_or("none", Kind::name);
            configs.push(config.clone().with_flags(["-x", language]).map_err(EarlyExit::usage)?);
        }
        if configs.is_empty() {
            configs.push(config);
        }
        Ok(Self {
            kinds: line.operands().iter().map(|operand| operand.kind).collect(),
            databases,
            configs,
            flags,
            is_all_cmake,
            runs_cmake: arguments.has(RUN),
            max_file_size: line.settings().options.limits.get(Limit::FileSize),
            input_watcher: input_watcher.clone(),
            operands: line.operands().iter().map(|operand| operand.path.clone()).collect(),
        })
    }

    pub(super) fn is_cmake(&self, path: &Path) -> bool {
        self.is_all_cmake || cmake::is_cmake_input(&[&self.flags[..], &[path.into()]].concat())
    }

    /// The run in which to look at `path`, with the flags of the first operand.
    pub(super) fn target(&self, path: &Path) -> Result<Target, EarlyExit> {
        if !self.is_cmake(path) {
            return Ok(self.c_target(0, path)?);
        }
        Ok(Target::Cmake { path: path.to_owned(), engine: Box::new(self.engine()?), runs: self.runs_cmake })
    }

    /// With the flags of the operand at `index`, and those of its database. Standard input has none.
    pub(super) fn c_target(&self, index: usize, path: &Path) -> Result<Target, Diagnostic> {
        if path == "-" {
            return Ok(Target::c((Source::text(STDIN, self.read_standard_input()?), self.configs[index].clone())));
        }
        match (self.databases.target(path)?, self.kinds[index]) {
            (Some(Target::C(run)), Some(kind)) => Ok(Target::c((run.0, run.1.with_flags(["-x", kind.name()])?))),
            (Some(target), _) => Ok(target),
            (None, _) => Ok(Target::c((Source::file(path), self.configs[index].clone()))),
        }
    }

    pub(super) fn read_standard_input(&self) -> Result<Vec<u8>, Diagnostic> {
        read_input(STDIN, io::stdin(), self.max_file_size)
    }

    /// Says which databases were used.
    pub(super) fn show_messages(&self) {
        for message in self.databases.take_messages() {
            report::show(&message);
        }
    }

    /// One for an empty file, in the language that the flags name.
    pub(super) fn empty_inspector(&self) -> Result<Inspector, EarlyExit> {
        if self.is_cmake("-".as_ref()) {
            return Ok(cmake_inspector(Script::text("<expression>", ""), &self.engine()?, self.runs_cmake));
        }
        Ok(Inspector::c(Source::text("<empty>", ""), &self.configs[0]))
    }

    fn engine(&self) -> Result<Engine, EarlyExit> {
        Ok(self.input_watcher.watch_engine(cmake::engine_for(&self.flags)?))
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
