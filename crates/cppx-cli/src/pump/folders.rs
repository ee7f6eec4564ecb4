//! The private folders that hold the socket and the copies.

use std::fs::Permissions;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::{env, io};

use cppx_build::pump::Roots;
use tempfile::TempDir;

const SHARED_MEMORY: &str = "/dev/shm";
/// Several times what the copies can take. A container often has only 64 MiB there, which others need too.
const MIN_FREE_SHARED_MEMORY: u64 = 1 << 30;

/// They are removed with this value.
pub(super) struct Folders {
    /// Making and removing a copy on a disk costs more than compressing it, so this is used where it can be.
    in_memory: Option<TempDir>,
    on_disk: TempDir,
}

impl Folders {
    pub(super) fn create() -> io::Result<Self> {
        let preferred: PathBuf = env::temp_dir().components().collect();
        let fits = preferred.parent() == Some(Path::new("/")) && preferred.is_dir();
        let on_disk = private_folder(if fits { &preferred } else { Path::new("/tmp") })?;
        let has_room = rustix::fs::statvfs(SHARED_MEMORY)
            .is_ok_and(|system| system.f_bavail.saturating_mul(system.f_frsize) >= MIN_FREE_SHARED_MEMORY);
        let in_memory = if has_room { private_folder(Path::new(SHARED_MEMORY)).ok() } else { None };
        Ok(Self { in_memory, on_disk })
    }

    pub(super) fn roots(&self) -> Roots {
        let first = self.in_memory.as_ref().map(|folder| folder.path().to_owned());
        Roots { first, parent_of_others: self.on_disk.path().to_owned() }
    }

    /// Beside a socket of this name, distcc counts the jobs that have failed on the farm and not here.
    pub(super) fn socket(&self) -> PathBuf {
        self.in_memory.as_ref().unwrap_or(&self.on_disk).path().join("socket")
    }

    /// distcc gives up pump mode once this file exists.
    pub(super) fn failure_counter(&self) -> PathBuf {
        self.socket().with_file_name("discrepancy_counter")
    }
}

fn private_folder(parent: &Path) -> io::Result<TempDir> {
    tempfile::Builder::new().prefix("cppx-pump-").permissions(Permissions::from_mode(0o700)).tempdir_in(parent)
}
