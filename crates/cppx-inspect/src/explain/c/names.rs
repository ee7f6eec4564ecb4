//! Why a name is no macro: it never was, it has been undefined, or it is defined too late.

use cppx_driver::observer::View;
use cppx_token::{Kind, Location, Symbol, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use super::tokens::locate;
use crate::explain::log::Log;
use crate::explain::{Step, StepKind};

const MAX_NAMES: usize = 10_000;

#[derive(Default)]
pub(super) struct Names {
    /// Each name that was a macro and is none now, with its latest `#undef`.
    undefined: FxHashMap<Symbol, Location>,
    /// The names that were left as they are on the line in question, in order.
    unexpanded: Vec<Token>,
    /// The same as a set. A name goes from it once its later definition has been pointed out.
    known: FxHashSet<Symbol>,
}

impl Names {
    pub(super) fn undefine(&mut self, name: Token) {
        self.undefined.insert(name.symbol(), name.location());
    }

    /// Takes note of a definition on or before the line in question.
    pub(super) fn define_in_time(&mut self, name: Token) {
        self.undefined.remove(&name.symbol());
    }

    /// Takes note of a later definition, and points it out if the line in question has used the name.
    pub(super) fn define_too_late(&mut self, name: Token, log: &mut Log, view: View) {
        self.define_in_time(name);
        if self.known.remove(&name.symbol())
            && let Some(place) = locate(log, name.location(), view)
        {
            let name = view.lexicon().display(name.symbol());
            let later = log.name_of(place);
            let note = format!("`{name}` is not defined until {later}");
            log.push(0, Step::of_note(StepKind::Unexpanded, note).at(Some(place)));
        }
    }

    /// Takes note of the names among some tokens that the line in question has come to.
    pub(super) fn on_output(&mut self, tokens: &[Token], log: &mut Log, view: View) {
        for &name in tokens {
            let symbol = name.symbol();
            let is_plain =
                view.lexicon().kind(symbol) == Kind::Identifier && !view.expander.table.get(symbol).is_defined();
            if !is_plain || self.unexpanded.len() == MAX_NAMES || !self.known.insert(symbol) {
                continue;
            }
            self.unexpanded.push(name);
            if let Some(&at) = self.undefined.get(&symbol) {
                let step = Step::of_note(StepKind::Unexpanded, self.status(name, log, view)).at(locate(log, at, view));
                log.push(0, step);
            }
        }
    }

    /// Whether a name is a macro now, and since where.
    pub(super) fn status(&self, name: Token, log: &mut Log, view: View) -> String {
        let binding = view.expander.table.get(name.symbol());
        let (verb, location) = match self.undefined.get(&name.symbol()) {
            _ if binding.is_defined() => ("is defined", binding.location()),
            Some(&location) => ("was undefined", location),
            None => ("is not defined", Location::NONE),
        };
        let place = locate(log, location, view).map(|place| format!(" at {}", log.name_of(place)));
        format!("`{}` {verb}{}", view.lexicon().display(name.symbol()), place.unwrap_or_default())
    }

    /// The note for a line on which nothing at all happened.
    pub(super) fn none_is_a_macro(&self, line: u32, view: View) -> String {
        let names: Vec<_> = self.unexpanded.iter().take(8).map(|name| view.lexicon().display(name.symbol())).collect();
        if names.is_empty() {
            return "there is no name here that could be a macro".to_owned();
        }
        let more = if self.unexpanded.len() > names.len() { ", …" } else { "" };
        format!("not defined as a macro at line {line}: `{}`{more}", names.join("`, `"))
    }
}
