//! Inputs past each limit, and deep ones on a small stack.

use cppx::{DiagnosticKind, MemoryHost, Severity};

use super::{run, tidy};

fn doubling(first: &str) -> String {
    (1..40).fold(format!("#define A0 {first}\n"), |text, n| text + &format!("#define A{n} A{0} A{0}\n", n - 1))
        + "A39\n"
}

fn nested(name: &str, depth: usize) -> String {
    format!("{name}(").repeat(depth) + "a" + &")".repeat(depth)
}

#[test]
fn each_limit_ends_the_run_and_names_its_flag() {
    let twice = "#if __INCLUDE_LEVEL__ < 30\n#include \"self.h\"\n#include \"self.h\"\n#endif\n";
    for (flag, source) in [
        ("-fmax-include-depth=5", twice.to_owned()),
        ("-fmax-include-count=100", twice.to_owned()),
        ("-fmax-file-size=40", "#include \"self.h\"".to_owned()),
        ("-fmax-token-length=1000", format!("#define J(x) x##x\n#define D(x) J(x)\n{}", nested("D", 40))),
        ("-fmax-token-length=1000", format!("#define S(x) #x\n#define D(x) S(x)\n{}", nested("D", 40))),
        ("-fmax-nesting=10", format!("#define F(x) x\n{}", nested("F", 20))),
        ("-fmax-nesting=10", format!("#if {}\n#endif", nested("", 20))),
        ("-fmax-memory=1000000", format!("#define D(x) x x\n{}", nested("D", 40))),
        ("-fmax-expansion-calls=10000", doubling("")),
        ("-fmax-expansion-output=10000", doubling("x")),
    ] {
        let (_, diagnostics) = run(MemoryHost::default().with_file("self.h", twice), &[flag], source);
        let [only] = &diagnostics[..] else { panic!("{flag}: {diagnostics:?}") };
        assert_eq!((only.kind(), only.severity()), (DiagnosticKind::LimitExceeded, Severity::Fatal));
        assert!(only.message().contains(flag.split('=').next().unwrap()), "{only}");
        assert!(only.place().is_some(), "{only}");
    }
}

#[test]
fn a_flood_of_errors_ends_the_run() {
    let (_, diagnostics) = run(MemoryHost::default(), &[], doubling("+ ## -"));
    assert!(diagnostics.last().unwrap().message().contains("limit of 1000 errors"));
}

#[test]
fn depth_takes_no_stack() {
    let deep = || {
        let chain = (0..50_000).map(|n| format!("#define M{n} M{}\n", n + 1)).collect::<String>() + "M0";
        for (source, expected) in [
            (format!("#define F(x) x\n{}", nested("F", 2_000)), "a"),
            (format!("#if !{}\nyes\n#endif", nested("", 4_000)), "yes"),
            ("#if 1\n".repeat(50_000) + "yes\n" + &"#endif\n".repeat(50_000), "yes"),
            (chain, "M50000"),
        ] {
            let (text, diagnostics) = run(MemoryHost::default(), &["-P"], source);
            assert_eq!((tidy(&text).as_str(), &diagnostics[..]), (expected, &[][..]));
        }
        let (_, diagnostics) = run(MemoryHost::default(), &[], nested("__has_attribute", 50_000));
        assert_eq!(diagnostics[0].kind(), DiagnosticKind::LimitExceeded);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(deep).unwrap().join().unwrap();
}
