//! Leads from an offset in converted text back to the offset in the bytes that it was made from.

/// A file of nothing but CR LF would otherwise take six times its size.
const MAX_STRETCHES: usize = 1 << 23;

/// Characters in a row that all have one length in the result, and one in the original.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Stretch {
    start: u32,
    original_start: u32,
    width: u8,
    original_width: u8,
}

impl Stretch {
    fn original(self, offset: usize) -> usize {
        let characters = (offset - self.start as usize) / usize::from(self.width);
        self.original_start as usize + characters * usize::from(self.original_width)
    }
}

/// What one conversion has done to the offsets of a text. The default has changed none, and holds no memory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OffsetMap(Vec<Stretch>);

impl OffsetMap {
    /// Records that the bytes from `offset` on are copies of those from `original` on.
    #[inline]
    pub fn add_bytes(&mut self, offset: usize, original: usize) {
        self.add(Stretch { start: offset as u32, original_start: original as u32, width: 1, original_width: 1 });
    }

    /// Records that `character`, in UTF-8 at `offset`, was made from the `width` bytes at `original`. Each character is
    /// recorded, in order.
    pub fn add_character(&mut self, character: char, offset: usize, original: usize, width: usize) {
        let widths = (character.len_utf8() as u8, width as u8);
        if self.0.last().is_none_or(|last| (last.width, last.original_width) != widths) {
            let (width, original_width) = widths;
            self.add(Stretch { start: offset as u32, original_start: original as u32, width, original_width });
        }
    }

    #[inline]
    fn add(&mut self, stretch: Stretch) {
        if self.0.len() < MAX_STRETCHES {
            self.0.push(stretch);
        }
    }

    /// Where the character at `offset` starts in the original, unless the map was full by then. The end of the result
    /// leads to the end of the original.
    pub fn original(&self, offset: usize) -> Option<usize> {
        match self.0.partition_point(|stretch| stretch.start as usize <= offset) {
            0 => Some(offset),
            MAX_STRETCHES => None,
            count => Some(self.0[count - 1].original(offset)),
        }
    }

    /// Whether every offset is as it was.
    pub fn is_identity(&self) -> bool {
        self.0.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_map_gives_no_offset_in_place_of_a_wrong_one() {
        let mut map = OffsetMap::default();
        for line in 1..MAX_STRETCHES + 9 {
            map.add_bytes(line, 2 * line);
        }
        assert_eq!(map.original(MAX_STRETCHES - 1), Some(2 * (MAX_STRETCHES - 1)));
        assert_eq!(map.original(MAX_STRETCHES + 1), None);
    }
}
