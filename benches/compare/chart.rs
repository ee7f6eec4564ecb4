//! The results as bars in SVG. Each workload has its own scale, on which its slowest program fills the width.

use std::fmt::Write;

use crate::measure::{Program, Row};
use crate::table::milliseconds;

const WIDTH: usize = 720;
const BARS_START: usize = 190;
const LONGEST_BAR: f64 = 440.0;
const LINE: usize = 16;

pub(crate) fn render(peers: &[Program], rows: &[Row]) -> String {
    let mut body = String::new();
    let mut y = 3 * LINE;
    for row in rows {
        let theirs = peers.iter().zip(&row.peers).filter_map(|(peer, figures)| Some((&*peer.name, (*figures)?.time)));
        let bars: Vec<_> = [("cppx", row.cppx.time)].into_iter().chain(theirs).collect();
        let slowest = bars.iter().map(|bar| bar.1).max().unwrap_or_default();
        _ = writeln!(body, r#"<text x="12" y="{y}" font-weight="bold">{}</text>"#, escape(&row.name));
        for (name, time) in bars {
            let length = (LONGEST_BAR * time.div_duration_f64(slowest)).ceil() as usize;
            let fill = if name == "cppx" { "#d9480f" } else { "#adb5bd" };
            _ = writeln!(body, r#"<text x="{}" y="{y}" text-anchor="end">{name}</text>"#, BARS_START - 6);
            _ = writeln!(body, r#"<rect x="{BARS_START}" y="{}" width="{length}" height="12" fill="{fill}"/>"#, y - 10);
            _ = writeln!(body, r#"<text x="{}" y="{y}">{}</text>"#, BARS_START + length + 6, milliseconds(time));
            y += LINE;
        }
        y += LINE / 2;
    }
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y}"
  font-family="sans-serif" font-size="12">
<rect width="{WIDTH}" height="{y}" fill="#fff"/>
<text x="12" y="22" font-size="14">Time to preprocess one file. Each workload has its own scale.</text>
{body}</svg>
"##
    )
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}
