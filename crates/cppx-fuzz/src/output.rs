//! What a C run gives: its text, and the tokens of that text.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use cppx_driver::Preprocessor;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};
use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Lexer, Lexicon, Location, Text};

pub(crate) struct Output {
    pub(crate) text: Vec<u8>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) dependencies: Vec<PathBuf>,
    pub(crate) failed: bool,
}

impl Output {
    pub(crate) fn of(mut run: Preprocessor) -> Self {
        let mut text = Vec::new();
        let mut diagnostics = Vec::new();
        run.write_text(&mut text, &mut |diagnostic| diagnostics.push(diagnostic)).expect("a vector takes any text");
        let failed = run.failed();
        assert_eq!(failed, diagnostics.iter().any(|it| it.severity().is_error()), "a run fails if it reports an error");
        Self { text, diagnostics, dependencies: dependencies(&run), failed }
    }

    /// Whether a limit cut the run short. Two ways to one result need not take the same amount of work.
    pub(crate) fn hit_a_limit(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.kind() == DiagnosticKind::LimitExceeded)
    }
}

pub(crate) fn dependencies(run: &Preprocessor) -> Vec<PathBuf> {
    run.dependencies().map(|file| file.path.to_owned()).collect()
}

/// A line of the text that is neither empty nor a line marker.
#[derive(PartialEq, Eq)]
pub(crate) struct Line {
    /// The number that the markers give it. A directive has none: gcc goes by how far its lexer has looked ahead.
    pub(crate) number: Option<u32>,
    pub(crate) tokens: Vec<String>,
}

impl fmt::Debug for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.number.unwrap_or(0), self.tokens.join(" "))
    }
}

/// Reads the text as a compiler would.
pub(crate) fn lines(text: &[u8], dialect: Dialect) -> Vec<Line> {
    let text = Arc::new(Text::new(text.to_vec()));
    let mut lexer = Lexer::new(Arc::clone(&text), Location(1), dialect, Vectors::PORTABLE);
    let mut lexicon = Lexicon::default();
    let mut lines = Vec::new();
    let mut number = 1_u32;
    loop {
        let start = lexer.offset();
        let is_indented = lexer.peek_byte() == b' ';
        let symbols: Vec<_> =
            std::iter::from_fn(|| Some(lexer.next(&mut lexicon)).filter(|token| !token.is_end())).collect();
        let tokens: Vec<String> = symbols.iter().map(|token| spell(lexicon.spelling(token.symbol()))).collect();
        let is_directive = !is_indented && tokens.first().is_some_and(|first| first == "#");
        if is_directive && let Some(marked) = tokens.get(1).and_then(|second| second.parse().ok()) {
            // A line marker, such as `# 7 "a.h"`.
            number = marked;
        } else {
            if !tokens.is_empty() {
                lines.push(Line { number: if is_directive { None } else { Some(number) }, tokens });
            }
            number = number.wrapping_add(text.count_lines(start, lexer.offset()) + 1);
        }
        if !lexer.next_line() {
            return lines;
        }
    }
}

/// The tokens of the text, without those of its directives.
pub(crate) fn tokens(text: &[u8], dialect: Dialect) -> Vec<String> {
    lines(text, dialect).into_iter().filter(|line| line.number.is_some()).flat_map(|line| line.tokens).collect()
}

pub(crate) fn spell(spelling: &[u8]) -> String {
    String::from_utf8_lossy(spelling).into_owned()
}
