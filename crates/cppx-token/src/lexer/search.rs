//! Vector searches for the end of a comment or a literal. Each gives up on what only the raw lexer can tell.

use crate::lanes::{Kernel, Lanes, WIDTH, is_word, window};

/// The offset after the `*/` of a comment whose body starts at `from`. `None` calls for a closer look: the comment
/// holds `/*` or `??/`, may be closed across a splice, or reaches `last`.
#[inline(always)]
pub fn block_comment_end(lanes: impl Lanes, padded: &[u8], from: usize, last: usize) -> Option<usize> {
    let mut at = from;
    while at < last {
        let mut slashes = lanes.any_of(window(padded, at), [b'/']);
        while slashes != 0 {
            let slash = at + slashes.trailing_zeros() as usize;
            if padded[slash - 1] == b'*' && slash > from {
                return Some(slash + 1);
            }
            if matches!(padded[slash - 1], b'\n' | b'?') || padded[slash + 1] == b'*' {
                return None;
            }
            slashes &= slashes - 1;
        }
        at += WIDTH;
    }
    None
}

/// The offset of the next byte in `set`, which must hold the line feed.
#[inline(always)]
pub fn find<const N: usize>(lanes: impl Lanes, padded: &[u8], mut at: usize, set: [u8; N]) -> usize {
    loop {
        match lanes.any_of(window(padded, at), set) {
            0 => at += WIDTH,
            found => return at + found.trailing_zeros() as usize,
        }
    }
}

/// The end of the literal whose quote is at `start`, if it is closed, is not `''`, and has no splice, trigraph,
/// zero byte or suffix.
#[inline(always)]
pub fn plain_literal_end(lanes: impl Lanes, padded: &[u8], start: usize) -> Option<usize> {
    let mut at = start + 1;
    loop {
        at = find(lanes, padded, at, *b"\"'\\?\n\0");
        match padded[at..] {
            [b'\'', ..] if at == start + 1 && padded[start] == b'\'' => return None,
            [quote, next, ..] if quote == padded[start] => {
                return (!is_word(next) && next.is_ascii() && !matches!(next, b'$' | b'\\')).then_some(at + 1);
            }
            // An escape, unless it may be the start of a splice or a trigraph.
            [b'\\', next, ..] if next > b' ' && next != b'?' && next != b'\\' => at += 2,
            [b'\\', b'\\', next, ..] if next > b' ' => at += 2,
            [b'\\' | b'\n' | 0, ..] | [b'?', b'?', ..] => return None,
            _ => at += 1,
        }
    }
}

/// [`block_comment_end`] as a kernel.
pub(super) struct BlockCommentEnd<'a> {
    pub(super) padded: &'a [u8],
    pub(super) from: usize,
    pub(super) last: usize,
}

impl Kernel for BlockCommentEnd<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> Option<usize> {
        block_comment_end(lanes, self.padded, self.from, self.last)
    }
}
