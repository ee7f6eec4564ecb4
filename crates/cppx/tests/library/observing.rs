//! Hearing of macros, conditionals and headers, and going on without a header.

use std::path::Path;

use cppx::{
    Callbacks, Conditional, Config, DiagnosticKind, Expansion, Header, Limit, Location, MissingHeader, Preprocessor,
    Source,
};
use pretty_assertions::assert_eq;

use super::{config, doubling, excerpt, line_and_column, start, words};

struct Log<'a> {
    source: &'a str,
    wants_expansions: bool,
    lines: Vec<String>,
}

impl Callbacks for Log<'_> {
    fn wants_expansions(&self) -> bool {
        self.wants_expansions
    }

    fn expanded(&mut self, run: &Preprocessor, expansion: Expansion<'_>) {
        let name = expansion.name();
        let mut line = format!("{} `{}`", run.text(name), excerpt(run, self.source, expansion.range()));
        if let Some(arguments) = expansion.arguments() {
            line += &format!(" {:?}", arguments.iter().map(|tokens| run.join(tokens)).collect::<Vec<_>>());
        }
        if name.expanded_at() != name.written_at() {
            line += &format!(" in {}", line_and_column(run, name.expanded_at()));
        }
        self.lines.push(line);
    }

    fn tested(&mut self, run: &Preprocessor, name: &str, defined_at: Option<Location>, at: Location) {
        let definition = defined_at.map_or("no".into(), |at| line_and_column(run, at));
        self.lines.push(format!("test {name} {} {definition}", line_and_column(run, at)));
    }

    fn conditional(&mut self, run: &Preprocessor, it: Conditional<'_>) {
        let condition = it.condition().map_or("", |range| excerpt(run, self.source, range));
        let [at, opened_at] = [it.location(), it.opened_at()].map(|at| run.position(at).unwrap().line());
        self.lines.push(format!("{:?} {at} of {opened_at} `{condition}` {:?}", it.kind(), it.value()));
    }

    fn has_include(&mut self, run: &Preprocessor, header: Header<'_>, found: Option<&Path>, at: Location) {
        self.lines.push(format!(
            "has {:?} {} {found:?} {}",
            header.name(),
            header.is_angled(),
            line_and_column(run, at)
        ));
    }

    fn included(&mut self, _: &Preprocessor, header: Header<'_>, found: Option<&Path>, _: Location) {
        self.lines.push(format!("include {:?} {found:?}", header.name()));
    }

    fn include_skipped(&mut self, run: &Preprocessor, file: &Path, guard: Option<&str>, at: Location) {
        self.lines.push(format!("skip {file:?} {guard:?} {}", line_and_column(run, at)));
    }

    fn comment(&mut self, _: &Preprocessor, text: &[u8], _: Location) {
        self.lines.push(text.escape_ascii().to_string());
    }
}

fn log(source: &str, config: &Config, wants_expansions: bool) -> Vec<String> {
    let mut run = start(source, config);
    let mut log = Log { source, wants_expansions, lines: Vec::new() };
    while let Some(token) = run.next_token_with(&mut log) {
        log.lines.push(run.text(token).into_owned());
    }
    log.lines.extend(run.take_diagnostics().iter().map(|diagnostic| diagnostic.kind().to_string()));
    log.lines
}

/// Chains give tokens other locations on the way, which must not show.
#[track_caller]
fn check(source: &str, config: Config, expected: &[&str]) {
    assert_eq!(log(source, &config, true), expected);
    assert_eq!(log(source, &config.with_chains(true), true), expected);
}

#[test]
fn a_call_comes_with_its_range_and_arguments_before_what_it_holds() {
    check(
        "#define N 9\n#define ID(x) x\n#define F(a, ...) ID(a)\na /*c*/ F(N, ID(\n1), 2\\\n) ID",
        config(),
        &[
            "a",
            "/*c*/",
            "F `F(N, ID(\n1), 2\\\n)` [\"N\", \"ID( 1), 2\"]",
            "N `N` in 4:9",
            "ID `ID(a)` [\"9\"] in 4:9",
            "9",
            "ID",
        ],
    );
}

#[test]
fn calls_that_give_nothing_or_ignore_their_arguments_are_told() {
    check(
        "#define NONE()\n#define DROP(x)\n#define ID(x) x\nNONE() DROP(a b) ID(DROP(\nc)) __LI\\\nNE__",
        config(),
        &[
            "NONE `NONE()` []",
            "DROP `DROP(a b)` [\"a b\"]",
            "ID `ID(DROP(\nc))` [\"DROP( c)\"]",
            "DROP `DROP(\nc)` [\"c\"] in 4:18",
            "__LINE__ `__LI\\\nNE__`",
            "5",
        ],
    );
}

#[test]
fn a_call_that_macros_put_together_has_the_range_of_its_name() {
    check(
        "#define f(x)\n#define alias f\n#define open f(1\nalias(2) open )",
        config(),
        &["alias `alias`", "f `f` [\"2\"] in 4:1", "open `open`", "f `f` [\"1\"] in 4:10"],
    );
}

#[test]
fn a_directive_among_arguments_has_calls_of_its_own() {
    check(
        "#define ONE 1\n#define F(x) ONE\nF(\n#if ONE\n#endif\n)",
        config(),
        &[
            "ONE `ONE`",
            "If 4 of 4 `ONE` Some(true)",
            "Endif 5 of 4 `` None",
            "F `F(\n#if ONE\n#endif\n)` [\"\"]",
            "ONE `ONE` in 3:1",
            "1",
        ],
    );
}

#[test]
fn a_macro_in_the_string_of_a_pragma_is_at_the_operator() {
    check(
        "#define N 1\n_Pragma(\"x N\")",
        config().with_expanded_pragma("x"),
        &[r#"_Pragma `_Pragma("x N")` ["\"x N\""]"#, "N `_Pragma`", "#pragma x 1"],
    );
}

#[test]
fn expansions_are_told_only_to_those_who_want_them() {
    assert_eq!(log("#define N 1\n#line N\nN", &config(), false), ["1"]);
}

#[test]
fn the_definition_is_the_one_that_was_used() {
    struct Bodies(Vec<Option<String>>);

    impl Callbacks for Bodies {
        fn wants_expansions(&self) -> bool {
            true
        }

        fn expanded(&mut self, run: &Preprocessor, expansion: Expansion<'_>) {
            self.0.push(expansion.definition().map(|it| run.join(it.body())));
        }
    }

    let mut run = start("#define N 1\n#define F(x) x\nF(\n#line N\n#undef N\n#define N 2\nN __LINE__)", &config());
    let mut bodies = Bodies(Vec::new());
    while run.next_token_with(&mut bodies).is_some() {}
    assert_eq!(bodies.0, [Some("1".into()), Some("x".into()), Some("2".into()), None]);
}

#[test]
fn calls_that_wait_to_be_told_count_against_the_memory() {
    let lines = log(&(doubling("") + "E40"), &config().with_limit(Limit::Memory, 1 << 20), true);
    assert!(lines.len() < 100_000);
    assert_eq!(lines.last().unwrap(), DiagnosticKind::LimitExceeded.name());
}

#[test]
fn each_conditional_has_its_value_unless_an_earlier_group_was_taken() {
    check(
        "#define A\n#ifndef A\n#if 1\n#else\n#endif\n#elif defined B || 1 // c\n#ifdef __LINE__\n#endif\n\
         #elif 1/0\n#else\n#endif\n#if 0\n#elifdef B\n#else\n#endif",
        config(),
        &[
            "test A 2:9 1:9",
            "Ifndef 2 of 2 `A` Some(false)",
            "test B 6:15 no",
            "Elif 6 of 2 `defined B || 1` Some(true)",
            "// c",
            "test __LINE__ 7:8 -",
            "Ifdef 7 of 7 `__LINE__` Some(true)",
            "Endif 8 of 7 `` None",
            "Elif 9 of 2 `1/0` None",
            "Else 10 of 2 `` None",
            "Endif 11 of 2 `` None",
            "If 12 of 12 `0` Some(false)",
            "test B 13:10 no",
            "Elifdef 13 of 12 `B` Some(false)",
            "Else 14 of 12 `` Some(true)",
            "Endif 15 of 12 `` None",
        ],
    );
}

#[test]
fn has_include_tells_what_it_found() {
    let lines = log("#if __has_include(\"a.h\") + __has_include(<b.h>)\n#endif", &config().with_file("a.h", ""), false);
    assert_eq!(lines[..2], [r#"has "a.h" false Some("a.h") 1:5"#, r#"has "b.h" true None 1:28"#]);
}

#[test]
fn an_include_that_is_skipped_says_why() {
    let config = config().with_file("g.h", "#ifndef G\n#define G\n#endif").with_file("o.h", "#pragma once");
    let mut run = start(&"#include \"g.h\"\n#include \"o.h\"\n".repeat(2), &config);
    let mut log = Log { source: &" ".repeat(99), wants_expansions: false, lines: Vec::new() };
    run.next_token_with(&mut log);
    log.lines.retain(|line| line.starts_with("skip"));
    assert_eq!(log.lines, [r#"skip "g.h" Some("G") 3:2"#, r#"skip "o.h" None 4:2"#]);
}

fn handling_missing_headers() -> Config {
    config().with_file("real.h", "real").with_missing_header_handler(|header| {
        assert_eq!(header.includer(), "main.c");
        match header.name().to_str().unwrap() {
            "text.h" => MissingHeader::Supply(Source::text("<text>", "#pragma once\n__FILE__")),
            "moved.h" => MissingHeader::Supply(Source::file("real.h")),
            "lost.h" => MissingHeader::Supply(Source::file("lost/too.h")),
            "optional.h" => MissingHeader::Skip,
            _ => MissingHeader::Report,
        }
    })
}

#[test]
fn a_missing_header_is_supplied_or_passed_over() {
    let source = "#include <text.h>\n#include <optional.h>\n#include <moved.h>\n#include <text.h>\n\
                  #include \"real.h\"\n#if !__has_include(<text.h>)\nend\n#endif";
    assert_eq!(words(&mut start(source, &handling_missing_headers())), "\"<text>\" real real end");
    let lines = log("#include <optional.h>\n#include <moved.h>", &handling_missing_headers(), false);
    assert_eq!(lines, [r#"include "optional.h" None"#, r#"include "moved.h" Some("real.h")"#, "real"]);
}

#[test]
fn a_header_that_the_handler_does_not_make_up_for_is_an_error() {
    for name in ["lost.h", "other.h"] {
        let mut run = start(&format!("#include <{name}>\nafter"), &handling_missing_headers());
        assert_eq!(words(&mut run), format!("[{name}: No such file or directory]"));
    }
}
