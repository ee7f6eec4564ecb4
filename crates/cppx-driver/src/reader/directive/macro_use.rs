//! Tests whether a name is a macro, and reports on the use of macros for `-dU` and `-Wunused-macros`.

use cppx_macro::Expander;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Symbol, Token};
use cppx_toolchain::Warning;

use crate::event::Event;
use crate::observer::Notice;
use crate::options::MacroDump;
use crate::reader::Reader;

impl Reader {
    /// `-Wunused-macros`, for a definition that is about to end.
    #[inline]
    pub(in crate::reader) fn check_used(&mut self, name: Symbol, expander: &Expander) {
        let binding = expander.table.get(name);
        if !binding.is_used()
            && self.warns(Warning::UnusedMacros)
            && let Some(main) = self.state.main_file
            && let Some((file, _)) = self.state.sources.locate(binding.location())
            && file.base == self.state.sources[main].base
            && self.warned_of_unused_macros_at(binding.location())
        {
            let message = format!("macro \"{}\" is not used", expander.lexicon.display(name));
            self.diagnose(DiagnosticKind::UnusedMacros, binding.location(), message, expander);
        }
    }

    /// Whether a name is a macro, as `#ifdef` and `defined` see it.
    #[inline]
    pub(super) fn is_defined(&mut self, name: Token, expander: &mut Expander) -> bool {
        if self.options.output.macros == MacroDump::Used {
            self.report_use(name.symbol(), expander);
        }
        let defined = expander.table.test(name.symbol()) && !self.is_hidden_builtin(name.symbol(), expander);
        if defined && expander.table.get(name.symbol()).is_annotated() {
            self.check_annotated_use(name, expander);
        }
        self.notify(Notice::Tested { name, defined }, expander);
        defined
    }

    /// `-dU`: has the definition of a name written, or an `#undef` if it has none, unless that has been done.
    pub(in crate::reader) fn report_use(&mut self, name: Symbol, expander: &mut Expander) {
        let binding = expander.table.get(name);
        if expander.table.builtin(name).is_none() && self.state.reported_uses.insert((name, binding.location())) {
            let text = if binding.is_defined() {
                self.definition_text(name, binding, expander)
            } else {
                [b"#undef ", expander.lexicon.spelling(name)].concat()
            };
            self.events.push_back(Event::Deferred(text));
        }
    }
}
