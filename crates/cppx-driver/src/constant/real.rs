//! Floating-point numbers in the target's formats, whatever this machine has.

use std::cmp::Ordering;
use std::ops::Neg;

use cppx_token::Symbol;
use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round, Status};

/// A binary format of IEEE 754, or the x87's of 80 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Single,
    Double,
    Extended,
    Quadruple,
}

/// A number of any format. The widest holds them all exactly.
#[derive(Clone, Copy, Debug)]
pub(super) struct Real(Quad);

/// Works out `$number` with `$F` as the type of `$format`.
macro_rules! in_format {
    ($format:expr, $F:ident => $number:expr) => {
        Real(match $format {
            Format::Single => in_format!(@ Single, $F, $number),
            Format::Double => in_format!(@ Double, $F, $number),
            Format::Extended => in_format!(@ X87DoubleExtended, $F, $number),
            Format::Quadruple => in_format!(@ Quad, $F, $number),
        })
    };
    (@ $type:ty, $F:ident, $number:expr) => {{
        type $F = $type;
        convert::<$F, Quad>($number)
    }};
}

fn convert<From: FloatConvert<To>, To: Float>(number: From) -> To {
    number.convert(&mut false).value
}

impl Real {
    /// Reads a decimal or hexadecimal constant that has no suffix.
    pub(super) fn parse(text: &str, format: Format) -> Option<Self> {
        Some(in_format!(format, F => F::from_str_r(text, Round::NearestTiesToEven).ok()?.value))
    }

    pub(super) fn from_integer(number: i128, format: Format) -> Self {
        in_format!(format, F => F::from_i128(number).value)
    }

    pub(super) fn from_f64(number: f64) -> Self {
        Self(convert(Double::from_bits(number.to_bits().into())))
    }

    pub(super) fn rounded(self, format: Format) -> Self {
        in_format!(format, F => convert::<Quad, F>(self.0))
    }

    /// The result of `+`, `-`, `*` or `/`.
    pub(super) fn apply(self, operator: Symbol, right: Self, format: Format) -> Self {
        fn apply<F: Float>(operator: Symbol, left: F, right: F) -> F {
            match operator {
                Symbol::PLUS => (left + right).value,
                Symbol::MINUS => (left - right).value,
                Symbol::STAR => (left * right).value,
                _ => (left / right).value,
            }
        }
        in_format!(format, F => apply::<F>(operator, convert(self.0), convert(right.0)))
    }

    pub(super) fn compare(self, other: Self) -> Option<Ordering> {
        self.0.partial_cmp(&other.0)
    }

    pub(super) fn is_zero(self) -> bool {
        self.0.is_zero()
    }

    /// The whole part, unless that is out of range.
    pub(super) fn to_integer(self) -> Option<i128> {
        let result = self.0.to_i128(128);
        if result.status.contains(Status::INVALID_OP) { None } else { Some(result.value) }
    }

    /// The nearest number of a format, as that stores it.
    pub(super) fn to_bits(self, format: Format) -> u128 {
        match format {
            Format::Single => convert::<Quad, Single>(self.0).to_bits(),
            Format::Double => convert::<Quad, Double>(self.0).to_bits(),
            Format::Extended => convert::<Quad, X87DoubleExtended>(self.0).to_bits(),
            Format::Quadruple => self.0.to_bits(),
        }
    }

    /// Enough decimal digits to tell a finite number from its neighbours, in a format that is wider than `double`.
    pub(super) fn wide_digits(self, format: Format) -> Option<String> {
        let digits = match format {
            Format::Extended if self.0.is_finite() => convert::<Quad, X87DoubleExtended>(self.0).to_string(),
            Format::Quadruple if self.0.is_finite() => self.0.to_string(),
            _ => return None,
        };
        Some(if digits.contains('.') { digits.to_ascii_lowercase() } else { digits + ".0" })
    }

    /// The nearest `double`.
    pub(super) fn to_f64(self) -> f64 {
        f64::from_bits(convert::<Quad, Double>(self.0).to_bits() as u64)
    }

    /// Whether [`Self::to_f64`] would make a zero or an infinity of a number that is neither.
    pub(super) fn is_beyond_f64(self) -> bool {
        let nearest = self.to_f64();
        self.0.is_finite_non_zero() && (nearest == 0.0 || nearest.is_infinite())
    }
}

impl Neg for Real {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}
