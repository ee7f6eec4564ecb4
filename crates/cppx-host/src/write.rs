//! The ways to give a real file new contents. None of them destroys the old contents for want of space.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use crate::files::{self, open_to_append};
use crate::replace::Draft;

/// What becomes of the old contents of a file that is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WriteMode {
    /// They are dropped. The file stays the same one, under all its names and for all who have it open.
    Overwrite,
    /// The new contents follow them.
    Append,
    /// They stay with any other names of the old file. A new file takes this name, once it is whole.
    Replace {
        /// The permission bits of the new file, if not the usual ones.
        permissions: Option<u32>,
    },
}

pub(crate) fn write(path: &Path, mut contents: &[u8], mode: WriteMode) -> io::Result<()> {
    match mode {
        WriteMode::Overwrite => overwrite(path, contents),
        WriteMode::Append => open_to_append(path)?.write_all(contents),
        WriteMode::Replace { permissions } => replace(path, &mut contents, permissions),
    }
}

pub(crate) fn copy(from: &Path, to: &Path) -> io::Result<()> {
    let mut source = File::open(from)?;
    let permissions = files::permission_bits(&source.metadata()?);
    replace(to, &mut source, Some(permissions))
}

fn replace(path: &Path, contents: &mut impl Read, permissions: Option<u32>) -> io::Result<()> {
    if is_stream(path) {
        return io::copy(contents, &mut open_to_append(path)?).map(drop);
    }
    let mut draft = match Draft::with_permissions(path, permissions.map_or(0o666, |bits| bits & 0o777)) {
        // A file can be writable in a directory that is not. Through a link, it would be another file that changed.
        Err(error)
            if error.kind() == io::ErrorKind::PermissionDenied
                && fs::symlink_metadata(path).is_ok_and(|old| old.is_file()) =>
        {
            let mut bytes = Vec::new();
            contents.read_to_end(&mut bytes)?;
            overwrite(path, &bytes)?;
            if let Some(bits) = permissions {
                files::set_permissions(path, bits)?;
            }
            return Ok(());
        }
        draft => draft?,
    };
    io::copy(contents, draft.file())?;
    if let Some(bits) = permissions {
        let file = draft.file();
        file.set_permissions(files::with_bits(file.metadata()?.permissions(), bits))?;
    }
    draft.commit()
}

/// Whether the path is a device, or a name like `/dev/stdout` for a file that is open. Neither is ever replaced.
fn is_stream(path: &Path) -> bool {
    let is_device = || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir());
    let is_descriptor = path.starts_with("/proc") || path.starts_with("/dev/fd");
    cfg!(unix) && (is_descriptor || path.parent() == Some("/dev".as_ref()) || path.starts_with("/dev") && is_device())
}

fn overwrite(path: &Path, contents: &[u8]) -> io::Result<()> {
    let mut file = File::options().write(true).create(true).truncate(false).open(path)?;
    let old = file.metadata()?;
    if !old.is_file() {
        return file.write_all(contents);
    }
    #[cfg(unix)]
    if old.len() > 0 {
        reserve_space(&file, &old, contents)?;
    }
    file.write_all(contents)?;
    // Writing nothing to an empty file must still mark it as modified.
    if contents.is_empty() || old.len() > contents.len() as u64 {
        file.set_len(contents.len() as u64)?;
    }
    Ok(())
}

/// Reserves the space for `contents`, so that a full disk or a limit on the size of files is an error before any of the
/// old contents is lost.
#[cfg(unix)]
fn reserve_space(file: &File, old: &fs::Metadata, contents: &[u8]) -> io::Result<()> {
    use std::os::unix::fs::FileExt;

    let Some((&last, before)) = contents.split_last() else { return Ok(()) };
    #[cfg(target_os = "linux")]
    if contents.len() as u64 > std::os::unix::fs::MetadataExt::blocks(old) * 512 {
        use rustix::fs::{FallocateFlags, fallocate};
        use rustix::io::Errno;

        // Any other error means that the file system cannot reserve space.
        let reserved = fallocate(file, FallocateFlags::KEEP_SIZE, 0, contents.len() as u64);
        if let Err(full @ (Errno::NOSPC | Errno::DQUOT)) = reserved {
            _ = file.set_len(old.len());
            return Err(full.into());
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = old;
    file.write_all_at(&[last], before.len() as u64)
}
