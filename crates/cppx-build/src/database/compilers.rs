//! Which of the programs that a database names may be run.

use std::env;
use std::path::{Path, PathBuf};

use cppx_host::Host;
use cppx_toolchain::{Compiler, find_program, is_named_like_a_compiler};

use crate::error;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};

/// The compilers that entries may have. By default those are the programs on `PATH` that are named like gcc or clang.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Compilers {
    allowed: Vec<PathBuf>,
    replacement: Option<Compiler>,
}

impl Compilers {
    /// Matches every entry to `compiler`, whatever it names.
    pub fn only(compiler: Compiler) -> Self {
        Self { allowed: Vec::new(), replacement: Some(compiler) }
    }

    /// Also trusts `program`, which is a path or a name on `PATH`.
    pub fn allow(mut self, program: impl Into<PathBuf>) -> Self {
        self.allowed.push(program.into());
        self
    }

    /// The path that comes back is the trusted one, never the entry's: a compiler looks for its parts near the path
    /// that it was started by, and the entry's may lead through a link.
    pub(super) fn choose(&self, host: &dyn Host, directory: &Path, named: &Path) -> Result<Compiler, Diagnostic> {
        if let Some(replacement) = &self.replacement {
            return Ok(replacement.clone());
        }
        let name = named.file_name().unwrap_or_default();
        let search = host.variable("PATH".as_ref()).filter(|_| is_named_like_a_compiler(name)).unwrap_or_default();
        let on_path = env::split_paths(&search).filter(|entry| entry.is_absolute()).map(|entry| entry.join(name));
        let allowed = self.allowed.iter().filter(|program| program.file_name() == Some(name)).cloned();
        let home = |program: &Path| host.canonicalize(program.parent()?).ok();
        let is_meant = |trusted: &PathBuf| {
            named == name || home(trusted).is_some_and(|place| home(&directory.join(named)) == Some(place))
        };
        let mut trusted = allowed.chain(on_path).filter_map(|program| Some(find_program(host, &program)?.0));
        let found = trusted.find(is_meant).or_else(|| behind_a_trusted_link(host, &directory.join(named)));
        found.map(Compiler::Program).ok_or_else(|| {
            error(
                DiagnosticKind::UntrustedCompiler,
                format!("'{}' is not run, because it is no gcc or clang on PATH", named.display()),
            )
            .with_note("--allow=PROGRAM trusts it, and --cc=COMPILER takes its place", None)
        })
    }
}

/// `clang -MJ` names `/usr/lib/llvm-22/bin/clang`, where only the link `/usr/bin/clang-22` is on `PATH`. Such a program
/// is trusted if it is the file that the link leads to, or another name for it in the same directory.
fn behind_a_trusted_link(host: &dyn Host, program: &Path) -> Option<PathBuf> {
    let name = program.file_name().filter(|name| is_named_like_a_compiler(name))?;
    let real = host.canonicalize(program).ok().filter(|real| real.file_name().is_some_and(is_named_like_a_compiler))?;
    let path = real.with_file_name(name);
    if host.canonicalize(&path).ok()? != real {
        return None;
    }
    let search = host.variable("PATH".as_ref())?;
    for directory in env::split_paths(&search).filter(|directory| directory.is_absolute()) {
        let names = host.list(&directory).unwrap_or_default();
        let mut links = names.iter().filter(|name| is_named_like_a_compiler(name)).map(|name| directory.join(name));
        if links.any(|link| host.canonicalize(&link).is_ok_and(|target| target == real)) {
            return Some(path);
        }
    }
    None
}
