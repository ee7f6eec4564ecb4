//! The files of one run, and the way from a location back to a file, line and column.

use std::cell::Cell;
use std::sync::Arc;

use cppx_host::{Metadata, bytes_to_path};
use cppx_token::diagnostic::Place;
use cppx_token::{Location, Symbol, Text};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::USUAL_HEADERS;
use super::cache::FileView;
use super::directories::Directories;
use super::lines::Lines;
use super::loader::{LoadError, Loader};
use super::macro_map::{FIRST_VIRTUAL, MacroMap};
use super::path::Name;
use crate::limits::Limit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FileId(u32);

/// Whether a file is a system header, in the terms of gcc's line markers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum System {
    #[default]
    No,
    /// Flag 3.
    Yes,
    /// Flags 3 and 4: a C header, which a C++ compiler may wrap in `extern "C"`.
    ExternC,
}

/// What a `#line` or a line marker says of the text after `offset`, which is the end of the directive's own line.
#[derive(Clone, Debug)]
pub(crate) struct LineEntry {
    pub(crate) offset: usize,
    /// The line of `offset`, as the file is written.
    pub(crate) physical_line: u32,
    pub(crate) line: u32,
    pub(crate) name: Name,
    pub(crate) system: System,
}

/// What has led a run into a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Includer {
    /// No directive: it is the main file, or the command line names it.
    None,
    /// The directive at this location.
    At(Location),
    /// The file has been entered several times, and its locations do not tell which time is meant.
    Several,
}

pub(crate) struct SourceFile {
    pub(crate) text: Arc<Text>,
    /// The location of its first byte.
    pub(crate) base: Location,
    pub(crate) path: Name,
    /// The path that was opened, if `path` is the real one that gcc has put in its place.
    pub(crate) opened_as: Option<Name>,
    pub(crate) metadata: Option<Metadata>,
    /// Whether its lines have numbers. Those of a text such as `<built-in>` have none.
    pub(crate) numbered: bool,
    /// The include guard: the macro whose definition makes the file empty.
    pub(crate) guard: Option<Symbol>,
    /// Whether this run has entered the file.
    pub(crate) entered: bool,
    /// How it has, if so.
    pub(crate) includer: Includer,
    /// The file that this one repeats under other locations. See [`Sources::repeat`].
    pub(crate) original: Option<FileId>,
    /// Whether an earlier run has entered the file.
    pub(crate) seen_in_earlier_run: bool,
    /// Whether it was a system header when it was last entered.
    pub(crate) system: System,
    /// The `#line` directives and line markers that it has had since then, in order.
    pub(crate) line_entries: Vec<LineEntry>,
    /// The same file under the name that gcc gives it as a system header, once that is known.
    canonical: Option<Remembered<FileId>>,
    lines: Lines,
}

/// What the host said in this run or an earlier one.
#[derive(Clone, Copy)]
struct Remembered<T> {
    value: T,
    /// Whether it must be asked again before the value is used.
    may_be_stale: bool,
}

impl<T> Remembered<T> {
    fn fresh(value: T) -> Self {
        Self { value, may_be_stale: false }
    }
}

impl SourceFile {
    /// Frees the text of a file that no run will enter again.
    fn drop_text(&mut self) {
        self.text = Arc::new(Text::new(Vec::new()));
        self.lines = Lines::default();
    }

    #[inline]
    fn line_entry(&self, offset: usize) -> Option<&LineEntry> {
        // While a file is being read, the latest entry is the one that is asked for.
        match self.line_entries.last() {
            Some(latest) if latest.offset >= offset => self.earlier_line_entry(offset),
            latest => latest,
        }
    }

    fn earlier_line_entry(&self, offset: usize) -> Option<&LineEntry> {
        self.line_entries[..self.line_entries.partition_point(|line_entry| line_entry.offset < offset)].last()
    }

    #[inline]
    pub(crate) fn is_system(&self, offset: usize) -> bool {
        self.line_entry(offset).map_or(self.system, |line_entry| line_entry.system) != System::No
    }

    /// The line and column of an offset, from 1, as the file is written.
    #[inline]
    pub(crate) fn physical(&self, offset: usize) -> (u32, u32) {
        self.lines.line_and_column(offset, &self.text)
    }

    /// The name, line and column of an offset, as `#line` has them.
    #[inline]
    pub(crate) fn presumed(&self, offset: usize) -> (&Name, u32, u32) {
        let (line, column) = self.physical(offset);
        match self.line_entry(offset) {
            Some(from) => (&from.name, from.line.wrapping_add(line - from.physical_line - 1), column),
            None if self.numbered => (&self.path, line, column),
            None => (&self.path, 0, 0),
        }
    }
}

pub(crate) struct Sources {
    files: Vec<SourceFile>,
    /// The index of the file in which a location was last found.
    latest: Cell<usize>,
    /// `None` where there is no such file.
    by_path: FxHashMap<Name, Remembered<Option<FileId>>>,
    /// The files that the latest run saw.
    view: FileView,
    /// The latest text under each name that is not the host's, such as `<built-in>`.
    supplied: FxHashMap<Name, FileId>,
    pub(super) directories: Directories,
    next_location: u64,
    max_bytes: u64,
    pub(crate) macro_map: MacroMap,
}

impl Sources {
    pub(crate) fn new(max_bytes: u64) -> Self {
        Self {
            files: Vec::new(),
            latest: Cell::new(0),
            by_path: FxHashMap::with_capacity_and_hasher(USUAL_HEADERS, FxBuildHasher),
            view: FileView::default(),
            supplied: FxHashMap::default(),
            directories: Directories::default(),
            next_location: 1,
            max_bytes: max_bytes.min(FIRST_VIRTUAL.into()),
            macro_map: MacroMap::default(),
        }
    }

    pub(crate) fn add(&mut self, path: Name, text: Arc<Text>, metadata: Option<Metadata>) -> Result<FileId, LoadError> {
        let base = Location(self.next_location as u32);
        self.next_location += text.padded().len() as u64;
        if self.next_location > self.max_bytes && !self.files.is_empty() {
            return Err(LoadError::LimitExceeded(Limit::Memory));
        }
        self.files.push(SourceFile {
            text,
            base,
            path,
            opened_as: None,
            metadata,
            numbered: true,
            guard: None,
            entered: false,
            includer: Includer::None,
            original: None,
            seen_in_earlier_run: false,
            system: System::No,
            line_entries: Vec::new(),
            canonical: None,
            lines: Lines::default(),
        });
        Ok(FileId(self.files.len() as u32 - 1))
    }

    /// Gives a file new locations, for one more inclusion of it. No search finds the result.
    pub(crate) fn repeat(&mut self, original: FileId) -> Result<FileId, LoadError> {
        let SourceFile { path, text, metadata, .. } = &self[original];
        let file = self.add(Arc::clone(path), Arc::clone(text), *metadata)?;
        self[file].original = Some(original);
        Ok(file)
    }

    /// The file that a search finds, for one that may be [repeated](Self::repeat).
    pub(crate) fn original(&self, file: FileId) -> FileId {
        self[file].original.unwrap_or(file)
    }

    /// The directives that have led to a location, the innermost first, if they are known.
    pub(crate) fn include_stack(&self, mut location: Location) -> Option<Vec<Location>> {
        let mut stack = Vec::new();
        loop {
            let (file, _) = self.locate(location)?;
            match file.includer {
                _ if file.numbered && !file.entered => return None,
                Includer::None => return Some(stack),
                Includer::At(directive) => location = directive,
                Includer::Several => return None,
            }
            stack.push(location);
        }
    }

    /// Gives locations to text that is in no file.
    pub(crate) fn add_unnumbered(&mut self, name: Name, text: Text) -> Result<FileId, LoadError> {
        let file = self.add(name, Arc::new(text), None)?;
        self[file].numbered = false;
        Ok(file)
    }

    /// Adds a text that the run before may have had under this name too. If so, it keeps its locations.
    pub(crate) fn add_supplied(&mut self, name: Name, text: Arc<Text>) -> Result<FileId, LoadError> {
        if let Some(&known) = self.supplied.get(&name).filter(|&&known| self[known].text.bytes() == text.bytes()) {
            // It may have been saved with other line ends.
            self[known].text = text;
            return Ok(known);
        }
        let file = self.add(Arc::clone(&name), text, None)?;
        self.supplied.insert(name, file);
        Ok(file)
    }

    /// Takes all but the main file for another run, which has entered none of them. No location is ever used again.
    pub(crate) fn take_headers(&mut self, main: Option<FileId>) -> Self {
        let mut headers = std::mem::replace(self, Self::new(0));
        if let Some(main) = main {
            let path = Arc::clone(&headers[main].path);
            headers.by_path.remove(&path);
            headers[main].drop_text();
        }
        for file in &mut headers.files {
            file.seen_in_earlier_run |= std::mem::take(&mut file.entered);
            file.guard = None;
        }
        Self { macro_map: MacroMap::default(), ..headers }
    }

    /// Has each path looked up again if the run that starts may see other files than the one before.
    pub(crate) fn start_run(&mut self, loader: &Loader) {
        let before = std::mem::replace(&mut self.view, loader.view);
        let is_refreshed = before.generation != self.view.generation;
        if is_refreshed {
            self.directories = Directories::default();
            for canonical in self.files.iter_mut().filter_map(|file| file.canonical.as_mut()) {
                canonical.may_be_stale = true;
            }
        }
        if is_refreshed || before.has_private_files || self.view.has_private_files {
            for known in self.by_path.values_mut() {
                known.may_be_stale = true;
            }
        }
    }

    /// The bytes of all the files that there have been.
    pub(crate) fn footprint(&self) -> usize {
        self.next_location as usize
    }

    /// Has later lookups of the file's path find it.
    pub(crate) fn remember(&mut self, file: FileId) {
        self.by_path.insert(Arc::clone(&self[file].path), Remembered::fresh(Some(file)));
    }

    /// The file at a path, if it has been read.
    pub(crate) fn known(&self, path: &[u8]) -> Option<FileId> {
        self.by_path.get(path)?.value
    }

    /// The header at a path, which is read only once. A directory is no header.
    pub(crate) fn open(&mut self, path: &[u8], loader: &Loader) -> Result<Option<FileId>, LoadError> {
        let earlier = match self.by_path.get(path) {
            Some(known) if !known.may_be_stale => return Ok(known.value),
            known => known.and_then(|known| known.value),
        };
        let name = Name::from(path);
        let file = match (loader.header(path), earlier) {
            (Ok((text, metadata)), Some(earlier)) if self.renew(earlier, &text, metadata) => Some(earlier),
            (Ok((text, metadata)), _) => Some(self.add(Arc::clone(&name), text, metadata)?),
            (Err(LoadError::Missing | LoadError::Directory), _) => None,
            (Err(error), _) => return Err(error),
        };
        if let Some(replaced) = earlier.filter(|_| file != earlier) {
            let canonical = self[replaced].canonical.map_or(replaced, |known| known.value);
            self[replaced].drop_text();
            self[canonical].drop_text();
        }
        self.by_path.insert(name, Remembered::fresh(file));
        Ok(file)
    }

    /// Gives a file its present metadata if it still has this text, and says whether it has. It then keeps its
    /// locations, and with them all that has been compiled and recorded from it.
    fn renew(&mut self, file: FileId, text: &Arc<Text>, metadata: Option<Metadata>) -> bool {
        let source = &mut self[file];
        if !Arc::ptr_eq(&source.text, text) && source.text.bytes() != text.bytes() {
            return false;
        }
        if let Some(canonical) = &mut source.canonical {
            canonical.may_be_stale |= source.metadata != metadata;
        }
        source.text = Arc::clone(text);
        source.metadata = metadata;
        true
    }

    /// A file under the name that gcc gives it as a system header: its real path, if it has a shorter one on a disk.
    /// Builds depend on that, since ninja takes `/lib/../include` for `/include` even where `/lib` is a link.
    pub(crate) fn canonical(&mut self, file: FileId, loader: &Loader) -> Result<FileId, LoadError> {
        let SourceFile { path, text, metadata, canonical, .. } = &self.files[file.0 as usize];
        let earlier = match canonical {
            Some(known) if !known.may_be_stale => return Ok(known.value),
            known => known.map(|known| known.value),
        };
        let is_on_disk = metadata.is_some_and(|metadata| metadata.identity.is_some());
        let shorter = if is_on_disk { self.directories.shorter_path(path, loader) } else { None };
        let text = Arc::clone(text);
        let metadata = *metadata;
        let renamed = match (shorter, earlier) {
            (None, _) => file,
            (Some(path), Some(earlier)) if *self[earlier].path == *path && self.renew(earlier, &text, metadata) => {
                earlier
            }
            (Some(path), _) => {
                let renamed = self.add(path.into(), text, metadata)?;
                self[renamed].opened_as = Some(Arc::clone(&self[file].path));
                renamed
            }
        };
        self[file].canonical = Some(Remembered::fresh(renamed));
        Ok(renamed)
    }

    /// The file that holds a location, and the offset there.
    #[inline]
    pub(crate) fn locate(&self, location: Location) -> Option<(&SourceFile, usize)> {
        if let Some(file) = self.files.get(self.latest.get())
            && let offset = location.0.wrapping_sub(file.base.0) as usize
            && offset < file.text.bytes().len()
        {
            return Some((file, offset));
        }
        self.search(location)
    }

    #[inline(never)]
    fn search(&self, location: Location) -> Option<(&SourceFile, usize)> {
        let location = self.macro_map.written(location);
        let index = self.files.partition_point(|file| file.base <= location).checked_sub(1)?;
        self.latest.set(index);
        let file = &self.files[index];
        Some((file, ((location.0 - file.base.0) as usize).min(file.text.bytes().len() - 1)))
    }

    /// A location for a diagnostic, with `length` bytes marked.
    pub(crate) fn place(&self, location: Location, length: usize) -> Option<Place> {
        let (file, offset) = self.locate(location)?;
        let (name, line, column) = file.presumed(offset);
        let place = Place::new(bytes_to_path(name), line, column);
        Some(if file.numbered { place.with_excerpt(file.text.bytes(), offset, length) } else { place })
    }
}

impl std::ops::Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.files[file.0 as usize]
    }
}

impl std::ops::IndexMut<FileId> for Sources {
    fn index_mut(&mut self, file: FileId) -> &mut SourceFile {
        &mut self.files[file.0 as usize]
    }
}
