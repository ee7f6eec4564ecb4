//! Microsoft's pragmas, as clang checks and respells them under `-fms-extensions`. A malformed one gets a warning, and
//! only what came before the fault is passed on.

use cppx_macro::Expander;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Lexicon, Location, Symbol, Token};
use cppx_toolchain::{Level, Warning};
use rustc_hash::FxHashMap;

use super::Macros;
use super::message::concatenate;
use crate::reader::Reader;
use crate::reader::directive::header_name::HeaderName;

/// What `#pragma include_alias` has put in the place of each name, with whether both are in angle brackets.
#[derive(Default)]
pub(crate) struct IncludeAliases(FxHashMap<(Vec<u8>, bool), Vec<u8>>);

/// The pragmas that are read from their operands alone.
#[derive(Clone, Copy)]
pub(super) enum MicrosoftPragma {
    Warning,
    ExecutionCharacterSet,
}

impl Reader {
    /// Reads from after the pragma's name.
    pub(super) fn respell_microsoft_pragma(
        &mut self,
        pragma: MicrosoftPragma,
        at: Location,
        line: u32,
        macros: Macros,
        expander: &mut Expander,
    ) {
        let tokens = self.pragma_operands(macros, expander);
        let mut parser =
            Parser { tokens: &tokens, lexicon: &expander.lexicon, pragmas: Vec::new(), changes: Vec::new() };
        let (name, outcome) = match pragma {
            MicrosoftPragma::Warning => ("warning", parser.parenthesized(Parser::warning)),
            MicrosoftPragma::ExecutionCharacterSet => {
                ("execution_character_set", parser.parenthesized(Parser::execution_character_set))
            }
        };
        for change in parser.changes {
            match change {
                WarningChange::Push => self.push_warnings(),
                WarningChange::Pop => _ = self.pop_warnings(),
                WarningChange::Disable(name) => self.set_warning(name, Level::Ignored),
            }
        }
        for text in parser.pragmas {
            self.write_pragma(line, format!("#pragma {text}").into_bytes(), expander);
        }
        if let Err(Expected(what)) = outcome {
            self.diagnose(Warning::MalformedMicrosoftPragma, at, format!("#pragma {name} expected {what}"), expander);
        }
    }

    /// `#pragma include_alias("a.h", "b.h")`, from after its name.
    pub(super) fn include_alias(&mut self, at: Location, macros: Macros, expander: &mut Expander) {
        let tokens = self.pragma_operands(macros, expander);
        let is_empty_name = |pair: &[Token]| {
            expander.lexicon.spelling(pair[1].symbol()) == b"\"\""
                || pair[0].is(Symbol::LESS) && pair[1].is(Symbol::GREATER)
        };
        if tokens.windows(2).any(is_empty_name) {
            self.diagnose(
                DiagnosticKind::InvalidPragma,
                at,
                "#pragma include_alias names an empty file name",
                expander,
            );
        } else if let Some((old, rest)) = header_after(Symbol::OPEN_PAREN, &tokens, &expander.lexicon)
            && let Some((new, [close, ..])) = header_after(Symbol::COMMA, rest, &expander.lexicon)
            && close.is(Symbol::CLOSE_PAREN)
            && old.angled == new.angled
        {
            self.state.include_aliases.0.insert((old.name.to_vec(), old.angled), new.name.to_vec());
        } else {
            let message = "#pragma include_alias expected two names of headers, both in quotes or both in <>";
            self.diagnose(Warning::MalformedMicrosoftPragma, at, message, expander);
        }
    }

    /// An alias holds for `#include`, and not for `__has_include`.
    #[cold]
    pub(in crate::reader::directive) fn apply_include_alias(&self, header: &mut HeaderName) {
        if let Some(name) = self.state.include_aliases.0.get(&(header.name.to_vec(), header.angled)) {
            *header = HeaderName::new(name, header.angled);
        }
    }
}

/// The header's name that follows a `punctuator` at the start of `tokens`, and the tokens after it.
fn header_after<'t>(punctuator: Symbol, tokens: &'t [Token], lexicon: &Lexicon) -> Option<(HeaderName, &'t [Token])> {
    let (first, rest) = tokens.split_first()?;
    if first.is(punctuator) { HeaderName::parse(rest, lexicon).ok() } else { None }
}

/// What `#pragma warning` does to the preprocessor's own warnings.
enum WarningChange {
    Push,
    Pop,
    Disable(&'static str),
}

/// The number of `cl`'s warning for a macro that is defined anew.
const MACRO_REDEFINED: i32 = 4005;

/// What should have come next.
struct Expected(&'static str);

struct Parser<'a> {
    tokens: &'a [Token],
    lexicon: &'a Lexicon,
    /// What is to be passed on, each after a `#pragma` of its own.
    pragmas: Vec<String>,
    changes: Vec<WarningChange>,
}

impl Parser<'_> {
    fn parenthesized(&mut self, contents: fn(&mut Self) -> Result<(), Expected>) -> Result<(), Expected> {
        self.expect("(")?;
        contents(self)?;
        self.expect(")")?;
        if self.tokens.is_empty() { Ok(()) } else { Err(Expected("the end of the line")) }
    }

    /// `push`, `push, 3`, `pop`, or `disable: 4996 4001; error: 1`, which gives a pragma for each part.
    fn warning(&mut self) -> Result<(), Expected> {
        if self.take("pop") {
            self.pragmas.push("warning(pop)".to_owned());
            self.changes.push(WarningChange::Pop);
        } else if !self.take("push") {
            self.warning_specifier()?;
            while self.take(";") {
                self.warning_specifier()?;
            }
        } else if self.take(",") {
            let level = self.number().filter(|&level| level <= 4).ok_or(Expected("a level from 0 to 4"))?;
            self.pragmas.push(format!("warning(push, {level})"));
            self.changes.push(WarningChange::Push);
        } else {
            self.pragmas.push("warning(push)".to_owned());
            self.changes.push(WarningChange::Push);
        }
        Ok(())
    }

    fn warning_specifier(&mut self) -> Result<(), Expected> {
        let word = ["default", "disable", "error", "once", "suppress"].into_iter().find(|word| self.take(word));
        let specifier = match word {
            Some(word) => word.to_owned(),
            None => match self.number() {
                Some(level @ 1..=4) => level.to_string(),
                _ => return Err(Expected("push, pop, default, disable, error, once, suppress, 1, 2, 3 or 4")),
            },
        };
        self.expect(":")?;
        let mut numbers = String::new();
        while self.peek().first().is_some_and(u8::is_ascii_digit) {
            let number = self.number().filter(|&number| number > 0).ok_or(Expected("the number of a warning"))?;
            numbers += &format!(" {number}");
            if word == Some("disable") && number == MACRO_REDEFINED {
                self.changes.push(WarningChange::Disable("macro-redefined"));
            }
        }
        self.pragmas.push(format!("warning({specifier}:{numbers})"));
        Ok(())
    }

    /// `push`, `push, "UTF-8"` or `pop`. clang writes the words of the name in another order.
    fn execution_character_set(&mut self) -> Result<(), Expected> {
        if self.take("pop") {
            self.pragmas.push("character_execution_set(pop)".to_owned());
            return Ok(());
        }
        self.expect("push")?;
        if self.take(",") {
            let count = self.tokens.iter().take_while(|token| !token.is(Symbol::CLOSE_PAREN)).count();
            let (strings, rest) = self.tokens.split_at(count);
            if !matches!(concatenate(strings, self.lexicon).as_deref(), Some(b"UTF-8" | b"utf-8")) {
                return Err(Expected("\"UTF-8\""));
            }
            self.tokens = rest;
        }
        self.pragmas.push("character_execution_set(push, UTF-8)".to_owned());
        Ok(())
    }

    fn peek(&self) -> &[u8] {
        self.tokens.first().map_or(b"", |token| self.lexicon.spelling(token.symbol()))
    }

    fn take(&mut self, spelling: &str) -> bool {
        self.peek() == spelling.as_bytes() && self.tokens.split_off_first().is_some()
    }

    fn expect(&mut self, spelling: &'static str) -> Result<(), Expected> {
        if self.take(spelling) { Ok(()) } else { Err(Expected(spelling)) }
    }

    /// Takes an integer constant that fits an `int`.
    fn number(&mut self) -> Option<i32> {
        let spelling = self.lexicon.display(self.tokens.split_off_first()?.symbol()).to_ascii_lowercase();
        let digits = spelling.trim_end_matches(['u', 'l']).replace('\'', "");
        let (radix, digits) = match digits.split_at_checked(2) {
            Some(("0x", rest)) => (16, rest),
            Some(("0b", rest)) => (2, rest),
            _ if digits.starts_with('0') => (8, &*digits),
            _ => (10, &*digits),
        };
        i32::from_str_radix(digits, radix).ok()
    }
}
