use pretty_assertions::assert_eq;

use super::*;

fn lexer(source: &[u8], dialect: Dialect, vectors: Vectors) -> Lexer {
    Lexer::new(Arc::new(Text::new(source.to_vec())), Location(1), dialect, vectors)
}

fn all_tokens(mut lexer: Lexer, lexicon: &mut Lexicon, next: fn(&mut Lexer, &mut Lexicon) -> Token) -> Vec<Token> {
    let mut tokens = Vec::new();
    loop {
        match next(&mut lexer, lexicon) {
            token if !token.is_end() => tokens.push(token),
            _ if lexer.next_line() => {}
            _ => return tokens,
        }
    }
}

/// `expected` has `·` between the tokens.
#[track_caller]
fn check_in(dialect: Dialect, source: &str, expected: &str) {
    let mut lexicon = Lexicon::default();
    let tokens = all_tokens(lexer(source.as_bytes(), dialect, Vectors::best()), &mut lexicon, Lexer::next);
    assert_eq!(tokens.iter().map(|token| lexicon.display(token.symbol())).collect::<Vec<_>>().join("·"), expected);
}

#[track_caller]
fn check(source: &str, expected: &str) {
    check_in(Dialect::MODERN, source, expected);
}

#[test]
fn the_longest_punctuator_wins() {
    check("a+++++b<<=c->*d....e<=>%:%:%:", "a·++·++·+·b·<<=·c·->*·d·...·.·e·<=>·%:%:·%:");
    check("v<::n> a<::> b<:::c", "v·<·::·n·>·a·<:·:>·b·<:·::·c");
    check_in(Dialect::default(), "a::b<:c.*d", "a·:·:·b·<·:·c·.·*·d");
}

#[test]
fn a_number_takes_in_signs_dots_and_separators() {
    check("0xe+1 1.2.e-x .5f 1'000 0x1p-2 1+2", "0xe+1·1.2.e-x·.5f·1'000·0x1p-2·1·+·2");
    check_in(Dialect::default(), "1p-2 1'0'", "1p·-·2·1·'0'");
}

#[test]
fn a_splice_may_fall_anywhere() {
    check("na\\\nme +\\  \n= \"a\\\nb\" /\\\n* c *\\\n/ 1\\\n2 // d\\\ne\nf", "name·+=·\"ab\"·12·f");
}

#[test]
fn a_vertical_tab_is_a_blank_after_a_backslash() {
    check("a // b\\\x0b \nc\nd\\\x0b\n", "a·d");
}

#[test]
fn prefixes_and_suffixes_belong_to_the_literal() {
    check(r#"L"a" u8'b' U"\"" "s"_x Lx"a""#, r#"L"a"·u8'b'·U"\""·"s"_x·Lx·"a""#);
    check_in(Dialect::default(), r#"L'a' u"b" R"(c)" "s"_x"#, r#"L'a'·u·"b"·R·"(c)"·"s"·_x"#);
}

#[test]
fn a_raw_string_keeps_splices_and_trigraphs() {
    let dialect = Dialect { trigraphs: true, ..Dialect::MODERN };
    check_in(dialect, "u8\\\nR\"x(a\\\n)\" ??= )x\" ??= a??/\nb", "u8R\"x(a\\\n)\" ??= )x\"·#·ab");
}

#[test]
fn a_universal_character_name_is_the_character() {
    check("caf\\u00e9 café $a a\u{a0}b \\u12", "café·café·$a·a·\u{a0}·b·\\·u12");
}

#[test]
fn an_open_quote_takes_the_rest_of_its_line() {
    check("don't /* stop\nx", "don·'t /* stop·x");
}

#[test]
fn malformed_text_leaves_diagnostics() {
    for (source, expected) in [
        ("a /* b", (LexDiagnostic::UnterminatedComment, 2)),
        ("/* /* */", (LexDiagnostic::NestedComment, 3)),
        ("R\"(", (LexDiagnostic::UnterminatedRawString, 0)),
        ("a \\ \nb", (LexDiagnostic::BlankAfterBackslash, 2)),
        ("a??!", (LexDiagnostic::Trigraph(b'!'), 1)),
        ("\"%\"PRId8", (LexDiagnostic::ReservedSuffix, 3)),
    ] {
        let mut lexer = lexer(source.as_bytes(), Dialect::MODERN, Vectors::best());
        lexer.skip_line_by_tokens();
        assert_eq!(lexer.take_diagnostics(), [expected], "{source}");
    }
}

fn random_text(random: &mut fastrand::Rng, max_pieces: usize) -> String {
    const COMMON: &str = "a·b2·1·e·.·+·-·=·<·>·:·&·|·*·^·!·~·%·/·?·(·)·[·]·;·\n·\n· · ·  ·\t·\"s\"·'c'·/* c */·// c";
    const RARE: &str = "R·u8·#·#·%:·/*·*/·//·\"·'·\\·\\\n·\\ \n·\n·??/·é·$·@·`·\x7f·\0·__VA_ARGS__·\
        a_word_that_is_long_enough_to_reach_across_the_edge_of_any_window";
    let [common, rare] = [COMMON, RARE].map(|pieces| pieces.split('·').collect::<Vec<_>>());
    let rarity = random.u8(2..20);
    let mut text = String::new();
    for _ in 0..random.usize(..max_pieces) {
        let pieces = if random.u8(..rarity) == 0 { &rare } else { &common };
        text += pieces[random.usize(..pieces.len())];
    }
    text
}

/// The tokens with the starts of lines marked, taken in runs if that is asked for, and the diagnostics.
fn lex_lines(mut lexer: Lexer, lexicon: &mut Lexicon, in_runs: bool) -> (Vec<Token>, Vec<(LexDiagnostic, usize)>) {
    let last_name = lexicon.intern(b"b2", Kind::Identifier);
    let mut tokens = Vec::new();
    let mut pending_flags = Flags::LINE_START;
    let mut buffer = [Token::END; _];
    loop {
        if in_runs {
            let run = lexer.next_run(pending_flags, lexicon, &mut buffer, |name| name == last_name);
            assert!(buffer[..run.len].iter().all(|token| !token.is(last_name)));
            tokens.extend(&buffer[..run.len]);
            pending_flags = run.pending_flags;
            if let Some((name, len)) = run.name {
                tokens.push(lexer.take_name(name, len).with(std::mem::take(&mut pending_flags)));
                continue;
            }
        }
        match lexer.next_in_general(lexicon, false) {
            token if !token.is_end() => tokens.push(token.with(std::mem::take(&mut pending_flags))),
            _ if lexer.next_line() => pending_flags = Flags::LINE_START,
            _ => return (tokens, lexer.take_diagnostics()),
        }
    }
}

#[test]
fn runs_agree_with_the_grammar_on_random_text() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut lexicon = Lexicon::default();
    for round in 0..10_000 {
        let source = random_text(&mut random, if round % 100 == 0 { 2000 } else { 80 });
        let dialect =
            if round % 2 == 0 { Dialect::MODERN } else { Dialect { line_comments: true, ..Dialect::default() } };
        let expected = lex_lines(lexer(source.as_bytes(), dialect, Vectors::PORTABLE), &mut lexicon, false);
        for vectors in Vectors::available() {
            assert_eq!(
                lex_lines(lexer(source.as_bytes(), dialect, vectors), &mut lexicon, true),
                expected,
                "{source:?}"
            );
        }
    }
}

#[test]
fn the_fast_paths_agree_with_the_grammar_on_random_text() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut lexicon = Lexicon::default();
    for round in 0..20_000 {
        let source = random_text(&mut random, 30);
        let dialect = Dialect { trigraphs: round % 4 == 0, ..Dialect::MODERN };
        let plain = lexer(source.as_bytes(), dialect, Vectors::PORTABLE);
        let expected = all_tokens(plain.clone(), &mut lexicon, |lexer, lexicon| lexer.next_in_general(lexicon, false));
        assert_eq!(all_tokens(plain.clone(), &mut lexicon, Lexer::next), expected, "{source:?}");
        for vectors in Vectors::available() {
            let mut fast = lexer(source.as_bytes(), dialect, vectors);
            let mut slow = plain.clone();
            loop {
                fast.skip_line();
                slow.skip_line_by_tokens();
                assert_eq!(fast.offset(), slow.offset(), "{source:?}");
                let found = slow.skip_to_directive_by_tokens();
                assert_eq!((fast.skip_to_directive(), fast.offset()), (found, slow.offset()), "{source:?}");
                if found.is_none() {
                    break;
                }
            }
        }
    }
}
