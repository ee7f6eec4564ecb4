//! `cppx explain`: the steps that are taken for one line, or for a text.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use cppx::inspect::{Inspector, Layout, Question};

use super::inputs::Inputs;
use super::{ALLOW, COLOR, COMPILER, DATABASE, Destination, EarlyExit, OUTPUT, RUN};
use crate::arguments::{Arguments, os_string};
use crate::report::Outcome;
use crate::subcommand::Value::{Either, Separate};
use crate::subcommand::{Flag, Subcommand, flag};

const TEXT: Flag =
    flag(&["-e"], Separate("TEXT"), "Explain TEXT, as if it came after FILE. With no FILE, -x names the language.");
const FROM: Flag = flag(&["--from"], Either("FILE"), "Read this main file, which includes the one with the line.");
const FORMAT: Flag =
    flag(&["--format"], Either("text|json|html"), "Write for a terminal (the default), a program or a browser.");
const DEPTH: Flag = flag(&["--depth"], Either("N"), "Open N levels of calls, or 'all' (default: what fits a screen).");
const STEP: Flag = flag(&["--step"], Either("N"), "Show only the call with this number, which a folded call gives.");
const MAX_STEPS: Flag = flag(&["--max-steps"], Either("N"), "Record no further call after N steps (default: 200000).");

pub(crate) static SUBCOMMAND: Subcommand = Subcommand {
    name: "explain",
    arguments: "[OPTIONS] [FLAGS] FILE:LINE[:COLUMN] | -e TEXT [FILE]",
    summary: "Show each step of an expansion, or why there is none.",
    description: "\
Shows what the macros on a line of C, C++ or CMake do, step by step, or why they do nothing. A COLUMN
picks one call. FLAGS are those of 'cppx FILE'.",
    flags: &[TEXT, FROM, FORMAT, DEPTH, STEP, MAX_STEPS, RUN, DATABASE, ALLOW, COMPILER, COLOR, OUTPUT],
    examples: &[
        "cppx explain -Iinclude src/main.c:42",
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
}

pub(crate) fn run(words: &[OsString]) -> Outcome {
    super::run(&SUBCOMMAND, words, explain)
}

fn explain(arguments: &Arguments) -> Result<Outcome, EarlyExit> {
    let format = arguments.choice(FORMAT, &[Format::Text, Format::Json, Format::Html])?.unwrap_or(Format::Text);
    let destination = Destination::new(arguments)?;
    let mut layout = layout(arguments)?.with_style(destination.style);
    let step = arguments.number::<NonZero<usize>>(STEP)?;
    let max_steps = arguments.number(MAX_STEPS)?;
    let (inspector, mut question) = ask(arguments, &destination)?;
    if let Some(steps) = max_steps {
        question = question.with_max_steps(steps);
    }

    let mut outcome = Outcome::Success;
    let explanation = inspector.explain(&question, |diagnostic| outcome = outcome.max(super::show(&diagnostic)));
    let explanation = match explanation {
        Ok(explanation) => explanation,
        Err(why) if outcome == Outcome::Success => return Err(why.into()),
        // After an error, that a line was never read is no news.
        Err(_) => return Err(EarlyExit::Reported),
    };
    if let Some(step) = step.map(NonZero::get) {
        if step > explanation.steps().len() {
            return Err(EarlyExit::Usage(format!("there is no step {step}")));
        }
        layout = layout.with_step(step);
    }
    destination.write(|out| match format {
        Format::Text => explanation.write_text(out, layout),
        Format::Json => explanation.write_json(out),
        Format::Html => explanation.write_html(out),
    })?;
    Ok(outcome)
}

fn ask(arguments: &Arguments, destination: &Destination) -> Result<(Inspector, Question), EarlyExit> {
    let inputs = Inputs::new(arguments, &destination.input_watcher)?;
    let text = arguments.value(TEXT).map(|text| Question::text(text.as_encoded_bytes()));
    let (file, question) = match (text, &inputs.operands[..]) {
        (Some(question), []) => return Ok((inputs.empty_inspector()?, question)),
        (Some(question), [file]) => (file.clone(), question),
        (None, [place]) => parse_place(place)?,
        (None, []) => return Err(EarlyExit::Usage("name a FILE:LINE, or a text with -e".to_owned())),
        _ => return Err(EarlyExit::Usage("only one file can be explained at a time".to_owned())),
    };
    let main = arguments.value(FROM).map_or(&*file, Path::new);
    destination.refuse_to_replace(&file)?;
    destination.refuse_to_replace(main)?;
    let question = if file == Path::new("-") { question } else { question.with_file(&file) };
    Ok((inputs.target(main)?.inspector()?, question))
}

/// `FILE:LINE` or `FILE:LINE:COLUMN`, with or without the `:` that follows it in a compiler's message.
fn parse_place(place: &Path) -> Result<(PathBuf, Question), EarlyExit> {
    fn split_number(text: &[u8]) -> Option<(&[u8], u32)> {
        let colon = text.iter().rposition(|&byte| byte == b':')?;
        Some((&text[..colon], str::from_utf8(&text[colon + 1..]).ok()?.parse().ok()?))
    }
    let text = place.as_os_str().as_encoded_bytes();
    let last = split_number(text.strip_suffix(b":").unwrap_or(text));
    let (file, question) = match last.map(|(rest, last)| (rest, split_number(rest), last)) {
        Some((_, Some((file, line @ 1..)), column @ 1..)) => (file, Question::line(line).with_column(column)),
        Some((file, None, line @ 1..)) => (file, Question::line(line)),
        _ => {
            return Err(EarlyExit::Usage(format!("'{}' is not FILE:LINE, with lines counted from 1", place.display())));
        }
    };
    Ok((os_string(file).into(), question))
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
