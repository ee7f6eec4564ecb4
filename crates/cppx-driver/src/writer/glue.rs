//! Which tokens would run together if they were written with nothing between them.

use cppx_token::{Kind, Lexicon, Symbol};

/// The test for one dialect.
#[derive(Clone, Copy)]
pub(crate) struct Glue {
    /// Whether a name goes on a literal.
    pub(crate) user_literals: bool,
}

impl Glue {
    /// Whether a space must part two tokens. Like gcc's own test, it errs towards yes.
    #[inline(always)]
    pub(crate) fn joins(self, left: Symbol, right: Symbol, lexicon: &Lexicon) -> bool {
        // Brackets, commas and semicolons are most of what meets at a boundary, and join nothing.
        left > Symbol::SEMICOLON && right > Symbol::SEMICOLON && would_join(left, right, self.user_literals, lexicon)
    }
}

#[inline(never)]
fn would_join(left: Symbol, right: Symbol, user_literals: bool, lexicon: &Lexicon) -> bool {
    let (kind, spelling) = (lexicon.kind(right), lexicon.spelling(right));
    let Some(&next) = spelling.first() else { return false };
    let is_wordlike = cppx_token::lanes::is_word(next) || kind == Kind::Identifier;
    match lexicon.kind(left) {
        Kind::Identifier => is_wordlike || matches!(next, b'"' | b'\''),
        Kind::Number => is_wordlike || matches!(next, b'\'' | b'.' | b'+' | b'-'),
        Kind::String | Kind::Character => {
            let has_suffix = !matches!(lexicon.spelling(left), [.., b'"' | b'\''] | []);
            user_literals && is_wordlike && (kind != Kind::Number || has_suffix)
        }
        Kind::Punctuator => joins_punctuator(left, next) || left == Symbol::DOT && kind == Kind::Number,
        _ => lexicon.spelling(left) == b"\\" && kind == Kind::Identifier,
    }
}

fn joins_punctuator(left: Symbol, next: u8) -> bool {
    let followers: &[u8] = match left {
        Symbol::ASSIGN | Symbol::NOT | Symbol::STAR | Symbol::CARET | Symbol::SHIFT_LEFT | Symbol::SHIFT_RIGHT => b"=",
        Symbol::GREATER => b">=",
        Symbol::LESS => b"<%:=",
        Symbol::LESS_EQUAL => b">",
        Symbol::PLUS => b"+=",
        Symbol::MINUS => b"->=",
        Symbol::SLASH => b"/*=",
        Symbol::PERCENT => b":>=",
        Symbol::AMPERSAND => b"&=",
        Symbol::BAR => b"|=",
        Symbol::COLON => b":>",
        Symbol::DIGRAPH_OPEN_BRACKET => b":",
        Symbol::ARROW => b"*",
        Symbol::DOT => b".*",
        Symbol::HASH | Symbol::DIGRAPH_HASH => b"#%",
        _ => b"",
    };
    followers.contains(&next)
}
