//! Generated programs give the compiler's tokens, on its lines, or are refused by both.
//!
//! The first byte of the input chooses the edition, and what the programs dwell on. Each further chunk of it makes one
//! program, and they all go to one process of the compiler, through a pipe.

mod program;
mod reference;

use std::fmt::Write as _;
use std::sync::OnceLock;

use cppx_driver::options::{Comments, Language};
use cppx_token::Dialect;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_toolchain::{Behavior, Family};

use self::program::{Focus, Style};
use self::reference::Reference;
use crate::output::{Line, Output, lines};

/// The editions of programs that keep to what every compiler has.
const EDITIONS: [(Language, &str); 5] = [
    (Language::C, "-std=gnu17"),
    (Language::C, "-std=c99"),
    (Language::C, "-std=gnu2x"),
    (Language::Cxx, "-std=c++17"),
    (Language::Cxx, "-std=gnu++20"),
];

/// Those of programs that use what only some compilers and editions have.
const DIALECT_EDITIONS: [(Language, &str); 8] = [
    (Language::C, "-std=gnu17"),
    (Language::C, "-std=c17 -fopenmp-simd"),
    (Language::C, "-std=c2x -fopenmp"),
    (Language::C, "-std=gnu2x"),
    (Language::Cxx, "-std=gnu++11"),
    (Language::Cxx, "-std=c++20 -fopenmp"),
    (Language::Cxx, "-std=c++2b"),
    (Language::Cxx, "-std=gnu++2c"),
];

/// The bits of the first byte that choose programs which stringize their calls, and which use the dialects' features.
const STRINGIZES: u8 = 128;
const USES_DIALECTS: u8 = 64;

/// Separates one program's text from the next one's.
const SEPARATOR: &str = "end_of_program";

/// The compiler under the edition that the first byte chooses. There is none if it lacks that edition.
fn reference(first: u8) -> Option<&'static Reference> {
    const COUNT: usize = EDITIONS.len() + DIALECT_EDITIONS.len();
    static REFERENCES: [OnceLock<Option<Reference>>; COUNT] = [const { OnceLock::new() }; COUNT];
    let index = match first & USES_DIALECTS {
        0 => usize::from(first) % EDITIONS.len(),
        _ => EDITIONS.len() + usize::from(first) % DIALECT_EDITIONS.len(),
    };
    let &(language, flags) = EDITIONS.iter().chain(&DIALECT_EDITIONS).nth(index)?;
    let load = || match Reference::new(language, flags) {
        Ok(reference) => Some(reference),
        // C++26 came with gcc 14 and clang 17.
        Err(_) if flags.ends_with("++2c") => None,
        Err(failure) => panic!("the compiler does not answer: {}", failure.message()),
    };
    REFERENCES[index].get_or_init(load).as_ref()
}

/// Checks one input.
pub fn check(input: &[u8]) {
    let Some((&first, rest)) = input.split_first() else { return };
    let Some(reference) = reference(first) else { return };
    let setup = &reference.setup;
    let command = reference.describe();
    let style = Style {
        focus: if first & STRINGIZES == 0 { Focus::Directives } else { Focus::Replacement },
        uses_dialects: first & USES_DIALECTS != 0,
        is_microsoft: setup.toolchain.edition().ms_extensions,
        has_embed: setup.toolchain.behaviors().has(Behavior::Embed),
    };

    let mut accepted = Vec::new();
    let mut refused = None;
    for (index, choices) in rest.chunks(style.focus.program_bytes()).enumerate() {
        let mut program = program::generate(choices, index, style);
        // A kept comment of several lines would make a string of several lines.
        if setup.options.output.comments != Comments::Drop {
            program = program.replace("/*\n*/", "/* */");
        }
        let ours = Output::of(setup.start(program.as_bytes()));
        if ours.hit_a_limit() || ours.diagnostics.iter().any(|it| it.kind() == DiagnosticKind::Unsupported) {
            continue;
        }
        if ours.failed { refused = refused.or(Some(program)) } else { accepted.push(program) }
    }
    // The programs are run together, since `__COUNTER__` goes on from one to the next.
    let source: String = accepted.iter().map(|program| format!("{program}\n{SEPARATOR}\n")).collect();
    let ours = Output::of(setup.start(source.as_bytes()));
    // A malformed program may swallow those after it, so only one is sent, and last.
    let refused = refused.unwrap_or_default();
    let theirs = reference.preprocess(&(source + &refused));

    let errors = String::from_utf8_lossy(&theirs.stderr);
    // At the end of the input, gcc may name any place. A call that is left open shows in the text all the same.
    let first_error_in = |program: &str| {
        errors
            .lines()
            .filter(|line| !line.contains("unterminated argument list"))
            .find(|line| line.starts_with(&format!("{}:", program::name(program))) && line.contains("error"))
    };
    let [our_parts, their_parts] = [&ours.text, &theirs.stdout].map(|text| parts(text, setup.dialect()));
    for (index, program) in accepted.iter().enumerate() {
        assert_eq!(first_error_in(program), None, "{command} accepts what cppx does:\n{program}");
        let Some(their_part) = their_parts.get(index) else { panic!("{command} gets as far as:\n{program}{errors}") };
        assert_same(reference, program, &our_parts[index], their_part);
    }
    assert_eq!(theirs.status.success(), refused.is_empty(), "{command} refuses what cppx does:\n{refused}{errors}");
}

/// The lines of each program's text. Each is lexed on its own, since a string that `#` makes may open a comment.
fn parts(text: &[u8], dialect: Dialect) -> Vec<Vec<Line>> {
    String::from_utf8_lossy(text).split(SEPARATOR).map(|part| lines(part.as_bytes(), dialect)).collect()
}

/// Asserts that two texts of a program agree, in all but what the compiler itself gets wrong.
fn assert_same(reference: &Reference, program: &str, ours: &[Line], theirs: &[Line]) {
    let is_gcc = reference.family() == Family::Gcc;
    let keeps_comments = reference.setup.options.output.comments != Comments::Drop;
    // gcc puts the string that `#__VA_OPT__` makes on the line where the call ends, and both compilers may put what
    // `#embed` gives on an earlier line.
    let has_true_lines = !(keeps_comments || program.contains("#embed") || is_gcc && program.contains("#__VA_OPT__"));
    let may_glue = if is_gcc { has_suffix(ours) || has_suffix(theirs) } else { has_clang_glue(theirs) };
    // In `a \` and `f(b` and `c)`, clang leaves `b` on the line of `a`, and moves `c` to that of `f`.
    let may_split = !is_gcc && breaks_line_in_parentheses(program);
    let is_compared = |line: &Line| has_true_lines && (!may_split || ours.iter().any(|our| our.number == line.number));
    assert_eq!(
        comparable(ours, is_compared, may_glue),
        comparable(theirs, is_compared, may_glue),
        "{} gives the same:\n{program}",
        reference.describe()
    );
}

/// Whether a line may start among the arguments of a call, whose `(` may come from a macro.
fn breaks_line_in_parentheses(program: &str) -> bool {
    let program = program.replace("\\\n", "").replace("/*\n*/", "");
    program.lines().any(|line| line.matches('(').count() != line.matches(')').count())
}

const QUOTES: [char; 2] = ['"', '\''];

fn has_suffix(lines: &[Line]) -> bool {
    lines.iter().flat_map(|line| &line.tokens).any(|token| token.contains(QUOTES) && !token.ends_with(QUOTES))
}

/// clang lets the name `u8` run into a string in C, a name into `×`, and a number into `\u00e9`.
fn has_clang_glue(lines: &[Line]) -> bool {
    let is_word = |token: &str| token.starts_with(|first: char| first.is_alphanumeric() || "$.".contains(first));
    let mut tokens = lines.iter().flat_map(|line| &line.tokens);
    tokens.any(|token| token.starts_with("u8\"") || is_word(token) && token.chars().skip(1).any(|it| !it.is_ascii()))
}

/// The tokens, with the number of each line that `is_compared`. No boundary of a literal shows, and with `may_glue` none
/// at all: gcc lets a name run into `L"w"`, and `"s"_u` or `'c'` into a name.
fn comparable(lines: &[Line], is_compared: impl Fn(&Line) -> bool, may_glue: bool) -> String {
    let mut text = String::new();
    for line in lines {
        if is_compared(line) {
            _ = write!(text, " | {}:", line.number.unwrap_or(0));
        }
        for token in &line.tokens {
            text.extend([if may_glue || token.contains(QUOTES) { "" } else { " " }, token]);
        }
    }
    text
}
