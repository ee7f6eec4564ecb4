//! Asking a compiler about itself.
//!
//! One run of `-E -dD -v` tells nearly everything. Its standard output starts with the predefined macros, under line
//! markers that set them apart from those of a header that it reads unasked. Its standard error lists the include
//! directories. The input is a questionnaire whose lines come out as `cppx_KIND "subject" value`.

use std::ffi::OsString;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use cppx_host::{Answer, Host, bytes_to_path, describe};

use super::macros::Macros;
use super::questions::{Answers, OPERATORS, Question, common_operands};
use super::{Family, Toolchain};
use crate::options::Language;

/// Variables that would add to the compiler's own directories, or have it write a file.
const HIDDEN: &[&str] =
    &["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES"];

/// gcc cannot list its assertions, so each likely one is tried.
const SYSTEMS: &str = "bsd linux posix unix winnt";
const PROCESSORS: &str = "aarch64 arm i386 mips powerpc powerpc64 riscv s390 sparc x86_64";

/// A compiler, and the flags that it is asked under.
#[derive(Clone, Debug)]
pub(super) struct Probe {
    pub(super) program: PathBuf,
    pub(super) language: Language,
    pub(super) flags: Vec<OsString>,
}

/// What a compiler said.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) toolchain: Toolchain,
    pub(super) answers: Answers,
    /// Paths whose coming, going or change would alter the findings.
    pub(super) witnesses: Vec<PathBuf>,
}

impl Probe {
    pub(super) fn survey(&self, host: &dyn Host) -> Result<Findings, String> {
        // A compiler that balks at one of the guesses can still be asked what is needed, when it is needed.
        let reply = self
            .run(host, &["-dD", "-v"], &(roll_call() + &guesses(self.language)))
            .or_else(|_| self.run(host, &["-dD", "-v"], &roll_call()))?;
        let mut findings = Findings::default();
        findings.read_output(&reply.stdout);
        if !findings.read_log(&reply.stderr) || findings.toolchain.predefined.is_empty() {
            return Err(format!("'{}' does not answer as gcc and clang do", self.program.display()));
        }
        let toolchain = &mut findings.toolchain;
        let unhidden = self.macros_hidden_by_undef(host)?;
        let macros = Macros(unhidden.as_ref().unwrap_or(&toolchain.predefined));
        (toolchain.family, toolchain.edition) = (macros.family(), macros.edition());
        toolchain.edition.openmp |= self.has("-fopenmp-simd");
        if toolchain.family == Family::Gcc && !self.has("-fno-canonical-system-headers") {
            toolchain.directories.iter_mut().for_each(|directory| shorten(host, directory));
        }
        Ok(findings)
    }

    /// `predefined` is needed because the operand may be the name of a macro that the user has removed.
    pub(super) fn ask(&self, host: &dyn Host, predefined: &[u8], question: Question<'_>) -> Result<String, String> {
        let names = question.operand.split("::").filter(|name| Macros(predefined).has(name));
        let input: String = names.map(|name| format!("#undef {name}\n")).collect();
        let reply = self.run(host, &[], &format!("{input}cppx_answer \"\" {question}\n"))?;
        let value = lines(&reply.stdout).find_map(finding).map(|(_, _, value)| value.to_owned());
        value.filter(|value| is_number(value)).ok_or_else(|| format!("the compiler has no answer to {question}"))
    }

    fn has(&self, flag: &str) -> bool {
        self.flags.iter().any(|given| given == flag)
    }

    fn macros_hidden_by_undef(&self, host: &dyn Host) -> Result<Option<Vec<u8>>, String> {
        let mut plain = self.clone();
        plain.flags.retain(|flag| flag != "-undef");
        self.has("-undef").then(|| Ok(plain.run(host, &["-dM"], "")?.stdout)).transpose()
    }

    fn run(&self, host: &dyn Host, mode: &[&str], input: &str) -> Result<Answer, String> {
        let language = match self.language {
            Language::C => "c",
            Language::Cxx => "c++",
            Language::Assembler => "assembler-with-cpp",
        };
        // The user's flags come last, where one that wants a value cannot swallow `-E`.
        let fixed = ["-E", "-w", "-x", language, "-"];
        let arguments: Vec<OsString> = fixed.iter().chain(mode).map(OsString::from).chain(self.flags.clone()).collect();
        let name = self.program.display();
        match host.ask_without(HIDDEN, &self.program, &arguments, input.as_bytes()) {
            Ok(reply) if reply.success => Ok(reply),
            Ok(reply) => Err(format!("{name} says: {}", complaint(&reply.stderr))),
            Err(error) => Err(format!("cannot run '{name}': {}", describe(&error))),
        }
    }
}

/// Finds the operators, and the one macro that clang works out anew at each use and so never lists.
fn roll_call() -> String {
    let mut text: String =
        OPERATORS.split(' ').map(|name| format!("#ifdef {name}\ncppx_operator \"{name}\"\n#endif\n")).collect();
    text += "#ifdef __FLT_EVAL_METHOD__\ncppx_macro \"__FLT_EVAL_METHOD__\" __FLT_EVAL_METHOD__\n#endif\n";
    text
}

fn guesses(language: Language) -> String {
    let mut text = String::new();
    for operator in OPERATORS.split(' ') {
        _ = writeln!(text, "#ifdef {operator}");
        for operand in common_operands(operator, language) {
            _ = writeln!(text, "cppx_answer \"{operator}({operand})\" {operator}({operand})");
        }
        text += "#endif\n";
    }
    text += "#ifndef __is_identifier\n";
    for (predicate, answers) in [("system", SYSTEMS), ("cpu", PROCESSORS), ("machine", PROCESSORS)] {
        for answer in answers.split(' ') {
            _ = writeln!(text, "#if #{predicate}({answer})\ncppx_assertion \"{predicate}({answer})\"\n#endif");
        }
    }
    text + "#endif\n"
}

impl Findings {
    fn read_output(&mut self, output: &[u8]) {
        let mut in_header = false;
        for line in lines(output) {
            if let Some((file, entered)) = marker(line) {
                in_header = !file.starts_with(b"<");
                if in_header && entered && self.toolchain.preinclude.is_none() {
                    self.toolchain.preinclude = bytes_to_path(file).file_name().map(PathBuf::from);
                }
            } else if let Some((kind, subject, value)) = finding(line) {
                self.note(kind, subject, value);
            } else if !in_header && is_definition(line) {
                self.toolchain.predefined.extend([line, b"\n"].concat());
            }
        }
    }

    fn note(&mut self, kind: &str, subject: &str, value: &str) {
        let Toolchain { predefined, operators, .. } = &mut self.toolchain;
        match kind {
            "operator" => operators.push(subject.to_owned()),
            "answer" if is_number(value) => self.answers.insert(subject, value),
            "assertion" => predefined.extend(format!("#assert {subject}\n").bytes()),
            "macro" if !Macros(predefined).has(subject) => {
                predefined.extend(format!("#define {subject} {value}\n").bytes());
            }
            _ => {}
        }
    }

    /// Returns whether the log holds a list of directories.
    fn read_log(&mut self, log: &[u8]) -> bool {
        const END_OF_LIST: &[u8] = b"End of search list.";
        let mut lines = lines(log);
        for line in lines.by_ref().take_while(|line| !line.starts_with(b"#include <...>")) {
            // With no such directories, clang leaves their heading out too.
            if line == END_OF_LIST {
                return true;
            }
            let missing = line.strip_prefix(b"ignoring nonexistent directory \"").and_then(|s| s.strip_suffix(b"\""));
            self.witnesses.extend(missing.or(backend(line)).map(|path| bytes_to_path(path).into_owned()));
        }
        for line in lines {
            match line.strip_prefix(b" ") {
                Some(directory) if directory.ends_with(b" (framework directory)") => {}
                Some(directory) => self.toolchain.directories.push(bytes_to_path(directory).into_owned()),
                None => return line == END_OF_LIST,
            }
        }
        false
    }
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line))
}

/// The file that a line marker names, and whether it is entered there.
fn marker(line: &[u8]) -> Option<(&[u8], bool)> {
    let rest = line.strip_prefix(b"# ")?;
    let (open, close) = (memchr::memchr(b'"', rest)?, memchr::memrchr(b'"', rest)?);
    Some((rest.get(open + 1..close)?, rest[close + 1..].starts_with(b" 1")))
}

/// The kind, subject and value in a line of the questionnaire.
fn finding(line: &[u8]) -> Option<(&str, &str, &str)> {
    let mut parts = str::from_utf8(line).ok()?.trim().strip_prefix("cppx_")?.splitn(3, '"');
    Some((parts.next()?.trim(), parts.next()?, parts.next()?.trim()))
}

/// Before version 10, gcc lists `__has_include` as a macro.
fn is_definition(line: &[u8]) -> bool {
    line.starts_with(b"#undef ") || line.starts_with(b"#define ") && !line.starts_with(b"#define __has_include")
}

fn is_number(text: &str) -> bool {
    text.trim_end_matches('L').parse::<u64>().is_ok()
}

/// The program that does the work, if `line` is the command that starts it. The one that was run may be a wrapper,
/// such as ccache, that stays the same when the compiler behind it changes.
fn backend(line: &[u8]) -> Option<&[u8]> {
    let command = line.strip_prefix(b" ")?;
    let end = memchr::memmem::find(command, b" -cc1 ").or(memchr::memmem::find(command, b" -E "))?;
    let program = &command[..end];
    Some(program.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(program))
}

/// gcc names a system header by its real path when that is shorter.
fn shorten(host: &dyn Host, directory: &mut PathBuf) {
    let length = |path: &Path| path.as_os_str().len();
    if let Some(real) = host.canonicalize(directory).ok().filter(|real| length(real) < length(directory)) {
        *directory = real;
    }
}

fn complaint(log: &[u8]) -> String {
    let log = String::from_utf8_lossy(log);
    let error = log.lines().find_map(|line| Some(line.split_once("error: ")?.1));
    error.or(log.lines().last()).unwrap_or("nothing, and fails").to_owned()
}
