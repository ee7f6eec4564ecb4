//! An explanation as lines of text, folded to fit a screen.

use std::io::{self, Write};
use std::ops::Range;

use cppx_token::render::Style;

use super::{Code, Explanation, Step, StepKind};
use crate::text::{counted, printable, shortened};

/// How much of an [`Explanation`] is written as text, and how.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Layout {
    depth: Option<usize>,
    step: Option<usize>,
    width: usize,
    style: Style,
}

impl Layout {
    /// Plain text, 100 columns wide, folded to about a screen.
    pub fn new() -> Self {
        Self { depth: None, step: None, width: 100, style: Style::Plain }
    }

    /// Opens so many levels of calls, and leaves nothing out of them.
    pub fn with_depth(self, depth: usize) -> Self {
        Self { depth: Some(depth), ..self }
    }

    /// Shows only the step with this number, from 1, and those that belong to it.
    pub fn with_step(self, number: usize) -> Self {
        Self { step: Some(number), ..self }
    }

    /// Breaks lines after so many columns.
    pub fn with_width(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// Marks what has changed with colour, or else with a line beneath.
    pub fn with_style(self, style: Style) -> Self {
        Self { style, ..self }
    }
}

impl Default for Layout {
    fn default() -> Self {
        Self::new()
    }
}

/// The lines that a folded explanation aims at.
const SCREEN: usize = 48;
/// The column after the longest name of a kind.
const LABEL: usize = 11;
/// Deeper steps are indented no further.
const DEEPEST_INDENT: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ink {
    Plain,
    Changed,
    Faint,
}

type Cells = Vec<(char, Ink)>;

impl Explanation {
    /// Writes the steps for a terminal. A step that the layout names but that does not exist is
    /// [`InvalidInput`](io::ErrorKind::InvalidInput).
    pub fn write_text(&self, mut out: impl Write, layout: Layout) -> io::Result<()> {
        let range = match layout.step {
            None => 0..self.steps.len(),
            Some(number) if (1..=self.steps.len()).contains(&number) => number - 1..self.end_of(number - 1),
            Some(number) => return Err(io::Error::new(io::ErrorKind::InvalidInput, format!("no step {number}"))),
        };
        let depth = layout.depth.unwrap_or_else(|| self.fitting_depth(range.clone(), layout));
        Printer::new(&mut out, self, range, layout).print(depth)?;
        if self.omitted > 0 {
            let (steps, calls) = (counted(self.steps.len() as u64, "step"), counted(self.omitted, "later call"));
            writeln!(out, "The trace was cut at {steps}, without {calls}. --max-steps=N keeps more.")?;
        }
        Ok(())
    }

    /// The most levels that fit a screen, and at least one.
    fn fitting_depth(&self, range: Range<usize>, layout: Layout) -> usize {
        let layout = layout.with_style(Style::Colored);
        let fits = |&depth: &usize| Printer::new(&mut Screen(SCREEN), self, range.clone(), layout).print(depth).is_ok();
        (2..SCREEN).take_while(fits).last().unwrap_or(1)
    }
}

/// Takes so many more lines, and then fails.
struct Screen(usize);

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.checked_sub(memchr::memchr_iter(b'\n', bytes).count()).ok_or(io::ErrorKind::StorageFull)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Printer<'a> {
    out: &'a mut dyn Write,
    explanation: &'a Explanation,
    range: Range<usize>,
    layout: Layout,
    /// The depth of the first step.
    base: usize,
    /// The file that was named last.
    file: Option<usize>,
    has_cut_code: bool,
}

impl<'a> Printer<'a> {
    fn new(out: &'a mut dyn Write, explanation: &'a Explanation, range: Range<usize>, layout: Layout) -> Self {
        let base = explanation.steps.get(range.start).map_or(0, Step::depth);
        Self { out, explanation, range, layout, base, file: None, has_cut_code: false }
    }

    /// The steps of so many levels. Unless the layout chose that depth, the middle of a long list is left out.
    fn print(mut self, depth: usize) -> io::Result<()> {
        let is_shown = |&index: &usize| self.explanation.steps[index].depth().saturating_sub(self.base) <= depth;
        let shown: Vec<usize> = self.range.clone().filter(is_shown).collect();
        let is_long = self.layout.depth.is_none() && shown.len() > 2 * SCREEN;
        let gap = if is_long { SCREEN..shown.len() - SCREEN / 4 } else { 0..0 };
        for (row, &index) in shown.iter().enumerate() {
            if !gap.contains(&row) {
                self.step(index, index + 1..shown.get(row + 1).copied().unwrap_or(self.range.end))?;
            } else if row == gap.start {
                self.remark(&format!("… {} more, which --depth={depth} shows", counted(gap.len() as u64, "step")))?;
            }
        }
        if shown.len() < self.range.len() || self.has_cut_code {
            self.remark("\nTo see more: --step=N opens one call, --depth=N or all opens each, --format=html browses.")?;
        }
        Ok(())
    }

    fn remark(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.out, "{}", self.paint("2", text))
    }

    fn paint(&self, colour: &str, text: &str) -> String {
        let is_plain = self.layout.style == Style::Plain || text.is_empty();
        if is_plain { text.to_owned() } else { format!("\x1b[{colour}m{text}\x1b[0m") }
    }

    /// `folded` are the steps that belong to this one and are not shown.
    fn step(&mut self, index: usize, folded: Range<usize>) -> io::Result<()> {
        let step = &self.explanation.steps[index];
        let guides = "│ ".repeat(step.depth().saturating_sub(self.base).min(DEEPEST_INDENT));
        let room = self.layout.width.saturating_sub(guides.chars().count() + LABEL).max(40);
        let cells = self.cells(index, folded, room);
        let lead = self.paint("2", &guides);
        let mut label = self.paint(colour_of(step.kind), &format!("{:LABEL$}", step.kind.name()));
        for line in wrap(&cells, room) {
            let runs = line.chunk_by(|a, b| a.1 == b.1).map(|run| self.ink(run));
            writeln!(self.out, "{lead}{label}{}", runs.collect::<String>())?;
            label = " ".repeat(LABEL);
            let marks: String = line.iter().map(|cell| if cell.1 == Ink::Changed { '~' } else { ' ' }).collect();
            if self.layout.style == Style::Plain && marks.contains('~') {
                writeln!(self.out, "{lead}{label}{}", marks.trim_end())?;
            }
        }
        Ok(())
    }

    fn ink(&self, run: &[(char, Ink)]) -> String {
        let text: String = run.iter().map(|cell| cell.0).collect();
        match run[0].1 {
            Ink::Plain => text,
            Ink::Changed => self.paint("1;33", &text),
            Ink::Faint => self.paint("2", &text),
        }
    }

    fn cells(&mut self, index: usize, folded: Range<usize>, room: usize) -> Cells {
        let step = &self.explanation.steps[index];
        let is_open = self.explanation.steps.get(index + 1).is_some_and(|next| next.depth > step.depth);
        let outcome = step.outcome.as_ref().filter(|_| !is_open || !folded.is_empty());
        let lines = match step.kind {
            _ if self.layout.depth.is_some() => usize::MAX,
            StepKind::Result if step.depth() <= self.base + 1 => 16,
            _ => 3,
        };
        let mut cells = Cells::new();
        append(&mut cells, &step.note, Ink::Plain);
        append(&mut cells, if step.note.is_empty() || step.code.text.is_empty() { "" } else { " " }, Ink::Plain);
        self.append_code(&mut cells, &step.code, lines.saturating_mul(room * 3 / 4));
        if let Some(outcome) = outcome {
            append(&mut cells, "  ⇒  ", Ink::Faint);
            let text = if outcome.text.is_empty() { "(nothing)" } else { &outcome.text };
            append(&mut cells, &shortened(text, room), Ink::Plain);
        } else if cells.is_empty() {
            append(&mut cells, "(nothing)", Ink::Faint);
        }
        let names_place = step.depth() == self.base || matches!(step.kind, StepKind::Definition | StepKind::Command);
        if let Some(place) = step.place.filter(|_| names_place || outcome.is_some() && folded.is_empty()) {
            let is_same_file = self.file.replace(place.file) == Some(place.file) && step.kind == StepKind::Command;
            let name = if is_same_file { format!("line {}", place.line) } else { self.explanation.name_of(place) };
            append(&mut cells, &format!("  [{name}]"), Ink::Faint);
        }
        if !folded.is_empty() {
            let steps = counted(folded.len() as u64, "step");
            append(&mut cells, &format!("  [{steps}: --step={}]", index + 1), Ink::Faint);
        }
        cells
    }

    fn append_code(&mut self, cells: &mut Cells, code: &Code, most: usize) {
        let start = cells.len();
        for (piece, ink) in code.pieces().zip([Ink::Plain, Ink::Changed].into_iter().cycle()) {
            append(cells, piece, ink);
        }
        let is_long = cells.len() - start > most;
        self.has_cut_code |= is_long;
        cells.truncate(start.saturating_add(most));
        append(cells, if is_long || code.is_cut { " …" } else { "" }, Ink::Faint);
    }
}

fn append(cells: &mut Cells, text: &str, ink: Ink) {
    cells.extend(printable(text).chars().map(|c| (c, ink)));
}

/// Breaks at a space or else before a `(`, where there is one in the second half of a line.
fn wrap(mut cells: &[(char, Ink)], width: usize) -> impl Iterator<Item = &[(char, Ink)]> {
    let is_space = |cell: &(char, Ink)| cell.0 == ' ';
    std::iter::from_fn(move || {
        let last = |wanted| cells[..=width].iter().rposition(|cell| cell.0 == wanted).filter(|&at| at > width / 2);
        let end = if cells.len() > width { last(' ').or_else(|| last('(')).unwrap_or(width) } else { cells.len() };
        let (line, rest) = cells.split_at(end);
        cells = &rest[rest.iter().take_while(|cell| is_space(cell)).count()..];
        line.iter().rposition(|cell| !is_space(cell)).map(|last| &line[..=last])
    })
}

fn colour_of(kind: StepKind) -> &'static str {
    match kind {
        StepKind::Call | StepKind::Directive | StepKind::Round => "1;36",
        StepKind::Result | StepKind::Line => "1;32",
        StepKind::Unexpanded | StepKind::Skipped => "1;35",
        _ => "36",
    }
}
