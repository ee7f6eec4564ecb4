//! Whether expanding a text might lead to certain names, found without expanding it.
//!
//! A name is mentioned if it stands outside the directives, or in any definition of a name that is mentioned. That
//! misses only the names that `##` makes.

use std::ops::Range;
use std::sync::Arc;

use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Flags, Kind, Lexer, Lexicon, Location, Symbol, Text};

/// Whether `text`, outside its `skipped` groups, mentions or defines one of `names`. It also counts as doing so if a
/// line marker stands in parentheses: a call cannot run past the end of a file, but in the text nothing stops it.
pub(super) fn mentions_any(text: &Arc<Text>, skipped: &[Range<usize>], dialect: Dialect, names: &[&str]) -> bool {
    let mut search = Search {
        lexer: Lexer::new(Arc::clone(text), Location::NONE, dialect, Vectors::best()),
        lexicon: Lexicon::default(),
        is_mentioned: Vec::new(),
        pending: Vec::new(),
        definitions: Vec::new(),
    };
    let names: Vec<Symbol> =
        names.iter().map(|name| search.lexicon.intern(name.as_bytes(), Kind::Identifier)).collect();
    if !search.read_lines(skipped) {
        return true;
    }
    search.follow_definitions();
    let is_defined = |name: &Symbol| search.definitions.binary_search_by_key(name, |definition| definition.0).is_ok();
    names.iter().any(|name| search.is_mentioned.get(name.index()) == Some(&true) || is_defined(name))
}

struct Search {
    lexer: Lexer,
    lexicon: Lexicon,
    /// By the index of a symbol.
    is_mentioned: Vec<bool>,
    /// Mentioned names whose definitions have not been read.
    pending: Vec<Symbol>,
    /// Each macro's name, and the offset after it.
    definitions: Vec<(Symbol, usize)>,
}

impl Search {
    /// Returns `false` at a line marker in parentheses.
    fn read_lines(&mut self, skipped: &[Range<usize>]) -> bool {
        let define = self.lexicon.intern(b"define", Kind::Identifier);
        let mut skipped = skipped.iter().peekable();
        let mut depth = 0;
        loop {
            self.lexer.skip_white_space();
            if self.lexer.take_hash() {
                let name = self.lexer.next(&mut self.lexicon).symbol();
                if name == define {
                    self.definitions.push((self.lexer.next(&mut self.lexicon).symbol(), self.lexer.offset()));
                } else if depth != 0 && self.lexicon.kind(name) == Kind::Number {
                    return false;
                }
                self.lexer.skip_line();
            } else {
                depth += self.read_line();
            }
            // A condition of several lines that has become `#if 0` leaves empty ones before its group.
            match skipped.next_if(|group| group.start <= self.lexer.offset()) {
                Some(group) => self.lexer.seek(group.end),
                None if self.lexer.next_line() => {}
                None => return true,
            }
        }
    }

    /// Notes the names in the rest of the line, and returns how many more `(` than `)` it has.
    fn read_line(&mut self) -> isize {
        let mut depth = 0;
        loop {
            let token = self.lexer.next(&mut self.lexicon);
            match token.symbol() {
                Symbol::END => return depth,
                Symbol::OPEN_PAREN => depth += 1,
                Symbol::CLOSE_PAREN => depth -= 1,
                name if token.has(Flags::CANDIDATE) => self.mention(name),
                _ => {}
            }
        }
    }

    fn mention(&mut self, name: Symbol) {
        if self.is_mentioned.len() <= name.index() {
            self.is_mentioned.resize(2 * name.index(), false);
        }
        if !std::mem::replace(&mut self.is_mentioned[name.index()], true) {
            self.pending.push(name);
        }
    }

    fn follow_definitions(&mut self) {
        self.definitions.sort_unstable();
        while let Some(name) = self.pending.pop() {
            let mut index = self.definitions.partition_point(|definition| definition.0 < name);
            while let Some(&(_, offset)) = self.definitions.get(index).filter(|definition| definition.0 == name) {
                self.lexer.seek(offset);
                self.read_line();
                index += 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mentions_x(text: &str) -> bool {
        let dialect = Dialect { line_comments: true, ..Dialect::default() };
        mentions_any(&Arc::new(Text::new(text.into())), &[], dialect, &["X"])
    }

    #[test]
    fn a_name_is_followed_through_every_definition() {
        assert!(mentions_x("#define A B\n#define B 1\n#undef B\n#define B X\nA\n"));
        assert!(!mentions_x("#define A B\n#define C X\nA /* C */ \"X\" XX\n"));
    }

    #[test]
    fn a_marker_in_parentheses_counts() {
        assert!(mentions_x("f(\n# 2 \"a.c\" 2\n)\n"));
        assert!(!mentions_x("f(\n)\n# 2 \"a.c\" 2\n"));
    }
}
