//! The rows of the table of behaviours, each held to the compilers on both sides of it.

mod c_library;
mod conditions;
mod embed;
mod file_names;
mod flags;
mod fortran;
mod lexical_warnings;
mod lines;
mod pragmas;
mod programs;
mod replacement;
mod rules;
mod search;
mod tokens;
mod traditional;
mod warnings;

use std::sync::Arc;

use cppx_testkit::{Scratch, Tool};
use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Lexer, Lexicon, Location, Text};
use pretty_assertions::assert_eq;

const GCCS: &[Tool] = &[Tool::Gcc, Tool::GccNew];
const CLANGS: &[Tool] = &[Tool::Clang14, Tool::Clang];
const ALL: &[Tool] = &[Tool::Gcc, Tool::GccNew, Tool::Clang14, Tool::Clang];

/// Asserts that each compiler accepts the first of `files`, and that cppx gives its tokens.
#[track_caller]
fn same(compilers: &[Tool], flags: &str, files: &[(&str, &str)]) {
    let scratch = Scratch::new(files);
    for compiler in compilers {
        let arguments = format!("{flags} {}", files[0].0);
        let expected = scratch.run(&format!("{compiler} -E {arguments}")).success();
        let actual = scratch.run(&format!("cppx --cc={compiler} {arguments}")).success();
        assert_eq!(tokens(&expected), tokens(&actual), "{compiler} {arguments}");
    }
}

/// Asserts that each compiler refuses the first of `files`, and that cppx does too.
#[track_caller]
fn both_refuse(compilers: &[Tool], flags: &str, files: &[(&str, &str)]) {
    let scratch = Scratch::new(files);
    for compiler in compilers {
        scratch.run(&format!("{compiler} -E {flags} {}", files[0].0)).fails(1, "error");
        scratch.run(&format!("cppx --cc={compiler} {flags} {}", files[0].0)).fails(1, "error");
    }
}

/// Asserts that cppx refuses the first of `files` by name, as something that it cannot do as the compiler does.
#[track_caller]
fn unsupported(compilers: &[Tool], flags: &str, files: &[(&str, &str)]) {
    let scratch = Scratch::new(files);
    for compiler in compilers {
        scratch.run(&format!("cppx --cc={compiler} {flags} {}", files[0].0)).fails(1, "not supported");
    }
}

/// Those of a preprocessed text, without its line markers, and with a space after each.
fn tokens(text: &str) -> String {
    let is_marker =
        |line: &str| line.strip_prefix("# ").is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let lines: Vec<&str> = text.lines().filter(|line| !is_marker(line)).collect();
    let text = Arc::new(Text::new(lines.join("\n").into_bytes()));
    let mut lexer = Lexer::new(text, Location::NONE, Dialect::default(), Vectors::best());
    let mut lexicon = Lexicon::default();
    let mut spellings = String::new();
    loop {
        let token = lexer.next_or_comment(&mut lexicon);
        if !token.is_end() {
            spellings += &lexicon.display(token.symbol());
            spellings.push(' ');
        } else if !lexer.next_line() {
            return spellings;
        }
    }
}
