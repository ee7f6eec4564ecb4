//! Expanding other text in the middle of an expansion, as if there were none.

use crate::Expander;
use crate::context::Role;

impl Expander {
    /// Runs `work` with no expansion in progress and no macro open. It must be called between two tokens of output.
    pub fn expand_isolated<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let suspension = self.suspend();
        self.in_directive = false;
        self.set_outer_macros_expanding(false);
        let result = work(self);
        if !self.is_at_source() {
            self.unwind();
        }
        self.set_outer_macros_expanding(true);
        self.resume(suspension);
        result
    }

    fn set_outer_macros_expanding(&mut self, expanding: bool) {
        for context in self.outer.iter().filter(|context| context.role == Role::Replacement) {
            self.table.set_expanding(context.name.symbol(), expanding);
        }
    }
}
