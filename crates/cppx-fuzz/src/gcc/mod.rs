//! Generated programs give gcc's tokens, on gcc's lines, or are refused by both.
//!
//! The first byte of the input chooses the edition. Each further chunk of it makes one program, and they all go to
//! one `gcc` process, through a pipe.

mod program;

use std::fmt::Write as _;
use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::{Arc, LazyLock};

use cppx_toolchain::{Edition, Family, Toolchain};

use crate::output::{Line, Output, lines};
use crate::setup::Setup;

/// The bytes that make one program.
const PROGRAM_BYTES: usize = 128;

/// The letters for [`Setup`], and gcc's words for the same.
const EDITIONS: [(&str, &str, &str); 5] =
    [("", "c", "gnu17"), ("s2", "c", "c99"), ("4", "c", "gnu2x"), ("+s", "c++", "c++17"), ("+4", "c++", "gnu++20")];

/// Separates one program's text from the next one's.
const SEPARATOR: &str = "end_of_program";

/// gcc's major version, if it is installed.
static VERSION: LazyLock<Option<u32>> = LazyLock::new(|| {
    let about = Command::new("gcc").arg("-v").env("LC_ALL", "C").output().ok()?.stderr;
    String::from_utf8_lossy(&about).split_once("\ngcc version ")?.1.split('.').next()?.parse().ok()
});

/// Checks one input.
pub fn check(input: &[u8]) {
    let Some((&first, rest)) = input.split_first() else { return };
    let (letters, language, standard) = EDITIONS[usize::from(first) % EDITIONS.len()];
    let mut setup = Setup::new(letters.as_bytes());
    let edition = Edition { compiler_version: VERSION.expect("gcc is on PATH"), ..setup.toolchain.edition() };
    setup.toolchain = Arc::new(Toolchain::bare(Family::Gcc, edition, b""));

    let programs = rest.chunks(PROGRAM_BYTES).enumerate().map(|(index, choices)| program::generate(choices, index));
    let runs = programs.map(|program| (Output::of(setup.start(program.as_bytes())), program));
    let (refused, accepted): (Vec<_>, Vec<_>) =
        runs.filter(|(ours, _)| !ours.hit_a_limit()).partition(|(ours, _)| ours.failed);
    // A malformed program may swallow those after it, so only one is sent, and last.
    let refused = refused.first().map_or("", |(_, program)| program);
    let mut source: String = accepted.iter().map(|(_, program)| format!("{program}\n{SEPARATOR}\n")).collect();
    source += refused;

    let gcc = run_gcc(language, standard, source);
    let errors = String::from_utf8_lossy(&gcc.stderr);
    // At the end of the input, gcc may name any place. A call that is left open shows in the text all the same.
    let first_error_in = |program: &str| {
        errors
            .lines()
            .filter(|line| !line.contains("unterminated argument list"))
            .find(|line| line.starts_with(&format!("{}:", program::name(program))) && line.contains("error"))
    };
    let dialect = setup.dialect();
    let theirs = lines(&gcc.stdout, dialect);
    let mut theirs = theirs.split(|line: &Line| line.tokens == [SEPARATOR]);
    for (ours, program) in &accepted {
        assert_eq!(first_error_in(program), None, "gcc -std={standard} accepts what cppx does:\n{program}");
        let ours = lines(&ours.text, dialect);
        let theirs = theirs.next();
        let may_glue = has_suffix(&ours) || theirs.is_some_and(has_suffix) || pastes_after_va_opt(program);
        assert_eq!(
            Some(comparable(&ours, program, may_glue)),
            theirs.map(|lines| comparable(lines, program, may_glue)),
            "gcc -std={standard} gives the same:\n{program}"
        );
    }
    assert_eq!(
        gcc.status.success(),
        refused.is_empty(),
        "gcc -std={standard} refuses what cppx does:\n{refused}{errors}"
    );
}

const QUOTES: [char; 2] = ['"', '\''];

fn has_suffix(lines: &[Line]) -> bool {
    lines.iter().flat_map(|line| &line.tokens).any(|token| token.contains(QUOTES) && !token.ends_with(QUOTES))
}

/// gcc 12 skips the paste in `__VA_OPT__(a)##b` if the `__VA_OPT__` ends in a macro that gave nothing.
fn pastes_after_va_opt(program: &str) -> bool {
    program.contains("__VA_OPT__") && program.contains(")##")
}

/// Each token with its line, less what gcc 12 itself gets wrong: it lets a name run into `L"w"`, and `"s"_u` or `'c'`
/// into a name, and puts the string that `#__VA_OPT__` makes on the line where the call ends.
fn comparable(lines: &[Line], program: &str, may_glue: bool) -> String {
    let mut text = String::new();
    let has_true_lines = !program.contains("#__VA_OPT__");
    for line in lines {
        if has_true_lines {
            _ = write!(text, " | {}:", line.number.unwrap_or(0));
        }
        for token in &line.tokens {
            text.extend([if may_glue || token.contains(QUOTES) { "" } else { " " }, token]);
        }
    }
    text
}

fn run_gcc(language: &str, standard: &str, source: String) -> std::process::Output {
    let mut gcc = Command::new("gcc")
        .args([
            "-E",
            "-nostdinc",
            "-undef",
            "-w",
            "-fno-diagnostics-show-caret",
            "-x",
            language,
            &format!("-std={standard}"),
            "-",
        ])
        .env("LC_ALL", "C")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("gcc starts");
    // gcc reads all its input before it writes anything.
    gcc.stdin.take().expect("it is piped").write_all(source.as_bytes()).expect("gcc reads its input");
    gcc.wait_with_output().expect("gcc ends")
}
