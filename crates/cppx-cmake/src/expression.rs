//! The expressions of `math(EXPR)`: C's integer operators on 64 bits.

use crate::number;

/// Each level is a frame on the machine's stack.
const DEEPEST: usize = 1000;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Syntax,
    NumberTooLarge,
    DivisionByZero,
    DivisionOverflows,
    TooDeep,
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Syntax => f.write_str("it is not an integer expression"),
            Self::NumberTooLarge => f.write_str("a number does not fit in 64 bits"),
            Self::DivisionByZero => f.write_str("it divides by zero"),
            Self::DivisionOverflows => f.write_str("a quotient does not fit in 64 bits"),
            Self::TooDeep => write!(f, "its nesting is past the limit of {DEEPEST}"),
        }
    }
}

/// Something that CMake tolerates with a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    StrayCharacter(u8),
    Overflow,
    ShiftOutOfRange,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token {
    Number(i64),
    /// An operator or parenthesis. A shift is its first character.
    Symbol(u8),
    End,
}

/// The value, and the first thing that was doubtful on the way to it.
pub(crate) fn evaluate(text: &[u8]) -> Result<(i64, Option<Doubt>), Fault> {
    let mut parser = Parser { rest: text, token: Token::End, doubt: None };
    parser.advance()?;
    let value = parser.operation(1, 0)?;
    if parser.token == Token::End { Ok((value, parser.doubt)) } else { Err(Fault::Syntax) }
}

struct Parser<'a> {
    rest: &'a [u8],
    token: Token,
    doubt: Option<Doubt>,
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
    #[inline]
    fn advance(&mut self) -> Result<(), Fault> {
        loop {
            (self.token, self.rest) = match self.rest {
                [] => (Token::End, self.rest),
                [b'0', b'x' | b'X', digits @ ..] if digits.first().is_some_and(u8::is_ascii_hexdigit) => {
                    literal(digits, 16)?
                }
                [b'0'..=b'9', ..] => literal(self.rest, 10)?,
                [symbol @ b'<', b'<', rest @ ..]
                | [symbol @ b'>', b'>', rest @ ..]
                | [symbol @ (b'+' | b'-' | b'*' | b'/' | b'%' | b'|' | b'&' | b'^' | b'~' | b'(' | b')'), rest @ ..] => {
                    (Token::Symbol(*symbol), rest)
                }
                [other, rest @ ..] => {
                    if !number::is_space(*other) {
                        self.doubt.get_or_insert(Doubt::StrayCharacter(*other));
                    }
                    self.rest = rest;
                    continue;
                }
            };
            return Ok(());
        }
    }

    /// An operand, and the operators after it whose precedence is at least `weakest`.
    fn operation(&mut self, weakest: u8, depth: usize) -> Result<i64, Fault> {
        let mut left = self.operand(depth)?;
        while let Token::Symbol(operator) = self.token
            && precedence(operator) >= weakest
        {
            self.advance()?;
            let right = self.operation(precedence(operator) + 1, depth + 1)?;
            left = self.apply(left, operator, right)?;
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<i64, Fault> {
        if depth > DEEPEST {
            return Err(Fault::TooDeep);
        }
        let token = self.token;
        self.advance()?;
        match token {
            Token::Number(number) => Ok(number),
            Token::Symbol(b'+') => self.operand(depth + 1),
            Token::Symbol(b'~') => Ok(!self.operand(depth + 1)?),
            Token::Symbol(b'-') => self.operand(depth + 1).and_then(|operand| self.apply(0, b'-', operand)),
            Token::Symbol(b'(') => {
                let value = self.operation(1, depth + 1)?;
                if self.token == Token::Symbol(b')') { self.advance().map(|()| value) } else { Err(Fault::Syntax) }
            }
            _ => Err(Fault::Syntax),
        }
    }

    #[inline]
    fn apply(&mut self, left: i64, operator: u8, right: i64) -> Result<i64, Fault> {
        let (value, overflowed) = match operator {
            b'+' => left.overflowing_add(right),
            b'-' => left.overflowing_sub(right),
            b'*' => left.overflowing_mul(right),
            b'/' | b'%' if right == 0 => return Err(Fault::DivisionByZero),
            b'/' => (left.checked_div(right).ok_or(Fault::DivisionOverflows)?, false),
            b'%' => (left.checked_rem(right).ok_or(Fault::DivisionOverflows)?, false),
            b'&' => (left & right, false),
            b'^' => (left ^ right, false),
            b'|' => (left | right, false),
            _ => {
                if !(0..64).contains(&right) {
                    self.doubt.get_or_insert(Doubt::ShiftOutOfRange);
                }
                (
                    if operator == b'<' { left.wrapping_shl(right as u32) } else { left.wrapping_shr(right as u32) },
                    false,
                )
            }
        };
        if overflowed {
            self.doubt.get_or_insert(Doubt::Overflow);
        }
        Ok(value)
    }
}

#[inline]
fn literal(mut text: &[u8], radix: u32) -> Result<(Token, &[u8]), Fault> {
    let mut value: i64 = 0;
    while let [first, rest @ ..] = text
        && let Some(digit) = char::from(*first).to_digit(radix)
    {
        let shifted = value.checked_mul(radix.into());
        (value, text) = (shifted.and_then(|value| value.checked_add(digit.into())).ok_or(Fault::NumberTooLarge)?, rest);
    }
    Ok((Token::Number(value), text))
}
