//! `--plain-c`: its text is read by pycparser and by a pedantic gcc, and means what the source did.

use cppx_testkit::{Scratch, Tool};
use pretty_assertions::assert_eq;

const BUILT_IN: &str = "cppx --plain-c --cc=none --target=x86_64-none";

#[track_caller]
fn run_pycparser(scratch: &Scratch) {
    let mut python = scratch.command("python3", &["-c", "import pycparser; pycparser.parse_file('plain.i')"]);
    scratch.finish(python.env("PYTHONPATH", std::env::var_os("PYTHONPATH").unwrap_or_default())).success();
}

/// Each row is a source, ` => `, and its plain text.
#[track_caller]
fn check(flags: &str, rows: &str) {
    for row in rows.lines() {
        let (source, expected) = row.trim().split_once(" => ").unwrap();
        let ran = Scratch::new(&[("a.c", source)]).run(&format!("{BUILT_IN} -P {flags} a.c"));
        assert_eq!(ran.stderr, "", "{source}");
        assert_eq!(ran.success().split_whitespace().collect::<Vec<_>>().join(" "), expected);
    }
}

#[test]
fn extensions_are_dropped_or_respelt() {
    check(
        "",
        r#"extern int f(char *__restrict s) __asm__("g") __attribute__((nonnull(1))); => extern int f(char *restrict s);
        __extension__ typedef __signed__ long long s; __asm__(".text"); => typedef signed long long s;
        static __inline int f(int x) { return -__extension__-x; } => static inline int f(int x) { return - -x; }
        extern __inline __attribute__((gnu_inline)) int f(void) { return 1; } => extern int f(void) ;
        char *s = "__attribute__((a))", __inline_x; => char *s = "__attribute__((a))", __inline_x;
        typedef unsigned u __attribute__((mode(word))); => typedef unsigned long u;
        __thread __typeof__(1L + 1) x = 0b101; => _Thread_local long x = 0x5;
        int a[2]; __typeof__(a) b; => int a[2]; typedef int __cppx_typeof_1[2]; __cppx_typeof_1 b;"#,
    );
    check("-std=c89", "static __inline int f(char *__restrict s); => static int f(char * s);");
}

#[test]
fn typeof_sees_the_names_of_its_own_block() {
    check(
        "",
        "int x; void f(long x) { typeof(x) a; } typeof(x) b; => int x; void f(long x) { long a; } int b;
        int x; void f() { { char x; typeof(x) a; } typeof(x) b; } => int x; void f() { { char x; char a; } int b; }",
    );
    let source = "int x; void f(void) { for (char x;;) { typeof(x) a; } }";
    let ran = Scratch::new(&[("a.c", source)]).run(&format!("{BUILT_IN} -P a.c"));
    assert!(ran.stderr.contains("this typeof") && ran.stdout.contains("typeof(x) a"), "{ran:#?}");
}

#[test]
fn lines_stay_where_they_were() {
    let source =
        "int a __attribute__((\nunused\n));\nstruct s { char c; int i; } __attribute__((packed)); int b;\nint c;\n";
    let text = Scratch::new(&[("a.c", source)]).run(&format!("{BUILT_IN} a.c")).success();
    let expected = "# 1 \"a.c\"\nint a\n\n;\n#pragma pack(push, 1)\n# 3 \"a.c\"\n\nstruct s { char c; int i; };\n\
        #pragma pack(pop)\n# 4 \"a.c\"\n int b;\nint c;\n";
    assert!(text.ends_with(expected), "{text}");
}

#[test]
fn what_is_left_gets_one_warning_and_what_is_not_c_is_refused() {
    let scratch = Scratch::new(&[("a.c", "\nint f(int x) { return ({ int y = x; y; }) + ({ int z = x; z; }); }\n")]);
    let ran = scratch.run(&format!("{BUILT_IN} a.c"));
    assert_eq!(ran.stderr, "a.c:2: warning: plain C has no way to say a statement within an expression\n");
    assert!(ran.success().contains("({ int y = x; y; })"));
    assert_eq!(scratch.run(&format!("{BUILT_IN} -w a.c")).stderr, "");
    scratch.run(&format!("{BUILT_IN} -xc++ a.c")).fails(2, "--plain-c is only for C");
    scratch.run(&format!("{BUILT_IN} -fdirectives-only a.c")).fails(2, "needs the whole text");
}

#[test]
fn broken_and_deep_text_is_passed_on() {
    let pieces = "__attribute__ __typeof__ __asm__ __alignof__ __builtin_offsetof __builtin_va_arg __int128 case ... \
        struct int x goto * && ( ( ( ) ) ) { { } } [ ] ; ; , : = 1 0x 1.f1 aligned packed mode if else ({ }) \
        extern inline";
    let pieces: Vec<&str> = pieces.split(' ').collect();
    let scratch = Scratch::new(&[]);
    for seed in cppx_testkit::seeds(20) {
        let mut random = fastrand::Rng::with_seed(seed);
        let soup: Vec<&str> = (0..3000).map(|_| *random.choice(&pieces).unwrap()).collect();
        scratch.write("a.c", &format!("{}\nend\n", soup.join(" ")));
        assert!(scratch.run(&format!("{BUILT_IN} -w a.c")).success().ends_with("end\n"));
    }
    for (open, close) in [("__typeof__(", ")"), ("struct {", "} __attribute__((aligned(8))) a;"), ("({", ";})")] {
        scratch.write("a.c", &format!("{}x{}\nend\n", open.repeat(5000), close.repeat(5000)));
        assert!(scratch.run(&format!("{BUILT_IN} -w a.c")).success().ends_with("end\n"));
    }
}

#[cfg(target_os = "linux")]
#[test(needs(Gcc, Pycparser))]
fn a_program_does_what_it_did() {
    let program = r#"
        #include <assert.h>
        #include <complex.h>
        #include <setjmp.h>
        #include <signal.h>
        #include <stdarg.h>
        #include <stddef.h>
        #include <stdio.h>
        #include <sys/types.h>
        typedef float floats __attribute__((vector_size(16)));
        struct packed { char c; long l; } __attribute__((packed));
        struct aligned { char c; int __attribute__((aligned(16))) a, b; };
        struct __attribute__((aligned(32))) whole { char c; };
        struct wide { char c; unsigned __int128 i; floats v; va_list list; };
        static int run(int at) {
            static const void *const next[] = { &&one, &&two, (const void *)&&done };
            int sum = 0, two = 1;
            goto *next[at++];
        one: sum += (at) && two;
            if (sum) goto *next[at++]; else return -1;
        two: switch (sum) { case 0 ... 'a' / 32: sum += 10; }
            goto *next[at];
        done: return ({ sum++; sum; });
        }
        int main(void) {
            int pair[2] = { 0b11, 4 };
            __typeof__(&pair[0]) first = pair, second = first + 1;
            char bytes[offsetof(struct wide, list)];
            assert(*first == 3 && *second == 4);
            printf("%d %d %g %s\n", run(0), run(1), cimag(2 * I), __FUNCTION__);
            printf("%zu %zu %zu %zu\n", sizeof(struct aligned), sizeof(struct whole), sizeof(struct wide),
                sizeof bytes);
            printf("%zu %zu %zu\n", sizeof(struct packed), sizeof(register_t), __alignof__(max_align_t));
            printf("%zu %zu %zu\n", sizeof(siginfo_t), sizeof(ucontext_t), sizeof(jmp_buf));
        }"#;
    let scratch = Scratch::new(&[("a.c", program)]);
    let expected = scratch.words("gcc -w a.c -o before -lm && ./before");
    assert!(expected.starts_with("12 11 2 main"), "{expected}");
    assert_eq!(scratch.run("cppx --plain-c --cc=gcc -P a.c -o plain.i").stderr, "");
    run_pycparser(&scratch);
    assert_eq!(scratch.words("gcc -std=c11 -pedantic-errors plain.i -o after -lm && ./after"), expected);
}

/// Each source declares `struct n`. Gives the warnings of one, and whether gcc lays its plain text out as it does that.
fn layout_in_plain_text(source: &str) -> (String, bool) {
    let scratch =
        Scratch::new(&[("a.c", &format!("\n{source}\nint layout[] = {{ sizeof(struct n), _Alignof(struct n) }};"))]);
    let warnings = scratch.run("cppx --plain-c --cc=gcc -P a.c -o plain.i").stderr;
    let layout = |file| scratch.words(&format!("gcc -w -S -o - {file} | grep -v file"));
    (warnings, layout("a.c") == layout("plain.i"))
}

#[cfg(target_os = "linux")]
#[test(needs(Gcc))]
fn a_layout_is_kept_or_warned_of() {
    let packed = "struct p { char c; long l; } __attribute__((packed));";
    for source in [
        format!("#pragma pack(push, 2)\n{packed}\nstruct n {{ struct p p; long l; }};"),
        format!("#pragma pack(push, 2)\nint a;\n#pragma pack(pop)\n{packed}\nstruct n {{ struct p p; long l; }};"),
        format!("{packed}\n#pragma pack(2)\nstruct n {{ struct p p; long l; }};"),
        "struct __attribute__((aligned(16))) n { char x; int y __attribute__((aligned(8))); };".to_owned(),
        "typedef int t __attribute__((aligned(4))); void f(void) __attribute__((aligned(8))); struct n { t x; };"
            .into(),
    ] {
        assert_eq!(layout_in_plain_text(&source), (String::new(), true), "{source}");
    }
    for source in [
        "struct __attribute__((aligned(16))) n { char x, y; };",
        "struct __attribute__((aligned(16))) n { int x : 1; };",
        "struct n { char c; int x __attribute__((aligned(8))), y; };",
        "struct n { char c; long l; } __attribute__((packed, aligned(4)));",
        "struct n { char c; _Alignas(4) int i; long l; } __attribute__((packed));",
        "struct n { char c; long l __attribute__((packed)); };",
        "typedef int t __attribute__((aligned(8))); struct n { t x; };",
        "enum __attribute__((packed)) e { E }; struct n { enum e e; };",
        "_Pragma(\"pack(2)\") struct n { char c; } __attribute__((aligned(8)));",
    ] {
        let (warnings, is_kept) = layout_in_plain_text(source);
        assert!(!is_kept && warnings.starts_with("a.c:2: warning: plain C has no way"), "{source}\n{warnings}");
    }
}

#[test]
fn without_markers_a_line_stays_whole_and_a_system_header_is_not_warned_of() {
    let header = "#define WIDE __attribute__((aligned(8)))\ntypedef int theirs WIDE;\n#define ONE 1\n";
    let scratch =
        Scratch::new(&[("s/s.h", header), ("a.c", "#include <s.h>\n\ntypedef int ours WIDE;\nint a = ONE + 2;")]);
    let ran = scratch.run(&format!("{BUILT_IN} -P -isystem s a.c"));
    assert_eq!(ran.stderr, "a.c:3: warning: plain C has no way to say this alignment, which is dropped\n");
    assert_eq!(ran.success(), "typedef int theirs;\ntypedef int ours ;\nint a = 1 + 2;\n");
}

/// Has pycparser read the plain text of `source`, and `compiler` hold it to the standard.
#[track_caller]
fn parse(compiler: Tool, flags: &str, source: &str) {
    let scratch = Scratch::new(&[("a.c", source)]);
    let ran = scratch.run(&format!("cppx --plain-c --cc={compiler} {flags} a.c -o plain.i"));
    assert_eq!(ran.stderr, "");
    let text = scratch.read("plain.i");
    for word in ["__attribute__", "__extension__", "__asm", "__restrict", "__inline", "__builtin_va_list", "__int128"] {
        assert!(!text.contains(word), "{word} is left");
    }
    run_pycparser(&scratch);
    scratch.run(&format!("{compiler} -std=c11 -w -fsyntax-only plain.i")).success();
}

#[cfg(target_os = "linux")]
fn parse_the_c_library(compiler: Tool, flags: &str) {
    let headers = "assert.h complex.h ctype.h dirent.h dlfcn.h errno.h fcntl.h fenv.h inttypes.h link.h locale.h \
        math.h netdb.h netinet/in.h pthread.h regex.h setjmp.h signal.h stdarg.h stdatomic.h stddef.h stdio.h \
        stdlib.h string.h sys/epoll.h sys/mman.h sys/socket.h sys/stat.h sys/wait.h termios.h time.h unistd.h wchar.h";
    let mut source: String = headers.split(' ').map(|header| format!("#include <{header}>\n")).collect();
    source += "void f(int n, ...) { va_list l; va_start(l, n); assert(va_arg(l, int (*)(void))()); va_end(l); }\n";
    parse(compiler, flags, &source);
}

#[cfg(target_os = "linux")]
#[test(needs(Gcc, Pycparser))]
fn pycparser_reads_the_c_library() {
    parse_the_c_library(Tool::Gcc, "");
    parse_the_c_library(Tool::Gcc, "-D_GNU_SOURCE -O2 -D_FORTIFY_SOURCE=2");
}

#[cfg(target_os = "linux")]
#[test(needs(Clang, GccNew, CrossGcc, Pycparser))]
fn pycparser_reads_it_for_other_compilers() {
    for compiler in [Tool::Clang, Tool::GccNew, Tool::CrossGcc] {
        parse_the_c_library(compiler, "-D_GNU_SOURCE -O2");
    }
}

#[test(needs(Gcc, Pycparser, Lua, Sqlite))]
fn pycparser_reads_lua_and_sqlite() {
    let source = "#include <lauxlib.h>\n#include <lualib.h>\n#include <sqlite3.h>\n#include <sqlite3ext.h>\n\
        void f(lua_State *state, luaL_Buffer *buffer) { luaL_argcheck(state, 1, 1, \"\"); luaL_addchar(buffer, 1); }\n";
    parse(Tool::Gcc, "$(pkg-config --cflags lua5.4 sqlite3)", source);
}
