//! `#if` expressions, against a second evaluator that is written the plain way.
//!
//! The input is a line of letters that choose the language, and then the expression.

use std::iter::Peekable;
use std::slice::Iter;

use crate::assert_same_text;
use crate::output::{Output, lines};
use crate::setup::{Setup, split_line};

/// Checks one input.
pub fn check(input: &[u8]) {
    let (letters, rest) = split_line(input);
    let expression = split_line(rest).0;
    let mut setup = Setup::new(letters);
    setup.options.output.omit_line_markers = true;
    let evaluate = |before: &str, after: &str| {
        Output::of(
            setup.start(&[before.as_bytes(), expression, after.as_bytes(), b"\nyes\n#else\nno\n#endif"].concat()),
        )
    };
    let plain = evaluate("#if ", "");
    // What follows puts the expression inside others, so its tokens must end where it does, which `@` marks.
    if plain.hit_a_limit()
        || !expression.iter().all(|byte| (b' '..=b'~').contains(byte) && *byte != b'@')
        || crate::contains(expression, "??")
    {
        return;
    }
    let read = lines(&[b" ", expression, b" @"].concat(), setup.dialect());
    let Some([tokens @ .., end]) = read.first().map(|line| &line.tokens[..]) else { return };
    if end != "@" || tokens.iter().any(|token| token == "\\" || token == "__LINE__") {
        return;
    }
    if !plain.failed {
        let in_macro = evaluate("#define EXPRESSION_ ", "\n#if 0\n#elif EXPRESSION_");
        assert_same_text(&plain.text, &in_macro.text, "an expression means the same in a macro");
    }
    if tokens.iter().all(|token| Number::read(token).is_some() || is_operator(token)) {
        let expected = Evaluator { tokens: tokens.iter().peekable() }.whole();
        assert_eq!(plain.failed, expected.is_none(), "just the malformed expressions are refused");
        let Some(Number { bits, unsigned }) = expected else { return };
        // Zero less one is negative only in a signed type.
        for exact in [
            evaluate("#if (", &format!(") == {bits}u")),
            evaluate("#if ((", &format!(") * 0 - 1 > 0) == {}", u8::from(unsigned))),
        ] {
            assert!(exact.hit_a_limit() || exact.text == b"yes\n", "the value is {bits}, unsigned: {unsigned}");
        }
    }
}

/// The binary operators, from the loosest to the tightest.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

fn is_operator(token: &str) -> bool {
    LEVELS.iter().any(|level| level.contains(&token)) || ["(", ")", "?", ":", ",", "!", "~"].contains(&token)
}

#[derive(Clone, Copy)]
struct Number {
    bits: u64,
    unsigned: bool,
}

impl Number {
    fn read(token: &str) -> Option<Self> {
        if !token.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return None;
        }
        let digits = token.strip_suffix(['u', 'U']).unwrap_or(token);
        let bits = match digits.strip_prefix("0x") {
            Some(digits) => u64::from_str_radix(digits, 16).ok()?,
            None => u64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }).ok()?,
        };
        Some(Self { bits, unsigned: digits != token || bits > i64::MAX as u64 })
    }

    fn truth(truth: bool) -> Self {
        Self { bits: truth.into(), unsigned: false }
    }

    fn is_negative(self) -> bool {
        !self.unsigned && (self.bits as i64) < 0
    }

    /// One place at a time. A negative count goes the other way.
    fn shift(self, leftwards: bool, count: Self) -> Self {
        let places = if count.is_negative() { count.bits.wrapping_neg() } else { count.bits };
        let sign = u64::from(self.is_negative()) << 63;
        let mut bits = self.bits;
        for _ in 0..places.min(64) {
            bits = if leftwards != count.is_negative() { bits << 1 } else { bits >> 1 | sign };
        }
        Self { bits, ..self }
    }

    /// `None` for a division by zero that is evaluated.
    fn apply(self, operator: &str, right: Self, evaluated: bool) -> Option<Self> {
        let a = self.bits;
        let b = right.bits;
        let unsigned = self.unsigned || right.unsigned;
        let order = if unsigned { a.cmp(&b) } else { (a as i64).cmp(&(b as i64)) };
        let bits = match operator {
            "||" => return Some(Self::truth(a != 0 || b != 0)),
            "&&" => return Some(Self::truth(a != 0 && b != 0)),
            "==" | "!=" => return Some(Self::truth(order.is_eq() == (operator == "=="))),
            "<" | ">=" => return Some(Self::truth(order.is_lt() == (operator == "<"))),
            ">" | "<=" => return Some(Self::truth(order.is_gt() == (operator == ">"))),
            "<<" | ">>" => return Some(self.shift(operator == "<<", right)),
            "/" | "%" if b == 0 && evaluated => return None,
            "/" | "%" if b == 0 => 0,
            "/" if unsigned => a / b,
            "%" if unsigned => a % b,
            "/" => (a as i64).wrapping_div(b as i64) as u64,
            "%" => (a as i64).wrapping_rem(b as i64) as u64,
            "*" => a.wrapping_mul(b),
            "+" => a.wrapping_add(b),
            "-" => a.wrapping_sub(b),
            "|" => a | b,
            "^" => a ^ b,
            _ => a & b,
        };
        Some(Self { bits, unsigned })
    }
}

/// Recursive descent, straight from the grammar in C17 6.5. `None` is any error.
struct Evaluator<'a> {
    tokens: Peekable<Iter<'a, String>>,
}

impl<'a> Evaluator<'a> {
    fn take(&mut self, choices: &[&str]) -> Option<&'a str> {
        self.tokens.next_if(|token| choices.contains(&token.as_str())).map(String::as_str)
    }

    fn whole(mut self) -> Option<Number> {
        let value = self.expression(true)?;
        if self.tokens.next().is_some() { None } else { Some(value) }
    }

    fn expression(&mut self, evaluated: bool) -> Option<Number> {
        let mut value = self.conditional(evaluated)?;
        while self.take(&[","]).is_some() {
            value = self.conditional(evaluated)?;
        }
        Some(value)
    }

    fn conditional(&mut self, evaluated: bool) -> Option<Number> {
        let condition = self.binary(0, evaluated)?;
        if self.take(&["?"]).is_none() {
            return Some(condition);
        }
        let holds = condition.bits != 0;
        let first = self.expression(evaluated && holds)?;
        self.take(&[":"])?;
        let second = self.conditional(evaluated && !holds)?;
        Some(Number { bits: if holds { first.bits } else { second.bits }, unsigned: first.unsigned || second.unsigned })
    }

    fn binary(&mut self, level: usize, evaluated: bool) -> Option<Number> {
        let Some(operators) = LEVELS.get(level) else { return self.unary(evaluated) };
        let mut left = self.binary(level + 1, evaluated)?;
        while let Some(operator) = self.take(operators) {
            let is_short_circuit = (operator == "&&" && left.bits == 0) || (operator == "||" && left.bits != 0);
            left = left.apply(operator, self.binary(level + 1, evaluated && !is_short_circuit)?, evaluated)?;
        }
        Some(left)
    }

    fn unary(&mut self, evaluated: bool) -> Option<Number> {
        match self.tokens.next()?.as_str() {
            "(" => {
                let value = self.expression(evaluated)?;
                self.take(&[")"])?;
                Some(value)
            }
            "+" => self.unary(evaluated),
            "-" => self.unary(evaluated).map(|value| Number { bits: value.bits.wrapping_neg(), ..value }),
            "~" => self.unary(evaluated).map(|value| Number { bits: !value.bits, ..value }),
            "!" => self.unary(evaluated).map(|value| Number::truth(value.bits == 0)),
            token => Number::read(token),
        }
    }
}
