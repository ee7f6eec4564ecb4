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
    /// For each token that follows pragmas, the offset at which the last of them ends.
    pragma_ends: BTreeMap<usize, usize>,
    markers: Vec<Marker>,
    /// What is added before the token of each index, which may be the one past the last.
    insertions: BTreeMap<usize, String>,
    replacements: BTreeMap<usize, String>,
    /// The pragmas that are added on lines of their own, at each offset between two tokens.
    added_pragmas: BTreeMap<usize, Vec<&'static str>>,
    /// Whether the result has line markers. The text that is read always has.
    writes_markers: bool,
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
    pub(super) fn new(text: Vec<u8>, dialect: Dialect, writes_markers: bool) -> Self {
        let text = Arc::new(Text::new(text));
        let dialect = Dialect { trigraphs: false, preprocessed: true, ..dialect };
        let mut lexer = Lexer::new(Arc::clone(&text), Location::NONE, dialect, Vectors::best());
        let mut whole = Self {
            text,
            lexicon: Lexicon::default(),
            tokens: Vec::new(),
            spans: Vec::new(),
            pragmas: Vec::new(),
            pragma_ends: BTreeMap::new(),
            markers: Vec::new(),
            insertions: BTreeMap::new(),
            replacements: BTreeMap::new(),
            added_pragmas: BTreeMap::new(),
            writes_markers,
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
            self.pragma_ends.insert(self.tokens.len(), lexer.offset());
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

    /// Puts two pragmas around some tokens, within any pragmas that the text has on either side of them.
    pub(super) fn enclose_in_pragmas(
        &mut self,
        range: RangeInclusive<usize>,
        before: &'static str,
        after: &'static str,
    ) {
        let end_of = |index: usize| self.spans[index].bytes.end as usize;
        let after_previous = range.start().checked_sub(1).map_or(0, end_of);
        let start = self.pragma_ends.get(range.start()).copied().unwrap_or(after_previous);
        let end = end_of(*range.end());
        self.added_pragmas.entry(start).or_default().push(before);
        self.added_pragmas.entry(end).or_default().push(after);
    }

    /// The marker in force at an offset.
    fn marker_at(&self, offset: usize) -> Option<&Marker> {
        self.markers[..self.markers.partition_point(|marker| marker.end <= offset)].last()
    }

    /// That marker, and the line that the offset has.
    fn line_at(&self, offset: usize) -> Option<(&Marker, u32)> {
        let marker = self.marker_at(offset)?;
        Some((marker, marker.line.wrapping_add(self.text.count_lines(marker.end, offset))))
    }

    /// Whether a token came from a system header, or from a macro of one.
    pub(super) fn is_system(&self, index: usize) -> bool {
        self.marker_at(self.spans[index].bytes.start as usize).is_some_and(|marker| marker.is_system)
    }

    /// The line that a token came from.
    pub(super) fn place(&self, index: usize) -> Option<Place> {
        let (marker, line) = self.line_at(self.spans[index].bytes.start as usize)?;
        let name = literal::string_value(self.lexicon.spelling(marker.name))?;
        Some(Place::new(bytes_to_path(&name), line, 0))
    }

    /// The text with its changes.
    pub(super) fn finish(&self) -> Vec<u8> {
        let bytes = self.text.bytes();
        let mut out = Vec::with_capacity(bytes.len());
        let mut copied = 0;
        let mut follows_change = false;
        for (index, span) in self.spans.iter().enumerate() {
            let start = span.bytes.start as usize;
            let insertion = self.insertions.get(&index).map_or("", String::as_str);
            let before_gap = out.len();
            self.write_gap(copied..start, &mut out);
            // A token that is removed takes the space before it along.
            if span.is_removed && insertion.is_empty() && out[before_gap..] == *b" " {
                out.pop();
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
        if !self.tokens.is_empty() || bytes != b"\n" {
            self.write_gap(copied..bytes.len(), &mut out);
        }
        out
    }

    /// Writes what lies between two tokens, with the pragmas that are added there.
    fn write_gap(&self, gap: Range<usize>, out: &mut Vec<u8>) {
        let mut copied = gap.start;
        for (&offset, pragmas) in self.added_pragmas.range(gap.start..=gap.end) {
            self.copy_gap(copied..offset, out);
            self.write_pragmas(pragmas, offset, out);
            copied = offset;
        }
        self.copy_gap(copied..gap.end, out);
    }

    /// Where no markers are wanted, blank lines go too, and a line that markers have broken is joined again.
    fn copy_gap(&self, gap: Range<usize>, out: &mut Vec<u8>) {
        let bytes = &self.text.bytes()[gap.clone()];
        if self.writes_markers || !bytes.contains(&b'\n') {
            return out.extend(bytes);
        }
        let mut kept = Vec::new();
        let mut end = gap.start;
        let mut has_marker = false;
        let has_comment = memchr::memmem::find(bytes, b"/*").is_some();
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            end += line.len();
            let is_marker = line.starts_with(b"#") && self.marker_at(end).is_some_and(|marker| marker.end == end);
            let starts_line = kept.last().or(out.last()).is_none_or(|&last| last == b'\n');
            let is_blank = starts_line && line.ends_with(b"\n") && line.trim_ascii().is_empty() && !has_comment;
            has_marker |= is_marker;
            if !is_marker && !is_blank {
                kept.extend(line);
            }
        }
        let source_line = |offset| self.line_at(offset).map(|(marker, line)| (marker.name, line));
        let is_between_tokens = gap.start > 0 && gap.end < self.text.bytes().len();
        if has_marker
            && is_between_tokens
            && kept.trim_ascii().is_empty()
            && source_line(gap.start) == source_line(gap.end)
        {
            out.push(b' ');
        } else {
            out.extend(kept);
        }
    }

    /// A marker after the pragmas takes the text back to the line of `offset`.
    fn write_pragmas(&self, pragmas: &[&str], offset: usize, out: &mut Vec<u8>) {
        for pragma in pragmas {
            if out.last().is_some_and(|&last| last != b'\n') {
                out.push(b'\n');
            }
            out.extend(format!("#pragma {pragma}\n").bytes());
        }
        if self.writes_markers
            && let Some((marker, line)) = self.line_at(offset)
        {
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
