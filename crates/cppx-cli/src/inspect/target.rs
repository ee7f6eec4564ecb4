//! A main file, and what its language needs to read it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use cppx::cmake::{Engine, Script};
use cppx::inspect::Inspector;
use cppx::{Compiler, Config, Diagnostic, Source};

use crate::find_database::real_path;
use crate::{cmake, report};

pub(super) enum Target {
    C(Box<(Source, Config)>),
    Cmake { path: PathBuf, engine: Box<Engine>, runs: bool },
}

impl Target {
    pub(super) fn c(run: (Source, Config)) -> Self {
        Self::C(Box::new(run))
    }

    /// An inspector whose run finds `text` in `file`, whatever is saved there. For CMake, that is the main file.
    pub(super) fn inspector_with(&self, file: &Path, text: &[u8]) -> Inspector {
        match self {
            Self::C(run) => {
                let paths = [std::path::absolute(file).unwrap_or_else(|_| file.to_owned()), real_path(file)];
                let config = paths.into_iter().fold(run.1.clone(), |config, path| config.with_file(path, text));
                Inspector::c(run.0.clone(), &config)
            }
            Self::Cmake { path, engine, runs } => cmake_inspector(Script::text(path, text), engine, *runs),
        }
    }

    /// For CMake code, this reads standard input if that is the file.
    pub(super) fn inspector(&self) -> Result<Inspector, Diagnostic> {
        match self {
            Self::C(run) => Ok(Inspector::c(run.0.clone(), &run.1)),
            Self::Cmake { path, engine, runs } => match cmake::read_script(path) {
                Ok(script) => Ok(cmake_inspector(script, engine, *runs)),
                Err(cause) => Err(report::system_error("cannot read standard input", &cause)),
            },
        }
    }
}

pub(super) fn cmake_inspector(script: Script, engine: &Engine, runs: bool) -> Inspector {
    if runs { Inspector::cmake_run(script, engine) } else { Inspector::cmake_expansion(script, engine) }
}

/// Reads the value of `--cc`: a program, or `none`.
pub(super) fn compiler_named(name: &OsStr) -> Compiler {
    if name == "none" { Compiler::BuiltIn } else { Compiler::Program(name.into()) }
}
