//! The steps of a line, and the reasons when there are none.

use cppx::inspect::{Explanation, Inspector, Layout, Question, StepKind};
use cppx::{Source, Style};
use pretty_assertions::assert_eq;

use super::{c, cmake, config, json, no_fault, written};

const MIN: &str = "#define min(X, Y) ((X) < (Y) ? (X) : (Y))\n";

fn explain(inspector: Inspector, question: Question) -> Explanation {
    inspector.explain(&question, no_fault).unwrap()
}

fn text(explanation: &Explanation, layout: Layout) -> String {
    written(|out| explanation.write_text(out, layout))
}

/// Each step on a line, with a dot for each level.
fn outline(inspector: Inspector, question: Question) -> Vec<String> {
    let explanation = explain(inspector, question);
    let lines = explanation.steps().iter().map(|step| {
        let words = [step.kind().name(), step.note(), step.code()].into_iter().filter(|word| !word.is_empty());
        ".".repeat(step.depth()) + &words.collect::<Vec<_>>().join(" ")
    });
    lines.collect()
}

/// The last line of the code has these steps, among others.
#[track_caller]
fn check(code: &str, expected: &[&str]) {
    check_line(c(code), code.lines().count() as u32, expected);
}

#[track_caller]
fn check_line(inspector: Inspector, line: u32, expected: &[&str]) {
    let steps = outline(inspector, Question::line(line));
    let mut rest = steps.iter();
    assert!(expected.iter().all(|wanted| rest.any(|step| step == wanted)), "{steps:#?}");
}

#[test]
fn a_nested_call_is_prescanned_and_then_substituted() {
    let explanation = explain(c(&format!("{MIN}min(min(a, b), c)")), Question::line(2));
    let expected = "\
result     ((((a) < (b) ? (a) : (b))) < (c) ? (((a) < (b) ? (a) : (b))) : (c))

call       min(min(a, b), c)  [a.c:2]
│ definition #define min(X, Y) ((X) < (Y) ? (X) : (Y))  [a.c:1]
│ argument   X = min(a, b)
│ argument   Y = c
│ prescan    the macros in X are replaced first
│ call       min(a, b)
│ │ definition #define min(X, Y) ((X) < (Y) ? (X) : (Y))  [a.c:1]
│ │ argument   X = a
│ │ argument   Y = b
│ │ substitute ((a) < (b) ? (a) : (b))
│ │              ~     ~     ~     ~
│ │ rescan     there are no more macros
│ │ result     ((a) < (b) ? (a) : (b))
│ prescanned min(((a) < (b) ? (a) : (b)), c)
│                ~~~~~~~~~~~~~~~~~~~~~~~
│ substitute ((((a) < (b) ? (a) : (b))) < (c) ? (((a) < (b) ? (a) : (b))) : (c))
│              ~~~~~~~~~~~~~~~~~~~~~~~     ~     ~~~~~~~~~~~~~~~~~~~~~~~     ~
│ rescan     there are no more macros
│ result     ((((a) < (b) ? (a) : (b))) < (c) ? (((a) < (b) ? (a) : (b))) : (c))
";
    assert_eq!(text(&explanation, Layout::new()), expected);
    assert_eq!(explanation.place(1).unwrap().to_string(), "a.c:1:9");
}

#[test]
fn a_column_picks_one_call() {
    let steps = outline(c(&format!("{MIN}min(min(a, b), c) min(d, e)")), Question::line(2).with_column(6));
    assert_eq!([&steps[0], &steps[steps.len() - 1]], ["call min(a, b)", ".result ((a) < (b) ? (a) : (b))"]);
}

#[test]
fn any_line_of_a_call_leads_to_the_call() {
    check(&format!("{MIN}min(1,\n2)"), &["call min(1, 2)"]);
}

#[test]
fn a_call_may_take_its_arguments_from_beyond_the_macro_that_names_it() {
    let expected = ["call f", ".call g(2)", "..note the arguments reach past the end of `f`", ".result [2]"];
    check("#define f g\n#define g(x) [x]\nf(2)", &expected);
}

#[test]
fn each_name_that_stays_has_its_reason() {
    check("#define f(x) x\nf + 1", &["unexpanded `f` is a macro, but no `(` follows it"]);
    check("#define s (1 + s)\ns", &[".unexpanded `s` is a macro, but it is already being expanded"]);
    check("#define N 1\n#define q(x) #x\nq(N)", &[".unexpanded `N` is a macro, but it is an operand of `#`"]);
    check("#define N 1\n#define p(x) x##2\np(N)", &[".unexpanded `N` is a macro, but it is an operand of `##`"]);
    check("#define N 1\n#undef N\nN", &["unexpanded `N` was undefined at a.c:2"]);
    check_line(c("N\n#define N 1"), 1, &["unexpanded `N` is not defined until a.c:2"]);
    check("x y", &["unexpanded not defined as a macro at line 1: `x`, `y`"]);
}

#[test]
fn a_wrong_call_is_not_taken_for_plain_text() {
    let mut faults = Vec::new();
    let explanation = c(&format!("{MIN}min(1)")).explain(&Question::line(2), |fault| faults.push(fault)).unwrap();
    assert_eq!((faults.len(), explanation.steps()[0].note()), (1, "`min` is a macro, but its call has an error"));
}

#[test]
fn a_condition_shows_its_values_and_is_blamed_for_the_lines_that_it_skips() {
    let code = "#define V 3\n#if defined(A) || V > 4 && B\none\n#elif V\ntwo\n#else\nthree\n#endif";
    let values = [
        ".value `A` is not defined",
        ".call V",
        ".value `B` is not defined, so it counts as 0",
        ".value the condition is 0 || 3 > 4 && B",
        ".result false, so the group is skipped",
    ];
    check_line(c(code), 2, &values);
    check_line(c(code), 3, &values);
    let lead = "skipped this line is in a group that is skipped, because";
    check_line(c(code), 3, &[&format!("{lead} its condition is false: `#if defined(A) || V > 4 && B` on line 2")]);
    check_line(c(code), 7, &[&format!("{lead} an earlier group was taken, by `#elif V` on line 4")]);
}

#[test]
fn a_line_of_a_header_is_explained_each_time_that_it_is_read() {
    let code = "#define X 1\n#include \"x.def\"\n#undef X\n#define X 2\n#include \"x.def\"";
    let inspector = || Inspector::c(Source::text("a.c", code), &config(&[("x.def", "X\n")]));
    let steps = outline(inspector(), Question::line(1).with_file("x.def"));
    assert_eq!(steps.iter().filter(|step| step.starts_with(".result")).collect::<Vec<_>>(), [".result 1", ".result 2"]);
    check_line(inspector(), 2, &["directive #include \"x.def\"", ".note it finds x.def"]);

    let refusal = |question| inspector().explain(&question, no_fault).unwrap_err().message().to_owned();
    assert_eq!(refusal(Question::line(1).with_file("y.def")), "the file is never read");
    assert_eq!(refusal(Question::line(6)), "a.c has only 5 lines");
}

#[test]
fn a_text_is_read_after_the_file() {
    assert_eq!(outline(c(MIN), Question::text("min(p, 2)")).last().unwrap(), ".result ((p) < (2) ? (p) : (2))");
    assert_eq!(outline(cmake("set(a 1)"), Question::text("set(b ${a})")), ["command set(b 1)"]);
}

/// Each level calls the one below twice.
fn doubling(levels: usize) -> Inspector {
    let definitions = (1..=levels).map(|level| format!("#define m{level}(x) m{0}(x) m{0}(x)\n", level - 1));
    c(&format!("#define m0(x) x\n{}", definitions.collect::<String>()))
}

#[test]
fn a_long_trace_folds_to_a_screen_and_opens_on_request() {
    let explanation = explain(doubling(8), Question::text("m8(a)"));
    let folded = text(&explanation, Layout::new().with_style(Style::Colored));
    assert!(folded.lines().count() <= 48, "{folded}");

    let number: usize = folded.split("--step=").nth(1).unwrap().split(']').next().unwrap().parse().unwrap();
    let opened = text(&explanation, Layout::new().with_step(number));
    assert!(opened.starts_with(&format!("call       {}", explanation.steps()[number - 1].code())), "{opened}");
    assert_eq!(text(&explanation, Layout::new().with_depth(usize::MAX)).matches("call  ").count(), 511);
}

#[test]
fn a_trace_that_is_cut_says_so_and_still_has_its_result() {
    let explanation = explain(doubling(8), Question::text("m8(a)").with_max_steps(100));
    let calls = explanation.steps().iter().filter(|step| step.kind() == StepKind::Call).count();
    assert_eq!(calls as u64 + explanation.omitted(), 511);
    assert_eq!(explanation.steps().last().unwrap().code(), ["a"; 256].join(" "));
    assert!(text(&explanation, Layout::new()).contains("The trace was cut"));
}

#[test]
fn json_has_every_step_with_its_changed_bytes() {
    let document = json(|out| explain(c("#define f(x) é x\nf(1)"), Question::line(2)).write_json(out));
    assert_eq!((&document["version"], &document["steps"][0]["place"]["line"]), (&1.into(), &2.into()));
    let step = serde_json::json!({ "kind": "substitute", "depth": 1, "code": "é 1", "changed": [[3, 4]] });
    assert_eq!(document["steps"][3], step);
}

#[test]
fn source_text_can_drive_neither_a_terminal_nor_a_page() {
    let explanation = explain(c("#define f \"</script><img>\x1b[2J\"\nf"), Question::line(2));
    assert!(!text(&explanation, Layout::new()).contains('\x1b'));
    assert!(!written(|out| explanation.write_html(out)).contains("<img"));
}

#[test]
fn a_cmake_macro_shows_its_arguments_its_replaced_body_and_its_rounds() {
    let code = "macro(m a)\n foreach(x ${ARGN})\n  set(${a} ${x})\n endforeach()\nendmacro()\nm(v 1 2)";
    let expected = [
        "call m(v 1 2)",
        ".definition macro(m a)",
        ".argument a = v",
        ".argument ARGC = 3",
        ".argument ARGN = \"1;2\"",
        ".substitute the body, with the arguments in their places",
        "..substitute foreach(x 1;2)",
        "..substitute set(v ${x})",
        "..substitute endforeach()",
        ".command foreach(x 1 2)",
        "..round x = 1",
        "...command set(v 1)",
        "..round x = 2",
        "...command set(v 2)",
    ];
    assert_eq!(outline(cmake(code), Question::line(6)), expected);
    assert_eq!(outline(cmake(code), Question::line(3)), ["command set(v 1)", "command set(v 2)"]);
}

#[test]
fn a_cmake_line_that_never_runs_has_its_reason() {
    let lead = "skipped this line is never run, because";
    check_line(cmake("if(0)\n set(a)\nendif()"), 2, &[&format!("{lead} the condition on line 1 is false")]);
    let uncalled = format!("{lead} the function on line 1 is never called, or ends before it");
    check_line(cmake("function(f)\n set(a)\nendfunction()"), 2, &[&uncalled]);

    let mut faults = Vec::new();
    cmake("message(FATAL_ERROR no)\nset(a)").explain(&Question::line(2), |fault| faults.push(fault)).unwrap();
    assert_eq!(faults[0].message(), "the code ends here with a fatal error: no");
}

#[test]
fn the_results_of_a_long_chain_stay_within_the_bound_of_the_trace() {
    let links: String = (0..200).map(|link| format!("#define M{link} M{}\n", link + 1)).collect();
    let result = "abcdefghijklmno ".repeat(4000);
    let code = format!("{links}#define M200 {result}\nM0\n");
    let explanation = c(&code).explain(&Question::line(202).with_max_steps(1000), no_fault).unwrap();
    let bytes: usize = explanation.steps().iter().map(|step| step.code().len()).sum();
    assert!(bytes < 2 << 20, "{bytes}");
    assert_eq!(explanation.steps().last().unwrap().code(), result.trim_end());
}
