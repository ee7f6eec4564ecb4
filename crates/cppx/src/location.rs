//! Where tokens are.

use std::path::Path;

use cppx_driver::observer::Presumed;

use crate::{Place, Preprocessor};

/// A byte in one of the files of a run. It is small, and line and column are worked out only on request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location(pub(crate) cppx_token::Location);

impl Location {
    /// The location as a number, for where a Rust value cannot go. Like the location, it holds for its own run only.
    pub fn to_bits(self) -> u64 {
        self.0.0.into()
    }

    /// The inverse of [`to_bits`](Self::to_bits). Zero is in no text, and other numbers give places of no meaning.
    pub fn from_bits(bits: u64) -> Self {
        Self(bits.try_into().map_or(cppx_token::Location::NONE, cppx_token::Location))
    }
}

/// A location as a file, line and column. `#line` changes the first two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position<'a> {
    file: &'a Path,
    line: u32,
    column: u32,
    offset: usize,
    is_system: bool,
}

impl<'a> Position<'a> {
    /// The name that `__FILE__` has there. Predefined macros are in `<built-in>` or `<command-line>`.
    pub fn file(self) -> &'a Path {
        self.file
    }

    /// The line, from 1. Text that is in no file has 0.
    pub fn line(self) -> u32 {
        self.line
    }

    /// The column in bytes, from 1. Text that is in no file has 0.
    pub fn column(self) -> u32 {
        self.column
    }

    /// The number of bytes before it in its file, once that is decoded and has LF for its line ends.
    /// [`PhysicalPosition::offset`] counts the bytes as they were saved.
    pub fn offset(self) -> usize {
        self.offset
    }

    /// Whether it is in a system header.
    pub fn is_system(self) -> bool {
        self.is_system
    }
}

/// A location in a file as that was saved, whatever `#line` says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PhysicalPosition<'a> {
    file: &'a Path,
    line: u32,
    offset: usize,
}

impl<'a> PhysicalPosition<'a> {
    /// The path by which the file was found, or the name of a [`Source::text`](crate::Source::text).
    pub fn file(self) -> &'a Path {
        self.file
    }

    /// The line, from 1. LF, CR LF and CR each end one, even after a backslash.
    pub fn line(self) -> u32 {
        self.line
    }

    /// The number of bytes before it, with the file's own byte-order mark, encoding and line ends.
    pub fn offset(self) -> usize {
        self.offset
    }
}

impl Preprocessor {
    /// The file, line and column of a location, unless it is in no text.
    #[inline]
    pub fn position(&self, Location(location): Location) -> Option<Position<'_>> {
        let Presumed { name, line, column, offset, is_system } = self.run.engine.view().presumed(location)?;
        Some(Position { file: name, line, column, offset, is_system })
    }

    /// Where a location is on disk, unless it is in no file, as that of a predefined macro is. There is none
    /// either past 8 million CR LF in one file, or as many changes in the length of converted characters.
    ///
    /// ```
    /// # use cppx::{Config, Preprocessor, Source};
    /// let mut run = Preprocessor::new(Source::text("a.c", "\u{feff}#line 70\r\nname"), &Config::new())?;
    /// let at = run.next_token().unwrap().written_at();
    /// let physical = run.physical_position(at).unwrap();
    /// assert_eq!((run.position(at).unwrap().line(), physical.line(), physical.offset()), (70, 2, 13));
    /// # Ok::<(), cppx::Diagnostic>(())
    /// ```
    pub fn physical_position(&self, Location(location): Location) -> Option<PhysicalPosition<'_>> {
        let view = self.run.engine.view();
        let position = view.position(location).filter(|position| !position.is_predefined)?;
        Some(PhysicalPosition { file: position.path, line: position.line, offset: view.saved_offset(location)? })
    }

    /// The `#include` directives that have led to a location, the innermost first, each at its header's name. The main
    /// file has none, and nor has one that `-include` names. Line markers add none.
    ///
    /// This is `None` if that is not known: a file on the way has been entered more than once, and
    /// [`Config::with_include_stacks`](crate::Config::with_include_stacks) has not asked to tell those times apart.
    pub fn include_stack(&self, Location(location): Location) -> Option<Vec<Location>> {
        Some(self.run.engine.view().include_stack(location)?.into_iter().map(Location).collect())
    }

    /// A location with its line of source, for a [`Diagnostic`](crate::Diagnostic) of your own.
    pub fn place(&self, Location(location): Location) -> Option<Place> {
        self.run.engine.place(location)
    }
}
