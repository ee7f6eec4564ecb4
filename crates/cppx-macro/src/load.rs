//! Gets the body of a macro compiled: at once where the source asks for that, and otherwise at its first use.

use cppx_token::{Location, Token};

use crate::Expander;
use crate::binding::Binding;
use crate::body::BodyId;
use crate::definition::Definition;
use crate::error::{Bound, MacroError};
use crate::source::Source;

impl Expander {
    /// Checks and compiles a definition now. `tokens` follow its name. There is no binding after an error.
    pub fn compile(&mut self, written: Binding, tokens: &[Token], source: &mut impl Source) -> Option<Binding> {
        let name = written.location();
        let mut errors = Vec::new();
        let body = self.table.bodies.add(tokens, &self.lexicon, &self.rules, &mut errors);
        for (error, at) in errors {
            source.report(self, error, Some(if at == Location::NONE { name } else { at }));
        }
        let is_last = body.is_some_and(|body| body.0 >= Binding::MAX_BODY);
        if is_last || self.table.bodies.footprint() as u64 > self.bounds.memory.min(1 << 30) {
            source.report(self, MacroError::BoundExceeded(Bound::Memory), Some(name));
        }
        let binding = Binding::written_at(name, written.is_system()).with_body(body?);
        self.table.compiled.insert(binding.identity(), binding);
        Some(binding)
    }

    /// The binding that [`Self::compile`] gave for this definition before.
    pub fn compiled_before(&self, written: Binding) -> Option<Binding> {
        self.table.compiled.get(&written.identity()).copied()
    }

    /// The same binding, with its body compiled.
    pub fn load(&mut self, binding: Binding, source: &mut impl Source) -> Binding {
        if binding.body() != BodyId::NONE || !binding.is_defined() {
            return binding;
        }
        if let Some(compiled) = self.compiled_before(binding) {
            return binding.with_body(compiled.body());
        }
        let mut tokens = std::mem::take(&mut self.table.scratch);
        tokens.clear();
        source.read_definition(binding, self, &mut tokens);
        let compiled = self.compile(binding, &tokens, source);
        self.table.scratch = tokens;
        binding.with_body(compiled.unwrap_or_default().body())
    }

    /// The definition behind a binding that [`Self::load`] or [`Self::compile`] gave, or that has been expanded.
    pub fn definition(&self, binding: Binding) -> Definition<'_> {
        self.table.bodies.definition(binding.body())
    }

    #[cold]
    pub(crate) fn load_at_first_use(&mut self, name: Token, source: &mut impl Source) -> BodyId {
        let binding = self.load(self.table.get(name.symbol()), source);
        self.table.set_used(name.symbol(), binding);
        source.first_use(self, name);
        binding.body()
    }
}
