//! Which entry's flags are most likely to suit a file that has no entry.

use std::cmp::Reverse;
use std::iter::zip;
use std::path::Path;

use cppx_build::command::{Kind, Settings};
use cppx_toolchain::Language;

/// How far an entry's file is from another file. The fields are in the order of their weight.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Distance {
    has_other_language: bool,
    /// `list.c` is nearest to `list.h`, wherever it is.
    is_not_its_source: bool,
    shared_directories: Reverse<usize>,
    depth: usize,
    shared_letters: Reverse<usize>,
}

impl Distance {
    pub(super) fn between(file: &Path, entry: &Path) -> Self {
        let language = kind_of(entry).language();
        let has_other_language = match own_language(file) {
            Some(own) => own != language,
            None => matches!(language, Language::Assembler | Language::Fortran),
        };
        let [name, entry_name] = [file, entry].map(|path| path.file_name().unwrap_or_default().as_encoded_bytes());
        Self {
            has_other_language,
            is_not_its_source: is_source(file) || file.file_stem() != entry.file_stem(),
            shared_directories: Reverse(zip(file.components(), entry.components()).take_while(|(a, b)| a == b).count()),
            depth: entry.components().count(),
            shared_letters: Reverse(zip(name, entry_name).take_while(|(a, b)| a == b).count()),
        }
    }
}

/// Whether the name is that of a file to compile, and not of one to include.
pub(in crate::inspect) fn is_source(file: &Path) -> bool {
    matches!(kind_of(file), Kind::Source(_) | Kind::Preprocessed(_))
}

/// The flags to add to those of `entry` when they are lent to `file`.
pub(super) fn language_flags(file: &Path, entry: &Path) -> Vec<&'static str> {
    let theirs = kind_of(entry).language();
    match own_language(file) {
        None if theirs == Language::Cxx => vec!["-x", "c++"],
        // clang refuses `-std=c11` for C++.
        Some(Language::C) if theirs != Language::C => vec!["-x", "c", "-std=gnu17"],
        Some(Language::Cxx) if theirs != Language::Cxx => vec!["-x", "c++", "-std=gnu++17"],
        _ => Vec::new(),
    }
}

/// The language that a name tells. That of `a.h` or `a.def` is whichever includes it.
fn own_language(file: &Path) -> Option<Language> {
    match kind_of(file) {
        Kind::Header(Language::C) | Kind::Unknown => None,
        kind => Some(kind.language()),
    }
}

fn kind_of(file: &Path) -> Kind {
    Settings::default().kind_of(file).unwrap_or(Kind::Unknown)
}
