//! A profile as a flame graph, in one SVG file.
//!
//! The picture is whole without its script, as in an `<img>`. The script adds zoom and search. It is fixed, and takes
//! all that it knows from the frames' attributes.

use std::cmp::Reverse;
use std::io::{self, Write};
use std::time::Duration;

use super::{CostKind, Node, Profile, milliseconds};
use crate::text::{counted, markup, shortened};

// Sizes are in pixels. `flame.js` has those that it needs too.
const WIDTH: f64 = 1200.0;
const MARGIN: usize = 10;
const ROW_HEIGHT: usize = 18;
const HEADING_HEIGHT: usize = 112;
const CHARACTER_WIDTH: f64 = 6.7;
/// A narrower frame is hidden until a zoom widens it.
const MIN_FRAME_WIDTH: f64 = 0.5;
/// The file holds so many of the longest frames.
const MAX_FRAMES: usize = 10_000;

/// A node, and where it is drawn.
struct Frame<'a> {
    node: &'a Node,
    /// The time to the left of it.
    start: Duration,
    depth: usize,
}

impl Profile {
    /// Writes a flame graph. A frame is as wide as its time, and lies under the one that started it.
    pub fn write_svg(&self, mut out: impl Write) -> io::Result<()> {
        let frames = self.frames();
        let rows = frames.iter().map(|frame| frame.depth + 1).max().unwrap_or(0);
        let height = HEADING_HEIGHT + rows * ROW_HEIGHT + MARGIN;
        let size = format!(r#"width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}""#);
        writeln!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="monospace" font-size="11">"#)?;
        writeln!(out, "<style>\n{}</style>", include_str!("flame.css"))?;
        writeln!(out, r##"<rect class="paper" width="100%" height="100%" fill="#fff"/>"##)?;
        writeln!(out, r#"<g id="frames">"#)?;
        for frame in &frames {
            self.write_frame(&mut out, frame)?;
        }
        writeln!(out, "</g>")?;
        self.write_heading(&mut out)?;
        writeln!(out, "<script><![CDATA[\n{}]]></script>\n</svg>", include_str!("flame.js"))
    }

    /// The title, and a key to the colours.
    fn write_heading(&self, mut out: impl Write) -> io::Result<()> {
        writeln!(out, r#"<g id="heading">"#)?;
        writeln!(out, r##"<rect class="paper" width="100%" height="{HEADING_HEIGHT}" fill="#fff"/>"##)?;
        let title = format!("{}: {}", markup(&self.title), milliseconds(self.nodes[0].time));
        writeln!(out, r#"<text x="{MARGIN}" y="20" font-size="15">{title}</text>"#)?;
        let kinds = self.kinds().iter().filter(|&&kind| kind != CostKind::Site);
        for (left, &kind) in (MARGIN..).step_by(80).zip(kinds) {
            write!(out, r#"<rect x="{left}" y="28" width="10" height="10" fill="{}"/>"#, colour(kind, ""))?;
            writeln!(out, r#"<text x="{}" y="37">{}</text>"#, left + 14, kind.name())?;
        }
        writeln!(out, "</g>")
    }

    fn write_frame(&self, mut out: impl Write, frame: &Frame) -> io::Result<()> {
        let Frame { node, start, depth } = *frame;
        let cost = &self.costs[node.cost];
        let label = cost.label();
        let whole_width = WIDTH - 2.0 * MARGIN as f64;
        let left = MARGIN as f64 + whole_width * self.share(start);
        let width = whole_width * self.share(node.time);
        let top = HEADING_HEIGHT + depth * ROW_HEIGHT;

        let name = markup(&label).replace('"', "&quot;");
        write!(out, r#"<g data-name="{name}" data-depth="{depth}""#)?;
        write!(out, r#" data-start="{}" data-time="{}""#, start.as_nanos(), node.time.as_nanos())?;
        if width < MIN_FRAME_WIDTH {
            write!(out, r#" display="none""#)?;
        }
        write!(out, "><title>{}</title>", markup(&self.caption(node)))?;
        let (height, fill) = (ROW_HEIGHT - 1, colour(cost.kind, &label));
        write!(out, r#"<rect x="{left:.1}" y="{top}" width="{width:.1}" height="{height}" fill="{fill}"/>"#)?;
        writeln!(out, r#"<text x="{:.1}" y="{}">{}</text></g>"#, left + 2.0, top + 12, markup(&fitted(&label, width)))
    }

    /// The part of the whole run that `time` is.
    fn share(&self, time: Duration) -> f64 {
        time.as_secs_f64() / self.nodes[0].time.as_secs_f64().max(1e-9)
    }

    /// `min: 0.31 ms, 12.0%, 40 calls, the longest at a.c:9, defined at a.h:2`
    fn caption(&self, node: &Node) -> String {
        let cost = &self.costs[node.cost];
        let mut text = format!("{}: {}, {:.1}%", cost.label(), milliseconds(node.time), 100.0 * self.share(node.time));
        if matches!(cost.kind, CostKind::Macro | CostKind::Function) {
            text += &format!(", {}", counted(node.times, "call"));
            if let Some(site) = node.site {
                let which = if node.times > 1 { ", the longest" } else { "" };
                text += &format!("{which} at {}", self.costs[site].shown_place());
            }
            text += &format!(", defined at {}", cost.shown_place());
        }
        text
    }

    /// The longest nodes, each before all that lie under it. Children stand side by side, the longest first.
    fn frames(&self) -> Vec<Frame<'_>> {
        // A parent is at least as long as its child and comes before it, and the sort is stable. So it is kept too.
        let mut longest: Vec<usize> = (1..self.nodes.len()).collect();
        longest.sort_by_key(|&index| Reverse(self.nodes[index].time));
        longest.truncate(MAX_FRAMES - 1);
        let mut children = vec![Vec::new(); self.nodes.len()];
        for index in longest {
            children[self.nodes[index].parent].push(index);
        }

        let mut frames = Vec::new();
        let mut waiting = vec![(0, Duration::ZERO, 0)];
        while let Some((index, start, depth)) = waiting.pop() {
            frames.push(Frame { node: &self.nodes[index], start, depth });
            let mut end = start + children[index].iter().map(|&child| self.nodes[child].time).sum::<Duration>();
            for &child in children[index].iter().rev() {
                end -= self.nodes[child].time;
                waiting.push((child, end, depth + 1));
            }
        }
        frames
    }
}

/// As much of a label as a frame has room for. Of a long path, the end says the most.
fn fitted(label: &str, width: f64) -> String {
    let room = ((width - 4.0) / CHARACTER_WIDTH) as usize;
    if room < 3 {
        return String::new();
    }
    shortened(if label.chars().count() > room { label.rsplit('/').next().unwrap_or(label) } else { label }, room)
}

/// A hue for each kind, and for each label a shade that is the same wherever it appears.
fn colour(kind: CostKind, label: &str) -> String {
    let (hue, saturation) = match kind {
        CostKind::Run | CostKind::Site => (0, 0),
        CostKind::Macro => (28, 90),
        CostKind::Function => (50, 85),
        CostKind::Loop => (130, 45),
        CostKind::File => (208, 70),
    };
    let shade = label.bytes().fold(0, |shade, byte| (shade * 7 + u32::from(byte)) % 17);
    format!("hsl({hue},{saturation}%,{}%)", 66 + shade)
}
