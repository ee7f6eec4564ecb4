//! The result of a run, a token at a time.

use cppx_driver::stream::Item;

use crate::preprocessor::Progress;
use crate::{Callbacks, Diagnostic, Preprocessor, Token, TokenKind};

impl Preprocessor {
    /// The next token, with the directives before it run and all macros replaced. This allocates nothing for a token.
    ///
    /// After an error the tokens go on, and after a fatal one they end. Look at [`failed`](Self::failed) or
    /// [`take_diagnostics`](Self::take_diagnostics) before you trust the end.
    #[inline]
    pub fn next_token(&mut self) -> Option<Token> {
        match self.run.engine.pull_token() {
            Some(pulled) => Some(self.classify(pulled)),
            None => self.pull(&mut ()),
        }
    }

    /// As [`next_token`](Self::next_token), and first tells `callbacks` of all that comes before the token.
    pub fn next_token_with(&mut self, callbacks: &mut dyn Callbacks) -> Option<Token> {
        self.run.engine.take_notes(callbacks.wants_expansions());
        self.pull(callbacks)
    }

    #[inline(never)]
    fn pull(&mut self, callbacks: &mut dyn Callbacks) -> Option<Token> {
        if self.progress == Progress::Over {
            return None;
        }
        self.progress = Progress::Pulling;
        loop {
            match self.run.engine.pull()? {
                Item::Token(pulled) => return Some(self.classify(pulled)),
                Item::Pragma(pulled) => return Some(Token { pulled, kind: TokenKind::Pragma }),
                Item::Ident(pulled) => return Some(Token { pulled, kind: TokenKind::IdentDirective }),
                Item::Note(note) => self.call_back(note, callbacks),
                Item::Diagnostic(diagnostic) => self.diagnostics.push(diagnostic),
            }
        }
    }

    /// The errors and warnings that pulling tokens has met since the last call.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.diagnostics)
    }
}
