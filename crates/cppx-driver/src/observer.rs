//! Lets tools watch a run. An ordinary run has no observer, and its expander has no code for one.

use std::any::Any;
use std::path::Path;
use std::sync::Arc;

use cppx_macro::{Expander, ExpansionEvent};
use cppx_token::diagnostic::{Diagnostic, Place};
use cppx_token::{Lexicon, Location, Symbol, Text, Token};

use crate::files::{Sources, as_path};
use crate::spelling::TokenConcatenation;
pub use crate::stray_comma::stray_comma;

/// Is told of everything that a run does, in order, as clang's `PPCallbacks` are.
pub trait Observer: Any + Send {
    /// Called for each thing that the run does.
    fn notice(&mut self, notice: Notice<'_>, view: View<'_>);

    /// Called with a macro's name before any `(` is looked for. With `false`, the name is left as it is.
    fn may_replace(&mut self, _name: Token, _view: View<'_>) -> bool {
        true
    }

    /// Whether each definition is to be compiled when it is made, so that [`View::expander`] can show its body.
    fn reads_definitions(&self) -> bool {
        true
    }

    /// Whether [`Notice::Expanded`] is wanted, which takes a copy of the tokens.
    fn reads_output(&self) -> bool {
        false
    }

    /// The bytes that it has gathered during the expansion in progress. They count against the limit of memory.
    fn footprint(&self) -> usize {
        0
    }
}

/// Something that a run does.
#[derive(Clone, Copy, Debug)]
pub enum Notice<'a> {
    /// A step of macro replacement, in the text or in a directive.
    Macro(ExpansionEvent<'a>),
    /// This `)` ends the arguments of the call that is told of next.
    ArgumentsEnded(Token),
    /// A token of a file that starts no expansion, and goes straight to the output.
    Token(Token),
    /// The expansion in the text has given these tokens to the output.
    Expanded(&'a [Token]),
    /// This line, which is a pragma, goes to the output.
    PassedOn(&'a [u8]),
    /// An expansion in the text is over, and has used up the file as far as this.
    Finished(Location),
    /// A directive has read this token, with its macros replaced.
    Read(Token),
    /// A directive, outside any skipped group or ending one, is about to be run. This is its name.
    Directive(Token),
    /// The directive has been run to this end of its line. Any file that it includes, or group that it skips, follows.
    DirectiveEnded(Location),
    /// This name has been defined.
    Defined(Token),
    /// This name, which was a macro, has been undefined.
    Undefined(Token),
    /// The `pop_macro` pragma at this location has given a name its earlier meaning, which may be none.
    Restored(Symbol, Location),
    /// `#ifdef`, `defined` or one of their kin has asked about a name.
    Tested {
        /// The name.
        name: Token,
        /// Whether it is a macro.
        defined: bool,
    },
    /// The condition of the latest directive has this outcome.
    Decided(bool),
    /// A conditional directive has been run, outside any skipped group or ending one.
    Conditional(Branch),
    /// Lines have been skipped, from the end of one directive's line to the `#` of another.
    Skipped(Location, Location),
    /// A `#pragma` or `_Pragma` at this location is about to be run. This is its text, without the word `pragma`.
    Pragma(Location, &'a [u8]),
    /// The value of this built-in macro, such as `__DATE__` or `__has_include`, is about to be worked out.
    Builtin(&'a str),
    /// The latest directive is an include, and has looked for its header.
    Included {
        /// The header's name, without its delimiters.
        name: &'a [u8],
        /// Whether those were `<` and `>`.
        angled: bool,
        /// The start of the file, if there is one.
        file: Option<Location>,
    },
    /// `__has_include` or `__has_include_next` has looked for a header.
    HasInclude {
        /// The operator, or the macro that gave it.
        at: Location,
        /// The header's name, without its delimiters.
        name: &'a [u8],
        /// Whether those were `<` and `>`.
        angled: bool,
        /// The start of the file, if there is one.
        file: Option<Location>,
    },
    /// A header has been found, and is not entered since it would give nothing.
    NotEntered {
        /// Its include guard, which is defined. There is none if `#pragma once` or `#import` is the reason.
        guard: Option<Symbol>,
    },
    /// This error or warning is about to be reported at this location.
    Diagnosed(Location, &'a Diagnostic),
    /// The file that starts here has been entered. The main file and the predefined macros count.
    Entered(Location),
    /// The innermost file has been left.
    Left,
}

/// The directives of conditional inclusion. The `cppx` crate shows this as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ConditionalKind {
    /// `#if`.
    If,
    /// `#ifdef`.
    Ifdef,
    /// `#ifndef`.
    Ifndef,
    /// `#elif`.
    Elif,
    /// `#elifdef`.
    Elifdef,
    /// `#elifndef`.
    Elifndef,
    /// `#else`.
    Else,
    /// `#endif`.
    Endif,
}

/// A conditional directive that has been run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch {
    /// Which directive it is.
    pub kind: ConditionalKind,
    /// Its name.
    pub at: Location,
    /// The name of the `#if` that it belongs to.
    pub opened_at: Location,
    /// Whether the group that it starts is taken. `None` if an earlier one was, or it starts none.
    pub is_taken: Option<bool>,
}

/// A directive that has been looked at, and not run.
#[derive(Clone, Copy, Debug)]
pub struct WrittenDirective {
    /// Its name, such as `define`.
    pub name: Token,
    /// The next two tokens, or end tokens. `<a.h>` is one token where it could name a header.
    pub operands: [Token; 2],
    /// The end of its line.
    pub end: Location,
}

/// What an observer may ask.
#[derive(Clone, Copy)]
pub struct View<'a> {
    /// The macros in force and the expansion in progress.
    pub expander: &'a Expander,
    pub(crate) sources: &'a Sources,
}

/// A location, as its file is written.
#[derive(Clone, Copy, Debug)]
pub struct Position<'a> {
    /// The path by which the file was found, or a name such as `<built-in>`.
    pub path: &'a Path,
    /// The whole text of the file, decoded and with LF for line ends.
    pub text: &'a [u8],
    /// The offset in the text.
    pub offset: usize,
    /// The line, from 1.
    pub line: u32,
    /// The column in bytes, from 1.
    pub column: u32,
    /// Whether the file is a system header.
    pub is_system: bool,
    /// Whether the text is the toolchain's or the command line's, and in no file.
    pub is_predefined: bool,
}

/// A location, as `#line` and line markers have it.
#[derive(Clone, Copy, Debug)]
pub struct Presumed<'a> {
    /// The name that `__FILE__` has there.
    pub name: &'a Path,
    /// The line, from 1. Text that is in no file has 0.
    pub line: u32,
    /// The column in bytes, likewise.
    pub column: u32,
    /// The offset in the text.
    pub offset: usize,
    /// Whether it counts as part of a system header.
    pub is_system: bool,
}

impl<'a> View<'a> {
    /// The spellings of the tokens.
    #[inline]
    pub fn lexicon(self) -> &'a Lexicon {
        &self.expander.lexicon
    }

    /// Whether two tokens might run together if they were written with nothing between them.
    pub fn would_join(self, left: Token, right: Token) -> bool {
        TokenConcatenation::CAUTIOUS.joins(left.symbol(), right.symbol(), self.lexicon())
    }

    /// The whole text that a location is in.
    pub fn text(self, location: Location) -> Option<&'a Arc<Text>> {
        self.sources.locate(location).map(|(file, _)| &file.text)
    }

    /// The text from a location to the end of its file.
    pub fn text_from(self, location: Location) -> &'a [u8] {
        self.sources.locate(location).map_or(&[], |(file, offset)| &file.text.bytes()[offset..])
    }

    /// Where a location is, whatever `#line` says.
    pub fn position(self, location: Location) -> Option<Position<'a>> {
        let (file, offset) = self.sources.locate(location)?;
        let (line, column) = file.physical(offset);
        let path = as_path(&file.path);
        let text = file.text.bytes();
        Some(Position {
            path,
            text,
            offset,
            line,
            column,
            is_system: file.is_system(offset),
            is_predefined: !file.numbered,
        })
    }

    /// Where a location is after `#line`.
    #[inline]
    pub fn presumed(self, location: Location) -> Option<Presumed<'a>> {
        let (file, offset) = self.sources.locate(location)?;
        let (name, line, column) = file.presumed(offset);
        Some(Presumed { name: as_path(name), line, column, offset, is_system: file.is_system(offset) })
    }

    /// The number of bytes before a location in its file, as that was saved.
    pub fn saved_offset(self, location: Location) -> Option<usize> {
        self.sources.locate(location).and_then(|(file, offset)| file.text.saved_offset(offset))
    }

    /// The operands of the directives that have led to a location, the innermost first, if they are known.
    pub fn include_stack(self, location: Location) -> Option<Vec<Location>> {
        self.sources.include_stack(location)
    }

    /// A location for a diagnostic, with `length` bytes marked.
    pub fn place(self, location: Location, length: usize) -> Option<Place> {
        self.sources.place(location, length)
    }
}
