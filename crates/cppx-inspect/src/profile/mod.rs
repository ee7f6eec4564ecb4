//! What cost the most: which macros, call sites, files, functions and loops.

pub mod c;
pub mod cmake;
mod flame;
mod json;
mod meter;
mod table;

use std::cmp::Reverse;
use std::time::Duration;

use cppx_token::diagnostic::Place;

/// The costs of one run. Times include the watching, so they serve to compare and not to predict.
#[derive(Clone, Debug)]
pub struct Profile {
    title: String,
    unit: Unit,
    /// The whole run, and then each thing that it spent time in.
    costs: Vec<Cost>,
    /// The tree of calls. The first node is the whole run, and a parent comes before its children.
    nodes: Vec<Node>,
    spans: Vec<Span>,
    /// Spans that are shorter than this have been dropped.
    shortest_span: Duration,
}

/// What the work of a language is counted in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Unit {
    Tokens,
    Commands,
}

/// The kinds of thing that have a [`Cost`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CostKind {
    /// The whole run.
    Run,
    /// A line that calls macros or functions.
    Site,
    /// A macro.
    Macro,
    /// A CMake function.
    Function,
    /// A CMake loop.
    Loop,
    /// A header or other file.
    File,
}

/// What to rank costs by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// [`Cost::work`], which is the same on every run and on a busy machine.
    #[default]
    Work,
    /// [`Cost::calls`].
    Calls,
    /// The time spent in the thing itself or, for a site or loop, in all that it starts.
    Time,
    /// Tokens produced for each token consumed.
    Growth,
}

/// What one thing has cost over the whole run.
#[derive(Clone, Debug)]
pub struct Cost {
    kind: CostKind,
    name: String,
    place: Option<Place>,
    /// How often it was entered.
    times: u64,
    calls: u64,
    /// In C, the tokens of its calls.
    consumed: u64,
    work: u64,
    /// In C, the size of its output as text.
    bytes: u64,
    total: Duration,
    /// `total`, less the time in all that it started.
    own: Duration,
}

/// One chain of callers, with the time spent at its end. Callers are told apart by their labels alone, and sites are
/// left out, so the calls of a macro from all the lines of a file share a node.
#[derive(Clone, Copy, Debug)]
struct Node {
    parent: usize,
    time: Duration,
    /// How often it was entered.
    times: u64,
    /// The longest of those times.
    longest: Duration,
    /// What was entered then, and from which site if it has one. Both are indices into [`Profile::costs`].
    cost: usize,
    site: Option<usize>,
}

/// The time from entering one thing to leaving it.
#[derive(Clone, Copy, Debug)]
struct Span {
    cost: usize,
    start: Duration,
    length: Duration,
}

impl CostKind {
    fn name(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::Site => "site",
            Self::Macro => "macro",
            Self::Function => "function",
            Self::Loop => "loop",
            Self::File => "file",
        }
    }
}

impl Cost {
    /// The macro, function, loop or file. For a site, what it calls.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file and line of a site, loop or definition. A predefined macro has no line.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }

    /// Calls of a macro or function, or rounds of a loop. For a run, a site or a file, the calls made there.
    pub fn calls(&self) -> u64 {
        self.calls
    }

    /// In C, the tokens produced. In CMake, the commands run.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The time spent in it and in all that it started.
    pub fn time(&self) -> Duration {
        self.total
    }

    fn shown_place(&self) -> String {
        self.place.as_ref().map(Place::to_string).unwrap_or_default()
    }

    fn growth(&self) -> Option<f64> {
        if self.consumed == 0 {
            return None;
        }
        Some(self.work as f64 / self.consumed as f64)
    }

    /// What a flame graph or a timeline calls it.
    fn label(&self) -> String {
        match self.kind {
            CostKind::Site => self.shown_place(),
            CostKind::Loop => format!("{} {}", self.name, self.shown_place()),
            _ => self.name.clone(),
        }
    }
}

impl Profile {
    /// What the whole run cost.
    pub fn run(&self) -> &Cost {
        &self.costs[meter::RUN]
    }

    /// The things of one kind that cost anything, the costliest first.
    pub fn costs(&self, kind: CostKind, order: Order) -> Vec<&Cost> {
        let is_idle = |cost: &Cost| cost.kind == CostKind::Site && cost.calls == 0;
        let mut costs: Vec<_> = self.costs.iter().filter(|cost| cost.kind == kind && !is_idle(cost)).collect();
        costs.sort_by_key(|cost| {
            Reverse(match order {
                Order::Time if matches!(kind, CostKind::Site | CostKind::Loop) => cost.total.as_nanos(),
                Order::Time => cost.own.as_nanos(),
                Order::Calls => cost.calls.into(),
                Order::Work => cost.work.into(),
                Order::Growth => (cost.growth().unwrap_or(0.0) * 1000.0) as u128,
            })
        });
        costs
    }

    fn kinds(&self) -> &'static [CostKind] {
        match self.unit {
            Unit::Tokens => &[CostKind::Site, CostKind::Macro, CostKind::File],
            Unit::Commands => &[CostKind::Macro, CostKind::Function, CostKind::Loop, CostKind::Site, CostKind::File],
        }
    }
}

fn milliseconds(time: Duration) -> String {
    format!("{:.2} ms", time.as_secs_f64() * 1000.0)
}
