//! Source file inclusion (C17 6.10.2), and `__has_include`.

use std::path::Path;
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use cppx_macro::Expander;
use cppx_token::{Flags, Kind, Lexicon, Location, Symbol, Token};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Directive;
use crate::event::{Event, Move};
use crate::files::{FileId, Found, LoadError, Name, Start, System, USUAL_HEADERS, as_path, directory_of};
use crate::limits::Limit;
use crate::observer::Notice;
use crate::reader::{Level, Purpose, Reader, Reading};
use crate::warnings::Warning;

/// A file that the result depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dependency<'a> {
    /// The path, as the search spelt it.
    pub path: &'a Path,
    /// Whether it is a system header, or was first included by one.
    pub system: bool,
}

/// The record of what has been included.
#[derive(Default)]
pub(crate) struct Inclusions {
    count: u64,
    dependencies: Vec<(Name, System)>,
    depended_on: FxHashSet<Name>,
    /// `-H`: each file entered, with its depth.
    pub(crate) trace: Vec<(usize, Name)>,
    /// The files that are never to be entered again, by their length.
    once: FxHashMap<usize, Vec<FileId>>,
}

impl Inclusions {
    pub(crate) fn depend_on(&mut self, path: &Name, system: System) {
        let mut bare = &path[..];
        while let [b'.', b'/', rest @ ..] = bare {
            bare = &rest[rest.iter().take_while(|&&byte| byte == b'/').count()..];
        }
        let path = if bare.len() == path.len() { Arc::clone(path) } else { bare.into() };
        self.depended_on.reserve(if self.dependencies.is_empty() { USUAL_HEADERS } else { 0 });
        if self.depended_on.insert(Arc::clone(&path)) {
            self.dependencies.push((path, system));
        }
    }

    pub(crate) fn dependencies(&self) -> impl Iterator<Item = Dependency<'_>> {
        self.dependencies.iter().map(|(name, system)| Dependency { path: as_path(name), system: *system != System::No })
    }

    pub(crate) fn trace(&self) -> impl Iterator<Item = (usize, &Path)> {
        self.trace.iter().map(|(depth, name)| (*depth, as_path(name)))
    }
}

/// A header's name, without its delimiters.
pub(super) struct Header {
    pub(super) name: SmallVec<[u8; 128]>,
    pub(super) angled: bool,
}

impl Header {
    /// The header that `tokens` start with, and the tokens after it. The error is a message.
    pub(super) fn parse<'t>(tokens: &'t [Token], lexicon: &Lexicon) -> Result<(Self, &'t [Token]), &'static str> {
        let [first, rest @ ..] = tokens else { return Err(EXPECTS_HEADER) };
        let (header, rest) = match (lexicon.kind(first.symbol()), lexicon.spelling(first.symbol())) {
            (Kind::HeaderName, [_, name @ .., _]) => (Self { name: name.into(), angled: true }, rest),
            (Kind::String, [b'"', name @ .., b'"']) => (Self { name: name.into(), angled: false }, rest),
            (_, b"<") => {
                let close =
                    rest.iter().position(|token| token.is(Symbol::GREATER)).ok_or("is missing its closing >")?;
                let mut name = SmallVec::new();
                for token in &rest[..close] {
                    name.extend(token.has(Flags::WHITE).then_some(b' '));
                    name.extend_from_slice(lexicon.spelling(token.symbol()));
                }
                (Self { name, angled: true }, &rest[close + 1..])
            }
            _ => return Err(EXPECTS_HEADER),
        };
        if header.name.is_empty() { Err("names an empty file name") } else { Ok((header, rest)) }
    }
}

const EXPECTS_HEADER: &str = "expects \"FILENAME\" or <FILENAME>";

impl Reader {
    pub(super) fn include_directive(&mut self, directive: Directive, at: Location, expander: &mut Expander) {
        let start = self.frame.lexer.offset();
        let mut tokens: SmallVec<[Token; 2]> = [self.lex_header_name(expander), Token::END].into();
        if matches!(expander.lexicon.kind(tokens[0].symbol()), Kind::HeaderName | Kind::String) {
            tokens[1] = self.lex(expander);
        }
        if !tokens[1].is_end() || tokens[0].has(Flags::CANDIDATE) || tokens[0].is(Symbol::LESS) {
            self.frame.lexer.seek(start);
            self.builtins.header_follows = true;
            tokens = self.expanded_rest(expander).into();
        }
        let (header, rest) = match Header::parse(&tokens, &expander.lexicon) {
            Ok(parsed) => parsed,
            Err(complaint) => return self.diagnose(Level::Error, at, format!("{directive} {complaint}"), expander),
        };
        self.expect_nothing(*rest.first().unwrap_or(&Token::END), directive, Warning::Required, expander);
        if directive == Directive::IncludeNext && self.is_in_main_file() {
            self.diagnose(Warning::Unnamed, at, "#include_next in primary source file", expander);
        }
        if self.options.output.include_directives {
            let (open, close) = if header.angled { (" <", b">") } else { (" \"", b"\"") };
            self.pass_on(at, [format!("{directive}{open}").as_bytes(), &header.name, close].concat());
        }
        let (includer, at) = (Arc::clone(&self.sources[self.frame.file].path), self.frame.lexer.locate(start + 1));
        let start = self.search_start(&header, directive == Directive::IncludeNext, &includer);
        let found = self.find_or_complain(&header.name, start, at, expander);
        self.skip_rest(expander);
        let file = found.map(|found| self.sources[found.file].base);
        self.notify(Notice::Included { name: &header.name, angled: header.angled, file }, expander);
        let Some(found) = found else { return };
        if directive == Directive::Import {
            let is_main = self.main_file.is_some_and(|main| self.is_same_file(found.file, main));
            let was_entered = is_main || self.sources[found.file].entered;
            if !was_entered {
                self.enter_header(found, self.frame.purpose, at, expander);
            }
            self.never_again(found.file);
        } else {
            self.enter_header(found, self.frame.purpose, at, expander);
        }
    }

    pub(super) fn search_start<'a>(&self, header: &Header, is_next: bool, includer: &'a [u8]) -> Start<'a> {
        match self.frame.next_directory.filter(|_| is_next) {
            Some(index) => Start::At(index),
            None if header.angled => Start::Angle,
            // clang spells out the current directory, and `__FILE__` shows it.
            None if self.standard.is_clang() && directory_of(includer).is_empty() => Start::Beside(b"./"),
            None => Start::Beside(includer),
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
        if let Some(found) = self.find_or_complain(name, start, at, expander) {
            self.enter_header(found, purpose, at, expander);
        }
    }

    pub(super) fn find_or_complain(
        &mut self,
        name: &[u8],
        start: Start,
        at: Location,
        expander: &Expander,
    ) -> Option<Found> {
        match self.find_header(name, start) {
            Ok(Some(found)) => return Some(found),
            Ok(None) if self.options.missing_headers_are_generated => {
                let system = if matches!(start, Start::Angle) { System::Yes } else { self.frame.system };
                self.inclusions.depend_on(&name.into(), system);
            }
            Ok(None) => {
                let hint = self.search.hint(name, start, &self.sources[self.frame.file].path, &self.loader);
                let message = format!("{}: No such file or directory", String::from_utf8_lossy(name));
                self.diagnose_with(Level::Fatal, at, message, expander, |draft, _| {
                    hint.into_iter().fold(draft, |draft, hint| draft.with_note(hint, None))
                });
            }
            Err(error) => self.cannot_load(name, error, at, expander),
        }
        None
    }

    pub(in crate::reader) fn enter_header(
        &mut self,
        mut found: Found,
        purpose: Purpose,
        at: Location,
        expander: &mut Expander,
    ) {
        self.heed_cancellation(expander);
        let file = &self.sources[found.file];
        if file.guard.is_some_and(|guard| expander.table.get(guard).is_defined()) || self.is_once_only(found.file) {
            return;
        }
        self.inclusions.count += 1;
        if at != Location::NONE && self.includers.len() as u64 + 1 >= self.options.limits.get(Limit::IncludeDepth) {
            return self.past(Limit::IncludeDepth, at, expander);
        }
        if self.inclusions.count > self.options.limits.get(Limit::IncludeCount) {
            return self.past(Limit::IncludeCount, at, expander);
        }
        if self.reading == Reading::Stopped {
            return;
        }
        found.system = found.system.max(self.frame.system);
        if !file.entered && file.metadata.is_some() {
            self.inclusions.depend_on(&file.path, found.system);
        }
        if self.options.output.trace_headers && self.frame.bookmark.is_some() {
            self.inclusions.trace.push((self.includers.len() + 1, Arc::clone(&file.path)));
        }
        let line = self.frame.line();
        self.events.push_back(Event::Including { line });
        self.push_frame(found, purpose, expander);
        self.announce(Move::Enter, 1);
    }

    /// `#pragma once` and `#import`.
    pub(super) fn never_again(&mut self, file: FileId) {
        let files = self.inclusions.once.entry(self.sources[file].text.bytes().len()).or_default();
        if !files.contains(&file) {
            files.push(file);
        }
    }

    fn is_once_only(&self, file: FileId) -> bool {
        let candidates = self.inclusions.once.get(&self.sources[file].text.bytes().len());
        candidates.is_some_and(|others| others.iter().any(|&other| self.is_same_file(file, other)))
    }

    /// Two paths lead to one file if the system says so or, for gcc, if the files agree in time and text.
    fn is_same_file(&self, one: FileId, other: FileId) -> bool {
        let (Some(ours), Some(theirs)) = (self.sources[one].metadata, self.sources[other].metadata) else {
            return one == other;
        };
        let second = |time: SystemTime| time.duration_since(UNIX_EPOCH).map(|age| age.as_secs()).ok();
        let is_copy = || {
            !self.standard.is_clang()
                && ours.modified.is_some()
                && ours.modified.and_then(second) == theirs.modified.and_then(second)
                && self.sources[one].text.bytes() == self.sources[other].text.bytes()
        };
        one == other || ours.identity.is_some() && ours.identity == theirs.identity || is_copy()
    }

    pub(in crate::reader) fn has_include(
        &mut self,
        operand: &[Token],
        is_next: bool,
        at: Location,
        expander: &Expander,
    ) -> bool {
        let complaint = match Header::parse(operand, &expander.lexicon) {
            Ok((header, [])) => {
                let includer = Arc::clone(&self.sources[self.frame.file].path);
                let start = self.search_start(&header, is_next, &includer);
                return match self.find_header(&header.name, start) {
                    Ok(found) => found.is_some(),
                    Err(error) => !matches!(error, LoadError::Unreadable(_)),
                };
            }
            Ok(_) => "takes only the name of a header",
            Err(complaint) => complaint,
        };
        self.diagnose(Level::Error, at, format!("operator \"__has_include\" {complaint}"), expander);
        false
    }
}
