//! Runs that share a cache replay each other's headers, and give byte for byte what separate runs give.
//! The `batch` target of `cppx-fuzz` holds random projects to that.

use cppx::{Cache, Config, Diagnostic, MemoryHost, Preprocessor, Source};
use pretty_assertions::assert_eq;

#[derive(Debug, PartialEq)]
struct Outcome {
    text: String,
    diagnostics: Vec<String>,
    files: Vec<String>,
    macros: Vec<String>,
}

fn run(config: &Config, source: &str, wants_text: bool) -> Outcome {
    let mut text = Vec::new();
    let mut diagnostics = Vec::new();
    let mut run = Preprocessor::new(Source::text("main.c", source), config).unwrap();
    let report = |diagnostic: Diagnostic| diagnostics.push(format!("{diagnostic:?}"));
    if wants_text {
        run.write_text(&mut text, report).unwrap();
    } else {
        run.scan(report);
    }
    let files = run.dependencies().map(|file| format!("{file:?}")).collect();
    let tokens = run.expand("A").unwrap_or_default();
    let macros = tokens.into_iter().map(|token| run.spelling(token).escape_ascii().to_string()).collect();
    Outcome { text: String::from_utf8(text).unwrap(), diagnostics, files, macros }
}

/// Includes a header three times, so that it is read, recorded and replayed, and then once more after `before`. Gives
/// the text and the diagnostics of that last run.
fn last_run(flags: &str, header: &str, before: &str) -> String {
    let host = MemoryHost::default().with_file("a.h", header).with_file("system/s.h", "#include <a.h>\n");
    let alone = Config::new().with_host(host).with_flags(flags.split(' ')).unwrap();
    let shared = alone.clone().with_cache(Cache::new());
    let mut last = String::new();
    for start in ["", "", "", before] {
        let source = format!("{start}\n#include <a.h>\nA\n");
        assert_eq!(run(&shared, &source, false), run(&alone, &source, false));
        let outcome = run(&shared, &source, true);
        assert_eq!(outcome, run(&alone, &source, true));
        last = format!("{}{:?}", outcome.text, outcome.diagnostics);
    }
    last
}

#[track_caller]
fn check_last(header: &str, before: &str, expected: &str) {
    let last = last_run("-xc++ -P -I.", header, before);
    assert!(last.contains(expected), "{last}");
}

#[test]
fn the_suffix_of_a_literal_may_be_a_macro_in_a_later_run() {
    check_last("\"%\"FORMAT;\n", "#define FORMAT \"ld\"", "\"%\"\"ld\";");
    check_last("#define A \"%\"FORMAT;\n", "#define FORMAT \"ld\"", "\"%\"\"ld\";");
}

#[test]
fn a_definition_is_a_system_headers_only_when_it_is_met_in_one() {
    let last = last_run("-I. -isystem system", "#ifndef A\n#define A 42\n#endif\n", "#include <s.h>");
    assert!(last.contains("\"main.c\" 3 4\n42"), "{last}");
    let header = "#ifdef QUIET\n#pragma GCC system_header\n#endif\n#define A 42\n";
    let last = last_run("-I.", header, "#define QUIET");
    assert!(last.contains("\"main.c\" 3 4\n42"), "{last}");
}

#[test]
fn a_pragma_is_given_again_with_the_macros_of_the_later_run() {
    check_last(
        "#pragma pack(1)\n#pragma message TEXT\n",
        "#define TEXT \"x\"",
        "#pragma pack(1)\n#pragma message \"x\"",
    );
}

#[test]
fn a_plain_word_may_be_a_macro_in_a_later_run() {
    check_last("int size;\n", "#define size length", "int length;");
}

#[test]
fn a_pasted_name_may_be_a_macro_in_a_later_run() {
    check_last("#define join(a, b) a ## b\njoin(si, ze);\n", "#define size length", "length;");
}

#[test]
fn a_word_may_be_poisoned_in_a_later_run() {
    check_last("int size;\n", "#pragma GCC poison size", "poisoned");
}

#[test]
fn a_line_may_give_more_text_than_is_kept() {
    let doublings: String = (1..=18).map(|level| format!("#define L{level} L{0} L{0}\n", level - 1)).collect();
    check_last(&format!("#define L0 a_rather_long_word\n{doublings}first\nL18 end\n"), "", "word end");
}

/// A replay moves the places at which the text is flushed, so those must not show in it.
#[test]
fn an_expansion_is_kept_apart_from_text_that_has_been_flushed() {
    let source = format!("#define ADDRESS &x\n{}", "a_word_that_fills_most_of_the_line&ADDRESS\n".repeat(20_000));
    let config = Config::new().with_flags(["-P"]).unwrap();
    assert_eq!(run(&config, &source, true).text.matches("& &x").count(), 20_000);
}
