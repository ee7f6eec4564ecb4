//! Random macros. Whatever they are, the tools agree with an ordinary run.

use cppx::inspect::{Question, StepKind};
use fastrand::Rng;

use super::select::select;
use super::{c, config, tokens};

/// Four definitions, and a line that uses them.
fn program(rng: &mut Rng) -> String {
    let mut words = |own: &str, most| {
        let choices: Vec<_> =
            own.split(' ').chain("A B f g f( g( ( ) ) , + - * ; 1 i++ if(i) { } [ ]".split(' ')).collect();
        let picked = (0..rng.usize(1..=most)).map(|_| choices[rng.usize(..choices.len())]);
        picked.collect::<Vec<_>>().join(" ")
    };
    let [a, b, line] = [(); 3].map(|()| words("f(A) g(B,1) f(i++) g(1+i,f(A))", 5));
    let (f, g) = (words("x x x #x x##1 g(x,x)", 6), words("x y y y##x f(y)", 6));
    format!("#define A {a}\n#define B {b}\n#define f(x) {f}\n#define g(x, y) {g}\n{line}\n")
}

fn programs() -> impl Iterator<Item = (String, Option<Vec<String>>)> {
    (0..400).map(|seed| program(&mut Rng::with_seed(seed))).map(|code| {
        let expected = tokens(&code, &config(&[]));
        (code, expected)
    })
}

#[test]
fn an_explanation_ends_in_the_real_result_and_a_profile_counts_it() {
    let mut compared = 0;
    for (code, expected) in programs() {
        let explanation = c(&code).explain(&Question::line(5), drop).unwrap();
        let profile = c(&code).profile(drop).unwrap();
        assert!(c(&code).lint(drop).unwrap().iter().all(|finding| finding.place().line() <= 5), "{code}");
        let Some(expected) = expected else { continue };
        assert_eq!(profile.run().work(), expected.len() as u64, "{code}");
        let result = str::from_utf8(explanation.result().unwrap()).unwrap();
        assert_eq!(tokens(result, &config(&[])).as_ref(), Some(&expected), "{code}");
        if let Some(line) = explanation.steps().iter().find(|step| step.kind() == StepKind::Line) {
            assert_eq!(tokens(line.code(), &config(&[])), Some(expected), "{code}");
            compared += 1;
        }
    }
    assert!(compared > 50, "{compared}");
}

#[test]
fn a_selective_expansion_keeps_the_meaning() {
    for (code, expected) in programs().filter(|(_, expected)| expected.is_some()) {
        assert_eq!(tokens(&select(&code, &config(&[]).with_main_file_only()).0, &config(&[])), expected, "{code}");
        for names in [&["A"][..], &["f"], &["B", "g"]] {
            let (text, _) = select(&code, &config(&[]).with_expand_only(names.iter().copied()));
            assert_eq!(tokens(&text, &config(&[])), expected, "{names:?}\n{code}\n{text}");
        }
    }
}

#[test]
fn the_linter_takes_any_fragments_of_statements() {
    let pieces: Vec<_> =
        "if(c) if else for(int|t=0;t<a;t++) while(a) do try catch { } ({ }) ( ) [ ] ; ; , a a a t t int|t \
        T|*t (*t) = ++ * + :: < > : ? . sizeof struct case assert(a) f(t++) g(t) g(t=1) h"
            .split(' ')
            .collect();
    let mut rules = std::collections::BTreeSet::new();
    for seed in 0..600 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut soup = |most| {
            let length = random.usize(1..most);
            (0..length).map(|_| random.choice(&pieces).unwrap().replace('|', " ")).collect::<Vec<_>>().join(" ")
        };
        let definitions =
            format!("#define assert(e)\n#define f(a) {}\n#define g(a) {}\n#define h {}", soup(9), soup(9), soup(5));
        let code = format!("{definitions}\nint t; if (c) h; else f({}) {}\n#if {}\n#endif", soup(4), soup(20), soup(5));
        rules.extend(c(&code).lint(drop).unwrap().iter().map(|finding| finding.rule()));
    }
    assert!(rules.len() >= 6, "{rules:?}");
}
