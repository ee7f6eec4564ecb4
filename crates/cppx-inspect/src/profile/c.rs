//! Profiles C and C++. Files hold sites, and sites hold macros.

use cppx_driver::Preprocessor;
use cppx_driver::observer::{Notice, Observer, View};
use cppx_macro::ExpansionEvent;
use cppx_token::diagnostic::{Diagnostic, Place};
use cppx_token::{Flags, Location, Symbol, Token};
use rustc_hash::FxHashMap;

use super::meter::{Meter, RUN};
use super::{CostKind, Profile, Unit};
use crate::paths::Paths;
use crate::reading::Reading;

/// Takes `run` to its end, and gives its costs.
pub fn profile(run: &mut Preprocessor, paths: Paths, report: &mut dyn FnMut(Diagnostic)) -> Profile {
    let profiler = Profiler {
        meter: Meter::new(Unit::Tokens),
        paths,
        reading: Reading::default(),
        title: String::new(),
        known: FxHashMap::default(),
        files: Vec::new(),
        text: None,
        directive: None,
    };
    let Profiler { meter, title, .. } = run.observe(profiler, report);
    meter.finish(title)
}

/// What tells one cost from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    /// A file, by where it starts.
    File(Location),
    /// A line that calls macros, by where it starts.
    Site(Location),
    /// A macro, by its name and definition. A name with two definitions is two macros.
    Macro(Symbol, Location),
}

/// An open file or site: its cost, and the meter's depth outside it.
#[derive(Clone, Copy)]
struct Open {
    cost: usize,
    depth: usize,
}

struct Site {
    open: Open,
    /// How many prescans are in progress. What they pass on is no output.
    prescans: usize,
}

struct Profiler {
    meter: Meter,
    paths: Paths,
    reading: Reading,
    title: String,
    /// The index of each cost in the meter.
    known: FxHashMap<Key, usize>,
    files: Vec<Open>,
    /// The site in the text, and that of a directive, which may lie among the arguments of the first.
    text: Option<Site>,
    directive: Option<Site>,
}

impl Observer for Profiler {
    fn may_replace(&mut self, name: Token, view: View) -> bool {
        if self.site().is_none() {
            let column = view.position(name.location()).map_or(0, |at| at.column - 1);
            let open = self.enter(Key::Site(Location(name.location().0 - column)), view);
            *self.site() = Some(Site { open, prescans: 0 });
        }
        true
    }

    fn notice(&mut self, notice: Notice, view: View) {
        match notice {
            Notice::Macro(event) => self.on_event(event, view),
            Notice::Token(token) => {
                self.end_site();
                self.count_output(&[token], view);
            }
            Notice::Finished(_) | Notice::DirectiveEnded(_) => self.end_site(),
            Notice::Entered(start) => {
                let file = self.enter(Key::File(start), view);
                self.files.push(file);
            }
            Notice::Left => {
                if let Some(file) = self.files.pop() {
                    self.meter.leave_to(file.depth);
                }
            }
            _ => {}
        }
        self.reading.follow(notice, view);
        if matches!(notice, Notice::Entered(_)) && self.reading.in_main_file() {
            self.title = self.meter[self.meter.innermost()].name.clone();
        }
    }
}

impl Profiler {
    fn site(&mut self) -> &mut Option<Site> {
        if self.reading.in_directive { &mut self.directive } else { &mut self.text }
    }

    fn end_site(&mut self) {
        if let Some(site) = self.site().take() {
            self.meter.leave_to(site.open.depth);
        }
    }

    fn enter(&mut self, key: Key, view: View) -> Open {
        let place = |location| match view.position(location) {
            Some(at) if at.is_predefined || matches!(key, Key::File(_)) => {
                Place::new(self.paths.shorten(at.path), 0, 0)
            }
            Some(at) => Place::new(self.paths.shorten(at.path), at.line, 0),
            None => Place::new("<built-in>", 0, 0),
        };
        let cost = *self.known.entry(key).or_insert_with(|| match key {
            Key::File(start) => self.meter.add(CostKind::File, place(start).to_string(), None),
            Key::Site(line) => self.meter.add(CostKind::Site, String::new(), Some(place(line))),
            Key::Macro(name, at) => self.meter.add(CostKind::Macro, view.lexicon().display(name), Some(place(at))),
        });
        let depth = self.meter.depth();
        self.meter.enter(cost);
        Open { cost, depth }
    }

    fn on_event(&mut self, event: ExpansionEvent, view: View) {
        let Some(site) = self.site() else { return };
        let open = site.open;
        match event {
            ExpansionEvent::Called { name, arguments } => self.call(name, arguments, open, view),
            ExpansionEvent::PrescanStarted(_) => site.prescans += 1,
            ExpansionEvent::PrescanEnded(_) => site.prescans = site.prescans.saturating_sub(1),
            ExpansionEvent::Passed(tokens) if site.prescans == 0 => {
                let bytes = if self.reading.in_directive { 0 } else { self.count_output(tokens, view) };
                self.meter[open.cost].work += tokens.len() as u64;
                self.meter[open.cost].bytes += bytes;
            }
            ExpansionEvent::Substituted(tokens) => {
                let cost = self.meter.innermost();
                self.meter[cost].work += tokens.len() as u64;
            }
            ExpansionEvent::Left(_) if self.meter.depth() > open.depth + 1 => self.meter.leave(),
            _ => {}
        }
    }

    fn call(&mut self, name: Token, arguments: &[&[Token]], site: Open, view: View) {
        // The name, the `(`, and each argument with the `,` or `)` after it.
        let consumed = match arguments {
            [] => 1,
            _ => 2 + arguments.iter().map(|tokens| tokens.len() as u64 + 1).sum::<u64>(),
        };
        let is_outermost = self.meter.innermost() == site.cost;
        let called =
            self.enter(Key::Macro(name.symbol(), view.expander.table.get(name.symbol()).location()), view).cost;
        self.meter[called].consumed += consumed;
        for cost in [called, site.cost, RUN].into_iter().chain(self.files.last().map(|file| file.cost)) {
            self.meter[cost].calls += 1;
        }
        if is_outermost {
            const MAX_NAME_BYTES: usize = 40;
            let name = self.meter[called].name.clone();
            let site = &mut self.meter[site.cost];
            site.consumed += consumed;
            if site.name.len() < MAX_NAME_BYTES && !site.name.split(' ').any(|known| known == name) {
                site.name = format!("{} {name}", site.name).trim_start().to_owned();
            }
        }
    }

    /// Counts tokens of the output, and gives their size as text.
    fn count_output(&mut self, tokens: &[Token], view: View) -> u64 {
        let mut bytes = 0;
        for token in tokens {
            bytes += view.lexicon().spelling(token.symbol()).len() as u64;
            if token.has(Flags::SPACE) {
                bytes += 1;
            }
        }
        for cost in self.files.last().map(|file| file.cost).into_iter().chain([RUN]) {
            self.meter[cost].work += tokens.len() as u64;
            self.meter[cost].bytes += bytes;
        }
        bytes
    }
}
