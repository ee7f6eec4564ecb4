//! Reading what a compiler printed when it was [asked](super::probe).

use std::hash::{BuildHasher, Hash, Hasher};
use std::path::PathBuf;

use cppx_host::{Answer, bytes_to_path};
use rustc_hash::FxBuildHasher;

use crate::IncludeDirectory;
use crate::implicit::{ImplicitFlags, MARKER};
use crate::macros::Macros;
use crate::questions::Answers;

/// What the standard output of a survey holds.
#[derive(Default)]
pub(crate) struct Output {
    /// `#define`, `#undef` and `#assert` lines.
    pub(crate) predefined: Vec<u8>,
    /// The header that was read unasked, such as `stdc-predef.h`.
    pub(crate) preinclude: Option<PathBuf>,
    pub(crate) operators: Vec<String>,
    pub(crate) answers: Answers,
}

impl Output {
    pub(crate) fn read(stdout: &[u8], implicit: &ImplicitFlags) -> Self {
        let mut output = Self::default();
        let mut in_header = false;
        let mut is_past_users_macros = false;
        for line in lines(stdout) {
            if let Some((file, is_entered)) = line_marker(line) {
                let name = bytes_to_path(file);
                let enters_header = is_entered && !in_header && !file.starts_with(b"<");
                if enters_header && output.preinclude.is_none() && !implicit.includes(&name) {
                    output.preinclude = name.file_name().map(PathBuf::from);
                }
                in_header = !file.starts_with(b"<");
            } else if let Some((kind, subject, value)) = finding(line) {
                output.note(kind, subject, value);
            } else if !in_header && let Some(name) = macro_name(line) {
                if name == MARKER.as_bytes() {
                    is_past_users_macros = true;
                } else if !(is_past_users_macros && implicit.changes_macro_afterwards(name)) {
                    output.predefined.extend([line, b"\n"].concat());
                }
            }
        }
        output
    }

    fn note(&mut self, kind: &str, subject: &str, value: &str) {
        match kind {
            "operator" => self.operators.push(subject.to_owned()),
            "answer" if is_number(value) => self.answers.insert(subject, value),
            "assertion" => self.predefined.extend(format!("#assert {subject}\n").bytes()),
            "macro" if !Macros(&self.predefined).has(subject) => {
                self.predefined.extend(format!("#define {subject} {value}\n").bytes());
            }
            _ => {}
        }
    }
}

/// Whether the questionnaire came out to its last line.
pub(crate) fn is_whole(stdout: &[u8]) -> bool {
    lines(stdout).rev().filter_map(finding).any(|(kind, ..)| kind == "end")
}

/// The number that answers a questionnaire of one question.
pub(crate) fn only_answer(stdout: &[u8]) -> Option<String> {
    let (_, _, value) = lines(stdout).find_map(finding)?;
    is_number(value).then(|| value.to_owned())
}

/// The directories for `#include <…>` that `-v` lists, unless the list is missing or has no end.
pub(crate) fn search_list(log: &[u8]) -> Option<Vec<IncludeDirectory>> {
    let mut directories = Vec::new();
    let mut is_in_list = false;
    for line in lines(log) {
        match line {
            // With no such directories, clang leaves their heading out too.
            b"End of search list." => return Some(directories),
            _ if line.starts_with(b"#include <...>") => is_in_list = true,
            [b' ', directory @ ..] if is_in_list => {
                let frameworks = directory.strip_suffix(b" (framework directory)");
                let path = bytes_to_path(frameworks.unwrap_or(directory)).into_owned();
                directories.push(IncludeDirectory { path, holds_frameworks: frameworks.is_some() });
            }
            _ => {}
        }
    }
    None
}

/// What follows `start` on each line of a log that starts so.
pub(crate) fn values<'a>(log: &'a [u8], start: &'a str) -> impl Iterator<Item = &'a [u8]> {
    lines(log).filter_map(|line| line.strip_prefix(start.as_bytes()))
}

/// The words of the command that `-###` shows for the preprocessor. A command's line starts with a space.
pub(crate) fn preprocessor_command(log: &[u8]) -> Option<Vec<Vec<u8>>> {
    let whole_lines = &log[..memchr::memrchr(b'\n', log)?];
    values(whole_lines, " ").map(split_command).find(|words| words.iter().any(|word| word == b"-E"))
}

/// Both compilers quote a word with `"`, and put `\` before a `"`, `\` or `$` in it.
fn split_command(line: &[u8]) -> Vec<Vec<u8>> {
    let mut words = Vec::new();
    let mut word = Vec::new();
    let mut is_quoted = false;
    let mut bytes = line.iter().copied();
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'\\' if is_quoted => word.extend(bytes.next()),
            b' ' if !is_quoted => words.push(std::mem::take(&mut word)),
            _ => word.push(byte),
        }
    }
    words.push(word);
    words
}

/// A number that two surveys share only if they had the same answer.
pub(crate) fn fingerprint(survey: &Answer) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    survey.stdout.hash(&mut hasher);
    for word in survey.stderr.split(u8::is_ascii_whitespace) {
        // clang's `-fdebug-compilation-dir=` only repeats the current directory.
        if memchr::memmem::find(word, b"-compilation-dir=").is_none() {
            word.hash(&mut hasher);
        }
    }
    hasher.finish()
}

/// Why a compiler failed, in its own words.
pub fn first_error(log: &[u8]) -> String {
    let log = String::from_utf8_lossy(log);
    let error = log.lines().find_map(|line| Some(line.split_once("error: ")?.1));
    error.or(log.lines().last()).unwrap_or("nothing, and fails").to_owned()
}

fn lines(text: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line))
}

/// The file that a line marker names, and whether it is entered there.
fn line_marker(line: &[u8]) -> Option<(&[u8], bool)> {
    let rest = line.strip_prefix(b"# ")?;
    let open = memchr::memchr(b'"', rest)?;
    let close = memchr::memrchr(b'"', rest)?;
    Some((rest.get(open + 1..close)?, rest[close + 1..].starts_with(b" 1")))
}

/// The kind, subject and value in a line of the questionnaire.
fn finding(line: &[u8]) -> Option<(&str, &str, &str)> {
    let mut parts = str::from_utf8(line).ok()?.trim().strip_prefix("cppx_")?.splitn(3, '"');
    Some((parts.next()?.trim(), parts.next()?, parts.next()?.trim()))
}

/// The macro that a line defines or undefines. Before version 10, gcc lists `__has_include`, which is none.
fn macro_name(line: &[u8]) -> Option<&[u8]> {
    let rest = line.strip_prefix(b"#define ").or(line.strip_prefix(b"#undef "))?;
    rest.split(|byte| b" (".contains(byte)).next().filter(|name| !name.starts_with(b"__has_include"))
}

fn is_number(text: &str) -> bool {
    text.trim_end_matches('L').parse::<u64>().is_ok()
}
