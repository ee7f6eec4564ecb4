//! The files of the repository.

use std::fs;
use std::path::{Path, PathBuf};

use crate::settings::is_updating;

/// The full path for one that starts at the root of the repository.
pub fn repository_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(name)
}

/// The text of a file, whose name starts at the root of the repository.
#[track_caller]
pub fn read_repository_file(name: &str) -> String {
    fs::read_to_string(repository_path(name)).expect(name)
}

/// Asserts that a committed file holds the text that has been generated for it. `CPPX_UPDATE=1` writes it first.
#[track_caller]
pub fn assert_generated(name: &str, generated: &str) {
    if is_updating() {
        fs::write(repository_path(name), generated).expect(name);
    }
    let committed = read_repository_file(name);
    pretty_assertions::assert_str_eq!(committed, generated, "{name} is out of date. CPPX_UPDATE=1 rewrites it");
}
