//! A macro's body in the form that substitution runs: a list of steps.
//!
//! The tokens and steps of all bodies lie in a few shared vectors, and a body is a set of spans of those.

use cppx_token::Token;
use rustc_hash::FxHashMap;

use crate::definition::{Builtin, Definition, Shape};
use crate::padding::Padding;
use crate::span::Span;

/// The index of a body in [`Bodies`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BodyId(pub(crate) u32);

impl BodyId {
    /// Not compiled. As a body it is empty.
    pub(crate) const NONE: Self = Self(0);
}

/// A compiled definition.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Body {
    pub(crate) shape: Shape,
    pub(crate) builtin: Option<Builtin>,
    /// It has parameters and uses none, as `assert` does under `NDEBUG`.
    pub(crate) ignores_arguments: bool,
    pub(crate) parameters: Span,
    pub(crate) replacement: Span,
    pub(crate) steps: Span,
    /// The parameters whose arguments are prescanned, in the order of their first use.
    pub(crate) prescans: Span,
}

/// Appends one operand to the replacement.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) operand: Operand,
    /// Whether `##` comes before the operand.
    pub(crate) pasted: bool,
    /// The padding before it. There is none for tokens of the body, after `##`, or at the start.
    pub(crate) before: Padding,
    /// The padding after it. There is none for tokens of the body, or before `##`.
    pub(crate) after: Padding,
}

/// What a step appends. A parameter is known by its index.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    /// Tokens of the body itself.
    Tokens(Span),
    /// An argument after its prescan.
    Expanded(u32),
    /// An argument as it was collected, because it is next to `##`.
    Raw(u32),
    /// The comma of `x, ## __VA_ARGS__`, where no other token of the body comes just before it.
    OptionalComma(Span),
    /// `#parameter`, where `hash` is the index of the `#` token.
    Stringized { parameter: u32, hash: u32 },
    /// `__VA_OPT__`, which holds so many of the steps that follow.
    VaOpt { steps: u32 },
    /// `#__VA_OPT__`, likewise.
    StringizedVaOpt { steps: u32, hash: u32 },
    /// The whole body under clang's rules, as a span of [`Bodies::pieces`].
    Pieces(Span),
}

/// What a [`Step`] is to gcc's substitution, this is to clang's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub(crate) kind: PieceKind,
    /// Whether white space comes before it, other than after `##`.
    pub(crate) is_spaced: bool,
    pub(crate) follows_paste: bool,
    pub(crate) precedes_paste: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum PieceKind {
    /// Tokens of the body itself.
    Tokens(Span),
    Parameter(u32),
    /// `#parameter`.
    Quoted(u32, Quote),
    /// `__VA_OPT__`, which holds so many of the pieces that follow. White space may be anywhere between its
    /// parentheses, and just before the second.
    VaOpt {
        pieces: u32,
        quote: Option<Quote>,
        holds_space: bool,
        ends_in_space: bool,
    },
}

/// A `#`, or Microsoft's `#@`, which makes a character constant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quote {
    /// The index of the `#` token.
    pub(crate) hash: u32,
    pub(crate) is_character: bool,
}

/// Every body that has been compiled.
pub(crate) struct Bodies {
    bodies: Vec<Body>,
    pub(crate) tokens: Vec<Token>,
    pub(crate) steps: Vec<Step>,
    pub(crate) pieces: Vec<Piece>,
    pub(crate) prescans: Vec<u32>,
    /// Under clang's rules, by the number of a body: its prescans if each `__VA_OPT__` is left out, where they differ.
    pub(crate) prescans_without_va_opt: FxHashMap<u32, Span>,
}

impl Default for Bodies {
    fn default() -> Self {
        Self {
            bodies: vec![Body::default()],
            tokens: Vec::new(),
            steps: Vec::new(),
            pieces: Vec::new(),
            prescans: Vec::new(),
            prescans_without_va_opt: FxHashMap::default(),
        }
    }
}

impl Bodies {
    #[inline(always)]
    pub(crate) fn get(&self, id: BodyId) -> &Body {
        &self.bodies[id.0 as usize]
    }

    pub(crate) fn definition(&self, id: BodyId) -> Definition<'_> {
        let Body { shape, parameters, replacement, .. } = *self.get(id);
        Definition {
            shape,
            parameters: &self.tokens[parameters.range()],
            replacement: &self.tokens[replacement.range()],
        }
    }

    pub(crate) fn footprint(&self) -> usize {
        size_of_val(&self.bodies[..])
            + size_of_val(&self.tokens[..])
            + size_of_val(&self.steps[..])
            + size_of_val(&self.pieces[..])
    }

    pub(crate) fn push(&mut self, body: Body) -> BodyId {
        self.bodies.push(body);
        BodyId(self.bodies.len() as u32 - 1)
    }

    pub(crate) fn add_builtin(&mut self, builtin: Builtin) -> BodyId {
        self.push(Body { builtin: Some(builtin), ..Body::default() })
    }
}
