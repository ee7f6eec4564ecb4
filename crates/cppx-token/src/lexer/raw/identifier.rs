//! Identifiers (C17 6.4.2), with their universal character names and characters outside ASCII.

use super::RawLexer;
use crate::dialect::{NameCharacters, NamedEscapes};
use crate::lanes::{is_word, word_end};
use crate::lexer::unicode::{MAX_NAME_BYTES, Position};
use crate::lexer::{LexDiagnostic, confusable, unicode};
use crate::unicode_name;

impl RawLexer<'_> {
    /// Moves past an identifier, and says whether there was one (6.4.2).
    pub(super) fn identifier(&mut self) -> bool {
        let start = self.at;
        while self.identifier_part(start) {
            self.at = word_end(self.padded, self.at);
        }
        if self.at > start && !is_word(self.padded[start]) && unicode::starts_with_mark(&self.padded[start..self.at]) {
            self.report(LexDiagnostic::MarkAtStart, start);
        }
        self.at > start
    }

    /// Moves past a letter, a digit, or whatever else may go on the identifier or number that begins at `start`.
    #[inline(always)]
    pub(super) fn identifier_part(&mut self, start: usize) -> bool {
        let length = match self.peek() {
            byte if is_word(byte) => 1,
            b'$' if self.dialect.dollars => {
                self.report(LexDiagnostic::Dollar, start);
                1
            }
            b'\\' => self.universal_name(start),
            0x80.. => self.extended_character(start),
            _ => 0,
        };
        self.bump_many(length);
        length > 0
    }

    fn is_identifier_part(&self, character: char, start: usize) -> bool {
        unicode::is_identifier_part(character, self.position_in(start), self.dialect.name_characters)
    }

    fn position_in(&self, start: usize) -> Position {
        if self.at == start { Position::First } else { Position::Later }
    }

    /// The length of the character in UTF-8 here, or zero if it is no part of an identifier.
    #[cold]
    fn extended_character(&mut self, start: usize) -> usize {
        if !self.dialect.extended_identifiers && self.dialect.name_characters == NameCharacters::C11 {
            return 0;
        }
        let Some(character) = self.utf8().filter(|&character| self.is_identifier_part(character, start)) else {
            return 0;
        };
        if self.at > start {
            self.check_later_character(character);
        }
        self.check_character(character, start);
        character.len_utf8()
    }

    /// Takes note of a doubtful character in an identifier. While it only preprocesses, clang passes over the first,
    /// and over those that the edition does not allow at all.
    fn check_later_character(&mut self, character: char) {
        if !unicode::is_allowed_later(character, self.dialect.name_characters) {
            if unicode::is_mathematical(character) {
                self.report(LexDiagnostic::Mathematical(character), self.at);
            }
        } else if confusable::is_zero_width(character) {
            self.report(LexDiagnostic::ZeroWidth(character), self.at);
        } else if confusable::is_homoglyph(character) {
            self.report(LexDiagnostic::Homoglyph(character), self.at);
        }
    }

    /// Takes note of what is unusual in a character of the identifier that begins at `start`.
    fn check_character(&mut self, character: char, start: usize) {
        if !unicode::is_xid(character, self.position_in(start)) {
            self.report(LexDiagnostic::OutsideXid, start);
        }
        let found = (LexDiagnostic::MaybeUnnormalized, start);
        if confusable::may_denormalize(character) && self.diagnostics.last() != Some(&found) {
            self.diagnostics.push(found);
        }
    }

    pub(super) fn utf8(&self) -> Option<char> {
        unicode::first_character(&self.ahead::<4>())
    }

    /// The length of the universal character name here, or zero if there is none.
    #[cold]
    fn universal_name(&mut self, start: usize) -> usize {
        let dialect = self.dialect;
        let form = self.ahead::<3>();
        let is_known_form = match form {
            [_, b'N', b'{'] => dialect.named_escapes != NamedEscapes::Never,
            [_, b'u', b'{'] => dialect.extended_identifiers && dialect.delimited_escapes,
            [_, b'u' | b'U', _] => dialect.extended_identifiers,
            _ => false,
        };
        if !is_known_form {
            return 0;
        }
        let written = self.ahead::<MAX_NAME_BYTES>();
        let Some(name) = unicode::universal_name(&written) else { return 0 };
        let is_in_capitals = || unicode_name::is_in_capitals(&written[3..name.length - 1]);
        match name.character {
            Some('$') if dialect.dollars => self.report(LexDiagnostic::NamedDollar, self.at),
            Some(character) if self.is_identifier_part(character, start) => self.check_character(character, start),
            // For clang, `\u00d7` is then a token that is no identifier.
            Some('\u{a0}'..) if dialect.name_characters != NameCharacters::C11 => return 0,
            None if form[1] == b'N' && dialect.named_escapes == NamedEscapes::IfKnown => return 0,
            None if form[1] == b'N' && dialect.named_escapes == NamedEscapes::IfInCapitals && !is_in_capitals() => {
                return 0;
            }
            None if form[1] == b'N' => self.report(LexDiagnostic::UnknownCharacterName, self.at),
            _ => self.report(LexDiagnostic::BadUniversalName, self.at),
        }
        self.rewritten = true;
        name.length
    }

    /// Takes note of a backslash that is a token of its own, if it looks like the start of a universal character name.
    #[cold]
    pub(super) fn check_stray_backslash(&mut self) {
        let dialect = self.dialect;
        let has_names = dialect.named_escapes != NamedEscapes::Never;
        let name = unicode::universal_name(&self.ahead::<MAX_NAME_BYTES>());
        let is_whole = dialect.extended_identifiers && name.is_some_and(|name| name.character.is_some());
        let found = match self.ahead() {
            _ if is_whole => return,
            [_, b'N', b'{'] if has_names => LexDiagnostic::IncompleteBracedName,
            [_, b'u', b'{'] if dialect.delimited_escapes => LexDiagnostic::IncompleteBracedName,
            [_, b'U', b'{'] if dialect.delimited_escapes => LexDiagnostic::BracedLongName,
            [_, b'N', _] if has_names => LexDiagnostic::IncompleteUniversalName,
            [_, b'u' | b'U', _] => LexDiagnostic::IncompleteUniversalName,
            _ => return,
        };
        self.report(found, self.at);
    }
}
