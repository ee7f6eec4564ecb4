//! Listing and changing the macros of a run.

use cppx_driver::options::Predefinition;
use cppx_macro::{Binding, Shape};
use cppx_token::Symbol;

use crate::{Diagnostic, Location, Preprocessor, Token};

/// A definition, as it was when it was asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Macro {
    name: String,
    shape: Shape,
    parameters: Vec<String>,
    body: Vec<Token>,
    location: Location,
    is_predefined: bool,
}

impl Macro {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of its parameters, unless it is object-like. A bare `...` is named `__VA_ARGS__`.
    pub fn parameters(&self) -> Option<&[String]> {
        (self.shape != Shape::Object).then_some(&self.parameters)
    }

    /// Whether the last parameter takes all the arguments that are left.
    pub fn is_variadic(&self) -> bool {
        self.shape == Shape::Variadic
    }

    /// Its replacement list, as it is written.
    pub fn body(&self) -> &[Token] {
        &self.body
    }

    /// Where its name is written in the definition.
    pub fn location(&self) -> Location {
        self.location
    }

    /// Whether it comes from the toolchain, the [`Config`](crate::Config) or [`Preprocessor::define`], and not a file.
    pub fn is_predefined(&self) -> bool {
        self.is_predefined
    }
}

/// These methods see the macros as they are after the latest token. The predefined ones are in force from the start.
impl Preprocessor {
    /// Whether `#ifdef` would hold for `name`.
    pub fn is_defined(&mut self, name: &str) -> bool {
        self.run.engine.macro_named(name.as_bytes()).is_some()
    }

    /// The definition of `name`. `__LINE__` and its kin have none.
    pub fn definition(&mut self, name: &str) -> Option<Macro> {
        self.run.engine.macro_named(name.as_bytes()).and_then(|name| self.load(name))
    }

    /// Every definition in force, in the order of their names.
    pub fn macros(&mut self) -> Vec<Macro> {
        self.run.engine.predefine();
        let names: Vec<Symbol> = self.run.engine.view().expander.table.names().collect();
        let mut macros: Vec<Macro> = names.into_iter().filter_map(|name| self.load(name)).collect();
        macros.sort_unstable_by(|left, right| left.name.cmp(&right.name));
        macros
    }

    /// Defines a macro from the next token on, in place of any that has its name. The form is that of `-D`: `NAME`,
    /// `NAME=BODY` or `NAME(PARAMETERS)=BODY`. A faulty definition changes nothing.
    ///
    /// ```
    /// # use cppx::{Config, Preprocessor, Source};
    /// let mut run = Preprocessor::new(Source::text("a.c", "N N"), &Config::new())?;
    /// let before = run.next_token().unwrap();
    /// run.define("N=2")?;
    /// let after = run.next_token().unwrap();
    /// assert_eq!(run.join(&[before, after]), "N 2");
    /// # Ok::<(), cppx::Diagnostic>(())
    /// ```
    pub fn define(&mut self, definition: impl Into<Vec<u8>>) -> Result<(), Diagnostic> {
        self.run.engine.change_macro(Predefinition::Define(definition.into()))
    }

    /// Removes a macro from the next token on. This fails only if no macro could have that name.
    pub fn undefine(&mut self, name: &str) -> Result<(), Diagnostic> {
        self.run.engine.change_macro(Predefinition::Undefine(name.into()))
    }

    fn load(&mut self, name: Symbol) -> Option<Macro> {
        let binding = self.run.engine.load(name);
        self.describe(name, binding)
    }

    pub(crate) fn describe(&self, name: Symbol, binding: Binding) -> Option<Macro> {
        let definition = self.run.engine.definition(binding);
        Some(Macro {
            is_predefined: self.run.engine.is_predefined(binding.location())?,
            name: self.name(name).to_owned(),
            shape: definition.shape,
            parameters: definition.parameters.iter().map(|name| self.name(name.symbol()).to_owned()).collect(),
            body: self.unplaced(definition.replacement),
            location: Location(binding.location()),
        })
    }

    /// The lexer lets only UTF-8 into an identifier.
    pub(crate) fn name(&self, identifier: Symbol) -> &str {
        str::from_utf8(self.run.engine.view().lexicon().spelling(identifier)).unwrap_or("\u{fffd}")
    }
}
