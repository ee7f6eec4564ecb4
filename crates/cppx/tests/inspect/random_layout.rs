//! Selective expansion of random texts, in which calls touch tokens, comments and splices, and lie in directives and
//! skipped groups. Each result is checked against an ordinary run.

use cppx::Config;
use fastrand::Rng;

use super::select::select;
use super::{config, tokens};

const DEFINITIONS: [(&str, &str); 12] = [
    ("ID", "(x) x"),
    ("TWO", "(x, y) x y"),
    ("NONE", ""),
    ("SLASH", " /"),
    ("MINUS", " -"),
    ("DOT", " ."),
    ("ONE", " 1"),
    ("WIDE", " L"),
    ("PRAGMA", " _Pragma(\"a b\")"),
    ("QUOTE", "(x) #x"),
    ("CAT", "(x, y) x##y"),
    ("WRAP", "(x) ID(x) ONE"),
];

const WORDS: &[&str] = &[
    "NONE",
    "SLASH",
    "MINUS",
    "DOT",
    "ONE",
    "WIDE",
    "PRAGMA",
    "O\\\nNE",
    "a",
    "b\\\nc",
    "\\u00e9",
    "1",
    "1e",
    "+",
    "-",
    ".",
    "/ ",
    "*",
    "=",
    "<",
    ":",
    ">",
    "\"s\"",
    "'c'",
    " R\"(\nONE\n)\"",
];
const GAPS: &[&str] = &[
    "",
    "",
    "",
    "",
    " ",
    " ",
    "\n",
    "\\\n",
    "\\ \n",
    "\\\n\\\n",
    "/*c*/",
    "/*\n*/",
    "/\\\n*c*/",
    "//c\n",
    "//\\\nONE\n",
];
const DIRECTIVES: &[&str] = &[
    "\n#ifdef OTHER\nID(a) ONE\n#endif\n",
    "\n#if ONE\nb\n#else\nMINUS\n#endif /*\n*/\n",
    "\n/* a\n*/ /* b\n*/ #define OWN ID(1) \\\n DOT\nOWN\n",
    "\n#pragma p\n",
];

/// With `has_traps`, there are also calls that cannot be expanded in place.
fn text(rng: &mut Rng, depth: u32, has_traps: bool) -> String {
    let mut code = String::new();
    for _ in 0..rng.usize(1..6) {
        let inner = |rng: &mut Rng| text(rng, depth + 1, has_traps);
        code += &match rng.usize(..if has_traps { 14 } else { 8 }) {
            0 | 1 if depth < 2 => format!(";ID{}({})", rng.choice(GAPS).unwrap(), inner(rng)),
            2 if depth < 2 => format!("+TWO({},{})", inner(rng), inner(rng)),
            3 if depth == 0 => rng.choice(DIRECTIVES).unwrap().to_string(),
            8 if depth < 2 => format!(" QUOTE({})", inner(rng)),
            9 if depth < 2 => format!(" WRAP({})", inner(rng)),
            10 => {
                rng.choice([" CAT(O,NE)", " CAT(a,ONE)", " ID NONE (a)", " __LINE__ ", "\nNONE # a\n"]).unwrap().into()
            }
            11 => rng.choice(DIRECTIVES).unwrap().to_string(),
            _ => rng.choice(WORDS).unwrap().to_string(),
        };
        code += rng.choice(GAPS).unwrap();
    }
    code
}

/// With every macro but `deleted`.
fn with_macros(deleted: &str) -> Config {
    let kept = DEFINITIONS.iter().filter(|(name, _)| *name != deleted);
    let header: String = kept.map(|(name, rest)| format!("#define {name}{rest}\n")).collect();
    config(&[("h.h", &header)]).with_flags(["-include", "h.h", "-std=gnu17"]).unwrap()
}

/// Texts with no error, and their tokens.
fn texts(has_traps: bool) -> Vec<(String, Vec<String>)> {
    let codes = cppx_testkit::seeds(120).map(|seed| text(&mut Rng::with_seed(seed), 0, has_traps) + "\nend\n");
    let texts: Vec<_> = codes.filter_map(|code| Some((code.clone(), tokens(&code, &with_macros(""))?))).collect();
    assert!(texts.len() > 80, "{}", texts.len());
    texts
}

fn speaks_of_change(warning: &str) -> bool {
    warning.contains("now preprocesses to other tokens") || warning.contains("__LINE__")
}

#[test]
fn the_main_file_keeps_its_tokens_and_lines_whatever_touches_a_call() {
    for (code, expected) in texts(false) {
        for flags in [&["--main-file-only"][..], &["--main-file-only", "-P"]] {
            let (result, warnings) = select(&code, &with_macros("").with_flags(flags).unwrap());
            assert_eq!(tokens(&result, &with_macros("")).as_ref(), Some(&expected), "\n{code}\n{result}");
            assert!(!warnings.iter().any(|warning| speaks_of_change(warning)), "\n{code}\n{result}");
            // A raw string that is an argument may bring more lines than the call had.
            if flags.len() == 1 && !code.contains("R\"") {
                assert_eq!(result.lines().count(), code.lines().count(), "\n{code}\n{result}");
            }
        }
    }
}

#[test]
fn a_call_is_expanded_whatever_touches_it() {
    for (code, expected) in texts(false) {
        let config = with_macros("").with_expand_only(DEFINITIONS.map(|(name, _)| name));
        let (result, warnings) = select(&code, &config);
        assert_eq!(tokens(&result, &with_macros("")), Some(expected), "\n{code}\n{result}");
        assert!(!warnings.iter().any(|warning| warning.contains("other tokens")), "\n{code}\n{result}");
    }
}

#[test]
fn no_token_changes_in_silence() {
    for (code, expected) in texts(true) {
        let (result, warnings) = select(&code, &with_macros("").with_main_file_only());
        let is_same = tokens(&result, &with_macros("")).as_ref() == Some(&expected);
        assert!(is_same || warnings.iter().any(|warning| speaks_of_change(warning)), "\n{code}\n{result}");
        for name in ["ID", "ONE", "NONE", "SLASH"] {
            let (result, warnings) = select(&code, &with_macros("").with_expand_only([name]));
            let is_same = tokens(&result, &with_macros("")).as_ref() == Some(&expected);
            assert!(is_same || warnings.iter().any(|warning| warning.contains("__LINE__")), "{name}\n{code}\n{result}");
        }
    }
}

#[test]
fn a_macro_can_be_deleted_unless_a_warning_says_where_it_is_left() {
    let mut deleted = 0;
    for (code, _) in texts(true) {
        for name in ["ID", "ONE", "MINUS", "DOT"] {
            let (result, warnings) = select(&code, &with_macros("").with_expand_only([name]));
            if warnings.iter().any(|warning| warning.contains("is not expanded here")) {
                continue;
            }
            for flag in ["-UOTHER", "-DOTHER"] {
                let [with, without] =
                    ["", name].map(|it| tokens(&result, &with_macros(it).with_flags([flag]).unwrap()));
                assert_eq!(with, without, "{name} {flag}\n{code}\n{result}");
            }
            deleted += usize::from(result != code);
        }
    }
    assert!(deleted > 20, "{deleted}");
}
