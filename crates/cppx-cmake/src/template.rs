//! Arguments, split once into literal text and references.
//!
//! A template is only ever a fast path. What an argument means is defined on its text: macro parameters are replaced,
//! and the result is scanned. Whenever filling in a template might give anything else, the text is used.

use crate::name::Name;
use crate::name_table::NameTable;
use crate::reference::{self, Dialect, Domain, Piece, Scanner};
use crate::syntax::{Argument, Delimiter};
use crate::value::{Value, list};

/// References nested deeper than this are left to the scanner, which does not recurse.
const MAX_DEPTH: usize = 8;

pub(crate) struct Template {
    pub(crate) shape: Shape,
    /// Whether the value is split into list items.
    pub(crate) unquoted: bool,
}

pub(crate) enum Shape {
    /// Always exactly this one argument.
    Constant(Value),
    /// A single reference, whose value is shared and not copied.
    Whole(Reference),
    Parts(Box<[Part]>),
    /// It has to be scanned each time.
    Text,
}

pub(crate) enum Part {
    Text(Value),
    Reference(Reference),
    /// A reference whose name has to be worked out, or that is not to a normal variable.
    Indirect(Domain, Box<[Part]>),
}

#[derive(Clone, Copy)]
pub(crate) enum Reference {
    Variable(Name),
    /// Something that a macro call replaces. `ARGV<n>` is the variable of that name if there are too few arguments.
    Parameter(Parameter, Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parameter {
    Argument(u32),
    Argc,
    Argn,
    Argv,
}

impl Parameter {
    /// What `${spelling}` is replaced with in a macro with these parameters.
    pub(crate) fn find(spelling: &[u8], parameters: &[Name], names: &NameTable) -> Option<Self> {
        if let Some(position) = parameters.iter().position(|&name| names.spelling(name) == spelling) {
            return Some(Self::Argument(position as u32));
        }
        match spelling.strip_prefix(b"ARG")? {
            b"C" => Some(Self::Argc),
            b"N" => Some(Self::Argn),
            b"V" => Some(Self::Argv),
            [b'V', digits @ ..] if matches!(digits, [b'0'] | [b'1'..=b'9', ..]) => {
                str::from_utf8(digits).ok()?.parse().ok().map(Self::Argument)
            }
            _ => None,
        }
    }
}

impl Template {
    /// Whether what it gives is known only at run time, and is split.
    #[inline]
    pub(crate) fn may_be_any_words(&self) -> bool {
        self.unquoted && !matches!(self.shape, Shape::Constant(_))
    }

    /// `parameters` are those of the macro whose body the argument is in.
    pub(crate) fn compile(argument: Argument, parameters: Option<&[Name]>, names: &mut NameTable) -> Self {
        let text = argument.text();
        let unquoted = argument.delimiter() == Delimiter::Unquoted;
        let is_literal =
            argument.delimiter() == Delimiter::Bracket || !text.iter().any(|byte| matches!(byte, b'$' | b'\\'));
        let parts = if is_literal {
            if !unquoted || is_one_item(text) {
                return Self { shape: Shape::Constant(names.literal(text)), unquoted };
            }
            Some(vec![Part::Text(Value::new(text))])
        } else if parameters.is_some_and(|parameters| replacement_may_change_syntax(text, parameters, names)) {
            None
        } else {
            Compiler { scanner: Scanner::new(text, Dialect::Argument), parameters, names }
                .parts(0)
                .map(|(parts, _)| parts)
        };
        let shape = parts.map_or(Shape::Text, |parts| match &parts[..] {
            [Part::Text(text)] if !unquoted || text.is_one_word() => Shape::Constant(text.clone()),
            [Part::Reference(reference)] => Shape::Whole(*reference),
            _ => Shape::Parts(parts.into()),
        });
        Self { shape, unquoted }
    }
}

fn is_one_item(text: &[u8]) -> bool {
    !text.is_empty() && !list::has_semicolon(text)
}

/// Whether replacing parameters in `text` could make or break a reference or an escape, as in `\${a}` and `$${a}`.
fn replacement_may_change_syntax(text: &[u8], parameters: &[Name], names: &NameTable) -> bool {
    let touches_syntax =
        |at: usize| text[..at].ends_with(b"\\") || reference::skip_name(&text[at + 1..]).starts_with(b"$");
    let has_other_characters = |&name: &Name| !reference::skip_name(names.spelling(name)).is_empty();
    memchr::memchr_iter(b'$', text).any(touches_syntax) || parameters.iter().any(has_other_characters)
}

struct Compiler<'a> {
    scanner: Scanner<'a>,
    parameters: Option<&'a [Name]>,
    names: &'a mut NameTable,
}

impl Compiler<'_> {
    /// The parts up to the end of the text or of the open reference. `None` leaves the argument to the scanner.
    fn parts(&mut self, depth: usize) -> Option<(Vec<Part>, Domain)> {
        let mut parts = Vec::new();
        loop {
            match self.scanner.next().ok()? {
                None => return Some((parts, Domain::Normal)),
                Some(Piece::Close(domain)) => return Some((parts, domain)),
                Some(Piece::Text(more)) => match parts.last_mut() {
                    Some(Part::Text(text)) => text.append(more),
                    _ => parts.push(Part::Text(Value::new(more))),
                },
                Some(Piece::Open) if depth < MAX_DEPTH => parts.push(self.reference(depth + 1)?),
                Some(Piece::Open | Piece::At(_)) => return None,
            }
        }
    }

    fn reference(&mut self, depth: usize) -> Option<Part> {
        let before = self.scanner.remaining();
        let (parts, domain) = self.parts(depth)?;
        let ([Part::Text(spelling)], Domain::Normal) = (&parts[..], domain) else {
            return Some(Part::Indirect(domain, parts.into()));
        };
        let name = self.names.intern(spelling).ok().filter(|&name| name != Name::CMAKE_CURRENT_LIST_LINE)?;
        // A name that is spelt with an escape, as in `${a\-b}`, is not the parameter's.
        let has_no_escape = before - self.scanner.remaining() == spelling.len() + 1;
        if has_no_escape
            && let Some(parameters) = self.parameters
            && let Some(parameter) = Parameter::find(spelling, parameters, self.names)
        {
            return Some(Part::Reference(Reference::Parameter(parameter, name)));
        }
        Some(Part::Reference(Reference::Variable(name)))
    }
}
