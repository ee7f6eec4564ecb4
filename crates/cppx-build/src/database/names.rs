//! A path of its own for each entry's text.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

/// The paths that have been given out, each with the last number that was added to it. They are in lower case, since
/// some file systems ignore case.
#[derive(Default)]
pub(super) struct Names(HashMap<String, usize>);

impl Names {
    /// `output` without its extension, as a relative path that never leads upward and has not been given out before.
    pub(super) fn claim(&mut self, output: &Path) -> PathBuf {
        let parts = output.components().filter_map(|component| match component {
            Component::Normal(name) => Some(name),
            Component::ParentDir => Some("__".as_ref()),
            Component::CurDir | Component::RootDir | Component::Prefix(_) => None,
        });
        let mut stem: PathBuf = parts.collect();
        // A name such as `...o` has no stem that could name a file.
        if stem.file_stem().is_none_or(|name| name == "." || name == "..") {
            stem.set_file_name("_");
        }
        stem.set_extension("");
        let key = |path: &Path| path.to_string_lossy().to_lowercase();
        let mut name = stem.clone();
        while self.0.contains_key(&key(&name)) {
            let number = self.0.entry(key(&stem)).and_modify(|number| *number += 1).or_default();
            name = stem.with_added_extension(number.to_string());
        }
        self.0.insert(key(&name), 1);
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn claim(outputs: &[&str]) -> Vec<PathBuf> {
        let mut names = Names::default();
        outputs.iter().map(|output| names.claim(Path::new(output))).collect()
    }

    #[test]
    fn no_name_leaves_the_directory() {
        let outputs = ["d/a.c.o", "/etc/b.o", "../../c.o", "", "e/...o"];
        assert_eq!(claim(&outputs), ["d/a.c", "etc/b", "__/__/c", "_", "e/_"].map(PathBuf::from));
    }

    #[test]
    fn no_name_is_given_twice() {
        assert_eq!(claim(&["a.o", "./a.obj", "a.2.o", "A.o"]), ["a", "a.2", "a.2.2", "A.3"].map(PathBuf::from));
    }
}
