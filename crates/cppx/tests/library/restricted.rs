//! A host that reads below some folders.

use std::fs;
use std::os::unix::fs::symlink;
use std::sync::atomic::{AtomicBool, Ordering};

use cppx::cmake::{Engine, Script, Transcript};
use cppx::{Cache, Compiler, Config, DiagnosticKind, Host, Preprocessor, RestrictedHost, Source};
use cppx_testkit::Scratch;
use pretty_assertions::assert_eq;

use super::{start, words};

/// `in` and `also` are granted, and `out` and `inner` are not.
fn tree() -> (Scratch, RestrictedHost) {
    let scratch = Scratch::new(&[("in/d/a.h", "in"), ("also/a.h", "also"), ("out/a.h", "out"), ("inner/a.h", "inner")]);
    let host = RestrictedHost::new().with_readable(scratch.path("in")).unwrap();
    let host = host.with_readable(scratch.path("also")).unwrap();
    (scratch, host)
}

fn config(scratch: &Scratch, host: RestrictedHost) -> Config {
    Config::new().with_host(host).with_working_directory(scratch.root())
}

fn include(name: &str, config: &Config) -> String {
    words(&mut start(&format!("#include \"{name}\""), config))
}

#[test]
fn a_path_counts_as_where_it_really_leads() {
    let (scratch, host) = tree();
    for (link, target) in [("in/up", ".."), ("in/out", "../out"), ("in/o.h", "../out/a.h"), ("in/loop", "loop")] {
        symlink(target, scratch.path(link)).unwrap();
    }
    symlink(scratch.path("out"), scratch.path("in/absolute")).unwrap();
    symlink(scratch.path("also/a.h"), scratch.path("in/also.h")).unwrap();
    symlink("in/d", scratch.path("door")).unwrap();
    let config = config(&scratch, host);
    for (name, text) in [("in/d/../d/a.h", "in"), ("in/also.h", "also"), ("in/up/also/a.h", "also"), ("door/a.h", "in")]
    {
        assert_eq!(include(name, &config), text);
    }
    let absolute = scratch.path("out/a.h");
    let through_links = ["in/out/a.h", "in/o.h", "in/absolute/a.h", "in/up/out/a.h", "in/out/../inner/a.h", "in/loop"];
    for name in ["out/a.h", "inner/a.h", "in/../out/a.h", absolute.to_str().unwrap()].into_iter().chain(through_links) {
        assert_eq!(include(name, &config), format!("[{name}: No such file or directory]"));
        assert_eq!(words(&mut start(&format!("#if __has_include(\"{name}\")\nseen\n#endif"), &config)), "");
        assert_eq!(
            words(&mut start(&format!("#embed \"{name}\""), &config)),
            format!("[{name}: No such file or directory]")
        );
    }
}

#[test]
fn the_search_goes_past_what_is_not_granted_and_names_none_of_it() {
    let (scratch, host) = tree();
    let config = config(&scratch, host.clone()).with_flags(["-Iout", "-Ialso", "-I."]).unwrap();
    assert_eq!(words(&mut start("#include <a.h>\n#include <in/d/a.h>", &config)), "also in");
    let mut run = start("#include <out/b.h>", &config);
    run.scan(|error| assert_eq!(error.notes(), []));
    assert!(run.failed() && host.list(scratch.root()).is_err() && host.list(&scratch.path("out")).is_err());
    assert_eq!(host.list(&scratch.path("in/d")).unwrap(), ["a.h"]);
}

#[test]
fn a_pipe_is_refused_and_does_not_hold_the_run_up() {
    let (scratch, host) = tree();
    scratch.run("mkfifo in/pipe.h").success();
    assert_eq!(include("in/pipe.h", &config(&scratch, host)), "[in/pipe.h: not a regular file]");
}

#[test]
fn links_that_come_and_go_never_lead_out() {
    let (scratch, host) = tree();
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Ordering::Relaxed) {
                fs::rename(scratch.path("in/d"), scratch.path("in/aside")).unwrap();
                symlink("../out", scratch.path("in/d")).unwrap();
                fs::remove_file(scratch.path("in/d")).unwrap();
                fs::rename(scratch.path("in/aside"), scratch.path("in/d")).unwrap();
            }
        });
        let texts: Vec<_> = (0..3000).filter_map(|_| host.read(&scratch.path("in/d/a.h"), 99).ok()).collect();
        is_done.store(true, Ordering::Relaxed);
        assert!(texts.iter().all(|text| text == b"in"));
    });
    assert_eq!(host.read(&scratch.path("in/d/a.h"), 99).unwrap(), b"in");
}

#[test]
fn a_cache_keeps_hosts_apart_and_is_refreshed_for_each() {
    let (scratch, host) = tree();
    let cache = Cache::new();
    let free = Config::new().with_working_directory(scratch.root()).with_cache(cache.clone());
    let restricted = config(&scratch, host).with_cache(cache.clone()).with_file("other.h", "");
    for _ in 0..2 {
        assert_eq!(include("out/a.h", &free), "out");
        assert_eq!(include("out/a.h", &restricted), "[out/a.h: No such file or directory]");
    }
    assert_eq!(include("also/a.h", &restricted), "also");
    scratch.write("also/a.h", "changed");
    assert_eq!(include("also/a.h", &restricted), "also");
    cache.refresh();
    assert_eq!(include("also/a.h", &restricted), "changed");
}

#[test]
fn a_script_can_read_but_neither_write_nor_start_a_process() {
    let (scratch, host) = tree();
    let run = |command: &str| {
        let script = command.replace('@', scratch.root().to_str().unwrap());
        let engine = Engine::new().with_host(host.clone());
        engine.run(&Script::text("a.cmake", script), &mut Transcript::new()).unwrap() == 0
    };
    assert!(run("file(READ @/in/d/a.h text)"));
    for command in ["file(READ @/out/a.h text)", "file(WRITE @/in/new x)", "execute_process(COMMAND touch @/in/new)"] {
        assert!(!run(command), "{command}");
    }
    assert_eq!(scratch.list("in"), ["d"]);
}

#[test(needs(Gcc))]
fn a_compiler_is_asked_only_if_that_is_granted() {
    let (scratch, host) = tree();
    let with_gcc = |host| config(&scratch, host).with_compiler(Compiler::Program("gcc".into())).with_file("b.h", "");
    let refusal = Preprocessor::new(Source::text("a.c", ""), &with_gcc(host.clone())).unwrap_err();
    assert_eq!(refusal.kind(), DiagnosticKind::CompilerFailed);
    let source = "#if __has_builtin(__builtin_trap) && __GNUC__\n#include \"in/d/a.h\"\n#endif\n#include <stdio.h>";
    let mut run = start(source, &with_gcc(host.with_compiler_access(true)));
    assert_eq!(words(&mut run), "in [stdio.h: No such file or directory]");
}
