//! Finds the chosen names wherever a text has them, whether or not a run reads that far.

use cppx_token::{Dialect, Flags, Kind, Lexer, Lexicon, Symbol, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use super::lines::lexer_for;
use super::names::Defined;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    Text,
    /// The replacement list of another macro.
    Body,
    Directive,
}

pub(super) struct Mention {
    pub(super) offset: usize,
    /// The index of the name among the chosen.
    pub(super) name: usize,
    pub(super) context: Context,
    /// Whether a `(` follows, or may do so once the name has been handed on.
    may_get_arguments: bool,
}

/// The names that may be calls, in order. That leaves out the operands of `#define`, `#undef` and `defined`,
/// parameters of the same name, and the names of function-like macros that no `(` can follow.
pub(super) fn possible_calls(text: &[u8], dialect: Dialect, names: &[Vec<u8>], defined: &[Defined]) -> Vec<Mention> {
    let mut lexicon = Lexicon::default();
    let symbols = names.iter().map(|name| lexicon.intern(name, Kind::Identifier));
    let names = symbols.zip(0..).collect();
    // In `"%"PRId64`, the name is no suffix if it is a macro.
    let lexer = lexer_for(text, Dialect { user_literals: false, ..dialect });
    let mut scanner =
        Scanner { lexer, lexicon, names, defined: defined.to_vec(), mentions: Vec::new(), follows_mention: false };
    scanner.scan();
    let Scanner { mut mentions, defined, .. } = scanner;
    mentions.retain(|mention| mention.may_get_arguments || defined[mention.name] != Defined::FunctionLike);
    mentions
}

struct Scanner {
    lexer: Lexer,
    lexicon: Lexicon,
    names: FxHashMap<Symbol, usize>,
    defined: Vec<Defined>,
    mentions: Vec<Mention>,
    /// Whether the latest token was a mention.
    follows_mention: bool,
}

impl Scanner {
    fn scan(&mut self) {
        loop {
            let first = self.next();
            if first.is_hash() {
                self.follows_mention = false;
                self.directive();
                self.follows_mention = false;
            } else {
                self.rest_of_line(first, Context::Text, &FxHashSet::default());
            }
            self.lexer.skip_line();
            self.lexer.take_diagnostics();
            if !self.lexer.next_line() {
                return;
            }
        }
    }

    fn next(&mut self) -> Token {
        self.lexer.next(&mut self.lexicon)
    }

    fn directive(&mut self) {
        let name = self.next();
        let first = match self.lexicon.spelling(name.symbol()) {
            b"define" => return self.definition(),
            b"undef" | b"ifdef" | b"ifndef" | b"elifdef" | b"elifndef" | b"else" | b"endif" | b"error" | b"warning" => {
                return;
            }
            b"include" | b"include_next" | b"import" | b"embed" => self.lexer.next_header_name(&mut self.lexicon),
            _ => self.next(),
        };
        self.rest_of_line(first, Context::Directive, &FxHashSet::default());
    }

    fn definition(&mut self) {
        let name = self.next();
        let mut hidden = FxHashSet::from_iter([name.symbol()]);
        let mut token = self.next();
        if token.is(Symbol::OPEN_PAREN) && !token.has(Flags::WHITE) {
            while !token.is_end() && !token.is(Symbol::CLOSE_PAREN) {
                hidden.insert(token.symbol());
                token = self.next();
            }
        } else if let Some(&index) = self.names.get(&name.symbol()) {
            self.defined[index] = Defined::ObjectLike;
        }
        self.rest_of_line(token, Context::Body, &hidden);
    }

    /// The names in `hidden` mean something else here.
    fn rest_of_line(&mut self, mut token: Token, context: Context, hidden: &FxHashSet<Symbol>) {
        // Whether the token is the operand of `defined`.
        let mut is_tested = false;
        while !token.is_end() {
            // `APPLY(F, 1)` hands the name on, and in `#define G(list) F list` an argument has the parentheses.
            let may_lead_to_call = matches!(token.symbol(), Symbol::OPEN_PAREN | Symbol::COMMA | Symbol::CLOSE_PAREN)
                || context == Context::Body && token.has(Flags::CANDIDATE);
            if std::mem::take(&mut self.follows_mention)
                && let Some(last) = self.mentions.last_mut()
            {
                last.may_get_arguments = may_lead_to_call;
            }
            if token.has(Flags::CANDIDATE)
                && let Some(&name) = self.names.get(&token.symbol())
                && !is_tested
                && !hidden.contains(&token.symbol())
                && let Some(offset) = self.lexer.offset_of(token.location())
            {
                self.mentions.push(Mention { offset, name, context, may_get_arguments: true });
                self.follows_mention = true;
            }
            is_tested =
                context != Context::Text && token.is(Symbol::DEFINED) || is_tested && token.is(Symbol::OPEN_PAREN);
            token = self.next();
        }
    }
}
