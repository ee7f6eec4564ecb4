//! The lexer's fast paths agree with its grammar, under each set of vector instructions.
//!
//! The input is a line of letters that choose the dialect, and then the text.

use std::sync::Arc;

use cppx_token::lanes::Vectors;
use cppx_token::lexer::single_token;
use cppx_token::{Dialect, Flags, Kind, Lexer, Lexicon, Location, Symbol, Text, Token, encoding};

use crate::setup::{Setup, split_line};

/// A logical line, as the grammar cuts it.
struct Line {
    tokens: Vec<Token>,
    /// The offset of its line feed.
    end: usize,
}

/// Checks one input.
pub fn check(input: &[u8]) {
    let (letters, source) = split_line(input);
    let Ok(source) = encoding::decode(source.to_vec()) else { return };
    let text = Arc::new(Text::new(source));
    let dialect = Setup::new(letters).start(b"").dialect();
    let lexer = |vectors| Lexer::new(Arc::clone(&text), Location(1), dialect, vectors);
    let mut lexicon = Lexicon::default();
    let lines = lex_without_fast_paths(lexer(Vectors::PORTABLE), &mut lexicon);
    for vectors in Vectors::available() {
        check_tokens(lexer(vectors), &lines, &mut lexicon);
        check_skipped_lines(lexer(vectors), &lines);
        check_skipped_groups(lexer(vectors), &lines);
    }
    check_spellings(&lines, dialect, &mut lexicon);
}

/// Keeping comments takes the lexer off all its fast paths.
fn lex_without_fast_paths(mut lexer: Lexer, lexicon: &mut Lexicon) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut tokens = Vec::new();
    let mut space = Flags::NONE;
    loop {
        let token = lexer.next_or_comment(lexicon).with(std::mem::take(&mut space));
        if lexicon.kind(token.symbol()) == Kind::Comment {
            space = Flags::SPACED;
        } else if !token.is_end() {
            tokens.push(token);
        } else {
            lines.push(Line { tokens: std::mem::take(&mut tokens), end: lexer.offset() });
            if !lexer.next_line() {
                return lines;
            }
        }
    }
}

fn check_tokens(mut lexer: Lexer, lines: &[Line], lexicon: &mut Lexicon) {
    for line in lines {
        for &token in &line.tokens {
            assert_eq!(lexer.next(lexicon), token, "the fast path cuts {:?} too", lexicon.display(token.symbol()));
        }
        assert!(lexer.next(lexicon).is_end() && lexer.offset() == line.end, "the fast path ends the line there too");
        lexer.next_line();
    }
}

fn check_skipped_lines(mut lexer: Lexer, lines: &[Line]) {
    for line in lines {
        let summary = lexer.skip_line();
        assert_eq!(lexer.offset(), line.end, "a skipped line ends where its tokens do");
        let holds = |wanted: fn(Token) -> bool| line.tokens.iter().copied().any(wanted);
        assert!(
            summary.operators || !holds(|token| token.is_hash() || token.is(Symbol::VA_OPT)),
            "a line's summary tells of its operators"
        );
        assert!(
            summary.operators || summary.va_args || !holds(|token| token.is(Symbol::VA_ARGS)),
            "a line's summary tells of __VA_ARGS__"
        );
        lexer.next_line();
    }
}

fn check_skipped_groups(mut lexer: Lexer, lines: &[Line]) {
    lexer.seek(lines[0].end);
    for line in &lines[1..] {
        if let Some(hash) = line.tokens.first().filter(|first| first.is_hash()) {
            assert_eq!(lexer.skip_to_directive(), lexer.offset_of(hash.location()), "skipping finds each directive");
            lexer.seek(line.end);
        }
    }
    assert_eq!(lexer.skip_to_directive(), None, "skipping finds nothing but directives");
}

fn check_spellings(lines: &[Line], dialect: Dialect, lexicon: &mut Lexicon) {
    for symbol in lines.iter().flat_map(|line| &line.tokens).map(|token| token.symbol()) {
        let kind = lexicon.kind(symbol);
        let spelling = lexicon.spelling(symbol).to_vec();
        // `\u0024` is a name even where `$` is not.
        if kind != Kind::Other && (dialect.dollars || !spelling.contains(&b'$')) {
            let again = single_token(spelling, dialect, lexicon);
            assert_eq!(again, Some((kind, symbol)), "{:?} is one token on its own", lexicon.display(symbol));
        }
    }
}
