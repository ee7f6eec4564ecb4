//! Follows where a C run is reading.

use std::ops::Range;

use cppx_driver::observer::{Notice, View};
use cppx_token::Location;
use cppx_token::diagnostic::Place;

/// The files that are open, and whether a directive is being run.
#[derive(Default)]
pub(crate) struct Reading {
    /// How many files are open.
    depth: usize,
    /// The locations of the main file, once it has been entered.
    pub(crate) main: Option<Range<Location>>,
    pub(crate) in_directive: bool,
}

impl Reading {
    pub(crate) fn follow(&mut self, notice: Notice, view: View) {
        match notice {
            Notice::Entered(start) => {
                self.depth += 1;
                if self.depth == 1
                    && let Some(file) = view.position(start)
                    && !file.is_predefined
                {
                    self.main = Some(start..advance(start, file.text.len()));
                }
            }
            Notice::Left => self.depth = self.depth.saturating_sub(1),
            Notice::Directive(_) => self.in_directive = true,
            Notice::DirectiveEnded(_) => self.in_directive = false,
            _ => {}
        }
    }

    pub(crate) fn in_main_file(&self) -> bool {
        self.depth == 1 && self.main.is_some()
    }

    /// Whether the run is in the main file, and in none of its directives.
    pub(crate) fn in_main_text(&self) -> bool {
        self.in_main_file() && !self.in_directive
    }

    /// The decoded text of the main file.
    pub(crate) fn main_text<'a>(&self, view: View<'a>) -> &'a [u8] {
        self.main.as_ref().and_then(|main| view.position(main.start)).map_or(&[], |file| file.text)
    }

    /// An offset in the main file for a diagnostic, with `length` bytes marked.
    pub(crate) fn main_place(&self, offset: usize, length: usize, view: View) -> Option<Place> {
        view.place(advance(self.main.as_ref()?.start, offset), length)
    }

    /// The offset of a location in the main file, if it is there.
    pub(crate) fn main_offset(&self, location: Location) -> Option<usize> {
        let main = self.main.as_ref().filter(|main| (main.start..=main.end).contains(&location))?;
        Some((location.0 - main.start.0) as usize)
    }
}

pub(crate) fn advance(location: Location, bytes: usize) -> Location {
    Location(location.0.saturating_add(bytes.try_into().unwrap_or(u32::MAX)))
}
