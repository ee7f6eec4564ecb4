//! What the SARIF specification and GitHub's code scanning ask of a report.

use cppx::Source;
use cppx::inspect::{Findings, Inspector, Rule};
use pretty_assertions::assert_eq;
use serde_json::{Value, json};

use super::{c, cmake, config, json, no_fault};

const MIN: &str = "#define min(a, b) ((a) < (b) ? (a) : (b))\n";

fn run_of(findings: &Findings) -> Value {
    json(|out| findings.write_sarif(out))["runs"][0].take()
}

fn results(code: &str) -> Value {
    run_of(&c(&format!("{MIN}{code}")).lint(no_fault).unwrap())["results"].take()
}

/// The start line and column, and the end line and column.
fn region(result: &Value) -> Value {
    let region = &result["locations"][0]["physicalLocation"]["region"];
    ["startLine", "startColumn", "endLine", "endColumn"].iter().map(|name| region[name].clone()).collect()
}

#[test]
fn every_rule_has_descriptions_and_help_that_a_code_host_can_show() {
    let run = run_of(&Findings::new());
    let rules = run["tool"]["driver"]["rules"].as_array().unwrap();
    assert_eq!(rules.len(), Rule::all().count());
    assert_eq!([&rules[0]["id"], &rules[0]["name"]], ["repeated-side-effect", "RepeatedSideEffect"]);
    for rule in rules {
        for part in ["shortDescription", "fullDescription", "help"] {
            let text = rule[part]["text"].as_str().unwrap();
            assert!(text.ends_with('.') && text.len() <= 1024 && !text.contains(['{', '}']), "{text}");
        }
    }
}

#[test]
fn a_region_has_both_ends_in_utf_16_code_units() {
    assert_eq!(run_of(&Findings::new())["columnKind"], "utf16CodeUnits");
    assert_eq!(region(&results("\t\"é😀\" min(i++, 1);")[0]), json!([2, 8, 2, 11]));
    assert_eq!(region(&results(&format!("\"{}\"min(i++, 1);", "é".repeat(5000)))[0]), json!([2, 5003, 2, 5006]));

    let in_cmake = |code| region(&run_of(&cmake(code).lint(no_fault).unwrap())["results"][0]);
    assert_eq!(in_cmake("macro(m)\r\nif(é OR ARGC)\r\nendif()\nendmacro()"), json!([2, 9, 2, 13]));
    assert_eq!(in_cmake("macro(m)\nmessage(\"é\\\n${ARGV1}\")\nendmacro()"), json!([2, 9, 3, 10]));
}

#[test]
fn code_in_a_message_is_no_placeholder_and_no_link() {
    let result = &results("min(v[i++](0) + (T){0}.n, 1);")[0];
    let expected = "`v\\[i++\\](0) + (T){{0}}.n` has a side effect, and `min` may evaluate it twice. \
        To mend it, evaluate it into a variable before the call.\n[`min` is defined here](0).";
    assert_eq!([&result["message"]["text"], &result["relatedLocations"][0]["id"]], [&json!(expected), &json!(0)]);
}

#[test]
fn a_path_is_a_uri_and_a_result_names_its_rule_both_ways() {
    let findings =
        Inspector::c(Source::text("./a b/c:é#.c", format!("{MIN}min(i++, 1);")), &config(&[])).lint(no_fault);
    let run = run_of(&findings.unwrap());
    let result = &run["results"][0];
    let expected = json!({ "uri": "a%20b/c%3A%C3%A9%23.c", "uriBaseId": "%SRCROOT%" });
    assert_eq!(result["locations"][0]["physicalLocation"]["artifactLocation"], expected);
    assert_eq!(run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize]["id"], result["ruleId"]);
}

#[test]
fn a_fingerprint_stays_when_its_line_moves_and_differs_between_like_lines() {
    let (before, after) = (results("min(i++, 1);\nmin(i++, 1);"), results("\n\n  min(i++,  1);"));
    assert_eq!(before[0]["partialFingerprints"], after[0]["partialFingerprints"]);
    assert_ne!(before[0]["partialFingerprints"], before[1]["partialFingerprints"]);
}

#[test]
fn a_run_with_an_error_is_marked_as_failed_and_keeps_its_results() {
    let mut findings = c(&format!("{MIN}#warning fine\nmin(i++, 1);")).lint(drop).unwrap();
    let clean = json!([{ "executionSuccessful": true, "toolExecutionNotifications": [] }]);
    assert_eq!(run_of(&findings)["invocations"], clean);

    findings.merge(c("\n#include \"absent.h\"").lint(drop).unwrap());
    findings.merge(Findings::of_failure(cmake("macro(").lint(drop).unwrap_err()));
    let run = run_of(&findings);
    let invocation = &run["invocations"][0];
    let notifications = invocation["toolExecutionNotifications"].as_array().unwrap();
    assert_eq!(invocation["executionSuccessful"], false);
    assert_eq!((notifications.len(), run["results"].as_array().unwrap().len()), (2, 1));
    assert_eq!(notifications[0]["locations"][0]["physicalLocation"]["region"]["startLine"], 2);
    assert!(notifications[0]["message"]["text"].as_str().unwrap().contains("absent.h"));
}
