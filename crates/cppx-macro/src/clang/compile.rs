//! Turns a body that has been checked into the pieces that clang's substitution runs.

use std::ops::Range;

use cppx_token::{Flags, Lexicon, Symbol, Token};

use crate::Rules;
use crate::body::{Bodies, BodyId, Operand, Piece, PieceKind, Quote, Step};
use crate::definition::Shape;
use crate::span::Span;

impl Bodies {
    /// Notes which arguments a variadic body prescans if its variadic argument gives nothing.
    pub(crate) fn add_prescans_without_va_opt(&mut self, id: BodyId) {
        let body = *self.get(id);
        let [Step { operand: Operand::Pieces(mut pieces), .. }] = self.steps[body.steps.range()] else { return };
        let mut is_listed = vec![false; body.parameters.len()];
        let mut list = Vec::new();
        while !pieces.is_empty() {
            let piece = self.pieces[pieces.start as usize];
            pieces.start += 1;
            let parameter = match piece.kind {
                PieceKind::Parameter(parameter) if !piece.follows_paste && !piece.precedes_paste => parameter,
                PieceKind::VaOpt { pieces: held @ 1.., .. } => {
                    pieces.start += held;
                    body.parameters.len() as u32 - 1
                }
                _ => continue,
            };
            if !std::mem::replace(&mut is_listed[parameter as usize], true) {
                list.push(parameter);
            }
        }
        if list != self.prescans[body.prescans.range()] {
            let start = self.prescans.len();
            self.prescans.extend(list);
            self.prescans_without_va_opt.insert(id.0, Span::new(start, self.prescans.len()));
        }
    }
}

pub(crate) struct Compiler<'a, P> {
    /// The tokens of the bodies, up to the end of this one.
    pub(crate) tokens: &'a [Token],
    pub(crate) shape: Shape,
    pub(crate) rules: &'a Rules,
    pub(crate) lexicon: &'a Lexicon,
    /// Gives the index of the parameter that a token names.
    pub(crate) parameter: P,
    pub(crate) pieces: &'a mut Vec<Piece>,
}

impl<P: Fn(Token) -> Option<u32>> Compiler<'_, P> {
    /// Compiles a whole replacement list, or what a `__VA_OPT__` holds.
    pub(crate) fn sequence(&mut self, within: Range<usize>) {
        let mut at = within.start;
        let mut follows_paste = false;
        while at < within.end {
            let index = self.pieces.len();
            let is_spaced = self.tokens[at].has(Flags::WHITE) && !follows_paste;
            let kind = PieceKind::Tokens(Span::EMPTY);
            self.pieces.push(Piece { kind, is_spaced, follows_paste, precedes_paste: false });
            let (kind, end) = self.operand(at, within.end);
            // In `a ## ## b`, the second `##` is the right operand of the first.
            let precedes_paste = end < within.end && self.rules.is_paste(self.tokens[end], self.shape);
            self.pieces[index] = Piece { kind, is_spaced, follows_paste, precedes_paste };
            follows_paste = precedes_paste;
            at = if precedes_paste { end + 1 } else { end };
        }
    }

    /// What starts at `at`, and where it ends.
    fn operand(&mut self, at: usize, limit: usize) -> (PieceKind, usize) {
        if let Some(parameter) = (self.parameter)(self.tokens[at]) {
            return (PieceKind::Parameter(parameter), at + 1);
        }
        if self.is_va_opt(at) {
            return self.va_opt(at, None);
        }
        if let Some((quote, operand)) = self.quote(at) {
            return match (self.parameter)(self.tokens[operand]) {
                Some(parameter) => (PieceKind::Quoted(parameter, quote), operand + 1),
                None => self.va_opt(operand, Some(quote)),
            };
        }
        let mut end = at + 1;
        while end < limit
            && !self.rules.is_paste(self.tokens[end], self.shape)
            && !self.is_replaced(end)
            && self.quote(end).is_none()
        {
            end += 1;
        }
        (PieceKind::Tokens(Span::new(at, end)), end)
    }

    /// The `#` or `#@` at `at`, if there is one, and the index of its operand.
    fn quote(&self, at: usize) -> Option<(Quote, usize)> {
        if !self.tokens[at].is_hash() || self.shape == Shape::Object || self.rules.operators_only_in_object_like {
            return None;
        }
        let is_character = self.rules.microsoft.is_charize(*self.tokens.get(at + 1)?, self.lexicon);
        let operand = if is_character { at + 2 } else { at + 1 };
        let has_operand = operand < self.tokens.len() && self.is_replaced(operand);
        has_operand.then_some((Quote { hash: at as u32, is_character }, operand))
    }

    fn is_replaced(&self, at: usize) -> bool {
        (self.parameter)(self.tokens[at]).is_some() || self.is_va_opt(at)
    }

    fn is_va_opt(&self, at: usize) -> bool {
        self.tokens[at].is(Symbol::VA_OPT) && self.shape == Shape::Variadic
    }

    /// Adds the pieces within the `__VA_OPT__` at `at`.
    fn va_opt(&mut self, at: usize, quote: Option<Quote>) -> (PieceKind, usize) {
        let mut close = at + 1;
        let mut depth = 1;
        let mut holds_space = false;
        while depth > 0 {
            close += 1;
            let token = self.tokens[close];
            holds_space |= token.has(Flags::WHITE) && !self.tokens[close - 1].is_paste();
            match token.symbol() {
                Symbol::OPEN_PAREN => depth += 1,
                Symbol::CLOSE_PAREN => depth -= 1,
                _ => {}
            }
        }
        let first = self.pieces.len();
        self.sequence(at + 2..close);
        let pieces = (self.pieces.len() - first) as u32;
        let ends_in_space = self.tokens[close].has(Flags::WHITE);
        (PieceKind::VaOpt { pieces, quote, holds_space, ends_in_space }, close + 1)
    }
}
