//! Runs of tokens as an explanation keeps and shows them.

use std::ops::Range;

use cppx_driver::observer::View;
use cppx_macro::{Definition, Shape};
use cppx_token::{Flags, Location, Token};

use super::extent;
use crate::explain::code::{Code, SUMMARY_LENGTH};
use crate::explain::log::Log;
use crate::explain::{Step, StepKind, StepPlace};
use crate::reading::advance;
use crate::text::is_spaced;

/// The start of a run of tokens, and the length of the whole.
#[derive(Clone, Default)]
pub(super) struct Excerpt {
    pub(super) tokens: Vec<Token>,
    pub(super) length: usize,
    /// The ranges of `tokens` to mark, in order.
    pub(super) changed: Vec<Range<usize>>,
    /// How much of [`MAX_TOKENS`] is not available, because the run that this will be appended to has used it.
    pub(super) withheld: usize,
}

const MAX_TOKENS: usize = 4096;

impl Excerpt {
    pub(super) fn of(tokens: &[Token]) -> Self {
        let mut clip = Self::default();
        clip.extend(tokens);
        clip
    }

    /// An empty excerpt that keeps no more than `outer` still has room for, or nothing if there is none.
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
        if self.tokens.len() > start {
            self.changed.push(start..self.tokens.len());
        }
    }

    pub(super) fn code(&self, view: View) -> Code {
        let mut code = Code::default();
        let mut changed = self.changed.iter().peekable();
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
            if index > 0 && is_spaced(self.tokens[index - 1], token, view) {
                code.push(" ", false);
            }
            code.push(view.lexicon().spelling(token.symbol()), is_changed(index));
        }
        code.is_cut |= self.length > self.tokens.len();
    }
}

/// The place of the word at `location`.
pub(super) fn locate(log: &mut Log, location: Location, view: View) -> Option<StepPlace> {
    locate_by(extent::of_name, log, location, view)
}

/// The place that starts at `start`, and whose length `measure` finds in the text from there.
pub(super) fn locate_by(measure: fn(&[u8]) -> usize, log: &mut Log, start: Location, view: View) -> Option<StepPlace> {
    locate_range(log, start..advance(start, measure(view.text_from(start))), view)
}

/// The place of whole lines, without the end of the last.
pub(super) fn locate_lines(log: &mut Log, lines: Range<Location>, view: View) -> Option<StepPlace> {
    locate_range(log, lines.start..Location(lines.end.0 - 1).max(lines.start), view)
}

pub(super) fn locate_range(log: &mut Log, range: Range<Location>, view: View) -> Option<StepPlace> {
    let at = view.position(range.start)?;
    if at.is_predefined {
        return Some(log.locate(at.path, b"", 0, 0));
    }
    let end = view.position(range.end)?;
    Some(log.locate(at.path, at.text, at.line, at.column).until(end.line, end.column))
}

/// The directive that is written from its name to the end of `text`, on one line.
pub(super) fn directive_code(text: Range<Location>, view: View) -> Code {
    let rest = view.text_from(text.start);
    one_line("#", &rest[..rest.len().min(text.end.0.saturating_sub(text.start.0) as usize)])
}

/// The definition whose name is at `location`, as it is written.
pub(super) fn definition_step(location: Location, log: &mut Log, view: View) -> Step {
    let Some(place) = locate_by(extent::of_line, log, location, view) else {
        return Step::of_note(StepKind::Definition, "built into the preprocessor");
    };
    let rest = view.text_from(location);
    Step::of_code(StepKind::Definition, one_line("#define ", &rest[..extent::of_line(rest)])).at(Some(place))
}

fn one_line(lead: &str, text: &[u8]) -> Code {
    let mut code = Code::plain(lead);
    let words = text.split_inclusive(u8::is_ascii_whitespace);
    let words = words.map(|word| word.strip_suffix(b"\\\n").unwrap_or(word).trim_ascii_end());
    for (index, word) in words.filter(|word| !word.is_empty()).enumerate() {
        if index > 0 {
            code.push(" ", false);
        }
        code.push(word, false);
    }
    code
}

/// The `#define` line, on one line.
pub(super) fn definition_code(name: Token, definition: Definition, view: View) -> Code {
    let lexicon = view.lexicon();
    let mut code = Code::plain("#define ");
    code.push(lexicon.spelling(name.symbol()), false);
    if definition.shape != Shape::Object {
        let names = definition.parameters.iter().map(|name| lexicon.display(name.symbol()));
        let names = names.collect::<Vec<_>>().join(", ");
        let dots = if definition.shape == Shape::Variadic { "..." } else { "" };
        code.push(format!("({}{dots})", names.strip_suffix("__VA_ARGS__").unwrap_or(&names)), false);
    }
    for (index, token) in definition.replacement.iter().enumerate().take(MAX_TOKENS) {
        if index == 0 || token.has(Flags::WHITE) {
            code.push(" ", false);
        }
        code.push(lexicon.spelling(token.symbol()), false);
    }
    code.is_cut |= definition.replacement.len() > MAX_TOKENS;
    code
}
