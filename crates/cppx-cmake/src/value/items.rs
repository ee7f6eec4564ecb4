//! A value as a list. A long one has an index, and a short one is split each time.

use std::ops::Range;

use super::Value;
use super::list::{self, Item};

impl Value {
    /// How many items it has, empty ones included.
    pub(crate) fn item_count(&self) -> usize {
        match &self.long {
            Some(text) => text.separators().count(),
            None => list::items(self).count(),
        }
    }

    /// One item of the list.
    pub(crate) fn item(&self, index: usize) -> Option<Self> {
        let item = match &self.long {
            Some(text) => list::unescape(&self[text.separators().item(index)?]),
            None => list::items(self).nth(index)?,
        };
        Some(Self::new(&item))
    }

    /// Whether it is long, and known to stay the same if it is split into arguments and those are joined again.
    pub(crate) fn is_long_list_of_words(&self) -> bool {
        self.long.as_ref().is_some_and(|text| {
            let separators = text.separators();
            !separators.has_escapes() && !separators.may_have_gaps() && !matches!(self[..], [] | [.., b';'])
        })
    }

    /// Where each item of a range starts and ends, if the list is long and can be changed as text.
    fn span(&self, items: &Range<usize>) -> Option<Range<usize>> {
        let separators = self.long.as_ref()?.separators();
        if separators.has_escapes() {
            return None;
        }
        Some(separators.item(items.start)?.start..separators.item(items.end - 1)?.end)
    }

    /// Removes some of the items that it has. Like every change to a list in CMake, it turns each `\;` into a `;`.
    pub(crate) fn remove_items(&mut self, items: Range<usize>) {
        if items.is_empty() {
            return;
        }
        let Some(span) = self.span(&items) else {
            return self.edit_items(|all| drop(all.drain(items)));
        };
        let bytes =
            if span.end == self.len() { span.start.saturating_sub(1)..span.end } else { span.start..span.end + 1 };
        match self.unshared() {
            Some(text) => text.remove(items, bytes),
            None => *self = [&self[..bytes.start], &self[bytes.end..]].concat().into(),
        }
    }

    /// Puts `items` before the item at `index`, or at the end, in the same way.
    pub(crate) fn insert_items(&mut self, index: usize, items: &[u8]) {
        let count = self.item_count();
        let next = index.min(count.saturating_sub(1));
        match self.span(&(next..next + 1)) {
            None => self.edit_items(|all| all.insert(index, items.to_vec().into())),
            Some(_) if index == count => {
                self.append(b";");
                self.append(items);
            }
            Some(_) if index == 0 => self.prepend(&[items, b";"].concat()),
            Some(next) => *self = [&self[..next.start], items, b";", &self[next.start..]].concat().into(),
        }
    }

    fn edit_items(&mut self, change: impl FnOnce(&mut Vec<Item>)) {
        let mut items = list::items(self).collect();
        change(&mut items);
        *self = list::join(&items, b";");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(list: &[u8]) -> Vec<Value> {
        list::items(list).map(|item| Value::new(&item)).collect()
    }

    #[test]
    fn the_index_of_a_changing_list_agrees_with_splitting_it() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let pieces = ["a", "b;c", "0123456789;abcdefghijklmnopqrstuvwxyz", ";", "d;;", "\\", "[;]", "[", "]"];
            let pieces = &pieces[..random.usize(3..=pieces.len())];
            let mut value = Value::EMPTY;
            for _ in 0..60 {
                let mut items = split(&value);
                let copy = (random.u8(..4) == 0).then(|| (value.clone(), value.to_vec()));
                let piece = pieces[random.usize(..pieces.len())].as_bytes();
                let at = [0, items.len(), random.usize(..=items.len())][random.usize(..3)];
                let expected = match random.u8(..6) {
                    0 | 1 => {
                        let range = at.saturating_sub(random.usize(..3))..items.len().min(at + random.usize(..3));
                        value.remove_items(range.clone());
                        if range.is_empty() {
                            value.to_vec()
                        } else {
                            _ = items.drain(range);
                            Value::list(&items).to_vec()
                        }
                    }
                    2 => {
                        value.insert_items(at, piece);
                        items.insert(at, piece.into());
                        Value::list(&items).to_vec()
                    }
                    3 => {
                        let expected = [piece, &value].concat();
                        value.prepend(piece);
                        expected
                    }
                    _ => {
                        let expected = [&value, piece].concat();
                        value.append(piece);
                        expected
                    }
                };
                assert_eq!(*value, expected);
                assert!(copy.is_none_or(|(copy, bytes)| *copy == bytes));
                if random.bool() {
                    let indexed: Vec<Value> = (0..value.item_count()).filter_map(|index| value.item(index)).collect();
                    assert_eq!(indexed, split(&value));
                    let words: Vec<Value> = list::words(&value).collect();
                    assert!(!value.is_long_list_of_words() || Value::list(&words) == value, "{value:?}");
                    assert_eq!(list::position(&value, piece), indexed.iter().position(|item| **item == *piece));
                }
            }
        }
    }
}
