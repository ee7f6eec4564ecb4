//! The compiler that cppx is held to: `CPPX_FUZZ_CC` with `CPPX_FUZZ_FLAGS`, or else gcc with none.

use std::ffi::OsString;
use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::Arc;

use cppx_driver::options::{Comments, Language};
use cppx_host::{MemoryHost, SystemHost};
use cppx_token::diagnostic::Diagnostic;
use cppx_toolchain::{Compiler, Family, Request, Toolchain};

use super::program::{RESOURCE, RESOURCE_PATH};
use crate::setup::Setup;

pub(super) struct Reference {
    program: OsString,
    /// All that it is run with, but for those that only keep it quiet.
    flags: Vec<String>,
    /// The same settings for cppx.
    pub(super) setup: Setup,
}

impl Reference {
    /// Asks the compiler what it is under the flags of an edition.
    pub(super) fn new(mut language: Language, edition: &str) -> Result<Self, Diagnostic> {
        let program = std::env::var_os("CPPX_FUZZ_CC").unwrap_or("gcc".into());
        let given = std::env::var("CPPX_FUZZ_FLAGS").unwrap_or_default();
        let mut setup = Setup::new(b"");
        let mut toolchain_flags = Vec::new();
        let mut flags = Vec::new();
        for flag in given.split_whitespace() {
            match flag {
                "-C" => setup.options.output.comments = Comments::Keep,
                "-CC" => setup.options.output.comments = Comments::KeepInMacros,
                "-xassembler-with-cpp" => language = Language::Assembler,
                _ if flag.starts_with("-W") => setup.options.warnings.apply(flag),
                _ => toolchain_flags.push(flag.into()),
            }
            flags.push(flag.to_owned());
        }
        if language != Language::Assembler {
            flags.push(format!("-x{}", language.name()));
            flags.extend(edition.split(' ').map(String::from));
            toolchain_flags.extend(edition.split(' ').map(OsString::from));
        }
        let request =
            Request { compiler: Compiler::named(&program), language, flags: toolchain_flags, directory: None };
        let toolchain = Toolchain::load(&SystemHost, &request)?;
        setup.options.language = language;
        setup.toolchain = Arc::new(Toolchain::bare(toolchain.family(), toolchain.edition(), b""));
        setup.host = Arc::new(MemoryHost::default().with_file(RESOURCE_PATH, RESOURCE));
        Ok(Self { program, flags, setup })
    }

    pub(super) fn family(&self) -> Family {
        self.setup.toolchain.family()
    }

    /// The command, for a message.
    pub(super) fn describe(&self) -> String {
        format!("{} {}", self.program.display(), self.flags.join(" "))
    }

    pub(super) fn preprocess(&self, source: &str) -> std::process::Output {
        let brief: &[&str] = match self.family() {
            Family::Gcc => &["-fno-diagnostics-show-caret"],
            Family::Clang => &["-fno-caret-diagnostics", "-ferror-limit=0"],
        };
        let mut compiler = Command::new(&self.program)
            .args(["-E", "-nostdinc", "-undef", "-w"])
            .args(brief)
            .args(&self.flags)
            .arg("-")
            .env("LC_ALL", "C")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .expect("the compiler starts");
        // It reads all its input before it writes anything.
        compiler.stdin.take().expect("it is piped").write_all(source.as_bytes()).expect("it reads its input");
        compiler.wait_with_output().expect("the compiler ends")
    }
}
