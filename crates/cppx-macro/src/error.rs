//! What can go wrong, in gcc's words.

use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Lexicon, Symbol};

/// Something that the expander bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// Calls inside the arguments of calls.
    Nesting,
    /// Bytes held for an expansion, for definitions or for spellings.
    Memory,
    /// Calls in one top-level expansion, and one more for each 32 tokens that they handle.
    Calls,
    /// Tokens from one top-level expansion.
    Output,
    /// Bytes in a token made by `#` or `##`.
    TokenLength,
}

/// A value for each [`Bound`].
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "`Bound` describes them")]
pub struct Bounds {
    pub nesting: u64,
    pub memory: u64,
    pub calls: u64,
    pub output: u64,
    pub token_length: u64,
}

/// An error or warning about a definition or a call. A [`Symbol`] names the macro or the offending token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "`MacroError::message` describes them")]
pub enum MacroError {
    ExpectedParameter(Symbol),
    ExpectedCommaOrParen(Symbol),
    ExpectedParenAfterEllipsis,
    DuplicateParameter(Symbol),
    HashWithoutParameter,
    PasteAtEdge,
    PasteAtEdgeOfVaOpt,
    VaOptWithoutParen,
    NestedVaOpt,
    UnterminatedVaOpt,
    MisplacedVariadicName(Symbol),
    UnterminatedCall(Symbol),
    OperatorWithoutParen(Symbol),
    TooFewArguments { name: Symbol, wanted: u32, given: u32 },
    TooManyArguments { name: Symbol, wanted: u32, given: u32 },
    VariadicArgumentOmitted,
    InvalidPaste(Symbol, Symbol),
    StringEndsInBackslash,
    CommaPaste,
    Charize,
    NotOneCharacter,
    CommentPaste,
    CommentPasteInArgument,
    BoundExceeded(Bound),
}

impl MacroError {
    /// The kind of its diagnostic, which also says how bad it is.
    pub fn kind(self) -> DiagnosticKind {
        match self {
            Self::ExpectedParameter(_)
            | Self::ExpectedCommaOrParen(_)
            | Self::ExpectedParenAfterEllipsis
            | Self::DuplicateParameter(_)
            | Self::HashWithoutParameter
            | Self::PasteAtEdge
            | Self::PasteAtEdgeOfVaOpt
            | Self::VaOptWithoutParen
            | Self::NestedVaOpt
            | Self::UnterminatedVaOpt => DiagnosticKind::InvalidDefinition,
            Self::MisplacedVariadicName(_) => DiagnosticKind::Nonconforming,
            Self::UnterminatedCall(_) => DiagnosticKind::UnterminatedCall,
            Self::OperatorWithoutParen(_) => DiagnosticKind::InvalidBuiltin,
            Self::TooFewArguments { .. } | Self::TooManyArguments { .. } => DiagnosticKind::ArgumentCount,
            Self::VariadicArgumentOmitted | Self::CommaPaste | Self::Charize | Self::CommentPaste => {
                DiagnosticKind::Pedantic
            }
            Self::InvalidPaste(..) => DiagnosticKind::InvalidPaste,
            Self::StringEndsInBackslash => DiagnosticKind::Suspicious,
            Self::NotOneCharacter => DiagnosticKind::InvalidPaste,
            Self::CommentPasteInArgument => DiagnosticKind::Unsupported,
            Self::BoundExceeded(_) => DiagnosticKind::LimitExceeded,
        }
    }

    /// What is wrong.
    pub fn message(self, lexicon: &Lexicon) -> String {
        let show = |symbol| lexicon.display(symbol);
        match self {
            Self::ExpectedParameter(Symbol::END) => "expected parameter name before end of line".into(),
            Self::ExpectedParameter(found) => format!("expected parameter name, found \"{}\"", show(found)),
            Self::ExpectedCommaOrParen(Symbol::END) => "expected ')' before end of line".into(),
            Self::ExpectedCommaOrParen(found) => format!("expected ',' or ')', found \"{}\"", show(found)),
            Self::ExpectedParenAfterEllipsis => "expected ')' after \"...\"".into(),
            Self::DuplicateParameter(name) => format!("duplicate macro parameter \"{}\"", show(name)),
            Self::HashWithoutParameter => "'#' is not followed by a macro parameter".into(),
            Self::PasteAtEdge => "'##' cannot appear at either end of a macro expansion".into(),
            Self::PasteAtEdgeOfVaOpt => "'##' cannot appear at either end of __VA_OPT__".into(),
            Self::VaOptWithoutParen => "__VA_OPT__ must be followed by an open parenthesis".into(),
            Self::NestedVaOpt => "__VA_OPT__ may not appear in a __VA_OPT__".into(),
            Self::UnterminatedVaOpt => "unterminated __VA_OPT__".into(),
            Self::MisplacedVariadicName(name) => {
                format!("{} can only appear in the expansion of a variadic macro", show(name))
            }
            Self::UnterminatedCall(name) => format!("unterminated argument list invoking macro \"{}\"", show(name)),
            Self::OperatorWithoutParen(name) => format!("missing '(' after \"{}\"", show(name)),
            Self::TooFewArguments { name, wanted, given } => {
                format!("macro \"{}\" requires {wanted} arguments, but only {given} given", show(name))
            }
            Self::TooManyArguments { name, wanted, given } => {
                format!("macro \"{}\" passed {given} arguments, but takes just {wanted}", show(name))
            }
            Self::VariadicArgumentOmitted => {
                "the standard requires at least one argument for the \"...\" in a variadic macro".into()
            }
            Self::InvalidPaste(left, right) => {
                format!("pasting \"{}\" and \"{}\" does not give a valid preprocessing token", show(left), show(right))
            }
            Self::StringEndsInBackslash => "invalid string literal, ignoring final '\\'".into(),
            Self::CommaPaste => "pasting ',' and __VA_ARGS__ is a GNU extension".into(),
            Self::Charize => "'#@' is a Microsoft extension".into(),
            Self::CommentPaste => "a comment made by '/##/' is a Microsoft extension".into(),
            Self::NotOneCharacter => "the operand of '#@' is not one character".into(),
            Self::CommentPasteInArgument => "a comment made by '/##/' in a macro's argument is not supported".into(),
            Self::BoundExceeded(bound) => format!("past the limit on {bound:?}"),
        }
    }
}
