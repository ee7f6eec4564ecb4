//! The toolchain of an installed compiler: finding the program, and asking it only what the cache does not know.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use cppx_host::{FileKind, Host, Metadata, bytes_to_path, describe};
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};

use crate::cache::Entry;
use crate::flags::{FlagClass, classify_flag, split_path};
use crate::option_pragmas::{Asking, KnownEffects, OptionPragma, PragmaEffect};
use crate::probe::Probe;
use crate::questions::{Answers, Question};
use crate::survey::SurveyResult;
use crate::{AnswerSource, Request, Toolchain, error, reply};

/// Each new question costs a process, so an input with no end of them must be stopped.
const MAX_NEW_QUESTIONS: usize = 500;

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
    matches!(name.rsplit('-').next(), Some("cc" | "c++" | "gcc" | "g++" | "gfortran" | "clang" | "clang++"))
}

pub(crate) fn load(host: &dyn Host, found: (PathBuf, Metadata), request: &Request) -> Result<Toolchain, String> {
    let (program, metadata) = found;
    let mut probe = Probe { program, language: request.language, flags: request.flags.clone(), directory: None };
    let mut anchors = Vec::new();
    if request.depends_on_directory() {
        let current =
            host.current_dir().map_err(|error| format!("cannot find the current directory: {}", describe(&error)))?;
        let directory = request.directory.as_ref().map_or_else(|| current.clone(), |given| current.join(given));
        anchors = anchor_paths(&mut probe.flags, &directory);
        if probe.flags.iter().any(|flag| classify_flag(flag) == FlagClass::Unknown) {
            probe.directory = Some(directory);
        }
    }
    let entry = Entry::new(host, &probe, metadata);
    let SurveyResult { mut toolchain, answers, fingerprint, .. } = current_result(host, &probe, entry.as_ref())?;
    let extra_dependencies = toolchain.extra_dependencies.iter_mut().map(|file| &mut file.path);
    for path in toolchain.directories.iter_mut().map(|directory| &mut directory.path).chain(extra_dependencies) {
        if let Some(as_given) = anchors.iter().find_map(|anchor| anchor.undo(path)) {
            *path = as_given;
        }
    }
    let known = Mutex::new(Known { answers, asked: 0, effects: KnownEffects::default() });
    toolchain.answer_source = AnswerSource::Compiler(Box::new(InstalledCompiler { probe, entry, fingerprint, known }));
    Ok(toolchain)
}

/// The stored result if it still holds, or else a new one.
fn current_result(host: &dyn Host, probe: &Probe, entry: Option<&Entry>) -> Result<SurveyResult, String> {
    let stored = match entry.and_then(|entry| entry.read(host)) {
        Some(stored) if !stored.is_volatile => return Ok(stored),
        stored => stored,
    };
    let survey = probe.survey(host)?;
    if let Some(confirmed) = stored.filter(|stored| stored.fingerprint == reply::fingerprint(&survey)) {
        return Ok(confirmed);
    }
    let result = SurveyResult::gather(host, probe, &survey)?;
    if let Some(entry) = entry {
        entry.write(host, &result);
    }
    Ok(result)
}

/// A relative path in a flag, and the absolute one that the compiler was given for it.
struct Anchor {
    relative: PathBuf,
    absolute: PathBuf,
}

impl Anchor {
    /// What the compiler would have said for `path` if it had been given the relative path.
    fn undo(&self, path: &Path) -> Option<PathBuf> {
        let rest = path.strip_prefix(&self.absolute).ok()?;
        Some(if rest.as_os_str().is_empty() { self.relative.clone() } else { self.relative.join(rest) })
    }
}

/// Makes the relative paths in `flags` absolute, so that they mean the same to every run that shares the result.
fn anchor_paths(flags: &mut [OsString], directory: &Path) -> Vec<Anchor> {
    let mut anchors = Vec::new();
    for flag in flags {
        let Some((name, path)) = split_path(flag) else { continue };
        let relative = bytes_to_path(path).into_owned();
        if relative.is_relative() && !relative.as_os_str().is_empty() {
            let absolute = directory.join(&relative);
            *flag = [name.as_ref(), absolute.as_os_str()].into_iter().collect();
            anchors.push(Anchor { relative, absolute });
        }
    }
    anchors
}

/// A compiler that can be asked the questions which the cache has no answer to.
#[derive(Debug)]
pub(crate) struct InstalledCompiler {
    probe: Probe,
    entry: Option<Entry>,
    /// That of the survey which the toolchain came from.
    fingerprint: u64,
    known: Mutex<Known>,
}

#[derive(Debug)]
struct Known {
    answers: Answers,
    asked: usize,
    effects: KnownEffects,
}

impl InstalledCompiler {
    pub(crate) fn program(&self) -> &Path {
        &self.probe.program
    }

    /// Whether it is the same program as `earlier`, with the same survey and all of its answers.
    pub(crate) fn confirms(&self, earlier: &Self) -> bool {
        let answers = |compiler: &Self| compiler.known.lock().unwrap_or_else(PoisonError::into_inner).answers.clone();
        self.probe.program == earlier.probe.program
            && self.entry == earlier.entry
            && self.fingerprint == earlier.fingerprint
            && answers(self).includes(&answers(earlier))
    }

    pub(crate) fn pragma_effect(
        &self,
        host: &dyn Host,
        toolchain: &Toolchain,
        outer: &[OptionPragma],
        inner: &[OptionPragma],
    ) -> Result<PragmaEffect, Diagnostic> {
        let asking = Asking {
            host,
            probe: &self.probe,
            entry: self.entry.as_ref(),
            fingerprint: self.fingerprint,
            directories: &toolchain.directories,
        };
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        known.effects.get(&asking, outer, inner).map_err(|why| error(DiagnosticKind::CompilerFailed, why))
    }

    /// The lock is held while the compiler runs, since other threads are likely to want the same answer.
    pub(crate) fn answer(
        &self,
        host: &dyn Host,
        toolchain: &Toolchain,
        question: Question<'_>,
    ) -> Result<String, Diagnostic> {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = known.answers.get(question) {
            return Ok(value.to_owned());
        }
        if known.asked == MAX_NEW_QUESTIONS {
            let message = format!(
                "past the limit of {MAX_NEW_QUESTIONS} new questions for the compiler; \
                 its answers are cached, so another run gets further"
            );
            return Err(error(DiagnosticKind::LimitExceeded, message));
        }
        known.asked += 1;
        let value = self.probe.ask(host, &toolchain.predefined, question);
        let value = value.map_err(|why| error(DiagnosticKind::CompilerFailed, why))?;
        self.remember(host, &mut known, &[(question, &value)]);
        Ok(value)
    }

    /// Those of the `-W` flags that the compiler does not know. All that are new to the cache take one process.
    pub(crate) fn unknown_warning_flags<'a>(&self, host: &dyn Host, flags: &[&'a str]) -> Result<Vec<&'a str>, String> {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let questions: Vec<Question> = flags.iter().copied().filter_map(Question::of_warning_flag).collect();
        let new = questions.iter().filter(|&&question| known.answers.get(question).is_none());
        let new: Vec<Question> = new.copied().take(MAX_NEW_QUESTIONS).collect();
        if !new.is_empty() {
            let asked: Vec<&str> = new.iter().map(|question| question.operand).collect();
            let unknown = self.probe.unknown_warning_flags(host, &asked)?;
            let value = |question: Question| if unknown.contains(&question.operand) { "0" } else { "1" };
            let answers: Vec<_> = new.iter().map(|&question| (question, value(question))).collect();
            self.remember(host, &mut known, &answers);
        }
        let unknown = questions.into_iter().filter(|&question| known.answers.get(question) == Some("0"));
        Ok(unknown.map(|question| question.operand).collect())
    }

    fn remember(&self, host: &dyn Host, known: &mut Known, answers: &[(Question, &str)]) {
        let add_to = |list: &mut Answers| {
            for &(question, value) in answers {
                if list.get(question).is_none() {
                    list.insert(question, value);
                }
            }
        };
        add_to(&mut known.answers);
        // The file is read again so as to keep what other processes have added since.
        if let Some(entry) = &self.entry
            && let Some(mut stored) = entry.read(host)
            && stored.fingerprint == self.fingerprint
        {
            add_to(&mut stored.answers);
            entry.write(host, &stored);
        }
    }
}
