//! Whole projects, from the `compile_commands.json` that CMake, Meson, Bear, Linux and `clang -MJ` write.
//!
//! A database may come from a stranger. Reading one runs nothing, and its entries run only the compilers that
//! [`Compilers`] trusts, with none of the flags that load code or write files.
//!
//! ```
//! use cppx::batch::{Compilers, Database};
//! use cppx::{Cache, Compiler, Config, Preprocessor};
//!
//! let config = Config::new().with_cache(Cache::default());
//! # let json = r#"[{"directory": "/build", "file": "../a.c", "command": "gcc -I../include -c ../a.c"}]"#;
//! # let host = cppx::MemoryHost::new().with_file("build/compile_commands.json", json);
//! # let config = config.with_host(host.with_file("a.c", "#include <a.h>").with_file("include/a.h", ""));
//! for entry in Database::read("build/compile_commands.json", &config)?.entries() {
//!     let (source, config) = entry.prepare(&config, &Compilers::only(Compiler::BuiltIn))?;
//!     let mut run = Preprocessor::new(source, &config)?;
//!     run.scan(|diagnostic| eprintln!("{diagnostic}"));
//!     println!("{}: {} files", entry.file().display(), run.dependencies().count());
//! #   assert_eq!((run.failed(), run.dependencies().count()), (false, 2));
//! }
//! # Ok::<(), cppx::Diagnostic>(())
//! ```

use std::path::{Path, PathBuf};

use cppx_build::database;

use crate::{Compiler, Config, Diagnostic, Source};

/// A compilation database.
#[derive(Clone, Debug)]
pub struct Database {
    entries: Vec<Entry>,
}

impl Database {
    /// Reads the database at `path` through the host of `config`.
    pub fn read(path: impl AsRef<Path>, config: &Config) -> Result<Self, Diagnostic> {
        Ok(Self { entries: database::read(path.as_ref(), &config.0)?.into_iter().map(Entry).collect() })
    }

    /// The entries, in the order of the file.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }
}

/// How one file is compiled.
#[derive(Clone, Debug)]
pub struct Entry(database::Entry);

impl Entry {
    /// Where the command runs.
    pub fn directory(&self) -> &Path {
        self.0.directory()
    }

    /// The file that it compiles.
    pub fn file(&self) -> &Path {
        self.0.file()
    }

    /// The object file that it makes.
    pub fn output(&self) -> &Path {
        self.0.output()
    }

    /// Its source, and `config` with its directory, flags and compiler. Fails if a flag or the compiler is refused.
    ///
    /// For a file such as `a.s`, which a compiler does not preprocess, the source is empty.
    pub fn prepare(&self, config: &Config, compilers: &Compilers) -> Result<(Source, Config), Diagnostic> {
        let job = self.0.job(&config.0, &compilers.0)?;
        Ok((Source(job.input()), Config(job.into_config())))
    }
}

/// The compilers that entries may have. By default those are the programs on `PATH` that are named like gcc or clang.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Compilers(database::Compilers);

impl Compilers {
    /// Matches every entry to `compiler`, whatever it names.
    pub fn only(compiler: Compiler) -> Self {
        Self(database::Compilers::only(compiler.for_engine()))
    }

    /// Also trusts `program`, which is a path or a name on `PATH`.
    pub fn allow(self, program: impl Into<PathBuf>) -> Self {
        Self(self.0.allow(program))
    }
}
