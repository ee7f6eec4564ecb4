//! Generated programs give the compiler's tokens, on its lines, or are refused by both.
//!
//! The first byte of the input chooses the edition, and what the programs dwell on. Each further chunk of it makes one
//! program, and they all go to one process of the compiler, through a pipe.

mod program;
mod reference;

use std::fmt::Write as _;
use std::sync::OnceLock;

use cppx_driver::options::{Comments, Language};
use cppx_toolchain::Family;

use self::program::Focus;
use self::reference::Reference;
use crate::output::{Line, Output, lines};

const EDITIONS: [(Language, &str); 5] = [
    (Language::C, "gnu17"),
    (Language::C, "c99"),
    (Language::C, "gnu2x"),
    (Language::Cxx, "c++17"),
    (Language::Cxx, "gnu++20"),
];

/// Separates one program's text from the next one's.
const SEPARATOR: &str = "end_of_program";

/// The compiler, for each of the editions.
static REFERENCES: [OnceLock<Reference>; EDITIONS.len()] = [const { OnceLock::new() }; EDITIONS.len()];

/// Checks one input.
pub fn check(input: &[u8]) {
    let Some((&first, rest)) = input.split_first() else { return };
    let edition = usize::from(first) % EDITIONS.len();
    let (language, standard) = EDITIONS[edition];
    let reference = REFERENCES[edition].get_or_init(|| Reference::new(language, standard));
    let setup = &reference.setup;
    let command = reference.describe();
    let focus = match first {
        0..128 => Focus::Directives,
        _ => Focus::Replacement { microsoft: setup.toolchain.edition().ms_extensions },
    };

    let keeps_comments = setup.options.output.comments != Comments::Drop;

    let chunks = rest.chunks(focus.program_bytes());
    let programs =
        chunks.enumerate().map(|(index, choices)| program::generate(choices, index, focus, reference.family()));
    // A kept comment of several lines would make a string of several lines.
    let programs = programs.map(|program| if keeps_comments { program.replace("/*\n*/", "/* */") } else { program });
    let runs = programs.map(|program| (Output::of(setup.start(program.as_bytes())), program));
    let (refused, accepted): (Vec<_>, Vec<_>) =
        runs.filter(|(ours, _)| !ours.hit_a_limit()).partition(|(ours, _)| ours.failed);
    // A malformed program may swallow those after it, so only one is sent, and last.
    let refused = refused.first().map_or("", |(_, program)| program);
    let mut source: String = accepted.iter().map(|(_, program)| format!("{program}\n{SEPARATOR}\n")).collect();
    source += refused;

    let result = reference.preprocess(&source);
    let errors = String::from_utf8_lossy(&result.stderr);
    // At the end of the input, gcc may name any place. A call that is left open shows in the text all the same.
    let first_error_in = |program: &str| {
        errors
            .lines()
            .filter(|line| !line.contains("unterminated argument list"))
            .find(|line| line.starts_with(&format!("{}:", program::name(program))) && line.contains("error"))
    };
    let dialect = setup.dialect();
    // Each part is lexed on its own, since a string that `#` makes may open a comment.
    let text = String::from_utf8_lossy(&result.stdout);
    let mut theirs = text.split(SEPARATOR).map(|part| lines(part.as_bytes(), dialect));
    for (ours, program) in &accepted {
        assert_eq!(first_error_in(program), None, "{command} accepts what cppx does:\n{program}");
        let ours = lines(&ours.text, dialect);
        let theirs = theirs.next();
        let theirs = theirs.as_deref();
        let is_gcc = reference.family() == Family::Gcc;
        // clang leaves what follows a splice or a call of several lines on the line where that began.
        let has_true_lines = is_gcc && !keeps_comments && !program.contains("#__VA_OPT__");
        let may_glue = if is_gcc {
            has_suffix(&ours) || theirs.is_some_and(has_suffix) || pastes_after_va_opt(program)
        } else {
            theirs.is_some_and(has_utf8_string)
        };
        assert_eq!(
            Some(comparable(&ours, has_true_lines, may_glue)),
            theirs.map(|lines| comparable(lines, has_true_lines, may_glue)),
            "{command} gives the same:\n{program}"
        );
    }
    assert_eq!(result.status.success(), refused.is_empty(), "{command} refuses what cppx does:\n{refused}{errors}");
}

const QUOTES: [char; 2] = ['"', '\''];

fn has_suffix(lines: &[Line]) -> bool {
    lines.iter().flat_map(|line| &line.tokens).any(|token| token.contains(QUOTES) && !token.ends_with(QUOTES))
}

/// In C, clang lets the name `u8` run into a string.
fn has_utf8_string(lines: &[Line]) -> bool {
    lines.iter().flat_map(|line| &line.tokens).any(|token| token.starts_with("u8\""))
}

/// gcc 12 skips the paste in `__VA_OPT__(a)##b` if the `__VA_OPT__` ends in a macro that gave nothing.
fn pastes_after_va_opt(program: &str) -> bool {
    program.contains("__VA_OPT__") && program.contains(")##")
}

/// Each token with its line, less what gcc 12 itself gets wrong: it lets a name run into `L"w"`, and `"s"_u` or `'c'`
/// into a name, and puts the string that `#__VA_OPT__` makes on the line where the call ends.
fn comparable(lines: &[Line], has_true_lines: bool, may_glue: bool) -> String {
    let mut text = String::new();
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
