//! Whether expanding a text might lead to certain names, found without expanding it.
//!
//! A name is mentioned if it stands outside the directives, or in any definition of a name that is mentioned. That
//! misses only the names that `##` or a splice makes. The search goes backward, from the names to the macros whose
//! definitions hold them, so that only the few stretches of text in which those are spelt need to be lexed.

use std::ops::Range;
use std::sync::Arc;

use cppx_token::lanes::{Vectors, is_word};
use cppx_token::{Dialect, Lexer, Lexicon, Location, Text};
use memchr::memmem;

/// Each name costs a search of the whole text. With more of them, it is quicker to expand it.
const MAX_NAMES: usize = 100;

/// A part of a text that is not expanded. It ends at the end of a line.
pub(super) struct Unexpanded {
    pub(super) range: Range<usize>,
    /// Whether it is a `#define`, from the word `define` on. Otherwise it is another directive or a skipped group.
    pub(super) is_definition: bool,
}

/// Whether `text` mentions or defines one of `names`. Its `unexpanded` parts are in order.
pub(super) fn mentions_any(text: &Arc<Text>, unexpanded: &[Unexpanded], dialect: Dialect, names: &[&str]) -> bool {
    let mut words = Words {
        lexer: Lexer::new(Arc::clone(text), Location::NONE, dialect, Vectors::best()),
        lexicon: Lexicon::default(),
    };
    let bytes = text.bytes();
    let mut leading_there: Vec<Vec<u8>> = names.iter().map(|name| name.as_bytes().to_vec()).collect();
    let mut index = 0;
    while let Some(name) = leading_there.get(index).cloned() {
        let finder = memmem::Finder::new(&name);
        let mut from = 0;
        while let Some(at) = finder.find(&bytes[from..]).map(|found| from + found) {
            from = at + name.len();
            if is_word(bytes[from]) || at > 0 && is_word(bytes[at - 1]) {
                continue;
            }
            let next = unexpanded.partition_point(|part| part.range.end <= at);
            match unexpanded.get(next).filter(|part| part.range.start <= at) {
                Some(Unexpanded { range, is_definition: true }) => {
                    let defined = words.second(range.start);
                    if defined == name && index < names.len() {
                        return true;
                    }
                    if words.include(&name, range.clone()) && !leading_there.contains(&defined) {
                        leading_there.push(defined);
                    }
                    from = range.end;
                }
                Some(part) => from = part.range.end,
                None => {
                    let start = next.checked_sub(1).map_or(0, |before| unexpanded[before].range.end);
                    from = unexpanded.get(next).map_or(bytes.len(), |after| after.range.start);
                    if words.include(&name, start..from) {
                        return true;
                    }
                }
            }
            if leading_there.len() > MAX_NAMES {
                return true;
            }
        }
        index += 1;
    }
    false
}

struct Words {
    lexer: Lexer,
    lexicon: Lexicon,
}

impl Words {
    /// The second token from an offset.
    fn second(&mut self, offset: usize) -> Vec<u8> {
        self.lexer.seek(offset);
        self.lexer.next(&mut self.lexicon);
        let token = self.lexer.next(&mut self.lexicon);
        self.lexicon.spelling(token.symbol()).to_vec()
    }

    /// Whether `name` is a token in `range`, and not only part of a comment or a literal.
    fn include(&mut self, name: &[u8], range: Range<usize>) -> bool {
        self.lexer.seek(range.start);
        while self.lexer.offset() < range.end {
            let token = self.lexer.next(&mut self.lexicon);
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
            let range = hash + 1..hash + text[hash..].find('\n').unwrap();
            directives.push(Unexpanded { is_definition: text[hash..].starts_with("#define"), range });
        }
        mentions_any(&Arc::new(Text::new(text.into())), &directives, Dialect::default(), &["X"])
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
