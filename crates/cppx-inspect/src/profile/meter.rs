//! The stopwatch that both languages' profilers use.

use std::time::{Duration, Instant};

use cppx_token::diagnostic::Place;
use rustc_hash::FxHashMap;

use super::{Cost, CostKind, Node, Profile, Span, Unit};

/// Past these, a call counts in the tree as part of its caller. The tables stay exact.
const MAX_NODES: usize = 200_000;
const DEEPEST_NODE: usize = 96;
/// At this many, the shorter half of the spans is dropped.
const MAX_SPANS: usize = 200_000;

/// The index of the whole run's cost.
pub(super) const RUN: usize = 0;

pub(super) struct Meter {
    profile: Profile,
    start: Instant,
    stack: Vec<Stay>,
    /// For each cost, how many of its stays are open. Only the outermost adds to its total.
    open: Vec<u32>,
    children: FxHashMap<(usize, usize), usize>,
    /// The commands run so far.
    commands: u64,
}

struct Stay {
    cost: usize,
    node: Option<usize>,
    start: Duration,
    inner: Duration,
    commands: u64,
}

impl Meter {
    pub(super) fn new(unit: Unit) -> Self {
        let (nodes, shortest_span) = (Vec::new(), Duration::ZERO);
        let profile =
            Profile { title: String::new(), unit, costs: Vec::new(), nodes, spans: Vec::new(), shortest_span };
        let (stack, open, children) = Default::default();
        let mut meter = Self { profile, start: Instant::now(), stack, open, children, commands: 0 };
        meter.add(CostKind::Run, "all".to_owned(), None);
        meter.enter(RUN);
        meter
    }

    /// Gives the index of the new cost.
    pub(super) fn add(&mut self, kind: CostKind, name: String, place: Option<Place>) -> usize {
        let (times, calls, consumed, work, bytes, total, own) = Default::default();
        self.profile.costs.push(Cost { kind, name, place, times, calls, consumed, work, bytes, total, own });
        self.open.push(0);
        self.open.len() - 1
    }

    pub(super) fn depth(&self) -> usize {
        self.stack.len()
    }

    pub(super) fn innermost(&self) -> usize {
        self.stack.last().map_or(RUN, |stay| stay.cost)
    }

    pub(super) fn count_command(&mut self) {
        self.commands += 1;
    }

    pub(super) fn enter(&mut self, cost: usize) {
        let parent = self.stack.last().map_or(Some(0), |stay| stay.node).filter(|_| self.stack.len() < DEEPEST_NODE);
        let node = parent.and_then(|parent| self.node(parent, cost));
        self.open[cost] += 1;
        self[cost].times += 1;
        self.stack.push(Stay {
            cost,
            node,
            start: self.start.elapsed(),
            inner: Duration::ZERO,
            commands: self.commands,
        });
    }

    fn node(&mut self, parent: usize, cost: usize) -> Option<usize> {
        let nodes = &mut self.profile.nodes;
        self.children.get(&(parent, cost)).copied().or_else(|| {
            (nodes.len() < MAX_NODES).then(|| {
                nodes.push(Node { parent, cost, time: Duration::ZERO });
                self.children.insert((parent, cost), nodes.len() - 1);
                nodes.len() - 1
            })
        })
    }

    /// Ends stays until `depth` are left.
    pub(super) fn leave_to(&mut self, depth: usize) {
        let now = self.start.elapsed();
        while self.stack.len() > depth
            && let Some(Stay { cost, node, start, inner, commands }) = self.stack.pop()
        {
            let length = now.saturating_sub(start);
            self.open[cost] -= 1;
            self[cost].own += length.saturating_sub(inner);
            if self.open[cost] == 0 {
                self.profile.costs[cost].total += length;
                self.profile.costs[cost].work += self.commands - commands;
            }
            node.into_iter().for_each(|node| self.profile.nodes[node].time += length);
            self.stack.last_mut().into_iter().for_each(|outer| outer.inner += length);
            self.keep(Span { cost, start, length });
        }
    }

    /// Ends the innermost stay, but never that of the run.
    pub(super) fn leave(&mut self) {
        self.leave_to(self.stack.len().max(2) - 1);
    }

    fn keep(&mut self, span: Span) {
        let Profile { spans, shortest_span, .. } = &mut self.profile;
        if spans.len() == MAX_SPANS {
            let median = spans.select_nth_unstable_by_key(MAX_SPANS / 2, |span| span.length).1.length;
            *shortest_span = median + Duration::from_nanos(1);
            spans.retain(|span| span.length > median);
        }
        spans.extend(Some(span).filter(|span| span.length >= *shortest_span));
    }

    pub(super) fn finish(mut self, title: String) -> Profile {
        self.leave_to(0);
        self.profile.spans.sort_by_key(|span| (span.start, std::cmp::Reverse(span.length)));
        Profile { title, ..self.profile }
    }
}

impl std::ops::Index<usize> for Meter {
    type Output = Cost;

    fn index(&self, cost: usize) -> &Cost {
        &self.profile.costs[cost]
    }
}

impl std::ops::IndexMut<usize> for Meter {
    fn index_mut(&mut self, cost: usize) -> &mut Cost {
        &mut self.profile.costs[cost]
    }
}
