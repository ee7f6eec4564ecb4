//! Reading a real file in as few system calls as there can be.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use bytes::{Bytes, BytesMut};

use crate::{Contents, FileKind, Metadata, Slab};

/// Room left after the contents, so that a scanner can pad them without moving them.
const SPARE: usize = 256;

pub(crate) fn read(path: &Path, limit: u64) -> io::Result<Contents> {
    read_open(&File::open(path)?, limit)
}

pub(crate) fn read_open(file: &File, limit: u64) -> io::Result<Contents> {
    let metadata = readable_metadata(file, limit)?;
    Ok(Contents { bytes: read_all(file, metadata, limit)?, metadata })
}

pub(crate) fn read_into(path: &Path, limit: u64, slab: &mut Slab) -> io::Result<(BytesMut, Metadata)> {
    let file = File::open(path)?;
    let metadata = readable_metadata(&file, limit)?;
    let size = usize::try_from(metadata.size).unwrap_or(usize::MAX);
    let start = if metadata.kind == FileKind::File { slab.read(&file, size, SPARE).transpose()? } else { None };
    let bytes = match start {
        Some(bytes) if bytes.len() == size => return Ok((bytes, metadata)),
        Some(start) => read_rest(&file, start.to_vec(), limit)?,
        None => read_all(&file, metadata, limit)?,
    };
    Ok((Bytes::from(bytes).into(), metadata))
}

fn readable_metadata(file: &File, limit: u64) -> io::Result<Metadata> {
    let metadata = convert_metadata(&file.metadata()?);
    match metadata.kind {
        FileKind::Directory => Err(io::ErrorKind::IsADirectory.into()),
        FileKind::File if metadata.size > limit => Err(crate::too_large(limit)),
        FileKind::File | FileKind::Special => Ok(metadata),
    }
}

fn read_all(file: &File, metadata: Metadata, limit: u64) -> io::Result<Vec<u8>> {
    match metadata.kind {
        FileKind::File => read_regular(file, metadata.size, limit),
        _ => read_rest(file, Vec::new(), limit),
    }
}

fn read_regular(file: &File, size: u64, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let size = usize::try_from(size).map_err(|_| io::ErrorKind::FileTooLarge)?;
    bytes.try_reserve_exact(size.saturating_add(SPARE))?;
    // Getting exactly `size` bytes when there was room for more shows the end without a second call.
    #[cfg(unix)]
    if rustix::io::retry_on_intr(|| rustix::io::read(file, rustix::buffer::spare_capacity(&mut bytes)))? == size {
        return Ok(bytes);
    }
    read_rest(file, bytes, limit)
}

fn read_rest(file: &File, mut bytes: Vec<u8>, limit: u64) -> io::Result<Vec<u8>> {
    file.take(limit.saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit { Err(crate::too_large(limit)) } else { Ok(bytes) }
}

pub(crate) fn convert_metadata(metadata: &fs::Metadata) -> Metadata {
    let kind = FileKind::of(metadata.file_type());
    #[cfg(unix)]
    let (identity, executable, status_changed) = {
        use std::os::unix::fs::MetadataExt;
        let age = std::time::Duration::new(metadata.ctime().max(0) as u64, metadata.ctime_nsec() as u32);
        let status_changed = std::time::UNIX_EPOCH.checked_add(age);
        (Some((metadata.dev(), metadata.ino())), metadata.mode() & 0o111 != 0, status_changed)
    };
    #[cfg(not(unix))]
    let (identity, executable, status_changed) = (None, true, None);
    Metadata { kind, size: metadata.len(), modified: metadata.modified().ok(), status_changed, identity, executable }
}
