//! A profile as tables for a terminal.

use std::io::{self, Write};

use super::meter::RUN;
use super::{Cost, CostKind, Order, Profile, Unit, milliseconds};
use crate::text::{counted, grouped, printable, shortened};

/// A heading, and how to fill a cell below it.
type Column = (&'static str, fn(&Cost) -> String);

const CALLS: Column = ("calls", |cost| grouped(cost.calls));
const ROUNDS: Column = ("rounds", CALLS.1);
const READS: Column = ("reads", |cost| grouped(cost.times));
const TOKENS: Column = ("tokens", |cost| grouped(cost.work));
const COMMANDS: Column = ("commands", TOKENS.1);
const TEXT: Column = ("text", |cost| size(cost.bytes));
const OWN: Column = ("own time", |cost| milliseconds(cost.own));
const TOTAL: Column = ("total time", |cost| milliseconds(cost.total));
const GROWTH: Column = ("growth", |cost| match cost.growth() {
    Some(growth) if growth >= 100.0 => format!("×{}", grouped(growth as u64)),
    growth => format!("×{:.1}", growth.unwrap_or(0.0)),
});

impl Profile {
    /// Writes a summary, and a table for each kind of thing with its `max_rows` costliest.
    pub fn write_text(&self, mut out: impl Write, order: Order, max_rows: usize) -> io::Result<()> {
        let run = &self.costs[RUN];
        let work = match self.unit {
            Unit::Tokens => {
                format!("{}, {} ({})", counted(run.calls, "macro call"), counted(run.work, "token"), size(run.bytes))
            }
            Unit::Commands => format!("{}, {}", counted(run.calls, "call"), counted(run.work, "command")),
        };
        writeln!(out, "{}: {work}, {}", printable(&self.title), milliseconds(run.total))?;
        for &kind in self.kinds() {
            let costs = self.costs(kind, order);
            if !costs.is_empty() {
                let (title, columns) = self.columns(kind);
                let heading = if costs.len() > max_rows {
                    format!("{title} ({max_rows} of {})", grouped(costs.len() as u64))
                } else {
                    title.to_owned()
                };
                write_table(&mut out, &heading, columns, &costs[..costs.len().min(max_rows)])?;
            }
        }
        Ok(())
    }

    fn columns(&self, kind: CostKind) -> (&'static str, &'static [Column]) {
        match (self.unit, kind) {
            (Unit::Tokens, CostKind::Site) => ("call sites", &[CALLS, TOKENS, TEXT, GROWTH, TOTAL]),
            (Unit::Tokens, CostKind::Macro) => ("macros", &[CALLS, TOKENS, GROWTH, OWN, TOTAL]),
            (Unit::Tokens, _) => ("files", &[READS, CALLS, TOKENS, OWN, TOTAL]),
            (Unit::Commands, CostKind::Site) => ("call sites", &[CALLS, COMMANDS, TOTAL]),
            (Unit::Commands, CostKind::Macro) => ("macros", &[CALLS, COMMANDS, OWN, TOTAL]),
            (Unit::Commands, CostKind::Function) => ("functions", &[CALLS, COMMANDS, OWN, TOTAL]),
            (Unit::Commands, CostKind::Loop) => ("loops", &[ROUNDS, COMMANDS, OWN, TOTAL]),
            (Unit::Commands, _) => ("files", &[READS, COMMANDS, OWN, TOTAL]),
        }
    }
}

fn write_table(out: &mut dyn Write, title: &str, columns: &[Column], costs: &[&Cost]) -> io::Result<()> {
    let mut lines = vec![String::new(); costs.len() + 1];
    for &(heading, cell) in columns {
        let cells: Vec<String> = [heading.to_owned()].into_iter().chain(costs.iter().map(|cost| cell(cost))).collect();
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(cells) {
            *line += &format!("{cell:>width$}  ");
        }
    }
    let subjects = costs.iter().map(|cost| match cost.kind {
        CostKind::Site => format!("{}  {}", cost.shown_place(), shortened(&cost.name, 60)),
        _ => format!("{}  {}", cost.name, cost.shown_place()),
    });
    writeln!(out)?;
    for (line, subject) in lines.iter().zip([title.to_owned()].into_iter().chain(subjects)) {
        writeln!(out, "{line}{}", printable(subject.trim_end()))?;
    }
    Ok(())
}

fn size(bytes: u64) -> String {
    match bytes {
        0..1000 => format!("{bytes} B"),
        1000..1_000_000 => format!("{:.1} kB", bytes as f64 / 1e3),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}
