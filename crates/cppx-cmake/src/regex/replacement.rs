//! The replacement expression of `string(REGEX REPLACE)` and `list(TRANSFORM REPLACE)`.

use smallvec::SmallVec;

use super::{Anchor, Matches, Regex};
use crate::error::{Result, fail};
use crate::limits::Limits;
use crate::value::Value;

pub(crate) struct Replacement<'a>(SmallVec<[Piece<'a>; 4]>);

enum Piece<'a> {
    Text(&'a [u8]),
    Group(usize),
}

impl<'a> Replacement<'a> {
    pub(crate) fn parse(expression: &'a Value) -> Result<Self> {
        let mut pieces = SmallVec::new();
        let mut rest = &**expression;
        while !rest.is_empty() {
            let (piece, len) = match rest {
                [b'\\', digit @ b'0'..=b'9', ..] => (Piece::Group(usize::from(digit - b'0')), 2),
                [b'\\', b'n', ..] => (Piece::Text(b"\n"), 2),
                [b'\\', b'\\', ..] => (Piece::Text(b"\\"), 2),
                [b'\\', other, ..] => {
                    fail!("`\\{}` is not an escape in the replacement `{expression}`", other.escape_ascii())
                }
                [b'\\'] => fail!("the replacement `{expression}` ends in a backslash"),
                _ => {
                    let len = rest.iter().take_while(|&&byte| byte != b'\\').count();
                    (Piece::Text(&rest[..len]), len)
                }
            };
            pieces.push(piece);
            rest = &rest[len..];
        }
        Ok(Self(pieces))
    }

    /// `subject` with every match replaced, and the matches for `CMAKE_MATCH_*`.
    pub(crate) fn apply(
        &self,
        regex: &Regex,
        subject: &Value,
        anchor: Anchor,
        limits: &Limits,
    ) -> Result<(Value, Matches)> {
        let mut output = Vec::new();
        let mut copied = 0;
        let matches = regex.for_each(subject, anchor, |found| {
            output.reserve(subject.len() - copied);
            output.extend_from_slice(&subject[copied..found.group(0).start]);
            copied = found.group(0).end;
            for piece in &self.0 {
                output.extend_from_slice(match *piece {
                    Piece::Text(text) => text,
                    Piece::Group(group) if group <= regex.groups => &subject[found.group(group)],
                    Piece::Group(group) => fail!("the replacement uses `\\{group}`, but the pattern has no such group"),
                });
                limits.check_size(output.len())?;
            }
            Ok(())
        })?;
        if matches.last.is_none() {
            return Ok((subject.clone(), matches));
        }
        output.extend_from_slice(&subject[copied..]);
        Ok((output.into(), matches))
    }
}
