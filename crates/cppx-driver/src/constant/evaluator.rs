//! Cuts a stream of tokens into declarations, and keeps their meanings.
//!
//! Tokens wait until a `;` ends their declaration or statement, or a `{` opens a block. A `{` that starts the body of a
//! struct or an initializer is only one more token. So memory follows the longest declaration, and one that is not
//! understood does not take its neighbours with it.

use std::sync::Arc;

use cppx_token::{Kind, Lexicon, Location, Symbol, Token};

use super::abi::Abi;
use super::caller::Declarations;
use super::failure::{EvalResult, Failure, Reason, fail};
use super::keyword::Keyword;
use super::pack::Packing;
use super::parser::{AttributeEffects, Parser, without_digraph};
use super::scope::{Meaning, Scope};
use super::target::Target;
use super::value::{Evaluated, TypedValue, Value};
use crate::observer::View;

/// Bounds the search for a name. The standard asks for 127 levels of blocks.
const MAX_BLOCKS: usize = 256;

/// Bounds the search of an unfinished statement for the names that it declares, which each question repeats.
const MAX_SEARCHED_TOKENS: usize = 4096;

/// Reads the declarations of a file as its tokens come, and evaluates expressions with those read so far.
///
/// Give it each token of the output with [`push`](Self::push) and each pragma with [`pragma`](Self::pragma), in order.
pub struct Evaluator {
    target: Arc<Target>,
    scope: Scope,
    packing: Packing,
    /// The tokens of the declaration or statement in progress.
    pending: Vec<Token>,
    /// How many of their brackets are open.
    nesting: usize,
    /// The first of those.
    outer_bracket: Symbol,
    next_brace: NextBrace,
    blocks: Vec<Block>,
    /// What has been declared since a declaration that was not understood. If a `{` follows directly, those were the
    /// head and the parameters of an old-style definition: `int f(a, b) int a; char *b; {`.
    old_style_parameters: Option<Vec<Symbol>>,
    /// How many braces are open from the start of a block that is not read, such as the body of a C++ function.
    unread_braces: usize,
}

/// What a `{` would open, if it came next and outside any brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum NextBrace {
    Block,
    /// The body of a struct, union or enumeration.
    TagBody,
    Initializer,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Block {
    /// C++'s `extern "C" {`, which is no scope.
    Linkage,
    Scope,
    /// One with this name. In `namespace a::b {`, the `}` of `b` also closes the one around it.
    Namespace {
        name: Option<Symbol>,
        closes_outer: bool,
    },
}

impl Evaluator {
    /// One that has read nothing.
    pub fn new(target: Arc<Target>) -> Self {
        Self {
            target,
            scope: Scope::new(),
            packing: Packing::new(),
            pending: Vec::new(),
            nesting: 0,
            outer_bracket: Symbol::END,
            next_brace: NextBrace::Block,
            blocks: Vec::new(),
            old_style_parameters: None,
            unread_braces: 0,
        }
    }

    /// The target that it evaluates for.
    pub fn target(&self) -> &Arc<Target> {
        &self.target
    }

    /// Takes the next token of the file, after macro replacement.
    pub fn push(&mut self, token: Token, lexicon: &Lexicon) {
        match without_digraph(token.symbol()) {
            Symbol::OPEN_BRACE if self.unread_braces > 0 => self.unread_braces += 1,
            Symbol::CLOSE_BRACE if self.unread_braces > 0 => self.unread_braces -= 1,
            symbol if self.unread_braces > 0 || lexicon.kind(symbol) == Kind::Comment => {}
            symbol if self.nesting > 0 => self.hold(token, symbol),
            Symbol::SEMICOLON => {
                self.pending.push(token);
                match (self.parser(lexicon).declaration_or_statement(), &mut self.old_style_parameters) {
                    (Some(names), Some(parameters)) => parameters.extend(names),
                    (Some(_), None) => {}
                    (None, parameters) => *parameters = Some(Vec::new()),
                }
                self.end_declaration();
            }
            Symbol::OPEN_BRACE if self.next_brace == NextBrace::Block => self.open_block(lexicon),
            Symbol::CLOSE_BRACE => {
                self.end_declaration();
                self.close_block();
            }
            symbol => {
                self.next_brace = self.brace_after(symbol, lexicon);
                self.outer_bracket = symbol;
                self.hold(token, symbol);
            }
        }
    }

    /// Takes the next pragma. `text` follows the word `pragma`, as in `pack(push, 1)`.
    pub fn pragma(&mut self, text: &[u8], at: Location, view: View<'_>) {
        let is_macro = |name: &str| {
            let symbol = view.lexicon().interner().get(name.as_bytes());
            symbol.is_some_and(|symbol| view.expander.table.get(symbol).is_defined())
        };
        self.packing.run(&String::from_utf8_lossy(text), at, self.pending.len(), &self.target, is_macro);
    }

    /// Takes a pragma of preprocessed text, in which any label of `pack` may have been a macro.
    pub(crate) fn pragma_in_output(&mut self, text: &str) {
        let may_be_macro = |word: &str| !matches!(word, "" | "push" | "pop" | "show") && word.parse::<u8>().is_err();
        self.packing.run(text, Location::NONE, self.pending.len(), &self.target, may_be_macro);
    }

    /// The value of `tokens`, whose macros have been replaced, if they came next. This declares nothing.
    pub fn evaluate(&mut self, tokens: &[Token], lexicon: &Lexicon) -> Result<Value, Failure> {
        Ok(self.evaluate_with(tokens, lexicon, None)?.value)
    }

    /// The same, with all the digits of a `long double` and with word of an overflow.
    pub fn evaluate_in_full(&mut self, tokens: &[Token], lexicon: &Lexicon) -> Result<Evaluated, Failure> {
        self.ask(tokens, lexicon, None, |parser| parser.whole_expression_in_full())?
    }

    /// As [`evaluate`](Self::evaluate), asking a caller about the names that the file has not declared.
    pub(super) fn evaluate_with(
        &mut self,
        tokens: &[Token],
        lexicon: &Lexicon,
        caller: Option<&mut dyn Declarations>,
    ) -> Result<TypedValue, Failure> {
        self.ask(tokens, lexicon, caller, |parser| parser.whole_expression())?
    }

    /// A declaration of `name` with the type that `tokens` name, if that is known and can be spelt.
    pub(crate) fn declare(&mut self, name: &str, tokens: &[Token], lexicon: &Lexicon) -> Option<String> {
        self.ask(tokens, lexicon, None, |parser| parser.declaration_of(name)).ok()?
    }

    /// What the attributes do in the declaration that `tokens` are, but for its `;`.
    pub(crate) fn attribute_effects(&mut self, tokens: &[Token], lexicon: &Lexicon) -> Option<AttributeEffects> {
        let Self { target, packing, .. } = self;
        self.scope.temporarily(|scope| Parser::new(tokens, lexicon, target, scope, packing).attribute_effects())
    }

    /// Whether `#pragma pack` or a flag may now limit the alignment of members.
    pub(crate) fn may_limit_alignment(&self) -> bool {
        let is_free = |abi: &Abi| abi.default_pack.is_none() && !abi.packs_all;
        !matches!(self.packing.at(self.pending.len()), Ok(None)) || !self.target.abi().is_ok_and(is_free)
    }

    pub(crate) fn is_typedef(&self, name: Symbol) -> bool {
        matches!(self.scope.meaning(name), Some(Meaning::Typedef(_)))
    }

    /// Gives `question` a parser for `tokens`, as if they came next, and then forgets what they have declared.
    fn ask<T>(
        &mut self,
        tokens: &[Token],
        lexicon: &Lexicon,
        caller: Option<&mut dyn Declarations>,
        question: impl FnOnce(&mut Parser) -> T,
    ) -> EvalResult<T> {
        // At C's file scope, only a parameter can take a name that has a meaning.
        let is_in_parameters =
            self.next_brace == NextBrace::Block && self.nesting > 0 && self.outer_bracket == Symbol::OPEN_PAREN;
        let may_hide = self.target.is_cxx || self.scope.depth() > 0 || is_in_parameters;
        let unread_scope = if self.unread_braces > 0 || may_hide && self.pending.len() > MAX_SEARCHED_TOKENS {
            Some("this block")
        } else if self.target.is_cxx {
            self.parser(lexicon).unread_scope()
        } else {
            None
        };
        let Self { target, packing, pending, .. } = self;
        if let Some(unread_scope) = unread_scope {
            let is_name = |token: &&Token| {
                lexicon.kind(token.symbol()) == Kind::Identifier
                    && Keyword::of(lexicon.spelling(token.symbol()), target).is_none()
            };
            if let Some(name) = tokens.iter().find(is_name) {
                let name = lexicon.display(name.symbol());
                fail!(UnknownDeclaration, "the meaning of \"{name}\" in {unread_scope} is not known");
            }
        }
        Ok(self.scope.temporarily(|scope| {
            if may_hide && pending.len() <= MAX_SEARCHED_TOKENS {
                Parser::new(pending, lexicon, target, scope, packing).hide_what_is_being_declared();
            }
            let mut parser = Parser::new(tokens, lexicon, target, scope, packing).after(pending.len());
            if let Some(caller) = caller {
                parser = parser.asking(caller);
            }
            question(&mut parser)
        }))
    }

    /// Drops whatever the file has left open, so that evaluation is at file scope.
    pub(super) fn finish(&mut self) {
        self.end_declaration();
        self.unread_braces = 0;
        while !self.blocks.is_empty() {
            self.close_block();
        }
    }

    fn close_block(&mut self) {
        match self.blocks.pop() {
            Some(Block::Scope) => self.scope.leave(),
            Some(Block::Namespace { name, closes_outer }) => {
                self.scope.leave_namespace(name);
                if closes_outer {
                    self.close_block();
                }
            }
            Some(Block::Linkage) | None => {}
        }
    }

    fn parser<'a>(&'a mut self, lexicon: &'a Lexicon) -> Parser<'a> {
        Parser::new(&self.pending, lexicon, &self.target, &mut self.scope, &self.packing)
    }

    fn hold(&mut self, token: Token, symbol: Symbol) {
        match symbol {
            Symbol::OPEN_PAREN | Symbol::OPEN_BRACKET | Symbol::OPEN_BRACE => self.nesting += 1,
            Symbol::CLOSE_PAREN | Symbol::CLOSE_BRACKET | Symbol::CLOSE_BRACE => {
                self.nesting = self.nesting.saturating_sub(1);
            }
            _ => {}
        }
        self.pending.push(token);
    }

    fn end_declaration(&mut self) {
        self.pending.clear();
        self.packing.end_declaration();
        self.nesting = 0;
        self.next_brace = NextBrace::Block;
    }

    /// Tells `struct s __attribute__((packed)) {` and `int a[] = {` from `struct s *f(void) {`.
    fn brace_after(&self, symbol: Symbol, lexicon: &Lexicon) -> NextBrace {
        use Keyword::{Alignas, Attribute, Declspec, Decltype, Tag, Typeof};
        let keyword = |symbol| Keyword::of(lexicon.spelling(symbol), &self.target);
        let previous = self.pending.last().map_or(Symbol::END, |token| token.symbol());
        match (self.next_brace, symbol) {
            // C++: `template <class T = int> void f() {` and `operator=(…) {` have a `=` too, and end with no `;`.
            (NextBrace::Initializer, Symbol::OPEN_PAREN) if self.target.is_cxx && self.may_be_function(lexicon) => {
                NextBrace::Block
            }
            (NextBrace::Initializer, _) | (_, Symbol::ASSIGN) => NextBrace::Initializer,
            (_, Symbol::OPEN_BRACE) => NextBrace::Block,
            (_, Symbol::OPEN_PAREN) => match keyword(previous) {
                Some(Attribute | Declspec | Alignas | Typeof | Decltype) => self.next_brace,
                _ => NextBrace::Block,
            },
            _ if matches!(keyword(symbol), Some(Tag(_))) => NextBrace::TagBody,
            (unchanged, _) => unchanged,
        }
    }

    fn may_be_function(&self, lexicon: &Lexicon) -> bool {
        let is = |token: &Token, word: &[u8]| lexicon.spelling(token.symbol()) == word;
        match &self.pending[..] {
            [first, ..] if is(first, b"template") => true,
            [.., operator, _] => is(operator, b"operator"),
            _ => false,
        }
    }

    fn open_block(&mut self, lexicon: &Lexicon) {
        if let Some(parameters) = self.old_style_parameters.take()
            && self.pending.is_empty()
            && self.scope.depth() == 0
        {
            let failure = Failure::new(Reason::Unsupported, "an old-style definition is not read");
            for name in parameters {
                self.scope.declare(name, Meaning::Unknown(failure.clone()));
            }
        }
        let is_linkage = matches!(self.pending[..], [word, language]
            if lexicon.spelling(word.symbol()) == b"extern" && lexicon.kind(language.symbol()) == Kind::String);
        if is_linkage {
            self.blocks.push(Block::Linkage);
        } else if self.target.is_cxx {
            self.open_cxx_block(lexicon);
        } else if self.scope.depth() < MAX_BLOCKS && self.parser(lexicon).enter_block() {
            self.blocks.push(Block::Scope);
        } else {
            self.unread_braces = 1;
        }
        self.end_declaration();
    }

    /// Only a namespace is read. Any other braces may follow a name that they define, as in `const int n{1};`.
    fn open_cxx_block(&mut self, lexicon: &Lexicon) {
        match self.parser(lexicon).namespace_head() {
            Some(path) if self.scope.depth() + path.len() <= MAX_BLOCKS => {
                for (index, (name, is_inline)) in path.into_iter().enumerate() {
                    self.scope.enter_namespace(name, is_inline);
                    self.blocks.push(Block::Namespace { name, closes_outer: index > 0 });
                }
            }
            _ => {
                if self.scope.depth() > 0 {
                    self.parser(lexicon).hide_what_is_being_declared();
                }
                self.unread_braces = 1;
            }
        }
    }
}
