//! `cppx batch`.

use cppx_testkit::Scratch;
use pretty_assertions::assert_eq;
use serde_json::{Value, json};

const HEADER: &str = "#pragma once\n#if N % 2\n#include \"odd.h\"\n#endif\nint value = N;\n";

fn write_database(scratch: &Scratch, commands: &[(&str, &str)]) {
    let entry =
        |(file, command): &(&str, &str)| json!({"directory": scratch.path("src"), "file": file, "command": command});
    scratch.write("compile_commands.json", &Value::from_iter(commands.iter().map(entry)).to_string());
}

fn project() -> Scratch {
    let source = "#include <stddef.h>\n#include \"n.h\"\n__FILE__ __COUNTER__\n";
    Scratch::new(&[("src/a.c", source), ("src/b.cpp", source), ("src/i/n.h", HEADER), ("src/i/odd.h", "odd\n")])
}

#[test(needs(Gcc, Gxx))]
fn results_are_those_of_separate_runs_with_any_number_of_threads() {
    let scratch = project();
    let shape = |n| if n % 3 == 0 { ("g++", "b.cpp", "ii") } else { ("gcc", "a.c", "i") };
    let commands: Vec<_> =
        (0..12).map(|n| format!("ccache {} -Ii -DN={n} -MMD -c {} -o o/{n}.o", shape(n).0, shape(n).1)).collect();
    write_database(&scratch, &(0..12).map(|n| (shape(n).1, &*commands[n])).collect::<Vec<_>>());
    let alone = |n, flags: &str| {
        scratch.run(&format!("cd src; cppx --cc={} -Ii -DN={n} {} {flags}", shape(n).0, shape(n).1)).success()
    };
    let rules: String = (0..12).map(|n| alone(n, &format!("-M -MQ o/{n}.o"))).collect();
    for threads in [1, 2, 7] {
        assert_eq!(scratch.run(&format!("cppx batch . -j{threads} --deps")).success(), rules);
        assert_eq!(scratch.run(&format!("cppx batch . -j {threads} --deps --out-dir {threads}")).success(), rules);
        (0..12).for_each(|n| assert_eq!(scratch.read(&format!("{threads}/o/{n}.{}", shape(n).2)), alone(n, "")));
    }
    assert_eq!(scratch.list("src"), ["a.c", "b.cpp", "i"]);
}

#[test]
fn a_failing_entry_is_reported_and_the_others_finish() {
    let scratch = project();
    write_database(&scratch, &[("a.c", "cc a.c -o bad.o"), ("a.c", "cc -Ii -DN=1 -ffreestanding a.c")]);
    let ran = scratch.run("cppx batch compile_commands.json --cc none --out-dir out --deps=json");
    let files = ["a.c", "i/n.h", "i/odd.h"];
    let entry = json!({"directory": scratch.path("src"), "file": "a.c", "output": "a.o", "dependencies": files});
    assert_eq!(serde_json::from_str::<Value>(&ran.stdout).unwrap(), json!({"version": 1, "entries": [entry]}));
    assert!(ran.stderr.starts_with("a.c:2:10: fatal error: n.h"), "{ran:?}");
    ran.fails(1, "1 of 2 entries failed");
    assert_eq!(scratch.list("out"), ["a.i"]);
}

#[test]
fn nothing_is_written_outside_the_directory_or_twice() {
    let scratch = Scratch::new(&[("src/a.c", "N\n"), ("elsewhere/kept", "kept")]);
    let commands = ["cc a.c -o ../elsewhere/x.o", "cc -DN=1 a.c", "cc -DN=2 a.c", "cc a.c -o link/y/x.o"];
    write_database(&scratch, &commands.map(|command| ("a.c", command)));
    scratch.run("mkdir out; ln -s ../elsewhere out/link; ln -s ../elsewhere/kept out/a.i").success();
    scratch.run("cppx batch . --cc none --out-dir out -- -P").fails(1, "'out/link' is a link");
    assert_eq!(scratch.words("cat out/__/elsewhere/x.i out/a.i out/a.2.i elsewhere/kept"), "N 1 2 kept");
    assert_eq!(scratch.list("elsewhere"), ["kept"]);
}

#[test(needs(Gcc))]
fn only_trusted_compilers_are_run() {
    let scratch = Scratch::new(&[("src/a.c", "")]);
    let script =
        format!("touch '{}'; exec /usr/bin/env -i PATH=/usr/bin:/bin gcc \"$@\"", scratch.path("ran").display());
    scratch.write_script("src/tools/gcc", &script);
    scratch.write_script("bin/helper", &script);
    write_database(&scratch, &[("a.c", "tools/gcc a.c"), ("a.c", "helper a.c"), ("a.c", "gcc --cc=helper a.c")]);
    scratch.run("PATH=$PWD/bin:src/tools:$PATH cppx batch . --deps").fails(1, "2 of 3 entries failed");
    assert!(!scratch.path("ran").exists());
    scratch.run("PATH=$PWD/bin:$PATH cppx batch . --deps --allow src/tools/gcc --allow helper").success();
    assert!(scratch.path("ran").exists());
}

#[test(needs(Gcc))]
fn no_flag_that_loads_code_reaches_the_compiler() {
    let scratch = Scratch::new(&[("src/a.c", ""), ("src/more", "-fplugin=evil.so -O1"), ("runs", "")]);
    scratch.write_script("logged-gcc", "echo \"$@\" >> runs; exec gcc \"$@\"");
    let flags = [
        "@more",
        "-Wp,-fplugin=evil.so",
        "-Bevil",
        "-specs=evil",
        "-wrapper evil",
        "-Xclang evil",
        "-iwithprefix@evil",
    ];
    let commands = flags.map(|flags| format!("gcc {flags} a.c"));
    write_database(&scratch, &commands.each_ref().map(|command| ("a.c", command.as_str())));
    let ran = scratch.run("cppx batch . --deps --cc ./logged-gcc");
    assert_eq!(ran.stderr.matches("warning: the compiler is not given").count(), 3, "{ran:?}");
    ran.fails(1, "4 of 7 entries failed");
    scratch.run("cppx batch . --verify --cc ./logged-gcc").fails(1, "5 of 7 entries failed");
    let runs = scratch.read("runs");
    assert!(runs.contains("-O1") && !runs.contains("evil"), "{runs}");
}

#[test(needs(Gcc, Gxx))]
fn verify_names_the_first_line_that_differs() {
    let scratch = project();
    scratch.write("src/t.c", "#include \"n.h\"\n__TIME__ __DATE__ caf\u{e9}\n\nWHO\n");
    scratch.write_script("odd/gcc", "case \"$*\" in *t.c*) exec gcc -DWHO=other \"$@\";; esac; exec gcc \"$@\"");
    write_database(&scratch, &[("t.c", "gcc -g3 -Ii -MD -c t.c"), ("b.cpp", "g++ -Wp,-Ii,-MD,b.d -c b.cpp -o b.o")]);
    scratch.run("cppx batch . --verify -- -DN=1").fails(0, "2 of 2 entries have their compilers' tokens");
    assert_eq!(scratch.list("src"), ["a.c", "b.cpp", "i", "t.c"]);
    let ran = scratch.run("cppx batch . --verify --cc odd/gcc -- -DN=1");
    assert!(ran.stderr.starts_with("t.c:4: error: the compiler gives 'other', and cppx gives 'WHO'"), "{ran:?}");
    ran.fails(1, "1 of 2 entries differ");
}

#[test(needs(Gxx))]
fn verify_is_not_misled_where_gcc_runs_two_tokens_together() {
    // After the marker for a system header's macro, gcc 12 writes the last `> >` as `>>`.
    let source = "#include <list.h>\nLIST(LIST(a))\n";
    let scratch = Scratch::new(&[("src/a.cpp", source), ("src/s/list.h", "#define LIST(x) list<x>\n")]);
    write_database(&scratch, &[("a.cpp", "g++ -isystem s -c a.cpp")]);
    scratch.run("cppx batch . --verify").fails(0, "1 of 1 entries");
}

#[test]
fn a_closed_pipe_is_a_failure() {
    let scratch = Scratch::new(&[("src/a.c", "")]);
    write_database(&scratch, &[("a.c", "cc a.c"); 3]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = scratch.shell("cppx batch . --cc none --out-dir out --deps").stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
}

#[test]
fn warnings_and_the_tree_of_includes_come_in_the_order_of_the_entries() {
    let source = "#include \"\x1b.h\"\n".to_owned() + &"#warning again\n".repeat(3000);
    let scratch = Scratch::new(&[("src/a.c", &source), ("src/b.c", &source), ("src/\x1b.h", "")]);
    write_database(&scratch, &[("a.c", "cc a.c"), ("b.c", "cc b.c")]);
    let alone = scratch.run("cd src; for name in a b; do cppx --cc none -ffreestanding -H $name.c; done").stderr;
    assert!(alone.ends_with(". \u{fffd}.h\n"));
    assert!(scratch.run("cppx batch . -j2 --cc none --out-dir out -- -ffreestanding -H").stderr == alone);
}

#[test]
fn a_wrong_command_line_or_database_is_told_apart() {
    let scratch = Scratch::new(&[("compile_commands.json", "{}")]);
    scratch.run("cppx batch .").fails(2, "needs --out-dir or --deps");
    scratch.run("cppx batch . --deps -- -MM").fails(2, "'-MM' has no effect");
    scratch.run("cppx batch . --deps -j0").fails(2, "needs a number of threads");
    scratch.run("cppx batch . --deps").fails(1, "not a compilation database");
}

#[test(needs(Script))]
fn only_a_terminal_gets_a_progress_bar() {
    let scratch = Scratch::new(&[("src/a.c", "")]);
    write_database(&scratch, &[("a.c", "cc a.c"), ("a.c", "cc a.c")]);
    let line = "cppx batch . --cc none --out-dir out";
    assert_eq!(scratch.run(line).stderr, "");
    let screen = scratch.run(&format!("script -qec '{line}' /dev/null")).success();
    assert!(screen.contains("  ] 1/2") && screen.ends_with("##] 2/2\r\x1b[K"), "{screen:?}");
}
