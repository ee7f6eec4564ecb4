//! The expressions of `math(EXPR)`: C's integer operators on 64 bits.

use cppx_token::diagnostic::DiagnosticKind;
use smallvec::SmallVec;

use crate::number;
use crate::template::Part;

/// Each level is a frame on the machine's stack.
const MAX_DEPTH: usize = 1000;
const MAX_TOKENS: usize = 1 << 22;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum MathError {
    Syntax,
    NumberTooLarge,
    DivisionByZero,
    DivisionOverflows,
    TooDeep,
    TooLong,
}

impl MathError {
    pub(crate) fn kind(&self) -> DiagnosticKind {
        match self {
            Self::TooDeep | Self::TooLong => DiagnosticKind::LimitExceeded,
            _ => DiagnosticKind::InvalidExpression,
        }
    }
}

impl std::fmt::Display for MathError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Syntax => f.write_str("it is not an integer expression"),
            Self::NumberTooLarge => f.write_str("a number does not fit in 64 bits"),
            Self::DivisionByZero => f.write_str("it divides by zero"),
            Self::DivisionOverflows => f.write_str("a quotient does not fit in 64 bits"),
            Self::TooLong => write!(f, "its length is past the limit of {MAX_TOKENS} tokens"),
            Self::TooDeep => write!(f, "its nesting is past the limit of {MAX_DEPTH}"),
        }
    }
}

/// Something that CMake tolerates with a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MathWarning {
    StrayCharacter(u8),
    Overflow,
    ShiftOutOfRange,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token {
    Number(i64),
    /// The reference that is this part of the argument.
    Reference(usize),
    /// An operator or parenthesis. A shift is its first character.
    Symbol(u8),
}

/// An expression in postfix order. It has no unary operators: `-x` is `0 - x`, and `~x` is `-1 ^ x`.
pub(crate) struct Formula(SmallVec<[Token; 8]>);

/// The value, and the first warning on the way to it.
pub(crate) fn evaluate(text: &[u8]) -> Result<(i64, Option<MathWarning>), MathError> {
    let mut tokens = Tokens::new();
    let stray = tokenize(text, &mut tokens)?;
    let (value, warning) = Formula::parse(&tokens)?.evaluate(|_| None)?;
    Ok((value, stray.or(warning)))
}

impl Formula {
    /// The formula of an argument, if it is one whenever its references are integers.
    pub(crate) fn precompile(parts: &[Part]) -> Option<Self> {
        let mut tokens = Tokens::new();
        for (index, part) in parts.iter().enumerate() {
            match part {
                Part::Text(text) => {
                    if tokenize(text, &mut tokens) != Ok(None) {
                        return None;
                    }
                }
                _ => tokens.push(Token::Reference(index)),
            }
        }
        Self::parse(&tokens).ok()
    }

    fn parse(tokens: &[Token]) -> Result<Self, MathError> {
        let mut parser = Parser { rest: tokens, formula: Self(SmallVec::new()) };
        parser.operation(1, 0)?;
        if parser.rest.is_empty() { Ok(parser.formula) } else { Err(MathError::Syntax) }
    }

    /// `reference` gives the integer that a part of the argument stands for.
    #[inline]
    pub(crate) fn evaluate(
        &self,
        reference: impl Fn(usize) -> Option<i64>,
    ) -> Result<(i64, Option<MathWarning>), MathError> {
        let mut top = 0;
        let mut below = SmallVec::<[i64; 8]>::new();
        let mut warning = None;
        for token in &self.0 {
            match *token {
                Token::Number(number) => below.push(std::mem::replace(&mut top, number)),
                Token::Reference(part) => {
                    below.push(std::mem::replace(&mut top, reference(part).ok_or(MathError::Syntax)?))
                }
                Token::Symbol(operator) => top = apply(below.pop().unwrap_or(0), operator, top, &mut warning)?,
            }
        }
        Ok((top, warning))
    }
}

type Tokens = SmallVec<[Token; 16]>;

/// Appends the tokens of `text`, and gives the first character that is in none.
fn tokenize(mut text: &[u8], tokens: &mut Tokens) -> Result<Option<MathWarning>, MathError> {
    let mut warning = None;
    while tokens.len() <= MAX_TOKENS {
        let token;
        (token, text) = match text {
            [] => return Ok(warning),
            [b'0', b'x' | b'X', digits @ ..] if digits.first().is_some_and(u8::is_ascii_hexdigit) => {
                literal(digits, 16)?
            }
            [b'0'..=b'9', ..] => literal(text, 10)?,
            [symbol @ b'<', b'<', rest @ ..]
            | [symbol @ b'>', b'>', rest @ ..]
            | [symbol @ (b'+' | b'-' | b'*' | b'/' | b'%' | b'|' | b'&' | b'^' | b'~' | b'(' | b')'), rest @ ..] => {
                (Token::Symbol(*symbol), rest)
            }
            [other, rest @ ..] => {
                if !number::is_space(*other) {
                    warning.get_or_insert(MathWarning::StrayCharacter(*other));
                }
                text = rest;
                continue;
            }
        };
        tokens.push(token);
    }
    Err(MathError::TooLong)
}

struct Parser<'a> {
    rest: &'a [Token],
    formula: Formula,
}

fn precedence(operator: u8) -> u8 {
    match operator {
        b'*' | b'/' | b'%' => 6,
        b'+' | b'-' => 5,
        b'<' | b'>' => 4,
        b'&' => 3,
        b'^' => 2,
        b'|' => 1,
        _ => 0,
    }
}

impl Parser<'_> {
    /// An operand, and the operators after it whose precedence is at least `min_precedence`.
    fn operation(&mut self, min_precedence: u8, depth: usize) -> Result<(), MathError> {
        self.operand(depth)?;
        while let [Token::Symbol(operator), ref rest @ ..] = *self.rest
            && precedence(operator) >= min_precedence
        {
            self.rest = rest;
            self.operation(precedence(operator) + 1, depth + 1)?;
            self.formula.0.push(Token::Symbol(operator));
        }
        Ok(())
    }

    fn operand(&mut self, depth: usize) -> Result<(), MathError> {
        match *self.rest.split_off_first().ok_or(MathError::Syntax)? {
            _ if depth > MAX_DEPTH => return Err(MathError::TooDeep),
            Token::Symbol(sign @ (b'+' | b'-' | b'~')) => {
                let (left, operator) = if sign == b'~' { (-1, b'^') } else { (0, sign) };
                self.formula.0.push(Token::Number(left));
                self.operand(depth + 1)?;
                self.formula.0.push(Token::Symbol(operator));
            }
            Token::Symbol(b'(') => {
                self.operation(1, depth + 1)?;
                self.rest = self.rest.strip_prefix(&[Token::Symbol(b')')]).ok_or(MathError::Syntax)?;
            }
            Token::Symbol(_) => return Err(MathError::Syntax),
            operand => self.formula.0.push(operand),
        }
        Ok(())
    }
}

#[inline]
fn apply(left: i64, operator: u8, right: i64, warning: &mut Option<MathWarning>) -> Result<i64, MathError> {
    let (value, overflowed) = match operator {
        b'+' => left.overflowing_add(right),
        b'-' => left.overflowing_sub(right),
        b'*' => left.overflowing_mul(right),
        b'/' | b'%' if right == 0 => return Err(MathError::DivisionByZero),
        b'/' => (left.checked_div(right).ok_or(MathError::DivisionOverflows)?, false),
        b'%' => (left.checked_rem(right).ok_or(MathError::DivisionOverflows)?, false),
        b'&' => (left & right, false),
        b'^' => (left ^ right, false),
        b'|' => (left | right, false),
        _ => {
            if !(0..64).contains(&right) {
                warning.get_or_insert(MathWarning::ShiftOutOfRange);
            }
            (if operator == b'<' { left.wrapping_shl(right as u32) } else { left.wrapping_shr(right as u32) }, false)
        }
    };
    if overflowed {
        warning.get_or_insert(MathWarning::Overflow);
    }
    Ok(value)
}

#[inline]
fn literal(mut text: &[u8], radix: u32) -> Result<(Token, &[u8]), MathError> {
    let mut value: i64 = 0;
    while let [first, rest @ ..] = text
        && let Some(digit) = char::from(*first).to_digit(radix)
    {
        let shifted = value.checked_mul(radix.into());
        value = shifted.and_then(|value| value.checked_add(digit.into())).ok_or(MathError::NumberTooLarge)?;
        text = rest;
    }
    Ok((Token::Number(value), text))
}
