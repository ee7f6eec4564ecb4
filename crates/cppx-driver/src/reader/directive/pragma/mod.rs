//! `#pragma` (C17 6.10.6). Those meant for the compiler are passed on.

mod macro_stack;
mod message;
mod microsoft;
mod operator;
mod options;
mod region;
mod words;

use std::sync::Arc;

use cppx_macro::{Binding, BuiltinForm, Expander};
use cppx_token::diagnostic::{DiagnosticKind, Severity};
use cppx_token::{Flags, Kind, Lexicon, Location, Symbol, Token};
use cppx_toolchain::{Behavior, Warning};

use self::message::MessagePragma;
pub(crate) use self::microsoft::IncludeAliases;
use self::microsoft::MicrosoftPragma;
pub(crate) use self::options::OptionStack;
pub(crate) use self::region::OpenRegions;
use self::region::Region;
use super::header_name::HeaderName;
use crate::event::{Event, FileChange};
use crate::files::System;
use crate::inventory::Feature;
use crate::literal;
use crate::observer::Notice;
use crate::options::Mode;
use crate::reader::Reader;
use crate::reader::lex::collect_line;
use crate::reader::watched::Watch;
use crate::spelling::spell;

impl Reader {
    pub(super) fn pragma(&mut self, at: Location, expander: &mut Expander) {
        let line = self.line_of(at);
        let keeps_macros = self.options.mode == Mode::DirectivesOnly || self.standard.works_on_text(&self.options);
        let macros = if keeps_macros { Macros::Keep } else { Macros::Expand };
        if self.read_pragma(line, macros, expander) == Effect::SystemHeader {
            self.frame.lexer.skip_line();
            let line = self.frame.following_line();
            let name = Arc::clone(&self.frame.name);
            self.renumber(FileChange::Rename, line, name, System::Yes);
        }
    }

    fn read_pragma(&mut self, line: u32, macros: Macros, expander: &mut Expander) -> Effect {
        self.notify_pragma(expander);
        let start = self.frame.lexer.offset();
        let first = self.frame.lexer.next(&mut expander.lexicon);
        let after_first = self.frame.lexer.offset();
        let second = self.frame.lexer.next(&mut expander.lexicon);
        let named_by_caller = if macros == Macros::Expand { self.words_named_by_caller(start, expander) } else { None };
        let words = [first, second].map(|word| expander.lexicon.spelling(word.symbol()));
        let at = first.location();
        let has_clang_namespace = self.standard.has(Behavior::ClangPragmaNamespace);
        let is_own = words[0] == b"GCC" || words[0] == b"clang" && has_clang_namespace;
        let is_microsoft = self.standard.has(Behavior::MicrosoftPragmas);
        let respells_messages = self.standard.has(Behavior::RespellsMessagePragmas);
        if matches!(words, [b"GCC", b"target" | b"optimize" | b"reset_options"]) {
            self.note_feature(Feature::OptionPragma);
        }
        match words {
            // In preprocessed text, gcc still runs the pragmas that it would not have passed on.
            _ if self.options.mode == Mode::Preprocessed && !is_consumed_by_gcc(words) => {
                return self.pass_pragma_on(start, line, expander);
            }
            [b"once", _] => self.once(at, second, expander),
            [b"push_macro", _] => self.push_or_pop_macro(start, true, macros, expander),
            [b"pop_macro", _] => self.push_or_pop_macro(start, false, macros, expander),
            [_, b"poison"] if is_own => self.poison(expander),
            [_, b"dependency"] if is_own => self.dependency(at, expander),
            [_, b"system_header"] if is_own => {
                // gcc stops early in the main file. For clang, any other is a system header by now, and so is spared.
                if let extra = self.frame.lexer.next(&mut expander.lexicon)
                    && !extra.is_end()
                    && self.is_in_main_file() == has_clang_namespace
                {
                    let message = "extra tokens at end of #pragma directive";
                    self.diagnose(Warning::TokensAfterSystemHeader, extra.location(), message, expander);
                }
                return self.system_header(at, expander);
            }
            [b"system_header", _] if is_microsoft => return self.system_header(at, expander),
            [b"message", _] if respells_messages => {
                self.frame.lexer.seek(after_first);
                self.respell_message(MessagePragma::Message, at, line, macros, expander);
            }
            [b"GCC", word @ (b"warning" | b"error")] if respells_messages => {
                let pragma = if word == b"error" { MessagePragma::Error } else { MessagePragma::Warning };
                self.respell_message(pragma, at, line, macros, expander);
            }
            [b"GCC", b"warning"] => self.pragma_message(DiagnosticKind::UserWarning, at, expander),
            [b"GCC", b"error"] => self.pragma_message(DiagnosticKind::UserError, at, expander),
            [b"GCC", b"target" | b"optimize" | b"push_options" | b"pop_options" | b"reset_options"]
                if self.standard.has(Behavior::OptionPragmasChangeMacros) && macros == Macros::Expand =>
            {
                self.pass_pragma_on(start, line, expander);
                self.option_pragma(start, expander);
            }
            [word @ (b"warning" | b"execution_character_set"), _] if is_microsoft => {
                let pragma =
                    if word == b"warning" { MicrosoftPragma::Warning } else { MicrosoftPragma::ExecutionCharacterSet };
                self.frame.lexer.seek(after_first);
                self.respell_microsoft_pragma(pragma, at, line, macros, expander);
            }
            [b"include_alias", _] if is_microsoft => {
                self.frame.lexer.seek(after_first);
                self.include_alias(at, macros, expander);
            }
            [b"hdrstop", _] if is_microsoft => {}
            [b"managed" | b"unmanaged", _] if self.standard.has(Behavior::DropsManagedPragmas) => {}
            [_, b"diagnostic"] if is_own && self.standard.has(Behavior::DiagnosticPragmasWhilePreprocessing) => {
                let is_passed_on = self.diagnostic_pragma(at, expander);
                return if is_passed_on { self.pass_pragma_on(start, line, expander) } else { Effect::Done };
            }
            [b"mark" | b"region" | b"endregion", _] if self.standard.has(Behavior::DropsEditorPragmas) => {}
            [b"clang", b"deprecated" | b"restrict_expansion" | b"final"] if has_clang_namespace => {
                self.annotate_macro(second, expander);
            }
            [b"clang", b"assume_nonnull"] if has_clang_namespace => {
                self.region_pragma(Region::AssumeNonnull, at, line, expander)
            }
            [b"clang", b"arc_cf_code_audited"] if has_clang_namespace => {
                self.region_pragma(Region::ArcCfCodeAudited, at, line, expander)
            }
            [b"clang", b"include_instead"] if has_clang_namespace => {}
            [b"clang", b"unsafe_buffer_usage"] if self.standard.has(Behavior::DropsUnsafeBufferPragmas) => {}
            [b"clang", b"__debug"] => return self.pass_pragma_on(start, line, expander),
            [b"clang", b"module"] if has_clang_namespace => {
                self.diagnose(DiagnosticKind::Unsupported, at, "#pragma clang module is not supported", expander);
            }
            _ if let Some(kept) = named_by_caller => {
                self.pass_expanded_pragma_on(start, kept, line, expander);
            }
            [name, _] if macros == Macros::Expand && self.has_directives_in(name) => {
                self.frame.lexer.seek(after_first);
                self.pass_directive_on(first, line, expander);
            }
            [name, _]
                if macros == Macros::Expand
                    && let Some(kept) = self.words_before_macros(name) =>
            {
                self.pass_expanded_pragma_on(start, kept, line, expander);
            }
            _ => return self.pass_pragma_on(start, line, expander),
        }
        Effect::Done
    }

    fn system_header(&mut self, at: Location, expander: &Expander) -> Effect {
        if self.is_in_main_file() {
            self.diagnose(
                Warning::SystemHeaderOutsideHeader,
                at,
                "#pragma system_header ignored outside include file",
                expander,
            );
            return Effect::Done;
        }
        self.state.origin.system = self.state.origin.system.max(System::Yes);
        Effect::SystemHeader
    }

    /// Whether macros are replaced in only those pragmas of this namespace that the compiler knows.
    fn has_directives_in(&self, namespace: &[u8]) -> bool {
        let standard = self.standard;
        let has_openmp = standard.edition.openmp || standard.edition.openmp_simd;
        match namespace {
            b"omp" => has_openmp && !standard.has(Behavior::AlwaysExpandsOmpPragmas),
            b"acc" => standard.edition.openacc && standard.has(Behavior::ExpandsAccPragmas),
            _ => false,
        }
    }

    /// Passes on a pragma of OpenMP or OpenACC, from after its first word. A macro may give the directive's name.
    fn pass_directive_on(&mut self, namespace: Token, line: u32, expander: &mut Expander) {
        self.frame.lexer.take_diagnostics();
        let suspension = expander.suspend();
        let name = self.next_expanded(expander);
        let [first, second] = [namespace, name].map(|word| expander.lexicon.spelling(word.symbol()));
        let is_known = self.standard.edition.knows_directive(first, second);
        let mut tokens = if name.is_end() { Vec::new() } else { vec![name] };
        if is_known {
            tokens.extend(collect_line(|| self.next_expanded(expander)));
            self.refuse_nested_pragma(&tokens, self.directive_start(), expander);
        } else {
            tokens.extend(collect_line(|| self.next_unexpanded(expander)));
        }
        expander.resume(suspension);
        self.keep_expanded_words(&[namespace], &tokens);
        self.write_pragma(line, spell_expanded(&[namespace], &tokens, &expander.lexicon), expander);
    }

    /// The compilers run a `_Pragma` among the replaced `tokens` of another pragma, and write it in the middle of that.
    fn refuse_nested_pragma(&mut self, tokens: &[Token], at: Location, expander: &Expander) {
        for token in tokens {
            if expander.lexicon.kind(token.symbol()) == Kind::Identifier
                && let Some(builtin) = expander.table.builtin(token.symbol())
                && matches!(builtin.form, BuiltinForm::Pragma | BuiltinForm::PragmaOfTokens)
            {
                let message = format!("{} inside a pragma is not supported", expander.lexicon.display(token.symbol()));
                return self.diagnose_as(DiagnosticKind::Unsupported, Severity::Error, at, &message, expander);
            }
        }
    }

    /// If macros are replaced in the pragma that starts with this word, how many words are left as they are.
    fn words_before_macros(&self, first: &[u8]) -> Option<usize> {
        let standard = self.standard;
        let expands_unknown = standard.has(Behavior::ExpandsUnknownPragmas);
        match first {
            b"omp" if standard.has(Behavior::AlwaysExpandsOmpPragmas) => Some(1),
            b"message" if !standard.is_assembler() => Some(1),
            b"redefine_extname" if standard.has(Behavior::ExpandsRedefineExtname) => Some(1),
            b"GCC" | b"clang" if expands_unknown => Some(1),
            _ if expands_unknown => Some(0),
            _ => None,
        }
    }

    /// Passes on the pragma that starts at the offset `start`, as it is written.
    fn pass_pragma_on(&mut self, start: usize, line: u32, expander: &mut Expander) -> Effect {
        self.frame.lexer.take_diagnostics();
        self.frame.lexer.seek(start);
        let tokens = self.rest(expander);
        self.write_pragma(line, spell("#pragma ", &tokens, &expander.lexicon), expander);
        Effect::FixedText
    }

    /// Passes it on with its macros replaced, apart from its first `kept` words.
    fn pass_expanded_pragma_on(&mut self, start: usize, kept: usize, line: u32, expander: &mut Expander) {
        self.frame.lexer.take_diagnostics();
        self.frame.lexer.seek(start);
        let words: Vec<Token> = (0..kept).map(|_| self.lex(expander)).collect();
        let rest = self.pragma_operands(Macros::Expand, expander);
        self.keep_expanded_words(&words, &rest);
        self.write_pragma(line, spell_expanded(&words, &rest, &expander.lexicon), expander);
    }

    fn write_pragma(&mut self, line: u32, text: Vec<u8>, expander: &Expander) {
        if self.standard.is_assembler() && self.standard.has(Behavior::DropsPragmasInAssembly) {
            let is_known = text.starts_with(b"#pragma message") || text.starts_with(b"#pragma redefine_extname");
            if !(is_known && self.standard.has(Behavior::KeepsKnownPragmasInAssembly)) {
                return;
            }
        }
        self.notify(Notice::PassedOn(&text), expander);
        self.events.push_back(Event::Directive { at: self.directive_start(), line, text });
    }

    /// The rest of a pragma that may hold macros.
    fn pragma_operands(&mut self, macros: Macros, expander: &mut Expander) -> Vec<Token> {
        if macros == Macros::Keep {
            return self.rest(expander);
        }
        let tokens = self.expanded_rest(expander);
        self.refuse_nested_pragma(&tokens, self.directive_start(), expander);
        tokens
    }

    fn once(&mut self, at: Location, next: Token, expander: &Expander) {
        if self.is_in_main_file() {
            self.diagnose(Warning::OnceOutsideHeader, at, "#pragma once in main file", expander);
        }
        self.expect_nothing(next, "#pragma", DiagnosticKind::ExtraTokens, expander);
        self.mark_once_only(self.frame.file);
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
        self.note_feature(Feature::Time("#pragma GCC dependency"));
        let [ours, theirs] =
            [self.frame.file, found.file].map(|file| self.state.sources[file].metadata.and_then(|m| m.modified));
        if theirs > ours && ours.is_some() {
            let message =
                spell([b"current file is older than ", &header.name[..], b" "].concat(), rest, &expander.lexicon);
            self.diagnose(DiagnosticKind::Suspicious, at, String::from_utf8_lossy(message.trim_ascii_end()), expander);
        }
    }

    fn pragma_message(&mut self, kind: DiagnosticKind, at: Location, expander: &mut Expander) {
        let tokens = self.rest(expander);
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

/// Whether the macros of a pragma may be replaced, if it is one that has them replaced.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Macros {
    Expand,
    /// They have been replaced already, or the mode replaces none.
    Keep,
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

/// A pragma of some `words` as they are written, and a `rest` whose macros have been replaced. A directive's tokens do
/// not show where an expansion starts or ends, so each of the rest is kept from running into the one before.
fn spell_expanded(words: &[Token], rest: &[Token], lexicon: &Lexicon) -> Vec<u8> {
    let mut tokens = words.to_vec();
    for (index, token) in rest.iter().enumerate() {
        tokens.push(token.with(Flags::BOUNDARY | Flags::SPACE.when(index == 0 && !token.is(Symbol::OPEN_PAREN))));
    }
    spell("#pragma ", &tokens, lexicon)
}

fn is_consumed_by_gcc(words: [&[u8]; 2]) -> bool {
    matches!(
        words,
        [b"once" | b"push_macro" | b"pop_macro", _]
            | [b"GCC", b"poison" | b"system_header" | b"dependency" | b"warning" | b"error"]
    )
}
