//! Turns what the lexer has found into errors and warnings, as far as the compiler minds it there.

use cppx_macro::Expander;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::lexer::LexDiagnostic;
use cppx_toolchain::{Behavior, Warning};

use super::diagnose::Cause;
use super::{Reader, Reading};
use crate::options::Mode;
use crate::standard::Since;

pub(super) const BLANK_IN_SPLICE: &str = "backslash and newline separated by space";
const NO_UNIVERSAL_NAME: &str = "not a valid universal character name here; treating it as separate tokens";

/// Text whose tokens nobody wants.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Skipped {
    RestOfDirective,
    /// A group, or the message of an `#error`.
    Tokens,
}

impl Reader {
    /// Reports what the lexer has found in the part of a directive that was skipped. The `don't` of `#elif don't` is no
    /// fault there, though a comment with no end is.
    #[inline(always)]
    pub(super) fn diagnose_skipped_text(&mut self, expander: &Expander) {
        if self.frame.lexer.has_diagnostics() {
            self.diagnose_each_skipped(Skipped::RestOfDirective, expander);
        }
    }

    /// As [`Self::diagnose_skipped_text`], for a skipped group or the text of `#error`, in which gcc does find fault.
    #[inline(always)]
    pub(super) fn diagnose_unused_tokens(&mut self, expander: &Expander) {
        if self.frame.lexer.has_diagnostics() {
            self.diagnose_each_skipped(Skipped::Tokens, expander);
        }
    }

    #[cold]
    fn diagnose_each_skipped(&mut self, skipped: Skipped, expander: &Expander) {
        let warns = self.standard.has(Behavior::WarnsOfSkippedText);
        let is_lexed = self.options.mode == Mode::Standard;
        // The lexer may have crossed some of the text twice, first by a search and then by tokens.
        let mut diagnostics = self.frame.lexer.take_diagnostics();
        diagnostics.sort_by_key(|&(_, offset)| offset);
        diagnostics.dedup();
        for (found, offset) in diagnostics {
            let counts = match found {
                LexDiagnostic::UnterminatedComment | LexDiagnostic::UnterminatedRawString => true,
                LexDiagnostic::UnterminatedLiteral(_)
                | LexDiagnostic::NestedComment
                | LexDiagnostic::SplicedLineComment => warns && skipped == Skipped::Tokens,
                LexDiagnostic::NullCharacter
                | LexDiagnostic::Trigraph(_)
                | LexDiagnostic::TrigraphInComment { .. }
                | LexDiagnostic::BlankAfterBackslash => {
                    warns && !matches!(self.options.mode, Mode::Traditional | Mode::DirectivesOnly)
                }
                LexDiagnostic::UnknownCharacterName | LexDiagnostic::BadRawDelimiter => is_lexed && warns,
                LexDiagnostic::BadUniversalName
                | LexDiagnostic::NamedDollar
                | LexDiagnostic::StrayCharacter
                | LexDiagnostic::MarkAtStart => is_lexed,
                _ => false,
            };
            if counts {
                self.diagnose_lexical(found, offset, expander);
            }
        }
    }

    /// Whether the `//` comment at `offset` is followed by another on the next line.
    fn next_line_is_comment(&self, offset: usize) -> bool {
        let rest = &self.frame.lexer.text().bytes()[offset..];
        memchr::memchr(b'\n', rest).is_some_and(|end| rest[end..].trim_ascii_start().starts_with(b"//"))
    }

    #[cold]
    pub(super) fn diagnose_lexical(&mut self, found: LexDiagnostic, offset: usize, expander: &Expander) {
        let (kind, message): (Cause, String) = match found {
            LexDiagnostic::UnterminatedComment => (DiagnosticKind::InvalidToken.into(), "unterminated comment".into()),
            LexDiagnostic::UnterminatedRawString => {
                (DiagnosticKind::InvalidToken.into(), "unterminated raw string".into())
            }
            LexDiagnostic::BadRawDelimiter => {
                (DiagnosticKind::InvalidToken.into(), "invalid delimiter in raw string".into())
            }
            LexDiagnostic::BadUniversalName => {
                (DiagnosticKind::InvalidToken.into(), "universal character is not valid in an identifier".into())
            }
            LexDiagnostic::UnknownCharacterName => {
                (DiagnosticKind::InvalidToken.into(), "no Unicode character has this name".into())
            }
            LexDiagnostic::NamedDollar if self.standard.forbids_named_dollar() => {
                (DiagnosticKind::InvalidToken.into(), "\\u0024 is not valid in an identifier".into())
            }
            LexDiagnostic::BracedLongName if self.standard.has(Behavior::BracedLongNameIsError) => {
                (DiagnosticKind::InvalidToken.into(), "\\U used with no following hex digits".into())
            }
            LexDiagnostic::StrayCharacter if self.standard.forbids_stray_characters() => {
                (DiagnosticKind::InvalidToken.into(), "extended character is not valid in an identifier".into())
            }
            LexDiagnostic::OutsideXid
                if self.standard.may_narrow_names() && self.initial_warnings.is_on(Warning::Pedantic) =>
            {
                let message = "under -pedantic, a character outside Unicode's identifiers is not supported in a name";
                (DiagnosticKind::Unsupported.into(), message.into())
            }
            LexDiagnostic::MarkAtStart if self.standard.has(Behavior::LeadingCombiningMarkIsError) => {
                (DiagnosticKind::InvalidToken.into(), "a combining mark cannot start an identifier".into())
            }
            LexDiagnostic::UnterminatedLiteral(quote)
                if !self.standard.is_assembler() && self.options.mode != Mode::Traditional =>
            {
                (Warning::UnterminatedLiteral.into(), format!("missing terminating {} character", char::from(quote)))
            }
            LexDiagnostic::NullCharacter => (Warning::NullCharacter.into(), "null character(s) ignored".into()),
            LexDiagnostic::NullInLiteral => {
                (Warning::NullCharacter.into(), "null character(s) preserved in literal".into())
            }
            LexDiagnostic::EmptyCharacter if !self.standard.is_assembler() => {
                (Warning::EmptyCharacter.into(), "empty character constant".into())
            }
            // Where macros replace text, the whole file is searched for these.
            LexDiagnostic::BlankAfterBackslash if !self.standard.works_on_text(&self.options) => {
                (Warning::BlankAfterBackslash.into(), BLANK_IN_SPLICE.into())
            }
            LexDiagnostic::BlankAfterBackslashInComment => {
                (Warning::BlankAfterBackslashInComment.into(), BLANK_IN_SPLICE.into())
            }
            LexDiagnostic::SplicedCommentEnd => {
                (Warning::SplicedCommentEnd.into(), "backslash-newline between the \"*\" and \"/\" of a comment".into())
            }
            LexDiagnostic::TrigraphInComment { splits_end }
                if splits_end || self.standard.has(Behavior::WarnsOfTrigraphsInComments) =>
            {
                return self.diagnose_lexical(LexDiagnostic::Trigraph(b'/'), offset, expander);
            }
            LexDiagnostic::IncompleteUniversalName if !self.standard.is_assembler() => {
                (Warning::IncompleteUniversalName.into(), NO_UNIVERSAL_NAME.into())
            }
            LexDiagnostic::IncompleteBracedName if !self.standard.is_assembler() => {
                (Warning::IncompleteBracedName.into(), NO_UNIVERSAL_NAME.into())
            }
            LexDiagnostic::Dollar if self.may_warn(Warning::Dollar) => {
                (Warning::Dollar.into(), "'$' in identifier".into())
            }
            LexDiagnostic::Mathematical(character) if self.standard.is_at_least(Since::C23_CXX98) => (
                Warning::MathematicalName.into(),
                format!("mathematical notation U+{:04X} in an identifier is an extension", u32::from(character)),
            ),
            LexDiagnostic::ZeroWidth(character) => (
                Warning::ZeroWidth.into(),
                format!("identifier holds U+{:04X}, which is invisible", u32::from(character)),
            ),
            LexDiagnostic::Homoglyph(character) => (
                Warning::Homoglyph.into(),
                format!(
                    "U+{:04X} is part of an identifier, and not the punctuator that it looks like",
                    u32::from(character)
                ),
            ),
            LexDiagnostic::NestedComment => (Warning::NestedComment.into(), "\"/*\" within comment".into()),
            LexDiagnostic::SplicedLineComment
                if self.standard.has(Behavior::SpliceBetweenLineCommentsIsHarmless)
                    && self.next_line_is_comment(offset) =>
            {
                return;
            }
            LexDiagnostic::SplicedLineComment => (Warning::MultiLineComment.into(), "multi-line comment".into()),
            LexDiagnostic::LineCommentInC89
                if self.reading == Reading::Text && self.standard.has(Behavior::LineCommentInC89IsError) =>
            {
                (DiagnosticKind::InvalidToken.into(), "C++ style comments are not allowed in ISO C90".into())
            }
            LexDiagnostic::Trigraph(last) if !self.dialect.trigraphs => (
                Warning::TrigraphIgnored.into(),
                format!("trigraph ??{} ignored, use -trigraphs to enable", char::from(last)),
            ),
            LexDiagnostic::Trigraph(last) => {
                (Warning::TrigraphConverted.into(), format!("trigraph ??{} converted", char::from(last)))
            }
            _ => return,
        };
        self.diagnose(kind, self.frame.lexer.locate(offset), message, expander);
    }
}
