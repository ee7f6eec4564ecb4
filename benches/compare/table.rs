//! The results in Markdown.

use std::time::Duration;

use crate::measure::{Figures, Program, Row};

pub(crate) fn render(peers: &[Program], rows: &[Row]) -> String {
    let names: String = peers.iter().map(|peer| format!(" {} |", peer.name)).collect();
    let mut text = format!("| Workload | cppx |{names} Fastest peer / cppx | Reading the input |\n");
    text += &format!("|---|{}\n", "--:|".repeat(peers.len() + 3));
    let ratio = |row: &Row| row.fastest_peer().div_duration_f64(row.cppx.time);
    for row in rows {
        let cells: String = [Some(row.cppx)].iter().chain(&row.peers).map(|&figures| cell(figures) + " | ").collect();
        text += &format!("| `{}` | {cells}{:.1}x | {} |\n", row.name, ratio(row), milliseconds(row.reading));
    }
    let mean = (rows.iter().map(|row| ratio(row).ln()).sum::<f64>() / rows.len().max(1) as f64).exp();
    text + &format!(
        "\nEach cell is the median time and the peak memory. The geometric mean of the ratios is {mean:.1}.\n"
    )
}

fn cell(figures: Option<Figures>) -> String {
    let Some(Figures { time, peak_bytes }) = figures else { return "fails".to_owned() };
    milliseconds(time) + &peak_bytes.map(|bytes| format!(", {:.0} MB", bytes as f64 / 1e6)).unwrap_or_default()
}

fn milliseconds(time: Duration) -> String {
    let value = time.as_secs_f64() * 1e3;
    let decimals = match value {
        ..1.0 => 2,
        ..100.0 => 1,
        _ => 0,
    };
    format!("{value:.decimals$} ms")
}
