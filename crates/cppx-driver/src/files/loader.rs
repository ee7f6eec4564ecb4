//! Turns a path into text, through the toolchain's own headers, the shared cache and the host.

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cppx_host::{FileKind, Host, Metadata, Slab, bytes_to_path, path_to_bytes};
use cppx_token::encoding::{self, EncodingError};
use cppx_token::{OffsetMap, Text};
use cppx_toolchain::Toolchain;

use super::cache::{Entry, FileView, SharedHeaders};
use super::charset::{self, CharsetError};
use crate::limits::Limit;
use crate::options::Options;

/// Why a path gave no text.
#[derive(Debug)]
pub(crate) enum LoadError {
    Missing,
    Directory,
    LimitExceeded(Limit),
    Unreadable(io::Error),
    Encoding(EncodingError),
    /// The file was not converted from the input character set, which has this name.
    Charset(String, CharsetError),
}

impl From<io::Error> for LoadError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => Self::Missing,
            ErrorKind::IsADirectory => Self::Directory,
            ErrorKind::FileTooLarge => Self::LimitExceeded(Limit::FileSize),
            _ => Self::Unreadable(error),
        }
    }
}

pub(crate) struct Loader {
    pub(crate) host: Arc<dyn Host>,
    pub(crate) toolchain: Arc<Toolchain>,
    cache: Option<SharedHeaders>,
    pub(super) view: FileView,
    directory: Option<PathBuf>,
    charset: Option<String>,
    max_bytes: u64,
    slab: Option<RefCell<Slab>>,
    /// Whether a pipe or a device is read as a file is. If not, it counts as unreadable.
    pub(crate) reads_special_files: bool,
}

impl Loader {
    pub(crate) fn new(
        options: &Options,
        toolchain: Arc<Toolchain>,
        host: Arc<dyn Host>,
        cache: Option<SharedHeaders>,
    ) -> Self {
        let charset = options.input_charset.as_ref().map(|label| label.to_ascii_lowercase());
        let charset = charset.filter(|label| !matches!(label.as_str(), "utf-8" | "utf8"));
        let directory = options.directory.clone();
        let max_bytes = options.limits.get(Limit::FileSize);
        let view = cache.as_ref().map(SharedHeaders::view).unwrap_or_default();
        // One text that a cache kept would keep its whole block of the slab.
        let has_slab = options.asks_for_huge_pages && cache.is_none() && charset.is_none();
        let slab = has_slab.then(RefCell::default);
        // The cache holds decoded text, so it serves only the usual encoding.
        let cache = if charset.is_none() { cache } else { None };
        Self { host, toolchain, cache, view, directory, charset, max_bytes, slab, reads_special_files: true }
    }

    /// Whether a path that leads nowhere is tried only once for many runs.
    pub(crate) fn remembers_misses(&self) -> bool {
        self.cache.is_some()
    }

    /// The path that the host knows a file by.
    pub(crate) fn resolve<'a>(&self, spelling: &'a [u8]) -> Cow<'a, Path> {
        let path = bytes_to_path(spelling);
        match &self.directory {
            Some(directory) if path.is_relative() => Cow::Owned(directory.join(path)),
            _ => path,
        }
    }

    /// The absolute path of a file, with every link resolved.
    pub(crate) fn real_path(&self, spelling: &[u8]) -> Option<Vec<u8>> {
        self.host.canonicalize(&self.resolve(spelling)).ok().map(|real| path_to_bytes(&real).to_vec())
    }

    /// Reads a header, unless the toolchain or the cache holds it. One of the toolchain's has no metadata.
    pub(crate) fn header(&self, spelling: &[u8]) -> Result<(Arc<Text>, Option<Metadata>), LoadError> {
        let path = self.resolve(spelling);
        if let Some(text) = self.toolchain.header(&path) {
            return Ok((Arc::new(Text::new(text.to_vec())), None));
        }
        if !self.reads_special_files && self.host.metadata(&path).is_ok_and(|found| found.kind == FileKind::Special) {
            return Err(LoadError::Unreadable(ErrorKind::Unsupported.into()));
        }
        let Some(cache) = &self.cache else { return self.file(spelling) };
        match cache.get(&path, &*self.host) {
            Some(Entry::Missing) => Err(LoadError::Missing),
            Some(Entry::Directory) => Err(LoadError::Directory),
            Some(Entry::File(_, metadata)) if metadata.size > self.max_bytes => {
                Err(LoadError::LimitExceeded(Limit::FileSize))
            }
            Some(Entry::File(text, metadata)) => Ok((text, Some(metadata))),
            None => {
                let now = self.host.now();
                let loaded = self.file(spelling).map(|(text, metadata)| (cache.shared_text(&path, text), metadata));
                match &loaded {
                    Ok((text, Some(metadata))) => cache.insert(&path, Entry::File(Arc::clone(text), *metadata), now),
                    Err(LoadError::Missing) => cache.insert(&path, Entry::Missing, now),
                    _ => {}
                }
                loaded
            }
        }
    }

    /// Reads a file that no other run is likely to want.
    pub(crate) fn file(&self, spelling: &[u8]) -> Result<(Arc<Text>, Option<Metadata>), LoadError> {
        let path = self.resolve(spelling);
        let Some(slab) = &self.slab else {
            let contents = self.host.read(&path, self.max_bytes)?;
            return Ok((self.decode(contents.bytes)?, Some(contents.metadata)));
        };
        let (bytes, metadata) = self.host.read_into(&path, self.max_bytes, &mut slab.borrow_mut())?;
        if bytes.len() as u64 > self.max_bytes {
            return Err(LoadError::LimitExceeded(Limit::FileSize));
        }
        let text = match Text::unconverted(bytes) {
            Ok(text) => Arc::new(text),
            Err(bytes) => self.decode(bytes)?,
        };
        Ok((text, Some(metadata)))
    }

    pub(crate) fn decode(&self, bytes: Vec<u8>) -> Result<Arc<Text>, LoadError> {
        if bytes.len() as u64 > self.max_bytes {
            return Err(LoadError::LimitExceeded(Limit::FileSize));
        }
        let (bytes, converted) = match &self.charset {
            Some(label) => charset::convert(&bytes, label).map_err(|error| LoadError::Charset(label.clone(), error))?,
            None => (bytes, OffsetMap::default()),
        };
        let (bytes, decoded) = encoding::decode_with_offsets(bytes).map_err(LoadError::Encoding)?;
        Ok(Arc::new(Text::converted(bytes, [converted, decoded])))
    }

    /// Whether a directory may hold headers. If the host cannot say, it may.
    pub(crate) fn is_directory(&self, spelling: &[u8]) -> bool {
        let path = self.resolve(spelling);
        if let Some(entry) = self.cache.as_ref().and_then(|cache| cache.get(&path, &*self.host)) {
            return matches!(entry, Entry::Directory);
        }
        let found = match self.host.metadata(&path) {
            Ok(metadata) if metadata.kind == FileKind::Directory => Entry::Directory,
            Ok(_) => return false,
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Entry::Missing,
            Err(_) => return true,
        };
        let is_directory = matches!(found, Entry::Directory);
        if let Some(cache) = &self.cache {
            cache.insert(&path, found, self.host.now());
        }
        is_directory
    }
}
