//! Files in memory that have identities and times, which `#pragma once`, listings and real paths go by.

use std::ffi::OsString;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use cppx_host::{Contents, Host, MemoryHost, Metadata};

pub(super) struct Disk(pub(super) MemoryHost);

impl Host for Disk {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Contents> {
        let mut contents = self.0.read(path, limit)?;
        contents.metadata = self.metadata(path)?;
        Ok(contents)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let mut hasher = DefaultHasher::new();
        self.canonicalize(path)?.hash(&mut hasher);
        let mut metadata = self.0.metadata(path)?;
        metadata.identity = Some((0, hasher.finish()));
        metadata.modified = Some(SystemTime::UNIX_EPOCH);
        Ok(metadata)
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        self.0.list(directory)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.0.canonicalize(path)
    }
}
