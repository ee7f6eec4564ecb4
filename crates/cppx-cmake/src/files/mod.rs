//! CMake's operations on files, which the commands and the `-E` tools share.
//!
//! Each has CMake's result. They differ in one way: CMake removes a destination before it knows that it can make the
//! new one, so `cmake -E copy absent b` fails and takes `b` with it. Here an operation that fails leaves its
//! destination alone.

mod compare;
mod context;
mod copy;
mod link;

use std::io;

use cppx_host::{Access, FileKind, Host, Metadata, WriteMode, bytes_to_path};

pub(crate) use self::context::Context;
pub use self::copy::CopyWhen;
pub(crate) use self::copy::MAX_DEPTH;
pub(crate) use self::link::no_such_file;
use crate::path::legacy;
use crate::value::Value;

/// The files of a host. A relative path starts from its current directory.
#[derive(Clone, Copy)]
pub struct Files<'h>(pub &'h dyn Host);

impl Files<'_> {
    pub(crate) fn metadata(self, path: &[u8]) -> Option<Metadata> {
        if path.is_empty() {
            return None;
        }
        self.0.metadata(&bytes_to_path(path)).ok()
    }

    /// Whether the path leads to something that may be read, which is what CMake means by existing.
    pub fn exists(self, path: &[u8]) -> bool {
        !path.is_empty() && self.0.allows(&bytes_to_path(path), Access::Read)
    }

    /// Whether anything has this name, if only a link that leads nowhere.
    pub fn is_taken(self, path: &[u8]) -> bool {
        self.metadata(path).is_some() || self.link_target(path).is_some()
    }

    /// Whether the path leads to a directory.
    pub fn is_directory(self, path: &[u8]) -> bool {
        self.metadata(path).is_some_and(|metadata| metadata.kind == FileKind::Directory)
    }

    /// Whether it is a directory itself, and not a link to one.
    pub fn is_tree(self, path: &[u8]) -> bool {
        self.is_directory(path) && self.link_target(path).is_none()
    }

    /// What a symbolic link points to.
    pub(crate) fn link_target(self, path: &[u8]) -> Option<Value> {
        self.0.read_link(&bytes_to_path(path)).ok().map(|target| target.as_path().into())
    }

    pub(crate) fn is_same_file(self, left: &[u8], right: &[u8]) -> bool {
        let identity = |path| self.metadata(path)?.identity;
        identity(left).is_some_and(|left| identity(right) == Some(left))
    }

    /// The names in a directory, in the system's order. CMake copies them in that order.
    pub(crate) fn list(self, directory: &[u8]) -> io::Result<Vec<Value>> {
        let names = self.0.list(&bytes_to_path(directory))?;
        Ok(names.iter().map(|name| Value::new(name.as_encoded_bytes())).collect())
    }

    pub(crate) fn permissions(self, path: &[u8]) -> io::Result<u32> {
        self.0.permissions(&bytes_to_path(path))
    }

    pub(crate) fn set_permissions(self, path: &[u8], mode: u32) -> io::Result<()> {
        self.0.set_permissions(&bytes_to_path(path), mode)
    }

    /// Makes a directory and those above it.
    pub fn make_directory(self, path: &[u8]) -> io::Result<()> {
        self.make_directory_with(path, 0o777)
    }

    /// The same, with these permissions less the umask.
    pub(crate) fn make_directory_with(self, path: &[u8], mode: u32) -> io::Result<()> {
        if self.is_directory(path) {
            return Ok(());
        }
        let plain = legacy::with_forward_slashes(path);
        let create = |path| self.0.create_directory(&bytes_to_path(path), mode);
        let mut created = create(&plain);
        if created.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::NotFound) {
            for slash in memchr::memchr_iter(b'/', &plain) {
                _ = create(&plain[..slash]);
            }
            created = create(&plain);
        }
        match created {
            // Another process may have made it. CMake also accepts `name/` where `name` is a file.
            Err(error)
                if error.kind() == io::ErrorKind::AlreadyExists
                    && (self.is_directory(path) || !self.is_taken(path)) =>
            {
                Ok(())
            }
            created => created,
        }
    }

    /// Makes the directory that is to hold `path`.
    pub(crate) fn make_parent(self, path: &[u8]) -> io::Result<()> {
        let directory = legacy::directory(path);
        if directory.is_empty() { Ok(()) } else { self.make_directory(&directory) }
    }

    /// Marks a file as modified now, and creates it if it is missing.
    pub fn touch(self, path: &[u8]) -> io::Result<()> {
        if !self.exists(path) {
            self.0.write(&bytes_to_path(path), b"", WriteMode::Append)?;
        }
        self.0.set_modified(&bytes_to_path(path), None)
    }

    /// Removes a file or a link, if there is one.
    pub fn remove_file(self, path: &[u8]) -> io::Result<()> {
        match self.0.remove_file(&bytes_to_path(path)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed,
        }
    }

    /// Removes a directory with all that it holds, or else a file or a link.
    pub fn remove_recursively(self, path: &[u8]) -> io::Result<()> {
        if !self.is_tree(path) {
            return self.remove_file(path);
        }
        match self.0.remove_tree(&bytes_to_path(path)) {
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                self.make_writable(path);
                self.0.remove_tree(&bytes_to_path(path))
            }
            removed => removed,
        }
    }

    /// CMake gives itself the right to change each directory of a tree that it removes.
    fn make_writable(self, tree: &[u8]) {
        let mut pending = vec![Value::new(tree)];
        while let Some(directory) = pending.pop() {
            _ = self.permissions(&directory).and_then(|mode| self.set_permissions(&directory, mode | 0o200));
            let paths = self.list(&directory).unwrap_or_default().into_iter();
            pending.extend(paths.map(|name| legacy::join(&directory, &name)).filter(|path| self.is_tree(path)));
        }
    }
}
