//! Profiles C and C++. Files hold sites, and sites hold macros.

use cppx_driver::Preprocessor;
use cppx_driver::observer::{Notice, Observer, View};
use cppx_macro::ExpansionEvent;
use cppx_token::diagnostic::{Diagnostic, Place};
use cppx_token::{Flags, Location, Symbol, Token};
use rustc_hash::FxHashMap;

use super::meter::{Meter, RUN};
use super::{CostKind, Profile, Unit};
use crate::Paths;
use crate::reading::Reading;

/// Does the run.
pub fn profile(run: &mut Preprocessor, paths: Paths, report: &mut dyn FnMut(Diagnostic)) -> Profile {
    let (reading, title, known, files, text, directive) = Default::default();
    let profiler = Profiler { meter: Meter::new(Unit::Tokens), paths, reading, title, known, files, text, directive };
    let Profiler { meter, title, .. } = run.observe(profiler, report);
    meter.finish(title)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    /// By where it starts.
    File(Location),
    /// By where its line starts.
    Site(Location),
    /// A name with two definitions is two macros.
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
    prescans: usize,
}

struct Profiler {
    meter: Meter,
    paths: Paths,
    reading: Reading,
    title: String,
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
            Notice::Macro(event) => self.hear(event, view),
            Notice::Token(token) => {
                self.end_site();
                self.output(&[token], view);
            }
            Notice::Finished(_) | Notice::DirectiveEnded(_) => self.end_site(),
            Notice::Entered(start) => {
                let file = self.enter(Key::File(start), view);
                self.files.push(file);
            }
            Notice::Left => self.files.pop().into_iter().for_each(|file| self.meter.leave_to(file.depth)),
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
        self.site().take().into_iter().for_each(|site| self.meter.leave_to(site.open.depth));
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

    fn hear(&mut self, event: ExpansionEvent, view: View) {
        let Some(site) = self.site() else { return };
        let open = site.open;
        match event {
            ExpansionEvent::Called { name, arguments } => self.call(name, arguments, open, view),
            ExpansionEvent::PrescanStarted(_) => site.prescans += 1,
            ExpansionEvent::PrescanEnded(_) => site.prescans = site.prescans.saturating_sub(1),
            ExpansionEvent::Passed(tokens) if site.prescans == 0 => {
                let bytes = if self.reading.in_directive { 0 } else { self.output(tokens, view) };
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
        let consumed =
            (1 + usize::from(!arguments.is_empty()) + arguments.iter().map(|it| it.len() + 1).sum::<usize>()) as u64;
        let is_outermost = self.meter.innermost() == site.cost;
        let called =
            self.enter(Key::Macro(name.symbol(), view.expander.table.get(name.symbol()).location()), view).cost;
        self.meter[called].consumed += consumed;
        for cost in [called, site.cost, RUN].into_iter().chain(self.files.last().map(|file| file.cost)) {
            self.meter[cost].calls += 1;
        }
        if is_outermost {
            const LONGEST_NAMES: usize = 40;
            let (name, site) = (self.meter[called].name.clone(), &mut self.meter[site.cost]);
            site.consumed += consumed;
            if site.name.len() < LONGEST_NAMES && !site.name.split(' ').any(|known| known == name) {
                site.name = format!("{} {name}", site.name).trim_start().to_owned();
            }
        }
    }

    /// Counts tokens of the output, and gives their size as text.
    fn output(&mut self, tokens: &[Token], view: View) -> u64 {
        let size = |token: &Token| view.lexicon().spelling(token.symbol()).len() + usize::from(token.has(Flags::SPACE));
        let bytes = tokens.iter().map(size).sum::<usize>() as u64;
        for cost in self.files.last().map(|file| file.cost).into_iter().chain([RUN]) {
            self.meter[cost].work += tokens.len() as u64;
            self.meter[cost].bytes += bytes;
        }
        bytes
    }
}
