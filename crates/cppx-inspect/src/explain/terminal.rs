//! An explanation as lines of text, folded to fit a screen.

use std::io::{self, Write};
use std::ops::Range;

use cppx_token::render::Style;

use super::code::Code;
use super::{Explanation, Step, StepKind, end_of};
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
const SCREEN_LINES: usize = 48;
/// The column after the longest name of a kind.
const LABEL_WIDTH: usize = 11;
/// Deeper steps are indented no further.
const MAX_INDENT: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Emphasis {
    Plain,
    Changed,
    Faint,
}

/// One column of a line.
#[derive(Clone, Copy)]
struct Cell {
    character: char,
    emphasis: Emphasis,
}

/// Parameters of the terminal's escape sequence for graphics.
const FAINT: &str = "2";
const BOLD_YELLOW: &str = "1;33";

impl Explanation {
    /// Writes the answers and then the steps for a terminal. A step that the layout names but that does not exist is
    /// [`InvalidInput`](io::ErrorKind::InvalidInput).
    pub fn write_text(&self, mut out: impl Write, layout: Layout) -> io::Result<()> {
        let range = match layout.step {
            None => 0..self.steps.len(),
            Some(number) if (1..=self.steps.len()).contains(&number) => number - 1..end_of(&self.steps, number - 1),
            Some(number) => return Err(io::Error::new(io::ErrorKind::InvalidInput, format!("no step {number}"))),
        };
        let depth = layout.depth.unwrap_or_else(|| self.fitting_depth(range.clone(), layout));
        self.print(&mut out, range, depth, layout)?;
        if self.omitted > 0 {
            let steps = counted(self.steps.len() as u64, "step");
            let calls = counted(self.omitted, "later call");
            writeln!(out, "The trace was cut at {steps}, without {calls}. --max-steps=N keeps more.")?;
        }
        Ok(())
    }

    fn print(&self, out: &mut dyn Write, range: Range<usize>, depth: usize, layout: Layout) -> io::Result<()> {
        if layout.step.is_none() && !self.answers.is_empty() {
            let mut printer = Printer::new(out, self, List::Answers, 0..self.answers.len(), layout);
            for index in 0..self.answers.len() {
                printer.print_step(index, 0..0)?;
            }
            if self.steps.iter().any(|step| !step.is_answered) {
                writeln!(out)?;
            }
        }
        Printer::new(out, self, List::Steps, range, layout).print(depth)
    }

    /// The most levels that fit a screen, and at least one.
    fn fitting_depth(&self, range: Range<usize>, layout: Layout) -> usize {
        let layout = layout.with_style(Style::Colored);
        let fits = |&depth: &usize| self.print(&mut Screen(SCREEN_LINES), range.clone(), depth, layout).is_ok();
        (2..SCREEN_LINES).take_while(fits).last().unwrap_or(1)
    }
}

/// A writer that takes so many more lines and then fails, to find out whether a text fits.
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum List {
    Answers,
    Steps,
}

struct Printer<'a> {
    out: &'a mut dyn Write,
    explanation: &'a Explanation,
    list: List,
    /// The steps of that list.
    steps: &'a [Step],
    range: Range<usize>,
    layout: Layout,
    /// The depth of the first step.
    base: usize,
    /// The file that was named last.
    file: Option<usize>,
    has_cut_code: bool,
}

impl<'a> Printer<'a> {
    fn new(
        out: &'a mut dyn Write,
        explanation: &'a Explanation,
        list: List,
        range: Range<usize>,
        layout: Layout,
    ) -> Self {
        let steps = if list == List::Answers { &explanation.answers } else { &explanation.steps };
        let base = steps.get(range.start).map_or(0, Step::depth);
        Self { out, explanation, list, steps, range, layout, base, file: None, has_cut_code: false }
    }

    /// The steps of so many levels. Unless the layout chose that depth, the calls around the first error are open too.
    fn shown(&self, depth: usize) -> Vec<usize> {
        let error = self.range.clone().find(|&index| self.steps[index].kind == StepKind::Error);
        let mut shown = Vec::new();
        // Going backwards from the error, steps up to this depth lie in the calls around it.
        let mut open = 0;
        for index in self.range.clone().rev() {
            let step = &self.steps[index];
            if Some(index) == error && self.layout.depth.is_none() {
                open = step.depth();
            }
            open = open.min(step.depth());
            if step.depth().saturating_sub(self.base) <= depth || step.depth() <= open {
                shown.push(index);
            }
        }
        shown.reverse();
        shown
    }

    /// Prints the steps that are shown. Unless the layout chose the depth, the middle of a long list is left out.
    fn print(mut self, depth: usize) -> io::Result<()> {
        let shown = self.shown(depth);
        let is_long = self.layout.depth.is_none() && shown.len() > 2 * SCREEN_LINES;
        let gap = if is_long { SCREEN_LINES..shown.len() - SCREEN_LINES / 4 } else { 0..0 };
        for (row, &index) in shown.iter().enumerate() {
            let step = &self.steps[index];
            if step.is_answered && self.layout.step.is_none() {
                continue;
            }
            if !gap.contains(&row) || step.kind == StepKind::Error {
                self.print_step(index, index + 1..shown.get(row + 1).copied().unwrap_or(self.range.end))?;
            } else if row == gap.start {
                self.print_hint(&format!("… {} more, which --depth={depth} shows", counted(gap.len() as u64, "step")))?;
            }
        }
        if shown.len() < self.range.len() || self.has_cut_code {
            self.print_hint(
                "\nTo see more: --step=N opens one call, --depth=N or all opens each, --format=html browses.",
            )?;
        }
        Ok(())
    }

    fn print_hint(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.out, "{}", self.paint(FAINT, text))
    }

    fn paint(&self, colour: &str, text: &str) -> String {
        let is_plain = self.layout.style == Style::Plain || text.is_empty();
        if is_plain { text.to_owned() } else { format!("\x1b[{colour}m{text}\x1b[0m") }
    }

    /// `folded` are the steps that belong to this one and are not shown.
    fn print_step(&mut self, index: usize, folded: Range<usize>) -> io::Result<()> {
        let step = &self.steps[index];
        let guides = "│ ".repeat(step.depth().saturating_sub(self.base).min(MAX_INDENT));
        let room = self.layout.width.saturating_sub(guides.chars().count() + LABEL_WIDTH).max(40);
        let cells = self.cells(index, folded, room);
        let lead = self.paint(FAINT, &guides);
        let mut label = self.paint(colour_of(step.kind), &format!("{:LABEL_WIDTH$}", step.kind.name()));
        for line in wrap(&cells, room) {
            let runs = line.chunk_by(|a, b| a.emphasis == b.emphasis).map(|run| self.paint_run(run));
            writeln!(self.out, "{lead}{label}{}", runs.collect::<String>())?;
            label = " ".repeat(LABEL_WIDTH);
            let marks: String =
                line.iter().map(|cell| if cell.emphasis == Emphasis::Changed { '~' } else { ' ' }).collect();
            if self.layout.style == Style::Plain && marks.contains('~') {
                writeln!(self.out, "{lead}{label}{}", marks.trim_end())?;
            }
        }
        Ok(())
    }

    fn paint_run(&self, run: &[Cell]) -> String {
        let text: String = run.iter().map(|cell| cell.character).collect();
        match run[0].emphasis {
            Emphasis::Plain => text,
            Emphasis::Changed => self.paint(BOLD_YELLOW, &text),
            Emphasis::Faint => self.paint(FAINT, &text),
        }
    }

    fn cells(&mut self, index: usize, folded: Range<usize>, room: usize) -> Vec<Cell> {
        let step = &self.steps[index];
        let has_inner_steps = self.steps.get(index + 1).is_some_and(|next| next.depth > step.depth);
        // The outcome stands for the inner steps where those are not shown.
        let outcome = if has_inner_steps && folded.is_empty() { None } else { step.outcome.as_ref() };
        let lines = match step.kind {
            _ if self.list == List::Answers && step.depth == 0 => 8,
            _ if self.list == List::Answers => 3,
            _ if self.layout.depth.is_some() => usize::MAX,
            StepKind::Result if step.depth() <= self.base + 1 => 16,
            _ => 3,
        };
        let mut cells = Vec::new();
        append(&mut cells, &step.note, Emphasis::Plain);
        if !step.note.is_empty() && !step.code.text.is_empty() {
            append(&mut cells, " ", Emphasis::Plain);
        }
        self.append_code(&mut cells, &step.code, lines.saturating_mul(room * 3 / 4));
        if let Some(outcome) = outcome {
            append(&mut cells, "  ⇒  ", Emphasis::Faint);
            let text = if outcome.text.is_empty() { "(nothing)" } else { &outcome.text };
            append(&mut cells, &shortened(text, room), Emphasis::Plain);
        } else if cells.is_empty() {
            append(&mut cells, "(nothing)", Emphasis::Faint);
        }
        let is_result = step.kind == StepKind::Result && step.note.is_empty();
        let is_value = step.kind == StepKind::Value;
        let names_place = match self.list {
            List::Answers if is_result && self.has_cut_code => {
                append(&mut cells, "  [--result shows it all]", Emphasis::Faint);
                false
            }
            _ if is_value => false,
            List::Answers => !is_result,
            List::Steps => {
                step.depth() == self.base
                    || matches!(step.kind, StepKind::Definition | StepKind::Command | StepKind::Error)
                    || outcome.is_some() && folded.is_empty()
            }
        };
        if names_place && let Some(place) = step.place {
            let is_same_file = self.file.replace(place.file) == Some(place.file) && step.kind == StepKind::Command;
            let name = if is_same_file { format!("line {}", place.line) } else { self.explanation.name_of(place) };
            append(&mut cells, &format!("  [{name}]"), Emphasis::Faint);
        }
        if !folded.is_empty() {
            let steps = counted(folded.len() as u64, "step");
            append(&mut cells, &format!("  [{steps}: --step={}]", index + 1), Emphasis::Faint);
        }
        cells
    }

    fn append_code(&mut self, cells: &mut Vec<Cell>, code: &Code, max_cells: usize) {
        let start = cells.len();
        for (piece, emphasis) in code.pieces().zip([Emphasis::Plain, Emphasis::Changed].into_iter().cycle()) {
            append(cells, piece, emphasis);
        }
        let is_long = cells.len() - start > max_cells;
        self.has_cut_code |= is_long;
        cells.truncate(start.saturating_add(max_cells));
        if is_long || code.is_cut {
            append(cells, " …", Emphasis::Faint);
        }
    }
}

fn append(cells: &mut Vec<Cell>, text: &str, emphasis: Emphasis) {
    cells.extend(printable(text).chars().map(|character| Cell { character, emphasis }));
}

/// Breaks cells into lines of at most `width`, with no space at either side of a break.
fn wrap(mut cells: &[Cell], width: usize) -> Vec<&[Cell]> {
    let mut lines = Vec::new();
    loop {
        let (line, rest) = cells.split_at(break_point(cells, width));
        let Some(last) = line.iter().rposition(|cell| cell.character != ' ') else { return lines };
        lines.push(&line[..=last]);
        cells = &rest[rest.iter().take_while(|cell| cell.character == ' ').count()..];
    }
}

/// The length of the first line. It ends at a space or else before a `(`, if there is one in its second half.
fn break_point(cells: &[Cell], width: usize) -> usize {
    if cells.len() <= width {
        return cells.len();
    }
    // A place, such as `[include/linux/sched.h:1408]`, is worth keeping whole.
    if let Some(index) = cells[..=width].iter().rposition(|cell| cell.character == ' ')
        && cells[index].emphasis == Emphasis::Faint
        && cells[..index].iter().any(|cell| cell.character != ' ')
    {
        return index;
    }
    for wanted in [' ', '('] {
        if let Some(index) = cells[..=width].iter().rposition(|cell| cell.character == wanted)
            && index > width / 2
        {
            return index;
        }
    }
    width
}

fn colour_of(kind: StepKind) -> &'static str {
    match kind {
        StepKind::Call | StepKind::Directive | StepKind::Round => "1;36",
        StepKind::Result | StepKind::Line => "1;32",
        StepKind::Unexpanded | StepKind::Skipped => "1;35",
        StepKind::Error => "1;31",
        _ => "36",
    }
}
