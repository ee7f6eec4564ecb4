//! The syntax tree of a CMake file.
//!
//! The commands of a [`Script`] lie in one flat array, and each command that opens or continues a block knows where
//! its clause ends. So neither parsing, running nor dropping a script recurses, however deep its blocks go.
//! [`Script::statements`] presents the same array as a tree.

mod lexer;
mod parser;

use std::cell::OnceCell;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use cppx_token::diagnostic::{Diagnostic, Place};

/// A parsed file, or the code given to `cmake_language(EVAL)`.
#[derive(Debug)]
pub struct Script {
    source: Rc<Source>,
    /// The text of arguments that are not spelt as in the source. Spans go on from the end of the source into this.
    rewritten: Vec<u8>,
    commands: Vec<CommandData>,
    arguments: Vec<ArgumentData>,
    warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
struct Source {
    path: PathBuf,
    text: Vec<u8>,
    /// The offset of each newline. It is filled in when a place far along a line is first asked for.
    newlines: OnceCell<Vec<u32>>,
}

#[derive(Clone, Copy, Debug)]
struct Span {
    start: u32,
    end: u32,
}

impl Span {
    fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy, Debug)]
struct CommandData {
    name: Span,
    line: u32,
    /// The offset of its `)`.
    close: u32,
    role: Role,
    arguments: Span,
    /// The distance to the command that ends this clause. From the end of a block, the distance back to its start.
    partner: u32,
    /// The distance to the command that ends the whole block.
    end: u32,
}

#[derive(Clone, Copy, Debug)]
struct ArgumentData {
    text: Span,
    offset: u32,
    line: u32,
    delimiter: Delimiter,
}

/// The kinds of block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is named for the command that opens it")]
pub enum Construct {
    If,
    While,
    Foreach,
    Function,
    Macro,
    Block,
}

impl Construct {
    /// The command that opens the block.
    pub fn name(self) -> &'static str {
        match self {
            Self::If => "if",
            Self::While => "while",
            Self::Foreach => "foreach",
            Self::Function => "function",
            Self::Macro => "macro",
            Self::Block => "block",
        }
    }
}

/// The part that a command plays in the nesting of blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// None.
    Plain,
    /// It opens a block.
    Open(Construct),
    /// `elseif`.
    ElseIf,
    /// `else`.
    Else,
    /// It closes a block.
    End(Construct),
}

impl Role {
    /// The role of the command with this name, in any case.
    pub fn of(name: &[u8]) -> Self {
        use Construct::*;
        let named = |name: &[u8]| {
            let is_named = |construct: &Construct| name.eq_ignore_ascii_case(construct.name().as_bytes());
            [If, While, Foreach, Function, Macro, Block].into_iter().find(is_named)
        };
        match name.split_at_checked(3) {
            Some((end, rest)) if end.eq_ignore_ascii_case(b"end") => named(rest).map_or(Self::Plain, Self::End),
            _ if name.eq_ignore_ascii_case(b"else") => Self::Else,
            _ if name.eq_ignore_ascii_case(b"elseif") => Self::ElseIf,
            _ => named(name).map_or(Self::Plain, Self::Open),
        }
    }
}

/// How an argument is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    /// Bare. Its value is split into list items.
    Unquoted,
    /// In double quotes.
    Quoted,
    /// In `[[` and `]]`. Nothing in it is replaced.
    Bracket,
}

impl Script {
    /// Parses the bytes of a file. `path` only names it.
    pub fn parse(path: impl Into<PathBuf>, bytes: Vec<u8>) -> Result<Self, Diagnostic> {
        parser::parse(path.into(), bytes)
    }

    /// The name of the file.
    pub fn path(&self) -> &Path {
        &self.source.path
    }

    /// The warnings of the parser.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Every command in the order written, whatever block it is in.
    pub fn commands(&self) -> impl ExactSizeIterator<Item = Command<'_>> {
        (0..self.commands.len()).map(|index| self.command(index))
    }

    /// The top level of the tree.
    pub fn statements(&self) -> Statements<'_> {
        Statements { script: self, rest: 0..self.commands.len() }
    }

    #[inline]
    pub(crate) fn command(&self, index: usize) -> Command<'_> {
        Command { script: self, index }
    }

    /// A script of the commands in `range`, with the text of each argument for which `rewrite` gives another.
    pub(crate) fn rewrite<E>(
        &self,
        range: Range<usize>,
        mut rewrite: impl FnMut(Argument) -> Result<Vec<u8>, E>,
    ) -> Result<Self, E> {
        let mut copy = Self::empty(Rc::clone(&self.source));
        for command in range.map(|index| self.command(index)) {
            let first = copy.arguments.len();
            for argument in command.arguments() {
                let text = copy.keep(&rewrite(argument)?);
                copy.arguments.push(ArgumentData { text, ..*argument.data });
            }
            copy.commands.push(CommandData { arguments: Span::new(first..copy.arguments.len()), ..*command.data() });
        }
        Ok(copy)
    }

    /// The bytes of memory in use, with a fair share of what is shared.
    pub(crate) fn footprint(&self) -> usize {
        let tables = size_of_val(&self.commands[..]) + size_of_val(&self.arguments[..]);
        (self.source.text.len() + self.source.path.capacity()) / Rc::strong_count(&self.source)
            + self.rewritten.len()
            + tables
    }

    fn empty(source: Rc<Source>) -> Self {
        Self { source, rewritten: vec![], commands: vec![], arguments: vec![], warnings: vec![] }
    }

    fn keep(&mut self, text: &[u8]) -> Span {
        let start = self.source.text.len() + self.rewritten.len();
        self.rewritten.extend_from_slice(text);
        Span::new(start..start + text.len())
    }

    fn text(&self, span: Span) -> &[u8] {
        let source = &self.source.text;
        let Range { start, end } = span.range();
        source.get(start..end).unwrap_or_else(|| &self.rewritten[start - source.len()..end - source.len()])
    }
}

impl Source {
    fn new(path: PathBuf, text: Vec<u8>) -> Self {
        Self { path, text, newlines: OnceCell::new() }
    }

    fn place(&self, line: u32, offset: usize, len: usize) -> Place {
        let column = offset - self.line_start(offset) + 1;
        Place::new(&self.path, line, column as u32).with_excerpt(&self.text, offset, len)
    }

    fn line_start(&self, offset: usize) -> usize {
        const MAX_SEARCHED: usize = 1024;
        let from = offset.saturating_sub(MAX_SEARCHED);
        if let Some(newline) = memchr::memrchr(b'\n', &self.text[from..offset]) {
            return from + newline + 1;
        }
        if from == 0 {
            return 0;
        }
        let newlines =
            self.newlines.get_or_init(|| memchr::memchr_iter(b'\n', &self.text).map(|at| at as u32).collect());
        let before = &newlines[..newlines.partition_point(|&at| (at as usize) < offset)];
        before.last().map_or(0, |&newline| newline as usize + 1)
    }
}

/// One command invocation: `name(arguments)`.
#[derive(Clone, Copy, Debug)]
pub struct Command<'a> {
    script: &'a Script,
    index: usize,
}

impl<'a> Command<'a> {
    /// The name as written.
    pub fn name(self) -> &'a [u8] {
        self.script.text(self.data().name)
    }

    /// Its part in the nesting of blocks.
    pub fn role(self) -> Role {
        self.data().role
    }

    /// The arguments as written. Each inner parenthesis is an unquoted argument.
    pub fn arguments(self) -> impl ExactSizeIterator<Item = Argument<'a>> + Clone {
        self.script.arguments[self.data().arguments.range()]
            .iter()
            .map(move |data| Argument { script: self.script, data })
    }

    /// The file that it is in.
    pub fn file(self) -> &'a Path {
        self.script.path()
    }

    /// The whole text of that file.
    pub fn source(self) -> &'a [u8] {
        &self.script.source.text
    }

    /// The line of the name, from 1.
    pub fn line(self) -> u32 {
        self.data().line
    }

    /// The file, line and column of the name.
    pub fn place(self) -> Place {
        let name = self.data().name.range();
        self.script.source.place(self.line(), name.start, name.len())
    }

    /// The column of the name, and the line and column just after the `)`.
    pub fn extent(self) -> (u32, (u32, u32)) {
        let source = &self.script.source;
        let column = |offset: usize| (offset - source.line_start(offset) + 1) as u32;
        let text = self.data().name.range().start..self.data().close as usize;
        let lines = memchr::memchr_iter(b'\n', &source.text[text.clone()]).count() as u32;
        (column(text.start), (self.line() + lines, column(text.end) + 1))
    }

    pub(crate) fn index(self) -> usize {
        self.index
    }

    /// The command that ends this clause. For the end of a block, the command that opened it.
    pub(crate) fn partner(self) -> Self {
        let distance = self.data().partner as usize;
        let is_end = matches!(self.role(), Role::End(_));
        self.script.command(if is_end { self.index - distance } else { self.index + distance })
    }

    /// The command that closes the block which this one opens or continues. A plain command is its own end.
    pub fn end(self) -> Self {
        self.script.command(self.index + self.data().end as usize)
    }

    /// Every command between this one and its [end](Self::end), whatever block it is in.
    pub fn body(self) -> impl Iterator<Item = Self> + Clone {
        (self.index + 1..self.end().index).map(move |index| self.script.command(index))
    }

    fn data(self) -> &'a CommandData {
        &self.script.commands[self.index]
    }
}

/// One argument as written.
#[derive(Clone, Copy, Debug)]
pub struct Argument<'a> {
    script: &'a Script,
    data: &'a ArgumentData,
}

impl<'a> Argument<'a> {
    /// What stands between the delimiters, less line continuations. Escapes and references are still in it.
    pub fn text(self) -> &'a [u8] {
        self.script.text(self.data.text)
    }

    /// How it is written.
    pub fn delimiter(self) -> Delimiter {
        self.data.delimiter
    }

    /// The line where it starts, from 1.
    pub fn line(self) -> u32 {
        self.data.line
    }

    /// The file, line and column where it starts.
    pub fn place(self) -> Place {
        self.script.source.place(self.line(), self.data.offset as usize, self.text().len().max(1))
    }
}

/// The statements of a script or a clause.
#[derive(Clone, Debug)]
pub struct Statements<'a> {
    script: &'a Script,
    rest: Range<usize>,
}

impl<'a> Iterator for Statements<'a> {
    type Item = Statement<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        let head = self.script.command(self.rest.next()?);
        self.rest.start = head.end().index + 1;
        Some(Statement { head })
    }
}

/// A plain command, or a whole block.
#[derive(Clone, Copy, Debug)]
pub struct Statement<'a> {
    head: Command<'a>,
}

impl<'a> Statement<'a> {
    /// The plain command, or the one that opens the block.
    pub fn head(self) -> Command<'a> {
        self.head
    }

    /// Each command of the block that has a body, with that body. Only `if` has more than one.
    pub fn clauses(self) -> impl Iterator<Item = (Command<'a>, Statements<'a>)> {
        let heads = std::iter::successors(Some(self.head), |command| Some(command.partner()));
        heads
            .take_while(|head| !matches!(head.role(), Role::Plain | Role::End(_)))
            .map(|head| (head, Statements { script: head.script, rest: head.index + 1..head.partner().index }))
    }

    /// The command that closes the block.
    pub fn end(self) -> Option<Command<'a>> {
        if self.head.role() == Role::Plain { None } else { Some(self.head.end()) }
    }
}

/// A script with no name and no commands.
impl Default for Script {
    fn default() -> Self {
        Self::empty(Rc::new(Source::new(PathBuf::new(), Vec::new())))
    }
}
