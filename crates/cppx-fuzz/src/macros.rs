//! Definitions and argument collection.
//!
//! The input is a line of letters that choose the language, then definitions without their `#define`, one to a line,
//! and last a line of text that uses them.

use cppx_driver::options::MacroDump;

use crate::output::{Output, tokens};
use crate::setup::{Setup, split_line};
use crate::{assert_same_text, contains, driver};

/// Checks one input.
pub fn check(input: &[u8]) {
    let (letters, rest) = split_line(input);
    let mut setup = Setup::new(letters);
    setup.options.output.omit_line_markers = true;
    let mut lines: Vec<&[u8]> = rest.trim_ascii_end().split(|&byte| byte == b'\n').collect();
    let text = lines.pop().unwrap_or_default();
    let definitions: Vec<u8> = lines.iter().flat_map(|line| [b"#define ", *line, b"\n"].concat()).collect();
    // The text is never at the start of the file, where it could be taken for a byte-order mark.
    let source = [&definitions[..], b"\n", text].concat();
    let output = Output::of(setup.start(&source));
    // A splice, a comment or a raw string could make the last line part of a definition.
    let has_separate_lines =
        !["\\\n", "\\ ", "\\\t", "\\\x0b", "\\\x0c", "\r", "??/", "/*", "R\""].iter().any(|it| contains(rest, it));
    if output.diagnostics.is_empty() {
        driver::check_text_lexes_back(&setup, &source, &output);
        if has_separate_lines {
            check_dump(&setup, &definitions);
            check_call_from_a_body(&setup, &definitions, text, &output);
        }
    }
}

/// A definition is compiled at its first use. `-dM` compiles them all, which must find no new error, and
/// writes them so that they define the same again.
fn check_dump(setup: &Setup, definitions: &[u8]) {
    let mut setup = setup.clone();
    setup.options.output.macros = MacroDump::Final;
    let dump = Output::of(setup.start(definitions));
    assert_eq!(dump.diagnostics, [], "a malformed definition is reported where it stands");
    if !contains(&dump.text, "\\\n") {
        let again = Output::of(setup.start(&[definitions, &dump.text].concat()));
        assert_same_text(&dump.text, &again.text, "the dump of the definitions defines the same");
    }
}

/// Arguments are collected token by token from a file, but in runs, or left in place, from the body of a macro.
fn check_call_from_a_body(setup: &Setup, definitions: &[u8], text: &[u8], direct: &Output) {
    let depends_on_place = |text| ["__LINE__", "_Pragma"].iter().any(|word| contains(text, word));
    if ["#", "%:", "??="].iter().any(|hash| contains(text, hash))
        || depends_on_place(text)
        || depends_on_place(definitions)
    {
        return;
    }
    let name = b"a_name_that_the_input_is_unlikely_to_hold ";
    let wrapped = Output::of(setup.start(&[definitions, b"#define ", name, text, b"\n\n", name].concat()));
    if !wrapped.hit_a_limit() && !text.ends_with(b"\\") && !text.ends_with(b"\x1a") {
        let dialect = setup.dialect();
        assert_eq!(
            tokens(&wrapped.text, dialect),
            tokens(&direct.text, dialect),
            "a body expands as the same text does"
        );
    }
}
