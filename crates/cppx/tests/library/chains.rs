//! The macros and arguments behind a token.

use cppx::{Limit, Preprocessor, Token};
use pretty_assertions::assert_eq;

use super::{config, doubling, line_and_column, rest, start, words};

fn describe(run: &Preprocessor, token: Token) -> String {
    let links = run.chain(token).unwrap().map(|link| match link.parameter() {
        Some(parameter) => format!(" {}.{parameter}", link.name()),
        None => format!(" {}", link.name()),
    });
    format!("{}:{}", run.text(token), links.collect::<String>())
}

#[track_caller]
fn check(source: &str, expected: &[&str]) {
    let mut run = start(source, &config().with_chains(true));
    assert_eq!(rest(&mut run).into_iter().map(|token| describe(&run, token)).collect::<Vec<_>>(), expected);
}

#[test]
fn a_macro_that_finished_during_a_prescan_is_in_the_chain() {
    check("#define ONE 1\n#define F(x) -x\n#define G F(ONE)\na G", &["a:", "-: F G", "1: ONE F.x G"]);
}

#[test]
fn an_argument_is_followed_through_each_macro_that_passes_it_on() {
    check("#define G(p, ...) __VA_ARGS__ p\n#define F(x) G(k, x)\nF(a)", &["a: G.__VA_ARGS__ F.x", "k: G.p F"]);
}

#[test]
fn made_tokens_have_chains() {
    check("#define F(x) a##x x##b #x __LINE__\nF(1)", &["a1: F", "1b: F.x", "\"1\": F", "2: __LINE__ F"]);
}

#[test]
fn a_call_may_run_past_the_end_of_a_body() {
    check("#define F(x, y) x y\n#define OPEN F(a,\nOPEN b)", &["a: F.x OPEN", "b: F.y"]);
}

#[test]
fn a_link_has_the_places_of_the_call_and_the_definition() {
    let mut run = start("#define A 1\n#define B  A\n  B", &config().with_chains(true));
    let token = run.next_token().unwrap();
    let places =
        run.chain(token).unwrap().map(|link| [link.called_at(), link.defined_at()].map(|at| line_and_column(&run, at)));
    assert_eq!(places.collect::<Vec<_>>(), [["2:12", "1:9"], ["3:3", "2:9"]]);
    assert_eq!(line_and_column(&run, token.written_at()), "1:11");
}

#[test]
fn there_are_no_chains_unless_they_are_asked_for() {
    let mut run = start("#define A 1\nA", &config());
    let token = run.next_token().unwrap();
    assert!(run.chain(token).is_none());
}

#[test]
fn chains_change_no_diagnostic() {
    let source =
        "#define P(a, b) a ## b\n#define Q(x) P(x, +) P(1)\n#define R Q(-) _Pragma(\"GCC error \\\"e\\\"\")\nR";
    let [without, with] = [false, true].map(|chains| {
        let mut run = start(source, &config().with_chains(chains));
        rest(&mut run);
        run.take_diagnostics()
    });
    assert_eq!(without.len(), 3);
    assert_eq!(without, with);
}

#[test]
fn old_chains_are_forgotten_to_bound_the_memory() {
    let config = config().with_chains(true).with_limit(Limit::Memory, 400_000);
    let mut run = start(&(doubling("x") + &"E4 ".repeat(2000)), &config);
    let tokens = rest(&mut run);
    assert_eq!((tokens.len(), run.failed()), (32_000, false));
    assert!(run.chain(tokens[0]).is_none());
    assert_eq!(describe(&run, tokens[31_500]), "x: E0 E1 E2 E3 E4");
}

#[test]
fn one_expansion_whose_chains_outgrow_the_memory_is_an_error() {
    for seed in ["x", ""] {
        let config = config().with_chains(true).with_limit(Limit::Memory, 400_000);
        assert!(words(&mut start(&(doubling(seed) + "E40"), &config)).ends_with("-fmax-memory=N]"));
    }
}
