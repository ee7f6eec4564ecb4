//! The token stream.

use std::io;

use cppx::{Location, Severity, TokenKind};
use pretty_assertions::assert_eq;

use super::{config, doubling, line_and_column, rest, start, words};

#[test]
fn each_token_has_its_kind() {
    use TokenKind::*;
    let mut run = start("a 1.e+x L'c' u8\"s\" <<= @ /* c */ _Pragma(\"p\")", &config().with_flags(["-C"]).unwrap());
    let kinds: Vec<_> = rest(&mut run).iter().map(|token| token.kind()).collect();
    assert_eq!(kinds, [Identifier, Number, Character, String, Punctuator, Other, Comment, Pragma]);
}

#[test]
fn white_space_and_line_starts_pass_through_macros() {
    let mut run = start("#define E\n#define F(x) [x]\nE a(b) F( c)\nF(d\ne)f", &config());
    let tokens = rest(&mut run).into_iter().map(|token| {
        let lead = if token.starts_line() { "|" } else { &" "[..token.has_space_before().into()] };
        format!("{lead}{}", run.text(token))
    });
    assert_eq!(tokens.collect::<String>(), "|a(b) [c]|[d e]f");
}

#[test]
fn a_token_knows_where_it_was_written_and_where_it_was_expanded() {
    let mut run = start("#define F(x) x + x##1 #x\n  a F(b)", &config());
    let places = rest(&mut run).into_iter().map(|token| {
        let [written, expanded] = [token.written_at(), token.expanded_at()].map(|at| line_and_column(&run, at));
        format!("{} {written} {expanded}", run.text(token))
    });
    assert_eq!(places.collect::<Vec<_>>(), ["a 2:3 2:3", "b 2:7 2:5", "+ 1:16 2:5", "b1 2:7 2:5", "\"b\" 1:23 2:5"]);
}

#[test]
fn a_position_follows_line_directives_and_knows_system_headers() {
    let config = config().with_file("s/s.h", "system").with_flags(["-isystem", "s"]).unwrap();
    let mut run = start("#include <s.h>\n#line 70 \"other.y\"\n user", &config);
    let positions = rest(&mut run).into_iter().map(|token| run.position(token.written_at()).unwrap());
    let found: Vec<_> =
        positions.map(|at| (at.file().to_str().unwrap(), at.line(), at.offset(), at.is_system())).collect();
    assert_eq!(found, [("s/s.h", 1, 0, true), ("other.y", 70, 35, false)]);
}

#[test]
fn pragmas_come_in_order_with_the_tokens() {
    let mut run = start("#define P(x) b _Pragma(#x) c\na\n #pragma pack(1)\nP(two words) d\n#pragma last", &config());
    let tokens = rest(&mut run);
    let texts: Vec<_> = tokens.iter().map(|&token| run.text(token)).collect();
    assert_eq!(texts, ["a", "#pragma pack(1)", "b", "#pragma two words", "c", "d", "#pragma last"]);
    assert_eq!([1, 3].map(|index| line_and_column(&run, tokens[index].expanded_at())), ["3:2", "4:1"]);
}

#[test]
fn tokens_go_on_after_an_error_and_end_after_a_fatal_one() {
    let mut run = start("a\n#error no\nb\n#include <none.h>\nc", &config());
    let tokens = rest(&mut run);
    assert_eq!(run.join(&tokens), "a b");
    let found: Vec<_> = run.take_diagnostics().iter().map(|it| (it.severity(), it.place().unwrap().line())).collect();
    assert_eq!(found, [(Severity::Error, 2), (Severity::Fatal, 4)]);
    assert!(run.failed() && run.next_token().is_none() && run.take_diagnostics().is_empty());
}

#[test]
fn joined_tokens_do_not_run_together() {
    let mut run = start("#define F(x) x\nF(+)F(+)F(a)F(b)(c)", &config());
    let tokens = rest(&mut run);
    assert_eq!(run.join(&tokens), "+ +a b(c)");
}

#[test]
fn a_token_from_another_run_causes_no_panic() {
    let source: String = (0..5000).map(|n| format!("F(n{n}) ")).collect();
    let config = config().with_macro("F(x)=x").with_chains(true);
    let foreign = *rest(&mut start(&source, &config)).last().unwrap();
    let other = start("", &config);
    assert_eq!((other.spelling(foreign), &*other.join(&[foreign])), (&b""[..], ""));
    assert_eq!(other.chain(foreign).unwrap().count(), 0);
}

#[test]
fn a_location_survives_as_a_number_and_any_number_is_safe() {
    let mut run = start("#define A 1\nA", &config().with_chains(true));
    let at = run.next_token().unwrap().written_at();
    assert_eq!(Location::from_bits(at.to_bits()), at);
    assert_eq!([0, u64::MAX].map(|bits| run.position(Location::from_bits(bits))), [None, None]);
    for bits in (0..at.to_bits() + 999).chain((0..32).map(|shift| 3 << shift)).chain([u32::MAX.into()]) {
        let at = Location::from_bits(bits);
        assert_eq!(run.position(at).is_some(), run.place(at).is_some());
    }
}

#[test]
fn a_run_that_has_given_tokens_can_be_finished_but_not_written() {
    let mut run = start("#define A a b\nA\n#warning late\n#define LAST", &config());
    run.next_token();
    assert_eq!(run.write_text(io::sink(), drop).unwrap_err().kind(), io::ErrorKind::InvalidInput);
    let mut messages = String::new();
    run.scan(|diagnostic| messages += diagnostic.message());
    assert_eq!((&*messages, run.is_defined("LAST"), run.next_token()), ("#warning late", true, None));
}

#[test]
fn a_run_is_over_once_its_writer_has_failed() {
    let mut run = start(&(doubling("x") + "E20 after"), &config());
    assert_eq!(run.write_text(&mut [0; 9][..], drop).unwrap_err().kind(), io::ErrorKind::WriteZero);
    assert_eq!((run.next_token(), run.expand("E1").unwrap().len()), (None, 2));
}

#[test]
fn the_other_modes_give_their_own_tokens_or_say_that_they_have_none() {
    let under = |flag: &str| words(&mut start("#define A 1\nA", &config().with_flags([flag]).unwrap()));
    assert_eq!([under("-fdirectives-only"), under("-fpreprocessed"), under("-dD")], ["A", "A", "1"]);
    assert_eq!(under("-traditional-cpp"), "[traditional preprocessing gives text, and no tokens]");
}

/// With chains and callbacks, a run takes other paths through the engine.
#[test]
fn pulled_tokens_are_those_of_the_text() {
    let source = "#include <stdint.h>\n#include <float.h>\n#define S(...) #__VA_ARGS__ __VA_OPT__(,) __LINE__\n\
        #define X(...) S(__VA_ARGS__)\n#define f(a) a*g\n#define g(a) f(a)\n#define L __LINE__\n#define I(x) x\n\
        f(2)(9) X(INT64_C(1) -DBL_MAX f(f(1))) X()\nI(\nL\n#ifdef f\n__COUNTER__\n#endif\n) I(I)(3) I(I(I(S)))(\na\n)";
    let config = config().with_flags(["-P", "-ffreestanding"]).unwrap();
    let mut text = Vec::new();
    start(source, &config).write_text(&mut text, |diagnostic| panic!("{diagnostic}")).unwrap();
    let expected = words(&mut start(str::from_utf8(&text).unwrap(), &config));
    assert!(expected.contains("2 * 9 * g"));
    assert_eq!(words(&mut start(source, &config)), expected);
    let mut run = start(source, &config.with_chains(true));
    let watched: Vec<_> = std::iter::from_fn(|| run.next_token_with(&mut ())).collect();
    assert_eq!(watched.iter().map(|&token| run.text(token)).collect::<Vec<_>>().join(" "), expected);
}
