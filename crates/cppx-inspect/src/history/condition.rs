//! A condition as the evaluator got it, with the macro behind each of its tokens.

use std::ops::{Range, RangeInclusive};

use cppx_driver::observer::{Notice, View};
use cppx_macro::ExpansionEvent;
use cppx_token::{Flags, Kind, Location, Symbol, Token};

use super::Moment;
use crate::text::quote;

/// A longer condition is not taken apart.
const MAX_OPERANDS: usize = 4096;
/// The object-like macros of one condition whose tokens are traced back to them.
const MAX_BODIES: usize = 256;

/// The part that a directive plays in conditional inclusion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ConditionalPart {
    If,
    Elif,
    Else,
    Endif,
    None,
}

impl ConditionalPart {
    /// The part of the directive with this name.
    pub(crate) fn of(name: Token, view: View) -> Self {
        match view.lexicon().spelling(name.symbol()) {
            b"if" | b"ifdef" | b"ifndef" => Self::If,
            b"elif" | b"elifdef" | b"elifndef" => Self::Elif,
            b"else" => Self::Else,
            b"endif" => Self::Endif,
            _ => Self::None,
        }
    }
}

/// An `#if`, `#elif`, `#else` or one of their kin, as it was run once.
pub(crate) struct Condition {
    /// From the directive's name to the end of its line.
    pub(crate) directive: Range<Location>,
    pub(crate) moment: Moment,
    /// The directive before it in the same conditional.
    pub(crate) previous: Option<usize>,
    /// The earlier directive of that conditional whose group was taken.
    pub(super) taken_before: Option<usize>,
    /// The directive that starts the group around the conditional, if that is in the same file.
    pub(crate) enclosing: Option<usize>,
    pub(crate) inclusion: Option<usize>,
    /// There is none for `#else`, nor for an `#elif` after a group that was taken.
    pub(crate) outcome: Option<bool>,
    /// Whether nothing comes before it in its file.
    pub(crate) starts_file: bool,
    /// Whether it is `#ifndef NAME`, and `#define NAME` was read next. An include guard is one such.
    pub(crate) is_default: bool,
    /// False after an error, and for a condition that is too long.
    pub(super) is_whole: bool,
    /// `defined(X)` is one token, 0 or 1.
    pub(super) operands: Vec<Operand>,
    calls: Vec<Call>,
}

#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub(super) token: Token,
    /// The outermost call that gave it, among [`Condition::calls`].
    call: Option<usize>,
    /// The name that it tests, that it is, or in whose body it is written.
    source: Option<Input>,
    is_test: bool,
}

/// A name on which a condition depends.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Input {
    pub(crate) name: Symbol,
    /// Where it was defined at the time, if it was.
    pub(crate) definition: Option<Location>,
}

impl Input {
    fn of(name: Symbol, view: View) -> Self {
        let binding = view.expander.table.get(name);
        Self { name, definition: binding.is_defined().then(|| binding.location()) }
    }
}

/// A call that is written in the condition itself.
struct Call {
    callee: Input,
    has_arguments: bool,
    text: String,
    /// The arguments that are one name each.
    names: Vec<Input>,
}

impl Condition {
    pub(super) fn new(
        name: Token,
        moment: Moment,
        previous: Option<usize>,
        enclosing: Option<usize>,
        inclusion: Option<usize>,
        starts_file: bool,
    ) -> Self {
        Self {
            directive: name.location()..name.location(),
            moment,
            previous,
            taken_before: None,
            enclosing,
            inclusion,
            outcome: None,
            starts_file,
            is_default: false,
            is_whole: true,
            operands: Vec::new(),
            calls: Vec::new(),
        }
    }

    /// A measure of its memory.
    pub(super) fn size(&self) -> usize {
        4 + self.operands.len() + 4 * self.calls.len()
    }

    /// `NAME`, if the condition is `#ifndef NAME` or `#if !defined NAME`.
    pub(crate) fn wanted_absent(&self) -> Option<Symbol> {
        match self.operands[..] {
            [not, Operand { is_test: true, source: Some(input), .. }] if not.token.is(Symbol::NOT) => Some(input.name),
            _ => None,
        }
    }

    /// The names on which these operands depend, each once.
    pub(crate) fn inputs(&self, range: Range<usize>) -> Vec<Input> {
        let mut inputs = Vec::new();
        for operands in self.operands[range.clone()].chunk_by(|left, right| left.call == right.call) {
            let mut found: Vec<Input> = operands.iter().filter_map(|operand| operand.source).collect();
            if let Some(index) = operands[0].call {
                let call = &self.calls[index];
                // The 0 of `IS_ENABLED(CONFIG_X)` is written in some helper's body, and only the argument tells why.
                if found.is_empty() {
                    found.extend(&call.names);
                }
                if !call.has_arguments || !self.holds_whole_call(range.clone(), index) {
                    found.insert(0, call.callee);
                }
            }
            for input in found {
                if !inputs.contains(&input) {
                    inputs.push(input);
                }
            }
        }
        inputs
    }

    /// Whether these operands are no more than a name, or a test of one.
    pub(crate) fn is_lone_name(&self, range: Range<usize>) -> bool {
        match self.operands[range] {
            [Operand { call: Some(call), is_test: false, .. }] => !self.calls[call].has_arguments,
            [Operand { source, .. }] => source.is_some(),
            _ => false,
        }
    }

    /// Whether these operands are written in the condition itself, and none is a name.
    pub(crate) fn is_constant(&self, range: Range<usize>) -> bool {
        self.operands[range].iter().all(|operand| operand.call.is_none() && operand.source.is_none())
    }

    /// These operands as the evaluator got them.
    pub(crate) fn evaluated(&self, range: Range<usize>, view: View) -> String {
        let tokens: Vec<Token> = self.operands[range].iter().map(|operand| operand.token).collect();
        quote(&tokens, view)
    }

    /// These operands as they are written. A call stands for its tokens if it has no others.
    pub(crate) fn written(&self, range: Range<usize>, view: View) -> String {
        let mut text = String::new();
        let mut previous_call = None;
        for operand in &self.operands[range.clone()] {
            let call = operand.call.filter(|&call| self.holds_whole_call(range.clone(), call));
            if call.is_some() && call == previous_call {
                continue;
            }
            previous_call = call;
            if !text.is_empty() && operand.token.has(Flags::SPACE) {
                text.push(' ');
            }
            match (call, operand.source) {
                (Some(call), _) => text += &self.calls[call].text,
                (_, Some(input)) if operand.is_test => {
                    text += &format!("defined({})", view.lexicon().display(input.name));
                }
                _ => text += &view.lexicon().display(operand.token.symbol()),
            }
        }
        text
    }

    fn holds_whole_call(&self, range: Range<usize>, call: usize) -> bool {
        let neighbours = [self.operands[..range.start].last(), self.operands.get(range.end)];
        !neighbours.into_iter().flatten().any(|operand| operand.call == Some(call))
    }
}

/// Makes a [`Condition`] from the notices of one directive.
pub(super) struct ConditionRecorder {
    condition: Condition,
    /// How many calls are in progress.
    depth: usize,
    /// Where the body of each object-like macro that was called is written.
    bodies: Vec<(RangeInclusive<Location>, Input)>,
    /// The space before the name of the latest macro, which the expander drops in a directive.
    pending_space: Option<Flags>,
}

impl ConditionRecorder {
    pub(super) fn new(condition: Condition, name: Token, view: View) -> Self {
        let mut recorder = Self { condition, depth: 0, bodies: Vec::new(), pending_space: None };
        let spelling = view.lexicon().spelling(name.symbol());
        if spelling.ends_with(b"ndef") {
            recorder.push(name.with_symbol(Symbol::NOT), None);
        }
        if spelling.ends_with(b"def") {
            recorder.push(name.with_symbol(Symbol::DEFINED), None);
        }
        recorder
    }

    pub(super) fn notice(&mut self, notice: Notice, view: View) {
        match notice {
            Notice::Macro(ExpansionEvent::Called { name, arguments }) => self.on_call(name, arguments, view),
            Notice::Macro(ExpansionEvent::Left(_)) => self.depth = self.depth.saturating_sub(1),
            // The `FOO` of `HAS(FOO)` was never meant to be a macro if `HAS_ ## FOO` is one.
            Notice::Macro(ExpansionEvent::Pasted { operands, result }) if view.expander.table.names_macro(result) => {
                if let Some(call) = self.condition.calls.last_mut() {
                    call.names.retain(|input| !operands.iter().any(|operand| operand.is(input.name)));
                }
            }
            Notice::Read(token) if !token.is_end() => {
                let space = self.pending_space.take().unwrap_or(Flags::NONE);
                self.push(token.with(space), self.source_of(token, view));
            }
            Notice::Tested { name, defined } => {
                if let Some(operand) = self.condition.operands.last_mut() {
                    let definition = Input::of(name.symbol(), view).definition.filter(|_| defined);
                    operand.token = operand.token.with_symbol(if defined { Symbol::ONE } else { Symbol::ZERO });
                    operand.source = Some(Input { name: name.symbol(), definition });
                    operand.is_test = true;
                }
            }
            Notice::Decided(outcome) => self.condition.outcome = Some(outcome),
            // A warning that `-Werror` has made an error leaves the value as it is.
            Notice::Diagnosed(_, error) if error.kind().severity().is_error() => self.condition.is_whole = false,
            _ => {}
        }
    }

    pub(super) fn finish(mut self, end: Location) -> Condition {
        self.condition.directive.end = end;
        self.condition.operands.shrink_to_fit();
        self.condition
    }

    fn push(&mut self, token: Token, source: Option<Input>) {
        let condition = &mut self.condition;
        if condition.operands.len() == MAX_OPERANDS {
            condition.is_whole = false;
            return;
        }
        let call = if self.depth > 0 { condition.calls.len().checked_sub(1) } else { None };
        condition.operands.push(Operand { token, call, source, is_test: false });
    }

    fn source_of(&self, token: Token, view: View) -> Option<Input> {
        const WORDS: &str = "defined true false and or not bitand bitor xor compl not_eq";
        let spelling = view.lexicon().spelling(token.symbol());
        if view.lexicon().kind(token.symbol()) == Kind::Identifier
            && !WORDS.split(' ').any(|word| word.as_bytes() == spelling)
        {
            return Some(Input::of(token.symbol(), view));
        }
        self.bodies.iter().find(|(body, _)| body.contains(&token.location())).map(|&(_, input)| input)
    }

    fn on_call(&mut self, name: Token, arguments: &[&[Token]], view: View) {
        let callee = Input::of(name.symbol(), view);
        let body = view.expander.definition(view.expander.table.get(name.symbol())).replacement;
        if let ([], Some(first), Some(last)) = (arguments, body.first(), body.last())
            && self.bodies.len() < MAX_BODIES
            && !self.bodies.iter().any(|&(_, known)| known == callee)
        {
            self.bodies.push((first.location()..=last.location(), callee));
        }
        self.depth += 1;
        if self.depth > 1 || self.condition.calls.len() == MAX_OPERANDS {
            return;
        }
        self.pending_space.get_or_insert(Flags::SPACE.when(name.has(Flags::WHITE)));
        let mut text = view.lexicon().display(name.symbol());
        if !arguments.is_empty() {
            let arguments: Vec<String> = arguments.iter().take(16).map(|tokens| quote(tokens, view)).collect();
            text += &format!("({})", arguments.join(", "));
        }
        let is_builtin = view.expander.table.builtin(name.symbol()).is_some();
        let mut names = Vec::new();
        for argument in arguments.iter().take(16) {
            if let [name] = argument
                && !is_builtin
                && view.lexicon().kind(name.symbol()) == Kind::Identifier
            {
                names.push(Input::of(name.symbol(), view));
            }
        }
        self.condition.calls.push(Call { callee, has_arguments: !arguments.is_empty(), text, names });
    }
}
