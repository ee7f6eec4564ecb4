//! Internal to cppx: use the `cppx` crate. The engines' only access to the operating system.
//!
//! The engines reach files, the environment, the clock and child processes only through [`Host`]. Every method has a
//! default that refuses, so a host grants exactly what it implements.

mod files;
mod memory;
mod paths;
mod pipeline;
mod query;
mod read;
mod replace;
mod restricted;
mod slab;
mod system;
mod watch;
mod write;

use std::ffi::{OsStr, OsString};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use bytes::{Bytes, BytesMut};

pub use files::{Access, LinkKind, Lock};
pub use memory::MemoryHost;
pub use paths::{bytes_to_path, path_to_bytes};
pub use pipeline::{Listener, Pipeline, Redirection, Stream, Termination};
pub use query::{Answer, Query};
pub use replace::{Draft, directory_of};
pub use restricted::{RestrictedHost, for_compiler};
pub use slab::Slab;
pub use system::SystemHost;
pub use watch::Watcher;
pub use write::WriteMode;

/// Files, environment, clock and child processes.
///
/// The `cppx` crate shows a smaller trait of the same name. A method that is added here needs a line in its adapter.
pub trait Host: Send + Sync {
    /// Reads a whole file. A directory is [`io::ErrorKind::IsADirectory`]; a file or device that yields more than
    /// `limit` bytes is [`io::ErrorKind::FileTooLarge`].
    fn read(&self, _path: &Path, _limit: u64) -> io::Result<Contents> {
        Err(io::ErrorKind::NotFound.into())
    }

    /// As [`Self::read`], into `slab` if that saves time.
    fn read_into(&self, path: &Path, limit: u64, _slab: &mut Slab) -> io::Result<(BytesMut, Metadata)> {
        let Contents { bytes, metadata } = self.read(path, limit)?;
        Ok((Bytes::from(bytes).into(), metadata))
    }

    /// Opens a file, to read a part of it or a piece at a time. It may be endless.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Reader + '_>> {
        Ok(Box::new(io::Cursor::new(self.read(path, u64::MAX)?.bytes)))
    }

    /// Reads up to `count` bytes from the start of a file, which may be endless.
    fn read_start(&self, path: &Path, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.open(path)?.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Describes what `path` names, following symbolic links.
    fn metadata(&self, _path: &Path) -> io::Result<Metadata> {
        Err(io::ErrorKind::NotFound.into())
    }

    /// The names in a directory, in any order.
    fn list(&self, _directory: &Path) -> io::Result<Vec<OsString>> {
        Err(refused("listing directories"))
    }

    /// The absolute path with every symbolic link resolved.
    fn canonicalize(&self, _path: &Path) -> io::Result<PathBuf> {
        Err(refused("resolving links"))
    }

    /// The directory that relative paths start from.
    fn current_dir(&self) -> io::Result<PathBuf> {
        Err(refused("asking for the current directory"))
    }

    /// Creates or replaces a file, and the directories above it. No reader ever sees part of `contents`.
    fn replace_file(&self, _path: &Path, _contents: &[u8]) -> io::Result<()> {
        Err(refused("writing files"))
    }

    /// The value of an environment variable.
    fn variable(&self, _name: &OsStr) -> Option<OsString> {
        None
    }

    /// The time of day.
    fn now(&self) -> SystemTime {
        SystemTime::UNIX_EPOCH
    }

    /// Runs a program, and collects what it prints.
    fn ask(&self, _query: &Query) -> io::Result<Answer> {
        Err(refused("starting processes"))
    }

    /// Runs programs joined by pipes, passes on what they print, and says how each one ended.
    fn run(&self, _pipeline: &Pipeline, _listener: Listener) -> io::Result<Vec<Termination>> {
        Err(refused("starting processes"))
    }

    /// Whether the file at `path` may be used in this way.
    fn allows(&self, path: &Path, access: Access) -> bool {
        access == Access::Read && self.metadata(path).is_ok()
    }

    /// What a symbolic link points to.
    fn read_link(&self, _path: &Path) -> io::Result<PathBuf> {
        Err(refused("resolving links"))
    }

    /// The permission bits of a file, as Unix has them.
    fn permissions(&self, _path: &Path) -> io::Result<u32> {
        Err(refused("reading permissions"))
    }

    /// Changes the permission bits of a file.
    fn set_permissions(&self, _path: &Path, _mode: u32) -> io::Result<()> {
        Err(refused("writing files"))
    }

    /// Changes the time at which a file counts as last modified. `None` stands for now.
    fn set_modified(&self, _path: &Path, _time: Option<SystemTime>) -> io::Result<()> {
        Err(refused("writing files"))
    }

    /// Writes to a file, which is created if need be.
    fn write(&self, _path: &Path, _contents: &[u8], _mode: WriteMode) -> io::Result<()> {
        Err(refused("writing files"))
    }

    /// Creates one directory, with these permission bits less the umask.
    fn create_directory(&self, _path: &Path, _mode: u32) -> io::Result<()> {
        Err(refused("writing files"))
    }

    /// Makes `link` another name for `original`. A name that is taken is [`io::ErrorKind::AlreadyExists`].
    fn link(&self, _original: &Path, _link: &Path, _kind: LinkKind) -> io::Result<()> {
        Err(refused("writing files"))
    }

    /// Makes a link in place of any file or link of that name, which stays if the new one cannot be made.
    fn replace_with_link(&self, _original: &Path, _link: &Path, _kind: LinkKind) -> io::Result<()> {
        Err(refused("writing files"))
    }

    /// Copies the contents and the permissions of a file, as by [`WriteMode::Replace`].
    fn copy(&self, _from: &Path, _to: &Path) -> io::Result<()> {
        Err(refused("writing files"))
    }

    /// Moves a file or directory, replacing what is at `to`.
    fn rename(&self, _from: &Path, _to: &Path) -> io::Result<()> {
        Err(refused("writing files"))
    }

    /// Removes a file or a link.
    fn remove_file(&self, _path: &Path) -> io::Result<()> {
        Err(refused("removing files"))
    }

    /// Removes a directory and all that it holds, without following links.
    fn remove_tree(&self, _path: &Path) -> io::Result<()> {
        Err(refused("removing files"))
    }

    /// Takes the advisory lock on a file. Waiting for longer than `timeout` is [`io::ErrorKind::TimedOut`].
    fn lock(&self, _path: &Path, _timeout: Option<Duration>) -> io::Result<Lock> {
        Err(refused("locking files"))
    }

    /// What it grants, if it is a [`RestrictedHost`] or lies over one.
    fn restriction(&self) -> Option<&RestrictedHost> {
        None
    }
}

/// An open file. Seeking fails if it is a pipe.
pub trait Reader: Read + Seek {}

impl<T: Read + Seek> Reader for T {}

/// The error for something that a host does not grant.
pub fn refused(action: &str) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, format!("{action} is turned off"))
}

/// The error for a file of more than `limit` bytes.
pub fn too_large(limit: u64) -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, format!("past the limit of {limit} bytes in a file"))
}

/// What the operating system says of an error, without Rust's "(os error 2)".
pub fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    text
}

/// A file as it was read.
#[derive(Debug)]
#[non_exhaustive]
pub struct Contents {
    /// Every byte of the file.
    pub bytes: Vec<u8>,
    /// The file at the time it was opened.
    pub metadata: Metadata,
}

impl Contents {
    /// A regular file of which nothing is known but its bytes.
    pub fn new(bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        Self { metadata: Metadata::new(FileKind::File, bytes.len() as u64), bytes }
    }
}

/// What a path names. Two equal values for one path mean that the file has not changed, if it
/// [was settled](Self::is_settled_at) when the first was taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Metadata {
    /// File, directory or something else.
    pub kind: FileKind,
    /// The size in bytes.
    pub size: u64,
    /// When the contents last changed.
    pub modified: Option<SystemTime>,
    /// When the contents or the attributes last changed. Unlike `modified`, no program can set it back.
    pub status_changed: Option<SystemTime>,
    /// Device and inode, which tell whether two paths lead to one file.
    pub identity: Option<(u64, u64)>,
    /// Whether the file may be run as a program.
    pub executable: bool,
}

impl Metadata {
    /// Something that has no time and no identity, and cannot be run.
    pub fn new(kind: FileKind, size: u64) -> Self {
        Self { kind, size, modified: None, status_changed: None, identity: None, executable: false }
    }

    /// Whether a change to the file from `now` on is sure to show in its metadata. It is not if the file has no time,
    /// or has changed within the last tick of its file system's clock. A host with no clock is taken at its word.
    pub fn is_settled_at(&self, now: SystemTime) -> bool {
        const COARSEST_TICK: Duration = Duration::from_secs(2);
        let Some(changed) = self.status_changed.or(self.modified) else { return false };
        let distance = now.duration_since(changed).unwrap_or_else(|ahead| ahead.duration());
        now == SystemTime::UNIX_EPOCH || distance > COARSEST_TICK
    }
}

/// The kinds of thing that a path can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// A regular file.
    File,
    /// A directory.
    Directory,
    /// A device, pipe or socket.
    Special,
}

impl FileKind {
    /// The kind of a real file that is no link.
    pub fn of(file_type: std::fs::FileType) -> Self {
        match file_type {
            kind if kind.is_file() => Self::File,
            kind if kind.is_dir() => Self::Directory,
            _ => Self::Special,
        }
    }
}
