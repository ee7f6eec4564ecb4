//! Where tokens are, and how they got there.

use std::path::Path;

use crate::{Place, Preprocessor, Token};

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
    pub fn offset(self) -> usize {
        self.offset
    }

    /// Whether it is in a system header.
    pub fn is_system(self) -> bool {
        self.is_system
    }
}

/// One step of a token through a macro.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link<'a> {
    name: &'a str,
    parameter: Option<&'a str>,
    called_at: Location,
    defined_at: Location,
}

impl<'a> Link<'a> {
    /// The name of the macro.
    pub fn name(self) -> &'a str {
        self.name
    }

    /// The parameter whose argument held the token. There is none if the macro's body held it.
    pub fn parameter(self) -> Option<&'a str> {
        self.parameter
    }

    /// Where the name was written in the call.
    pub fn called_at(self) -> Location {
        self.called_at
    }

    /// Where the name is written in the definition. For `__LINE__` and its kin, that is in no file.
    pub fn defined_at(self) -> Location {
        self.defined_at
    }
}

impl Preprocessor {
    /// The file, line and column of a location, unless it is in no text.
    pub fn position(&self, Location(location): Location) -> Option<Position<'_>> {
        let view = self.run.engine.view();
        let (file, line, column) = view.presumed(location)?;
        let written = view.position(location)?;
        Some(Position { file, line, column, offset: written.offset, is_system: written.is_system })
    }

    /// A location with its line of source, for a [`Diagnostic`](crate::Diagnostic) of your own.
    pub fn place(&self, Location(location): Location) -> Option<Place> {
        self.run.engine.place(location)
    }

    /// The macros and arguments behind a token, from the innermost outward. A token of a file has none.
    ///
    /// This gives `None` unless [`Config::with_chains`](crate::Config::with_chains) asked for chains. To bound their
    /// memory they are forgotten in time. A chain outlasts its own expansion by 16 MiB of later ones, which is some
    /// 400,000 steps of tokens through macros, or by a quarter of [`Limit::Memory`](crate::Limit) if that is less.
    ///
    /// ```
    /// # use cppx::{Config, Preprocessor, Source};
    /// let source = Source::text("a.c", "#define ONE 1\n#define ID(x) x\nID(ONE)");
    /// let mut run = Preprocessor::new(source, &Config::new().with_chains(true))?;
    /// let one = run.next_token().unwrap();
    /// let chain: Vec<_> = run.chain(one).unwrap().map(|link| (link.name(), link.parameter())).collect();
    /// assert_eq!(chain, [("ONE", None), ("ID", Some("x"))]);
    /// # Ok::<(), cppx::Diagnostic>(())
    /// ```
    pub fn chain(&self, token: Token) -> Option<impl Iterator<Item = Link<'_>>> {
        Some(self.run.engine.links(token.pulled.trace)?.map(|link| {
            let parameters = self.run.engine.definition(link.binding).parameters;
            Link {
                name: self.name(link.name.symbol()),
                parameter: link
                    .argument
                    .map(|index| parameters.get(index as usize).map_or("", |name| self.name(name.symbol()))),
                called_at: Location(link.name.location()),
                defined_at: Location(link.binding.location()),
            }
        }))
    }
}
