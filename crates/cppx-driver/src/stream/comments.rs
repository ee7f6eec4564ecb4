//! Finds the comments in text that the reader has passed.
//!
//! Keeping comments as tokens, as `-C` does, changes which lines are directives and what arguments hold. Reading the
//! text a second time changes nothing, and costs ordinary runs nothing.

use std::ops::Range;
use std::sync::Arc;

use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Kind, Lexer, Lexicon, Location};

use crate::files::Sources;

pub(super) struct CommentScanner {
    dialect: Dialect,
    vectors: Vectors,
    /// A lexicon of its own, so that the run's does not fill with comments.
    lexicon: Lexicon,
}

impl CommentScanner {
    pub(super) fn new(dialect: Dialect, vectors: Vectors) -> Self {
        Self { dialect, vectors, lexicon: Lexicon::default() }
    }

    /// Both ends of `range` lie between tokens. `is_directive` tells that it starts with a directive's name.
    pub(super) fn scan(
        &mut self,
        range: Range<Location>,
        is_directive: bool,
        sources: &Sources,
        mut found: impl FnMut(Range<Location>),
    ) {
        let Some((file, start)) = sources.locate(range.start) else { return };
        let text = file.text.bytes();
        let end = text.len().min((range.end.0 - file.base.0) as usize);
        if memchr::memchr(b'/', &text[start..end]).is_none() {
            return;
        }
        let mut lexer = Lexer::new(Arc::clone(&file.text), file.base, self.dialect, self.vectors);
        lexer.set_system(file.is_system(start));
        lexer.seek(start);
        let names_header =
            is_directive && [&b"include"[..], b"import", b"embed"].iter().any(|name| text[start..].starts_with(name));
        while lexer.offset() < end {
            if names_header && text[lexer.offset()..end].trim_ascii_start().starts_with(b"<") {
                lexer.skip_header_name();
            }
            let token = lexer.next_or_comment(&mut self.lexicon);
            if self.lexicon.kind(token.symbol()) == Kind::Comment && token.location() < range.end {
                found(token.location()..lexer.locate(lexer.offset()));
            } else if token.is_end() && !lexer.next_line() {
                return;
            }
        }
    }
}
