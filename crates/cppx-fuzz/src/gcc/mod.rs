//! Generated programs give the compiler's tokens, on its lines, or are refused by both.
//!
//! The first byte of the input chooses the edition, and what the programs dwell on. Each further chunk of it makes one
//! program, and they all go to one process of the compiler, through a pipe.

mod program;
mod reference;

use std::collections::BTreeMap;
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

    // clang 14 crashes on `a\U{e9}`.
    if !matches!(theirs.status.code(), Some(0 | 1)) {
        return;
    }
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
    // A stray backslash that a line marker follows is no splice.
    let text = String::from_utf8_lossy(text).replace("\\\n# ", "\\/**/\n# ");
    text.split(SEPARATOR).map(|part| lines(part.as_bytes(), dialect)).collect()
}

/// Asserts that two texts of a program agree, in all but what the compiler itself gets wrong.
fn assert_same(reference: &Reference, program: &str, ours: &[Line], theirs: &[Line]) {
    let is_gcc = reference.family() == Family::Gcc;
    let may_glue = if is_gcc { has_gcc_glue(ours) } else { has_clang_glue(theirs) };
    let may_glue = may_glue || has_suffix(ours) || has_suffix(theirs);
    let ours = Comparable::new(ours, may_glue);
    let mut theirs = Comparable::new(theirs, may_glue);
    let command = reference.describe();
    assert_eq!(ours.tokens, theirs.tokens, "{command} gives the same:\n{program}");

    // In `a \` and `f(b` and `c)`, clang leaves `b` on the line of `a`, and moves `c` to that of `f`.
    if !is_gcc && breaks_line_in_parentheses(program) {
        theirs.lines.retain(|offset, _| ours.lines.contains_key(offset));
    }
    if reference.setup.options.output.comments == Comments::Drop && !misplaces_lines(reference, program) {
        assert_eq!(ours.lines, theirs.lines, "{command} has the same lines in {}:\n{program}", ours.tokens);
    }
}

/// A text without what may differ.
struct Comparable {
    /// No boundary of a literal shows, since gcc lets a name run into `L"w"`.
    tokens: String,
    /// The number of each line, by its offset in `tokens`.
    lines: BTreeMap<usize, Option<u32>>,
}

impl Comparable {
    /// With `may_glue`, no boundary of a token shows at all.
    fn new(lines: &[Line], may_glue: bool) -> Self {
        let mut text = Self { tokens: String::new(), lines: BTreeMap::new() };
        for line in lines {
            text.lines.insert(text.tokens.len(), line.number);
            for token in &line.tokens {
                text.tokens.extend([if may_glue || token.contains(QUOTES) { "" } else { " " }, token]);
            }
        }
        text
    }
}

/// Whether the compiler may write some of a program on a wrong line.
///
/// Both may put what `#embed` gives on an earlier line, and clang does so with what `__identifier` gives. gcc puts the
/// string that `#__VA_OPT__` makes on the line where the call ends.
fn misplaces_lines(reference: &Reference, program: &str) -> bool {
    program.contains("#embed")
        || program.contains("__identifier") && reference.setup.toolchain.edition().ms_extensions
        || program.replace("##", "").contains("#__VA_OPT__") && reference.family() == Family::Gcc
}

/// Whether a line may start among the arguments of a call, whose `(` may come from a macro.
fn breaks_line_in_parentheses(program: &str) -> bool {
    let program = program.replace("\\\n", "").replace("/*\n*/", "");
    program.lines().any(|line| line.matches('(').count() != line.matches(')').count())
}

const QUOTES: [char; 2] = ['"', '\''];

/// In C++, a literal may run into a name.
fn has_suffix(lines: &[Line]) -> bool {
    lines.iter().flat_map(|line| &line.tokens).any(|token| token.contains(QUOTES) && !token.ends_with(QUOTES))
}

/// gcc lets a name run into a number that holds more than letters and digits, such as `1.`, and `^` into `^^`.
fn has_gcc_glue(lines: &[Line]) -> bool {
    let is_name = |token: &str| token.starts_with(|first: char| first.is_alphabetic() || "_$".contains(first));
    let is_number = |token: &str| token.starts_with(|first: char| first.is_ascii_digit());
    let is_word = |token: &str| token.chars().all(char::is_alphanumeric);
    let mut pairs = lines.iter().flat_map(|line| line.tokens.windows(2));
    pairs.any(|pair| {
        is_name(&pair[0]) && is_number(&pair[1]) && !is_word(&pair[1]) || pair[0] == "^" && pair[1].starts_with('^')
    })
}

/// clang lets the name `u8` run into a string in C, a name into `×`, and a number into `\u00e9`.
fn has_clang_glue(lines: &[Line]) -> bool {
    let is_word = |token: &str| token.starts_with(|first: char| first.is_alphanumeric() || "$.".contains(first));
    let mut tokens = lines.iter().flat_map(|line| &line.tokens);
    tokens.any(|token| token.starts_with("u8\"") || is_word(token) && token.chars().skip(1).any(|it| !it.is_ascii()))
}
