//! Each rule for CMake, with the code that breaks it and the code that only looks as if it did.

use cppx::inspect::Rule;
use pretty_assertions::assert_eq;

use super::{cmake, no_fault};

/// Each harmful text breaks the rule alone, and each harmless one breaks none, when it stands for the `…` of `frame`.
/// A `|` is the end of a line.
#[track_caller]
fn check(rule: Rule, frame: &str, harmful: &[&str], harmless: &[&str]) {
    let cases = harmful.iter().map(|code| (code, vec![rule])).chain(harmless.iter().map(|code| (code, vec![])));
    let wrong = cases.filter(|(code, expected)| {
        let findings = cmake(&frame.replace('…', code).replace('|', "\n")).lint(no_fault).unwrap();
        !findings.iter().map(|finding| finding.rule()).eq(expected.iter().copied())
    });
    assert_eq!(wrong.collect::<Vec<_>>(), []);
}

const MACRO: &str = "macro(m p)|…|endmacro()";
const FUNCTION: &str = "function(f p)|…|endfunction()";

#[test]
fn an_argument_of_a_macro_is_no_variable() {
    let harmful = [
        "if(ARGC GREATER 1)|endif()",
        "if(DEFINED ARGV1)|endif()",
        "while(NOT p)|endwhile()",
        "foreach(x IN LISTS ARGN)|endforeach()",
        "list(LENGTH ARGV n)",
        "set(x ${ARGV${i}})",
    ];
    let harmless = ["if(${p})|endif()", "set(p ${p})|if(p)|endif()", "if(x STREQUAL p)|endif()", "message(ARGN)"];
    check(Rule::ArgumentAsVariable, MACRO, &harmful, &harmless);
    check(Rule::ArgumentAsVariable, FUNCTION, &[], &harmful);
}

#[test]
fn a_parameter_that_every_caller_has_as_a_variable_does_no_harm() {
    let frame = "macro(m p)|if(p)|endif()|endmacro()|…";
    check(Rule::ArgumentAsVariable, frame, &["m(${q})", "m(${p})|M(1)"], &["m(${p})"]);
}

#[test]
fn a_return_in_a_macro_counts_unless_it_is_plainly_meant_for_the_caller() {
    let harmless = [
        "function(inner)|return()|endfunction()",
        "set(${p}_FOUND FALSE)|return()",
        "set(r 1 PARENT_SCOPE)|return()",
        "message(SEND_ERROR no)|return()",
        "return() # cppx-lint: disable=return-in-macro",
    ];
    check(Rule::ReturnInMacro, MACRO, &["return()", "if(x)|RETURN()|endif()"], &harmless);
    check(Rule::ReturnInMacro, FUNCTION, &[], &["return()"]);
}

#[test]
fn an_optional_argument_needs_a_check_of_the_count() {
    let harmless = ["set(x ${ARGV0})", "if(${ARGC} GREATER 1)|set(x ${ARGV1})|endif()", "set(x [[${ARGV1}]])"];
    for frame in [MACRO, FUNCTION] {
        check(Rule::UncheckedArgv, frame, &["set(x ${ARGV1})", "set(x \"${ARGV2}\")|set(y ${ARGV2})"], &harmless);
    }
}

#[test]
fn a_range_must_count_upward_from_zero_or_more() {
    let harmful = ["-1", "5 1", "9 0 -1", "a", "1 2 3 4"];
    let harmless = ["0", "1 1", "1 9 2", "${n} 0"];
    check(Rule::UndefinedRange, "foreach(i RANGE …)|endforeach()", &harmful, &harmless);
}

#[test]
fn an_end_must_repeat_its_opening_or_be_empty() {
    let harmful = ["macro(a)|endmacro(b)", "foreach(i 1)|endforeach(j)", "if(A)|endif(NOT A)", "while(A)|endwhile(B)"];
    let harmless = ["function(a x)|endfunction(a)", "foreach(i 1)|endforeach()", "if(NOT A)|else()|endif(NOT A)"];
    check(Rule::MismatchedEnd, "…", &harmful, &harmless);
}

#[test]
fn code_is_never_run_and_code_that_does_not_parse_is_refused_with_its_line() {
    assert!(cmake("message(FATAL_ERROR no)\ninclude(missing)").lint(no_fault).unwrap().is_empty());
    assert_eq!(cmake("set(a)\nset(").lint(no_fault).unwrap_err().place().unwrap().line(), 2);
}

#[test]
fn a_check_that_stops_early_says_so() {
    let code = format!("macro(m)\n{}endmacro()", "return()\n".repeat(10_001));
    let mut notes = Vec::new();
    let findings = cmake(&code).lint(|note| notes.push(note)).unwrap();
    assert_eq!((findings.iter().len(), notes[0].message()), (10_000, "the check stopped after 10000 findings"));
}
