//! Passes the calls of the Rust library on to a program's `cppx_callbacks`.

use std::ffi::{CString, OsStr, c_char};
use std::ops::Range;
use std::path::Path;
use std::ptr;
use std::rc::Rc;

use cppx::{Callbacks, Conditional, ConditionalKind, Expansion, Header, Location, Macro, Preprocessor};

use super::callbacks::cppx_conditional_kind::*;
use super::callbacks::{cppx_callbacks, cppx_conditional, cppx_expansion, cppx_macro};
use super::cppx_run;
use super::names::Names;
use crate::boundary::c_string;
use crate::header::lend_header;
use crate::token_ref::{cppx_tokens, references};

pub(crate) struct Forwarder {
    pub(crate) callbacks: cppx_callbacks,
    pub(crate) names: Rc<Names>,
}

/// Calls one of the program's functions with its context, a handle to the run, and the other arguments.
macro_rules! call {
    ($forwarder:ident, $function:ident, $run:ident $(, $argument:expr)*) => {{
        let run = cppx_run::for_callback($run, Rc::clone(&$forwarder.names));
        // SAFETY: by the contract, the function goes with its context. All that it is given outlasts the call.
        unsafe { $function($forwarder.callbacks.context, &run $(, $argument)*) }
    }};
}

/// A string that may be NULL.
struct Optional(Option<CString>);

impl Optional {
    fn new(text: Option<impl AsRef<OsStr>>) -> Self {
        Self(text.map(c_string))
    }

    fn as_ptr(&self) -> *const c_char {
        self.0.as_ref().map_or(ptr::null(), |text| text.as_ptr())
    }
}

/// Shows a definition to C for the time of `call`.
fn lend_macro(definition: &Macro, call: impl FnOnce(*const cppx_macro)) {
    let name = c_string(definition.name());
    let names: Vec<CString> = definition.parameters().unwrap_or_default().iter().map(c_string).collect();
    let parameters: Vec<*const c_char> = names.iter().map(|name| name.as_ptr()).collect();
    let body = references(definition.body());
    call(&cppx_macro {
        name: name.as_ptr(),
        location: definition.location().to_bits(),
        parameters: parameters.as_ptr(),
        parameter_count: parameters.len(),
        body: body[..].into(),
        is_function_like: definition.parameters().is_some(),
        is_variadic: definition.is_variadic(),
    });
}

impl Callbacks for Forwarder {
    fn defined(&mut self, run: &Preprocessor, definition: &Macro) {
        let Some(defined) = self.callbacks.defined else { return };
        lend_macro(definition, |definition| call!(self, defined, run, definition));
    }

    fn undefined(&mut self, run: &Preprocessor, name: &str, at: Location) {
        let Some(undefined) = self.callbacks.undefined else { return };
        call!(self, undefined, run, c_string(name).as_ptr(), at.to_bits());
    }

    fn wants_expansions(&self) -> bool {
        self.callbacks.expanded.is_some()
    }

    fn expanded(&mut self, run: &Preprocessor, expansion: Expansion<'_>) {
        let Some(expanded) = self.callbacks.expanded else { return };
        let tokens: Vec<_> = expansion.arguments().unwrap_or_default().iter().map(|it| references(it)).collect();
        let arguments: Vec<cppx_tokens> = tokens.iter().map(|argument| argument[..].into()).collect();
        let call_with = |definition| {
            let shown = cppx_expansion {
                name: expansion.name().into(),
                range: expansion.range().into(),
                arguments: arguments.as_ptr(),
                argument_count: arguments.len(),
                definition,
            };
            call!(self, expanded, run, &shown);
        };
        match expansion.definition() {
            Some(definition) => lend_macro(&definition, call_with),
            None => call_with(ptr::null()),
        }
    }

    fn tested(&mut self, run: &Preprocessor, name: &str, defined_at: Option<Location>, at: Location) {
        let Some(tested) = self.callbacks.tested else { return };
        let definition = defined_at.map_or(0, Location::to_bits);
        call!(self, tested, run, c_string(name).as_ptr(), defined_at.is_some(), definition, at.to_bits());
    }

    fn conditional(&mut self, run: &Preprocessor, directive: Conditional<'_>) {
        let Some(conditional) = self.callbacks.conditional else { return };
        let shown = cppx_conditional {
            location: directive.location().to_bits(),
            opened_at: directive.opened_at().to_bits(),
            condition: directive.condition().map(Into::into).unwrap_or_default(),
            kind: match directive.kind() {
                ConditionalKind::If => CPPX_CONDITIONAL_IF,
                ConditionalKind::Ifdef => CPPX_CONDITIONAL_IFDEF,
                ConditionalKind::Ifndef => CPPX_CONDITIONAL_IFNDEF,
                ConditionalKind::Elif => CPPX_CONDITIONAL_ELIF,
                ConditionalKind::Elifdef => CPPX_CONDITIONAL_ELIFDEF,
                ConditionalKind::Elifndef => CPPX_CONDITIONAL_ELIFNDEF,
                ConditionalKind::Else => CPPX_CONDITIONAL_ELSE,
                ConditionalKind::Endif => CPPX_CONDITIONAL_ENDIF,
                _ => CPPX_CONDITIONAL_OTHER,
            },
            is_evaluated: directive.value().is_some(),
            value: directive.value() == Some(true),
        };
        call!(self, conditional, run, &shown);
    }

    fn skipped(&mut self, run: &Preprocessor, lines: Range<Location>) {
        let Some(skipped) = self.callbacks.skipped else { return };
        call!(self, skipped, run, lines.into());
    }

    fn has_include(&mut self, run: &Preprocessor, header: Header<'_>, found: Option<&Path>, at: Location) {
        let Some(has_include) = self.callbacks.has_include else { return };
        lend_header(header, |header| {
            call!(self, has_include, run, header, Optional::new(found).as_ptr(), at.to_bits())
        });
    }

    fn included(&mut self, run: &Preprocessor, header: Header<'_>, found: Option<&Path>, at: Location) {
        let Some(included) = self.callbacks.included else { return };
        lend_header(header, |header| call!(self, included, run, header, Optional::new(found).as_ptr(), at.to_bits()));
    }

    fn include_skipped(&mut self, run: &Preprocessor, file: &Path, guard: Option<&str>, at: Location) {
        let Some(include_skipped) = self.callbacks.include_skipped else { return };
        call!(self, include_skipped, run, c_string(file).as_ptr(), Optional::new(guard).as_ptr(), at.to_bits());
    }

    fn entered(&mut self, run: &Preprocessor, file: &Path) {
        let Some(entered) = self.callbacks.entered else { return };
        call!(self, entered, run, c_string(file).as_ptr());
    }

    fn left(&mut self, run: &Preprocessor) {
        let Some(left) = self.callbacks.left else { return };
        call!(self, left, run);
    }

    fn pragma(&mut self, run: &Preprocessor, text: &[u8], at: Location) {
        let Some(pragma) = self.callbacks.pragma else { return };
        call!(self, pragma, run, text.as_ptr().cast(), text.len(), at.to_bits());
    }

    fn comment(&mut self, run: &Preprocessor, text: &[u8], at: Location) {
        let Some(comment) = self.callbacks.comment else { return };
        call!(self, comment, run, text.as_ptr().cast(), text.len(), at.to_bits());
    }
}
