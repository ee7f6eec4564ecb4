//! A file that is being read.

use cppx_token::{Flags, Lexer, Symbol};

use crate::files::{FileId, Name, System};

/// Why a text is being read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// For its directives and its text.
    File,
    /// For its directives alone, as under `-imacros`.
    Macros,
    /// It is the data of an `#embed`, and stands on that directive's line.
    Embedded,
}

/// Include-guard detection: watches for a file that lies wholly inside `#ifndef NAME`, which need not be read again
/// while `NAME` is defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Guard {
    /// Nothing has been seen.
    Expected,
    /// The file has started with `#ifndef` of this name.
    Open(Symbol),
    /// The conditional has ended, and nothing has been seen since.
    Closed(Symbol),
    /// The file has no guard.
    Absent,
}

impl Guard {
    /// Takes note of a token or directive.
    #[inline(always)]
    pub(crate) fn see_content(&mut self) {
        if self.is_watching() {
            *self = Self::Absent;
        }
    }

    /// Whether any content would rule the guard out.
    #[inline(always)]
    pub(crate) fn is_watching(self) -> bool {
        matches!(self, Self::Expected | Self::Closed(_))
    }
}

/// An offset whose line is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KnownLine {
    pub(crate) offset: usize,
    pub(crate) line: u32,
}

pub(crate) struct Frame {
    pub(crate) lexer: Lexer,
    /// Flags for the next token, from white space that has already been passed.
    pub(crate) pending_flags: Flags,
    pub(crate) file: FileId,
    pub(crate) purpose: Purpose,
    /// The name and kind of the file, as `#line` and its kin have left them.
    pub(crate) name: Name,
    pub(crate) system: System,
    /// The offset from which the latest `#line` holds.
    pub(crate) renumbered_at: usize,
    /// Lines are counted only when somebody asks, and from the place last asked about. `None` if they have no numbers.
    pub(crate) known_line: Option<KnownLine>,
    /// Whether the next token may be a header's name, as after `__has_include(` or `import`.
    pub(crate) header_follows: bool,
    /// How many conditionals were open when the file was entered.
    pub(crate) outer_conditionals: usize,
    pub(crate) guard: Guard,
    /// Whether an earlier run has read the file.
    pub(crate) seen_in_earlier_run: bool,
}

impl Frame {
    #[inline(always)]
    pub(crate) fn line_at(&mut self, offset: usize) -> u32 {
        match self.known_line {
            Some(known_line) if known_line.offset == offset => known_line.line,
            _ => self.count_lines_to(offset),
        }
    }

    fn count_lines_to(&mut self, offset: usize) -> u32 {
        let Some(KnownLine { offset: known, line }) = self.known_line else { return 0 };
        let line = if offset >= known {
            line.wrapping_add(self.lexer.text().count_lines(known, offset))
        } else {
            line.wrapping_sub(self.lexer.text().count_lines(offset, known))
        };
        self.known_line = Some(KnownLine { offset, line });
        line
    }

    /// The line that the lexer is on.
    #[inline(always)]
    pub(crate) fn line(&mut self) -> u32 {
        self.line_at(self.lexer.offset())
    }

    /// The number of the next line, or zero if lines have no numbers.
    pub(crate) fn following_line(&mut self) -> u32 {
        if self.known_line.is_some() { self.line().wrapping_add(1) } else { 0 }
    }

    #[inline(always)]
    pub(crate) fn is_at_line_start(&self) -> bool {
        self.pending_flags.0 & Flags::LINE_START.0 != 0
    }
}
