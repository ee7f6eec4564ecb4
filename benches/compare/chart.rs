//! The table of results as bars in SVG. Each workload has its own scale, on which its slowest program fills the width.
//!
//! The chart is drawn from the Markdown, so that a test can redraw `docs/images/compare.svg` from the table in
//! `docs/performance.md`.

use std::fmt::Write;

const WIDTH: usize = 720;
const BARS_START: usize = 190;
const LONGEST_BAR: f64 = 440.0;
const LINE: usize = 16;

/// The columns after those of the programs: the ratio, and the time to read the input.
const OTHER_COLUMNS: usize = 2;

struct Bar<'a> {
    program: &'a str,
    /// The time as the table has it.
    label: &'a str,
    milliseconds: f64,
}

/// Draws the first table in `markdown` whose first column is "Workload".
pub(crate) fn render(markdown: &str) -> String {
    let table = markdown.lines().skip_while(|line| !line.starts_with("| Workload |"));
    let mut rows = table.take_while(|line| line.starts_with('|')).map(cells);
    let headings = rows.next().expect("there is a table of workloads");
    let programs = &headings[1..headings.len() - OTHER_COLUMNS];

    let mut body = String::new();
    let mut y = 3 * LINE;
    // The row after the headings is `|---|--:|`.
    for row in rows.skip(1) {
        let bars = bars(programs, &row[1..]);
        let slowest = bars.iter().map(|bar| bar.milliseconds).fold(0.0, f64::max);
        _ = writeln!(body, r#"<text x="12" y="{y}" font-weight="bold">{}</text>"#, escape(row[0].trim_matches('`')));
        for Bar { program, label, milliseconds } in bars {
            let length = (milliseconds / slowest * LONGEST_BAR).ceil() as usize;
            let fill = if program == "cppx" { "#d9480f" } else { "#adb5bd" };
            _ = writeln!(body, r#"<text x="{}" y="{y}" text-anchor="end">{}</text>"#, BARS_START - 6, escape(program));
            _ = writeln!(body, r#"<rect x="{BARS_START}" y="{}" width="{length}" height="12" fill="{fill}"/>"#, y - 10);
            _ = writeln!(body, r#"<text x="{}" y="{y}">{label} ms</text>"#, BARS_START + length + 6);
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

fn cells(row: &str) -> Vec<&str> {
    row.trim_matches('|').split(" | ").map(str::trim).collect()
}

/// A cell is like `3.3 ms, 6 MB`, or is `fails` and gets no bar.
fn bars<'a>(programs: &[&'a str], cells: &[&'a str]) -> Vec<Bar<'a>> {
    let mut bars = Vec::new();
    for (program, &cell) in programs.iter().zip(cells) {
        if cell != "fails" {
            let (label, _) = cell.split_once(" ms").expect("a cell starts with a time");
            bars.push(Bar { program, label, milliseconds: label.parse().expect("a time is a number") });
        }
    }
    bars
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}
