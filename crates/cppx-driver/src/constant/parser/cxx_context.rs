//! C++: where an unfinished declaration leaves the reader, if names there may come from a scope that is not read.

use cppx_token::{Kind as TokenKind, Symbol};

use super::Parser;
use crate::constant::keyword::{Keyword, TagKind};

/// What a bracket holds.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Contents {
    /// The declarations of a namespace, outside any bracket.
    #[default]
    Declarations,
    Members,
    Other,
}

/// An open bracket, and what has been seen of the declaration in progress within it.
#[derive(Default)]
struct Bracket {
    contents: Contents,
    /// The latest `struct`, `enum` or the like that may still get a body.
    tag: Option<TagKind>,
    /// Whether its initializer cannot see later members, as that of a static member cannot.
    is_static: bool,
    in_initializer: bool,
    unread_scope: Option<&'static str>,
}

impl Parser<'_> {
    /// The construct that the tokens end in, if it may give names meanings that the tokens do not show.
    pub(in crate::constant) fn unread_scope(mut self) -> Option<&'static str> {
        // In `A::A() : a{1}, b(2) {}`, the first braces have been taken for the body.
        if matches!(self.peek(), Symbol::COMMA | Symbol::AND | Symbol::OR | Symbol::GREATER) {
            return Some("this declaration");
        }
        let mut outer = Vec::new();
        let mut inner = Bracket::default();
        let mut previous = Symbol::SEMICOLON;
        while self.peek() != Symbol::END {
            let symbol = self.advance();
            match symbol {
                Symbol::OPEN_PAREN | Symbol::OPEN_BRACKET | Symbol::OPEN_BRACE => {
                    let contents = self.open_bracket(symbol, previous, &mut inner);
                    let opened = Bracket { contents, in_initializer: inner.in_initializer, ..Bracket::default() };
                    outer.push(std::mem::replace(&mut inner, opened));
                }
                Symbol::CLOSE_PAREN | Symbol::CLOSE_BRACKET | Symbol::CLOSE_BRACE => {
                    inner = outer.pop().unwrap_or_default();
                }
                Symbol::SEMICOLON => inner = Bracket { contents: inner.contents, ..Bracket::default() },
                _ => self.follow_declaration(symbol, &mut inner),
            }
            previous = symbol;
        }
        outer.iter().chain([&inner]).find_map(|bracket| bracket.unread_scope)
    }

    fn open_bracket(&self, bracket: Symbol, previous: Symbol, around: &mut Bracket) -> Contents {
        let follows_operand = self.lexicon.kind(previous) == TokenKind::Identifier
            || matches!(previous, Symbol::CLOSE_PAREN | Symbol::CLOSE_BRACKET | Symbol::OPEN_BRACKET);
        let is_attribute = matches!(self.keyword_of(previous), Some(Keyword::Attribute | Keyword::Alignas));
        match bracket {
            Symbol::OPEN_BRACKET if !follows_operand && self.peek() != Symbol::OPEN_BRACKET => {
                around.unread_scope = Some("a lambda");
            }
            // The body and the default arguments of a member function also see the members that come after it.
            Symbol::OPEN_PAREN if around.contents == Contents::Members && !around.in_initializer && !is_attribute => {
                around.unread_scope = Some("a member function");
            }
            Symbol::OPEN_BRACE => match around.tag.take() {
                Some(TagKind::Enum) => {}
                Some(_) => return Contents::Members,
                None if matches!(previous, Symbol::ASSIGN | Symbol::COMMA | Symbol::OPEN_BRACE) => {}
                None => _ = around.unread_scope.get_or_insert("this block"),
            },
            _ => {}
        }
        Contents::Other
    }

    /// Takes a token that is no bracket.
    fn follow_declaration(&self, symbol: Symbol, bracket: &mut Bracket) {
        match (symbol, self.keyword_of(symbol)) {
            (_, Some(Keyword::Tag(kind))) if bracket.tag != Some(TagKind::Enum) => bracket.tag = Some(kind),
            (_, Some(Keyword::StaticAssert)) => bracket.in_initializer = true,
            (Symbol::COLON, _) if bracket.tag.is_some_and(|kind| kind != TagKind::Enum) => {
                bracket.unread_scope = Some("a class with bases");
            }
            (Symbol::ASSIGN, _) => {
                bracket.in_initializer = true;
                bracket.tag = None;
                if bracket.contents == Contents::Members && !bracket.is_static {
                    bracket.unread_scope.get_or_insert("the initializer of a member");
                }
            }
            (Symbol::COMMA, _) if bracket.contents != Contents::Other => bracket.in_initializer = false,
            (Symbol::SCOPE, _) if !bracket.in_initializer && self.declarator_follows_scope() => {
                bracket.unread_scope = Some("a member that is defined outside its class or namespace");
            }
            _ => match self.text(symbol) {
                "template" => bracket.unread_scope = Some("a template"),
                "static" | "using" => bracket.is_static = true,
                _ => {}
            },
        }
    }

    /// After a `::`, tells `int A::n =` and `A::~A(` from `std::size_t n` and `std::vector<int> v`.
    fn declarator_follows_scope(&self) -> bool {
        let after = self.peek_at(1);
        let is_type = self.is_name(after) && self.text(after) != "final"
            || matches!(self.keyword_of(after), Some(Keyword::Qualifier(_)))
            || matches!(after, Symbol::SCOPE | Symbol::LESS | Symbol::STAR | Symbol::AMPERSAND);
        !(self.is_name(self.peek()) && is_type)
    }

    /// If the tokens end with the head of a namespace, its name and those of the ones around it: two for
    /// `namespace a::b`. Each comes with whether it is inline.
    pub(in crate::constant) fn namespace_head(mut self) -> Option<Vec<(Option<Symbol>, bool)>> {
        let is_word = |symbol, word| self.text(symbol) == word;
        let start = self.tokens.iter().rposition(|token| is_word(token.symbol(), "namespace"))?;
        let mut is_inline = self.tokens[..start].last().is_some_and(|token| is_word(token.symbol(), "inline"));
        let mut path = Vec::new();
        self.next = start + 1;
        loop {
            match self.peek() {
                Symbol::END if path.is_empty() => return Some(vec![(None, true)]),
                Symbol::END => return Some(path),
                Symbol::OPEN_PAREN | Symbol::OPEN_BRACKET => _ = self.enclosed().ok()?,
                name if self.is_name(name) => path.push((Some(self.advance()), std::mem::take(&mut is_inline))),
                _ => {
                    let word = self.advance();
                    is_inline |= self.text(word) == "inline";
                }
            }
        }
    }
}
