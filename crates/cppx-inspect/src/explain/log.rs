//! An explanation while it is being recorded, within its bounds.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Explanation, File, Spot, Step};
use crate::Paths;

/// Long steps use up the log sooner: on average, each may take this much memory.
const BYTES_PER_STEP: usize = 512;
/// So that a few steps may be long even when few are wanted.
const SPARE_BYTES: usize = 1 << 20;

pub(super) struct Log {
    explanation: Explanation,
    files: FxHashMap<PathBuf, usize>,
    paths: Paths,
    max_steps: usize,
    bytes: usize,
}

/// A state of the log to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub(super) steps: usize,
    bytes: usize,
    omitted: u64,
}

impl Log {
    pub(super) fn new(paths: Paths, max_steps: usize) -> Self {
        Self { explanation: Explanation::default(), files: FxHashMap::default(), paths, max_steps, bytes: 0 }
    }

    pub(super) fn is_full(&self) -> bool {
        self.explanation.steps.len() >= self.max_steps || self.bytes > self.max_bytes()
    }

    fn max_bytes(&self) -> usize {
        self.max_steps.saturating_mul(BYTES_PER_STEP).saturating_add(SPARE_BYTES)
    }

    /// Whether a step at this depth keeps only the start of its code. Calls that are open when the log fills up still
    /// get their steps, and there may be thousands of them. The outermost have room to spare, for their results.
    pub(super) fn abridges(&self, depth: usize) -> bool {
        self.bytes > self.max_bytes().saturating_add(if depth <= 1 { self.max_bytes() / 2 } else { 0 })
    }

    /// Says whether there is room for another call. If not, it counts as omitted.
    pub(super) fn admit(&mut self) -> bool {
        let is_full = self.is_full();
        self.explanation.omitted += u64::from(is_full);
        !is_full
    }

    /// Gives the step's index.
    pub(super) fn push(&mut self, depth: usize, mut step: Step) -> usize {
        if self.abridges(depth) {
            step.code = *step.code.summary();
        }
        self.bytes += step.note.len() + step.code.footprint();
        self.explanation.steps.push(Step { depth: depth as u32, ..step });
        self.explanation.steps.len() - 1
    }

    pub(super) fn steps(&mut self) -> &mut Vec<Step> {
        &mut self.explanation.steps
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { steps: self.explanation.steps.len(), bytes: self.bytes, omitted: self.explanation.omitted }
    }

    /// Takes back all that was recorded since `mark`.
    pub(super) fn take(&mut self, mark: Mark) -> Vec<Step> {
        (self.bytes, self.explanation.omitted) = (mark.bytes, mark.omitted);
        let steps = &mut self.explanation.steps;
        steps.split_off(mark.steps.min(steps.len()))
    }

    pub(super) fn spot(&mut self, path: &Path, text: &[u8], line: u32, column: u32) -> Spot {
        let files = &mut self.explanation.files;
        let file = self.files.get(path).copied().unwrap_or_else(|| {
            files.push(File { name: self.paths.show(path), text: text.to_vec() });
            self.files.insert(path.to_owned(), files.len() - 1);
            files.len() - 1
        });
        Spot { file, line, column }
    }

    pub(super) fn name_of(&self, spot: Spot) -> String {
        self.explanation.name_of(spot)
    }

    pub(super) fn show(&self, path: &Path) -> String {
        self.paths.show(path)
    }

    pub(super) fn finish(self) -> Explanation {
        self.explanation
    }
}
