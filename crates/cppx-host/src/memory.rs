//! Files that exist only in memory.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Component, Path, PathBuf};

use crate::{Contents, FileKind, Host, Metadata, Reader};

/// A read-only tree of files whose current directory is its root, and a fixed environment.
#[derive(Clone, Debug, Default)]
pub struct MemoryHost {
    files: BTreeMap<PathBuf, Vec<u8>>,
    variables: BTreeMap<OsString, OsString>,
}

impl MemoryHost {
    /// Adds a file, and with it the directories above it.
    #[must_use]
    pub fn with_file(mut self, path: impl AsRef<Path>, contents: impl Into<Vec<u8>>) -> Self {
        self.files.insert(normalize(path.as_ref()), contents.into());
        self
    }

    /// Sets an environment variable.
    #[must_use]
    pub fn with_variable(mut self, name: impl Into<OsString>, value: impl Into<OsString>) -> Self {
        self.variables.insert(name.into(), value.into());
        self
    }

    fn below<'a>(&'a self, directory: &'a Path) -> impl Iterator<Item = &'a Path> {
        self.files.range(directory.to_owned()..).map_while(move |(path, _)| path.strip_prefix(directory).ok())
    }
}

impl Host for MemoryHost {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Contents> {
        let metadata = self.metadata(path)?;
        match self.files.get(&normalize(path)) {
            None => Err(io::ErrorKind::IsADirectory.into()),
            Some(_) if metadata.size > limit => Err(crate::too_large(limit)),
            Some(bytes) => Ok(Contents { bytes: bytes.clone(), metadata }),
        }
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Reader + '_>> {
        self.metadata(path)?;
        Ok(Box::new(io::Cursor::new(self.files.get(&normalize(path)).ok_or(io::ErrorKind::IsADirectory)?)))
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let path = normalize(path);
        let (kind, size) = match self.files.get(&path) {
            Some(bytes) => (FileKind::File, bytes.len() as u64),
            None if path.parent().is_none() || self.below(&path).next().is_some() => (FileKind::Directory, 0),
            None => return Err(io::ErrorKind::NotFound.into()),
        };
        Ok(Metadata::new(kind, size))
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        if self.metadata(directory)?.kind != FileKind::Directory {
            return Err(io::ErrorKind::NotADirectory.into());
        }
        let directory = normalize(directory);
        let mut names: Vec<OsString> =
            self.below(&directory).filter_map(|rest| Some(rest.iter().next()?.into())).collect();
        names.dedup();
        Ok(names)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.metadata(path).map(|_| normalize(path))
    }

    fn current_dir(&self) -> io::Result<PathBuf> {
        Ok("/".into())
    }

    fn variable(&self, name: &OsStr) -> Option<OsString> {
        self.variables.get(name).cloned()
    }
}

fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::from("/");
    for component in path.components() {
        match component {
            Component::ParentDir => _ = normal.pop(),
            Component::Normal(name) => normal.push(name),
            Component::CurDir | Component::RootDir | Component::Prefix(_) => {}
        }
    }
    normal
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_found_by_any_spelling_of_its_path() {
        let host = MemoryHost::default().with_file("include/a.h", "text");
        assert_eq!(host.read(Path::new("/include/../include/./a.h"), 4).unwrap().bytes, b"text");
        assert_eq!(host.read(Path::new("include/a.h"), 3).unwrap_err().kind(), io::ErrorKind::FileTooLarge);
        assert_eq!(host.read(Path::new("include"), 4).unwrap_err().kind(), io::ErrorKind::IsADirectory);
    }

    #[test]
    fn a_directory_lists_each_child_once() {
        let host = MemoryHost::default().with_file("d/s/a", "").with_file("d/s/b", "").with_file("d/t", "");
        assert_eq!(host.with_file("dd", "").list(Path::new("d")).unwrap(), ["s", "t"]);
    }
}
