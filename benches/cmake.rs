//! The CMake engine on calls, loops and lists. Each benchmark checks what its script prints.

use std::io;

use cppx_cmake::{Console, Job, Mode, Settings};
use cppx_host::MemoryHost;
use cppx_token::diagnostic::Diagnostic;
use criterion::Criterion;

const LOOPS: &str = r#"
    set(odd 0)
    foreach(i RANGE 1 300)
      set(j 0)
      while(j LESS i)
        math(EXPR j "${j} + 1")
        if(j MATCHES "[02468]$")
          continue()
        endif()
        math(EXPR odd "${odd} + 1")
      endwhile()
    endforeach()
    message(STATUS ${odd})"#;

const LONG_LIST: &str = r#"
    foreach(i RANGE 49999)
      list(APPEND items item${i})
    endforeach()
    foreach(i RANGE 0 49999 2)
      list(GET items ${i} even)
    endforeach()
    foreach(i RANGE 24999)
      list(POP_BACK items last)
    endforeach()
    list(SORT items COMPARE NATURAL ORDER DESCENDING)
    list(GET items 0 first)
    message(STATUS "${even} ${last} ${first}")"#;

const DOCUMENT: &str = r#"
    string(REPEAT [[{"name": "part", "size": 3},]] 2000 parts)
    set(json "[${parts}{\"size\": 1}]")
    set(total 0)
    foreach(i RANGE 2000)
      string(JSON size GET "${json}" ${i} size)
      math(EXPR total "${total} + ${size}")
    endforeach()
    message(STATUS ${total})"#;

const SCRIPTS: [(&str, &str, &str); 6] = [
    ("macro calls", include_str!("../testdata/cmake/calls.cmake"), "-- sum 412967\n"),
    ("function calls", include_str!("../testdata/cmake/recursion.cmake"), "-- paths 24310\n"),
    ("loops", LOOPS, "-- 22650\n"),
    (
        "short lists",
        include_str!("../testdata/cmake/lists.cmake"),
        "-- size 18000: out/#/IO#.o out/#/NET#.o out/#/UI#.o\n",
    ),
    ("long list", LONG_LIST, "-- item49998 item25000 item24999\n"),
    ("json", DOCUMENT, "-- 6001\n"),
];

struct Printed(Vec<u8>);

impl Console for Printed {
    fn stdout(&mut self, bytes: &[u8]) -> io::Result<()> {
        io::Write::write_all(&mut self.0, bytes)
    }

    fn stderr(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stdout(bytes)
    }

    fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()> {
        Err(io::Error::other(diagnostic))
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    let settings = &Settings::default();
    let host = &MemoryHost::default();
    for (name, script, expected) in SCRIPTS {
        criterion.bench_function(&format!("cmake/{name}"), |bencher| {
            bencher.iter(|| {
                let path = "bench.cmake".as_ref();
                let source = Some(script.into());
                let mut printed = Printed(Vec::new());
                Job { path, source, mode: Mode::Run, settings, host, console: &mut printed, observer: None }
                    .run()
                    .unwrap();
                assert_eq!(printed.0, expected.as_bytes());
            });
        });
    }
    criterion.final_summary();
}
