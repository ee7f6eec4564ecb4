//! Runs of tokens as an explanation keeps and shows them.

use std::ops::Range;

use cppx_driver::observer::View;
use cppx_macro::{Definition, Shape};
use cppx_token::{Flags, Location, Symbol, Token};
use rustc_hash::FxHashMap;

use crate::explain::code::SUMMARY_LENGTH;
use crate::explain::log::Log;
use crate::explain::{Code, Spot};
use crate::text::is_spaced;

/// The start of a run of tokens, and the length of the whole.
#[derive(Clone, Default)]
pub(super) struct Clip {
    pub(super) tokens: Vec<Token>,
    pub(super) length: usize,
    pub(super) changed: Vec<Range<usize>>,
    /// How many tokens fewer than usual are kept.
    pub(super) withheld: usize,
}

const MAX_TOKENS: usize = 4096;

impl Clip {
    pub(super) fn of(tokens: &[Token]) -> Self {
        let mut clip = Self::default();
        clip.extend(tokens);
        clip
    }

    /// An empty clip that keeps no more than `outer` still has room for, or nothing if there is none.
    pub(super) fn within(outer: Option<&Self>) -> Self {
        Self { withheld: MAX_TOKENS - outer.map_or(0, Self::room), ..Self::default() }
    }

    fn room(&self) -> usize {
        MAX_TOKENS - self.withheld - self.tokens.len()
    }

    /// Drops the tokens that no summary would show.
    pub(super) fn abridge(&mut self) {
        self.tokens.truncate(SUMMARY_LENGTH);
    }

    pub(super) fn extend(&mut self, tokens: &[Token]) {
        self.tokens.extend_from_slice(&tokens[..tokens.len().min(self.room())]);
        self.length += tokens.len();
    }

    /// Appends what a call came to.
    pub(super) fn extend_changed(&mut self, other: &Self) {
        let start = self.tokens.len();
        self.extend(&other.tokens);
        self.length += other.length - other.tokens.len();
        self.changed.extend(Some(start..self.tokens.len()).filter(|range| !range.is_empty()));
    }

    pub(super) fn code(&self, view: View) -> Code {
        let (mut code, mut changed) = (Code::default(), self.changed.iter().peekable());
        let is_changed = |index| {
            while changed.next_if(|range| range.end <= index).is_some() {}
            changed.peek().is_some_and(|range| range.contains(&index))
        };
        self.spell(&mut code, view, is_changed);
        code
    }

    pub(super) fn spell(&self, code: &mut Code, view: View, mut is_changed: impl FnMut(usize) -> bool) {
        for (index, &token) in self.tokens.iter().enumerate() {
            if code.is_cut {
                return;
            }
            code.push(if index > 0 && is_spaced(self.tokens[index - 1], token, view) { " " } else { "" }, false);
            code.push(view.lexicon().spelling(token.symbol()), is_changed(index));
        }
        code.is_cut |= self.length > self.tokens.len();
    }
}

pub(super) fn spot(log: &mut Log, location: Location, view: View) -> Option<Spot> {
    let at = view.position(location)?;
    Some(if at.is_predefined { log.spot(at.path, b"", 0, 0) } else { log.spot(at.path, at.text, at.line, at.column) })
}

/// The `#define` line, on one line.
pub(super) fn definition_code(name: Token, definition: Definition, view: View) -> Code {
    let (mut code, lexicon) = (Code::plain("#define "), view.lexicon());
    code.push(lexicon.spelling(name.symbol()), false);
    if definition.shape != Shape::Object {
        let names = definition.parameters.iter().map(|name| lexicon.display(name.symbol()));
        let names = names.collect::<Vec<_>>().join(", ");
        let dots = if definition.shape == Shape::Variadic { "..." } else { "" };
        code.push(format!("({}{dots})", names.strip_suffix("__VA_ARGS__").unwrap_or(&names)), false);
    }
    for (index, token) in definition.replacement.iter().enumerate().take(MAX_TOKENS) {
        code.push(if index == 0 || token.has(Flags::WHITE) { " " } else { "" }, false);
        code.push(lexicon.spelling(token.symbol()), false);
    }
    code.is_cut |= definition.replacement.len() > MAX_TOKENS;
    code
}

/// How many tokens an argument has, before its prescan and after.
#[derive(Clone, Copy)]
pub(super) struct Lengths {
    pub(super) collected: usize,
    pub(super) prescanned: usize,
}

/// Which tokens of a replacement of `length` tokens came from arguments, `#` or `##`.
///
/// Their locations cannot tell: in `min(min(a, b), c)`, most of an argument was written in the body of `min`. So this
/// lays the body out again from the lengths alone, and marks nothing unless it arrives at the same length.
pub(super) fn substituted_parts(definition: Definition, arguments: &[Lengths], length: usize) -> Vec<Range<usize>> {
    let body = without_options(definition, arguments);
    let by_name: FxHashMap<_, _> = definition.parameters.iter().map(|name| name.symbol()).zip(arguments).collect();
    let argument = |token: &Token| by_name.get(&token.symbol());
    let (mut parts, mut end, mut has_left_operand) = (Vec::new(), 0_usize, false);
    for (index, token) in body.iter().enumerate() {
        let (before, after) = (body[..index].last(), body.get(index + 1));
        let stringizes = token.is_hash() && after.and_then(argument).is_some();
        if token.is_paste() || before.is_some_and(|hash| hash.is_hash()) && argument(token).is_some() {
            continue;
        }
        let is_pasted = before.is_some_and(|token| token.is_paste());
        let is_operand = is_pasted || after.is_some_and(|token| token.is_paste());
        let count = argument(token).map_or(1, |it| if is_operand { it.collected } else { it.prescanned });
        // GNU: `, ## __VA_ARGS__` pastes nothing.
        let follows_comma = is_pasted && body[..index - 1].last().is_some_and(|token| token.is(Symbol::COMMA));
        let start = end - usize::from(is_pasted && has_left_operand && (count > 0) != follows_comma);
        end = if count == 0 && !follows_comma { end } else { start + count };
        has_left_operand = count > 0 || is_pasted && has_left_operand && !follows_comma;
        if stringizes || is_pasted || argument(token).is_some() {
            parts.push(start..end);
        }
    }
    if end == length { parts } else { Vec::new() }
}

/// The body with each `__VA_OPT__(…)` resolved.
fn without_options(definition: Definition, arguments: &[Lengths]) -> Vec<Token> {
    let is_wanted = arguments.last().is_some_and(|variadic| variadic.prescanned > 0);
    let (mut body, mut tokens) = (Vec::new(), definition.replacement.iter());
    while let Some(&token) = tokens.next() {
        if !token.is(Symbol::VA_OPT) {
            body.push(token);
            continue;
        }
        let mut depth = 0;
        let inside = tokens.by_ref().take_while(|token| {
            depth += i32::from(token.is(Symbol::OPEN_PAREN)) - i32::from(token.is(Symbol::CLOSE_PAREN));
            depth > 0
        });
        body.extend(inside.skip(1).filter(|_| is_wanted));
    }
    body
}
