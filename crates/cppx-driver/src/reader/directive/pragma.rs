//! `#pragma` and `_Pragma` (C17 6.10.6 and 6.10.9). Those meant for the compiler are passed on.

use std::sync::Arc;

use cppx_macro::{Binding, Expander};
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Flags, Kind, Lexer, Location, Symbol, Text, Token};
use cppx_toolchain::{Behavior, Warning};

use super::header_name::HeaderName;
use crate::event::{Event, FileChange};
use crate::files::System;
use crate::literal;
use crate::options::Mode;
use crate::reader::frame::KnownLine;
use crate::reader::watched::Watch;
use crate::reader::{Reader, Reading};
use crate::spelling::spell;

impl Reader {
    /// Runs `_Pragma("…")`. Macros repeat the same few strings, so one that did nothing but give text is remembered.
    pub(in crate::reader) fn pragma_operator(&mut self, operand: &[Token], at: Location, expander: &mut Expander) {
        let key = (operand.first().map_or(Symbol::END, |string| string.symbol()), self.frame.system == System::No);
        let may_repeat = self.reading == Reading::Text && self.observer.is_none() && !self.watched.has_non_variadic();
        if may_repeat && let Some(text) = self.passed_pragmas.get(&key) {
            return self.pass_on(at, text.clone());
        }
        let string = match operand {
            [string] if expander.lexicon.kind(string.symbol()) == Kind::String => {
                expander.lexicon.spelling(string.symbol())
            }
            _ => b"",
        };
        let Some(text) = literal::destringize(string) else {
            return self.diagnose(
                DiagnosticKind::InvalidPragma,
                at,
                "_Pragma takes a parenthesized string literal",
                expander,
            );
        };
        if self.reading != Reading::Text {
            return;
        }
        let line = self.line_of(at);
        // The string's tokens have no locations of their own: whatever is wrong with them is reported at the operator.
        let lexer = Lexer::new(Arc::new(Text::new(text)), Location::NONE, self.dialect, self.vectors);
        let outer_lexer = std::mem::replace(&mut self.frame.lexer, lexer);
        let last_token = self.last_token;
        let known_line = self.frame.known_line.replace(KnownLine { offset: 0, line });
        self.reading = Reading::PragmaOperator(at);
        let events = self.events.len();
        let (effect, is_touched) = self.tracking(|reader| reader.read_pragma(line, expander));
        if may_repeat
            && !is_touched
            && effect == Effect::FixedText
            && self.events.len() == events + 1
            && let Some(Event::Directive { text, .. }) = self.events.back()
        {
            self.passed_pragmas.insert(key, text.clone());
        }
        self.frame.lexer = outer_lexer;
        self.last_token = last_token;
        self.frame.known_line = known_line;
        self.end_directive();
        if effect == Effect::SystemHeader {
            self.frame.system = self.frame.system.max(System::Yes);
            self.frame.lexer.set_system(true);
            self.report_file_change(FileChange::Rename, line);
        }
    }

    pub(super) fn pragma(&mut self, at: Location, expander: &mut Expander) {
        let line = self.line_of(at);
        if self.read_pragma(line, expander) == Effect::SystemHeader {
            self.frame.lexer.skip_line();
            let line = self.frame.following_line();
            let name = Arc::clone(&self.frame.name);
            self.renumber(FileChange::Rename, line, name, System::Yes);
        }
    }

    fn read_pragma(&mut self, line: u32, expander: &mut Expander) -> Effect {
        self.notify_pragma(expander);
        let start = self.frame.lexer.offset();
        let first = self.frame.lexer.next(&mut expander.lexicon);
        let second = self.frame.lexer.next(&mut expander.lexicon);
        let words = [first, second].map(|word| expander.lexicon.spelling(word.symbol()));
        let at = first.location();
        let has_clang_namespace = self.standard.has(Behavior::ClangPragmaNamespace);
        let is_own = words[0] == b"GCC" || words[0] == b"clang" && has_clang_namespace;
        match words {
            _ if self.options.mode == Mode::Preprocessed => return self.pass_pragma_on(start, line, expander),
            [b"once", _] => self.once(at, second, expander),
            [b"push_macro", _] => self.push_or_pop_macro(start, true, expander),
            [b"pop_macro", _] => self.push_or_pop_macro(start, false, expander),
            [_, b"poison"] if is_own => self.poison(expander),
            [_, b"dependency"] if is_own => self.dependency(at, expander),
            [_, b"system_header"] if is_own && self.is_in_main_file() => {
                self.diagnose(
                    Warning::SystemHeaderOutsideHeader,
                    at,
                    "#pragma system_header ignored outside include file",
                    expander,
                );
            }
            [_, b"system_header"] if is_own => {
                self.state.origin.system = self.state.origin.system.max(System::Yes);
                return Effect::SystemHeader;
            }
            [b"GCC", word @ (b"warning" | b"error")] => {
                self.pragma_message(
                    if word == b"error" { DiagnosticKind::UserError } else { DiagnosticKind::UserWarning },
                    at,
                    expander,
                );
                if self.standard.has(Behavior::PassesOnMessagePragmas) {
                    self.pass_pragma_on(start, line, expander);
                }
            }
            [_, b"diagnostic"] if is_own && self.standard.has(Behavior::DiagnosticPragmasWhilePreprocessing) => {
                let is_passed_on = self.diagnostic_pragma(at, expander);
                return if is_passed_on { self.pass_pragma_on(start, line, expander) } else { Effect::Done };
            }
            [b"mark" | b"region" | b"endregion", _] if self.standard.has(Behavior::DropsEditorPragmas) => {}
            [b"clang", b"deprecated" | b"restrict_expansion" | b"final"] if has_clang_namespace => {}
            _ => return self.pass_pragma_on(start, line, expander),
        }
        Effect::Done
    }

    fn pass_pragma_on(&mut self, start: usize, line: u32, expander: &mut Expander) -> Effect {
        self.frame.lexer.take_diagnostics();
        self.frame.lexer.seek(start);
        let first = self.lex(expander);
        let edition = self.standard.edition;
        let expands = match expander.lexicon.spelling(first.symbol()) {
            _ if matches!(self.options.mode, Mode::Preprocessed | Mode::DirectivesOnly) => false,
            b"omp" => edition.openmp || self.standard.has(Behavior::AlwaysExpandsOmpPragmas),
            b"acc" => edition.openacc,
            b"message" => !self.standard.is_assembler(),
            b"redefine_extname" => self.standard.has(Behavior::ExpandsRedefineExtname),
            _ => false,
        };
        let mut tokens = if expands { self.expanded_pragma(expander) } else { self.rest(expander) };
        tokens.insert(0, first);
        let text = spell("#pragma ", &tokens, &expander.lexicon);
        self.events.push_back(Event::Directive { at: self.directive_start(), line, text });
        if expands { Effect::Done } else { Effect::FixedText }
    }

    /// The rest of a pragma, with its macros replaced. A directive's tokens do not show where an expansion starts or
    /// ends, so each is marked as a boundary, which keeps it from running into the one before.
    fn expanded_pragma(&mut self, expander: &mut Expander) -> Vec<Token> {
        let mut tokens = self.expanded_rest(expander);
        for (index, token) in tokens.iter_mut().enumerate() {
            *token = token.with(Flags::BOUNDARY | Flags::SPACE.when(index == 0 && !token.is(Symbol::OPEN_PAREN)));
        }
        tokens
    }

    fn once(&mut self, at: Location, next: Token, expander: &Expander) {
        if self.is_in_main_file() {
            self.diagnose(Warning::OnceOutsideHeader, at, "#pragma once in main file", expander);
        }
        self.expect_nothing(next, "#pragma", DiagnosticKind::ExtraTokens, expander);
        self.mark_once_only(self.frame.file);
    }

    fn push_or_pop_macro(&mut self, start: usize, is_push: bool, expander: &mut Expander) {
        self.frame.lexer.seek(start);
        let tokens = self.rest(expander);
        let name = match tokens[..] {
            [_, open, string, close, ..] if open.is(Symbol::OPEN_PAREN) && close.is(Symbol::CLOSE_PAREN) => {
                literal::destringize(expander.lexicon.spelling(string.symbol()))
            }
            _ => None,
        };
        let Some(name) = name else {
            let message = format!("invalid #pragma {} directive", expander.lexicon.display(tokens[0].symbol()));
            return self.diagnose(DiagnosticKind::InvalidPragma, tokens[0].location(), message, expander);
        };
        let Some((Kind::Identifier, name)) = cppx_token::lexer::single_token(name, self.dialect, &mut expander.lexicon)
        else {
            return;
        };
        let saved = self.state.pushed_macros.entry(name).or_default();
        if is_push {
            saved.push(expander.table.get(name));
        } else if let Some(binding) = saved.pop() {
            // A name that was no macro becomes one, so its uses in the rest of the expansion in progress must be looked
            // up again. Finding them is slow.
            if binding.is_defined() && !expander.table.get(name).is_defined() {
                expander.revive_names();
            }
            expander.table.set(name, binding);
            self.pass_restored_macro_on(name, binding, tokens[0].location(), expander);
        } else {
            self.diagnose(Warning::PopMacroWithoutPush, tokens[0].location(), "pop_macro without push_macro", expander);
        }
    }

    /// Under `-fdirectives-only`, the next pass sees no pragma, so it is told the effect.
    fn pass_restored_macro_on(&mut self, name: Symbol, binding: Binding, at: Location, expander: &mut Expander) {
        if self.options.mode == Mode::DirectivesOnly && expander.table.builtin(name).is_none() {
            self.pass_on(at, [b"#undef ", expander.lexicon.spelling(name)].concat());
            if binding.is_defined() {
                let text = self.definition_text(name, binding, expander);
                self.pass_on(at, text);
            }
        }
    }

    fn poison(&mut self, expander: &mut Expander) {
        loop {
            let name = self.frame.lexer.next(&mut expander.lexicon);
            if name.is_end() {
                return;
            }
            if !name.has(Flags::CANDIDATE) {
                return self.diagnose(
                    DiagnosticKind::InvalidPragma,
                    name.location(),
                    "invalid #pragma GCC poison directive",
                    expander,
                );
            }
            if expander.table.get(name.symbol()).is_defined() {
                let message = format!("poisoning existing macro \"{}\"", expander.lexicon.display(name.symbol()));
                self.diagnose(DiagnosticKind::Suspicious, name.location(), message, expander);
                expander.table.set(name.symbol(), Binding::NONE);
            }
            self.watch(name.symbol(), Watch::Poisoned, expander);
        }
    }

    /// `#pragma GCC dependency "file" message` warns if that file is newer than the current one.
    fn dependency(&mut self, at: Location, expander: &mut Expander) {
        let tokens = [vec![self.lex_header_name(expander)], self.rest(expander)].concat();
        let (header, rest) = match HeaderName::parse(&tokens, &expander.lexicon) {
            Ok(parsed) => parsed,
            Err(problem) => {
                return self.diagnose(
                    DiagnosticKind::InvalidPragma,
                    at,
                    format!("#pragma dependency {problem}"),
                    expander,
                );
            }
        };
        let includer = Arc::clone(&self.state.origin.path);
        let Some(found) = self.find_or_diagnose(&header, self.search_start(&header, false, &includer), at, expander)
        else {
            return;
        };
        let [ours, theirs] =
            [self.frame.file, found.file].map(|file| self.state.sources[file].metadata.and_then(|m| m.modified));
        if theirs > ours && ours.is_some() {
            let message =
                spell([b"current file is older than ", &header.name[..], b" "].concat(), rest, &expander.lexicon);
            self.diagnose(DiagnosticKind::Suspicious, at, String::from_utf8_lossy(message.trim_ascii_end()), expander);
        }
    }

    fn pragma_message(&mut self, kind: DiagnosticKind, at: Location, expander: &mut Expander) {
        let mut tokens = self.rest(expander);
        if self.standard.has(Behavior::ParenthesizedMessagePragmas) {
            tokens.retain(|token| !matches!(token.symbol(), Symbol::OPEN_PAREN | Symbol::CLOSE_PAREN));
        }
        match tokens.first().and_then(|string| literal::string_value(expander.lexicon.spelling(string.symbol()))) {
            Some(text) => self.diagnose(kind, at, String::from_utf8_lossy(&text), expander),
            None => self.diagnose(
                DiagnosticKind::InvalidPragma,
                at,
                "#pragma GCC warning and error take a string literal",
                expander,
            ),
        }
    }
}

/// What a pragma has come to once it has been read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    /// It has been passed on as it is written.
    FixedText,
    /// It has been run, or passed on with its macros replaced.
    Done,
    /// The file is still to be made a system header.
    SystemHeader,
}
