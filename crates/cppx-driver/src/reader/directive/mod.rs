//! Tells one directive from another (C17 6.10), and runs the small ones.

mod annotation;
mod assertion;
mod conditional;
mod constant_form;
mod define;
mod diagnostic_pragma;
mod embed;
mod expression;
mod header_name;
mod include;
mod line;
mod macro_use;
mod pragma;
mod reserved_name;
mod skim;
mod unread;

use cppx_macro::Expander;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::suggest::closest;
use cppx_token::{Flags, Kind, Lexer, Lexicon, Location, Symbol, Token};
use cppx_toolchain::{Behavior, Warning};

pub(super) use self::annotation::Annotations;
pub(super) use self::conditional::Conditional;
pub(super) use self::diagnostic_pragma::DiagnosticPragmas;
pub(crate) use self::include::{Inclusions, Spellings};
pub(super) use self::pragma::{IncludeAliases, OpenRegions, OptionStack};
use super::frame::Guard;
use super::lex::collect_line;
use super::{Reader, Reading};
use crate::event::Event;
use crate::observer::Notice;
use crate::options::Mode;
use crate::spelling::spell;
use crate::standard::{NEVER, Since};

macro_rules! directives {
    ($($variant:ident $name:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Directive { $($variant),* }

        impl Directive {
            const NAMES: &[&str] = &[$($name),*];
            const ALL: &[Self] = &[$(Self::$variant),*];
        }
    };
}

directives! {
    Define "define" Endif "endif" If "if" Ifdef "ifdef" Ifndef "ifndef" Include "include" Else "else" Undef "undef"
    Elif "elif" Elifdef "elifdef" Elifndef "elifndef" IncludeNext "include_next" Import "import" Embed "embed"
    Line "line" Error "error" Warning "warning" Pragma "pragma" Ident "ident" Sccs "sccs" Assert "assert"
    Unassert "unassert"
}

/// Tells a directive by its name with one subtraction: the names are the first that a run interns, so their symbols are
/// consecutive.
pub(super) struct DirectiveNames {
    symbols: [Symbol; Directive::ALL.len()],
}

impl DirectiveNames {
    pub(super) fn new(lexicon: &mut Lexicon) -> Self {
        let symbols = std::array::from_fn(|index| lexicon.intern(Directive::NAMES[index].as_bytes(), Kind::Identifier));
        debug_assert!(symbols.windows(2).all(|pair| pair[0].index() + 1 == pair[1].index()));
        Self { symbols }
    }

    #[inline(always)]
    fn get(&self, name: Token) -> Option<Directive> {
        Directive::ALL.get(name.symbol().index().wrapping_sub(self.symbols[0].index())).copied()
    }

    /// Consumes the name of a directive, if it is a common one with a space or the end of the line after it. That takes
    /// a few comparisons, where lexing it would take a hash.
    #[inline(never)]
    fn take_common(&self, lexer: &mut Lexer) -> Option<Token> {
        use Directive::{Define, Else, Endif, If, Ifdef, Ifndef, Include, Undef};
        let rest = lexer.rest();
        let indentation = rest.iter().take_while(|&&byte| byte == b' ').count();
        let word: &[u8; 8] = rest[indentation..].first_chunk()?;
        for directive in [Define, Endif, If, Include, Ifndef, Ifdef, Else, Undef] {
            let name = Directive::NAMES[directive as usize].as_bytes();
            if word.starts_with(name) && matches!(word[name.len()], b' ' | b'\n') {
                lexer.seek(lexer.offset() + indentation);
                let token = lexer.take_name(self.symbols[directive as usize], name.len());
                return Some(token.with(Flags::SPACED.when(indentation > 0)));
            }
        }
        None
    }
}

impl Directive {
    fn is_conditional(self) -> bool {
        use Directive::{Elif, Elifdef, Elifndef, Else, Endif, If, Ifdef, Ifndef};
        matches!(self, If | Ifdef | Ifndef | Elif | Elifdef | Elifndef | Else | Endif)
    }
}

impl std::fmt::Display for Directive {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{}", Self::NAMES[*self as usize])
    }
}

impl Reader {
    /// Runs the directive whose `#` was at the offset `hash`, and stops at the end of its line. `false` means that the
    /// line is text after all, and nothing has been consumed.
    pub(super) fn directive(&mut self, hash: usize, expander: &mut Expander) -> bool {
        let start = self.frame.lexer.offset();
        self.reading = Reading::Directive(self.frame.lexer.locate(hash));
        let name = self.lex_directive_name(expander);
        let directive = self.directive_named(name);
        let is_marker = directive.is_none() && expander.lexicon.kind(name.symbol()) == Kind::Number;
        if self.is_text(directive, is_marker, name) {
            self.frame.lexer.seek(start);
            self.end_directive();
            return false;
        }
        self.frame.pending_flags = Flags::NONE;
        self.notify(Notice::Directive(name), expander);
        let may_guard = self.frame.guard == Guard::Expected;
        if !name.is_end() {
            self.frame.guard.see_content();
        }
        match directive {
            Some(directive) => self.run(directive, name.location(), may_guard, expander),
            None if is_marker => self.line_marker(name, expander),
            None if name.is_end() => {}
            None => self.unknown_directive(name, expander),
        }
        if self.reading != Reading::Text {
            self.skip_rest(expander);
        }
        true
    }

    #[inline(always)]
    fn lex_directive_name(&mut self, expander: &mut Expander) -> Token {
        // Even `define` can be poisoned, and a comment before the `#` may have drawn a warning.
        if !self.watched.has_non_variadic()
            && !self.frame.lexer.has_diagnostics()
            && let Some(name) = self.directives.take_common(&mut self.frame.lexer)
        {
            self.last_token = name;
            return name;
        }
        self.lex(expander)
    }

    #[inline(always)]
    fn directive_named(&self, name: Token) -> Option<Directive> {
        let directive = self.directives.get(name)?;
        let is_known = match directive {
            Directive::Elifdef | Directive::Elifndef => self.has_elifdef(),
            // `-A` gives such a line, with no number. A compiler that has no assertions ignores the flag.
            Directive::Assert | Directive::Unassert => {
                !self.standard.has(Behavior::NoAssertions) || self.frame.known_line.is_none()
            }
            _ => true,
        };
        is_known.then_some(directive)
    }

    fn has_elifdef(&self) -> bool {
        let standard = self.standard;
        let is_allowed = !standard.edition.strict
            || standard.has(Behavior::ElifdefInStrictModes)
            || standard.is_at_least(Since::C23_CXX23);
        is_allowed && !standard.has(Behavior::NoElifdef)
    }

    /// Whether a line that starts with `#` and then `name` is text all the same.
    fn is_text(&mut self, directive: Option<Directive>, is_marker: bool, name: Token) -> bool {
        use Directive::{Define, Ident, Pragma, Sccs, Undef};
        // In assembly, `#` also starts a comment.
        let is_comment = self.standard.is_assembler() && directive.is_none() && !name.is_end();
        match self.options.mode {
            Mode::Traditional => self.is_traditional_text(!is_comment) || is_comment,
            // Even in preprocessed text, a lone `#` is dropped and `#nope` is an error.
            Mode::Preprocessed if directive.is_none() && !is_marker => is_comment,
            // In preprocessed text, an indented `#` is one that a macro gave.
            Mode::Preprocessed if self.is_indented() => true,
            Mode::Preprocessed => !is_marker && !matches!(directive, Some(Define | Undef | Pragma | Ident | Sccs)),
            _ => is_comment,
        }
    }

    /// Whether anything comes before the directive's `#` on its line.
    fn is_indented(&self) -> bool {
        let Reading::Directive(hash) = self.reading else { return false };
        self.frame
            .lexer
            .offset_of(hash)
            .is_some_and(|offset| offset > 0 && self.frame.lexer.text().bytes()[offset - 1] != b'\n')
    }

    #[inline]
    fn run(&mut self, directive: Directive, at: Location, may_guard: bool, expander: &mut Expander) {
        match directive {
            Directive::Define => return self.define(expander),
            Directive::Undef => return self.undefine(expander),
            Directive::If | Directive::Ifdef | Directive::Ifndef => {
                return self.open_conditional(directive, at, may_guard, expander);
            }
            Directive::Endif => return self.close_conditional(at, expander),
            _ => self.check_extension(directive, at, expander),
        }
        match directive {
            Directive::Import
                if self.standard.has(Behavior::ImportIsForTypeLibraries)
                    && !self.standard.language.is_objective_c() =>
            {
                self.diagnose(
                    DiagnosticKind::InvalidDirective,
                    at,
                    "#import of a type library is not supported",
                    expander,
                )
            }
            Directive::Include | Directive::IncludeNext | Directive::Import => {
                self.include_directive(directive, at, expander)
            }
            Directive::Embed => self.embed(at, expander),
            Directive::Line => self.line_directive(expander),
            Directive::Error | Directive::Warning => self.message(directive, at, expander),
            Directive::Pragma => self.pragma(at, expander),
            Directive::Ident | Directive::Sccs => self.ident(directive, at, expander),
            Directive::Assert | Directive::Unassert => self.assertion(directive, expander),
            _ => self.end_taken_group(directive, at, expander),
        }
    }

    /// Warns of a directive that is not in the language's edition, such as `#include_next`, or `#warning` before C23.
    fn check_extension(&mut self, directive: Directive, at: Location, expander: &Expander) {
        let is_standard = match directive {
            Directive::Import => self.standard.language.is_objective_c(),
            Directive::IncludeNext | Directive::Ident | Directive::Sccs => false,
            Directive::Assert | Directive::Unassert => false,
            Directive::Warning | Directive::Elifdef | Directive::Elifndef => {
                self.standard.is_at_least(Since::C23_CXX23)
            }
            Directive::Embed if self.standard.has(Behavior::WarnsOfEveryNewDirective) => {
                self.standard.is_at_least(Since(2020, NEVER))
            }
            Directive::Embed => self.standard.is_at_least(Since::C23_CXX26),
            _ => return,
        };
        // The `#assert`s of `<built-in>` and `<command-line>`, whose lines have no numbers, get no warning.
        if is_standard || self.frame.known_line.is_none() {
            return;
        }
        let warning = match directive {
            Directive::IncludeNext => Warning::IncludeNext,
            Directive::Embed => Warning::EarlyEmbed,
            Directive::Elifdef | Directive::Elifndef if self.standard.is_cxx() => Warning::EarlyElifdefInCxx,
            Directive::Elifdef | Directive::Elifndef => Warning::EarlyElifdef,
            _ => Warning::Pedantic,
        };
        if self.warns(warning) {
            self.diagnose(warning, at, format!("{directive} is a GCC extension"), expander);
        } else if matches!(directive, Directive::Import | Directive::Assert | Directive::Unassert) {
            self.diagnose(
                Warning::DeprecatedDirective,
                at,
                format!("{directive} is a deprecated GCC extension"),
                expander,
            );
        }
    }

    fn end_directive(&mut self) {
        if self.reading != Reading::Stopped {
            self.reading = Reading::Text;
        }
    }

    /// Moves to the end of the directive's line, after which the reader is in the text again.
    #[inline]
    fn skip_rest(&mut self, expander: &Expander) {
        self.frame.lexer.skip_line_checking_names();
        self.diagnose_skipped_text(expander);
        self.notify(Notice::DirectiveEnded(self.here()), expander);
        self.end_directive();
    }

    /// Warns if the line goes on.
    #[inline]
    fn expect_end(&mut self, what: impl std::fmt::Display, warning: DiagnosticKind, expander: &mut Expander) {
        let token = self.lex(expander);
        self.expect_nothing(token, what, warning, expander);
    }

    #[inline]
    fn expect_nothing(
        &mut self,
        token: Token,
        what: impl std::fmt::Display,
        warning: DiagnosticKind,
        expander: &Expander,
    ) {
        if !token.is_end() && self.options.mode != Mode::Traditional {
            self.diagnose(warning, token.location(), format!("extra tokens at end of {what} directive"), expander);
        }
    }

    /// The rest of the line, as it is written.
    fn rest(&mut self, expander: &mut Expander) -> Vec<Token> {
        collect_line(|| self.lex(expander))
    }

    /// The rest of the line, with its macros replaced.
    fn expanded_rest(&mut self, expander: &mut Expander) -> Vec<Token> {
        let suspension = expander.suspend();
        let tokens = collect_line(|| self.next_expanded(expander));
        expander.resume(suspension);
        tokens
    }

    /// The operands of an `#include` or a `#line`, with their macros replaced.
    fn expanded_operands(&mut self, expander: &mut Expander) -> Vec<Token> {
        if self.standard.works_on_text(&self.options) {
            return self.read_traditional_operands(expander, Self::expanded_rest);
        }
        self.expanded_rest(expander)
    }

    /// Passes a directive on to the text.
    fn pass_on(&mut self, at: Location, text: Vec<u8>) {
        let line = self.line_of(at);
        self.events.push_back(Event::Directive { at, line, text });
    }

    fn unknown_directive(&mut self, name: Token, expander: &Expander) {
        let word = expander.lexicon.display(name.symbol());
        let hint = match (word.as_str(), closest(&word, Directive::NAMES.iter().copied())) {
            ("elseif" | "elsif", _) => "; did you mean #elif?".to_owned(),
            (_, near) => near.map(|near| format!("; did you mean #{near}?")).unwrap_or_default(),
        };
        self.diagnose(
            DiagnosticKind::InvalidDirective,
            name.location(),
            format!("invalid preprocessing directive #{word}{hint}"),
            expander,
        );
    }

    /// `#error` and `#warning`.
    fn message(&mut self, directive: Directive, at: Location, expander: &mut Expander) {
        // The tokens come straight from the lexer, since only some compilers find fault with `#error don't`.
        let words = collect_line(|| self.frame.lexer.next(&mut expander.lexicon));
        self.diagnose_unused_tokens(expander);
        let text = spell(format!("{directive} "), &words, &expander.lexicon);
        let kind =
            if directive == Directive::Error { DiagnosticKind::UserError } else { DiagnosticKind::WarningDirective };
        self.diagnose(kind, at, String::from_utf8_lossy(text.trim_ascii_end()), expander);
    }

    fn ident(&mut self, directive: Directive, at: Location, expander: &mut Expander) {
        match self.expanded_rest(expander)[..] {
            [string, ref rest @ ..] if expander.lexicon.spelling(string.symbol()).starts_with(b"\"") => {
                if !(self.standard.is_assembler() && self.standard.has(Behavior::DropsPragmasInAssembly)) {
                    self.pass_on(self.directive_start(), spell("#ident ", &[string], &expander.lexicon));
                }
                self.expect_nothing(
                    *rest.first().unwrap_or(&Token::END),
                    directive,
                    DiagnosticKind::ExtraTokens,
                    expander,
                );
            }
            _ => {
                self.diagnose(DiagnosticKind::InvalidDirective, at, format!("invalid {directive} directive"), expander)
            }
        }
    }
}
