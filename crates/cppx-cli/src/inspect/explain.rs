//! `cppx explain`: the steps that are taken for one line, or for a text.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use cppx::inspect::{Inspector, Layout, Question};

use super::arguments::{Arguments, os_string};
use super::target::Inputs;
use super::{ALLOW, COLOR, COMPILER, DATABASE, Destination, OUTPUT, RUN, Stop};
use crate::manual::Page;
use crate::manual::Value::{Either, Separate};
use crate::report::Outcome;

pub(crate) static PAGE: Page = Page {
    name: "explain",
    arguments: "[OPTIONS] [FLAGS] FILE:LINE[:COLUMN] | -e TEXT [FILE]",
    summary: "Show each step of an expansion, or why there is none.",
    description: "\
Shows what the macros on a line of C, C++ or CMake do, step by step, or why they do nothing. A COLUMN
picks one call. FLAGS are those of 'cppx FILE'.",
    flags: &[
        (&["-e"], Separate("TEXT"), "Explain TEXT, as if it came after FILE. With no FILE, -x names the language."),
        (&["--from"], Either("FILE"), "Read this main file, which includes the one with the line."),
        (&["--format"], Either("text|json|html"), "Write for a terminal (the default), a program or a browser."),
        (&["--depth"], Either("N"), "Open N levels of calls, or 'all' (default: what fits a screen)."),
        (&["--step"], Either("N"), "Show only the call with this number, which a folded call gives."),
        (&["--max-steps"], Either("N"), "Record no further call after N steps (default: 200000)."),
        RUN,
        DATABASE,
        ALLOW,
        COMPILER,
        COLOR,
        OUTPUT,
    ],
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
    super::run(&PAGE, words, explain)
}

fn explain(arguments: &Arguments) -> Result<Outcome, Stop> {
    let format =
        arguments.choice("--format", &[("text", Format::Text), ("json", Format::Json), ("html", Format::Html)])?;
    let destination = Destination::new(arguments)?;
    let (layout, step) =
        (layout(arguments)?.with_style(destination.style), arguments.number::<NonZero<usize>>("--step")?);
    let most_steps = arguments.number("--max-steps")?;
    let (inspector, question) = ask(arguments, &destination)?;
    let question = most_steps.into_iter().fold(question, Question::with_max_steps);

    let mut outcome = Outcome::Success;
    let explanation = inspector.explain(&question, |diagnostic| outcome = outcome.max(super::show(&diagnostic)));
    // After an error, that a line was never read is no news.
    let explanation =
        explanation.map_err(|why| if outcome == Outcome::Success { why.into() } else { Stop::Reported })?;
    let layout = match step.map(NonZero::get) {
        Some(step) if step > explanation.steps().len() => return Err(Stop::Usage(format!("there is no step {step}"))),
        step => step.into_iter().fold(layout, Layout::with_step),
    };
    destination.write(|out| match format {
        Format::Text => explanation.write_text(out, layout),
        Format::Json => explanation.write_json(out),
        Format::Html => explanation.write_html(out),
    })?;
    Ok(outcome)
}

fn ask(arguments: &Arguments, destination: &Destination) -> Result<(Inspector, Question), Stop> {
    let inputs = Inputs::new(arguments, &destination.guard)?;
    let text = arguments.value("-e").map(|text| Question::text(text.as_encoded_bytes()));
    let (file, question) = match (text, &inputs.operands[..]) {
        (Some(question), []) => return Ok((inputs.target("-".as_ref())?.empty_inspector(), question)),
        (Some(question), [file]) => (file.clone(), question),
        (None, [place]) => parse_place(place)?,
        (None, []) => return Err(Stop::Usage("name a FILE:LINE, or a text with -e".to_owned())),
        _ => return Err(Stop::Usage("only one file can be explained at a time".to_owned())),
    };
    let main = arguments.value("--from").map_or(&*file, Path::new);
    [&file, main].into_iter().try_for_each(|input| destination.refuse_to_replace(input))?;
    let question = if file == Path::new("-") { question } else { question.with_file(&file) };
    Ok((inputs.target(main)?.inspector()?, question))
}

/// `FILE:LINE` or `FILE:LINE:COLUMN`, with or without the `:` that follows it in a compiler's message.
fn parse_place(place: &Path) -> Result<(PathBuf, Question), Stop> {
    fn split_number(text: &[u8]) -> Option<(&[u8], u32)> {
        let colon = text.iter().rposition(|&byte| byte == b':')?;
        Some((&text[..colon], str::from_utf8(&text[colon + 1..]).ok()?.parse().ok()?))
    }
    let text = place.as_os_str().as_encoded_bytes();
    let last = split_number(text.strip_suffix(b":").unwrap_or(text));
    let (file, question) = match last.map(|(rest, last)| (rest, split_number(rest), last)) {
        Some((_, Some((file, line @ 1..)), column @ 1..)) => (file, Question::line(line).with_column(column)),
        Some((file, None, line @ 1..)) => (file, Question::line(line)),
        _ => return Err(Stop::Usage(format!("'{}' is not FILE:LINE, with lines counted from 1", place.display()))),
    };
    Ok((os_string(file).into(), question))
}

fn layout(arguments: &Arguments) -> Result<Layout, Stop> {
    let depth = match arguments.value("--depth") {
        Some(word) if word == "all" => Some(usize::MAX),
        _ => arguments.number("--depth")?,
    };
    let layout = depth.into_iter().fold(Layout::new(), Layout::with_depth);
    Ok(terminal_width().into_iter().fold(layout, Layout::with_width))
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
