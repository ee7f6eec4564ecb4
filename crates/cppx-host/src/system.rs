//! The real operating system.

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, fs};

use bytes::BytesMut;

use crate::files::{self, Access, LinkKind, Lock};
use crate::pipeline::{self, Listener, Pipeline, Termination};
use crate::query::{self, Answer, Query};
use crate::replace::{Draft, directory_of, replace_with};
use crate::write::{self, WriteMode};
use crate::{Contents, Host, Metadata, Reader, Slab, read};

/// Grants everything, on the machine that the program runs on.
#[derive(Clone, Copy, Debug, Default)]
pub struct SystemHost;

impl Host for SystemHost {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Contents> {
        read::read(path, limit)
    }

    fn read_into(&self, path: &Path, limit: u64, slab: &mut Slab) -> io::Result<(BytesMut, Metadata)> {
        read::read_into(path, limit, slab)
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Reader + '_>> {
        Ok(Box::new(fs::File::open(path)?))
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        fs::metadata(path).map(|metadata| read::convert_metadata(&metadata))
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        fs::read_dir(directory)?.map(|entry| Ok(entry?.file_name())).collect()
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(path)
    }

    fn current_dir(&self) -> io::Result<PathBuf> {
        env::current_dir()
    }

    fn replace_file(&self, path: &Path, contents: &[u8]) -> io::Result<()> {
        fs::create_dir_all(directory_of(path))?;
        let mut draft = Draft::with_permissions(path, 0o600)?;
        draft.file().write_all(contents)?;
        draft.commit()
    }

    fn variable(&self, name: &OsStr) -> Option<OsString> {
        env::var_os(name)
    }

    fn now(&self) -> SystemTime {
        SystemTime::now()
    }

    fn ask(&self, query: &Query) -> io::Result<Answer> {
        query::run(query)
    }

    fn run(&self, pipeline: &Pipeline, listener: Listener) -> io::Result<Vec<Termination>> {
        pipeline::run(pipeline, listener)
    }

    fn allows(&self, path: &Path, access: Access) -> bool {
        files::allows(path, access)
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        fs::read_link(path)
    }

    fn permissions(&self, path: &Path) -> io::Result<u32> {
        Ok(files::permission_bits(&fs::metadata(path)?))
    }

    fn set_permissions(&self, path: &Path, mode: u32) -> io::Result<()> {
        files::set_permissions(path, mode)
    }

    fn set_modified(&self, path: &Path, time: Option<SystemTime>) -> io::Result<()> {
        files::set_modified(path, time)
    }

    fn write(&self, path: &Path, contents: &[u8], mode: WriteMode) -> io::Result<()> {
        write::write(path, contents, mode)
    }

    fn create_directory(&self, path: &Path, mode: u32) -> io::Result<()> {
        files::create_directory(path, mode)
    }

    fn link(&self, original: &Path, link: &Path, kind: LinkKind) -> io::Result<()> {
        files::link(original, link, kind)
    }

    fn replace_with_link(&self, original: &Path, link: &Path, kind: LinkKind) -> io::Result<()> {
        replace_with(link, |name| files::link(original, name, kind))
    }

    fn copy(&self, from: &Path, to: &Path) -> io::Result<()> {
        write::copy(from, to)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    fn remove_file(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn remove_tree(&self, path: &Path) -> io::Result<()> {
        fs::remove_dir_all(path)
    }

    fn lock(&self, path: &Path, timeout: Option<Duration>) -> io::Result<Lock> {
        files::lock(path, timeout)
    }
}
