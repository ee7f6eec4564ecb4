//! The values of a run's macros.

use std::path::Path;

use cppx_macro::Shape;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Severity};
use cppx_token::{Location, Symbol, Token};
use cppx_toolchain::{Behavior, Toolchain};

use super::caller::Declarations;
use super::evaluator::Evaluator;
use super::failure::{Failure, Reason};
use super::value::{TypedValue, Value};
use crate::preprocessor::Preprocessor;
use crate::reader::Budget;
use crate::stream::Item;

/// Every macro of a header is expanded, though nobody may use it. So each gets far less than a run's limits.
const BUDGET: Budget = Budget { tokens: 1 << 20, portions: 64 };

/// Why a macro has no value.
#[derive(Clone, Debug)]
pub struct Omission {
    reason: Reason,
    diagnostic: Diagnostic,
}

impl Omission {
    /// The kind of reason.
    pub fn reason(&self) -> Reason {
        self.reason
    }

    /// The reason in words, at the token that shows it. For a declaration that was not understood, a note says where
    /// and why.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }

    fn new(failure: &Failure, run: &Preprocessor) -> Self {
        let reason = failure.reason();
        let kind = match reason {
            Reason::LimitExceeded => DiagnosticKind::LimitExceeded,
            _ => DiagnosticKind::InvalidExpression,
        };
        let mut diagnostic = Diagnostic::of_kind(kind, failure.to_string())
            .with_severity(Severity::Error)
            .at(run.place(failure.location()));
        if let Some(cause) = failure.cause() {
            diagnostic = diagnostic.with_note(cause.to_string(), run.place(cause.location()));
        }
        Self { reason, diagnostic }
    }
}

/// A macro that a file defines.
#[derive(Clone, Debug)]
pub struct MacroValue {
    /// Its name.
    pub name: String,
    /// Where that is written in its definition.
    pub location: Location,
    /// Its value, or why it has none.
    pub value: Result<TypedValue, Omission>,
}

/// Does the whole of a run that has not started, and gives the macros that its files leave defined, in the order of
/// their names. `evaluator` is left with the declarations of file scope. This fails if it is cancelled meanwhile.
pub fn read_constants(
    run: &mut Preprocessor,
    toolchain: &Toolchain,
    evaluator: &mut Evaluator,
    report: &mut dyn FnMut(Diagnostic),
) -> Result<Vec<MacroValue>, Diagnostic> {
    while let Some(item) = run.pull() {
        match item {
            Item::Token(pulled) => evaluator.push(pulled.token, run.view().lexicon()),
            Item::Pragma(pulled) => read_pragma(pulled.token, run, evaluator),
            Item::Diagnostic(diagnostic) => report(diagnostic),
            _ => {}
        }
    }
    evaluator.finish();

    let names: Vec<Symbol> = run.view().expander.table.names().collect();
    let mut macros = Vec::new();
    for symbol in names {
        let binding = run.load(symbol);
        let location = binding.location();
        if !is_in_source(location, run, toolchain.preinclude()) {
            continue;
        }
        let name = String::from_utf8_lossy(run.view().lexicon().spelling(symbol)).into_owned();
        let value = if run.definition(binding).shape == Shape::Object {
            value_of(name.as_bytes(), location, BUDGET, run, evaluator, None)
        } else {
            Err(Omission::new(&Failure::new(Reason::FunctionLike, "it takes arguments").at(location), run))
        };
        match value {
            Err(omission) if omission.diagnostic.kind() == DiagnosticKind::Cancelled => return Err(omission.diagnostic),
            value => macros.push(MacroValue { name, location, value }),
        }
    }
    macros.sort_unstable_by(|left, right| left.name.cmp(&right.name));
    Ok(macros)
}

/// The value of `text` under the definitions now in force in `run`.
pub fn evaluate(
    run: &mut Preprocessor,
    text: &[u8],
    evaluator: &mut Evaluator,
    declarations: &mut dyn Declarations,
) -> Result<Value, Diagnostic> {
    value_of(text, Location::NONE, Budget::NONE, run, evaluator, Some(declarations))
        .map(|typed| typed.value)
        .map_err(|omission| omission.diagnostic)
}

fn read_pragma(pragma: Token, run: &mut Preprocessor, evaluator: &mut Evaluator) {
    let line = run.view().lexicon().spelling(pragma.symbol());
    let mut text = line.strip_prefix(b"#pragma").unwrap_or(line).trim_ascii().to_vec();
    if let Some(operands) = text.strip_prefix(b"pack")
        && operands.trim_ascii_start().starts_with(b"(")
        && evaluator.target().has(Behavior::ExpandsPackPragma)
        && let Ok(tokens) = run.expand(operands)
    {
        text = [b"pack", &run.spell(&tokens)[..]].concat();
    }
    evaluator.pragma(&text, pragma.location(), run.view());
}

/// Whether a definition is not the toolchain's, the command line's or that of a header such as `stdc-predef.h`.
fn is_in_source(definition: Location, run: &Preprocessor, preinclude: Option<&Path>) -> bool {
    let Some(position) = run.view().position(definition) else { return false };
    let is_preincluded = position.is_system && preinclude.is_some_and(|header| position.path.ends_with(header));
    !position.is_predefined && !is_preincluded
}

/// A failure that no token shows is placed at `definition`.
fn value_of(
    text: &[u8],
    definition: Location,
    budget: Budget,
    run: &mut Preprocessor,
    evaluator: &mut Evaluator,
    caller: Option<&mut dyn Declarations>,
) -> Result<TypedValue, Omission> {
    let expansion = run.expand_constant(text, budget).map_err(|diagnostic| {
        let is_limit = diagnostic.kind() == DiagnosticKind::LimitExceeded;
        Omission { reason: if is_limit { Reason::LimitExceeded } else { Reason::NotAnExpression }, diagnostic }
    })?;
    let value = if expansion.is_cut_short {
        Err(Failure::new(Reason::LimitExceeded, "the expansion is past the limit for a constant"))
    } else if let Some(builtin) = expansion.varying_builtin {
        Err(Failure::new(Reason::DependsOnUse, format!("{builtin} depends on where or when it is used")))
    } else if expansion.tokens.is_empty() {
        Err(Failure::new(Reason::Empty, "it expands to nothing"))
    } else {
        evaluator.evaluate_with(&expansion.tokens, run.view().lexicon(), caller)
    };
    value.map_err(|failure| Omission::new(&failure.at(definition), run))
}
