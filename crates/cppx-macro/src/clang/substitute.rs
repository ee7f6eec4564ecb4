//! Builds a replacement from the pieces of a body, in two passes.
//!
//! The first appends each piece to the arena, with a [`PASTE`] between two operands of `##` that both gave tokens. The
//! second pastes those, from left to right.
//!
//! The examples use the macros at the top of the crate's own `substitute.rs`.

use cppx_token::{Flags, Symbol, Token};

use crate::Expander;
use crate::arguments::Call;
use crate::body::{Piece, PieceKind, Quote};
use crate::definition::Shape;
use crate::error::{Bound, MacroError};
use crate::fuel::ERROR_COST;
use crate::padding::Padding;
use crate::source::Source;
use crate::span::Span;
use crate::substitute::Store;

/// Stands for a `##` between the two passes. No body or argument holds this token.
const PASTE: Token = Token::END;

/// A replacement that is being built.
struct Replacement {
    /// Where it starts in the arena or, within a `__VA_OPT__`, where that does.
    start: usize,
    /// Whether the next token gets a space.
    has_space: bool,
    has_pastes: bool,
    /// Whether the last piece was a parameter that gave nothing, and was pasted onto nothing (6.10.3.3p2).
    ends_in_placemarker: bool,
    /// Whether the comma of `, ## __VA_ARGS__` has been dropped since the last token.
    lost_comma: bool,
}

impl Expander {
    /// Appends the replacement that `pieces` give to the arena, and gives the padding after it.
    #[inline(never)]
    pub(crate) fn substitute_like_clang(
        &mut self,
        pieces: Span,
        call: &Call,
        source: &mut impl Source,
    ) -> Result<Padding, Bound> {
        let start = self.arena.len();
        let mut replacement =
            Replacement { start, has_space: false, has_pastes: false, ends_in_placemarker: false, lost_comma: false };
        self.append_pieces(pieces, call, &mut replacement, source)?;
        if replacement.has_pastes || self.rules.microsoft.compatibility {
            self.paste_all(start, source)?;
        }
        Ok(if replacement.has_space { Padding::SPACE } else { Padding::NONE })
    }

    fn append_pieces(
        &mut self,
        pieces: Span,
        call: &Call,
        replacement: &mut Replacement,
        source: &mut impl Source,
    ) -> Result<(), Bound> {
        let mut next = pieces.start;
        while next < pieces.end {
            let piece = self.table.bodies.pieces[next as usize];
            next += 1;
            replacement.has_space |= piece.is_spaced;
            replacement.ends_in_placemarker = false;
            match piece.kind {
                PieceKind::Tokens(run) => {
                    // If `. ## text` makes no token, as it may in assembly, `text` keeps its space.
                    let first = self.table.bodies.tokens[run.start as usize];
                    replacement.has_space |= self.ends_in_paste(replacement) && first.has(Flags::WHITE);
                    self.append_spaced(Store::Body, run, replacement)?;
                }
                PieceKind::Parameter(parameter) => self.append_argument(parameter, piece, call, replacement, source)?,
                PieceKind::Quoted(parameter, quote) => {
                    let literal = self.quote(self.argument(call, parameter).raw, quote, source)?;
                    self.arena.push(with_space(literal, std::mem::take(&mut replacement.has_space)));
                }
                PieceKind::VaOpt { pieces, quote, holds_space, ends_in_space } => {
                    let held = self.va_opt_steps(next, pieces, call);
                    next += pieces;
                    self.append_va_opt(held, quote, call, replacement, source)?;
                    // The spaces of the tokens that are left out still count.
                    replacement.has_space |= if held.is_empty() { holds_space } else { ends_in_space };
                }
            }
            // `cat(, b)` has nothing to paste `b` onto. In `a ## x ## b` with an empty `x`, one `##` is there already.
            if piece.precedes_paste && !replacement.ends_in_placemarker && self.arena.len() > replacement.start {
                if !self.ends_in_paste(replacement) {
                    self.arena.push(PASTE);
                }
                replacement.has_pastes = true;
                replacement.has_space = false;
            }
        }
        Ok(())
    }

    fn append_argument(
        &mut self,
        parameter: u32,
        piece: Piece,
        call: &Call,
        replacement: &mut Replacement,
        source: &mut impl Source,
    ) -> Result<(), Bound> {
        let argument = self.argument(call, parameter);
        let body = self.table.bodies.get(call.body);
        let is_variadic = body.shape == Shape::Variadic && parameter as usize + 1 == body.parameters.len();
        let is_absent = is_variadic && call.variadic_absent;

        // Microsoft: with `#define log(s, ...) printf(s, __VA_ARGS__)`, `log("a")` gives `printf("a")`.
        if is_absent
            && !piece.follows_paste
            && self.rules.microsoft.compatibility
            && self.drop_comma(replacement).is_some()
        {
            return Ok(());
        }

        // The `x` of `(-x)`.
        if !piece.follows_paste && !piece.precedes_paste {
            let (store, run) = argument.expanded();
            replacement.ends_in_placemarker = run.is_empty();
            self.append_spaced(store, run, replacement)?;
            if run.len() == 1 && self.rules.microsoft.compatibility {
                self.protect_last_comma();
            }
            return Ok(());
        }

        // GNU: the `__VA_ARGS__` of `log("a", 1)` is not pasted onto the comma, and keeps its own space.
        if !argument.raw.is_empty() {
            if is_variadic
                && let [.., comma, PASTE] = self.arena[replacement.start..]
                && comma.is(Symbol::COMMA)
            {
                self.report_comma_paste(comma, source);
                self.arena.pop();
                replacement.has_space = self.arena[argument.raw.start as usize].has(Flags::SPACE);
            }
            return self.append_spaced(Store::Arena, argument.raw, replacement);
        }

        // `cat(a, )` or `cat(, b)`. GNU: `log("a")` also loses its comma.
        replacement.ends_in_placemarker = piece.precedes_paste || !self.ends_in_paste(replacement);
        if !piece.precedes_paste {
            self.drop_paste(replacement);
            if is_absent && let Some(comma) = self.drop_comma(replacement) {
                self.report_comma_paste(comma, source);
            }
        }
        Ok(())
    }

    /// Appends a `__VA_OPT__`, of which the pieces `held` count.
    fn append_va_opt(
        &mut self,
        held: Span,
        quote: Option<Quote>,
        call: &Call,
        replacement: &mut Replacement,
        source: &mut impl Source,
    ) -> Result<(), Bound> {
        let start = self.arena.len();
        let mut inner = Replacement { start, ..*replacement };
        self.append_pieces(held, call, &mut inner, source)?;
        let had_space = std::mem::replace(&mut replacement.has_space, inner.has_space);
        replacement.has_pastes |= inner.has_pastes;
        replacement.lost_comma = false;

        if let Some(quote) = quote {
            // Microsoft: the `L#x` of `#__VA_OPT__(L #x)` is not pasted.
            for token in &mut self.arena[start..] {
                *token = token.without(Flags::STRINGIZED);
            }
            self.paste_all(start, source)?;
            let literal = self.quote(Span::new(start, self.arena.len()), quote, source)?;
            self.arena.truncate(start);
            self.arena.push(with_space(literal, had_space));
            return Ok(());
        }

        let is_pasted = start > replacement.start && self.arena[start - 1] == PASTE;
        if self.arena.len() == start {
            replacement.ends_in_placemarker = !is_pasted;
            self.drop_paste(replacement);
        } else {
            replacement.ends_in_placemarker = inner.ends_in_placemarker;
            // In `a ## __VA_OPT__(x b)` with an empty `x`, `a` is pasted onto the placemarker, and not onto `b`.
            if is_pasted && self.starts_with_placemarker(held, call) {
                self.arena.remove(start - 1);
            }
        }
        Ok(())
    }

    /// Whether the first of these pieces, with all that are pasted onto it, gives nothing.
    fn starts_with_placemarker(&self, pieces: Span, call: &Call) -> bool {
        for piece in &self.table.bodies.pieces[pieces.range()] {
            let PieceKind::Parameter(parameter) = piece.kind else { return false };
            let argument = self.argument(call, parameter);
            let run = if piece.follows_paste || piece.precedes_paste { argument.raw } else { argument.expanded().1 };
            if !run.is_empty() || !piece.precedes_paste {
                return run.is_empty();
            }
        }
        false
    }

    /// Appends a run of tokens, the first of which takes the space that is due, and no other.
    #[inline(always)]
    fn append_spaced(&mut self, store: Store, run: Span, replacement: &mut Replacement) -> Result<(), Bound> {
        if run.is_empty() {
            return Ok(());
        }
        let mut first = with_space(self.token_at(store, run.start), std::mem::take(&mut replacement.has_space));
        if std::mem::take(&mut replacement.lost_comma) && first.is(Symbol::CLOSE_PAREN) {
            first = first.with(Flags::AFTER_LOST_COMMA);
        }
        self.arena.push(first);
        self.append_rest(store, run)
    }

    fn ends_in_paste(&self, replacement: &Replacement) -> bool {
        self.arena[replacement.start..].last() == Some(&PASTE)
    }

    fn drop_paste(&mut self, replacement: &Replacement) {
        if self.ends_in_paste(replacement) {
            self.arena.pop();
        }
    }

    /// Takes the last token away if it is a comma, and any `##` before it.
    fn drop_comma(&mut self, replacement: &mut Replacement) -> Option<Token> {
        let comma = *self.arena[replacement.start..].last().filter(|token| token.is(Symbol::COMMA))?;
        self.arena.pop();
        self.drop_paste(replacement);
        replacement.has_space = false;
        replacement.lost_comma = true;
        Some(comma)
    }

    fn report_comma_paste(&mut self, comma: Token, source: &mut impl Source) {
        if self.rules.reports_comma_paste {
            self.charge(ERROR_COST);
            source.report(self, MacroError::CommaPaste, Some(comma.location()));
        }
    }

    /// The second pass, over what lies above `start` in the arena.
    fn paste_all(&mut self, start: usize, source: &mut impl Source) -> Result<(), Bound> {
        // The tokens before `end` are the result so far.
        let mut end = start;
        let mut follows_paste = false;
        for next in start..self.arena.len() {
            let mut token = self.arena[next];
            if token == PASTE {
                follows_paste = true;
                continue;
            }
            if end > start && (std::mem::take(&mut follows_paste) || self.is_wide_prefix(self.arena[end - 1], token)) {
                if self.is_comment_paste(self.arena[end - 1], token) {
                    self.comment_out(end - 1, source);
                    return Ok(());
                }
                if self.paste(end - 1, token, source)? {
                    continue;
                }
                // Microsoft: `a ## - ## b` has no spaces, which matters where a UUID is put together and stringized.
                if self.rules.microsoft.extensions && self.arena.get(next + 1) == Some(&PASTE) {
                    token = with_space(token, false);
                }
            }
            self.arena[end] = token;
            end += 1;
        }
        self.arena.truncate(end);
        Ok(())
    }
}

/// The token at the start of a piece, with or without a space whatever came before it where it was written.
#[inline(always)]
fn with_space(token: Token, has_space: bool) -> Token {
    token.without(Flags::SPACED | Flags::STICKY).with(Flags::BOUNDARY | Flags::SPACED.when(has_space))
}
