//! Checking a job against its own compiler.

mod difference;

use std::ffi::OsString;
use std::sync::Arc;
use std::time::Duration;

use crate::command::{Kind, Subject, WrittenFlag};
use cppx_driver::options::{OutputOptions, Predefinition};
use cppx_host::{Answer, Query, describe};
use cppx_toolchain::{OUTPUT_VARIABLES, first_error};

use self::difference::first_difference;
use crate::error;
use crate::job::Job;
use crate::run::Run;
use cppx_token::Text;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};

/// The two runs take place at different moments, so both are told the same one.
const FIXED_CLOCK: [&str; 2] = ["__DATE__=\"Jan  1 1970\"", "__TIME__=\"00:00:00\""];

/// The flags on the language that reach the compiler through the toolchain's request, or that only say what to write.
const NOT_REPEATED: &[&str] = &[
    "-std=",
    "-arch",
    "-darwin-target-variant",
    "-gcc-toolchain",
    "-fnew-alignment",
    "-mthread-model",
    "-specs=",
    "-specs",
    "-B",
    "-fexec-charset=",
    "-g",
    "-fprofile-generate",
    "-fno-profile-generate",
];

const MAX_TEXT_SIZE: u64 = 1 << 30;
const TIMEOUT: Duration = Duration::from_secs(600);

/// What [`verify`] found.
#[derive(Debug)]
pub enum Verdict {
    /// The compiler gives the same tokens.
    Same,
    /// It does not, or only one of the two fails.
    Differs(Diagnostic),
    /// Both fail.
    BothFail,
}

/// Preprocesses the input of `job` with cppx and with the compiler that it matches, and compares the tokens.
/// `leading_flags` are those that the job's configuration had before its own. Warnings are off for both.
///
/// The compiler is given no flag that the job's toolchain was not given, but those that cppx itself follows. So a
/// stranger's command can have it load no code and write no file.
pub fn verify(
    job: &Job,
    leading_flags: &[WrittenFlag],
    report: &mut dyn FnMut(Diagnostic),
) -> Result<Verdict, Diagnostic> {
    if job.is_plain_assembly {
        return Ok(Verdict::Same);
    }
    let mut config = job.config.clone();
    let settings = &mut config.settings;
    settings.options.warnings.apply("-w");
    settings.options.output = OutputOptions::default();
    settings.options.predefinitions.extend(FIXED_CLOCK.map(|definition| Predefinition::Define(definition.into())));
    settings.debug_level = settings.debug_level.min(2);
    settings.directives_only = false;
    settings.selection = None;
    settings.plain_c = false;

    let mut run = Run::new(job.input(), &config)?;
    let mut arguments = arguments(job, leading_flags)?;
    let answer = run_compiler(job, &run, &arguments)?;
    let mut text = Vec::new();
    run.write_text(&mut text, report).map_err(|cause| error(DiagnosticKind::FileAccess, describe(&cause)))?;
    let differs = |message: &str| Ok(Verdict::Differs(error(DiagnosticKind::DiffersFromCompiler, message)));
    match (answer.success, run.engine.failed()) {
        (true, false) => {}
        (true, true) => return differs("cppx fails, and the compiler does not"),
        (false, false) => {
            return differs(&format!("the compiler fails, and cppx does not: {}", first_error(&answer.stderr)));
        }
        (false, true) => return Ok(Verdict::BothFail),
    }

    let text = Arc::new(Text::new(text));
    let Some(difference) = first_difference(answer.stdout, &text, run.engine.dialect()) else {
        return Ok(Verdict::Same);
    };
    // After the line marker that it writes for a system header's macro, gcc runs two tokens together, as `> >` into
    // `>>`. Its text with no markers has the tokens that it compiles, but does not say where they come from.
    arguments.push("-P".into());
    let unmarked = run_compiler(job, &run, &arguments)?;
    Ok(match first_difference(unmarked.stdout, &text, run.engine.dialect()) {
        None => Verdict::Same,
        Some(later) if later.index > difference.index => Verdict::Differs(later.diagnostic),
        Some(_) => Verdict::Differs(difference.diagnostic),
    })
}

fn run_compiler(job: &Job, run: &Run, arguments: &[OsString]) -> Result<Answer, Diagnostic> {
    let program = run.toolchain.program();
    let program =
        program.ok_or_else(|| error(DiagnosticKind::CompilerFailed, "there is no compiler to compare with"))?;
    let query = Query {
        program,
        arguments,
        input: b"",
        directory: job.config.settings.options.directory.as_deref(),
        hidden_variables: OUTPUT_VARIABLES,
        max_output: MAX_TEXT_SIZE,
        timeout: TIMEOUT,
    };
    job.config.host.ask(&query).map_err(|cause| {
        error(DiagnosticKind::CompilerFailed, format!("cannot run '{}': {}", program.display(), describe(&cause)))
    })
}

fn arguments(job: &Job, leading_flags: &[WrittenFlag]) -> Result<Vec<OsString>, Diagnostic> {
    let settings = &job.config.settings;
    let kind = settings.kind_of(job.source())?;
    let mut arguments: Vec<OsString> = vec!["-E".into(), "-w".into()];
    arguments.extend(cppx_toolchain::flag_words(&settings.request(kind).flags));
    for flag in leading_flags.iter().chain(&job.flags) {
        // gcc hands a value on as a word of its own, and takes a word `@name` for a file of more flags.
        if flag.value.as_encoded_bytes().starts_with(b"@") && flag.subject != Subject::General {
            return Err(error(
                DiagnosticKind::InvalidFlag,
                format!("'{}' cannot be given to the compiler", flag.in_one_word().display()),
            ));
        }
        let is_repeated = match flag.subject {
            Subject::Macros | Subject::Search | Subject::Language => !NOT_REPEATED.contains(&flag.name),
            _ => matches!(flag.name, "-fpreprocessed" | "-fno-preprocessed" | "-fmax-include-depth"),
        };
        if !is_repeated || flag.is_forwarded {
            continue;
        }
        for word in &flag.words {
            if flag.is_passed_on {
                arguments.push("-Xpreprocessor".into());
            }
            arguments.push(word.clone());
        }
    }
    arguments.extend(FIXED_CLOCK.map(|definition| format!("-D{definition}").into()));
    if let Kind::Preprocessed(_) = kind {
        arguments.push("-fpreprocessed".into());
    }
    let language = kind.language().name();
    if matches!(job.source().as_os_str().as_encoded_bytes(), [b'-' | b'@', ..]) {
        return Err(error(
            DiagnosticKind::InvalidFlag,
            format!("the compiler would take '{}' for a flag", job.source().display()),
        ));
    }
    arguments.extend(["-x".into(), language.into(), job.source().into()]);
    Ok(arguments)
}
