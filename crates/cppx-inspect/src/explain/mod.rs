//! What happened to one line: the answer, and then step by step.
//!
//! Both languages give the same thing: two flat lists of [`Step`]s, each with its depth. The steps that follow one and
//! are deeper belong to it. So nothing recurses, and a list that is cut anywhere is still a tree.

pub mod c;
pub mod cmake;
mod code;
mod json;
mod log;
mod page;
mod terminal;

use std::ops::Range;
use std::path::{Path, PathBuf};

use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Place};

use self::code::Code;
pub use self::terminal::Layout;
use crate::paths::Paths;
use crate::text::counted;

/// The file that is asked about.
pub struct WantedFile {
    /// Its name, as the user gave it.
    pub path: PathBuf,
    /// Tells whether a path, as a run spells it, leads to it.
    pub is_at: Box<dyn Fn(&Path) -> bool + Send>,
}

/// How much of a file is asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// One line.
    Line,
    /// That line, and all the later ones.
    Rest,
    /// No line, but whether the file is read, and why.
    Inclusion,
}

/// What to explain.
pub struct Question {
    /// The file, if it is not the main one.
    pub file: Option<WantedFile>,
    /// The line, from 1.
    pub line: u32,
    /// How much is meant from there.
    pub extent: Extent,
    /// The column in bytes, from 1, if only the call there is meant.
    pub column: Option<u32>,
    /// After so many steps, no further call is recorded.
    pub max_steps: usize,
    /// How to name files.
    pub paths: Paths,
}

/// The answers for one line, and the steps that were taken for it.
#[derive(Clone, Debug, Default)]
pub struct Explanation {
    answers: Vec<Step>,
    steps: Vec<Step>,
    result: Option<Vec<u8>>,
    files: Vec<File>,
    omitted: u64,
}

#[derive(Clone, Debug)]
struct File {
    name: String,
    text: Vec<u8>,
}

/// A place in one of the explanation's files. Text that is in no file has line 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct StepPlace {
    file: usize,
    line: u32,
    column: u32,
    /// The line and column just after its last byte.
    end: (u32, u32),
}

impl StepPlace {
    fn until(self, line: u32, column: u32) -> Self {
        Self { end: (line, column), ..self }
    }
}

/// One thing that happened, or the reason why something did not.
#[derive(Clone, Debug)]
pub struct Step {
    kind: StepKind,
    depth: u32,
    note: String,
    code: Code,
    /// What a call or condition came to, which stands for its steps when they are folded away.
    outcome: Option<Box<Code>>,
    /// How many tokens a call of a C macro came to.
    tokens: Option<usize>,
    place: Option<StepPlace>,
    /// Whether an answer says the same, so that text need not say it twice.
    is_answered: bool,
}

/// The kinds of [`Step`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StepKind {
    /// A macro or a CMake function is called.
    Call,
    /// Its definition.
    Definition,
    /// An argument, as it was collected or bound.
    Argument,
    /// The macros in an argument are replaced.
    Prescan,
    /// The call, with such an argument in its place.
    Prescanned,
    /// `#` makes a string.
    Stringize,
    /// `##` makes one token of two.
    Paste,
    /// The body, or one command of it, with the arguments in their places.
    Substitute,
    /// That is searched for more macros.
    Rescan,
    /// What a call came to.
    Result,
    /// The whole line, with every macro replaced.
    Line,
    /// Why a name was not replaced.
    Unexpanded,
    /// Why the line was not read or run.
    Skipped,
    /// A directive.
    Directive,
    /// A value in a condition, the condition with all its values, or the value of a constant expression.
    Value,
    /// A CMake command, with its arguments evaluated.
    Command,
    /// A round of a CMake loop.
    Round,
    /// Anything else that is worth knowing.
    Note,
    /// An error. The steps before it led to it.
    Error,
}

impl StepKind {
    /// The word for it in text and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Call => "call",
            Self::Definition => "definition",
            Self::Argument => "argument",
            Self::Prescan => "prescan",
            Self::Prescanned => "prescanned",
            Self::Stringize => "stringize",
            Self::Paste => "paste",
            Self::Substitute => "substitute",
            Self::Rescan => "rescan",
            Self::Result => "result",
            Self::Line => "line",
            Self::Unexpanded => "unexpanded",
            Self::Skipped => "skipped",
            Self::Directive => "directive",
            Self::Value => "value",
            Self::Command => "command",
            Self::Round => "round",
            Self::Note => "note",
            Self::Error => "error",
        }
    }
}

impl Step {
    fn of_code(kind: StepKind, code: Code) -> Self {
        Self { kind, depth: 0, note: String::new(), code, outcome: None, tokens: None, place: None, is_answered: false }
    }

    fn of_note(kind: StepKind, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..Self::of_code(kind, Code::default()) }
    }

    fn at(self, place: Option<StepPlace>) -> Self {
        Self { place, ..self }
    }

    /// Whether it says by itself why nothing happened.
    fn is_reason(&self) -> bool {
        self.depth == 0 && matches!(self.kind, StepKind::Unexpanded | StepKind::Skipped)
    }

    /// What kind of step it is.
    pub fn kind(&self) -> StepKind {
        self.kind
    }

    /// How many calls, conditions and rounds it lies in.
    pub fn depth(&self) -> usize {
        self.depth as usize
    }

    /// What it says in words, if anything. The wording may change.
    pub fn note(&self) -> &str {
        &self.note
    }

    /// The code that it shows, if any. Very long code is cut short.
    pub fn code(&self) -> &str {
        &self.code.text
    }
}

impl Explanation {
    /// What there is to know, without the way to it: an error, a value, a result, a definition, or the reason why there
    /// is none. Those that follow one and are deeper give its reasons.
    pub fn answers(&self) -> &[Step] {
        &self.answers
    }

    /// The tokens that C or C++ comes to, laid out as indented code. There is none for CMake, nor for more than about
    /// four million tokens, or 4,096 of a call among the arguments of another.
    pub fn result(&self) -> Option<&[u8]> {
        self.result.as_deref()
    }

    /// The steps in order. Those that follow one and are deeper belong to it.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Where the step with this index is written, if it has a place. Text that is in no file has line 0.
    pub fn place(&self, index: usize) -> Option<Place> {
        let place = self.steps.get(index)?.place?;
        Some(Place::new(&self.files[place.file].name, place.line, place.column))
    }

    /// Where one of this explanation's steps or answers starts, and the place just after its end.
    pub fn range(&self, step: &Step) -> Option<Range<Place>> {
        let StepPlace { file, line, column, end } = step.place?;
        let name = &self.files.get(file)?.name;
        Some(Place::new(name, line, column)..Place::new(name, end.0, end.1))
    }

    /// How many calls and commands were made but not recorded, because there were too many.
    pub fn omitted(&self) -> u64 {
        self.omitted
    }

    /// `file:line`.
    fn name_of(&self, place: StepPlace) -> String {
        let name = &self.files[place.file].name;
        if place.line == 0 { name.clone() } else { format!("{name}:{}", place.line) }
    }
}

/// The index after the last step that belongs to the one at `index`.
fn end_of(steps: &[Step], index: usize) -> usize {
    index + 1 + steps[index + 1..].iter().take_while(|step| step.depth > steps[index].depth).count()
}

/// The error for a question whose line the run never reads.
fn unanswerable(reason: String) -> Diagnostic {
    Diagnostic::of_kind(DiagnosticKind::InvalidQuestion, reason)
}

/// The reason why a question cannot be answered, if the file `name` with this text has no such line.
fn past_the_end(name: &str, text: &[u8], line: u32) -> Option<String> {
    let lines = text.split_inclusive(|&byte| byte == b'\n').count() as u64;
    if u64::from(line) <= lines {
        return None;
    }
    Some(format!("{name} has only {}", counted(lines, "line")))
}
