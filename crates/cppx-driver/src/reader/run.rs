//! Lexes the text between macros and directives in bulk, for the token stream.

use cppx_macro::Expander;
use cppx_token::lexer::RunBuffer;
use cppx_token::{Flags, Symbol, Token};

use super::Reader;
use crate::options::Comments;

impl Reader {
    /// Whether tokens may be made a run at a time. They are not for an observer or the macro map, which follow each.
    #[inline(always)]
    pub(crate) fn allows_runs(&self) -> bool {
        self.observer.is_none() && !self.state.sources.macro_map.is_enabled() && self.copies_plain_text
    }

    /// Lexes as many tokens as call for nothing but the lexer, which may be none. Gives their number, and the name that
    /// comes next if that is why they end, with its length.
    #[inline(always)]
    pub(crate) fn lex_run(
        &mut self,
        tokens: &mut RunBuffer,
        expander: &mut Expander,
    ) -> (usize, Option<(Symbol, usize)>) {
        let is_plain = self.is_in_plain_file() && self.options.output.comments == Comments::Drop;
        if !is_plain || self.frame.header_follows || self.frame.lexer.has_diagnostics() {
            return (0, None);
        }
        if self.skip_to_adjacent_directive() {
            expander.forget_boundary();
            return (0, None);
        }
        let Self { frame, watched, .. } = self;
        let Expander { lexicon, table, .. } = expander;
        let ends_run = |name| table.is_defined(name) || watched.contains(name);
        let run = frame.lexer.next_run(frame.pending_flags, lexicon, tokens, ends_run);
        frame.pending_flags = run.pending_flags;
        if let Some(&last) = tokens[..run.len].last() {
            frame.guard.see_content();
            self.last_token = last;
            if !tokens[0].has(Flags::LINE_START) {
                tokens[0] = expander.with_pending_padding(tokens[0]);
            }
            expander.forget_boundary();
        } else if frame.is_at_line_start() {
            expander.forget_boundary();
        }
        (run.len, run.name)
    }

    /// Goes back to a token that [`Self::lex_run`] has just given.
    pub(crate) fn put_back(&mut self, token: Token) {
        if let Some(offset) = self.frame.lexer.offset_of(token.location()) {
            self.frame.lexer.seek(offset);
            self.frame.pending_flags = Flags(token.flags().0 & (Flags::SPACED | Flags::LINE_START).0);
        }
    }
}
