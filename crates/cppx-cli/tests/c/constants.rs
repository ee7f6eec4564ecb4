//! The command line of `cppx constants`.

use cppx_testkit::Scratch;
use pretty_assertions::assert_eq;
use serde_json::{Value, json};

const HEADER: &str = r#"#define GUARD
typedef int odd __attribute__((novel));
struct frame { char kind; long stamp; };
#define FAILED ((void *)-1)
#define HALF (1 / 2.f)
#define NAME "a\033\"é"
#define ODD sizeof(odd)
#define SIZE sizeof(struct frame[COUNT])
#define TWICE(x) (2 * (x))
"#;

const COMMAND: &str = "cppx constants --cc=none --target=x86_64-none -DCOUNT=2";

#[test]
fn each_constant_has_a_line_and_each_other_macro_a_reason() {
    let scratch = Scratch::new(&[("a.h", HEADER)]);
    let with_reasons = r#"FAILED = 18446744073709551615 (void *)
GUARD: it expands to nothing [empty]
HALF = 0.5 (float)
NAME = "a\033\"\303\251" (char[6])
ODD: the type of "odd" is not known (a.h:2:32: the attribute "novel" is not known) [unknown-declaration]
SIZE = 32 (unsigned long)
TWICE: it takes arguments [function-like]
"#;
    assert_eq!(scratch.run(&format!("{COMMAND} --why a.h")).success(), with_reasons);
    let constants: String = with_reasons.split_inclusive('\n').filter(|line| line.contains(" = ")).collect();
    assert_eq!(scratch.run(&format!("{COMMAND} - <a.h")).success(), constants);
}

#[test]
fn json_has_values_and_reasons() {
    let text = Scratch::new(&[("a.h", HEADER)]).run(&format!("{COMMAND} --format=json a.h")).success();
    let found: Value = serde_json::from_str(&text).unwrap();
    let place = |line, column| json!({ "file": "a.h", "line": line, "column": column });
    assert_eq!(found["version"], 1);
    let values: Vec<&Value> = found["constants"].as_array().unwrap().iter().map(|it| &it["value"]).collect();
    assert_eq!(values, [&json!(u64::MAX), &json!(0.5), &json!("a\x1b\"é"), &json!(32)]);
    assert_eq!(
        found["constants"][3],
        json!({
            "name": "SIZE", "place": place(8, 9), "kind": "integer", "type": "unsigned long", "value": 32, "text": "32",
        })
    );
    assert_eq!(
        found["omitted"][1],
        json!({
            "name": "ODD",
            "place": place(7, 9),
            "reason": "unknown-declaration",
            "message": "the type of \"odd\" is not known",
            "related": [{ "note": "the attribute \"novel\" is not known", "place": place(2, 32) }],
        })
    );
}

#[test]
fn a_header_with_an_error_gives_no_values() {
    let scratch = Scratch::new(&[("a.h", "#define A 1\n#error stop\n")]);
    scratch.run(&format!("{COMMAND} a.h -o out")).fails(1, "a.h:2:2: error: #error stop");
    assert_eq!(scratch.list("."), ["a.h"]);
    scratch.run(&format!("{COMMAND} a.h -o a.h")).fails(2, "would replace the input");
    scratch.run(COMMAND).fails(2, "name one header");
}

#[test(needs(Gcc))]
fn the_macros_of_the_toolchain_are_not_listed() {
    assert_eq!(Scratch::new(&[("a.h", "#define A 1\n")]).words("cppx constants --cc=gcc -DB a.h"), "A = 1 (int)");
}

#[test(needs(Gcc))]
fn a_flag_that_a_wrapper_adds_counts() {
    let scratch = Scratch::new(&[("a.h", "enum e { E };\n#define A (int)sizeof(enum e)\n")]);
    scratch.write_script("small-gcc", "exec gcc -fshort-enums \"$@\"");
    assert_eq!(scratch.words("cppx constants --cc=./small-gcc a.h"), "A = 1 (int)");
}

#[test(needs(Gxx))]
fn cxx_has_its_own_names_for_types() {
    let rows = [
        ("(1 == 1)", "1", "bool"),
        ("L'a'", "97", "wchar_t"),
        ("+L'a'", "97", "int"),
        ("(true ? u'a' : u'b')", "97", "char16_t"),
        ("(true ? u'a' : (unsigned short)1)", "97", "int"),
        ("(unit)1", "1", "char32_t"),
        ("(wchar_t *)0", "0", "wchar_t *"),
        (r#""a" u"b""#, r#"u"ab""#, "char16_t[3]"),
        (r#"L"a""#, r#"L"a""#, "wchar_t[2]"),
        (r#"u8"a""#, r#"u8"a""#, "char8_t[2]"),
    ];
    let mut header = "typedef char32_t unit;\n".to_owned();
    let mut listing = String::new();
    for (index, (body, value, of)) in rows.into_iter().enumerate() {
        let qualifier = if of.ends_with(']') { "const" } else { "" };
        header += &format!("#define A{index} {body}\n");
        header += &format!("static_assert(__is_same(__typeof__(A{index}), {qualifier} {of}));\n");
        listing += &format!("A{index} = {value} ({of})\n");
    }
    let scratch = Scratch::new(&[("a.cpp", &header)]);
    scratch.run("g++ -std=c++20 -fsyntax-only a.cpp").success();
    assert_eq!(scratch.run("cppx constants --cc=g++ -std=c++20 a.cpp").success(), listing);
    let json = scratch.run("cppx constants --cc=g++ -std=c++20 --format=json a.cpp").success();
    let wide = &serde_json::from_str::<Value>(&json).unwrap()["constants"][8];
    assert_eq!([&wide["type"], &wide["text"], &wide["value"]], ["wchar_t[2]", "L\"a\"", "a"]);
}
