//! Operands, flags, messages and exit codes.

use cppx_testkit::Scratch;
use pretty_assertions::assert_eq;
use serde_json::{Value, json};

use crate::CPPX;

#[test]
fn standard_input_is_read_with_a_dash_or_no_file() {
    let scratch = Scratch::new(&[]);
    assert_eq!(scratch.words("echo 'A __FILE__' | cppx -P -DA=1"), "1 \"<stdin>\"");
    assert_eq!(scratch.words("echo __cplusplus | cppx --cc=none -P -x c++ -std=c++11 -"), "201103L");
}

#[test]
fn endless_standard_input_meets_the_limit() {
    Scratch::new(&[]).run("yes | cppx -fmax-file-size=100000").fails(1, "raise it with -fmax-file-size=N");
}

#[test]
fn several_files_are_preprocessed_apart_and_one_failure_spares_the_rest() {
    let scratch = Scratch::new(&[("a.c", "#define X 1\nX\n"), ("b.c", "X\n")]);
    let ran = scratch.run("cppx -P a.c missing.c b.c");
    assert_eq!(ran.stdout.split_whitespace().collect::<Vec<_>>(), ["1", "X"]);
    ran.fails(1, "missing.c");
}

#[test]
fn only_under_the_name_cpp_is_a_second_operand_the_output() {
    let scratch = Scratch::new(&[("a.c", "a\n"), ("b.c", "b\n")]);
    assert_eq!(scratch.words("cppx -P a.c b.c"), "a b");
    assert_eq!(scratch.words(&format!("ln -s '{CPPX}' cpp && ./cpp -P a.c b.c && cat b.c")), "a");
    scratch.run("./cpp a.c b.c c.c").fails(2, "one input file and one output file");
}

#[test]
fn a_whole_compiler_command_is_accepted() {
    let scratch = Scratch::new(&[("a.c", "__OPTIMIZE__ N\n"), ("flags", "'-DN=\"a b\"' -O2\n")]);
    assert_eq!(scratch.words("cppx -P -c -g -Wall -fno-common -pipe -Wl,-z,now -lm @flags a.c"), "1 \"a b\"");
}

#[test]
fn a_wrong_command_line_is_exit_2() {
    let scratch = Scratch::new(&[("a.c", "")]);
    scratch.run("cppx -inclde x a.c").fails(2, "did you mean '-include'?");
    scratch.run("cppx a.c a.c -o x").fails(2, "several input files");
    scratch.run("cppx --cc=no-such-cc a.c").fails(2, "cannot find the compiler 'no-such-cc'");
}

#[test]
fn help_and_version_go_to_standard_output() {
    let scratch = Scratch::new(&[]);
    assert!(scratch.words("cppx --help").contains("-isystem DIR Search DIR"));
    assert_eq!(scratch.words("cppx --version"), concat!("cppx ", env!("CARGO_PKG_VERSION")));
}

#[test]
fn colour_is_only_for_those_who_ask() {
    let scratch = Scratch::new(&[("a.c", "#error no\n")]);
    scratch.run("cppx a.c").fails(1, "a.c:1:2: error: #error no");
    scratch.run("cppx -fdiagnostics-color=always a.c").fails(1, "\x1b[1;31merror:");
}

#[test]
fn json_diagnostics_are_one_array_in_the_shape_of_gcc() {
    let scratch = Scratch::new(&[("a.c", "#warning \"q\"\n#error e\n"), ("clean.c", "")]);
    let list: Value = serde_json::from_str(&scratch.run("cppx -fdiagnostics-format=json a.c").stderr).unwrap();
    assert_eq!([&list[0]["kind"], &list[0]["option"], &list[1]["kind"]], ["warning", "-Wcpp", "error"]);
    assert_eq!(list[0]["message"], "#warning \"q\"");
    assert_eq!(
        list[1]["locations"][0]["caret"],
        json!({"file": "a.c", "line": 2, "column": 2, "byte-column": 2, "display-column": 2})
    );
    assert_eq!(scratch.run("cppx -fdiagnostics-format=json clean.c").stderr, "[]\n");
}

#[test]
fn headers_and_the_search_path_can_be_listed() {
    let scratch = Scratch::new(&[("a.c", "#include <b.h>\n"), ("i/b.h", "#include \"c.h\"\n"), ("q/c.h", "")]);
    assert_eq!(scratch.run("cppx -H -Ii -iquote q a.c").stderr, ". i/b.h\n.. q/c.h\n");
    let listing =
        "#include \"...\" search starts here:\n q\n#include <...> search starts here:\n i\nEnd of search list.\n";
    assert!(scratch.run("CPATH=i cppx -v -nostdinc -iquote q a.c").stderr.ends_with(listing));
}

#[test(needs(Script))]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    let scratch = Scratch::new(&[("a.c", "#warning mind\n")]);
    let is_coloured =
        |variables| scratch.words(&format!("{variables} script -qec 'cppx a.c' /dev/null")).contains('\x1b');
    assert_eq!(["", "NO_COLOR=1", "TERM=dumb"].map(is_coloured), [true, false, false]);
}

#[test]
fn a_misspelt_subcommand_gets_a_suggestion() {
    let scratch = Scratch::new(&[("line", "text")]);
    scratch.run("cppx explian a.c:1").fails(2, "did you mean 'cppx explain'?");
    scratch.run("cppx help").fails(2, "did you mean 'cppx --help'?");
    assert_eq!(scratch.words("cppx line -P --cc=none"), "text");
}

#[test]
fn what_a_subcommand_refuses_is_named() {
    let database = r#"[{"directory": ".", "file": "a.f", "command": "ifx -c a.f"}]"#;
    let scratch = Scratch::new(&[("db.json", database)]);
    scratch.run("cppx lint -p db.json").fails(1, "in the entry of 'db.json' for 'a.f'");
    scratch.run("cppx cmake -P a.cmake -P b.cmake").fails(2, "only one script");
}

#[test]
fn a_file_that_is_too_large_names_the_limit() {
    let scratch = Scratch::new(&[("db.json", "[      ]"), ("a.cmake", &"\n".repeat(2000))]);
    scratch.run("cppx batch db.json --deps -- -fmax-file-size=4").fails(1, "past the limit of 4 bytes");
    scratch.run("cppx -fmax-value-size=1000 a.cmake").fails(1, "-fmax-value-size");
}

#[test]
fn a_directory_that_has_often_been_searched_in_vain_is_still_searched() {
    let scratch =
        Scratch::new(&[("first/late.h", "late\n"), ("first/sub/deep.h", "deep\n"), ("second/late.h", "no\n")]);
    let mut source = String::new();
    for number in 0..20 {
        scratch.write(&format!("second/{number}.h"), "");
        source += &format!("#include <{number}.h>\n");
    }
    let names = ["late.h", "sub/deep.h", "./late.h", "../first/sub/deep.h"];
    scratch.write("a.c", &(source + &names.map(|name| format!("#include <{name}>\n")).concat()));
    assert_eq!(scratch.words("cppx -P -Ifirst -Isecond a.c"), "late deep late deep");
}
