//! Macros and operators whose values come from the [`Source`].

use cppx_token::{Flags, Kind, Location, Symbol, Token};

use crate::context::Role;
use crate::padding::Padding;
use crate::rescan::{BUILTIN_COST, PRAGMA_OR_FAULT_COST};
use crate::{Bound, Expander, ExpansionEvent, MacroError, Source};

/// A macro whose replacement the [`Source`] gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Builtin {
    /// Tells the source which one it is.
    pub code: u16,
    /// How it is called.
    pub form: BuiltinForm,
}

/// How a [`Builtin`] is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltinForm {
    /// By its name alone.
    Value,
    /// With an operand in parentheses. Macros are replaced as it is read, so they may even give the parentheses.
    Operator,
    /// With an operand in parentheses, as it is written.
    LiteralOperator,
    /// As an `Operator` of one string, and only on the way to the output: not in a directive or a prescan.
    Pragma,
}

/// Reading an operand is the one thing here that recurses.
const DEEPEST_OPERAND: u8 = 32;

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
        if builtin.form == BuiltinForm::Pragma && (self.in_directive || !self.calls.is_empty() || self.operands > 0) {
            return Some(name);
        }
        // gcc: under an object-like macro, even `__LINE__` in an argument from the file has the line of that macro.
        let line = self.invocation.filter(|_| !self.rules.line_of_closing_paren).unwrap_or(origin);
        let operand =
            if builtin.form == BuiltinForm::Value { Ok(Vec::new()) } else { self.operand(name, builtin.form, source) };
        if S::OBSERVES {
            let arguments = operand.as_deref().ok().filter(|_| builtin.form != BuiltinForm::Value);
            source.observe(self, ExpansionEvent::Called { name, arguments: arguments.as_slice() });
        }
        self.charge(if builtin.form == BuiltinForm::Value { BUILTIN_COST } else { PRAGMA_OR_FAULT_COST });
        let value = match operand {
            Ok(operand) => source.builtin(self, builtin, line, &operand),
            Err(fault) => {
                source.report(self, fault, Some(origin));
                (builtin.form != BuiltinForm::Pragma).then_some(Symbol::ZERO)
            }
        };
        let (start, flags) = (self.arena.len(), Flags::SYSTEM.when(name.has(Flags::SYSTEM)));
        self.arena.extend(value.map(|symbol| Token::new(symbol, flags, name.location())));
        self.enter_replacement(name, start, start as u32, origin, Padding::NONE, source);
        None
    }

    /// The tokens between an operator's parentheses.
    fn operand(&mut self, name: Token, form: BuiltinForm, source: &mut impl Source) -> Result<Vec<Token>, MacroError> {
        if self.operands == DEEPEST_OPERAND {
            return Err(MacroError::Past(Bound::Nesting));
        }
        let floor = std::mem::replace(&mut self.floor, self.calls.len());
        self.operands += 1;
        let (mut tokens, mut depth) = (Vec::new(), 0_usize);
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
                (Symbol::CLOSE_PAREN, 1) => break Ok(tokens),
                // The source says what is wrong with a pragma that has no string.
                _ if form == BuiltinForm::Pragma && (depth == 0 || !is_string || !tokens.is_empty()) => {
                    break Ok(Vec::new());
                }
                (_, 0) => break Err(MacroError::OperatorWithoutParen(name.symbol())),
                (Symbol::END, _) => break Err(MacroError::UnterminatedCall(name.symbol())),
                _ if tokens.len() >= self.most_tokens => break Err(MacroError::Past(Bound::Memory)),
                (Symbol::OPEN_PAREN, _) => depth += 1,
                (Symbol::CLOSE_PAREN, _) => depth -= 1,
                _ => {}
            }
            tokens.push(token);
        };
        (self.floor, self.operands) = (floor, self.operands - 1);
        outcome
    }

    /// The source's next token, unless an argument that is being prescanned has ended.
    #[inline(always)]
    pub(crate) fn next_from_source(&mut self, source: &mut impl Source) -> Token {
        if self.current.role == Role::Source { source.next_token(self) } else { Token::END }
    }
}
