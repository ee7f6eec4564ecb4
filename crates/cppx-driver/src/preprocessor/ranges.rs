//! Finds where tokens, calls and conditions end. A token keeps only its start, so the text is lexed again.

use std::ops::Range;

use cppx_token::{Lexer, Lexicon, Location, Symbol, Token};

use super::Preprocessor;
use crate::stream::Call;

impl Preprocessor {
    /// Just after the token that is written where `token` was. The two differ if `#` or `##` made it.
    pub fn end_of(&self, token: Token) -> Location {
        let view = self.view();
        let spelling = view.lexicon().spelling(token.symbol());
        if view.text_from(token.location()).starts_with(spelling) {
            return Location(token.location().0 + spelling.len() as u32);
        }
        let end = self.lex_again(token.location(), |lexer, lexicon| {
            lexer.next_or_comment(lexicon);
            lexer.locate(lexer.offset())
        });
        end.unwrap_or(token.location())
    }

    /// Just after the last token of the directive whose `#` is at `at`. For a `_Pragma`, just after the name at `at`.
    pub fn end_of_directive(&self, at: Location) -> Location {
        let first = self.lex_again(at, |lexer, lexicon| (lexer.next(lexicon), lexer.locate(lexer.offset())));
        match first {
            Some((hash, end)) if hash.is_hash() => self.rest_of_line(at).map_or(end, |rest| rest.end),
            Some((_, end)) => end,
            None => at,
        }
    }

    /// Just after the `)` of a call. If that and the name are not written as one call, just after the name.
    pub fn end_of_call(&self, call: &Call) -> Location {
        match call.list {
            Some((_, close)) if self.is_written_whole(call, close.location()) => self.end_of(close),
            _ => self.end_of(call.name),
        }
    }

    /// With `#define alias f`, the call that `alias(1)` makes is not.
    fn is_written_whole(&self, call: &Call, close: Location) -> bool {
        let name = call.name.location();
        if name == call.outermost && close > name {
            return true;
        }
        // A call among the arguments of the outermost one may take several lines, unlike one in a definition.
        let base = |at| self.reader.state.sources.locate(at).map(|(file, _)| file.base);
        let is_in_text = name > call.outermost && base(name) == base(call.outermost);
        let found = self.lex_again(name, |lexer, lexicon| {
            lexer.next(lexicon);
            let mut depth = 0_usize;
            loop {
                let token = lexer.next(lexicon);
                match token.symbol() {
                    Symbol::END if is_in_text && lexer.next_line() => {}
                    Symbol::OPEN_PAREN => depth += 1,
                    Symbol::CLOSE_PAREN if depth == 1 => return token.location() == close,
                    _ if depth == 0 || token.is_end() || token.location() > close => return false,
                    Symbol::CLOSE_PAREN => depth -= 1,
                    _ => {}
                }
            }
        });
        found == Some(true)
    }

    /// From the first to the last of the tokens after the one at `at` on its line, unless there are none.
    pub fn rest_of_line(&self, at: Location) -> Option<Range<Location>> {
        self.lex_again(at, |lexer, lexicon| {
            lexer.next(lexicon);
            let mut range: Option<Range<Location>> = None;
            while let token = lexer.next(lexicon)
                && !token.is_end()
            {
                range = Some(range.map_or(token.location(), |range| range.start)..lexer.locate(lexer.offset()));
            }
            range
        })?
    }

    fn lex_again<T>(&self, at: Location, read: impl FnOnce(&mut Lexer, &mut Lexicon) -> T) -> Option<T> {
        let mut lexer = self.reader.lexer_at(at)?;
        Some(read(&mut lexer, self.spare_lexicon.borrow_mut().get_or_insert_default()))
    }
}
