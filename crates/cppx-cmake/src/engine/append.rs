//! `set(x "${x}more")`, `set(x ${x} more)`, `string(CONCAT x "${x}" more)` and their mirror images, without copying the
//! old value.
//!
//! Scripts build strings and lists in this way, and a copy for each step would take quadratic time. This is a fast
//! path: whenever the result could differ from the command's own, the command is run as it stands.

use super::{Binding, Engine};
use crate::body::{AppendForm, Instruction, SelfAppend};
use crate::error::Result;
use crate::template::{Shape, Template};
use crate::value::Value;

/// Shorter values are cheap to copy. Longer ones also cannot be a keyword of `set`.
const LONG: usize = 256;

impl Engine<'_> {
    /// Runs the command and returns true, or else changes nothing.
    #[inline(never)]
    pub(super) fn append_in_place(&mut self, append: &SelfAppend, instruction: &Instruction) -> Result<bool> {
        let is_builtin = matches!(self.bindings.get(instruction.name.index()), Some(Binding::Builtin(..)));
        let old_len = self.variables.get(append.variable).map_or(0, |old| old.len());
        if !is_builtin || self.observer.is_some() || old_len < LONG {
            return Ok(false);
        }
        let more = match append.form {
            AppendForm::SetText => self.further_text(append, &instruction.templates[1..])?,
            AppendForm::SetList => self.further_items(append, &instruction.templates[1..])?,
            AppendForm::Concat => self.further_text(append, &instruction.templates[2..])?,
        };
        let Some(more) = more else { return Ok(false) };
        self.limits.check_size(old_len + more.len())?;
        self.charge(more.len());
        let value = self.variables.edit(append.variable);
        if append.is_at_end {
            value.append(&more);
        } else {
            value.prepend(&more);
        }
        Ok(true)
    }

    /// All of `values` but the old value, with nothing between them.
    fn further_text(&mut self, append: &SelfAppend, values: &[Template]) -> Result<Option<Vec<u8>>> {
        let own = if append.is_at_end { 0 } else { values.len() - 1 };
        let mut text = Vec::new();
        let mut size = 0;
        for (index, value) in values.iter().enumerate() {
            if index != own {
                let mut words = self.take_vector();
                self.evaluate_argument(&values[index..], &mut words, &mut size)?;
                for word in &words {
                    word.write_to(&mut text);
                }
                self.recycle(words);
            } else if let Shape::Parts(parts) = &value.shape {
                let others = if append.is_at_end { &parts[1..] } else { &parts[..parts.len() - 1] };
                if self.fill(others, &mut text).is_none() {
                    return Ok(None);
                }
            }
        }
        Ok(Some(text))
    }

    /// The other arguments, each with the `;` that joins it to the old value.
    fn further_items(&mut self, append: &SelfAppend, values: &[Template]) -> Result<Option<Vec<u8>>> {
        let last = values.len() - 1;
        let (own, others) = if append.is_at_end { (0, 1..last + 1) } else { (last, 0..last) };
        let mut items = Vec::new();
        let mut size = 0;
        for index in others {
            self.evaluate_argument(&values[index..], &mut items, &mut size)?;
        }
        let is_keyword = |item: &Value| item.is("PARENT_SCOPE") || item.is("CACHE") || item.is("FORCE");
        // `set` looks for keywords among its last four arguments.
        let splits_plainly = |old: &Value| {
            let count = old.item_count();
            let mut last_items = (count.saturating_sub(4)..count).filter_map(|index| old.item(index));
            old.is_long_list_of_words() && !last_items.any(|item| is_keyword(&item))
        };
        if items.iter().any(is_keyword)
            || values[own].unquoted && !self.variables.get(append.variable).is_some_and(splits_plainly)
        {
            return Ok(None);
        }
        items.insert(if append.is_at_end { 0 } else { items.len() }, Value::EMPTY);
        Ok(Some(Value::list(&items).to_vec()))
    }
}
