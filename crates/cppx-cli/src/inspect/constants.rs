//! `cppx constants`: the macros of a header that are constants, with their values and types.

use std::ffi::OsString;
use std::io::{self, Write};

use cppx::constant::{Constant, Omission, Type, Value};
use cppx::{Encoding, Place, Preprocessor};
use cppx_token::terminal::{printable, printable_json};
use serde_json::{Value as Json, json};

use super::inputs::Inputs;
use super::target::Target;
use super::{ALLOW, COMPILER, Destination, EarlyExit, OUTPUT};
use crate::arguments::Arguments;
use crate::report::Outcome;
use crate::subcommand::Value::{Bare, Either, Separate};
use crate::subcommand::{Flag, Subcommand, flag};

const FORMAT_VERSION: u32 = 1;

const FORMAT: Flag = flag(&["--format"], Either("text|json"), "Write lines (the default), or data with every reason.");
const DATABASE: Flag =
    flag(&["-p"], Separate("DATABASE"), "Take flags from this compile_commands.json, or its directory.");
const WHY: Flag = flag(&["--why"], Bare, "Also list each macro that is left out, with the reason.");

pub(crate) static SUBCOMMAND: Subcommand = Subcommand {
    name: "constants",
    arguments: "[OPTIONS] [FLAGS] HEADER",
    summary: "Print the value and type of each macro that is a constant.",
    description: "\
Prints NAME = VALUE (type) for each macro of HEADER and of its includes that is a constant. It reads
their typedefs, enums and structs, so casts, sizeof and ioctl numbers have the compiler's values.
FLAGS are those of 'cppx FILE'.",
    flags: &[FORMAT, WHY, DATABASE, ALLOW, COMPILER, OUTPUT],
    examples: &[
        "cppx constants /usr/include/linux/videodev2.h",
        "cppx constants --cc=aarch64-linux-gnu-gcc --format=json -Iinclude api.h",
    ],
};

#[derive(Clone, Copy)]
enum Format {
    Text,
    Json,
}

pub(crate) fn run(words: &[OsString]) -> Outcome {
    super::run(&SUBCOMMAND, words, constants)
}

fn constants(arguments: &Arguments) -> Result<Outcome, EarlyExit> {
    let format = arguments.choice(FORMAT, &[Format::Text, Format::Json])?.unwrap_or(Format::Text);
    let destination = Destination::new(arguments)?;
    let mut inputs = Inputs::new(arguments, &destination.input_watcher)?;
    // Read through a file that includes it, a header would bring all of that file's macros with it.
    inputs.databases.stop_searching();
    let [header] = &inputs.operands[..] else { return Err(EarlyExit::Usage("name one header".to_owned())) };
    destination.refuse_to_replace(header)?;
    let Target::C(target) = inputs.target(header)? else {
        return Err(EarlyExit::Usage("CMake code has no constants".to_owned()));
    };

    inputs.show_messages();
    let (source, config) = *target;
    let mut run = Preprocessor::new(source, &config)?;
    let constants = run.constants(|diagnostic| _ = super::show(&diagnostic))?;
    // After a missing header, say, any value may be wrong.
    if run.failed() {
        return Err(EarlyExit::Reported);
    }
    destination.write(|out| match format {
        Format::Text => write_text(out, &constants, arguments.has(WHY)),
        Format::Json => write_json(out, &constants, &run),
    })?;
    Ok(Outcome::Success)
}

fn write_text(out: &mut dyn Write, constants: &[Constant], gives_reasons: bool) -> io::Result<()> {
    for constant in constants {
        let line = match constant.value() {
            Ok(value) => {
                let type_name = constant.type_name().unwrap_or_default();
                format!("{} = {} ({type_name})", constant.name(), value_text(constant, value))
            }
            Err(omission) if gives_reasons => format!("{}: {}", constant.name(), reason_text(omission)),
            Err(_) => continue,
        };
        writeln!(out, "{}", printable(&line))?;
    }
    Ok(())
}

/// A string has its prefix.
fn value_text(constant: &Constant, value: &Value) -> String {
    let prefix = match constant.encoding() {
        Some(Encoding::Utf8) => "u8",
        Some(Encoding::Utf16) => "u",
        Some(Encoding::Utf32) => "U",
        Some(Encoding::Wide) => "L",
        _ => "",
    };
    format!("{prefix}{value}")
}

fn reason_text(omission: &Omission) -> String {
    let mut text = omission.diagnostic().message().to_owned();
    for note in omission.diagnostic().notes() {
        let place = note.place().map(|place| format!("{place}: ")).unwrap_or_default();
        text += &format!(" ({place}{})", note.message());
    }
    format!("{text} [{}]", omission.reason().id())
}

fn write_json(out: &mut dyn Write, constants: &[Constant], run: &Preprocessor) -> io::Result<()> {
    let mut found = Vec::new();
    let mut omitted = Vec::new();
    for constant in constants {
        let place = run.place(constant.location());
        match constant.value() {
            Ok(value) => {
                let (kind, data) = value_to_json(value);
                found.push(json!({
                    "name": constant.name(),
                    "place": place_to_json(place.as_ref()),
                    "kind": kind,
                    "type": constant.type_name(),
                    "value": data,
                    "text": value_text(constant, value),
                }));
            }
            Err(omission) => {
                let notes = omission.diagnostic().notes().iter();
                let related = notes.map(|note| json!({ "note": note.message(), "place": place_to_json(note.place()) }));
                omitted.push(json!({
                    "name": constant.name(),
                    "place": place_to_json(place.as_ref()),
                    "reason": omission.reason().id(),
                    "message": omission.diagnostic().message(),
                    "related": Json::from_iter(related),
                }));
            }
        }
    }
    let mut whole = json!({ "version": FORMAT_VERSION });
    whole["constants"] = found.into();
    whole["omitted"] = omitted.into();
    writeln!(out, "{}", printable_json(&format!("{whole:#}")))
}

fn place_to_json(place: Option<&Place>) -> Json {
    place.map(|at| json!({ "file": at.file().to_string_lossy(), "line": at.line(), "column": at.column() })).into()
}

/// The kind of a value, and the value itself. That is `null` if JSON cannot hold it, as with an infinity.
fn value_to_json(value: &Value) -> (&'static str, Json) {
    match *value {
        Value::Integer(number, _) => ("integer", serde_json::Number::from_i128(number).into()),
        Value::Float(number, _) => ("float", number.into()),
        Value::String(ref bytes) => ("string", str::from_utf8(bytes).ok().into()),
        Value::WideString(ref units, Type::Short | Type::UnsignedShort) => {
            let units: Vec<u16> = units.iter().map(|&unit| unit as u16).collect();
            ("wide-string", String::from_utf16(&units).ok().into())
        }
        Value::WideString(ref units, _) => {
            let text: Option<String> = units.iter().map(|&unit| char::from_u32(unit)).collect();
            ("wide-string", text.into())
        }
        Value::Pointer(address, _) => ("pointer", address.into()),
        _ => ("other", Json::Null),
    }
}
