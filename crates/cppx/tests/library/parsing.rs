//! What a parser asks of a token: its punctuator, its number, and the words of a pragma.

use cppx::{Cache, Config, Diagnostic, Preprocessor, Punctuator, Severity, Style, Token, TokenKind};
use pretty_assertions::assert_eq;

use super::{config, excerpt, line_and_column, rest, start, words};

/// Each punctuator in its usual spelling, and `n` for each identifier.
fn folded(source: &str, flags: &[&str]) -> String {
    let mut run = start(source, &config().with_flags(flags).unwrap());
    let fold = |run: &Preprocessor, token| match (run.punctuator(token), run.identifier(token)) {
        (Some(punctuator), None) => punctuator.as_str(),
        (None, Some(_)) => "n",
        (None, None) => "_",
        both => panic!("{both:?}"),
    };
    rest(&mut run).into_iter().map(|token| fold(&run, token)).collect::<Vec<_>>().join(" ")
}

#[test]
fn digraphs_and_pastes_are_folded() {
    assert_eq!(folded("#define CAT(a, b) a##b\n<: :> <% %> %: %:%: CAT(<,%) -\\\n> 1 @", &[]), "[ ] { } # ## { -> _ _");
}

#[test]
fn named_operators_are_punctuators_only_where_the_language_has_them() {
    let names = "and and_eq bitand bitor compl not not_eq or or_eq xor xor_eq nor";
    for flags in [&["-xc++"][..], &["-xc++", "-fpreprocessed"]] {
        assert_eq!(folded(names, flags), "&& &= & | ~ ! != || |= ^ ^= n");
    }
    assert_eq!(folded("and not", &[]), "n n");
    assert_eq!(folded("and not", &["-xc++", "-fno-operator-names"]), "n n");
}

fn numbers(source: &str, config: &Config) -> Vec<usize> {
    let mut run = start(source, config);
    rest(&mut run).into_iter().filter_map(|token| run.identifier(token)).map(|name| name.index()).collect()
}

#[test]
fn keywords_keep_their_places_whatever_else_the_list_holds() {
    let config = config().with_keywords(["if", "12", "if", "defined", "café"]);
    assert_eq!(numbers("b 12 defined caf\\u00e9 i\\\nf a b", &config), [5, 3, 4, 0, 6, 5]);
    assert_eq!(words(&mut start("#if 12\nyes\n#endif", &config)), "yes");
}

#[test]
fn numbers_do_not_depend_on_the_earlier_runs_of_a_cache() {
    let config = config().with_cache(Cache::new()).with_keywords(["z"]);
    assert_eq!(numbers("a b c z", &config), [1, 2, 3, 0]);
    assert_eq!(numbers("z c b", &config), [0, 1, 2]);
}

#[test]
fn a_name_has_one_number_whether_its_token_or_its_spelling_comes_first() {
    let mut run = start("early late early", &config());
    let first = run.next_token().unwrap();
    let early = run.identifier(first);
    let late = run.identifier_named("late");
    assert_eq!(Some(run.identifier_named("early")), early);
    let later: Vec<_> = rest(&mut run).into_iter().map(|token| run.identifier(token)).collect();
    assert_eq!(later, [Some(late), early]);
}

/// The tokens, with the words of each directive in brackets. Those are asked for only once the run is over.
fn with_words(source: &str, config: &Config) -> String {
    let mut run = start(source, config);
    let mut shown = Vec::new();
    for token in rest(&mut run) {
        let words = run.directive_tokens(token);
        let located = |&word| format!("{}@{}", run.text(word), line_and_column(&run, word.written_at()));
        shown.push(match token.kind() {
            TokenKind::Pragma | TokenKind::IdentDirective => {
                format!("[{}]", words.iter().map(located).collect::<Vec<_>>().join(" "))
            }
            _ => run.text(token).into_owned(),
        });
    }
    assert!(!run.failed());
    shown.join(" ")
}

#[test]
fn the_words_of_a_pragma_are_where_they_were_written() {
    let source = "#define N 1\na\n  %: pragma x(N, /*c*/ \\\n\"s\")\nb _Pragma(\"y \\\"N\\\"\") c\n#pragma";
    assert_eq!(
        with_words(source, &config()),
        r#"a [x@3:13 (@3:14 N@3:15 ,@3:16 "s"@4:1 )@4:4] b [y@5:3 "N"@5:3] c []"#
    );
}

#[test]
fn macros_are_replaced_in_the_pragmas_that_the_caller_names() {
    let config = config().with_macro("unroll=no").with_expanded_pragma("GCC unroll").with_expanded_pragma("x");
    let source = "#define N N+1\n#pragma GCC unroll N ;\n#pragma GCC other N\n_Pragma(\"x N\")\n#undef N";
    let expected = "[GCC@2:9 unroll@2:13 N@1:11 +@1:12 1@1:13 ;@2:22] [GCC@3:9 other@3:13 N@3:19] \
                    [x@4:1 N@4:1 +@4:1 1@4:1]";
    assert_eq!(with_words(source, &config), expected);
}

#[test]
fn a_pragma_sees_the_macros_of_its_own_time_and_is_expanded_once() {
    let config = config().with_flags(["-fopenmp"]).unwrap().with_expanded_pragma("");
    let source = "#define ID(x) x\n#define N N+1\nID(a\n#pragma omp for N __COUNTER__\n#undef N\n) __COUNTER__";
    assert_eq!(words(&mut start(source, &config)), "#pragma omp for N+1 0 a 1");
}

#[test]
fn runs_that_expand_other_pragmas_do_not_replay_each_other() {
    let plain = config().with_cache(Cache::new()).with_file("a.h", "#pragma x N").with_flags(["-P", "-DN=1"]).unwrap();
    let expanding = plain.clone().with_expanded_pragma("x");
    for (config, expected) in [(&plain, "#pragma x N"), (&expanding, "#pragma x 1")].repeat(4) {
        let mut text = Vec::new();
        start("#include \"a.h\"", config).write_text(&mut text, drop).unwrap();
        assert_eq!(String::from_utf8(text).unwrap().trim(), expected);
    }
}

#[test]
fn ident_comes_in_order_if_it_is_asked_for() {
    let source = "a\n#ident \"one\"\nb\n#sccs \"two\"";
    assert_eq!(with_words(source, &config()), "a b");
    assert_eq!(with_words(source, &config().with_ident_directives(true)), r#"a ["one"@2:8] b ["two"@4:7]"#);
}

#[test]
fn a_range_covers_a_token_as_it_is_written() {
    let source = "#define CAT(a, b) a ## b\r\nna\\\r\nme caf\\u00e9 CAT(left, 1) R\"(\r\n)\"\n# pragma  x /**/ y // c";
    let mut run = start(source, &config());
    let written: Vec<_> = rest(&mut run).into_iter().map(|it| excerpt(&run, source, run.written_range(it))).collect();
    assert_eq!(written, ["na\\\r\nme", "caf\\u00e9", "left", "R\"(\r\n)\"", "# pragma  x /**/ y"]);
}

#[test]
fn a_token_that_is_made_has_the_range_of_one_that_is_written() {
    let source = "#define S(x) #x\nS(one two) _Pragma(\"a b\")";
    let mut run = start(source, &config());
    let [string, pragma] = rest(&mut run)[..] else { panic!() };
    let tokens = [vec![string, pragma], run.directive_tokens(pragma).to_vec()].concat();
    let written: Vec<_> = tokens.into_iter().map(|it| excerpt(&run, source, run.written_range(it))).collect();
    assert_eq!(written, ["#", "_Pragma", "_Pragma", "_Pragma"]);
}

#[test]
fn a_token_survives_being_numbers() {
    let config = config().with_chains(true).with_ident_directives(true);
    let mut run = start("#define M a + 1 'c' \"s\" @\nM\n#pragma p\n#ident \"i\"", &config);
    for token in rest(&mut run) {
        assert_eq!(Token::from_bits(token.to_bits()), token);
    }
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let first = random.u64(..1 << 16) << 32 | random.u64(..1 << 20);
        let token = Token::from_bits([first, random.u64(..1 << 16), random.u64(..), random.u64(..12)]);
        run.directive_tokens(token);
        run.locate(Diagnostic::new(Severity::Error, "any"), token);
        assert!(run.identifier(token).is_none() || run.punctuator(token) != Some(Punctuator::Comma));
    }
}

#[test]
fn a_diagnostic_gets_its_includes_and_its_macros() {
    let config = config().with_file("a.h", "#define SIDE lenght\n#define ID(x) x\nID(SIDE)");
    let render = |config: &Config| {
        let mut run = start("\n#include \"a.h\"", config);
        let token = run.next_token().unwrap();
        let text = run.locate(Diagnostic::new(Severity::Error, "unknown"), token).render(Style::Plain);
        text.lines().filter(|line| !line.starts_with(' ')).collect::<Vec<_>>().join("\n")
    };
    let error = "In file included from main.c:2:\na.h:1:14: error: unknown";
    assert_eq!(render(&config), format!("{error}\na.h:3:1: note: expanded from here"));
    let notes = "a.h:3:4: note: in expansion of macro \"SIDE\"\na.h:3:1: note: passed to macro \"ID\" as \"x\"";
    assert_eq!(render(&config.with_chains(true)), format!("{error}\n{notes}"));
}
