//! Replacing a file whole.
//!
//! The new file is written as a draft in the directory of the old one, which stays as it is until the draft is
//! complete. Then the name passes from one to the other in a single step. On Linux the draft has no name while it is
//! written, so a process that is killed or runs out of space leaves nothing behind.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

/// A new file that will take the place of whatever has its name, a symbolic link too, but never of a directory.
/// Dropping it without [`Self::commit`] changes nothing.
#[derive(Debug)]
pub struct Draft {
    file: File,
    /// Its name until it is committed, if it needs one.
    temporary: Option<TempPath>,
    path: PathBuf,
}

impl Draft {
    /// An empty draft, with the permissions that any new file gets.
    pub fn new(path: impl Into<PathBuf>) -> io::Result<Self> {
        Self::with_permissions(path, 0o666)
    }

    /// An empty draft that never has more than these permission bits. The umask applies.
    pub fn with_permissions(path: impl Into<PathBuf>, mode: u32) -> io::Result<Self> {
        let draft = Self::start(path.into(), mode)?;
        if ends_in_slash(&draft.path) {
            return Err(io::Error::new(io::ErrorKind::IsADirectory, "Is a directory"));
        }
        Ok(draft)
    }

    fn start(path: PathBuf, mode: u32) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        if let Ok(file) = linux::create_unnamed(directory_of(&path), mode) {
            return Ok(Self { file, temporary: None, path });
        }
        Self::named(path, mode)
    }

    #[cfg_attr(not(unix), expect(unused_variables))]
    fn named(path: PathBuf, mode: u32) -> io::Result<Self> {
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
        let (file, temporary) = make_beside(&path, |name| options.open(name))?.into_parts();
        Ok(Self { file, temporary: Some(temporary), path })
    }

    /// Where the new contents go.
    pub fn file(&mut self) -> &mut File {
        &mut self.file
    }

    /// Puts the draft in its place.
    pub fn commit(self) -> io::Result<()> {
        match self.temporary {
            Some(temporary) => move_into_place(temporary, &self.path),
            #[cfg(target_os = "linux")]
            None => linux::commit_unnamed(self.file, self.path),
            #[cfg(not(target_os = "linux"))]
            None => Err(io::ErrorKind::Unsupported.into()),
        }
    }
}

/// Has `create` make something at `path`, such as a link, in place of what is there. `create` must refuse a name that
/// is taken.
pub(crate) fn replace_with(path: &Path, create: impl Fn(&Path) -> io::Result<()>) -> io::Result<()> {
    match create(path) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists && !ends_in_slash(path) => {
            move_into_place(make_beside(path, create)?.into_temp_path(), path)
        }
        created => created,
    }
}

/// The directory that holds `path`, which is `.` for a bare name.
pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Such a path can only name a directory.
fn ends_in_slash(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().ends_with(b"/")
}

fn make_beside<T>(path: &Path, create: impl Fn(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".cppx-").make_in(directory_of(path), create)
}

/// Whatever has the temporary name afterwards is removed as it is dropped. That may be the old file. It may also be the
/// new one still, since renaming one hard link onto another of the same file does nothing.
fn move_into_place(temporary: TempPath, path: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    if linux::exchange(&temporary, path) {
        return Ok(());
    }
    std::fs::rename(&temporary, path)
}

#[cfg(target_os = "linux")]
mod linux {
    use std::fs::{self, File};
    use std::io::{self, Seek};
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::PermissionsExt;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, RenameFlags};

    use super::{Draft, replace_with};

    pub(super) fn create_unnamed(directory: &Path, mode: u32) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        Ok(rustix::fs::open(directory, flags, Mode::from_raw_mode(mode))?.into())
    }

    pub(super) fn commit_unnamed(mut file: File, path: PathBuf) -> io::Result<()> {
        let open_file = format!("/proc/self/fd/{}", file.as_raw_fd());
        let link = |name: &Path| Ok(rustix::fs::linkat(CWD, &open_file, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
        if replace_with(&path, link).is_ok() {
            return Ok(());
        }
        // There may be no `/proc`. Any other cause is met again, and reported, on this way.
        let metadata = file.metadata()?;
        let mut draft = Draft::named(path, metadata.permissions().mode())?;
        file.rewind()?;
        io::copy(&mut file, draft.file())?;
        _ = draft.file().set_permissions(metadata.permissions());
        draft.commit()
    }

    /// Swaps two names, if `path` is a regular file and the file system can.
    ///
    /// A `rename` onto a file would make ext4 start writing the new contents to
    /// the disk, and replacing a file of 1 MB would take half as long again.
    pub(super) fn exchange(temporary: &Path, path: &Path) -> bool {
        fs::symlink_metadata(path).is_ok_and(|old| old.is_file())
            && rustix::fs::renameat_with(CWD, temporary, CWD, path, RenameFlags::EXCHANGE).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::Write;

    use super::*;

    /// Runs `test` with each kind of draft, on a path in an empty directory, and checks that nothing else is left
    /// there.
    fn check(test: impl Fn(&Path, &dyn Fn() -> Draft)) {
        for start in [Draft::with_permissions, Draft::named] {
            let directory = tempfile::tempdir().unwrap();
            let path = directory.path().join("out");
            test(&path, &|| {
                let mut draft: Draft = start(path.clone(), 0o666).unwrap();
                draft.file().write_all(b"new").unwrap();
                draft
            });
            assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
        }
    }

    #[test]
    fn the_old_file_stays_until_the_draft_is_committed() {
        check(|path, draft| {
            fs::write(path, "old").unwrap();
            drop(draft());
            let draft = draft();
            assert_eq!(fs::read(path).unwrap(), b"old");
            draft.commit().unwrap();
            assert_eq!(fs::read(path).unwrap(), b"new");
        });
    }

    #[test]
    fn a_directory_is_never_replaced() {
        check(|path, draft| {
            fs::create_dir_all(path.join("kept")).unwrap();
            assert!(draft().commit().is_err());
            assert!(path.join("kept").is_dir());
        });
    }

    #[test]
    #[cfg(unix)]
    fn a_reader_always_finds_a_whole_file() {
        check(|path, draft| {
            draft().commit().unwrap();
            std::thread::scope(|scope| {
                let reader = scope.spawn(|| (0..5000).all(|_| fs::read(path).is_ok_and(|text| text == b"new")));
                while !reader.is_finished() {
                    draft().commit().unwrap();
                }
                assert!(reader.join().unwrap());
            });
        });
    }
}
