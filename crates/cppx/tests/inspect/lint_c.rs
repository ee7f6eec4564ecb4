//! Each rule for C, with the calls that break it and the ones that only look as if they did.

use cppx::Source;
use cppx::inspect::{Findings, Inspector, Rule};
use pretty_assertions::assert_eq;

use super::{c, config, json, no_fault};

const MIN: &str = "#define min(a, b) ((a) < (b) ? (a) : (b))\n";

fn places(findings: &Findings) -> Vec<String> {
    findings.iter().map(|finding| format!("{} {}", finding.place(), finding.rule().name())).collect()
}

/// After the definitions, each harmful use breaks the rule alone, and each harmless one breaks none.
#[track_caller]
fn check(rule: Rule, definitions: &str, harmful: &[&str], harmless: &[&str]) {
    let cases = harmful.iter().map(|code| (code, vec![rule])).chain(harmless.iter().map(|code| (code, vec![])));
    let wrong = cases.filter(|(code, expected)| {
        let findings = c(&format!("{definitions}\n{{ {code} }}")).lint(no_fault).unwrap();
        !findings.iter().map(|finding| finding.rule()).eq(expected.iter().copied())
    });
    assert_eq!(wrong.collect::<Vec<_>>(), []);
}

#[test]
fn a_side_effect_counts_where_it_may_be_evaluated_twice() {
    let definitions = "#define min(a, b) ((a) < (b) ? (a) : (b))
        #define least min
        #define safe(a) ({ __typeof__(a) t = (a); t * t + sizeof(a) + sizeof (a)[0]; })
        #define either(c, a) ((c) ? (a) : -(a))
        #define branch(c, a) do { if (c) f(a); else g(a); } while (0)
        #define log(a) (puts(#a), (a))
        #define drop(a) 0
        #define fold(a) (__builtin_constant_p(a) ? (a) * (a) : square(a))";
    let harmful = ["min(i++, 2);", "min(1, *--p);", "min(p = p->next, 2);", "min(getc(f), 9);", "least(n += 2, 0);"];
    let harmless = [
        "min(i, f(j));",
        "min(ack = box->ack, 2);",
        "safe(i++);",
        "either(c, i++);",
        "branch(c, i++);",
        "log(i++);",
        "drop(min(i++, 1));",
        "sizeof(min(i++, 1));",
        "fold(i++);",
        "min(a == b, c <= d);",
    ];
    check(Rule::RepeatedSideEffect, definitions, &harmful, &harmless);
}

#[test]
fn an_argument_counts_where_its_operator_loses_an_operand() {
    let definitions = "#define twice(x) (x * 2)
        #define minus(x) (9 - x)
        #define not(x) (!x)
        #define field(p) (p->f)
        #define pass(x) f(x, 1)
        #define byte(x) ((unsigned char)x)
        #define masked(x) (x & 0xff)
        #define wide(x) ((long)x)
        #define words(p) ((int *)p)
        #define bytes(p) ((u8 *)p)";
    let harmful = [
        "twice(a + 1);",
        "twice(c ? 1 : 0);",
        "minus(a - b);",
        "not(a == b);",
        "not(a + b == 0);",
        "field(*q);",
        "byte(a + b);",
        "words(p + 4);",
    ];
    let harmless = [
        "twice(a);",
        "twice((a + 1));",
        "twice(a * b);",
        "twice(-a);",
        "minus(a * b);",
        "not(p->n != 0);",
        "field(a.b[i + 1]);",
        "pass(a + b);",
        "byte((word)*p);",
        "byte(c ? 7 : 6);",
        "masked(c ? 1 : 0);",
        "wide(a * b);",
        "bytes(p + 4);",
    ];
    check(Rule::UnparenthesizedArgument, definitions, &harmful, &harmless);
}

#[test]
fn a_long_argument_is_quoted_by_its_ends() {
    let findings = c(&format!("#define twice(x) (x * 2)\ntwice(first{} + last)", " + a".repeat(99))).lint(no_fault);
    let reason = findings.unwrap().iter().next().unwrap().reason().to_owned();
    assert!(reason.len() < 200 && reason.contains("in `first + a") && reason.ends_with("a + last * 2`"), "{reason}");
}

#[test]
fn a_body_counts_where_its_operator_loses_an_operand() {
    let definitions = "#define SIZE N + 1\n#define FLAGS A | B\n#define TEXT char *\n#define HALF(x) (x) / 2";
    let harmful = ["SIZE * 2;", "n - SIZE;", "x & FLAGS;", "~FLAGS;", "9 / HALF(n);"];
    let harmless = ["a[SIZE];", "n = SIZE;", "n + SIZE;", "f(SIZE, FLAGS);", "FLAGS | C;", "TEXT p;", "HALF(n) + 1;"];
    check(Rule::UnparenthesizedBody, definitions, &harmful, &harmless);
}

#[test]
fn several_statements_count_under_an_unbraced_head() {
    let definitions = "#define two() f(); g()\n#define one() do { f(); g(); } while (0)\n#define ended() f();";
    let harmful = ["if (c) two();", "if (c) h(); else two();", "while (c) two();", "for (;;) two();"];
    let harmless = ["two();", "if (c) { two(); }", "if (c) one();", "if (c) ended();", "do h(); while (c); two();"];
    check(Rule::UnbracedStatements, definitions, &harmful, &harmless);
}

#[test]
fn a_comma_in_brackets_counts_unless_the_pieces_are_put_together_again() {
    let definitions = "#define swap(a, b) f(b, a)\n#define all(...) f(__VA_ARGS__)\n#define both(a, b) f(a, b)";
    let harmless = ["swap(v[(i, j)], k);", "swap(a < b, c > d);", "all((int[]){1, 2});", "both(v[i, j]);"];
    check(Rule::SplitArgument, definitions, &["swap(v[i, j]);", "swap((int[]){1, 2});"], &harmless);
}

#[test]
fn a_wrong_count_of_arguments_has_a_hint_at_the_comma() {
    for call in ["f(v[i, j])", "f((T){1, 2})", "f(pair<A, B>)"] {
        let mut faults = Vec::new();
        c(&format!("#define f(x) x\n{call}")).lint(|fault| faults.push(fault)).unwrap();
        assert!(faults[0].notes().iter().any(|note| note.message().contains("do not keep this comma")), "{faults:?}");
    }
}

#[test]
fn a_comment_turns_a_rule_off() {
    let code = "min(i++, 1); // cppx-lint: disable=repeated-side-effect\n\
        /* cppx-lint: disable */\nmin(i++, 2);\n\
        min(i++, 3); // cppx-lint: disable=split-argument\n";
    let lint = |lead: &str| places(&c(&format!("{MIN}{code}{lead}")).lint(no_fault).unwrap());
    assert_eq!(lint(""), ["a.c:5:1 repeated-side-effect"]);
    assert_eq!(lint("// cppx-lint: disable-file=repeated-side-effect"), [""; 0]);
}

#[test]
fn a_system_header_is_silent_but_a_call_of_its_macro_is_not() {
    let lint = |flag| {
        let config = config(&[("s/m.h", &format!("{MIN}min(i++, 1);\n"))]).with_flags([flag, "s"]).unwrap();
        places(&Inspector::c(Source::text("a.c", "#include <m.h>\nmin(j++, 1);"), &config).lint(no_fault).unwrap())
    };
    assert_eq!(lint("-isystem"), ["a.c:2:1 repeated-side-effect"]);
    assert_eq!(lint("-I"), ["a.c:2:1 repeated-side-effect", "s/m.h:2:1 repeated-side-effect"]);
}

#[test]
fn a_finding_has_its_rule_place_reason_and_mend_in_each_format() {
    let source = Source::text("a b.c", format!("{MIN} min(i++, 1);"));
    let findings = Inspector::c(source, &config(&[])).lint(no_fault).unwrap();
    let expected = serde_json::json!({ "version": 1, "findings": [{
        "rule": "repeated-side-effect",
        "place": { "file": "a b.c", "line": 2, "column": 2 },
        "reason": "`i++` has a side effect, and `min` may evaluate it twice",
        "mend": "evaluate it into a variable before the call",
        "related": [{ "note": "`min` is defined here", "place": { "file": "a b.c", "line": 1, "column": 9 } }],
    }] });
    assert_eq!(json(|out| findings.write_json(out)), expected);

    let run = &json(|out| findings.write_sarif(out))["runs"][0];
    let result = &run["results"][0];
    assert_eq!(run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize]["id"], result["ruleId"]);
    assert_eq!(result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "a%20b.c");
}

#[test]
fn a_rule_is_found_by_its_name() {
    assert!(Rule::all().all(|rule| Rule::from_name(rule.name()) == Some(rule)));
}

#[test]
fn an_expansion_with_thousands_of_side_effects_is_said_to_be_unchecked() {
    let code = format!("#define twice(x) ((x) + (x))\n#define block(x) {{ x }}\nblock({})", "twice(i++);".repeat(2000));
    let mut notes = Vec::new();
    let findings = super::c(&code).lint(|note| notes.push(note.to_string())).unwrap();
    assert!(!findings.is_empty());
    assert_eq!(notes, ["a.c:3:1: note: this expansion is too large to be checked"]);
}
