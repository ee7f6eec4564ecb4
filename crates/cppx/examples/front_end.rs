//! The front end of a C compiler, as far as declarations go. It reads a file and its real headers, and says in words
//! what the file declares. Expressions and the bodies of functions are passed over.
//!
//! ```text
//! cargo run --example front_end -- FILE [FLAGS...]
//! ```
//!
//! It compares no spellings. Punctuators are an enum, and keywords and typedef names are found by number.

use std::collections::HashSet;
use std::process::ExitCode;

use cppx::Punctuator::*;
use cppx::{Config, Diagnostic, Identifier, Preprocessor, Punctuator, Severity, Source, Style, Token, TokenKind};

#[derive(Clone, Copy, PartialEq)]
enum Keyword {
    Typedef,
    /// A storage class or the like, which is no part of the type.
    Specifier,
    /// A word that adds to a type, and names none by itself.
    Qualifier,
    Basic,
    /// `struct` or `union`.
    Tag,
    Enum,
    Typeof,
    /// A word and a list in parentheses that say nothing of the type.
    Attribute,
    StaticAssert,
}

const KEYWORDS: &[(Keyword, &str)] = &[
    (Keyword::Typedef, "typedef"),
    (Keyword::Specifier, "extern static register inline __inline __inline__ _Noreturn _Thread_local __thread"),
    (Keyword::Specifier, "__extension__"),
    (Keyword::Qualifier, "const volatile restrict __const __volatile__ __restrict __restrict__ _Complex"),
    (Keyword::Basic, "void char short int long float double signed unsigned _Bool __signed__ __int128"),
    (Keyword::Basic, "__builtin_va_list"),
    (Keyword::Tag, "struct union"),
    (Keyword::Enum, "enum"),
    (Keyword::Typeof, "__typeof __typeof__ _Atomic"),
    (Keyword::Attribute, "__attribute__ __attribute __asm__ __asm _Alignas"),
    (Keyword::StaticAssert, "_Static_assert"),
];

/// Types that some compilers have built in, and that headers define for the others.
const BUILT_IN_TYPEDEFS: &str =
    "_Float16 _Float32 _Float32x _Float64 _Float64x _Float128 __float128 __int128_t __uint128_t";
const MAX_NESTING: usize = 256;

type Parsed<T = ()> = Result<T, Diagnostic>;

/// The declared name if there is one, and the words that go before its base type, such as `pointer to `.
type Declarator = (Option<Token>, String);

struct Parser {
    run: Preprocessor,
    next: Option<Token>,
    /// By the number of the identifier.
    keywords: Vec<Keyword>,
    typedefs: HashSet<Identifier>,
    /// The value of `#pragma pack`.
    packing: Option<String>,
    nesting: usize,
    declared: Vec<(Token, String)>,
}

impl Parser {
    fn new(source: Source, config: Config) -> Parsed<Self> {
        let rows = KEYWORDS.iter().flat_map(|&(keyword, words)| words.split(' ').map(move |word| (keyword, word)));
        let (keywords, words): (Vec<Keyword>, Vec<&str>) = rows.unzip();
        let config =
            config.with_keywords(words).with_expanded_pragma("pack").with_chains(true).with_include_stacks(true);
        let run = Preprocessor::new(source, &config)?;
        let typedefs = BUILT_IN_TYPEDEFS.split(' ').map(|name| run.identifier_named(name)).collect();
        Ok(Self { run, next: None, keywords, typedefs, packing: None, nesting: 0, declared: Vec::new() })
    }

    fn advance(&mut self) -> Parsed<Option<Token>> {
        loop {
            match self.run.next_token() {
                Some(token) if token.kind() == TokenKind::Pragma => self.pragma(token)?,
                next => return Ok(std::mem::replace(&mut self.next, next)),
            }
        }
    }

    /// Follows `#pragma pack(N)` and `#pragma pack()`.
    fn pragma(&mut self, pragma: Token) -> Parsed {
        let pack = Some(self.run.identifier_named("pack"));
        match self.run.directive_tokens(pragma)[..] {
            [name, _, _] if self.run.identifier(name) == pack => self.packing = None,
            [name, _, size, _] if self.run.identifier(name) == pack && size.kind() == TokenKind::Number => {
                self.packing = Some(self.run.literal(size)?.value().to_string());
            }
            _ => {}
        }
        Ok(())
    }

    fn punctuator(&self) -> Option<Punctuator> {
        self.run.punctuator(self.next?)
    }

    fn keyword(&self) -> Option<Keyword> {
        self.keywords.get(self.run.identifier(self.next?)?.index()).copied()
    }

    /// The next token, if it is an identifier and no keyword.
    fn name(&self) -> Option<Identifier> {
        self.run.identifier(self.next?).filter(|name| name.index() >= self.keywords.len())
    }

    fn is_typedef_name(&self) -> bool {
        self.name().is_some_and(|name| self.typedefs.contains(&name))
    }

    fn take(&mut self, wanted: Punctuator) -> Parsed<bool> {
        Ok(self.punctuator() == Some(wanted) && self.advance()?.is_some())
    }

    fn expect(&mut self, wanted: Punctuator) -> Parsed {
        if self.take(wanted)? { Ok(()) } else { Err(self.error(format!("expected '{wanted}'"))) }
    }

    /// Takes the next token, to be shown.
    fn word(&mut self) -> Parsed<String> {
        Ok(self.advance()?.map(|token| self.run.text(token).into_owned()).unwrap_or_default())
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        let error = Diagnostic::new(Severity::Error, message);
        match self.next {
            Some(token) => self.run.locate(error, token),
            None => error.with_note("at the end of the input", None),
        }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            return Err(self.error("nested too deeply"));
        }
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }

    fn translation_unit(&mut self) -> Parsed {
        self.advance()?;
        while self.next.is_some() {
            for (name, of) in self.declaration()? {
                self.declared.extend(name.map(|name| (name, of)));
            }
        }
        Ok(())
    }

    /// A declaration, the definition of a function, or the members up to a `;`. Gives each name with its type.
    fn declaration(&mut self) -> Parsed<Vec<Declarator>> {
        let mut declared = Vec::new();
        if self.keyword() == Some(Keyword::StaticAssert) {
            self.advance()?;
            self.parenthesized()?;
        }
        if self.take(Semicolon)? {
            return Ok(declared);
        }
        let (base, is_typedef) = self.specifiers()?;
        loop {
            let (name, derived) = self.declarator()?;
            let mut of = derived + &base;
            if is_typedef {
                self.typedefs.extend(name.and_then(|name| self.run.identifier(name)));
                of.insert_str(0, "typedef of ");
            }
            if self.take(Colon)? {
                of += &format!(" in {} bits", self.value_until(&[Comma, Semicolon])?);
            } else if self.take(Equal)? {
                of += &format!(" = {}", self.value_until(&[Comma, Semicolon])?);
            }
            declared.push((name, of));
            if self.take(LeftBrace)? {
                self.skip_until(&[RightBrace])?;
                return self.expect(RightBrace).map(|()| declared);
            }
            if !self.take(Comma)? {
                return self.expect(Semicolon).map(|()| declared);
            }
        }
    }

    /// The base type, and whether `typedef` is among the specifiers.
    fn specifiers(&mut self) -> Parsed<(String, bool)> {
        let mut words = Vec::new();
        let mut is_typedef = false;
        let mut has_type = false;
        loop {
            self.attributes()?;
            let keyword = self.keyword();
            match keyword {
                Some(Keyword::Typedef | Keyword::Specifier) => {
                    is_typedef |= keyword == Some(Keyword::Typedef);
                    self.advance()?;
                    continue;
                }
                Some(Keyword::Qualifier) => {
                    words.push(self.word()?);
                    continue;
                }
                Some(Keyword::Basic) => words.push(self.word()?),
                Some(Keyword::Tag | Keyword::Enum) => words.push(self.nested(Self::tagged_type)?),
                Some(Keyword::Typeof) => {
                    let word = self.word()?;
                    // In `_Atomic int`, unlike in `_Atomic(int)`, the keyword is a qualifier.
                    if self.punctuator() != Some(LeftParen) {
                        words.push(word);
                        continue;
                    }
                    words.push(word + &self.parenthesized()?);
                }
                // In `unsigned size_t;`, the name is the one that is declared.
                None if !has_type && self.is_typedef_name() => words.push(self.word()?),
                _ if has_type => return Ok((words.join(" "), is_typedef)),
                _ => return Err(self.error("expected a type")),
            }
            has_type = true;
        }
    }

    /// A `struct`, `union` or `enum`, with any members.
    fn tagged_type(&mut self) -> Parsed<String> {
        let is_enum = self.keyword() == Some(Keyword::Enum);
        let mut shown = self.word()?;
        self.attributes()?;
        if self.name().is_some() {
            shown += &format!(" {}", self.word()?);
        }
        if self.punctuator() != Some(LeftBrace) {
            return Ok(shown);
        }
        if let Some(packing) = self.packing.as_ref().filter(|_| !is_enum) {
            shown += &format!(" packed to {packing}");
        }
        self.advance()?;
        let mut members = Vec::new();
        while !self.take(RightBrace)? {
            if is_enum {
                members.push(self.enumerator()?);
            } else {
                let declared = self.declaration()?;
                members.extend(declared.into_iter().map(|member| self.show(member)));
            }
        }
        Ok(format!("{shown} {{ {} }}", members.join(", ")))
    }

    fn enumerator(&mut self) -> Parsed<String> {
        self.name().ok_or_else(|| self.error("expected a name"))?;
        let mut shown = self.word()?;
        self.attributes()?;
        if self.take(Equal)? {
            shown += &format!(" = {}", self.value_until(&[Comma, RightBrace])?);
        }
        self.take(Comma)?;
        Ok(shown)
    }

    fn declarator(&mut self) -> Parsed<Declarator> {
        let mut pointers = String::new();
        self.attributes()?;
        while self.take(Star)? {
            pointers.insert_str(0, "pointer to ");
            self.attributes()?;
            while self.keyword() == Some(Keyword::Qualifier) {
                pointers.insert_str(0, &(self.word()? + " "));
                self.attributes()?;
            }
        }
        let mut name = if self.name().is_some() { self.advance()? } else { None };
        let mut derived = String::new();
        loop {
            if self.take(LeftBracket)? {
                let length = self.value_until(&[RightBracket])?;
                derived += &format!("array[{length}] of ");
                self.expect(RightBracket)?;
            } else if !self.take(LeftParen)? {
                self.attributes()?;
                return Ok((name, derived + &pointers));
            } else if name.is_none() && derived.is_empty() && self.starts_declarator()? {
                (name, derived) = self.nested(Self::declarator)?;
                self.expect(RightParen)?;
            } else {
                derived += &format!("function({}) returning ", self.nested(Self::parameters)?);
            }
        }
    }

    /// After a `(`, tells `int (*f)` from `int (char)`.
    fn starts_declarator(&mut self) -> Parsed<bool> {
        self.attributes()?;
        Ok(matches!(self.punctuator(), Some(Star | LeftParen)) || self.name().is_some() && !self.is_typedef_name())
    }

    /// From after the `(` to after the `)`.
    fn parameters(&mut self) -> Parsed<String> {
        let mut parameters = Vec::new();
        while !self.take(RightParen)? {
            if !parameters.is_empty() {
                self.expect(Comma)?;
            }
            if self.take(Ellipsis)? {
                parameters.push("...".to_owned());
            } else {
                let (base, _) = self.specifiers()?;
                let (name, derived) = self.declarator()?;
                parameters.push(self.show((name, derived + &base)));
            }
        }
        Ok(parameters.join(", "))
    }

    fn attributes(&mut self) -> Parsed {
        while self.keyword() == Some(Keyword::Attribute) {
            self.advance()?;
            self.parenthesized()?;
        }
        Ok(())
    }

    fn parenthesized(&mut self) -> Parsed<String> {
        self.expect(LeftParen)?;
        let tokens = self.skip_until(&[RightParen])?;
        self.expect(RightParen)?;
        Ok(format!("({})", self.run.join(&tokens)))
    }

    /// An expression: its value if it is a literal, and otherwise its tokens.
    fn value_until(&mut self, ends: &[Punctuator]) -> Parsed<String> {
        let tokens = self.skip_until(ends)?;
        let literal = match tokens[..] {
            [token] if matches!(token.kind(), TokenKind::Number | TokenKind::Character) => self.run.literal(token)?,
            [_, ..] if tokens.iter().all(|token| token.kind() == TokenKind::String) => {
                self.run.joined_strings(&tokens)?
            }
            _ => return Ok(self.run.join(&tokens)),
        };
        Ok(literal.value().to_string())
    }

    /// Takes the tokens before the first of `ends` that lies in no brackets.
    fn skip_until(&mut self, ends: &[Punctuator]) -> Parsed<Vec<Token>> {
        let mut tokens = Vec::new();
        let mut depth = 0_usize;
        loop {
            match self.punctuator() {
                Some(end) if depth == 0 && ends.contains(&end) => return Ok(tokens),
                Some(LeftParen | LeftBracket | LeftBrace) => depth += 1,
                Some(RightParen | RightBracket | RightBrace) if depth > 0 => depth -= 1,
                Some(RightParen | RightBracket | RightBrace) => return Err(self.error("this closes nothing")),
                _ => {}
            }
            tokens.push(self.advance()?.ok_or_else(|| self.error(format!("expected '{}'", ends[0])))?);
        }
    }

    fn show(&self, (name, of): Declarator) -> String {
        name.map_or(String::new(), |name| format!("{}: ", self.run.text(name))) + &of
    }
}

/// A line for each name that the main file declares, and the errors and warnings.
fn explain(source: Source, config: Config) -> Parsed<(String, Vec<Diagnostic>)> {
    let mut parser = Parser::new(source, config)?;
    let outcome = parser.translation_unit();
    let mut diagnostics = parser.run.take_diagnostics();
    diagnostics.extend(outcome.err());
    let mut text = String::new();
    for (name, of) in std::mem::take(&mut parser.declared) {
        if parser.run.include_stack(name.expanded_at()).is_some_and(|stack| stack.is_empty()) {
            text += &(parser.show((Some(name), of)) + "\n");
        }
    }
    Ok((text, diagnostics))
}

fn main() -> ExitCode {
    let mut arguments = std::env::args_os().skip(1);
    let Some(file) = arguments.next() else {
        eprintln!("usage: front_end FILE [FLAGS...]");
        return ExitCode::from(2);
    };
    let explained = Config::new().with_flags(arguments).and_then(|config| explain(Source::file(file), config));
    let (text, diagnostics) = explained.unwrap_or_else(|error| (String::new(), vec![error]));
    print!("{text}");
    for diagnostic in &diagnostics {
        eprint!("{}", diagnostic.render(Style::Plain));
    }
    if diagnostics.iter().any(|it| it.severity().is_error()) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

#[test]
fn declarations_are_put_into_words() {
    let program = r#"
#include <stddef.h>
#define WIDTH 0x2
typedef void (*handler)(int);
handler (*const table<:010:>)(size_t, char *names[], ...), last;
#pragma pack(WIDTH)
struct packet { unsigned kind : 4; enum { PING = 'a', PONG } reply; } packet;
_Static_assert(sizeof(packet) > 1, "");
static const char greeting[] __attribute__((unused)) = "a\x41" "b";
static inline int twice(int n) <% return 2 * n; %>
"#;
    let expected = r#"handler: typedef of pointer to function(int) returning void
table: array[8] of const pointer to function(size_t, names: array[] of pointer to char, ...) returning handler
last: handler
packet: struct packet packed to 2 { kind: unsigned in 4 bits, reply: enum { PING = 97, PONG } }
greeting: array[] of const char = "aAb"
twice: function(n: int) returning int
"#;
    let config = Config::new().with_flags(["-ffreestanding"]).unwrap();
    let (text, diagnostics) = explain(Source::text("a.c", program), config).unwrap();
    pretty_assertions::assert_eq!((text.as_str(), diagnostics), (expected, Vec::new()));
}

#[test]
fn an_error_is_shown_through_the_includes_and_macros_that_led_to_it() {
    let config = Config::new().with_file("box.h", "#define SIDES 08\nint box[SIDES];");
    let expected = "\
In file included from a.c:1:
box.h:1:15: error: invalid digit \"8\" in octal constant
    1 | #define SIDES 08
      |               ^~
box.h:2:9: note: in expansion of macro \"SIDES\"
    2 | int box[SIDES];
      |         ^~~~~
";
    let (_, diagnostics) = explain(Source::text("a.c", "#include \"box.h\""), config).unwrap();
    pretty_assertions::assert_eq!(diagnostics[0].render(Style::Plain), expected);
}
