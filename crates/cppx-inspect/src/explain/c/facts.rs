//! What happened to the line each time that it was met, from which its answers are made once the run is over.

use std::ops::Range;

use cppx_driver::constant::{self, Evaluated};
use cppx_driver::observer::View;
use cppx_macro::ExpansionEvent;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Place};
use cppx_token::{Kind, Location, Symbol, Token};
use rustc_hash::FxHashSet;

use crate::explain::Step;
use crate::history::Moment;

/// The tokens that are kept of all that the line comes to, and the bytes of its pragmas.
pub(super) const MAX_OUTPUT: usize = 4 << 20;
/// The names of each sort that are kept for a line.
const MAX_NAMES: usize = 4096;

pub(super) enum Fact {
    Error(Failure),
    Text(Text, Vec<Evaluation>),
    /// The line lies in this one of the history's skipped groups, as the step says.
    Skipped(Step, usize),
    /// The line is this one of the history's conditions.
    Condition(usize),
    /// The line is this one of the history's inclusions.
    Inclusion(usize),
}

#[derive(Clone)]
pub(super) struct Failure {
    pub(super) kind: DiagnosticKind,
    pub(super) step: Step,
    /// The calls in progress that tell the most, the innermost first.
    pub(super) calls: Vec<Step>,
    /// The notes of the diagnostic, but for those that only list the calls in progress.
    pub(super) notes: Vec<Diagnostic>,
    /// For an `#error`, the directive that starts the group around it.
    pub(super) under: Option<usize>,
}

impl Failure {
    pub(super) fn new(diagnostic: &Diagnostic, step: Step, view: View) -> Self {
        /// A diagnostic names no more calls than these at each end of their chain, and then says how many it left out.
        const ENDS: usize = 6;
        let position = |place: &Place| (place.file().to_owned(), place.line(), place.column());
        let chain = || view.expander.chain();
        let ends = chain().take(ENDS).chain(chain().rev().take(ENDS));
        let calls: Vec<_> = ends.filter_map(|name| Some(position(&view.place(name.location(), 1)?))).collect();
        let is_short = chain().nth(2 * ENDS).is_none();
        let mut notes = diagnostic.notes().to_vec();
        notes.retain(|note| note.place().map_or(is_short, |place| !calls.contains(&position(place))));
        Self { kind: diagnostic.kind(), step, calls: Vec::new(), notes, under: None }
    }
}

/// The value of all of a text, or of one call in it.
pub(super) struct Evaluation {
    /// The name of the call, if this is not about the whole text.
    pub(super) call: Option<Token>,
    pub(super) tokens: Range<usize>,
    pub(super) value: Result<Evaluated, constant::Failure>,
}

/// What some code came to.
#[derive(Default)]
pub(super) struct Text {
    pub(super) tokens: Vec<Token>,
    /// Each line that a pragma gave, with the number of tokens before it.
    pub(super) pragmas: Vec<(usize, Vec<u8>)>,
    /// What is measured against [`MAX_OUTPUT`]. If it is more, some output is missing.
    pub(super) size: usize,
    /// The outermost calls, each with its tokens.
    pub(super) calls: Vec<(Token, Range<usize>)>,
    /// The identifiers that are written in the code, in the arguments of calls too.
    pub(super) written: Vec<Token>,
    /// The results of `##`, and its operands.
    pub(super) pastes: FxHashSet<(Symbol, [Symbol; 2])>,
    pub(super) moment: Moment,
    /// If it is a call among the arguments of another, what that one came to, which is what is output.
    pub(super) outer: Option<Box<Text>>,
    /// Whether it is a call among whose arguments the column lies, on nothing that is expanded.
    pub(super) is_around_point: bool,
}

impl Text {
    pub(super) fn is_empty(&self) -> bool {
        self.size == 0 && self.calls.is_empty()
    }

    pub(super) fn add_tokens(&mut self, tokens: &[Token]) {
        self.size += tokens.len();
        if self.size <= MAX_OUTPUT {
            self.tokens.extend_from_slice(tokens);
        }
    }

    pub(super) fn add_pragma(&mut self, line: &[u8]) {
        self.size += line.len();
        if self.size <= MAX_OUTPUT {
            self.pragmas.push((self.tokens.len(), line.to_vec()));
        }
    }

    pub(super) fn add_written(&mut self, token: Token, view: View) {
        if self.written.len() < MAX_NAMES && view.lexicon().kind(token.symbol()) == Kind::Identifier {
            self.written.push(token);
        }
    }

    /// Takes note of the names in one step of an expansion that may reach `lines`.
    pub(super) fn on_event(&mut self, event: ExpansionEvent, lines: &Range<Location>, view: View) {
        match event {
            // The first call that has arguments holds all those that are written in the file.
            ExpansionEvent::Called { arguments, .. } if self.written.len() <= 1 => {
                for &token in arguments.iter().copied().flatten().filter(|token| lines.contains(&token.location())) {
                    self.add_written(token, view);
                }
            }
            ExpansionEvent::Pasted { operands, result } if self.pastes.len() < MAX_NAMES => {
                self.pastes.insert((result.symbol(), operands.map(Token::symbol)));
            }
            _ => {}
        }
    }

    /// Appends what the call of `name` came to.
    pub(super) fn add_call(&mut self, name: Token, call: Self) {
        let start = self.tokens.len();
        self.size += call.size;
        if self.size <= MAX_OUTPUT {
            self.tokens.extend(call.tokens);
            self.pragmas.extend(call.pragmas.into_iter().map(|(before, line)| (start + before, line)));
        }
        self.calls.push((name, start..self.tokens.len()));
        self.written.extend(call.written.into_iter().take(MAX_NAMES.saturating_sub(self.written.len())));
        self.pastes.extend(call.pastes.into_iter().take(MAX_NAMES.saturating_sub(self.pastes.len())));
    }
}

/// Where the code before the line first has each identifier, which is where most are declared.
#[derive(Default)]
pub(super) struct FirstUses(Vec<Location>);

impl FirstUses {
    pub(super) fn add(&mut self, tokens: &[Token]) {
        for token in tokens {
            let index = token.symbol().index();
            if index >= self.0.len() {
                self.0.resize(index + 1, Location::NONE);
            }
            if self.0[index] == Location::NONE {
                self.0[index] = token.location();
            }
        }
    }

    pub(super) fn get(&self, name: Symbol) -> Option<Location> {
        self.0.get(name.index()).copied().filter(|&at| at != Location::NONE)
    }
}
