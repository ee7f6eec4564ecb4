//! Doing a compiler's preprocessing for it, where the object file comes out the same.
//!
//! gcc is handed text in which only the directives have been run. It then expands the macros itself, so it sees the
//! same columns and gives the same warnings as it would have. clang cannot take such text, and gets the finished kind.
//! Whatever could make an object differ is declined, and the caller runs the command as it stands.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use cppx_driver::command::{Kind, RuleRequest, Step};
use cppx_driver::options::{Comments, Language, MacroDump, Mode};
use cppx_driver::toolchain::{Family, is_named_like_a_compiler};
use memchr::memmem;

use super::{CommandLine, Goal, Job};
use crate::{Cache, Compiler, Config, Diagnostic, Preprocessor, Severity, Source};

/// How the flags start that record the input or the command, read other inputs, or watch the preprocessor.
const DECLINED_FLAGS: &str = "--coverage -coverage -MJ -Werror=unused-macros -Winvalid-pch -Wunused-macros -aux-info \
    -emit-llvm -fauto-profile -fcoverage -fdump -fembed -finput-charset -flto -fmodule -fpass-plugin -fpch -fplugin \
    -fprofile -frecord- -fsyntax-only -ftest-coverage -gsplit-dwarf -save-temps";
/// Finished text has other columns than the source, and lacks Microsoft's dialect of the preprocessor.
const DECLINED_CLANG_FLAGS: &str = "-fsanitize -fms-";

/// Names whose value depends on the file that the compiler is given, and pragmas that a later directive might need.
/// Those that came in a `#pragma` line have been run and are gone, so the ones that remain are for `_Pragma`.
const DECLINED_GCC_TEXT: &[&str] =
    &["__BASE_FILE__", "__INCLUDE_LEVEL__", "__TIMESTAMP__", "push_macro", "pop_macro", "_Pragma(\"once"];
/// Names that show where a token stands.
const DECLINED_CLANG_TEXT: &[&str] = &["__builtin_COLUMN", "__builtin_LINE", "__builtin_source_location"];
/// Pragmas that change gcc's predefined macros. System headers use them only in ways that make no difference.
const DECLINED_PRAGMAS: &[&str] = &["GCC target", "GCC optimize"];

/// A compiler's command whose preprocessing has been done.
#[derive(Debug)]
pub struct Launch {
    /// The command, but for its input.
    words: Vec<OsString>,
    text_name: PathBuf,
    text: Vec<u8>,
    rule: Option<(PathBuf, Vec<u8>)>,
    may_add_warnings: bool,
}

impl Launch {
    /// Preprocesses the input of `words`, which are `[LAUNCHER…] COMPILER ARGUMENTS…`. Nothing is written.
    ///
    /// The error is a note that says why the command should be run as it stands. That is so for links, for input that
    /// draws any diagnostic, and wherever the object file might differ from the compiler's own.
    pub fn prepare(config: Config, words: &[OsString]) -> Result<Self, Diagnostic> {
        Self::try_prepare(config, words).map_err(|reason| Diagnostic::new(Severity::Note, reason))
    }

    fn try_prepare(config: Config, words: &[OsString]) -> Result<Self, String> {
        let message = |diagnostic: Diagnostic| diagnostic.message().to_owned();
        let mut programs = words.iter().take_while(|word| !word.as_encoded_bytes().starts_with(b"-"));
        let at = programs.position(|word| Path::new(word).file_name().is_some_and(is_named_like_a_compiler));
        let (programs, arguments) = words.split_at(at.ok_or("no program is named like gcc or clang")? + 1);
        let config = config.with_compiler(Compiler::Program(programs[programs.len() - 1].clone().into()));
        let line = CommandLine::parse(config, arguments).map_err(message)?;
        let mut flags = line.command.remaining_flags.clone();
        let (mut job, language) = compilation(line)?;

        let request = job.config.settings.request(Kind::Source(language));
        let cache = job.config.cache.get_or_insert_with(Cache::new);
        let family = cache.toolchain(&*job.config.host, request).map_err(message)?.family();
        check_flags(&flags, family, job.config.settings.debug_level)?;
        job.config.settings.directives_only = family == Family::Gcc;

        let mut run = Preprocessor::new(Source::file(job.source()), job.config()).map_err(message)?;
        let (mut text, mut first) = (Vec::new(), None);
        run.write_text(&mut text, |diagnostic| _ = first.get_or_insert(diagnostic))
            .map_err(|cause| cause.to_string())?;
        first.map_or(Ok(()), |diagnostic| Err(format!("the compiler should report '{}'", diagnostic.message())))?;
        check_text(&text, family, language)?;

        let rule = job.rule_file().map(|file| job.rule(&run).map(|rule| (file, rule))).transpose().map_err(message)?;
        flags.push(if family == Family::Gcc { "-fdirectives-only" } else { "-Qunused-arguments" }.into());
        let name = Path::new(job.source().file_name().unwrap_or_default());
        flags.extend(["-o".into(), job.output.clone().unwrap_or_else(|| name.with_extension("o")).into()]);
        let text_name = name.with_extension(if language == Language::Cxx { "ii" } else { "i" });
        // distcc would give clang finished text in any case.
        let uses_distcc = programs.iter().any(|program| Path::new(program).ends_with("distcc"));
        let may_add_warnings = family == Family::Clang && !uses_distcc;
        Ok(Self { words: [programs, &flags].concat(), text_name, text, rule, may_add_warnings })
    }

    /// The preprocessed text, and a name for a file that holds it. The extension tells the compiler what it is.
    pub fn text(&self) -> (&Path, &[u8]) {
        (&self.text_name, &self.text)
    }

    /// The dependency file that the command asks for, and its contents.
    pub fn rule(&self) -> Option<(&Path, &[u8])> {
        self.rule.as_ref().map(|(file, rule)| (file.as_path(), rule.as_slice()))
    }

    /// Whether the text may draw warnings that the untouched command would not: clang spares code from macros, but
    /// cannot recognise it in finished text.
    pub fn may_add_warnings(&self) -> bool {
        self.may_add_warnings
    }

    /// The command that compiles the text once it is in `text_file`.
    pub fn command(&self, text_file: &Path) -> Vec<OsString> {
        self.words.iter().cloned().chain([text_file.into()]).collect()
    }
}

/// The job of a command that compiles one C or C++ file to an object, and does nothing else.
fn compilation(line: CommandLine) -> Result<(Job, Language), String> {
    let command = &line.command;
    let compiles = command.last_step == Step::Assemble && command.rule.request != Some(RuleRequest::Instead);
    let ([operand], true, Goal::Run) = (&command.operands[..], compiles, command.goal) else {
        return Err("the command does not compile exactly one file with -c".to_owned());
    };
    let output = command.settings.options.output;
    let reshapes_text =
        output.omit_line_markers || output.comments != Comments::Drop || output.macros != MacroDump::None;
    if command.verbose || reshapes_text || output.trace_headers || output.include_directives {
        return Err("the command asks for the preprocessor's own output".to_owned());
    }
    let operand = operand.clone();
    let mut job = line.into_job(operand);
    job.makes_object = true;
    if ["DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES"]
        .iter()
        .any(|name| job.config.host.variable(name.as_ref()).is_some())
    {
        return Err("the environment asks for dependencies".to_owned());
    }
    // What is read from a pipe would be gone if the compiler had to read it after all.
    let is_file = job.config.host.metadata(job.source()).is_ok_and(|file| file.kind == cppx_host::FileKind::File);
    match job.config.settings.kind_of(job.source())? {
        kind @ Kind::Source(language @ (Language::C | Language::Cxx))
            if is_file && job.source() != "-" && job.config.settings.mode(kind) == Mode::Standard =>
        {
            Ok((job, language))
        }
        _ => Err("the input is not a file of standard C or C++".to_owned()),
    }
}

fn check_flags(flags: &[OsString], family: Family, debug_level: u8) -> Result<(), String> {
    let flags: Vec<_> = flags.iter().map(|flag| flag.to_string_lossy()).collect();
    let starts = DECLINED_FLAGS.split(' ').chain(DECLINED_CLANG_FLAGS.split(' ').filter(|_| family == Family::Clang));
    if let Some(flag) = flags.iter().find(|flag| starts.clone().any(|start| flag.starts_with(start))) {
        return Err(format!("'{flag}' needs the source itself"));
    }
    let mut debug_flags = flags.iter().rev().filter(|flag| flag.starts_with("-g"));
    let debugs = debug_flags.clone().find(|flag| !flag.starts_with("-gno-")).is_some_and(|flag| flag != "-g0");
    let records_flags =
        debug_flags.find(|flag| flag.ends_with("record-gcc-switches")).is_none_or(|flag| !flag.starts_with("-gno-"));
    match family {
        _ if !debugs => Ok(()),
        Family::Clang => Err("clang's debugging information holds the columns and checksums of the source".to_owned()),
        Family::Gcc if debug_level == 3 => Err("-g3 records where each macro was defined".to_owned()),
        Family::Gcc if records_flags => {
            Err("-g records the command; -gno-record-gcc-switches prevents that".to_owned())
        }
        Family::Gcc => Ok(()),
    }
}

fn check_text(text: &[u8], family: Family, language: Language) -> Result<(), String> {
    let appears = |name: &&&str| memmem::find(text, name.as_bytes()).is_some();
    let is_users =
        |name: &&&str| memmem::find_iter(text, name.as_bytes()).any(|at| !ends_in_system_header(&text[..at]));
    let found = match family {
        Family::Gcc => DECLINED_GCC_TEXT.iter().find(appears).or_else(|| DECLINED_PRAGMAS.iter().find(is_users)),
        // clang names a lambda after its line and column.
        Family::Clang if language == Language::Cxx && appears(&&"__PRETTY_FUNCTION__") => Some(&"__PRETTY_FUNCTION__"),
        Family::Clang => DECLINED_CLANG_TEXT.iter().find(appears),
    };
    found.map_or(Ok(()), |name| Err(format!("'{name}' needs the source itself")))
}

/// Whether the last line marker in `text` has the flag of a system header.
fn ends_in_system_header(text: &[u8]) -> bool {
    let mut lines = memmem::rfind_iter(text, b"\n# ").map(|at| text[at + 3..].split(|&byte| byte == b'\n').next());
    let marker = lines.find_map(|line| line.filter(|line| line.first().is_some_and(u8::is_ascii_digit)));
    marker.is_some_and(|line| line.ends_with(b" 3") || line.ends_with(b" 3 4"))
}
