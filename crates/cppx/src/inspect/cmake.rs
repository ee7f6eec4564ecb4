//! Runs CMake code for an observer.

use std::cell::RefCell;
use std::io;

use cppx_cmake::observer::{Event, Observer};
use cppx_cmake::{Console, Job, Mode, syntax};
use cppx_host::{describe, path_to_bytes};
use cppx_inspect::{Paths, explain, lint, profile};

use super::question::TEXT_NAME;
use super::{Explanation, Findings, Profile, Question};
use crate::cmake::{Engine, Script};
use crate::{Diagnostic, DiagnosticKind, error};

/// The most that is read of a file to lint: the engine's default for a file that it reads.
const MAX_FILE_SIZE: u64 = 1 << 28;

#[derive(Debug)]
pub(super) struct Subject {
    pub(super) script: Script,
    pub(super) engine: Engine,
    pub(super) mode: Mode,
}

impl Subject {
    pub(super) fn explain(
        mut self,
        question: &Question,
        report: &mut dyn FnMut(Diagnostic),
    ) -> Result<Explanation, Diagnostic> {
        let text_line = question.text.as_deref().map_or(1, |text| self.follow_with(text));
        let question = question.resolve(text_line, &self.engine.host, self.paths());
        let recorder = RefCell::new(explain::cmake::Recorder::new(question));
        self.run(&mut Shared(&recorder), &mut |diagnostic| {
            if diagnostic.severity().is_error() {
                recorder.borrow_mut().on_error(&diagnostic);
            }
            report(diagnostic);
        });
        recorder.into_inner().finish()
    }

    pub(super) fn profile(self, report: &mut dyn FnMut(Diagnostic)) -> Profile {
        let mut profiler = profile::cmake::Profiler::new(self.paths());
        self.run(&mut profiler, report);
        profiler.finish()
    }

    pub(super) fn lint(self) -> Result<Findings, Diagnostic> {
        let Script { path, text } = self.script;
        let bytes = text.map_or_else(|| self.engine.host.read(&path, MAX_FILE_SIZE).map(|file| file.bytes), Ok);
        let bytes = bytes.map_err(|cause| {
            error(DiagnosticKind::FileAccess, format!("cannot read '{}': {}", path.display(), describe(&cause)))
        })?;
        Ok(lint::cmake::lint(&syntax::Script::parse(path, bytes)?))
    }

    fn paths(&self) -> Paths {
        super::paths(&*self.engine.host, None)
    }

    /// Puts `text` after the script, and gives the line where it starts.
    fn follow_with(&mut self, text: &[u8]) -> u32 {
        let mut before = self.script.text.take().unwrap_or_else(|| {
            let path = self.paths().user.join(std::mem::replace(&mut self.script.path, TEXT_NAME.into()));
            let path = path_to_bytes(&path);
            // Longer than any run of `=` that the path can hold.
            let fence = b"=".repeat(1 + path.iter().filter(|&&byte| byte == b'=').count());
            [b"include([", &fence[..], b"[", path, b"]", &fence, b"])"].concat()
        });
        if before.last().is_some_and(|&last| last != b'\n') {
            before.push(b'\n');
        }
        self.script.text = Some([&before, text].concat());
        1 + memchr::memchr_iter(b'\n', &before).count() as u32
    }

    fn run(self, observer: &mut dyn Observer, report: &mut dyn FnMut(Diagnostic)) {
        let Self { script: Script { path, text }, engine, mode } = self;
        let mut watch = FatalMessageObserver { observer, fatal: None };
        let settings = &engine.settings;
        let host = &*engine.host;
        let console = &mut Reporter(&mut *report);
        // Only a console can make a job fail, and this one never does.
        _ = Job { path: &path, source: text, mode, settings, host, console, observer: Some(&mut watch) }.run();
        if let Some(fatal) = watch.fatal
            && mode != Mode::Run
        {
            report(fatal);
        }
    }
}

/// An observer that the console may reach too, between two events.
struct Shared<'a, O>(&'a RefCell<O>);

impl<O: Observer> Observer for Shared<'_, O> {
    fn observe(&mut self, event: Event) {
        self.0.borrow_mut().observe(event);
    }
}

/// An expansion writes a fatal message down and ends. Nobody reads what it writes here, so that end has to be told of.
struct FatalMessageObserver<'a> {
    observer: &'a mut dyn Observer,
    fatal: Option<Diagnostic>,
}

impl Observer for FatalMessageObserver<'_> {
    fn observe(&mut self, event: Event) {
        if let Event::Command { command, arguments: [mode, words @ ..] } = event
            && command.name().eq_ignore_ascii_case(b"message")
            && mode[..] == *b"FATAL_ERROR"
        {
            let text: String = words.iter().map(|word| String::from_utf8_lossy(word)).collect();
            let warning = Diagnostic::of_kind(
                DiagnosticKind::Incomplete,
                format!("the code ends here with a fatal error: {text}"),
            );
            self.fatal = Some(warning.at(command.place()));
        }
        self.observer.observe(event);
    }
}

/// A console that passes diagnostics on, and drops all else.
struct Reporter<'a>(&'a mut dyn FnMut(Diagnostic));

impl Console for Reporter<'_> {
    fn stdout(&mut self, _: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn stderr(&mut self, _: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()> {
        (self.0)(diagnostic);
        Ok(())
    }
}
