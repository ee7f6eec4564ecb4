//! The CMake engine as a library: what it may reach, and its limits.

use cppx::cmake::{Engine, Limit, Script, Transcript};
use cppx::{Cancellation, MemoryHost};

/// The standard output, or the message of the first error. It runs on a thread of the size that Rust gives by default.
fn run(engine: Engine, script: impl Into<Vec<u8>>) -> Result<String, String> {
    let script = Script::text("s.cmake", script);
    let task = move || {
        let mut transcript = Transcript::new();
        match engine.run(&script, &mut transcript).unwrap() {
            0 => Ok(String::from_utf8_lossy(transcript.output()).into_owned()),
            _ => Err(transcript
                .diagnostics()
                .iter()
                .find(|fault| fault.severity().is_error())
                .unwrap()
                .message()
                .to_owned()),
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(task).unwrap().join().unwrap()
}

fn refuses(engine: &Engine, script: &str, words: &str) {
    let result = run(engine.clone(), script);
    assert!(result.as_ref().is_err_and(|message| message.contains(words)), "{:.200} gave {result:?}", script);
}

#[test]
fn files_processes_and_the_environment_are_off_unless_asked_for() {
    for script in ["file(WRITE f x)", "file(REMOVE f)", "file(MAKE_DIRECTORY d)", "execute_process(COMMAND true)"] {
        refuses(&Engine::new(), script, "is turned off");
    }
    refuses(&Engine::new(), concat!("file(READ \"", env!("CARGO_MANIFEST_PATH"), "\" x)"), "cannot read");
    assert_eq!(run(Engine::new(), "message(STATUS [$ENV{PATH}])").unwrap(), "-- []\n");
}

#[test]
fn a_host_supplies_files() {
    let host = MemoryHost::default().with_file("lib/M.cmake", "message(STATUS $ENV{WHO})").with_variable("WHO", "me");
    assert_eq!(
        run(Engine::new().with_host(host).with_variable("CMAKE_MODULE_PATH", "/lib"), "include(M)").unwrap(),
        "-- me\n"
    );
}

#[test]
fn every_saved_form_gives_the_same_result() {
    let text = "macro(m a) # é\r\n  message(STATUS \"${a}\r\n\")\r\nendmacro()\r\nm(é)";
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    for saved in [text.into(), format!("\u{feff}{text}").into(), text.replace("\r\n", "\r").into(), utf16] {
        assert_eq!(run(Engine::new(), saved).unwrap(), "-- é\n\n");
    }
}

#[test]
fn no_command_makes_a_value_past_the_limit() {
    let engine = Engine::new().with_limit(Limit::ValueSize, 5000);
    let commands = [
        "set(v ${v}${v}${v}${v}${v}${v})",
        "set(v \"${v}\" \"${v}\" \"${v}\" \"${v}\" \"${v}\" \"${v}\")",
        "string(REPEAT \"${v}\" 9000000000000000000 v)",
        "string(REPLACE a \"${v}\" v \"${v}\")",
        "string(REGEX REPLACE a \"${v}\" v \"${v}\")",
        "string(REPEAT \"#cmakedefine01 v\n\" 1 t)\nstring(CONFIGURE \"${t}@v@@v@@v@@v@@v@@v@\" v)",
        "string(RANDOM LENGTH 2000000000 v)",
        "string(JOIN \"${v}\" v ${v})",
        "list(JOIN v \"${v}\" v)",
        "list(TRANSFORM v APPEND \"${v}\")",
        "string(REPEAT @v@ 99 t)\nstring(CONFIGURE ${t} v)",
        "macro(m a b)\nset(x \"${a}\")\nendmacro()\nstring(REPEAT [[${b}]] 99 t)\nm(${t} \"${v}\")",
        "while(1)\nlist(APPEND v x)\nendwhile()",
        "while(1)\nstring(APPEND v x)\nendwhile()",
        "while(1)\nset_property(GLOBAL APPEND PROPERTY p x)\nendwhile()",
    ];
    commands
        .iter()
        .for_each(|command| refuses(&engine, &format!("string(REPEAT \"a;\" 500 v)\n{command}"), "-fmax-value-size"));
}

#[test]
fn memory_is_counted_wherever_it_is_held() {
    let engine = Engine::new().with_limit(Limit::Memory, 2 << 20);
    let holders = [
        "set(v${i} ${i}${big})",
        "set(v${i} 1)",
        "set(v${i} ${i}${big} CACHE STRING \"\")",
        "set(ENV{v${i}} ${i}${big})",
        "set_property(GLOBAL PROPERTY p${i} ${i}${big})",
        "function(f${i})\nendfunction()",
        "cmake_policy(PUSH)",
        "set(code [[cmake_language(EVAL CODE \"${code}\")]])\ncmake_language(EVAL CODE \"${code}\")",
        "macro(m a)\nm(x${big})\nendmacro()\nm(1)",
    ];
    for holder in holders {
        refuses(
            &engine,
            &format!("string(REPEAT x 9999 big)\nforeach(i RANGE 2000000000)\n{holder}\nendforeach()"),
            "-fmax-memory",
        );
    }
    let churn = "string(REPEAT x 9999 big)\nforeach(i RANGE 9999)\nset(v ${i}${big})\nset(shared${i} ${big})\nunset(shared${i})\nendforeach()";
    assert_eq!(run(engine, churn), Ok(String::new()));
}

#[test]
fn depth_never_overflows_the_stack() {
    let engine = Engine::new().with_variable("CMAKE_MAXIMUM_RECURSION_DEPTH", "1000000");
    let deep = 50_000;
    let nest = |open: &str, inner: &str, close: &str| format!("{}{inner}{}", open.repeat(deep), close.repeat(deep));
    let fine = [
        nest("foreach(i 1)\nblock()\n", "", "endblock()\nendforeach()\n"),
        nest("function(f)\n", "", "endfunction()\n"),
        format!("set(x {})", nest("${", "x", "}")),
        format!("if({})\nendif()", nest("(", "1", ")")),
        format!("cmake_language({}CALL set x)", "CALL cmake_language ".repeat(100)),
    ];
    fine.into_iter().for_each(|script| assert_eq!(run(engine.clone(), script), Ok(String::new())));
    let refused = [
        "function(f)\nf()\nendfunction()\nf()".to_owned(),
        "function(f a b)\nset(l 1)\nlist(TRANSFORM l APPLY f)\nendfunction()\nf(1 2)".to_owned(),
        format!("math(EXPR x \"{}\")", nest("(-", "1", ")")),
        format!("string(JSON x GET \"{}\")", nest("[", "1", "]")),
        format!("string(REGEX MATCH \"{}\" x a)", "(".repeat(99)),
    ];
    refused.iter().for_each(|script| refuses(&engine, script, "limit"));
    let deepest_json = format!("string(JSON x SET \"{0}{1}\" 0 \"{0}{1}\")", "[".repeat(999), "]".repeat(999));
    assert_eq!(run(engine, deepest_json), Ok(String::new()));
}

#[test]
fn a_pattern_that_backtracks_still_ends() {
    let script = "string(REPEAT a 5000 s)\nstring(REGEX MATCH \"(a|aa)+(a+)+b|a$\" m ${s})\nmessage(STATUS ${m})";
    assert_eq!(run(Engine::new(), script).unwrap(), "-- a\n");
}

/// A macro fills in templates unless an argument holds a reference. `${}` is one, and comes to the same as nothing.
#[test]
fn filling_in_templates_agrees_with_replacing_text() {
    let pieces = [
        "${a}",
        "${b}",
        "${ARGC}",
        "${ARGN}",
        "${ARGV}",
        "${ARGV0}",
        "${ARGV7}",
        "${v}",
        "${${a}}",
        "${ARGV${b}}",
        "$ENV{${a}}",
        "${",
        "}",
        "$",
        "{",
        "\\\\",
        "\\$",
        "\\;",
        ";",
        "a",
        "b",
        "ENV",
        "ARG",
        "1",
        " - ",
    ];
    let words = [
        "a",
        "b",
        "v",
        "0",
        "-2",
        "\"\"",
        "ARGC",
        "V0",
        "}",
        "{v}",
        "\"v;b\"",
        "\"a b\"",
        "$<x>",
        "ENV",
        "CMAKE_CURRENT_LIST_LINE",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let text: String = (0..random.usize(1..5)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let [a, b, extra] = [(); 3].map(|()| words[random.usize(..words.len())]);
        let body = format!(
            "message(STATUS \"{text}\" | {text})\nmath(EXPR n \"${{ARGC}} - 0${{${{a}}}}\")\nmessage(STATUS ${{n}})"
        );
        let call = |unused| {
            run(
                Engine::new(),
                format!("set(v 5)\nset(b 6)\nmacro(m a b unused)\n{body}\nendmacro()\nm({a} {b} {unused} {extra})"),
            )
        };
        assert_eq!(call("\"\"").ok(), call("[[${}]]").ok(), "{text} with {a} {b} {extra}");
    }
}

#[test]
fn garbage_never_panics() {
    let pieces = [
        "list(",
        "string(",
        "set(",
        "math(EXPR ",
        "cmake_path(",
        "if(",
        "endif()\n",
        "foreach(",
        "endforeach()\n",
        "macro(m ",
        "endmacro()\n",
        "m(",
        ")\n",
        ")\n",
        ")\n",
        " ",
        " ",
        "GET ",
        "REGEX ",
        "REPLACE ",
        "JSON ",
        "SUBSTRING ",
        "SORT ",
        "x ",
        "-1 ",
        "\"",
        "${",
        "}",
        "\\",
        "[[",
        "]]",
        ";",
        "\0",
        "\u{e9}",
        "RANGE ",
        "IN ",
        "(",
        "#",
        "\r",
        "\"\" ",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let engine = Engine::new().with_limit(Limit::Commands, 1000);
    for _ in 0..20_000 {
        let script: String = (0..random.usize(..12)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let mut transcript = Transcript::new();
        let code = engine.run(&Script::text("s.cmake", format!("{script})")), &mut transcript).unwrap();
        let last_line = transcript.diagnostics().last().and_then(|fault| fault.place()).map(|place| place.line());
        assert!(code == 0 || last_line >= Some(1), "{script:?}");
    }
}

#[test]
fn a_supplied_command_works_in_the_scope_of_its_caller() {
    let engine = Engine::new().with_command("Move", |call| {
        let [from, to] = call.arguments().collect::<Vec<_>>()[..] else { return Err("two names are needed".into()) };
        let value = call.variable(from).ok_or("nothing to move")?.to_vec();
        call.set(to, [value, format!("@{}", call.place().line()).into()].concat());
        call.unset(from);
        Ok(())
    });
    let script = "function(f a)\nMOVE(a;b)\nmessage(STATUS [${a}${b}])\nendfunction()\nf(1)\nmessage(STATUS [${b}])";
    assert_eq!(run(engine.clone(), script).unwrap(), "-- [1@2]\n-- []\n");
    refuses(&engine, "cmake_language(CALL move a b)", "nothing to move");
    refuses(&engine.with_limit(Limit::ValueSize, 100), "string(REPEAT x 100 a)\nmove(a b)", "-fmax-value-size");
}

#[test]
fn a_supplied_command_replaces_and_is_replaced_like_any_other() {
    let engine = Engine::new().with_command("math", |call| {
        call.set("x", "supplied");
        Ok(())
    });
    let script = "math(EXPR x \"1 + 1\")\n_math(EXPR y \"1 + 1\")\nmessage(STATUS ${x}${y})\n\
                  macro(math)\n_math()\nmessage(STATUS wrapped)\nendmacro()\nmath()";
    assert_eq!(run(engine, script).unwrap(), "-- supplied2\n-- wrapped\n");
    refuses(&Engine::new().with_command("if", |_| Ok(())), "", "cannot be redefined");
}

#[test]
fn a_supplied_command_answers_what_an_expansion_could_not_know() {
    let engine = Engine::new().with_origin_comments(false).with_command("find_package", |call| {
        call.set("Z_FOUND", "TRUE");
        call.warn("taken on trust");
        Ok(())
    });
    let script = "find_package(Z)\nif(Z_FOUND)\nadd_library(z)\nendif()";
    let mut transcript = Transcript::new();
    assert_eq!(engine.expand(&Script::text("/s.cmake", script), &mut transcript).unwrap(), 0);
    assert_eq!(transcript.output(), b"add_library(z)\n");
    assert_eq!(transcript.diagnostics()[0].to_string(), "/s.cmake:1:1: warning: taken on trust");
}

#[test]
fn cancellation_stops_a_run_before_its_next_command() {
    let cancellation = Cancellation::new();
    let engine = Engine::new().with_cancellation(cancellation.clone()).with_command("cancel", move |_| {
        cancellation.cancel();
        Ok(())
    });
    refuses(&engine.clone().with_limit(Limit::Commands, 3), "while(1)\nendwhile()", "-fmax-commands");
    refuses(&engine, "cancel()\nmessage(FATAL_ERROR reached)", "the run was cancelled");
    refuses(&engine, "while(1)\nendwhile()", "the run was cancelled");
}

#[test]
fn facts_about_the_system_come_from_the_host() {
    let core = |number, core| format!("processor\t: {number}\nphysical id\t: 0\ncore id\t\t: {core}\n\n");
    let host = MemoryHost::default()
        .with_file("/proc/cpuinfo", core(0, 0) + &core(1, 1) + &core(2, 0))
        .with_file("/proc/meminfo", "MemTotal:  4096 kB\nMemFree:  1024 kB\n")
        .with_file("/proc/sys/kernel/hostname", "box\n")
        .with_file("/etc/os-release", "# a=b\nNAME=\"A B\"\nID=ab\n");
    let script = "cmake_host_system_information(RESULT r QUERY NUMBER_OF_LOGICAL_CORES NUMBER_OF_PHYSICAL_CORES
                  TOTAL_PHYSICAL_MEMORY DISTRIB_ID DISTRIB_INFO)\nsite_name(s)\nmessage(STATUS \"${r} ${r_NAME} ${s}\")";
    assert_eq!(run(Engine::new().with_host(host), script).unwrap(), "-- 3;2;4;ab;r_ID;r_NAME A B box\n");
    refuses(&Engine::new(), "cmake_host_system_information(RESULT r QUERY HAS_FPU)", "not implemented");
}
