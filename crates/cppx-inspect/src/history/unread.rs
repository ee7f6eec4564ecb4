//! The `#define`s and `#include`s that a run passed over: those of its skipped groups, and of the headers that only
//! such groups lead to.

use std::hash::BuildHasher;
use std::ops::Range;

use cppx_driver::Preprocessor;
use cppx_driver::observer::{View, WrittenDirective};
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
    /// For the start of each file that was read, that of its first reading. `-include a.h` reads `./a.h`, and a later
    /// `#include "a.h"` gives the same file other locations.
    first_starts: FxHashMap<Location, Location>,
    /// The entries such as `#include NAME` whose header is not known.
    pub(crate) computed_includes: Vec<usize>,
}

impl Unread {
    pub(crate) fn find(history: &History, run: &mut Preprocessor) -> Self {
        let mut unread = Self::default();
        let mut files = FxHashMap::default();
        for inclusion in &history.inclusions {
            if let Some(start) = inclusion.file
                && unread.by_start.insert(start, None).is_none()
            {
                let text = FxBuildHasher.hash_one(run.view().text_from(start));
                let name = run.view().position(start).map(|file| FxBuildHasher.hash_one(file.path.file_name()));
                unread.by_text.insert(text, None);
                unread.first_starts.insert(start, *files.entry((name, text)).or_insert(start));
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
        let mut computed = std::mem::take(&mut unread.computed_includes);
        if !computed.is_empty() {
            let directives = history.inclusions.iter().filter_map(|inclusion| inclusion.directive.as_ref());
            let read: FxHashSet<_> = directives.map(|text| unread.in_first_reading(text.start, run.view())).collect();
            computed.retain(|&entry| {
                !read.contains(&unread.in_first_reading(unread.entries[entry].text.start, run.view()))
            });
        }
        unread.computed_includes = computed;
        unread
    }

    /// The location that some text had when its file was first read.
    pub(crate) fn in_first_reading(&self, at: Location, view: View) -> Location {
        let Some(offset) = view.position(at).map(|position| position.offset) else { return at };
        self.first_starts.get(&Location(at.0 - offset as u32)).map_or(at, |&start| advance(start, offset))
    }

    /// Keeps one entry for each directive. If a file is read twice, one directive may lie in an inner group that is
    /// skipped and then in that of the include guard. The inner one is the reason.
    pub(crate) fn remove_repeats(&self, entries: &mut Vec<usize>, view: View) {
        let directive = |entry: usize| self.in_first_reading(self.entries[entry].text.start, view);
        let distance = |entry: usize| match self.entries[entry].within {
            Within::Group(start) => self.entries[entry].text.start.0 - start.0,
            Within::Header(_) => 0,
        };
        let mut innermost = FxHashMap::default();
        for &entry in entries.iter() {
            let best = innermost.entry(directive(entry)).or_insert(entry);
            if distance(entry) < distance(*best) {
                *best = entry;
            }
        }
        entries.retain(|&entry| innermost[&directive(entry)] == entry);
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
            match binding.is_defined().then(|| run.definition(binding).replacement) {
                Some(&[name]) if run.view().lexicon().kind(name.symbol()) != Kind::Identifier => {
                    header = name.with_location(header.location());
                }
                _ => return self.computed_includes.push(entry),
            }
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
