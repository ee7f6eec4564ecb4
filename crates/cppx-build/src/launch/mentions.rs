//! Whether expanding a text might lead to certain names, found without expanding it.
//!
//! A name is mentioned if it stands outside the directives, or in any definition of a name that is mentioned. That
//! misses only the names that `##` or a splice makes. The search goes backward, from the names to the macros whose
//! definitions hold them, so that only the few stretches of text in which those are spelt need to be lexed.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use cppx_token::lanes::{Vectors, is_word};
use cppx_token::{Dialect, Lexer, Lexicon, Location, Text};
use memchr::memmem::Finder;

/// Each name may cost a search of the whole text. With more of them, it is quicker to expand it.
const MAX_NAMES: usize = 100;
/// Names that start alike, as `__diag_push` and `__diag_pop` do, share the search for so many of their bytes.
const STEM_LENGTH: usize = 6;

/// A file, as it was read on one occasion.
pub(super) struct Reading {
    pub(super) text: Arc<Text>,
    /// In order.
    pub(super) unexpanded: Vec<Unexpanded>,
}

/// A part of a text that is not expanded. It ends at the end of a line.
pub(super) struct Unexpanded {
    pub(super) range: Range<u32>,
    /// Whether it is a `#define`, from the word `define` on. Otherwise it is another directive or a skipped group.
    pub(super) is_definition: bool,
}

/// Whether the files mention or define one of `names`.
pub(super) fn mentions_any(files: &[Reading], dialect: Dialect, names: &[&str]) -> bool {
    let leading_there = names.iter().map(|name| name.as_bytes().to_vec()).collect();
    let mut search = Search { names, leading_there, dialect, lexicon: Lexicon::default() };
    let mut places: HashMap<Vec<u8>, Vec<(usize, usize)>> = HashMap::new();
    let mut index = 0;
    while let Some(name) = search.leading_there.get(index).cloned() {
        let stem = &name[..name.len().min(STEM_LENGTH)];
        let places = places.entry(stem.to_vec()).or_insert_with(|| find_all(stem, files));
        for in_one_file in places.chunk_by(|a, b| a.0 == b.0) {
            let offsets = in_one_file.iter().map(|&(_, offset)| offset);
            if search.finds_mention(&name, &files[in_one_file[0].0], offsets) {
                return true;
            }
        }
        index += 1;
    }
    false
}

/// Each place where `stem` starts a word, as the index of a file and an offset.
fn find_all(stem: &[u8], files: &[Reading]) -> Vec<(usize, usize)> {
    let finder = Finder::new(stem);
    let mut places = Vec::new();
    for (index, file) in files.iter().enumerate() {
        let bytes = file.text.bytes();
        let offsets = finder.find_iter(bytes).filter(|&at| at == 0 || !is_word(bytes[at - 1]));
        places.extend(offsets.map(|offset| (index, offset)));
    }
    places
}

struct Search<'a> {
    names: &'a [&'a str],
    /// Those names, and the macros that have been found to lead to them.
    leading_there: Vec<Vec<u8>>,
    dialect: Dialect,
    lexicon: Lexicon,
}

impl Search<'_> {
    /// Whether a name stands in the text of a file, at any of these offsets. The macros whose definitions hold it are
    /// noted.
    fn finds_mention(&mut self, name: &[u8], file: &Reading, offsets: impl Iterator<Item = usize>) -> bool {
        let Reading { text, unexpanded } = file;
        let bytes = text.bytes();
        let mut from = 0;
        for at in offsets {
            if at < from || !bytes[at..].starts_with(name) || is_word(bytes[at + name.len()]) {
                continue;
            }
            let lexer = Lexer::new(Arc::clone(text), Location::NONE, self.dialect, Vectors::best());
            let mut words = Words { lexer, lexicon: &mut self.lexicon };
            let next = unexpanded.partition_point(|part| part.range.end as usize <= at);
            let Some(part) = unexpanded.get(next).filter(|part| part.range.start as usize <= at) else {
                let start = next.checked_sub(1).map_or(0, |before| unexpanded[before].range.end as usize);
                from = unexpanded.get(next).map_or(bytes.len(), |after| after.range.start as usize);
                if words.include(name, start..from) {
                    return true;
                }
                continue;
            };
            from = part.range.end as usize;
            if part.is_definition {
                let defined = words.second(part.range.start as usize);
                if self.names.iter().any(|name| name.as_bytes() == defined) {
                    return true;
                }
                if words.include(name, part.range.start as usize..from) && !self.leading_there.contains(&defined) {
                    self.leading_there.push(defined);
                }
            }
            if self.leading_there.len() > MAX_NAMES {
                return true;
            }
        }
        false
    }
}

struct Words<'a> {
    lexer: Lexer,
    lexicon: &'a mut Lexicon,
}

impl Words<'_> {
    /// The second token from an offset.
    fn second(&mut self, offset: usize) -> Vec<u8> {
        self.lexer.seek(offset);
        self.lexer.next(self.lexicon);
        let token = self.lexer.next(self.lexicon);
        self.lexicon.spelling(token.symbol()).to_vec()
    }

    /// Whether `name` is a token in `range`, and not only part of a comment or a literal.
    fn include(&mut self, name: &[u8], range: Range<usize>) -> bool {
        self.lexer.seek(range.start);
        while self.lexer.offset() < range.end {
            let token = self.lexer.next(self.lexicon);
            if self.lexicon.spelling(token.symbol()) == name {
                return true;
            }
            if token.is_end() && !self.lexer.next_line() {
                break;
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mentions_x(text: &str) -> bool {
        let mut directives = Vec::new();
        for (hash, _) in text.match_indices('#') {
            let range = hash as u32 + 1..(hash + text[hash..].find('\n').unwrap()) as u32;
            directives.push(Unexpanded { is_definition: text[hash..].starts_with("#define"), range });
        }
        mentions_any(
            &[Reading { text: Arc::new(Text::new(text.into())), unexpanded: directives }],
            Dialect::default(),
            &["X"],
        )
    }

    #[test]
    fn a_name_is_followed_through_every_definition() {
        assert!(mentions_x("#define A B\n#define B 1\n#undef B\n#define B X\nA\n"));
        assert!(mentions_x("#define X 1\n"));
    }

    #[test]
    fn comments_literals_and_other_directives_do_not_count() {
        assert!(!mentions_x("#define A B /* X */\n#define C X\n#if C\n#endif\nA /* C */ \"X\" XX\n"));
    }
}
