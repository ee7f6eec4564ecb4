//! Listing, changing and expanding macros while a run goes on.

use cppx::{Limit, Preprocessor};
use pretty_assertions::assert_eq;

use super::{config, doubling, line_and_column, rest, start, words};

fn expand(run: &mut Preprocessor, text: &str) -> String {
    run.expand(text).map_or_else(|error| format!("[{}]", error.message()), |tokens| run.join(&tokens))
}

#[test]
fn macros_are_listed_as_they_are_after_the_latest_token() {
    let mut run = start("#define B(x, ...) x ## 1\n#define A\nfirst\n#undef A\n#define C()", &config());
    let own = |run: &mut Preprocessor| run.macros().into_iter().filter(|it| !it.is_predefined()).collect::<Vec<_>>();
    run.next_token();
    let [a, b] = &own(&mut run)[..] else { panic!("there are two macros") };
    assert_eq!((a.name(), a.parameters(), a.body()), ("A", None, &[][..]));
    assert_eq!((b.parameters().unwrap().join(" "), b.is_variadic()), ("x __VA_ARGS__".into(), true));
    assert_eq!([run.join(b.body()), line_and_column(&run, b.location())], ["x ## 1", "1:9"]);
    rest(&mut run);
    assert_eq!(own(&mut run).iter().map(|it| it.name()).collect::<Vec<_>>(), ["B", "C"]);
}

#[test]
fn predefined_macros_can_be_seen_and_changed_before_the_first_token() {
    let mut run = start("A B __STDC__ linux", &config().with_macro("A=1").with_macro("B").without_macro("B"));
    assert!(run.definition("__STDC__").unwrap().is_predefined());
    assert!(run.is_defined("__LINE__") && run.definition("__LINE__").is_none() && !run.is_defined("B"));
    run.define("A=2").unwrap();
    run.undefine("__STDC__").unwrap();
    run.undefine("linux").unwrap();
    assert_eq!(words(&mut run), "2 B __STDC__ linux");
}

#[test]
fn a_change_holds_from_the_next_token_even_inside_an_expansion() {
    let mut run = start("#define ID(x) x\n#define OLD 0\n#define ALL ID(a NEW) OLD\nALL\n__LINE__ F(1)", &config());
    run.next_token();
    run.define("NEW=new").unwrap();
    run.define("F(x)=<x>").unwrap();
    run.undefine("OLD").unwrap();
    assert_eq!(words(&mut run), "new OLD 5 < 1 >");
}

#[test]
fn a_faulty_definition_changes_nothing_and_does_not_fail_the_run() {
    let mut run = start("F", &config().with_macro("F=1").with_flags(["-Werror"]).unwrap());
    assert_eq!(run.define("F(x)=#y").unwrap_err().message(), "'#' is not followed by a macro parameter");
    assert_eq!(run.undefine("1").unwrap_err().message(), "macro names must be identifiers");
    assert_eq!(expand(&mut run, "F"), "1");
    run.define("F=2").unwrap();
    assert_eq!((words(&mut run), run.failed()), ("2".into(), false));
}

#[test]
fn text_is_expanded_as_if_no_expansion_were_in_progress() {
    let mut run = start("#define A a A b\n#define F(x) [x]\nA (1)", &config());
    run.next_token();
    assert_eq!(expand(&mut run, "A F(\n2 // c\n) F"), "a A b [2] F");
    assert_eq!(words(&mut run), "A b ( 1 )");
}

#[test]
fn expanding_text_leaves_no_mark_on_the_run() {
    let mut run = start("#define F(x) x\na __COUNTER__ p", &config().with_limit(Limit::Calls, 1000));
    run.next_token();
    assert_eq!(
        expand(&mut run, "__COUNTER__ __COUNTER__ _Pragma(\"GCC poison p\") __LINE__ __FILE__"),
        "0 1 2 \"main.c\""
    );
    assert_eq!(expand(&mut run, "F(1"), "[unterminated argument list invoking macro \"F\"]");
    assert_eq!(expand(&mut run, "__has_include(<stddef.h>)"), "1");
    assert_eq!((words(&mut run), run.failed()), ("0 p".into(), false));
}

#[test]
fn limits_hold_for_text_that_is_expanded() {
    let mut run = start(&doubling("x"), &config().with_limit(Limit::Memory, 1 << 20));
    rest(&mut run);
    assert!(expand(&mut run, "E40").contains("-fmax-memory"));
    assert_eq!(expand(&mut run, "E1"), "x x");
}
