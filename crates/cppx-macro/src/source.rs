//! What the expander needs from whoever reads the files.

use std::ops::RangeInclusive;

use cppx_token::{Lexicon, Location, Symbol, Token};

use crate::Expander;
use crate::binding::Binding;
use crate::definition::Builtin;
use crate::error::MacroError;

/// Gives the expander the tokens of the file, the text of definitions and the values of built-in macros, and takes its
/// errors.
pub trait Source {
    /// Whether [`Self::observe`] is wanted. If not, no trace of it is compiled.
    const OBSERVES: bool = false;

    /// The next token, or an end token. Any directive on the way is run.
    fn next_token(&mut self, expander: &mut Expander) -> Token;

    /// A quicker way through a list of arguments in which `depth` parentheses are open. It may append any number of the
    /// next tokens, up to the `)` that closes the last.
    fn read_arguments(&mut self, _lexicon: &mut Lexicon, _depth: &mut usize, _tokens: &mut Vec<Token>) {}

    /// A quicker way past a list of arguments that nothing uses. If it can tell that the list is sound and has a number
    /// of arguments in this range, it may consume the list, and give the location of its `)`.
    fn skip_arguments(&mut self, _count: RangeInclusive<usize>) -> Option<Location> {
        None
    }

    /// Consumes the next token if it is `(`.
    fn take_open_paren(&mut self, expander: &mut Expander) -> bool;

    /// Passes over the rest of the line, which Microsoft's `/##/` has made a comment.
    fn skip_line(&mut self);

    /// Appends the tokens that follow the name in a macro's definition, to the end of its line.
    fn read_definition(&mut self, binding: Binding, expander: &mut Expander, tokens: &mut Vec<Token>);

    /// The replacement of a built-in macro or operator. `origin` is the place that `__LINE__` speaks of.
    fn builtin(
        &mut self,
        expander: &mut Expander,
        builtin: Builtin,
        origin: Location,
        operand: &[Token],
    ) -> Option<Symbol>;

    /// Whether a literal that `##` has given a reserved suffix, as `"a" ## b` does in C++11, is one token.
    fn allows_suffix(&mut self, expander: &mut Expander, literal: Symbol) -> bool;

    /// An identifier with its universal character names, if it is written at its location and not made by `##`.
    fn as_written(&self, name: Token, spelling: &[u8]) -> Option<Vec<u8>>;

    /// Is called when a definition is used for the first time.
    fn first_use(&mut self, _expander: &mut Expander, _name: Token) {}

    /// Reports an error or warning. With no location, it is at the last token that the source gave. After
    /// [`MacroError::BoundExceeded`], the source must give only end tokens.
    fn report(&mut self, expander: &Expander, error: MacroError, at: Option<Location>);

    /// Reports an error or warning in the call of `name`. `list` holds its arguments and its `)`, if the error is in
    /// them.
    fn report_call(&mut self, expander: &Expander, error: MacroError, name: Token, list: &[Token]);

    /// Is asked at intervals whether the work is still wanted. After `true`, the source must give only end tokens.
    fn stop_if_cancelled(&mut self, _expander: &Expander) -> bool {
        false
    }

    /// May change the locations of tokens that enter the macro called at `name`: those of the argument with this index,
    /// or else those of the replacement. Only a source that observes is asked, and not in directives.
    fn trace(&mut self, _name: Token, _binding: Binding, _argument: Option<u32>, _tokens: &mut [Token]) {}

    /// Is called with a macro's name before any `(` is looked for, and may have it left as it is. Only a source that
    /// observes is asked.
    fn may_replace(&mut self, _expander: &Expander, _name: Token) -> bool {
        true
    }

    /// Is called with the `)` of a call, just before the step that tells of that call.
    fn observe_close_paren(&mut self, _expander: &Expander, _close: Token) {}

    /// Is called with each step.
    fn observe(&mut self, _expander: &Expander, _event: ExpansionEvent<'_>) {}
}

/// A step of macro replacement. Each `Called` is matched by a `Left`, unless a bound is passed.
#[derive(Clone, Copy, Debug)]
pub enum ExpansionEvent<'a> {
    /// A macro is about to be replaced.
    Called {
        /// The name, where it was written.
        name: Token,
        /// The arguments as they were collected, one for each parameter.
        arguments: &'a [&'a [Token]],
    },
    /// The prescan of the argument with this index starts. One that holds no name to look up has none.
    PrescanStarted(usize),
    /// The latest prescan has ended with these tokens.
    PrescanEnded(&'a [Token]),
    /// `#` made a string.
    Stringized {
        /// The tokens that it was applied to.
        operand: &'a [Token],
        /// The string.
        result: Token,
    },
    /// `##` made one token of two.
    Pasted {
        /// The left and right operands.
        operands: [Token; 2],
        /// The new token.
        result: Token,
    },
    /// The body with its arguments in place, which is now rescanned.
    Substituted(&'a [Token]),
    /// The rescan has passed these tokens on: to the prescan in progress, or else to the output. What a
    /// built-in operator takes for its operand is left out.
    Passed(&'a [Token]),
    /// The rescan has read past the end of the innermost replacement, that of this name.
    Left(Token),
    /// A name was met inside its own macro, and is never replaced.
    Painted(Token),
    /// No `(` follows the name of a function-like macro.
    NotCalled(Token),
}
