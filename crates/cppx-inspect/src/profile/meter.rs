//! The stopwatch that both languages' profilers use.

use std::time::{Duration, Instant};

use cppx_token::diagnostic::Place;
use rustc_hash::FxHashMap;

use super::{Cost, CostKind, Node, Profile, Span, Unit};

/// Past these, a call counts in the tree as part of its caller. The tables stay exact.
const MAX_NODES: usize = 200_000;
const MAX_NODE_DEPTH: usize = 96;
/// At this many, the shorter half of the spans is dropped.
const MAX_SPANS: usize = 200_000;

/// The index of the whole run's cost.
pub(super) const RUN: usize = 0;

pub(super) struct Meter {
    profile: Profile,
    start: Instant,
    stack: Vec<Frame>,
    /// For each cost, how many of its frames are open. Only the outermost adds to its total.
    open: Vec<u32>,
    /// A number for each kind and label, and that number for each cost. A macro that is redefined has two costs.
    labels: FxHashMap<(CostKind, String), usize>,
    label_of: Vec<usize>,
    /// The index of each node, by its parent and its label.
    children: FxHashMap<(usize, usize), usize>,
    /// The commands run so far.
    commands: u64,
}

/// Something that has been entered and not yet left.
struct Frame {
    cost: usize,
    /// Its node, if the tree had room. A site has that of its caller.
    node: Option<usize>,
    start: Duration,
    /// The time spent in all that it has started.
    inner: Duration,
    /// How many commands had run when it was entered.
    commands: u64,
}

impl Meter {
    pub(super) fn new(unit: Unit) -> Self {
        let profile = Profile {
            title: String::new(),
            unit,
            costs: Vec::new(),
            nodes: Vec::new(),
            spans: Vec::new(),
            shortest_span: Duration::ZERO,
        };
        let mut meter = Self {
            profile,
            start: Instant::now(),
            stack: Vec::new(),
            open: Vec::new(),
            labels: FxHashMap::default(),
            label_of: Vec::new(),
            children: FxHashMap::default(),
            commands: 0,
        };
        meter.add(CostKind::Run, "all".to_owned(), None);
        meter.enter(RUN);
        meter
    }

    /// Adds a cost, and gives its index.
    pub(super) fn add(&mut self, kind: CostKind, name: String, place: Option<Place>) -> usize {
        let cost = Cost {
            kind,
            name,
            place,
            times: 0,
            calls: 0,
            consumed: 0,
            work: 0,
            bytes: 0,
            total: Duration::ZERO,
            own: Duration::ZERO,
        };
        let unused = self.labels.len();
        let label = if kind == CostKind::Site { String::new() } else { cost.label() };
        self.label_of.push(*self.labels.entry((kind, label)).or_insert(unused));
        self.profile.costs.push(cost);
        self.open.push(0);
        self.open.len() - 1
    }

    pub(super) fn depth(&self) -> usize {
        self.stack.len()
    }

    pub(super) fn innermost(&self) -> usize {
        self.stack.last().map_or(RUN, |frame| frame.cost)
    }

    pub(super) fn count_command(&mut self) {
        self.commands += 1;
    }

    pub(super) fn enter(&mut self, cost: usize) {
        let node = self.node(cost);
        self.open[cost] += 1;
        self[cost].times += 1;
        self.stack.push(Frame {
            cost,
            node,
            start: self.start.elapsed(),
            inner: Duration::ZERO,
            commands: self.commands,
        });
    }

    /// The node for `cost` under the innermost frame, if the tree has room for it.
    fn node(&mut self, cost: usize) -> Option<usize> {
        if self.stack.len() >= MAX_NODE_DEPTH {
            return None;
        }
        let parent = match self.stack.last() {
            Some(frame) => frame.node?,
            None => 0,
        };
        if self[cost].kind == CostKind::Site {
            return Some(parent);
        }
        let key = (parent, self.label_of[cost]);
        if let Some(&node) = self.children.get(&key) {
            return Some(node);
        }
        let node = self.profile.nodes.len();
        if node == MAX_NODES {
            return None;
        }
        self.profile.nodes.push(Node {
            parent,
            time: Duration::ZERO,
            times: 0,
            longest: Duration::ZERO,
            cost,
            site: None,
        });
        self.children.insert(key, node);
        Some(node)
    }

    /// Ends frames until `depth` are left.
    pub(super) fn leave_to(&mut self, depth: usize) {
        let now = self.start.elapsed();
        while self.stack.len() > depth
            && let Some(Frame { cost, node, start, inner, commands }) = self.stack.pop()
        {
            let length = now.saturating_sub(start);
            self.open[cost] -= 1;
            self[cost].own += length.saturating_sub(inner);
            if self.open[cost] == 0 {
                self.profile.costs[cost].total += length;
                self.profile.costs[cost].work += self.commands - commands;
            }
            if let Some(node) = node
                && self[cost].kind != CostKind::Site
            {
                self.add_to_node(node, cost, length);
            }
            if let Some(outer) = self.stack.last_mut() {
                outer.inner += length;
            }
            self.record_span(Span { cost, start, length });
        }
    }

    /// Counts a frame of `cost` that has just been left.
    fn add_to_node(&mut self, node: usize, cost: usize, length: Duration) {
        let site = Some(self.innermost()).filter(|&caller| self[caller].kind == CostKind::Site);
        let node = &mut self.profile.nodes[node];
        node.time += length;
        node.times += 1;
        if length >= node.longest {
            *node = Node { longest: length, cost, site, ..*node };
        }
    }

    /// Ends the innermost frame, but never that of the run.
    pub(super) fn leave(&mut self) {
        self.leave_to(self.stack.len().max(2) - 1);
    }

    fn record_span(&mut self, span: Span) {
        let Profile { spans, shortest_span, .. } = &mut self.profile;
        if spans.len() == MAX_SPANS {
            let median = spans.select_nth_unstable_by_key(MAX_SPANS / 2, |span| span.length).1.length;
            *shortest_span = median + Duration::from_nanos(1);
            spans.retain(|span| span.length > median);
        }
        if span.length >= *shortest_span {
            spans.push(span);
        }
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
