//! The CMake engine, on files in memory that it cannot change.
//!
//! The input is a script, and then any further files.

use std::io;
use std::path::Path;

use cppx_cmake::observer::{Event, Observer};
use cppx_cmake::syntax::Script;
use cppx_cmake::{Console, Job, Limit, Mode, Settings};
use cppx_host::MemoryHost;
use cppx_token::diagnostic::Diagnostic;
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

    let watched = Transcript::of(FILES[0], script, Mode::Run, &host, Some(&mut Idle));
    let is_repeatable = !direct.is_cut_short && !contains(input, "RANDOM");
    if is_repeatable && !watched.is_cut_short {
        assert_same_text(&direct.printed, &watched.printed, "being watched changes nothing");
        assert_eq!(direct.code, watched.code, "being watched leaves the exit code as it is");
    }

    let project = Transcript::of("CMakeLists.txt", script, Mode::Expand { origins: true }, &host, None);
    assert_parses(&project.printed);
    let expansion = run(script, Mode::Expand { origins: false });
    assert_parses(&expansion.printed);
    // Like CMake, the engine prints its complaint about a regular expression in a condition, and goes on.
    let is_complete = !contains(&direct.printed, "RegularExpression")
        && !["# unknown", "# NUL bytes"].iter().any(|gap| contains(&expansion.printed, gap));
    if is_repeatable && is_complete && direct.code == 0 && expansion.code == 0 {
        let replayed = run(&expansion.printed, Mode::Run);
        if !replayed.is_cut_short {
            assert_same_text(&direct.printed, &replayed.printed, "the expansion prints what the script does");
        }
    }
}

fn assert_parses(expansion: &[u8]) {
    if let Err(fault) = Script::parse("expansion", expansion.to_vec()) {
        panic!("an expansion is CMake code: {fault}\n{}", expansion.escape_ascii());
    }
}

#[derive(Default)]
struct Transcript {
    /// Standard output and standard error together, without the diagnostics.
    printed: Vec<u8>,
    code: i32,
    is_cut_short: bool,
}

impl Transcript {
    fn of(path: &str, script: &[u8], mode: Mode, host: &MemoryHost, observer: Option<&mut dyn Observer>) -> Self {
        let (mut settings, mut console) = (Settings::default(), Self::default());
        LIMITS.into_iter().for_each(|(limit, value)| settings.limits.set(limit, value));
        let (path, source, observer) = (Path::new(path), Some(script.to_vec()), observer.map(|observer| observer as _));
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
        self.is_cut_short |= diagnostic.render(Style::Plain).contains("limit");
        Ok(())
    }
}

/// Any observer takes the engine off its shortcuts, and has each macro's body replaced as text.
struct Idle;

impl Observer for Idle {
    fn observe(&mut self, _: Event<'_>) {}
}
