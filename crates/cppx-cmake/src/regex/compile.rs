//! A pattern to a program.

use cppx_token::diagnostic::DiagnosticKind;

use super::{Class, GROUPS, Op, Regex};

/// CMake's own bounds. The first also bounds the recursion here.
const MAX_GROUPS: usize = 31;
const MAX_LEN: usize = 65_535;

/// Why a pattern is not a regular expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PatternError {
    TooLong,
    TooManyGroups,
    Parentheses,
    Brackets,
    BackwardRange,
    NothingToRepeat,
    RepeatedRepetition,
    EmptyRepetition,
    TrailingBackslash,
}

impl PatternError {
    pub(crate) fn kind(self) -> DiagnosticKind {
        match self {
            Self::TooLong | Self::TooManyGroups => DiagnosticKind::LimitExceeded,
            _ => DiagnosticKind::CommandFailed,
        }
    }

    /// What is wrong in our words, and in those that CMake prints on standard output.
    pub(crate) fn messages(self) -> (&'static str, &'static str) {
        match self {
            Self::TooLong => ("its length is past the limit of 65535 bytes", ": Expression too big."),
            Self::TooManyGroups => ("the number of its groups is past the limit of 31", ": Too many parentheses."),
            Self::Parentheses => ("its parentheses do not pair up", ": Unmatched parentheses."),
            Self::Brackets => ("a `[` is never closed", ": Unmatched []."),
            Self::BackwardRange => ("a range in brackets runs backwards", ": Invalid range in []."),
            Self::NothingToRepeat => ("a `*`, `+` or `?` follows nothing", ": ?+* follows nothing."),
            Self::RepeatedRepetition => ("a `*`, `+` or `?` follows another", ": Nested *?+."),
            Self::EmptyRepetition => ("what `*` or `+` repeats could be empty", " : *+ operand could be empty."),
            Self::TrailingBackslash => ("it ends in a backslash", ": Trailing backslash."),
        }
    }
}

pub(super) fn compile(pattern: &[u8]) -> Result<Regex, PatternError> {
    if pattern.len() > MAX_LEN {
        return Err(PatternError::TooLong);
    }
    let mut compiler = Compiler { rest: pattern, program: Vec::new(), groups: 0 };
    let shape = compiler.alternatives()?;
    if !compiler.rest.is_empty() {
        return Err(PatternError::Parentheses);
    }
    compiler.program.push(Op::Accept);
    Ok(Regex {
        program: compiler.program,
        groups: compiler.groups,
        first: if shape.may_be_empty { None } else { Some(shape.first) },
    })
}

/// What is known of the text that part of a pattern matches.
#[derive(Clone, Copy)]
struct Shape {
    first: Class,
    may_be_empty: bool,
}

impl Shape {
    const EMPTY: Self = Self { first: Class([0; 4]), may_be_empty: true };
}

struct Compiler<'a> {
    rest: &'a [u8],
    program: Vec<Op>,
    groups: usize,
}

impl Compiler<'_> {
    fn eat(&mut self, wanted: u8) -> bool {
        let Some(rest) = self.rest.strip_prefix(&[wanted]) else { return false };
        self.rest = rest;
        true
    }

    fn next(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    fn distance_from(&self, start: usize) -> i32 {
        (self.program.len() - start) as i32
    }

    fn alternatives(&mut self) -> Result<Shape, PatternError> {
        let mut start = self.program.len();
        let mut exits = Vec::new();
        let mut shape = self.sequence()?;
        while self.eat(b'|') {
            self.program.insert(start, Op::Fork(self.distance_from(start) + 2));
            exits.push(self.program.len());
            self.program.push(Op::Jump(0));
            start = self.program.len();
            let other = self.sequence()?;
            shape =
                Shape { first: shape.first.union(other.first), may_be_empty: shape.may_be_empty || other.may_be_empty };
        }
        for exit in exits {
            self.program[exit] = Op::Jump(self.distance_from(exit));
        }
        Ok(shape)
    }

    fn sequence(&mut self) -> Result<Shape, PatternError> {
        let mut shape = Shape::EMPTY;
        while !matches!(self.rest, [] | [b'|' | b')', ..]) {
            let next = self.repetition()?;
            if shape.may_be_empty {
                shape = Shape { first: shape.first.union(next.first), ..next };
            }
        }
        Ok(shape)
    }

    fn repetition(&mut self) -> Result<Shape, PatternError> {
        let start = self.program.len();
        let shape = self.atom()?;
        let Some(operator) = [b'*', b'+', b'?'].into_iter().find(|&operator| self.eat(operator)) else {
            return Ok(shape);
        };
        if shape.may_be_empty && operator != b'?' {
            return Err(PatternError::EmptyRepetition);
        }
        if let [b'*' | b'+' | b'?', ..] = self.rest {
            return Err(PatternError::RepeatedRepetition);
        }
        let len = self.distance_from(start);
        match (operator, len) {
            (b'?', _) => self.program.insert(start, Op::Fork(len + 1)),
            (b'*', 1) => self.program[start] = Op::Run(shape.first),
            (_, 1) => self.program.push(Op::Run(shape.first)),
            (b'*', _) => {
                self.program.insert(start, Op::Fork(len + 2));
                self.program.push(Op::Jump(-len - 1));
            }
            _ => self.program.extend([Op::Fork(2), Op::Jump(-len - 1)]),
        }
        Ok(Shape { may_be_empty: shape.may_be_empty || operator != b'+', ..shape })
    }

    fn atom(&mut self) -> Result<Shape, PatternError> {
        let op = match self.next().ok_or(PatternError::Parentheses)? {
            b'(' => return self.group(),
            b'*' | b'+' | b'?' => return Err(PatternError::NothingToRepeat),
            b'^' => Op::Start,
            b'$' => Op::End,
            b'.' => Op::Class(Class::ANY),
            b'[' => Op::Class(self.class()?),
            b'\\' => Op::Byte(self.next().ok_or(PatternError::TrailingBackslash)?),
            byte => Op::Byte(byte),
        };
        self.program.push(op);
        Ok(match op {
            Op::Byte(byte) => Shape { first: Class::of(byte), may_be_empty: false },
            Op::Class(first) => Shape { first, may_be_empty: false },
            _ => Shape::EMPTY,
        })
    }

    fn group(&mut self) -> Result<Shape, PatternError> {
        self.groups += 1;
        if self.groups > MAX_GROUPS {
            return Err(PatternError::TooManyGroups);
        }
        // A group that cannot be referred to still takes two operations, so that it is never taken for a single byte.
        let group = self.groups;
        let save = |end: usize| if group < GROUPS { Op::Save((2 * group + end) as u8) } else { Op::Jump(1) };
        self.program.push(save(0));
        let shape = self.alternatives()?;
        self.program.push(save(1));
        if self.eat(b')') { Ok(shape) } else { Err(PatternError::Parentheses) }
    }

    /// A backslash is not special here. `]` and `-` stand for themselves at the start, and `-` at the end.
    fn class(&mut self) -> Result<Class, PatternError> {
        let is_negated = self.eat(b'^');
        let mut previous = self.next().ok_or(PatternError::Brackets)?;
        let mut class = Class::of(previous);
        loop {
            previous = match (self.next().ok_or(PatternError::Brackets)?, self.rest.first()) {
                (b']', _) => return Ok(if is_negated { class.complement() } else { class }),
                (b'-', Some(&last)) if last != b']' => {
                    if last < previous {
                        return Err(PatternError::BackwardRange);
                    }
                    for byte in previous..last {
                        class.insert(byte);
                    }
                    self.next().unwrap_or(last)
                }
                (byte, _) => byte,
            };
            class.insert(previous);
        }
    }
}
