//! The compiler that cppx is held to: `CPPX_FUZZ_CC` with `CPPX_FUZZ_FLAGS`, or else gcc with none.

use std::ffi::OsString;
use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::Arc;

use cppx_driver::options::{Comments, Language};
use cppx_host::SystemHost;
use cppx_toolchain::{Compiler, Family, Request, Toolchain};

use crate::setup::Setup;

pub(super) struct Reference {
    program: OsString,
    /// All that it is run with, but for those that only keep it quiet.
    flags: Vec<String>,
    /// The same settings for cppx.
    pub(super) setup: Setup,
}

impl Reference {
    /// Asks the compiler what it is under `-std=standard`.
    pub(super) fn new(mut language: Language, standard: &str) -> Self {
        let program = std::env::var_os("CPPX_FUZZ_CC").unwrap_or("gcc".into());
        let given = std::env::var("CPPX_FUZZ_FLAGS").unwrap_or_default();
        let mut setup = Setup::new(b"");
        let mut toolchain_flags = vec![OsString::from(format!("-std={standard}"))];
        let mut flags = Vec::new();
        for flag in given.split_whitespace() {
            match flag {
                "-C" => setup.options.output.comments = Comments::Keep,
                "-CC" => setup.options.output.comments = Comments::KeepInMacros,
                "-xassembler-with-cpp" => {
                    language = Language::Assembler;
                    toolchain_flags.remove(0);
                }
                _ if flag.starts_with("-W") => setup.options.warnings.apply(flag),
                _ => toolchain_flags.push(flag.into()),
            }
            flags.push(flag.to_owned());
        }
        if language != Language::Assembler {
            flags.extend([format!("-x{}", language.name()), format!("-std={standard}")]);
        }
        let request =
            Request { compiler: Compiler::named(&program), language, flags: toolchain_flags, directory: None };
        let toolchain = Toolchain::load(&SystemHost, &request).expect("the compiler answers");
        setup.options.language = language;
        setup.toolchain = Arc::new(Toolchain::bare(toolchain.family(), toolchain.edition(), b""));
        Self { program, flags, setup }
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
