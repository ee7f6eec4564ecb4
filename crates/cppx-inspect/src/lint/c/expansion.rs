//! Follows the calls of one expansion while it runs.

use std::ops::Range;

use cppx_driver::observer::View;
use cppx_macro::ExpansionEvent;
use cppx_token::{Flags, Location, Token};

use super::assertions::Assertions;
use super::call::Call;
use super::candidate::Candidate;
use super::fuel::Fuel;
use crate::reading::advance;

/// An expansion that holds more tokens or candidates at once is not checked.
const MAX_TOKENS: usize = 1 << 20;
const MAX_CANDIDATES: usize = 1 << 14;

/// A call in the text or the condition of an `#if`, with all the calls that it leads to.
pub(super) struct Expansion {
    /// The name of the macro, or of the directive.
    pub(super) name: Token,
    /// Its text in the file. Until it is over, that reaches to the end of the file.
    pub(super) written: Range<Location>,
    /// Its tokens in the output.
    pub(super) output: Range<usize>,
    /// The calls in progress, outermost first.
    calls: Vec<Call>,
    /// How many prescans are in progress.
    pub(super) prescans: usize,
    pub(super) candidates: Vec<Candidate>,
    fuel: Fuel,
    pub(super) is_too_large: bool,
}

impl Expansion {
    pub(super) fn new(name: Token, output_start: usize, view: View) -> Self {
        Self {
            name,
            written: name.location()..advance(name.location(), view.text_from(name.location()).len()),
            output: output_start..output_start,
            calls: Vec::new(),
            prescans: 0,
            candidates: Vec::new(),
            fuel: Fuel::new(),
            is_too_large: false,
        }
    }

    /// Whether a token comes from the expansion's own text, and not from a macro's body.
    pub(super) fn is_written(&self, token: Token) -> bool {
        self.written.contains(&token.location())
    }

    /// Whether all its tokens are known. An error leaves calls open.
    pub(super) fn is_complete(&self) -> bool {
        !self.is_too_large && self.calls.is_empty()
    }

    /// `output` is all the recent output, followed by what the prescans in progress have given so far.
    pub(super) fn follow(
        &mut self,
        event: ExpansionEvent,
        output: &mut Vec<Token>,
        assertions: &mut Assertions,
        view: View,
    ) {
        if self.is_too_large {
            return;
        }
        // Of an expansion in a system header, only the output matters.
        let is_checked = !self.name.has(Flags::SYSTEM);
        match (event, self.calls.last_mut()) {
            (ExpansionEvent::Called { name, arguments }, outer) => {
                let arguments = if is_checked { arguments } else { &[] };
                let outer_name = outer.map_or(self.name, |outer| outer.callee.written_name);
                let written_name = if self.is_written(name) { name } else { outer_name };
                self.calls.push(Call::new(name, written_name, arguments, output.len(), view));
            }
            (ExpansionEvent::PrescanStarted(index), Some(call)) => {
                self.prescans += 1;
                call.prescanning = index;
            }
            (ExpansionEvent::PrescanEnded(tokens), Some(call)) => {
                self.prescans = self.prescans.saturating_sub(1);
                output.truncate(call.output_start);
                call.end_prescan(tokens);
            }
            (ExpansionEvent::Substituted(tokens), Some(call)) => {
                self.fuel.add(tokens.len());
                call.start_rescan(&mut self.candidates, view);
            }
            (ExpansionEvent::Passed(tokens), _) => output.extend(tokens.iter().take(MAX_TOKENS + 1)),
            (ExpansionEvent::Left(_), _) => {
                let Some(call) = self.calls.pop().filter(|_| is_checked) else { return };
                let result = output.get(call.output_start..).unwrap_or_default();
                call.finish(result, &mut self.candidates, &mut self.fuel, assertions, view);
            }
            _ => {}
        }
        self.is_too_large = output.len() - self.output.start > MAX_TOKENS
            || self.candidates.len() > MAX_CANDIDATES
            || self.fuel.has_run_out();
    }
}
