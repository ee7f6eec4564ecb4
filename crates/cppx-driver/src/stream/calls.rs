//! Puts the steps of the expander together into one note for each macro that is replaced.

use cppx_macro::Binding;
use cppx_token::{Location, Token};

use crate::observer::View;

/// A macro that has been replaced. Its tokens have the locations where they were written.
#[derive(Debug)]
pub struct Call {
    /// The name.
    pub name: Token,
    /// The macro.
    pub binding: Binding,
    /// The name in the text or the directive whose expansion this is part of. That may be `name`.
    pub outermost: Location,
    /// The arguments and the `)` after them, unless the macro is object-like.
    pub list: Option<(Vec<Vec<Token>>, Token)>,
}

impl Call {
    pub(super) fn footprint(&self) -> usize {
        let arguments = self.list.iter().flat_map(|(arguments, _)| arguments);
        size_of::<Self>() + arguments.map(|tokens| size_of_val(tokens) + size_of_val(&tokens[..])).sum::<usize>()
    }
}

pub(super) struct CallRecorder {
    outermost: Location,
    /// The names whose arguments are being read, each with its outermost name. A directive among the arguments, or the
    /// operand of a built-in operator, has calls of its own meanwhile.
    open: Vec<(Token, Location)>,
    close: Option<Token>,
}

impl CallRecorder {
    /// `outermost` is where the expansion in progress started, if there is one.
    pub(super) fn new(outermost: Location) -> Self {
        Self { outermost, open: Vec::new(), close: None }
    }

    /// Takes note of a name that may be replaced.
    pub(super) fn start(&mut self, name: Token, view: View) {
        if view.expander.is_at_source() {
            self.outermost = view.sources.macro_map.written(name.location());
        }
        self.open.push((name, self.outermost));
    }

    pub(super) fn end_arguments(&mut self, close: Token) {
        self.close = Some(close);
    }

    pub(super) fn finish(&mut self, name: Token, arguments: &[&[Token]], view: View) -> Call {
        if let Some(index) = self.open.iter().rposition(|&(open, _)| open == name) {
            self.outermost = self.open[index].1;
            self.open.truncate(index);
        }
        let written = |token: &Token| token.with_location(view.sources.macro_map.written(token.location()));
        let copies = arguments.iter().map(|argument| argument.iter().map(written).collect());
        Call {
            name: written(&name),
            binding: view.expander.table.get(name.symbol()),
            outermost: self.outermost,
            list: self.close.take().map(|close| (copies.collect(), written(&close))),
        }
    }

    /// Forgets the names that led to no call. The expander must be between two tokens of its output.
    pub(super) fn settle(&mut self) {
        self.open.clear();
        self.close = None;
    }

    pub(super) fn footprint(&self) -> usize {
        size_of_val(&self.open[..])
    }
}
