//! The faults that concern a file as a whole, which are looked for when it ends.

use std::sync::Arc;

use cppx_macro::Expander;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::suggest::{edit_distance, edit_distance_with_swaps};
use cppx_token::{Flags, Kind, Lexer, Lexicon, Symbol, Token};
use cppx_toolchain::{Behavior, Warning};

use super::Reader;
use super::frame::{Guard, Purpose};
use super::lex::collect_line;
use super::lex_diagnostic::BLANK_IN_SPLICE;
use super::traditional::blanks_in_splices;
use crate::bidi;
use crate::files::System;

impl Reader {
    pub(super) fn check_whole_file(&mut self, expander: &mut Expander) {
        let is_hidden = self.frame.system != System::No && !self.options.warnings.in_system_headers();
        if is_hidden || self.frame.known_line.is_none() || self.frame.purpose == Purpose::Embedded {
            return;
        }
        let text = Arc::clone(self.frame.lexer.text());
        if self.warns(Warning::Bidi) && (self.options.warnings.bidi_checks().escapes || text.has_bidi_controls()) {
            self.check_bidi_controls(expander);
        }
        if self.standard.has(Behavior::ConflictMarkerIsError) && text.may_have_conflict() {
            self.check_conflict_markers(expander);
        }
        if self.standard.works_on_text(&self.options) && self.warns(Warning::BlankAfterBackslash) {
            for offset in blanks_in_splices(text.bytes()) {
                self.diagnose(Warning::BlankAfterBackslash, self.frame.lexer.locate(offset), BLANK_IN_SPLICE, expander);
            }
        }
        // A text that ends in a splice has been given one more line feed.
        if let Some(before) = text.bytes().strip_suffix(b"\\\n\n") {
            let at = self.frame.lexer.locate(before.len());
            self.diagnose(Warning::SpliceAtEndOfFile, at, "backslash-newline at end of file", expander);
        }
        if let Guard::Closed(guard) = self.frame.guard
            && !expander.table.get(guard).is_defined()
            && self.warns(Warning::HeaderGuard)
            && (self.standard.has(Behavior::ChecksGuardOfMainFile) || !self.is_in_main_file())
        {
            self.check_header_guard(expander);
        }
    }

    fn lexer_at_start(&self) -> Lexer {
        let mut lexer = self.frame.lexer.clone();
        lexer.seek(0);
        lexer
    }

    /// Reports the first conflict of version control that is outside comments and literals. One in a skipped group is
    /// no fault, but it is no longer known which groups those were.
    #[cold]
    fn check_conflict_markers(&mut self, expander: &mut Expander) {
        const MARKERS: [(&[u8], &[u8]); 2] = [(b"<<<<<<<", b"\n>>>>>>>"), (b">>>> ", b"\n<<<<\n")];
        let text = Arc::clone(self.frame.lexer.text());
        let ends = MARKERS.map(|(start, end)| (start, memchr::memmem::rfind(text.bytes(), end).unwrap_or(0)));
        let mut lexer = self.lexer_at_start();
        let mut depth = 0_usize;
        loop {
            let offset = lexer.offset();
            if ends.iter().any(|&(start, end)| offset < end && text.bytes()[offset..].starts_with(start)) {
                let (kind, message) = match depth {
                    0 => (DiagnosticKind::InvalidToken, "version control conflict marker in file"),
                    _ => {
                        (DiagnosticKind::Unsupported, "a version control conflict marker is not supported, even in #if")
                    }
                };
                return self.diagnose(kind, lexer.locate(offset), message, expander);
            }
            if let [hash, name, ..] = collect_line(|| lexer.next(&mut expander.lexicon))[..]
                && hash.is_hash()
            {
                match expander.lexicon.spelling(name.symbol()) {
                    b"if" | b"ifdef" | b"ifndef" => depth += 1,
                    b"endif" => depth = depth.saturating_sub(1),
                    _ => {}
                }
            }
            if !lexer.next_line() {
                return;
            }
        }
    }

    /// Warns if the file starts with `#ifndef GUARD_H` and `#define GAURD_H`.
    #[cold]
    fn check_header_guard(&mut self, expander: &mut Expander) {
        let mut lexer = self.lexer_at_start();
        let test = next_line_of_tokens(&mut lexer, &mut expander.lexicon);
        let definition = next_line_of_tokens(&mut lexer, &mut expander.lexicon);
        let Some(guard) = test.iter().rfind(|token| !token.is(Symbol::CLOSE_PAREN)) else { return };
        let [hash, directive, name] = definition[..] else { return };
        if !hash.is_hash() || expander.lexicon.spelling(directive.symbol()) != b"define" || !name.has(Flags::CANDIDATE)
        {
            return;
        }
        let [tested, defined] = [*guard, name].map(|token| expander.lexicon.display(token.symbol()));
        let file = self.state.sources.original(self.frame.file);
        if tested != defined && self.is_likely_typo(&tested, &defined) && self.state.misguarded.insert(file) {
            let message = format!("header guard \"{tested}\" is followed by #define of a different macro");
            self.diagnose_with(Warning::HeaderGuard, guard.location(), message, expander, |diagnostic, reader| {
                diagnostic.with_note(format!("\"{defined}\" is defined here"), reader.place(name.location()))
            });
        }
    }

    fn is_likely_typo(&self, a: &str, b: &str) -> bool {
        let longest = a.len().max(b.len());
        if self.standard.has(Behavior::HalfOfGuardMayBeMistyped) {
            return edit_distance(a, b).is_some_and(|distance| distance <= longest / 2);
        }
        let tolerance = match a.len().abs_diff(b.len()) {
            _ if longest == 1 => 0,
            0 | 1 => (longest / 3).max(1),
            _ => longest.div_ceil(3),
        };
        edit_distance_with_swaps(a, b).is_some_and(|distance| distance <= tolerance)
    }

    /// Warns of each comment or token that would show the rest of its line in another order than it is read in.
    #[cold]
    fn check_bidi_controls(&mut self, expander: &mut Expander) {
        let mut lexer = self.lexer_at_start();
        loop {
            let token = lexer.next_or_comment(&mut expander.lexicon);
            lexer.take_diagnostics();
            if token.is_end() && !lexer.next_line() {
                return;
            }
            let Some(start) = lexer.offset_of(token.location()).filter(|_| !token.is_end()) else { continue };
            let is_comment = expander.lexicon.kind(token.symbol()) == Kind::Comment;
            let written = &lexer.text().bytes()[start..lexer.offset()];
            for offset in bidi::doubtful_controls(written, is_comment, self.options.warnings.bidi_checks()) {
                let message = "a bidirectional control character may hide how this line is read";
                self.diagnose(Warning::Bidi, lexer.locate(start + offset), message, expander);
            }
        }
    }
}

/// The next line that is not blank.
fn next_line_of_tokens(lexer: &mut Lexer, lexicon: &mut Lexicon) -> Vec<Token> {
    loop {
        let tokens = collect_line(|| lexer.next(lexicon));
        if !lexer.next_line() || !tokens.is_empty() {
            return tokens;
        }
    }
}
