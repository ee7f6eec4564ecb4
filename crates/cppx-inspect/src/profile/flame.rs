//! A profile as a flame graph: plain SVG, with no script.

use std::io::{self, Write};

use super::{CostKind, Profile, milliseconds};
use crate::text::{markup, shortened};

// Sizes are in pixels.
const WIDTH: f64 = 1200.0;
const MARGIN: f64 = 10.0;
const ROW_HEIGHT: usize = 17;
const HEADING_HEIGHT: usize = 54;
const CHARACTER_WIDTH: f64 = 6.7;
/// A narrower frame is not drawn.
const MIN_FRAME_WIDTH: f64 = 0.3;

#[derive(Clone, Copy)]
struct Frame {
    left: f64,
    width: f64,
    depth: usize,
}

impl Profile {
    /// Writes a flame graph. A frame is as wide as its time, and stands on the one that started it.
    pub fn write_svg(&self, mut out: impl Write) -> io::Result<()> {
        let frames = self.frames();
        let drawn = || self.nodes.iter().zip(&frames).filter(|(_, frame)| frame.width >= MIN_FRAME_WIDTH);
        let rows = drawn().map(|(_, frame)| frame.depth + 1).max().unwrap_or(0);
        let height = HEADING_HEIGHT + rows * ROW_HEIGHT + MARGIN as usize;
        writeln!(
            out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}""##,
        )?;
        writeln!(out, r##" font-family="monospace" font-size="11"><style>g:hover rect {{ stroke: #000 }}</style>"##)?;
        writeln!(out, r##"<rect width="100%" height="100%" fill="#fff"/>"##)?;
        let title = format!("{}: {}", markup(&self.title), milliseconds(self.nodes[0].time));
        writeln!(out, r#"<text x="{MARGIN}" y="22" font-size="15">{title}</text>"#)?;
        for (left, &kind) in (MARGIN as usize..).step_by(90).zip(self.kinds()) {
            write!(out, r#"<rect x="{left}" y="32" width="10" height="10" fill="{}"/>"#, colour(kind, 0))?;
            writeln!(out, r#"<text x="{}" y="41">{}</text>"#, left + 14, kind.name())?;
        }
        for (node, &Frame { left, width, depth }) in drawn() {
            let cost = &self.costs[node.cost];
            let top = HEADING_HEIGHT + (rows - 1 - depth) * ROW_HEIGHT;
            let label = cost.label();
            let fill = colour(cost.kind, node.cost);
            let time = milliseconds(node.time);
            let share = 100.0 * width / (WIDTH - 2.0 * MARGIN);
            let detail = if cost.kind == CostKind::Site { cost.name.clone() } else { cost.shown_place() };
            write!(out, "<g><title>{}: {time}, {share:.1}%</title>", markup(format!("{label} {detail}").trim_end()))?;
            write!(
                out,
                r#"<rect x="{left:.1}" y="{top}" width="{width:.1}" height="{}" fill="{fill}"/>"#,
                ROW_HEIGHT - 1
            )?;
            let room = ((width - 4.0) / CHARACTER_WIDTH) as usize;
            if room >= 3 {
                // Of a long path, the end says the most.
                let text = if label.len() > room { label.rsplit('/').next().unwrap_or(&label) } else { &label };
                write!(
                    out,
                    r#"<text x="{:.1}" y="{}">{}</text>"#,
                    left + 2.0,
                    top + 12,
                    markup(&shortened(text, room))
                )?;
            }
            writeln!(out, "</g>")?;
        }
        writeln!(out, "</svg>")
    }

    /// A frame for each node. Children stand side by side, in the order in which they first ran.
    fn frames(&self) -> Vec<Frame> {
        let scale = (WIDTH - 2.0 * MARGIN) / self.nodes[0].time.as_secs_f64().max(1e-9);
        let mut frames = vec![Frame { left: MARGIN, width: WIDTH - 2.0 * MARGIN, depth: 0 }];
        let mut next_left = vec![MARGIN];
        for node in &self.nodes[1..] {
            let left = next_left[node.parent];
            let width = node.time.as_secs_f64() * scale;
            next_left[node.parent] += width;
            next_left.push(left);
            frames.push(Frame { left, width, depth: frames[node.parent].depth + 1 });
        }
        frames
    }
}

/// A hue for each kind, and a shade that tells neighbours apart.
fn colour(kind: CostKind, index: usize) -> String {
    let (hue, saturation) = match kind {
        CostKind::Run => (0, 0),
        CostKind::Site => (130, 45),
        CostKind::Macro => (28, 90),
        CostKind::Function => (50, 85),
        CostKind::Loop => (285, 50),
        CostKind::File => (208, 70),
    };
    format!("hsl({hue},{saturation}%,{}%)", 68 + index * 7 % 15)
}
