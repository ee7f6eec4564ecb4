//! Feeds the tokens of a controlling expression to the evaluator.

use cppx_macro::{Expander, Shape};
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Flags, Kind, Location, Symbol, Token};
use cppx_toolchain::{Behavior, Warning};

use super::Directive;
use crate::condition::{self, Evaluator, ExpressionError, ShiftCount, SignChange, Value};
use crate::limits::Limit;
use crate::reader::{Reader, Reading};
use crate::standard::Since;

/// Where the tokens of an expression come from.
pub(super) enum Operands<'a> {
    /// The rest of the line.
    Line,
    /// These, whose macros have been replaced.
    Expanded(std::slice::Iter<'a, Token>),
}

/// An error has been reported.
struct Reported;

impl Reader {
    pub(super) fn controlling_expression(&mut self, directive: Directive, expander: &mut Expander) -> bool {
        let suspension = expander.suspend();
        let value = if self.standard.works_on_text(&self.options) {
            self.read_traditional_condition(expander, |reader, expander| {
                reader.expression(Operands::Line, directive, expander)
            })
        } else {
            self.expression(Operands::Line, directive, expander)
        };
        expander.resume(suspension);
        value.is_some_and(Value::is_true)
    }

    pub(super) fn expression(
        &mut self,
        mut operands: Operands,
        directive: Directive,
        expander: &mut Expander,
    ) -> Option<Value> {
        let is_unsigned = self.standard.has(Behavior::ShiftCountIsUnsigned);
        let mut evaluator = Evaluator::new(if is_unsigned { ShiftCount::Unsigned } else { ShiftCount::Signed });
        loop {
            let token = match &mut operands {
                Operands::Line => self.next_expanded(expander),
                Operands::Expanded(tokens) => *tokens.next().unwrap_or(&Token::END),
            };
            let kind = expander.lexicon.kind(token.symbol());
            let outcome = match kind {
                _ if token.is_end() => evaluator.finish().map(Some),
                Kind::Comment => continue,
                Kind::Identifier if let Some(&operator) = self.named_operators.get(&token.symbol()) => {
                    evaluator.operator(operator).map(|()| None)
                }
                _ if token.is_hash() && !self.standard.has(Behavior::NoAssertions)
                    || matches!(kind, Kind::Identifier | Kind::Number | Kind::Character) =>
                {
                    let value = self.operand(token, kind, &mut operands, evaluator.is_evaluating(), expander).ok()?;
                    evaluator.value(value).map(|()| None)
                }
                _ if token.is(Symbol::COMMA)
                    && self.standard.has(Behavior::CommaNeedsParentheses)
                    && !evaluator.is_enclosed() =>
                {
                    Err(ExpressionError::NotAnOperator)
                }
                _ => {
                    let outcome = evaluator.operator(token.symbol());
                    // C17 6.6p3: `#if 1, 2` is not allowed, though from C99 on `#if 0 && (1, 2)` is.
                    if token.is(Symbol::COMMA)
                        && (evaluator.is_evaluating() || !self.standard.is_at_least(Since::C99_CXX11))
                    {
                        let at = self.on_this_line(token.location());
                        self.diagnose(DiagnosticKind::Pedantic, at, "comma operator in operand of #if", expander);
                    }
                    outcome.map(|()| None)
                }
            };
            let at = token.location();
            if std::mem::take(&mut evaluator.overflowed) {
                self.diagnose(
                    Warning::Overflow,
                    self.on_this_line(at),
                    "integer overflow in preprocessor expression",
                    expander,
                );
            }
            if let Some(change) = evaluator.sign_change {
                evaluator.sign_change = None;
                self.diagnose_sign_change(change, at, expander);
            }
            match outcome {
                Ok(None) if evaluator.depth() as u64 > self.options.limits.get(Limit::Nesting) => {
                    self.limit_exceeded(Limit::Nesting, self.on_this_line(at), expander);
                    return None;
                }
                Ok(None) => {}
                Ok(value) => return value,
                Err(error) => {
                    self.expression_error(token, describe(error, token, directive, expander), expander);
                    return None;
                }
            }
        }
    }

    #[inline]
    fn operand(
        &mut self,
        token: Token,
        kind: Kind,
        operands: &mut Operands,
        is_evaluated: bool,
        expander: &mut Expander,
    ) -> Result<Value, Reported> {
        let spelling = expander.lexicon.spelling(token.symbol());
        let constant = match kind {
            Kind::Number => condition::integer(spelling, self.standard),
            Kind::Character => {
                self.check_character_form(token, expander);
                condition::character(spelling, self.standard, &self.state.loader.toolchain)
            }
            _ if token.is(Symbol::DEFINED) && matches!(operands, Operands::Line) => {
                return self.defined(token, expander);
            }
            Kind::Identifier => return Ok(self.identifier(token, is_evaluated, expander)),
            _ => return self.test_assertion(token, expander).map(Value::from).ok_or(Reported),
        };
        let (value, warning) = constant.map_err(|message| self.expression_error(token, message, expander))?;
        if let Some(warning) = warning {
            self.diagnose_constant(warning, token, expander);
        }
        if kind == Kind::Number {
            self.check_integer_form(token, expander);
        }
        Ok(value)
    }

    #[cold]
    fn diagnose_sign_change(&mut self, change: SignChange, at: Location, expander: &Expander) {
        let counts = match change.operator {
            Symbol::OR | Symbol::AND | Symbol::COMMA | Symbol::SHIFT_LEFT | Symbol::SHIFT_RIGHT => false,
            operator if self.standard.has(Behavior::WarnsOfEvaluatedSignChanges) => {
                change.is_evaluated && operator != Symbol::COLON
            }
            operator => !matches!(operator, Symbol::EQUAL | Symbol::NOT_EQUAL),
        };
        if counts {
            let message =
                format!("an operand of \"{}\" changes sign when promoted", expander.lexicon.display(change.operator));
            self.diagnose(Warning::SignChange, self.on_this_line(at), message, expander);
        }
    }

    fn expression_error(&mut self, token: Token, message: impl Into<String>, expander: &Expander) -> Reported {
        self.diagnose(DiagnosticKind::InvalidExpression, self.on_this_line(token.location()), message, expander);
        Reported
    }

    /// A location in the directive: `at`, or if that is in a macro's body, the end of the call.
    fn on_this_line(&self, at: Location) -> Location {
        let last = self.last_token.location();
        if matches!(self.reading, Reading::Directive(hash) if (hash..=last).contains(&at)) { at } else { last }
    }

    /// C17 6.10.1p4: a name that is left over counts as zero.
    fn identifier(&mut self, name: Token, is_evaluated: bool, expander: &mut Expander) -> Value {
        let spelling = expander.lexicon.spelling(name.symbol());
        let has_booleans = self.standard.is_cxx()
            || self.standard.is_at_least(Since::C23_CXX98) && self.standard.has(Behavior::BooleansInC23);
        if has_booleans && matches!(spelling, b"true" | b"false") {
            return (spelling == b"true").into();
        }
        if is_evaluated && let Some(warning) = self.warning_for_undefined(spelling) {
            let message = format!("\"{}\" is not defined, evaluates to 0", expander.lexicon.display(name.symbol()));
            self.diagnose(warning, name.location(), message, expander);
        }
        false.into()
    }

    fn warning_for_undefined(&self, name: &[u8]) -> Option<Warning> {
        if name == b"true" && self.warns(Warning::UndefTrue) {
            Some(Warning::UndefTrue)
        } else if self.warns(Warning::Undef) {
            Some(Warning::Undef)
        } else if self.initial_warnings.has_undef_prefix(name) {
            Some(Warning::UndefPrefix)
        } else {
            None
        }
    }

    #[inline]
    fn defined(&mut self, operator: Token, expander: &mut Expander) -> Result<Value, Reported> {
        // C17 6.10.1p4: `#define D defined(X)` and `#if D` is undefined, though the compilers agree on it.
        if !expander.is_at_source() && matches!(self.reading, Reading::Directive(_)) {
            let message = "this use of \"defined\" may not be portable";
            let innermost = expander.chain().next().map(|name| expander.table.get(name.symbol()));
            let is_call = innermost.is_some_and(|binding| expander.definition(binding).shape != Shape::Object);
            let warning = if is_call { Warning::CallExpandsToDefined } else { Warning::ExpansionToDefined };
            self.diagnose(warning, self.on_this_line(operator.location()), message, expander);
        }
        let first = self.next_unexpanded(expander);
        let name = if first.is(Symbol::OPEN_PAREN) { self.next_unexpanded(expander) } else { first };
        let is_name = name.has(Flags::CANDIDATE) || expander.lexicon.kind(name.symbol()) == Kind::Identifier;
        if !is_name
            || self.named_operators.contains_key(&name.symbol()) && !self.allows_operator_as_name(name, expander)
        {
            return Err(self.expression_error(operator, "operator \"defined\" requires an identifier", expander));
        }
        if first.is(Symbol::OPEN_PAREN) && !self.next_unexpanded(expander).is(Symbol::CLOSE_PAREN) {
            return Err(self.expression_error(operator, "missing ')' after \"defined\"", expander));
        }
        self.check_variadic_name(name, expander);
        Ok(self.is_defined(name, expander).into())
    }
}

fn describe(error: ExpressionError, token: Token, directive: Directive, expander: &Expander) -> String {
    let found = expander.lexicon.display(token.symbol());
    match error {
        ExpressionError::Empty => format!("{directive} with no expression"),
        ExpressionError::EmptyParentheses => "missing expression between '(' and ')'".into(),
        ExpressionError::MissingOperator => format!("missing binary operator before token \"{found}\""),
        ExpressionError::NoLeftOperand => format!("operator '{found}' has no left operand"),
        ExpressionError::NoRightOperand(operator) => {
            format!("operator '{}' has no right operand", expander.lexicon.display(operator))
        }
        ExpressionError::NotAnOperator => format!("token \"{found}\" is not valid in preprocessor expressions"),
        ExpressionError::UnclosedParenthesis => "missing ')' in expression".into(),
        ExpressionError::UnopenedParenthesis => "missing '(' in expression".into(),
        ExpressionError::QuestionWithoutColon => "'?' without following ':'".into(),
        ExpressionError::ColonWithoutQuestion => "':' without preceding '?'".into(),
        ExpressionError::DivisionByZero => format!("division by zero in {directive}"),
    }
}
