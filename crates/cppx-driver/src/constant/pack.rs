//! `#pragma pack`, and the other pragmas that change the layout of records.

use cppx_token::Location;
use cppx_toolchain::Behavior;

use super::failure::{EvalResult, Failure, Reason};
use super::literal;
use super::target::Target;
use super::value::Value;

/// The limit on the alignment of members, if a pragma sets one. After a pragma that is not understood, it is unknown.
pub(super) type Pack = EvalResult<Option<u64>>;

pub(super) struct Packing {
    current: Pack,
    /// What each `push` saved, and its label.
    stack: Vec<(Option<u64>, Option<String>)>,
    /// Fails under a `#pragma GCC optimize` that changes layouts.
    options: EvalResult<()>,
    /// What each `#pragma GCC push_options` saved of that.
    saved_options: Vec<EvalResult<()>>,
    /// For each pragma within the declaration in progress, how many tokens came before it, and what held for them.
    earlier: Vec<(usize, Pack)>,
}

impl Packing {
    pub(super) fn new() -> Self {
        Self { current: Ok(None), stack: Vec::new(), options: Ok(()), saved_options: Vec::new(), earlier: Vec::new() }
    }

    /// What is in force at a token of the declaration in progress.
    pub(super) fn at(&self, index: usize) -> Pack {
        let next_change = self.earlier.partition_point(|&(tokens, _)| tokens <= index);
        self.earlier.get(next_change).map_or_else(|| self.in_force(), |(_, pack)| pack.clone())
    }

    fn in_force(&self) -> Pack {
        self.options.clone().and(self.current.clone())
    }

    pub(super) fn end_declaration(&mut self) {
        self.earlier.clear();
    }

    /// Runs a pragma that follows `index` tokens of a declaration.
    pub(super) fn run(
        &mut self,
        text: &str,
        at: Location,
        index: usize,
        target: &Target,
        is_macro: impl Fn(&str) -> bool,
    ) {
        let Ok(current) = self.current else { return };
        let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
        let not_understood =
            || Failure::new(Reason::Unsupported, format!("#pragma {text:.200} is not understood")).at(at);
        let before = self.in_force();
        match (words.next(), words.next()) {
            (Some("pack"), _) => {
                let has_macro = target.has(Behavior::ExpandsPackPragma) && operands(text).any(is_macro);
                // gcc overlooks the pragma under `optimize("pack-struct")`.
                let changed = if has_macro || self.options.is_err() { None } else { self.pack(text, current, target) };
                self.current = changed.ok_or_else(not_understood);
            }
            (Some("ms_struct" | "align"), _) | (Some("options"), Some("align")) => self.current = Err(not_understood()),
            (Some("GCC"), Some("optimize")) if text.contains("pack-struct") || text.contains("short-enums") => {
                self.options = Err(not_understood());
            }
            (Some("GCC"), Some("push_options")) => self.saved_options.push(self.options.clone()),
            (Some("GCC"), Some("pop_options")) if let Some(saved) = self.saved_options.pop() => self.options = saved,
            _ => return,
        }
        self.earlier.push((index, before));
    }

    /// The limit after the pragma, if that is understood.
    fn pack(&mut self, text: &str, current: Option<u64>, target: &Target) -> Option<Option<u64>> {
        let is_label = |word: &str| word.starts_with(|first: char| first.is_alphabetic() || first == '_');
        let limit = |word: &str| match literal::number(word.as_bytes(), target) {
            Ok(Value::Integer(bytes @ (1 | 2 | 4 | 8 | 16), _)) => Some(Some(bytes as u64)),
            Ok(Value::Integer(0, _)) if target.abi().is_ok_and(|abi| abi.default_pack.is_none()) => Some(None),
            _ => None,
        };
        let (label, new) = match operands(text).collect::<Vec<_>>()[..] {
            [""] => return Some(None),
            ["show"] => return Some(current),
            ["pop"] => return Some(self.stack.pop().map_or(current, |(saved, _)| saved)),
            ["pop", label] => {
                let index = self.stack.iter().rposition(|(_, saved)| saved.as_deref() == Some(label))?;
                return self.stack.drain(index..).next().map(|(saved, _)| saved);
            }
            ["push"] => (None, current),
            ["push", label] if is_label(label) => (Some(label), current),
            ["push", bytes] => (None, limit(bytes)?),
            ["push", label, bytes] if is_label(label) => (Some(label), limit(bytes)?),
            [bytes] => return limit(bytes),
            _ => return None,
        };
        self.stack.push((current, label.map(str::to_owned)));
        Some(new)
    }
}

/// What stands between the commas of `pack(…)`. There is none at all if the parentheses are not right.
fn operands(text: &str) -> impl Iterator<Item = &str> {
    let enclosed = text.trim().strip_prefix("pack").and_then(|rest| rest.trim().strip_prefix('(')?.strip_suffix(')'));
    enclosed.into_iter().flat_map(|list| list.split(',')).map(str::trim)
}
