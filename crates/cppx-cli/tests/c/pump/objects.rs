//! What a real distccd makes of the files is what the compiler makes here.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use cppx_testkit::{Scratch, Tool};
use pretty_assertions::assert_eq;

use crate::c::farm::Farm;

struct Project {
    scratch: Scratch,
    farm: Farm,
}

impl Project {
    fn new(files: &[(&str, &str)]) -> Self {
        let scratch = Scratch::new(files);
        // A distccd that has dropped root's rights then has no way to the files but its mirror.
        fs::set_permissions(scratch.root(), fs::Permissions::from_mode(0o700)).unwrap();
        Self { scratch, farm: Farm::start() }
    }

    /// Runs a command of the shell with every job sent as source, and gives its messages.
    #[track_caller]
    fn pump(&self, command: &str) -> String {
        let ran = self.scratch.run(&format!("{} cppx pump -v -- {command}", self.farm.variables(",cpp,lzo")));
        let is_sent = ran.stderr.contains("sent as source") && !ran.stderr.contains("locally");
        assert!(ran.code == Some(0) && is_sent, "{command}: {ran:#?}");
        ran.stderr
    }

    /// Checks the object and the files of the rule.
    #[track_caller]
    fn check(&self, command: &str) {
        self.pump(&format!("distcc {command} -c -MD -MF got.d -MT a -o got.o"));
        self.scratch.run(&format!("{command} -c -MD -MF want.d -MT a -o want.o && cmp want.o got.o >&2")).success();
        let files = |rule: &str| self.scratch.words(&format!("tr -d '\\\\' < {rule} | xargs realpath -m | sort -u"));
        assert_eq!(files("got.d"), files("want.d"), "{command}");
    }

    #[track_caller]
    fn check_with_both(&self, flags: &str) {
        self.check(&format!("gcc {flags}"));
        self.check(&format!("{} {flags}", Tool::Clang));
    }
}

/// Puts the name of the file that holds it in the object.
fn named(variable: &str) -> String {
    format!("const char *{variable} = __FILE__; int {variable}_line = __LINE__;\n")
}

#[test(needs(Gcc, Clang, Distcc, Distccd))]
fn computed_includes_and_tested_headers_are_sent() {
    let source = "#include <stdio.h>\n#define QUOTE(x) #x\n#define PART(n) QUOTE(parts/p##n.h)\n\
        #define PICK(n) PART(n)\n#include PICK(WHICH)\n\
        #if __has_include(\"tested.h\") && !__has_include(<absent.h>)\nint tested = EOF;\n#endif\n\
        #include <next.h>\n";
    let project = Project::new(&[
        ("a.c", source),
        ("parts/p2.h", &named("part")),
        ("tested.h", ""),
        ("first/next.h", "#include_next <next.h>\n"),
        ("second/next.h", &named("next")),
        ("forced.h", "\u{feff}int forced;\r\n"),
    ]);
    project.check_with_both("-DWHICH=2 -Ifirst -isystem second -include forced.h a.c");
}

#[test(needs(Gcc, Gxx, Clang, Distcc, Distccd))]
fn files_that_are_reached_by_absolute_paths_keep_their_names() {
    let guarded = format!("#ifndef G\n#define G\n{}#endif\n", named("guarded"));
    let source = "#include <assert.h>\n#include <h.h>\n#include <s.h>\n#include <guarded.h>\n\
        #include \"../include/guarded.h\"\n#include \"beside.h\"\n#include \"../src/beside.h\"\n";
    let project = Project::new(&[
        ("src/a.c", &format!("{source}void f(int a) {{ assert(a); }}\n")),
        ("src/beside.h", &format!("#pragma once\n{}", named("beside"))),
        ("include/h.h", &format!("\u{feff}{}", named("header"))),
        ("include/guarded.h", &guarded),
        ("system/s.h", &named("system")),
        ("forced.h", &named("forced")),
    ]);
    let flags = "-I$PWD/include -isystem $PWD/src/../system -include $PWD/forced.h";
    project.check_with_both(&format!("{flags} $PWD/src/a.c"));
    project.check_with_both(&format!("{flags} -ffile-prefix-map=$PWD=. -O2 -fPIC $PWD/src/a.c"));
    project.scratch.run("cp src/a.c src/a.cpp").success();
    project.check(&format!("g++ {flags} -include vector $PWD/src/a.cpp"));
}

#[test(needs(Gcc, Distcc, Distccd))]
fn one_header_may_have_another_name_in_each_job() {
    let project = Project::new(&[("a.c", "#include <h.h>\n"), ("a \"b\" \\c??!/h.h", &named("header"))]);
    project.scratch.write_script(
        "build",
        "set -e\nfor path in \"$PWD\"/a\\ * a\\ * \"$PWD\"/./a\\ *; do
            distcc gcc -trigraphs -I\"$path\" -c a.c -o got.o; gcc -trigraphs -I\"$path\" -c a.c; cmp a.o got.o >&2
        done",
    );
    project.pump("./build");
}

#[test(needs(Gcc, Clang, Distcc, Distccd))]
fn links_and_dots_lead_where_they_do_here() {
    let source = "#include <relative/one.h>\n#include <absolute/two.h>\n#include \"file.h\"\n\
        #include \"empty/../links/relative/../up.h\"\n";
    let project = Project::new(&[
        ("real/a.c", source),
        ("far/down/one.h", &named("one")),
        ("far/down/two.h", &named("two")),
        ("far/up.h", &named("up")),
        ("far/target.h", &format!("#include \"beside.h\"\n{}", named("target"))),
        ("beside.h", &named("beside")),
    ]);
    let links = "mkdir links empty unused && ln -s ../far/down links/relative && ln -s $PWD/far/down links/absolute \
        && ln -s far/target.h step.h && ln -s step.h file.h && ln -s real/a.c a.c";
    project.scratch.run(links).success();
    project.check_with_both("-Iempty/../links -Iunused -Wmissing-include-dirs -Werror a.c");
    project.check_with_both("-I$PWD/links $PWD/a.c");
}

#[test(needs(Gcc, Clang, Distcc, Distccd))]
fn a_command_may_name_the_compilers_own_directories() {
    let source = "#include <assert.h>\n#include <limits.h>\n#include <stdint.h>\n#include <stdio.h>\n\
        int f(int32_t a) { assert(a < INT_MAX); return puts(\"\"); }\n";
    let project = Project::new(&[("a.c", source)]);
    project.check_with_both("-I/usr/include a.c");
    project.check("gcc -isystem /usr/include a.c");
}

#[test(needs(Gcc, Clang, Distcc, Distccd))]
fn what_a_scan_would_miss_is_found_by_expanding() {
    let pragma = "#define PRAGMA(x) _Pragma(#x)\n";
    let popped = format!("{pragma}#define H \"b.h\"\nPRAGMA(push_macro(\"H\"))\n#undef H\n#define H \"c.h\"\n");
    let project = Project::new(&[
        ("once.c", "#include \"once.h\"\n#include \"once.h\"\n#ifndef TWICE\n#include \"b.h\"\n#endif\n"),
        ("once.h", "_Pragma(\"once\")\n#ifdef SEEN\n#define TWICE\n#endif\n#define SEEN\n"),
        ("pop.c", &format!("{popped}PRAGMA(pop_macro(\"H\"))\n#include H\n")),
        ("counter.c", "int a = __COUNTER__;\n#if __COUNTER__\n#include \"b.h\"\n#endif\n"),
        ("flag.c", "#include \"flag.h\"\n#include \"flag.h\"\n#ifndef TWICE\n#include \"b.h\"\n#endif\n"),
        ("flag.h", "ONCE\n#ifdef SEEN\n#define TWICE\n#endif\n#define SEEN\n"),
        ("unused.c", "#define BUILT __DATE__ __TIME__\nconst char *name = __BASE_FILE__;\n"),
        ("b.h", "int b;\n"),
        ("c.h", "int c;\n"),
    ]);
    for flags in ["once.c", "pop.c", "counter.c", "'-DONCE=_Pragma(\"once\")' flag.c", "unused.c"] {
        project.check_with_both(flags);
    }
}

#[test(needs(Clang, Distcc, Distccd))]
fn embedded_files_are_sent() {
    let source =
        "char a[] = {\n#embed \"data\"\n,\n#embed <more> limit(2)\n};\n#if __has_embed(\"tested\")\nint b;\n#endif\n";
    let project = Project::new(&[("a.c", source), ("data", "a\r\nb"), ("assets/more", "xyz"), ("tested", "t")]);
    project.check(&format!("{} -std=c23 --embed-dir=assets a.c", Tool::Clang));
}

#[test(needs(Clang, Distcc, Distccd))]
fn a_debug_object_that_does_not_name_its_directory_is_identical() {
    let project = Project::new(&[("a.c", "#include <stdio.h>\n#include \"h.h\"\n"), ("h.h", "FILE *file;\r\nint a;")]);
    project.check(&format!("{} -g -fdebug-compilation-dir=. -ffile-prefix-map=$PWD=. a.c", Tool::Clang));
}

#[test(needs(Gcc, Distcc, Distccd))]
fn the_farm_gives_the_warnings_that_preprocessed_text_loses() {
    let source = "#define UNUSED\nvoid g(void);\nvoid f(int a) {\n  if (a)\n    g();\n    g();\n}\n";
    let project = Project::new(&[("a.c", source)]);
    let command = "gcc -Wall -Wunused-macros -g3 -c a.c";
    let warnings = project.scratch.run(command).stderr;
    assert!(warnings.contains("-Wmisleading-indentation") && warnings.contains("-Wunused-macros"), "{warnings}");
    assert!(project.pump(&format!("distcc {command}")).ends_with(&warnings));
}

#[test(needs(Gcc, Clang, Make, Distcc, Distccd))]
fn a_parallel_build_may_mix_compilers_and_make_its_own_headers() {
    let makefile = format!(
        "all: $(foreach n,1 2 3 4 5 6,$(n).gcc.o $(n).clang.o)\n\
        made/%.h:\n\tmkdir -p made && echo 'int made = $*;' > $@\n\
        %.gcc.o: made/%.h\n\t$(DISTCC) gcc -O$* -Imade -DMADE='<$*.h>' -c a.c -o $@\n\
        %.clang.o: made/%.h\n\t$(DISTCC) {} -Imade -DMADE='<$*.h>' -c a.c -o $@\n",
        Tool::Clang
    );
    let source = "#include <stdlib.h>\n#include MADE\n#ifdef __clang__\n#include \"clang.h\"\n#endif\n";
    let project = Project::new(&[("Makefile", &makefile), ("a.c", source), ("clang.h", "int clang;\n")]);
    assert_eq!(project.pump("make -j8 DISTCC=distcc").matches("sent as source").count(), 12);
    let sums = project.scratch.words("cksum *.o");
    assert_eq!(project.scratch.words("rm *.o && make -s && cksum *.o"), sums);
}

#[test(needs(Gcc, Distcc, Distccd))]
fn distcc_preprocesses_a_job_that_is_declined() {
    let project = Project::new(&[("a.c", "#include HEADER\n"), ("h.h", &named("header"))]);
    let command = "gcc -DHEADER=\\\"$PWD/h.h\\\" -c a.c";
    let pump = format!("{} cppx pump -v --", project.farm.variables(",cpp,lzo"));
    let ran = project.scratch.run(&format!("{pump} distcc {command} -o got.o && {command} && cmp a.o got.o"));
    ran.fails(0, "left to distcc: a.c: the farm would look for");
}

#[test(needs(Gxx, Distcc, Distccd))]
fn an_absolute_source_may_use_its_unnamed_namespace() {
    let source = format!("namespace {{ struct A {{}}; }}\nstruct B {{ A a; }};\n{}", named("name"));
    Project::new(&[("a.cc", &source)]).check("g++ -Wall -pedantic -Werror $PWD/a.cc");
}

#[test(needs(Clang, Distcc, Distccd))]
fn pump_mode_outlasts_a_job_with_clangs_precompiled_header() {
    let project = Project::new(&[("a.c", "int a;\n"), ("h.h", "int h;\n")]);
    let clang = Tool::Clang;
    let flags = "-Xclang -include-pch -Xclang $PWD/h.pch -Xclang -include -Xclang $PWD/h.h";
    let build = format!("set -e\n{clang} h.h -o h.pch\ndistcc {clang} {flags} -c a.c\ndistcc {clang} -c a.c");
    project.scratch.write_script("build", &build);
    let variables = project.farm.variables(",cpp,lzo");
    let ran =
        project.scratch.run(&format!("{variables} DISTCC_FALLBACK=1 DISTCC_BACKOFF_PERIOD=0 cppx pump -v -- ./build"));
    ran.fails(0, "sent as source: a.c");
}
