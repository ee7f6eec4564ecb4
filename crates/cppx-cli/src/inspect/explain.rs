//! `cppx explain`: the answers for one line, a text or a header, and the steps that lead to them.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::path::{Path, PathBuf};

use cppx::inspect::{Explanation, Layout, Question, StepKind};
use cppx::{Diagnostic, DiagnosticKind, Severity};
use cppx_token::terminal::printable;

use super::database::is_source;
use super::inputs::Inputs;
use super::target::Target;
use super::{ALLOW, COLOR, COMPILER, DATABASE, Destination, EarlyExit, OUTPUT, RUN};
use crate::arguments::{Arguments, os_string};
use crate::report::{self, Outcome};
use crate::subcommand::Value::{Bare, Either, Separate};
use crate::subcommand::{Flag, Subcommand, flag};

const TEXT: Flag =
    flag(&["-e"], Separate("TEXT"), "Explain TEXT, as if it came after FILE. With no FILE, -x names the language.");
const FROM: Flag = flag(&["--from"], Either("FILE"), "Read this main file, which includes the one with the line.");
const RESULT: Flag = flag(&["--result"], Bare, "Write only what the C or C++ comes to, laid out as code.");
const STDIN: Flag = flag(&["--stdin"], Bare, "Take the text of FILE from standard input, as an editor has it.");
const FORMAT: Flag =
    flag(&["--format"], Either("text|json|html"), "Write for a terminal (the default), a program or a browser.");
const DEPTH: Flag = flag(&["--depth"], Either("N"), "Open N levels of calls, or 'all' (default: what fits a screen).");
const STEP: Flag = flag(&["--step"], Either("N"), "Show only the call with this number, which a folded call gives.");
const MAX_STEPS: Flag = flag(&["--max-steps"], Either("N"), "Record no further call after N steps (default: 200000).");

pub(crate) static SUBCOMMAND: Subcommand = Subcommand {
    name: "explain",
    arguments: "[OPTIONS] [FLAGS] FILE:LINE[:COLUMN] | -e TEXT [FILE] | HEADER",
    summary: "Show what a macro comes to and how, or why nothing happens.",
    description: "\
Says what a line of C, C++ or CMake comes to, or why it fails or does nothing, and then shows each step.
A COLUMN picks one call or name. For a HEADER, it says which #include reads it, or why none does. FLAGS
are those of 'cppx FILE', and add to those of the nearest compile_commands.json.",
    flags: &[TEXT, FROM, RESULT, STDIN, FORMAT, DEPTH, STEP, MAX_STEPS, RUN, DATABASE, ALLOW, COMPILER, COLOR, OUTPUT],
    examples: &[
        "cppx explain src/main.c:42",
        "cppx explain --result -Iinclude src/main.c:42",
        "cppx explain -e PAGE_SIZE src/main.c",
        "cppx explain -p build include/list.h:120 --format=html -o list.html",
        "cppx explain -e 'assert(n > 0)' -include assert.h",
        "cppx explain CMakeLists.txt:17",
    ],
};

#[derive(Clone, Copy)]
enum Format {
    Text,
    Json,
    Html,
    /// `--result`.
    Code,
}

pub(crate) fn run(words: &[OsString]) -> Outcome {
    super::run(&SUBCOMMAND, words, explain)
}

fn explain(arguments: &Arguments) -> Result<Outcome, EarlyExit> {
    let format = match (arguments.choice(FORMAT, &[Format::Text, Format::Json, Format::Html])?, arguments.has(RESULT)) {
        (format, false) => format.unwrap_or(Format::Text),
        (None | Some(Format::Text), true) if !arguments.has(STEP) => Format::Code,
        _ => return Err(EarlyExit::Usage("'--result' goes with neither '--step' nor another format".to_owned())),
    };
    let destination = Destination::new(arguments)?;
    let layout = layout(arguments)?.with_style(destination.style);
    let inputs = Inputs::new(arguments, &destination.input_watcher)?;
    let mut messages = Messages::default();
    let written = ask(arguments, &inputs, &destination, &mut messages).and_then(|explanation| {
        write(&explanation, format, with_step(layout, arguments, &explanation)?, &destination, &messages)
    });
    // The answer comes first, so all else waits for it.
    inputs.show_messages();
    messages.show();
    match written {
        // After an error, that a line was never read is no news.
        Err(EarlyExit::Failure(why)) if messages.has_error && why.kind() == DiagnosticKind::InvalidQuestion => {
            Err(EarlyExit::Reported)
        }
        Err(exit) => Err(exit),
        Ok(()) => Ok(if messages.has_error { Outcome::Failure } else { Outcome::Success }),
    }
}

/// The diagnostics of a run, which are held back until its explanation has been written.
#[derive(Default)]
struct Messages {
    diagnostics: Vec<Diagnostic>,
    has_error: bool,
}

impl Messages {
    fn add(&mut self, diagnostic: Diagnostic) {
        const MAX_HELD: usize = 1000;
        self.has_error |= diagnostic.severity().is_error();
        self.diagnostics.push(diagnostic);
        if self.diagnostics.len() == MAX_HELD {
            self.show();
        }
    }

    /// After the first few, a warning gets one line, so that the answer stays on the screen.
    fn show(&mut self) {
        const IN_FULL: usize = 2;
        for (index, diagnostic) in self.diagnostics.drain(..).enumerate() {
            if index < IN_FULL || diagnostic.severity().is_error() {
                report::show(&diagnostic);
            } else {
                report::write_stderr(format!("{diagnostic}\n"));
            }
        }
    }
}

fn write(
    explanation: &Explanation,
    format: Format,
    layout: Layout,
    destination: &Destination,
    messages: &Messages,
) -> Result<(), EarlyExit> {
    match format {
        Format::Text => destination.write(|out| explanation.write_text(out, layout)),
        Format::Json => destination.write(|out| explanation.write_json(out)),
        Format::Html => destination.write(|out| explanation.write_html(out)),
        Format::Code => write_code(explanation, destination, messages),
    }
}

/// As with `cppx FILE`, a file is written only if there is no error, and has the tokens as they are.
fn write_code(explanation: &Explanation, destination: &Destination, messages: &Messages) -> Result<(), EarlyExit> {
    let Some(code) = explanation.result() else {
        let message = "the result is too long to lay out; 'cppx -P' writes it all";
        return Err(report::error(DiagnosticKind::LimitExceeded, message).into());
    };
    if messages.has_error && destination.path != "-" {
        return Ok(());
    }
    if destination.path == "-" && io::stdout().is_terminal() {
        let lines: String = String::from_utf8_lossy(code).lines().map(|line| printable(line) + "\n").collect();
        destination.write(|out| out.write_all(lines.as_bytes()))?;
    } else {
        destination.write(|out| out.write_all(code))?;
    }
    if let Some(reason) = explanation.answers().first().filter(|answer| answer.kind() == StepKind::Skipped) {
        report::note(format!("{} {}", reason.note(), reason.code()).trim_end());
    }
    Ok(())
}

fn with_step(layout: Layout, arguments: &Arguments, explanation: &Explanation) -> Result<Layout, EarlyExit> {
    match arguments.number(STEP)?.map(NonZero::get) {
        Some(step) if step > explanation.steps().len() => Err(EarlyExit::Usage(format!("there is no step {step}"))),
        Some(step) => Ok(layout.with_step(step)),
        None => Ok(layout),
    }
}

/// What a command line asks about.
enum Subject {
    /// A line, or a text after a file.
    Code(PathBuf),
    Header(PathBuf),
    /// A text, after no file.
    Text,
}

fn ask(
    arguments: &Arguments,
    inputs: &Inputs,
    destination: &Destination,
    messages: &mut Messages,
) -> Result<Explanation, EarlyExit> {
    let usage = |message: &str| Err(EarlyExit::Usage(message.to_owned()));
    let (subject, mut question) = parse_question(arguments, &inputs.operands)?;
    if let Some(steps) = arguments.number(MAX_STEPS)? {
        question = question.with_max_steps(steps);
    }
    let file = match &subject {
        Subject::Code(file) | Subject::Header(file) => file,
        Subject::Text => Path::new("-"),
    };
    let from = arguments.value(FROM).map(Path::new);
    let main = from.unwrap_or(file);
    destination.refuse_to_replace(file)?;
    destination.refuse_to_replace(main)?;
    if arguments.has(RESULT) && inputs.is_cmake(main) {
        return usage("'--result' is for C and C++, and 'cppx FILE' gives the expansion of CMake code");
    }
    if arguments.has(STDIN) && (file == "-" || main == "-" || inputs.is_cmake(main) && main != file) {
        return usage("'--stdin' needs the name of a file, which for CMake has to be the main one");
    }
    let buffer = if arguments.has(STDIN) { Some(inputs.read_standard_input()?) } else { None };
    let explain = |target: &Target, messages: &mut Messages| {
        let inspector = match &buffer {
            Some(text) => target.inspector_with(file, text),
            None => target.inspector()?,
        };
        inspector.explain(&question, |diagnostic| messages.add(diagnostic))
    };
    match (&subject, from) {
        (Subject::Text, _) => {
            Ok(inputs.empty_inspector()?.explain(&question, |diagnostic| messages.add(diagnostic))?)
        }
        (Subject::Header(_), _) if inputs.is_cmake(main) => Err(not_a_place(file)),
        (Subject::Code(_), _) | (_, Some(_)) => Ok(explain(&inputs.target(main)?, messages)?),
        (Subject::Header(_), None) => {
            let Some(includers) = inputs.databases.includers(file)? else { return Err(not_a_place(file)) };
            for (target, name) in &includers {
                let mut own = Messages::default();
                if let Ok(explanation) = explain(target, &mut own) {
                    messages.add(Diagnostic::new(Severity::Note, format!("reading '{name}'")));
                    messages.diagnostics.append(&mut own.diagnostics);
                    messages.has_error |= own.has_error;
                    return Ok(explanation);
                }
            }
            let (count, file) = (includers.len(), file.display());
            let message = format!("no #include leads to '{file}' from the nearest {count} of the database's entries");
            Err(report::error(DiagnosticKind::InvalidQuestion, message).with_note("--from names another", None).into())
        }
    }
}

fn parse_question(arguments: &Arguments, operands: &[PathBuf]) -> Result<(Subject, Question), EarlyExit> {
    let text = arguments.value(TEXT).map(|text| Question::text(text.as_encoded_bytes()));
    match (text, operands) {
        (Some(question), []) => Ok((Subject::Text, question)),
        (Some(question), [file]) => Ok((Subject::Code(file.clone()), question)),
        (None, [operand]) => match parse_place(operand) {
            Some((file, question)) if file == Path::new("-") => Ok((Subject::Code(file), question)),
            Some((file, question)) => Ok((Subject::Code(file.clone()), question.with_file(file))),
            None if operand.is_file() && !is_source(operand) => {
                Ok((Subject::Header(operand.clone()), Question::header(operand)))
            }
            None => Err(not_a_place(operand)),
        },
        (None, []) => Err(EarlyExit::Usage("name a FILE:LINE, or a text with -e".to_owned())),
        _ => Err(EarlyExit::Usage("only one file can be explained at a time".to_owned())),
    }
}

fn not_a_place(operand: &Path) -> EarlyExit {
    let header = "nor a header with --from or a database";
    EarlyExit::Usage(format!("'{}' is not FILE:LINE, with lines counted from 1, {header}", operand.display()))
}

/// `FILE:LINE` or `FILE:LINE:COLUMN`, with or without the `:` that follows it in a compiler's message.
fn parse_place(place: &Path) -> Option<(PathBuf, Question)> {
    fn split_number(text: &[u8]) -> Option<(&[u8], u32)> {
        let colon = text.iter().rposition(|&byte| byte == b':')?;
        Some((&text[..colon], str::from_utf8(&text[colon + 1..]).ok()?.parse().ok()?))
    }
    let text = place.as_os_str().as_encoded_bytes();
    let (rest, last) = split_number(text.strip_suffix(b":").unwrap_or(text))?;
    let (file, question) = match (split_number(rest), last) {
        (Some((file, line @ 1..)), column @ 1..) => (file, Question::line(line).with_column(column)),
        (None, line @ 1..) => (rest, Question::line(line)),
        _ => return None,
    };
    Some((os_string(file).into(), question))
}

fn layout(arguments: &Arguments) -> Result<Layout, EarlyExit> {
    let depth = match arguments.value(DEPTH) {
        Some(word) if word == "all" => Some(usize::MAX),
        _ => arguments.number(DEPTH)?,
    };
    let mut layout = Layout::new();
    if let Some(depth) = depth {
        layout = layout.with_depth(depth);
    }
    if let Some(width) = terminal_width() {
        layout = layout.with_width(width);
    }
    Ok(layout)
}

fn terminal_width() -> Option<usize> {
    #[cfg(unix)]
    if let Ok(size) = rustix::termios::tcgetwinsize(std::io::stdout())
        && size.ws_col > 0
    {
        return Some(size.ws_col.into());
    }
    std::env::var("COLUMNS").ok()?.parse().ok()
}
