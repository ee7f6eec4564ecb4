//! The first token in which two preprocessed texts differ.

use std::sync::Arc;

use cppx_driver::literal;
use cppx_host::bytes_to_path;
use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Kind, Lexer, Lexicon, Location, Symbol, Text, Token};

use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Place};

/// A token of the compiler's text that is not the one in cppx's.
pub(super) struct Difference {
    /// How many tokens come before it.
    pub(super) index: usize,
    pub(super) diagnostic: Diagnostic,
}

pub(super) fn first_difference(compilers: Vec<u8>, ours: &Arc<Text>, dialect: Dialect) -> Option<Difference> {
    let mut lexicon = Lexicon::default();
    let mut compilers = MarkedText::new(Arc::new(Text::new(compilers)), dialect);
    let mut ours = MarkedText::new(Arc::clone(ours), dialect);
    let mut index = 0;
    loop {
        let expected = compilers.next(&mut lexicon);
        let found = ours.next(&mut lexicon);
        if expected.symbol() != found.symbol() {
            let place = compilers.place(expected, &lexicon).or_else(|| ours.place(found, &lexicon));
            let [expected, found] = [expected, found].map(|token| describe(token, &lexicon));
            let message = format!("the compiler gives {expected}, and cppx gives {found}");
            let diagnostic = Diagnostic::of_kind(DiagnosticKind::DiffersFromCompiler, message).at(place);
            return Some(Difference { index, diagnostic });
        }
        if expected.is_end() {
            return None;
        }
        index += 1;
    }
}

fn describe(token: Token, lexicon: &Lexicon) -> String {
    const MAX_CHARACTERS: usize = 60;
    if token.is_end() {
        return "nothing more".to_owned();
    }
    format!("'{}'", lexicon.display(token.symbol()).chars().take(MAX_CHARACTERS).collect::<String>())
}

/// The tokens of a text, without its line markers.
struct MarkedText {
    lexer: Lexer,
    is_at_line_start: bool,
    /// The latest line marker: its string, its number, and the offset of its end.
    marker: Option<(Symbol, Symbol, usize)>,
}

impl MarkedText {
    fn new(text: Arc<Text>, dialect: Dialect) -> Self {
        let dialect = Dialect { trigraphs: false, ..dialect };
        let lexer = Lexer::new(text, Location::NONE, dialect, Vectors::best());
        Self { lexer, is_at_line_start: true, marker: None }
    }

    fn next(&mut self, lexicon: &mut Lexicon) -> Token {
        loop {
            if std::mem::take(&mut self.is_at_line_start) && self.lexer.peek_byte() == b'#' {
                self.skip_line_marker(lexicon);
            }
            let token = self.lexer.next(lexicon);
            if !token.is_end() || !self.lexer.next_line() {
                return token;
            }
            self.is_at_line_start = true;
        }
    }

    /// Moves past `# 12 "name"` and its flags, if that is what comes.
    fn skip_line_marker(&mut self, lexicon: &mut Lexicon) {
        let start = self.lexer.offset();
        let [_, number, name] = [(); 3].map(|()| self.lexer.next(lexicon).symbol());
        if lexicon.kind(number) == Kind::Number && lexicon.kind(name) == Kind::String {
            self.lexer.skip_line();
            self.marker = Some((name, number, self.lexer.offset()));
        } else {
            self.lexer.seek(start);
        }
    }

    /// Where the latest token came from, if there is one and the text has line markers.
    fn place(&self, token: Token, lexicon: &Lexicon) -> Option<Place> {
        if token.is_end() {
            return None;
        }
        let (name, number, marker_end) = self.marker?;
        let name = literal::string_value(lexicon.spelling(name))?;
        let first_line: u32 = lexicon.display(number).parse().ok()?;
        let offset = self.lexer.offset_of(token.location())?;
        let line = first_line.wrapping_add(self.lexer.text().count_lines(marker_end + 1, offset));
        Some(Place::new(bytes_to_path(&name), line, 0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compare(compilers: &str, ours: &str) -> Option<String> {
        let ours = Arc::new(Text::new(ours.into()));
        Some(first_difference(compilers.into(), &ours, Dialect::default())?.diagnostic.to_string())
    }

    #[test]
    fn white_space_and_line_markers_do_not_count() {
        assert_eq!(compare("# 1 \"a.c\"\nf (a,\n# 9 \"a.c\" 3\nb)\n", "# 1 \"a.c\"\n\nf(a, b)\n"), None);
    }

    #[test]
    fn the_place_is_that_of_the_first_difference() {
        let message = "h.h:6: error: the compiler gives '++', and cppx gives '+'";
        assert_eq!(compare("a\n# 5 \"h.h\" 1\nb\nc ++ d\n", "a b c + + e\n").unwrap(), message);
        let message = "a.c:2: error: the compiler gives nothing more, and cppx gives '#'";
        assert_eq!(compare("# 1 \"a.c\"\na\n", "# 1 \"a.c\"\na\n#pragma x\n").unwrap(), message);
    }
}
