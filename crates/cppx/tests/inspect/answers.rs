//! The answers that come before the steps: results, values, definitions, errors, and the reasons for having none.

use cppx::inspect::{Explanation, Inspector, Layout, Question, StepKind};
use cppx::{DiagnosticKind, Severity, Source};
use fastrand::Rng;
use pretty_assertions::assert_eq;
use serde_json::json;

use super::{c, cmake, config, json, no_fault, written};

const NOWHERE: &str = "is not defined, not even in the text that is skipped";
const FALSE: &str = "skipped the group is skipped, because this is false:";

/// The first file is the main one.
fn explain(files: &[(&str, &str)], question: &Question) -> Explanation {
    Inspector::c(Source::file(files[0].0), &config(files)).explain(question, drop).unwrap()
}

/// Each answer on a line, with a dot for each level and with its place.
fn outline(explanation: &Explanation) -> Vec<String> {
    let mut lines = Vec::new();
    for answer in explanation.answers() {
        let place = explanation.range(answer).map(|at| format!("@{}:{}", at.start.file().display(), at.start.line()));
        let words = [answer.kind().name(), answer.note(), answer.code(), place.as_deref().unwrap_or_default()];
        lines.push(
            ".".repeat(answer.depth()) + &Vec::from_iter(words.into_iter().filter(|word| !word.is_empty())).join(" "),
        );
    }
    lines
}

/// The answers for the last line of the first file.
fn answers(files: &[(&str, &str)]) -> Vec<String> {
    outline(&explain(files, &Question::line(files[0].1.lines().count() as u32)))
}

fn ask(code: &str, text: &str) -> Vec<String> {
    outline(&explain(&[("a.c", code)], &Question::text(text)))
}

fn result(code: &str) -> String {
    let explanation = explain(&[("a.c", code)], &Question::line(code.lines().count() as u32));
    String::from_utf8(explanation.result().unwrap().to_vec()).unwrap()
}

#[test]
fn a_result_is_laid_out_as_code() {
    let code = "#define F(n) struct n { int a; } v; __attribute__((cold)) int f(void) { int w[] = {1, 2}; \
        for (;;) { if (a) { _Pragma(\"unroll\") do { g(#n); } while (0); } else { h(({ x; y; })); } } \
        switch (a) { case 1: b ? c : d; break; default: ; } } int n;\nF(s)";
    let expected = r#"struct s {
    int a;
} v;
__attribute__((cold)) int f(void) {
    int w[] = {1, 2};
    for (;;) {
        if (a) {
#pragma unroll
            do {
                g("s");
            } while (0);
        } else {
            h(({
                x;
                y;
            }));
        }
    }
    switch (a) {
        case 1:
            b ? c : d;
            break;
        default:
            ;
    }
}
int s;
"#;
    assert_eq!(result(code), expected);
}

#[test]
fn a_long_result_is_broken_into_lines_and_kept_whole() {
    let text =
        result(&format!("#define ALL int a[] = {{ {} }}; f({});\nALL", "[1] = 2, ".repeat(3000), "abc, ".repeat(50)));
    assert!(text.starts_with("int a[] = {\n    [1] = 2,\n    [1] = 2,\n"), "{text:.99}");
    assert_eq!((text.matches("[1]").count(), text.lines().map(str::len).max() <= Some(100)), (3000, true));
}

#[test]
fn a_constant_has_the_value_and_type_that_the_declarations_before_it_give() {
    let code =
        "typedef unsigned char u8;\nenum { N = 4 };\nstruct s { u8 a[N]; };\n#define TOP ((u8)-1)\n#define SUM 1 + N\n";
    assert_eq!(ask(code, "TOP")[0], "value 255 (0xff), of type unsigned char @<expression>:1");
    assert_eq!(ask(code, "sizeof(struct s) == N")[0], "value 1, of type int @<expression>:1");
    assert_eq!(ask(code, "N")[1], "note `N` is no macro, and the code first has it here @a.c:2");
    assert!(ask(code, "SUM / 0").last().unwrap().starts_with("note there is no value: "));
    let steps = explain(&[("a.c", code)], &Question::text("TOP"));
    assert_eq!(steps.steps().last().unwrap().code(), "255 (0xff), of type unsigned char");

    let line = |line: &str| answers(&[("a.c", &format!("{code}{line}"))]).remove(0);
    assert_eq!(line("int n = SUM * 2;"), "value `SUM` by itself is 5, of type int @a.c:6");
    assert_eq!(line("void f(void) { enum { N = 7 }; g(SUM); }"), "value `SUM` by itself is 8, of type int @a.c:6");
    assert!(line("void f(int N) { g(SUM); }").starts_with("result "));
}

#[test]
fn a_macro_that_is_named_shows_its_definition_and_why_that_one_counts() {
    let code = "#ifdef BIG\n#define F(x) big(x)\n#else\n#define F(x) \\\n  small(x)\n#endif\n";
    let expected = [
        "definition #define F(x) small(x) @a.c:4",
        ".directive it is read because this is false: #ifdef BIG @a.c:1",
        &format!("..unexpanded `BIG` {NOWHERE}"),
        ".note it is also defined, in text that is not read, at a.c:2",
    ];
    assert_eq!(ask(code, "F"), expected);
}

#[test]
fn a_missing_macro_is_traced_through_conditions_and_unread_headers() {
    let files = [
        ("a.c", "#include \"config.h\"\nEPOLL"),
        ("config.h", "#if OS == 2\n#define LINUX\n#endif\n#ifdef LINUX\n#include \"linux.h\"\n#endif"),
        ("linux.h", "#ifndef LINUX_H\n#define LINUX_H\n#include \"linux.h\"\n#if NEW\n#define EPOLL 1\n#endif\n#endif"),
    ];
    let expected = [
        "unexpanded `EPOLL` is not defined, because its definition is not read",
        &format!(".note it comes down to this: `OS` {NOWHERE}"),
        ".definition #define EPOLL 1 @linux.h:5",
        ".note it also depends on this, which is never reached: #if NEW @linux.h:4",
        ".skipped linux.h is never read, because this is not: #include \"linux.h\" @config.h:5",
        &format!("..{FALSE} #ifdef LINUX @config.h:4"),
        "...unexpanded `LINUX` is not defined, because its definition is not read",
        "....definition #define LINUX @config.h:2",
        &format!("....{FALSE} #if OS == 2 @config.h:1"),
        ".....value `OS == 2` is false",
        &format!("......unexpanded `OS` {NOWHERE}"),
    ];
    assert_eq!(answers(&files), expected);
}

#[test]
fn a_long_chain_is_followed_to_its_end() {
    let links: String = (0..50).map(|link| format!("#ifdef M{link}\n#define M{}\n#endif\n", link + 1)).collect();
    assert_eq!(ask(&links, "M50")[1], format!(".note it comes down to this: `M0` {NOWHERE}"));
}

#[test]
fn several_candidates_are_all_named_and_those_that_could_not_help_are_not() {
    let two = ask("#if 0\n#define X 1\n#elif 1\n#else\n#define X 2\n#endif\n/*\n#define X 3\n*/", "X");
    assert_eq!(two[0], "unexpanded `X` is not defined, because none of its 2 definitions is read");
    assert!(
        two.contains(&"..skipped the group is skipped, because an earlier one was taken, by #elif 1 @a.c:3".to_owned())
    );

    let circular = ask("#ifdef X\n#undef X\n#define X 2\n#endif", "X");
    assert_eq!(circular, ["unexpanded `X` is not defined, and is only ever redefined where it is a macro already"]);
    let undefined = ask("#if 0\n#define X 1\n#endif\n#define X 2\n#undef X", "X");
    assert_eq!(
        undefined,
        ["unexpanded `X` was undefined at a.c:5 @a.c:5", ".note until then it was #define X 2 @a.c:4"]
    );
    let popped = ask("#pragma push_macro(\"X\")\n#define X 2\n#pragma pop_macro(\"X\")", "X");
    assert_eq!(popped[0], "unexpanded `X` was undefined at a.c:3 @a.c:3");
}

#[test]
fn a_near_name_is_suggested_only_for_what_looks_like_a_slip() {
    let code = "#define HAS_MMAP 1\n#define MAX 9\n#define JOIN(a, b) a##b\nenum { HAS_MAP };\n";
    let line = |line: &str| answers(&[("a.c", &format!("{code}{line}"))]);
    assert_eq!(line("JOIN(HAS_, MAMP)").last().unwrap(), ".note a near name is #define HAS_MMAP 1 @a.c:1");
    assert_eq!(line("int max = JOIN(HAS_, MAP) + y;").len(), 2);
    assert_eq!(line("#define nop\nint nope;").len(), 1);
    assert_eq!(ask(code, "max")[1], ".note a near name is #define MAX 9 @a.c:2");
}

#[test]
fn a_call_in_a_condition_is_blamed_with_the_names_that_it_read() {
    let code = "#define V 3\n#define AT_LEAST(n) (V >= n)\n#define HAS(x) HAS_##x()\n#define HAS_Y() 0\n";
    let blamed =
        |condition: &str| outline(&explain(&[("a.c", &format!("{code}#if {condition}\n#endif"))], &Question::line(5)));
    assert_eq!(blamed("AT_LEAST(4) && V").last().unwrap(), "..definition #define V 3 @a.c:1");
    assert_eq!(blamed("HAS(Y)")[1..], [".value `HAS(Y)` is false", "..definition #define HAS_Y() 0 @a.c:4"]);
    assert_eq!(blamed("0 && 1 / 0")[1..], [".note no macro has a say in that"]);
}

/// A condition in which each of `names` is tested once.
fn condition(names: &[&str], rng: &mut Rng) -> String {
    let not = if rng.bool() { "!" } else { "" };
    match names {
        [name] => format!("{not}defined({name})"),
        [first, second, rest @ ..] if !rest.is_empty() && rng.u8(..4) == 0 => {
            let [test, if_true] = [first, second].map(|name| condition(&[name], rng));
            format!("{not}({test} ? {if_true} : {})", condition(rest, rng))
        }
        _ => {
            let (left, right) = names.split_at(rng.usize(1..names.len()));
            let both = format!("{} {} {}", condition(left, rng), ["&&", "||"][rng.usize(..2)], condition(right, rng));
            if rng.bool() { format!("{not}({both})") } else { both }
        }
    }
}

#[test]
fn the_names_that_are_blamed_settle_a_random_condition_whatever_the_others_are() {
    const NAMES: [&str; 4] = ["A", "B", "C", "D"];
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let condition = condition(&NAMES, &mut rng);
        let code = |set: usize| {
            let define = |(bit, name)| format!("#{} {name}\n", if set >> bit & 1 == 1 { "define" } else { "undef" });
            format!("{}#if {condition}\nyes\n#endif\n", NAMES.iter().enumerate().map(define).collect::<String>())
        };
        let holds: Vec<bool> =
            (0..16).map(|set| !super::tokens(&code(set), &config(&[])).unwrap().is_empty()).collect();
        let set = rng.usize(..16);
        let said = outline(&c(&code(set)).explain(&Question::line(5), no_fault).unwrap())[1..].join("\n");
        let is_blamed = |bit: &usize| {
            said.contains(&format!("`{}`", NAMES[*bit])) || said.contains(&format!("#define {}", NAMES[*bit]))
        };
        let bits: Vec<usize> = (0..4).filter(is_blamed).collect();
        let mask: usize = bits.iter().map(|bit| 1 << bit).sum();
        assert!((0..16).all(|other| (other ^ set) & mask != 0 || holds[other] == holds[set]), "{condition}\n{said}");
        if said.contains("any one") {
            assert!(bits.iter().all(|bit| holds[set ^ 1 << bit] != holds[set]), "{condition}\n{said}");
        } else if said.contains("each would") || bits.len() == 1 {
            assert!(holds[set ^ mask] != holds[set], "{condition}\n{said}");
        }
    }
}

#[test]
fn an_include_that_does_nothing_names_its_guard_and_where_that_was_set() {
    let guarded = "#ifndef G\n#define G\nint h;\n#endif";
    let last = |main: &str, header: &str| answers(&[("a.c", main), ("h.h", guarded), ("o.h", header)]);
    let expected = [
        "skipped the #include does nothing, because `G`, the guard of h.h, is defined @a.c:2",
        ".definition the guard is set by #define G @h.h:2",
        ".note h.h was read here @o.h:1",
        "..note included from a.c:1",
    ];
    let both = "#include \"o.h\"\n#include \"h.h\"";
    assert_eq!(last(both, "#include \"h.h\""), expected);
    assert_eq!(
        last(both, "#ifndef G\n#define G\n#endif")[3],
        "..note that is in another file: o.h uses the name that guards h.h"
    );
    let twice = "#include \"o.h\"\n#include \"o.h\"";
    assert_eq!(last(twice, "#pragma once")[1..], [".directive #pragma once @o.h:1", ".note o.h was read here @a.c:1"]);
    assert_eq!(last("#include \"o.h\"", "#if 0\nint o;\n#endif")[1], format!(".{FALSE} #if 0 @o.h:1"));
    assert_eq!(last("#include \"h.h\"", ""), ["result h.h is read here, gives code and sets 0 macros @a.c:1"]);
}

#[test]
fn a_header_that_is_never_read_names_the_condition_or_the_file_in_its_way() {
    let files = [
        ("a.c", "#if 0\n#include \"h.h\"\n#endif\n#include \"o.h\""),
        ("h.h", "x"),
        ("o.h", ""),
        ("d/o.h", ""),
        ("z.h", ""),
    ];
    for question in [Question::header("h.h"), Question::line(1).with_file("h.h")] {
        assert_eq!(outline(&explain(&files, &question))[1], format!(".{FALSE} #if 0 @a.c:1"));
    }
    let hidden = "skipped d/o.h is never read, and o.h is found in its place by #include \"o.h\" @a.c:4";
    assert_eq!(outline(&explain(&files, &Question::header("d/o.h"))), [hidden]);
    assert!(Inspector::c(Source::file("a.c"), &config(&files)).explain(&Question::header("z.h"), no_fault).is_err());
}

#[test]
fn an_error_is_the_answer_and_a_step_after_those_that_led_to_it() {
    let links: String = (0..30).map(|link| format!("#define m{link}(x) m{}(x)\n", link + 1)).collect();
    let explanation = explain(&[("a.c", &format!("{links}#define m30(x) x##+\nm0(a)"))], &Question::line(32));
    let error = "error pasting \"a\" and \"+\" does not give a valid preprocessing token @a.c:30";
    assert_eq!(outline(&explanation)[..2], [error, ".call in m30(a) @a.c:30"]);
    let at = explanation.steps().iter().position(|step| step.kind() == StepKind::Error).unwrap();
    assert_eq!(explanation.steps()[at - 1].code(), "a");
    assert_eq!(written(|out| explanation.write_text(out, Layout::new())).matches("error  ").count(), 2);

    assert!(answers(&[("a.c", "#define f(x) x\nf(1,\n2)")])[0].starts_with("error macro \"f\" passed 2 arguments"));
    let stopped = outline(&explain(&[("a.c", "#ifndef OS\n#error no\n#endif")], &Question::line(2)));
    assert_eq!(
        stopped[..2],
        ["error #error no @a.c:2", ".directive it is read because this is true: #ifndef OS @a.c:1"]
    );
}

#[test]
fn an_error_elsewhere_is_blamed_only_if_the_run_never_came_to_the_line() {
    let second = |code: &str| outline(&explain(&[("a.c", code)], &Question::line(2))).remove(0);
    assert!(second("#error no\n// nothing").contains("there is no name here"));
    assert!(second("#if 0\nA").contains("an error ended the run"));
}

#[test]
fn an_error_of_cmake_is_a_step_too() {
    let explanation = cmake("macro(m)\n  math(EXPR a 1/0)\nendmacro()\nm()").explain(&Question::line(4), drop).unwrap();
    let [.., command, error] = explanation.steps() else { panic!() };
    assert_eq!((command.code(), error.kind(), error.depth()), ("math(EXPR a 1/0)", StepKind::Error, 1));
    let range = explanation.range(&explanation.answers()[0]).unwrap();
    assert_eq!([range.start, range.end].map(|at| (at.line(), at.column())), [(2, 3), (2, 19)]);
}

#[test]
fn a_missing_header_is_a_warning_and_the_answer_owns_up_to_it() {
    let mut warnings = Vec::new();
    let explanation =
        c("#include <gone.h>\n#define A b\nA;").explain(&Question::line(3), |found| warnings.push(found)).unwrap();
    assert_eq!((warnings[0].kind(), warnings[0].severity()), (DiagnosticKind::FileNotFound, Severity::Warning));
    assert_eq!(
        outline(&explanation),
        ["result b; @a.c:3", "note this is without the macros of what was not found: gone.h"]
    );
    assert!(Inspector::c(Source::file("gone.c"), &config(&[])).explain(&Question::text("A"), no_fault).is_err());
}

#[test]
fn json_has_the_answers_the_result_and_where_each_place_ends() {
    let document =
        json(|out| explain(&[("a.c", "#define f(x) \\\n x;\n  f(a /* ) */\n )")], &Question::line(3)).write_json(out));
    let place = |line, column, [end_line, end_column]: [u32; 2]| json!({ "file": "a.c", "line": line, "column": column, "end": { "line": end_line, "column": end_column } });
    assert_eq!(
        [&document["steps"][0]["place"], &document["steps"][1]["place"]],
        [&place(3, 3, [4, 3]), &place(1, 9, [2, 4])]
    );
    assert_eq!([&document["answers"][0]["code"], &document["result"]], ["a;", "a;\n"]);
}

/// The value that `N`, which is `(K + sizeof(T))`, is given on a line. At file scope it is 2.
fn value_in(file: &str, line: &str) -> Option<String> {
    let code = format!("#define N (K + sizeof(T))\nenum {{ K = 1 }}; typedef char T;\n{line}");
    let explanation = explain(&[(file, &code)], &Question::line(3).with_column(line.find('N').unwrap() as u32 + 1));
    let said = outline(&explanation);
    let value = said[0].strip_prefix("value ").map(|rest| rest.split([' ', ',']).next().unwrap().to_owned());
    assert!(value.is_some() || said.iter().any(|step| step.contains("there is no value")), "{line}: {said:?}");
    value
}

#[test]
fn a_name_that_may_be_hidden_has_no_value() {
    let cxx = [
        "struct B { typedef int T; }; struct D : B { static const int n = N; };",
        "struct L { int m() { return N; } enum { K = 20 }; };",
        "struct L { int m(int a = N); enum { K = 20 }; };",
        "struct L { int a = N; enum { K = 20 }; };",
        "struct L { int &K; struct I { char a[N]; }; };",
        "struct L { struct T { int i; }; char a[N]; };",
        "template <class T> struct S { char a[N]; };",
        "template <class T> int v = N;",
        "int L::n = N;",
        "struct L::I { char a[N]; };",
        "L::L(int K) : a(N) {}",
        "L::L(int K) : a{1}, b(N) {}",
        "auto f = [K = 3] { return N; };",
        "auto f(char *K) -> decltype(N);",
        "namespace a { namespace b { enum { K = 5 }; } using namespace b; int n = N; }",
        "namespace a { using b::K; int n = N; }",
        "namespace a { constexpr int K{5}; int n = N; }",
        "namespace a { constexpr auto K = 5; int n = N; }",
        "namespace a { struct T : B {}; int n = N; }",
    ];
    for line in cxx {
        assert_eq!(value_in("a.cc", line), None, "{line}");
    }
    let c = [
        "void f(void) { for (int K = 0;;) if (a) b(); else g(N); }",
        "void f(void) { for (int K = 0;;) if (a) {} else g(N); }",
        "void f(void) { g(({ long (K); N; })); }",
    ];
    for line in c {
        assert_eq!(value_in("a.c", line), None, "{line}");
    }
}

#[test]
fn a_name_has_the_meaning_of_the_scope_that_the_line_is_in() {
    let rows = [
        ("a.cc", "namespace a { enum { K = 5 }; int n = N; }", "6"),
        ("a.cc", "namespace a { enum { K = 5 }; } int n = N;", "2"),
        ("a.cc", "namespace a { namespace b { typedef short T; } } namespace a::b { int n = N; }", "3"),
        ("a.cc", "namespace a { inline namespace v { enum { K = 5 }; } int n = N; }", "6"),
        ("a.cc", "namespace a { namespace { struct T { char c[3]; }; } std::size_t n = N; }", "4"),
        ("a.cc", "struct S { T a[K]; char b[N]; };", "2"),
        ("a.c", "void f(int n) { for (int K = 0; K < n; K++) n--; g(N); }", "2"),
    ];
    for (file, line, value) in rows {
        assert_eq!(value_in(file, line).as_deref(), Some(value), "{line}");
    }
}

#[test]
fn an_argument_is_evaluated_where_it_ends_up_and_only_if_it_is_expanded() {
    let code = "#define SX sizeof(x)\n#define IN(v) ({ long x; v; })\n#define ID(v) (v + v)\n#define DR(v) 0\n\
        #define ST(v) #v\nchar x;\n";
    let at_argument =
        |call: &str| outline(&explain(&[("a.c", &format!("{code}{call}"))], &Question::line(7).with_column(4)));
    assert_eq!(at_argument("IN(SX)")[0], "result sizeof(x) @a.c:7");
    assert!(at_argument("IN(SX)").iter().any(|step| step.starts_with("note there is no value")));
    assert!(at_argument("ID(SX)")[0].starts_with("value 1, "));
    assert!(at_argument("ST(SX)")[0].starts_with("unexpanded `ST` does not expand this `SX`"));
    let dropped = at_argument("DR(SX)");
    assert!(dropped[0].starts_with("unexpanded `DR` does not expand this `SX`"));
    assert_eq!(dropped[1], "value `DR(SX)` is 0, of type int @a.c:7");
}

#[test]
fn a_value_owns_up_to_an_overflow_and_has_all_its_digits() {
    let config = config(&[]).with_flags(["--target=x86_64-linux-gnu"]).unwrap();
    let value = |text: &str| {
        let explanation = Inspector::c(Source::text("a.c", ""), &config).explain(&Question::text(text), no_fault);
        explanation.unwrap().answers()[0].code().to_owned()
    };
    for text in ["2147483647 + 1", "-(-2147483647 - 1)", "65536 * 65536 > 0", "3 << 31"] {
        assert!(value(text).contains("signed overflow"), "{text}");
    }
    for text in ["2147483647u + 1", "1 << 31", "0 ? 2147483647 + 1 : 0"] {
        assert!(!value(text).contains("overflow"), "{text}");
    }
    assert_eq!(value("1.0L / 3"), "0.333333333333333333342, of type long double");
    assert_eq!(value("1.18973149535723176502e+4932L"), "1.18973149535723176502e+4932, of type long double");
    assert!(ask("#define BIG 1.0q", "BIG").last().unwrap().starts_with("note there is no value"));
}

#[test]
fn a_line_that_is_skipped_in_one_reading_and_compiled_in_another_says_both() {
    let files =
        [("a.c", "#include \"h.h\"\n#define W\n#include \"h.h\""), ("h.h", "#ifdef W\nint w;\n#undef V\n#endif")];
    for line in [2, 3] {
        let said = outline(&explain(&files, &Question::line(line).with_file("h.h")));
        assert_eq!(
            said[0],
            "result this line is compiled in 1 of the 2 readings of its file, first for this #include @a.c:3"
        );
        assert!(said[1].starts_with("skipped this line"));
    }
}

#[test]
fn a_directive_counts_once_though_its_file_is_read_under_two_names() {
    let header = "#ifndef G\n#define G\n#define Y\n#ifdef NO\n#include \"z.h\"\n#define X\n#endif\n#endif";
    let config =
        config(&[("a.c", "#include \"g.h\""), ("g.h", header), ("z.h", "z")]).with_flags(["-include", "g.h"]).unwrap();
    let ask = |question| outline(&Inspector::c(Source::file("a.c"), &config).explain(&question, no_fault).unwrap());
    let unread = ask(Question::header("z.h"));
    assert!(unread[0].contains("because this is not:") && unread[1].contains("#ifdef NO"), "{unread:?}");
    assert_eq!(ask(Question::text("X"))[0], "unexpanded `X` is not defined, because its definition is not read");
    assert!(!ask(Question::text("Y")).concat().contains("also defined"));
}

#[test]
fn a_computed_include_that_is_skipped_limits_what_is_claimed() {
    let files = [("a.c", "#if 0\n#define HDR \"q.h\"\n#include HDR\n#endif\n"), ("q.h", "#define Q 1")];
    for question in [Question::text("Q"), Question::header("q.h")] {
        let said = outline(&explain(&files, &question));
        assert!(said[0].contains("that could be"), "{said:?}");
        assert_eq!(said[1], ".note this computed include is skipped, and could not be followed: #include HDR @a.c:3");
    }
}
