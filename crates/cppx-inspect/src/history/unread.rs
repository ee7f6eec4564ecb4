//! The `#define`s and `#include`s that a run passed over: those of its skipped groups, and of the headers that only
//! such groups lead to.

use std::hash::BuildHasher;
use std::ops::Range;

use cppx_driver::Preprocessor;
use cppx_driver::observer::WrittenDirective;
use cppx_token::{Kind, Location, Symbol, Token};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{ConditionalPart, History, Moment};
use crate::reading::advance;

/// No further header is opened after so many bytes of them.
const MAX_HEADER_BYTES: usize = 256 << 20;

/// A directive that was not run.
pub(crate) struct Entry {
    /// From its name to the end of its line.
    pub(crate) text: Range<Location>,
    pub(crate) within: Within,
    /// The entry that starts the innermost group around it whose condition was never tested.
    pub(crate) untested: Option<usize>,
}

/// The text that holds an [`Entry`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Within {
    /// The skipped group that starts here.
    Group(Location),
    /// This one of [`Unread::headers`].
    Header(usize),
}

/// A header that was never read.
pub(crate) struct Header {
    pub(crate) start: Location,
    /// The entries that name it. The first is by the shortest way from a file that was read.
    pub(crate) includes: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Unread {
    pub(crate) entries: Vec<Entry>,
    pub(crate) headers: Vec<Header>,
    /// The entries that define each name, those of files that were read first.
    definitions: FxHashMap<Symbol, Vec<usize>>,
    /// Each time that the group which starts at a location was skipped, among [`History::skipped`].
    groups: FxHashMap<Location, Vec<usize>>,
    /// The header that each file is, or none if it was read.
    by_start: FxHashMap<Location, Option<usize>>,
    /// The same by a hash of its text, since several paths may lead to one file.
    by_text: FxHashMap<u64, Option<usize>>,
    /// The macros that some `#include NAME` names.
    header_macros: FxHashSet<Symbol>,
    header_bytes: usize,
}

impl Unread {
    pub(crate) fn find(history: &History, run: &mut Preprocessor) -> Self {
        let mut unread = Self::default();
        for inclusion in &history.inclusions {
            if let Some(start) = inclusion.file
                && unread.by_start.insert(start, None).is_none()
            {
                unread.by_text.insert(FxBuildHasher.hash_one(run.view().text_from(start)), None);
            }
            if let Some(directive) = &inclusion.directive
                && let Some(operand) =
                    run.view().text_from(directive.start).split(u8::is_ascii_whitespace).find(is_operand)
                && let Some(name) = run.view().lexicon().interner().get(operand)
            {
                unread.header_macros.insert(name);
            }
        }
        for (index, group) in history.skipped.iter().enumerate() {
            let times = unread.groups.entry(group.text.start).or_default();
            times.push(index);
            if times.len() == 1 {
                unread.add_text(group.text.clone(), Within::Group(group.text.start), run);
            }
        }
        let mut next = 0;
        while let Some(&Header { start, .. }) = unread.headers.get(next) {
            let end = advance(start, run.view().text_from(start).len());
            unread.add_text(start..end, Within::Header(next), run);
            next += 1;
        }
        unread
    }

    /// Whether there were too many headers to look at them all.
    pub(crate) fn is_cut(&self) -> bool {
        self.header_bytes > MAX_HEADER_BYTES
    }

    pub(crate) fn definitions_of(&self, name: Symbol) -> &[usize] {
        self.definitions.get(&name).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = Symbol> {
        self.definitions.keys().copied()
    }

    /// The last time up to `moment` that the group at `start` was skipped, or else the first.
    pub(crate) fn group(&self, start: Location, moment: Moment, history: &History) -> usize {
        let times = &self.groups[&start];
        let earlier =
            times.partition_point(|&time| history.conditions[history.skipped[time].condition].moment <= moment);
        times[earlier.saturating_sub(1)]
    }

    /// The start of the skipped group on the shortest way to an entry.
    pub(crate) fn origin(&self, mut entry: usize) -> Location {
        loop {
            match self.entries[entry].within {
                Within::Group(start) => return start,
                Within::Header(header) => entry = self.headers[header].includes[0],
            }
        }
    }

    /// The entries that start the groups around an entry whose conditions were never tested, the innermost first.
    pub(crate) fn untested(&self, entry: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.entries[entry].untested, |&outer| self.entries[outer].untested)
    }

    fn add_text(&mut self, text: Range<Location>, within: Within, run: &mut Preprocessor) {
        let directives = run.directives_in(text);
        // For each open conditional, the innermost untested group within it, and that around it.
        let mut open: Vec<(Option<usize>, Option<usize>)> = Vec::new();
        for (position, &directive) in directives.iter().enumerate() {
            let index = self.entries.len();
            let mut untested = open.last().and_then(|&(inner, _)| inner);
            let WrittenDirective { name, operands: [first, second], end } = directive;
            match ConditionalPart::of(name, run.view()) {
                ConditionalPart::If if is_default(directive, directives.get(position + 1), run) => {
                    open.push((untested, untested));
                }
                ConditionalPart::If => open.push((Some(index), untested)),
                ConditionalPart::Elif | ConditionalPart::Else => {
                    untested = open.pop().and_then(|(_, outer)| outer);
                    open.push((Some(index), untested));
                }
                ConditionalPart::Endif => {
                    open.pop();
                    continue;
                }
                ConditionalPart::None => match run.view().lexicon().spelling(name.symbol()) {
                    b"define" => {
                        self.definitions.entry(first.symbol()).or_default().push(index);
                        // With `#include CONFIG_H` elsewhere, it is `#define CONFIG_H "linux.h"` that names the header.
                        if self.header_macros.contains(&first.symbol()) {
                            self.add_include(second, false, index, run);
                        }
                    }
                    b"include" | b"import" => self.add_include(first, false, index, run),
                    b"include_next" => self.add_include(first, true, index, run),
                    _ => continue,
                },
            }
            self.entries.push(Entry { text: name.location()..end, within, untested });
        }
    }

    fn add_include(&mut self, mut header: Token, is_next: bool, entry: usize, run: &mut Preprocessor) {
        if self.is_cut() {
            return;
        }
        if run.view().lexicon().kind(header.symbol()) == Kind::Identifier {
            let binding = run.load(header.symbol());
            self.header_macros.insert(header.symbol());
            let Some(&[name]) = binding.is_defined().then(|| run.definition(binding).replacement) else { return };
            header = name.with_location(header.location());
        }
        let Some(start) = run.find_unread_header(header, is_next) else { return };
        let known = self.by_start.entry(start).or_insert_with(|| {
            let text = run.view().text_from(start);
            *self.by_text.entry(FxBuildHasher.hash_one(text)).or_insert_with(|| {
                self.header_bytes += text.len();
                self.headers.push(Header { start, includes: Vec::new() });
                Some(self.headers.len() - 1)
            })
        });
        if let Some(header) = *known {
            self.headers[header].includes.push(entry);
        }
    }
}

/// Whether a word of an `#include` line comes after the directive's name.
fn is_operand(word: &&[u8]) -> bool {
    !matches!(*word, b"" | b"include" | b"include_next" | b"import")
}

/// Whether the directives are `#ifndef NAME` and `#define NAME`, which keeps nothing from being defined.
fn is_default(directive: WrittenDirective, next: Option<&WrittenDirective>, run: &Preprocessor) -> bool {
    let spelling = |token: Token| run.view().lexicon().spelling(token.symbol());
    let Some(next) = next.filter(|next| spelling(next.name) == b"define") else { return false };
    let line =
        &run.view().text_from(directive.name.location())[..(directive.end.0 - directive.name.location().0) as usize];
    let words = line.split(|&byte| !cppx_token::lanes::is_word(byte) && byte != b'!').filter(|word| !word.is_empty());
    let name = spelling(next.operands[0]);
    words.clone().take(2).eq([b"ifndef", name]) || words.eq([&b"if"[..], b"!defined", name])
}
