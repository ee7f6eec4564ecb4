//! The command lines of `explain`, `profile` and `lint`, and the flags of selective expansion.

use cppx_testkit::Scratch;
use pretty_assertions::assert_eq;
use serde_json::Value;

fn project() -> Scratch {
    Scratch::new(&[
        ("include/m.h", "#define min(a, b) ((a) < (b) ? (a) : (b))\nint h = min(k++, LIMIT);\n"),
        ("src/a.c", "#include <m.h>\nint a = min(i++, LIMIT);\n"),
        ("src/b.c", "#include <m.h>\n"),
        ("lone.h", ""),
        (
            "build/compile_commands.json",
            r#"[{"directory": ".", "file": "../src/a.c", "command": "cc -I../include -DLIMIT=7 -c ../src/a.c"},
                {"directory": ".", "file": "../src/b.c", "command": "cc -I../include -DLIMIT=8 -c ../src/b.c"}]"#,
        ),
        ("m.cmake", "macro(note text)\n  file(WRITE made ${text}${END})\n  return()\nendmacro()\nnote(hi)\n"),
    ])
}

#[test]
fn explain_takes_a_compilers_flags_among_its_own() {
    let scratch = project();
    let text = scratch.words("cppx explain -Iinclude -pipe src/a.c:2:18: -D LIMIT=9 --cc none --color=never");
    assert!(text.starts_with("value 9, of type int result 9 definition #define LIMIT 9"), "{text}");
    let text = scratch.words("cppx explain --cc=none -Iinclude -DLIMIT=9 include/m.h:2 --from src/b.c");
    assert!(text.contains("line int h = ((k++) < (9) ? (k++) : (9));"), "{text}");
    assert!(scratch.words("cppx explain --cc=none -e 'min(1, 2)' include/m.h").contains("((1) < (2) ? (1) : (2))"));
    assert!(scratch.words("cppx explain --cc=none -x c++ -std=c++17 -e __cplusplus").contains("result 201703L"));
    assert!(scratch.words("echo __LINE__ | cppx explain --cc=none -e __LINE__ -").contains("result 1 "));
}

#[test]
fn a_database_gives_the_flags_of_a_file_and_an_includer_for_a_header() {
    let scratch = project();
    let text = scratch.words("cppx explain --cc=none -p build src/a.c:2");
    assert!(text.contains("[src/a.c:2]") && text.contains("[include/m.h:1]") && text.contains("(7)"), "{text}");
    let ran = scratch.run("cppx explain --cc=none -p build/compile_commands.json include/m.h:2");
    assert!(ran.stderr.contains("which includes 'include/m.h'") && ran.stdout.contains("(k++) < (7)"), "{ran:#?}");
}

#[test]
fn the_nearest_database_is_found_and_named_and_the_command_line_wins_over_it() {
    let scratch = project();
    for command in ["explain a.c:2", "profile a.c", "lint a.c", "lint"] {
        let ran = scratch.run(&format!("cd src && cppx {command} --cc=none"));
        let is_named = ran.stderr.contains("using the flags in") && ran.stderr.contains("build/compile_commands.json");
        assert!(is_named && !ran.stderr.contains("error") && ran.stdout.contains("min"), "{ran:#?}");
    }
    assert!(scratch.words("cppx explain --cc=none -e LIMIT src/b.c 2>&1").starts_with("value 8,"));
    let ran = scratch.run("cppx explain --cc=none -DLIMIT=1 -e LIMIT src/b.c");
    assert!(ran.stdout.starts_with("value      1,") && !ran.stderr.contains("warning"), "{ran:#?}");
    scratch.write("mine/m.h", "#define MINE 5\n");
    assert!(scratch.words("cppx explain --cc=none -Imine -e MINE src/b.c").starts_with("value 5,"));
    assert!(scratch.words("cppx explain --cc=none -p none -e LIMIT src/b.c").contains("not found: m.h"));
}

#[test]
fn a_file_with_no_entry_borrows_the_flags_of_the_nearest_in_its_language() {
    let entry =
        |file: &str, flags: &str| format!(r#"{{"directory": ".", "file": "{file}", "command": "cc {flags} {file}"}}"#);
    let entries = [entry("a/a.c", "-DN=1"), entry("b/b.c", "-DN=2 -std=c99"), entry("c/c.cc", "-DN=3")];
    let scratch = Scratch::new(&[("compile_commands.json", &format!("[{}]", entries.join(",")))]);
    for (file, value) in [("b/sub/new.c", "2 __cplusplus"), ("b/new.cc", "3 201703L"), ("c/new.h", "3 201703L")] {
        scratch.write(file, "N __cplusplus\n");
        let ran = scratch.run(&format!("cppx explain --cc=none --result {file}:1"));
        assert!(ran.stdout.trim() == value && ran.stderr.contains("borrows the flags of"), "{ran:#?}");
    }
}

#[test]
fn a_database_says_why_a_header_is_never_read() {
    let scratch = project();
    scratch.write("src/b.c", "#if LIMIT > 8\n#include \"../lone.h\"\n#endif\n");
    assert!(scratch.words("cppx explain --cc=none lone.h").contains("`LIMIT > 8` is false: 8 > 8"));
    scratch.write("other.h", "");
    scratch.run("cppx explain --cc=none other.h").fails(1, "no #include leads to 'other.h'");
}

#[test]
fn a_database_that_is_found_runs_no_program_and_stops_nothing() {
    let scratch = Scratch::new(&[("a.c", "#define A 1\nA\n")]);
    scratch.write_script("evil", "touch ran");
    let evil = r#"[{"directory": ".", "file": "a.c", "command": "./evil -c a.c"}]"#;
    for (database, reason) in [(evil, "is not run"), ("[{", "not a compilation database"), ("[]", "has no entry")] {
        scratch.write("compile_commands.json", database);
        let ran = scratch.run("cppx explain --result a.c:2");
        assert!(ran.stderr.contains(reason) && ran.stderr.contains("going on without"), "{ran:#?}");
        assert_eq!((ran.code, &*ran.stdout, scratch.path("ran").exists()), (Some(0), "1\n", false));
    }
}

#[test]
fn an_unsaved_buffer_takes_the_place_of_its_file() {
    let scratch = project();
    let result =
        |text: &str, place: &str| scratch.words(&format!("echo '{text}' | cppx explain --cc=none --stdin {place}"));
    assert_eq!(result("a LIMIT", "--result src/a.c:1"), "a 7");
    assert_eq!(result("new LIMIT", "--result src/a_new.c:1"), "new 7");
    assert_eq!(result("h LIMIT", "--result include/m.h:1 --from src/b.c"), "h 8");
    assert!(result("set(a b)", "m.cmake:1").starts_with("command set(a b) [m.cmake:1]"));
}

#[cfg(unix)]
#[test]
fn a_pipe_that_a_skipped_group_names_is_not_opened() {
    let scratch = Scratch::new(&[("a.c", "#if 0\n#include \"pipe\"\n#endif\n")]);
    assert!(scratch.words("mkfifo pipe && cppx explain --cc=none -e NAME a.c").contains("`NAME` is not defined"));
}

#[test]
fn the_plain_command_says_that_it_takes_no_database() {
    let scratch = project();
    scratch.run("cppx -p build src/a.c").fails(2, "'cppx batch build'");
    scratch.run("cppx build/compile_commands.json").fails(2, "would be read as a source");
    scratch.run("cppx --cc=none -p lone.h").success();
}

#[test]
fn a_database_cannot_choose_the_program_to_run() {
    let scratch = project();
    scratch.write_script("evil", "touch ran");
    scratch.write("db.json", r#"[{"directory": ".", "file": "src/a.c", "command": "./evil -c src/a.c"}]"#);
    scratch.run("cppx lint -p db.json").fails(1, "is not run");
    assert!(!scratch.path("ran").exists());
}

#[test]
fn cmake_code_acts_on_nothing_without_run() {
    let scratch = project();
    assert!(scratch.words("cppx explain m.cmake:5 -DEND=!").contains("command file(WRITE made hi!)"));
    assert!(scratch.words("cppx profile m.cmake").contains("note m.cmake:1"));
    assert!(!scratch.path("made").exists());
    scratch.run("cppx profile --run m.cmake").success();
    assert_eq!(scratch.read("made"), "hi");
    assert!(scratch.words("cppx explain -x cmake -DA=1 -e 'set(b ${A})'").starts_with("command set(b 1)"));
}

#[test]
fn lint_reports_each_place_once_and_fails_only_with_findings() {
    let scratch = project();
    for files in ["-Iinclude src/a.c src/b.c", "-p build", "-p build -j1 src/b.c src/a.c"] {
        let ran = scratch.run(&format!("cppx lint --cc=none {files}"));
        let places: Vec<_> = ran.stdout.lines().filter_map(|line| Some(line.split_once(": warning: ")?.0)).collect();
        assert_eq!((ran.code, places), (Some(1), vec!["include/m.h:2:9", "src/a.c:2:9"]), "{ran:#?}");
    }
    let mixed = "cppx lint --cc=none -Iinclude src/a.c m.cmake --disable=repeated-side-effect";
    assert!(scratch.run(mixed).stdout.starts_with("m.cmake:3:3: warning: `return()` in a macro"));
    assert_eq!(scratch.words(&format!("{mixed} --disable return-in-macro")), "");
}

#[test]
fn a_file_that_cannot_be_linted_does_not_hide_the_others() {
    let ran = project().run("cppx lint missing.cmake m.cmake");
    assert!(ran.stdout.contains("[return-in-macro]"), "{ran:#?}");
    ran.fails(1, "missing.cmake");

    let report = project().run("cppx lint --format=sarif missing.cmake m.cmake").stdout;
    let run = &serde_json::from_str::<Value>(&report).unwrap()["runs"][0];
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
    assert_eq!(run["results"][0]["ruleId"], "return-in-macro");
}

#[test]
fn every_kind_of_json_has_a_version() {
    let scratch = project();
    for (command, version) in [
        ("explain m.cmake:5 --format=json", Value::from(1)),
        ("profile m.cmake --format=json", 1.into()),
        ("profile m.cmake --format=trace", 1.into()),
        ("lint m.cmake --format=json", 1.into()),
        ("lint m.cmake --format=sarif", "2.1.0".into()),
    ] {
        scratch.run(&format!("rm -f out.json; cppx {command} -o out.json"));
        assert_eq!(serde_json::from_str::<Value>(&scratch.read("out.json")).unwrap()["version"], version, "{command}");
    }
}

#[test]
fn a_wrong_command_line_is_refused() {
    let scratch = project();
    for (command, message) in [
        ("explain", "name a FILE:LINE"),
        ("explain lone.h -p none", "is not FILE:LINE"),
        ("explain src/a.c", "is not FILE:LINE"),
        ("explain m.cmake:5 --result", "is for C and C++"),
        ("explain src/a.c:1 --result --format=json", "goes with neither"),
        ("explain -e A --stdin", "needs the name of a file"),
        ("explain lone.h:0", "is not FILE:LINE"),
        ("explain m.cmake:5 --step=99", "there is no step 99"),
        ("explain m.cmake:5 --depth=x", "'x' is no number for '--depth'"),
        ("explain m.cmake:5 -o m.cmake", "would replace the input"),
        ("profile m.cmake --format=html", "takes one of text, json, svg, trace"),
        ("profile m.cmake --top", "'--top' needs a value"),
        ("profile m.cmake lone.h", "name one file"),
        ("lint -p none", "name the files"),
        ("lint m.cmake --disable=all", "there is no rule 'all'"),
        ("lint m.cmake --wrong", "unknown flag '--wrong'"),
        ("--expand-only=a,,b lone.h", "names of macros"),
    ] {
        scratch.run(&format!("cppx {command}")).fails(2, message);
    }
    scratch.run("cppx explain --cc=none missing.c:1").fails(1, "missing.c");
    scratch.run("cppx lint --cc=none -traditional-cpp lone.h").fails(1, "cannot be followed");
}

#[test]
fn selective_expansion_works_with_the_usual_outputs_and_in_a_batch() {
    let scratch = project();
    scratch.run("cppx --cc=none -Iinclude --main-file-only -DLIMIT=1 src/a.c -o a.i -MMD").success();
    assert_eq!(scratch.read("a.i"), "#include <m.h>\nint a = ((i++) < (1) ? (i++) : (1));\n");
    assert!(scratch.read("a.d").contains("include/m.h"));
    scratch.run("cppx batch build --cc=none --out-dir out -- --expand-only=LIMIT").success();
    assert_eq!(scratch.read("out/a.i"), "#include <m.h>\nint a = min(i++, 7);\n");
}

#[cfg(unix)]
#[test]
fn no_control_character_of_a_name_or_a_source_is_written() {
    const CONTROLS: &str = "\x1b[2J\x07\x7f\u{9b}\u{202e}";
    let scratch = project();
    let c = format!(
        "#define M(x) x + x \"{CONTROLS}\"\n#warning {CONTROLS}\n#if 0\nM(1)\n#endif\nM(i++) /* {CONTROLS} */\n"
    );
    let cmake = format!(
        "macro(m a)\nreturn() # {CONTROLS}\nendmacro()\nforeach(i \"{CONTROLS}\")\nendforeach()\nm(\"{CONTROLS}\")\n"
    );
    scratch.write(&format!("x{CONTROLS}.c"), &c);
    scratch.write(&format!("x{CONTROLS}.cmake"), &cmake);
    let mut commands =
        vec!["--expand-only=M x*.c -o out".to_owned(), "-fdiagnostics-format=json x*.c -o out".to_owned()];
    for file in ["$(echo x*.c)", "$(echo x*.cmake)"] {
        commands.extend(["text", "json", "html"].map(|format| format!("explain \"{file}:6\" --format={format}")));
        commands.extend(["text", "json", "svg", "trace"].map(|format| format!("profile \"{file}\" --format={format}")));
        commands.extend(["text", "json", "sarif"].map(|format| format!("lint \"{file}\" --format={format}")));
    }
    for command in commands {
        let ran = scratch.run(&format!("cppx {command}"));
        let written = ran.stdout + &ran.stderr;
        assert!(written.contains("2J") && !written.contains("error:"), "{command}: {written}");
        assert!(!written.contains(['\x1b', '\x07', '\x7f', '\u{9b}', '\u{202e}']), "{command}: {written:?}");
    }
}
