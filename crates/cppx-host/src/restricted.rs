//! A host that reads below some folders of this machine, and does little else.
//!
//! A path is judged by where it really leads. It is first resolved, with its links and its `..`. If the result lies
//! below a granted folder, that result is opened a name at a time without following any link. So a link that appears
//! between the two steps is refused, wherever it points.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use self::platform::{list, open_to_read};
use crate::read::{convert_metadata, read_open};
use crate::{Contents, FileKind, Host, Metadata, Reader, SystemHost};

/// To it, whatever lies outside its folders does not exist.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct RestrictedHost {
    /// By their real paths.
    readable: Vec<PathBuf>,
    /// The whole of the environment that it shows.
    pub variables: BTreeMap<OsString, OsString>,
    /// Whether a compiler may be started, to be asked about itself. See [`for_compiler`].
    pub asks_compilers: bool,
}

/// The host through which a compiler is found and asked, and its answers are kept.
pub fn for_compiler(host: &dyn Host) -> &dyn Host {
    if host.restriction().is_some_and(|restriction| restriction.asks_compilers) { &SystemHost } else { host }
}

impl RestrictedHost {
    /// Lets it read the folder or file that `path` leads to now.
    pub fn grant(&mut self, path: &Path) -> io::Result<()> {
        self.readable.push(fs::canonicalize(path)?);
        Ok(())
    }

    fn is_readable(&self, real: &Path) -> bool {
        self.readable.iter().any(|granted| real.starts_with(granted))
    }

    /// The real path of something that is readable, or of a folder above that. The error is the same for all else, and
    /// so tells nothing of it.
    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        match fs::canonicalize(path) {
            Ok(real) if self.is_readable(&real) || self.readable.iter().any(|it| it.starts_with(&real)) => Ok(real),
            _ => Err(io::Error::new(ErrorKind::NotFound, "No such file or directory")),
        }
    }

    /// Opens a regular file. A pipe could hang the run, and a device is no part of the folder that names it.
    fn open_file(&self, path: &Path) -> io::Result<File> {
        let real = self.resolve(path)?;
        let require_file = |kind| match kind {
            FileKind::File => Ok(()),
            FileKind::Directory => Err(io::Error::from(ErrorKind::IsADirectory)),
            FileKind::Special => Err(io::Error::new(ErrorKind::PermissionDenied, "not a regular file")),
        };
        require_file(self.describe(&real)?.kind)?;
        let file = open_to_read(&real)?;
        require_file(convert_metadata(&file.metadata()?).kind)?;
        Ok(file)
    }

    fn describe(&self, real: &Path) -> io::Result<Metadata> {
        if !self.is_readable(real) {
            // `-I/` must be searched for `<project/a.h>` to be found.
            return Ok(Metadata::new(FileKind::Directory, 0));
        }
        platform::describe(real).map(|metadata| convert_metadata(&metadata))
    }
}

impl Host for RestrictedHost {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Contents> {
        read_open(&self.open_file(path)?, limit)
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Reader + '_>> {
        Ok(Box::new(self.open_file(path)?))
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.describe(&self.resolve(path)?)
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        let real = self.resolve(directory)?;
        if self.is_readable(&real) { list(&real) } else { Err(crate::refused("listing this directory")) }
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.resolve(path)
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        self.resolve(path)?;
        fs::read_link(path)
    }

    fn current_dir(&self) -> io::Result<PathBuf> {
        SystemHost.current_dir()
    }

    fn variable(&self, name: &OsStr) -> Option<OsString> {
        self.variables.get(name).cloned()
    }

    fn now(&self) -> SystemTime {
        SystemHost.now()
    }

    fn restriction(&self) -> Option<&Self> {
        Some(self)
    }
}

#[cfg(unix)]
mod platform {
    use std::os::fd::AsFd;
    use std::os::unix::ffi::OsStrExt;

    use rustix::fs::{CWD, Dir, Mode, OFlags, openat};

    use super::*;

    /// A pipe that has taken the place of a file must not hold the run up.
    const READ: OFlags = OFlags::RDONLY.union(OFlags::NONBLOCK).union(OFlags::NOCTTY);
    /// On Linux this needs no right to read, and does nothing to a device.
    const DESCRIBE: OFlags = cfg_select! {
        any(target_os = "linux", target_os = "android") => OFlags::PATH,
        _ => READ,
    };

    /// Opens an absolute path that holds no link.
    fn open(real: &Path, purpose: OFlags) -> io::Result<File> {
        let mut opened: Option<File> = None;
        let mut names = real.iter().peekable();
        while let Some(name) = names.next() {
            let flags = if names.peek().is_some() { DESCRIBE | OFlags::DIRECTORY } else { purpose };
            let directory = opened.as_ref().map_or(CWD, File::as_fd);
            opened = Some(openat(directory, name, flags | OFlags::NOFOLLOW | OFlags::CLOEXEC, Mode::empty())?.into());
        }
        opened.ok_or(ErrorKind::NotFound.into())
    }

    pub(super) fn open_to_read(real: &Path) -> io::Result<File> {
        open(real, READ)
    }

    pub(super) fn describe(real: &Path) -> io::Result<fs::Metadata> {
        open(real, DESCRIBE)?.metadata()
    }

    pub(super) fn list(real: &Path) -> io::Result<Vec<OsString>> {
        let mut names = Vec::new();
        let directory = open(real, DESCRIBE)?;
        for entry in Dir::new(openat(directory, ".", READ | OFlags::CLOEXEC, Mode::empty())?)? {
            match entry?.file_name().to_bytes() {
                b"." | b".." => {}
                name => names.push(OsStr::from_bytes(name).to_owned()),
            }
        }
        Ok(names)
    }
}

/// These systems have no way to open a name within an open directory, so a link that appears meanwhile is followed.
#[cfg(not(unix))]
mod platform {
    use super::*;

    pub(super) fn open_to_read(real: &Path) -> io::Result<File> {
        File::open(real)
    }

    pub(super) fn describe(real: &Path) -> io::Result<fs::Metadata> {
        fs::metadata(real)
    }

    pub(super) fn list(real: &Path) -> io::Result<Vec<OsString>> {
        SystemHost.list(real)
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_link_that_appears_after_the_path_was_judged_is_not_followed() {
        for (replaced, target) in [("in/d", "out"), ("in/d/a.h", "out/a.h"), ("in", "other")] {
            let scratch = tempfile::tempdir().unwrap();
            let path = |name: &str| scratch.path().join(name);
            for directory in ["in/d", "out", "other/d"] {
                fs::create_dir_all(path(directory)).unwrap();
                fs::write(path(directory).join("a.h"), directory).unwrap();
            }
            let mut host = RestrictedHost::default();
            host.grant(&path("in")).unwrap();
            let real = host.resolve(&path("in/d/a.h")).unwrap();
            assert!(open_to_read(&real).is_ok());

            fs::rename(path(replaced), path("moved")).unwrap();
            std::os::unix::fs::symlink(path(target), path(replaced)).unwrap();
            assert!(fs::read(&real).is_ok());
            assert!(open_to_read(&real).is_err(), "{replaced}");
            assert!(!host.describe(&real).is_ok_and(|found| found.kind == FileKind::File), "{replaced}");
            assert_eq!(list(real.parent().unwrap()).is_ok(), replaced == "in/d/a.h");
        }
    }
}
