//! Lists, changes and expands a run's macros, between two tokens or after the last.

use cppx_macro::{Binding, Definition};
use cppx_token::diagnostic::{Diagnostic, Place};
use cppx_token::{Location, Symbol, Token};

use super::Preprocessor;
use crate::options::Predefinition;
use crate::reader::{Budget, Expansion};
use crate::spelling::spell;

impl Preprocessor {
    /// Runs the toolchain's definitions and those of the command line, and stops before any file.
    pub fn predefine(&mut self) {
        self.reader.predefine(&mut self.expander);
    }

    /// The symbol of `name`, if that is a macro.
    pub fn macro_named(&mut self, name: &[u8]) -> Option<Symbol> {
        self.predefine();
        let name = self.expander.lexicon.interner().get(name)?;
        let is_macro =
            self.expander.table.get(name).is_defined() && !self.reader.is_hidden_builtin(name, &self.expander);
        is_macro.then_some(name)
    }

    /// The punctuator that one of C++'s named operators stands for.
    pub fn named_operator(&self, name: Symbol) -> Option<Symbol> {
        self.reader.named_operators.get(&name).copied()
    }

    /// The meaning of a name, ready for [`Self::definition`].
    pub fn load(&mut self, name: Symbol) -> Binding {
        self.expander.load(self.expander.table.get(name), &mut self.reader)
    }

    /// The definition behind a binding that has been loaded.
    pub fn definition(&self, binding: Binding) -> Definition<'_> {
        self.expander.definition(binding)
    }

    /// Does now what `-D` or `-U` does at the start.
    pub fn change_macro(&mut self, change: Predefinition) -> Result<(), Diagnostic> {
        self.predefine();
        self.stream.put_back(&mut self.reader, &mut self.expander);
        self.reader.change_macro(change, &mut self.expander)
    }

    /// The tokens of `text`, with its macros replaced. Those that were written in it have no location.
    pub fn expand(&mut self, text: &[u8]) -> Result<Vec<Token>, Diagnostic> {
        self.predefine();
        self.reader.expand_isolated(text, &mut self.expander)
    }

    /// The same within a budget, but this runs no pragma, and tells whether the result could be another elsewhere.
    pub(crate) fn expand_constant(&mut self, text: &[u8], budget: Budget) -> Result<Expansion, Diagnostic> {
        self.predefine();
        self.reader.expand_constant(text, budget, &mut self.expander)
    }

    /// Whether a location is in text that no file holds. `None` if it is in no text at all.
    pub fn is_predefined(&self, at: Location) -> Option<bool> {
        self.reader.state.sources.locate(at).map(|(file, _)| !file.numbered)
    }

    /// A location for a diagnostic, with the word that starts there marked.
    pub fn place(&self, at: Location) -> Option<Place> {
        self.reader.place(at)
    }

    /// Tokens as text, with the spaces that they have or need.
    pub fn spell(&self, tokens: &[Token]) -> Vec<u8> {
        spell("", tokens, &self.expander.lexicon)
    }
}
