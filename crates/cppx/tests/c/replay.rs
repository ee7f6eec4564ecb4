//! Runs that share a cache replay each other's headers, and give byte for byte what separate runs give.

use cppx::{Cache, Config, Diagnostic, MemoryHost, Preprocessor, Source};
use fastrand::Rng;
use pretty_assertions::assert_eq;

const HEADERS: usize = 6;

/// `@` stands for a name, `$` for a header and `~` for a number.
const COMMON_LINES: &[&str] = &[
    "",
    "\n\n\n\n\n\n\n\n",
    "int @ = @ + plain;",
    "\t  @(@, ~)  /* gap */ -@",
    "/* two\n lines */ x@ @",
    "call(@,\n     @) @\n(~)",
    "call(\n#undef @\n#define @ inside\n@)",
    "paste(@, ) paste(A, ~) text(@ @)",
    "a \\\n  @ +\\\n+ b",
    "#undef @",
    "#undef @\n#define @ ~",
    "#ifndef A~\n#define A~ @+\n#endif",
    "#ifndef F\n#define F(...) [__VA_ARGS__|#__VA_ARGS__] @\n#endif",
    "#ifdef @\nyes @\n#elif defined @\n#include $\n#else\nno\n#endif",
    "#include $",
    "__LINE__ __FILE__",
];

const RARE_LINES: &[&str] = &[
    "__COUNTER__ paste(A, __COUNTER__)",
    "__INCLUDE_LEVEL__ __BASE_FILE__",
    "x _Pragma(\"pack(1)\") @",
    "#pragma weak @",
    "#pragma once",
    "#pragma GCC system_header",
    "#pragma push_macro(\"@\")",
    "_Pragma(\"pop_macro(\\\"@\\\")\")",
    "#warning careful",
    "#define @ again",
    "#define TIGHT-1\nTIGHT",
    "#define FORMAT \"%\"A1\n",
    "FORMAT \"%\"A1",
    "#line 7~ \"other.h\"",
    "#if __has_include($) && __has_builtin(__builtin_expect)\nfound\n#endif",
    "#assert shape(round)",
    "#if #shape(round)\nround\n#endif",
    "#include <system.h>",
];

fn lines(rng: &mut Rng, count: usize, first_header: usize) -> String {
    let mut text = String::new();
    for _ in 0..count {
        let choices = if rng.u8(..8) == 0 { RARE_LINES } else { COMMON_LINES };
        for character in choices[rng.usize(..choices.len())].chars().chain(['\n']) {
            match character {
                '@' => text += ["A0", "A1", "A2", "B", "C", "F"][rng.usize(..6)],
                '$' => text += &format!("\"{}.h\"", rng.usize(first_header..=HEADERS)),
                '~' => text += &rng.u8(..3).to_string(),
                _ => text.push(character),
            }
        }
    }
    text
}

/// Each header includes only later ones, and the last is empty.
fn project(rng: &mut Rng) -> MemoryHost {
    let base = "#define call(...) (__VA_ARGS__)\n#define text(x) #x\n#define join(a, b) a ## b\n\
                #define paste(a, b) join(a, b)\n";
    let mut host = MemoryHost::default().with_file("base.h", base).with_file(format!("{HEADERS}.h"), "");
    for number in 0..HEADERS {
        let body = lines(rng, 12, number + 1).replace("#include <system.h>", "");
        let guarded = format!("#ifndef H{number}\n#define H{number}\n{body}#endif\n");
        host = host.with_file(format!("{number}.h"), if rng.bool() { guarded } else { body });
    }
    host.with_file("system/system.h", "#include \"../5.h\"\n#include \"5.h\"\n#undef C\n#define C system\n")
}

#[derive(Debug, PartialEq)]
struct Outcome {
    text: String,
    diagnostics: Vec<String>,
    files: Vec<String>,
    macros: Vec<String>,
}

fn run(config: &Config, source: &str, wants_text: bool) -> Outcome {
    let (mut text, mut diagnostics) = (Vec::new(), Vec::new());
    let mut run = Preprocessor::new(Source::text("main.c", source), config).unwrap();
    let report = |diagnostic: Diagnostic| diagnostics.push(format!("{diagnostic:?}"));
    match wants_text {
        true => run.write_text(&mut text, report).unwrap(),
        false => run.scan(report),
    }
    let files = run.dependencies().map(|file| format!("{file:?}")).collect();
    let tokens = run.expand("A0 A1 A2 B C F(1)").unwrap_or_default();
    let macros = tokens.into_iter().map(|token| run.spelling(token).escape_ascii().to_string()).collect();
    Outcome { text: String::from_utf8(text).unwrap(), diagnostics, files, macros }
}

#[test]
fn random_projects_come_out_the_same_with_a_cache() {
    let rounds = std::env::var("CPPX_RANDOM_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    for seed in 0..60 * rounds {
        let (mut rng, cache) = (Rng::with_seed(seed), Cache::new());
        let flags = ["-isystem", "system", "-I.", ["-xc", "-xc++", "-P", "-Wundef"][rng.usize(..4)]];
        let config = Config::new().with_host(project(&mut rng)).with_flags(flags).unwrap();
        for _ in 0..20 {
            let config = config.clone().with_macro(["B=1", "B=2", "C"][rng.usize(..3)]);
            let source =
                format!("#include \"base.h\"\n{}#include \"0.h\"\n{}", lines(&mut rng, 3, 0), lines(&mut rng, 3, 0));
            let wants_text = rng.u8(..4) > 0;
            let shared = run(&config.clone().with_cache(cache.clone()), &source, wants_text);
            assert_eq!(shared, run(&config, &source, wants_text), "seed {seed}:\n{source}");
        }
    }
}

/// The same header four times, so that it is read, recorded and replayed before the last main file differs.
fn check_last(header: &str, before: &str, expected: &str) {
    let host = MemoryHost::default().with_file("a.h", header);
    let config = Config::new().with_host(host).with_cache(Cache::new()).with_flags(["-P"]).unwrap();
    let outcomes = ["", "", "", before].map(|start| run(&config, &format!("{start}\n#include \"a.h\"\n"), true));
    let [.., Outcome { text, diagnostics, .. }] = outcomes;
    assert!(format!("{text}{diagnostics:?}").contains(expected), "{text}{diagnostics:?}");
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
