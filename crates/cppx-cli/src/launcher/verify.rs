//! `cppx cc --verify`.

use std::ffi::OsString;
use std::process::ExitCode;
use std::{fs, io};

use cppx::{Diagnostic, DiagnosticKind, Severity};
use cppx_build::launch::{Declined, Launch};

use super::compilation::Compilation;
use crate::{process, report};

/// Compiles the text to a temporary object, and then runs the untouched command, whose files, messages and exit code
/// are the ones that count. A text that the launcher would have thrown away is not held against it.
pub(super) fn compile_both_ways(launch: &Launch, words: &[OsString], explain: impl Fn(&str)) -> io::Result<ExitCode> {
    let compilation = Compilation::start(launch)?;
    let text_object = compilation.path(launch.text_name().with_extension("o"));
    let (text_status, text_messages) = compilation.compile_text(&text_object)?;
    let (status, messages) = compilation.run(words.to_vec())?;
    report::write_stderr(&messages);
    let checked = if text_status.success() {
        launch.check_result(&text_messages, || fs::read(&text_object))
    } else {
        Err(Declined("the preprocessed text did not compile".to_owned()))
    };
    if let Err(Declined(reason)) = checked {
        explain(&format!("left to the compiler: {reason}"));
        return Ok(process::exit_code(status));
    }

    let mut differences = Vec::new();
    if !status.success() {
        differences.push("the preprocessed text compiles, and the source does not".to_owned());
    } else {
        if launch.object().is_file() && fs::read(&text_object).ok() != fs::read(launch.object()).ok() {
            differences.push("the preprocessed text gives another object".to_owned());
        }
        if let Some((file, rule)) = launch.rule()
            && fs::read(file).is_ok_and(|own_rule| !is_same_rule(rule, &own_rule))
        {
            differences.push(format!("cppx would write another rule to '{}'", file.display()));
        }
        if text_messages != messages {
            differences.push("the preprocessed text draws other warnings".to_owned());
        }
    }
    if differences.is_empty() {
        explain("preprocessed by cppx, with the compiler's own result");
    }
    for difference in differences {
        let message = format!("'{}': {difference}; the compiler's own result is kept", launch.object().display());
        report::show(
            &Diagnostic::of_kind(DiagnosticKind::DiffersFromCompiler, message).with_severity(Severity::Warning),
        );
    }
    Ok(process::exit_code(status))
}

/// Whether two rules have the same words. They may break their lines elsewhere, and gcc may list a file twice.
fn is_same_rule(one: &[u8], other: &[u8]) -> bool {
    fn words(rule: &[u8]) -> std::collections::BTreeSet<&[u8]> {
        rule.split(u8::is_ascii_whitespace).filter(|word| !matches!(word, [] | [b'\\'])).collect()
    }
    words(one) == words(other)
}
