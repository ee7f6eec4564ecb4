//! The CMake engine, on files in memory that it cannot change.
//!
//! The input is a script, and then any further files.

use std::io;
use std::path::Path;

use cppx_cmake::observer::{Event, Observer};
use cppx_cmake::syntax::Script;
use cppx_cmake::{Console, Job, Limit, Mode, Settings};
use cppx_host::MemoryHost;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};
use cppx_token::render::Style;

use crate::{assert_same_text, contains, split_files};

const FILES: [&str; 3] = ["main.cmake", "a.cmake", "sub/CMakeLists.txt"];

/// Low enough that no input takes more than a moment.
const LIMITS: [(Limit, u64); 4] =
    [(Limit::CallDepth, 40), (Limit::ValueSize, 8 << 10), (Limit::Memory, 1 << 20), (Limit::Commands, 500)];

/// Checks one input.
pub fn check(input: &[u8]) {
    let (script, host) = split_files(input, &FILES);
    let run = |script: &[u8], mode| Transcript::of(FILES[0], script, mode, &host, None);
    let direct = run(script, Mode::Run);

    let observed = Transcript::of(FILES[0], script, Mode::Run, &host, Some(&mut NullObserver));
    let is_repeatable = !direct.hit_a_limit && !contains(input, "RANDOM");
    if is_repeatable && !observed.hit_a_limit {
        assert_same_text(&direct.printed, &observed.printed, "an observer changes nothing");
        assert_eq!(direct.code, observed.code, "an observer leaves the exit code as it is");
    }

    let project = Transcript::of("CMakeLists.txt", script, Mode::Expand { origins: true }, &host, None);
    assert_parses(&project.printed);
    let expansion = run(script, Mode::Expand { origins: false });
    assert_parses(&expansion.printed);
    // Like CMake, `if(a MATCHES "(")` prints `RegularExpression::compile(): …` and goes on. An expansion has no such line.
    let is_complete = !contains(&direct.printed, "RegularExpression")
        && !["# unknown", "# NUL bytes"].iter().any(|gap| contains(&expansion.printed, gap));
    if is_repeatable && is_complete && direct.code == 0 && expansion.code == 0 {
        let replayed = run(&expansion.printed, Mode::Run);
        if !replayed.hit_a_limit {
            assert_same_text(&direct.printed, &replayed.printed, "the expansion prints what the script does");
        }
    }
}

fn assert_parses(expansion: &[u8]) {
    if let Err(error) = Script::parse("expansion", expansion.to_vec()) {
        panic!("an expansion is CMake code: {error}\n{}", expansion.escape_ascii());
    }
}

#[derive(Default)]
struct Transcript {
    /// Standard output and standard error together, without the diagnostics.
    printed: Vec<u8>,
    code: i32,
    hit_a_limit: bool,
}

impl Transcript {
    fn of(path: &str, script: &[u8], mode: Mode, host: &MemoryHost, observer: Option<&mut dyn Observer>) -> Self {
        let mut settings = Settings::default();
        for (limit, value) in LIMITS {
            settings.limits.set(limit, value);
        }
        let mut console = Self::default();
        let path = Path::new(path);
        let source = Some(script.to_vec());
        let observer = observer.map(|observer| observer as _);
        let job = Job { path, source, mode, settings: &settings, host, console: &mut console, observer };
        console.code = job.run().expect("the console takes anything");
        console
    }
}

impl Console for Transcript {
    fn stdout(&mut self, bytes: &[u8]) -> io::Result<()> {
        io::Write::write_all(&mut self.printed, bytes)
    }

    fn stderr(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stdout(bytes)
    }

    fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()> {
        // The text is not compared, but making it must not panic.
        _ = diagnostic.render(Style::Plain);
        self.hit_a_limit |= diagnostic.kind() == DiagnosticKind::LimitExceeded;
        Ok(())
    }
}

/// Any observer turns the engine's fast paths off, and has each macro's body replaced as text.
struct NullObserver;

impl Observer for NullObserver {
    fn observe(&mut self, _: Event<'_>) {}
}
