//! Changing real files, where systems differ in how it is done.

use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, Instant, SystemTime};
use std::{io, thread};

/// A way to use a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// Reading it.
    Read,
    /// Changing it.
    Write,
    /// Running it, or entering it if it is a directory.
    Execute,
}

/// The two kinds of link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    /// A second directory entry for the same file.
    Hard,
    /// A file that holds a path.
    Symbolic,
}

/// A lock on a file, which is held until this is dropped.
pub type Lock = Box<dyn Send>;

pub(crate) fn set_permissions(path: &Path, mode: u32) -> io::Result<()> {
    fs::set_permissions(path, with_bits(fs::metadata(path)?.permissions(), mode))
}

#[cfg_attr(not(unix), expect(unused_variables, unused_mut))]
pub(crate) fn create_directory(path: &Path, mode: u32) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, mode);
    builder.create(path)
}

pub(crate) fn link(original: &Path, link: &Path, kind: LinkKind) -> io::Result<()> {
    match kind {
        LinkKind::Hard => fs::hard_link(original, link),
        LinkKind::Symbolic => symlink(original, link),
    }
}

pub(crate) fn open_to_append(path: &Path) -> io::Result<File> {
    File::options().create(true).append(true).open(path)
}

pub(crate) fn lock(path: &Path, timeout: Option<Duration>) -> io::Result<Lock> {
    let file = open_to_append(path)?;
    let start = Instant::now();
    while !try_lock(&file)? {
        if timeout.is_some_and(|timeout| start.elapsed() >= timeout) {
            return Err(io::ErrorKind::TimedOut.into());
        }
        thread::sleep(Duration::from_millis(10));
    }
    Ok(Box::new(file))
}

pub(crate) use platform::{allows, permission_bits, set_modified, with_bits};
use platform::{symlink, try_lock};

#[cfg(unix)]
mod platform {
    use std::os::unix::fs::PermissionsExt;
    pub(super) use std::os::unix::fs::symlink;

    use rustix::fs::{AtFlags, CWD, FlockOperation, Timespec, Timestamps, UTIME_NOW};
    use rustix::io::Errno;

    use super::*;

    pub(crate) fn allows(path: &Path, access: Access) -> bool {
        let access = match access {
            Access::Read => rustix::fs::Access::READ_OK,
            Access::Write => rustix::fs::Access::WRITE_OK,
            Access::Execute => rustix::fs::Access::EXEC_OK,
        };
        rustix::fs::access(path, access).is_ok()
    }

    pub(crate) fn permission_bits(metadata: &fs::Metadata) -> u32 {
        metadata.permissions().mode() & 0o7777
    }

    pub(crate) fn with_bits(mut permissions: fs::Permissions, mode: u32) -> fs::Permissions {
        permissions.set_mode(mode);
        permissions
    }

    pub(crate) fn set_modified(path: &Path, time: Option<SystemTime>) -> io::Result<()> {
        let time = match time.map(|time| time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default()) {
            Some(since_epoch) => Timespec::try_from(since_epoch).map_err(io::Error::other)?,
            None => Timespec { tv_sec: 0, tv_nsec: UTIME_NOW },
        };
        let times = Timestamps { last_access: time, last_modification: time };
        Ok(rustix::fs::utimensat(CWD, path, &times, AtFlags::empty())?)
    }

    /// A record lock, as CMake takes, so that the two programs exclude each other.
    pub(super) fn try_lock(file: &File) -> io::Result<bool> {
        match rustix::fs::fcntl_lock(file, FlockOperation::NonBlockingLockExclusive) {
            Ok(()) => Ok(true),
            Err(Errno::AGAIN | Errno::ACCESS) => Ok(false),
            Err(errno) => Err(errno.into()),
        }
    }
}

#[cfg(not(unix))]
mod platform {
    use super::*;

    pub(crate) fn allows(path: &Path, access: Access) -> bool {
        fs::metadata(path).is_ok_and(|metadata| access != Access::Write || !metadata.permissions().readonly())
    }

    pub(crate) fn permission_bits(metadata: &fs::Metadata) -> u32 {
        if metadata.permissions().readonly() { 0o555 } else { 0o755 }
    }

    pub(crate) fn with_bits(mut permissions: fs::Permissions, mode: u32) -> fs::Permissions {
        permissions.set_readonly(mode & 0o200 == 0);
        permissions
    }

    pub(crate) fn set_modified(path: &Path, time: Option<SystemTime>) -> io::Result<()> {
        File::options().write(true).open(path)?.set_modified(time.unwrap_or_else(SystemTime::now))
    }

    pub(super) fn symlink(_original: &Path, _link: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn try_lock(file: &File) -> io::Result<bool> {
        match file.try_lock() {
            Ok(()) => Ok(true),
            Err(fs::TryLockError::WouldBlock) => Ok(false),
            Err(fs::TryLockError::Error(error)) => Err(error),
        }
    }
}
