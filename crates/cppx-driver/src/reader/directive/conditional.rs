//! Conditional inclusion (C17 6.10.1).

use cppx_macro::Expander;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::suggest::edit_distance;
use cppx_token::{Flags, Location, Symbol, Token};
use cppx_toolchain::{Behavior, Warning};

use super::Directive;
use crate::observer::{Branch, ConditionalKind, Notice};
use crate::options::{Comments, Mode};
use crate::reader::frame::Guard;
use crate::reader::{Reader, Reading};
use crate::standard::Since;

/// An `#if` whose `#endif` has not yet come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::reader) struct Conditional {
    start: Location,
    /// The directive that started the current group.
    latest: Directive,
    /// Whether no later group can be taken: one has been, or the whole lies in a skipped group.
    is_decided: bool,
}

impl Reader {
    pub(super) fn open_conditional(
        &mut self,
        directive: Directive,
        at: Location,
        may_guard: bool,
        expander: &mut Expander,
    ) {
        if may_guard && let Some(name) = self.guard_name(directive, expander) {
            self.frame.guard = Guard::Open(name);
        }
        let taken = self.condition(directive, expander);
        self.conditionals.push(Conditional { start: at, latest: directive, is_decided: taken });
        self.notify_conditional(directive, at, Some(taken), expander);
        if !taken {
            self.skip_groups(expander);
        }
    }

    /// `NAME`, if the line is `#ifndef NAME` or `#if !defined NAME`.
    fn guard_name(&self, directive: Directive, expander: &mut Expander) -> Option<Symbol> {
        let mut lexer = self.frame.lexer.clone();
        let mut next = || lexer.next(&mut expander.lexicon);
        let name = match directive {
            Directive::Ifndef => next(),
            Directive::If if next().is(Symbol::NOT) && next().is(Symbol::DEFINED) => match next() {
                open if open.is(Symbol::OPEN_PAREN) => {
                    let name = next();
                    if !next().is(Symbol::CLOSE_PAREN) {
                        return None;
                    }
                    name
                }
                name => name,
            },
            _ => return None,
        };
        if name.has(Flags::CANDIDATE) && next().is_end() { Some(name.symbol()) } else { None }
    }

    #[inline]
    fn condition(&mut self, directive: Directive, expander: &mut Expander) -> bool {
        let outcome = if matches!(directive, Directive::If | Directive::Elif) {
            self.controlling_expression(directive, expander)
        } else if let Some(name) = self.macro_name(directive, expander) {
            self.expect_end(directive, DiagnosticKind::ExtraTokens, expander);
            self.is_defined(name, expander) == matches!(directive, Directive::Ifdef | Directive::Elifdef)
        } else {
            false
        };
        self.notify(Notice::Decided(outcome), expander);
        outcome
    }

    /// `#else` or one of the `#elif`s, met in a group that was taken.
    pub(super) fn end_taken_group(&mut self, directive: Directive, at: Location, expander: &mut Expander) {
        if self.conditionals.len() == self.frame.outer_conditionals {
            return self.diagnose(
                DiagnosticKind::UnbalancedConditional,
                at,
                format!("{directive} without #if"),
                expander,
            );
        }
        self.start_group(directive, at, true, expander);
        self.skip_groups(expander);
    }

    /// Starts the next group of the innermost conditional, and says whether it is taken. `is_live` is false if the
    /// whole conditional lies in a skipped group.
    fn start_group(&mut self, directive: Directive, at: Location, is_live: bool, expander: &mut Expander) -> bool {
        let index = self.conditionals.len() - 1;
        let Conditional { start, latest, is_decided } = self.conditionals[index];
        if latest == Directive::Else {
            self.diagnose_with(
                DiagnosticKind::UnbalancedConditional,
                at,
                format!("{directive} after #else"),
                expander,
                |diagnostic, reader| diagnostic.with_note("the conditional began here", reader.place(start)),
            );
        }
        if index == self.frame.outer_conditionals {
            self.frame.guard = Guard::Absent;
        }
        if directive == Directive::Else && is_live {
            self.expect_end(directive, DiagnosticKind::EndifLabels, expander);
        }
        let taken = !is_decided && (directive == Directive::Else || self.condition(directive, expander));
        self.conditionals[index] = Conditional { start, latest: directive, is_decided: is_decided || taken };
        if is_live {
            self.notify_conditional(directive, at, if is_decided { None } else { Some(taken) }, expander);
        }
        taken
    }

    pub(super) fn close_conditional(&mut self, at: Location, expander: &mut Expander) {
        if self.conditionals.len() == self.frame.outer_conditionals {
            return self.diagnose(DiagnosticKind::UnbalancedConditional, at, "#endif without #if", expander);
        }
        self.expect_end(Directive::Endif, DiagnosticKind::EndifLabels, expander);
        self.notify_conditional(Directive::Endif, at, None, expander);
        self.conditionals.pop();
        if let Guard::Open(name) = self.frame.guard
            && self.conditionals.len() == self.frame.outer_conditionals
        {
            self.frame.guard = Guard::Closed(name);
        }
    }

    /// Tells of a directive of the innermost conditional.
    #[inline(always)]
    fn notify_conditional(&mut self, directive: Directive, at: Location, is_taken: Option<bool>, expander: &Expander) {
        if self.observer.is_some()
            && let Some(open) = self.conditionals.last()
        {
            let branch = Branch { kind: conditional_kind(directive), at, opened_at: open.start, is_taken };
            self.notify(Notice::Conditional(branch), expander);
        }
    }

    /// Whether a comment comes before the `#` of a line. Under `-C`, `/* a */ #else` is no directive, even if skipped.
    #[cold]
    fn follows_comment(&self, hash: Location) -> bool {
        let lexer = &self.frame.lexer;
        let Some(offset) = lexer.offset_of(hash) else { return false };
        let last = lexer.text().bytes()[..offset].iter().rfind(|byte| !matches!(byte, b' ' | b'\t'));
        last == Some(&b'/')
    }

    /// Moves to the directive that starts a group to be taken, or that ends the innermost conditional.
    fn skip_groups(&mut self, expander: &mut Expander) {
        let depth = self.conditionals.len();
        self.skip_rest(expander);
        let mut start = self.here();
        while let Some((hash, name)) = self.next_skipped_directive(expander) {
            let at = name.location();
            let is_live = self.conditionals.len() == depth;
            match self.directive_named(name) {
                directive
                    if self.options.mode == Mode::Traditional
                        && self.is_traditional_text(directive.is_some_and(Directive::is_conditional)) => {}
                _ if self.options.output.comments != Comments::Drop && self.follows_comment(hash) => {}
                Some(latest @ (Directive::If | Directive::Ifdef | Directive::Ifndef)) => {
                    self.conditionals.push(Conditional { start: at, latest, is_decided: true });
                }
                Some(
                    directive @ (Directive::Else
                    | Directive::Elif
                    | Directive::Elifdef
                    | Directive::Elifndef
                    | Directive::Endif),
                ) if is_live => {
                    self.notify(Notice::Skipped(start, hash), expander);
                    self.notify(Notice::Directive(name), expander);
                    if directive == Directive::Endif {
                        return self.close_conditional(at, expander);
                    }
                    if self.start_group(directive, at, true, expander) {
                        return self.check_extension(directive, at, expander);
                    }
                    self.check_skipped_extension(directive, at, expander);
                    self.skip_rest(expander);
                    start = self.here();
                }
                Some(directive @ (Directive::Else | Directive::Elif | Directive::Elifdef | Directive::Elifndef)) => {
                    self.start_group(directive, at, false, expander);
                    self.check_skipped_extension(directive, at, expander);
                }
                Some(Directive::Endif) => {
                    self.conditionals.pop();
                }
                // The `/*` of `#include <a/*b>` starts no comment.
                Some(Directive::Include | Directive::IncludeNext) => self.frame.lexer.skip_header_name(),
                None if self.may_warn(Warning::MistypedConditional) => self.check_skipped_directive(name, expander),
                _ => {}
            }
        }
    }

    /// Warns of an `#elifdef` whose group is not taken.
    #[inline]
    fn check_skipped_extension(&mut self, directive: Directive, at: Location, expander: &Expander) {
        if matches!(directive, Directive::Elifdef | Directive::Elifndef)
            && self.standard.has(Behavior::WarnsOfEveryNewDirective)
        {
            self.check_extension(directive, at, expander);
        }
    }

    /// Warns of a name such as `elsif`, with which a skipped group goes on where it was meant to end.
    #[cold]
    fn check_skipped_directive(&mut self, name: Token, expander: &Expander) {
        const NAMES: &[&str] = &["if", "ifdef", "ifndef", "elif", "else", "endif", "elifdef", "elifndef"];
        let word = expander.lexicon.display(name.symbol());
        // clang passes over a word such as `diff` at its first letter.
        let is_passed_over = word.starts_with(|first: char| first.is_ascii_lowercase() && first != 'i' && first != 'e');
        if is_passed_over || !name.has(Flags::CANDIDATE) || self.standard.is_assembler() {
            return;
        }
        let names = if self.standard.is_at_least(Since::C23_CXX23) { NAMES } else { &NAMES[..6] };
        let tolerance = if word.len() < 3 { word.len() - 1 } else { word.len() / 3 };
        let distance = |name: &str| if name.eq_ignore_ascii_case(&word) { Some(0) } else { edit_distance(name, &word) };
        if let Some((distance, near)) = names.iter().filter_map(|name| Some((distance(name)?, name))).min()
            && distance <= tolerance
        {
            let message = format!("invalid preprocessing directive #{word}; did you mean #{near}?");
            self.diagnose(Warning::MistypedConditional, name.location(), message, expander);
        }
    }

    /// Moves past the `#` and the name of the next directive, and gives both.
    #[inline(always)]
    fn next_skipped_directive(&mut self, expander: &mut Expander) -> Option<(Location, Token)> {
        self.frame.lexer.skip_line_checking_names();
        let hash = self.frame.lexer.skip_to_directive();
        let lexer = &mut self.frame.lexer;
        let name = self.directives.take_common(lexer).unwrap_or_else(|| lexer.next(&mut expander.lexicon));
        self.diagnose_unused_tokens(expander);
        if self.reading == Reading::Stopped {
            return None;
        }
        let hash = self.frame.lexer.locate(hash?);
        self.reading = Reading::Directive(hash);
        Some((hash, name))
    }

    /// At the end of a file, reports the conditionals that it has left open.
    pub(in crate::reader) fn close_conditionals(&mut self, expander: &Expander) {
        while self.conditionals.len() > self.frame.outer_conditionals
            && let Some(open) = self.conditionals.pop()
        {
            self.diagnose(
                DiagnosticKind::UnbalancedConditional,
                open.start,
                format!("unterminated {}", open.latest),
                expander,
            );
        }
    }
}

fn conditional_kind(directive: Directive) -> ConditionalKind {
    match directive {
        Directive::If => ConditionalKind::If,
        Directive::Ifdef => ConditionalKind::Ifdef,
        Directive::Ifndef => ConditionalKind::Ifndef,
        Directive::Elif => ConditionalKind::Elif,
        Directive::Elifdef => ConditionalKind::Elifdef,
        Directive::Elifndef => ConditionalKind::Elifndef,
        Directive::Else => ConditionalKind::Else,
        _ => ConditionalKind::Endif,
    }
}
