//! `cppx cc [LAUNCHER…] COMPILER ARGS…`: preprocesses here, and compiles wherever the rest of the command does.

use std::ffi::OsString;
use std::fs;
use std::io;
use std::process::{Command, ExitCode, Stdio};

use cppx::program::{Launch, describe};
use cppx::{Config, Diagnostic, Severity, Style};

use crate::manual::{Page, Value};
use crate::{output, report};

pub(crate) static PAGE: Page = Page {
    name: "cc",
    arguments: "[-v] [LAUNCHER...] COMPILER ARGS...",
    summary: "Do the preprocessing of a compiler's command, then run it.",
    description: "\
Preprocesses the command's input, writes its dependency file, and has the rest of the command compile
the result. Any command whose object file might then differ is run as it stands.",
    flags: &[(&["-v"], Value::Bare, "Say which of the two happens, and why.")],
    examples: &["make CC='cppx cc distcc gcc'", "cmake -D 'CMAKE_C_COMPILER_LAUNCHER=cppx;cc;distcc' .."],
};

pub(crate) fn run(words: &[OsString]) -> ExitCode {
    let (is_verbose, words) = match words {
        [first, ..] if first == "--help" || first == "-h" => return PAGE.print_help().into(),
        [first, rest @ ..] if first == "-v" => (true, rest),
        _ => (false, words),
    };
    if words.first().is_none_or(|word| word.as_encoded_bytes().starts_with(b"-")) {
        return report::usage_error("'cppx cc' needs a compiler's command, such as 'gcc -c main.c'").into();
    }
    let explain = |message: String| {
        if is_verbose {
            report::show(&Diagnostic::new(Severity::Note, message));
        }
    };
    let reason = match Launch::prepare(Config::new(), words).map(|launch| compile(&launch)) {
        Ok(Ok(())) => {
            explain("preprocessed by cppx".to_owned());
            return ExitCode::SUCCESS;
        }
        Ok(Err(cause)) => describe(&cause),
        Err(note) => note.message().to_owned(),
    };
    explain(format!("left to the compiler: {reason}"));
    run_untouched(words)
}

/// On failure nothing has been printed, so that the messages which the user sees are those of the untouched command.
fn compile(launch: &Launch) -> io::Result<()> {
    let _interruption = Interruption::postpone()?;
    let folder = tempfile::Builder::new().prefix("cppx-").tempdir()?;
    let (name, text) = launch.text();
    let text_file = folder.path().join(name);
    fs::write(&text_file, text)?;
    if let Some((file, rule)) = launch.rule() {
        output::write(file, rule)?;
    }
    let words = launch.command(&text_file);
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).stdin(Stdio::inherit()).stdout(Stdio::inherit());
    let chooses_color = words.iter().any(|word| word.to_string_lossy().contains("color"));
    if report::default_style() != Style::Plain && !chooses_color {
        command.arg("-fdiagnostics-color");
    }
    let result = command.output()?;
    if !result.status.success() {
        return Err(io::Error::other("the preprocessed text did not compile"));
    }
    if launch.may_add_warnings() && !result.stderr.is_empty() {
        return Err(io::Error::other("the preprocessed text drew warnings"));
    }
    report::tell(result.stderr);
    Ok(())
}

fn run_untouched(words: &[OsString]) -> ExitCode {
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]);
    #[cfg(unix)]
    let cause = std::os::unix::process::CommandExt::exec(&mut command);
    #[cfg(not(unix))]
    let cause = match command.status() {
        Ok(status) => return ExitCode::from(status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(1)),
        Err(cause) => cause,
    };
    report::usage_error(format!("cannot run '{}': {}", words[0].display(), describe(&cause))).into()
}

/// Puts off Ctrl-C, which reaches the compiler too, until this is dropped. By then the text file has been removed.
struct Interruption {
    #[cfg(unix)]
    happened: std::sync::Arc<std::sync::atomic::AtomicBool>,
}

impl Interruption {
    fn postpone() -> io::Result<Self> {
        let interruption = Self {
            #[cfg(unix)]
            happened: std::sync::Arc::default(),
        };
        #[cfg(unix)]
        signal_hook::flag::register(signal_hook::consts::SIGINT, std::sync::Arc::clone(&interruption.happened))?;
        Ok(interruption)
    }
}

#[cfg(unix)]
impl Drop for Interruption {
    fn drop(&mut self) {
        if self.happened.load(std::sync::atomic::Ordering::Relaxed) {
            _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
        }
    }
}
