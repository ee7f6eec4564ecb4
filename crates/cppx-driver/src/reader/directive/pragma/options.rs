//! `#pragma GCC target`, `optimize`, `push_options`, `pop_options` and `reset_options`, as far as they change macros.

use std::sync::Arc;

use cppx_macro::{Binding, Expander};
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Kind, Location, Symbol, Text, Token};
use cppx_toolchain::{MacroChange, MacroChanges, OptionPragma, Warning};

use crate::files::{Loader, Name};
use crate::options::MacroDump;
use crate::reader::{Reader, Reading};

/// The options that pragmas have set.
#[derive(Default)]
pub(crate) struct OptionStack {
    /// Those in effect, in their order.
    pragmas: Vec<OptionPragma>,
    pushes: Vec<Push>,
}

/// A `push_options` that has not been popped.
struct Push {
    /// How many pragmas were in effect.
    outer: usize,
    changes_at_pop: MacroChanges,
}

impl Reader {
    /// Runs the pragma whose `GCC` is at the offset `start`.
    #[cold]
    pub(super) fn option_pragma(&mut self, start: usize, expander: &mut Expander) {
        // Under `-M` and `-dM`, gcc runs none of these pragmas.
        if self.state.is_scanning || self.options.output.macros == MacroDump::Final {
            return;
        }
        self.frame.lexer.seek(start);
        let tokens = self.rest(expander);
        let [_, name, ref operands @ ..] = tokens[..] else { return };
        let at = name.location();
        let name = expander.lexicon.display(name.symbol());
        let stack = &mut self.state.option_stack;
        match name.as_str() {
            "target" | "optimize" if !starts_with_option(operands, expander) => {
                let message = format!("#pragma GCC {name} is ignored, since it has no string");
                self.diagnose(Warning::IgnoredOptionPragma, at, message, expander);
            }
            "target" | "optimize" => self.set_options(&name, operands, at, expander),
            _ if !operands.is_empty() => {
                let message = format!("#pragma GCC {name} is ignored, since there are extra tokens at its end");
                self.diagnose(Warning::IgnoredOptionPragma, at, message, expander);
            }
            "push_options" => {
                stack.pushes.push(Push { outer: stack.pragmas.len(), changes_at_pop: MacroChanges::default() });
            }
            "pop_options" => match stack.pushes.pop() {
                Some(push) => {
                    stack.pragmas.truncate(push.outer);
                    self.change_macros(&push.changes_at_pop, at, expander);
                }
                None => {
                    let message = "#pragma GCC pop_options without #pragma GCC push_options";
                    self.diagnose(Warning::IgnoredOptionPragma, at, message, expander);
                }
            },
            _ => self.set_options(&name, operands, at, expander),
        }
    }

    fn set_options(&mut self, name: &str, operands: &[Token], at: Location, expander: &mut Expander) {
        let spellings: Vec<String> = operands.iter().map(|token| expander.lexicon.display(token.symbol())).collect();
        let Some(pragma) = OptionPragma::new(name, &spellings.iter().map(String::as_str).collect::<Vec<_>>()) else {
            let message = format!("#pragma GCC {name} is supported only with plain names of options");
            return self.diagnose(DiagnosticKind::Unsupported, at, message, expander);
        };
        let state = &mut *self.state;
        let Loader { toolchain, host, .. } = &state.loader;
        let OptionStack { pragmas, pushes, .. } = &mut state.option_stack;
        pragmas.push(pragma);
        let (outer, inner) = pragmas.split_at(pushes.last().map_or(0, |push| push.outer));
        match toolchain.pragma_effect(&**host, outer, inner) {
            Ok(effect) => {
                if let Some(push) = pushes.last_mut() {
                    push.changes_at_pop = effect.changes_at_pop;
                }
                self.change_macros(&effect.changes, at, expander);
            }
            Err(error) => {
                pragmas.pop();
                self.diagnose(DiagnosticKind::InvalidPragma, at, error.message(), expander);
            }
        }
    }

    fn change_macros(&mut self, changes: &MacroChanges, at: Location, expander: &mut Expander) {
        for change in changes.iter() {
            let (directive, text) = match change {
                MacroChange::Define(definition) => ("#define", definition),
                MacroChange::Undefine(name) => ("#undef", name),
            };
            let spelling = text.split([' ', '(']).next().unwrap_or(text).as_bytes();
            let name = expander.lexicon.intern(spelling, Kind::Identifier);
            let mut binding = Binding::NONE;
            if let MacroChange::Define(definition) = change {
                // A replay knows a macro by its location, so each definition is a text that later runs find again.
                let path = Name::from(format!("<built-in {definition}>").as_bytes());
                match self.state.sources.add_supplied(Arc::clone(&path), Arc::new(Text::new(definition.into()))) {
                    Ok(file) => {
                        self.state.sources[file].numbered = false;
                        binding = Binding::written_at(self.state.sources[file].base, false);
                    }
                    Err(error) => return self.cannot_load(&path, error, at, expander),
                }
                self.names.insert(spelling);
            }
            expander.table.set(name, binding);
            match self.options.output.macros {
                MacroDump::Definitions => self.pass_on(at, format!("{directive} {text}").into_bytes()),
                MacroDump::Names => self.pass_on(at, [directive.as_bytes(), b" ", spelling].concat()),
                _ => {}
            }
        }
        if matches!(self.reading, Reading::PragmaOperator(_)) {
            expander.revive_names();
        }
    }
}

/// gcc expands no macro in these pragmas, and ignores `#pragma GCC target(T)`.
fn starts_with_option(operands: &[Token], expander: &Expander) -> bool {
    let first = operands.iter().find(|token| !token.is(Symbol::OPEN_PAREN));
    first.is_some_and(|token| matches!(expander.lexicon.kind(token.symbol()), Kind::String | Kind::Number))
}
