//! Hearing of what comes between the tokens.

use std::ops::Range;
use std::path::Path;

use cppx::{Callbacks, Header, Location, Macro, Preprocessor};
use pretty_assertions::assert_eq;

use super::{config, line_and_column, start};

struct Log(Vec<String>);

impl Callbacks for Log {
    fn defined(&mut self, run: &Preprocessor, definition: &Macro) {
        self.0.push(format!("define {} {}", definition.name(), run.join(definition.body())));
    }

    fn undefined(&mut self, run: &Preprocessor, name: &str, at: Location) {
        self.0.push(format!("undef {name} {}", line_and_column(run, at)));
    }

    fn included(&mut self, run: &Preprocessor, header: Header<'_>, found: Option<&Path>, at: Location) {
        self.0.push(format!(
            "include {:?} {} {found:?} {}",
            header.name(),
            header.is_angled(),
            line_and_column(run, at)
        ));
    }

    fn entered(&mut self, _: &Preprocessor, file: &Path) {
        self.0.push(format!("enter {}", file.display()));
    }

    fn left(&mut self, _: &Preprocessor) {
        self.0.push("leave".into());
    }

    fn pragma(&mut self, run: &Preprocessor, text: &[u8], at: Location) {
        self.0.push(format!("pragma {} {}", text.escape_ascii(), line_and_column(run, at)));
    }

    fn skipped(&mut self, run: &Preprocessor, lines: Range<Location>) {
        self.0.push(format!("skip {} {}", line_and_column(run, lines.start), line_and_column(run, lines.end)));
    }

    fn comment(&mut self, run: &Preprocessor, text: &[u8], at: Location) {
        self.0.push(format!("{} {}", String::from_utf8_lossy(text), line_and_column(run, at)));
    }
}

fn log(run: &mut Preprocessor) -> Vec<String> {
    let mut log = Log(Vec::new());
    while let Some(token) = run.next_token_with(&mut log) {
        log.0.push(run.text(token).into_owned());
    }
    log.0
}

/// `expected` is what comes between the start and the end of the main file.
#[track_caller]
fn check(source: &str, expected: &[&str]) {
    let config = config().with_file("i/d/a.h", "#pragma once\nh").with_include_directory("i").with_macro("GIVEN");
    assert_eq!(log(&mut start(source, &config)), [&["enter main.c"], expected, &["leave"]].concat());
}

#[test]
fn definitions_come_in_order_with_the_tokens() {
    check("a\n#define X 1 + 2\n#undef X\n#define X 3\nX", &["a", "define X 1 + 2", "undef X 3:8", "define X 3", "3"]);
}

#[test]
fn an_include_is_told_even_if_the_file_is_not_entered() {
    let [first, second] =
        [r#"include "d/a.h" true Some("i/d/a.h") 1:2"#, r#"include "d/a.h" false Some("i/d/a.h") 2:2"#];
    check("#include <d/a.h>\n#include \"d/a.h\"", &[first, "enter i/d/a.h", "pragma once 1:1", "h", "leave", second]);
}

#[test]
fn a_header_that_is_not_found_is_told() {
    assert_eq!(log(&mut start("#include <b.h>", &config())), ["enter main.c", r#"include "b.h" true None 1:2"#]);
}

#[test]
fn both_kinds_of_pragma_are_told() {
    check(
        "a _Pragma(\"push_macro(\\\"A\\\")\")\n#pragma x y",
        &["a", r#"pragma push_macro(\"A\") 1:3"#, "pragma x y 2:1", "#pragma x y"],
    );
}

#[test]
fn skipped_ranges_are_whole_lines() {
    check("#if 0\na\n#if 1\n#endif\n  #elif 1\nb\n#else\n#endif", &["skip 2:1 5:1", "b", "skip 8:1 8:1"]);
}

#[test]
fn comments_are_found_wherever_text_is_not_skipped() {
    check(
        "/*a*/ #define F(x) x // b\nF(/*c*/ 1) \"/*no*/\" /*d\n*/\n#if 0 /*e*/\n/*no*/\n#endif //f\n//g",
        &[
            "/*a*/ 1:1",
            "define F x",
            "// b 1:22",
            "/*c*/ 2:3",
            "1",
            "\"/*no*/\"",
            "/*d\n*/ 2:21",
            "/*e*/ 4:7",
            "skip 5:1 6:1",
            "//f 6:8",
            "//g 7:1",
        ],
    );
}

#[test]
fn slashes_in_the_name_of_a_header_start_no_comment() {
    let found = log(&mut start("#include <d//a.h> //c", &config().with_file("d/a.h", "").with_include_directory(".")));
    assert_eq!(found.iter().filter(|line| line.starts_with("//")).collect::<Vec<_>>(), ["//c 1:19"]);
}

#[test]
fn callbacks_can_start_in_the_middle_of_a_run() {
    let mut run = start("#include \"a.h\"\n/*c*/ z", &config().with_file("a.h", "/*a*/ x /*b*/ y"));
    run.next_token();
    assert_eq!(log(&mut run), ["/*b*/ 1:9", "y", "leave", "/*c*/ 2:1", "z", "leave"]);
}
