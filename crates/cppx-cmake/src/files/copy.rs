//! Copying files and directories, with links followed.

use std::io;

use cppx_host::bytes_to_path;

use super::{Files, no_such_file};
use crate::path::legacy;
use crate::value::Value;

/// Deeper than any tree can be, unless a directory is being copied into itself.
pub(crate) const MAX_DEPTH: usize = 200;

/// Which files are copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CopyWhen {
    /// All of them.
    Always,
    /// Those whose contents differ from the destination's.
    Different,
    /// Those that were modified after the destination.
    Newer,
}

impl Files<'_> {
    /// Copies a file with its permissions, in place of whatever has the name `to`, unless that is the same file.
    pub(crate) fn copy_as(self, from: &[u8], to: &[u8]) -> io::Result<()> {
        if self.is_same_file(from, to) {
            return Ok(());
        }
        if self.is_link_in_own_path(to) {
            return Err(no_such_file());
        }
        self.0.copy(&bytes_to_path(from), &bytes_to_path(to))
    }

    /// Copies a file to `to`, or into it if it is a directory. Of a directory, only the name and permissions are
    /// copied.
    pub fn copy(self, from: &[u8], to: &[u8], when: CopyWhen) -> io::Result<()> {
        if when == CopyWhen::Always {
            return self.copy_always(from, to);
        }
        // With a condition, CMake goes on down: a file `a` is copied to `d/a/a` if `d/a` is a directory.
        let mut to = Value::new(to);
        while self.is_directory(&to) {
            let inner = inside(&to, from);
            if inner == to {
                return Ok(());
            }
            to = inner;
        }
        let modified = |path| if self.exists(path) { self.metadata(path)?.modified } else { None };
        let is_wanted = match when {
            CopyWhen::Newer if !self.exists(from) => return self.open(from).map(drop),
            CopyWhen::Newer => modified(from) > modified(&to),
            _ => self.differ(from, &to),
        };
        if is_wanted { self.copy_always(from, &to) } else { Ok(()) }
    }

    fn copy_always(self, from: &[u8], to: &[u8]) -> io::Result<()> {
        if self.is_directory(from) {
            self.make_directory(to)?;
            return self.set_permissions(to, self.permissions(from)?);
        }
        if self.is_directory(to) {
            return self.copy_as(from, &inside(to, from));
        }
        self.make_parent(to)?;
        self.copy_as(from, to)
    }

    /// Copies what a directory holds into another, which is made if need be. It stops at the first failure.
    pub fn copy_directory(self, from: &[u8], to: &[u8], when: CopyWhen) -> io::Result<()> {
        self.copy_level(from, to, when, 0)
    }

    fn copy_level(self, from: &[u8], to: &[u8], when: CopyWhen, depth: usize) -> io::Result<()> {
        if depth > MAX_DEPTH {
            return Err(io::Error::other(format!("the depth of directories is past the limit of {MAX_DEPTH}")));
        }
        let names = self.list(from)?;
        self.make_directory(to)?;
        for name in names {
            let source = legacy::join(from, &name);
            if self.is_directory(&source) {
                self.copy_level(&source, &legacy::join(to, &name), when, depth + 1)?;
            } else {
                self.copy(&source, to, when)?;
            }
        }
        Ok(())
    }
}

/// The place in `directory` for a file with the name that `source` has.
fn inside(directory: &[u8], source: &[u8]) -> Value {
    legacy::join(&legacy::with_forward_slashes(directory), legacy::name(source))
}
