//! Looks at what a run has left unread, for tools that must say why: the directives of skipped groups, the headers that
//! those name, and the parts of a condition. None of it is run, and the run is not changed.

use std::ops::Range;
use std::sync::Arc;

use cppx_macro::Expander;
use cppx_token::{Lexer, Location, Token};

use super::Directive;
use super::expression::Operands;
use super::header_name::HeaderName;
use crate::files::{Found, Start, System};
use crate::observer::WrittenDirective;
use crate::reader::Reader;

impl Reader {
    /// The directives whose `#` lies in `text`, which starts where a file does or where a line ends.
    pub(crate) fn directives_in(&self, text: Range<Location>, expander: &mut Expander) -> Vec<WrittenDirective> {
        let mut directives = Vec::new();
        let Some((file, offset)) = self.state.sources.locate(text.start) else { return directives };
        let lexicon = &mut expander.lexicon;
        let mut lexer = Lexer::new(Arc::clone(&file.text), file.base, self.dialect, self.vectors);
        lexer.seek(offset.min(lexer.text().bytes().len() - 1));
        lexer.skip_white_space();
        let mut is_after_hash = offset == 0 && lexer.take_hash();
        loop {
            if is_after_hash {
                let name = lexer.next(lexicon);
                let first = lexer.next_header_name(lexicon);
                let second = match self.directive_named(name) {
                    Some(Directive::Define) => lexer.next_header_name(lexicon),
                    _ => lexer.next(lexicon),
                };
                lexer.skip_line();
                directives.push(WrittenDirective {
                    name,
                    operands: [first, second],
                    end: lexer.locate(lexer.offset()),
                });
            }
            lexer.skip_line();
            match lexer.skip_to_directive() {
                Some(hash) if lexer.locate(hash) < text.end => is_after_hash = true,
                _ => return directives,
            }
        }
    }

    /// The start of the file that an `#include` or `#include_next` of the token `header` would find where that stands.
    pub(crate) fn find_unread_header(&mut self, header: Token, is_next: bool, expander: &Expander) -> Option<Location> {
        let (HeaderName { name, angled }, _) = HeaderName::parse(&[header], &expander.lexicon).ok()?;
        let (includer, _) = self.state.sources.locate(header.location())?;
        let text = Arc::clone(&includer.text);
        let path = Arc::clone(&includer.path);
        let state = &mut *self.state;
        // To read `#include "/dev/tty"` in an `#if 0` would never end.
        state.loader.reads_special_files = false;
        let mut find = |start| -> Option<(Found, bool)> {
            let found = state.search.find(&name, start, System::No, &mut state.sources, &state.loader).ok()??;
            Some((found, state.sources[found.file].text.is_saved_like(&text)))
        };
        let mut found = find(if angled || is_next { Start::Angle } else { Start::Beside(&path) });
        if is_next {
            // The search goes on after the includer, if it comes to that at all.
            let mut earlier = found;
            while let Some((Found { next: Some(next), .. }, is_includer)) = earlier {
                earlier = find(Start::At(next));
                if is_includer {
                    found = earlier;
                    break;
                }
            }
        }
        state.loader.reads_special_files = true;
        Some(state.sources[found?.0.file].base)
    }

    /// Whether `tokens`, whose macros have been replaced, are true as the condition of an `#if`.
    pub(crate) fn condition_holds(&mut self, tokens: &[Token], expander: &mut Expander) -> Option<bool> {
        // The predicate of `#if #machine(x86)` is read from the file.
        if tokens.iter().any(|token| token.is_hash()) {
            return None;
        }
        let operands = Operands::Expanded(tokens.iter());
        let value = self.in_isolation(|reader| reader.expression(operands, Directive::If, expander));
        Some(value.ok()??.is_true())
    }
}
