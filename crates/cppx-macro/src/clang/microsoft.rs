//! Microsoft's extensions to macro replacement, as clang gives them.

use cppx_token::{Flags, Kind, Lexicon, Symbol, Token};

use crate::Expander;
use crate::arguments::{Argument, Call};
use crate::body::Quote;
use crate::context::Role;
use crate::definition::Shape;
use crate::error::{Bound, MacroError};
use crate::fuel::ERROR_COST;
use crate::source::Source;
use crate::span::Span;

/// Which of Microsoft's rules apply. They take effect only in clang's substitution.
#[derive(Clone, Copy, Debug, Default)]
pub struct MicrosoftRules {
    /// `#@x` makes a character constant, and `/##/` a comment.
    pub extensions: bool,
    /// `L#x` is one token, a comma goes before an absent `__VA_ARGS__`, and a comma that is a whole argument does not
    /// separate those of the next call.
    pub compatibility: bool,
}

impl MicrosoftRules {
    /// Whether the token after a `#` makes that a `#@`.
    pub(crate) fn is_charize(self, next: Token, lexicon: &Lexicon) -> bool {
        self.extensions && !next.has(Flags::WHITE) && lexicon.spelling(next.symbol()) == b"@"
    }
}

impl Expander {
    /// What `#` or `#@` makes of a run of the arena.
    pub(super) fn quote(&mut self, operand: Span, quote: Quote, source: &mut impl Source) -> Result<Token, Bound> {
        let mut literal = self.stringize(operand, quote.hash, source)?;
        if quote.is_character {
            let character = match *self.lexicon.spelling(literal.symbol()) {
                [_, byte, _] if byte != b'\'' => vec![b'\'', byte, b'\''],
                [_, b'\\', byte, _] => vec![b'\'', b'\\', byte, b'\''],
                _ => {
                    self.charge(ERROR_COST);
                    source.report(self, MacroError::NotOneCharacter, None);
                    b"' '".to_vec()
                }
            };
            literal = literal.with_symbol(self.lexicon.intern(&character, Kind::Character));
        }
        Ok(literal.with(Flags::STRINGIZED.when(self.rules.microsoft.compatibility)))
    }

    /// Whether two neighbours are pasted with no `##` between them, as those of `L#x` are. The `#` may have been in
    /// another macro.
    #[inline]
    pub(super) fn is_wide_prefix(&self, left: Token, right: Token) -> bool {
        right.has(Flags::STRINGIZED)
            && matches!(self.lexicon.kind(right.symbol()), Kind::String | Kind::Character)
            && self.lexicon.spelling(left.symbol()) == b"L"
    }

    /// Whether a paste is `/##/`.
    pub(super) fn is_comment_paste(&self, left: Token, right: Token) -> bool {
        self.rules.microsoft.extensions && left.is(Symbol::SLASH) && right.is(Symbol::SLASH)
    }

    /// Drops the arena from the `/##/` at `slash` on, what is left of the macros around it, and the rest of the line.
    #[cold]
    pub(super) fn comment_out(&mut self, slash: usize, source: &mut impl Source) {
        let at = self.arena[slash].location();
        self.arena.truncate(slash);
        self.charge(ERROR_COST);
        if !self.calls.is_empty() {
            source.report(self, MacroError::CommentPasteInArgument, Some(at));
            return;
        }
        source.report(self, MacroError::CommentPaste, None);
        let contexts = std::iter::once(&mut self.current).chain(self.outer.iter_mut().rev());
        for context in contexts.take_while(|context| context.role == Role::Replacement) {
            context.unread.start = context.unread.end;
        }
        source.skip_line();
    }

    /// If the last token of the arena is a comma, keeps it from separating the arguments of the next call.
    ///
    /// With `#define COMMA ,` and `#define pass(x) id(a x b)`, `pass(COMMA)` gives `a , b`.
    pub(super) fn protect_last_comma(&mut self) {
        if let Some(last) = self.arena.last_mut()
            && last.is(Symbol::COMMA)
        {
            *last = last.with(Flags::PROTECTED_COMMA);
        }
    }

    /// Splits the `list` of a call again if it holds protected commas. They are plain commas from then on.
    pub(super) fn rejoin_at_protected_commas(&mut self, call: &Call, list: Span) {
        let is_protected = |token: &Token| token.is(Symbol::COMMA) && token.has(Flags::PROTECTED_COMMA);
        if !self.arena[list.range()].iter().any(is_protected) {
            return;
        }
        let body = self.table.bodies.get(call.body);
        let mut separators_left = if body.shape == Shape::Variadic { body.parameters.len() - 1 } else { usize::MAX };
        self.arguments.truncate(call.first_argument as usize);
        let mut start = list.start;
        let mut depth = 0;
        let mut has_names = false;
        for (index, token) in (list.start..).zip(&mut self.arena[list.range()]) {
            has_names |= token.has(Flags::CANDIDATE);
            match token.symbol() {
                Symbol::OPEN_PAREN => depth += 1,
                Symbol::CLOSE_PAREN => depth -= 1,
                Symbol::COMMA if is_protected(token) => *token = token.without(Flags::PROTECTED_COMMA),
                Symbol::COMMA if depth == 0 && separators_left > 0 => {
                    self.arguments.push(Argument { raw: Span { start, end: index }, has_names, ..Argument::default() });
                    separators_left -= 1;
                    start = index + 1;
                    has_names = false;
                }
                _ => {}
            }
        }
        self.arguments.push(Argument { raw: Span { start, end: list.end - 1 }, has_names, ..Argument::default() });
    }
}
