//! A bound on the linter's own work.

/// How many tokens the linter may still read for one expansion, or none once it has run out.
///
/// To count the evaluations of a side effect is to read a whole result, so a result with thousands of effects would
/// take quadratic time.
pub(super) struct Fuel(Option<usize>);

impl Fuel {
    pub(super) fn new() -> Self {
        Self(Some(1 << 20))
    }

    /// Adds the fuel for so many tokens that the expander has produced.
    pub(super) fn add(&mut self, tokens: usize) {
        const READS_PER_TOKEN: usize = 32;
        if let Some(left) = &mut self.0 {
            *left = left.saturating_add(tokens * READS_PER_TOKEN);
        }
    }

    /// Says whether so many tokens may be read.
    pub(super) fn spend(&mut self, tokens: usize) -> bool {
        self.0 = self.0.and_then(|left| left.checked_sub(tokens));
        self.0.is_some()
    }

    pub(super) fn has_run_out(&self) -> bool {
        self.0.is_none()
    }
}
