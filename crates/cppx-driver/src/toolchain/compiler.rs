//! The toolchain of an installed compiler: finding the program, and asking it only what the cache does not know.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{env, io};

use cppx_host::{FileKind, Host, Metadata, bytes_to_path, describe};

use super::cache::Entry;
use super::flags::{is_forwarded, split_directory};
use super::probe::Probe;
use super::questions::{Answers, Question};
use super::{Oracle, Request, Toolchain};

/// Each new question costs a process, so an input with no end of them must be stopped.
const MOST_NEW_QUESTIONS: usize = 500;

/// The program that a shell would run for `name`.
pub fn find_program(host: &dyn Host, name: &Path) -> Option<(PathBuf, Metadata)> {
    let runnable = |path: PathBuf| {
        let path = if path.extension().is_none() { path.with_extension(env::consts::EXE_EXTENSION) } else { path };
        let metadata = host.metadata(&path).ok()?;
        (metadata.kind == FileKind::File && metadata.executable).then_some((path, metadata))
    };
    if name.components().count() > 1 {
        return runnable(name.to_owned());
    }
    let directories = host.variable("PATH".as_ref())?;
    env::split_paths(&directories).find_map(|directory| {
        runnable(if directory.as_os_str().is_empty() { Path::new(".").join(name) } else { directory.join(name) })
    })
}

/// Whether a file name is that of gcc or clang, perhaps with a target before it and a version after it.
pub fn is_named_like_a_compiler(name: &OsStr) -> bool {
    let Some(name) = name.to_str() else { return false };
    let name = name.trim_end_matches(".exe").trim_end_matches("-posix").trim_end_matches("-win32");
    let name = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.').trim_end_matches('-');
    matches!(name.rsplit('-').next(), Some("cc" | "c++" | "gcc" | "g++" | "clang" | "clang++"))
}

pub(super) fn load(host: &dyn Host, found: (PathBuf, Metadata), request: &Request) -> Result<Toolchain, String> {
    let (program, metadata) = found;
    let mut flags: Vec<OsString> = request.flags.iter().filter(|flag| is_forwarded(flag)).cloned().collect();
    let anchor = anchor_directories(host, &mut flags, request.directory.as_deref())
        .map_err(|error| format!("cannot find the current directory: {}", describe(&error)))?;
    let probe = Probe { program, language: request.language, flags };
    let entry = Entry::new(host, &probe, metadata);
    let findings = match entry.as_ref().and_then(|entry| entry.read(host)) {
        Some(findings) => findings,
        None => probe.survey(host).inspect(|findings| entry.iter().for_each(|entry| entry.write(host, findings)))?,
    };
    let mut toolchain = findings.toolchain;
    for directory in &mut toolchain.directories {
        if let Some(relative) = anchor.as_ref().and_then(|anchor| directory.strip_prefix(anchor).ok()) {
            *directory = relative.to_owned();
        }
    }
    let known = Mutex::new(Known { answers: findings.answers, asked: 0 });
    Ok(Toolchain { oracle: Oracle::Compiler(Box::new(Inquiry { probe, entry, known })), ..toolchain })
}

/// Makes the relative directories in `flags` absolute, so that they mean the same to every run that shares the
/// findings. If there are any, returns the directory that they start from.
fn anchor_directories(host: &dyn Host, flags: &mut [OsString], base: Option<&Path>) -> io::Result<Option<PathBuf>> {
    let mut anchor = None;
    for flag in flags {
        let Some((name, directory)) = split_directory(flag) else { continue };
        let directory = bytes_to_path(directory);
        if directory.is_relative() && !directory.as_os_str().is_empty() {
            let base = anchor.insert(host.current_dir()?.join(base.unwrap_or(Path::new(""))));
            *flag = [name.as_ref(), base.join(directory).as_os_str()].into_iter().collect();
        }
    }
    Ok(anchor)
}

/// A compiler that is on call for questions that nobody has asked before.
#[derive(Debug)]
pub(super) struct Inquiry {
    probe: Probe,
    entry: Option<Entry>,
    known: Mutex<Known>,
}

#[derive(Debug)]
struct Known {
    answers: Answers,
    asked: usize,
}

impl Inquiry {
    pub(super) fn program(&self) -> &Path {
        &self.probe.program
    }

    /// The lock is held while the compiler runs, since other threads are likely to want the same answer.
    pub(super) fn answer(
        &self,
        host: &dyn Host,
        toolchain: &Toolchain,
        question: Question<'_>,
    ) -> Result<String, String> {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = known.answers.get(question) {
            return Ok(value.to_owned());
        }
        if known.asked == MOST_NEW_QUESTIONS {
            return Err(format!(
                "past the limit of {MOST_NEW_QUESTIONS} new questions for the compiler; \
                 its answers are cached, so another run gets further"
            ));
        }
        known.asked += 1;
        let value = self.probe.ask(host, &toolchain.predefined, question)?;
        known.answers.insert(question, &value);
        // The file is read again so as to keep what other processes have added since.
        if let Some(entry) = &self.entry
            && let Some(mut stored) = entry.read(host).filter(|stored| stored.answers.get(question).is_none())
        {
            stored.answers.insert(question, &value);
            entry.write(host, &stored);
        }
        Ok(value)
    }
}
