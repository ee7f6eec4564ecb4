//! All that a run has taken from outside its command line, for a caller who would repeat the run on another machine.

use std::mem::discriminant;
use std::sync::Arc;

use cppx_host::Metadata;
use cppx_token::Text;

/// What [`Preprocessor::take_inventory`](crate::Preprocessor::take_inventory) gives.
#[derive(Debug, Default)]
pub struct Inventory {
    /// The main file, and then each that a search has found, even if it was only tested for. One may be here twice.
    pub files: Vec<FoundFile>,
    /// Each time that one of those has been read through.
    pub readings: Vec<Reading>,
    /// The paths of the files that `#embed` and `__has_embed` have found, but for those beside the toolchain's headers.
    pub resources: Vec<Arc<[u8]>>,
    /// Each `#include_next` and `__has_include_next`.
    pub continued_searches: Vec<ContinuedSearch>,
    /// The first of each kind.
    pub features: Vec<Feature>,
}

/// A file, and the search that led to it.
#[derive(Debug)]
pub struct FoundFile {
    /// The path that was opened, which gcc may then have replaced by the real one.
    pub path: Arc<[u8]>,
    /// How many bytes at its end were written in the directive.
    pub name_length: usize,
    /// Whose directory the path starts in.
    pub owner: Owner,
    /// The text, with its line ends unified.
    pub text: Arc<Text>,
    /// The file when it was read.
    pub metadata: Option<Metadata>,
    /// Whether `#pragma once` or `#import` has marked it.
    pub is_once_only: bool,
}

/// Who named the directory in which a search found a file. One that lies beside its includer has the includer's owner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    /// The command line.
    Command,
    /// The compiler.
    Toolchain,
}

/// One pass through a file.
#[derive(Debug)]
pub struct Reading {
    /// The index of the file in [`Inventory::files`].
    pub file: usize,
    /// What `__FILE__` was at its start.
    pub name: Arc<[u8]>,
    /// Whether it lay within an include guard that another file, or this one under another path, had defined.
    pub was_guarded: bool,
}

/// A search that went on from the directory of its includer.
#[derive(Debug)]
pub struct ContinuedSearch {
    /// The name in the directive.
    pub name: Box<[u8]>,
    /// The index of the result in [`Inventory::files`].
    pub file: Option<usize>,
}

/// Something whose result does not follow from the text of the files and their places relative to each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Feature {
    /// A directive has named a file by this absolute path, whether or not it exists.
    AbsolutePath(Box<[u8]>),
    /// The search for this name has met a file that could not be read.
    UnreadableFile(Box<[u8]>),
    /// This macro or pragma has read the clock or the time of a file.
    Time(&'static str),
    /// `__BASE_FILE__`, which no `#line` changes.
    BaseFile,
    /// `__COUNTER__`, which a scan counts in directives alone.
    Counter,
    /// `#pragma GCC target` or one of its kin, outside the toolchain's headers. gcc may change macros for it while it
    /// compiles, and not while it only preprocesses.
    OptionPragma,
}

impl Inventory {
    pub(crate) fn add_feature(&mut self, feature: Feature) {
        if !self.features.iter().any(|known| discriminant(known) == discriminant(&feature)) {
            self.features.push(feature);
        }
    }
}

impl FoundFile {
    /// Whether its text is the same as this, and was saved in the same way.
    pub fn has_text(&self, text: &Arc<Text>) -> bool {
        Arc::ptr_eq(&self.text, text) || self.text.is_saved_like(text)
    }

    /// The name in the directive.
    pub fn name(&self) -> &[u8] {
        &self.path[self.path.len().saturating_sub(self.name_length)..]
    }
}
