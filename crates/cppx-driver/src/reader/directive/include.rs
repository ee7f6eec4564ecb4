//! Source file inclusion (C17 6.10.2), and `__has_include`.

use std::path::Path;
use std::sync::Arc;

use cppx_macro::Expander;
use cppx_token::diagnostic::{DiagnosticKind, Severity};
use cppx_token::{Flags, Kind, Location, Symbol, Token};
use cppx_toolchain::{Behavior, Warning};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Directive;
use super::header_name::{HeaderName, is_empty_name};
use crate::event::{Event, FileChange};
use crate::files::{FileId, FileSet, Found, LoadError, Name, Start, as_path, directory_of};
use crate::hooks::MissingHeader;
use crate::limits::Limit;
use crate::observer::Notice;
use crate::reader::frame::Purpose;
use crate::reader::{Reader, Reading};

/// The record of what has been included.
#[derive(Default)]
pub(crate) struct Inclusions {
    count: u64,
    /// `-H`: each file entered, with its depth.
    trace: Vec<(usize, Name)>,
    /// The files that are never to be entered again.
    once: FileSet,
    /// [`Behavior::FileKeepsFirstSpelling`]: those of each file, by its device and inode.
    spellings: FxHashMap<(u64, u64), Spellings>,
}

/// The names of a file, which may differ if it has been reached by several paths.
#[derive(Clone)]
pub(crate) struct Spellings {
    /// The path that `#include "…"` in it looks beside.
    pub(crate) first: Name,
    /// The path in line markers and `__FILE__`.
    pub(crate) name: Name,
}

impl Inclusions {
    pub(crate) fn trace(&self) -> impl Iterator<Item = (usize, &Path)> {
        self.trace.iter().map(|(depth, name)| (*depth, as_path(name)))
    }
}

impl Reader {
    pub(super) fn include_directive(&mut self, directive: Directive, at: Location, expander: &mut Expander) {
        let start = self.frame.lexer.offset();
        let mut tokens: SmallVec<[Token; 2]> = [self.lex_header_name(expander), Token::END].into();
        let operand = tokens[0].location();
        if matches!(expander.lexicon.kind(tokens[0].symbol()), Kind::HeaderName | Kind::String) {
            tokens[1] = self.lex(expander);
        }
        // C17 6.10.2p4: any line but a plain `"a.h"` or `<a.h>` is read again, with its macros replaced.
        if !tokens[1].is_end() || tokens[0].has(Flags::CANDIDATE) || tokens[0].is(Symbol::LESS) {
            self.frame.lexer.seek(start);
            self.frame.header_follows = true;
            tokens = self.expanded_operands(expander).into();
        }
        let (mut header, rest) = match HeaderName::parse(&tokens, &expander.lexicon) {
            Ok(parsed) => parsed,
            Err(problem) => {
                return self.diagnose(DiagnosticKind::InvalidDirective, at, format!("{directive} {problem}"), expander);
            }
        };
        self.expect_nothing(*rest.first().unwrap_or(&Token::END), directive, DiagnosticKind::ExtraTokens, expander);
        if directive == Directive::IncludeNext && self.is_in_main_file() {
            self.diagnose(Warning::IncludeNextOutsideHeader, at, "#include_next in primary source file", expander);
        }
        if self.options.output.include_directives {
            let (open, close) = if header.angled { (" <", b">") } else { (" \"", b"\"") };
            self.pass_on(at, [format!("{directive}{open}").as_bytes(), &header.name, close].concat());
        }
        self.close_regions("an #include", expander);
        if self.standard.has(Behavior::MicrosoftPragmas) {
            self.apply_include_alias(&mut header);
        }
        if self.standard.has(Behavior::BackslashSeparatesHeaderPath) {
            for byte in header.name.iter_mut().filter(|byte| **byte == b'\\') {
                *byte = b'/';
            }
        }
        let includer = Arc::clone(&self.state.origin.path);
        let start = self.search_start(&header, directive == Directive::IncludeNext, &includer);
        let found = self.find_or_diagnose(&header, start, operand, expander);
        self.skip_rest(expander);
        let file = found.map(|found| self.state.sources[found.file].base);
        self.notify(Notice::Included { name: &header.name, angled: header.angled, file }, expander);
        let Some(found) = found else { return };
        if directive == Directive::Import && self.was_entered(found.file) {
            self.mark_once_only(found.file);
        }
        self.enter_header(found, self.frame.purpose, operand, expander);
        if directive == Directive::Import {
            self.mark_once_only(found.file);
        }
    }

    fn was_entered(&self, file: FileId) -> bool {
        let mut main = FileSet::default();
        if let Some(file) = self.state.main_file {
            main.insert(file, &self.state.sources, self.standard.has(Behavior::OnceMatchesCopies));
        }
        self.state.sources[file].entered || main.contains(file, &self.state.sources)
    }

    /// The names that a file goes by, now that it is about to be entered.
    pub(in crate::reader) fn spellings(&mut self, file: FileId) -> Spellings {
        let state = &mut *self.state;
        let source = &state.sources[file];
        let own = Spellings { first: Arc::clone(&source.path), name: Arc::clone(&source.path) };
        let identity = source.metadata.and_then(|metadata| metadata.identity);
        let Some(identity) = identity else { return own };
        if !self.standard.has(Behavior::FileKeepsFirstSpelling) {
            return own;
        }
        let known = state.inclusions.spellings.entry(identity).or_insert(own);
        if !source.entered && self.standard.has(Behavior::NewSpellingRenamesFile) {
            known.name = Arc::clone(&source.path);
        }
        known.clone()
    }

    pub(super) fn search_start<'a>(&self, header: &HeaderName, is_next: bool, includer: &'a [u8]) -> Start<'a> {
        match self.state.origin.next_directory {
            Some(index) if is_next => Start::At(index),
            _ if header.angled => Start::Angle,
            _ if self.standard.has(Behavior::SpellsOutCurrentDirectory) && directory_of(includer).is_empty() => {
                Start::Beside(b"./")
            }
            _ => Start::Beside(includer),
        }
    }

    /// `-include` and `-imacros`.
    pub(in crate::reader) fn include(
        &mut self,
        name: &[u8],
        start: Start,
        purpose: Purpose,
        at: Location,
        expander: &mut Expander,
    ) {
        let header = HeaderName::new(name, false);
        if let Some(found) = self.find_or_diagnose(&header, start, at, expander) {
            self.enter_header(found, purpose, at, expander);
        }
    }

    pub(super) fn find_or_diagnose(
        &mut self,
        HeaderName { name, angled }: &HeaderName,
        start: Start,
        at: Location,
        expander: &Expander,
    ) -> Option<Found> {
        let may_be_missing =
            !self.standard.has(Behavior::EmptySearchPathIsError) || !self.state.search.is_empty_from(start);
        let mut outcome = self.find_header(name, start);
        if matches!(outcome, Ok(None)) {
            match self.ask_about_missing_header(name, *angled) {
                MissingHeader::Report => {}
                MissingHeader::Skip => return None,
                MissingHeader::Supply(input) => outcome = self.open_supplied(input),
            }
        }
        match outcome {
            Ok(Some(found)) => {
                self.check_portable(found, at, expander);
                return Some(found);
            }
            Ok(None) if may_be_missing && self.tolerate_missing_file(name, *angled) => {}
            Ok(None) => {
                let hint =
                    self.state.search.hint(name, start, &self.state.sources[self.frame.file].path, &self.state.loader);
                let message = format!("{}: No such file or directory", String::from_utf8_lossy(name));
                self.diagnose_with(DiagnosticKind::FileNotFound, at, message, expander, |mut diagnostic, reader| {
                    if reader.options.missing_headers_are_warnings {
                        diagnostic = diagnostic.with_severity(Severity::Warning);
                    }
                    match hint {
                        Some(hint) => diagnostic.with_note(hint, None),
                        None => diagnostic,
                    }
                });
            }
            Err(error) => self.cannot_load(name, error, at, expander),
        }
        None
    }

    /// Enters a header, unless `#pragma once` or its include guard shows that it would give nothing.
    pub(in crate::reader) fn enter_header(
        &mut self,
        found: Found,
        purpose: Purpose,
        at: Location,
        expander: &mut Expander,
    ) {
        self.check_cancellation(expander);
        let state = &mut *self.state;
        let is_once_only = state.inclusions.once.contains(found.file, &state.sources);
        let guard = state.sources[found.file].guard;
        self.depend_on_header(found, is_once_only);
        if is_once_only || guard.is_some_and(|guard| expander.table.get(guard).is_defined()) {
            return self.notify(Notice::NotEntered { guard: if is_once_only { None } else { guard } }, expander);
        }
        self.state.inclusions.count += 1;
        if at != Location::NONE && self.state.includers.len() as u64 + 1 >= self.options.limits.get(Limit::IncludeDepth)
        {
            return self.limit_exceeded(Limit::IncludeDepth, at, expander);
        }
        if self.state.inclusions.count > self.options.limits.get(Limit::IncludeCount) {
            return self.limit_exceeded(Limit::IncludeCount, at, expander);
        }
        if self.reading == Reading::Stopped {
            return;
        }
        if self.options.output.trace_headers && self.frame.known_line.is_some() {
            let state = &mut *self.state;
            state.inclusions.trace.push((state.includers.len() + 1, Arc::clone(&state.sources[found.file].path)));
        }
        let line = self.frame.line();
        self.events.push_back(Event::Including { line });
        self.push_frame(found, purpose, at, expander);
        self.report_file_change(FileChange::Enter, 1);
    }

    /// `#pragma once` and `#import`.
    pub(super) fn mark_once_only(&mut self, file: FileId) {
        self.note_once_only(file);
        let state = &mut *self.state;
        let file = state.sources.original(file);
        state.inclusions.once.insert(file, &state.sources, self.standard.has(Behavior::OnceMatchesCopies));
    }

    pub(in crate::reader) fn has_include(
        &mut self,
        operand: &[Token],
        is_next: bool,
        at: Location,
        expander: &Expander,
    ) -> bool {
        let problem = match HeaderName::parse(operand, &expander.lexicon) {
            Ok((header, [])) => {
                let includer = Arc::clone(&self.state.origin.path);
                let start = self.search_start(&header, is_next, &includer);
                let outcome = self.find_header(&header.name, start);
                let file = if let Ok(Some(found)) = outcome { Some(self.state.sources[found.file].base) } else { None };
                self.notify(Notice::HasInclude { at, name: &header.name, angled: header.angled, file }, expander);
                return match outcome {
                    Ok(Some(found)) => {
                        self.check_portable(found, at, expander);
                        self.depend_on_tested_header(found);
                        true
                    }
                    Ok(None) => {
                        let is_error = self.standard.has(Behavior::EmptySearchPathIsError)
                            && self.state.loader.toolchain.program().is_some();
                        if is_error && self.state.search.is_empty_from(start) {
                            let name = String::from_utf8_lossy(&header.name);
                            let message = format!("no include path in which to search for {name}");
                            self.diagnose(DiagnosticKind::InvalidBuiltin, at, message, expander);
                        }
                        false
                    }
                    // A file that is too large, or is not text, exists all the same.
                    Err(error) => !matches!(error, LoadError::Unreadable(_)),
                };
            }
            Err(_)
                if self.standard.has(Behavior::HasIncludeTakesEmptyName)
                    && is_empty_name(operand, &expander.lexicon) =>
            {
                self.diagnose(
                    DiagnosticKind::Unsupported,
                    at,
                    "an empty name in \"__has_include\" is not supported",
                    expander,
                );
                return false;
            }
            Ok(_) => "takes only the name of a header",
            Err(problem) => problem,
        };
        self.diagnose(DiagnosticKind::InvalidBuiltin, at, format!("operator \"__has_include\" {problem}"), expander);
        false
    }
}
