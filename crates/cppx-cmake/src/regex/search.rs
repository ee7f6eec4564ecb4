//! Runs a program against a subject.

use smallvec::SmallVec;

use super::{Class, GROUPS, Match, Op, Regex, Search};
use crate::error::{Result, past_limit};

/// The bounds on the table of failures and on the stack of choices, which keep each near 128 MiB.
const MAX_STATES: usize = 1 << 30;
const MAX_CHOICES: usize = 1 << 23;

/// What backtracking does next.
#[derive(Clone, Copy)]
enum Choice {
    /// Go on with this operation at `at`, and failing that at each position before it, down to `min`.
    Resume { op: u32, at: u32, min: u32 },
    /// Give one end of a group its earlier position.
    Restore { slot: u8, at: u32 },
}

struct Matcher<'a> {
    program: &'a [Op],
    subject: &'a [u8],
    search: Search,
    found: Match,
    choices: SmallVec<[Choice; 16]>,
    /// The steps left before failures are remembered.
    steps_before_memo: usize,
    /// A bit for each operation at each position: whether it has been tried. Trying it again would fail again.
    tried: Vec<u64>,
}

impl Regex {
    /// The leftmost match, and of those the one that backtracking comes to first.
    pub(crate) fn find(&self, subject: &[u8], search: Search) -> Result<Option<Match>> {
        let steps_before_memo = (subject.len() - search.from + 16).saturating_mul(self.program.len());
        let found = Match([0; 2 * GROUPS]);
        let choices = SmallVec::new();
        let mut matcher =
            Matcher { program: &self.program, subject, search, found, choices, steps_before_memo, tried: Vec::new() };
        let last = if let [Op::Start, ..] = self.program[..] { search.start } else { subject.len() };
        let mut start = search.from;
        while start <= last {
            if let Some(first) = &self.first {
                let candidates = &subject[start..subject.len().min(last + 1)];
                let Some(skipped) = candidates.iter().position(|&byte| first.contains(byte)) else { break };
                start += skipped;
            }
            if let Some(end) = matcher.run(start)? {
                matcher.found.0[..2].copy_from_slice(&[start as u32, end as u32]);
                return Ok(Some(matcher.found));
            }
            start += 1 + self.leading_run().map_or(0, |class| class.span(&subject[start..]));
        }
        Ok(None)
    }

    /// The class of a `*` or `+` that the pattern starts with. A failed attempt has tried every end of that run, so
    /// a start further along it would fail too.
    fn leading_run(&self) -> Option<&Class> {
        match &self.program[self.program.iter().take_while(|op| matches!(op, Op::Save(_))).count()..] {
            [Op::Run(class), ..] => Some(class),
            [Op::Class(first), Op::Run(class), ..] if first == class => Some(class),
            _ => None,
        }
    }
}

impl Matcher<'_> {
    /// The end of a match that starts at `start`.
    fn run(&mut self, start: usize) -> Result<Option<usize>> {
        let mut op = 0;
        let mut at = start;
        loop {
            if let Some(end) = self.advance(op, at)? {
                return Ok(Some(end));
            }
            (op, at) = loop {
                match self.choices.pop() {
                    None => return Ok(None),
                    Some(Choice::Restore { slot, at }) => self.found.0[usize::from(slot)] = at,
                    Some(Choice::Resume { op, at, min }) => {
                        let Some(at) = self.last_candidate(op as usize, min, at) else { continue };
                        if at > min {
                            self.choices.push(Choice::Resume { op, at: at - 1, min });
                        }
                        break (op as usize, at as usize);
                    }
                }
            };
        }
    }

    /// The last position from `min` to `at` where the operation `op` is not sure to fail at once.
    #[inline]
    fn last_candidate(&self, op: usize, min: u32, at: u32) -> Option<u32> {
        let Some(Op::Byte(wanted)) = self.program[op..].iter().find(|op| !matches!(op, Op::Save(_))) else {
            return Some(at);
        };
        let range = &self.subject[min as usize..self.subject.len().min(at as usize + 1)];
        range.iter().rposition(|byte| byte == wanted).map(|offset| min + offset as u32)
    }

    /// Follows first choices until the match ends or fails.
    #[inline]
    fn advance(&mut self, mut op: usize, mut at: usize) -> Result<Option<usize>> {
        loop {
            let byte = self.subject.get(at).copied();
            match &self.program[op] {
                Op::Byte(wanted) if byte == Some(*wanted) => at += 1,
                Op::Class(class) if byte.is_some_and(|byte| class.contains(byte)) => at += 1,
                Op::Start if at == self.search.start => {}
                Op::End if byte.is_none() => {}
                Op::Run(class) if self.is_new(op, at)? => {
                    let min = at;
                    at = self.end_of_run(op, at, class)?;
                    if at > min {
                        self.push_choice(Choice::Resume { op: op as u32 + 1, at: at as u32 - 1, min: min as u32 })?;
                    }
                }
                Op::Fork(distance) if self.is_new(op, at)? => {
                    let other = (op as u32).wrapping_add_signed(*distance);
                    self.push_choice(Choice::Resume { op: other, at: at as u32, min: at as u32 })?;
                }
                Op::Jump(distance) => {
                    op = op.wrapping_add_signed(*distance as isize);
                    continue;
                }
                &Op::Save(slot) => {
                    let earlier = std::mem::replace(&mut self.found.0[usize::from(slot)], at as u32);
                    self.push_choice(Choice::Restore { slot, at: earlier })?;
                }
                Op::Accept if !(self.search.must_advance && at == self.search.from) => return Ok(Some(at)),
                _ => return Ok(None),
            }
            op += 1;
        }
    }

    /// Where the bytes of a class end, or where an earlier attempt has already been.
    #[inline]
    fn end_of_run(&mut self, op: usize, mut at: usize, class: &Class) -> Result<usize> {
        if self.steps_before_memo > 0 {
            let len = class.span(&self.subject[at..]);
            self.steps_before_memo = self.steps_before_memo.saturating_sub(len);
            return Ok(at + len);
        }
        while self.subject.get(at).is_some_and(|&byte| class.contains(byte)) && self.mark_tried(op, at + 1)? {
            at += 1;
        }
        Ok(at)
    }

    #[inline]
    fn push_choice(&mut self, choice: Choice) -> Result {
        if self.choices.len() == MAX_CHOICES {
            past_limit!("the repetitions in a match are past the limit of {MAX_CHOICES}");
        }
        self.choices.push(choice);
        Ok(())
    }

    /// Whether this operation is still worth trying here.
    #[inline]
    fn is_new(&mut self, op: usize, at: usize) -> Result<bool> {
        if self.steps_before_memo == 0 {
            return self.mark_tried(op, at);
        }
        self.steps_before_memo -= 1;
        Ok(true)
    }

    #[cold]
    fn mark_tried(&mut self, op: usize, at: usize) -> Result<bool> {
        let positions = self.subject.len() - self.search.from + 1;
        if self.tried.is_empty() {
            let states = positions.saturating_mul(self.program.len());
            if states > MAX_STATES {
                past_limit!("the backtracking of a regular expression is past the limit for a subject of this size");
            }
            self.tried = vec![0; states.div_ceil(64)];
        }
        let state = op * positions + at - self.search.from;
        let word = &mut self.tried[state / 64];
        let bit = 1 << (state % 64);
        let is_new = *word & bit == 0;
        *word |= bit;
        Ok(is_new)
    }
}
