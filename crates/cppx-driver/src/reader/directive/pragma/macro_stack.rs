//! `#pragma push_macro` and `#pragma pop_macro`.

use cppx_macro::{Binding, Expander};
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Kind, Location, Symbol};
use cppx_toolchain::{Behavior, Warning};

use super::Macros;
use crate::literal;
use crate::observer::Notice;
use crate::options::Mode;
use crate::reader::Reader;

impl Reader {
    pub(super) fn push_or_pop_macro(&mut self, start: usize, is_push: bool, macros: Macros, expander: &mut Expander) {
        self.frame.lexer.seek(start);
        let macros = if self.standard.has(Behavior::ExpandsPushMacro) { macros } else { Macros::Keep };
        let tokens = [vec![self.lex(expander)], self.pragma_operands(macros, expander)].concat();
        let name = match tokens[..] {
            [_, open, string, close, ..] if open.is(Symbol::OPEN_PAREN) && close.is(Symbol::CLOSE_PAREN) => {
                literal::destringize(expander.lexicon.spelling(string.symbol()))
            }
            _ => None,
        };
        let Some(name) = name else {
            let message = format!("invalid #pragma {} directive", expander.lexicon.display(tokens[0].symbol()));
            return self.diagnose(DiagnosticKind::InvalidPragma, tokens[0].location(), message, expander);
        };
        if let Some(extra) = tokens.get(4) {
            let message = "extra tokens at end of #pragma directive";
            self.diagnose(Warning::TokensAfterPushMacro, extra.location(), message, expander);
        }
        if name.is_empty() {
            return self.diagnose(Warning::EmptyMacroName, tokens[0].location(), "the macro's name is empty", expander);
        }
        let Some((Kind::Identifier, name)) = cppx_token::lexer::single_token(name, self.dialect, &mut expander.lexicon)
        else {
            return;
        };
        let saved = self.state.pushed_macros.entry(name).or_default();
        if is_push {
            saved.push(expander.table.get(name));
        } else if let Some(binding) = saved.pop() {
            // A name that was no macro becomes one, so its uses in the rest of the expansion in progress must be looked
            // up again. Finding them is slow.
            if binding.is_defined() && !expander.table.get(name).is_defined() {
                expander.revive_names();
            }
            expander.table.set(name, binding);
            self.notify(Notice::Restored(name, self.directive_start()), expander);
            self.pass_restored_macro_on(name, binding, tokens[0].location(), expander);
        } else {
            self.diagnose(Warning::PopMacroWithoutPush, tokens[0].location(), "pop_macro without push_macro", expander);
        }
    }

    /// Under `-fdirectives-only`, the next pass sees no pragma, so it is told the effect.
    fn pass_restored_macro_on(&mut self, name: Symbol, binding: Binding, at: Location, expander: &mut Expander) {
        if self.options.mode == Mode::DirectivesOnly && expander.table.builtin(name).is_none() {
            self.pass_on(at, [b"#undef ", expander.lexicon.spelling(name)].concat());
            if binding.is_defined() {
                let text = self.definition_text(name, binding, expander);
                self.pass_on(at, text);
            }
        }
    }
}
