//! Finds a comma that ends a macro's argument by mistake, as in `f(std::pair<int, int>)`.

use cppx_token::{Lexicon, Location, Symbol, Token};

/// The brackets that look as if they protect a comma. Only parentheses do (C17 6.10.3p11).
const BRACKETS: [(Symbol, Symbol); 3] = [
    (Symbol::OPEN_BRACKET, Symbol::CLOSE_BRACKET),
    (Symbol::OPEN_BRACE, Symbol::CLOSE_BRACE),
    (Symbol::LESS, Symbol::GREATER),
];

/// The first comma that splits the arguments from inside `[]`, `{}` or `<>`, and a hint about it.
pub fn stray_comma(list: &[Token], lexicon: &Lexicon) -> Option<(Location, String)> {
    for (open, close) in BRACKETS {
        if let Some(comma) = comma_between(open, close, list) {
            let pair = lexicon.display(open) + &lexicon.display(close);
            return Some((comma, format!("{pair} do not keep this comma from ending an argument; () would")));
        }
    }
    None
}

fn comma_between(open: Symbol, close: Symbol, list: &[Token]) -> Option<Location> {
    let mut parentheses = 0;
    let mut depth = 0;
    let mut comma = None;
    for token in list {
        match token.symbol() {
            Symbol::OPEN_PAREN => parentheses += 1,
            Symbol::CLOSE_PAREN => parentheses -= 1,
            _ if parentheses > 0 => {}
            Symbol::COMMA if depth > 0 && comma.is_none() => comma = Some(token.location()),
            symbol if symbol == open => depth += 1,
            symbol if symbol == close || symbol == Symbol::SHIFT_RIGHT && close == Symbol::GREATER => {
                if comma.is_some() {
                    return comma;
                }
                depth = 0.max(depth - 1);
            }
            _ => {}
        }
    }
    None
}
