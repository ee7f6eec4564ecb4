//! Preprocessed text as tokens, and changes to single tokens that leave the lines as they are.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use cppx_host::bytes_to_path;
use cppx_token::diagnostic::Place;
use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Kind, Lexer, Lexicon, Location, Symbol, Text, Token};

use crate::constant::without_digraph;
use crate::literal;

pub(super) struct EditedText {
    text: Arc<Text>,
    lexicon: Lexicon,
    /// All but those of directives.
    tokens: Vec<Token>,
    spans: Vec<Span>,
    /// Each with the index of the token after it.
    pragmas: Vec<(usize, String)>,
    markers: Vec<Marker>,
    /// What is added before the token of each index, which may be the one past the last.
    insertions: BTreeMap<usize, String>,
    replacements: BTreeMap<usize, String>,
    /// The pragmas that are added on lines of their own, before the token of each index.
    added_pragmas: BTreeMap<usize, Vec<&'static str>>,
}

struct Span {
    bytes: Range<u32>,
    /// For an opening bracket, the index of the one that closes it, or else zero.
    partner: u32,
    is_removed: bool,
}

/// A line marker.
struct Marker {
    /// The offset at which the next line starts.
    end: usize,
    line: u32,
    /// A string literal.
    name: Symbol,
    is_system: bool,
}

impl EditedText {
    pub(super) fn new(text: Vec<u8>, dialect: Dialect) -> Self {
        let text = Arc::new(Text::new(text));
        let dialect = Dialect { trigraphs: false, preprocessed: true, ..dialect };
        let mut lexer = Lexer::new(Arc::clone(&text), Location::NONE, dialect, Vectors::best());
        let mut whole = Self {
            text,
            lexicon: Lexicon::default(),
            tokens: Vec::new(),
            spans: Vec::new(),
            pragmas: Vec::new(),
            markers: Vec::new(),
            insertions: BTreeMap::new(),
            replacements: BTreeMap::new(),
            added_pragmas: BTreeMap::new(),
        };
        let mut open_brackets = Vec::new();
        loop {
            if lexer.peek_byte() == b'#' {
                whole.read_directive(&mut lexer);
            }
            while let token = lexer.next(&mut whole.lexicon)
                && !token.is_end()
            {
                whole.push(token, lexer.offset(), &mut open_brackets);
            }
            lexer.take_diagnostics();
            if !lexer.next_line() {
                return whole;
            }
        }
    }

    fn read_directive(&mut self, lexer: &mut Lexer) {
        let [_, first] = [(); 2].map(|()| lexer.next(&mut self.lexicon).symbol());
        let after_first = lexer.offset();
        let second = lexer.next(&mut self.lexicon).symbol();
        let after_second = lexer.offset();
        lexer.skip_line();
        let rest_from = |start: usize| &self.text.bytes()[start..lexer.offset()];
        if self.lexicon.spelling(first) == b"pragma" {
            self.pragmas.push((self.tokens.len(), String::from_utf8_lossy(rest_from(after_first)).into_owned()));
        } else if let Ok(line) = self.lexicon.display(first).parse()
            && self.lexicon.kind(second) == Kind::String
        {
            let is_system = rest_from(after_second).contains(&b'3');
            self.markers.push(Marker { end: lexer.offset() + 1, line, name: second, is_system });
        }
    }

    fn push(&mut self, token: Token, end: usize, open_brackets: &mut Vec<usize>) {
        let index = self.tokens.len();
        let symbol = without_digraph(token.symbol());
        match symbol {
            Symbol::OPEN_PAREN | Symbol::OPEN_BRACKET | Symbol::OPEN_BRACE => open_brackets.push(index),
            Symbol::CLOSE_PAREN | Symbol::CLOSE_BRACKET | Symbol::CLOSE_BRACE => {
                if let Some(open) = open_brackets.pop() {
                    self.spans[open].partner = index as u32;
                }
            }
            _ => {}
        }
        self.tokens.push(token.with_symbol(symbol));
        self.spans.push(Span { bytes: token.location().0..end as u32, partner: 0, is_removed: false });
    }

    pub(super) fn take_pragmas(&mut self) -> Vec<(usize, String)> {
        std::mem::take(&mut self.pragmas)
    }

    pub(super) fn lexicon(&self) -> &Lexicon {
        &self.lexicon
    }

    /// A token that stands nowhere in the text.
    pub(super) fn word(&mut self, spelling: &str) -> Token {
        Token::END.with_symbol(self.lexicon.intern(spelling.as_bytes(), Kind::Identifier))
    }

    pub(super) fn len(&self) -> usize {
        self.tokens.len()
    }

    /// As it was written. Past the last, this is an end token.
    pub(super) fn token(&self, index: usize) -> Token {
        self.tokens.get(index).copied().unwrap_or(Token::END)
    }

    pub(super) fn tokens(&self, range: Range<usize>) -> &[Token] {
        &self.tokens[range]
    }

    pub(super) fn symbol(&self, index: usize) -> Symbol {
        self.token(index).symbol()
    }

    pub(super) fn kind(&self, index: usize) -> Kind {
        self.lexicon.kind(self.symbol(index))
    }

    pub(super) fn spelling(&self, index: usize) -> &str {
        str::from_utf8(self.lexicon.spelling(self.symbol(index))).unwrap_or_default()
    }

    /// The bracket that closes the one at `open`, if that is `bracket`.
    pub(super) fn partner(&self, open: usize, bracket: Symbol) -> Option<usize> {
        let close = self.spans.get(open)?.partner as usize;
        (close != 0 && self.symbol(open) == bracket).then_some(close)
    }

    /// The tokens of `range` that lie in none of its brackets. An opening bracket counts, and its partner does not.
    pub(super) fn outermost(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let next = |&index: &usize| Some(index.max(self.spans.get(index)?.partner as usize) + 1);
        std::iter::successors(Some(range.start), next).take_while(move |&index| index < range.end)
    }

    /// The first `symbol` among [`Self::outermost`].
    pub(super) fn find(&self, range: Range<usize>, symbol: Symbol) -> Option<usize> {
        self.outermost(range).find(|&index| self.symbol(index) == symbol)
    }

    /// The nearest token before `index` that has not been removed. A long way back, there is none.
    pub(super) fn previous(&self, index: usize) -> Option<usize> {
        const MAX_DISTANCE: usize = 1000;
        (0..index).rev().take(MAX_DISTANCE).find(|&index| !self.is_removed(index))
    }

    pub(super) fn is_removed(&self, index: usize) -> bool {
        self.spans[index].is_removed
    }

    pub(super) fn is_changed(&self, index: usize) -> bool {
        self.is_removed(index) || self.replacements.contains_key(&index)
    }

    pub(super) fn remove(&mut self, range: RangeInclusive<usize>) {
        for span in &mut self.spans[range] {
            span.is_removed = true;
        }
    }

    /// Puts `text` in the place of some tokens.
    pub(super) fn replace(&mut self, range: RangeInclusive<usize>, text: impl Into<String>) {
        let first = *range.start();
        self.remove(range);
        self.spans[first].is_removed = false;
        self.replacements.insert(first, text.into());
    }

    /// Adds `text` before a token, after whatever has been added there.
    pub(super) fn insert(&mut self, index: usize, text: &str) {
        self.insertions.entry(index).or_default().push_str(text);
    }

    /// Adds a line after the token before `index`.
    pub(super) fn insert_pragma(&mut self, index: usize, pragma: &'static str) {
        self.added_pragmas.entry(index).or_default().push(pragma);
    }

    /// The marker in force at an offset, and the line that the offset has.
    fn line_at(&self, offset: usize) -> Option<(&Marker, u32)> {
        let marker = self.markers[..self.markers.partition_point(|marker| marker.end <= offset)].last()?;
        Some((marker, marker.line.wrapping_add(self.text.count_lines(marker.end, offset))))
    }

    /// The line that a token came from. With no line markers, that is known only of the output.
    pub(super) fn place(&self, index: usize) -> Place {
        let offset = self.spans[index].bytes.start as usize;
        if let Some((marker, line)) = self.line_at(offset)
            && let Some(name) = literal::string_value(self.lexicon.spelling(marker.name))
        {
            return Place::new(bytes_to_path(&name), line, 0);
        }
        Place::new("<output>", self.text.count_lines(0, offset) + 1, 0)
    }

    /// The text with its changes.
    pub(super) fn finish(&self) -> Vec<u8> {
        let bytes = self.text.bytes();
        let mut out = Vec::with_capacity(bytes.len());
        let mut copied = 0;
        let mut follows_change = false;
        for (index, span) in self.spans.iter().enumerate() {
            let start = span.bytes.start as usize;
            self.write_added_pragmas(index, copied, &mut out);
            let gap = &bytes[copied..start];
            let insertion = self.insertions.get(&index).map_or("", String::as_str);
            // A token that is removed takes the space before it along.
            if !span.is_removed || !insertion.is_empty() || gap != b" " {
                out.extend(gap);
            }
            copied = span.bytes.end as usize;
            let replacement =
                if span.is_removed { Some("") } else { self.replacements.get(&index).map(String::as_str) };
            append(&mut out, insertion.as_bytes());
            match replacement {
                Some(text) => append(&mut out, text.as_bytes()),
                None if follows_change => append(&mut out, &bytes[start..copied]),
                None => out.extend(&bytes[start..copied]),
            }
            follows_change = replacement.is_some();
        }
        self.write_added_pragmas(self.len(), copied, &mut out);
        if !self.tokens.is_empty() || bytes != b"\n" {
            out.extend(&bytes[copied..]);
        }
        out
    }

    /// A marker after the pragmas takes the text back to the line of `offset`.
    fn write_added_pragmas(&self, index: usize, offset: usize, out: &mut Vec<u8>) {
        let Some(pragmas) = self.added_pragmas.get(&index) else { return };
        for pragma in pragmas {
            if out.last().is_some_and(|&last| last != b'\n') {
                out.push(b'\n');
            }
            out.extend(format!("#pragma {pragma}\n").bytes());
        }
        if let Some((marker, line)) = self.line_at(offset) {
            out.extend(format!("# {line} ").bytes());
            out.extend(self.lexicon.spelling(marker.name));
            out.extend(if marker.is_system { &b" 3 4\n"[..] } else { b"\n" });
        }
    }
}

/// Adds a space first if the two sides could make one token, as in `-__extension__-x`.
fn append(out: &mut Vec<u8>, text: &[u8]) {
    let is_word = |byte: u8| byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"_$.\"'\\".contains(&byte);
    let is_operator = |byte: u8| b"+-*/%&|^<>=!:#".contains(&byte);
    if let (Some(&last), Some(&first)) = (out.last(), text.first())
        && (is_word(last) && is_word(first) || is_operator(last) && is_operator(first))
    {
        out.push(b' ');
    }
    out.extend(text);
}
