//! Macros and operators whose values come from the [`Source`].

use cppx_token::{Flags, Kind, Location, Symbol, Token};

use crate::Expander;
use crate::definition::{Builtin, BuiltinForm};
use crate::error::{Bound, MacroError};
use crate::fuel::{BUILTIN_OPERATOR_COST, BUILTIN_VALUE_COST};
use crate::padding::Padding;
use crate::source::{ExpansionEvent, Source};

/// How deep operators may lie in each other's operands. To read one is the only recursion that the input controls.
const MAX_OPERAND_DEPTH: u8 = 32;

impl Expander {
    /// Replaces a built-in macro, or gives its name back.
    #[inline(never)]
    pub(crate) fn replace_builtin<S: Source>(
        &mut self,
        name: Token,
        builtin: Builtin,
        origin: Location,
        source: &mut S,
    ) -> Option<Token> {
        // `_Pragma` in an argument is not run by the prescan, but each time that the body hands it to the output.
        let is_pragma = matches!(builtin.form, BuiltinForm::Pragma | BuiltinForm::PragmaOfTokens);
        if is_pragma && (self.in_directive || !self.calls.is_empty() || self.operand_depth > 0) {
            return Some(name);
        }
        // gcc: with `#define alias f`, `__LINE__` among the arguments of `alias(…)` is the line of `alias`, however
        // many lines the call takes.
        let line = match self.invocation {
            Some(invocation) if !self.rules.line_of_closing_paren => invocation,
            _ => origin,
        };
        let has_operand = builtin.form != BuiltinForm::Value;
        let operand = if has_operand { self.read_operand(name, builtin.form, source) } else { Ok(Vec::new()) };
        // Microsoft: `__identifier(f)(1)` is no call, and `id(__identifier(f))(1)` is one.
        if builtin.form == BuiltinForm::Name
            && let Ok([token]) = operand.as_deref()
        {
            self.charge(BUILTIN_OPERATOR_COST);
            let symbol = source.builtin(self, builtin, line, &[*token]).unwrap_or(token.symbol());
            let is_candidate = self.lexicon.kind(symbol) == Kind::Identifier && !token.has(Flags::PAINTED);
            // In the output, the space before the operator may be all that parts the token from the one before.
            let space = Flags::SPACE.when(self.calls.is_empty() && name.has(Flags::SPACE));
            let token = token.with_symbol(symbol).with_location(name.location()).with(space);
            self.pending = Padding::CLOSE;
            return Some(token.with(Flags::BOUNDARY | Flags::CANDIDATE.when(is_candidate)));
        }
        if S::OBSERVES {
            let arguments: &[&[Token]] = match &operand {
                Ok(tokens) if has_operand => &[tokens],
                _ => &[],
            };
            source.observe(self, ExpansionEvent::Called { name, arguments });
        }
        self.charge(if has_operand { BUILTIN_OPERATOR_COST } else { BUILTIN_VALUE_COST });
        let value = match operand {
            Ok(operand) => source.builtin(self, builtin, line, &operand),
            Err(error) => {
                source.report(self, error, Some(origin));
                // A malformed `__has_include` counts as 0, so that its `#if` has no second error.
                if is_pragma { None } else { Some(Symbol::ZERO) }
            }
        };
        let start = self.arena.len();
        if let Some(symbol) = value {
            self.arena.push(Token::new(symbol, Flags::SYSTEM.when(name.has(Flags::SYSTEM)), name.location()));
        }
        self.enter_replacement(name, start, start as u32, origin, Padding::NONE, source);
        None
    }

    /// The tokens between an operator's parentheses.
    fn read_operand(
        &mut self,
        name: Token,
        form: BuiltinForm,
        source: &mut impl Source,
    ) -> Result<Vec<Token>, MacroError> {
        if self.operand_depth == MAX_OPERAND_DEPTH {
            return Err(MacroError::BoundExceeded(Bound::Nesting));
        }
        let calls_outside = std::mem::replace(&mut self.calls_outside_operand, self.calls.len());
        self.operand_depth += 1;
        let mut tokens = Vec::new();
        let mut depth = 0_usize;
        let outcome = loop {
            let token = if form == BuiltinForm::LiteralOperator {
                self.next_unexpanded(source)
            } else {
                self.next_token(source)
            };
            let is_string = self.lexicon.kind(token.symbol()) == Kind::String;
            match (token.symbol(), depth) {
                (Symbol::OPEN_PAREN, 0) => {
                    depth = 1;
                    continue;
                }
                (Symbol::CLOSE_PAREN, 1) => {
                    source.observe_close_paren(self, token);
                    break Ok(tokens);
                }
                // The source says what is wrong with a pragma that has no string.
                _ if form == BuiltinForm::Pragma && (depth == 0 || !is_string || !tokens.is_empty()) => {
                    break Ok(Vec::new());
                }
                (_, 0) => break Err(MacroError::OperatorWithoutParen(name.symbol())),
                (Symbol::END, _) => break Err(MacroError::UnterminatedCall(name.symbol())),
                _ if tokens.len() >= self.max_tokens => break Err(MacroError::BoundExceeded(Bound::Memory)),
                (Symbol::OPEN_PAREN, _) => depth += 1,
                (Symbol::CLOSE_PAREN, _) => depth -= 1,
                _ => {}
            }
            tokens.push(token);
        };
        self.calls_outside_operand = calls_outside;
        self.operand_depth -= 1;
        outcome
    }
}
