//! An explanation while it is being recorded, within its bounds.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Explanation, File, Step, StepPlace};
use crate::paths::Paths;

/// The memory that a step may take on average. Longer steps fill the log before it has `max_steps` of them.
const BYTES_PER_STEP: usize = 512;
/// Memory beyond that, so that `--max-steps=1` still has room for one long step.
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
pub(super) struct Checkpoint {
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
        let spare = if depth <= 1 { self.max_bytes() / 2 } else { 0 };
        self.bytes > self.max_bytes().saturating_add(spare)
    }

    /// Says whether there is room for another call. If not, it counts as omitted.
    pub(super) fn admit(&mut self) -> bool {
        if self.is_full() {
            self.explanation.omitted += 1;
            return false;
        }
        true
    }

    /// Records a step, and gives its index.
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

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { steps: self.explanation.steps.len(), bytes: self.bytes, omitted: self.explanation.omitted }
    }

    /// Removes all that was recorded since `checkpoint`, and gives those steps.
    pub(super) fn roll_back(&mut self, checkpoint: Checkpoint) -> Vec<Step> {
        self.bytes = checkpoint.bytes;
        self.explanation.omitted = checkpoint.omitted;
        let steps = &mut self.explanation.steps;
        steps.split_off(checkpoint.steps.min(steps.len()))
    }

    /// A place for a step. The first in a file copies that file's `text`, for the page.
    pub(super) fn locate(&mut self, path: &Path, text: &[u8], line: u32, column: u32) -> StepPlace {
        if let Some(&file) = self.files.get(path) {
            return StepPlace { file, line, column, end: (line, column) };
        }
        let file = self.explanation.files.len();
        self.explanation.files.push(File { name: self.paths.show(path), text: text.to_vec() });
        self.files.insert(path.to_owned(), file);
        StepPlace { file, line, column, end: (line, column) }
    }

    pub(super) fn name_of(&self, place: StepPlace) -> String {
        self.explanation.name_of(place)
    }

    pub(super) fn show(&self, path: &Path) -> String {
        self.paths.show(path)
    }

    pub(super) fn finish(mut self, answers: Vec<Step>, result: Option<Vec<u8>>) -> Explanation {
        for step in self.explanation.steps.iter_mut().filter(|step| step.is_reason()) {
            step.is_answered |= answers.iter().any(|answer| answer.note == step.note);
        }
        Explanation { answers, result, ..self.explanation }
    }
}
