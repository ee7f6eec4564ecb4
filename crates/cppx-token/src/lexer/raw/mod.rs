//! The grammar of preprocessing tokens (C17 6.4, C++20 5.4), read through line splices and trigraphs.

mod identifier;

use super::punctuator::punctuator;
use super::search::{BlockCommentEnd, find};
use super::{LexDiagnostic, unicode};
use crate::dialect::{BinaryExponents, Dialect};
use crate::interner::Symbol;
use crate::lanes::{BASELINE, Vectors, is_word};
use crate::lexicon::{Kind, Lexicon};
use crate::text::{Text, trigraph, trim_white_end};

/// What [`RawLexer::lex`] moved past.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lexeme {
    Token(Kind),
    /// Nothing: the line ends here.
    LineEnd,
}

/// Finds where each token ends and what kind it is. Only [`Self::intern`] works out a spelling.
pub(super) struct RawLexer<'a> {
    padded: &'a [u8],
    /// The offset of the text's last line feed, which nothing moves past.
    last: usize,
    pub(super) at: usize,
    dialect: &'a Dialect,
    vectors: Vectors,
    diagnostics: &'a mut Vec<(LexDiagnostic, usize)>,
    /// Whether the spelling of the last token may differ from its bytes.
    rewritten: bool,
    /// The part of the last token in which splices and trigraphs are reverted: the inside of a raw string.
    raw: std::ops::Range<usize>,
}

impl<'a> RawLexer<'a> {
    #[inline(always)]
    pub(super) fn new(
        text: &'a Text,
        at: usize,
        dialect: &'a Dialect,
        vectors: Vectors,
        diagnostics: &'a mut Vec<(LexDiagnostic, usize)>,
    ) -> Self {
        let padded = text.padded();
        let last = text.bytes().len() - 1;
        Self { padded, last, at, dialect, vectors, diagnostics, rewritten: false, raw: 0..0 }
    }

    /// The character at `at` after phases 1 and 2, and the offset after it.
    #[inline(always)]
    fn character(&self, at: usize) -> (u8, usize) {
        match self.padded[at] {
            b'\\' | b'?' => self.written_character(self.after_splices(at)),
            byte => (byte, at + 1),
        }
    }

    /// The character at `at` after phase 1 alone.
    fn written_character(&self, at: usize) -> (u8, usize) {
        match self.padded[at..] {
            [b'?', b'?', last, ..] if self.dialect.trigraphs => match trigraph(last) {
                Some(character) => (character, at + 3),
                None => (b'?', at + 1),
            },
            _ => (self.padded[at], at + 1),
        }
    }

    /// The offset after any splices at `at`. As in gcc and C++23, blanks may lie between the backslash and the line
    /// feed.
    fn after_splices(&self, mut at: usize) -> usize {
        while let (b'\\', after) = self.written_character(at) {
            let end = after + self.padded[after..].iter().take_while(|&&byte| is_blank(byte)).count();
            if self.padded[end] != b'\n' || end == self.last || self.dialect.preprocessed {
                break;
            }
            at = end + 1;
        }
        at
    }

    #[inline(always)]
    fn peek(&self) -> u8 {
        self.character(self.at).0
    }

    /// The next `N` characters. Past the end of the text they are zeros.
    #[inline(always)]
    fn ahead<const N: usize>(&self) -> [u8; N] {
        match self.padded[self.at..].first_chunk::<N>() {
            // `|` and not `||`, so that all the bytes are tested with one branch.
            Some(bytes) if !bytes.iter().fold(false, |found, &byte| found | (byte == b'\\') | (byte == b'?')) => *bytes,
            _ => self.ahead_through_splices(),
        }
    }

    #[cold]
    fn ahead_through_splices<const N: usize>(&self) -> [u8; N] {
        let mut at = self.at;
        [(); N].map(|()| {
            let (character, after) = self.character(at);
            at = after;
            character
        })
    }

    /// Moves past bytes that can only be themselves, up to `end`, a zero byte or the end of the line.
    #[inline(always)]
    fn skip_plain(&mut self, end: u8) {
        self.at = find(BASELINE, self.padded, self.at, [end, b'\n', b'\\', b'?', 0]);
    }

    /// Moves past one character, and gives it.
    #[inline(always)]
    fn bump(&mut self) -> u8 {
        let (character, after) = self.character(self.at);
        if after != self.at + 1 || character == b'?' {
            self.note_rewriting(after);
        }
        self.at = after;
        character
    }

    /// Takes note of the trigraphs and splices from here to `end`.
    #[cold]
    fn note_rewriting(&mut self, end: usize) {
        if self.dialect.preprocessed {
            return;
        }
        self.rewritten = true;
        for at in self.at..end {
            match self.padded[at..] {
                [b'?', b'?', last, ..] if trigraph(last).is_some() => self.report(LexDiagnostic::Trigraph(last), at),
                [b'\\', next, ..] if is_blank(next) && at + 1 < end => {
                    self.report(LexDiagnostic::BlankAfterBackslash, at)
                }
                _ => {}
            }
        }
    }

    #[inline]
    fn bump_many(&mut self, count: usize) {
        for _ in 0..count {
            self.bump();
        }
    }

    fn report(&mut self, diagnostic: LexDiagnostic, at: usize) {
        self.diagnostics.push((diagnostic, at));
    }

    fn skip_splices(&mut self) {
        let after = self.after_splices(self.at);
        // A lone backslash and line feed call for no diagnostic.
        if after > self.at + 2 {
            self.note_rewriting(after);
        }
        self.at = after;
    }

    /// Moves past blanks and splices, and says whether there were any blanks.
    #[inline(always)]
    pub(super) fn skip_blanks(&mut self) -> bool {
        let mut blank = false;
        loop {
            match self.padded[self.at] {
                byte if is_blank(byte) => {}
                // Of several zero bytes in a row, only the first is reported.
                0 if self.padded[self.at.saturating_sub(1)] == 0 && self.at > 0 => {}
                0 => self.report(LexDiagnostic::NullCharacter, self.at),
                b'\\' | b'?' if self.after_splices(self.at) > self.at => {
                    self.skip_splices();
                    continue;
                }
                _ => return blank,
            }
            self.at += 1;
            blank = true;
        }
    }

    /// Moves past blanks, splices and comments, and says whether there were any but splices.
    pub(super) fn skip_white_space(&mut self) -> bool {
        let mut white = self.skip_blanks();
        while self.padded[self.at] == b'/' && self.comment() {
            self.skip_blanks();
            white = true;
        }
        white
    }

    /// Moves past the token or comment that starts here.
    #[inline(always)]
    pub(super) fn lex(&mut self) -> Lexeme {
        self.rewritten = false;
        self.raw = 0..0;
        let start = self.at;
        Lexeme::Token(match self.peek() {
            b'\n' => return Lexeme::LineEnd,
            b'0'..=b'9' => self.number(),
            b'.' if self.ahead::<2>()[1].is_ascii_digit() => self.number(),
            b'"' | b'\'' => self.quoted(start),
            b'/' if self.comment() => Kind::Comment,
            b'L' | b'u' | b'U' | b'R' if let Some(kind) = self.prefixed_literal() => kind,
            _ if self.identifier() => Kind::Identifier,
            _ => self.punctuator_or_other(),
        })
    }

    /// Moves past a comment, and says whether there was one (6.4.9).
    fn comment(&mut self) -> bool {
        let start = self.at;
        match self.ahead() {
            [b'/', b'*', _] => self.block_comment(),
            [b'/', b'/', _] if self.dialect.line_comments => self.line_comment(),
            // In C89, `a //* c */ b` is a division.
            [b'/', b'/', next] if next != b'*' => {
                self.report(LexDiagnostic::LineCommentInC89, start);
                return false;
            }
            _ => return false,
        }
        self.rewritten = true;
        true
    }

    fn block_comment(&mut self) {
        let start = self.at;
        self.bump_many(2);
        let search = BlockCommentEnd { padded: self.padded, from: self.at, last: self.last };
        if let Some(end) = self.vectors.run(search) {
            self.at = end;
            return;
        }
        while self.at < self.last {
            match self.ahead() {
                [b'*', b'/', _] => {
                    self.at = self.character(self.character(self.at).1).1;
                    return self.check_block_comment_splices(start);
                }
                [b'/', b'*', next] if next != b'/' => self.report(LexDiagnostic::NestedComment, self.at),
                _ => {}
            }
            self.at = self.character(self.at).1;
        }
        self.at = self.last;
        self.report(LexDiagnostic::UnterminatedComment, start);
    }

    /// Looks at the end of each line of the comment that lies between `start` and here.
    #[cold]
    fn check_block_comment_splices(&mut self, start: usize) {
        let padded = self.padded;
        for newline in memchr::memchr_iter(b'\n', &padded[start..self.at]).map(|offset| start + offset) {
            let line_start = memchr::memrchr(b'\n', &padded[start..newline]).map_or(start, |offset| start + offset);
            let line = trim_white_end(&padded[line_start..newline]);
            let line_end = line_start + line.len();
            let splits_end = padded[newline + 1] == b'/' && (line.ends_with(b"*\\") || line.ends_with(b"*??/"));
            if line.ends_with(b"??/") && !self.dialect.preprocessed {
                self.report(LexDiagnostic::TrigraphInComment { splits_end }, line_end - 3);
            }
            if splits_end && newline + 2 == self.at {
                self.report(LexDiagnostic::SplicedCommentEnd, line_end - 1);
                if line_end < newline {
                    self.report(LexDiagnostic::BlankAfterBackslashInComment, line_end - 1);
                }
            }
        }
    }

    fn line_comment(&mut self) {
        let start = self.at;
        loop {
            let end = memchr::memchr(b'\n', &self.padded[self.at..]).map_or(self.last, |length| self.at + length);
            let line = trim_white_end(&self.padded[self.at..end]);
            let line_end = self.at + line.len();
            let has_trigraph = line.ends_with(b"??/") && !self.dialect.preprocessed;
            if has_trigraph {
                self.report(LexDiagnostic::TrigraphInComment { splits_end: false }, line_end - 3);
            }
            let has_backslash = line.ends_with(b"\\") || self.dialect.trigraphs && has_trigraph;
            if end == self.last || !has_backslash || self.dialect.preprocessed {
                self.at = end;
                return;
            }
            if line_end < end {
                self.report(LexDiagnostic::BlankAfterBackslashInComment, line_end - 1);
            }
            self.report(LexDiagnostic::SplicedLineComment, start);
            self.at = end + 1;
        }
    }

    /// Moves past a preprocessing number (6.4.8), which takes in more than any constant does: `0xe+1` is one.
    fn number(&mut self) -> Kind {
        let start = self.at;
        loop {
            let length = match self.ahead() {
                [b'e' | b'E', b'+' | b'-'] if !(self.dialect.sign_ends_hex_number && self.is_hexadecimal(start)) => 2,
                [b'p' | b'P', b'+' | b'-'] if self.takes_binary_exponent(start) => 2,
                [b'\'', next] if self.dialect.digit_separators && is_word(next) => 2,
                [b'.', _] => 1,
                [b'$', _] if self.dialect.dollar_ends_number => return Kind::Number,
                _ if self.identifier_part(start) => 0,
                _ => return Kind::Number,
            };
            self.bump_many(length);
        }
    }

    fn is_hexadecimal(&self, start: usize) -> bool {
        let (first, after) = self.character(start);
        first == b'0' && matches!(self.character(after).0, b'x' | b'X')
    }

    fn takes_binary_exponent(&self, start: usize) -> bool {
        match self.dialect.binary_exponents {
            BinaryExponents::Never => false,
            BinaryExponents::InHexWithoutUnderscore => {
                self.is_hexadecimal(start) && !self.padded[start..self.at].contains(&b'_')
            }
            BinaryExponents::InHex => self.is_hexadecimal(start),
            BinaryExponents::Always => true,
        }
    }

    /// Moves past a literal such as `L"a"`, `u8'a'` or `R"(a)"`, if one starts here.
    fn prefixed_literal(&mut self) -> Option<Kind> {
        let start = self.at;
        let ahead = self.ahead::<4>();
        let dialect = self.dialect;
        let prefix = match ahead {
            [b'u', b'8', b'\'', _] if !dialect.utf8_characters => return None,
            [b'u' | b'U', ..] if !dialect.unicode_literals => return None,
            [b'u', b'8', ..] => 2,
            [b'R', ..] => 0,
            _ => 1,
        };
        match ahead[prefix..] {
            [b'"' | b'\'', ..] => {
                self.bump_many(prefix);
                Some(self.quoted(start))
            }
            [b'R', b'"', ..] if dialect.raw_strings => {
                self.bump_many(prefix + 2);
                Some(self.raw_string(start))
            }
            _ => None,
        }
    }

    /// Moves past a literal from its quote on (6.4.4.4, 6.4.5). One that is not closed, as in `don't`, takes the rest
    /// of the line.
    fn quoted(&mut self, start: usize) -> Kind {
        let quote = self.bump();
        if quote == b'\'' && self.peek() == quote {
            self.report(LexDiagnostic::EmptyCharacter, start);
        }
        loop {
            self.skip_plain(quote);
            if self.peek() == b'\n' {
                break;
            }
            let character = self.bump();
            if character == quote {
                self.suffix();
                return if quote == b'"' { Kind::String } else { Kind::Character };
            }
            if character == b'\\' && !matches!(self.peek(), b'\n' | 0) {
                self.bump();
            } else if character == 0 && self.diagnostics.last() != Some(&(LexDiagnostic::NullInLiteral, start)) {
                self.report(LexDiagnostic::NullInLiteral, start);
            }
        }
        self.report(LexDiagnostic::UnterminatedLiteral(quote), start);
        Kind::Other
    }

    /// Moves past a raw string from after its `R"` (C++20 5.13.5).
    fn raw_string(&mut self, start: usize) -> Kind {
        const MAX_DELIMITER_BYTES: usize = 16;
        let rest = &self.padded[self.at..self.last];
        let excluded: &[u8] = if self.dialect.at_sign_in_raw_delimiters { b"()\\" } else { b"()\\@$`" };
        let allowed = |byte: &&u8| byte.is_ascii_graphic() && !excluded.contains(byte);
        let delimiter = &rest[..rest.iter().take(MAX_DELIMITER_BYTES).take_while(allowed).count()];
        if rest.get(delimiter.len()) != Some(&b'(') {
            self.report(LexDiagnostic::BadRawDelimiter, start);
            return Kind::Other;
        }
        let closes = |&at: &usize| rest[at + 1..].strip_prefix(delimiter).is_some_and(|end| end.starts_with(b"\""));
        let Some(close) = memchr::memchr_iter(b')', rest).find(closes) else {
            self.report(LexDiagnostic::UnterminatedRawString, start);
            self.at = self.last;
            return Kind::Other;
        };
        self.raw = self.at..self.at + close + delimiter.len() + 2;
        self.at = self.raw.end;
        self.suffix();
        Kind::String
    }

    /// Moves past the suffix of a user-defined literal, such as the `_km` of `"1"_km` (C++20 5.13.8).
    fn suffix(&mut self) {
        if self.dialect.user_literals {
            let start = self.at;
            let [first, second] = self.ahead();
            if !first.is_ascii_digit() && self.identifier() && (first != b'_' || second == b'_') {
                self.report(LexDiagnostic::ReservedSuffix, start);
            }
        } else if self.dialect.cxx_operators && self.padded[self.at - 1] == b'"' && self.peek().is_ascii_alphabetic() {
            self.report(LexDiagnostic::NameAfterString, self.at);
        }
    }

    /// Moves past `<…>` or `"…"`, if it is closed on this line. If it is not, the position means nothing afterwards.
    pub(super) fn header_name(&mut self) -> Option<Kind> {
        let (close, kind) = match self.peek() {
            b'<' => (b'>', Kind::HeaderName),
            b'"' => (b'"', Kind::String),
            _ => return None,
        };
        self.bump();
        loop {
            self.skip_plain(close);
            if self.peek() == b'\n' {
                return None;
            }
            if self.bump() == close {
                return Some(kind);
            }
        }
    }

    /// Moves past the longest punctuator that starts here (6.4.6), or else past one character.
    fn punctuator_or_other(&mut self) -> Kind {
        let ahead = self.ahead();
        let length = match punctuator(ahead, self.dialect) {
            Some((_, length)) => length,
            None if ahead[0] == b'@' && self.dialect.at_sign => 1,
            None => {
                if ahead[0] == b'\\' {
                    self.check_stray_backslash();
                }
                let length = self.utf8().map_or(1, char::len_utf8);
                if length > 1 && self.dialect.extended_identifiers {
                    self.report(LexDiagnostic::StrayCharacter, self.at);
                }
                self.bump_many(length);
                return Kind::Other;
            }
        };
        self.bump_many(length);
        Kind::Punctuator
    }

    /// The symbol of the token that was just lexed from `start`.
    #[inline(always)]
    pub(super) fn intern(&self, start: usize, kind: Kind, lexicon: &mut Lexicon) -> Symbol {
        if self.rewritten {
            lexicon.universal_names |= kind == Kind::Identifier;
            lexicon.intern(&self.spelling(start, kind), kind)
        } else {
            lexicon.intern_prefix(&self.padded[start..], self.at - start, kind)
        }
    }

    /// The spelling of the token that was just lexed from `at`, after phases 1 and 2. Identifiers are spelt in UTF-8,
    /// so that `\u00e9` and `é` are one name.
    #[cold]
    pub(super) fn spelling(&self, mut at: usize, kind: Kind) -> Vec<u8> {
        let is_block_comment = kind == Kind::Comment && self.padded[at + 1] == b'*';
        if is_block_comment && self.dialect.verbatim_comments {
            return self.padded[at..self.at].to_vec();
        }
        let start = at;
        let mut spelling = Vec::new();
        while at < self.at {
            let (character, after) =
                if self.raw.contains(&at) { (self.padded[at], at + 1) } else { self.character(at) };
            // If a splice ends the token, the character after it belongs to the next.
            if after <= self.at {
                spelling.push(character);
            }
            at = after;
            if is_block_comment && character == b'\n' {
                // Under `-C`, gcc removes a splice by moving the rest of its line down, and then copies the comment
                // with the bytes that this left behind. So the end of such a line comes out twice.
                spelling.extend(&self.padded[start + spelling.len()..at]);
            }
        }
        if self.dialect.decoded_suffixes && matches!(kind, Kind::String | Kind::Character) {
            let suffix = spelling.split_off(memchr::memrchr2(b'"', b'\'', &spelling).unwrap_or(0));
            spelling.extend(unicode::decode_name(&suffix));
        }
        if kind == Kind::Identifier { unicode::decode_name(&spelling) } else { spelling }
    }
}

#[inline(always)]
pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x0b | 0x0c)
}
